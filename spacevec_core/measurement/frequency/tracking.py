"""Windows that follow the frequency where it drifts."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from spacevec_core.arrays import FloatArray
from spacevec_core.measurement import notices
from spacevec_core.measurement.findings import Findings
from spacevec_core.measurement.half_cycle_rms import (
    ADJACENT,
    MIN_PERIOD,
    HalfCycleSeries,
    frequency_offsets,
    leakage_slope,
    measure_windows,
)
from spacevec_core.measurement.rms_thresholds import INTERRUPTION
from spacevec_core.recording import Recording

_DRIFT_STEP = 0.004
"""Windows follow the frequency in steps of this share, which keeps the false unbalance within 0.1%."""
_PLAINLY_OFF = 3
"""If a window were more than this many steps off, noise could not make it look as if it were not."""
_DRIFT_WINDOWS = 21
"""The frequency is a running median over this many windows, which is enough to ignore an event's phase jumps."""
_MAX_DRIFT = 0.25
"""A one-cycle window cannot measure a frequency that is off by more than this share."""
_NOTABLE_DRIFT = 0.02
"""A frequency that moves by more than this share gets a note. An interconnected grid moves less."""
TURNING_ONLY = 0.1
"""If the voltage changes by more than this share between two windows, that is an event's edge and not drift."""


def track_frequency(
    recording: Recording, windows: HalfCycleSeries, matrix: FloatArray, findings: Findings
) -> HalfCycleSeries:
    """Measure again, at their own frequency, the windows where the supply has drifted from the record's."""
    period = float(windows.period[0])
    offset, error = frequency_offsets(windows, period)
    # Most records end here. The running median moves only if half of its span is off, and at the record's mirrored
    # ends it sees one value at most three times.
    is_off = (np.abs(offset) >= _DRIFT_STEP / 2) & (error < TURNING_ONLY)
    if 3 * np.count_nonzero(is_off) <= _DRIFT_WINDOWS // 2:
        return windows
    local = _local_offsets(windows, period)
    steps = np.rint(local / _DRIFT_STEP)
    if not steps.any():
        return windows
    # The running median would give a ring-down's frequency to the few cycles before it.
    on_time = (np.abs(offset) < _DRIFT_STEP) & (error < TURNING_ONLY)
    steps[(np.append(on_time, False) | np.append(False, on_time)) & (np.abs(steps) > _PLAINLY_OFF)] = 0
    if np.ptp(local) > _NOTABLE_DRIFT:
        low, high = recording.fs / period * (1 + np.array([local.min(), local.max()]))
        findings.notes.append(notices.frequency_moves(float(low), float(high)))
    parts = [windows[steps == 0]]
    for step in np.unique(steps[steps != 0]):
        own = max(period / (1 + step * _DRIFT_STEP), MIN_PERIOD)
        parts.append(measure_windows(recording.samples, windows.centre[steps == step], own, matrix))
    return HalfCycleSeries.merge(parts)


def without_leakage(windows: HalfCycleSeries, period: float) -> HalfCycleSeries:
    """Remove the false unbalance of windows whose true frequency lies between two steps.

    That unbalance is nothing beside the papers' threshold. But it would cross a threshold tuned to a quiet site.
    """
    offsets = (1 + _local_offsets(windows, period)) * windows.period / period - 1
    periods, which = np.unique(windows.period, return_inverse=True)
    slopes = np.array([leakage_slope(each) for each in periods.tolist()])[which]
    leaks = slopes * offsets.clip(-_DRIFT_STEP, _DRIFT_STEP)
    return replace(windows, phasors=windows.phasors - leaks * windows.phasors.conj())


def _local_offsets(windows: HalfCycleSeries, period: float) -> FloatArray:
    """Return the frequency at each window as a share above that of `period`; zero if too few windows show it."""
    offset, error = frequency_offsets(windows, period)
    size = windows.sizes.max(axis=0)
    adjacent = windows.steps.samples < ADJACENT * period
    usable = np.flatnonzero(adjacent & (error < TURNING_ONLY) & (size[1:] > INTERRUPTION * windows.highest()))
    if len(usable) < _DRIFT_WINDOWS // 2:
        return np.zeros(len(windows))
    smooth = ndimage.median_filter(offset[usable], _DRIFT_WINDOWS, mode="mirror")
    return np.asarray(np.clip(np.interp(np.arange(len(windows)) - 0.5, usable, smooth), -_MAX_DRIFT, _MAX_DRIFT))
