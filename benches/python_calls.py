"""What a call from Python costs, whether many calls leak, and how soon Ctrl-C ends a solve."""

import os
import signal
import statistics
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import fwdm

CALLS = 1000


def resident_mb() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def timed(instance: fwdm.Instance, solver: str, _: int) -> tuple[float, float]:
    """The milliseconds of the whole call, and of those the ones outside Rust's `solve_verified`."""
    started = time.perf_counter()
    result = fwdm.solve(instance, solver=solver)
    whole = time.perf_counter() - started
    return 1000 * whole, 1000 * (whole - result.statistics["seconds"])


def calls(instance: fwdm.Instance, solver: str) -> None:
    call = partial(timed, instance, solver)
    list(map(call, range(CALLS // 10)))
    before = resident_mb()
    whole, added = zip(*map(call, range(CALLS)), strict=True)
    grown = resident_mb() - before
    started = time.perf_counter()
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(call, range(CALLS)))
    print(
        f"| {instance.name} | {solver} | {statistics.median(whole):.2f} | {statistics.median(added):.2f} "
        f"| {grown:.1f} | {sum(whole) / 1000:.2f} | {time.perf_counter() - started:.2f} |"
    )


def seconds_to_stop(instance: fwdm.Instance, solver: str, after: float) -> float:
    timer = threading.Timer(after, os.kill, [os.getpid(), signal.SIGINT])
    started = time.perf_counter()
    timer.start()
    try:
        fwdm.solve(instance, solver=solver, time_limit=600)
    except KeyboardInterrupt:
        return time.perf_counter() - started - after
    timer.cancel()
    raise RuntimeError(f"{solver} finished before it was interrupted")


def main() -> None:
    print("| instance | solver | ms a call | of which added | MB grown | s on one thread | s on four |")
    print("|---|---|--:|--:|--:|--:|--:|")
    small = fwdm.generate("six", demands=4, slots=1)
    cases = [(small, "sp"), (small, "auto"), (small, "ilp-path"), (fwdm.generate(demands=90), "auto")]
    for instance, solver in cases:
        calls(instance, solver)
    hard = fwdm.generate("nsfnet", demands=60, slots="1-8", protect="link")
    # auto may prove that one in time, and this one stays open.
    harder = fwdm.read(Path(__file__).parents[1] / "instances/variants/link-protected-nsfnet-182-a.json")
    for instance, solver in [(harder, "auto"), (hard, "ilp-path"), (hard, "ilp-flow")]:
        longest = max(seconds_to_stop(instance, solver, after) for after in (0.3, 1, 3))
        print(f"Ctrl-C ends {solver} within {longest:.2f} s")


if __name__ == "__main__":
    main()
