"""Samples that stand still: frozen by the recorder, or clipped at the end of its range."""

from dataclasses import replace

import numpy as np

from spacevec_core.arrays import FloatArray, runs, zero_filled
from spacevec_core.measurement.findings import Findings
from spacevec_core.measurement.half_cycle_rms import HalfCycleSeries
from spacevec_core.measurement.wiring import DEAD
from spacevec_core.recording import Recording
from spacevec_core.wording import series

_FLAT_TOP = 1 / 16
"""The share of a cycle at one extreme value that marks clipping. Rounding to 8 bits gives less."""
_ALL_FROZEN, _ONE_FROZEN, _FEWEST_FROZEN = 1 / 8, 1 / 2, 4
"""Cycles for which all three channels, or one alone, must repeat a value; and the fewest samples, whatever the rate."""
_AWAY_FROM_ZERO = 0.1
"""Of the crest. A dead channel repeats a value near zero, and is not frozen."""
_SAME_SWING = 0.15
"""The share within which a frozen channel swings alike before and after. A trapped charge follows a fault instead."""


def without_frozen(recording: Recording, period: float, findings: Findings) -> Recording:
    """Return the recording with NaN where the recorder repeated a sample, which would read as a sag."""
    shortest = max(_FEWEST_FROZEN, round(_ALL_FROZEN * period))
    repeats = [_repeats(row, shortest) for row in recording.samples]
    frozen = [
        (channel, first, stop)
        for channel, spans in enumerate(repeats)
        for first, stop in sorted(spans)
        if (
            _froze_together(recording.samples, first, round(period))
            if all((first, stop) in others for others in repeats)
            else _froze_alone(recording.samples[channel], first, stop, round(period))
        )
    ]
    if not frozen:
        return recording
    samples = recording.samples.copy()
    for channel, first, stop in frozen:
        samples[channel, first + 1 : stop] = np.nan
    names = dict.fromkeys(recording.voltage_names[channel] for channel, _, _ in frozen)
    (first, stop), *later = sorted({(first, stop) for _, first, stop in frozen})
    findings.warnings.append(
        f"The samples of {series(list(names))} are frozen at one value from {first / recording.fs:.3f} to "
        f"{stop / recording.fs:.3f} s{f' and {len(later)} more times' * bool(later)}; they are taken as missing."
    )
    return replace(recording, samples=samples)


def _repeats(row: FloatArray, shortest: int) -> set[tuple[int, int]]:
    """Return the first and the stop index of each run of at least that many equal samples."""
    probes = row[:: shortest // 2]
    if not (probes[1:] == probes[:-1]).any():
        return set()
    found = runs((row[1:] == row[:-1]) & np.isfinite(row[1:])) + np.array([0, 1])
    return {(first, stop) for first, stop in found[found[:, 1] - found[:, 0] >= shortest].tolist()}


def _froze_together(samples: FloatArray, first: int, period: int) -> bool:
    """Poles open one by one, so a trapped charge does not start at one sample on all three."""
    before = zero_filled(samples[:, max(first - period, 0) : first + 1])
    return bool(
        np.abs(samples[:, first]).max() > _AWAY_FROM_ZERO * np.abs(before).max() and np.ptp(before, axis=1).any()
    )


def _froze_alone(row: FloatArray, first: int, stop: int, period: int) -> bool:
    if stop - first < _ONE_FROZEN * period or first < period or stop + period > len(row):
        return False
    sides = zero_filled(np.array([row[first - period : first], row[stop : stop + period]]))
    before, after = np.ptp(sides, axis=1)
    return bool(abs(after - before) < _SAME_SWING * before and abs(row[first]) > _AWAY_FROM_ZERO * before / 2)


def _may_clip(row: FloatArray, run: int) -> bool:
    """A flat top of that length holds two neighbouring probes, and no probe lies beyond it."""
    probes = np.ascontiguousarray(row[:: run // 2])
    repeated = probes[1:][probes[1:] == probes[:-1]]
    return bool(
        len(repeated) and (repeated.max() == np.fmax.reduce(probes) or repeated.min() == np.fmin.reduce(probes))
    )


def check_clipping(recording: Recording, windows: HalfCycleSeries, findings: Findings) -> None:
    """Warn of channels that stay at their extreme value for longer than a sine wave can."""
    period = float(np.median(windows.period))
    run = max(2, int(np.ceil(_FLAT_TOP * period)))
    size = windows.sizes.max(axis=1)
    for name, row, live in zip(
        recording.voltage_names, recording.samples, size > DEAD * windows.highest(), strict=False
    ):
        for extreme in (np.fmax.reduce(row), np.fmin.reduce(row)) if live and _may_clip(row, run) else ():
            at = np.flatnonzero(row == extreme)
            if np.any(at[run:] - at[: max(len(at) - run, 0)] == run):
                findings.clipped.append(name)
                break
    if findings.clipped:
        findings.warnings.append(
            f"Clipping on {series(findings.clipped)}: the peaks are cut off, so voltages read too low there and a "
            "swell may be missed."
        )
