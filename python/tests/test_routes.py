"""A demand's `routes`, `max_hops` and `avoid`, and the function that chooses routes."""

import pickle
import sys
from pathlib import Path

import fwdm
import networkx
import numpy
import pandas
import pytest
from conftest import run

LINKS = [("A", "B", 100), ("B", "C", 100), ("A", "C", 900), ("A", "D", 200), ("D", "C", 200)]


def square(*demands, **options):
    return fwdm.Instance.from_rows(LINKS, [{"from": "A", "to": "C", **one} for one in demands], **options)


def spelt(routes):
    return ["".join(route.nodes) for route in routes]


def first_fit(instance):
    occupancy = fwdm.Occupancy(instance)
    for demand in instance.demands:
        for carrier in instance.narrowest_mix(demand):
            routes = instance.routes_of(carrier)
            route = min(routes, key=lambda route: occupancy.first_fit(route, carrier.width))
            occupancy.place(carrier, route, occupancy.first_fit(route, carrier.width))
    return occupancy


def test_routes_are_listed_from_a_number_a_file_or_rows():
    instance = square({"slots": 1})
    assert instance.demands[0].routes is None and instance.to_dict()["version"] == 1
    Path("routes.txt").write_text("A-D-C\nA-C\n")
    for routes, expected in [
        (2, ["ABC", "ADC"]),
        (numpy.int64(1), ["ABC"]),
        ("2:hops", ["AC", "ABC"]),
        (Path("routes.txt"), ["ADC", "AC"]),
        ([["A", "D", "C"], ("A", "C")], ["ADC", "AC"]),
        ({("A", "C"): [("A", "D", "C"), ["A", "C"]]}, ["ADC", "AC"]),
        (instance.routes("A", "C", 2), ["AC", "ABC"]),
        (pandas.DataFrame({"route": [("A", "D", "C"), ["A", "C"]]}), ["ADC", "AC"]),
    ]:
        listed = fwdm.read(instance, routes=routes)
        assert spelt(listed.demands[0].routes) == expected
        assert listed == square({"slots": 1}, routes=routes) == pickle.loads(pickle.dumps(listed))
    with pytest.raises(fwdm.InputError, match="routes"):
        fwdm.read(instance, routes=0)


def test_a_demands_rules_mean_the_same_in_every_form():
    rules = {"routes": [("A", "B", "C"), {"route": ["A", "C"], "slots": 3, "cost": 2}], "max_hops": 2}
    rules["avoid"] = {"nodes": {"D"}, "links": [1]}
    rows = [{"from": "A", "to": "C", "slots": 2, **rules}, {"from": "B", "to": "D", "slots": 1}]
    instance = fwdm.Instance.from_rows(LINKS, rows)
    first, second = instance.demands
    assert first.routes[1] == fwdm.ListedRoute(("A", "C"), (2,), 900, None, 3, 2)
    assert (first.max_hops, first.avoid) == (2, fwdm.Avoid(("D",), (1,)))
    assert (second.routes, second.max_hops, second.avoid) == (None, None, None)
    for demands in (
        pandas.DataFrame(rows),
        pandas.DataFrame(rows).rename(columns={"from": "source"}).itertuples(),
        [("A", "C", {"slots": 2, **rules}), ("B", "D", {"slots": 1})],
        instance.demands,
        instance.to_dict()["demands"],
        pandas.DataFrame(instance.demands).drop(columns="index").dropna(axis=1, how="all"),
    ):
        assert fwdm.Instance.from_rows(LINKS, demands).demands == instance.demands


def test_a_graphs_own_nodes_may_stand_in_routes_and_avoid():
    graph = networkx.grid_2d_graph(2, 3)
    ends = (0, 0), (1, 2)
    demands = [
        (*ends, {"slots": 1, "routes": networkx.all_shortest_paths(graph, *ends)}),
        (*ends, {"slots": 1, "avoid": [(0, 1)]}),
        (*ends, {"slots": 1, "avoid": {"links": [((0, 0), (1, 0))]}, "max_hops": 3}),
    ]
    instance = fwdm.Instance.from_networkx(graph, demands)
    assert [len(instance.routes_of(demand)) for demand in instance.demands] == [3, 1, 2]
    assert instance.demands[1].avoid.nodes == ("(0, 1)",)


@pytest.mark.parametrize(
    "rules, message",
    [
        ({"routes": [["A", "B", "D", "C"]]}, r'routes\[0\] \(A, B, D, C\): no link leads from "B" to "D"'),
        ({"routes": ["A", "C"]}, "demand 0: .*expected a list"),
        ({"avoid": ["Z"]}, '"Z"'),
        ({"avoid": {"nodes": ["B"], "lnks": [1]}}, "lnks"),
        ({"avoid": ["B"], "avoid_nodes": ["D"]}, "both avoid and avoid_nodes"),
        ({"max_hops": 1.5}, "demand 0: .*whole number"),
    ],
)
def test_a_bad_rule_is_named(rules, message):
    with pytest.raises(fwdm.InputError, match=message):
        fwdm.Instance.from_networkx(square({"slots": 1}).to_networkx(), [("A", "C", {"slots": 1, **rules})])


def test_a_function_allows_refuses_and_sets_terms():
    answers = {"ABC": numpy.True_, "ADC": [{"slots": numpy.float64(3)}, {"slots": 1, "cost": 5}], "AC": False}
    instance = square({"slots": 2}).choose_routes(lambda _, route: answers["".join(route.nodes)])
    terms = [(route.hops, route.km, route.slots, route.cost) for route in instance.demands[0].routes]
    assert terms == [(2, 200, None, None), (2, 400, 3, None), (2, 400, 1, 5)]
    again = instance.choose_routes(lambda _, route: route.km > 200 and {"cost": 7})
    assert [(route.slots, route.cost) for route in again.demands[0].routes] == [(3, 7), (1, 7)]


def test_a_function_may_name_modes_or_give_carriers():
    instance = square({"gbps": 100})
    answers = {"ABC": "100G", "ADC": instance.carriers(0)[:2], "AC": []}
    chosen = instance.choose_routes(lambda _, route: {"modes": answers["".join(route.nodes)]})
    assert [route.modes for route in chosen.demands[0].routes] == [("100G",), ("10G", "40G")]
    with pytest.raises(fwdm.InputError, match=r"demands\[0\].*\(A, B, C\).*100g"):
        instance.choose_routes(lambda *_: {"modes": ["100g"]})


def test_the_candidates_are_the_k_shortest_or_all_that_a_demand_may_take(nsfnet):
    assert nsfnet.choose_routes(lambda *_: True, among="3:hops") == fwdm.read(nsfnet, routes="3:hops")
    graph = nsfnet.to_networkx()
    for demand in fwdm.read(nsfnet, max_hops=6).choose_routes(lambda *_: True).demands:
        theirs = networkx.all_simple_paths(graph, demand.source, demand.target, 6)
        assert sorted(route.nodes for route in demand.routes) == sorted(map(tuple, theirs))
    dense = fwdm.Instance.from_networkx(networkx.complete_graph(9), [(0, 1, 10)])
    with pytest.raises(fwdm.InputError, match=r"demand 0 \(0 to 1\) has more than 10,000 routes; .*among="):
        dense.choose_routes(lambda *_: True)


@pytest.mark.parametrize(
    "answer, message",
    [
        (None, "ends without `return`"),
        (1, "it returned 1; return True"),
        (0.0, "it returned 0.0"),
        ("100G", "it returned '100G'"),
        ({"width": 2}, "the key 'width'"),
        ({"slots": True}, "`slots` must be a finite number"),
        ({"slots": 2.5}, "`slots` must be a whole number"),
        ({"slots": 0}, "`slots` must be at least 1"),
        ({"cost": float("inf")}, "return False to refuse"),
        ({"modes": [1]}, "names of modes"),
    ],
)
def test_an_answer_that_could_be_misread_is_an_error_that_names_demand_and_route(answer, message):
    def rule(demand, route):
        return answer

    with pytest.raises(fwdm.InputError, match=rf"rule, for demand 0 \(A to C\) on the route A > B > C: .*{message}"):
        square({"slots": 2}).choose_routes(rule)


def test_the_functions_own_exception_names_demand_and_route():
    kind = ZeroDivisionError if sys.version_info >= (3, 11) else fwdm.InputError
    with pytest.raises(kind, match=r"demand 0 \(A to C\) on the route A > C"):
        square({"slots": 2}).choose_routes(lambda _, route: 1 / (route.hops - 1) > 0)


def test_a_demand_whose_routes_are_all_refused_is_named():
    result = fwdm.solve(square({"slots": 2}).choose_routes(lambda *_: False))
    assert result.status == "infeasible" and "demand 0" in result.cause


def test_chosen_routes_are_solved_and_rechecked_without_the_function():
    instance = square(*[{"slots": 2}] * 3).choose_routes(lambda _, route: route.hops > 1 and {"slots": route.km // 100})
    result = fwdm.solve(instance, time_limit=120)
    assert (result.status, result.slots) == ("optimal", 4)
    assert "over listed routes" in repr(result) and "listed routes" in str(result)
    assert "listed" not in repr(fwdm.solve(square({"slots": 2})))
    instance.write("instance.json")
    result.write("plan.json")
    assert "so the plan is optimal" in run("fwdm-check", "instance.json", "plan.json")


def test_the_helpers_know_each_routes_width():
    instance = square({"slots": 2, "routes": [["A", "B", "C"], {"route": ["A", "C"], "slots": 5}]})
    narrow, wide = sorted(instance.carriers(0), key=lambda carrier: carrier.width)
    assert [instance.carriers(0, route) for route in ("ABC", "AC", "ADC")] == [[narrow], [wide], []]
    assert [spelt(instance.routes_of(one)) for one in (0, narrow, wide)] == [["ABC", "AC"], ["ABC"], ["AC"]]
    assert spelt(instance.routes_of(wide, 1)) == spelt(instance.routes_of(0, 1, metric="hops")) == ["AC"]
    occupancy = fwdm.Occupancy(instance)
    occupancy.place(wide, "AC", 0)
    assert fwdm.verify(instance, pickle.loads(pickle.dumps(occupancy))).slots == 5
    with pytest.raises(fwdm.InputError, match="no simple route between its ends"):
        instance.carriers(0, "AB")


def test_the_helpers_keep_to_max_hops_avoid_and_a_carriers_reach():
    instance = square({"slots": 1, "max_hops": 1}, {"slots": 1, "avoid": ["B"]})
    assert [spelt(instance.routes_of(demand)) for demand in instance.demands] == [["AC"], ["ADC", "AC"]]
    assert instance.carriers(0, "ABC") == instance.carriers(1, "ABC") == []
    assert fwdm.verify(instance, first_fit(instance)).valid
    modulated = square({"gbps": 100}, modulations="standard")
    assert spelt(modulated.routes_of(modulated.carriers(0)[-1], 1, metric="hops")) == ["ABC"]


def test_a_judgement_over_k_routes_says_so():
    instance = square(*[{"slots": 2}] * 3)
    held, free = fwdm.judge(first_fit, instance, routes=1), fwdm.judge(first_fit, instance)
    assert (held.slots, held.bound, held.gap_percent, held.listed_routes) == (6, 6, 0, True)
    assert "the optimum of 6 over listed routes (proved)" in str(held)
    assert (free.bound, free.listed_routes, "listed" in str(free)) == (2, False, False)


def test_a_plan_that_leaves_the_k_routes_gets_no_gap_and_is_told_why():
    judgement = fwdm.judge(
        lambda _: [{"demand": 0, "route": ["A", "C"], "first_slot": 0}], square({"slots": 1}), routes=2
    )
    assert (judgement.valid, judgement.gap_percent, judgement.violations[0].rule) == (False, None, "routes")
    assert "leaves the listed routes" in str(judgement)


def test_a_disjoint_pair_keeps_to_the_demands_rules():
    instance = square({"slots": 1}, {"slots": 1, "avoid": ["B"]}, {"slots": 1, "routes": [["A", "C"]]})
    pairs = [spelt(instance.disjoint_routes_of(demand)) for demand in instance.demands]
    assert pairs == [["ABC", "ADC"], ["ADC", "AC"], []]


def test_a_policys_own_candidate_has_the_width_that_is_listed_for_its_route():
    instance, widths = square({"slots": 2, "routes": [{"route": ["A", "C"], "slots": 5}]}, max_slots=50), set()

    def policy(arrival):
        own = arrival.candidate(["A", "C"])
        widths.update([own.width, *(one.width for one in arrival.candidates)])
        return next(map(own.at, own.free_starts()), None)

    fwdm.simulate(instance, policy=policy, load=1, requests=200, warm_up=20, runs=2)
    assert widths == {5}
