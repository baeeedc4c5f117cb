"""Prints how many steps a second `fwdm.gym.SpectrumEnv` makes on NSFNET, with the observation and the mask."""

import time

import fwdm
from fwdm.gym import SpectrumEnv

STEPS = 500_000

network = fwdm.read(fwdm.topology("nsfnet"), modulations="standard", guard_slots=1, max_slots=99)
for k in (5, 50):
    env = SpectrumEnv(network, load=250, max_holding=2, k=k, requests=STEPS)
    env.reset()
    started = time.perf_counter()
    for _ in range(STEPS):
        env.step(env.action_masks().argmax())
    print(f"k={k}: {STEPS / (time.perf_counter() - started):,.0f} steps a second under first fit")
