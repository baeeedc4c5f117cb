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
MBPS = pandas.DataFrame({"dst": [0, 0], "src": [5, 1], "mbps": [10_000, 2500]})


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
        networkx.MultiDiGraph([(5, 0, {"gbps": 10}), (1, 0, {"gbps": 2.5})]).edges,
        pandas.Series({(5, 0): 10, (1, 0): 2.5}),
        MBPS.itertuples(),
        MBPS.itertuples(index=False),
        MBPS.to_records(),
        MBPS.groupby(["dst", "src"], sort=False)["mbps"].sum(),
        pandas.DataFrame({"src": [5, 1], "dst": [0, 0], "tbps": numpy.float32([0.01, 0.0025])}),
        pandas.DataFrame([[0, 0, 0], [0, 0, 0], [10, 2.5, 0]], pandas.Index([5, 1, 0], name="target"), [5, 1, 0]),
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


@pytest.mark.parametrize("form", [list, numpy.array])
def test_a_matrix_without_labels_is_refused(form):
    graph, matrix = networkx.path_graph([2, 0, 1]), form([[0, 1, 2], [1, 0, 2], [2, 1, 0]])
    for read in (fwdm.Instance.from_networkx, fwdm.read):
        with pytest.raises(fwdm.InputError, match="looks like a matrix"):
            read(graph, matrix)


def test_attributes_never_rename_a_node_or_move_an_edge():
    plain, adorned = networkx.star_graph(3), networkx.star_graph(3)
    for key in ("label", "Name", "id"):
        networkx.set_node_attributes(adorned, {node: str(node + 1) for node in adorned}, key)
    for key, node in [("from", 2), ("to", 3), ("source", 3)]:
        networkx.set_edge_attributes(adorned, node, key)
    assert fwdm.Instance.from_networkx(adorned, [(1, 2, 9)]) == fwdm.Instance.from_networkx(plain, [(1, 2, 9)])


def test_tuples_are_nodes_in_graphs_demands_and_routes():
    graph = networkx.grid_2d_graph(2, 2)
    instance = fwdm.Instance.from_networkx(graph, [((0, 0), tuple(numpy.array([1, 1])), {"slots": 3})])
    assert fwdm.Instance.from_networkx(graph, {(0, 0): {(1, 1): 3}}, unit="slots") == instance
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
        ({"oneway": True}, [], "knows no direction"),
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
        ("simulate", _options.SimulateOptions, "policy json report quiet"),
    ],
)
def test_every_flag_has_its_keyword(command, options, left_out):
    found = re.findall(r"^ {2,6}(?:-\w, )?--?([a-z-]+)", run("fwdm", command, "-h"), re.MULTILINE)
    flags = {flag.replace("-", "_") for flag in found} - {"help", "output", *left_out.split()}
    assert flags == {*options.__annotations__, *_options.ReadOptions.__annotations__}
