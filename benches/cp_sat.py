"""An OR-Tools CP-SAT baseline for fwdm's benchmark.

Each demand gets its narrowest mix of modes on its shortest route, or one lightpath
where it may not be split. Each lightpath is an interval on one of K routes, in the
narrowest mode or modulation that carries its rate that far. No more intervals overlap
on a link than it has fibres, and none overlaps a reserved range. With modulations or
protection there are K routes by km and K by hops. A protected lightpath and its backup
take two disjoint routes, from among those, the shortest mate of each, and the shortest
disjoint pair. Under the objective traffic a demand may be blocked, and max-RWA has a
variable for each pair of nodes, route and wavelength instead of intervals.
Under a priced objective the mix is the cheapest, and the routes are K by km and K by hops.
The search starts from a first-fit plan. Its optimum is that of a restricted problem.
"""

import argparse
import json
import time
from pathlib import Path

from baseline.candidates import Plan, Problem
from baseline.first_fit import first_fit
from baseline.intervals import Intervals
from baseline.network import Json, refuse_what_is_not_modelled
from baseline.wavelengths import Wavelengths, is_max_rwa
from ortools.sat.python import cp_model


class Search(cp_model.CpSolverSolutionCallback):  # type: ignore[misc, unused-ignore]
    def __init__(self, problem: Problem, started: float) -> None:
        super().__init__()
        self.problem, self.started = problem, started
        self.best: Plan | None = None
        self.progress: list[Json] = []
        start = first_fit(problem)
        if problem.slots(start) + problem.network.guard <= problem.network.band:
            self.offer(start)
        self.formulation = Wavelengths(problem, start) if is_max_rwa(problem) else Intervals(problem, start)

    def offer(self, plan: Plan) -> None:
        problem = self.problem
        key, value, sign = (
            ("carried", problem.carried(plan), -1) if problem.is_traffic else ("best", problem.slots(plan), 1)
        )
        key, value = ("value", problem.value(plan)) if problem.is_priced else (key, value)
        if self.best is None or sign * value < sign * self.progress[-1][key]:
            self.best = plan
            self.progress.append({"seconds": time.monotonic() - self.started, key: value})

    def on_solution_callback(self) -> None:
        self.offer(self.formulation.plan(self.value))


def solve(instance: Json, k: int, solver: cp_model.CpSolver) -> Json:
    # Python's share of the work is not held against the solver: its limit starts with the solve.
    started = time.monotonic()
    problem = Problem(instance, k)
    if problem.lacks_routes:
        return {"status": "unknown", "stop": "finished"}
    search = Search(problem, started)
    status = solver.solve(search.formulation.model, search)
    if status == cp_model.MODEL_INVALID or status == cp_model.INFEASIBLE and search.best is not None:
        raise SystemExit(f"the model is wrong: {solver.status_name(status)} {search.formulation.model.validate()}")
    stop = "finished" if status in (cp_model.OPTIMAL, cp_model.INFEASIBLE) else "time-limit"
    if search.best is None:
        return {"status": "unknown", "stop": stop}
    # Stopped before its first solution, CP-SAT may give 0 as its bound, which is no upper one.
    bound = sum(problem.values) if problem.is_traffic and status == cp_model.UNKNOWN else solver.best_objective_bound
    return {
        "lightpaths": problem.lightpaths(search.best),
        "stop": stop,
        "model": {"status": "optimal" if status == cp_model.OPTIMAL else "feasible", "bound": bound},
        "run": {"progress": search.progress},
    }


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
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = args.seconds
    solver.parameters.num_workers = args.threads
    solver.parameters.random_seed = args.seed
    args.plan.write_text(json.dumps(solve(instance, args.k, solver)), encoding="utf-8")


if __name__ == "__main__":
    main()
