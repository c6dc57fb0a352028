"""A waveform from its phasors."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import median_filter

from spacevec_core.arrays import ComplexArray, FloatArray, zero_filled
from spacevec_core.errors import LimitError
from spacevec_core.reading.phasor_series.edges import unmixed_rows
from spacevec_core.reading.phasor_series.rows import Rows

_PER_CYCLE = (32, 16, 8)
"""The samples a cycle to choose from. The most that keeps the file within `_AMPLE_VALUES` is used."""
_AMPLE_VALUES = 4_000_000
_GROWTH = 50
"""The waveforms may always have this many values for each phasor in the file."""
_EXTRA_GROWTH = 1000
"""Beyond that, they may have `_AMPLE_VALUES` and this many for each phasor, up to `_MOST_EXTRA_VALUES`."""
_MOST_EXTRA_VALUES = 30_000_000
_DRIFT_ROWS = 15
"""The drift of the angles is the median over this many rows, so that a phase jump does not count as drift."""
_LARGEST_DRIFT = 0.1
"""The supply's frequency differs from the nominal one by less than this share."""
_GAP_STEPS = 1.6
"""A step longer than this many usual steps is a gap."""


class Synthesis:
    """Rebuilds the waveform of any phasor of one series.

    Rows are joined by straight lines in a frame that turns with the supply, so that a drifting angle does not lower
    the magnitude between rows. Rows more than a cycle apart are held, and joined over one cycle midway between them.
    """

    def __init__(self, rows: Rows, f0: float, voltages: Sequence[ComplexArray], channels: int) -> None:
        fs = f0 * _per_cycle((rows.times[-1] + rows.step) * f0, len(rows.times), channels)
        self.times = np.arange(int((rows.times[-1] + rows.step / 2) * fs) + 1) / fs
        steps = np.diff(rows.times)
        is_gap = steps > _GAP_STEPS * np.maximum(rows.step, median_filter(steps, _DRIFT_ROWS, mode="mirror"))
        self.lost_rows = int(np.round(steps[is_gap] / rows.step - 1).sum())

        # Each sample lies between two rows. `_weight` is the share that it takes from the later row.
        self._before = np.clip(np.searchsorted(rows.times, self.times, "right") - 1, 0, len(steps) - 1)
        since = self.times - rows.times[self._before]
        span = steps[self._before]
        self._weight = np.clip(0.5 + (since - span / 2) / np.minimum(span, 1 / f0), 0, 1)

        drift = _drift(voltages, steps)
        frame = np.append(0, np.cumsum(drift * steps))  # the angle of the turning frame at each row
        self._unturned = np.exp(-1j * frame)
        self._used = unmixed_rows([each * self._unturned for each in voltages], rows.step * f0)

        angle = _reference_speed(f0, float(np.median(drift))) * self.times
        angle = angle + frame[self._before] + drift[self._before] * since
        self._carrier = np.sqrt(2) * np.exp(1j * angle)
        is_far_from_both_rows = np.abs(since - span / 2) < (span - rows.step) / 2
        self._carrier[is_gap[self._before] & is_far_from_both_rows] = np.nan

    def waveform(self, phasors: ComplexArray) -> FloatArray:
        still = (phasors * self._unturned)[self._used]
        before, after = still[self._before], still[self._before + 1]
        nearest = np.where(self._weight < 0.5, before, after)  # is used where the other row is missing
        between = before + self._weight * (after - before)
        return np.array((np.where(np.isnan(between), nearest, between) * self._carrier).real)


def _reference_speed(f0: float, drift: float) -> float:
    """Return how fast the reference turns that the file's angles are measured against. `drift` is theirs. [rad/s]"""
    mains = 2 * np.pi * f0
    # Angles are measured against a nominal cosine, as a PMU's are, or else from a fixed instant.
    for reference in (mains, 0.0):
        if abs((reference + drift) / mains - 1) < _LARGEST_DRIFT:
            return reference
    return mains - drift


def _per_cycle(cycles: float, rows: int, channels: int) -> int:
    """Return the samples a cycle to rebuild at. Raises LimitError if even the fewest would take too much memory."""
    phasors = rows * channels
    most_values = _GROWTH * phasors + min(_MOST_EXTRA_VALUES, _EXTRA_GROWTH * phasors + _AMPLE_VALUES)
    fewest = min(_PER_CYCLE)
    if not cycles * fewest * channels <= most_values:
        raise LimitError(
            "The phasors span too long a time, for their number, to be rebuilt as waveforms; "
            "export a shorter stretch, without long gaps."
        )
    return max((count for count in _PER_CYCLE if cycles * count * channels <= _AMPLE_VALUES), default=fewest)


def _drift(voltages: Sequence[ComplexArray], steps: FloatArray) -> FloatArray:
    """Return how fast the angles turn between each row and the next. [rad/s]"""
    turns = np.zeros(len(steps), complex)
    for each in voltages:
        products = each[:, 1:] * each[:, :-1].conj()
        turns += (zero_filled(products.real) + 1j * zero_filled(products.imag)).sum(axis=0)
    usual = np.angle(turns.sum())  # each turn is measured from the usual one, so that none wraps at ±π
    angles = usual + np.angle(turns * np.exp(-1j * usual))
    return np.asarray(median_filter(angles / steps, _DRIFT_ROWS, mode="mirror"))
