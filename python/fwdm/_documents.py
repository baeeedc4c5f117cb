"""Python's data as the JSON that fwdm's readers take, so that it is read exactly as a file is."""

import csv
import io
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ._errors import InputError
from ._parts import Demand, Route, node_name, plain
from ._rows import by_name, frame_cells, is_frame, rows


def _plain(value: Any) -> Any:
    return plain(value) if hasattr(value, "tolist") else str(value)


_strictly, _leniently = (
    json.JSONEncoder(default=_plain, skipkeys=True, separators=(",", ":"), allow_nan=allow).encode
    for allow in (False, True)
)


def _without_infinity(item: Any, key: object = None) -> Any:
    """JSON has no infinity. A table says "inf" for no limit, and fwdm's own keys are then left empty."""
    item = plain(item)
    if isinstance(item, Mapping):
        return {key: _without_infinity(value, key) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return [_without_infinity(value) for value in item]
    if isinstance(item, float) and math.isinf(item):
        return None if item > 0 and key in ("reach_km", "max_km") else str(item)
    return item


def _encode(item: object) -> str:
    try:
        return _strictly(item)
    except ValueError:
        return _leniently(_without_infinity(item))


@dataclass
class Document:
    """A text with one item on each line, so that a message about a line can name the item."""

    lines: list[str] = field(default_factory=list)
    places: dict[int, str] = field(default_factory=dict)

    def add(self, text: str) -> None:
        self.lines.append(text)

    def add_list(self, items: Iterable[tuple[str, object]]) -> None:
        """Adds a JSON list of the items, each of which comes after its place."""
        self.add("[")
        for position, (place, item) in enumerate(items):
            self.add(("," if position else "") + _encode(item))
            self.places[len(self.lines)] = place
        self.add("]")

    def add_object(self, whole: Mapping[str, Any], lists: Mapping[str, Iterable[tuple[str, object]]]) -> None:
        """Adds a JSON object with the keys of both."""
        self.add("{")
        for position, key in enumerate({**whole, **lists}):
            self.add(("," if position else "") + _encode(str(key)) + ":")
            if key in lists:
                self.add_list(lists[key])
            else:
                self.add(_encode(whole[key]))
        self.add("}")


def of_text(text: str) -> Document:
    return Document([text])


def is_graph(data: object) -> bool:
    return hasattr(data, "is_multigraph") and hasattr(data, "edges")


def of_table(name: str, data: Any, columns: Sequence[str] | None = None) -> Document:
    return of_rows(rows(name, data, columns))


def of_rows(placed: Iterable[tuple[str, object]]) -> Document:
    document = Document()
    document.add_list(placed)
    return document


def _numbered(key: str, items: Iterable[object]) -> Iterator[tuple[str, object]]:
    return ((f"{key}[{at}]", item) for at, item in enumerate(items))


def of_dict(whole: Mapping[str, Any]) -> Document:
    document = Document()
    document.add_object(whole, {key: _numbered(key, value) for key, value in whole.items() if isinstance(value, list)})
    return document


def _node(node: object, data: Mapping[Any, Any]) -> dict[Any, Any]:
    # In a file these two would rename the node.
    kept = {key: value for key, value in data.items() if str(key).lower() not in ("label", "name")}
    return {**kept, "id": node_name(node)}


def _edge(graph: Any, one: object, other: object, data: Mapping[Any, Any]) -> tuple[str, object]:
    place = f"edge {(one, other)!r}"
    for key, value in [] if graph.is_directed() else data.items():
        is_direction = "".join(filter(str.isalpha, str(key).lower())) == "oneway"
        if is_direction and str(value).lower() not in ("false", "0", "0.0", "no", "none", ""):
            raise InputError(f"graph: {place}: it has {key}, but an undirected graph knows no direction; use a DiGraph")
    return place, [node_name(one), node_name(other), dict(data)]


def of_graph(graph: Any, demands: Iterable[tuple[str, object]] | None = None) -> Document:
    """As networkx's node-link format, with the demands inside, where their ends can only be the nodes' names."""
    nodes = [(f"node {node!r}", _node(node, data)) for node, data in graph.nodes(data=True)]
    edges = [_edge(graph, *edge) for edge in graph.edges(data=True)]
    lists: dict[str, Iterable[tuple[str, object]]] = {"nodes": nodes, "edges": edges}
    if demands is not None:
        lists["demands"] = ((place.replace("row", "demand", 1), row) for place, row in demands)
    document = Document()
    document.add_object(
        {"directed": graph.is_directed(), "multigraph": graph.is_multigraph(), "graph": graph.graph}, lists
    )
    return document


def _lightpath(lightpath: object) -> object:
    lightpath = by_name(lightpath)
    if not isinstance(lightpath, Mapping):
        return lightpath
    own = dict(lightpath)
    route = own.get("route")
    if isinstance(route, Route):
        own.setdefault("links", route.links)
        own["route"] = route.nodes
    elif isinstance(route, Iterable) and not isinstance(route, str):
        own["route"] = [node_name(node) for node in route]
    if isinstance(own.get("demand"), Demand):
        own["demand"] = own["demand"].index
    return own


def of_plan(name: str, plan: Any) -> Document:
    whole = plan if isinstance(plan, Mapping) else {"lightpaths": plan}
    if "lightpaths" not in whole:
        return of_dict(whole)
    lightpaths = whole["lightpaths"]
    if is_frame(lightpaths):
        lightpaths = [dict(zip(lightpaths.columns, cells, strict=True)) for cells in frame_cells(lightpaths)]
    elif not isinstance(lightpaths, Iterable):
        raise InputError(f"{name}: expected lightpaths, a plan or a path, not {lightpaths!r}")
    placed = [(f"lightpath {at}", _lightpath(one)) for at, one in enumerate(lightpaths)]
    named = [(place, one) for place, one in placed if isinstance(one, dict)]
    if len(whole) == 1 and len(named) == len(placed) and any(isinstance(one.get("route"), str) for _, one in named):
        return _as_csv(named)
    document = Document()
    document.add_object(whole, {"lightpaths": placed})
    return document


def _as_csv(lightpaths: Sequence[tuple[str, Mapping[Any, Any]]]) -> Document:
    """Routes as text come from a plan's table, so they go to the reader of those."""

    def line(cells: Iterable[object]) -> str:
        text = io.StringIO()
        known = (None if isinstance(cell, float) and math.isnan(cell) else cell for cell in map(plain, cells))
        csv.writer(text).writerow(_encode(cell) if isinstance(cell, list | tuple) else cell for cell in known)
        return text.getvalue().rstrip("\r\n")

    header = list(dict.fromkeys(key for _, one in lightpaths for key in one))
    document = Document([line(header)])
    for place, one in lightpaths:
        document.add(line(map(one.get, header)))
        document.places[len(document.lines)] = place
    return document
