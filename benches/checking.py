"""Times both checkers on the plans of a study that carry a proof. Usage: checking.py FWDM DIR"""

import csv
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from tables import Line, Run, grouped, numbers, show

CHECK = Path(__file__).resolve().parents[1] / "scripts" / "check.py"


def seconds(*command: str | Path) -> float:
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started


def table(fwdm: str, folder: Path, runs: list[Run]) -> Iterator[Line]:
    def spread(times: list[float]) -> str:
        return f"{median(times):.3f} s; {max(times):.2f} s"

    yield ["method", "proofs", "`solve`", "`verify`", "`check.py`", "`verify` over `solve`, at most"]
    for method, own in grouped(runs, "bound_method").items():
        files = [(folder / "inputs" / f"{run['instance_sha256'][:20]}.json", folder / run["plan"]) for run in own]
        solving = numbers(own, "seconds")
        ours = [seconds(fwdm, "verify", instance, "--plan", plan) for instance, plan in files]
        script = [seconds(sys.executable, CHECK, instance, plan) for instance, plan in files]
        share = max(checking / solved for checking, solved in zip(ours, solving, strict=True))
        yield [f"`{method}`", len(own), spread(solving), spread(ours), spread(script), f"{share:.2f}"]


def main() -> None:
    folder = Path(sys.argv[2])
    with (folder / "results.csv").open(encoding="utf-8", newline="") as file:
        runs = [run for run in csv.DictReader(file) if (run["solver"], run["seed"]) == ("auto", "1")]
    show(table(sys.argv[1], folder, [run for run in runs if run["bound_method"] in ("links", "cells", "cases")]))


if __name__ == "__main__":
    main()
