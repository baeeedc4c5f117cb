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

HEURISTICS = ["sp", "kpaths", "greedy"]
BEST = ("best_slots", "best_carried", "best_value")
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


def by_seed(runs: list[Run]) -> str:
    return " ".join(f"**{value(run)}**" if proved([run]) else value(run) for run in runs)


def widest_gap(runs: list[Run]) -> str:
    if any(value(run) == NO_PLAN for run in runs):
        return NO_PLAN
    gap = max(numbers(runs, "gap_percent"), default=0)
    return "< 0.1%" if 0 < gap < 0.05 else f"{gap:.1f}%"


def mean_gap(runs: list[Run]) -> str:
    """It also says how many instances that have a plan got none."""
    gaps, missed = numbers(runs, "gap_percent"), [run for run in runs if not has_plan(run)]
    count = len(grouped((run for run in missed if any(map(run.get, BEST))), "instance"))
    return (f"{mean(gaps):.0f}%" if gaps else "-") + (f" ({count} without a plan)" if count else "")


def sets(runs: list[Run]) -> Iterator[Line]:
    times_of_proofs = ["median time to a proof", "slowest proof"]
    yield ["set", "instances", "proved", "on a solver's word", *times_of_proofs, "widest gap", "the paper's best"]
    for name, of_set in grouped(runs, "set").items():
        by_solver = grouped(of_set, "solver")
        auto, others = by_solver["auto"], [by_solver[solver] for solver in HEURISTICS if solver in by_solver]
        seeds, times = grouped(auto, "seed").values(), numbers(proved(auto), "seconds")
        ranked = sorted(others, key=lambda own: (-sum(map(has_plan, own)), mean(numbers(own, "gap_percent") or [0])))
        yield [
            f"`{name}`",
            len(grouped(auto, "instance")),
            span(len(proved(seed)) for seed in seeds),
            span(sum(run["certified"] != "true" for run in proved(seed)) for seed in seeds),
            f"{median(times):.2f} s" if times else "-",
            f"{max(times):.1f} s" if times else "-",
            widest_gap(auto),
            mean_gap(ranked[0]) if ranked else "-",
        ]


def open_instances(auto: list[Run]) -> Iterator[Line]:
    """The instances that some seed leaves open."""
    yield ["instance", "plans by seed", "bound", "widest gap"]
    # The generated sets name their instances alike.
    named = (
        {**run, "name": f"{run['set']}: {run['instance']}" if run["instance_seed"] else run["instance"]} for run in auto
    )
    for name, runs in grouped(named, "name").items():
        if len(proved(runs)) < len(runs):
            yield [f"`{name}`", by_seed(runs), runs[0]["best_bound"] or "-", widest_gap(runs)]


def published(auto: list[Run]) -> Iterator[Line]:
    """How many instances every seed solves better than the list's `published`, or some seed worse."""
    yield ["set", "with a published value", "better", "of those, proved optimal", "worse"]
    for name, of_set in grouped((run for run in auto if run.get("ref_published")), "set").items():
        better, worse = [], 0
        for runs in grouped(of_set, "instance").values():
            # A published value may have only two decimals.
            excess = max(loss(run, value(run)) - loss(run, run["ref_published"]) for run in runs)
            better += [runs] if excess <= -0.01 else []
            worse += excess >= 0.01
        optimal = sum(len(proved(runs)) == len(runs) for runs in better)
        yield [f"`{name}`", len(grouped(of_set, "instance")), len(better), optimal, worse]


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

    yield ["set", "instances", "`auto` is better", "worse", "CP-SAT's mean gap", "times sooner, median", "at least"]
    for name, of_set in grouped(runs, "set").items():
        theirs = [run for run in of_set if run["solver"] == "cp-sat"]
        ours = grouped((run for run in of_set if run["solver"] == "auto"), "instance")
        leads, ratios = [], []
        for run in theirs:
            target, own = value(run), ours[run["instance"]]
            leads.append(min(loss(run, target) - loss(one, value(one)) for one in own))
            if has_plan(run):
                ratios.append(seconds_to(target, run) / median(seconds_to(target, one) for one in own))
        if ratios:
            counts = [len(theirs), sum(lead > 0 for lead in leads), sum(lead < 0 for lead in leads)]
            yield [f"`{name}`", *counts, mean_gap(theirs), f"{median(ratios):,.0f}", f"{min(ratios):,.0f}"]


def scale(runs: list[Run]) -> Iterator[Line]:
    yield ["demands", "network", "first plan", "slots", "bound", "gap", "last gain", "whole command", "peak memory"]
    for run in runs:
        first, last, whole = (float(run[key]) for key in ("first_plan_seconds", "best_plan_seconds", "seconds"))
        demands = f"{int(run['demands']):,}" + ", protected" * ("protected" in run["set"])
        result = [f"{first:.2f} s", by_seed([run]), run["bound"], widest_gap([run]), f"{last:.1f} s"]
        yield [demands, run["instance_seed"], *result, f"{whole:.1f} s", f"{float(run['peak_mb']):.0f} MB"]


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
    # A heuristic may end without a plan, CP-SAT may take too long to build its model, and the tables say so.
    ended = (run for run in runs if (run["solver"], run["status"]) != ("cp-sat", "timeout"))
    broken = (run for run in ended if value(run) == NO_PLAN and run["status"] != "unknown")
    if failed := [f"{run['solver']} on {run['instance']}: {run['status']}" for run in broken]:
        raise SystemExit("these runs failed:\n" + "\n".join(failed))
    auto = [run for run in runs if run["solver"] == "auto"]
    large = [run for run in auto if run["set"].startswith("scale")]
    others = [run for run in auto if not run["set"].startswith("scale")]
    for table in (sets(runs), open_instances(others), published(auto), cp_sat(runs, folder), scale(large)):
        show(table)
    if absent := absent_sets(runs):
        print(f"Not run: {', '.join(absent)}. These sets are other people's data; see docs/benchmarks.md.")


if __name__ == "__main__":
    main()
