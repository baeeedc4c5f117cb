import json
import re

import fwdm
import networkx
import numpy
import pandas
import pytest
from conftest import instances, run
from fwdm import _options

pytestmark = pytest.mark.filterwarnings("ignore:.*(one direction only|have no unit|node numbers)")


def demands_of(instance):
    return [(demand.source, demand.target, demand.gbps or demand.slots) for demand in instance.demands]


@pytest.mark.parametrize(
    "demands",
    [
        [(5, 0, 10), (1, 0, 2.5)],
        [("5", "0", "10 Gb/s"), (1.0, 0.0, numpy.float64(2.5))],
        [{"from": 5, "to": 0, "gbps": 10}, {"from": 1, "to": 0, "gbps": 2.5}],
        {(5, 0): 10, (1, 0): 2.5},
        {5: {0: 10}, 1: {0: 2.5}},
        numpy.array([(5, 0, 10), (1, 0, 2.5)]),
        pandas.DataFrame([(5, 0, 10), (1, 0, 2.5)]),
        pandas.DataFrame({"source": [5, 1], "target": [0, 0], "gbps": [10, 2.5]}, index=[7, 9]),
        pandas.DataFrame({"source": [5, 1], "target": [0, 0], "gbps": [10, 2.5]}).set_index(["source", "target"]),
        pandas.DataFrame([[0, 0, 10], [0, 0, 2.5], [0, 0, 0]], index=[5, 1, 0], columns=[5, 1, 0]),
    ],
)
def test_demands_mean_the_same_in_every_form(demands):
    instance = fwdm.Instance.from_networkx(networkx.path_graph([5, 1, 0]), demands)
    assert demands_of(instance) == [("5", "0", 10), ("1", "0", 2.5)]


def test_three_rows_of_three_columns_are_not_a_matrix():
    rows = [(0, 1, 10), (1, 2, 20), (2, 0, 30)]
    instance = fwdm.Instance.from_networkx(networkx.path_graph(3), pandas.DataFrame(rows))
    assert demands_of(instance) == [(str(a), str(b), gbps) for a, b, gbps in rows]


def test_a_bare_matrix_is_refused_where_its_order_is_in_doubt():
    matrix = numpy.array([[0, 7, 0, 0], [0] * 4, [0] * 4, [0] * 4])
    assert demands_of(fwdm.Instance.from_networkx(networkx.path_graph(4), matrix)) == [("0", "1", 7)]
    with pytest.raises(fwdm.InputError, match="either order"):
        fwdm.Instance.from_networkx(networkx.path_graph([2, 0, 1, 3]), matrix)


def test_tuples_are_nodes_in_graphs_demands_and_routes():
    graph = networkx.grid_2d_graph(2, 2)
    instance = fwdm.Instance.from_networkx(graph, [((0, 0), (1, 1), {"slots": 3})])
    route = networkx.shortest_path(graph, (0, 0), (1, 1))
    assert fwdm.verify(instance, [{"demand": 0, "route": route, "first_slot": 0}]).slots == 3


def test_a_layout_gives_no_lengths():
    graph = networkx.path_graph(3)
    networkx.set_node_attributes(graph, networkx.circular_layout(graph), "pos")
    with pytest.warns(fwdm.InputWarning, match="not degrees") as caught:
        assert [link.km for link in fwdm.Instance.from_networkx(graph).links] == [None, None]
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("ignore:.*(paired its|parallel)")
def test_links_survive_networkx():
    def arcs(instance):
        ways = [(link, way) for link in instance.links for way in [1, -1][: 2 - link.one_way]]
        return sorted(((link.source, link.target)[::way], link.km or 0, link.fibres) for link, way in ways)

    for instance in instances("tiny") + instances("traps"):
        assert arcs(fwdm.Instance.from_networkx(instance.to_networkx())) == arcs(instance), instance.name


def test_rows_dicts_and_files_give_one_instance(line):
    line.write("line.json")
    assert fwdm.read("line.json") == fwdm.read(line.to_dict()) == line
    again = fwdm.Instance.from_rows(line.links, line.demands)
    assert (again.links, again.demands) == (line.links, line.demands)
    frames = [pandas.DataFrame(line.to_dict()[key]) for key in ("links", "demands")]
    assert demands_of(fwdm.Instance.from_rows(*frames)) == demands_of(line)


def test_generate_draws_what_the_command_does():
    drawn = fwdm.generate("usnet", demands=30, seed=4, gbps=range(100, 500, 100), duplex=True, modulations="standard")
    flags = "--demands 30 --seed 4 --gbps 100-400/100 --duplex --modulations standard"
    assert drawn.to_dict() == json.loads(run("fwdm", "generate", "usnet", *flags.split()))


def test_keywords_take_rows_and_results_in_place_of_files(nsfnet):
    changed = fwdm.read(
        nsfnet, modes=[{"name": "wide", "gbps": 1000, "ghz": 100}], reserved=[{"first_slot": 0, "width": 2}]
    )
    assert [carrier.width for carrier in changed.carriers(0)] == [4]
    earlier = fwdm.solve(changed, solver="sp")
    assert min(path["first_slot"] for path in earlier.lightpaths) == 2
    grown = fwdm.read(changed, [{"from": "0", "to": "13", "gbps": 5}], keep=earlier)
    assert fwdm.solve(grown, solver="sp").lightpaths[:-1] == earlier.lightpaths


@pytest.mark.parametrize(
    "edge, demands, message",
    [
        ({"km": -3}, [], r"graph: edge \('A', 'B'\): a length must not be negative"),
        ({"km": float("nan")}, [], r"graph: edge \('A', 'B'\): NaN is not a number"),
        ({}, [("A", "B", 1), ("A", "Z", 1)], 'graph: demand 1: unknown node "Z"'),
        ({}, [("A", "B", 1, 2)], r"demands: row 0: expected \(from, to, gbps\)"),
        ({}, 5, "demands: expected a path, rows or a data frame"),
        ({}, "missing.csv", "missing.csv: cannot be read"),
    ],
)
def test_bad_input_is_a_value_error_that_names_its_place(edge, demands, message):
    with pytest.raises(ValueError, match=message) as raised:
        fwdm.Instance.from_networkx(networkx.Graph([("A", "B", edge)]), demands)
    assert raised.type is fwdm.InputError


@pytest.mark.parametrize(
    "command, options, left_out",
    [
        ("convert", _options.ReadOptions, ""),
        ("generate", _options.GenerateOptions, "topology"),
        ("solve", _options.SolveOptions, "json stats report start_thz in_process quiet"),
        ("bound", _options.BoundOptions, "json in_process quiet"),
        ("export", _options.ExportOptions, ""),
    ],
)
def test_every_flag_has_its_keyword(command, options, left_out):
    found = re.findall(r"^ {2,6}(?:-\w, )?--?([a-z-]+)", run("fwdm", command, "-h"), re.MULTILINE)
    flags = {flag.replace("-", "_") for flag in found} - {"help", "output", *left_out.split()}
    assert flags == {*options.__annotations__, *_options.ReadOptions.__annotations__}
