"""The frequency that a recording is measured at: given, stated or measured."""

from contextlib import suppress
from itertools import product

import numpy as np

from spacevec_core.arrays import zero_filled
from spacevec_core.errors import AnalysisError
from spacevec_core.measurement.findings import Findings
from spacevec_core.measurement.frequency import estimate
from spacevec_core.measurement.half_cycle_rms import MIN_PERIOD
from spacevec_core.recording import Recording

_CONTRADICTION = 0.05
"""The share by which a stated frequency may differ from the measured one without remark. No grid strays so far."""
_SLOWEST_SUPPLY_HZ = 50
"""A rate too low for this frequency is too low for any public supply, whatever the file states."""
_HARMONIC = 2
"""From this multiple of the currents' frequency, the voltages' strongest line is a harmonic."""
_GRIDS_HZ, _ON_GRID = (50, 60), 0.006
"""The public grids, and the share of their frequency that they keep to."""
_RINGING = (0.4, 1.15)
"""Of the mains frequency: the range in which a line with shunt reactors, or a feeder with motors, rings down."""
_END_CYCLES = (2, 5)
"""How much of each end of a record is tried for the supply. A relay may record only two cycles before a fault."""
_FASTER = 1.1
"""Half way from 50 to 60 Hz."""
_ENERGISED = 0.3
"""Of the record's crest. An end with less is dead, and only picks up its neighbours."""


def choose_frequency(recording: Recording, f0: float | None, findings: Findings) -> float:
    """Return the frequency given, or else the measured one."""
    length, fs, stated = recording.samples.shape[1], recording.fs, recording.stated_f0
    if stated is not None and not 0 < stated < np.inf:
        stated = None
    expected = f0 or stated
    if expected and length < round(fs / expected) and (f0 or length < fs * estimate.SHORTEST_CYCLE_S):
        raise estimate.too_short(length, fs)
    if expected and fs / expected < MIN_PERIOD and (f0 or fs < MIN_PERIOD * _SLOWEST_SUPPLY_HZ):
        raise estimate.too_slow(fs)
    try:
        measured = _measured_frequency(recording, expected, findings)
        measured = _supply_at_an_end(recording, measured) or measured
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
    elif not expected and not estimate.is_mains(measured):
        findings.warnings.append(
            f"The fundamental is {measured:.4g} Hz, which is no usual mains frequency; if that is a surprise, check "
            "the sample rate or the time unit."
        )
    return f0 or measured


def _measured_frequency(recording: Recording, hint: float | None, findings: Findings) -> float:
    """Return the voltages' frequency, or the currents' where a fault has left the voltages little but harmonics."""
    try:
        measured = estimate.measure_frequency(recording.samples, recording.fs, hint)
    except AnalysisError:
        if (by_currents := _mains_in_currents(recording, hint)) is None:
            raise
    else:
        is_expected = estimate.is_mains(measured) or (hint and abs(measured / hint - 1) < _CONTRADICTION)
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
            measured = estimate.measure_frequency(recording.currents, recording.fs, hint)
            return measured if estimate.is_mains(measured) else None
    return None


def _starts_faster(recording: Recording, measured: float) -> bool:
    """Return whether the first cycles are plainly faster, by x[n − k] + x[n + k] = 2·cos(ωk)·x[n]."""
    lag = max(round(recording.fs / measured / 4), 1)
    start = zero_filled(recording.samples[:, : round(_END_CYCLES[0] * recording.fs / measured)])
    start = start / (np.abs(start).max() or 1)
    middle, sides = start[:, lag:-lag], start[:, 2 * lag :] + start[:, : -2 * lag]
    limit = np.cos(2 * np.pi * lag * _FASTER * measured / recording.fs)
    return bool((middle * sides).sum() < 2 * limit * (middle**2).sum())


def _supply_at_an_end(recording: Recording, measured: float) -> float | None:
    """Return a grid's frequency from the start or the end of a record that mostly rings down at another."""
    samples, (lowest, highest) = recording.samples, _RINGING
    # A 60 Hz line that is 70% compensated rings at 50 Hz, so a grid's frequency proves nothing by itself.
    if any(abs(measured / grid - 1) < _ON_GRID for grid in _GRIDS_HZ) and not _starts_faster(recording, measured):
        return None
    crest = np.fmax.reduce(np.abs(samples), axis=None)
    for is_start, grid, cycles in product((True, False), _GRIDS_HZ, _END_CYCLES):
        size = round(cycles * recording.fs / grid)
        end = samples[:, :size] if is_start else samples[:, -size:]
        if lowest < measured / grid < highest and np.fmax.reduce(np.abs(end), axis=None) > _ENERGISED * crest:
            with suppress(AnalysisError):
                if abs((found := estimate.measure_frequency(end, recording.fs)) / grid - 1) < _ON_GRID:
                    return found
    return None
