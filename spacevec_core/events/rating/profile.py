"""For how much of an event the voltage stays beyond each level. With this, any curve can judge the event later."""

from typing import TypeAlias

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.measurement.rms_thresholds import SAG, SWELL

Profile: TypeAlias = tuple[tuple[float, float], ...]
"""Pairs of a voltage in per unit, and the share of the event's duration that is spent at or beyond it.

A voltage below 0.9 is that of the lowest channel, and one above 1.1 that of the highest. The values within each whole
percent make one pair, so the share beyond a level of a whole percent is exact. Between two such levels it errs high.
"""

_WHOLE_PERCENTS = np.arange(-200, 100) / 100
"""Per unit. The negative ones are for swells, which are sorted by their negatives."""


def profile_of(rms_pu: FloatArray) -> Profile:
    """Return the profile of RMS values of shape (channels, windows), which are evenly spaced over the event."""
    lows = _shares_below(rms_pu.min(axis=0), SAG)
    highs = _shares_below(-rms_pu.max(axis=0), -SWELL)
    return (*lows, *((-negative, share) for negative, share in highs))


def _shares_below(values: FloatArray, limit: float) -> list[tuple[float, float]]:
    beyond = np.sort(values[values < limit])
    if not len(beyond):
        return []
    percents = np.searchsorted(_WHOLE_PERCENTS, beyond, side="right")
    stops = [*(np.flatnonzero(np.diff(percents)) + 1).tolist(), len(beyond)]
    return [(float(beyond[first]), stop / len(values)) for first, stop in zip([0, *stops[:-1]], stops, strict=True)]


def lengthened(profile: Profile | None, kept_s: float, whole_s: float) -> Profile | None:
    """Return the profile of a long event from that of its abridged form.

    The time that was left out is where the event held still, so it goes to the levels that fill most of what was kept.
    """
    if profile is None or whole_s <= kept_s:
        return profile
    scale = kept_s / whole_s
    return tuple((level, share * scale if share < 1 / 2 else 1 - (1 - share) * scale) for level, share in profile)


def share_below(profile: Profile, level_pu: float) -> float:
    """Return the share of an event in which some channel is below a level of at most 0.9."""
    return max([share for voltage, share in profile if voltage < level_pu], default=0.0)


def share_above(profile: Profile, level_pu: float) -> float:
    """Return the share of an event in which some channel is above a level of at least 1.1."""
    return max([share for voltage, share in profile if voltage > level_pu], default=0.0)
