"""Channels that were not sampled at the same instant, onto the same instants."""

import numpy as np
from scipy.interpolate import make_interp_spline

from spacevec_core.arrays import FloatArray, runs
from spacevec_core.reading.channels import probe
from spacevec_core.reading.columns import Column, Log, listed

_NEGLIGIBLE_S = 3e-6
"""About 0.05° at mains frequency, which makes an unbalance of 0.03%."""
_LONGEST_S = 5e-3
"""A quarter of a cycle. No converter takes so long to go through its channels."""
_DEGREE = 5
"""Of the spline, which keeps a sine wave to 0.3% at four samples a cycle."""


def correct_skew(columns: list[Column], guides: list[Column], fs: float, log: Log) -> None:
    """Interpolate evenly spaced columns, in place, to the instants of the earliest of `guides`."""
    skews = {column: column.skew_s + column.skew_rows / fs for column in columns}
    earliest = min(skews[guide] for guide in guides)
    late = {column: skew - earliest for column, skew in skews.items() if abs(skew - earliest) > _NEGLIGIBLE_S}
    if absurd := [column for column, skew in late.items() if abs(skew) > _LONGEST_S]:
        log.warnings.append(f"The file says that {listed(absurd)} lag the rest by over 5 ms, which is not corrected.")
    late = {column: skew for column, skew in late.items() if column not in absurd}
    if not late:
        return
    frequency = probe.fundamental([guide.values for guide in guides])
    for column, skew in late.items():
        for first, stop in runs(np.isfinite(column.values)).tolist():
            if stop - first > _DEGREE:
                column.values[first:stop] = _delayed(column.values[first:stop], skew * fs, frequency)
    most = max(map(abs, late.values()))
    log.notes.append(f"The channels have a skew of up to {most * 1e6:.0f} µs, so they were interpolated to one time.")


def _delayed(values: FloatArray, rows: float, frequency: float | None) -> FloatArray:
    places, last = np.arange(len(values)) - rows, len(values) - 1
    if frequency and last * frequency > 1:
        # What lies beyond either end is taken from a cycle further in.
        places += ((places < 0) * 1 - (places > last)) / frequency
    shifted = make_interp_spline(np.arange(len(values)), values, k=_DEGREE)(np.clip(places, 0, last))
    # Clipped and frozen samples must stay flat, to be found later.
    earlier, later = (values[np.clip(nearest(places), 0, last).astype(int)] for nearest in (np.floor, np.ceil))
    is_flat = (earlier == later) & ((np.roll(earlier, 1) == earlier) | (np.roll(later, -1) == later))
    return np.where(is_flat, earlier, shifted)
