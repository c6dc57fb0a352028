"""The steady supply just before or just after an event, which gives the pre-event or post-event phasors."""

import math
import statistics
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import ComplexArray, FloatArray, median, runs, zero_filled
from spacevec_core.events.sag_type.methods import SIGNIFICANT
from spacevec_core.measurement.half_cycle_rms import ADJACENT, frequency_offsets, mix
from spacevec_core.measurement.measure import Measurement

SEARCH = 24
"""Windows beside an event in which a steady supply is looked for. The frequency holds over these twelve cycles."""
_STEADY = 0.004
"""As a share of the voltage: the most that a steady supply changes in half a cycle, apart from noise."""
_CONTRADICTION = 2
"""A turn really differs from the expected turn if it is off by more than this many times the step's error."""
_TREND = 2 * SIGNIFICANT
"""Standard errors that a change of frequency must exceed. Overlapping windows make the error look too small."""
_SHORTEST_TREND = 8
"""Steps. With fewer, no change of frequency is looked for."""
_AVERAGED = 4
"""The most steady windows whose phasors are averaged. More would lie too far from the event."""


@dataclass(frozen=True, eq=False)
class AdjacentSupply:
    """The steady supply next to an event, which can be carried to any time nearby. Times are in samples."""

    phasors: ComplexArray
    """In the recording's unit, with the angles that they have at `centre`."""
    centre: float
    period: float
    """The period of the steady cycles."""
    baseline: float
    """The length of time over which `period` was measured."""
    distortion: float
    """The mean square of the supply's harmonics and noise, summed over the phases."""

    def turns(self, centres: FloatArray) -> ComplexArray:
        """Return the factors that carry the phasors to other times."""
        return np.asarray(np.exp(2j * np.pi / self.period * (centres - self.centre)))

    def squared_residual(self, measurement: Measurement, first: int, stop: int) -> FloatArray:
        """Return how far each sample lies from this supply, squared and summed over the phases. A gap gives zero."""
        turn = self.turns(np.arange(first, stop, dtype=float))
        model = math.sqrt(2) * np.outer(self.phasors, turn).real + measurement.offsets
        squares = (mix(measurement.matrix, measurement.recording.samples[:, first:stop]) - model) ** 2
        return np.asarray(zero_filled(squares).sum(axis=0))


def supply_in_window(measurement: Measurement, index: int, period: float) -> AdjacentSupply:
    """Return the supply that one window shows, with a period that is known from elsewhere."""
    windows = measurement.windows
    return AdjacentSupply(
        phasors=windows.phasors[:, index],
        centre=float(windows.centre[index]),
        period=period,
        baseline=period,
        distortion=float(windows.distortion[:, index].sum()),
    )


def nearest_supply(measurement: Measurement, outward: range, sigma: float) -> AdjacentSupply | None:
    """Return the steady supply that is nearest to an event.

    `outward` lists the consecutive windows to search, beginning at the event. It runs backwards in time for the supply
    before the event. If no two windows agree, the least distorted one stands in. With no windows, the result is None.
    """
    if not outward:
        return None
    windows = measurement.windows
    earliest, latest = sorted((outward[0], outward[-1]))
    period = float(median(windows.period[earliest : latest + 1]))

    # Step n of these arrays leads from window outward[n] to window outward[n + 1].
    offsets, errors = frequency_offsets(windows, period, slice(earliest, latest))
    offsets, errors = offsets[:: outward.step], errors[:: outward.step]
    lengths = windows.steps.samples[earliest:latest][:: outward.step]
    tolerance = _STEADY + SIGNIFICANT * sigma
    calm_runs = runs((errors < tolerance) & (lengths < ADJACENT * period))
    if not len(calm_runs):
        cleanest = outward[windows.distortion[:, outward].sum(axis=0).argmin()]
        return supply_in_window(measurement, cleanest, measurement.period if len(outward) < SEARCH else period)

    first, stop = calm_runs[0].tolist()
    # The nearest calm window may still hold a trace of the event. Noise can hide such a trace in the next window too.
    can_spare_two = stop - first > _AVERAGED
    first += 2 if can_spare_two and sigma > _STEADY else 1
    steady_offsets = offsets[first:stop]
    if len(steady_offsets):
        period /= 1 + _expected_offset(steady_offsets, tolerance)
    elif np.pi * abs(offsets[stop - 1]) > _CONTRADICTION * (errors[stop - 1] + sigma):
        # One step is a poor guide, but it is better than a frequency that it plainly contradicts.
        period /= 1 + float(offsets[stop - 1])
    baseline = max(len(steady_offsets), 1) * period / 2
    return _mean_supply(measurement, outward[first : stop + 1][:_AVERAGED], period, baseline)


def _mean_supply(measurement: Measurement, indices: range, period: float, baseline: float) -> AdjacentSupply:
    """Return the mean of some consecutive windows, after carrying the phasors of each to their common centre."""
    windows, count = measurement.windows, len(indices)
    steady = slice(min(indices), max(indices) + 1)
    centre = statistics.fmean(windows.centre[steady])
    turns = np.exp(2j * np.pi / period * (centre - windows.centre[steady]))
    return AdjacentSupply(
        phasors=windows.phasors[:, steady] @ turns / count,
        centre=centre,
        period=period,
        baseline=baseline,
        distortion=float(windows.distortion[:, steady].sum()) / count,
    )


def _expected_offset(offsets: FloatArray, tolerance: float) -> float:
    """Return the frequency offset to expect at the event's edge, from the offsets of the steps outward from it.

    An offset is a share of the frequency, so a step of half a cycle turns the phasors by π times its offset.
    """
    by_trend = _offset_by_trend(offsets, tolerance)
    if by_trend is not None:
        return by_trend
    # A step that holds a phase-angle jump is left out of the mean.
    values: list[float] = offsets.tolist()
    middle = statistics.median_low(values)
    reach = _CONTRADICTION * tolerance / np.pi
    return statistics.fmean([value for value in values if abs(value - middle) < reach])


def _offset_by_trend(offsets: FloatArray, tolerance: float) -> float | None:
    """Return the offset that a steadily changing frequency leads to. None if no such change stands clear of the noise.

    The running sum of the offsets is the supply's angle. If the frequency changes steadily, that angle is a parabola.
    """
    if len(offsets) < _SHORTEST_TREND:
        return None
    parabola = _parabola_fit(len(offsets))
    bend, slope, _ = (parabola.coefficients @ offsets).tolist()
    residuals = parabola.residuals @ offsets
    standard_error = math.sqrt(parabola.bend_variance * residuals.dot(residuals))
    if abs(bend) <= _TREND * standard_error or np.pi * np.abs(residuals).max() >= tolerance:
        return None
    # The mean slope of bend·x² + slope·x over the next `_AVERAGED` steps towards the event, where x is negative.
    return float(slope - _AVERAGED * bend)


class _ParabolaFit(NamedTuple):
    """The least-squares fit of a parabola to the running sum of some values, as matrices that all events can share."""

    coefficients: FloatArray
    """The matrix that turns the values into the coefficients of x², x and 1."""
    residuals: FloatArray
    """The matrix that turns the values into the residuals."""
    bend_variance: float
    """The variance of the coefficient of x², for residuals whose sum of squares is 1."""


@cache
def _parabola_fit(count: int) -> _ParabolaFit:
    points = count + 1  # The running sum starts from zero.
    running_sum = np.tri(points, count, -1)
    basis = np.vander(np.arange(points, dtype=float), 3)
    weights = np.linalg.pinv(basis)
    coefficients = weights @ running_sum
    degrees_of_freedom = points - 3
    return _ParabolaFit(
        coefficients=coefficients,
        residuals=basis @ coefficients - running_sum,
        bend_variance=float(weights[0] @ weights[0]) / degrees_of_freedom,
    )
