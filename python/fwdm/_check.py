"""The verifier."""

import json
from dataclasses import dataclass
from typing import Any

from . import _native
from ._call import Call
from ._drawing import Drawn
from ._instance import Instance, native_of
from ._native import Check as NativeCheck
from ._options import Plan


@dataclass(frozen=True)
class Violation:
    """A broken `rule`, such as `conflict`, `reach` or `coverage`, and the lightpaths, demand or link concerned."""

    rule: str
    message: str
    lightpaths: tuple[int, ...]
    demand: int | None
    link: int | None

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


class Check(Drawn):
    """The verdict on a plan. It is true if the plan is valid. Its figures mark the violations."""

    _native: NativeCheck

    def __init__(self, instance: Instance, native: NativeCheck, /) -> None:
        self._instance, self._native = instance, native
        self._document = self.to_dict()

    @property
    def valid(self) -> bool:
        """Whether there is a plan, and nothing is wrong with it or with what it claims."""
        return bool(self._document["valid"])

    @property
    def violations(self) -> list[Violation]:
        """Everything that is wrong."""
        return [
            Violation(own["rule"], own["message"], tuple(own["lightpaths"]), own.get("demand"), own.get("link"))
            for own in self._document["violations"]
        ]

    @property
    def slots(self) -> int | None:
        """The highest slot in use, plus one."""
        return self._document.get("slots")

    @property
    def carried(self) -> float | None:
        """Under the objective `traffic`, the value of the demands that are carried."""
        return self._document.get("carried")

    @property
    def value(self) -> float | None:
        """Under a priced objective, the total price of all lightpaths."""
        return self._document.get("value")

    @property
    def proved_optimal(self) -> bool:
        """Whether the plan is valid, and meets a bound of its own whose certificate or proof holds."""
        return bool(self._document["proved_optimal"])

    def to_dict(self) -> dict[str, Any]:
        """What `fwdm verify --json` prints."""
        document: dict[str, Any] = json.loads(self._native.json())
        return document

    def __bool__(self) -> bool:
        return self.valid

    def __reduce__(self) -> tuple[object, ...]:
        return Check._restore, (self._instance, *self._native.source())

    @staticmethod
    def _restore(instance: Instance, name: str, contents: bytes) -> "Check":
        return Check(instance, NativeCheck(instance._native, name, contents))

    def __repr__(self) -> str:
        count = len(self._document["violations"])
        verdict = f"valid, {self.slots} slots" if self.valid else f"{count} violation{'s' * (count > 1)}"
        return f"<fwdm.Check of {self._instance.name}: {verdict}>"


def verify(instance: Instance, plan: Plan) -> Check:
    """Checks a plan, its claims and its proof, and lists every violation.

    `plan` is a `Result`, an `Occupancy`, a file, a plan's JSON as a dict, or lightpaths as dicts or a DataFrame.
    A lightpath needs `demand`, `mode` (unless the demand is in slots), `route` and `first_slot`.
    """
    native, call = native_of(instance), Call({})
    call.words.append(call.plan("plan", plan))
    return Check(instance, call.run(lambda call: _native.verify(native, call)))
