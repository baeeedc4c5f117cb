"""The restricted problem: the lightpaths of each demand, and the routes that each may take."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import combinations
from typing import NamedTuple

from .network import Json, Lane, Network, Nodes, places

PAPER_KEYS = ("name", "gbps", "ghz", "cost", "watts")
PAPER_MODES = [("10G", 10, 25, 1, 47), ("40G", 40, 50, 2.5, 167), ("100G", 100, 50, 3.75, 300)]
PAPER_MODES += [("400G", 400, 75, 5.5, 450), ("1T", 1000, 150, 6.75, 550)]
PRICED = ("cost", "power", "km", "hops", "slot-hops")


class Mode(NamedTuple):
    name: str | None
    gbps: float
    cells: int  # Its slots and the guard.
    reach_km: float
    price: float = 0  # What it adds to the objective, whatever the route.


class Route(NamedTuple):
    nodes: Nodes
    lanes: tuple[Lane, ...]
    mode: Mode


class Need(NamedTuple):
    """One lightpath of a demand, or a protected pair."""

    demand: int
    routes: tuple[Route, ...]
    options: tuple[tuple[int, ...], ...]  # Each is one of the routes, or two disjoint ones, by number.


class Lightpath(NamedTuple):
    route: Route
    first_slot: int

    def end(self) -> int:
        return self.first_slot + self.route.mode.cells


# The lightpaths of each need, in the order of its option. A blocked demand's needs have none.
Plan = list[list[Lightpath]]


@cache
def best_mix(rate: float, among: tuple[Mode, ...]) -> list[Mode]:
    """The narrowest of the cheapest."""
    if rate <= 0:
        return []
    mixes = ([*best_mix(rate - mode.gbps, among), mode] for mode in among)
    return min(mixes, key=lambda mix: (sum(mode.price for mode in mix), sum(mode.cells for mode in mix)))


def modes_of(instance: Json, demand: Json) -> Iterator[Mode]:
    guard, limit = instance.get("guard_slots", 0), demand.get("max_km", math.inf)
    if "slots" in demand:
        yield Mode(None, 1, demand["slots"] + guard, limit)
        return
    default: list[Json] = [dict(zip(PAPER_KEYS, mode, strict=True)) for mode in PAPER_MODES]
    key = {"cost": "cost", "power": "watts"}.get(instance.get("objective", ""), "")
    for mode in instance.get("modulations") or instance.get("modes") or default:
        gbps = mode["gbps"] if "gbps" in mode else demand["gbps"]
        slots = mode["ghz"] / instance.get("slot_ghz", 25) if "ghz" in mode else gbps / mode["gbps_per_slot"]
        if instance.get("split", True) or gbps >= demand["gbps"]:
            reach = min(limit, mode.get("reach_km", math.inf))
            yield Mode(mode["name"], gbps, math.ceil(slots - 1e-9) + guard, reach, mode.get(key, 0))


def options_among(routes: list[Nodes], protection: str | None) -> tuple[tuple[int, ...], ...]:
    if not protection:
        return tuple((index,) for index in range(len(routes)))
    held = [places(nodes, protection) for nodes in routes]
    return tuple((a, b) for a, b in combinations(range(len(routes)), 2) if held[a].isdisjoint(held[b]))


def area(need: Need) -> int:
    """The cells that its first option holds on all links."""
    return sum(need.routes[index].mode.cells * len(need.routes[index].lanes) for index in need.options[0])


class Problem:
    def __init__(self, instance: Json, k: int) -> None:
        self.instance, self.network = instance, Network(instance)
        self.is_traffic: bool = instance.get("objective") == "traffic"
        self.is_priced: bool = instance.get("objective") in PRICED
        self.values: list[float] = [one.get("value", one.get("gbps") or one["slots"]) for one in instance["demands"]]
        self.routes = cache(self.network.routes)
        needs = [need for demand in range(len(self.values)) for need in self.needs_of(demand, k)]
        self.needs = sorted(needs, key=lambda need: (-area(need), need.demand))
        self.lacks_routes = not self.is_traffic and len({need.demand for need in needs}) < len(self.values)

    def needs_of(self, index: int, k: int) -> Iterator[Need]:
        """The best mix of the modes that reach along the shortest option. None, if no mode does."""
        demand = self.instance["demands"][index]
        modes, protection = list(modes_of(self.instance, demand)), demand.get("protection")
        by_km = self.instance.get("objective") == "km" or any(mode.reach_km < math.inf for mode in modes)
        found = self.routes(demand["from"], demand["to"], k, by_km, protection)
        if protection or self.is_priced or "modulations" in self.instance:
            # The shortest routes by km crowd on few links, and a second route or a wider lightpath makes that worse.
            found = list(dict.fromkeys(found + self.routes(demand["from"], demand["to"], k, False, protection)))
        kms = [self.network.km(nodes) for nodes in found]
        lengths = [max(kms[at] for at in option) for option in options_among(found, protection)]
        if not (reaching := tuple(mode for mode in modes if lengths and mode.reach_km >= min(lengths))):
            return
        for first in best_mix(demand.get("gbps", 1), reaching):
            least = first.gbps if self.instance.get("split", True) else demand.get("gbps", 1)
            routes = []
            for nodes, km in zip(found, kms, strict=True):
                if able := [mode for mode in (first, *modes) if mode.gbps >= least and mode.reach_km >= km]:
                    best = min(able, key=lambda mode: (mode.price, mode.cells))
                    routes.append(Route(nodes, self.network.lanes(nodes), best))
            yield Need(index, tuple(routes), options_among([route.nodes for route in routes], protection))

    def slots(self, plan: Plan) -> int:
        return max((path.end() - self.network.guard for paths in plan for path in paths), default=0)

    def price(self, route: Route) -> float:
        if self.instance["objective"] == "km":
            return self.network.km(route.nodes)
        each = {"hops": 1, "slot-hops": route.mode.cells}.get(self.instance["objective"], 0)
        return route.mode.price + each * len(route.lanes)

    def value(self, plan: Plan) -> float:
        return round(sum(self.price(path.route) for paths in plan for path in paths), 6)

    def carried(self, plan: Plan) -> float:
        served = {need.demand for need, paths in zip(self.needs, plan, strict=True) if paths}
        return round(sum(self.values[demand] for demand in served), 6)

    def lightpaths(self, plan: Plan) -> list[Json]:
        """As fwdm reads them. A backup must be at least as fast, so the slower of a pair is the working one."""
        written: list[Json] = []
        for need, paths in zip(self.needs, plan, strict=True):
            for is_backup, (route, slot) in enumerate(sorted(paths, key=lambda path: path.route.mode.gbps)):
                written.append(
                    {"demand": need.demand, "route": route.nodes, "first_slot": slot}
                    | ({"mode": route.mode.name} if route.mode.name else {})
                    | ({"backup_of": len(written) - 1} if is_backup else {})
                )
        return written
