import itertools

import fwdm
import networkx
import pandas
import pytest
from conftest import instances


def first_fit(instance):
    occupancy = fwdm.Occupancy(instance)
    for demand in instance.demands:
        for carrier in instance.narrowest_mix(demand):
            (route,) = instance.routes(demand.source, demand.target, 1, max_km=carrier.reach_km)
            slot = occupancy.first_fit(route, carrier.width)
            if slot is None:
                return None
            occupancy.place(carrier, route, slot)
    return occupancy


def test_the_least_that_a_heuristic_writes_is_verified(line):
    plan = [{key: path[key] for key in path.keys() - {"links", "width"}} for path in fwdm.solve(line).lightpaths]
    for form in (plan, iter(plan), {"lightpaths": plan}):
        check = fwdm.verify(line, form)
        assert (check.valid, check.violations, check.proved_optimal) == (True, [], False)
    assert not fwdm.verify(line, plan[1:])


def test_a_result_is_verified_with_its_proof(nsfnet):
    result = fwdm.solve(nsfnet)
    assert fwdm.verify(nsfnet, result).proved_optimal
    assert fwdm.verify(nsfnet, pandas.DataFrame(result.lightpaths)).slots == result.slots
    forged = result.to_dict()
    forged["bound"]["certificate"]["weights"] = []
    assert "certificate" in [violation.rule for violation in fwdm.verify(nsfnet, forged).violations]


def test_each_violation_names_its_rule_and_its_lightpaths(nsfnet):
    plan = [{**path, "first_slot": 0} for path in fwdm.solve(nsfnet).lightpaths[:-1]]
    judgement = fwdm.judge(lambda _: plan, nsfnet)
    assert (judgement.valid, judgement.slots, judgement.gap_percent, judgement.bound) == (False, None, None, 30)
    by_rule = {violation.rule: violation for violation in judgement.violations}
    assert (len(by_rule["conflict"].lightpaths), by_rule["coverage"].demand) == (2, 89)
    assert str(by_rule["coverage"]) in str(judgement)


def test_the_gap_is_to_the_proved_optimum(nsfnet):
    judgement = fwdm.judge(first_fit, nsfnet)
    assert (judgement.heuristic, judgement.gap_to, judgement.best, judgement.certified) == (
        "first_fit",
        "optimum",
        30,
        True,
    )
    assert judgement.gap_percent == pytest.approx(100 * (judgement.slots - 30) / judgement.slots)
    assert judgement.excess_percent == pytest.approx(100 * (judgement.slots - 30) / 30)


def test_a_bound_that_no_plan_meets_is_not_called_the_optimum(nsfnet):
    judgement = fwdm.judge("search", nsfnet, iterations=1)
    assert (judgement.gap_to, judgement.slots > 30) == ("bound", True)


def test_no_two_heuristics_or_instances_share_a_name(line):
    judgements = fwdm.judge_all([lambda _: None, lambda _: []], [line, line])
    assert len({(one.instance, one.heuristic) for one in judgements}) == 4
    assert [one.violations[0].rule for one in judgements[:2]] == ["no-plan", "coverage"]
    assert fwdm.judge_all("sp", {"mine": line})[0].instance == "mine"


def test_many_judgements_are_rows_for_pandas():
    drawn = (fwdm.generate("six", demands=12, seed=seed) for seed in (1, 2))
    table = pandas.DataFrame(fwdm.judge_all({"mine": first_fit, "paper": "sp", "none": lambda _: None}, drawn))
    assert table.groupby("heuristic")["valid"].sum().to_dict() == {"mine": 2, "none": 0, "paper": 2}
    assert (table[table.valid].gap_percent >= 0).all()


def test_a_first_fit_on_the_helpers_obeys_every_rule_that_they_know():
    plain = [one for one in instances("tiny") + instances("mixed") if not any(d.protection for d in one.demands)]
    plans = [
        (one, first_fit(one)) for one in plain if one.objective == "slots" and not fwdm.bound(one, method="links").cause
    ]
    checks = [fwdm.verify(instance, plan) for instance, plan in plans if plan is not None]
    assert len(checks) > 20
    assert [str(check) for check in checks if not check] == []


def test_a_backup_names_its_working_lightpath():
    instance = fwdm.generate("nsfnet", demands=10, slots=[2, 3], protect="node")
    occupancy = fwdm.Occupancy(instance)
    for demand in reversed(instance.demands):
        (carrier,), working = instance.carriers(demand), None
        for route in instance.disjoint_routes(demand.source, demand.target, "node"):
            working = occupancy.place(carrier, route, occupancy.first_fit(route, carrier.width), backup_of=working)
    assert fwdm.verify(instance, occupancy).valid


def test_routes_are_those_that_networkx_finds(nsfnet):
    graph = nsfnet.to_networkx()
    theirs = itertools.islice(networkx.shortest_simple_paths(graph, "0", "13", "km"), 8)
    lengths = [networkx.path_weight(graph, route, "km") for route in theirs]
    assert [route.km for route in nsfnet.routes(0, 13, 8, metric="km")] == lengths
    assert len(nsfnet.routes(0, 13, 100, max_km=lengths[0])) == lengths.count(lengths[0])


@pytest.mark.parametrize(
    "misuse, message",
    [
        (lambda line, _: line.routes("A", "Z"), 'no node "Z"'),
        (lambda line, _: line.routes("A", "A"), "two ends"),
        (lambda line, _: line.carriers(-1), "no demand -1"),
        (lambda _, cells: cells.first_fit(["A", "C"], 1), "no such link"),
        (lambda _, cells: cells.first_fit(["A", "B"], 0), "width must be"),
        (lambda line, cells: cells.place(line.carriers(0)[0], "ABC", 2**40), "first_slot must be"),
        (lambda line, cells: cells.place(line.carriers(0)[0], "ABC", 0, backup_of=0), "no lightpath 0"),
        (lambda line, cells: [cells.place(line.carriers(0)[0], "ABC", 0) for _ in range(2)], "no 1 free slots"),
    ],
)
def test_the_helpers_refuse_what_makes_no_sense(line, misuse, message):
    with pytest.raises(fwdm.InputError, match=message):
        misuse(line, fwdm.Occupancy(line))
