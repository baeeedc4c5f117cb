"""A GNPy network as an instance, and plans on it as GNPy's requests."""

import json
import math
import pathlib
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from .. import _native
from .._call import check_keywords
from .._errors import InputError, InputWarning, warn
from .._instance import Instance, read
from .._options import ChangeOptions, Path, ReadOptions, Unpack
from .._parts import Lightpath
from .._result import Result
from ._design import SLOT_HZ, Design, Json, Section, Signal, spacing_hz
from ._thresholds import REFERENCE_HZ, Measured, most_noise

_ANCHOR_HZ = 193.1e12
_OF_THE_RECEIVER = ("format", "OSNR", "bit_rate", "cost", "penalties")


@dataclass(frozen=True)
class Recheck:
    """GNPy's word on one lightpath: the worst channel of a band full of its mode, in the worse direction.

    `gsnr_db` includes the terminals. `margin_db` is what is left after GNPy's penalties and system margin.
    """

    lightpath: int
    gsnr_db: float
    margin_db: float

    @property
    def passes(self) -> bool:
        """Whether it meets its threshold."""
        return self.margin_db >= 0


class _Mode(NamedTuple):
    transceiver: str
    settings: Json


class _Band(NamedTuple):
    low_hz: float
    high_hz: float
    modes: dict[str, _Mode]

    @property
    def name(self) -> str:
        centre_thz = (self.low_hz + self.high_hz) / 2e12
        return "L" if centre_thz < 191.3 else "C" if centre_thz < 196.2 else "S"


class Network:
    """A GNPy network, as GNPy designs it with its equipment; by default that is the file which GNPy comes with.

    `transceivers` names the types whose modes are used; by default all. `margin_db` is added to the equipment's own
    system margin when thresholds are set. `sim_params` is GNPy's file for Raman fibres and other NLI models.
    """

    def __init__(
        self,
        network: Path,
        equipment: Path | None = None,
        *,
        transceivers: str | Iterable[str] | None = None,
        margin_db: float = 0.1,
        sim_params: Path | None = None,
    ) -> None:
        if not math.isfinite(margin_db):
            raise InputError(f"margin_db must be a finite number, not {margin_db}")
        self._design, self._margin_db = Design(network, equipment, sim_params), margin_db
        known = self._design.equipment["Transceiver"]
        names = [transceivers] if isinstance(transceivers, str) else list(transceivers or known)
        self._modes: dict[str, _Mode] = {}
        for name in names:
            if name not in known:
                raise InputError(f"there is no transceiver {name!r}: choose {', '.join(map(repr, known))}")
            for mode in known[name].mode:
                if mode.get("OSNR") is None or mode.get("detailed_rx"):
                    warn(f"not honoured: the mode {mode['format']!r} of {name!r}, which has no OSNR threshold")
                else:
                    self._modes[f"{name}: {mode['format']}" if len(names) > 1 else mode["format"]] = _Mode(name, mode)
        if not self._modes:
            raise InputError("no transceiver has a mode with an OSNR threshold")

    def instance(self, *demands: Any, **options: Unpack[ReadOptions]) -> Instance:
        """The network with its links' noise, its bands and its modes, on slots of 12.5 GHz and duplex as in GNPy.

        `demands` are any that `fwdm.read` takes after a topology, such as GNPy's service requests. So are the
        keywords. Without demands, the instance suits `fwdm.generate`.
        """
        check_keywords("instance", options, ReadOptions)
        changes: dict[str, Any] = {key: value for key, value in options.items() if key in ChangeOptions.__annotations__}
        reading = {key: value for key, value in options.items() if key not in changes}
        bands, noise, modes = self._physics
        catalogue = {"version": 3, "slot_ghz": SLOT_HZ / 1e9, "bands": bands, "modes": modes}
        # The reader accepts thresholds only where links have noise, so the GN model stands in for a moment.
        document = self._read(catalogue, *demands, gn_model=True, margin_db=0, **reading)
        for link, own in zip(document["links"], noise, strict=True):
            link["noise"] = own
        return read(document, **changes)

    def recheck(self, result: Result) -> list[Recheck]:
        """Has GNPy propagate each lightpath of a plan from end to end."""
        found: dict[tuple[str, tuple[int, ...]], list[Signal]] = {}
        checks = []
        for index, (lightpath, route, mode) in enumerate(self._lightpaths(result)):
            key = lightpath["mode"], tuple(lightpath["links"])
            if key not in found:
                back = self._route(lightpath["route"][::-1], lightpath["links"][::-1])
                found[key] = [self._design.propagate(way, *mode) for way in (route, back)]
            both = found[key]
            checks.append(Recheck(index, min(one.gsnr_db for one in both), min(one.margin_db for one in both)))
        return checks

    def services(self, result: Result) -> dict[str, Any]:
        """A plan as GNPy's service requests: one for each lightpath, named by its number, with its route, N and M."""
        requests = []
        for index, (lightpath, route, mode) in enumerate(self._lightpaths(result)):
            first, width = lightpath["first_slot"], lightpath["width"]
            band = next((band for band in result.instance.bands if first in band.slots), None)
            if band is None or band.start_thz is None or result.instance.slot_ghz != SLOT_HZ / 1e9:
                raise InputError(f"lightpath {index} has no place on the ITU grid; keep the instance's bands and slots")
            n = round((band.start_thz * 1e12 - _ANCHOR_HZ) / (SLOT_HZ / 2)) + 2 * (first - band.first_slot) + width
            requests.append(self._design.service(str(index), route, *mode, {"N": n, "M": width}))
        return {"path-request": requests}

    def write_services(self, result: Result, path: Path) -> None:
        """Writes `services` as JSON, for `gnpy-path-request`."""
        _native.write_atomic(path, json.dumps(self.services(result), indent=1) + "\n")

    def write_network(self, path: Path) -> None:
        """Writes the network as it was given, but without a top-level key `metadata`, which GNPy's programs refuse."""
        _native.write_atomic(path, json.dumps(self._design.given, indent=1) + "\n")

    def _read(self, *inputs: Any, **options: Any) -> Json:
        """Reads the designed network as any GNPy file, so that demands find its nodes by the same names."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "<?instance>?: ", InputWarning)
            name = pathlib.Path(self._design.name).stem
            return read(self._design.to_json(), *inputs, duplex=True, name=name, **options).to_dict()

    @cached_property
    def _sections(self) -> list[dict[str, Section]]:
        """For each link of the instance, its two directions by the node that they leave."""
        left, pairs = list(self._design.sections), []

        def take(start: str, end: str, km: float) -> Section:
            own = [one for one in left if (one.el_list[0].uid.strip(), one.el_list[-1].uid.strip()) == (start, end)]
            if not own:
                raise InputError(f"{self._design.name}: no line leads from a ROADM {start} to a ROADM {end}")
            nearest = min(
                own, key=lambda one: abs(sum(getattr(it.params, "length", 0) for it in one.el_list) - km * 1e3)
            )
            left.remove(nearest)
            return nearest

        for link in self._read()["links"]:
            ends = link["from"], link["to"]
            pairs.append({start: take(start, end, link["km"]) for start, end in (ends, ends[::-1])})
        return pairs

    def _route(self, nodes: list[str], links: list[int]) -> list[Section]:
        return [self._sections[link][node] for node, link in zip(nodes, links, strict=False)]

    def _lightpaths(self, result: Result) -> Iterator[tuple[Lightpath, list[Section], _Mode]]:
        ends = [{link.source, link.target} for link in result.instance.links]
        if ends != [set(pair) for pair in self._sections] or not result.instance.duplex:
            raise InputError(f"the plan is not for the duplex links of {self._design.name}; solve its `instance()`")
        if result.slots is None:
            raise InputError(f"there is no plan: the result is {result.status}")
        for index, lightpath in enumerate(result.lightpaths):
            if lightpath.get("mode") not in self._modes or "fibres" in lightpath:
                raise InputError(f"lightpath {index} has a mode or a fibre that GNPy's network lacks")
            yield lightpath, self._route(lightpath["route"], lightpath["links"]), self._modes[lightpath["mode"]]

    def _bands(self) -> list[_Band]:
        """Transceivers whose frequencies overlap share a band, as far as they all tune and the amplifiers pass."""
        bands: list[_Band] = []
        for name, mode in self._modes.items():
            tuning = self._design.equipment["Transceiver"][mode.transceiver].frequency
            band = _Band(tuning["min"], tuning["max"], {name: mode})
            for other in [one for one in bands if one.low_hz < band.high_hz and band.low_hz < one.high_hz]:
                bands.remove(other)
                band = _Band(max(band.low_hz, other.low_hz), min(band.high_hz, other.high_hz), other.modes | band.modes)
            bands.append(band)
        for at, band in enumerate(bands):
            ranges = [one for section in self._design.sections if (one := self._range_in(band, section))]
            lowest = max((low for low, _ in ranges), default=math.inf)
            highest = min((high for _, high in ranges), default=0)
            if lowest < highest:
                lowest = _ANCHOR_HZ + math.ceil((lowest - _ANCHOR_HZ) / SLOT_HZ - 1e-6) * SLOT_HZ
            bands[at] = _Band(lowest, highest, band.modes)
        bands = [band for band in bands if band.high_hz - band.low_hz >= SLOT_HZ]
        if not bands:
            raise InputError(f"{self._design.name}: its amplifiers pass no frequency to which the transceivers tune")
        return sorted(bands, key=lambda band: "CLS".index(band.name))

    def _range_in(self, band: _Band, section: Section) -> tuple[float, float] | None:
        parts = [(max(low, band.low_hz), min(high, band.high_hz)) for low, high in self._design.ranges_hz(section)]
        return max((part for part in parts if part[0] < part[1]), key=lambda part: part[1] - part[0], default=None)

    @cached_property
    def _physics(self) -> tuple[list[Json], list[dict[str, int]], list[Json]]:
        """The instance's bands, each link's noise by band, and the modes."""
        bands: list[Json] = []
        noise: list[dict[str, int]] = [{} for _ in self._sections]
        modes = []
        for band in self._bands():
            name = band.name + "'" * sum(one["name"].startswith(band.name) for one in bands)
            first = bands[-1]["first_slot"] + bands[-1]["width"] if bands else 0
            width = math.floor((band.high_hz - band.low_hz) / SLOT_HZ + 1e-6)
            bands.append({"name": name, "first_slot": first, "width": width, "start_thz": band.low_hz / 1e12})
            lit = [
                at for at, pair in enumerate(self._sections) if all(self._range_in(band, it) for it in pair.values())
            ]
            reference = self._measure(lit, next(iter(band.modes.values())), as_reference=True)
            own_width = self._design.equipment["SI"]["default"].baud_rate / REFERENCE_HZ
            for link, signal in zip(lit, reference, strict=True):
                noise[link][name] = math.ceil(signal.line_noise * own_width * 1e9)
            for title, most in self._thresholds(band, lit, [noise[link][name] / 1e9 for link in lit]):
                mode = band.modes[title].settings
                figures = {"gbps": mode["bit_rate"] / 1e9, "ghz": spacing_hz(mode) / 1e9, "cost": mode.get("cost")}
                modes.append({"name": title, **figures, "max_noise": {name: math.floor(most * 1e9)}})
        return bands, noise, modes

    def _thresholds(self, band: _Band, links: list[int], noise: list[float]) -> Iterator[tuple[str, float]]:
        margin_db = self._design.equipment["SI"]["default"].sys_margins + self._margin_db
        roadms = [[section.el_list[0].params for section in self._sections[link].values()] for link in links]
        at_nodes = [
            {"chromatic_dispersion": 0, "pmd": min(it.pmd for it in two) * 1e12, "pdl": min(it.pdl for it in two)}
            for two in roadms
        ]
        signals: dict[str, list[Signal]] = {}
        for title, mode in band.modes.items() if links else ():
            # Modes that differ only in what the receiver needs send the same signal.
            sent = {key: value for key, value in mode.settings.items() if key not in _OF_THE_RECEIVER}
            key = repr((sent, self._design.equipment["Transceiver"][mode.transceiver].frequency))
            signals[key] = signals.get(key) or self._measure(links, mode)
            measured = [Measured(*one) for one in zip(noise, signals[key], at_nodes, strict=True)]
            yield title, most_noise(mode.settings, measured, margin_db)

    def _measure(self, links: list[int], mode: _Mode, *, as_reference: bool = False) -> list[Signal]:
        """Each link by itself, at the worse of its two directions."""
        signals = []
        for pair in (self._sections[link].values() for link in links):
            one, other = (self._design.propagate([section], *mode, as_reference=as_reference) for section in pair)
            worse = {name: max(value, other.impairments[name]) for name, value in one.impairments.items()}
            noise = max(one.line_noise, other.line_noise), max(one.terminal_noise, other.terminal_noise)
            signals.append(Signal(*noise, min(one.gsnr_db, other.gsnr_db), min(one.margin_db, other.margin_db), worse))
        return signals

    def __repr__(self) -> str:
        return f"<fwdm.gnpy.Network {self._design.name}: {len(self._modes)} modes>"
