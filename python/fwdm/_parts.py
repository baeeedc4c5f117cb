"""The plain parts of instances and plans. Nodes go by name; links, demands and slots count from 0."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, TypedDict


def plain(value: Any) -> Any:
    """numpy's numbers and arrays as Python's. A float32 is the decimal that it prints as: 0.4, not 0.4000000059."""
    if not hasattr(value, "tolist"):
        return value
    if getattr(getattr(value, "dtype", None), "kind", None) != "f":
        return value.tolist()
    return float(str(value)) if value.ndim == 0 else [plain(one) for one in getattr(value, "A", value)]


def node_name(node: object) -> str:
    """A node is known by its text. pandas turns whole numbers into floats, so 3.0 is 3."""
    node = tuple(map(plain, node)) if type(node) is tuple else plain(node)
    return str(int(node) if isinstance(node, float) and node.is_integer() else node)


@dataclass(frozen=True)
class Link:
    """A cable, with `fibres` in each direction, or only from `source` to `target` if it is `one_way`."""

    index: int
    source: str
    target: str
    km: float | None
    fibres: int
    one_way: bool


@dataclass(frozen=True)
class Demand:
    """A rate in `gbps`, or exactly one lightpath of `slots`."""

    index: int
    source: str
    target: str
    gbps: float | None
    slots: int | None
    max_km: float | None
    protection: str | None
    value: float | None

    def __index__(self) -> int:
        return self.index


@dataclass(frozen=True)
class Carrier:
    """One kind of lightpath that can serve a demand: a mode, a modulation, or the width that it asks for.

    `width` is without the guard. `reach_km` is the longest route that both the mode and the demand allow.
    """

    demand: int
    mode: str | None
    width: int
    gbps: float | None
    reach_km: float | None
    cost: float


@dataclass(frozen=True)
class Route:
    """A simple route. It can stand as the `route` of a lightpath."""

    nodes: tuple[str, ...]
    links: tuple[int, ...]
    km: float | None


Hops = tuple[list[str], list[int] | None]


def hops(route: Route | Iterable[Hashable]) -> Hops:
    """A route's nodes, and its links if they are known."""
    if isinstance(route, Route):
        return list(route.nodes), list(route.links)
    return [node_name(node) for node in route], None


class _Placement(TypedDict):
    demand: int
    route: list[str]
    links: list[int]
    first_slot: int
    width: int


class Lightpath(_Placement, total=False):
    """A lightpath as a plan's JSON has it: a dict."""

    mode: str
    fibres: list[int]
    backup_of: int
