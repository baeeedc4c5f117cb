"""Compares how soon two builds reach a number of slots on one thread. Usage: sooner.py OLD NEW SLOTS INPUT...

The builds take turns, for seeds 1 to 5. The times are the solver's own, from when the instance has been read.
"""

import json
import subprocess
import sys
from statistics import median

SEEDS = range(1, 6)
LIMIT = 5


def seconds(fwdm: str, slots: int, inputs: list[str], seed: int) -> float:
    limits = ["--threads", "1", "--seed", str(seed), "--time-limit", str(LIMIT)]
    command = [fwdm, "solve", *inputs, "--json", "--stats", *limits]
    progress = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)["run"]["progress"]
    reached = (moment["seconds"] for moment in progress if (moment.get("best") or slots + 1) <= slots)
    return float(min(reached, default=float("inf")))


def main() -> None:
    old, new, slots, *inputs = sys.argv[1:]
    runs = [[seconds(fwdm, int(slots), inputs, seed) for fwdm in (old, new)] for seed in SEEDS]
    before, after = (median(times) for times in zip(*runs, strict=True))
    print(f"{slots} slots: {before:.3f} s, then {after:.3f} s; {before / after:.1f} times sooner")


if __name__ == "__main__":
    main()
