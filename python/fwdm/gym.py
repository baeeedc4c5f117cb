"""The simulator as a Gymnasium environment.

It needs Gymnasium and NumPy: `pip install gymnasium`, which is fwdm's extra `gym`.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, SupportsIndex, TypeAlias

try:
    import gymnasium
    import numpy
    from numpy.typing import NDArray
except ImportError as _cause:
    raise ImportError("fwdm.gym needs Gymnasium and NumPy: pip install gymnasium") from _cause

from . import _native
from ._call import check_keywords
from ._errors import InputError
from ._instance import Instance
from ._native import Arrival, Placement
from ._options import SimulateOptions, Unpack
from ._simulate import call_to_simulate

__all__ = ["SpectrumEnv"]

_Observation: TypeAlias = dict[str, NDArray[Any]]
_Mask: TypeAlias = NDArray[numpy.bool_]

_BIT, _FLOAT, _BOOL = numpy.dtype(numpy.int8), numpy.dtype(numpy.float32), numpy.dtype(numpy.bool_)
_MOST_ENTRIES = 100_000_000


class SpectrumEnv(gymnasium.Env[Any, Any]):
    """One step places one lightpath, and one episode is one run of `fwdm.simulate`, whose keywords it takes.

    The action `candidate * slots + first_slot` takes that place. Any action without room finds no place, as does the
    last one. The reward is 1 when a request is served, -1 when it is blocked, and 0 while it needs more steps.

    `reset(seed=s)` starts the first run of that seed, and each further `reset()` the next one.
    """

    def __init__(self, instance: Instance, **options: Unpack[SimulateOptions]) -> None:
        check_keywords("SpectrumEnv", options, SimulateOptions)
        self._native = call_to_simulate(instance, options).run(_native.environment)
        self._shape = nodes, fibres, slots, candidates = self._native.shape()
        if (fibres + candidates) * slots + candidates * fibres > _MOST_ENTRIES:
            raise InputError(f"an observation has at most {_MOST_ENTRIES} entries; lower `k` or the slots")
        # In the order in which `Arrival._observation` writes them.
        boxes: dict[str, tuple[tuple[int, ...], numpy.dtype[Any], Any]] = {
            "request": ((2,), _FLOAT, numpy.array([self._native.largest_size(), 1], _FLOAT)),
            "widths": ((candidates,), _FLOAT, slots),
            "ends": ((2, nodes), _BIT, 1),
            "spectrum": ((fibres, slots), _BIT, 1),
            "routes": ((candidates, fibres), _BIT, 1),
            "starts": ((candidates, slots), _BIT, 1),
        }
        self._layout: list[tuple[str, tuple[int, ...], numpy.dtype[Any], int]] = []
        spaces: dict[str, gymnasium.Space[Any]] = {}
        offset = 0
        for key, (shape, kind, most) in boxes.items():
            spaces[key] = gymnasium.spaces.Box(0, most, shape, kind.type)
            self._layout.append((key, shape, kind, offset))
            offset += math.prod(shape) * kind.itemsize
        self._actions = candidates * slots + 1
        self.observation_space = gymnasium.spaces.Dict(spaces)
        self.action_space = gymnasium.spaces.Discrete(self._actions)
        self._seed, self._run = int(options.get("seed") or 0), 0
        self._episode: _native.Episode | None = None
        self._arrival: Arrival | None = None
        self._mask: _Mask = numpy.zeros(0, _BOOL)

    @property
    def arrival(self) -> Arrival:
        """What the next action answers, as a plain policy would get it."""
        if self._arrival is None:
            raise gymnasium.error.ResetNeeded("call reset() first")
        return self._arrival

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[_Observation, dict[str, Any]]:
        """Starts a run on the empty network."""
        super().reset(seed=seed)
        if seed is not None:
            self._seed, self._run = seed % 2**64, 0
        self._episode = self._native.episode(self._seed, self._run)
        self._run += 1
        _, self._arrival = self._episode.step(None)
        observation, self._mask = self.observe(self.arrival)
        return observation, {}

    def step(self, action: SupportsIndex) -> tuple[_Observation, float, bool, bool, dict[str, Any]]:
        """Once a request is served or blocked, the info has `blocked`, its `cause`, and whether it is `counted`."""
        if self._episode is None:
            raise gymnasium.error.ResetNeeded("the run is over or has not begun; call reset()")
        fate, arrival = self._episode.step(self._placement(self.arrival, action))
        if arrival is None:
            self._episode = None
        else:
            self._arrival = arrival
        observation, self._mask = self.observe(self.arrival)
        if fate is None:
            return observation, 0.0, False, False, {}
        counted, cause = fate
        info = {"blocked": cause is not None, "cause": cause, "counted": counted}
        return observation, 1.0 if cause is None else -1.0, False, arrival is None, info

    def action_masks(self) -> _Mask:
        """True for each action that has room. The last action is allowed only if no other is."""
        if self._arrival is None:
            raise gymnasium.error.ResetNeeded("call reset() first")
        return self._mask.copy()

    def observe(self, arrival: Arrival) -> tuple[_Observation, _Mask]:
        """The observation and the action mask of any arrival on this network, such as a plain policy gets."""
        data = arrival._observation(self._shape)
        observation = {key: numpy.ndarray(shape, kind, data, offset) for key, shape, kind, offset in self._layout}
        return observation, numpy.ndarray(self._actions, _BOOL, data, len(data) - self._actions)

    def policy(self, agent: Any) -> Callable[[Arrival], Placement | None]:
        """An agent as a policy for `fwdm.simulate`.

        The agent is a model of sb3-contrib, or a function from an observation and its mask to an action.
        """

        def predict(observation: _Observation, mask: _Mask) -> Any:
            return agent.predict(observation, action_masks=mask, deterministic=True)[0]

        choose = predict if hasattr(agent, "predict") else agent

        def place(arrival: Arrival) -> Placement | None:
            return self._placement(arrival, choose(*self.observe(arrival)))

        place.__name__ = place.__qualname__ = "agent"
        return place

    def _placement(self, arrival: Arrival, action: SupportsIndex) -> Placement | None:
        index = operator.index(action)
        if not 0 <= index < self._actions:
            raise InputError(f"an action is from 0 to {self._actions - 1}, not {index}")
        return arrival._placement(index)
