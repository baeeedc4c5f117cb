"""A built formulation, as an `extend` function gets it."""

import math
from functools import cached_property
from typing import NamedTuple

from . import _native
from ._errors import InputError
from ._instance import Instance
from ._native import Constraint, Expression
from ._parts import plain


class LightpathVariable(NamedTuple):
    """A variable that counts lightpaths of one demand, mode and first slot.

    Several may share all three, on different routes: add them up. Backups count; fixed lightpaths have none.
    """

    demand: int
    mode: str | None
    first_slot: int
    width: int
    variable: Expression


class FlowVariable(NamedTuple):
    """A variable that counts such lightpaths on one link, from `source` to `target`.

    In `ilp-path` a variable stands for a whole route, and is listed once for each of its links.
    """

    demand: int
    mode: str | None
    first_slot: int
    width: int
    link: int
    source: str
    target: str
    variable: Expression


class RouteVariable(NamedTuple):
    """A variable that counts the lightpaths of one demand in one mode and band on one route, whatever their slots.

    `route` has the nodes and `links` the links. `km` is None if a link has no length.
    Backups count; fixed lightpaths have none.
    """

    demand: int
    mode: str | None
    route: tuple[str, ...]
    links: tuple[int, ...]
    km: float | None
    width: int
    variable: Expression
    band: str | None


class Lane(NamedTuple):
    """The spectrum that lightpaths compete for: one direction of a link, or both in a duplex instance."""

    link: int
    source: str
    target: str
    fibres: int


class Program:
    """A formulation's variables and rows. It can be used only while the `extend` function runs."""

    def __init__(self, instance: Instance, native: _native.Program, /) -> None:
        self._instance, self._native = instance, native
        self._names: set[str] = set()
        self._rows = 0

    @property
    def instance(self) -> Instance:
        """The instance."""
        return self._instance

    @cached_property
    def band(self) -> int:
        """The number of slots that the model has."""
        return self._native.band()

    @cached_property
    def route_variables(self) -> tuple[RouteVariable, ...]:
        """The variables for a rule that does not mention slots. auto, ilp-route and ilp-path have them."""
        rows = self._native.route_variables()
        return tuple(RouteVariable._make((*row[:2], tuple(row[2]), tuple(row[3]), *row[4:])) for row in rows)

    @cached_property
    def load(self) -> dict[Lane, Expression]:
        """For each lane, the slots that its lightpaths hold on all its fibres, each with one guard."""
        return {Lane(*lane): load for lane, load in self._native.load()}

    @cached_property
    def lightpath_variables(self) -> tuple[LightpathVariable, ...]:
        """The variables that say which lightpaths exist. This and the next two need a formulation with slots."""
        return tuple(map(LightpathVariable._make, self._native.lightpath_variables()))

    @cached_property
    def flow_variables(self) -> tuple[FlowVariable, ...]:
        """The variables that say where lightpaths go."""
        return tuple(map(FlowVariable._make, self._native.flow_variables()))

    @cached_property
    def occupancy(self) -> dict[Lane, list[Expression]]:
        """For each lane and slot, how many lightpaths hold it, counting the guard below a lightpath's first slot."""
        return {Lane(*lane): slots for lane, slots in self._native.occupancy()}

    @property
    def slots(self) -> Expression:
        """The highest slot in use, plus one, when it is minimised or limited from above."""
        return self.objective("slots")

    @property
    def carried(self) -> Expression:
        """Under the objective `traffic`, the value of the demands that are carried."""
        return self._native.carried()

    @property
    def families(self) -> list[str]:
        """The names of the families of rows."""
        return self._native.families()

    def objective(self, name: str) -> Expression:
        """A built-in objective, for rows or sums: `slots`, `cost`, `power`, `hops`, `km` or `slot-hops`."""
        return self._native.objective(name)

    def variable(self, name: str) -> Expression:
        """Any variable by the name that it has in an exported file, such as `y_s3`, or `Y` in `ilp-paper`."""
        found = self._native.variable(name)
        if found is None:
            raise InputError(f"this model has no variable {name!r}")
        return found

    def add_variable(
        self,
        name: str,
        *,
        lower: float = 0,
        upper: float = math.inf,
        integer: bool = False,
        binary: bool = False,
        initial: float = 0,
    ) -> Expression:
        """Adds a variable. `initial` is its value in the warm start, and `Result.model.variables` has its last."""
        if name in self._names:
            raise InputError(f"two variables are named {name!r}")
        if binary:
            lower, upper, integer = max(lower, 0), min(upper, 1), True
        variable = self._native.add_variable(name, lower, upper, integer, initial)
        self._names.add(name)
        return variable

    def require(self, constraint: Constraint | bool, family: str = "added", label: object = None) -> None:
        """Adds a row, which an export names `family_label`. The label is a running number unless it is given.

        A sum of no variables makes a comparison True or False, and those are taken too.
        """
        if isinstance(plain(constraint), bool):
            constraint = Expression(not constraint) <= 0
        if not isinstance(constraint, Constraint):
            raise TypeError(f"require() takes a comparison with <=, >= or == first, not {constraint!r}")
        self._native.require(family, str(self._rows if label is None else label), constraint)
        self._rows += 1

    def drop_family(self, family: str) -> None:
        """Removes every row of a family."""
        self._native.drop_family(family)

    def minimise(self, objective: Expression | float) -> None:
        """Replaces the objective. To maximise, negate it."""
        self._native.minimise(objective)

    minimize = minimise

    def __repr__(self) -> str:
        return f"<fwdm.Program of {self._instance.name} in a band of {self.band} slots>"
