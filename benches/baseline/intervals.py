"""The general model: each lightpath is an interval on one of its routes."""

import re
from collections import defaultdict
from collections.abc import Callable
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from .candidates import Lightpath, Need, Plan, Problem, Route
from .network import Lane


class Variables(NamedTuple):
    """Those of one lightpath."""

    start: Any
    chosen: dict[Route, Any]


class Intervals:
    def __init__(self, problem: Problem, start: Plan) -> None:
        self.network, self.model = network, model = problem.network, cp_model.CpModel()
        used = problem.slots(start) + network.guard
        fills_band = problem.is_traffic or problem.is_priced
        self.band = int(network.band if fills_band else min(network.band, used))
        self.is_hinted = used <= self.band
        self.cells = self.band if fills_band else self.hinted(model.new_int_var(0, self.band, ""), used)
        self.intervals: dict[Lane, list[Any]] = defaultdict(list)
        self.loads: dict[Lane, list[Any]] = defaultdict(list)
        served = {need.demand: bool(paths) for need, paths in zip(problem.needs, start, strict=True)}
        carried = {
            d: self.hinted(model.new_bool_var(""), is_served) for d, is_served in served.items() if problem.is_traffic
        }
        needs = list(zip(problem.needs, start, strict=True))
        self.variables = [self.add_need(need, paths, carried.get(need.demand, 1)) for need, paths in needs]
        for lane in self.intervals:
            self.add_lane(lane)
        # Equal needs are interchangeable, so they keep the order that they start in.
        for ((one, below), lower), ((other, above), upper) in pairwise(zip(needs, self.variables, strict=True)):
            if one == other and (not below or below[0].first_slot <= above[0].first_slot):
                model.add(lower[0].start <= upper[0].start)
        if problem.is_traffic:
            model.maximize(sum(problem.values[demand] * is_carried for demand, is_carried in carried.items()))
        elif problem.is_priced:
            all_chosen = (one for own in self.variables for _, chosen in own for one in chosen.items())
            model.minimize(sum(problem.price(route) * is_chosen for route, is_chosen in all_chosen))
        else:
            model.minimize(self.cells - network.guard)

    def hinted(self, variable: Any, value: int) -> Any:
        if self.is_hinted:
            self.model.add_hint(variable, value)
        return variable

    def add_need(self, need: Need, paths: list[Lightpath], is_carried: Any) -> list[Variables]:
        own = [
            self.add_lightpath(
                [need.routes[at] for at in sorted(set(side))], paths[index] if paths else None, is_carried
            )
            for index, side in enumerate(zip(*need.options, strict=True))
        ]
        if len(own) == 2:
            pairs = [[need.routes[index] for index in option] for option in need.options]
            for side in 0, 1:
                for route, chosen in own[side].chosen.items():
                    mates = [own[1 - side].chosen[pair[1 - side]] for pair in pairs if pair[side] == route]
                    self.model.add_bool_or([~chosen, *mates])
        return own

    def add_lightpath(self, routes: list[Route], hint: Lightpath | None, is_carried: Any) -> Variables:
        model, highest = self.model, max(0, self.band - min(route.mode.cells for route in routes))
        start = self.hinted(model.new_int_var(0, highest, ""), hint.first_slot if hint else 0)
        chosen = {route: self.hinted(model.new_bool_var(""), bool(hint and hint.route == route)) for route in routes}
        model.add(sum(chosen.values()) == is_carried)
        model.add(start + sum(route.mode.cells * chosen[route] for route in routes) <= self.cells)
        for route in routes:
            interval = model.new_optional_fixed_size_interval_var(start, route.mode.cells, chosen[route], "")
            for lane in route.lanes:
                self.intervals[lane].append(interval)
                self.loads[lane].append(route.mode.cells * chosen[route])
        return Variables(start, chosen)

    def add_lane(self, lane: Lane) -> None:
        """No more intervals overlap than there are fibres. The load is a redundant constraint."""
        model, fibres, own = self.model, self.network.fibres[lane], self.intervals[lane]
        bits = f"{self.network.reserved[lane]:0{self.band}b}"[::-1][: self.band]
        reserved = [model.new_fixed_size_interval_var(run.start(), len(run[0]), "") for run in re.finditer("1+", bits)]
        if fibres == 1:
            model.add_no_overlap(own + reserved)
        else:
            model.add_cumulative(own + reserved, [1] * len(own) + [fibres] * len(reserved), fibres)
        free = self.cells
        if reserved:
            free_below = list(accumulate((bit == "0" for bit in bits), initial=0))
            free = self.hinted(model.new_int_var(0, free_below[-1], ""), free_below[-1])
            model.add_element(self.cells, free_below, free)
        model.add(sum(self.loads[lane]) <= fibres * free)

    def plan(self, value: Callable[[Any], int]) -> Plan:
        return [
            [Lightpath(route, value(start)) for start, chosen in own for route in chosen if value(chosen[route])]
            for own in self.variables
        ]
