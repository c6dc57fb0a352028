"""The half-cycle RMS of IEC 61000-4-30, with phasors: one-cycle windows, renewed every half cycle.

A window is a whole number of samples and a cycle seldom is, so the DFT becomes a least-squares fit of the offset, the
fundamental and its harmonics. The two are the same when they can be. One kernel serves every window.
"""

from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from spacevec_core.arrays import ComplexArray, FloatArray, IntArray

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
_CHUNK = 30_000
"""Samples of each channel in hand at once, few enough to stay in the processor's cache."""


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
        return type(self)(*(getattr(self, f.name)[..., index] for f in fields(self)))

    @classmethod
    def merge(cls, parts: list[Self]) -> Self:
        """Return the windows of all the parts in order of time."""
        whole = cls(*(np.concatenate([getattr(part, f.name) for part in parts], axis=-1) for f in fields(cls)))
        return whole[np.argsort(whole.centre, kind="stable")]

    def rms(self, offsets: FloatArray) -> FloatArray:
        """Return the true RMS about each channel's standing offset."""
        return np.asarray(np.sqrt(np.abs(self.phasors) ** 2 + self.distortion + (self.mean - offsets[:, None]) ** 2))

    def highest(self) -> float:
        """Return the largest phasor, leaving out those of a spike or a transient if there are any others."""
        size = np.abs(self.phasors).max(axis=0)
        clean = self.distortion.max(axis=0) < _CLEAN * size**2
        return float(size[clean].max() if clean.any() else np.quantile(size, _USUAL_HIGH, method="higher"))

    def demodulated(self, period: float) -> ComplexArray:
        """Return the phasors in a frame that turns once in `period` samples."""
        return np.asarray(self.phasors * np.exp(-2j * np.pi * self.centre / period))


def harmonic_basis(size: int, period: float, orders: int) -> FloatArray:
    """Return the columns 1, √2·cos θ, −√2·sin θ, √2·cos 2θ, ..., with θ = 0 in the middle of `size` samples."""
    turn = np.exp(-2j * np.pi * (np.arange(size) - (size - 1) / 2) / period)
    waves = np.sqrt(2) * np.cumprod(np.repeat(turn[:, None], orders, axis=1), axis=1)
    return np.column_stack([np.ones(size), waves.view(float)])


@lru_cache(maxsize=16)
def _kernel(period: float) -> tuple[FloatArray, FloatArray]:
    """Return the offset's and the fundamental's basis, and the weights that give their three coefficients."""
    size = round(period)
    basis = harmonic_basis(size, period, 1 if size > _LONG_WINDOW else min(_FITTED_ORDERS, max(size // 2 - 1, 1)))
    return basis[:, :_FITTED].copy(), np.array(np.linalg.solve(basis.T @ basis, basis.T)[:_FITTED].T, dtype=float)


def leakage_slope(period: float) -> float:
    """Return how much of a phasor's conjugate leaks into it, for each share by which the frequency is off."""
    _, weights = _kernel(period)
    off_frequency = harmonic_basis(len(weights), period / (1 + _SMALL_OFFSET), 1)
    real, imaginary = np.diagonal(off_frequency.T @ weights)[1:]
    return float((real - imaginary) / 2 / _SMALL_OFFSET)


def window_centres(first: float, stop: float, period: float) -> FloatArray:
    """Return the centres of windows half a cycle apart that lie from sample `first` to just before `stop`."""
    size = round(period)
    count = int((stop - first - size + 0.5) // (period / 2)) + 1
    return np.asarray(first + (size - 1) / 2 + np.arange(max(count, 0)) * period / 2)


def window_starts(centres: FloatArray, period: float, length: int) -> IntArray:
    """Return the first sample of the window nearest to each centre that lies within the record."""
    size = round(period)
    return np.asarray(np.clip(np.rint(centres - (size - 1) / 2), 0, length - size).astype(np.int64))


def mix(matrix: FloatArray, samples: FloatArray) -> FloatArray:
    """Return `matrix @ samples`, in which a channel that is not used cannot spread its NaN."""
    used = matrix.any(axis=0)
    with np.errstate(invalid="ignore"):
        return np.tensordot(matrix[:, used], samples[used], axes=1)


def measure_windows(
    samples: FloatArray, centres: FloatArray, period: float, matrix: FloatArray | None = None
) -> HalfCycleSeries:
    """Measure the cycle around each centre, after mixing the channels by `matrix`. Windows in gaps are left out."""
    basis, weights = _kernel(period)
    size = len(basis)
    starts = window_starts(centres, period, samples.shape[1])
    view = sliding_window_view(samples, size, axis=1)
    both = np.hstack([weights, basis])
    sums = np.empty((len(samples), len(starts), 2 * _FITTED))
    energy = np.empty(sums.shape[:2])
    step = max(1, _CHUNK // size)
    for first in range(0, len(starts), step):
        part = slice(first, first + step)
        windows = view[:, starts[part]]
        if matrix is not None and not np.array_equal(matrix, np.eye(3)):
            windows = mix(matrix, windows)
        energy[:, part] = np.einsum("pwk,pwk->pw", windows, windows)
        if not np.isfinite(energy[:, part]).all():
            _fill_missing(windows, basis)
            energy[:, part] = np.einsum("pwk,pwk->pw", windows, windows)
        sums[:, part] = windows @ both
    fit, projection = sums[..., :_FITTED], sums[..., _FITTED:]
    left = energy + ((fit @ (basis.T @ basis) - 2 * projection) * fit).sum(axis=-1)
    phasors = fit[..., 1] + 1j * fit[..., 2]
    middles = np.asarray(starts + (size - 1) / 2, dtype=float)
    series = HalfCycleSeries(middles, np.full(len(starts), period), phasors, fit[..., 0], np.maximum(left, 0) / size)
    return series[np.flatnonzero(np.isfinite(energy).all(axis=0))]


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


def frequency_offsets(windows: HalfCycleSeries, period: float) -> tuple[FloatArray, FloatArray]:
    """Return the frequency from each window to the next, as a share above that of `period`, and its likely error.

    The error is the change that a common rotation does not explain, as a share of the voltage.
    """
    phasors = windows.demodulated(period)
    old, new = phasors[:, :-1], phasors[:, 1:]
    turn = np.angle((new * old.conj()).sum(axis=0))
    size = np.linalg.norm(old, axis=0) + np.linalg.norm(new, axis=0)
    change = np.linalg.norm(new - old * np.exp(1j * turn), axis=0)
    error = np.divide(2 * change, size, out=np.ones_like(size), where=size > 0)
    return turn * period / (2 * np.pi * np.maximum(np.diff(windows.centre), 1)), error
