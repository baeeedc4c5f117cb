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
