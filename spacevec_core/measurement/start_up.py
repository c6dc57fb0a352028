"""The ramp with which a simulated source starts. It is no event, and no part of the supply."""

from dataclasses import replace

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.measurement.findings import Findings
from spacevec_core.notices import notice
from spacevec_core.recording import Recording
from spacevec_core.recording.long_recording import LongRecording
from spacevec_core.wording import duration

_SEARCHED_CYCLES = 150
"""A ramp must end within this many cycles of the record's start."""
_LOW, _HIGH = 0.12, 0.85
"""The rise is the stretch between these shares of the level that it ends at."""
_SHORTEST_RISE = 0.6
"""Cycles. A breaker closes its three poles in less."""
_LEVEL = 1.001
"""The rise has stopped once the voltage grows by less than this factor in a cycle."""
_REACHED = 0.995
"""The ramp ends at this share of the level where the rise stops."""
_SMOOTH = 0.3
"""A ramp never falls, or leaps within an eighth of a cycle, by this share of its level. A fault that clears does."""


@notice()
def source_ramps_up(duration_s: float) -> str:
    return (
        f"The voltage ramps up from zero in the first {duration(duration_s)}, as a simulated source does; "
        "that stretch is left out."
    )


def without_ramp(recording: Recording, period: float, findings: Findings) -> tuple[Recording, int]:
    """Return the recording with a ramp at its start taken as missing, and the number of samples that it lasted."""
    stop = _find_ramp(recording, period, findings)
    if not stop:
        return recording, 0
    samples = recording.samples.copy()
    samples[:, :stop] = np.nan
    return replace(recording, samples=samples), stop


def blank_ramp(long: LongRecording, period: float, findings: Findings) -> int:
    """Do to a long recording, on disk, what `without_ramp` does. Return the number of samples that the ramp lasted."""
    stop = _find_ramp(long.stretch(0, round(_SEARCHED_CYCLES * period)), period, findings)
    for phase in range(3):
        long.spool.blank(phase, 0, stop)
    return stop


def first_centre(ramp: int, period: float) -> float:
    """Return where the centres of the windows may begin, after a ramp of this many samples."""
    return ramp + period / 2 if ramp else 0.0


def _find_ramp(recording: Recording, period: float, findings: Findings) -> int:
    """Return how many samples a ramp at the start lasts, with a note. That is 0 if there is none."""
    # Rebuilt waveforms join their rows by ramps of their own.
    if not recording.shows("waveforms"):
        return 0
    size = np.linalg.norm(recording.samples[:, : round(_SEARCHED_CYCLES * period)], axis=0)
    first = int((size > 0).argmax())  # a source may be switched on after a delay
    stop = _ramp_end(size[first:], period)
    if stop:
        findings.notes.append(source_ramps_up((first + stop) / recording.fs))
    return first + stop if stop else 0


def _ramp_end(size: FloatArray, period: float) -> int:
    """Return where the length of the space vector has risen smoothly from zero to a level, or 0 if it does not."""
    half = max(round(period / 2), 1)  # a mean over half a cycle has no ripple from unbalance
    means = size[: len(size) // half * half].reshape(-1, half).mean(axis=1)
    is_level = (means[2:] < _LEVEL * means[:-2]) & (means[:-2] > _LOW * means.max(initial=0))
    if not is_level.any():
        return 0
    level = means[is_level.argmax()]
    stop = half * int((means >= _REACHED * level).argmax())
    ramp = size[: stop + 1] / level
    low, rising = np.count_nonzero(ramp < _LOW), np.count_nonzero((ramp >= _LOW) & (ramp < _HIGH))
    if not ramp[0] < _LOW or rising < _SHORTEST_RISE * period or low > rising + half:
        return 0
    eighth = max(round(period / 8), 1)
    is_smooth = max((ramp[eighth:] - ramp[:-eighth]).max(), (np.maximum.accumulate(ramp) - ramp).max()) < _SMOOTH
    return stop if is_smooth else 0
