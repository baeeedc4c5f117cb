"""Prints the tables of docs/benchmarks.md on dynamic provisioning: dynamic.py FWDM [SECTION...].

The sections are speed, published, load, bound and repack. All but the first read other people's networks from FWDM_DATA.
"""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from tables import Line, show

FWDM = sys.argv[1]
DATA = Path(os.environ.get("FWDM_DATA", ""), "bench")
# The policy's constants were tuned on other seeds, and on the first three networks alone.
SEED = "--seed=1"
NETWORKS = {
    "COST 239": "dynamic/cost239.json",
    "NSFNET": "dynamic/nsfnet.json",
    "USNET": "dynamic/usnet.json",
    "nobel-eu, not tuned on": "variants/rmsa-nobel-eu-756-a.json",
    "germany50, not tuned on": "variants/rmsa-germany50-600-a.json",
}
USUAL = ["--pairs=uniform", "--modulations=standard", "--guard-slots=1", "--max-slots=99", "--max-holding=2", SEED]
TARGET = ["--target=0.1%", "--warm-up=5000"]


def simulate(network: Path, *flags: str) -> Any:
    words = [FWDM, "simulate", str(network), *USUAL, *flags, "--json", "--quiet"]
    done = subprocess.run(words, check=True, capture_output=True, text=True)
    return json.loads(done.stdout)


def table(header: Line, rows: Iterable[Line]) -> None:
    show(iter([header, *rows]))


def percent(point: dict[str, Any]) -> str:
    return f"< {100 * point['interval'][1]:.3f}" if point["too_few"] else f"{100 * point['blocking']:.2f}"


def load_of(target: dict[str, Any]) -> str:
    low, high = target["interval"]
    return f"{target['load']:.0f} ({low:.0f} to {high:.0f})"


def gain(target: dict[str, Any], others: Iterable[dict[str, Any]]) -> str:
    return f"{100 * (target['load'] / max(other['load'] for other in others) - 1):.0f}%"


def speed() -> None:
    rows: list[Line] = []
    with tempfile.TemporaryDirectory() as folder:
        network = Path(folder, "nsfnet.json")
        subprocess.run([FWDM, "generate", "nsfnet", "-o", network], check=True, capture_output=True)
        for flags, counts in [
            ("--policy ksp-ff -k 5 --metric km", (10**7,)),
            ("--policy ksp-ff -k 50", (10**7,)),
            ("--policy ff-ksp -k 50", (10**6,)),
            ("--policy mscl -k 5", (10**6,)),
            ("--policy auto", (10**6,)),
        ]:
            for count in counts:
                words = [FWDM, "simulate", str(network), *USUAL, *flags.split(), f"--requests={count}"]
                started = time.perf_counter()
                # GNU time, because a child of this process would start with its peak.
                timed = ["/usr/bin/time", "--format=%M", *words, "--load=250", "--runs=1", "--threads=1"]
                kib = subprocess.run(timed, check=True, capture_output=True, text=True).stderr.split()[-1]
                rate = count / (time.perf_counter() - started)
                rows.append([f"`{flags}`", f"{count:,}", f"{rate / 1e6:.2f}", f"{int(kib) / 1024:.1f} MB"])
    table(["flags", "requests", "million a second", "peak memory"], rows)


def published() -> None:
    with (DATA / "dynamic/published.tsv").open() as file:
        known = list(csv.DictReader(file, delimiter="\t"))
    rows: list[Line] = []
    for row in known:
        network, load = DATA / f"dynamic/{row['network']}.json", f"--load={row['load']}"
        policies = ["--policy=ksp-ff -k5 --metric=km", "--policy=ksp-ff -k5", "--policy=auto"]
        by_km, by_hops, auto = (percent(simulate(network, load, *one.split())["points"][0]) for one in policies)
        given = f"{row['ksp_ff_km']} ± {row['deviation']}"
        rows.append([row["network"], row["load"], given, by_km, row["ksp_ff_hops"], by_hops, row["learned"], auto])
    table(["network", "erlangs", "by km, published", "ours", "by hops, published", "ours", "learned", "`auto`"], rows)


def loads(baselines: list[str], *flags: str) -> None:
    rows: list[Line] = []
    for name, file in NETWORKS.items():
        policies = f"--policy={','.join(baselines)},auto"
        *others, auto = simulate(DATA / file, policies, "-k50", "--requests=30000", *TARGET, *flags)["targets"]
        rows.append([name, *map(load_of, [*others, auto]), gain(auto, others)])
    table(["network", *(f"`{name}`" for name in baselines), "`auto`", "`auto` over the best"], rows)


def bound() -> None:
    rows: list[Line] = []
    for name, file in NETWORKS.items():
        started = time.perf_counter()
        found = simulate(DATA / file, "--policy=ksp-ff", "--bound", "--requests=20000", *TARGET)
        rows.append([name, load_of(found["bound_target"]), f"{time.perf_counter() - started:.0f} s"])
    table(["network", "the bound", "its time"], rows)


SECTIONS: dict[str, Callable[[], None]] = {
    "speed": speed,
    "published": published,
    "load": lambda: loads(["ksp-ff", "ff-ksp", "exact-fit", "best-fit", "ksp-mscl", "mscl"]),
    "bound": bound,
    "repack": lambda: loads(["ksp-ff", "ff-ksp"], "--repack"),
}

if __name__ == "__main__":
    for section in sys.argv[2:] or SECTIONS:
        if section == "speed" or (DATA / "dynamic").is_dir():
            SECTIONS[section]()
        else:
            print(f"skipped {section}: FWDM_DATA has no bench/dynamic", file=sys.stderr)
