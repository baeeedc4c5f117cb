"""Simulations, with policies in Python."""

import itertools
import json
import pickle
import signal
import threading
from pathlib import Path

import fwdm
import pandas as pd
import pytest
from conftest import run

SHORT = {"load": 400, "requests": 300, "warm_up": 4000, "runs": 2}


@pytest.fixture
def network():
    return fwdm.read(fwdm.topology("nsfnet"), modulations="standard", slot_ghz=12.5, guard_slots=1, max_slots=99)


def first_fit(arrival):
    return next((one.at(starts[0]) for one in arrival.candidates if (starts := one.free_starts())), None)


@pytest.mark.parametrize("rules", [{}, {"protect": "node"}])
def test_a_first_fit_in_python_blocks_what_the_built_in_one_does(network, rules):
    own, built_in = fwdm.simulate(network, policy=[first_fit, "ksp-ff"], **SHORT, **rules).points
    assert (own.policy, own.runs, own.bandwidth_blocking) == ("first_fit", built_in.runs, built_in.bandwidth_blocking)
    assert (own.blocking > 0.4) == bool(rules) and own.blocked > 0


def test_the_results_are_those_of_the_command_in_every_form(network):
    network.write("network.json")
    found = fwdm.simulate(network, policy="auto,ff-ksp", **{**SHORT, "load": range(300, 401, 100)}, target=0.05)
    flags = ["--policy=auto,ff-ksp", "--load=300,400", "--requests=300", "--warm-up=4000", "--runs=2", "--target=5%"]
    printed = run("fwdm", "simulate", "network.json", *flags, "--json", "-o", "a.csv", "-o", "a.svg", "-o", "a.html")
    assert found.to_dict() == json.loads(printed)
    for ending in ("csv", "svg", "html"):
        pickle.loads(pickle.dumps(found)).write(f"b.{ending}")
        assert Path(f"b.{ending}").read_text() == Path(f"a.{ending}").read_text()
    assert list(pd.DataFrame(found.points).load) == [300, 300, 400, 400]
    assert found.targets[0].points[0].load < found.targets[0].load


def test_a_policy_runs_on_the_callers_thread_and_may_keep_what_it_sees(network):
    seen = []

    def direct(arrival):
        seen.append((threading.get_ident(), arrival))
        return arrival.candidate(["1", "2"], "BPSK").at(0) if len(seen) == 1 else None

    Path("trace.csv").write_text("arrival,holding,from,to,gbps\n0,5,1,2,25\n1,5,1,2,30\n")
    assert fwdm.simulate(network, policy={"mine": direct}, trace="trace.csv").points[0].blocked == 1
    (thread, first), (_, second) = seen
    assert thread == threading.get_ident()
    assert (second.source, second.target, second.gbps, second.time, second.holding) == ("1", "2", 30, 1, 5)
    assert [arrival.free_slots(["1", "2"])[0] for arrival in (first, second)] == [0, 3]
    assert second.candidates[0].route == network.routes("1", "2", k=1)[0]


@pytest.mark.parametrize(
    "policy, error, says",
    [
        (lambda arrival: arrival.candidates[0].at(0), fwdm.SolveError, "breaks a rule at request .*: conflict: "),
        (lambda arrival: arrival.candidates[0].at(99), fwdm.SolveError, "band: "),
        (lambda arrival: arrival.candidates[0].at(-1), fwdm.InputError, "band: "),
        (lambda arrival: arrival.candidates[0].at(0, fibres=[1] * 9), fwdm.SolveError, "fibre: "),
        (lambda arrival: arrival.candidate(arrival.candidates[-1].route, "16QAM").at(0), fwdm.SolveError, "reach: "),
        (lambda arrival: arrival.candidate(["1", "2"], "BPSK").at(0), fwdm.SolveError, "route: "),
        (lambda arrival: 0, TypeError, "must return candidate.at"),
        (lambda arrival: 1 / 0, ZeroDivisionError, "division"),
        (lambda arrival: signal.raise_signal(signal.SIGINT), KeyboardInterrupt, None),
        ("worst-fit", fwdm.InputError, "choose auto, ksp-ff, ff-ksp, exact-fit"),
    ],
)
def test_a_bad_policy_ends_the_simulation_with_its_cause(network, policy, error, says):
    with pytest.raises(error, match=says):
        fwdm.simulate(network, policy=[policy, "auto"], load=100, requests=10**11)


def test_progress_can_end_a_simulation_of_built_in_policies(network):
    def stop(stage, done, total):
        raise InterruptedError(f"{stage}: {total}")

    with pytest.raises(InterruptedError, match="all loads: 100000003000"):
        fwdm.simulate(network, load=100, requests=10**11, runs=1, progress=stop)


def test_messages_speak_of_keywords(network):
    with pytest.raises(fwdm.InputError, match="`max_slots`"):
        fwdm.simulate(fwdm.topology("nsfnet"), load=1)
    with pytest.warns(fwdm.InputWarning, match="no demands to protect; pass `protect`"):
        fwdm.read(network, protect="link")
    with pytest.warns(fwdm.InputWarning, match="raise `warm_up` to 400"):
        fwdm.simulate(network, load=100, warm_up=0, requests=10)


def test_ctrl_c_keeps_the_finished_points(network):
    def impatient(arrival, calls=itertools.count()):  # noqa: B008
        if next(calls) == 10_000:
            signal.raise_signal(signal.SIGINT)
        return first_fit(arrival)

    with pytest.raises(KeyboardInterrupt) as raised:
        fwdm.simulate(network, policy=impatient, **{**SHORT, "load": [400, 500]})
    [kept], [whole] = raised.value.finished.points, fwdm.simulate(network, policy="ksp-ff", **SHORT).points
    assert (kept.load, kept.runs) == (400, whole.runs)


def test_the_bound_and_the_causes_are_points_too(network):
    found = fwdm.simulate(network, bound=True, gbps=[37.5, 100], shares=[0.2, 0.8], **SHORT)
    [point], [bound] = found.points, found.bounds
    assert 0 < bound.blocking < point.blocking and found.bound_target is None
    assert point.no_room + point.fragmented == point.blocked
    assert list(pd.DataFrame(found.points + found.bounds).policy) == ["auto", "bound"]
    assert found.to_dict()["setting"]["shares"] == [[37.5, 0.2], [100, 0.8]]
