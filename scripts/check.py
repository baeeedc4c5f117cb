#!/usr/bin/env python3
"""Checks a plan, and the certificate or proof of its bound, with nothing but the standard library.

usage: check.py INSTANCE.json PLAN.json
       check.py --source    prints this file, which fwdm's Python package installs as the command fwdm-check

Both files are in fwdm's own formats. The exit status is 0 for a valid plan whose claims hold, 2 for a file
that cannot be read, and otherwise 1: also where it is proved that no plan exists, which is then printed.
It shares no code with fwdm. docs/algorithms.md and docs/plans.md have the rules, and why a proof proves anything.
"""

import heapq
import json
import math
import operator
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import accumulate, groupby, pairwise, product
from typing import Any, NamedTuple

Json = dict[str, Any]
Lane = tuple[int, str]  # A link and the node that it leaves. A duplex link is one lane.
Path = list[tuple[Json, bool]]  # Questions with their answers.
Places = frozenset[int | str]  # Links by their number, and nodes by their name.
Steps = tuple[int | str, ...]  # A route's links and nodes in turn, without its source.
Label = tuple[int, int, int, int, Steps]  # A route's price; its mm, hops and noise, if they are limited; and itself.
End = tuple[str, bool]  # A node, and whether this is where routes leave it.
Band = str | None  # None in an instance without bands.
Name = tuple[str | int, Band]  # What tells a demand's kinds apart: the mode or else the cells, and the band.
Layer = tuple[Band, int]  # A band and a fibre number. Without fibre continuity that is 0, which every link has.

# A price is a whole number, or `math.inf` where there is no way. It is never rounded.

MOST_CASES, MOST_WEIGHTS, MOST_DEPTH, MOST_UNITS = 100_000, 1_000_000, 500, 10**15
PAPER = [("10G", 10, 25, 1, 47), ("40G", 40, 50, 2.5, 167), ("100G", 100, 50, 3.75, 300)]
PAPER += [("400G", 400, 75, 5.5, 450), ("1T", 1000, 150, 6.75, 550)]
KEYS = {"format", "version", "name", "slot_ghz", "guard_slots", "max_slots", "duplex", "modes", "nodes", "links"}
KEYS |= {"demands", "from", "to", "km", "fibres", "one_way", "gbps", "slots", "max_km", "ghz"}
KEYS |= {"cost", "watts", "reach_km", "modulations", "gbps_per_slot", "split", "protection", "value", "objective"}
KEYS |= {"reserved", "first_slot", "width", "fibre", "fixed", "demand", "mode", "route", "backup_of"}
DEMAND_KEYS = KEYS | {"routes", "max_hops", "avoid", "max_noise"}
ENTRY_KEYS = {"route", "links", "modes", "bands", "slots", "cost"}
PRICED = ("cost", "power", "km", "hops", "slot-hops")
WORDS: dict[str, Sequence[object]] = {
    "protection": ("link", "node"),
    "objective": ("slots", "traffic", *PRICED),
    "split": (True, False),
    "fibre_continuity": (True, False),
}


class Wrong(Exception):
    """The plan breaks a rule, or a claim does not hold."""


def require(holds: object, fault: str) -> None:
    if not holds:
        raise Wrong(fault)


def whole(value: Any, what: str, below: float = 2**32) -> int:
    if type(value) not in (int, float):
        raise TypeError(f"{what} is not a number")
    require(0 <= value < below and value == int(value), f"{what} cannot be {value}")
    return int(value)


def units(value: float, scale: float, rounding: Callable[[float], int]) -> int:
    """Whole bit/s, mm or Hz. What is needed rounds down, and what is offered rounds up."""
    number = min(value * scale, 2.0**64)
    return round(number) if abs(number - round(number)) <= 2 * sys.float_info.epsilon * number else rounding(number)


def millionths(value: float) -> int:
    """Values are added and compared in these."""
    require(value >= 0, f"a value cannot be {value}")
    return math.floor(value * 1e6 + 0.5)


def refuse_other_keys(part: Json, known: set[str]) -> None:
    for key in sorted(part.keys() - known):
        raise ValueError(f"{key} is not a rule that is checked here")


class Kind(NamedTuple):
    """A mode as one demand sees it, or one of the widths that a demand in slots may have, in one band."""

    mode: str | None
    cells: int  # Its slots and the guard.
    rate: int
    reach: float
    band: Band = None
    max_noise: float = math.inf

    @property
    def name(self) -> Name:
        return self.cells if self.mode is None else self.mode, self.band


class Route(NamedTuple):
    lanes: tuple[Lane, ...]
    steps: Steps
    mm: int


class Entry(NamedTuple):
    """One entry in a demand's list of routes."""

    route: Route
    kinds: frozenset[Name]  # Those that it allows.
    cost: float


class Known(NamedTuple):
    """What the answers say of a lightpath."""

    uses: frozenset[Lane] = frozenset()
    avoids: frozenset[Lane] = frozenset()
    lowest: int = 0  # Its first slot is at least this,
    below: int = 2**32  # and less than this.
    fibres: range = range(2**32)  # Its possible fibre numbers, under fibre continuity.


class Lightpath(NamedTuple):
    demand: int
    kind: Kind
    first: int
    fibres: tuple[tuple[Lane, int], ...]
    places: Places  # What its mate must keep off.
    backup_of: int | None
    route_cost: float


def read_bands(entries: list[Json]) -> dict[Band, range]:
    bands: dict[Band, range] = {}
    for entry in entries:
        refuse_other_keys(entry, {"name", "first_slot", "width", "start_thz"})
        name, first = str(entry["name"]), whole(entry["first_slot"], "a band's first slot")
        slots = range(first, first + whole(entry["width"], "a band's width"))
        is_apart = all(other.stop <= slots.start or slots.stop <= other.start for other in bands.values())
        require(slots and is_apart and name not in bands, f"band {name} is empty, or overlaps or repeats another")
        bands[name] = slots
    return bands or {None: range(2**32 - 1)}


class Instance:
    def __init__(self, data: Json) -> None:
        modes = [dict(zip(["name", "gbps", "ghz", "cost", "watts"], mode, strict=True)) for mode in PAPER]
        catalogue: list[Json] = data["modulations"] if "modulations" in data else data.get("modes", modes)
        self.modes = {str(mode["name"]): mode for mode in catalogue}
        self.links: list[Json] = data["links"]
        self.demands: list[Json] = data.get("demands", [])
        nodes = {str(node["id"]) for node in data["nodes"]}
        ranges = [one for link in self.links for one in link.get("reserved", [])] + data.get("reserved", [])
        parts = [data, *self.modes.values(), *self.links, *ranges, *data.get("fixed", [])]
        refuse_other_keys(data, KEYS | {"bands", "fibre_continuity"})
        for own, more in [(self.modes.values(), {"max_noise"}), (self.links, {"noise"})]:
            for part in own:
                refuse_other_keys(part, KEYS | more)
        for part in ranges + data.get("fixed", []):
            refuse_other_keys(part, KEYS)
        for demand in self.demands:
            refuse_other_keys(demand, DEMAND_KEYS)
        for key, value in (item for part in parts + self.demands for item in part.items()):
            is_unknown = key in ("from", "to") and str(value) not in nodes or key in WORDS and value not in WORDS[key]
            if is_unknown or type(value) in (int, float) and value < 0:
                raise ValueError(f"{key} cannot be {value}")
        if "modulations" in data and "modes" in data:
            raise ValueError("there are both modes and modulations")
        self.guard: int = int(data.get("guard_slots", 0))
        self.objective: str = data.get("objective", "slots")
        self.is_traffic, self.continuity = self.objective == "traffic", data.get("fibre_continuity", False)
        try:
            self.bands = read_bands(data.get("bands", []))
            self.noise = [self.by_band(link, "noise", 0) for link in self.links]
            self.max_noise = {name: self.by_band(mode, "max_noise", math.inf) for name, mode in self.modes.items()}
            self.reach_km = {name: self.by_band(mode, "reach_km", math.inf) for name, mode in self.modes.items()}
        except Wrong as fault:
            raise ValueError(fault) from fault
        self.has_end = "max_slots" in data or None not in self.bands
        if self.is_traffic and not self.has_end:
            raise ValueError("the objective traffic needs max_slots")
        self.end = min(int(data.get("max_slots", 2**32)), max(slots.stop for slots in self.bands.values()))
        self.duplex: bool = data.get("duplex", False)
        self.split: bool = data.get("split", True) and "modulations" not in data
        self.slot_ghz: float = data.get("slot_ghz", 25)
        self.has_reach = any("reach_km" in part or "max_km" in part for part in [*self.modes.values(), *self.demands])
        self.limits_noise = any("max_noise" in part for part in [*self.modes.values(), *self.demands])
        if self.limits_noise and self.links and not any("noise" in link for link in self.links):
            raise ValueError("the noise is limited, but no link has any")
        self.leaving: dict[str, list[tuple[str, Lane, int]]] = defaultdict(list)  # Far end, lane and mm.
        self.reserved: dict[tuple[Lane, int], list[tuple[int, int]]] = defaultdict(list)  # Runs of cells, by fibre.
        for index, link in enumerate(self.links):
            mm = units(link["km"], 1e6, math.floor) if self.has_reach else 0
            ends = str(link["from"]), str(link["to"])
            for start, end in [ends] if link.get("one_way") else [ends, ends[::-1]]:
                lane = index, ends[0] if self.duplex else start
                self.leaving[start].append((end, lane, mm))
                self.reserve(lane, start, data.get("reserved", []) + link.get("reserved", []))
        self.rates = [max(1, units(one["gbps"], 1e9, math.floor)) if "gbps" in one else 1 for one in self.demands]
        self.plain = [list(self.kinds_of(demand, rate)) for demand, rate in zip(self.demands, self.rates, strict=True)]
        self.kinds = [list(self.in_bands(*one)) for one in zip(self.demands, self.plain, strict=True)]
        self.leaving_in = cache(self.find_leaving_in)
        self.values = [max(1, millionths(one.get("value", one.get("gbps") or one["slots"]))) for one in self.demands]
        self.unit = math.gcd(*self.values) or 1
        self.avoided: list[Places] = []
        self.max_hops: dict[int, int] = {}  # Only of the demands that have a limit.
        self.listed: dict[int, list[Entry]] = {}  # Only of the demands that list their routes.
        for index in range(len(self.demands)):
            try:
                self.read_route_rules(index, nodes)
            except (Wrong, ValueError) as fault:
                raise ValueError(f"demand {index}: {fault}") from fault
        # One search serves all demands from a source, so it goes as far as the laxest limit.
        self.most_hops = min(max(self.max_hops.values(), default=0), len(nodes))
        self.tariff = Tariff(self) if self.objective in PRICED else None
        try:
            self.fixed = [self.lightpath(entry) for entry in data.get("fixed", [])]
            check_backups(self, self.fixed)
            check_spectrum(self, self.fixed)
        except Wrong as fault:
            raise ValueError(f"among the fixed lightpaths, {fault}") from fault

    def by_band(self, part: Json, key: str, default: float) -> dict[Band, float]:
        """A key's value in each band that it does not leave out."""
        given: Any = part.get(key, default)
        values: dict[Band, float] = given if isinstance(given, dict) else dict.fromkeys(self.bands, given)
        require(values.keys() <= self.bands.keys(), f"{key} names a band that does not exist")
        require(all(value >= 0 for value in values.values()), f"{key} cannot be negative")
        is_whole = "noise" in key and key in part
        return {band: whole(value, key, 2**64) for band, value in values.items()} if is_whole else values

    def find_leaving_in(self, layer: Layer | None) -> dict[str, list[tuple[str, Lane, int, int]]]:
        """Like `leaving`, with each link's noise, and without the links that lack the band or the fibre."""
        leaving = defaultdict(list)
        for node, hops in self.leaving.items():
            for end, lane, mm in hops:
                if layer is None:
                    leaving[node].append((end, lane, mm, 0))
                elif layer[0] in self.noise[lane[0]] and layer[1] < self.fibres(lane):
                    leaving[node].append((end, lane, mm, int(self.noise[lane[0]][layer[0]]) * self.limits_noise))
        return leaving

    def reserve(self, lane: Lane, start: str, ranges: list[Json]) -> None:
        for one in ranges:
            first, width = whole(one["first_slot"], "a first slot"), whole(one["width"], "a width")
            for fibre in range(self.fibres(lane)):
                if str(one.get("from", start)) == start and one.get("fibre", fibre) == fibre:
                    self.reserved[lane, fibre].append((first, first + width + self.guard))

    def read_route_rules(self, index: int, nodes: set[str]) -> None:
        demand = self.demands[index]
        avoid = demand.get("avoid", {})
        refuse_other_keys(avoid, {"nodes", "links"})
        require(all(type(places) is list for places in avoid.values()), "avoid must hold lists")
        avoided = {str(node) for node in avoid.get("nodes", [])}
        require(avoided <= nodes, "it avoids a node that does not exist")
        links = [whole(link, "an avoided link", len(self.links)) for link in avoid.get("links", [])]
        self.avoided.append(frozenset([*avoided, *links]))
        if "max_hops" in demand:
            self.max_hops[index] = whole(demand["max_hops"], "max_hops")
            require(self.max_hops[index], "max_hops cannot be 0")
        if "routes" in demand:
            self.listed[index] = [self.entry(index, entry) for entry in demand["routes"]]

    def entry(self, index: int, entry: Json) -> Entry:
        refuse_other_keys(entry, ENTRY_KEYS)
        demand, name = self.demands[index], f"the listed route {entry['route']}"
        kinds: Sequence[str | int]
        if "slots" in demand:
            width = whole(entry.get("slots", demand["slots"]), "a width")
            require(width and "modes" not in entry, f"{name} has modes, or no slots")
            kinds = [width + self.guard]
        else:
            kinds = [str(mode) for mode in entry.get("modes", self.modes)]
            require(set(kinds) <= self.modes.keys() and "slots" not in entry, f"{name} has slots, or an unknown mode")
        require(entry.get("cost", 0) >= 0, f"{name} has a negative cost")
        bands = [str(band) for band in entry["bands"]] if "bands" in entry else list(self.bands)
        require(set(bands) <= self.bands.keys(), f"{name} has an unknown band")
        return Entry(self.route(index, entry, name), frozenset(product(kinds, bands)), entry.get("cost", 0))

    def kinds_of(self, demand: Json, rate: int) -> Iterator[Kind]:
        """As if there were no bands and no noise, which is how a certificate sees them."""
        limit = units(demand["max_km"], 1e6, math.ceil) if "max_km" in demand else math.inf
        if "slots" in demand:
            for slots in sorted({entry.get("slots", demand["slots"]) for entry in demand.get("routes") or [{}]}):
                yield Kind(None, int(slots) + self.guard, 1, limit)
        for name, mode in self.modes.items() if "gbps" in demand else []:
            if "gbps_per_slot" in mode:
                width, carried = -(-rate // units(mode["gbps_per_slot"], 1e9, math.ceil)), rate
            else:
                width = -(-max(1, units(mode["ghz"], 1e9, math.floor)) // units(self.slot_ghz, 1e9, math.ceil))
                carried = units(mode["gbps"], 1e9, math.ceil)
            has_one_reach = not isinstance(mode.get("reach_km", {}), dict)
            reach = units(mode["reach_km"], 1e6, math.ceil) if has_one_reach else math.inf
            yield Kind(name, width + self.guard, carried, min(reach, limit))

    def in_bands(self, demand: Json, plain: list[Kind]) -> Iterator[Kind]:
        most = demand.get("max_noise", math.inf)
        for kind, band in product(plain, self.bands):
            if kind.mode is None:
                yield kind._replace(band=band, max_noise=most)
            elif band in self.reach_km[kind.mode] and band in self.max_noise[kind.mode]:
                reach = min(kind.reach, units(self.reach_km[kind.mode][band], 1e6, math.ceil))
                yield kind._replace(band=band, reach=reach, max_noise=min(most, self.max_noise[kind.mode][band]))

    def usable(self, demand: int, kinds: list[Kind]) -> list[Kind]:
        return [kind for kind in kinds if self.split or kind.rate >= self.rates[demand]]

    def places(self, demand: int, route: Steps) -> Places:
        """What the mate of a route must keep off."""
        return frozenset(route[:-1] if self.demands[demand].get("protection") == "node" else route[::2])

    def hop(self, link: Any, start: Any) -> tuple[str, Lane, int]:
        index = whole(link, "a link", len(self.links))
        hops = [hop for hop in self.leaving[str(start)] if hop[1][0] == index]
        require(hops, f"link {link} does not leave {start}")
        return hops[0]

    def only_link(self, start: str, end: str) -> int:
        lanes = [lane for reached, lane, _ in self.leaving[start] if reached == end]
        require(lanes, f"no link leads from {start} to {end}")
        if len(lanes) > 1:
            raise ValueError(f"several links lead from {start} to {end}, so routes there must name their links")
        return lanes[0][0]

    def lane(self, entry: Json) -> Lane:
        link = self.links[whole(entry["link"], "a link", len(self.links))]
        return self.hop(entry["link"], entry.get("from", link["from"]) if self.duplex else entry["from"])[1]

    def fibres(self, lane: Lane) -> int:
        return int(self.links[lane[0]].get("fibres", 1))

    def demand_and_mode(self, entry: Json) -> tuple[int, str | None]:
        """Those that a lightpath or a question names."""
        demand, mode = whole(entry["demand"], "a demand", len(self.demands)), str(entry.get("mode", "")) or None
        require(any(kind.mode == mode for kind in self.plain[demand]), f"demand {demand} has no mode {mode}")
        return demand, mode

    def route(self, demand: int, entry: Json, name: str) -> Route:
        """The route of a lightpath or of a listed entry, which must be simple and join the demand's ends."""
        nodes = [str(node) for node in entry["route"]]
        ends = [str(self.demands[demand][end]) for end in ("from", "to")]
        require(nodes[:1] + nodes[-1:] == ends, f"{name} does not join its ends")
        require(len(set(nodes)) == len(nodes), f"{name} visits a node twice")
        links = entry["links"] if "links" in entry else [self.only_link(*ends) for ends in pairwise(nodes)]
        require(len(links) == len(nodes) - 1, f"{name} lacks a link for each hop")
        route = Route((), (), 0)
        for (start, end), link in zip(pairwise(nodes), links, strict=True):
            reached, lane, mm = self.hop(link, start)
            require(reached == end, f"link {link} does not lead to {end}")
            route = Route((*route.lanes, lane), (*route.steps, lane[0], end), route.mm + mm)
        return route

    def broken_limit(self, demand: int, kind: Kind, route: Route) -> str | None:
        if route.mm > kind.reach:
            return "is beyond its reach"
        noise = [self.noise[link].get(kind.band, -1) for link, _ in route.lanes]
        if -1 in noise:
            return f"takes a link on which band {kind.band} is closed"
        if sum(noise) > kind.max_noise:
            return "exceeds max_noise"
        if len(route.lanes) > self.max_hops.get(demand, math.inf):
            return "exceeds max_hops"
        if not self.avoided[demand].isdisjoint((str(self.demands[demand]["from"]), *route.steps)):
            return "touches a node or link that it must avoid"
        return None

    def lightpath(self, entry: Json) -> Lightpath:
        """Checks the rules that it must obey by itself."""
        demand, mode = self.demand_and_mode(entry)
        name, first = f"a lightpath of demand {demand}", whole(entry["first_slot"], "a first slot")
        kinds = [kind for kind in self.kinds[demand] if kind.mode == mode and first in self.bands[kind.band]]
        require(kinds, f"{name} starts in no band that it may use")
        kinds = [kind for kind in kinds if "width" not in entry or entry["width"] == kind.cells - self.guard]
        require(kinds, f"{name} has the wrong width")
        route, costs = self.route(demand, entry, name), [0.0]
        if demand in self.listed:
            entries = [one for one in self.listed[demand] if one.route == route]
            require(entries, f"{name} takes a route that is not listed")
            kinds = [kind for kind in kinds if any(kind.name in one.kinds for one in entries)]
            require(kinds, f"{name} has a mode or width that is not listed for its route")
            costs = [one.cost for one in entries if kinds[0].name in one.kinds]
        kind = kinds[0]  # The narrowest, if the lightpath does not say how wide it is.
        require(first + kind.cells - self.guard <= self.bands[kind.band].stop, f"{name} runs beyond its band")
        require(first + kind.cells - self.guard <= self.end, f"{name} exceeds max_slots")
        if fault := self.broken_limit(demand, kind, route):
            raise Wrong(f"{name} {fault}")
        if "links" not in entry and any(self.fibres(lane) > 1 for lane in route.lanes):
            raise ValueError(f"{name} takes a link of several fibres, so it must name its links")
        fibres = entry.get("fibres", [0] * len(route.lanes))
        require(len(fibres) == len(route.lanes), f"{name} lacks a fibre for each hop")
        require(not self.continuity or len(set(fibres)) == 1, f"{name} changes its fibre")
        held = [(lane, whole(one, "a fibre", self.fibres(lane))) for lane, one in zip(route.lanes, fibres, strict=True)]
        backup_of = whole(entry["backup_of"], "backup_of") if "backup_of" in entry else None
        return Lightpath(demand, kind, first, tuple(held), self.places(demand, route.steps), backup_of, min(costs))


class Tariff:
    """The prices of a priced objective, in units: the greatest common divisor of all their parts."""

    def __init__(self, instance: Instance) -> None:
        self.objective, self.key = instance.objective, {"cost": "cost", "power": "watts"}.get(instance.objective)
        self.modes: dict[str | None, float] = {
            name: mode.get(self.key or "", 0) for name, mode in instance.modes.items()
        }
        entries = [entry for demand in instance.demands for entry in demand.get("routes", [])]
        costs = [entry["cost"] for entry in entries if "cost" in entry and self.objective == "cost"]
        lacking = [name for name, mode in instance.modes.items() if self.key and self.key not in mode]
        uses_modes = any("gbps" in demand for demand in instance.demands)
        if uses_modes and lacking and not (costs and len(lacking) == len(instance.modes)):
            raise ValueError(f"mode {lacking[0]} has no {self.key}")
        if self.key and instance.demands and not (uses_modes or costs):
            raise ValueError(f"no lightpath has a mode with its {self.key}")
        self.km = [units(link["km"], 1e6, math.floor) / 1e6 for link in instance.links if self.objective == "km"]
        cells = [kind.cells for kinds in instance.plain for kind in kinds]
        cells += [int(demand["slots"]) + instance.guard for demand in instance.demands if "slots" in demand]
        others: dict[str, Sequence[float]] = {"km": self.km, "hops": [1], "slot-hops": cells}
        parts = others.get(self.objective, [*self.modes.values(), *costs])
        # Parts count in millionths, or finer until the largest has 7 digits, and the smallest 4 or the largest 10.
        self.per_one, largest, smallest = 10**6, max(parts, default=0), min(filter(None, parts), default=0)
        while self.key and self.per_one < 10**18:
            if largest * self.per_one >= (1e9 if smallest * self.per_one < 1e3 else 1e6):
                break
            self.per_one *= 10
        self.unit = math.gcd(*map(self.steps, parts)) or 1

    def steps(self, part: float) -> int:
        fraction = part % 1 * self.per_one  # The whole part is scaled apart, so that a large one stays exact.
        return int(part) * self.per_one + math.floor(fraction) + (fraction % 1 >= 0.5)

    def of_mode(self, kind: Kind) -> int:
        return self.steps(self.modes.get(kind.mode, 0)) // self.unit

    def of_entry(self, cost: float) -> int:
        return self.steps(cost) // self.unit if self.objective == "cost" else 0

    def of_link(self, link: int, cells: int) -> int:
        part = self.km[link] if self.objective == "km" else {"hops": 1, "slot-hops": cells}.get(self.objective, 0)
        return self.steps(part) // self.unit

    def of_all(self, lightpaths: list[Lightpath]) -> int:
        of_links = (self.of_link(lane[0], path.kind.cells) for path in lightpaths for lane, _ in path.fibres)
        return sum(of_links) + sum(self.of_mode(path.kind) + self.of_entry(path.route_cost) for path in lightpaths)

    def value(self, count: int) -> float:
        common = math.gcd(self.unit, self.per_one)
        return float(count * self.unit // common) / (self.per_one // common)

    def units_reaching(self, value: float) -> int:
        nearest = round(value / self.value(1))
        return nearest + (self.value(nearest) < value)


def runs_by_fibre(lightpaths: list[Lightpath]) -> dict[tuple[Lane, int], list[tuple[int, int]]]:
    runs = defaultdict(list)
    for path in lightpaths:
        for fibre in path.fibres:
            runs[fibre].append((path.first, path.first + path.kind.cells))
    return runs


def check_spectrum(instance: Instance, lightpaths: list[Lightpath]) -> None:
    for fibre, runs in runs_by_fibre(lightpaths).items():
        link, reserved = fibre[0][0], instance.reserved.get(fibre, [])
        require(all(a[1] <= b[0] for a, b in pairwise(sorted(runs))), f"two lightpaths clash on link {link}")
        is_clear = all(a[1] <= b[0] or b[1] <= a[0] for a in runs for b in reserved)
        require(is_clear, f"a lightpath clashes with a reserved range on link {link}")


def check_backups(instance: Instance, lightpaths: list[Lightpath]) -> None:
    for index, backup in enumerate(lightpaths):
        if backup.backup_of is not None:
            working = lightpaths[whole(backup.backup_of, "backup_of", len(lightpaths))]
            require("protection" in instance.demands[backup.demand], f"the demand of backup {index} is not protected")
            is_own = working.demand == backup.demand and working.backup_of is None
            require(is_own, f"backup {index} protects no working lightpath of its demand")
            require(backup.kind.rate >= working.kind.rate, f"backup {index} is slower than its working lightpath")
            require(backup.places.isdisjoint(working.places), f"backup {index} meets its working lightpath")
    protected = [path.backup_of for path in lightpaths if path.backup_of is not None]
    require(len(set(protected)) == len(protected), "a lightpath has two backups")


def without_backup(instance: Instance, lightpaths: list[Lightpath]) -> list[Lightpath]:
    protected = {path.backup_of for path in lightpaths}
    alone = [path for index, path in enumerate(lightpaths) if path.backup_of is None and index not in protected]
    return [path for path in alone if "protection" in instance.demands[path.demand]]


def with_roles(lightpaths: list[Lightpath]) -> set[tuple[Lightpath, Lightpath | None]]:
    """Each lightpath with the one that it protects, so that their order does not matter."""
    working = [None if path.backup_of is None else lightpaths[path.backup_of] for path in lightpaths]
    return {(path._replace(backup_of=None), mate) for path, mate in zip(lightpaths, working, strict=True)}


def check_lightpaths(instance: Instance, lightpaths: list[Lightpath]) -> list[int]:
    """Returns the demands that are blocked."""
    check_spectrum(instance, lightpaths)
    check_backups(instance, lightpaths)
    for path in without_backup(instance, lightpaths):
        raise Wrong(f"a lightpath of demand {path.demand} has no backup")
    require(with_roles(instance.fixed) <= with_roles(lightpaths), "a fixed lightpath is missing or has been changed")
    rates: list[list[int]] = [[] for _ in instance.demands]
    for path in lightpaths:
        if path.backup_of is None:
            rates[path.demand].append(path.kind.rate)
    for demand, own in enumerate(rates):
        may_split = instance.split and "gbps" in instance.demands[demand]
        require(may_split or len(own) <= 1, f"demand {demand} has more than one lightpath")
        require(sum(own) >= instance.rates[demand] or instance.is_traffic and not own, f"demand {demand} is not served")
    return [demand for demand, own in enumerate(rates) if not own]


def routes(
    instance: Instance,
    source: str,
    prices: dict[Lane, int],
    known: Known,
    barred: Places,
    most_hops: int,
    layer: Layer | None,
) -> dict[str, list[Label]]:
    """For each node, its routes by rising price. Each has fewer mm, fewer hops or less noise than every cheaper one.

    With `most_hops` 0, hops are neither limited nor counted. Lanes that are known to be used are paid in advance.
    Without a layer, every link is open and free of noise.
    """
    found: dict[str, list[Label]] = defaultdict(list)
    leaving = instance.leaving_in(layer)

    def is_new(node: str, mm: int, hops: int, noise: int) -> bool:
        for other in reversed(found[node]):
            if other[1] <= mm and other[2] <= hops and other[3] <= noise:
                return False
        return True

    queue: list[tuple[int, int, int, int, str, Steps]] = []
    if source not in barred:
        queue.append((sum(prices.get(lane, 0) for lane in known.uses), 0, 0, 0, source, ()))
    while queue:
        paid, length, hops, noise, node, route = heapq.heappop(queue)
        if not is_new(node, length, hops, noise):
            continue
        found[node].append((paid, length, hops, noise, route))
        hops += most_hops > 0
        for end, lane, mm, added in leaving[node] if hops <= most_hops else []:
            is_open = not (lane in known.avoids or lane[0] in barred or end in barred)
            if is_open and is_new(end, length + mm, hops, noise + added):
                price = 0 if lane in known.uses else prices.get(lane, 0)
                heapq.heappush(queue, (paid + price, length + mm, hops, noise + added, end, (*route, lane[0], end)))
    return found


def two_routes(instance: Instance, source: str, target: str, prices: dict[Lane, int], passages: int) -> float:
    """The least price of two routes that share no link, if at most `passages` of them may pass through a node.

    It is a minimum-cost flow of two units, where each arc carries one. An end is a node's entrance or its exit.
    """
    arcs: dict[End, list[tuple[End, int]]] = defaultdict(list)
    for node, hops in instance.leaving.items():
        arcs[node, False] = [((node, True), 0)] * passages
        arcs[node, True] = [((end, False), prices.get(lane, 0)) for end, lane, _ in hops]
    total, potential = 0, defaultdict[End, int](int)
    for _ in range(2):
        found: dict[End, tuple[int, End, int]] = {}
        queue = [(0, (source, True), (source, True), 0)]
        while queue:
            paid, here, before, price = heapq.heappop(queue)
            if here not in found:
                found[here] = paid, before, price
                for end, price in (arc for arc in arcs[here] if arc[0] not in found):
                    # The first unit's distances make the price of going back along its route 0, and not negative.
                    heapq.heappush(queue, (paid + price + potential[here] - potential[end], end, here, price))
        if (here := (target, False)) not in found:
            return math.inf
        while here != (source, True):
            _, before, price = found[here]
            arcs[before].remove((here, price))
            arcs[here].append((before, -price))
            total, here = total + price, before
        potential.update((end, paid) for end, (paid, _, _) in found.items())
    return total


def cheapest_mix(offers: Sequence[tuple[float, int]], rate: int) -> float:
    """The least price of offers, each a price and a rate, that carry the rate together."""
    queue: list[tuple[float, int]] = [(0, rate)]
    least_missing = math.inf
    while queue:
        paid, missing = heapq.heappop(queue)
        if missing <= 0:
            return paid
        if missing < least_missing:
            least_missing = missing
            for price, carried in offers:
                if price < math.inf:
                    heapq.heappush(queue, (paid + price, missing - carried))
    return math.inf


def check_certificate(instance: Instance, bound: int, entries: list[Json]) -> None:
    require(not instance.is_traffic, "a certificate proves nothing under the objective traffic")
    weights = {instance.lane(entry): whole(entry["weight"], "a weight", 2**64) for entry in entries}
    require(len(weights) == len(entries), "a link has two weights")
    search = cache(lambda source: routes(instance, source, weights, Known(), frozenset(), 0, None))
    needed = 0
    for index, demand in enumerate(instance.demands):
        found = search(str(demand["from"]))[str(demand["to"])]
        kinds = instance.usable(index, instance.plain[index])
        if offers := [(kind.cells, kind.rate) for kind in kinds if found and found[-1][1] <= kind.reach]:
            needed += int(cheapest_mix(offers, instance.rates[index])) * found[0][0]
    offered = sum(weight * instance.fibres(lane) for lane, weight in weights.items())
    proved = max(0, -(-needed // offered) - instance.guard) if offered else 0
    require(proved >= bound, f"the certificate proves only {proved} slots")


def irreplaceable(kinds: list[Kind]) -> list[Kind]:
    """Leaves out a kind if copies of an earlier one, side by side in its cells and its band, can do all that it can."""
    kept: list[Kind] = []
    for kind in sorted(kinds, key=lambda kind: (kind.cells, -kind.rate, -kind.reach, -kind.max_noise)):
        able = [one for one in kept if one.band == kind.band and one.reach >= kind.reach]
        if not any(one.max_noise >= kind.max_noise and kind.cells // one.cells * one.rate >= kind.rate for one in able):
            kept.append(kind)
    return kept


def answers(instance: Instance, path: Path) -> dict[int, dict[Name, list[Known]]]:
    """For each demand and kind: what is known of its numbered lightpaths, and last, of all the others."""
    known: dict[int, dict[Name, list[Known]]] = defaultdict(lambda: defaultdict(lambda: [Known()]))
    for question, yes in path:
        demand, mode = instance.demand_and_mode(question)
        band = str(question["band"]) if "band" in question else None
        require(band in instance.bands, "a question needs one of the instance's bands if it has any, and else none")
        name: Name
        if mode is None:  # The width need not be one that the demand may have.
            name = whole(question.get("width", instance.demands[demand]["slots"]), "a width") + instance.guard, band
        else:
            require("width" not in question, f"a question gives a width for demand {demand}, which is in Gb/s")
            name = mode, band
        own, at = known[demand][name], -1
        if "lightpath" in question:
            at = whole(question["lightpath"], "a lightpath's number", len(own) - 1)
        elif yes:
            own.append(own[-1])
            at = -2
        was = own[at]
        if len(question.keys() & {"link", "starts_below", "fibre_below"}) > 1:
            raise ValueError("a question has two conditions")
        if "link" in question:
            lane = {instance.lane(question)}
            own[at] = was._replace(uses=was.uses | lane) if yes else was._replace(avoids=was.avoids | lane)
        elif "fibre_below" in question:
            require(instance.continuity, "a question on fibres needs fibre_continuity")
            fibre, first, end = whole(question["fibre_below"], "a fibre"), was.fibres.start, was.fibres.stop
            own[at] = was._replace(fibres=range(first, min(end, fibre)) if yes else range(max(first, fibre), end))
        else:
            slot = whole(question["starts_below"], "a slot") if "starts_below" in question else 2**32
            own[at] = was._replace(below=min(was.below, slot)) if yes else was._replace(lowest=max(was.lowest, slot))
    return known


class Cells:
    """One set of weights on the fibre number `only`, or on all alike, and the searches for routes under them.

    In a proof of a value, a lightpath also pays `weight` for each unit of its price under the `tariff`.
    """

    def __init__(
        self, instance: Instance, slots: int, entries: list[Json], tariff: Tariff | None, weight: int, only: int | None
    ) -> None:
        self.instance, self.count, self.tariff, self.weight = instance, slots + instance.guard, tariff, weight
        self.only, entries = only, [one for one in entries if one.get("fibre", only) == only]
        runs = [
            (instance.lane(one), whole(one["first_slot"], "a slot"), whole(one["width"], "a width")) for one in entries
        ]
        self.top = max((first + width for _, first, width in runs), default=0)  # No higher cell has a weight.
        require(self.top <= self.count, f"a weight goes beyond the {self.count} cells of its link")
        rises: dict[Lane, list[int]] = defaultdict(lambda: [0] * (self.top + 1))
        for (lane, first, width), entry in zip(runs, entries, strict=True):
            rises[lane][first] += whole(entry["weight"], "a weight", 2**64)
            rises[lane][first + width] -= int(entry["weight"])
        for _, lane, _ in (hop for hops in instance.leaving.values() for hop in hops if tariff and not tariff.key):
            rises.setdefault(lane, [0] * (self.top + 1))
        self.below = {lane: [0, *accumulate(accumulate(rise[: self.top]))] for lane, rise in rises.items()}
        self.run_prices, self.search = cache(self.find_run_prices), cache(self.find_routes)
        self.two_routes = cache(self.find_two_routes)
        self.route_price, self.position = cache(self.find_route_price), {lane: at for at, lane in enumerate(self.below)}

    def offered(self) -> int:
        """The sum over cells of weight times free fibres."""
        total, fixed = 0, runs_by_fibre(self.instance.fixed)
        for lane, below in self.below.items():
            for fibre in (one for one in range(self.instance.fibres(lane)) if self.only in (None, one)):
                runs = self.instance.reserved.get((lane, fibre), []) + fixed[lane, fibre]
                taken = {cell for first, end in runs for cell in range(first, min(end, self.top))}
                total += below[-1] - sum(below[cell + 1] - below[cell] for cell in taken)
        return total

    def find_run_prices(self, length: int, lowest: int, beyond: int) -> list[tuple[int, tuple[int, ...]]]:
        """What a run pays on each lane, for each start. One that is nowhere cheaper than another is left out.

        Each comes as a common factor and the rest, so that runs of different lengths can share a search.
        """
        top, sums = self.top, self.below.values()
        starts = range(lowest, min(beyond, self.count - length + 1, max(lowest, top) + 1))
        kept: list[tuple[int, ...]] = []
        for own in sorted({tuple(b[min(s + length, top)] - b[min(s, top)] for b in sums) for s in starts}):
            if not any(all(map(operator.le, other, own)) for other in kept):
                kept.append(own)
        if self.tariff:
            of_links = [self.weight * self.tariff.of_link(link, length) for link, _ in self.below]
            kept = [tuple(map(operator.add, own, of_links)) for own in kept]
        factors = [math.gcd(*own) or 1 for own in kept]
        return [(factor, tuple(price // factor for price in own)) for factor, own in zip(factors, kept, strict=True)]

    def of_lightpath(self, kind: Kind, entry_cost: float = 0) -> int:
        """What it pays apart from its links."""
        return self.weight * (self.tariff.of_mode(kind) + self.tariff.of_entry(entry_cost)) if self.tariff else 0

    def find_routes(
        self, source: str, prices: tuple[int, ...], known: Known, barred: Places, most_hops: int, layer: Layer
    ) -> dict[str, list[Label]]:
        by_lane = dict(zip(self.below, prices, strict=True))
        return routes(self.instance, source, by_lane, known, barred, most_hops, layer)

    def find_two_routes(self, source: str, target: str, prices: tuple[int, ...], passages: int) -> float:
        return two_routes(self.instance, source, target, dict(zip(self.below, prices, strict=True)), passages)

    def find_route_price(self, lanes: tuple[Lane, ...], length: int, lowest: int, beyond: int) -> int | None:
        """What a run pays on exactly these lanes at its cheapest start; None if it has no start."""
        weighted = [self.position[lane] for lane in lanes if lane in self.position]
        starts = self.run_prices(length, lowest, beyond)
        return min((factor * sum(map(prices.__getitem__, weighted)) for factor, prices in starts), default=None)


def cells_by_fibre(
    instance: Instance, slots: int, entries: list[Json], tariff: Tariff | None, weight: int
) -> list[Cells]:
    """One set for each fibre number, or one for all if no weight names a fibre."""
    named = [one for one in entries if "fibre" in one]
    for one in named:
        require(instance.continuity, "a weight names a fibre, which needs fibre_continuity")
        whole(one["fibre"], "a weight's fibre", instance.fibres(instance.lane(one)))
    fibres = range(max(int(link.get("fibres", 1)) for link in instance.links)) if named else [None]
    return [Cells(instance, slots, entries, tariff, weight, only) for only in fibres]


Priced = tuple[int, Places]  # A route's price, and what its mate must keep off.
Way = Callable[[Places], Priced | None]  # It gives its cheapest route that keeps off these places, if it has one.


class Choice:
    """One lightpath of a demand, which is of any of some kinds, and starts at any slot that is allowed then."""

    def __init__(self, cells: list[Cells], demand: int, kinds: list[tuple[Kind, Known]]) -> None:
        self.instance, self.demand = cells[0].instance, demand
        self.cells, self.kinds = cells, kinds
        self.source, self.target = (str(self.instance.demands[demand][end]) for end in ("from", "to"))
        ways_of = self.listed_ways if demand in self.instance.listed else self.searched_ways
        ways: list[Way] = []
        for kind, known in kinds:
            band = self.instance.bands[kind.band]
            starts = max(known.lowest, band.start), min(known.below, band.stop + self.instance.guard - kind.cells + 1)
            # If all fibres weigh alike, the lowest number is the best: every link that has a higher one has it.
            beyond = len(cells) if len(cells) > 1 else known.fibres.start + 1
            beyond = min(beyond, known.fibres.stop, *map(self.instance.fibres, known.uses))
            for fibre in range(known.fibres.start, beyond):
                ways += ways_of(cells[fibre % len(cells)], kind, known, starts, fibre)
        priced = [(found, way) for way in ways if (found := way(frozenset()))]
        self.ways = sorted(priced, key=lambda one: one[0][0])

    def listed_ways(self, cells: Cells, kind: Kind, known: Known, starts: tuple[int, int], fibre: int) -> Iterator[Way]:
        """One for each legal entry that agrees with what is known. It pays for its own links alone."""
        instance = self.instance
        for route, kinds, cost in instance.listed[self.demand]:
            agrees = known.uses.issubset(route.lanes) and known.avoids.isdisjoint(route.lanes)
            agrees = agrees and (fibre == 0 or all(fibre < instance.fibres(lane) for lane in route.lanes))
            if agrees and kind.name in kinds and not instance.broken_limit(self.demand, kind, route):
                price = cells.route_price(route.lanes, kind.cells, *starts)
                if price is not None:
                    price += cells.of_lightpath(kind, cost)
                    yield partial(self.unless_barred, price, instance.places(self.demand, route.steps))

    @staticmethod
    def unless_barred(price: int, places: Places, barred: Places) -> Priced | None:
        return (price, places) if places.isdisjoint(barred) else None

    def searched_ways(
        self, cells: Cells, kind: Kind, known: Known, starts: tuple[int, int], fibre: int
    ) -> Iterator[Way]:
        """One for each start that may be the cheapest."""
        instance, max_hops = self.instance, self.instance.max_hops.get(self.demand, 0)
        most_hops, layer = instance.most_hops if max_hops else 0, (kind.band, fibre)

        def search(factor: int, prices: tuple[int, ...], barred: Places) -> Priced | None:
            found = cells.search(self.source, prices, known, barred | instance.avoided[self.demand], most_hops, layer)
            for paid, mm, hops, noise, route in found[self.target]:
                if mm <= kind.reach and hops <= max_hops and noise <= kind.max_noise:
                    return paid * factor + cells.of_lightpath(kind), instance.places(self.demand, route)
            return None

        return (partial(search, *start) for start in cells.run_prices(kind.cells, *starts))

    def cheapest(self, barred: Places = frozenset()) -> tuple[float, Places]:
        """Its least price, and the places of that route, if it must keep off some."""
        best: tuple[float, Places] = math.inf, frozenset()
        for free, way in self.ways:
            if free[0] >= best[0]:  # Keeping off a place makes nothing cheaper.
                break
            found = free if free[1].isdisjoint(barred) else way(barred)
            best = found if found and found[0] < best[0] else best
        return best


def pair_by_flow(one: Choice) -> float | None:
    """Like `cheapest_pair` for two of a choice, but far quicker on a large network. None if a flow cannot tell.

    Only cells may be paid for, and the narrowest kind must have no limit and one cheapest start. It can then
    replace each other kind, at no higher price.
    """
    instance, cells, demand = one.instance, one.cells[0], one.instance.demands[one.demand]
    kind, known = min(one.kinds, key=lambda option: option[0].cells)
    is_free = known == Known() and kind.band is None and min(kind.reach, kind.max_noise) >= 2**64
    if not is_free or demand.keys() & {"routes", "max_hops", "avoid"} or cells.tariff or len(one.cells) > 1:
        return None
    starts = cells.run_prices(kind.cells, 0, instance.bands[None].stop + instance.guard - kind.cells + 1)
    if len(starts) != 1:
        return None
    factor, prices = starts[0]
    return factor * cells.two_routes(one.source, one.target, prices, 1 if demand["protection"] == "node" else 2)


def cheapest_pair(one: Choice, other: Choice) -> float:
    """The least that two lightpaths on disjoint routes pay.

    Each takes its cheapest route. Where the two meet, one of them keeps off that place in any true pair, so both
    are tried. The cheapest attempt always goes on, so the first whose routes do not meet is the answer.
    """
    if one is other and (by_flow := pair_by_flow(one)) is not None:
        return by_flow
    cheapest = cache(one.cheapest), cache(other.cheapest)
    queue: list[tuple[float, int, tuple[Places, Places]]] = []
    seen = set()

    def price(barred: tuple[Places, Places]) -> float:
        return cheapest[0](barred[0])[0] + cheapest[1](barred[1])[0]

    attempts: list[tuple[Places, Places]] = [(frozenset(), frozenset())]
    while True:
        for barred in attempts:
            if price(barred) < math.inf and barred not in seen and not (one is other and barred[::-1] in seen):
                seen.add(barred)
                heapq.heappush(queue, (price(barred), -len(seen), barred))
        if not queue:
            return math.inf
        paid, _, (first, second) = heapq.heappop(queue)
        (own, places), (mate, others) = cheapest[0](first), cheapest[1](second)
        if cheapest[1](second | places)[0] == mate or cheapest[0](first | others)[0] == own:
            return paid
        # Any place where they meet would do. The one that is dearest to avoid ends the search soonest.
        splits = [[(first | {place}, second), (first, second | {place})] for place in sorted(places & others, key=str)]
        attempts = max(splits, key=lambda split: sorted(map(price, split)))


def unprotected_price(cells: list[Cells], demand: int, missing: int, known: dict[Name, list[Known]]) -> float:
    instance = cells[0].instance
    paid: float = 0
    offers, left = [], missing
    kinds = [kind._replace(rate=min(kind.rate, missing)) for kind in instance.usable(demand, instance.kinds[demand])]
    # A listed route may allow a kind and not the one that would replace it, and that one may cost more.
    for kind in kinds if demand in instance.listed or cells[0].tariff else irreplaceable(kinds):
        *numbered, others = [Choice(cells, demand, [(kind, one)]).cheapest()[0] for one in known[kind.name]]
        paid, left = paid + sum(numbered), left - len(numbered) * kind.rate
        offers.append((others, kind.rate))
    return paid + cheapest_mix(offers, left)


def protected_price(
    cells: list[Cells], demand: int, missing: int, known: dict[Name, list[Known]], alone: list[Lightpath]
) -> float:
    """Its lightpaths come in pairs, and a pair carries what its slower one does. Those `alone` are fixed."""
    kinds = cells[0].instance.usable(demand, cells[0].instance.kinds[demand])
    numbered = [(kind.rate, Choice(cells, demand, [(kind, one)])) for kind in kinds for one in known[kind.name][:-1]]
    at_least = {  # A lightpath without a number that is at least so fast.
        rate: Choice(cells, demand, [(kind, known[kind.name][-1]) for kind in kinds if kind.rate >= rate])
        for rate in {kind.rate for kind in kinds}
    }
    pair = cache(cheapest_pair)

    def mates(free: frozenset[int]) -> list[tuple[int, Choice, frozenset[int]]]:
        """The rate of each possible mate, the mate, and the numbered lightpaths that are then left."""
        return [(*numbered[at], free - {at}) for at in free] + [(*other, free) for other in at_least.items()]

    @cache
    def rest(free: frozenset[int], missing: int) -> float:
        if not free:
            return cheapest_mix([(pair(one, one), rate) for rate, one in at_least.items() if missing > 0], missing)
        own_rate, own = numbered[min(free)]
        return min(
            pair(own, mate) + rest(left, missing - min(rate, own_rate))
            for rate, mate, left in mates(free - {min(free)})
        )

    paid: dict[frozenset[int], float] = {frozenset(range(len(numbered))): 0}  # By the numbered ones that are left.
    for working in alone:
        before, paid = paid, {}
        for free, so_far in before.items():
            for rate, mate, left in mates(free):
                if rate >= working.kind.rate:
                    paid[left] = min(paid.get(left, math.inf), so_far + mate.cheapest(working.places)[0])
    return min((so_far + rest(free, missing) for free, so_far in paid.items()), default=math.inf)


class Bound(NamedTuple):
    slots: int
    carried: int | None = None  # In millionths.
    value: float | None = None
    is_proved: bool = False

    def __str__(self) -> str:
        if self.value is not None:
            return f"a value of at least {self.value:.15g}"
        return f"{self.slots} slots" if self.carried is None else f"at most {self.carried / 1e6:.15g} carried"


def balance(instance: Instance, slots: int, bound: Bound, case: Json, path: Path) -> tuple[float, int]:
    """The least that the demands pay, and the most that can be collected, in a plan of these slots and answers.

    Only the plans count that beat a bound's `carried` or `value`.
    """
    tariff = None if bound.value is None else instance.tariff
    is_open_ended = tariff and not instance.has_end
    require(not (is_open_ended and (case["weights"] or path)), "without max_slots, a proof has no cells or questions")
    value_weight = whole(case.get("value_weight", 0), "a weight", 2**64)
    cells, known = cells_by_fibre(instance, slots, case["weights"], tariff, value_weight), answers(instance, path)
    values = [value // instance.unit if instance.is_traffic else 0 for value in instance.values]
    # The units that such a plan may spend, on blocked demands or on its new lightpaths.
    allowance = sum(values) - (0 if bound.carried is None else bound.carried // instance.unit + 1)
    if tariff and bound.value is not None:
        require(tariff.units_reaching(bound.value) <= MOST_UNITS, "the bound is over the limit of units")
        allowance = tariff.units_reaching(bound.value) - 1 - tariff.of_all(instance.fixed)
    if allowance < 0 or any(one.first + one.kind.cells > cells[0].count for one in instance.fixed):
        return math.inf, 0
    missing, alone = list(instance.rates), defaultdict(list)
    for one in instance.fixed:
        missing[one.demand] -= one.kind.rate if one.backup_of is None else 0
    for one in without_backup(instance, instance.fixed):
        alone[one.demand].append(one)
    prices = []
    sources = [str(demand["from"]) for demand in instance.demands]
    for _, demands in groupby(sorted(range(len(sources)), key=sources.__getitem__), key=sources.__getitem__):
        for of_fibre in cells:
            of_fibre.search.cache_clear()
        for demand in demands:
            own, rate = known[demand], missing[demand]
            if "protection" in instance.demands[demand]:
                price = protected_price(cells, demand, max(rate, 0), own, alone[demand])
            else:
                price = unprotected_price(cells, demand, max(rate, 0), own)
            has_lightpath = rate < instance.rates[demand] or any(len(one) > 1 for one in own.values())
            may_be_blocked = instance.is_traffic and not has_lightpath
            prices.append(min(price, values[demand] * value_weight) if may_be_blocked else price)
    return sum(prices), sum(one.offered() for one in cells) + allowance * value_weight


def cases(steps: list[Json]) -> Iterator[tuple[Json, Path]]:
    """Each set of weights, with the answers that lead to it. A question is followed by its yes, then its no."""
    waiting: list[Path] = [[]]
    for step in steps:
        require(waiting, "a step of the proof belongs to no question")
        path = waiting.pop()
        if "weights" in step:
            yield step, path
        else:
            require(len(path) < MOST_DEPTH, f"the proof is deeper than the limit of {MOST_DEPTH}")
            waiting += [[*path, (step, False)], [*path, (step, True)]]
    require(not waiting, "the proof ends before every case has its weights")


def check_proof(instance: Instance, bound: Bound, proof: Json) -> None:
    if ("steps" in proof) == ("weights" in proof):
        raise ValueError("a proof has either weights or steps")
    steps = proof.get("steps", [proof])
    sizes = [len(case["weights"]) for case, _ in cases(steps)]
    require(len(sizes) <= MOST_CASES and sum(sizes) <= MOST_WEIGHTS, "the proof is over the limit of size")
    slots = max(bound.slots - 1, 0) if bound.carried is None and bound.value is None else instance.end
    for index, (case, path) in enumerate(cases(steps)):
        needed, offered = balance(instance, slots, bound, case, path)
        sides = f"the demands need only {needed}, and {slots} slots offer {offered}"
        require(needed > offered, f"case {index} does not prove {bound}: {sides}")


def check_bound(instance: Instance, given: Json) -> Bound:
    is_proved = "certificate" in given or "proof" in given
    if "value" in given:
        is_alone = not given.get("slots") and not given.keys() & {"carried", "certificate"}
        require(instance.tariff and is_alone and given["value"] >= 0, "a bound on the value needs a priced objective")
        bound = Bound(0, None, float(given["value"]), is_proved)
    elif "carried" in given:
        require(instance.is_traffic and given.get("slots", 0) == 0, "a bound on carried needs traffic, and no slots")
        bound = Bound(0, millionths(given["carried"]), None, is_proved)
    else:
        bound = Bound(whole(given["slots"], "the bound"), None, None, is_proved)
    if "certificate" in given:
        check_certificate(instance, bound.slots, given["certificate"]["weights"])
    if "proof" in given:
        check_proof(instance, bound, given["proof"])
    return bound


def check_figures(instance: Instance, plan: Json, route_costs: float, figures: dict[str, float]) -> None:
    modes = [str(path["mode"]) for path in plan["lightpaths"] if path.get("mode")]
    require(+Counter(plan.get("transponders", modes)) == Counter(modes), "the transponders are miscounted")
    totals = {key: sum(instance.modes[mode].get(key, 0) for mode in modes) for key in ("cost", "watts")}
    totals["cost"] += route_costs
    for key, value in (figures | totals).items():
        require(math.isclose(plan.get(key, value), value, rel_tol=1e-6, abs_tol=1e-4), f"{key} should be {value}")


def check(instance: Instance, plan: Json) -> tuple[int, str]:
    """The exit status, and the verdict in words."""
    if not all(demand == int(demand) >= 0 for demand in plan.get("blocked", [])):
        raise ValueError("blocked must list the numbers of demands")
    stated = plan.get("objective")
    if stated in PRICED and instance.objective == "slots":  # Both objectives allow the same plans.
        instance.objective = stated
        instance.tariff = Tariff(instance)
    require(stated not in WORDS["objective"] or stated == instance.objective, f"the objective is {instance.objective}")
    bound = check_bound(instance, plan["bound"]) if "bound" in plan else None
    proved = bound if bound and bound.is_proved else None
    if plan.get("status") in ("infeasible", "unknown") and not plan.get("lightpaths"):
        if plan["status"] == "unknown":
            return 1, "the file holds no plan" + (f"\nbound: {proved}, proved" if proved else "")
        if not proved or proved.slots <= instance.end:  # A demand with no way to be served needs no weights.
            require(balance(instance, instance.end, Bound(0), {"weights": []}, [])[0] > 0, "infeasible is not proved")
        return 1, "infeasible: it is proved that no plan exists"
    lightpaths = [instance.lightpath(entry) for entry in plan["lightpaths"]]
    blocked = check_lightpaths(instance, lightpaths)
    require(set(plan.get("blocked", blocked)) == set(blocked), f"blocked should be {blocked}")
    slots = max((path.first + path.kind.cells - instance.guard for path in lightpaths), default=0)
    require(plan.get("slots", slots) == slots, f"slots should be {slots}")
    carried = sum(instance.values) - sum(instance.values[demand] for demand in blocked)
    verdict, figures = f"valid: {slots} slots", {"ghz": slots * instance.slot_ghz}
    if "carried" in plan:
        require(instance.is_traffic, "carried is given, but the objective is not traffic")
        require(millionths(plan["carried"]) == carried, f"carried should be {carried / 1e6:.15g}")
    if instance.is_traffic:
        verdict += f"\ncarried: {carried / 1e6:.15g}, with {len(blocked)} blocked"
    value = None
    if instance.tariff:
        value = instance.tariff.value(instance.tariff.of_all(lightpaths))
        slack = min(1e-6 * value, instance.tariff.value(1) / 2)
        require(abs(plan.get("value", value) - value) <= slack, f"the value should be {value:.15g}")
        verdict += f"\nobjective: {instance.objective} {value:.15g}"
    if bound and bound.value is not None and value is not None:
        require(bound.value <= value, "the plan beats the bound")
        figures["gap"] = (value - bound.value) / (value or 1)
    elif bound:
        require(
            bound.slots <= slots and (bound.carried is None or bound.carried >= carried), "the plan beats the bound"
        )
        if bound.carried is not None:
            figures["gap"] = (bound.carried - carried) / max(bound.carried, 1)
        else:
            figures["gap"] = 1 if instance.objective != "slots" else (slots - bound.slots) / max(slots, 1)
    status = "optimal" if figures.get("gap") == 0 else "feasible"
    require(plan.get("status", status) == status, f"the status should be {status}")
    check_figures(instance, plan, sum(path.route_cost for path in lightpaths), figures)
    if not proved:
        return 0, f"{verdict}\nbound: NOT checked: there is no certificate or proof"
    return 0, f"{verdict}\nbound: {proved}, proved" + (", so the plan is optimal" * (status == "optimal"))


def read(name: str) -> Any:
    def without_nulls(pairs: list[tuple[str, Any]]) -> Json:
        if len(dict(pairs)) < len(pairs):
            raise ValueError("a key is given twice")
        return {key: value for key, value in pairs if value is not None}

    with open(name, encoding="utf-8-sig") as file:
        data = json.load(file, object_pairs_hook=without_nulls)
    if data.get("version", 1) not in (1, 2, 3):
        raise ValueError("only versions 1 to 3 are checked here")
    return data


def main(names: list[str] | None = None) -> int:
    names = sys.argv[1:] if names is None else names
    if names in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if names == ["--source"]:
        with open(__file__, encoding="utf-8") as file:
            sys.stdout.write(file.read())
        return 0
    if len(names) != 2:
        print(__doc__, file=sys.stderr)
        return 2
    name = names[0]
    try:
        instance = Instance(read(name))
        name = names[1]
        status, verdict = check(instance, read(name))
    except Wrong as fault:
        status, verdict = 1, f"invalid: {fault}"
    except (
        OSError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        ArithmeticError,
        RuntimeError,
        MemoryError,
    ) as error:
        cause = f"the key {error} is missing" if isinstance(error, KeyError) else error
        print(f"error: {name}: {cause}", file=sys.stderr)
        return 2
    print(verdict)
    return status


if __name__ == "__main__":
    sys.exit(main())
