"""The half-cycle RMS of IEC 61000-4-30, with phasors: one-cycle windows, renewed every half cycle.

A window is a whole number of samples and a cycle seldom is, so the DFT becomes a least-squares fit of the offset, the
fundamental and its harmonics. The two are the same when they can be. One kernel serves every window.
"""

import math
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray, IntArray

MIN_PERIOD = 3.5
"""Samples a cycle. Four samples are the fewest that fix an offset and a phasor with one to spare."""
MAX_MISSING = 0.2
"""The share of a window's samples that may be missing before it is left out."""
LIVE = 0.2
"""Of the record's largest phasor. A window with less on every phase is a dead line's, or lies in a bolted fault."""
ADJACENT = 0.9
"""Cycles between the centres of two windows. They are half a cycle apart unless a gap has left one out."""
_FITTED_ORDERS = 13
"""Harmonics that are fitted beside the fundamental. Higher ones are small on a supply, and leak little."""
_CLEAN = 0.2
"""Distortion over the fundamental, in mean squares, beyond which a window holds a spike or a transient."""
_USUAL_HIGH = 0.9
"""The quantile that stands for the largest phasor where every window is distorted."""
_FITTED = 3
"""Coefficients kept of each fit: the offset, and the two parts of the fundamental."""
_LONG_WINDOW = 1000
"""Samples. Beyond this, rounding the window leaks too little of a harmonic to be worth fitting."""
_SMALL_OFFSET = 1e-4
"""A share of the frequency over which leakage is linear."""
_CHUNK = 24_000
"""Samples of each channel in hand at once, few enough to stay in the processor's cache."""
_UNMIXED, _UNIT = np.eye(3).tolist(), np.eye(1 + 2 * _FITTED_ORDERS)


class Steps(NamedTuple):
    """From each window to the next."""

    samples: FloatArray
    turn: FloatArray
    """The common rotation of the phasors, in cycles and within half a cycle of zero."""
    has_turn: BoolArray
    """False where either window is nil."""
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
            # Plain indexing would lay the phases side by side in memory, where a maximum over them is 50 times slower.
            places = index.nonzero()[0] if index.dtype == bool else index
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
        old, new, shared = self.level[:-1], self.level[1:], np.abs(product)
        change, size = np.sqrt(np.maximum(old**2 + new**2 - 2 * shared, 0)), old + new
        error = np.divide(2 * change, size, out=np.ones(len(size)), where=size > 0)
        turn = np.arctan2(product.imag, product.real) / (2 * np.pi)
        return Steps(self.centre[1:] - self.centre[:-1], turn, shared > 0, error)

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
    waves = np.empty((orders, size), complex)
    waves[:] = np.exp(-2j * np.pi / period * np.arange((1 - size) / 2, size / 2))
    # Each pass doubles the orders that are known.
    known = 1
    while known < orders:
        np.multiply(waves[: min(known, orders - known)], waves[known - 1], out=waves[known : 2 * known])
        known *= 2
    rows = np.empty((1 + 2 * orders, size))
    rows[0], rows[1::2], rows[2::2] = 1, math.sqrt(2) * waves.real, math.sqrt(2) * waves.imag
    return rows.T


def fit_weights(basis: FloatArray, wanted: slice | list[int]) -> FloatArray:
    """Return the weights on the samples that give some coefficients of a least-squares fit, one a column."""
    return basis @ np.linalg.solve(basis.T @ basis, _UNIT[: basis.shape[1], wanted])


class _Kernel(NamedTuple):
    basis: FloatArray
    """Of the offset and the fundamental."""
    weights: FloatArray
    """Those that give their three coefficients."""
    both: FloatArray
    """The weights and then the basis, one a row."""
    gram: FloatArray


@lru_cache(maxsize=16)
def _kernel(period: float) -> _Kernel:
    size = round(period)
    basis = harmonic_basis(size, period, 1 if size > _LONG_WINDOW else min(_FITTED_ORDERS, max(size // 2 - 1, 1)))
    both = np.concatenate([fit_weights(basis, slice(_FITTED)).T, basis.T[:_FITTED]])
    return _Kernel(both[_FITTED:].T, both[:_FITTED].T, both, both[_FITTED:] @ basis[:, :_FITTED])


def leakage_slope(period: float) -> float:
    """Return how much of a phasor's conjugate leaks into it, for each share by which the frequency is off."""
    weights = _kernel(period).weights
    off_frequency = harmonic_basis(len(weights), period / (1 + _SMALL_OFFSET), 1)
    real, imaginary = np.diagonal(off_frequency.T @ weights)[1:]
    return float((real - imaginary) / 2 / _SMALL_OFFSET)


def block_gain(width: int, period: float) -> float:
    """Return the factor on the fundamental of averaging so many samples."""
    return math.sin(math.pi * width / period) / (width * math.sin(math.pi / period))


def window_centres(first: float, stop: float, period: float) -> FloatArray:
    """Return the centres of windows half a cycle apart that lie from sample `first` to just before `stop`."""
    size = round(period)
    count = int((stop - first - size + 0.5) // (period / 2)) + 1
    return np.asarray(first + (size - 1) / 2 + np.arange(max(count, 0)) * period / 2)


def window_starts(centres: FloatArray, period: float, length: int) -> IntArray:
    """Return the first sample of the window nearest to each centre that lies within the record."""
    size = round(period)
    return np.minimum(np.maximum(np.rint(centres - (size - 1) / 2), 0), length - size).astype(np.int64)


def mix(matrix: FloatArray, samples: FloatArray) -> FloatArray:
    """Return `matrix @ samples`, in which a channel that is not used cannot spread its NaN. It may be no copy."""
    columns = matrix.T.tolist()
    if columns == _UNMIXED:
        return samples
    used = list(map(any, columns))
    if not all(used):
        matrix, samples = matrix[:, used], samples[used]
    with np.errstate(invalid="ignore"):
        return matrix @ samples if samples.ndim == 2 else np.tensordot(matrix, samples, axes=1)


def measure_windows(
    samples: FloatArray, centres: FloatArray, period: float, matrix: FloatArray | None = None
) -> HalfCycleSeries:
    """Measure the cycle around each centre, after mixing the channels by `matrix`. Windows in gaps are left out."""
    kernel, size = _kernel(period), round(period)
    starts = window_starts(centres, period, samples.shape[1])
    view, channels = _sliding(samples, size), np.arange(len(samples))[:, None]
    sums, energy = np.empty((len(samples), 2 * _FITTED, len(starts))), np.empty((len(samples), len(starts)))
    step, is_whole = max(1, _CHUNK // size), True
    for first in range(0, len(starts), step):
        part = slice(first, first + step)
        windows = view[channels, starts[part]]
        if matrix is not None:
            windows = mix(matrix, windows)
        if not math.isfinite(_energy(windows, energy[:, part])):
            _fill_missing(windows, kernel.basis)
            is_whole &= math.isfinite(_energy(windows, energy[:, part]))
        sums[..., part] = (windows @ kernel.both.T).transpose(0, 2, 1)
    fit, projection = sums[:, :_FITTED], sums[:, _FITTED:]
    left = energy + ((kernel.gram @ fit - 2 * projection) * fit).sum(axis=1)
    phasors, middles = fit[:, 1] + 1j * fit[:, 2], np.add(starts, (size - 1) / 2)
    series = HalfCycleSeries(
        middles, np.full(len(starts), period), phasors, fit[:, 0].copy(), np.maximum(left, 0) / size
    )
    return series if is_whole else series[np.flatnonzero(np.isfinite(energy).all(axis=0))]


def _sliding(samples: FloatArray, size: int) -> FloatArray:
    """Return a view of the `size` samples from each one on."""
    if size > samples.shape[1]:
        raise ValueError("The window is longer than the record.")
    shape = len(samples), samples.shape[1] - size + 1, size
    return as_strided(samples, shape, (*samples.strides, samples.strides[1]), writeable=False)


def _energy(windows: FloatArray, out: FloatArray) -> float:
    """Write each window's sum of squares, and return the largest, which is not finite if a sample is missing."""
    with np.errstate(over="ignore", invalid="ignore"):
        return float(np.vecdot(windows, windows, out=out).max())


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
    gram = (known @ (basis[:, :, None] * basis[:, None]).reshape(-1, _FITTED**2)).reshape(-1, _FITTED, _FITTED)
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
    slip = steps.turn[within] - samples / period
    return (slip - np.rint(slip)) * steps.has_turn[within] * period / np.maximum(samples, 1), steps.error[within]
