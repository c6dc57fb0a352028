"""The frequency that a recording is measured at: given, stated or measured."""

from contextlib import suppress
from itertools import product

import numpy as np

from spacevec_core.arrays import zero_filled
from spacevec_core.errors import AnalysisError
from spacevec_core.installation import GRID_HZ
from spacevec_core.measurement import notices
from spacevec_core.measurement.findings import Findings
from spacevec_core.measurement.frequency import estimate
from spacevec_core.measurement.half_cycle_rms import MIN_PERIOD
from spacevec_core.recording import Recording

_CONTRADICTION = 0.05
"""A stated frequency that is off by more than this share gets a warning. No grid strays so far."""
_SLOWEST_SUPPLY_HZ = 50
"""A rate too low for this frequency is too low for any public supply, whatever the file states."""
_HARMONIC = 2
"""The voltages' strongest line is a harmonic if it lies at this many times the currents' frequency, or higher."""
_ON_GRID = 0.006
"""A public grid keeps within this share of its frequency."""
_RINGING = (0.4, 1.15)
"""A line with shunt reactors, or a feeder with motors, rings down between these multiples of the mains frequency."""
_END_CYCLES = (2, 5)
"""The supply is looked for in this many cycles at each end. A relay may record only two cycles before a fault."""
_FASTER = 1.1
"""The first cycles are plainly faster than the rest from this factor, which is half way from 50 to 60 Hz."""
_ENERGISED = 0.3
"""An end of the record with less than this share of the crest is dead, and only picks up its neighbours."""


def choose_frequency(recording: Recording, f0: float | None, findings: Findings) -> float:
    """Return the frequency given, or else the measured one. Warn if the two, or the file's own figure, disagree."""
    stated = recording.stated_f0
    if stated is not None and not 0 < stated < np.inf:
        stated = None
    _check_sampling(recording, f0, stated)
    expected = f0 or stated
    try:
        measured = _measured_frequency(recording, expected, findings)
        measured = _supply_at_an_end(recording, measured) or measured
    except AnalysisError:
        if f0 is None:
            raise
        findings.warnings.append(notices.frequency_unconfirmed(f0))
        return f0
    if expected is None:
        if not estimate.is_mains(measured):
            findings.warnings.append(notices.unusual_frequency(measured))
    elif abs(measured / expected - 1) > _CONTRADICTION:
        contradicted = notices.given_frequency_contradicted if f0 else notices.stated_frequency_contradicted
        findings.warnings.append(contradicted(expected, measured))
    return f0 or measured


def _check_sampling(recording: Recording, f0: float | None, stated: float | None) -> None:
    """Refuse a record that is too short or too slow for its frequency.

    A file may state a wrong frequency. So its figure refuses a record only if no public supply would do either.
    """
    length, fs, expected = recording.samples.shape[1], recording.fs, f0 or stated
    if expected is None:
        return
    if length < round(fs / expected) and (f0 or length < fs * estimate.SHORTEST_CYCLE_S):
        raise estimate.too_short(length, fs)
    if fs / expected < MIN_PERIOD and (f0 or fs < MIN_PERIOD * _SLOWEST_SUPPLY_HZ):
        raise estimate.too_slow(fs)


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
    findings.warnings.append(notices.frequency_from_currents(by_currents))
    return by_currents


def _mains_in_currents(recording: Recording, hint: float | None) -> float | None:
    with suppress(AnalysisError):
        if recording.currents is not None:
            measured = estimate.measure_frequency(recording.currents, recording.fs, hint)
            return measured if estimate.is_mains(measured) else None
    return None


def _starts_faster(recording: Recording, measured: float) -> bool:
    """Return whether the first cycles are plainly faster than `measured`.

    Any sinusoid obeys x[n − k] + x[n + k] = 2·cos(ωk)·x[n], which gives its ω from a few samples.
    """
    lag = max(round(recording.fs / measured / 4), 1)
    start = zero_filled(recording.samples[:, : round(_END_CYCLES[0] * recording.fs / measured)])
    start = start / (np.abs(start).max() or 1)
    middle, sides = start[:, lag:-lag], start[:, 2 * lag :] + start[:, : -2 * lag]
    limit = np.cos(2 * np.pi * lag * _FASTER * measured / recording.fs)
    return bool((middle * sides).sum() < 2 * limit * (middle**2).sum())


def _supply_at_an_end(recording: Recording, measured: float) -> float | None:
    """Return a grid's frequency if an end of the record has it, while most of the record rings down at `measured`."""
    samples, (lowest, highest) = recording.samples, _RINGING
    # A 60 Hz line that is 70% compensated rings at 50 Hz, so a grid's frequency proves nothing by itself.
    if any(abs(measured / grid - 1) < _ON_GRID for grid in GRID_HZ) and not _starts_faster(recording, measured):
        return None
    crest = np.fmax.reduce(np.abs(samples), axis=None)
    for is_start, grid, cycles in product((True, False), GRID_HZ, _END_CYCLES):
        size = round(cycles * recording.fs / grid)
        end = samples[:, :size] if is_start else samples[:, -size:]
        if lowest < measured / grid < highest and np.fmax.reduce(np.abs(end), axis=None) > _ENERGISED * crest:
            with suppress(AnalysisError):
                if abs((found := estimate.measure_frequency(end, recording.fs)) / grid - 1) < _ON_GRID:
                    return found
    return None
