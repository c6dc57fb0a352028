"""The sliding reference of the back-test and the `Watcher`: what the supply has lately been.

It does not depend on the threshold, so one back-test serves for every threshold.
"""

import math

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray, runs
from spacevec_core.detection.supply import Supply
from spacevec_core.detection.windows import Windows

LARGE_CHANGE = 0.03
"""A change by more than this share of the voltage is more than a load makes. The reference does not follow it."""
_NEW_STATE_S = 5
"""A large change that lasts this long is the supply's new state, and the reference starts again from it."""
_LONGEST_SAG_S = 60
"""The same for a change that crosses an RMS limit. IEEE 1159 calls nothing longer a sag or a swell."""
_LONGEST_GAP_S = 1.0
"""After a longer gap the supply may have moved, so the reference starts again."""
_AT_ONCE = 2048
"""How many windows are worked on together. The work on those after a large change is done again."""


class SlidingReference:
    """A first-order average of the windows. For its first time constant, it is the plain mean of all so far."""

    def __init__(self, supply: Supply, time_constant_s: float) -> None:
        self._supply = supply
        self._per_second = 2 * supply.f0
        self._young = math.ceil(time_constant_s * self._per_second)
        self._decay = math.exp(-1 / (time_constant_s * self._per_second))
        self._value = Windows.usual(supply)
        self._followed = 0
        """How many windows the value holds. With none, it is only the supply's usual state."""
        self._held = 0
        """How much of the longest hold has been used. Within the RMS limits the hold is shorter, so it goes faster."""
        self._count = 0
        """How many windows have arrived."""
        self._gap_start = 0
        """The number of the window after the last one that was measured."""

    def feed(self, windows: Windows) -> Windows:
        """Return the reference for each of the next windows, which depends only on the windows before it."""
        references = np.full(windows.numbers.shape, np.nan)
        for first, stop in runs(windows.is_measured).tolist():
            if self._count + first - self._gap_start > _LONGEST_GAP_S * self._per_second:
                self._value, self._followed, self._held = Windows.usual(self._supply), 0, 0
            while first < stop:
                ahead = windows[first : min(stop, first + _AT_ONCE)]
                values = self._hold(ahead) if self._is_large(ahead[:1])[0] else self._follow(ahead)
                references[:, first : first + values.shape[1]] = values
                first += values.shape[1]
            self._gap_start = self._count + stop
        self._count += len(windows)
        return Windows(references)

    def _is_large(self, windows: Windows) -> BoolArray:
        if not self._followed:
            return windows.crosses_rms_limit(self._supply)
        return windows.distance_from(self._value, self._supply) > LARGE_CHANGE

    def _follow(self, windows: Windows) -> FloatArray:
        """Follow the windows up to a large change, and return their references."""
        if not self._followed:
            self._value = windows[:1]
        if self._followed < self._young:
            windows = windows[: self._young - self._followed]
        states = np.concatenate([self._value.numbers, self._averages(windows.numbers)], axis=1)
        count = _first(windows.distance_from(Windows(states[:, :-1]), self._supply) > LARGE_CHANGE)
        self._value, self._followed, self._held = Windows(states[:, count : count + 1]), self._followed + count, 0
        return states[:, :count]

    def _averages(self, numbers: FloatArray) -> FloatArray:
        """Return the value after each of these windows."""
        value = self._value.numbers
        if self._followed < self._young:
            counts = self._followed + 1 + np.arange(numbers.shape[1])
            return np.asarray(value + np.cumsum(numbers - value, axis=1) / counts)
        from scipy.signal import lfilter  # Slow to import, and needed only with a sliding reference.

        return np.asarray(lfilter([1 - self._decay], [1, -self._decay], numbers, zi=self._decay * value)[0])

    def _hold(self, windows: Windows) -> FloatArray:
        """Keep still through a large change, and return its references. The time of a dead supply does not count."""
        longest_s = np.where(windows.crosses_rms_limit(self._supply), _LONGEST_SAG_S, _NEW_STATE_S)
        held = self._held + np.cumsum(~windows.is_dead(self._supply) * (_LONGEST_SAG_S // longest_s))
        is_new_state = held > _LONGEST_SAG_S * self._per_second
        count = _first(~self._is_large(windows))
        value, last = self._value, _first(is_new_state[:count])
        if last < count:
            self._value, self._followed, self._held = windows[last : last + 1], 1, 0
            count = last + 1
        else:
            self._held = int(held[count - 1])
        return np.repeat(value.numbers, count, axis=1)


def _first(flags: BoolArray) -> int:
    """Return the place of the first flag that is set, or the length if none is."""
    return int(flags.argmax()) if flags.any() else len(flags)
