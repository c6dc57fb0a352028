"""Channels that were not sampled at the same instant, onto the same instants."""

from collections.abc import Mapping, Sequence

import numpy as np
import scipy  # It imports `interpolate`, which is slow, only for a file that needs it.

from spacevec_core.arrays import FloatArray, runs
from spacevec_core.reading.channels import probe
from spacevec_core.reading.columns import Column, Log
from spacevec_core.reading.timing import notices

_NEGLIGIBLE_S = 3e-6
"""A smaller skew is left as it is. It is about 0.05° at mains frequency, which makes an unbalance of 0.03%."""
_LONGEST_S = 5e-3
"""A larger skew is not believed. It is a quarter of a cycle, and no converter takes so long over its channels."""
_DEGREE = 5
"""The degree of the spline. It keeps a sine wave to 0.3% at four samples a cycle."""


def find_skews(columns: list[Column], guides: list[Column], fs: float, log: Log) -> dict[str, float]:
    """Return how many rows late each channel was sampled, for those to be corrected. The earliest guide is on time."""
    stated_s = {column.name: column.skew_s + column.skew_rows / fs for column in columns}
    earliest = min(stated_s[guide.name] for guide in guides)
    late_s = {name: skew - earliest for name, skew in stated_s.items() if abs(skew - earliest) > _NEGLIGIBLE_S}
    if absurd := [name for name, skew in late_s.items() if abs(skew) > _LONGEST_S]:
        log.warnings.append(notices.skew_too_long(absurd))
    late_s = {name: skew for name, skew in late_s.items() if name not in absurd}
    if late_s:
        log.notes.append(notices.skew_corrected(max(map(abs, late_s.values()))))
    return {name: skew * fs for name, skew in late_s.items()}


def correct_skews(channels: Mapping[str, FloatArray], guides: Sequence[str], skews: Mapping[str, float]) -> None:
    """Interpolate evenly spaced channels, in place, to undo what `find_skews` found. `guides` names the phases."""
    late = [name for name in channels if name in skews]
    if not late:
        return
    frequency = probe.fundamental([channels[name] for name in guides])
    for name in late:
        values = channels[name]
        for first, stop in runs(np.isfinite(values)).tolist():
            if stop - first > _DEGREE:
                values[first:stop] = _delayed(values[first:stop], skews[name], frequency)


def _delayed(values: FloatArray, rows: float, cycles_per_row: float | None) -> FloatArray:
    """Return the values that the waveform had `rows` earlier than each sample."""
    last = len(values) - 1
    places = np.arange(len(values)) - rows
    if cycles_per_row and last * cycles_per_row > 1:
        # What lies beyond either end is taken from a cycle further in.
        cycle = 1 / cycles_per_row
        places += np.select([places < 0, places > last], [cycle, -cycle], 0.0)
    places = np.clip(places, 0, last)
    shifted = scipy.interpolate.make_interp_spline(np.arange(len(values)), values, k=_DEGREE)(places)
    # Clipped and frozen samples must stay flat, to be found later.
    earlier = values[np.floor(places).astype(int)]
    later = values[np.ceil(places).astype(int)]
    is_flat = (earlier == later) & ((np.roll(earlier, 1) == earlier) | (np.roll(later, -1) == later))
    return np.where(is_flat, earlier, shifted)
