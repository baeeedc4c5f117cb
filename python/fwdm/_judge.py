"""A heuristic's plans beside the proved optimum."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from . import _native
from ._call import Call, check_keywords
from ._check import Check, Violation, verify
from ._instance import Instance, read
from ._names import name_of, unique
from ._options import JudgeOptions, Plan, Unpack
from ._result import whole
from ._solve import Extension, changed, extending, solve

Heuristic: TypeAlias = Callable[[Instance], Plan] | str
"""A function from an instance to its plan, or to None if it finds none; or the name of one of fwdm's solvers."""

_OFF_THE_LIST = (
    "The plan leaves the listed routes, so it cannot be compared with the optimum over them. Take routes from "
    '`instance.routes_of`, or list the heuristic\'s own: `routes=3` ranks by km, and `routes="3:hops"` by hops.'
)


@dataclass(frozen=True)
class Judgement:
    """One heuristic on one instance. A list of these is what `pandas.DataFrame` takes.

    `gap_to` is `optimum` if a verified plan meets `bound`, and else `bound`: the gap may then be overstated.
    The bound is `certified` if its proof has been checked, and else rests on a MILP solver's word.
    `gap_percent` is (slots - bound) / slots, and `excess_percent` is (slots - bound) / bound.
    Under a priced objective, or one that an extension sets, the plan's `value` takes the place of its slots.
    `best` is the best plan known. An invalid plan has only `violations`; where none was found, their rule is `no-plan`.
    With `listed_routes`, demands list their routes, and the optimum and the bound are over those alone.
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
    listed_routes: bool = False
    value: float | None = None

    def __str__(self) -> str:
        head = f"{self.heuristic} on {self.instance}"
        if not self.valid:
            has_left = any(violation.rule == "routes" for violation in self.violations)
            return "\n  ".join([f"{head}: invalid", *map(str, self.violations), *[_OFF_THE_LIST] * has_left])
        own = f"{self.slots} slots" if self.carried is None else f"{self.carried:.12g} carried"
        own = own if self.value is None else f"a value of {self.value:.12g}"
        if self.bound is None:
            return f"{head}: {own}; no bound is known"
        evidence = "proved" if self.certified else "on a MILP solver's word"
        reference = f"the {self.gap_to} of {self.bound:.12g}" + " over listed routes" * self.listed_routes
        return f"{head}: {own}, a gap of {self.gap_percent:.1f}% to {reference} ({evidence})"


class _Run(NamedTuple):
    check: Check
    seconds: float
    violations: list[Violation]
    value_in_model: float | None = None


def _run(heuristic: Heuristic, instance: Instance, extend: Extension | None, limits: Mapping[str, Any]) -> _Run:
    started = time.perf_counter()
    if isinstance(heuristic, str):
        takes_rule = heuristic in ("auto", "ilp-route", "ilp-path")
        plan = solve(instance, solver=heuristic, extend=extend if takes_rule else None, **limits)
    else:
        plan = heuristic(instance)
    seconds = time.perf_counter() - started
    check = verify(instance, {"status": "unknown"} if plan is None else plan)
    if check.slots is None:
        return _Run(check, seconds, [Violation("no-plan", "the heuristic found no plan", (), None, None)])
    if extend is None or not check:
        return _Run(check, seconds, check.violations)
    natives, change = (instance._native, check._native), extending(instance, extend)
    broken, value = Call({**limits, "solver": "auto"}).run(lambda call: _native.check_rows(*natives, call, change))
    return _Run(check, seconds, [Violation("extension", cause, (), None, None) for cause in broken], value)


def _percent(fraction: float | None) -> float | None:
    return None if fraction is None else 100 * fraction


def judge_all(
    heuristics: Heuristic | Iterable[Heuristic] | Mapping[str, Heuristic],
    instances: Instance | Iterable[Instance] | Mapping[str, Instance],
    *,
    extend: Extension | None = None,
    **options: Unpack[JudgeOptions],
) -> list[Judgement]:
    """Judges each heuristic on each instance, which is solved once. `pandas.DataFrame` takes the list.

    A dict names its heuristics or instances. The keywords are those of `judge`.
    """
    check_keywords("judge", options, JudgeOptions)
    if isinstance(heuristics, str) or callable(heuristics):
        heuristics = [heuristics]
    names: Counter[str] = Counter()
    if not isinstance(heuristics, Mapping):
        heuristics = {unique(name_of(one), names): one for one in heuristics}
    if isinstance(instances, Mapping):
        instances = [read(one, name=str(name)) for name, one in instances.items()]
    names.clear()
    judgements = []
    for given in [instances] if isinstance(instances, Instance) else instances:
        instance, left = changed(given, options)
        title = unique(instance.name, names)
        runs = [_run(heuristic, instance, extend, left) for heuristic in heuristics.values()]
        reference = solve(instance, solver="auto", extend=extend, **left)
        checks, values = [run.check._native for run in runs], [run.value_in_model for run in runs]
        best, bound, is_optimum, distances = _native.judge(reference._native, checks, values if extend else None)
        plain, is_custom = reference.bound, reference.model is not None and reference.model.objective == "custom"
        for name, (check, seconds, violations, own), (gap, excess) in zip(heuristics, runs, distances, strict=True):
            is_valid = check.valid and not violations
            value = own if is_custom else check.value if instance.objective != "slots" else None
            judgement = Judgement(
                instance=title,
                demands=len(instance.demands),
                heuristic=name,
                valid=is_valid,
                slots=check.slots if is_valid else None,
                carried=check.carried if is_valid else None,
                seconds=seconds,
                best=whole(best),
                bound=whole(bound),
                certified=plain is not None and plain.certified and plain._number == bound,
                gap_to=None if bound is None else "optimum" if is_optimum else "bound",
                gap_percent=_percent(gap),
                excess_percent=_percent(excess),
                violations=tuple(violations),
                listed_routes=instance._native.lists_routes(),
                value=value if is_valid else None,
            )
            judgements.append(judgement)
    return judgements


def judge(
    heuristic: Heuristic, instance: Instance, *, extend: Extension | None = None, **options: Unpack[JudgeOptions]
) -> Judgement:
    """Runs `heuristic(instance)`, and gives each violation of its plan, or its gap to the proved optimum.

    The heuristic returns anything that `verify` takes. `time_limit`, `iterations`, `seed`, `threads` and `backend`
    go to the `solve` that seeks the optimum, and to a solver that is judged by name. For its other options, judge
    `lambda instance: fwdm.solve(instance, solver="kpaths", k=3)`.

    `routes=3` or `routes="3:hops"` holds both the heuristic and the optimum to each demand's 3 shortest routes.

    With `extend`, a function on `route_variables`, the plan is also checked against its rows. The gap is then to the
    changed problem's bound if the model has every route, and else to that of the plain problem.
    """
    return judge_all([heuristic], [instance], extend=extend, **options)[0]
