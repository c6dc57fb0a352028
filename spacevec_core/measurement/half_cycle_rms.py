"""The half-cycle RMS of IEC 61000-4-30, with phasors: one-cycle windows, renewed every half cycle.

A window is a whole number of samples, and a cycle seldom is. So in place of a DFT, the offset, the fundamental and its
harmonics are fitted by least squares. Where a cycle is a whole number of samples, that fit equals the DFT.
"""

import math
import operator
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray, IntArray

MIN_PERIOD = 3.5
"""The fewest samples in a cycle. It rounds to four, which fix an offset and a phasor with one sample to spare."""
MAX_MISSING = 0.2
"""A window is left out if more than this share of its samples is missing."""
LIVE = 0.2
"""A window is live if some phase has this share of the record's largest phasor. In an outage, none has."""
ADJACENT = 0.9
"""Cycles. Two windows are half a cycle apart, so if their centres are further apart than this, a gap lies between."""
_FITTED_ORDERS = 13
"""Harmonics up to this order are fitted beside the fundamental. Higher ones are small on a supply, and leak little."""
_LONG_WINDOW = 1000
"""Samples. In a longer window the harmonics leak too little to be worth fitting."""
_KEPT = 3
"""The coefficients that are kept of each fit: the offset, and the two parts of the fundamental."""
_CLEAN = 0.2
"""A window holds a spike or a transient if its distortion is above this share of its fundamental, in mean squares."""
_USUAL_HIGH = 0.9
"""Where every window is distorted, this quantile of the phasors stands for the largest."""
_SMALL_OFFSET = 1e-4
"""A share of the frequency that is small enough for leakage to grow in proportion to it."""
_CHUNK = 24_000
"""This many samples of each channel are worked on at once, so that they stay in the processor's cache."""
_IDENTITY = np.eye(3).tolist()


class Steps(NamedTuple):
    """What changes from each window to the next."""

    samples: FloatArray
    """The distance between their centres."""
    turn: FloatArray
    """The common rotation of the phasors, in cycles and within half a cycle of zero."""
    has_turn: BoolArray
    """False where either window has no voltage at all."""
    error: FloatArray
    """The change that this rotation does not explain, as a share of the voltage."""


@dataclass(frozen=True, eq=False)
class HalfCycleSeries:
    """Measurements of windows, which lie along the last axis."""

    centre: FloatArray
    """In samples."""
    period: FloatArray
    """The samples a cycle that each window was fitted with."""
    phasors: ComplexArray
    """RMS, with the angle that they have at the window's centre."""
    mean: FloatArray
    distortion: FloatArray
    """The mean square of all but the offset and the fundamental."""

    def __len__(self) -> int:
        return len(self.centre)

    def __getitem__(self, index: slice | NDArray[Any]) -> Self:
        arrays = self.centre, self.period, self.phasors, self.mean, self.distortion
        if isinstance(index, slice):
            taken: list[Any] = [each[..., index] for each in arrays]
        else:
            # `take` keeps each phase in one piece of memory. After plain indexing, a maximum is 50 times slower.
            places = np.flatnonzero(index) if index.dtype == bool else index
            taken = [each.take(places, axis=-1) for each in arrays]
        return type(self)(*taken)

    @cached_property
    def sizes(self) -> FloatArray:
        """The magnitudes of the phasors."""
        return np.abs(self.phasors)

    @cached_property
    def level(self) -> FloatArray:
        """The length of each window's phasors, over the three phases together."""
        return np.asarray(np.sqrt((self.sizes**2).sum(axis=0)))

    @cached_property
    def steps(self) -> Steps:
        product = (self.phasors[:, 1:] * self.phasors[:, :-1].conj()).sum(axis=0)
        old, new = self.level[:-1], self.level[1:]
        # The law of cosines gives the distance between two windows, once one is turned to face the other.
        change = np.sqrt(np.maximum(old**2 + new**2 - 2 * np.abs(product), 0))
        mean_level = (old + new) / 2
        error = np.divide(change, mean_level, out=np.ones(len(change)), where=mean_level > 0)
        return Steps(np.diff(self.centre), np.angle(product) / (2 * np.pi), product != 0, error)

    @classmethod
    def merge(cls, parts: list[Self]) -> Self:
        """Return the windows of all the parts in order of time."""
        whole = cls(*(np.concatenate([getattr(part, f.name) for part in parts], axis=-1) for f in fields(cls)))
        return whole[np.argsort(whole.centre, kind="stable")]

    def rms(self, offsets: FloatArray) -> FloatArray:
        """Return the true RMS about each channel's standing offset."""
        return np.asarray(np.sqrt(self.sizes**2 + self.distortion + (self.mean - offsets[:, None]) ** 2))

    def highest(self) -> float:
        """Return the largest phasor, leaving out those of a spike or a transient if there are any others."""
        return self._highest

    @cached_property
    def _highest(self) -> float:
        size = self.sizes.max(axis=0)
        clean = self.distortion.max(axis=0) < _CLEAN * size**2
        return float(size[clean].max() if clean.any() else np.quantile(size, _USUAL_HIGH, method="higher"))

    def demodulated(self, period: float) -> ComplexArray:
        """Return the phasors in a frame that turns once in `period` samples."""
        return np.asarray(self.phasors * np.exp(-2j * np.pi / period * self.centre))


def harmonic_basis(size: int, period: float, orders: int) -> FloatArray:
    """Return the columns 1, √2·cos θ, −√2·sin θ, √2·cos 2θ, ..., with θ = 0 in the middle of `size` samples."""
    fundamental = np.exp(-2j * np.pi / period * np.arange((1 - size) / 2, size / 2))
    waves = np.array(list(accumulate([fundamental] * orders, operator.mul)))  # Each order is the next power.
    rows = np.empty((1 + 2 * orders, size))
    rows[0], rows[1::2], rows[2::2] = 1, math.sqrt(2) * waves.real, math.sqrt(2) * waves.imag
    return rows.T


def _fit_weights(basis: FloatArray, wanted: IntArray) -> FloatArray:
    """Return the weights on the samples that give some coefficients of a least-squares fit, one in each column."""
    return basis @ np.linalg.solve(basis.T @ basis, np.eye(basis.shape[1])[:, wanted])


def phasor_weights(size: int, period: float, orders: int, wanted: IntArray) -> ComplexArray:
    """Return the weights on the samples that give the phasors of the `wanted` harmonics, in a fit of all `orders`."""
    columns = np.concatenate([2 * wanted - 1, 2 * wanted])
    real, imaginary = np.hsplit(_fit_weights(harmonic_basis(size, period, orders), columns), 2)
    return np.asarray(real + 1j * imaginary)


class _Kernel(NamedTuple):
    """All that is needed to fit any window of one period. Each array has a row for each sample."""

    basis: FloatArray
    """B: the offset and the two parts of the fundamental."""
    weights: FloatArray
    """W: the weights that give their coefficients."""
    both: FloatArray
    """W and 2·B − W·BᵀB side by side, so that one pass over the samples gives the fit and the distortion."""


@lru_cache(maxsize=16)
def _kernel(period: float) -> _Kernel:
    size = round(period)
    below_nyquist = max(size // 2 - 1, 1)
    basis = harmonic_basis(size, period, 1 if size > _LONG_WINDOW else min(_FITTED_ORDERS, below_nyquist))
    kept, weights = basis[:, :_KEPT], _fit_weights(basis, np.arange(_KEPT))
    for_distortion = 2 * kept - weights @ (kept.T @ kept)
    return _Kernel(kept, weights, np.asfortranarray(np.hstack([weights, for_distortion])))


def leakage_slope(period: float) -> float:
    """Return how much of a phasor's conjugate leaks into it, for each share by which the frequency is off."""
    weights = _kernel(period).weights
    off_frequency = harmonic_basis(len(weights), period / (1 + _SMALL_OFFSET), 1)
    real, imaginary = np.diagonal(off_frequency.T @ weights)[1:]
    return float((real - imaginary) / 2 / _SMALL_OFFSET)


def block_gain(width: int, period: float) -> float:
    """Return the factor by which averaging `width` samples shrinks the fundamental."""
    return math.sin(math.pi * width / period) / (width * math.sin(math.pi / period))


def count_windows(samples: float, period: float) -> int:
    """Return how many windows, half a cycle apart, fit into a number of samples."""
    return max(int((samples - round(period) + 0.5) // (period / 2)) + 1, 0)


def window_centres(first: float, stop: float, period: float) -> FloatArray:
    """Return the centres of windows half a cycle apart that lie from sample `first` to just before `stop`."""
    return np.asarray(first + (round(period) - 1) / 2 + np.arange(count_windows(stop - first, period)) * period / 2)


def window_starts(centres: FloatArray, period: float, length: int) -> IntArray:
    """Return the first sample of the window nearest to each centre that lies within the record."""
    size = round(period)
    return np.minimum(np.maximum(np.rint(centres - (size - 1) / 2), 0), length - size).astype(np.int64)


def mix(matrix: FloatArray, samples: FloatArray) -> FloatArray:
    """Return `matrix @ samples`. A channel that the matrix does not use cannot spread its NaN.

    For the identity matrix this returns `samples` itself, and no copy.
    """
    if matrix.tolist() == _IDENTITY:
        return samples
    used = matrix.any(axis=0)
    if not used.all():
        matrix, samples = matrix[:, used], samples[used]
    shape = samples.shape[1:]
    with np.errstate(invalid="ignore"):
        return (matrix @ samples.reshape(len(samples), math.prod(shape))).reshape(len(matrix), *shape)


def measure_windows(
    samples: FloatArray, centres: FloatArray, period: float, matrix: FloatArray | None = None
) -> HalfCycleSeries:
    """Measure the cycle around each centre, after mixing the channels by `matrix`. Windows in gaps are left out."""
    return fit_windows(samples, centres, period, matrix).windows


class Fitted(NamedTuple):
    windows: HalfCycleSeries
    is_measured: BoolArray
    """Whether each of the centres has a window. One that lies in a gap has none."""
    misses_samples: bool
    """Whether a sample was missing from any window, also from one that was mended."""


def fit_windows(samples: FloatArray, centres: FloatArray, period: float, matrix: FloatArray | None = None) -> Fitted:
    """Do what `measure_windows` does, and also tell what was missing."""
    kernel, size = _kernel(period), round(period)
    starts = window_starts(centres, period, samples.shape[1])
    sums, energy = _sums(samples, starts, kernel, matrix, mends=False)
    incomplete = np.flatnonzero(~np.isfinite(energy).all(axis=0))
    misses_samples = len(incomplete) > 0
    if misses_samples:
        sums[..., incomplete], energy[:, incomplete] = _sums(samples, starts[incomplete], kernel, matrix, mends=True)
    fit, for_distortion = sums[:, :_KEPT], sums[:, _KEPT:]  # The axes are channel, coefficient and window.

    # The distortion is what the offset and the fundamental leave: |x − B·c|² = |x|² − c·(2·Bᵀx − BᵀB·c).
    left = energy - (fit * for_distortion).sum(axis=1)
    series = HalfCycleSeries(
        centre=starts.astype(float) + (size - 1) / 2,
        period=np.full(len(starts), period),
        phasors=fit[:, 1] + 1j * fit[:, 2],
        mean=fit[:, 0].copy(),
        distortion=np.maximum(left, 0) / size,
    )
    is_measured = np.asarray(np.isfinite(energy).all(axis=0))
    return Fitted(series[is_measured] if misses_samples else series, is_measured, misses_samples)


def _sums(
    samples: FloatArray, starts: IntArray, kernel: _Kernel, matrix: FloatArray | None, mends: bool
) -> tuple[FloatArray, FloatArray]:
    """Return each window's products with `kernel.both`, and its sum of squares.

    They are not finite where a sample is missing, unless `mends` is set and only a few are.
    """
    size = len(kernel.basis)
    cycle_from = sliding_window_view(samples, size, axis=1)
    channels = np.arange(len(samples))[:, None]
    sums = np.empty((len(samples), 2 * _KEPT, len(starts)))
    energy = np.empty((len(samples), len(starts)))
    at_once = max(1, _CHUNK // size)
    with np.errstate(over="ignore", invalid="ignore"):
        for first in range(0, len(starts), at_once):
            part = slice(first, first + at_once)
            windows = cycle_from[channels, starts[part]]  # A copy, whose axes are channel, window and sample.
            if matrix is not None:
                windows = mix(matrix, windows)
            if mends:
                _fill_missing(windows, kernel.basis)
            energy[:, part] = np.vecdot(windows, windows)
            sums[..., part] = (windows @ kernel.both).swapaxes(1, 2)
    return sums, energy


def measure_again(samples: FloatArray, windows: HalfCycleSeries, matrix: FloatArray | None = None) -> HalfCycleSeries:
    """Measure the same windows, each at its own frequency, on other channels."""
    periods = np.unique(windows.period).tolist()
    parts = [measure_windows(samples, windows.centre[windows.period == each], each, matrix) for each in periods]
    return parts[0] if len(parts) == 1 else HalfCycleSeries.merge(parts)


def _fill_missing(windows: FloatArray, basis: FloatArray) -> None:
    """Replace a few missing samples by the sinusoid through the others, and blank a window that misses too many."""
    present = np.isfinite(windows)
    missing = 1 - present.mean(axis=-1)
    windows[missing > MAX_MISSING] = np.nan
    mendable = (missing > 0) & (missing <= MAX_MISSING)
    known = present[mendable]
    rows = np.where(known, windows[mendable], 0)
    gram = (known @ (basis[:, :, None] * basis[:, None]).reshape(-1, _KEPT**2)).reshape(-1, _KEPT, _KEPT)
    fit = np.linalg.solve(gram, (rows @ basis)[..., None])[..., 0]
    windows[mendable] = np.where(known, rows, fit @ basis.T)


def frequency_offsets(
    windows: HalfCycleSeries, period: float | FloatArray, within: slice = slice(None)
) -> tuple[FloatArray, FloatArray]:
    """Return the frequency from each window to the next, as a share above that of `period`, and its likely error.

    The error is the change that a common rotation does not explain, as a share of the voltage. `within` picks steps.
    """
    steps = windows.steps
    samples = steps.samples[within]
    extra_turn = steps.turn[within] - samples / period
    slip = np.where(steps.has_turn[within], extra_turn - np.rint(extra_turn), 0)
    return slip * period / np.maximum(samples, 1), steps.error[within]
