"""fwdm against GNPy. GNPy pins an older pandas, so these run in an environment of their own."""

import json
import math
import re
from pathlib import Path

import fwdm
import gnpy
import pytest
from conftest import PROJECT, python, run
from gnpy.tools.json_io import load_equipment, network_from_json
from gnpy.tools.worker_utils import designed_network, transmission_simulation

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::ResourceWarning")
DATA = Path(gnpy.__file__).parent / "example-data"
SWEDEN = DATA / "Sweden_OpenROADMv5_example_network.json", DATA / "eqpt_config_openroadm_ver5.json"
CONUS = DATA / "CORONET_CONUS_Topology.json", DATA / "eqpt_config.json"


@pytest.fixture(scope="module")
def sweden():
    return fwdm.gnpy.Network(*SWEDEN)


def accepted(network, result, equipment):
    """Runs GNPy's own program, and returns the route and the slots that it gives each lightpath."""
    network.write_network("network.json")
    network.write_services(result, "services.json")
    run("gnpy-path-request", "network.json", "services.json", "-e", equipment, "-o", "answer.json")
    answer = json.loads(Path("answer.json").read_text())
    found = {}
    for response in next(iter(answer.values()))["response"] if "response" not in answer else answer["response"]:
        assert "no-path" not in response, response["no-path"]["no-path"]
        objects = [one["path-route-object"] for one in response["path-properties"]["path-route-objects"]]
        hops = [one["num-unnum-hop"]["node-id"] for one in objects if "num-unnum-hop" in one]
        labels = next(one["label-hop"] for one in objects if "label-hop" in one)
        for name, label in zip(response["response-id"].split(" | "), labels, strict=True):
            found[int(name)] = [hop for hop in hops if hop.startswith("roadm")], label["N"], label["M"]
    return found


@pytest.mark.parametrize("files", [SWEDEN, CONUS], ids=["Sweden", "CONUS"])
def test_gnpy_confirms_every_lightpath_and_accepts_the_services(files):
    network = fwdm.gnpy.Network(*files)
    with pytest.warns(fwdm.InputWarning, match="the modes reach only"):
        instance = fwdm.generate(network.instance(), demands=100, pairs="repeated", gbps=[100, 200, 300, 400])
    result = fwdm.solve(instance, iterations=20_000, threads=1)
    assert len({one["demand"] for one in result.lightpaths}) == 100
    assert len({one["mode"] for one in result.lightpaths}) > 2
    checks = network.recheck(result)
    assert len(checks) == len(result.lightpaths) and all(check.passes for check in checks)
    assert min(check.margin_db for check in checks) < 1, "the thresholds give much away"

    result.write("plan.csv")
    rows = [line.rsplit(",", 6) for line in Path("plan.csv").read_text().splitlines()[1:]]
    ours = {at: (one["route"], int(rows[at][2]), int(rows[at][3])) for at, one in enumerate(result.lightpaths)}
    assert accepted(network, result, files[1]) == ours


def test_a_recheck_finds_the_lightpaths_that_too_lax_a_threshold_lets_through():
    network = fwdm.gnpy.Network(*SWEDEN, margin_db=-5)
    result = fwdm.solve(fwdm.generate(network.instance(), demands=30, gbps=[400]), iterations=2000, threads=1)
    assert {check.passes for check in network.recheck(result)} == {True, False}


def test_demands_name_their_ends_as_in_any_gnpy_network(sweden):
    demands = [{"from": "trx_Stockholm", "to": "Uppsala", "gbps": 100, "min_gsnr_db": 10}]
    [demand] = sweden.instance(demands).demands
    assert (demand.source, demand.target, demand.max_noise) == ("roadm_Stockholm", "roadm_Uppsala", 100_000_000)


def test_what_gnpy_cannot_use_is_an_input_error(sweden):
    Path("empty.json").write_text("{}")
    for arguments, keywords, cause in [
        (["empty.json"], {}, "empty.json: GNPy cannot use it"),
        (["none.json"], {}, "none.json"),
        ([SWEDEN[0], "empty.json"], {}, "GNPy cannot use it"),
        (SWEDEN, {"transceivers": "Voyager"}, "there is no transceiver 'Voyager'"),
    ]:
        with pytest.raises(fwdm.InputError, match=cause):
            fwdm.gnpy.Network(*arguments, **keywords)
    with pytest.raises(fwdm.InputError, match="the plan is not for the duplex links"):
        sweden.recheck(fwdm.solve(fwdm.generate("six", demands=2)))


def gnpy_gsnr_db(spans, span_km, launch_dbm, node_loss_db):
    """The worst channel of 96 after equal spans, with ideal transceivers and amplifiers of 5.5 dB."""
    library = json.loads((DATA / "eqpt_config.json").read_text())
    flat = {"type_def": "fixed_gain", "gain_flatmax": 40, "gain_min": 0, "p_max": 30, "nf0": 5.5}
    library["Edfa"] = [{"type_variety": "flat", **flat, "allowed_for_design": True}]
    library["SI"][0] |= {"f_min": 191.325e12, "f_max": 196.075e12, "tx_osnr": 100}
    library["SI"][0] |= {"power_dbm": launch_dbm, "tx_power_dbm": launch_dbm - node_loss_db}
    library["Span"][0] |= {"power_mode": False}
    Path("equipment.json").write_text(json.dumps(library))
    equipment = load_equipment(Path("equipment.json"))

    def amplifier(gain_db):
        return {"type": "Edfa", "type_variety": "flat", "operational": {"gain_target": gain_db, "out_voa": 0}}

    fibre = {
        "type": "Fiber",
        "type_variety": "SSMF",
        "params": {"length": span_km, "length_units": "km", "loss_coef": 0.2},
    }
    line = [amplifier(node_loss_db)] * bool(node_loss_db) + [fibre, amplifier(0.2 * span_km)] * spans
    line = json.loads(json.dumps([{"type": "Transceiver"}, *line, {"type": "Transceiver"}]))
    elements = [{"uid": str(at), **one} for at, one in enumerate(line)]
    connections = [{"from_node": str(at), "to_node": str(at + 1)} for at in range(len(line) - 1)]
    graph = network_from_json({"elements": elements, "connections": connections}, equipment)
    graph, request, reference = designed_network(equipment, graph, "0", str(len(line) - 1), no_insert_edfas=True)
    return transmission_simulation(equipment, graph, request, reference)[0][-1].snr.min()


@pytest.mark.parametrize(("span_km", "launch_dbm", "node_loss_db"), [(80, 0, 0), (100, 1, 20), (60, -2, 0)])
def test_the_built_in_model_is_within_1_db_of_gnpy_on_1_to_30_spans(span_km, launch_dbm, node_loss_db):
    settings = {"span_km": span_km, "launch_dbm": launch_dbm, "node_loss_db": node_loss_db}
    links = [("A", str(spans), spans * span_km) for spans in range(1, 31)]
    instance = fwdm.Instance.from_rows(links, gn_model=True, modulations="snr", **settings)
    ours = [90 - 10 * math.log10(instance.noise(link[:2])) for link in links]
    differences = [own - gnpy_gsnr_db(spans, **settings) for spans, own in enumerate(ours, 1)]
    print(f"from {min(differences):.2f} to {max(differences):.2f} dB")
    assert max(map(abs, differences)) < 1


def test_the_manuals_page_runs_and_prints_what_it_shows():
    page = (PROJECT / "docs/gnpy.md").read_text()
    blocks = re.findall(r"```python gnpy\n(.*?)```\n(?:\n```text\n(.*?)```)?", page, re.DOTALL)
    printed = python("\n".join(code for code, _ in blocks)).splitlines()
    assert blocks and [line for _, shown in blocks for line in shown.splitlines() if line not in printed] == []
