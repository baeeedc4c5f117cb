"""Solving, bounding and exporting."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias, TypeVar

from . import _native
from ._call import Call, check_keywords
from ._errors import InputError, NeedsRoutes
from ._instance import Instance, native_of, read
from ._options import BoundOptions, ChangeOptions, ExportOptions, Path, SolveOptions, Unpack
from ._program import Program
from ._result import Progress, Result, whole

T = TypeVar("T")
Extension: TypeAlias = Callable[[Program], object]


def changed(
    instance: Instance, options: Mapping[str, Any], is_extended: bool = False
) -> tuple[Instance, dict[str, Any]]:
    """The instance as the keywords change it, and the keywords that are left for the solver."""
    native_of(instance)
    left = dict(options)
    changes = {key: left.pop(key) for key in options if key in ChangeOptions.__annotations__}
    # An extended model may minimise a price whatever the instance's objective is, even under `traffic`.
    if is_extended and changes.get("objective") not in (None, "slots", "traffic"):
        left["objective"] = changes.pop("objective")
    instance = read(instance, **changes) if changes else instance
    if not instance._native.has_demands():
        raise InputError(f"{instance.name}: there are no demands; give some, or draw them with fwdm.generate")
    return instance, left


def _hearing(progress: Callable[[Progress], object] | None) -> Callable[..., bool] | None:
    if progress is None:
        return None

    def goes_on(seconds: float, best: float | None, bound: float | None, gap: float | None) -> bool:
        try:
            progress(Progress(seconds, whole(best), whole(bound), gap))
        except StopIteration:
            return False
        return True

    return goes_on


def extending(instance: Instance, extend: Extension | None) -> Callable[[_native.Program], object] | None:
    if extend is None:
        return None

    def change(native: _native.Program) -> None:
        program = Program(instance, native)
        returned = extend(program)
        for one in returned if isinstance(returned, list | tuple) else [returned]:
            if isinstance(one, _native.Constraint | _native.Expression | Iterator | bool):
                raise TypeError(
                    "extend returns nothing: pass rows to program.require, and an objective to program.minimise"
                )
        # Asked now, so that a program which the user keeps can still tell it.
        _ = program.band

    return change


def _run(options: Mapping[str, Any], function: Callable[[Call], tuple[T, list[str]]]) -> T:
    try:
        return Call(options).run(function)
    except NeedsRoutes:
        pass
    return Call({**options, "solver": "auto"}).run(function)


def solve(
    instance: Instance,
    *,
    progress: Callable[[Progress], object] | None = None,
    extend: Extension | None = None,
    **options: Unpack[SolveOptions],
) -> Result:
    """Plans a network, verifies the plan, and proves how good it is.

    The keywords are the flags of `fwdm solve`. The main ones:

    solver       auto (the default), search, greedy, kpaths, sp, ilp-flow, ilp-path, ilp-route or ilp-paper
    backend      highs (the default), cbc, scip, gurobi or cplex
    time_limit   seconds; 10 for auto and search, else none
    iterations   steps of the search, in place of time; a seed then always gives the same plan
    objective    slots, traffic, cost, power, km, hops or slot-hops; the instance's own unless given
    seed, threads, k, band, start, backend_option (a dict), ...

    `progress` gets each improvement. If it raises StopIteration, the best result so far is returned.
    `extend` adds a rule or an objective, and `Result.model` then says what is known of the changed problem.
    Unless `solver` names one, a function that uses `route_variables` or `load` gets auto, and any other ilp-flow.
    """
    check_keywords("solve", options, SolveOptions)
    instance, left = changed(instance, options, extend is not None)
    functions = _hearing(progress), extending(instance, extend)
    outcome = _run(left, lambda call: _native.solve(instance._native, call, *functions))
    if "objective" in left and outcome.solver() == "auto":
        return Result(read(instance, objective=left["objective"]), outcome)
    return Result(instance, outcome)


def bound(
    instance: Instance, *, progress: Callable[[Progress], object] | None = None, **options: Unpack[BoundOptions]
) -> Result:
    """Proves a bound and seeks no plan; see the result's `bound`.

    `method` is cut, flow, routing, links, cells or cases. `fwdm bound --help` describes them.
    """
    check_keywords("bound", options, BoundOptions)
    instance, left = changed(instance, options)
    return Result(instance, Call(left).run(lambda call: _native.bound(instance._native, call, _hearing(progress))))


def export(
    instance: Instance,
    path: Path,
    *,
    extend: Extension | None = None,
    **options: Unpack[ExportOptions],
) -> str:
    """Writes a formulation (ilp-flow by default) as `.mps` or `.lp`, or its data as `.dat`; says what it wrote.

    A function that uses `route_variables` or `load` gets ilp-route by default.
    `solve` with the same keywords and `solution=` reads another solver's answer back.
    """
    check_keywords("export", options, ExportOptions)
    instance, left = changed(instance, options, extend is not None)
    if extend is None:
        left["solver"] = left.get("solver") or "ilp-flow"
    return _run(left, lambda call: _native.export(instance._native, path, call, extending(instance, extend)))


def backends() -> dict[str, str]:
    """The version of each MILP solver that is installed, by the name that `backend=` takes."""
    return dict(_native.backends())
