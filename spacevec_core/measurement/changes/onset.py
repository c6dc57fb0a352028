"""The onset of a change: the first sample that differs from the one a cycle earlier.

That difference cancels the supply's harmonics, so it shows even a small change. An event's `start_s` is another thing:
where the voltage crosses into the event. For a fault that begins shallow, the onset comes before the start.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spacevec_core.arrays import FloatArray, zero_filled
from spacevec_core.measurement.half_cycle_rms import mix
from spacevec_core.measurement.measure import Measurement

_CYCLES_BEFORE = 2.5
"""The onset is looked for from this long before the rough time."""
_CYCLES_AFTER = 1.25
"""The onset is looked for until this long after the rough time."""
_SMOOTHING_CYCLES = 0.25
"""The squared difference is averaged over this long, which gives its energy."""
_QUIET_QUANTILE = 0.15
"""This quantile of the energy stands for its quiet level."""
_OVER_QUIET = 6
"""At the onset the energy must exceed this many times its quiet level."""
_OF_PEAK = 0.03
"""It must also exceed this share of its peak. Less is only a precursor of the change whose phasors are wanted."""
_WILD = 12
"""A sample is wild if its squared difference is this many times the next largest. A recorder's filter spreads any
real impulse over more samples."""
_LEAST_WILD = 0.1
"""A wild sample is off by at least this share of the crest. A breaker's pole can make a smaller notch."""
_FEWEST_SAMPLES = 8
"""With fewer samples in a cycle, a real transient can fall on just one."""


@dataclass(frozen=True, eq=False)
class Onset:
    sample: int
    difference: FloatArray
    """The phase voltages of the cycle from that sample on, less those of the cycle before, as shares of the crest."""

    @cached_property
    def peak(self) -> float:
        return float(np.abs(self.difference).max())

    @cached_property
    def is_wild_sample(self) -> bool:
        """Whether the change is a single sample, on one channel or on several at once."""
        # The wild sample comes back in the difference a cycle later, so the last samples are left out.
        squares = (self.difference[:, :-2] ** 2).sum(axis=0)
        if len(squares) < _FEWEST_SAMPLES or self.peak < _LEAST_WILD:
            return False
        next_largest, largest = np.sort(squares)[-2:]
        return bool(largest > _WILD * next_largest)


def find_onset(
    measurement: Measurement, near: float, floor: float, period: float, by_currents: bool = False
) -> Onset | None:
    """Find where a sharp change begins, within a few cycles of the sample `near`.

    No sample before `floor` is used. The result is None if the change is gradual, or if too few samples surround it.
    `by_currents` is for a change that hardly moves the voltages.
    """
    samples, span = measurement.recording.samples, max(round(_SMOOTHING_CYCLES * period), 1)
    first = max(round(near - _CYCLES_BEFORE * period), int(max(floor, 0) + period) + 1)
    stop = min(round(near + (_CYCLES_AFTER + 1) * period), samples.shape[1])
    if stop - first < period:
        return None
    taken, currents = slice(first - int(period) - 1, stop), measurement.recording.currents
    difference = cycle_difference(mix(measurement.matrix, samples[:, taken]), period)
    telling = cycle_difference(currents[:, taken], period) if by_currents and currents is not None else difference
    squares = (telling**2).sum(axis=0)[: round(near + _CYCLES_AFTER * period) - first]
    if len(squares) <= span:
        return None
    energy = np.correlate(squares, np.full(span, 1 / span))
    quiet = np.sort(energy)[int(_QUIET_QUANTILE * len(energy))]
    limit = max(_OVER_QUIET * quiet, _OF_PEAK * energy.max())
    trigger = int((energy > limit).argmax())
    # Zero means that the limit is never crossed, or that the change began before the search did.
    if trigger == 0:
        return None
    start = trigger + int((squares[trigger : trigger + span] > limit).argmax())
    crest = math.sqrt(2) * measurement.reference
    return Onset(first + start, difference[:, start : start + round(period)] / crest)


def cycle_difference(values: FloatArray, period: float) -> FloatArray:
    """Return each sample less the value a cycle earlier, from the sample `int(period) + 1` on."""
    with np.errstate(invalid="ignore"):
        return zero_filled(values[:, int(period) + 1 :] - delayed(values, period))


def delayed(values: FloatArray, period: float) -> FloatArray:
    """Return the value a cycle before each sample, from the sample `int(period) + 1` on.

    That earlier value lies between two samples. The weights on those two are exact for the fundamental.
    """
    whole, fraction = int(period), period % 1
    step = 2 * np.pi / period
    nearer = math.sin(step * (1 - fraction)) / math.sin(step)
    further = math.sin(step * fraction) / math.sin(step)
    return nearer * values[:, 1:-whole] + further * values[:, : -whole - 1]
