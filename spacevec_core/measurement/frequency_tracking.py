"""The frequency that a recording is measured at: given, stated or measured, and followed where it drifts."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import ndimage

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import AnalysisError
from spacevec_core.measurement import frequency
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

_CONTRADICTION = 0.05
"""The share by which a stated frequency may differ from the measured one without remark. No grid strays so far."""
_SLOWEST_SUPPLY_HZ = 50
"""A rate too low for this frequency is too low for any public supply, whatever the file states."""
_HARMONIC = 2
"""From this multiple of the currents' frequency, the voltages' strongest line is a harmonic."""
_DRIFT_STEP = 0.004
"""Windows follow the frequency in steps of this share, which keeps the false unbalance within 0.1 %."""
_DRIFT_WINDOWS = 21
"""The span of the running median, long enough to ignore the phase jumps of an event."""
_MAX_DRIFT = 0.25
"""The share of the frequency beyond which a one-cycle window no longer measures it."""
_NOTABLE_DRIFT = 0.02
"""The share of the frequency that deserves a note: more than an interconnected grid moves."""
_TURNING_ONLY = 0.1
"""The change from window to window, as a share of the voltage, beyond which it is an event's edge and not drift."""


def choose_frequency(recording: Recording, f0: float | None, findings: Findings) -> float:
    """Return the frequency given, or else the measured one."""
    length, fs, stated = recording.samples.shape[1], recording.fs, recording.stated_f0
    if stated is not None and not 0 < stated < np.inf:
        stated = None
    expected = f0 or stated
    if expected and length < round(fs / expected) and (f0 or length < fs * frequency.SHORTEST_CYCLE_S):
        raise frequency.too_short(length, fs)
    if expected and fs / expected < MIN_PERIOD and (f0 or fs < MIN_PERIOD * _SLOWEST_SUPPLY_HZ):
        raise frequency.too_slow(fs)
    try:
        measured = _measured_frequency(recording, expected, findings)
    except AnalysisError:
        if f0 is None:
            raise
        findings.warnings.append(f"The waveform's own frequency could not be measured, so {f0:g} Hz is unconfirmed.")
        return f0
    if expected and abs(measured / expected - 1) > _CONTRADICTION:
        findings.warnings.append(
            f"The frequency was given as {f0:g} Hz, but the waveform runs at {measured:.4g} Hz; "
            "leave it out to have it measured."
            if f0
            else f"The file states {stated:g} Hz, but the waveform runs at {measured:.4g} Hz, which was used; "
            "if that is a surprise, check the sample rate."
        )
    elif not expected and not frequency.is_mains(measured):
        findings.warnings.append(
            f"The fundamental is {measured:.4g} Hz, which is no usual mains frequency; if that is a surprise, check "
            "the sample rate or the time unit."
        )
    return f0 or measured


def _measured_frequency(recording: Recording, hint: float | None, findings: Findings) -> float:
    """Return the voltages' frequency, or the currents' where a fault has left the voltages little but harmonics."""
    try:
        measured = frequency.measure_frequency(recording.samples, recording.fs, hint)
    except AnalysisError:
        if (by_currents := _mains_in_currents(recording, hint)) is None:
            raise
    else:
        is_expected = frequency.is_mains(measured) or (hint and abs(measured / hint - 1) < _CONTRADICTION)
        by_currents = None if is_expected else _mains_in_currents(recording, hint)
        if by_currents is None or measured < _HARMONIC * by_currents:
            return measured
    findings.collapsed = True
    findings.warnings.append(
        f"The voltages hold hardly any fundamental, so the frequency of {by_currents:.4g} Hz is that of the currents."
    )
    return by_currents


def _mains_in_currents(recording: Recording, hint: float | None) -> float | None:
    with suppress(AnalysisError):
        if recording.currents is not None:
            measured = frequency.measure_frequency(recording.currents, recording.fs, hint)
            return measured if frequency.is_mains(measured) else None
    return None


def track_frequency(
    recording: Recording, windows: HalfCycleSeries, matrix: FloatArray, findings: Findings
) -> HalfCycleSeries:
    """Measure again, at their own frequency, the windows where the supply has drifted from the record's."""
    period = float(windows.period[0])
    local = _local_offsets(windows, period)
    steps = np.rint(local / _DRIFT_STEP)
    if not steps.any():
        return windows
    if np.ptp(local) > _NOTABLE_DRIFT:
        low, high = recording.fs / period * (1 + np.array([local.min(), local.max()]))
        findings.notes.append(f"The frequency moves between {low:.4g} and {high:.4g} Hz; the windows follow it.")
    parts = [windows[steps == 0]]
    for step in np.unique(steps[steps != 0]):
        own = max(period / (1 + step * _DRIFT_STEP), MIN_PERIOD)
        parts.append(measure_windows(recording.samples, windows.centre[steps == step], own, matrix))
    return HalfCycleSeries.merge(parts)


def without_leakage(windows: HalfCycleSeries, period: float) -> HalfCycleSeries:
    """Undo the false unbalance that is left between two steps of frequency.

    It is nothing beside the papers' threshold, but more than the margin of one that was tuned to a quiet site.
    """
    offsets = (1 + _local_offsets(windows, period)) * windows.period / period - 1
    periods, which = np.unique(windows.period, return_inverse=True)
    slopes = np.array([leakage_slope(each) for each in periods.tolist()])[which]
    leaks = slopes * offsets.clip(-_DRIFT_STEP, _DRIFT_STEP)
    return replace(windows, phasors=windows.phasors - leaks * windows.phasors.conj())


def _local_offsets(windows: HalfCycleSeries, period: float) -> FloatArray:
    """Return the frequency at each window as a share above that of `period`; zero if too few windows show it."""
    offset, error = frequency_offsets(windows, period)
    size = np.abs(windows.phasors).max(axis=0)
    adjacent = np.diff(windows.centre) < ADJACENT * period
    usable = np.flatnonzero(adjacent & (error < _TURNING_ONLY) & (size[1:] > INTERRUPTION * windows.highest()))
    if len(usable) < _DRIFT_WINDOWS // 2:
        return np.zeros(len(windows))
    smooth = ndimage.median_filter(offset[usable], _DRIFT_WINDOWS, mode="mirror")
    return np.asarray(np.clip(np.interp(np.arange(len(windows)) - 0.5, usable, smooth), -_MAX_DRIFT, _MAX_DRIFT))
