"""Prints the tables of docs/benchmarks.md from a study's results.csv. Usage: tables.py DIR"""

import csv
import json
import math
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import mean, median

Run = dict[str, str]
Line = list[object]

# The heading of the list's `published`; docs/benchmarks.md names the tables.
PUBLISHED = "three tables, to 2022"
HEURISTICS = ["sp", "kpaths", "greedy"]
# The sets whose every instance gets a row.
BEST = ("best_slots", "best_carried", "best_value")
BY_INSTANCE = ("priced", "flexoptim-priced", "variants", "rules", "max-rwa")
NO_PLAN = "no plan"


def grouped(runs: Iterable[Run], column: str) -> dict[str, list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[run[column]].append(run)
    return groups


def numbers(runs: Iterable[Run], column: str) -> list[float]:
    return [float(run[column]) for run in runs if run[column]]


def figure(number: float) -> str:
    return f"{number:.12g}"


def span(values: Iterable[float]) -> str:
    if not (ordered := sorted(values)):
        return NO_PLAN
    return " to ".join(dict.fromkeys([figure(ordered[0]), figure(ordered[-1])]))


def proved(runs: Iterable[Run]) -> list[Run]:
    return [run for run in runs if run["status"] in ("optimal", "infeasible")]


def has_plan(run: Run) -> bool:
    return run["status"] in ("optimal", "feasible")


def is_traffic(run: Run) -> bool:
    return run.get("objective") == "traffic"


def value(run: Run) -> str:
    if has_plan(run):
        return run.get("value") or run["carried" if is_traffic(run) else "slots"]
    return "infeasible" if run["status"] == "infeasible" else NO_PLAN


def loss(run: Run, text: str) -> float:
    """A value of the run's objective, signed so that less is better."""
    if text in ("infeasible", NO_PLAN):
        return math.inf
    return -float(text) if is_traffic(run) else float(text)


def excess(run: Run, column: str) -> float:
    """How much worse its plan is than a reference value, which may have only two decimals."""
    own, other = loss(run, value(run)), loss(run, run.get(column) or value(run))
    return 0 if own == other or abs(own - other) < 0.01 else own - other


def is_worse(run: Run, column: str) -> bool:
    return excess(run, column) > 0


def is_better(run: Run, column: str) -> bool:
    return excess(run, column) < 0


def by_seed(runs: list[Run]) -> str:
    return " ".join(f"**{value(run)}**" if proved([run]) else value(run) for run in runs)


def widest_gap(runs: list[Run]) -> str:
    if any(value(run) == NO_PLAN for run in runs):
        return NO_PLAN
    return f"{max(numbers(runs, 'gap_percent'), default=0):.1f}%"


def sets(auto: list[Run]) -> Iterator[Line]:
    """Under traffic too, "above `best`" counts the worse plans, and "below" the better ones."""
    yield [
        "set",
        "instances",
        "proved",
        "on a solver's word",
        "median time to a proof",
        "slowest proof",
        "widest gap",
        "above `best`",
        "below `best`",
    ]
    for name, runs in grouped(auto, "set").items():
        seeds, times = grouped(runs, "seed").values(), numbers(proved(runs), "seconds")
        yield [
            f"`{name}`",
            len(grouped(runs, "instance")),
            span(len(proved(seed)) for seed in seeds),
            span(sum(run["certified"] != "true" for run in proved(seed)) for seed in seeds),
            f"{median(times):.3f} s" if times else "-",
            f"{max(times):.2f} s" if times else "-",
            widest_gap(runs),
            span(sum(is_worse(run, "ref_best") for run in seed) for seed in seeds),
            span(sum(is_better(run, "ref_best") for run in seed) for seed in seeds),
        ]


def notable(auto: list[Run], unit: str) -> Iterator[Line]:
    """The instances that some seed leaves open, or solves differently from the reference."""
    yield ["instance", PUBLISHED, "`best`", "bound", f"{unit} by seed", "seed of the quickest best", "found after"]
    # The generated sets name their instances alike.
    named = (
        {**run, "name": run["instance"] if run.get("ref_best") else f"{run['set']}: {run['instance']}"} for run in auto
    )
    for name, runs in grouped(named, "name").items():
        differs = (test(r, c) for r in runs for c in ("ref_best", "ref_published") for test in (is_worse, is_better))
        if len(proved(runs)) < len(runs) or any(differs):
            best = min(runs, key=lambda run: (loss(run, value(run)), float(run["best_plan_seconds"] or math.inf)))
            references = [best.get(column) or "-" for column in ("ref_published", "ref_best", "best_bound")]
            found = [best["seed"], f"{float(best['best_plan_seconds']):.2f} s"] if has_plan(best) else ["-", "-"]
            yield [f"`{name}`", *references, by_seed(runs), *found]


def by_instance(runs: list[Run], unit: str) -> Iterator[Line]:
    """Every solver on every instance of a set."""
    others = [*HEURISTICS, "cp-sat"]
    headings = [*(f"`{solver}`" for solver in HEURISTICS), "CP-SAT"]
    yield ["instance", f"{unit} by seed", "bound", "widest gap", "median time to a proof", *headings]
    for name, of_instance in sorted(grouped(runs, "instance").items()):
        by_solver = grouped(of_instance, "solver")
        auto = by_solver["auto"]
        times = numbers(proved(auto), "seconds")
        ours = [
            by_seed(auto),
            auto[0]["best_bound"] or "-",
            widest_gap(auto),
            f"{median(times):.2f} s" if times else "-",
        ]
        yield [f"`{name}`", *ours, *(" ".join(map(value, by_solver[solver])) or "-" for solver in others)]


def heuristics(runs: list[Run]) -> Iterator[Line]:
    """The mean distance from the reference, and how many instances that have a plan got none."""

    def distance(own: list[Run]) -> str:
        excesses, missed = numbers(own, "excess_percent"), [run for run in own if not has_plan(run)]
        count = len(grouped((run for run in missed if any(map(run.get, BEST))), "instance"))
        return (f"{mean(excesses):.1f}%" if excesses else "-") + (f", {NO_PLAN} for {count}" if count else "")

    solvers = [*HEURISTICS, "auto"]
    yield ["set", *(f"`{solver}`" for solver in solvers)]
    for name, of_set in grouped(runs, "set").items():
        by_solver = grouped(of_set, "solver")
        if all(solver in by_solver for solver in solvers):
            yield [f"`{name}`", *(distance(by_solver[solver]) for solver in solvers)]


def cp_sat(runs: list[Run], folder: Path) -> Iterator[Line]:
    def seconds_to(target: str, run: Run) -> float:
        if not has_plan(run):
            return math.inf
        progress = json.loads((folder / run["plan"]).read_text(encoding="utf-8"))["run"]["progress"]
        key = "carried" if is_traffic(run) else "value" if run.get("value") else "best"
        plans = (moment for moment in progress if moment.get(key) is not None)
        return float(
            min((m["seconds"] for m in plans if loss(run, str(m[key])) <= loss(run, target)), default=math.inf)
        )

    yield ["instance", "demands", "CP-SAT", "found after", "`auto`", "CP-SAT's value after", "sooner by"]
    for name, of_instance in grouped(runs, "instance").items():
        by_solver = grouped(of_instance, "solver")
        for theirs in by_solver.get("cp-sat", []):
            target, ours = value(theirs), by_solver["auto"]
            their_time, our_time = seconds_to(target, theirs), median(seconds_to(target, run) for run in ours)
            found = f"{their_time:.2f} s" if has_plan(theirs) else "-"
            race = (
                [f"{1000 * our_time:.1f} ms", f"{their_time / our_time:,.0f}"]
                if our_time < math.inf
                else ["never", "-"]
            )
            values = span(float(value(run)) for run in ours if has_plan(run))
            label = f"`{name}`" + (", carried" if is_traffic(theirs) else "")
            yield [label, theirs["demands"], target, found, values, *(race if has_plan(theirs) else ["-", "-"])]


def scale(runs: list[Run]) -> Iterator[Line]:
    yield ["demands", "lightpaths", "first plan", "slots", "bound", "gap", "whole command", "peak memory"]
    for run in runs:
        first, whole, gap = (float(run[column]) for column in ("first_plan_seconds", "seconds", "gap_percent"))
        counts = [run["demands"], run["lightpaths"], f"{first:.2f} s", run["slots"], run["bound"]]
        yield [*counts, f"{gap:.1f}%", f"{whole:.1f} s", f"{float(run['peak_mb']):.0f} MB"]


def absent_sets(runs: list[Run]) -> list[str]:
    """The sets of other people's instances that have no run."""
    with Path(__file__).with_name("reference.tsv").open(encoding="utf-8", newline="") as file:
        listed = grouped(csv.DictReader(file, delimiter="\t"), "set")
    return [name for name in [*listed, "max-rwa"] if name not in grouped(runs, "set")]


def show(table: Iterator[Line]) -> None:
    header, *lines = table
    if lines:
        rule: Line = ["---", *["--:"] * (len(header) - 1)]
        for line in [header, rule, *lines]:
            print("|", " | ".join(map(str, line)), "|")
        print()


def main() -> None:
    folder = Path(sys.argv[1])
    with (folder / "results.csv").open(encoding="utf-8", newline="") as file:
        runs = list(csv.DictReader(file))
    # A heuristic may end without a plan, and the tables say so.
    broken = (run for run in runs if value(run) == NO_PLAN and run["status"] != "unknown")
    if failed := [f"{run['solver']} on {run['instance']}: {run['status']}" for run in broken]:
        raise SystemExit("these runs failed:\n" + "\n".join(failed))
    by_set = grouped(runs, "set")
    auto = [run for run in runs if run["solver"] == "auto" and run["set"] != "scale"]
    in_slots = [run for run in auto if run["set"] not in BY_INSTANCE and not is_traffic(run)]
    in_traffic = [run for run in auto if run["set"] not in BY_INSTANCE and is_traffic(run)]
    for table in (
        sets(auto),
        notable(in_slots, "slots"),
        notable(in_traffic, "carried"),
        heuristics(runs),
        cp_sat(runs, folder),
    ):
        show(table)
    show(by_instance(by_set["variants"], "slots, or Gb/s carried,"))
    show(by_instance(by_set["rules"], "slots"))
    show(by_instance(by_set["priced"] + by_set["flexoptim-priced"], "value"))
    show(by_instance(by_set["max-rwa"], "lightpaths carried"))
    show(scale(by_set["scale"]))
    if absent := absent_sets(runs):
        print(f"Not run: {', '.join(absent)}. These sets are other people's data; see docs/benchmarks.md.")


if __name__ == "__main__":
    main()
