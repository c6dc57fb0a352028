"""Samples that stand still: frozen by the recorder, or clipped at the end of its range."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import FloatArray, median, runs, zero_filled
from spacevec_core.measurement import notices
from spacevec_core.measurement.findings import Findings
from spacevec_core.measurement.half_cycle_rms import HalfCycleSeries
from spacevec_core.measurement.wiring import DEAD
from spacevec_core.recording import Recording

_FLAT_TOP = 1 / 16
"""A channel is clipped if it stays at its extreme for this share of a cycle. Rounding to 8 bits gives less."""
_ALL_FROZEN = 1 / 8
"""Cycles. All three channels are frozen if they repeat their values together for this long."""
_ONE_FROZEN = 1 / 2
"""Cycles. One channel alone may be frozen if it repeats a value for this long."""
_FEWEST_FROZEN = 4
"""Fewer equal samples than this never count as frozen, however low the rate."""
_AWAY_FROM_ZERO = 0.1
"""A frozen value is at least this share of the crest. A channel that repeats a value near zero is dead instead."""
_SAME_SWING = 0.15
"""A frozen channel swings alike before and after, within this share. A trapped charge follows a fault instead."""


class Frozen(NamedTuple):
    """A run of equal samples. The first of them is a true reading, and the rest only repeat it."""

    channel: int
    first: int
    stop: int


def find_frozen(samples: FloatArray, period: float, crest: float | None = None) -> list[Frozen]:
    """Return where the recorder repeated a sample, which would read as a sag.

    `crest` is that of the whole record, if the samples are only a stretch of it.
    """
    shortest = max(_FEWEST_FROZEN, round(_ALL_FROZEN * period))
    of_first_channel = _repeats(samples[0], shortest)
    if not of_first_channel:
        # Then the three never froze together. One that froze alone did so for longer, which takes fewer probes to find.
        shortest = max(shortest, int(_ONE_FROZEN * period))
    repeats = [of_first_channel, *(_repeats(row, shortest) for row in samples[1:])]
    if not any(repeats):
        return []
    # On a dead line, a converter rests on its offset and flickers by a count.
    dead_level = DEAD * (crest or float(np.nanmax(np.abs(samples))))
    frozen = []
    for channel, spans in enumerate(repeats):
        for first, stop in sorted(spans):
            if all((first, stop) in others for others in repeats):
                is_frozen = _froze_together(samples, first, round(period), dead_level)
            else:
                is_frozen = _froze_alone(samples[channel], first, stop, round(period), dead_level)
            if is_frozen:
                frozen.append(Frozen(channel, first, stop))
    return frozen


def warn_of_frozen(frozen: Sequence[Frozen], recording: Recording, findings: Findings) -> None:
    if frozen:
        names = list(dict.fromkeys(recording.voltage_names[each.channel] for each in frozen))
        spans = {(each.first, each.stop) for each in frozen}
        first, stop = min(spans)
        findings.warnings.append(notices.samples_frozen(names, first / recording.fs, stop / recording.fs, len(spans)))


def without_frozen(recording: Recording, period: float, findings: Findings) -> Recording:
    """Return the recording with its frozen samples taken as missing."""
    frozen = find_frozen(recording.samples, period)
    if not frozen:
        return recording
    warn_of_frozen(frozen, recording, findings)
    samples = recording.samples.copy()
    for channel, first, stop in frozen:
        samples[channel, first + 1 : stop] = np.nan
    return replace(recording, samples=samples)


def _repeats(row: FloatArray, shortest: int) -> set[tuple[int, int]]:
    """Return the first and the stop index of each run of at least that many equal samples."""
    # Such a run holds two neighbouring probes, so a look at the probes clears most records quickly.
    probes = row[:: shortest // 2]
    if not (probes[1:] == probes[:-1]).any():
        return set()
    found = runs((row[1:] == row[:-1]) & np.isfinite(row[1:])) + np.array([0, 1])
    return {(first, stop) for first, stop in found[found[:, 1] - found[:, 0] >= shortest].tolist()}


def _froze_together(samples: FloatArray, first: int, period: int, dead_level: float) -> bool:
    """Return whether three channels that stop moving at one sample were live until then.

    Poles open one by one, so a trapped charge does not start at one sample on all three.
    """
    before = zero_filled(samples[:, max(first - period, 0) : first + 1])
    was_live = np.ptp(before, axis=1).max() / 2 > dead_level
    return bool(was_live and np.abs(samples[:, first]).max() > _AWAY_FROM_ZERO * np.abs(before).max())


def _froze_alone(row: FloatArray, first: int, stop: int, period: int, dead_level: float) -> bool:
    """Return whether one channel stops moving, and then goes on as it did before."""
    if stop - first < _ONE_FROZEN * period or first < period or stop + period > len(row):
        return False
    sides = zero_filled(np.array([row[first - period : first], row[stop : stop + period]]))
    before, after = np.ptp(sides, axis=1)
    is_live = before / 2 > dead_level
    return bool(
        is_live and abs(after - before) < _SAME_SWING * before and abs(row[first]) > _AWAY_FROM_ZERO * before / 2
    )


def _may_clip(row: FloatArray, run: int) -> bool:
    """A quick first test: a flat top of `run` samples holds two neighbouring probes, and no probe lies beyond it."""
    probes = np.ascontiguousarray(row[:: run // 2])
    repeated = probes[1:][probes[1:] == probes[:-1]]
    return bool(
        len(repeated) and (repeated.max() == np.fmax.reduce(probes) or repeated.min() == np.fmin.reduce(probes))
    )


def check_clipping(recording: Recording, windows: HalfCycleSeries, findings: Findings) -> None:
    """Warn of channels that stay at their extreme value for longer than a sine wave can."""
    period = float(median(windows.period))
    run = max(2, int(np.ceil(_FLAT_TOP * period)))
    is_live = windows.sizes.max(axis=1) > DEAD * windows.highest()
    for name, row, live in zip(recording.voltage_names, recording.samples, is_live, strict=False):
        if live and _may_clip(row, run) and _has_flat_top(row, run):
            findings.clipped.append(name)
    if findings.clipped:
        findings.warnings.append(notices.channels_clipped(tuple(findings.clipped)))


def _has_flat_top(row: FloatArray, run: int) -> bool:
    """Return whether more than `run` samples in a row stand at the channel's highest or lowest value."""
    return any((np.diff(runs(row == extreme)) > run).any() for extreme in (np.fmax.reduce(row), np.fmin.reduce(row)))
