"""The alarms of a series of windows, counted for every level in one pass.

A window raises an alarm if it exceeds the level and no window in the hold-off time before it did. So it raises one at
each level from the highest value in that time up to its own value. That range of levels is called a crossing, and the
number of alarms at a level is the number of crossings that hold the level.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from spacevec_core.arrays import FloatArray, IntArray
from spacevec_core.detection.evaluator import ABSENT


@dataclass(frozen=True, eq=False)
class Crossings:
    """Crossing i raises an alarm at `time_s[i]`, at each level from `low[i]` up to just below `high[i]`."""

    time_s: FloatArray
    low: FloatArray
    high: FloatArray

    @classmethod
    def of(cls, values: FloatArray, times: FloatArray, hold_off: int, shared: int = 0) -> Self:
        """Return the crossings of a series of windows. An alarm needs `hold_off` quiet windows before it.

        The first `shared` windows give no crossings, because they were counted with an earlier series.
        """
        padded = np.append(np.full(hold_off, ABSENT), values)
        # With this origin, the filter covers each place and the `hold_off` − 1 places before it.
        running_highest = ndimage.maximum_filter1d(padded, hold_off, origin=(hold_off - 1) // 2)
        highest_before = running_highest[hold_off - 1 : -1]
        crosses = values > highest_before
        crosses[:shared] = False
        return cls(time_s=times[crosses], low=highest_before[crosses], high=values[crosses].astype(float))

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        return cls(
            time_s=np.concatenate([part.time_s for part in parts]),
            low=np.concatenate([part.low for part in parts]),
            high=np.concatenate([part.high for part in parts]),
        )

    @cached_property
    def _sorted(self) -> tuple[FloatArray, FloatArray]:
        return np.sort(self.low), np.sort(self.high)

    def count(self, level: ArrayLike) -> IntArray:
        """Return the number of alarms at each level."""
        lows, highs = self._sorted
        levels = np.asarray(level, dtype=float)
        return np.asarray(np.searchsorted(lows, levels, "right") - np.searchsorted(highs, levels, "right"))

    def times(self, level: float) -> FloatArray:
        """Return the time of each alarm at a level."""
        return np.asarray(self.time_s[(self.low <= level) & (level < self.high)])

    @cached_property
    def steps(self) -> tuple[FloatArray, IntArray]:
        """Each level at which the count falls, in ascending order, and the count just below that level."""
        _, highs = self._sorted
        return highs, self.count(np.nextafter(highs, ABSENT))

    def last_above(self, count: float) -> float:
        """Return the level from which on there are at most `count` alarms. It is zero if no level has more."""
        levels, counts = self.steps
        return float(levels[counts > count].max(initial=0))
