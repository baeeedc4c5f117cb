"""The model for max-RWA. It counts the copies of a demand on each route and wavelength, so that they have no order."""

from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import product
from typing import Any

from ortools.sat.python import cp_model

from .candidates import Lightpath, Plan, Problem
from .network import cells


def is_max_rwa(problem: Problem) -> bool:
    """Whether the objective is traffic, and each demand is one lightpath of one cell."""
    needs = problem.needs
    is_single = len({need.demand for need in needs}) == len(needs) and all(len(n.options[0]) == 1 for n in needs)
    return problem.is_traffic and is_single and all(route.mode.cells == 1 for need in needs for route in need.routes)


class Wavelengths:
    def __init__(self, problem: Problem, start: Plan) -> None:
        network, self.model, self.needs = problem.network, cp_model.CpModel(), len(problem.needs)
        copies = defaultdict(list)
        for index, need in enumerate(problem.needs):
            copies[need.routes, problem.values[need.demand]].append(index)
        self.groups: list[tuple[list[int], dict[Lightpath, Any]]] = []
        on_cell, carried = defaultdict(list), []
        for (routes, value), own in copies.items():
            hints, counts = Counter(path for index in own for path in start[index]), {}
            for route, slot in product(routes, range(int(network.band))):
                if not any(network.reserved[lane] & cells(slot, 1) for lane in route.lanes):
                    path, most = Lightpath(route, slot), min(network.fibres[lane] for lane in route.lanes)
                    counts[path] = self.model.new_int_var(0, most, "")
                    self.model.add_hint(counts[path], hints[path])
                    for lane in route.lanes:
                        on_cell[lane, slot].append(counts[path])
            self.model.add(sum(counts.values()) <= len(own))
            carried.append(value * sum(counts.values()))
            self.groups.append((own, counts))
        for (lane, _), held in on_cell.items():
            self.model.add(sum(held) <= network.fibres[lane])
        self.model.maximize(sum(carried))

    def plan(self, value: Callable[[Any], int]) -> Plan:
        plan: Plan = [[] for _ in range(self.needs)]
        for own, counts in self.groups:
            paths = (path for path, count in counts.items() for _ in range(value(count)))
            for index, path in zip(own, paths, strict=False):
                plan[index] = [path]
        return plan
