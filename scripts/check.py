#!/usr/bin/env python3
"""Checks a plan, and the certificate or proof of its bound, with nothing but the standard library.

usage: check.py INSTANCE.json PLAN.json

Both files are in fwdm's own formats. The exit status is 0 for a valid plan whose claims hold, 2 for a file
that cannot be read, and otherwise 1: also where it is proved that no plan exists, which is then printed.
It shares no code with fwdm. docs/algorithms.md has the rules, and why a proof proves anything.
"""

import heapq
import json
import math
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

Json = dict[str, Any]
Lane = tuple[int, str]  # A link and the node that it leaves. A duplex link is one lane.
Path = list[tuple[Json, bool]]  # Questions with their answers.

MOST_CASES, MOST_WEIGHTS, MOST_DEPTH = 100_000, 1_000_000, 500
PAPER = [("10G", 10, 25, 1, 47), ("40G", 40, 50, 2.5, 167), ("100G", 100, 50, 3.75, 300)]
PAPER += [("400G", 400, 75, 5.5, 450), ("1T", 1000, 150, 6.75, 550)]
KEYS = {"format", "version", "name", "slot_ghz", "guard_slots", "max_slots", "duplex", "modes", "nodes", "links"}
KEYS |= {"demands", "from", "to", "km", "fibres", "one_way", "gbps", "slots", "max_km", "ghz"}
KEYS |= {"cost", "watts", "reach_km"}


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


class Kind(NamedTuple):
    """A mode as one demand sees it, or the one lightpath of a demand in slots."""

    mode: str | None
    cells: int  # Its slots and the guard.
    rate: int
    reach: float


class Known(NamedTuple):
    """What the answers say of a lightpath."""

    uses: frozenset[Lane] = frozenset()
    avoids: frozenset[Lane] = frozenset()
    lowest: int = 0  # Its first slot is at least this,
    below: int = 2**32  # and less than this.


class Instance:
    def __init__(self, data: Json) -> None:
        modes = [dict(zip(["name", "gbps", "ghz", "cost", "watts"], mode, strict=True)) for mode in PAPER]
        self.modes = {str(mode["name"]): mode for mode in data.get("modes", modes)}
        self.links: list[Json] = data["links"]
        self.demands: list[Json] = data.get("demands", [])
        nodes = {str(node["id"]) for node in data["nodes"]}
        for key, value in (
            item for part in [data, *self.modes.values(), *self.links, *self.demands] for item in part.items()
        ):
            if key not in KEYS:
                raise ValueError(f"{key} is not a rule that is checked here")
            if str(value) not in nodes if key in ("from", "to") else type(value) in (int, float) and value < 0:
                raise ValueError(f"{key} cannot be {value}")
        self.guard: int = int(data.get("guard_slots", 0))
        self.band: int = int(data.get("max_slots", 2**32 - 1))
        self.duplex: bool = data.get("duplex", False)
        self.slot_ghz: float = data.get("slot_ghz", 25)
        self.has_reach = any("reach_km" in part or "max_km" in part for part in [*self.modes.values(), *self.demands])
        self.leaving: dict[str, list[tuple[str, Lane, int]]] = defaultdict(list)  # Far end, lane and mm.
        for index, link in enumerate(self.links):
            mm = units(link["km"], 1e6, math.floor) if self.has_reach else 0
            ends = str(link["from"]), str(link["to"])
            for start, end in [ends] if link.get("one_way") else [ends, ends[::-1]]:
                self.leaving[start].append((end, (index, ends[0] if self.duplex else start), mm))
        self.rates = [max(1, units(one["gbps"], 1e9, math.floor)) if "gbps" in one else 1 for one in self.demands]
        self.kinds = [list(self.kinds_of(demand, rate)) for demand, rate in zip(self.demands, self.rates, strict=True)]

    def kinds_of(self, demand: Json, rate: int) -> Iterator[Kind]:
        limit = units(demand["max_km"], 1e6, math.ceil) if "max_km" in demand else math.inf
        if "slots" in demand:
            yield Kind(None, int(demand["slots"]) + self.guard, 1, limit)
        for name, mode in self.modes.items() if "gbps" in demand else []:
            width = -(-max(1, units(mode["ghz"], 1e9, math.floor)) // units(self.slot_ghz, 1e9, math.ceil))
            reach = units(mode["reach_km"], 1e6, math.ceil) if "reach_km" in mode else math.inf
            yield Kind(name, width + self.guard, min(rate, units(mode["gbps"], 1e9, math.ceil)), min(reach, limit))

    def hop(self, link: Any, start: Any) -> tuple[str, Lane, int]:
        index = whole(link, "a link", len(self.links))
        hops = [hop for hop in self.leaving[str(start)] if hop[1][0] == index]
        require(hops, f"link {link} does not leave {start}")
        return hops[0]

    def only_link(self, start: str, end: str) -> int:
        lanes = [lane for reached, lane, _ in self.leaving[start] if reached == end]
        require(lanes, f"no link leads from {start} to {end}")
        if sum(map(self.fibres, lanes)) > 1:
            raise ValueError(f"several fibres lead from {start} to {end}, so lightpaths there must name their links")
        return lanes[0][0]

    def lane(self, entry: Json) -> Lane:
        link = self.links[whole(entry["link"], "a link", len(self.links))]
        return self.hop(entry["link"], entry.get("from", link["from"]) if self.duplex else entry["from"])[1]

    def fibres(self, lane: Lane) -> int:
        return int(self.links[lane[0]].get("fibres", 1))

    def kind(self, entry: Json) -> tuple[int, Kind]:
        demand = whole(entry["demand"], "a demand", len(self.demands))
        kinds = [kind for kind in self.kinds[demand] if kind.mode == (str(entry.get("mode", "")) or None)]
        require(kinds, f"demand {demand} has no mode {entry.get('mode')}")
        return demand, kinds[0]


def check_lightpaths(instance: Instance, lightpaths: list[Json]) -> int:
    """Returns the slots that they use."""
    carried: Counter[int] = Counter()
    runs: dict[tuple[Lane, int], list[tuple[int, int]]] = defaultdict(list)
    slots = 0
    for index, path in enumerate(lightpaths):
        demand, kind = instance.kind(path)
        route, first = [str(node) for node in path["route"]], whole(path["first_slot"], "a first slot")
        width = kind.cells - instance.guard
        require(path.get("width", width) == width, f"lightpath {index} has the wrong width")
        ends = [str(instance.demands[demand][end]) for end in ("from", "to")]
        require(route[:1] + route[-1:] == ends, f"lightpath {index} does not join its demand's ends")
        require(len(set(route)) == len(route), f"lightpath {index} visits a node twice")
        links = path["links"] if "links" in path else [instance.only_link(*ends) for ends in pairwise(route)]
        fibres = path.get("fibres", [0] * (len(route) - 1))
        require(len(links) == len(fibres) == len(route) - 1, f"lightpath {index} lacks a link or fibre for each hop")
        length = 0
        for (start, end), link, fibre in zip(pairwise(route), links, fibres, strict=True):
            reached, lane, mm = instance.hop(link, start)
            require(reached == end, f"link {link} does not lead to {end}")
            runs[lane, whole(fibre, "a fibre", instance.fibres(lane))].append((first, first + kind.cells))
            length += mm
        require(length <= kind.reach, f"lightpath {index} is beyond its reach")
        carried[demand] += kind.rate
        require(kind.mode or carried[demand] == 1, f"demand {demand} has more than one lightpath")
        slots = max(slots, first + width)
    for ((link, _), _), held in runs.items():
        require(all(a[1] <= b[0] for a, b in pairwise(sorted(held))), f"two lightpaths clash on link {link}")
    for demand, rate in enumerate(instance.rates):
        require(carried[demand] >= rate, f"demand {demand} is not served")
    require(slots <= instance.band, "the plan exceeds max_slots")
    return slots


def routes(instance: Instance, source: str, prices: dict[Lane, int], known: Known) -> dict[str, list[tuple[int, int]]]:
    """For each node, the price and mm of ever dearer, shorter routes. Lanes known to be used are paid in advance."""
    found: dict[str, list[tuple[int, int]]] = defaultdict(list)
    queue = [(sum(prices.get(lane, 0) for lane in known.uses), 0, source)]
    while queue:
        paid, length, node = heapq.heappop(queue)
        if not found[node] or length < found[node][-1][1]:
            found[node].append((paid, length))
            for end, lane, mm in instance.leaving[node]:
                if lane not in known.avoids:
                    heapq.heappush(queue, (paid + (0 if lane in known.uses else prices.get(lane, 0)), length + mm, end))
    return found


def cheapest_mix(offers: list[tuple[int, int]], rate: int) -> float:
    """The least price of offers, each a price and a rate, that carry the rate together."""
    queue, least_missing = [(0, rate)], math.inf
    while queue:
        paid, missing = heapq.heappop(queue)
        if missing <= 0:
            return paid
        if missing < least_missing:
            least_missing = missing
            for price, carried in offers:
                heapq.heappush(queue, (paid + price, missing - carried))
    return math.inf


def check_certificate(instance: Instance, bound: int, entries: list[Json]) -> None:
    weights = {instance.lane(entry): whole(entry["weight"], "a weight", 2**64) for entry in entries}
    require(len(weights) == len(entries), "a link has two weights")
    search = cache(lambda source: routes(instance, source, weights, Known()))
    needed = 0
    for demand, rate, kinds in zip(instance.demands, instance.rates, instance.kinds, strict=True):
        found = search(str(demand["from"]))[str(demand["to"])]
        if offers := [(kind.cells, kind.rate) for kind in kinds if found and found[-1][1] <= kind.reach]:
            needed += int(cheapest_mix(offers, rate)) * found[0][0]
    offered = sum(weight * instance.fibres(lane) for lane, weight in weights.items())
    proved = max(0, -(-needed // offered) - instance.guard) if offered else 0
    require(proved >= bound, f"the certificate proves only {proved} slots")


def irreplaceable(kinds: list[Kind]) -> list[Kind]:
    """Leaves out a kind if copies of an earlier one, side by side in its cells, carry as much as far."""
    kept: list[Kind] = []
    for kind in sorted(kinds, key=lambda kind: (kind.cells, -kind.rate, -kind.reach)):
        if not any(one.reach >= kind.reach and kind.cells // one.cells * one.rate >= kind.rate for one in kept):
            kept.append(kind)
    return kept


def answers(instance: Instance, path: Path) -> dict[tuple[int, Kind], list[Known]]:
    """For each demand and kind: what is known of its numbered lightpaths, and last, of all the others."""
    known: dict[tuple[int, Kind], list[Known]] = defaultdict(lambda: [Known()])
    for question, yes in path:
        own, at = known[instance.kind(question)], -1
        if "lightpath" in question:
            at = whole(question["lightpath"], "a lightpath's number", len(own) - 1)
        elif yes:
            own.append(own[-1])
            at = -2
        was = own[at]
        if "link" in question and "starts_below" in question:
            raise ValueError("a question has two conditions")
        if "link" in question:
            lane = {instance.lane(question)}
            own[at] = was._replace(uses=was.uses | lane) if yes else was._replace(avoids=was.avoids | lane)
        else:
            slot = whole(question["starts_below"], "a slot") if "starts_below" in question else 2**32
            own[at] = was._replace(below=min(was.below, slot)) if yes else was._replace(lowest=max(was.lowest, slot))
    return known


def rules_out(instance: Instance, slots: int, entries: list[Json], path: Path) -> bool:
    """Whether the demands must pay more than the cells collect, in every plan of these slots and answers."""
    cells = slots + instance.guard
    runs = [(instance.lane(one), whole(one["first_slot"], "a slot"), whole(one["width"], "a width")) for one in entries]
    top = max((first + width for _, first, width in runs), default=0)  # No higher cell has a weight.
    require(top <= cells, f"a weight goes beyond the {cells} cells of its link")
    rises: dict[Lane, list[int]] = defaultdict(lambda: [0] * (top + 1))
    for (lane, first, width), entry in zip(runs, entries, strict=True):
        rises[lane][first] += whole(entry["weight"], "a weight", 2**64)
        rises[lane][first + width] -= int(entry["weight"])
    below = {lane: [0, *accumulate(accumulate(rise[:top]))] for lane, rise in rises.items()}

    @cache
    def run_prices(length: int, lowest: int, beyond: int) -> list[tuple[int, ...]]:
        """What a run pays on each lane, for each start. One that is nowhere cheaper than another is left out."""
        starts = range(lowest, min(beyond, cells - length + 1, max(lowest, top) + 1))
        kept: list[tuple[int, ...]] = []
        for own in sorted({tuple(b[min(s + length, top)] - b[min(s, top)] for b in below.values()) for s in starts}):
            if not any(all(a <= b for a, b in zip(other, own, strict=True)) for other in kept):
                kept.append(own)
        return kept

    @cache
    def search(source: str, prices: tuple[int, ...], known: Known) -> dict[str, list[tuple[int, int]]]:
        return routes(instance, source, dict(zip(below, prices, strict=True)), known)

    def cheapest(demand: Json, kind: Kind, known: Known) -> int | None:
        every_start = run_prices(kind.cells, known.lowest, known.below)
        found = (search(str(demand["from"]), prices, known)[str(demand["to"])] for prices in every_start)
        return min((paid for labels in found for paid, mm in labels if mm <= kind.reach), default=None)

    known, needed = answers(instance, path), 0
    for index, (demand, missing) in enumerate(zip(instance.demands, instance.rates, strict=True)):
        offers = []
        for kind in irreplaceable(instance.kinds[index]):
            *numbered, others = [cheapest(demand, kind, one) for one in known[index, kind]]
            for price in numbered:
                if price is None:
                    return True
                needed, missing = needed + price, missing - kind.rate
            offers += [] if others is None else [(others, kind.rate)]
        if (rest := cheapest_mix(offers, missing)) == math.inf:
            return True
        needed += int(rest)
    return needed > sum(sums[top] * instance.fibres(lane) for lane, sums in below.items())


def cases(steps: list[Json]) -> Iterator[tuple[list[Json], Path]]:
    """Each set of weights, with the answers that lead to it. A question is followed by its yes, then its no."""
    waiting: list[Path] = [[]]
    for step in steps:
        require(waiting, "a step of the proof belongs to no question")
        path = waiting.pop()
        if "weights" in step:
            yield step["weights"], path
        else:
            require(len(path) < MOST_DEPTH, f"the proof is deeper than the limit of {MOST_DEPTH}")
            waiting += [[*path, (step, False)], [*path, (step, True)]]
    require(not waiting, "the proof ends before every case has its weights")


def check_proof(instance: Instance, bound: int, proof: Json) -> None:
    if ("steps" in proof) == ("weights" in proof):
        raise ValueError("a proof has either weights or steps")
    steps = proof.get("steps", [proof])
    sizes = [len(weights) for weights, _ in cases(steps)]
    require(len(sizes) <= MOST_CASES and sum(sizes) <= MOST_WEIGHTS, "the proof is over the limit of size")
    for index, (weights, path) in enumerate(cases(steps)):
        require(rules_out(instance, max(bound - 1, 0), weights, path), f"case {index} does not prove {bound} slots")


def check(instance: Instance, plan: Json) -> tuple[int, str]:
    """The exit status, and the verdict in words."""
    given = plan.get("bound", {})
    bound = whole(given["slots"], "the bound") if "bound" in plan else None
    if bound is not None and "certificate" in given:
        check_certificate(instance, bound, given["certificate"]["weights"])
    if bound is not None and "proof" in given:
        check_proof(instance, bound, given["proof"])
    proved = bound if "certificate" in given or "proof" in given else None
    if plan.get("status") in ("infeasible", "unknown") and not plan.get("lightpaths"):
        if plan["status"] == "unknown":
            return 1, "the file holds no plan" + ("" if proved is None else f"\nbound: {proved} slots, proved")
        require((proved or 0) > instance.band or rules_out(instance, instance.band, [], []), "infeasible is not proved")
        return 1, "infeasible: it is proved that no plan exists"
    slots = check_lightpaths(instance, plan["lightpaths"])
    require((bound or 0) <= slots, "the bound is above the plan")
    status = "optimal" if bound == slots else "feasible"
    require(plan.get("status", status) == status, f"the status should be {status}")
    require(plan.get("slots", slots) == slots, f"slots should be {slots}")
    modes = [str(path["mode"]) for path in plan["lightpaths"] if path.get("mode")]
    require(+Counter(plan.get("transponders", modes)) == Counter(modes), "the transponders are miscounted")
    figures = {key: sum(instance.modes[mode].get(key, 0) for mode in modes) for key in ("cost", "watts")}
    figures |= {"ghz": slots * instance.slot_ghz} | ({} if bound is None else {"gap": (slots - bound) / max(slots, 1)})
    for key, value in figures.items():
        require(math.isclose(plan.get(key, value), value, rel_tol=1e-6, abs_tol=1e-4), f"{key} should be {value}")
    if proved is None:
        return 0, f"valid: {slots} slots\nbound: NOT checked: there is no certificate or proof"
    return 0, f"valid: {slots} slots\nbound: {proved} slots, proved" + (", so the plan is optimal" * (proved == slots))


def read(name: str) -> Any:
    def without_nulls(pairs: list[tuple[str, Any]]) -> Json:
        if len(dict(pairs)) < len(pairs):
            raise ValueError("a key is given twice")
        return {key: value for key, value in pairs if value is not None}

    with open(name, encoding="utf-8-sig") as file:
        data = json.load(file, object_pairs_hook=without_nulls)
    if data.get("version", 1) != 1:
        raise ValueError("only version 1 is checked here")
    return data


def main(names: list[str]) -> int:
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
    sys.exit(main(sys.argv[1:]))
