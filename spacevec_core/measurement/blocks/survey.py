"""One pass over a long recording, which notes where it is live, where its extremes lie and where samples lack."""

from dataclasses import dataclass

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray, IntArray
from spacevec_core.recording.long_recording import LongRecording, Progress

_CELL_S, _LIVE_POWER, _SPREAD = 0.6, 0.1, 5
"""`measure_frequency` looks at five stretches of this length, spread over those with this share of the most power."""
_AT_ONCE = 1 << 19
"""Samples of each channel in hand."""
_PROBE = np.arange(256) * 0.6180339887 % 1
"""Places in a cell, as shares of it, that show its power. Golden-ratio steps cannot fall in step with a waveform."""


@dataclass(frozen=True, eq=False)
class Survey:
    """The record in equally long cells, which overlap by a few samples."""

    starts: IntArray
    size: int
    power: FloatArray
    is_constant: BoolArray
    has_gap: BoolArray
    """Of shape (3, cells)."""
    extreme_cells: list[int]
    """For each extreme of each voltage, the cell that stays at it longest."""
    largest_current: int | None
    """Its sample."""

    def span(self, cell: int) -> tuple[int, int]:
        return int(self.starts[cell]), int(self.starts[cell]) + self.size

    def live_cells(self) -> list[int]:
        power = self.power.sum(axis=0)
        live = np.flatnonzero(power >= _LIVE_POWER * power.max())
        return list(live[np.unique(np.linspace(0, len(live) - 1, _SPREAD).astype(int))].tolist())


def survey(long: LongRecording, progress: Progress) -> Survey:
    size = long.length if long.length < 2 * _CELL_S * long.fs else round(_CELL_S * long.fs)
    starts = np.linspace(0, long.length - size, -(-long.length // size)).astype(np.int64)
    power, (is_constant, has_gap) = np.zeros((3, len(starts))), np.zeros((2, 3, len(starts)), dtype=bool)
    best = dict.fromkeys(np.ndindex(2, 3), (-np.inf, 0, 0))
    largest, at, step = -np.inf, None, max(_AT_ONCE // size, 1)
    for first in range(0, len(starts), step):
        progress("Surveying", first / len(starts))
        part = slice(first, first + step)
        rows = np.empty((long.spool.rows, len(starts[part]), size))
        for cell, start in enumerate(starts[part].tolist()):
            long.spool.read_into(rows[:, cell], start)
        cells = rows[:3]
        highs, lows = np.fmax.reduce(cells, axis=-1), np.fmin.reduce(cells, axis=-1)
        has_gap[:, part] = ~np.isfinite(cells.sum(axis=-1))
        is_constant[:, part] = (highs == lows) & ~has_gap[:, part]
        probes = np.ma.masked_invalid(cells[..., (_PROBE * size).astype(int)])
        power[:, part] = (probes - probes.mean(axis=-1, keepdims=True)).filled(0).var(axis=-1)
        for (side, channel), known in best.items():
            extremes = (highs, -lows)[side][channel]
            if (extreme := np.fmax.reduce(extremes)) >= known[0]:
                holders = np.flatnonzero(extremes == extreme)
                counts = (cells[channel, holders] == (1 - 2 * side) * extreme).sum(axis=-1)
                best[side, channel] = max(known, (extreme, int(counts.max()), first + int(holders[counts.argmax()])))
        rows[3:] *= long.current_sign
        if len(rows) > 3 and (peak := np.fmax.reduce(rows[3:], axis=None)) > largest:
            _, cell, sample = np.argwhere(rows[3:] == peak)[0].tolist()
            largest, at = peak, int(starts[first + cell]) + sample
    return Survey(starts, size, power, is_constant, has_gap, [cell for *_, cell in best.values()], at)
