"""The plan that CP-SAT starts from."""

from collections import defaultdict

from .candidates import Lightpath, Need, Plan, Problem, Route, area
from .network import Lane, cells

# For each lane, the cells that more than 0, 1, ... of its fibres hold.
Taken = dict[Lane, list[int]]


def lowest(route: Route, taken: Taken) -> Lightpath:
    blocked, slot = 0, 0
    for lane in route.lanes:
        blocked |= taken[lane][-1]
    while blocked & cells(slot, route.mode.cells):
        slot += 1
    return Lightpath(route, slot)


def end(paths: list[Lightpath]) -> int:
    return max(path.end() for path in paths)


def options(need: Need, taken: Taken) -> list[list[Lightpath]]:
    paths = [lowest(route, taken) for route in need.routes]
    return [[paths[index] for index in option] for option in need.options]


def hold(paths: list[Lightpath], taken: Taken) -> None:
    for route, slot in paths:
        for lane in route.lanes:
            run, levels = cells(slot, route.mode.cells), []
            for held in taken[lane]:
                levels.append(held | run)
                run &= held
            taken[lane] = levels


def fewest_slots(problem: Problem, taken: Taken) -> Plan:
    """Each need takes the option that ends lowest, which may lie beyond the band."""
    plan = []
    for need in problem.needs:
        plan.append(min(options(need, taken), key=lambda paths: (end(paths), sum(path.end() for path in paths))))
        hold(plan[-1], taken)
    return plan


def most_traffic(problem: Problem, taken: Taken) -> Plan:
    """The demands that are worth most for their cells come first, on the smallest option that fits."""

    def size(paths: list[Lightpath]) -> tuple[int, int]:
        return sum(route.mode.cells * len(route.lanes) for route, _ in paths), end(paths)

    by_demand = defaultdict(list)
    for index, need in enumerate(problem.needs):
        by_demand[need.demand].append(index)
    plan: Plan = [[] for _ in problem.needs]
    for demand in sorted(
        by_demand, key=lambda d: sum(area(problem.needs[i]) for i in by_demand[d]) / problem.values[d]
    ):
        trial, placed = taken.copy(), {}
        for index in by_demand[demand]:
            fitting = [paths for paths in options(problem.needs[index], trial) if end(paths) <= problem.network.band]
            if not fitting:
                break
            placed[index] = min(fitting, key=size)
            hold(placed[index], trial)
        else:
            taken = trial
            for index, paths in placed.items():
                plan[index] = paths
    return plan


def first_fit(problem: Problem) -> Plan:
    taken = {lane: [problem.network.reserved[lane]] * fibres for lane, fibres in problem.network.fibres.items()}
    return most_traffic(problem, taken) if problem.is_traffic else fewest_slots(problem, taken)
