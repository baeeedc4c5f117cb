"""A heuristic's plans beside the proved optimum."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from . import _native
from ._call import check_keywords
from ._check import Check, Violation, verify
from ._instance import Instance
from ._options import Plan, SolveOptions
from ._result import whole
from ._solve import changed, solve

if TYPE_CHECKING:
    from typing_extensions import Unpack

Heuristic: TypeAlias = Callable[[Instance], Plan] | str
"""A function from an instance to its plan, or to None if it finds none; or the name of one of fwdm's solvers."""


@dataclass(frozen=True)
class Judgement:
    """One heuristic on one instance. A list of these is what `pandas.DataFrame` takes.

    `gap_to` is `optimum` if a verified plan meets `bound`, and else `bound`: the gap may then be overstated.
    The bound is `certified` if its proof has been checked, and else rests on a MILP solver's word.
    `gap_percent` is (slots - bound) / slots, and `excess_percent` is (slots - bound) / bound.
    `best` is the best plan known. An invalid plan has no figures, only `violations`.
    """

    instance: str
    demands: int
    heuristic: str
    valid: bool
    slots: int | None
    carried: float | None
    seconds: float
    best: float | None
    bound: float | None
    certified: bool
    gap_to: str | None
    gap_percent: float | None
    excess_percent: float | None
    violations: tuple[Violation, ...]

    def __str__(self) -> str:
        head = f"{self.heuristic} on {self.instance}"
        if not self.valid:
            return "\n  ".join([f"{head}: invalid", *map(str, self.violations)])
        own = f"{self.slots} slots" if self.carried is None else f"{self.carried:.12g} carried"
        if self.bound is None:
            return f"{head}: {own}; no bound is known"
        evidence = "proved" if self.certified else "on a MILP solver's word"
        return f"{head}: {own}, a gap of {self.gap_percent:.1f}% to the {self.gap_to} of {self.bound:.12g} ({evidence})"


def _name(heuristic: Heuristic) -> str:
    return heuristic if isinstance(heuristic, str) else getattr(heuristic, "__name__", type(heuristic).__name__)


def _run(heuristic: Heuristic, instance: Instance) -> tuple[Check, float]:
    started = time.perf_counter()
    plan = solve(instance, solver=heuristic) if isinstance(heuristic, str) else heuristic(instance)
    seconds = time.perf_counter() - started
    return verify(instance, {"status": "unknown"} if plan is None else plan), seconds


def _percent(fraction: float | None) -> float | None:
    return None if fraction is None else 100 * fraction


def judge_all(
    heuristics: Heuristic | Iterable[Heuristic] | Mapping[str, Heuristic],
    instances: Instance | Iterable[Instance],
    **options: Unpack[SolveOptions],
) -> list[Judgement]:
    """Judges each heuristic on each instance, which is solved once. `pandas.DataFrame` takes the list.

    A dict gives the heuristics their names. The keywords go to the `solve` that seeks the optimum.
    """
    check_keywords("judge", options, SolveOptions)
    if isinstance(heuristics, str) or callable(heuristics):
        heuristics = [heuristics]
    named = list(heuristics.items()) if isinstance(heuristics, Mapping) else [(_name(one), one) for one in heuristics]
    judgements = []
    for given in [instances] if isinstance(instances, Instance) else instances:
        instance, left = changed(given, options)
        runs = [_run(heuristic, instance) for _, heuristic in named]
        reference = solve(instance, **left)
        best, is_optimum, distances = _native.judge(reference._native, [check._native for check, _ in runs])
        bound = reference.bound
        for (name, _), (check, seconds), (gap, excess) in zip(named, runs, distances, strict=True):
            judgement = Judgement(
                instance=instance.name,
                demands=len(instance.demands),
                heuristic=name,
                valid=check.valid,
                slots=check.slots if check else None,
                carried=check.carried if check else None,
                seconds=seconds,
                best=whole(best),
                bound=None if bound is None else bound.carried if bound.slots is None else bound.slots,
                certified=bound is not None and bound.certified,
                gap_to=None if bound is None else "optimum" if is_optimum else "bound",
                gap_percent=_percent(gap),
                excess_percent=_percent(excess),
                violations=tuple(check.violations),
            )
            judgements.append(judgement)
    return judgements


def judge(heuristic: Heuristic, instance: Instance, **options: Unpack[SolveOptions]) -> Judgement:
    """Runs `heuristic(instance)`, and gives each violation of its plan, or its gap to the proved optimum.

    The heuristic returns anything that `verify` takes. The keywords go to the `solve` that seeks the optimum.
    """
    return judge_all([heuristic], [instance], **options)[0]
