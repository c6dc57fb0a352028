"""What the currents say about a fault: whether it is being fed, and when that stops."""

from dataclasses import dataclass

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray, zero_filled
from spacevec_core.measurement.half_cycle_rms import measure_windows
from spacevec_core.measurement.measure import Measurement

_GONE_OF_FAULT, _GONE_OF_LOAD = 0.03, 0.1
"""A current below this share of the fault's, or of the load's before it, is only noise or what a reactor carries."""
_FAULT_OVER_LOAD = 2
"""Times the load current, from which a current is a fault's."""
_CLEAN = 1.0
"""Distortion over the fundamental, in mean squares, beyond which the largest current is only noise."""
_STILL_FLOWING = 0.15
"""Of a current's largest change over a quarter of a cycle. The tail that a transformer leaves changes far less."""


@dataclass(frozen=True, eq=False)
class Currents:
    """The RMS fundamentals in the measurement's windows; zero where they are missing."""

    samples: FloatArray
    size: FloatArray
    is_clean: BoolArray
    period: float

    def load(self, first: int) -> float | None:
        """Return the current before an event's first window, or None if the record does not show it."""
        return float(self.size[:, first - 2].max()) if first >= 2 else None

    def gone(self, first: int, stop: int) -> BoolArray | None:
        """Return where each phase has no current, from window `first` on. None if none flowed before `stop` either."""
        during = slice(max(first - 2, 0), stop)
        if not self.is_clean[during].any():
            return None
        limit = max(_GONE_OF_FAULT * self.size[:, during].max(), _GONE_OF_LOAD * (self.load(first) or 0))
        load = self.load(first)
        # A heavy fault must not make an ordinary load look like nothing, unless the load was next to nothing itself.
        if load and load > _GONE_OF_LOAD * limit and self.is_clean[first - 2]:
            limit = min(limit, load / _FAULT_OVER_LOAD)
        return np.asarray(self.size[:, first:] < limit)

    def is_fault(self, first: int, stop: int) -> BoolArray:
        """Return where, in those windows, some phase carries much more than the load did."""
        size = self.size[:, first:stop].max(axis=0)
        return np.asarray((size > _FAULT_OVER_LOAD * (self.load(first) or 0)) & self.is_clean[first:stop])

    def pole_opening(self, first: int, stop: int, phase: BoolArray, centres: FloatArray) -> float | None:
        """Return the sample at which one phase's fault current stops while the other two go on, if it does."""
        own, others = self.size[phase, first:stop][0], self.size[~phase, first:stop].min(axis=0)
        peak, load = int(own.argmax()), self.load(first) or 0
        open_ = (own < _GONE_OF_FAULT * own[peak]) & (others > _GONE_OF_LOAD * load) & (np.arange(len(own)) > peak)
        if own[peak] < _FAULT_OVER_LOAD * load or not self.is_clean[first + peak] or not open_.any():
            return None
        return self.last_flow(centres[first + peak], centres[first + int(open_.argmax())], phase)

    def last_flow(self, start: float, end: float, phases: BoolArray | slice = slice(None)) -> float:
        """Return the sample between two times after which none of the phases carries a current."""
        lag, first = max(round(self.period / 4), 1), max(round(start), 0)
        values = zero_filled(self.samples[phases, first : round(end) + lag])
        change = np.abs(values[:, lag:] - values[:, :-lag]).max(axis=0)
        return float(first + np.flatnonzero(change >= _STILL_FLOWING * change.max()).max() + 1) if change.size else end


def measure_currents(measurement: Measurement, within: slice = slice(None)) -> Currents | None:
    """Return the currents in some of the windows, which are then counted from the first of those."""
    samples, centres, period = measurement.recording.currents, measurement.windows.centre[within], measurement.period
    if samples is None or samples.shape != measurement.recording.samples.shape:
        return None
    # An even number, so that a window that starts half way between two samples is rounded the same way.
    first = 2 * int(max(centres[0] - period, 0) / 2)
    windows = measure_windows(zero_filled(samples[:, first : int(centres[-1] + period) + 1]), centres - first, period)
    size = windows.sizes
    is_clean = windows.distortion.sum(axis=0) < _CLEAN * (size**2).sum(axis=0)
    return Currents(samples, size, is_clean, period) if size.any() else None


def find_pole_opening(measurement: Measurement, event: slice, phase: BoolArray) -> float | None:
    """Return the sample at which one phase's fault current stops in an event's windows, if it does."""
    near = slice(max(event.start - 2, 0), event.stop)
    currents, centres = measure_currents(measurement, near), measurement.windows.centre[near]
    return currents.pole_opening(event.start - near.start, len(centres), phase, centres) if currents else None
