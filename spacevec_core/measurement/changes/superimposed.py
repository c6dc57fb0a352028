"""The phasors of voltage and current before and during a change. Their differences are the superimposed phasors."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.measurement.half_cycle_rms import block_gain, mix
from spacevec_core.measurement.measure import Measurement

SETTLING = 0.2
"""Cycles on either side of an edge that are left out of a fit."""
_SHORTEST = 0.95
"""Cycles. In less time, the fundamental cannot be told from a decaying offset."""
_LEAST_PRESENT = _SHORTEST**2
"""The share of a fit's samples that must not be missing."""
_LENGTHS: tuple[float, ...] = (1, 1.5, 2, 2.5, 3, 4)
"""Cycles. A fit of each length is tried, and the one with the least error is kept. So a clearing is left out."""
_ORDERS = (1, 2, 3, 5, 4, 7)
"""The fundamental, what a saturated core adds, and what a supply carries. At a low rate the last ones are left out."""
_DECAYS: tuple[float, ...] = (0.12, 0.6, np.inf)
"""The time constants of the fitted offsets, in cycles. Together they follow the offset of a loop of any X/R."""
_MOST_SAMPLES = 48
"""Samples a cycle. A faster record is averaged in groups of samples, to save time."""
_MOST_COEFFICIENTS = 0.7
"""A fit may have this many coefficients for each sample of a cycle."""
_RIDGE = 1e-9
"""Added to the diagonal of the normal equations, so that they can always be solved."""


class Phasors(NamedTuple):
    """RMS phasors. Each array holds the voltages a, b and c, and then the currents if there are any."""

    values: ComplexArray
    errors: FloatArray
    """The standard error of each, from the fit's residual."""
    harmonics: FloatArray
    """The RMS of the second and third harmonics together. Zero if the rate is too low to show them."""

    @property
    def v(self) -> ComplexArray:
        return self.values[:3]

    @property
    def i(self) -> ComplexArray:
        return self.values[3:]

    @property
    def v_errors(self) -> FloatArray:
        return self.errors[:3]

    @property
    def i_errors(self) -> FloatArray:
        return self.errors[3:]

    @property
    def i_harmonics(self) -> FloatArray:
        return self.harmonics[3:]


@dataclass(frozen=True, eq=False)
class Superimposed:
    before: Phasors
    during: Phasors

    @cached_property
    def dv(self) -> ComplexArray:
        return self.during.v - self.before.v

    @cached_property
    def di(self) -> ComplexArray:
        return self.during.i - self.before.i

    @property
    def v_errors(self) -> FloatArray:
        """The standard errors of `dv`."""
        return np.asarray(np.hypot(self.before.v_errors, self.during.v_errors))

    @property
    def i_errors(self) -> FloatArray:
        """The standard errors of `di`."""
        return np.asarray(np.hypot(self.before.i_errors, self.during.i_errors))


def superimposed(
    measurement: Measurement, floor: float, onset: float, end: float, period: float, delay: float = 0
) -> Superimposed | None:
    """Fit both sides of an onset at one frequency, between the samples `floor` and `end`.

    The fit after the onset starts `delay` samples late. Return None without a whole cycle on each side.
    """
    margin = SETTLING * period
    before = fit_phasors(measurement, onset - margin, floor, period)
    if before is None:
        return None
    during = fit_phasors(measurement, onset + margin + delay, end - margin, period)
    return None if during is None else Superimposed(before, during)


def fit_phasors(measurement: Measurement, start: float, limit: float, period: float) -> Phasors | None:
    """Fit the cycles from the sample `start` towards `limit`. Angles refer to the record's first sample.

    A fit forwards in time is of a fault, so it allows for a decaying offset and for an early end. A fit backwards is
    of a steady supply. Return None if there is no whole cycle.
    """
    is_forwards = limit > start
    group = math.ceil(period / _MOST_SAMPLES)
    if is_forwards:
        room = min(limit, measurement.recording.samples.shape[1]) - math.ceil(start)
    else:
        room = math.floor(start) - max(limit, 0)
    count = int(min(room, _LENGTHS[-1] * period) // group)
    if count * group < _SHORTEST * period:
        return None
    first = math.ceil(start) if is_forwards else int(start) - count * group
    cycles, values = _averaged(measurement, first, count, group, period)
    decays, lengths = _DECAYS, _LENGTHS
    if not is_forwards:
        cycles, values = cycles[::-1], values[::-1]
        decays, lengths = (np.inf,), (max(_LENGTHS),)
    basis = _basis(cycles, period / group, decays)

    is_present = np.asarray(np.isfinite(values).all(axis=1))
    terms, values = (np.where(is_present[:, None], each, 0) for each in (basis.terms, values))
    sizes = sorted({min(round(length * period / group), count) for length in lengths})
    sizes = [size for size in sizes if is_present[:size].sum() > max(terms.shape[1], _LEAST_PRESENT * size)]
    if not sizes:
        return None
    coefficients, errors = _best_fit(terms, values, sizes)
    # The orders come first in the basis, with two coefficients each: the fundamental, then the second and the third.
    harmonics = np.linalg.norm(coefficients[2:6], axis=0) if basis.orders >= 3 else np.zeros(len(errors))
    return Phasors(coefficients[0] + 1j * coefficients[1], errors, harmonics)


def _averaged(
    measurement: Measurement, first: int, count: int, group: int, period: float
) -> tuple[FloatArray, FloatArray]:
    """Return the time in cycles of `count` groups of samples, and each group's mean, with a column for each channel."""
    recording, taken = measurement.recording, slice(first, first + count * group)
    rows = mix(measurement.matrix, recording.samples[:, taken])
    if recording.currents is not None:
        rows = np.concatenate([rows, recording.currents[:, taken]])
    with np.errstate(invalid="ignore"):
        means = rows.reshape(len(rows), count, group).mean(axis=-1) / block_gain(group, period)
    return (first + (group - 1) / 2 + group * np.arange(count)) / period, means.T


class _Basis(NamedTuple):
    terms: FloatArray
    """A row for each sample. The columns are the cosine and the negative sine of each order, and then the offsets."""
    orders: int


def _basis(cycles: FloatArray, per_cycle: float, decays: tuple[float, ...]) -> _Basis:
    """Return as many terms as `per_cycle` samples a cycle can carry. The fastest offsets are the first to go."""
    most = _MOST_COEFFICIENTS * per_cycle
    decays = decays[-max(int(most) - 2, 1) :]
    below_nyquist = [order for order in _ORDERS if 2 * order < per_cycle - 1]
    orders = below_nyquist[: max(int(most - len(decays)) // 2, 1)]
    angles = 2 * np.pi * np.outer(cycles, orders)
    waves = math.sqrt(2) * np.stack([np.cos(angles), -np.sin(angles)], axis=-1).reshape(len(cycles), -1)
    offsets = np.exp(-np.abs(cycles - cycles[0])[:, None] / np.array(decays))
    return _Basis(np.hstack([waves, offsets]), len(orders))


def _best_fit(terms: FloatArray, values: FloatArray, sizes: list[int]) -> tuple[FloatArray, FloatArray]:
    """Fit the first rows for each size. Return the coefficients and the phasors' errors of the most precise fit."""
    is_used = np.arange(len(terms)) < np.array(sizes)[:, None]
    used_terms = np.where(is_used[:, None, :], terms.T, 0)  # The axes are size, term and sample.
    inverse = np.linalg.inv(used_terms @ terms + _RIDGE * np.eye(terms.shape[1]))
    coefficients = inverse @ (used_terms @ values)
    squares = np.where(is_used[:, :, None], (values - terms @ coefficients) ** 2, 0).sum(axis=1)

    free = np.array(sizes) - terms.shape[1]
    # A short fit has few samples to spare, so its estimate of the noise is itself uncertain.
    noise_variance = squares * ((1 + 3 / free) / free)[:, None]
    variance = noise_variance * (inverse[:, 0, 0] + inverse[:, 1, 1])[:, None]

    # Voltages and currents count alike, so each channel's variance is taken over the energy of its three phases.
    energy = (values**2).sum(axis=0).reshape(-1, 3).sum(axis=1).repeat(3)
    relative = np.divide(variance, energy, out=np.zeros(variance.shape), where=energy > 0)
    best = int(relative.sum(axis=1).argmin())
    return coefficients[best], np.sqrt(variance[best])
