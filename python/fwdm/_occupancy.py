"""Free slots, for a heuristic that places lightpaths one by one."""

import json
import operator
from collections.abc import Hashable, Iterable
from typing import Any

from . import _native
from ._instance import Instance, native_of
from ._parts import Carrier, Hops, Lightpath, Route, hops


class Occupancy:
    """Which slots are free, with guards, fibres, reserved ranges and fixed lightpaths.

    A route is a `Route` or a list of nodes. A heuristic can return the occupancy as its plan.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._native = _native.Occupancy(native_of(instance))
        self._placed: list[tuple[int, str | None, Hops, int, int | None, int]] = []

    def first_fit(
        self, route: Route | Iterable[Hashable], width: int, lowest: int = 0, *, band: str | None = None
    ) -> int | None:
        """The lowest first slot, from `lowest` on, at which `width` slots are free; None if there is no room.

        With bands, they lie within one: within `band` if that is given, such as a carrier's.
        """
        return self._native.first_fit(hops(route), width, lowest, band)

    def place(
        self, carrier: Carrier, route: Route | Iterable[Hashable], first_slot: int, *, backup_of: int | None = None
    ) -> int:
        """Adds a lightpath on free slots, and returns the number by which its backup names it.

        All other rules, such as the reach and the listed routes, are left to `verify`.
        """
        placement = (carrier.demand, carrier.mode, hops(route), operator.index(first_slot), backup_of, carrier.width)
        number = self._native.place(*placement)
        self._placed.append(placement)
        return number

    @property
    def slots(self) -> int:
        """The highest slot in use, plus one."""
        return self._native.outcome().figures()[1] or 0

    @property
    def lightpaths(self) -> list[Lightpath]:
        """The plan so far: the fixed lightpaths, and then the others by demand, each with its fibres."""
        lightpaths: list[Lightpath] = json.loads(self._plan_json())["lightpaths"]
        return lightpaths

    def _plan_json(self) -> str:
        return self._native.outcome().json(False)

    def __reduce__(self) -> tuple[object, ...]:
        return Occupancy, (self._instance,), list(self._placed)

    def __setstate__(self, placed: list[Any]) -> None:
        for placement in placed:
            self._native.place(*placement)
        self._placed = list(placed)

    def __repr__(self) -> str:
        return f"<fwdm.Occupancy of {self._instance.name}: {len(self._placed)} lightpaths in {self.slots} slots>"
