"""Prints the tables of docs/benchmarks.md from a study's results.csv. Usage: tables.py DIR"""

import csv
import json
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import mean, median

Run = dict[str, str]
Line = list[object]

# The heading of the list's `published`; docs/benchmarks.md names the tables.
PUBLISHED = "three tables, to 2022"


def grouped(runs: Iterable[Run], column: str) -> dict[str, list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[run[column]].append(run)
    return groups


def numbers(runs: Iterable[Run], column: str) -> list[float]:
    return [float(run[column]) for run in runs]


def span(values: Iterable[float]) -> str:
    least, *_, most = sorted(2 * list(values))
    return f"{least:g}" if least == most else f"{least:g} to {most:g}"


def proved(runs: Iterable[Run]) -> list[Run]:
    return [run for run in runs if run["status"] == "optimal"]


def excess(run: Run, column: str) -> int:
    return int(run["slots"]) - int(run.get(column) or run["slots"])


def sets(auto: list[Run]) -> Iterator[Line]:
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
            f"{max(numbers(runs, 'gap_percent')):.1f}%",
            span(sum(excess(run, "ref_best") > 0 for run in seed) for seed in seeds),
            span(sum(excess(run, "ref_best") < 0 for run in seed) for seed in seeds),
        ]


def notable(auto: list[Run]) -> Iterator[Line]:
    """The instances that some seed leaves open, or solves differently from the reference."""
    yield ["instance", PUBLISHED, "`best`", "bound", "slots by seed", "seed of the quickest best", "found after"]
    # The generated sets name their instances alike.
    named = (
        {**run, "name": run["instance"] if run.get("ref_best") else f"{run['set']}: {run['instance']}"} for run in auto
    )
    for name, runs in grouped(named, "name").items():
        if len(proved(runs)) < len(runs) or any(excess(r, "ref_best") or excess(r, "ref_published") for r in runs):
            best = min(runs, key=lambda run: (int(run["slots"]), float(run["best_plan_seconds"])))
            slots = (f"**{run['slots']}**" if run["status"] == "optimal" else run["slots"] for run in runs)
            references = [best.get(column) or "-" for column in ("ref_published", "ref_best", "best_bound")]
            yield [f"`{name}`", *references, " ".join(slots), best["seed"], f"{float(best['best_plan_seconds']):.2f} s"]


def heuristics(runs: list[Run]) -> Iterator[Line]:
    solvers = ["sp", "kpaths", "greedy", "auto"]
    yield ["set", *(f"`{solver}`" for solver in solvers)]
    for name, of_set in grouped(runs, "set").items():
        by_solver = grouped(of_set, "solver")
        if all(solver in by_solver for solver in solvers):
            yield [f"`{name}`", *(f"{mean(numbers(by_solver[solver], 'excess_percent')):.1f}%" for solver in solvers)]


def cp_sat(runs: list[Run], folder: Path) -> Iterator[Line]:
    def seconds_to(slots: int, run: Run) -> float:
        progress = json.loads((folder / run["plan"]).read_text(encoding="utf-8"))["run"]["progress"]
        reached = (moment["seconds"] for moment in progress if (moment.get("best") or slots + 1) <= slots)
        return float(min(reached, default=float("inf")))

    yield ["instance", "demands", "CP-SAT", "found after", "`auto`", "CP-SAT's value after", "sooner by"]
    for name, of_instance in grouped(runs, "instance").items():
        by_solver = grouped(of_instance, "solver")
        for theirs in by_solver.get("cp-sat", []):
            slots, ours = int(theirs["slots"]), by_solver["auto"]
            their_time, our_time = seconds_to(slots, theirs), median(seconds_to(slots, run) for run in ours)
            times = [f"{their_time:.2f} s", span(numbers(ours, "slots")), f"{1000 * our_time:.1f} ms"]
            yield [f"`{name}`", theirs["demands"], slots, *times, f"{their_time / our_time:,.0f}"]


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
    return [name for name in listed if name not in grouped(runs, "set")]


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
    if failed := [f"{run['solver']} on {run['instance']}: {run['status']}" for run in runs if not run["slots"]]:
        raise SystemExit("these runs have no plan:\n" + "\n".join(failed))
    auto = [run for run in runs if run["solver"] == "auto" and run["set"] != "scale"]
    for table in sets(auto), notable(auto), heuristics(runs), cp_sat(runs, folder):
        show(table)
    show(scale([run for run in runs if run["set"] == "scale"]))
    if absent := absent_sets(runs):
        print(f"Not run: {', '.join(absent)}. These sets are other people's data; see docs/benchmarks.md.")


if __name__ == "__main__":
    main()
