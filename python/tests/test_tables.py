"""Tables in Python's own forms are read as files are."""

from collections import namedtuple
from math import inf

import fwdm
import numpy
import pandas
import pytest

LINKS = [("A", "B", 400), ("B", "C", 250)]


def ends(instance):
    return [(one.source, one.target, one.gbps or one.slots) for one in instance.demands]


def test_an_infinite_reach_is_no_limit():
    for reach in ("reach_km", "Reach"):
        table = pandas.DataFrame({"name": ["BPSK", "QPSK"], "gbps_per_slot": [12.5, 25], reach: [inf, 2000]})
        for rows in (table, table.to_dict("records")):
            instance = fwdm.Instance.from_rows(
                [("A", "B", 3000)],
                [
                    (
                        "A",
                        "B",
                        100,
                    )
                ],
                modulations=rows,
            )
            assert fwdm.solve(instance).slots == 8
    assert fwdm.Instance.from_rows(LINKS, [("A", "C", 10, {"max_km": numpy.float32(inf)})]).demands[0].max_km is None
    with pytest.raises(fwdm.InputError, match='the column "gbps": "inf" is not a finite number'):
        fwdm.Instance.from_rows(LINKS, [("A", "C", inf)])


def test_a_pivot_is_a_matrix_though_it_is_not_square():
    rows = pandas.DataFrame({"source": ["A", "A", "B"], "target": ["B", "C", "C"], "gbps": [10, 20, 30]})
    matrix = rows.pivot(index="source", columns="target", values="gbps")
    unnamed = matrix.rename_axis(index=None, columns=None)
    whole = [("A", "B", 10), ("A", "C", 20), ("B", "C", 30)]
    for table, expected in [(matrix, whole), (matrix.T, whole), (unnamed, whole), (matrix.iloc[:1, :1], whole[:1])]:
        assert ends(fwdm.Instance.from_rows(LINKS, table, unit="Gb/s")) == expected
    assert len(fwdm.Instance.from_rows(LINKS, rows.set_index("source")).demands) == 3
    assert len(fwdm.Instance.from_rows(LINKS, matrix.stack()).demands) == 3


def test_a_rows_names_count_wherever_it_has_any():
    frame = pandas.DataFrame({"target": ["C"], "source": ["A"], "slots": [8]})
    Row = namedtuple("Row", frame.columns)
    for rows in (
        [row for _, row in frame.iterrows()],
        frame.itertuples(),
        [Row("C", "A", 8)],
        frame.to_records(),
        list(frame.to_records()),
    ):
        (demand,) = fwdm.Instance.from_rows(LINKS, rows).demands
        assert (demand.source, demand.target, demand.slots) == ("A", "C", 8)
    assert ends(fwdm.Instance.from_rows(LINKS, [pandas.Series(["A", "C", 8])])) == [("A", "C", 8)]


@pytest.fixture
def link():
    return fwdm.Instance.from_rows([("A", "B", 100)], [("A", "B", 200)], modulations="standard", max_slots=4)


def test_a_trace_may_be_rows_and_takes_the_keywords_of_a_table(link):
    trace = pandas.DataFrame({"arrival": [1, 2], "holding": [2, 2], "from": "A", "to": "B", "gbps": 200})
    other = pandas.DataFrame({"t": [1, 2], "holding": 2, "from": 0, "to": 1, "rate": 20_000})
    for rows, options in [
        (trace, {}),
        (trace.to_dict("records"), {}),
        (other, {"columns": {"t": "arrival"}, "first_node": 0, "unit": "Mb/s", "scale": 10}),
    ]:
        assert fwdm.simulate(link, trace=rows, **options).points[0].blocked == 1
    with pytest.raises(fwdm.InputError, match='trace: row 1: unknown node "Z"'):
        fwdm.simulate(link, trace=trace.assign(to=["B", "Z"]))
    with pytest.raises(fwdm.InputError, match="`scale`: it has no effect"):
        fwdm.simulate(link, load=1, pairs="uniform", scale=2)


def test_a_plans_own_table_is_taken_back_from_pandas(link, line):
    plan = pandas.DataFrame({"demand": [0], "mode": ["16QAM"], "route": ["A > B"], "first_slot": [0]})
    assert fwdm.verify(link, plan).valid
    result = fwdm.solve(line)
    result.write("plan.csv")
    loaded = pandas.read_csv("plan.csv")
    assert fwdm.verify(line, loaded).valid and not fwdm.verify(line, loaded.assign(first_slot=0)).valid
    assert fwdm.solve(line, keep=loaded).slots == result.slots


def test_a_pivot_whose_columns_are_fields_is_a_table_of_rows():
    fields = [(1, "source", "A"), (1, "target", "C"), (1, "gbps", 10)]
    table = pandas.DataFrame(fields, columns=["id", "field", "cell"]).pivot(index="id", columns="field", values="cell")
    assert ends(fwdm.Instance.from_rows(LINKS, table)) == [("A", "C", 10)]


def test_a_pivot_by_something_else_than_the_ends_is_not_taken_for_a_matrix_in_silence():
    rows = pandas.DataFrame({"source": [0, 0], "hour": [1, 2], "gbps": [10, 20]})
    table = rows.pivot_table("gbps", "source", "hour")
    with pytest.warns(fwdm.InputWarning, match="read as a matrix from 'source' to 'hour'") as caught:
        fwdm.Instance.from_rows([(0, 1), (1, 2)], table, unit="Gb/s")
    assert caught[0].filename == __file__


def test_a_pivot_with_sources_as_its_columns_is_turned():
    rows = pandas.DataFrame({"source": ["A"], "peer": ["C"], "gbps": [10]})
    with pytest.warns(fwdm.InputWarning, match="from 'source' to 'peer'"):
        instance = fwdm.Instance.from_rows(LINKS, rows.pivot_table("gbps", "peer", "source"), unit="Gb/s")
    assert ends(instance) == [("A", "C", 10)]


def test_a_series_that_is_no_matrix_does_not_lose_a_demand_in_silence():
    for pairs in ({("A", "C"): 10, ("B", "A"): None}, {("A", "C"): 10, ("A", "B"): None}):
        with pytest.warns(fwdm.InputWarning, match="no value for 1 of its pairs.* from (B to A|A to B)"):
            assert ends(fwdm.Instance.from_rows(LINKS, pandas.Series(pairs))) == [("A", "C", 10)]
