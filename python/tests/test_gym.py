"""The simulator as a Gymnasium environment."""

import fwdm
import gymnasium
import numpy as np
import pytest
from conftest import PROJECT, python
from fwdm.gym import SpectrumEnv
from gymnasium.utils.env_checker import check_env

SHORT = {"load": 300, "requests": 400, "warm_up": 1200}


@pytest.fixture
def network():
    return fwdm.read(fwdm.topology("nsfnet"), modulations="standard", guard_slots=1, max_slots=99)


def first_fit(observation, mask):
    return mask.argmax()


def play(env, **reset):
    """The info of each request of one episode under first fit."""
    observation, _ = env.reset(**reset)
    infos, truncated = [], False
    while not truncated:
        observation, reward, terminated, truncated, info = env.step(first_fit(observation, env.action_masks()))
        assert not terminated and reward == (0 if not info else -1 if info["blocked"] else 1)
        infos += [info] if info else []
    assert observation in env.observation_space
    return infos


def blocking(infos):
    counted = [info["blocked"] for info in infos if info["counted"]]
    return sum(counted) / len(counted)


@pytest.mark.parametrize("rules", [{}, {"protect": "link"}, {"slots": [1, 4], "repack": True}])
def test_it_passes_the_checks_of_gymnasium(network, rules):
    check_env(SpectrumEnv(network, load=250, k=5, **rules), skip_render_check=True)


def test_first_fit_blocks_the_very_requests_that_ksp_ff_does(network):
    infos = play(SpectrumEnv(network, load=900, warm_up=0, requests=500), seed=3)
    # A run is the start of every longer one, so these are the totals after each request.
    with pytest.warns(fwdm.InputWarning, match="still filling"):
        totals = [
            fwdm.simulate(network, policy="ksp-ff", load=900, warm_up=0, requests=count, runs=1, seed=3)
            .points[0]
            .blocked
            for count in range(400, 501)
        ]
    assert list(np.cumsum([info["blocked"] for info in infos])[399:]) == totals and totals[-1] > totals[0] + 5


RULED = [path for name in ("traps", "rules-traps") for path in sorted(PROJECT.glob(f"instances/{name}/*.json"))]


@pytest.mark.filterwarnings("ignore::fwdm.InputWarning")
@pytest.mark.parametrize("path", RULED, ids=lambda path: path.stem)
def test_its_episodes_are_the_runs_of_a_simulation_under_every_rule(path):
    instance = fwdm.read(path)
    if instance.max_slots is None:
        instance = fwdm.read(instance, max_slots=40)
    setting = {"load": 30, "warm_up": 20, "requests": 60, "runs": 2, "seed": 5, "k": 3, "check": True}
    env = SpectrumEnv(instance, **setting)
    episodes = [play(env), play(env)]
    agent, built_in = fwdm.simulate(instance, policy=[env.policy(first_fit), "ksp-ff"], **setting).points
    assert tuple(map(blocking, episodes)) == built_in.runs == agent.runs
    causes = [info["cause"] for infos in episodes for info in infos if info["counted"]]
    assert [causes.count(cause) for cause in ("no_route", "no_room", "fragmented")] == [
        built_in.no_route,
        built_in.no_room,
        built_in.fragmented,
    ]
    assert play(env, seed=5) == episodes[0]


def test_the_arrays_show_the_request_its_candidates_and_what_is_held():
    line = fwdm.read(PROJECT / "examples/line.json", max_slots=70, guard_slots=1, duplex=False)
    [first, second, *_] = line.nodes
    rows = [{"arrival": time, "holding": 9, "from": first, "to": second, "slots": 3} for time in range(3)]
    env = SpectrumEnv(line, trace=rows, k=2)
    env.reset()
    observation, reward, *_ = env.step(62)
    assert reward == 1 and list(observation["request"]) == [3, 0] and list(observation["widths"]) == [3, 0]
    assert observation["ends"].argmax(axis=1).tolist() == [0, 1]
    assert np.argwhere(observation["spectrum"]).tolist() == [[0, slot] for slot in range(62, 66)]
    assert np.argwhere(observation["routes"]).tolist() == [[0, 0]]
    assert list(np.flatnonzero(env.action_masks())) == [*range(59), 66, 67] == env.arrival.candidates[0].free_starts()
    assert (env.arrival.spectrum() == observation["spectrum"]).all()
    assert env.step(60)[1:] == (-1, False, False, {"blocked": True, "cause": "refused", "counted": True})


def test_a_model_of_sb3_contrib_is_asked_with_the_mask(network):
    class Model:
        def predict(self, observation, action_masks, deterministic):
            return np.array(action_masks.argmax()), None

    policy = SpectrumEnv(network, load=1).policy(Model())
    agent, built_in = fwdm.simulate(network, policy=[policy, "ksp-ff"], runs=1, **SHORT).points
    assert (agent.policy, agent.blocked) == ("agent", built_in.blocked) and agent.blocked > 0
    with pytest.raises(fwdm.InputError, match="at most 5 candidates, but this arrival has .* 6 candidates"):
        fwdm.simulate(network, policy=policy, k=6, **SHORT)


def test_misuse_is_refused_with_its_cause(network):
    for setting, says in [
        ({}, "one load"),
        ({"load": [1, 2]}, "one load"),
        ({"load": 1, "target": 0.01}, "no target"),
        ({"load": 1, "k": 10_000, "slots": 1, "requests": 0}, "`requests`"),
    ]:
        with pytest.raises(fwdm.InputError, match=says):
            SpectrumEnv(network, **setting)
    env = SpectrumEnv(network, load=1, warm_up=0, requests=1)
    for early in (env.action_masks, lambda: env.step(0)):
        with pytest.raises(gymnasium.error.ResetNeeded):
            early()
    env.reset()
    with pytest.raises(fwdm.InputError, match="from 0 to 495, not -1"):
        env.step(-1)
    assert env.step(0)[3]
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(0)


def test_gymnasium_is_imported_only_when_it_is_asked_for():
    printed = python("import sys, fwdm\nprint('numpy' in sys.modules, fwdm.gym.SpectrumEnv.__name__)")
    assert printed == "False SpectrumEnv\n"
