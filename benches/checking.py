"""Times both checkers on the plans of a study that carry a proof. Usage: checking.py FWDM DIR"""

import csv
import math
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from tables import Line, Run, grouped, has_plan, numbers, show

CHECK = Path(__file__).resolve().parents[1] / "scripts" / "check.py"
# The seconds after which a check is given up, so that a few large proofs do not hold up the benchmark.
LIMIT = 20


def seconds(*command: str | Path) -> float:
    started = time.perf_counter()
    try:
        subprocess.run(command, check=True, capture_output=True, timeout=LIMIT)
    except subprocess.TimeoutExpired:
        return math.inf
    return time.perf_counter() - started


def spread(times: list[float]) -> str:
    middle = f"{median(times):.3f} s" if median(times) < math.inf else f"over {LIMIT} s"
    unfinished = times.count(math.inf)
    return f"{middle}; " + (f"{unfinished} over {LIMIT} s" if unfinished else f"{max(times):.2f} s")


def table(fwdm: str, folder: Path, runs: list[Run]) -> Iterator[Line]:
    yield ["method", "proofs", "`solve`", "`verify`", "`check.py`"]
    for method, own in sorted(grouped(runs, "bound_method").items()):
        files = [(folder / "inputs" / f"{run['instance_sha256'][:20]}.json", folder / run["plan"]) for run in own]
        solving = numbers(own, "seconds")
        ours = [seconds(fwdm, "verify", instance, "--plan", plan) for instance, plan in files]
        script = [seconds(sys.executable, CHECK, instance, plan) for instance, plan in files]
        yield [f"`{method}`", len(own), spread(solving), spread(ours), spread(script)]


def main() -> None:
    folder = Path(sys.argv[2])
    with (folder / "results.csv").open(encoding="utf-8", newline="") as file:
        runs = [run for run in csv.DictReader(file) if (run["solver"], run["seed"]) == ("auto", "1") and has_plan(run)]
    show(table(sys.argv[1], folder, [run for run in runs if run["bound_method"] in ("links", "cells", "cases")]))


if __name__ == "__main__":
    main()
