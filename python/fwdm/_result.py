"""What a solver returns."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ._drawing import Drawn
from ._instance import Instance
from ._native import Outcome
from ._options import Path
from ._parts import Lightpath


@dataclass(frozen=True)
class Bound:
    """No plan has fewer `slots`; or, under the objective `traffic`, none has more `carried`; or, under a priced
    objective, none has a lower `value`.

    It is `certified` if it has a certificate or a proof, which has been checked. Otherwise it rests on a MILP
    solver's word. It is not `complete` if its method was stopped early; it holds either way.
    """

    slots: int | None
    carried: float | None
    method: str
    certified: bool
    complete: bool
    value: float | None = None

    @property
    def _number(self) -> float | None:
        return next((number for number in (self.slots, self.carried, self.value) if number is not None), None)


@dataclass(frozen=True)
class ModelResult:
    """What a restricted or extended model proves about itself, on a MILP solver's word.

    `value` is the plan's under the model's objective. `variables` has the values of those that `extend` added.
    Under auto and ilp-route, `all_routes` says whether `bound` holds for the changed problem over all legal routes.
    If it is False, the bound holds only for the routes that `note` names.
    """

    status: str
    objective: str
    value: float | None
    bound: float | None
    note: str | None
    variables: dict[str, float]
    all_routes: bool | None = None


@dataclass(frozen=True)
class Progress:
    """The best plan and the bound so far, under the instance's objective, and the gap between them as a fraction."""

    seconds: float
    best: float | None
    bound: float | None
    gap: float | None


def whole(number: float | None) -> float | None:
    """Slots print as 30, not as 30.0."""
    return int(number) if number is not None and number.is_integer() else number


class Result(Drawn):
    """A verified plan, if one was found, and what is proved about it."""

    _native: Outcome

    def __init__(self, instance: Instance, native: Outcome, /) -> None:
        self._instance = instance
        self._native = native
        self._figures = native.figures()

    @cached_property
    def _document(self) -> dict[str, Any]:
        return self.to_dict(stats=True)

    @property
    def instance(self) -> Instance:
        """The instance that was solved, with any changes that keywords made."""
        return self._instance

    @property
    def status(self) -> str:
        """`optimal` exactly when the plan meets the bound; else `feasible`, `infeasible` or `unknown`."""
        return self._figures[0]

    @property
    def slots(self) -> int | None:
        """The highest slot in use, plus one; None without a plan."""
        return self._figures[1]

    @property
    def carried(self) -> float | None:
        """Under the objective `traffic`, the value of the demands that are carried."""
        return self._figures[2]

    @property
    def value(self) -> float | None:
        """Under the objectives `cost`, `power`, `km`, `hops` and `slot-hops`, the total price of all lightpaths."""
        return self._document.get("value")

    @property
    def gap(self) -> float | None:
        """The distance between the plan and the bound, as a fraction of the larger."""
        return self._figures[3]

    @property
    def bound(self) -> Bound | None:
        """The best bound on the unrestricted problem. `to_dict()["bound"]` has its proof."""
        own = self._document.get("bound")
        if own is None:
            return None
        certified = "certificate" in own or "proof" in own
        return Bound(own.get("slots"), own.get("carried"), own["method"], certified, own["complete"], own.get("value"))

    @property
    def model(self) -> ModelResult | None:
        """What a restricted or extended model proves about itself."""
        own = self._document.get("model")
        if own is None:
            return None
        figures = own.get("value"), own.get("bound"), own.get("note")
        variables = dict(self._native.variables())
        return ModelResult(own["status"], own.get("objective", "slots"), *figures, variables, own.get("all_routes"))

    @property
    def lightpaths(self) -> list[Lightpath]:
        """The plan's lightpaths, as dicts; empty without a plan."""
        lightpaths: list[Lightpath] = self._document.get("lightpaths", [])
        return lightpaths

    @property
    def blocked(self) -> list[int]:
        """Under the objective `traffic`, the demands that the plan leaves out."""
        return list(self._document.get("blocked", []))

    @property
    def cost(self) -> float | None:
        """The cost of all transponders."""
        return self._document.get("cost")

    @property
    def watts(self) -> float | None:
        """The power of all transponders."""
        return self._document.get("watts")

    @property
    def cause(self) -> str | None:
        """Why no plan exists, if that is proved."""
        return self._document.get("cause")

    @property
    def stop(self) -> str:
        """Why the solver stopped: `finished`, `time-limit`, `iteration-limit` or `cancelled`."""
        return str(self._document["stop"])

    @property
    def statistics(self) -> dict[str, Any]:
        """Figures about the run, such as `seconds`, and for a formulation `nodes`, `columns` and `rows`."""
        return dict(self._document["run"]["statistics"])

    def to_dict(self, *, stats: bool = False) -> dict[str, Any]:
        """The plan's JSON. `stats` adds the run's timings, statistics and progress."""
        document: dict[str, Any] = json.loads(self._native.json(stats))
        return document

    def write(self, path: Path, *, stats: bool = False, start_thz: float | None = None) -> None:
        """Writes the plan with its proof as JSON, or its lightpaths as CSV if the name ends in `.csv`."""
        self._native.write(path, stats, start_thz)

    def _plan_json(self) -> str:
        return self._native.json(False)

    def __reduce__(self) -> tuple[object, ...]:
        return Result._restore, (self._instance, self._native.json(True), self._native.variables())

    @staticmethod
    def _restore(instance: Instance, text: str, variables: list[tuple[str, float]]) -> "Result":
        return Result(instance, Outcome(instance._native, text, variables))

    def __repr__(self) -> str:
        parts = [self.status]
        if self.value is not None:
            parts.append(f"{self._instance.objective} {self.value:.15g}")
        elif self.slots is not None:
            parts.append(f"{self.slots} slots" if self.carried is None else f"{self.carried:.12g} carried")
        elif self.bound:
            parts.append(f"bound {self.bound._number}")
        if self.gap:
            parts.append(f"gap {self.gap:.2%}")
        if self.bound and self._instance._native.lists_routes():
            parts.append("over listed routes")
        if self.model:
            parts.append(f"{self.model.status} within its model")
        return f"<fwdm.Result of {self._instance.name}: {', '.join(parts)}>"
