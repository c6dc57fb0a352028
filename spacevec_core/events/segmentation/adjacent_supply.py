"""The steady supply just before or after an event, extrapolated into it: the pre-event and post-event phasors."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from spacevec_core.arrays import ComplexArray, FloatArray, runs, zero_filled
from spacevec_core.events.sag_type.methods import SIGNIFICANT
from spacevec_core.measurement.half_cycle_rms import ADJACENT, frequency_offsets, mix
from spacevec_core.measurement.measure import Measurement

SEARCH = 24
"""Windows to look through for a steady supply: twelve cycles, over which the frequency holds."""
_STEADY = 0.004
"""The change in half a cycle of a steady supply, as a share of the voltage and beyond noise."""
_CONTRADICTION = 2
"""Times its own error, by which a turn of the phasors must exceed what is expected to be taken as real."""
_TREND = 2 * SIGNIFICANT
"""Standard errors that a change of frequency must exceed. Overlapping windows make the error look too small."""
_AVERAGED = 4
"""Steady windows whose phasors are averaged. More would lie too far from the event."""


@dataclass(frozen=True, eq=False)
class AdjacentSupply:
    """The steady supply next to an event, which can be extrapolated to any time nearby. Times are in samples."""

    phasors: ComplexArray
    centre: float
    period: float
    """Measured on the steady cycles."""
    baseline: float
    """The samples over which `period` was measured."""
    distortion: float

    def turns(self, centres: FloatArray) -> ComplexArray:
        """Return the factors that carry the phasors to other times."""
        return np.asarray(np.exp(2j * np.pi / self.period * (centres - self.centre)))

    def squared_residual(self, measurement: Measurement, first: int, stop: int) -> FloatArray:
        """Return each sample's residual, squared and summed over the phases. A missing one counts as none."""
        turn = self.turns(np.arange(first, stop, dtype=float))
        model = math.sqrt(2) * np.outer(self.phasors, turn).real + measurement.offsets
        squares = (mix(measurement.matrix, measurement.recording.samples[:, first:stop]) - model) ** 2
        return np.asarray(zero_filled(squares).sum(axis=0))


def supply_in_window(measurement: Measurement, index: int, period: float) -> AdjacentSupply:
    windows = measurement.windows
    distortion = sum(windows.distortion[:, index].tolist())
    return AdjacentSupply(windows.phasors[:, index], float(windows.centre[index]), period, period, distortion)


def nearest_supply(measurement: Measurement, outward: range, sigma: float) -> AdjacentSupply | None:
    """Return the nearest steady supply among consecutive windows that are listed from the event outward."""
    if not outward:
        return None
    windows, (low, high) = measurement.windows, sorted((outward[0], outward[-1]))
    period, between = float(np.median(windows.period[low : high + 1])), slice(low, high)
    offset, error = (values[:: outward.step] for values in frequency_offsets(windows, period, between))
    tolerance = _STEADY + SIGNIFICANT * sigma
    calm = runs((error < tolerance) & (windows.steps.samples[between][:: outward.step] < ADJACENT * period))
    if not len(calm):
        cleanest = outward[windows.distortion[:, outward].sum(axis=0).argmin()]
        return supply_in_window(measurement, cleanest, measurement.period if len(outward) < SEARCH else period)
    first, stop = calm[0].tolist()
    # The nearest calm window may still hold a trace of the event, and under noise the next too.
    first += 1 + bool(stop - first > _AVERAGED and sigma > _STEADY)
    turns = offset[first:stop]
    if len(turns):
        period /= 1 + _expected_offset(turns, tolerance)
    elif np.pi * abs(offset[stop - 1]) > _CONTRADICTION * (error[stop - 1] + sigma):
        # One pair of windows is a poor guide, but better than a frequency that it plainly contradicts.
        period /= 1 + float(offset[stop - 1])
    averaged = outward[first : stop + 1][:_AVERAGED]
    steady, count = slice(min(averaged), max(averaged) + 1), len(averaged)
    centre = sum(windows.centre[steady].tolist()) / count
    phasors = windows.phasors[:, steady] @ np.exp(2j * np.pi / period * (centre - windows.centre[steady])) / count
    distortion = float(windows.distortion[:, steady].sum()) / count
    return AdjacentSupply(phasors, centre, period, max(len(turns), 1) * period / 2, distortion)


def _expected_offset(offsets: FloatArray, tolerance: float) -> float:
    """Return the frequency offset to expect over the event's onset, from half-cycle values listed from it outward.

    A trend is followed only if it stands clear of the noise.
    """
    values = offsets.tolist()
    if len(values) >= 2 * _AVERAGED:
        fit, misfit, spread = _parabola(len(values))
        (bend, slope, _), left = (fit @ offsets).tolist(), misfit @ offsets
        if abs(bend) > _TREND * math.sqrt(spread * left.dot(left)) and np.pi * np.abs(left).max() < tolerance:
            return float(slope - _AVERAGED * bend)
    middle, reach = sorted(values)[(len(values) - 1) // 2], _CONTRADICTION * tolerance / np.pi
    usual: list[float] = [value for value in values if abs(value - middle) < reach]
    return sum(usual) / len(usual)


@cache
def _parabola(count: int) -> tuple[FloatArray, FloatArray, float]:
    """Return the matrices from so many offsets to a parabola through their running sum, and to its residuals.

    The last is the variance of its leading coefficient, over the residuals' sum of squares.
    """
    basis, running = np.vander(np.arange(count + 1.0), 3), np.tri(count + 1, count, -1)
    weights = np.linalg.pinv(basis)
    fit = weights @ running
    return fit, basis @ fit - running, float(weights[0] @ weights[0]) / (count + 1 - 3)
