"""An OR-Tools CP-SAT baseline for fwdm's benchmark.

Each demand gets its narrowest mix of modes on its shortest route. Each lightpath
is an interval on one of K routes, in the narrowest mode that carries its rate
that far, and no more intervals overlap on a link than it has fibres. The model
has the load of each link as a redundant constraint, orders equal lightpaths, and
starts from a first-fit plan. Its optimum is that of a restricted problem.
"""

import argparse
import json
import math
import time
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from itertools import islice, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
from ortools.sat.python import cp_model

Json = dict[str, Any]
Lane = tuple[str, ...]
# Gb/s and GHz of the default modes.
PAPER_MODES = {"10G": (10, 25), "40G": (40, 50), "100G": (100, 50), "400G": (400, 75), "1T": (1000, 150)}


class Mode(NamedTuple):
    name: str | None
    gbps: float
    cells: int  # Its slots and the guard.
    reach_km: float


class Route(NamedTuple):
    nodes: list[str]
    lanes: list[Lane]
    mode: Mode


@dataclass
class Lightpath:
    demand: int
    routes: list[Route]
    route: int = 0
    first_slot: int = 0

    def end(self) -> int:
        return self.first_slot + self.routes[self.route].mode.cells


def refuse_what_is_not_modelled(instance: Json) -> None:
    links = instance["links"]
    if len({(link["from"], link["to"]) for link in links}) < len(links) or instance.get("max_slots"):
        raise SystemExit("this baseline knows no capped bands or parallel links")


def graph_of(instance: Json) -> Any:
    graph = nx.DiGraph()
    for link in instance["links"]:
        ends = link["from"], link["to"]
        for hop in [ends] if link.get("one_way") else [ends, ends[::-1]]:
            graph.add_edge(*hop, km=link.get("km", 0), fibres=link.get("fibres", 1))
    return graph


def lightpaths_of(instance: Json, graph: Any, k: int) -> list[Lightpath]:
    slot_ghz, guard = instance.get("slot_ghz", 25), instance.get("guard_slots", 0)
    given = instance.get("modes") or [{"name": name, "gbps": r, "ghz": w} for name, (r, w) in PAPER_MODES.items()]
    modes = tuple(
        Mode(mode["name"], mode["gbps"], math.ceil(mode["ghz"] / slot_ghz) + guard, mode.get("reach_km", math.inf))
        for mode in given
    )

    @cache
    def narrowest_mix(rate: float, among: tuple[Mode, ...]) -> list[Mode]:
        if rate <= 0:
            return []
        mixes = ([*narrowest_mix(rate - mode.gbps, among), mode] for mode in among)
        return min(mixes, key=lambda mix: sum(mode.cells for mode in mix))

    @cache
    def routes_of(source: str, target: str, by_km: bool) -> list[tuple[list[str], float]]:
        routes = islice(nx.shortest_simple_paths(graph, source, target, "km" if by_km else None), k)
        return [(route, nx.path_weight(graph, route, "km")) for route in routes]

    lightpaths = []
    for index, demand in enumerate(instance["demands"]):
        own = modes if "gbps" in demand else (Mode(None, 1, demand["slots"] + guard, math.inf),)
        own = tuple(mode._replace(reach_km=min(mode.reach_km, demand.get("max_km") or math.inf)) for mode in own)
        found = routes_of(demand["from"], demand["to"], any(mode.reach_km < math.inf for mode in own))
        for first in narrowest_mix(demand.get("gbps", 1), tuple(mode for mode in own if mode.reach_km >= found[0][1])):
            routes = []
            for nodes, km in found:
                lanes: list[Lane] = [tuple(sorted(hop)) if instance.get("duplex") else hop for hop in pairwise(nodes)]
                if able := [mode for mode in (first, *own) if mode.gbps >= first.gbps and mode.reach_km >= km]:
                    routes.append(Route(nodes, lanes, min(able, key=lambda mode: mode.cells)))
            lightpaths.append(Lightpath(index, routes))
    return sorted(lightpaths, key=lambda path: (-path.routes[0].mode.cells * len(path.routes[0].lanes), path.demand))


def first_fit(lightpaths: list[Lightpath], graph: Any) -> None:
    # For each lane, the cells that more than 0, 1, ... lightpaths hold.
    taken: dict[Lane, list[int]] = {(a, b): [0] * fibres for a, b, fibres in graph.edges(data="fibres")}
    for path in lightpaths:
        options = []
        for index, route in enumerate(path.routes):
            blocked, slot = 0, 0
            for lane in route.lanes:
                blocked |= taken[lane][-1]
            while blocked >> slot & (1 << route.mode.cells) - 1:
                slot += 1
            options.append((slot + route.mode.cells, index, slot))
        end, path.route, path.first_slot = min(options)
        for lane in path.routes[path.route].lanes:
            run = (1 << end) - (1 << path.first_slot)
            for level, held in enumerate(taken[lane]):
                taken[lane][level], run = held | run, held & run


class Problem(cp_model.CpSolverSolutionCallback):  # type: ignore[misc, unused-ignore]
    def __init__(self, lightpaths: list[Lightpath], graph: Any, guard: int, started: float) -> None:
        super().__init__()
        self.lightpaths, self.guard, self.started = lightpaths, guard, started
        band = max(path.end() for path in lightpaths)
        self.progress: list[Json] = [{"seconds": time.monotonic() - started, "best": band - guard}]
        self.model = model = cp_model.CpModel()
        cells = model.new_int_var(0, band, "")
        model.add_hint(cells, band)
        self.starts = [model.new_int_var(0, band - min(r.mode.cells for r in path.routes), "") for path in lightpaths]
        self.choices = [[model.new_bool_var("") for _ in path.routes] for path in lightpaths]
        intervals, loads = defaultdict(list), defaultdict(list)
        for path, start, choices in zip(lightpaths, self.starts, self.choices, strict=True):
            model.add_exactly_one(choices)
            model.add_hint(start, path.first_slot)
            widths = [route.mode.cells * chosen for route, chosen in zip(path.routes, choices, strict=True)]
            model.add(start + sum(widths) <= cells)
            for index, (route, chosen) in enumerate(zip(path.routes, choices, strict=True)):
                model.add_hint(chosen, index == path.route)
                interval = model.new_optional_fixed_size_interval_var(start, route.mode.cells, chosen, "")
                for lane in route.lanes:
                    intervals[lane].append(interval)
                    loads[lane].append(widths[index])
        for lane, on_lane in intervals.items():
            if (fibres := graph.edges[lane]["fibres"]) == 1:
                model.add_no_overlap(on_lane)
            else:
                model.add_cumulative(on_lane, [1] * len(on_lane), fibres)
            model.add(sum(loads[lane]) <= fibres * cells)
        for (one, lower), (other, upper) in pairwise(zip(lightpaths, self.starts, strict=True)):
            if (one.demand, one.routes) == (other.demand, other.routes) and one.first_slot <= other.first_slot:
                model.add(lower <= upper)
        model.minimize(cells - guard)

    def on_solution_callback(self) -> None:
        for path, start, choices in zip(self.lightpaths, self.starts, self.choices, strict=True):
            path.first_slot = self.value(start)
            path.route = [self.value(chosen) for chosen in choices].index(1)
        slots = max(path.end() for path in self.lightpaths) - self.guard
        if slots < self.progress[-1]["best"]:
            self.progress.append({"seconds": time.monotonic() - self.started, "best": slots})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", type=Path)
    parser.add_argument("plan", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("-k", type=int, default=5)
    args = parser.parse_args()
    instance = json.loads(args.instance.read_text(encoding="utf-8"))
    refuse_what_is_not_modelled(instance)

    # Python's share of the work is not held against the solver: its limit starts with the solve.
    started = time.monotonic()
    graph = graph_of(instance)
    lightpaths = lightpaths_of(instance, graph, args.k)
    first_fit(lightpaths, graph)
    problem = Problem(lightpaths, graph, instance.get("guard_slots", 0), started)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = args.seconds
    solver.parameters.num_workers = args.threads
    solver.parameters.random_seed = args.seed
    optimal = solver.solve(problem.model, problem) == cp_model.OPTIMAL
    plan = {
        "lightpaths": [
            {"demand": path.demand, "route": route.nodes, "first_slot": path.first_slot}
            | ({"mode": route.mode.name} if route.mode.name else {})
            for path in lightpaths
            for route in [path.routes[path.route]]
        ],
        "stop": "finished" if optimal else "time-limit",
        "model": {"status": "optimal" if optimal else "feasible", "bound": solver.best_objective_bound},
        "run": {"progress": problem.progress},
    }
    args.plan.write_text(json.dumps(plan), encoding="utf-8")


if __name__ == "__main__":
    main()
