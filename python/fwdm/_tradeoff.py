"""An objective against the size of the band."""

import json
from collections.abc import Callable
from typing import Any

from . import _native
from ._call import Call, check_keywords
from ._instance import Instance, native_of
from ._options import Path, TradeoffOptions, Unpack
from ._result import Result
from ._solve import changed


class Tradeoff:
    """The best plan and the bound for several sizes of the band. It prints as a table."""

    def __init__(self, native: _native.Curve, /) -> None:
        self._native = native
        self._points = [_result(*point) for point in native.points()]

    @property
    def points(self) -> list[Result]:
        """One result for each band, the narrowest first. `point.instance.max_slots` is its band."""
        return list(self._points)

    def to_dict(self) -> dict[str, Any]:
        """What `fwdm tradeoff --json` prints. `pandas.DataFrame` takes its `points`."""
        document: dict[str, Any] = json.loads(self._native.json())
        return document

    def svg(self) -> str:
        """The curves of the plans and of the bounds."""
        return self._native.svg()

    def write(self, path: Path) -> None:
        """Writes CSV or the figure if the name ends in `.csv` or `.svg`, and otherwise JSON."""
        self._native.write(path)

    def write_plans(self, folder: Path) -> None:
        """Writes `instance-N.json` and `plan-N.json` for each band of N slots. Either checker takes such a pair."""
        self._native.write_plans(folder)

    def _repr_svg_(self) -> str | None:
        return self.svg() if self._points else None

    def __str__(self) -> str:
        return self._native.summary().rstrip("\n")

    def __repr__(self) -> str:
        document = self.to_dict()
        return f"<fwdm.Tradeoff of {document['instance']}: {document['objective']} in {len(self._points)} bands>"


def _result(instance: _native.Instance, outcome: _native.Outcome) -> Result:
    return Result(Instance(instance), outcome)


def tradeoff(
    instance: Instance, *, progress: Callable[[Result], object] | None = None, **options: Unpack[TradeoffOptions]
) -> Tradeoff:
    """Solves for an `objective` in bands of several sizes, each starting from the plan of the one before.

    objective    traffic, cost, power, km, hops or slot-hops; the instance's own unless given
    points       how many bands; 10 unless given
    time_limit   seconds for the whole curve; 15 unless given

    `progress` gets each point. If it raises StopIteration, the points so far are returned.
    """
    check_keywords("tradeoff", options, TradeoffOptions)
    native_of(instance)
    keywords: dict[str, Any] = dict(options)
    objective = str(keywords.pop("objective", None) or instance.objective)
    # The curve sets the objective and the band of each point itself.
    instance, left = changed(instance, {**keywords, "objective": "slots"})

    def goes_on(own: _native.Instance, outcome: _native.Outcome) -> bool:
        try:
            if progress is not None:
                progress(_result(own, outcome))
        except StopIteration:
            return False
        return True

    return Tradeoff(Call(left).run(lambda call: _native.tradeoff(instance._native, objective, call, goes_on)))
