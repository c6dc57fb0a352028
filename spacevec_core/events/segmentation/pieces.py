"""The phasors of a piece: a run of samples of any length, which may be too short for a one-cycle window."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.measurement.half_cycle_rms import block_gain, mix
from spacevec_core.measurement.measure import Measurement

_BINS_A_CYCLE = 16
"""The samples are averaged into about this many bins a cycle, which takes out most of a switching's ringing."""
FEWEST_BINS = 4
"""A sinusoid fits almost any run of fewer bins than this. A fit with an offset needs one bin more."""
OFFSET_DECAYS = (0.15, 0.35, 1.0)
"""Cycles. These time constants are tried for the decaying offset that a switching leaves."""
OFFSET_GAIN = 4
"""An offset is kept only if it divides the squared residual by this. Over a short piece it can mimic the sinusoid."""
OFFSET_CYCLES = 0.75
"""Cycles. A piece that is no longer than this is fitted without an offset."""


@dataclass(frozen=True, eq=False)
class Piece:
    """One sinusoid on each phase. Times are in samples, and voltages are per unit."""

    start: float
    end: float
    phasors: ComplexArray
    """RMS phasors, with the angles that they have at the piece's `centre`."""
    misfit: float
    """The RMS of the fit's residual, over the three phases together."""
    error: float
    """The standard error of each part of a phasor, if that residual were noise."""

    @property
    def centre(self) -> float:
        return (self.start + self.end - 1) / 2


class Bins(NamedTuple):
    """The phase voltages, averaged over a few samples at a time."""

    times: FloatArray
    """The middle of each bin, in samples."""
    values: FloatArray
    """Per unit, of shape (3, bins). They are scaled so that the averaging does not shrink the fundamental."""
    width: int
    """The number of samples in a bin."""


class _Fit(NamedTuple):
    basis: FloatArray
    coefficients: FloatArray
    """A row for each column of `basis`, and a column for each phase."""
    squared_residual: float


def phase_samples(measurement: Measurement, first: int, stop: int) -> FloatArray:
    """Return the samples of the three phases, per unit and without their standing offsets. A missing one is NaN."""
    samples = mix(measurement.matrix, measurement.recording.samples[:, first:stop])
    samples = np.where(np.isfinite(samples), samples, np.nan)
    return np.asarray((samples - measurement.offsets) / measurement.reference)


def binned(measurement: Measurement, start: float, end: float, period: float) -> Bins:
    """Average the samples between two times into whole bins, at least two. A bin with a missing sample is left out."""
    width = max(round(period / _BINS_A_CYCLE), 1)
    first = max(round(start), 0)
    samples = phase_samples(measurement, first, max(round(end), first + 2 * width))
    count = samples.shape[1] // width
    values = samples[:, : count * width].reshape(3, count, width).mean(axis=-1) / block_gain(width, period)
    times = first + (width - 1) / 2 + width * np.arange(count)
    is_whole = np.isfinite(values).all(axis=0)
    return Bins(times[is_whole], values[:, is_whole], width)


def fit_piece(measurement: Measurement, start: float, end: float, period: float) -> Piece:
    """Fit a sinusoid to each phase between two times, together with a decaying offset if there plainly is one."""
    times, values, _ = binned(measurement, start, end, period)
    angles = 2 * np.pi / period * (times - (start + end - 1) / 2)
    # The coefficients of these two columns are the real and the imaginary part of an RMS phasor.
    sinusoid = math.sqrt(2) * np.column_stack([np.cos(angles), -np.sin(angles)])
    fit = _least_squares(sinusoid, values)

    if end - start > OFFSET_CYCLES * period and len(times) > FEWEST_BINS:
        offsets = [np.exp((start - times) / (decay * period)) for decay in OFFSET_DECAYS]
        fits = [_least_squares(np.column_stack([sinusoid, offset]), values) for offset in offsets]
        with_offset = min(fits, key=lambda each: each.squared_residual)
        if with_offset.squared_residual * OFFSET_GAIN < fit.squared_residual:
            fit = with_offset

    degrees_of_freedom = max(len(times) - len(fit.coefficients), 1)
    variance = fit.squared_residual / degrees_of_freedom  # Of the three phases together.
    covariance = variance / 3 * np.linalg.pinv(fit.basis.T @ fit.basis)
    return Piece(
        start=start,
        end=end,
        phasors=fit.coefficients[0] + 1j * fit.coefficients[1],
        misfit=math.sqrt(variance),
        error=math.sqrt((covariance[0, 0] + covariance[1, 1]) / 2),
    )


def _least_squares(basis: FloatArray, values: FloatArray) -> _Fit:
    coefficients = np.asarray(np.linalg.lstsq(basis, values.T)[0], dtype=float)
    residuals = values.T - basis @ coefficients
    return _Fit(basis, coefficients, float((residuals**2).sum()))
