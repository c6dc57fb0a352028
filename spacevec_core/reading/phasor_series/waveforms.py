"""A waveform from its phasors."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import median_filter

from spacevec_core.arrays import ComplexArray, FloatArray, zero_filled
from spacevec_core.errors import LimitError
from spacevec_core.reading.phasor_series.edges import unmixed_rows
from spacevec_core.reading.phasor_series.rows import Rows

_PER_CYCLE = (32, 16, 8)  # samples: the most that keeps a file within `_AMPLE_VALUES`
_AMPLE_VALUES = 4_000_000
_GROWTH, _FREE_VALUES, _FREE_GROWTH = 50, 30_000_000, 1000  # waveform values for each phasor, and beyond that
_DRIFT_ROWS = 15  # over which the turn from row to row is taken, so that a phase jump is no drift
_LARGEST_DRIFT = 0.1  # of the mains frequency; angles that turn faster are counted from a fixed instant
_GAP = 1.6  # steps


class Synthesis:
    """Rows are joined by straight lines in a frame that turns with the supply, so that a drift dents no magnitude.

    Rows more than a cycle apart are held, and joined over one cycle midway between them.
    """

    def __init__(self, rows: Rows, f0: float, voltages: Sequence[ComplexArray], channels: int) -> None:
        fs = f0 * _per_cycle((rows.times[-1] + rows.step) * f0, len(rows.times), channels)
        self.times = np.arange(int((rows.times[-1] + rows.step / 2) * fs) + 1) / fs
        steps = np.diff(rows.times)
        is_gap = steps > _GAP * np.maximum(rows.step, median_filter(steps, _DRIFT_ROWS, mode="mirror"))
        self.lost_rows = int(np.round(steps[is_gap] / rows.step - 1).sum())
        self._before = np.clip(np.searchsorted(rows.times, self.times, "right") - 1, 0, len(steps) - 1)
        since, span = self.times - rows.times[self._before], steps[self._before]
        self._weight = np.clip(0.5 + (since - span / 2) / np.minimum(span, 1 / f0), 0, 1)
        drift = _drift(voltages, steps)
        frame = np.append(0, np.cumsum(drift * steps))
        self._unturned = np.exp(-1j * frame)
        usual = float(np.median(drift))
        mains = 2 * np.pi * f0
        carrier = next((each for each in (mains, 0) if abs((each + usual) / mains - 1) < _LARGEST_DRIFT), mains - usual)
        self._used = unmixed_rows([each * self._unturned for each in voltages], rows.step * f0)
        angle = carrier * self.times + frame[self._before] + drift[self._before] * since
        self._carrier = np.sqrt(2) * np.exp(1j * angle)
        self._carrier[is_gap[self._before] & (np.abs(since - span / 2) < (span - rows.step) / 2)] = np.nan

    def waveform(self, phasors: ComplexArray) -> FloatArray:
        still = (phasors * self._unturned)[self._used]
        before, after = still[self._before], still[self._before + 1]
        nearest = np.where(self._weight < 0.5, before, after)  # beside a missing row
        between = before + self._weight * (after - before)
        return np.array((np.where(np.isnan(between), nearest, between) * self._carrier).real)


def _per_cycle(cycles: float, rows: int, channels: int) -> int:
    phasors = rows * channels
    if not cycles * _PER_CYCLE[-1] * channels <= _GROWTH * phasors + min(
        _FREE_VALUES, _FREE_GROWTH * phasors + _AMPLE_VALUES
    ):
        raise LimitError(
            "The phasors span too long a time, for their number, to be rebuilt as waveforms; "
            "export a shorter stretch, without long gaps."
        )
    return next((count for count in _PER_CYCLE if cycles * count * channels <= _AMPLE_VALUES), _PER_CYCLE[-1])


def _drift(voltages: Sequence[ComplexArray], steps: FloatArray) -> FloatArray:
    """How fast the angles turn between each row and the next. [rad/s]"""
    turns = np.zeros(len(steps), complex)
    for each in voltages:
        products = each[:, 1:] * each[:, :-1].conj()
        turns += (zero_filled(products.real) + 1j * zero_filled(products.imag)).sum(axis=0)
    usual = np.angle(turns.sum())  # about which the turns are counted, so that none wraps
    angles = usual + np.angle(turns * np.exp(-1j * usual))
    return np.asarray(median_filter(angles / steps, _DRIFT_ROWS, mode="mirror"))
