"""Alarms at every level at once.

A window raises an alarm at just those levels that it exceeds and that no window of the second before it did. So each
window that tops that second is an interval of levels, and the count at a level is the number of intervals that hold it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from spacevec_core.arrays import FloatArray, IntArray

ABSENT = -1.0
"""Stands for a window that was not tested. It is below every level."""


@dataclass(frozen=True, eq=False)
class Crossings:
    """One raises an alarm at the levels from its `low` up to just below its `high`."""

    time_s: FloatArray
    low: FloatArray
    high: FloatArray

    @classmethod
    def of(cls, values: FloatArray, times: FloatArray, hold_off: int, shared: int = 0) -> Self:
        """Return those of a series in which an alarm needs `hold_off` quiet windows before it.

        The first `shared` windows were counted with an earlier series.
        """
        padded = np.append(np.full(hold_off, ABSENT), values)
        before = ndimage.maximum_filter1d(padded, hold_off, origin=(hold_off - 1) // 2)[hold_off - 1 : -1]
        tops = values > before
        tops[:shared] = False
        return cls(times[tops], before[tops], values[tops].astype(float))

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in ("time_s", "low", "high")))

    @cached_property
    def _sorted(self) -> tuple[FloatArray, FloatArray]:
        return np.sort(self.low), np.sort(self.high)

    def count(self, level: ArrayLike) -> IntArray:
        lows, highs = self._sorted
        levels = np.asarray(level, dtype=float)
        return np.asarray(np.searchsorted(lows, levels, "right") - np.searchsorted(highs, levels, "right"))

    def times(self, level: float) -> FloatArray:
        return np.asarray(self.time_s[(self.low <= level) & (level < self.high)])

    @cached_property
    def steps(self) -> tuple[FloatArray, IntArray]:
        """Each level at which the count falls, in ascending order, and the count just below it."""
        _, highs = self._sorted
        return highs, self.count(np.nextafter(highs, ABSENT))

    def last_above(self, count: float) -> float:
        """Return the level from which there are never more than `count` alarms; zero if there never are."""
        levels, counts = self.steps
        return float(levels[counts > count].max(initial=0))
