"""Which statistic to use, given the sags that each one catches at equal false alarms.

The tuning on a site and the design for white noise both word their answer here.
"""

import math
from collections.abc import Mapping
from typing import TypeAlias

from spacevec_core.detection.detector import STATISTICS, Statistic
from spacevec_core.recording import SECONDS_PER_DAY
from spacevec_core.wording import period, rough, series

Depths: TypeAlias = dict[str, float | None]
"""A depth for each key of `PHASES`. None means that even the total loss of those phases is not caught."""

PHASES = {"one_phase": 1, "two_phase": 2, "three_phase": 3}
"""The keys of `shallowest_sag`, each with the number of phases that drop."""
_RAREST = 1e-6
"""A rate below this many alarms a day, or one in three thousand years, is worded as practically none."""
_MISSED = 100
"""A sag that is never caught is compared as if it needed this depth, so that catching it at all counts for much."""
_WORTH_IT = 1.1
"""The RMS is the simplest test. Another one is advised only if its depths are smaller by this factor."""
_ROUNDING = 1e-9


def daily(rate: float) -> str:
    """Return a number of false alarms a day in words."""
    if rate < _RAREST:
        return "practically no false alarms"
    if rate < 0.5:
        return f"one false alarm in {period(SECONDS_PER_DAY / rate)}"
    if 0.95 <= rate < 1.05:
        return "one false alarm a day"
    return f"{rough(rate)} false alarms a day"


def depth(share: float | None) -> str:
    """Return the depth of a sag, such as "4.7%" or "12.3%", or "none". It is rounded up, so that it is still caught."""
    if share is None:
        return "none"
    if not share:
        return "0%"
    decimals = max(1 - math.floor(math.log10(100 * share)), 1)
    return f"{math.ceil(100 * share * 10**decimals - _ROUNDING) / 10**decimals:g}%"


def caught(depths: Depths) -> str:
    """Return the object of "it catches", such as "sags from 1.2% deep on one phase and 1.1% on two"."""
    pairs = zip(depths.values(), ("one", "two", "three"), strict=True)
    found = [(depth(share), count) for share, count in pairs if share is not None]
    if not found:
        return "no sag"
    (share, count), *others = found
    first = f"sags from {share} deep on {count} phase{'' if count == 'one' else 's'}"
    return series([first, *(f"{share} on {count}" for share, count in others)])


def _typical_depth(depths: Depths) -> float:
    """Return the geometric mean of the three depths."""
    return math.cbrt(math.prod(_MISSED if share is None else share for share in depths.values()))


def best_of(depths: Mapping[Statistic, Depths]) -> Statistic:
    """Return the statistic with the smallest depths, but the RMS if it comes close."""
    return min(depths, key=lambda each: _typical_depth(depths[each]) / (_WORTH_IT if each == "rms" else 1))


def which_to_use(depths: Mapping[Statistic, Depths], budget: str) -> str:
    """Return one sentence on the best statistic, what it catches, and what the others need on one phase.

    `budget` is a phrase on how all three were set, such as "with one false alarm a day".
    """
    best = best_of(depths)
    if all(share is None for share in depths[best].values()):
        return f"No trigger will do: {budget}, none of the three catches even the total loss of a phase."
    is_shallowest = _typical_depth(depths[best]) == min(map(_typical_depth, depths.values()))
    why = "" if is_shallowest else ", which is the simplest and nearly the best"
    others = [_needs(statistic, shares["one_phase"]) for statistic, shares in depths.items() if statistic != best]
    return f"Use {STATISTICS[best]}{why}: {budget}, it catches {caught(depths[best])}; on one phase, {series(others)}."


def _needs(statistic: Statistic, share: float | None) -> str:
    return f"{STATISTICS[statistic]} catches none" if share is None else f"{STATISTICS[statistic]} needs {depth(share)}"


def shape_index_role(depths: Mapping[Statistic, Depths]) -> str:
    """Return how the shape index does against the other statistics, and what it is good for."""
    one_phase = {statistic: shares["one_phase"] for statistic, shares in depths.items()}
    own = one_phase["shape-index"]
    winners = [
        STATISTICS[statistic]
        for statistic, share in one_phase.items()
        if share is not None and (own is None or (share < own and depth(share) != depth(own)))
    ]
    if winners:
        opening = f"On one phase the shape index loses to {series(winners)}, and"
    elif own is None:
        opening = "The shape index catches no sag on one phase here, and"
    else:
        opening = "On one phase no other statistic beats the shape index here, but"
    return f"{opening} of a sag on all three it sees at most the edges. It is good for naming the type of a sag."
