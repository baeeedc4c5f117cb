"""The keywords of each function. Each is the flag of that name, which `fwdm COMMAND --help` describes.

None leaves a keyword at its default.
"""

import sys
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict

if sys.version_info >= (3, 11):
    from typing import Unpack as Unpack  # noqa: PLC0414
elif TYPE_CHECKING:
    from typing_extensions import Unpack as Unpack  # noqa: PLC0414
else:
    # It stands only in annotations, where any generic type will do.
    Unpack = list

Path: TypeAlias = str | PathLike[str]
Table: TypeAlias = Any
"""A file's path, a pandas DataFrame, or rows: dicts, or tuples."""
Plan: TypeAlias = Any
"""A `Result`, an `Occupancy`, a file's path, a plan as a dict, or its lightpaths as dicts or a DataFrame."""
PerBand: TypeAlias = float | str | Mapping[str, float]
"""One number, or one for each band: {"C": 5.5, "L": 6}."""
Numbers: TypeAlias = str | int | Iterable[int]


class ChangeOptions(TypedDict, total=False):
    name: str | None
    duplex: bool | None
    scale: float | None
    slot_ghz: float | None
    guard_slots: int | None
    max_slots: int | str | None
    modes: Table
    fixed_grid: str | None
    missing_km: float | None
    modulations: Table
    no_split: bool
    protect: str | None
    protect_where_possible: bool
    max_hops: int | None
    routes: Table
    objective: str | None
    reserved: Table
    keep: Plan
    bands: str | Iterable[str] | None
    cores: int | None
    fibre_continuity: bool | None
    gn_model: bool
    span_km: PerBand | None
    loss_db_km: PerBand | None
    noise_figure_db: PerBand | None
    launch_dbm: PerBand | None
    node_loss_db: PerBand | None
    margin_db: PerBand | None
    crosstalk_db_km: PerBand | None
    neighbours: int | None


class TableOptions(ChangeOptions, total=False):
    format: str | Iterable[str] | None
    unit: str | None
    length_unit: str | None
    first_node: int | None
    no_link: float | str | None
    positions: str | None
    columns: str | Iterable[str] | Mapping[str, str] | None
    sheet: str | Iterable[str] | None
    layer: str | None
    decimal: str | None
    encoding: str | None


class ReadOptions(TableOptions, total=False):
    links: str | None


class GenerateOptions(ReadOptions, total=False):
    nodes: int | None
    ring: int | None
    demands: int | None
    seed: int | None
    pairs: str | None
    min_gbps: int | None
    max_gbps: int | None
    gbps: Numbers | None
    slots: Numbers | None
    fibres: Numbers | None
    values: Numbers | None
    used_slots: int | None


class ExportOptions(ChangeOptions, total=False):
    solver: str | None
    k: int | None
    metric: str | None
    start: Plan
    cold: bool
    band: int | None
    max_nonzeros: int | None


class RunOptions(ChangeOptions, total=False):
    time_limit: float | None
    seed: int | None
    backend: str | None


class BoundOptions(RunOptions, total=False):
    method: str | None


class JudgeOptions(RunOptions, total=False):
    iterations: int | None
    threads: int | None


class TradeoffOptions(ChangeOptions, total=False):
    points: int | None
    time_limit: float | None
    seed: int | None
    iterations: int | None
    threads: int | None


class SolveOptions(ExportOptions, JudgeOptions, total=False):
    k_sweep: bool
    tie: str | None
    no_warm_start: bool
    gap: float | None
    log_file: Path | None
    backend_option: Mapping[str, object] | None
    solution: Path | None
    root_lp: bool


class SimulateOptions(TableOptions, total=False):
    load: float | str | Iterable[float] | None
    target: float | str | None
    bound: bool
    k: int | None
    metric: str | None
    repack: bool
    check: bool
    threads: int | None
    pairs: str | None
    min_gbps: int | None
    max_gbps: int | None
    gbps: float | str | Iterable[float] | None
    slots: Numbers | None
    shares: str | Iterable[float] | None
    max_holding: float | None
    warm_up: int | None
    requests: int | None
    runs: int | None
    seed: int | None
    trace: Table
    write_trace: Path | None
