"""A long record in equal cells, a few of which are enough to measure its frequency."""

import numpy as np

from spacevec_core.arrays import FloatArray, IntArray

_CELL_S = 0.6
"""A cell holds several cycles even at the lowest frequency."""
_CHOSEN = 5
"""The frequency is measured in this many cells."""
_LIVE_POWER = 0.1
"""A cell with less than this share of the strongest cell's power lies in an outage."""
_PROBES = np.sort(np.arange(256) * 0.6180339887 % 1)
"""Where a cell is sampled for its power, as shares of it. Golden-ratio steps cannot fall in step with a waveform."""


def lay_out_cells(length: int, fs: float) -> tuple[IntArray, int]:
    """Return the first sample of each cell, and the size of all. They cover the record, and overlap a little."""
    if length < 2 * _CELL_S * fs:
        return np.zeros(1, np.int64), length
    size = round(_CELL_S * fs)
    count = int(np.ceil(length / size))
    return np.linspace(0, length - size, count).astype(np.int64), size


def probe_places(size: int) -> IntArray:
    """Return the samples of a cell that show its power."""
    return np.asarray(_PROBES * size).astype(np.int64)


def power_of(probes: FloatArray) -> FloatArray:
    """Return the power of each cell from its probes, which lie along the last axis."""
    return np.asarray((centred(probes) ** 2).mean(axis=-1))


def live_cells(power: FloatArray) -> IntArray:
    """Return a few cells, spread over those that carry a signal. `power` has the shape (channels, cells)."""
    total = power.sum(axis=0)
    live = np.flatnonzero(total >= _LIVE_POWER * total.max())
    return np.asarray(live[np.unique(np.linspace(0, len(live) - 1, _CHOSEN).astype(int))])


def centred(values: FloatArray) -> FloatArray:
    """Return the values less their mean along the last axis, with zero for each missing one."""
    present = np.isfinite(values)
    if present.all():
        return np.asarray(values - values.mean(axis=-1, keepdims=True))
    total = np.where(present, values, 0).sum(axis=-1, keepdims=True)
    mean = total / np.maximum(present.sum(axis=-1, keepdims=True), 1)
    return np.where(present, values - mean, 0)
