"""RMSA by first fit over each demand's listed routes, or else on its shortest. Usage: rmsa.py INSTANCE PLAN"""

import heapq
import json
import math
import sys
from itertools import count, pairwise
from pathlib import Path

instance = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
lengths = {(link["from"], link["to"]): link["km"] for link in instance["links"]}
lengths |= {(link["to"], link["from"]): link["km"] for link in instance["links"] if not link.get("one_way")}
used: dict[tuple[str, str], set[int]] = {hop: set() for hop in lengths}


def shortest(source: str, target: str) -> list[str]:
    queue, settled = [(0.0, [source])], set()
    while True:
        km, route = heapq.heappop(queue)
        if route[-1] == target:
            return route
        settled.add(route[-1])
        for (start, end), length in lengths.items():
            if start == route[-1] and end not in settled:
                heapq.heappush(queue, (km + length, [*route, end]))


def hops(route: list[str]) -> list[tuple[str, str]]:
    return [*pairwise(route), *(pairwise(route[::-1]) if instance.get("duplex") else [])]


def first_fit(gbps: float, route: list[str]) -> tuple[range, str, list[str]]:
    """The lowest free slots, with the guard, for the best modulation within reach; its name; and the route."""
    km = sum(lengths[hop] for hop in pairwise(route))
    within_reach = [one for one in instance["modulations"] if km <= one.get("reach_km", math.inf)]
    modulation = max(within_reach, key=lambda one: one["gbps_per_slot"])
    cells = math.ceil(gbps / modulation["gbps_per_slot"]) + instance.get("guard_slots", 0)
    busy = set().union(*(used[hop] for hop in hops(route)))
    runs = (range(first, first + cells) for first in count())
    return next(run for run in runs if busy.isdisjoint(run)), modulation["name"], route


lightpaths = []
for index, demand in sorted(enumerate(instance["demands"]), key=lambda entry: -entry[1]["gbps"]):
    routes = [entry["route"] for entry in demand.get("routes", [])] or [shortest(demand["from"], demand["to"])]
    run, mode, route = min((first_fit(demand["gbps"], route) for route in routes), key=lambda fit: fit[0].stop)
    for hop in hops(route):
        used[hop].update(run)
    lightpaths.append({"demand": index, "mode": mode, "route": route, "first_slot": run.start})

Path(sys.argv[2]).write_text(json.dumps({"lightpaths": lightpaths}), encoding="utf-8")
