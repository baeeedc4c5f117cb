"""Tables in all of Python's forms, as rows that the readers take. A name always wins over a position."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from ._errors import InputError, warn
from ._parts import Avoid, Demand, Link, Route, entry_of, is_collection, node_name, plain

Rows = Iterator[tuple[str, object]]
"""Each row after its place, by which a message names it."""

_SOURCES = ("source", "from", "origin", "orig", "src")
_TARGETS = ("target", "to", "destination", "dest", "dst")


def is_frame(data: object) -> bool:
    return hasattr(data, "iloc") and hasattr(data, "columns")


def frame_cells(frame: Any) -> list[list[Any]]:
    """Column by column, since a row would bring all its cells to one type. A missing value is None."""
    columns = [frame.iloc[:, at] for at in range(frame.shape[1])]
    known = [[None if gone else cell for cell, gone in zip(one.array, one.isna(), strict=True)] for one in columns]
    return [list(row) for row in zip(*known, strict=True)]


def _has_empty_diagonal(rows: Sequence[Any]) -> bool:
    is_square = all(isinstance(row, list) and len(row) == len(rows) for row in rows)
    return is_square and not any(row[at] for at, row in enumerate(rows))


def _is_matrix(frame: Any) -> bool:
    names, labels = (set(map(node_name, axis)) for axis in (frame.columns, frame.index))
    if len(frame) != len(labels):
        return False
    if names == labels:
        # Three rows of (source, target, amount) also have the labels 0 to 2 on both sides.
        return names != {"0", "1", "2"} or _has_empty_diagonal(frame_cells(frame)) or _is_pivot(frame)
    return _is_pivot(frame) or (not names.isdisjoint(labels) and not _counts_from_0(frame.columns))


def _is_pivot(frame: Any) -> bool:
    """Both axes have names. Where its columns name a demand's ends, it is a table of rows all the same."""
    has_ends = all(any(_is_one_of(column, words) for column in frame.columns) for words in (_SOURCES, _TARGETS))
    return frame.index.name is not None and frame.columns.name is not None and not has_ends


def _is_one_of(label: object, words: Sequence[str]) -> bool:
    return str(label).lower() in words


def _counts_from_0(labels: Any) -> bool:
    """Whether they are what pandas puts in place of names."""
    return list(labels) == list(range(len(labels)))


def _matrix_rows(name: str, frame: Any) -> Rows:
    frame = frame.T if _is_one_of(frame.index.name, _TARGETS) or _is_one_of(frame.columns.name, _SOURCES) else frame
    down, across = frame.index.name, frame.columns.name
    has_ends = _is_one_of(down, _SOURCES) and _is_one_of(across, _TARGETS)
    is_square = set(map(node_name, frame.index)) == set(map(node_name, frame.columns))
    # A pivot of sources by hours looks like a matrix where nodes are numbers.
    if _is_pivot(frame) and not has_ends and not (is_square and down == across):
        warn(
            f"{name}: this pivot table is read as a matrix from {down!r} to {across!r}, whose labels are all nodes; "
            'if that is meant, name its axes "source" and "target"'
        )
    frame = frame.set_axis(list(map(node_name, frame.index))).set_axis(list(map(node_name, frame.columns)), axis=1)
    if set(frame.index) != set(frame.columns):
        nodes = list(dict.fromkeys([*frame.index, *frame.columns]))
        frame = frame.reindex(index=nodes, columns=nodes)
    yield "the header", ["", *frame.columns]
    for label, cells in zip(frame.index, frame_cells(frame), strict=True):
        yield f"row {label}", [label, *(0 if cell is None else cell for cell in cells)]


def _frame_rows(name: str, frame: Any) -> Rows:
    labels = frame.index
    frame = frame.reset_index([level for level in labels.names if level not in [None, *frame.columns]])
    if not frame.columns.is_unique:
        raise InputError(f"{name}: two columns have one name: {', '.join(map(str, frame.columns))}")
    for label, cells in zip(labels, frame_cells(frame), strict=True):
        yield f"row {label}", _named(zip(frame.columns, cells, strict=True))


def _named(cells: Iterable[tuple[object, object]]) -> dict[str, object]:
    row: dict[str, object] = {}
    for key, value in cells:
        for column, cell in _avoid_columns(value) if key == "avoid" else [(str(key), value)]:
            if column.startswith("avoid_") and row.get(column) is not None and cell is not None:
                raise InputError(f"a demand has both avoid and {column}; give one of them")
            if cell is not None or column not in row:
                row[column] = _cell(column.lower(), cell)
    return row


def _avoid_columns(avoid: Any) -> list[tuple[str, object]]:
    """Every form of `avoid` goes into the same two columns, so that the rows of one table may differ in form."""
    places = vars(avoid) if isinstance(avoid, Avoid) else avoid
    if not isinstance(places, Mapping):
        return [] if places is None else [("avoid_nodes" if is_collection(places) else "avoid", places)]
    for unknown in places.keys() - {"nodes", "links"}:
        raise InputError(f"a demand's avoid has the key {unknown!r}, but it takes only nodes and links")
    return [(f"avoid_{kind}", own) for kind, own in places.items()]


def _cell(column: str, value: Any) -> object:
    if column == "routes" and is_collection(value):
        return [entry_of(route) for route in value]
    if column == "route" and (isinstance(value, Route) or is_collection(value)):
        return entry_of(value)["route"]
    if column in ("avoid_nodes", "avoid_links") and is_collection(value):
        # A set is sorted, so that the same input gives the same instance.
        places = sorted(value, key=str) if isinstance(value, set | frozenset) else value
        return list(map(node_name if column == "avoid_nodes" else _link_name, places)) or None
    # In any other column, a tuple can only be a node.
    return node_name(value) if isinstance(value, tuple) else value


def _link_name(link: Any) -> str:
    """Its number, or its two ends in a notation that holds any name."""
    return json.dumps(list(map(node_name, link))) if is_collection(link) else node_name(link)


def by_name(row: Any) -> Any:
    """A row as a dict if it has names of any kind, as a Series, a named tuple or a NumPy record has; else its cells."""
    if hasattr(row, "iloc") and not is_frame(row):
        cells = [None if gone else cell for cell, gone in zip(row.array, row.isna(), strict=True)]
        return cells if _counts_from_0(row.index) else dict(zip(row.index, cells, strict=True))
    if hasattr(row, "keys"):
        return dict(row)
    fields = getattr(row, "_fields", None) or getattr(getattr(row, "dtype", None), "names", None)
    if not fields:
        return row
    # `itertuples` and `to_records` write NaN in an empty cell, add the index, and call a column `_1` or `0`
    # if it has no name.
    cells = [None if isinstance(cell, float) and math.isnan(cell) else cell for cell in row]
    kept = {field: cell for field, cell in zip(fields, cells, strict=True) if field not in ("Index", "index")}
    return list(kept.values()) if all(field.lstrip("_").isdigit() for field in kept) else kept


def _row(row: Any, columns: Sequence[str] | None, place: str) -> object:
    if isinstance(row, Demand | Link):
        return _named((key, value) for key, value in vars(row).items() if key != "index" and value is not None)
    if isinstance(row, Route):
        return entry_of(row)
    row = by_name(row)
    if isinstance(row, Mapping):
        return _named(row.items())
    if isinstance(row, str | bytes) or not isinstance(row, Iterable):
        raise InputError(f"{place}: expected a dict or a tuple, not {row!r}")
    cells = list(row)
    if columns is None:
        return [node_name(cell) if isinstance(cell, tuple) else cell for cell in cells]
    more = cells.pop() if cells and isinstance(cells[-1], Mapping) else {}
    if not 2 <= len(cells) <= len(columns):
        raise InputError(f"{place}: expected ({', '.join(columns)}), or a dict that names its values, not {row!r}")
    return _named([*zip(columns, [*map(node_name, cells[:2]), *cells[2:]], strict=False), *more.items()])


def _keyed_rows(name: str, key: object, value: object) -> list[tuple[object, ...]]:
    """From `{(source, target): value}`, or `{source: {target: value}}`."""
    is_pair = isinstance(key, tuple) and len(key) == 2
    if isinstance(value, Mapping) and not (is_pair and all(isinstance(inner, str) for inner in value)):
        return [(key, target, inner) for target, inner in value.items()]
    if isinstance(key, tuple) and is_pair:
        return [(*key, value)]
    raise InputError(f"{name}: expected (source, target) as a key, not {key!r}")


def _is_stacked(series: Any) -> bool:
    """Whether it has a cell for each source and each target, as `stack` gives, which keeps a matrix's empty cells."""
    sources, targets = (series.index.get_level_values(level).nunique() for level in (0, 1))
    return bool(min(sources, targets) > 1 and len(series) == sources * targets and series.index.is_unique)


def _series_frame(name: str, series: Any, columns: Sequence[str]) -> Any:
    if series.index.nlevels != 2:
        raise InputError(f"{name}: a Series needs (source, target) as its index")
    levels = series.index.names if all(series.index.names) else columns[:2]
    missing = [pair for pair, gone in zip(series.index, series.isna(), strict=True) if gone and pair[0] != pair[1]]
    if missing and not _is_stacked(series):
        source, target = map(node_name, missing[0])
        warn(
            f"{name}: the Series has no value for {len(missing)} of its pairs, which are left out; "
            f"the first is from {source} to {target}. If that is meant, call its dropna()"
        )
    return series.dropna().rename_axis(levels).to_frame(series.name if isinstance(series.name, str) else columns[2])


def rows(name: str, data: Any, columns: Sequence[str] | None = None) -> Rows:
    """`columns` names the values of a tuple, of which the first two are nodes."""
    if hasattr(data, "iloc") and not is_frame(data):
        data = _series_frame(name, data, columns or ("from", "to", "demand"))
    if is_frame(data):
        if _is_matrix(data):
            return _matrix_rows(name, data)
        if not _counts_from_0(data.columns):
            return _frame_rows(name, data)
        data = frame_cells(data)
    elif isinstance(data, Mapping) and callable(edges := getattr(data, "data", None)):
        data = edges()
    elif isinstance(data, Mapping):
        data = [row for key, value in data.items() for row in _keyed_rows(name, key, value)]
    elif getattr(getattr(data, "dtype", None), "names", None):
        data = list(data)
    data = plain(data)
    if not isinstance(data, Iterable):
        raise InputError(f"{name}: expected a path, rows or a data frame, not {data!r}")
    if isinstance(data, list) and len(data) >= 3 and _has_empty_diagonal(data):
        raise InputError(
            f"{name}: this looks like a matrix, whose rows and columns need labels: "
            "give pandas.DataFrame(matrix, index=nodes, columns=nodes), or a dict by (source, target)"
        )
    return ((f"row {at}", _row(row, columns, f"{name}: row {at}")) for at, row in enumerate(data))
