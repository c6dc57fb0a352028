"""The steady supply just before or after an event, extrapolated into it: the pre-event and post-event phasors."""

from dataclasses import dataclass

import numpy as np

from spacevec_core.arrays import ComplexArray, FloatArray, IntArray, runs, zero_filled
from spacevec_core.events.sag_type.methods import SIGNIFICANT
from spacevec_core.measurement.half_cycle_rms import ADJACENT, frequency_offsets, mix
from spacevec_core.measurement.measure import Measurement
from spacevec_core.transforms.components import waveforms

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

    def at(self, centres: FloatArray) -> ComplexArray:
        return np.asarray(self.phasors[:, None] * np.exp(2j * np.pi * (centres - self.centre) / self.period))

    def squared_residual(self, measurement: Measurement, first: int, stop: int) -> FloatArray:
        """Return each sample's residual, squared and summed over the phases. A missing one counts as none."""
        return np.asarray(zero_filled(self.residual(measurement, first, stop) ** 2).sum(axis=0))

    def residual(self, measurement: Measurement, first: int, stop: int) -> FloatArray:
        """Return the samples less what this supply would have given."""
        model = waveforms(self.phasors, 2 * np.pi * (np.arange(first, stop) - self.centre) / self.period)
        phases = mix(measurement.matrix, measurement.recording.samples[:, first:stop])
        return np.asarray(phases - model - np.array(measurement.repairs.offsets)[:, None])


def supply_in_window(measurement: Measurement, index: int, period: float) -> AdjacentSupply:
    window = measurement.windows[index : index + 1]
    return AdjacentSupply(window.phasors[:, 0], float(window.centre[0]), period, period, float(window.distortion.sum()))


def nearest_supply(measurement: Measurement, outward: IntArray, sigma: float) -> AdjacentSupply | None:
    """Return the nearest steady supply among windows that are listed from the event outward."""
    if not len(outward):
        return None
    windows = measurement.windows
    ordered = windows[np.sort(outward)]
    period = float(np.median(ordered.period))
    direction = 1 if outward[0] < outward[-1] else -1
    offset, error = (values[::direction] for values in frequency_offsets(ordered, period))
    tolerance = _STEADY + SIGNIFICANT * sigma
    calm = (error < tolerance) & (np.abs(np.diff(windows.centre[outward])) < ADJACENT * period)
    if not calm.any():
        cleanest = outward[np.argmin(windows.distortion[:, outward].sum(axis=0))]
        return supply_in_window(measurement, int(cleanest), measurement.period if len(outward) < SEARCH else period)
    first, stop = runs(calm)[0]
    # The nearest calm window may still hold a trace of the event, and under noise the next too.
    first += 1 + (stop - first > _AVERAGED and sigma > _STEADY)
    turns = offset[first:stop]
    if len(turns):
        period /= 1 + _expected_offset(turns, tolerance)
    elif np.pi * abs(offset[stop - 1]) > _CONTRADICTION * (error[stop - 1] + sigma):
        # One pair of windows is a poor guide, but better than a frequency that it plainly contradicts.
        period /= 1 + float(offset[stop - 1])
    steady = windows[outward[first : stop + 1][:_AVERAGED]]
    centre = float(steady.centre.mean())
    phasors = steady.demodulated(period).mean(axis=1) * np.exp(2j * np.pi * centre / period)
    distortion = float(steady.distortion.sum(axis=0).mean())
    return AdjacentSupply(phasors, centre, period, max(len(turns), 1) * period / 2, distortion)


def _expected_offset(offsets: FloatArray, tolerance: float) -> float:
    """Return the frequency offset to expect over the event's onset, from half-cycle values listed from it outward.

    A trend is followed only if it stands clear of the noise.
    """
    if len(offsets) >= 2 * _AVERAGED:
        phase = np.append(0, np.cumsum(offsets))
        steps = np.arange(len(phase))
        fit, covariance = np.polyfit(steps, phase, 2, cov=True)
        smooth = np.pi * np.abs(np.polyval(fit, steps) - phase).max() < tolerance
        if smooth and abs(fit[0]) > _TREND * np.sqrt(covariance[0, 0]):
            return float(fit[1] - _AVERAGED * fit[0])
    usual = np.pi * np.abs(offsets - np.quantile(offsets, 0.5, method="lower")) < _CONTRADICTION * tolerance
    return float(offsets[usual].mean())
