"""How often the simulator's intervals hold Erlang B on one link: intervals.py FWDM [SEEDS]."""

import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from os import cpu_count
from pathlib import Path
from statistics import mean
from typing import Any

SLOTS = [100, 320, 1000]
BLOCKING = [0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1]


def erlang_b(load: float, slots: int) -> float:
    blocking = 1.0
    for count in range(1, slots + 1):
        blocking = load * blocking / (count + load * blocking)
    return blocking


def load_at(blocking: float, slots: int) -> float:
    low, high = 0.0, 2.0 * slots
    while high - low > 1e-6:
        middle = (low + high) / 2
        low, high = (middle, high) if erlang_b(middle, slots) < blocking else (low, middle)
    return low


def points(program: str, link: Path, slots: int, seed: int) -> Any:
    loads = ",".join(str(load_at(blocking, slots)) for blocking in BLOCKING)
    flags = f"--duplex --max-slots {slots} --slots 1 --policy ksp-ff --threads 1 --json --load {loads} --seed {seed}"
    done = subprocess.run([program, "simulate", link, *flags.split()], check=True, capture_output=True)
    return json.loads(done.stdout)["points"]


def main() -> None:
    program, seeds = sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else 1000
    print("| slots | blocking | intervals that hold | upper limits that hold | mean width over the blocking |")
    print("|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(cpu_count()) as pool:
        link = Path(folder) / "link.csv"
        link.write_text("from,to\nA,B\n")
        for slots in SLOTS:
            by_seed = pool.map(partial(points, program, link, slots), range(seeds))
            for truth, found in zip(BLOCKING, zip(*by_seed, strict=True), strict=True):
                holds = [low <= truth <= high for low, high in (point["interval"] for point in found)]
                limits = [held for held, point in zip(holds, found, strict=True) if point["too_few"]]
                width = mean(point["interval"][1] - point["interval"][0] for point in found) / truth
                of_limits = f"{sum(limits)} of {len(limits)}" if limits else "-"
                print(f"| {slots} | {truth * 100:g}% | {mean(holds):.1%} | {of_limits} | {width:.3f} |", flush=True)


if __name__ == "__main__":
    main()
