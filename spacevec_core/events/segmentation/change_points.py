"""Where a waveform changes, to the sample, and the phasors of stretches too short for a window."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.measurement.half_cycle_rms import block_gain, mix
from spacevec_core.measurement.measure import Measurement

_BINS = 16
"""A cycle. Averaging the samples into these takes out most of a switching's ringing."""
_SHORTEST, _FEWEST_BINS = 0.4, 4
"""Cycles, and bins. Almost anything is a piece of a sine wave over less."""
_SPLIT_GAIN = 0.012
"""Of one cycle of the largest change, in sums of squares: what a further piece must explain."""
_SPLIT_NOISE = 40
"""Times the variance of a bin, likewise. Its six coefficients and its free position explain about a third of this."""
_DECAYS = np.array([0.15, 0.35, 1.0])
"""Cycles: the time constants that are tried for a switching's decaying offset."""
_OFFSET_GAIN = 4
"""An offset must cut the residual by this factor, since over a short piece it can mimic much of the phasor."""
_OFFSET_CYCLES = 0.75
"""A shorter piece is fitted without one."""
_WELL_POSED = 1e6
"""The condition number below which the normal equations lose no digits that matter."""
_STEP_SHARE = 0.15
"""Of the largest departure, in mean squares, from which a step has begun."""


@dataclass(frozen=True, eq=False)
class Piece:
    """One sinusoid on each phase. Times are in samples, and voltages per unit."""

    start: float
    end: float
    phasors: ComplexArray
    """At its centre."""
    misfit: float
    """The RMS of what the fit leaves, over the three phases together."""
    error: float
    """The deviation of each part of a phasor, if that misfit were noise."""

    @property
    def centre(self) -> float:
        return (self.start + self.end - 1) / 2


def _phases(measurement: Measurement, first: int, stop: int) -> FloatArray:
    samples = mix(measurement.matrix, measurement.recording.samples[:, first:stop])
    samples = np.where(np.isfinite(samples), samples, np.nan)
    return np.asarray((samples - measurement.offsets) / measurement.reference)


def _binned(measurement: Measurement, start: float, end: float, period: float) -> tuple[FloatArray, FloatArray]:
    """Return the middle of each whole bin from `start` on, and the phases' means in it. Bins with gaps are left out."""
    width, first = max(round(period / _BINS), 1), max(round(start), 0)
    values = _phases(measurement, first, max(round(end), first + 2 * width))
    count = values.shape[1] // width
    means = values[:, : count * width].reshape(3, count, width).sum(axis=-1) / (width * block_gain(width, period))
    times = width * np.arange(count) + (first + (width - 1) / 2)
    if math.isfinite(means.sum()):
        return times, means
    present = np.isfinite(means).all(axis=0)
    return times[present], means[:, present]


def fit_piece(measurement: Measurement, start: float, end: float, period: float) -> Piece:
    """Fit a sinusoid, and a decaying offset if there plainly is one."""
    times, values = _binned(measurement, start, end, period)
    waves = math.sqrt(2) * np.exp(-2j * np.pi / period * (times - (start + end - 1) / 2)).view(float).reshape(-1, 2)
    best = _least_squares(waves, values.T)
    if end - start > _OFFSET_CYCLES * period and len(times) > _FEWEST_BINS:
        bases = (np.column_stack([waves, np.exp((start - times) / (decay * period))]) for decay in _DECAYS)
        with_offset = min((_least_squares(basis, values.T) for basis in bases), key=lambda each: each.left)
        best = with_offset if with_offset.left * _OFFSET_GAIN < best.left else best
    fit, variance = best.coefficients, best.left / max(len(times) - len(best.coefficients), 1)
    return Piece(start, end, fit[0] + 1j * fit[1], math.sqrt(variance), math.sqrt(variance / 3 * best.spread))


class _Fit(NamedTuple):
    coefficients: FloatArray
    left: float
    """The sum of squares."""
    spread: float
    """The variance of each of the first two coefficients, for unit noise."""


def _least_squares(basis: FloatArray, values: FloatArray) -> _Fit:
    gram = basis.T @ basis
    _, inverse, failed = lapack.dposv(gram, np.eye(len(gram)))
    if not failed and gram.trace() * inverse.trace() < _WELL_POSED:
        fit = inverse @ (basis.T @ values)
    else:
        fit, inverse = np.linalg.lstsq(basis, values)[0], np.linalg.pinv(gram)
    return _Fit(fit, float(((values - basis @ fit) ** 2).sum()), float(inverse[0, 0] + inverse[1, 1]) / 2)


def split_into_pieces(measurement: Measurement, start: float, end: float, period: float, size: float) -> list[Piece]:
    """Return the sinusoids that best make up a few cycles, by optimal partitioning.

    `size` is the largest change from the supply in them, per unit and over the three phases together.
    """
    times, values = _binned(measurement, start, end, period)
    width = max(round(period / _BINS), 1)
    shortest = max(round(_SHORTEST * period / width), _FEWEST_BINS)
    if len(times) < 2 * shortest:
        return [fit_piece(measurement, start, end, period)]
    noise = measurement.sigma_pu(measurement.noise) ** 2 * period / width
    penalty = _SPLIT_GAIN * size**2 * period / width + _SPLIT_NOISE * noise
    costs = _costs(times / period, values, penalty)
    total, previous = np.append(0, np.full(len(times), np.inf)), np.zeros(len(times) + 1, dtype=int)
    for stop in range(shortest, len(times) + 1):
        options = total[: stop - shortest + 1] + costs[: stop - shortest + 1, stop - 1]
        previous[stop], total[stop] = options.argmin(), options.min() + penalty
    edges, first = [end], previous[-1]
    while first:
        edges.append(float(times[first] - (width - 1) / 2))
        first = previous[first]
    return [fit_piece(measurement, *ends, period) for ends in pairwise([start, *edges[::-1]])]


def _costs(cycles: FloatArray, values: FloatArray, penalty: float) -> FloatArray:
    """Return the squared residual of the piece from each bin (rows) to each later one (columns), inclusive."""
    since = cycles - cycles[:, None]
    inside = since >= 0

    def sums(terms: FloatArray) -> FloatArray:
        return np.cumsum(terms * inside, axis=-1)

    cos, sin = np.cos(2 * np.pi * cycles), np.sin(2 * np.pi * cycles)
    cc, cs, ss = sums(cos * cos), sums(cos * sin), sums(sin * sin)
    determinant = np.maximum(cc * ss - cs**2, np.finfo(float).eps)

    def shared(one: FloatArray, other: FloatArray) -> FloatArray:
        """The product of two signals' projections on the sinusoids, from their sums with the cosine and the sine."""
        return np.asarray(
            (ss * one[0] * other[0] - cs * (one[0] * other[1] + one[1] * other[0]) + cc * one[1] * other[1])
            / determinant
        )

    phases = values[:, None]
    along = np.array([sums(phases * cos), sums(phases * sin)])
    plain = sums((values**2).sum(axis=0)) - shared(along, along).sum(axis=0)
    best = plain
    for decay in _DECAYS:
        offset = np.exp(-np.abs(since) / decay)
        own = np.array([sums(offset * cos), sums(offset * sin)])
        free = np.maximum(sums(offset**2) - shared(own, own), np.finfo(float).eps)
        left = plain - ((sums(phases * offset) - shared(along, own)) ** 2).sum(axis=0) / free
        helps = (since > _OFFSET_CYCLES) & (left * _OFFSET_GAIN < plain)
        best = np.where(helps, np.minimum(best, left + penalty / 2), best)
    return np.asarray(best)


def find_step(measurement: Measurement, start: float, end: float) -> float:
    """Return the first sample between two times at which the phases leave the sinusoids that they were following.

    Three samples a quarter of a cycle apart cancel for any sinusoid of the mains frequency, and nearly so for its odd
    harmonics, until a step comes between them.
    """
    lag = max(round(measurement.period / 4), 1)
    first = max(round(start), 2 * lag)
    values = np.nan_to_num(_phases(measurement, first - 2 * lag, max(round(end), first + 1)))
    left = (
        values[:, 2 * lag :]
        - 2 * np.cos(2 * np.pi * lag / measurement.period) * values[:, lag:-lag]
        + values[:, : -2 * lag]
    )
    energy = (left**2).sum(axis=0)
    if len(energy) <= 2 * lag:
        return float(start)
    halves = np.convolve(energy, np.ones(2 * lag) / (2 * lag), "valid")
    peak = int(halves.argmax())
    quiet = halves[: peak + 1].min()
    limit = quiet + _STEP_SHARE * (halves[peak] - quiet)
    return float(first + quiet_samples(energy[: peak + 2 * lag], limit))


def quiet_samples(squares: FloatArray, limit: float) -> int:
    """Return the change point: the number of opening samples that lie, in sum, furthest below a limit."""
    below = (limit - squares).cumsum()
    last = int(below.argmax())
    return last + 1 if below[last] > 0 else 0
