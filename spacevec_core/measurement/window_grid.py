"""Where the one-cycle windows of a whole record lie."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spacevec_core.arrays import FloatArray, IntArray
from spacevec_core.measurement.half_cycle_rms import count_windows, window_starts

_UNMEASURED_END = 1 / 8
"""Cycles. If the half-cycle steps leave more than this at the record's end, one more window covers it."""


@dataclass(frozen=True)
class WindowGrid:
    """A window every half cycle from the first sample, and perhaps one more that ends with the record.

    Windows are numbered from 0, and their centres are in samples.
    """

    length: int
    """The samples in the record."""
    period: float
    """The samples in a cycle."""

    @property
    def _first_centre(self) -> float:
        return (round(self.period) - 1) / 2

    @cached_property
    def count(self) -> int:
        in_steps = count_windows(self.length, self.period)
        left_over = self.length - round(self.period) - (in_steps - 1) * self.period / 2
        return in_steps + 1 if left_over > _UNMEASURED_END * self.period else in_steps

    @property
    def mean_step(self) -> float:
        """The samples from one window to the next, averaged over the record."""
        first, last = self.centres_of(np.array([0, self.count - 1]))
        return float(last - first) / (self.count - 1) if self.count > 1 else self.period / 2

    def centres_of(self, numbers: IntArray) -> FloatArray:
        """Return the centres of some windows. Each starts at a whole sample, and none reaches beyond the record."""
        ideal = self._first_centre + numbers * self.period / 2
        return np.asarray(window_starts(ideal, self.period, self.length) + self._first_centre)

    def numbers_between(self, low: float, high: float) -> IntArray:
        """Return the numbers of the windows whose centres lie from `low` to `high`, both included."""
        first, last = (int((centre - self._first_centre) / (self.period / 2)) for centre in (low, high))
        nearby = np.arange(max(first - 1, 0), min(last + 3, self.count))
        centres = self.centres_of(nearby)
        return np.asarray(nearby[(low <= centres) & (centres <= high)])

    def centres_between(self, low: float, high: float) -> FloatArray:
        return self.centres_of(self.numbers_between(low, high))

    def nearest(self, centres: FloatArray) -> IntArray:
        """Return the number of the window that lies nearest to each centre."""
        steps = (centres - self._first_centre) / (self.period / 2)
        below = np.clip(np.floor(steps).astype(np.int64), 0, self.count - 1)
        above = np.minimum(below + 1, self.count - 1)
        is_above = self.centres_of(above) - centres < centres - self.centres_of(below)
        return np.where(is_above, above, below)
