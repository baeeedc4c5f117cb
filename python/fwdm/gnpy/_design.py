"""A network as GNPy has designed it. All calls into GNPy are here."""

import copy
import importlib
import json
import os
import pathlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from .._errors import InputError
from .._options import Path

Json = dict[str, Any]
Section = Any
"""GNPy's optical multiplex section: one direction of a link, with the ROADMs at its ends."""


def module(name: str) -> Any:
    try:
        return importlib.import_module(f"gnpy.{name}")
    except ModuleNotFoundError as error:
        raise ImportError(
            f"this needs GNPy 3, which is missing ({error}); install it with: pip install 'gnpy>=3.0.1,<4'"
        ) from error


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except ImportError:
        raise
    except Exception as error:  # GNPy's refusals have no common class.
        cause = f"the key {error} is missing" if isinstance(error, KeyError) else str(error) or type(error).__name__
        raise InputError(f"{os.fsdecode(path)}: GNPy cannot use it: {cause}") from error


class Signal(NamedTuple):
    """What arrives at a receiver, on the worst channel of a fully loaded band. A noise is 1 / SNR in 0.1 nm."""

    line_noise: float
    terminal_noise: float
    gsnr_db: float
    margin_db: float
    impairments: dict[str, float]


class Design:
    def __init__(self, network: Path, equipment: Path | None, sim_params: Path | None) -> None:
        files, self.name = module("tools.json_io"), os.fsdecode(network)
        with _blaming(equipment or "GNPy's own equipment file"):
            self.equipment = files.load_equipments_and_configs(equipment and pathlib.Path(equipment), [], [])
        with _blaming(sim_params or network):
            self._sim_params = files.load_json(pathlib.Path(sim_params)) if sim_params else {}
            self._set_sim_params()
        with _blaming(network):
            path = pathlib.Path(network)
            is_workbook = path.suffix.lower() in (".xls", ".xlsx")
            self.given: Json = files.xls_to_json_data(path) if is_workbook else files.load_json(path)
            # GNPy refuses this key, although its own CONUS file has it.
            self.given.pop("metadata", None)
            plain = json.loads(json.dumps(self.given))
            graph = files.network_from_json(plain if is_workbook else files.yang_to_legacy(plain), self.equipment)
            self._transceivers = self._find_transceivers(graph)
            self.graph = module("tools.worker_utils").designed_network(self.equipment, graph)[0]
            self.sections: list[Section] = module("topology.spectrum_assignment").build_oms_list(graph, self.equipment)

    def _set_sim_params(self) -> None:
        """GNPy keeps them globally, so another network may have changed them."""
        module("core.parameters").SimParams.set_params(self._sim_params)

    @staticmethod
    def _find_transceivers(graph: Any) -> dict[str, Any]:
        elements, found = module("core.elements"), {}
        for roadm in (node for node in graph if isinstance(node, elements.Roadm)):
            own = [node for node in graph.successors(roadm) if isinstance(node, elements.Transceiver)]
            if not own:
                raise ValueError(f"{roadm.uid} has no transceiver, which fwdm needs to measure its links")
            found[roadm.uid] = own[0]
        if not found:
            raise ValueError("it has no ROADM")
        return found

    def to_json(self) -> Json:
        document: Json = module("tools.json_io").network_to_json(self.graph)
        return document

    def ranges_hz(self, section: Section) -> list[tuple[float, float]]:
        """The frequencies that all its amplifiers pass, less the guard that GNPy keeps at their edges."""
        guard = module("topology.spectrum_assignment").DEFAULT_GUARDBAND
        ranges = module("topology.request").find_elements_common_range(section.el_list, self.equipment)
        return [(one["f_min"] + guard, one["f_max"] - guard) for one in ranges]

    def service(self, name: str, route: Sequence[Section], transceiver: str, mode: Json, slot: Json) -> Json:
        """A service request for one lightpath. `slot` has its N and M."""
        source, target = (self._transceivers[one.uid].uid for one in (route[0].el_list[0], route[-1].el_list[-1]))
        # A ROADM and the element after it tell parallel links apart.
        hops = [one.uid for section in route for one in section.el_list[:2]] + [route[-1].el_list[-1].uid]
        objects = [
            {
                "index": index,
                "explicit-route-usage": "route-include-ero",
                "num-unnum-hop": {"node-id": uid, "link-tp-id": "unused", "hop-type": "STRICT"},
            }
            for index, uid in enumerate(hops)
        ]
        bandwidth = {"technology": "flexi-grid", "trx_type": transceiver, "trx_mode": mode["format"]}
        bandwidth |= {"spacing": spacing_hz(mode), "path_bandwidth": mode["bit_rate"], "effective-freq-slot": [slot]}
        ends = {"source": source, "destination": target, "src-tp-id": source, "dst-tp-id": target}
        return {
            "request-id": name,
            **ends,
            "bidirectional": True,
            "path-constraints": {"te-bandwidth": bandwidth},
            "explicit-route-objects": {"route-object-include-exclude": objects},
        }

    def propagate(
        self, route: Sequence[Section], transceiver: str, mode: Json, *, as_reference: bool = False
    ) -> Signal:
        """Fills the band with this mode, as GNPy's path requests do, or else with its reference channel."""
        planner, service = module("topology.request"), self.service("", route, transceiver, mode, {"N": 0, "M": None})
        line = [route[0].el_list[0], *(one for section in route for one in section.el_list[1:])]
        # Propagation changes the elements' gains.
        path = [copy.copy(one) for one in (self._transceivers[line[0].uid], *line, self._transceivers[line[-1].uid])]
        with _blaming(self.name):
            self._set_sim_params()
            [request] = module("tools.json_io").requests_from_json({"path-request": [service]}, self.equipment)
            if as_reference:
                reference = self.equipment["SI"]["default"]
                request.baud_rate, request.spacing, request.offset_db = reference.baud_rate, reference.spacing, 0
            planner.propagate(path, request, self.equipment)
        receiver = path[-1]
        line_noise, noise = (10 ** (-snr / 10) for snr in (receiver.raw_snr_01nm, receiver.snr_01nm))
        impairments = {name: float(getattr(receiver, name).max()) for name in ("chromatic_dispersion", "pmd", "pdl")}
        figures = line_noise.max(), (noise - line_noise).max(), receiver.snr.min()
        margin_db = float(planner.remaining_margin(receiver).min())
        return Signal(float(figures[0]), float(figures[1]), float(figures[2]), margin_db, impairments)


SLOT_HZ = 12.5e9


def spacing_hz(mode: Json) -> float:
    """A mode's least spacing, in whole slots."""
    return float(-(-mode["min_spacing"] // SLOT_HZ) * SLOT_HZ)
