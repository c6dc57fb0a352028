"""The phasors of voltage and current before and during a change, whose differences are the superimposed ones."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import ComplexArray, FloatArray, IntArray
from spacevec_core.measurement.half_cycle_rms import block_gain, mix
from spacevec_core.measurement.measure import Measurement

SETTLING = 0.2
"""Cycles on either side of an edge that are left out of a fit."""
SHORTEST = 0.95
"""Cycles. In less, the fundamental cannot be told from a decaying offset."""
_LENGTHS = (1, 1.5, 2, 2.5, 3, 4)
"""Cycles. Each is tried, and the fit with the least error is kept, which leaves out a clearing or a second stage."""
_ORDERS = (1, 2, 3, 5, 4, 7)
"""The fundamental, what a saturated core adds, and what a supply carries. A slow record drops the last ones."""
_SATURATION = slice(2, 6)
"""The coefficients of the second and third harmonics."""
_DECAYS = np.array([0.12, 0.6, np.inf])
"""Time constants in cycles. Together they follow the offset of a loop of any X/R."""
_MOST_SAMPLES = 48
"""A cycle. A faster record is averaged in blocks, which scales voltages and currents alike."""
_SPARE = 0.7
"""The share of a cycle's samples that the coefficients may take up."""
_RIDGE = 1e-9
"""Added to the diagonal of the normal equations."""


class Phasors(NamedTuple):
    """RMS, of the voltages a, b, c and then the currents."""

    values: ComplexArray
    errors: FloatArray
    """The standard error of each, from the fit's residual."""
    harmonics: FloatArray
    """The RMS of the second and third harmonics together."""

    @property
    def v(self) -> ComplexArray:
        return self.values[:3]

    @property
    def i(self) -> ComplexArray:
        return self.values[3:]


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

    @cached_property
    def errors(self) -> FloatArray:
        return np.asarray(np.hypot(self.before.errors, self.during.errors))

    @property
    def distortion(self) -> FloatArray:
        """The second and third harmonics that each current gains, over its size."""
        added = np.maximum(self.during.harmonics - self.before.harmonics - 2 * self.errors, 0)[3:]
        return np.asarray(added / np.maximum(np.abs(self.during.i), np.abs(self.di).max() / 2))


def superimposed(
    measurement: Measurement, floor: float, onset: float, end: float, period: float, delay: float = 0
) -> Superimposed | None:
    """Fit both sides of an onset at one frequency. None without a whole cycle on each, between `floor` and `end`."""
    margin = SETTLING * period
    before = fit_phasors(measurement, onset - margin, floor, period)
    during = before and fit_phasors(measurement, onset + margin + delay, end - margin, period)
    return Superimposed(before, during) if before and during else None


def fit_phasors(measurement: Measurement, start: float, limit: float, period: float) -> Phasors | None:
    """Fit the cycles from `start` towards `limit`, which may be the earlier. Angles refer to the first sample."""
    recording, forwards = measurement.recording, limit > start
    block = math.ceil(period / _MOST_SAMPLES)
    room = min(limit, recording.samples.shape[1]) - math.ceil(start) if forwards else math.floor(start) - max(limit, 0)
    count = int(min(room, _LENGTHS[-1] * period) // block)
    if count * block < SHORTEST * period:
        return None
    first = math.ceil(start) if forwards else int(start) - count * block
    rows = mix(measurement.matrix, recording.samples[:, first : first + count * block])
    if recording.currents is not None:
        rows = np.concatenate([rows, recording.currents[:, first : first + count * block]])
    with np.errstate(invalid="ignore"):
        rows = rows.reshape(len(rows), count, block) @ np.full(block, 1 / (block * block_gain(block, period)))
    times = (block * np.arange(count) + (first + (block - 1) / 2)) / period
    if not forwards:
        rows, times = rows[:, ::-1], times[::-1]
    basis = _basis(times, period / block, _DECAYS if forwards else _DECAYS[-1:])
    sizes = sorted({min(round(cycles * period / block), count) for cycles in (_LENGTHS if forwards else _LENGTHS[-1:])})
    present = sizes
    if not np.isfinite(rows).all():
        known = np.isfinite(rows).all(axis=0)
        basis, rows = basis * known[:, None], np.where(known, rows, 0)
        present = [int(known[:size].sum()) for size in sizes]
    sizes = [size for size, own in zip(sizes, present, strict=True) if own > max(basis.shape[1], SHORTEST**2 * size)]
    return _best_fit(basis, rows.T, np.array(sizes)) if sizes else None


def _basis(times: FloatArray, period: float, decays: FloatArray) -> FloatArray:
    decays = decays[-max(int(_SPARE * period) - 2, 1) :]
    orders = [order for order in _ORDERS if period - 1 > 2 * order][: max(int(_SPARE * period - len(decays)) // 2, 1)]
    powers = [np.exp(-2j * np.pi * times)]
    for _ in range(1, max(orders, default=1)):
        powers.append(powers[-1] * powers[0])
    waves = np.empty((len(times), len(orders)), complex)
    for column, order in enumerate(orders):
        waves[:, column] = powers[order - 1]
    offsets = np.exp(np.abs(times - times[0])[:, None] / -decays)
    return np.concatenate([math.sqrt(2) * waves.view(float), offsets], axis=1)


def _best_fit(basis: FloatArray, values: FloatArray, sizes: IntArray) -> Phasors:
    inside, free = (np.arange(len(basis)) < sizes[:, None])[:, None, :].astype(float), sizes - basis.shape[1]
    masked = inside * np.ascontiguousarray(basis.T)
    inverse = np.linalg.inv(masked @ basis + _RIDGE * np.eye(basis.shape[1]))
    values = np.ascontiguousarray(values)
    fits = inverse @ (masked @ values)
    # A short fit has few samples to spare, so its error is itself uncertain.
    spread = (inverse[:, 0, 0] + inverse[:, 1, 1]) * (1 + 3 / free) / free
    variance = (inside @ (values - basis @ fits) ** 2)[:, 0] * spread[:, None]
    best = 0
    if len(sizes) > 1:
        scale = np.vecdot(values.T, values.T).reshape(-1, 3).sum(axis=1).repeat(3)
        best = int(np.divide(variance, scale, out=np.zeros(variance.shape), where=scale > 0).sum(axis=1).argmin())
    fit = fits[best]
    harmonics = np.linalg.norm(fit[_SATURATION], axis=0) * (len(fit) >= _SATURATION.stop + len(_DECAYS))
    return Phasors(fit[0] + 1j * fit[1], np.sqrt(variance[best]), harmonics)
