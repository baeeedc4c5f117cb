"""Instances: reading, drawing at random, and what a heuristic asks of one."""

from __future__ import annotations

import json
import operator
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from . import _documents, _native, _rows
from ._call import Call, check_keywords, is_path
from ._choosing import Chooser, chosen
from ._drawing import notebook_html
from ._errors import InputError, warn
from ._options import ChangeOptions, GenerateOptions, Path, ReadOptions, Table, TableOptions, Unpack
from ._parts import Avoid, Band, Carrier, Demand, Link, ListedRoute, Route, hops, node_name

_UNNAMED = "network"
# For one demand, where `choose_routes` has to find all of its routes.
_MOST_CANDIDATES = 10_000


class Instance:
    """A network, its transponder modes and its demands. It never changes.

    `fwdm.read`, `fwdm.generate`, `Instance.from_networkx` and `Instance.from_rows` make one.
    """

    def __init__(self, native: _native.Instance, /) -> None:
        if not isinstance(native, _native.Instance):
            raise TypeError("make an instance with fwdm.read, Instance.from_networkx or Instance.from_rows")
        self._native = native
        self._settings = native.settings()

    @staticmethod
    def from_networkx(graph: Any, demands: Table = None, **options: Unpack[ReadOptions]) -> Instance:
        """An instance on a networkx graph. Its nodes are named by their `str`, as they are in `to_networkx()`.

        Lengths are an edge's `km`, `length`, `distance` or `weight`, or follow from the nodes' `lon` and `lat`.
        `demands` are (source, target, gbps) tuples, dicts, a dict by (source, target), a DataFrame or a file.
        The keywords are those of `read`.
        """
        check_keywords("from_networkx", options, ReadOptions)
        if not _documents.is_graph(graph):
            raise InputError(f"graph: expected a networkx graph, not {type(graph).__name__}")
        call = call_of({**options, "name": options.get("name") or str(graph.name) or _UNNAMED})
        for key in graph.graph.keys() & ChangeOptions.__annotations__.keys() - {"name", *options}:
            warn(f"graph: its attribute {key!r} is not honoured; pass it as a keyword")
        has_rows = demands is not None and not is_path(demands)
        rows = list(_rows.rows("demands", demands, _demand_columns(options))) if has_rows else None
        call.words.append(call.hold("graph", _documents.of_graph(graph, rows)))
        if is_path(demands):
            call.words.append(os.fsdecode(demands))
        return Instance(call.run(_native.read))

    @staticmethod
    def from_rows(
        links: Table, demands: Table = None, *, nodes: Table = None, **options: Unpack[TableOptions]
    ) -> Instance:
        """An instance from tables, each a DataFrame, a list of dicts or tuples, or a file.

        Columns are named as in a CSV file. A tuple is (source, target, km) or (source, target, gbps).
        The keywords are those of `read`.
        """
        check_keywords("from_rows", options, TableOptions)
        call = call_of({**options, "name": options.get("name") or _UNNAMED, "format": options.get("format") or "links"})
        length = "length" if options.get("length_unit") or options.get("columns") else "km"
        tables = [("links", links, ("from", "to", length)), ("nodes", nodes, None)]
        for name, table, columns in [*tables, ("demands", demands, _demand_columns(options))]:
            if is_path(table):
                call.words.append(os.fsdecode(table))
            elif table is not None:
                call.words.append(call.hold(name, _documents.of_table(name, table, columns)))
        return Instance(call.run(_native.read))

    @property
    def name(self) -> str:
        """What plans and reports call it."""
        return self._settings[0]

    @property
    def slot_ghz(self) -> float:
        """The width of a slot."""
        return self._settings[1]

    @property
    def guard_slots(self) -> int:
        """Free slots between neighbours on a fibre."""
        return self._settings[2]

    @property
    def max_slots(self) -> int | None:
        """The most slots that a plan may have, if that is capped or there are bands."""
        return self._settings[3]

    @property
    def duplex(self) -> bool:
        """Whether a lightpath holds its slots in both directions."""
        return self._settings[4]

    @property
    def objective(self) -> str:
        """`slots`, `traffic`, or a priced objective such as `cost`."""
        return self._settings[5]

    @property
    def fibre_continuity(self) -> bool:
        """Whether a lightpath keeps one fibre number on all its links."""
        return self._settings[6]

    @cached_property
    def bands(self) -> tuple[Band, ...]:
        """The bands; none if the slots are one range."""
        return tuple(Band(*row) for row in self._native.bands())

    def noise(self, route: Route | Iterable[Hashable], band: str | None = None) -> int | None:
        """The noise of a route, in billionths of 1 / GSNR; None if the band is closed on one of its links."""
        return self._native.noise(hops(route), band)

    @cached_property
    def nodes(self) -> tuple[str, ...]:
        """The names of the nodes."""
        return tuple(name for name, _, _ in self._native.nodes())

    @cached_property
    def links(self) -> tuple[Link, ...]:
        """The links."""
        return tuple(Link(index, *row) for index, row in enumerate(self._native.links()))

    @cached_property
    def demands(self) -> tuple[Demand, ...]:
        """The demands."""
        return tuple(
            Demand(index, *row, _listed(routes), max_hops, avoid and Avoid(tuple(avoid[0]), tuple(avoid[1])), noise)
            for index, (row, routes, max_hops, avoid, noise) in enumerate(self._native.demands())
        )

    def carriers(self, demand: Demand | int, route: Route | Iterable[Hashable] | None = None) -> list[Carrier]:
        """The kinds of lightpath that can serve a demand: those that reach as far as its shortest route.

        With a `route`, they are those that every rule allows on it; none if the demand may not take it.
        """
        index = operator.index(demand)
        return [Carrier(index, *row) for row in self._native.carriers(index, None if route is None else hops(route))]

    def narrowest_mix(self, demand: Demand | int) -> list[Carrier]:
        """A carrier for each lightpath of the mix that serves a demand in the fewest slots on its shortest route."""
        index = operator.index(demand)
        return [Carrier(index, *row) for row, count in self._native.narrowest_mix(index) for _ in range(count)]

    def routes(
        self, source: Hashable, target: Hashable, k: int = 5, *, metric: str = "hops", max_km: float | None = None
    ) -> list[Route]:
        """The `k` shortest simple routes by `hops` or `km`, shortest first. Fewer means that there are no more.

        They ignore any demand's `routes`, `max_hops` and `avoid`, which `routes_of` obeys.
        """
        if k < 1:
            raise InputError(f"k must be at least 1, not {k}")
        return _routes(_native.routes(self._native, (node_name(source), node_name(target), metric, max_km), k))

    def routes_of(
        self, demand: Demand | Carrier | int, k: int | None = None, *, metric: str | None = None
    ) -> list[Route]:
        """The `k` shortest routes that a demand may take, or that one of its carriers may, shortest first.

        They obey its reach, `routes`, `max_hops` and `avoid`. Without `k`, they are all such listed routes, or 5 if
        it lists none. Without a `metric`, they go by km if all links have one, else by hops.
        """
        if k is not None and k < 1:
            raise InputError(f"k must be at least 1, not {k}")
        return _routes(_native.routes_of(self._native, _query(demand, metric), k))

    def disjoint_routes_of(self, demand: Demand | Carrier | int, *, metric: str | None = None) -> list[Route]:
        """Two short ones of `routes_of` that share no link, and under the protection `node` no node; or none.

        Unless the demand lists its routes, a tight reach or `max_hops` can hide a pair.
        """
        return _routes(_native.disjoint_routes_of(self._native, _query(demand, metric)))

    def choose_routes(self, choose: Chooser, among: Table = None) -> Instance:
        """A copy in which each demand lists the routes that `choose(demand, route)` allows.

        The function returns True or False; or a dict with any of `slots`, `modes`, `bands` and `cost`, which allows the
        route on those terms; or a list of such dicts, which lists it once for each. None and numbers are errors.
        `among` names the candidates as `routes=` does: 8, "8:hops", a file or rows. Without it, they are the routes that
        a demand already lists, whose terms stay unless the function sets them; or else all that it may take.
        """
        if not callable(choose):
            raise TypeError(f"expected a function of a demand and a route, not {type(choose).__name__}")
        instance = self if among is None else read(self, routes=among)
        document = {**instance.to_dict(), "version": 3}
        for demand, written in zip(instance.demands, document.get("demands", []), strict=True):
            written["routes"] = chosen(choose, demand, instance._candidates(demand))
        return read(document)

    def _candidates(self, demand: Demand) -> Sequence[Route]:
        if demand.routes is not None:
            return demand.routes
        routes = self.routes_of(demand, _MOST_CANDIDATES + 1)
        if len(routes) > _MOST_CANDIDATES:
            raise InputError(
                f"demand {demand.index} ({demand.source} to {demand.target}) has more than {_MOST_CANDIDATES:,} routes; "
                "choose among its shortest, as with `among=30`, or first limit them with `max_hops`"
            )
        return routes

    def disjoint_routes(
        self,
        source: Hashable,
        target: Hashable,
        protection: str = "link",
        *,
        metric: str = "hops",
        max_km: float | None = None,
    ) -> list[Route]:
        """Two short routes that share no `link`, or no `node` either; or none. A tight `max_km` can hide a pair."""
        query = (node_name(source), node_name(target), metric, max_km)
        return _routes(_native.disjoint_routes(self._native, query, protection))

    def to_dict(self) -> dict[str, Any]:
        """The instance's JSON, which `fwdm.read` takes back."""
        document: dict[str, Any] = json.loads(self._native.json())
        return document

    def to_networkx(self) -> Any:
        """The nodes and links, without the demands.

        It is directed if a link is one-way, and a multigraph if two links are parallel.
        """
        import networkx

        is_directed = any(link.one_way for link in self.links)
        edges = []
        for link, given in zip(self.links, self._native.noise_of_links(), strict=True):
            noise = dict(given) if isinstance(given, list) else given
            data = _known(km=link.km, fibres=link.fibres if link.fibres > 1 else None, noise=noise)
            edges.append((link.source, link.target, data))
            if is_directed and not link.one_way:
                edges.append((link.target, link.source, data))
        pairs = {edge[:2] if is_directed else frozenset(edge[:2]) for edge in edges}
        kinds = [networkx.Graph, networkx.DiGraph, networkx.MultiGraph, networkx.MultiDiGraph]
        graph = kinds[is_directed + 2 * (len(pairs) < len(edges))](name=self.name)
        graph.add_nodes_from((name, _known(lon=lon, lat=lat)) for name, lon, lat in self._native.nodes())
        graph.add_edges_from(edges)
        return graph

    def write(self, path: Path) -> None:
        """Writes the instance as JSON."""
        _native.write_atomic(path, self._native.json())

    def __eq__(self, other: object) -> bool:
        return self._native.equals(other._native) if isinstance(other, Instance) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._settings)

    def __reduce__(self) -> tuple[object, ...]:
        return Instance._restore, (self._native.json(),)

    @staticmethod
    def _restore(text: str) -> Instance:
        call = Call({})
        call.words.append(call.hold("instance", _documents.of_text(text)))
        return Instance(_native.read(call)[0])

    def __str__(self) -> str:
        return self._native.summary()

    def __repr__(self) -> str:
        return f"<fwdm.Instance {self}>"

    def _repr_html_(self) -> str:
        return notebook_html(str(self), {"map": _native.Outcome.unsolved(self._native).draw("map", None)})


def _known(**values: object) -> dict[str, object]:
    return {key: value for key, value in values.items() if value is not None}


def _routes(rows: list[tuple[list[str], list[int], float | None]]) -> list[Route]:
    return [Route(tuple(nodes), tuple(links), km) for nodes, links, km in rows]


def _query(
    demand: Demand | Carrier | int, metric: str | None
) -> tuple[int, tuple[str | None, int, str | None] | None, str | None]:
    if isinstance(demand, Carrier):
        return demand.demand, (demand.mode, demand.width, demand.band), metric
    return operator.index(demand), None, metric


def _listed(rows: list[Any] | None) -> tuple[ListedRoute, ...] | None:
    if rows is None:
        return None
    return tuple(
        ListedRoute(tuple(nodes), tuple(links), km, _names(modes), slots, cost, _names(bands))
        for (nodes, links, km), modes, slots, cost, bands in rows
    )


def _names(names: list[str] | None) -> tuple[str, ...] | None:
    return None if names is None else tuple(names)


def _demand_columns(options: TableOptions) -> tuple[str, ...]:
    return "from", "to", "demand" if options.get("unit") else "gbps"


def native_of(instance: Instance) -> _native.Instance:
    if not isinstance(instance, Instance):
        raise TypeError(f"expected a fwdm.Instance, such as fwdm.read returns, not {type(instance).__name__}")
    return instance._native


def call_of(options: Mapping[str, Any]) -> Call:
    """The call with these keywords, of which `routes` may be a table as well as a number or a word."""
    routes = options.get("routes")
    if is_path(routes) or not isinstance(routes, Iterable):
        return Call(options)
    call = Call({**options, "routes": None})
    table = _documents.of_table("routes", routes, ("from", "to", "routes") if isinstance(routes, Mapping) else None)
    call.words.insert(0, f"--routes={call.hold('routes', table)}")
    return call


def _input(call: Call, data: Any) -> str:
    if is_path(data):
        return os.fsdecode(data)
    if isinstance(data, Instance):
        return call.hold("instance", _documents.of_text(data._native.json()))
    if _documents.is_graph(data):
        return call.hold(str(data.name) or _UNNAMED, _documents.of_graph(data))
    if isinstance(data, Mapping) and all(isinstance(key, str) for key in data):
        return call.hold("instance", _documents.of_dict(data))
    columns = ("from", "to", "demand") if isinstance(data, Mapping) else None
    return call.hold("table", _documents.of_table("table", data, columns))


def read(*inputs: Any, **options: Unpack[ReadOptions]) -> Instance:
    """Reads one instance, or a topology followed by demands, in any supported format.

    An input is a path, an `Instance`, an instance's JSON as a dict, a networkx graph, a DataFrame or rows.
    Keywords say how to read it (`unit`, `columns`, `sheet`, ...) or change it: `duplex`, `guard_slots`,
    `max_slots`, `modes`, `modulations`, `protect`, `reserved`, `keep`, `objective`, `max_hops`, ...
    `routes=5` holds each demand to its 5 shortest routes, "5:hops" ranks them by hops, and a file or rows list them.
    So `read(instance, protect="link")` is a changed copy. `fwdm convert --help` describes them all.
    """
    check_keywords("read", options, ReadOptions)
    if not inputs:
        raise TypeError("read() needs at least one input")
    call = call_of(options)
    call.words += [_input(call, data) for data in inputs]
    return Instance(call.run(_native.read))


def generate(topology: Any = None, **options: Unpack[GenerateOptions]) -> Instance:
    """Draws random demands on `six`, `nsfnet` (the default), `usnet`, or anything that `read` takes.

    The main keywords are `demands`, `seed`, `min_gbps`, `max_gbps`, `gbps`, `slots` and `nodes`, and those of
    `read`. A list is the values to draw from; a range is `range(1, 9)` or "1-8". The seed is 1 unless it is given.
    `fwdm generate --help` describes them all.
    """
    check_keywords("generate", options, GenerateOptions)
    call = call_of(options)
    if topology is not None:
        call.words.append(_input(call, topology))
    return Instance(call.run(_native.generate))


def topology(name: str) -> Instance:
    """A built-in network without demands: `six`, `nsfnet` or `usnet`."""
    return Instance(_native.topology(name))
