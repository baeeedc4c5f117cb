"""The plain parts of instances and plans. Nodes go by name; links, demands and slots count from 0."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypedDict


def plain(value: Any) -> Any:
    """numpy's numbers and arrays as Python's. A float32 is the decimal that it prints as: 0.4, not 0.4000000059."""
    if not hasattr(value, "tolist"):
        return value
    if getattr(getattr(value, "dtype", None), "kind", None) != "f":
        return value.tolist()
    return float(str(value)) if value.ndim == 0 else [plain(one) for one in getattr(value, "A", value)]


def is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def node_name(node: object) -> str:
    """A node is known by its text. pandas turns whole numbers into floats, so 3.0 is 3."""
    node = tuple(map(plain, node)) if type(node) is tuple else plain(node)
    return str(int(node) if isinstance(node, float) and node.is_integer() else node)


@dataclass(frozen=True)
class Band:
    """A range of slots. Once an instance has bands, each lightpath lies within one."""

    name: str
    first_slot: int
    width: int
    start_thz: float | None

    @property
    def slots(self) -> range:
        """Its slots."""
        return range(self.first_slot, self.first_slot + self.width)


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
class Route:
    """A simple route. It can stand as the `route` of a lightpath."""

    nodes: tuple[str, ...]
    links: tuple[int, ...]
    km: float | None

    @property
    def hops(self) -> int:
        """The number of its links."""
        return len(self.links)


@dataclass(frozen=True)
class ListedRoute(Route):
    """An entry in a demand's `routes`: the `modes` that it allows, the width in `slots` on it, and its own `cost`.

    None means any mode, the demand's own width, no cost, and any of the `bands`.
    """

    modes: tuple[str, ...] | None = None
    slots: int | None = None
    cost: float | None = None
    bands: tuple[str, ...] | None = None


def entry_of(route: Any) -> dict[str, Any]:
    """A route as an instance's JSON lists it. It is given as a `Route`, as a dict of either's keys, or as nodes."""
    given = vars(route) if isinstance(route, Route) else route if isinstance(route, Mapping) else {"route": route}
    entry = {"route" if key == "nodes" else key: value for key, value in given.items() if key != "km"}
    if isinstance(entry.get("route"), Route):
        entry = {**entry_of(entry.pop("route")), **entry}
    elif is_collection(entry.get("route")):
        entry["route"] = [node_name(node) for node in entry["route"]]
    return {key: list(value) if is_collection(value) else value for key, value in entry.items() if value is not None}


@dataclass(frozen=True)
class Avoid:
    """The nodes and links that no route of a demand may touch."""

    nodes: tuple[str, ...] = ()
    links: tuple[int, ...] = ()


@dataclass(frozen=True)
class Demand:
    """A rate in `gbps`, or exactly one lightpath of `slots`. If it has `routes`, it may take no others."""

    index: int
    source: str
    target: str
    gbps: float | None
    slots: int | None
    max_km: float | None
    protection: str | None
    value: float | None
    routes: tuple[ListedRoute, ...] | None = None
    max_hops: int | None = None
    avoid: Avoid | None = None
    max_noise: int | None = None

    def __index__(self) -> int:
        return self.index


@dataclass(frozen=True)
class Carrier:
    """One kind of lightpath that can serve a demand: a mode, a modulation, or a width that it may have.

    `width` is without the guard. `reach_km` is the longest route that both the mode and the demand allow, and
    `max_noise` the most noise. With bands there is one for each `band`.
    """

    demand: int
    mode: str | None
    width: int
    gbps: float | None
    reach_km: float | None
    cost: float
    band: str | None = None
    max_noise: int | None = None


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
