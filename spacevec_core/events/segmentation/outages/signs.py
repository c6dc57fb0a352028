"""The two signs that the breaker is open: a dead voltage, and a free one."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from spacevec_core.arrays import BoolArray, FloatArray, median, runs
from spacevec_core.events.segmentation.outages.evidence import (
    INDUCED,
    LOCKED_FADE,
    LOCKED_SLIP,
    SMOOTHED,
    Flow,
    OutageEvidence,
    VoltageSteps,
    window_levels,
)
from spacevec_core.measurement.half_cycle_rms import frequency_offsets
from spacevec_core.measurement.measure import Measurement

_PAST_EVENT = 6
"""Windows after an event in which a sign still belongs to it. A line can ring on at its full voltage."""
_FADING = LOCKED_FADE / 2
"""A voltage that keeps losing more than this share in each step is fading."""
_FREE_STEPS = 12
"""Steps for which a free voltage must slip or fade. The motors in a sag settle sooner."""
_FREE_STEPS_AT_END = 6
"""Takes the place of `_FREE_STEPS` where the record ends while the voltage still slips or fades."""
_FREE_TURN = 0.5
"""Radians. A free voltage slips further than this in all."""
_FREE_FALL = 0.1
"""A free voltage loses more than this share in all, unless it slips faster than `_FAST_SLIP`."""
_FAST_SLIP = 0.06
"""Radians in a step, which is an offset of about 1 Hz. No grid slips so fast."""
_DEEP_FALL = 0.3
"""A voltage that has faded by more than this share when the record ends is free, even if it does not slip."""
_SUPPLY_STEPS = 12
"""Steps before an event over which the supply's own slip is measured."""


def may_hold_outage(measurement: Measurement, highest: FloatArray, event: slice) -> bool:
    """Return whether an event deserves the full search. This test is quick, and most sags fail it."""
    has_low_window = highest[event].min() < INDUCED
    return has_low_window or _may_be_free(measurement, event) or _rings_on(measurement, event)


def _may_be_free(measurement: Measurement, event: slice) -> bool:
    """Return whether an event slips or fades in more steps than its two edges explain."""
    if event.stop - event.start < _FREE_STEPS_AT_END:
        return False
    stop = event.stop + _PAST_EVENT
    offsets, _ = frequency_offsets(measurement.windows, measurement.period, slice(event.start, stop - 1))
    levels = window_levels(measurement, slice(event.start, stop))
    slips = np.pi * np.abs(offsets) > LOCKED_SLIP
    fades = 1 - levels[1:] / levels[:-1] > _FADING
    return bool(np.count_nonzero(slips | fades) >= _FREE_STEPS_AT_END - 1)


def _rings_on(measurement: Measurement, event: slice) -> bool:
    """Return whether the windows after an event follow another frequency, as when a line rings at its full voltage."""
    later_periods = measurement.windows.period[event.stop : event.stop + _FREE_STEPS]
    if not len(later_periods):
        return False
    slip = np.pi * (measurement.period / later_periods[-1] - 1)
    return bool(abs(slip) > LOCKED_SLIP)


def slip_before(steps: VoltageSteps, event: slice) -> float:
    """Return how far the supply slipped in each step before an event, or zero if the record does not show that."""
    # The last two steps before the event may hold its onset.
    earlier = slice(max(event.start - _SUPPLY_STEPS, 0), max(event.start - 2, 0))
    if earlier.stop == earlier.start:
        return 0.0
    slip = float(median(steps.slip[earlier]))
    is_already_ringing_down = abs(slip) >= _FAST_SLIP and abs(steps.fade[earlier].sum()) >= LOCKED_FADE
    return 0.0 if is_already_ringing_down else slip


def first_sign(evidence: OutageEvidence, flow: Flow, supply_slip: float, first: int, event: slice) -> int | None:
    """Return the first window of an event, from window `first` on, that is dead or free. None if there is none."""
    searched = slice(first, event.stop + _PAST_EVENT)
    is_sign = _dead_windows(evidence, flow) | _free_windows(evidence, flow, supply_slip, searched)
    found = np.flatnonzero(is_sign[searched])
    return first + int(found[0]) if len(found) else None


def _dead_windows(evidence: OutageEvidence, flow: Flow) -> BoolArray:
    """Return the windows in which the line is dead. A bolted fault has no voltage either, but it has a current."""
    # A machine's fault current dies down to the size of a load. So a fault counts as fed until its current stops.
    is_fed = flow.fed.copy()
    for first, stop in runs(flow.flowing).tolist():
        is_fed[first:stop] = np.logical_or.accumulate(is_fed[first:stop])
    is_dead = evidence.lacks_mains & ~is_fed
    if flow.is_known:
        is_dead |= evidence.may_be_induced & ~flow.flowing
    # One dead window alone is only a notch, so the next must be dead too.
    is_next_dead = np.append(is_dead[1:], True)
    return np.asarray(is_dead & is_next_dead)


class _Drift(NamedTuple):
    """The running medians of the slip and the fade in some steps."""

    slip: FloatArray
    """Beyond the supply's own slip."""
    fade: FloatArray
    is_drifting: BoolArray
    """Whether the voltage slips or fades."""


def _drift(steps: VoltageSteps, supply_slip: float, within: slice) -> _Drift:
    slip = ndimage.median_filter(steps.slip[within] - supply_slip, SMOOTHED, mode="mirror")
    fade = ndimage.median_filter(steps.fade[within], SMOOTHED, mode="mirror")
    noise = steps.noise[within] / SMOOTHED
    return _Drift(slip, fade, is_drifting=(np.abs(slip) > LOCKED_SLIP + noise) | (fade > _FADING + noise))


def _free_windows(evidence: OutageEvidence, flow: Flow, supply_slip: float, searched: slice) -> BoolArray:
    """Return a flag on the window near the start of each run in which the voltage is free and no current flows."""
    steps, first = evidence.steps, searched.start
    is_free = np.zeros(len(evidence.highest), dtype=bool)

    # A free run may last to the end of a long record. For speed, look that far only if one could begin nearby.
    nearby = slice(first, searched.stop + _FREE_STEPS + SMOOTHED)
    record_goes_on = nearby.stop < len(steps.slip)
    if record_goes_on and np.count_nonzero(_drift(steps, supply_slip, nearby).is_drifting) < _FREE_STEPS:
        return is_free

    drift = _drift(steps, supply_slip, slice(first, None))
    may_be_free = drift.is_drifting & ~flow.flowing[first + 1 :] & ~evidence.lines_are_held[first:]
    for start, stop in runs(may_be_free).tolist():
        reaches_end = stop == len(drift.slip)
        if stop - start < (_FREE_STEPS_AT_END if reaches_end else _FREE_STEPS):
            continue
        # The median at this step is the first that takes in only steps of the run.
        inside = start + SMOOTHED // 2
        turn = abs(drift.slip[start:stop].sum())
        fall = 1 - np.prod(1 - drift.fade[start:stop])
        slips_away = turn > _FREE_TURN and (fall > _FREE_FALL or abs(drift.slip[inside]) > _FAST_SLIP)
        fades_away = reaches_end and fall > _DEEP_FALL and evidence.highest[-1] < 1 - _DEEP_FALL
        is_free[first + inside] = slips_away or fades_away
    return is_free
