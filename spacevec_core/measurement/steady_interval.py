"""The windows of a record that show its normal supply."""

from dataclasses import dataclass

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray, IntArray, median, quantile
from spacevec_core.errors import AnalysisError
from spacevec_core.measurement.half_cycle_rms import LIVE, HalfCycleSeries
from spacevec_core.measurement.rms_thresholds import HIGHEST_SWELL, SAG, SWELL
from spacevec_core.measurement.sequences import sequences

LONGEST_INTERVAL = 100
"""Windows. That is about a second, which is long enough for any median."""
_MAX_STANDING = 0.1
"""A steady state whose |Vn|/|Vp| is above this is a fault, and not standing unbalance."""
_LOWEST_PHASE = 0.75
"""A steady state whose lowest phase is below this share of its highest is a fault too."""
_STILL = 0.02
"""Two neighbouring windows match if they differ by less than this share of the voltage, beyond noise."""
SAME_LEVEL = 2 * _STILL
"""Two steady states that lie apart in the record are at the same level if they differ by less than this share."""
_QUIET_QUANTILE = 0.25
"""This quantile of the changes from window to window stands for the noise."""
_NOISIEST = 0.03
"""No more than this share of the voltage is put down to noise."""
_NOISE_REACH = 3
"""Matching windows may differ by this many times the noise, on top of `_STILL`."""
_LONE_EXCESS = 1.2
"""A lone first cycle counts as steady if its distortion is below this many times that of the steady windows."""
_LONE_SCATTER = 4
"""That factor grows by this over the root of a cycle's samples, since one cycle gives only a rough distortion."""
_SETTLING = 24
"""A supply settles within this many windows after an event."""
_RECOVERY = 0.1
"""While it settles, its level changes by less than this share."""
_TRANSIENT = 4
"""A window with more than this many times the usual distortion still holds a transient."""
_TRANSIENT_FLOOR = 0.1
"""A distortion with an RMS below this share of the voltage is no transient, however clean the other windows are."""
_END_WINDOWS = 9
"""The state that a record ends in is the median of this many of its last healthy windows."""
_ZERO_WEIGHT = 1 / 3
"""Asymmetry is the negative sequence plus this share of the zero sequence. A healthy neutral often stands off."""
_FAULTY_ASYMMETRY = 0.03
"""A record may have begun in a fault if it starts with more asymmetry than this, which supply standards forbid."""
_EVENING = 2
"""Such a record did begin in a fault if its asymmetry then falls by this factor."""
_RECOVERED = 0.8
"""A record that evens out below this share of its starting level has gone into a sag, and not out of one."""


@dataclass(frozen=True)
class SteadyInterval:
    """Consecutive steady windows."""

    windows: slice
    healthy: bool
    """False if the record has no healthy window, so that these are only the first steady ones of a fault."""


def find_steady_interval(
    windows: HalfCycleSeries, reverse: bool, nominal: float | None, bases: FloatArray
) -> SteadyInterval:
    """Return the first steady, balanced interval, unless the record goes on to show that it began in an event.

    `bases` are the voltages at which a healthy supply may stand, going by the file's unit or ratings.
    """
    forward, backward, zero = np.abs(sequences(windows.phasors, reverse))
    sizes, level = windows.sizes, windows.level / np.sqrt(3)
    live = (windows.distortion.sum(axis=0) < windows.level**2) & (sizes.max(axis=0) > LIVE * windows.highest())
    if not live.any():
        raise AnalysisError(
            "The voltage channels hold more noise than waveform in every cycle; choose live channels, or, if the "
            "record lies inside a three-phase fault, export the cycles before it too."
        )
    steady, tolerance = _steady(windows, live, level)
    balanced = (backward < _MAX_STANDING * forward) & (sizes.min(axis=0) > _LOWEST_PHASE * sizes.max(axis=0))
    healthy = _at_rated_voltage(steady & balanced, forward, nominal, bases)
    if healthy.any():
        first = _first_normal(np.flatnonzero(healthy), forward, backward + _ZERO_WEIGHT * zero)
        first = _after_transient(windows, healthy, level, first)
    else:
        first = int(steady.argmax())
    ahead = slice(first, first + LONGEST_INTERVAL)
    same = steady[ahead] & (np.abs(sizes[:, ahead] - sizes[:, [first]]).max(axis=0) < tolerance * level[first])
    count = len(same) if same.all() else int(same.argmin())
    if first + count < len(windows) and count > 1:
        count -= 1  # The last window may already hold the first samples of whatever ended the interval.
    return SteadyInterval(slice(first, first + count), bool(healthy.any()))


def _at_rated_voltage(healthy: BoolArray, forward: FloatArray, nominal: float | None, bases: FloatArray) -> BoolArray:
    """Narrow the healthy windows to those at the nominal voltage or at a per-unit base, if there are any."""
    if nominal is not None and (rated := healthy & (np.abs(forward / nominal - 1) < 1 - SAG)).any():
        return np.asarray(rated)
    if len(bases) and healthy.any():
        apart = np.abs(forward / bases[:, None] - 1).min(axis=0)
        if apart[healthy.argmax()] > 1 - SAG and (rated := healthy & (apart < SAME_LEVEL)).any():
            return np.asarray(rated)
    return healthy


def _after_transient(windows: HalfCycleSeries, healthy: BoolArray, level: FloatArray, first: int) -> int:
    """Return the first undistorted window from `first`. The transient that ends an event can pass for a steady one."""
    is_alike = healthy & (np.abs(level / level[first] - 1) < _RECOVERY)
    alike = first + np.flatnonzero(is_alike[first : first + _SETTLING])
    distortion = windows.distortion[:, alike].sum(axis=0)
    allowed = _TRANSIENT * median(distortion) + (_TRANSIENT_FLOOR * level[first]) ** 2
    return int(alike[np.argmax(distortion <= allowed)])


def _steady(windows: HalfCycleSeries, live: BoolArray, level: FloatArray) -> tuple[BoolArray, float]:
    """Return which windows match a neighbour, and the tolerance of that match."""
    error, pairs = windows.steps.error, live[1:] & live[:-1]
    if not pairs.any():
        return live, _STILL
    tolerance = _STILL + _NOISE_REACH * min(quantile(error[pairs], _QUIET_QUANTILE), _NOISIEST)
    match = pairs & (error < tolerance)
    steady = np.append(match, False) | np.append(False, match)
    if not steady.any():
        return live, tolerance
    # A lone cycle before an event has no neighbour to match, but is no more distorted than a steady one.
    usual = median(windows.distortion.compress(steady, axis=1))
    scatter = _LONE_EXCESS + _LONE_SCATTER / np.sqrt(windows.period[0])
    steady[0] |= live[0] and np.all(windows.distortion[:, 0] < scatter * usual + (_STILL * level[0]) ** 2)
    return steady, tolerance


def _first_normal(healthy: IntArray, forward: FloatArray, uneven: FloatArray) -> int:
    """Return the first of the `healthy` windows, or the first like the record's end if that is the normal state.

    `forward` is each window's positive sequence, and `uneven` is its asymmetry in volts.
    """
    level, asymmetry = forward[healthy], uneven[healthy] / forward[healthy]
    start_level, end_level = level[0], median(level[-_END_WINDOWS:])
    start_asymmetry, end_asymmetry = asymmetry[0], median(asymmetry[-_END_WINDOWS:])
    like_end = np.abs(level / end_level - 1) < SAME_LEVEL
    like_start = np.abs(level / start_level - 1) < SAME_LEVEL

    # A rise that ends where the record began is a swell, however little of the supply lies on either side.
    may_be_swell = end_level < HIGHEST_SWELL * start_level
    is_swell = may_be_swell and abs(forward[-1] / start_level - 1) < SAME_LEVEL
    stays_higher = start_level < SAG * end_level and (like_end.sum() > like_start.sum() or not may_be_swell)
    began_in_sag = stays_higher and not is_swell

    # The record's very first window is not steady, but it stands at the level that the record ends at.
    opened_lower = healthy[0] > 0 and (1 - SAME_LEVEL) * end_level < forward[0] < (1 - SAME_LEVEL) * start_level
    began_in_swell = opened_lower and SWELL * end_level < start_level < HIGHEST_SWELL * end_level

    evens_out = start_asymmetry > max(_FAULTY_ASYMMETRY, _EVENING * end_asymmetry)
    began_in_fault = evens_out and end_level > _RECOVERED * start_level

    if began_in_sag or began_in_swell or began_in_fault:
        return int(healthy[np.argmax(like_end & (asymmetry < end_asymmetry + _STILL / 2))])
    return int(healthy[0])
