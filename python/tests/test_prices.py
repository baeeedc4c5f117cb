"""The priced objectives, a user's own among them, and the trade-off against the band."""

import pickle
from pathlib import Path

import fwdm
import pytest
from conftest import run


@pytest.fixture
def square():
    links = [
        {"from": a, "to": b, "km": km} for a, b, km in [("A", "B", 1), ("B", "C", 1), ("C", "D", 2), ("D", "A", 3)]
    ]
    return fwdm.Instance.from_rows(links, [{"from": "A", "to": "C", "slots": 1}] * 4)


def test_a_result_has_its_value_and_a_bound_on_it_which_survive_pickling(square):
    result = pickle.loads(pickle.dumps(fwdm.solve(square, objective="km", max_slots=3)))
    assert (result.status, result.value, result.bound.value, result.bound.slots) == ("optimal", 11, 11, None)
    assert "km 11" in repr(result) and result.bound.certified
    assert fwdm.verify(result.instance, result).proved_optimal
    assert fwdm.bound(square, objective="km").bound.value == 8


def test_the_costs_that_a_function_gives_to_routes_are_proved_least(square):
    priced = square.choose_routes(lambda demand, route: {"cost": 3e-7 if "B" in route.nodes else 1e-7})
    result = fwdm.solve(priced, objective="cost", max_slots=3)
    assert (result.status, result.value) == ("optimal", 6e-7)
    result.instance.write("instance.json")
    result.write("plan.json")
    assert "so the plan is optimal" in run("fwdm-check", "instance.json", "plan.json")
    with pytest.raises(fwdm.InputError, match="cannot minimise cost"):
        fwdm.solve(square, objective="cost")


def test_a_heuristic_is_judged_by_its_value(square):
    def detours(instance):
        return [{"demand": at, "route": list("ADC"), "first_slot": at} for at in range(4)]

    judgement = fwdm.judge(detours, square, objective="km")
    assert (judgement.value, judgement.bound, judgement.gap_to, judgement.excess_percent) == (20, 8, "optimum", 150)


def test_a_plan_of_least_km_is_still_judged_by_its_slots_on_an_instance_of_slots(square):
    judgement = fwdm.judge(lambda instance: fwdm.solve(instance, solver="ilp-flow", objective="km"), square)
    assert (judgement.valid, judgement.slots, judgement.bound, judgement.value) == (True, 4, 2, None)


def test_a_trade_off_has_a_result_for_each_band_and_writes_them(square):
    seen = []
    curve = fwdm.tradeoff(square, objective="km", points=3, progress=seen.append)
    points = [(point.instance.max_slots, point.value, point.status) for point in curve.points]
    assert points == [(2, 14, "optimal"), (3, 11, "optimal"), (4, 8, "optimal")]
    assert [point.value for point in seen] == [point["bound"] for point in curve.to_dict()["points"]]
    curve.write("curve.csv")
    curve.write_plans("points")
    assert len(Path("curve.csv").read_text().splitlines()) == len(str(curve).splitlines()) == 4
    assert "optimal" in run("fwdm-check", "points/instance-3.json", "points/plan-3.json")
    assert [point.carried for point in fwdm.tradeoff(square, objective="traffic", points=2).points] == [2, 4]
    with pytest.raises(fwdm.InputError, match="needs another objective"):
        fwdm.tradeoff(square)
