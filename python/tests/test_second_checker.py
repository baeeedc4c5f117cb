"""The second checker, as the wheel installs it, under a demand's `routes`, `max_hops` and `avoid`."""

import itertools
import json
import math
import random
import sys
from pathlib import Path

import pytest
from _fwdm_command import check
from conftest import PROJECT, run

MODES = [{"name": "thin", "gbps": 100, "ghz": 25, "cost": 1}, {"name": "wide", "gbps": 100, "ghz": 50, "cost": 2}]


def triangle(*demands, **more):
    links = [{"from": a, "to": b, "km": km} for a, b, km in [("A", "B", 1), ("B", "C", 1), ("A", "C", 5)]]
    own = [{"from": "A", "to": "C", **demand} for demand in demands]
    head = {"format": "fwdm-instance", "version": 3, "modes": MODES}
    return {**head, "nodes": [{"id": node} for node in "ABC"], "links": links, "demands": own, **more}


def via(nodes, **terms):
    return {"route": list(nodes), **terms}


def plan(nodes, **more):
    return {"lightpaths": [{"demand": 0, "first_slot": 0, **via(nodes, **more)}]}


@pytest.fixture
def says(capsys):
    def verdict(instance, plan):
        Path("instance.json").write_text(json.dumps(instance))
        Path("plan.json").write_text(json.dumps(plan))
        status = check.main(["instance.json", "plan.json"])
        return f"{status} {''.join(capsys.readouterr())}"

    return verdict


def test_the_wheel_installs_the_checkouts_file_and_it_runs_alone(says):
    source = run("fwdm-check", "--source")
    assert source == (PROJECT / "scripts/check.py").read_text()
    Path("alone.py").write_text(source)
    says(triangle({"slots": 2}), plan("AC"))
    for command in (["fwdm-check"], [sys.executable, "-I", "-S", "alone.py"]):
        assert run(*command, "instance.json", "plan.json").startswith("valid: 2 slots")
        run(*command, "instance.json", "missing.json", status=2)


@pytest.mark.parametrize(
    "demand, lightpath, verdict",
    [
        ({"slots": 2, "routes": [via("ABC", slots=3)]}, plan("ABC"), "0 valid: 3 slots"),
        ({"slots": 2, "routes": [via("ABC", slots=3), via("ABC")]}, plan("ABC", width=3), "0 valid: 3 slots"),
        ({"slots": 2, "routes": [via("ABC", slots=3), via("AC")]}, plan("ABC", width=2), "not listed for its route"),
        ({"slots": 2, "routes": [via("ABC")]}, plan("AC"), "route that is not listed"),
        ({"slots": 2, "routes": []}, plan("AC"), "route that is not listed"),
        ({"gbps": 9, "routes": [via("AC", modes=["wide"])]}, plan("AC", mode="thin"), "not listed for its route"),
        ({"slots": 2, "routes": [via("AC")], "max_km": 4}, plan("AC"), "beyond its reach"),
        ({"slots": 2, "routes": [via("ABC")], "max_hops": 1}, plan("ABC"), "exceeds max_hops"),
        ({"slots": 2, "max_hops": 2}, plan("ABC"), "0 valid"),
        *[({"slots": 2, "avoid": {"nodes": [node]}}, plan("ABC"), "must avoid") for node in "ABC"],
        ({"slots": 2, "avoid": {"links": [1]}}, plan("ABC"), "must avoid"),
        ({"slots": 2, "avoid": {"links": [1], "nodes": ["B"]}}, plan("AC"), "0 valid"),
    ],
)
def test_a_lightpath_must_obey_its_demands_rules(says, demand, lightpath, verdict):
    said = says(triangle(demand), lightpath)
    assert verdict in said and said[0] == ("0" if verdict.startswith("0") else "1")


@pytest.mark.parametrize(
    "instance",
    [
        triangle({"slots": 1, "max_noise": 5}),
        triangle({"slots": 1, "routes": [via("AC", bands=["C"])]}),
        triangle({"slots": 1}, bands=[{"name": name, "first_slot": 0, "width": 2} for name in "CL"]),
        triangle({"slots": 1}, regenerators=["B"]),
        triangle({"slots": 1}, objective="cost"),
        triangle({"slots": 1}, max_hops=1),
        triangle({"slots": 1, "max_hops": 0}),
        triangle({"slots": 1, "avoid": {"nodes": ["Z"]}}),
        triangle({"slots": 1, "avoid": {"links": [3]}}),
        triangle({"slots": 1, "routes": [via("AB")]}),
        triangle({"slots": 1, "routes": [via("AC", modes=["thin"])]}),
        triangle({"gbps": 1, "routes": [via("AC", slots=1)]}),
        triangle({"slots": 1, "routes": [via("AC")]}, links=[{"from": "A", "to": "C"}] * 2),
        triangle({"slots": 1, "max_hops": 1}, fixed=plan("ABC")["lightpaths"]),
    ],
)
def test_an_unknown_rule_or_a_bad_entry_is_an_error_in_the_instance(says, instance):
    assert says(instance, plan("AC")).startswith("2 error: instance.json")


def test_the_cheapest_entry_that_allows_a_lightpath_prices_it(says):
    entries = [via("AC", cost=7), via("AC", cost=4, modes=["wide"]), via("AC", cost=1, modes=["thin"]), via("ABC")]
    instance = triangle({"gbps": 100, "routes": entries})
    assert says(instance, {**plan("AC", mode="wide"), "cost": 6}).startswith("0")
    assert "cost should be 6" in says(instance, {**plan("AC", mode="wide"), "cost": 3})


def test_a_backup_may_have_another_listed_width(says):
    instance = triangle({"slots": 3, "protection": "link", "routes": [via("AC"), via("ABC", slots=1)]})
    assert says(instance, {"lightpaths": plan("AC")["lightpaths"] + plan("ABC", backup_of=0)["lightpaths"]})[0] == "0"


def test_a_certificate_takes_the_least_listed_width_and_every_route(says):
    instance = triangle({"slots": 9, "max_hops": 1, "routes": [via("AC", slots=8), via("ABC", slots=4)]})

    def bound(slots, links):
        weights = [{"link": link, "from": "A", "weight": 1} for link in links]
        return says(instance, {"status": "unknown", "bound": {"slots": slots, "certificate": {"weights": weights}}})

    assert "2 slots, proved" in bound(2, [0, 2])
    assert "proves only 2" in bound(3, [0, 2])
    assert "proves only 0" in bound(1, [2])


def test_a_question_is_about_one_width(says):
    def bound(demand, *questions):
        steps = [*questions, *[{"weights": []}] * (len(questions) + 1)]
        return says(triangle(demand), {"status": "unknown", "bound": {"slots": 3, "proof": {"steps": steps}}})

    # In 2 slots only the width 1 fits. So the case holds that has a lightpath of width 5, and no other.
    demand = {"slots": 5, "routes": [via("AC"), via("AC", slots=1)]}
    assert "case 1 does not" in bound(demand, {"demand": 0})
    assert "case 1 does not" in bound(demand, {"demand": 0, "width": 5})
    assert "case 0 does not" in bound(demand, {"demand": 0, "width": 1})
    assert "case 0 does not" in bound(demand, {"demand": 0, "width": 7})
    assert "gives a width" in bound({"gbps": 1}, {"demand": 0, "mode": "thin", "width": 1})


def test_no_mode_of_a_demand_with_routes_is_left_out_as_replaceable(says):
    instance = triangle({"gbps": 100, "routes": [via("AC", modes=["wide"])]})
    assert "is not proved" in says(instance, {"status": "infeasible"})
    assert "it is proved that no plan exists" in says({**instance, "max_slots": 1}, {"status": "infeasible"})


def simple_routes(links, nodes=("0",), used=()):
    if nodes[-1] == "1":
        yield nodes, used
        return
    for index, link in enumerate(links):
        for start, end in [(link["from"], link["to"]), (link["to"], link["from"])]:
            if start == nodes[-1] and end not in nodes:
                yield from simple_routes(links, (*nodes, end), (*used, index))


def test_a_demands_price_is_the_least_that_enumeration_finds():
    finite = 0
    for seed in range(600):
        rng, slots = random.Random(seed), 4
        pairs = [rng.sample("012345", 2) for _ in range(12)]
        links = [{"from": a, "to": b, "km": rng.randint(1, 5)} for a, b in pairs]
        lanes = [(index, start) for index, pair in enumerate(pairs) for start in pair]
        weights = {(*lane, slot): rng.choice([0, 1, 5, 20]) for lane in lanes for slot in range(slots)}
        rules = {
            "max_km": rng.randint(5, 14),
            "max_hops": rng.randint(2, 4),
            "avoid": {"nodes": [rng.choice("2345")], "links": [rng.randrange(12)]},
            "protection": rng.choice(["link", "node"]),
            "routes": [via(n, links=list(used), slots=rng.randint(1, 5)) for n, used in simple_routes(links)],
        }
        demand = {"from": "0", "to": "1", "slots": 2, **{key: rules[key] for key in rules if rng.random() < 0.55}}
        uses = rng.choice(lanes) if "routes" in demand and "protection" not in demand and seed % 2 else None
        avoid, offers = demand.get("avoid", {"nodes": [], "links": []}), []
        for entry in demand.get("routes", [{**entry, "slots": 2} for entry in rules["routes"]]):
            nodes, used, width = entry["route"], entry["links"], entry["slots"]
            own = list(zip(used, nodes, strict=False))
            if (
                sum(links[link]["km"] for link in used) <= demand.get("max_km", math.inf)
                and len(used) <= demand.get("max_hops", math.inf)
                and not {*nodes, *used} & {*avoid["nodes"], *avoid["links"]}
                and (uses is None or (uses in own and width == 2))
            ):
                places = {*used, *(nodes[1:-1] if demand.get("protection") == "node" else [])}
                for first in range(slots - width + 1):
                    price = sum(weights[(*lane, slot)] for lane in own for slot in range(first, first + width))
                    offers.append((price, places))
        prices = [price for price, _ in offers]
        if "protection" in demand:
            prices = [a[0] + b[0] for a, b in itertools.combinations(offers, 2) if not a[1] & b[1]]
        if uses and not any(entry["slots"] == 2 for entry in demand["routes"]):
            continue
        instance = check.Instance({"nodes": [{"id": node} for node in "012345"], "links": links, "demands": [demand]})
        keys = ("link", "from", "first_slot")
        case = {"weights": [dict(zip(keys, cell, strict=True), width=1, weight=w) for cell, w in weights.items()]}
        path = [({"demand": 0, "link": uses[0], "from": uses[1]}, True)] if uses else []
        assert check.balance(instance, slots, check.Bound(slots), case, path)[0] == min(prices, default=math.inf), seed
        finite += bool(prices)
    assert finite > 250
