"""RMSA by shortest route, best modulation within reach, and first fit. Usage: rmsa.py INSTANCE PLAN"""

import heapq
import json
import math
import sys
from itertools import count, pairwise
from pathlib import Path

instance = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
arcs = [(link["from"], link["to"], link["km"]) for link in instance["links"]]
arcs += [(link["to"], link["from"], link["km"]) for link in instance["links"] if not link.get("one_way")]
used: dict[tuple[str, str], set[int]] = {(start, end): set() for start, end, _ in arcs}


def shortest(source: str, target: str) -> tuple[float, list[str]]:
    queue, settled = [(0.0, [source])], set()
    while True:
        km, route = heapq.heappop(queue)
        if route[-1] == target:
            return km, route
        settled.add(route[-1])
        for start, end, length in arcs:
            if start == route[-1] and end not in settled:
                heapq.heappush(queue, (km + length, [*route, end]))


lightpaths = []
for index, demand in sorted(enumerate(instance["demands"]), key=lambda entry: -entry[1]["gbps"]):
    km, route = shortest(demand["from"], demand["to"])
    within_reach = [one for one in instance["modulations"] if km <= one.get("reach_km", math.inf)]
    modulation = max(within_reach, key=lambda one: one["gbps_per_slot"])
    cells = math.ceil(demand["gbps"] / modulation["gbps_per_slot"]) + instance.get("guard_slots", 0)
    hops = [*pairwise(route), *(pairwise(route[::-1]) if instance.get("duplex") else [])]
    busy = set().union(*(used[hop] for hop in hops))
    first = next(slot for slot in count() if busy.isdisjoint(range(slot, slot + cells)))
    for hop in hops:
        used[hop].update(range(first, first + cells))
    lightpaths.append({"demand": index, "mode": modulation["name"], "route": route, "first_slot": first})

Path(sys.argv[2]).write_text(json.dumps({"lightpaths": lightpaths}), encoding="utf-8")
