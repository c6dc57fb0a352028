"""The sample at which a change begins, from each sample's difference to the one a cycle earlier."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spacevec_core.arrays import FloatArray, zero_filled
from spacevec_core.measurement.half_cycle_rms import mix
from spacevec_core.measurement.measure import Measurement

_EARLIER, _LATER = 2.5, 1.25
"""Cycles around the rough time in which to look."""
_SMOOTHING = 0.25
"""Cycles over which the difference's energy is summed."""
_OVER_QUIET = 6
"""Times the quiet level of that energy, at which it triggers."""
_OF_PEAK = 0.03
"""Of the highest energy. Less is a precursor, and the phasors are to be those of what follows it."""
_QUIET_SHARE = 0.15
"""The quantile of the energy that stands for its quiet level."""


@dataclass(frozen=True, eq=False)
class Onset:
    sample: int
    difference: FloatArray
    """The phase voltages of the cycle from there on, less those of the cycle before, as shares of the crest."""

    @cached_property
    def peak(self) -> float:
        return float(np.abs(self.difference).max())


def find_onset(measurement: Measurement, near: float, floor: float, period: float) -> Onset | None:
    """Return the onset near a time, using no sample before `floor`; None if the voltage changes only gradually."""
    samples, span = measurement.recording.samples, max(round(_SMOOTHING * period), 1)
    first = max(round(near - _EARLIER * period), int(max(floor, 0) + period) + 1)
    stop = min(round(near + (_LATER + 1) * period), samples.shape[1])
    if stop - first < period:
        return None
    difference = _cycle_difference(mix(measurement.matrix, samples[:, first - int(period) - 1 : stop]), period)
    squares = (difference**2).sum(axis=0)[: round(near + _LATER * period) - first]
    if len(squares) <= span:
        return None
    energy = np.correlate(squares, np.full(span, 1 / span))
    quiet = np.sort(energy)[int(_QUIET_SHARE * len(energy))]
    limit = max(_OVER_QUIET * quiet, _OF_PEAK * energy.max())
    trigger = int((energy > limit).argmax())
    if energy[trigger] <= limit or not trigger:
        return None
    start = trigger + int((squares[trigger : trigger + span] > limit).argmax())
    return Onset(first + start, difference[:, start : start + round(period)] / (math.sqrt(2) * measurement.reference))


def _cycle_difference(values: FloatArray, period: float) -> FloatArray:
    """The earlier value lies between two samples, whose weights are exact for the fundamental."""
    whole, step = int(period), 2 * np.pi / period
    nearer, further = (math.sin(step * share) / math.sin(step) for share in (1 - period % 1, period % 1))
    with np.errstate(invalid="ignore"):
        return zero_filled(values[:, whole + 1 :] - nearer * values[:, 1:-whole] - further * values[:, : -whole - 1])
