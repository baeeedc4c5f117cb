"""The most noise that a mode bears, such that GNPy accepts it on every route within that noise.

An instance has one noise for each link, while in GNPy the noise depends on the mode, and dispersion, PMD and PDL
add penalties. Each of these is taken at its worst, so the threshold errs on the safe side.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from ._design import Json, Signal

REFERENCE_HZ = 12.5e9
# Along a route, dispersion adds up, and so do the squares of the other two.
_POWERS = {"chromatic_dispersion": 1, "pmd": 2, "pdl": 2}


class Measured(NamedTuple):
    """One link, in the direction that is worse."""

    noise: float  # The instance's, as 1 / GSNR.
    signal: Signal  # Under the mode in question.
    at_node: dict[str, float]  # The impairments of one of its two ROADMs, which a route pays only once.


def _most_within(budget: float, items: Sequence[tuple[float, float]]) -> float:
    """The most that links of this much noise can add up to, if the last may be taken in part."""
    total = 0.0
    for noise, amount in sorted(items, key=lambda item: item[1] / item[0], reverse=True):
        total += amount * min(1, max(budget, 0) / noise)
        budget -= noise
    return total


def _penalty_db(table: dict[str, Any], value: float) -> float:
    """The highest penalty up to a value. GNPy interpolates, and refuses what lies beyond its table."""
    points = list(zip(table["up_to_boundary"], table["penalty_value"], strict=True))
    if value > points[-1][0]:
        return math.inf
    below = [(at, db) for at, db in points if at <= value] or [(value, points[0][1])]
    (low, low_db), (high, high_db) = below[-1], next(point for point in points if point[0] >= value)
    here = low_db + (high_db - low_db) * (value - low) / (high - low) if high > low else low_db
    return float(max(here, *(db for at, db in below if at >= 0 or len(below) == 1), 0))


def most_noise(mode: Json, links: Sequence[Measured], margin_db: float) -> float:
    """As 1 / GSNR; 0 if the terminals alone are too noisy."""
    terminal = max(link.signal.terminal_noise for link in links)

    def passes(budget: float) -> bool:
        line = _most_within(budget, [(link.noise, link.signal.line_noise) for link in links])
        # Each ROADM levels signal and noise together, so noise compounds instead of just adding up.
        own_width = mode["baud_rate"] / REFERENCE_HZ
        needed_db = mode["OSNR"] + margin_db
        for name, table in mode["penalties"].items():
            power = _POWERS[name]
            own = [
                (one.noise, max(one.signal.impairments[name] ** power - one.at_node[name] ** power, 0)) for one in links
            ]
            first = max(one.at_node[name] for one in links) ** power
            needed_db += _penalty_db(table, (first + _most_within(budget, own)) ** (1 / power))
        return bool(math.expm1(min(line * own_width, 50)) / own_width + terminal <= 10 ** (-needed_db / 10))

    low, high = 0.0, sum(link.noise for link in links)
    if passes(high):
        return high
    for _ in range(60):
        low, high = ((low + high) / 2, high) if passes((low + high) / 2) else (low, (low + high) / 2)
    return low
