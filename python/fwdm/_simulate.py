"""Requests that come and go, and the blocking of each policy."""

import json
import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from . import _documents, _native
from ._call import Call, check_keywords
from ._errors import InputError
from ._instance import Instance, call_of, native_of
from ._names import name_of, unique
from ._native import Arrival, Placement
from ._options import Path, SimulateOptions, Unpack

Policy: TypeAlias = Callable[[Arrival], Placement | None] | str
"""A function that places one lightpath, or returns None to block the request; or a built-in one's name."""


@dataclass(frozen=True)
class Point:
    """One policy at one load. A list of these is what `pandas.DataFrame` takes.

    `blocking` is a share of requests, and `bandwidth_blocking` of Gb/s or slots; the intervals hold 95%.
    With `too_few` blocked requests, only their upper ends mean much. `runs` has each run's blocking.
    The last four count the blocked requests by their cause.
    """

    load: float
    policy: str
    blocking: float
    interval: tuple[float, float]
    bandwidth_blocking: float | None
    bandwidth_interval: tuple[float, float] | None
    too_few: bool
    requests: int
    blocked: int
    unservable: int
    repacked: int
    runs: tuple[float, ...]
    no_route: int = 0
    no_room: int = 0
    fragmented: int = 0
    refused: int = 0


@dataclass(frozen=True)
class Target:
    """The load at which a policy's blocking reaches the target, and the points that were simulated to find it."""

    policy: str
    blocking: float
    load: float | None
    interval: tuple[float, float] | None
    points: tuple[Point, ...]


def _fields(entry: Mapping[str, Any]) -> dict[str, Any]:
    return {key: tuple(value) if isinstance(value, list) else value for key, value in entry.items()}


def _points(entries: Iterable[Mapping[str, Any]]) -> list[Point]:
    return [Point(**_fields(entry)) for entry in entries]


def _target(entry: Mapping[str, Any]) -> Target:
    return Target(**_fields({**entry, "points": _points(entry["points"])}))


class Simulation:
    """What `simulate` has found: `points`, one for each load and policy, and `targets`. It prints as tables.

    With `bound=True`, `bounds` has a point for each load, and `bound_target` the most load that any policy can carry.
    """

    def __init__(self, native: _native.Simulated) -> None:
        # As texts, it can be pickled.
        self._text = native.text()
        self._files = {ending: native.for_file(f"results{ending}") for ending in (".json", ".csv", ".svg", ".html")}
        document = self.to_dict()
        self.points: list[Point] = _points(document["points"])
        self.targets: list[Target] = [_target(entry) for entry in document["targets"]]
        self.bounds: list[Point] = _points(document.get("bounds", []))
        self.bound_target: Target | None = document.get("bound_target") and _target(document["bound_target"])

    def to_dict(self) -> dict[str, Any]:
        """What `fwdm simulate --json` prints."""
        document: dict[str, Any] = json.loads(self._files[".json"])
        return document

    def write(self, path: Path) -> None:
        """Writes CSV, the curves or a page if the name ends in `.csv`, `.svg` or `.html`, and else JSON."""
        ending = os.path.splitext(path)[1].lower()
        _native.write_atomic(path, self._files.get(ending, self._files[".json"]))

    def __str__(self) -> str:
        return self._text.rstrip()

    def __repr__(self) -> str:
        return f"<fwdm.Simulation: {len(self.points)} points, {len(self.targets)} targets>"

    def _repr_svg_(self) -> str:
        return self._files[".svg"]


def _named(policy: Policy | Iterable[Policy] | Mapping[str, Policy]) -> list[tuple[str, Any]]:
    """Each policy's name, with its function unless it is built in."""
    if isinstance(policy, str) or callable(policy):
        policy = policy.split(",") if isinstance(policy, str) else [policy]
    seen: Counter[str] = Counter()
    pairs = policy.items() if isinstance(policy, Mapping) else [(unique(name_of(one), seen), one) for one in policy]
    for name, one in pairs:
        if not callable(one) and one != name:
            raise InputError(f"`policy`: {name!r} must be a function, or a built-in policy under its own name, once")
    if not pairs:
        raise InputError("`policy` is empty")
    return [(str(name), one if callable(one) else None) for name, one in pairs]


def call_to_simulate(instance: Instance, options: SimulateOptions) -> Call:
    call = call_of(options)
    call.words.append(call.hold("instance", _documents.of_text(native_of(instance).json())))
    return call


def simulate(
    instance: Instance,
    *,
    policy: Policy | Iterable[Policy] | Mapping[str, Policy] = "auto",
    progress: Callable[[str, int, int], object] | None = None,
    **options: Unpack[SimulateOptions],
) -> Simulation:
    """Offers each policy the same requests, which come and go, and measures its blocking.

    The keywords are the flags of `fwdm simulate`. The main ones:

    load         erlangs on the whole network, or several
    target       a blocking, such as 0.001, whose load is to be found
    bound        add a lower bound on the blocking of all policies
    k, metric    the routes of every policy but auto; 5 by hops
    repack       move lightpaths before a request is blocked
    trace        the requests, as a file or as rows; `columns`, `first_node`, `unit` and `scale` say how to read them
    min_gbps, max_gbps, max_holding, warm_up, requests, runs, seed, ...

    A function of yours gets an `Arrival` for each lightpath, on this thread. A placement that breaks a rule raises
    `SolveError`, which names it. `progress` gets the stage, and the requests that are done and all, ten times a second.
    After Ctrl-C, the `KeyboardInterrupt` has the finished points, as a `Simulation` in its attribute `finished`.
    """
    check_keywords("simulate", options, SimulateOptions)
    call, policies = call_to_simulate(instance, options), _named(policy)
    return Simulation(call.run(lambda call: _native.simulate(call, policies, progress)))
