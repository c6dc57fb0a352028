"""One pass over a long recording, which notes where it is live, where its extremes lie and where it has gaps."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray, IntArray
from spacevec_core.measurement.frequency import cells
from spacevec_core.recording.long_recording import LongRecording, Progress

_AT_ONCE = 1 << 19
"""This many samples of each channel are held in memory at once."""


@dataclass(frozen=True, eq=False)
class Survey:
    """The record in the cells that its frequency is measured in. The three tables have the shape (3, cells)."""

    starts: IntArray
    size: int
    power: FloatArray
    is_constant: BoolArray
    has_gap: BoolArray
    extreme_cells: list[int]
    """For the highest and the lowest value of each voltage, the cell that has it most often. Clipping shows there."""
    largest_current: int | None
    """The sample with the highest current."""

    def span(self, cell: int) -> tuple[int, int]:
        return int(self.starts[cell]), int(self.starts[cell]) + self.size

    def live_cells(self) -> list[int]:
        return list(cells.live_cells(self.power).tolist())


class _Peak(NamedTuple):
    """Of two peaks, the higher one is the greater. Of two equal ones, it is the one that is reached more often."""

    value: float = -np.inf
    samples: int = 0
    cell: int = 0


def survey(long: LongRecording, progress: Progress) -> Survey:
    starts, size = cells.lay_out_cells(long.length, long.fs)
    power = np.zeros((3, len(starts)))
    is_constant, has_gap = np.zeros((2, 3, len(starts)), dtype=bool)
    highest, lowest = [_Peak()] * 3, [_Peak()] * 3
    largest_current, largest_at = -np.inf, None
    step = max(_AT_ONCE // size, 1)
    for first in range(0, len(starts), step):
        progress("Surveying", first / len(starts))
        part = slice(first, first + step)
        voltages, currents = _read_cells(long, starts[part], size)
        highs, lows = np.fmax.reduce(voltages, axis=-1), np.fmin.reduce(voltages, axis=-1)
        has_gap[:, part] = ~np.isfinite(voltages.sum(axis=-1))
        is_constant[:, part] = (highs == lows) & ~has_gap[:, part]
        power[:, part] = cells.power_of(voltages[..., cells.probe_places(size)])
        for channel, values in enumerate(voltages):
            highest[channel] = max(highest[channel], _peak(values, highs[channel], 1, first))
            lowest[channel] = max(lowest[channel], _peak(values, lows[channel], -1, first))
        if len(currents) and (peak := np.fmax.reduce(currents, axis=None)) > largest_current:
            _, cell, sample = np.argwhere(currents == peak)[0].tolist()
            largest_current, largest_at = peak, int(starts[first + cell]) + sample
    return Survey(starts, size, power, is_constant, has_gap, [peak.cell for peak in highest + lowest], largest_at)


def _read_cells(long: LongRecording, starts: IntArray, size: int) -> tuple[FloatArray, FloatArray]:
    """Return the voltages and any currents of some cells. The axes are channel, cell and sample."""
    rows = np.empty((long.spool.rows, len(starts), size))
    for cell, start in enumerate(starts.tolist()):
        long.spool.read_into(rows[:, cell], start)
    rows[3:] *= long.current_sign
    return rows[:3], rows[3:]


def _peak(values: FloatArray, extremes: FloatArray, sign: int, first_cell: int) -> _Peak:
    """Return one channel's peak among some cells, given each cell's extreme. For the lowest value, `sign` is −1."""
    peak = np.fmax.reduce(sign * extremes)
    if np.isnan(peak):
        return _Peak()
    holders = np.flatnonzero(sign * extremes == peak)
    counts = (values[holders] == sign * peak).sum(axis=-1)
    return _Peak(float(peak), int(counts.max()), first_cell + int(holders[counts.argmax()]))
