"""Python's data as the JSON that fwdm's readers take, so that it is read exactly as a file is."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ._errors import InputError
from ._parts import Demand, Link, Route, node_name


def _plain(value: Any) -> Any:
    # numpy's numbers and arrays have `tolist`. Any other object counts as its text.
    return value.tolist() if hasattr(value, "tolist") else str(value)


_encode = json.JSONEncoder(default=_plain, skipkeys=True, separators=(",", ":")).encode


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


def _is_frame(data: object) -> bool:
    return hasattr(data, "iloc") and hasattr(data, "columns")


def _is_matrix(frame: Any) -> bool:
    names = set(map(node_name, frame.columns))
    if len(frame) != len(names) or set(map(node_name, frame.index)) != names:
        return False
    # Three rows of (source, target, amount) also have the labels 0 to 2 on both sides.
    return names != {"0", "1", "2"} or not any(frame.fillna(0).values.diagonal())


def _frame_rows(frame: Any) -> Iterator[tuple[str, object]]:
    """Its rows as dicts, or as lists under a header if it is a matrix. A missing value is None."""
    is_matrix = _is_matrix(frame)
    labels = list(frame.index)
    if not is_matrix:
        frame = frame.reset_index([name for name in frame.index.names if name not in [None, *frame.columns]])
    names = [node_name(name) for name in frame.columns]
    if len(set(names)) < len(names):
        raise InputError(f"a data frame has two columns of one name: {', '.join(names)}")
    if is_matrix:
        yield "the header", ["", *names]
    for label, cells in zip(labels, frame.astype(object).where(frame.notna(), None).values.tolist(), strict=True):
        yield f"row {label}", [node_name(label), *cells] if is_matrix else dict(zip(names, cells, strict=True))


def _cells(row: Mapping[Any, Any]) -> dict[str, Any]:
    # In a table, a tuple can only be a node.
    return {str(key): node_name(value) if isinstance(value, tuple) else value for key, value in row.items()}


def _row(row: Any, columns: Sequence[str] | None, place: str) -> object:
    if isinstance(row, Demand | Link):
        own = {key: value for key, value in vars(row).items() if key != "index" and value is not None}
        return {"from": own.pop("source"), "to": own.pop("target"), **own}
    if hasattr(row, "_asdict") and not (columns and len(row) <= len(columns)):
        row = row._asdict()
    if isinstance(row, Mapping):
        return _cells(row)
    if isinstance(row, str | bytes) or not isinstance(row, Iterable):
        raise InputError(f"{place}: expected a dict or a tuple, not {row!r}")
    cells = list(row)
    if columns is None:
        return [node_name(cell) if isinstance(cell, tuple) else cell for cell in cells]
    more = cells.pop() if cells and isinstance(cells[-1], Mapping) else {}
    if not 2 <= len(cells) <= len(columns):
        raise InputError(f"{place}: expected ({', '.join(columns)}), or a dict that names its values, not {row!r}")
    return _cells(dict(zip(columns, [*map(node_name, cells[:2]), *cells[2:]], strict=False)) | dict(more))


def _keyed_rows(name: str, key: object, value: object) -> list[tuple[object, ...]]:
    """From `{(source, target): value}`, or `{source: {target: value}}`."""
    if isinstance(key, tuple) and len(key) == 2:
        return [(*key, value)]
    if isinstance(value, Mapping):
        return [(key, target, inner) for target, inner in value.items()]
    raise InputError(f"{name}: expected (source, target) as a key, not {key!r}")


def refuse_unlabelled_matrix(graph: Any, demands: Any) -> None:
    """networkx would take its rows in the graph's order, and the reader takes them by the nodes' numbers."""
    names = [node_name(node) for node in graph]
    if getattr(demands, "shape", None) != (len(names), len(names)) or _is_frame(demands):
        return
    if all(name.isdecimal() for name in names) and names != sorted(names, key=int):
        raise InputError(
            "demands: the graph does not list its nodes in the order of their numbers, so a matrix could mean "
            "either order; give a DataFrame with the nodes as its index and columns"
        )


def rows(name: str, data: Any, columns: Sequence[str] | None = None) -> Iterator[tuple[str, object]]:
    """Each row with its place. `columns` names the values of a tuple, of which the first two are nodes."""
    if _is_frame(data) and list(data.columns) == list(range(data.shape[1])) and not _is_matrix(data):
        # pandas has numbered the columns itself.
        data = data.astype(object).where(data.notna(), None).values.tolist()
    if _is_frame(data):
        return ((place, _cells(row) if isinstance(row, dict) else row) for place, row in _frame_rows(data))
    if isinstance(data, Mapping) or hasattr(data, "iloc"):
        data = [row for key, value in data.items() for row in _keyed_rows(name, key, value)]
    elif hasattr(data, "tolist"):
        # An array may as well be a matrix, which the reader can tell.
        data, columns = data.tolist(), None
    elif not isinstance(data, Iterable):
        raise InputError(f"{name}: expected a path, rows or a data frame, not {data!r}")
    return ((f"row {at}", _row(row, columns, f"{name}: row {at}")) for at, row in enumerate(data))


def of_table(name: str, data: Any, columns: Sequence[str] | None = None) -> Document:
    document = Document()
    document.add_list(rows(name, data, columns))
    return document


def _numbered(key: str, items: Iterable[object]) -> Iterator[tuple[str, object]]:
    return ((f"{key}[{at}]", item) for at, item in enumerate(items))


def of_dict(whole: Mapping[str, Any]) -> Document:
    document = Document()
    document.add_object(whole, {key: _numbered(key, value) for key, value in whole.items() if isinstance(value, list)})
    return document


def of_graph(graph: Any, demands: Iterable[tuple[str, object]] | None = None) -> Document:
    """As networkx's node-link format, with the demands inside, where their ends can only be the nodes' names."""
    nodes = [(f"node {node!r}", {**data, "id": node_name(node)}) for node, data in graph.nodes(data=True)]
    edges = [
        (f"edge {(one, other)!r}", {**data, "source": node_name(one), "target": node_name(other)})
        for one, other, data in graph.edges(data=True)
    ]
    lists: dict[str, Iterable[tuple[str, object]]] = {"nodes": nodes, "edges": edges}
    if demands is not None:
        lists["demands"] = ((place.replace("row", "demand", 1), row) for place, row in demands)
    document = Document()
    document.add_object(
        {"directed": graph.is_directed(), "multigraph": graph.is_multigraph(), "graph": graph.graph}, lists
    )
    return document


def _lightpath(lightpath: object) -> object:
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
    if _is_frame(lightpaths):
        lightpaths = [row for _, row in _frame_rows(lightpaths)]
    elif not isinstance(lightpaths, Iterable):
        raise InputError(f"{name}: expected lightpaths, a plan or a path, not {lightpaths!r}")
    document = Document()
    document.add_object(
        whole, {"lightpaths": ((f"lightpath {at}", _lightpath(one)) for at, one in enumerate(lightpaths))}
    )
    return document
