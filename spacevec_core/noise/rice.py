"""The size and angle of a phasor in Gaussian noise, at any signal-to-noise ratio.

The functions take sizes in units of σ, the deviation of the real part and of the imaginary part alike.
"""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from spacevec_core import checks
from spacevec_core.arrays import FloatArray
from spacevec_core.noise.law import Law, Quantity

REACH = 9.5
"""Noise moves a phasor further than this many σ with a probability below 10⁻¹⁹."""
UNDERFLOW = 39.0
"""A Gaussian tail this far out is below the smallest double."""

_LARGE = 12.0  # From this radius on, the quadrature's outermost node lies well inside the circle.
_NODES, _WEIGHTS = (half[10:] for half in np.polynomial.hermite_e.hermegauss(20))


def rice_pdf(offset: ArrayLike, size: ArrayLike) -> FloatArray:
    """Return the density of the noisy size at `size + offset`: Bellan (2020), eq. (26)."""
    t, a = np.asarray(offset, dtype=float), np.asarray(size, dtype=float)
    radius = np.maximum(a + t, 0)
    return np.asarray(radius * np.exp(-(t**2) / 2) * special.i0e(a * radius))


def rice_cdf(radius: ArrayLike, size: ArrayLike) -> FloatArray:
    """Return the probability that the noisy size is below `radius`, which is 1 − Q₁(size, radius).

    The usual series takes time in proportion to the size. For a large circle it is quicker, and as accurate, to
    integrate across the noise component at right angles to the phasor.
    """
    b, a = np.broadcast_arrays(np.asarray(radius, dtype=float), np.asarray(size, dtype=float))
    result = np.zeros(b.shape)
    reached = a - b < UNDERFLOW
    small, large = reached & (b < _LARGE), reached & (b >= _LARGE)
    result[small] = special.chndtr(b[small] ** 2, 2, a[small] ** 2)
    if large.any():
        b, a = b[large, None], a[large, None]
        # Far below the size, the integrand is narrower than the noise by this factor.
        squeeze = np.sqrt(b / np.maximum(a, b))
        across = squeeze * _NODES
        along = b - a - across**2 / (b + np.sqrt(b**2 - across**2))
        weighted = squeeze * np.exp((_NODES**2 - across**2) / 2) * special.ndtr(along)
        result[large] = weighted @ _WEIGHTS / _WEIGHTS.sum()
    return result


def bessel_term(a: ArrayLike, b: ArrayLike) -> FloatArray:
    """Return exp(−(a² + b²)/2)·I₀(ab) without overflow."""
    return np.asarray(np.exp(-(np.subtract(a, b) ** 2) / 2) * special.i0e(np.multiply(a, b)))


def marcum_q(a: ArrayLike, b: ArrayLike) -> FloatArray:
    """Return Q₁(a, b) as a sum of positive terms, so that its far tail keeps its relative accuracy."""
    return np.asarray(np.minimum(rice_cdf(a, b) + bessel_term(a, b), 1))


def rice_moments(size: float) -> tuple[float, float]:
    """Return the mean and variance of the noisy size: Bellan (2020), eqs. (46) and (47)."""
    half = size**2 / 2
    mean = float(math.sqrt(math.pi / 2) * ((1 + half) * special.i0e(half / 2) + half * special.i1e(half / 2)))
    # The exact variance is a difference of near-equal squares, so a large size takes a series instead. Where the two
    # formulas meet, both are right to 10⁻⁹.
    variance = 2 + size**2 - mean**2 if size < 300 else 1 - 1 / (2 * size**2)
    return mean, variance


def phase_pdf(angle: ArrayLike, size: float) -> FloatArray:
    """Return the density of the angle by which noise turns the phasor."""
    along, across = size * np.cos(angle), size * np.sin(angle)
    peak = along * np.exp(-(across**2) / 2) * special.ndtr(along) / math.sqrt(2 * math.pi)
    return np.asarray(np.maximum(peak + math.exp(-(size**2) / 2) / (2 * math.pi), 0))


def phase_reach(size: float) -> float:
    """Return the largest angle by which noise turns the phasor, but for a probability below 10⁻¹⁹."""
    return math.asin(REACH / size) if size > REACH else math.pi


class Rice(Law):
    """The law of the size of a phasor in Gaussian noise.

    Parameters
    ----------
    amplitude : float
        Its size without noise. [any unit]
    sigma : float
        The deviation of the noise on each part. [the same unit]

    Raises
    ------
    ParameterError
        If `amplitude` is negative, or `sigma` is not above zero.
    """

    quantity = Quantity("Measured size, in the phasor's unit")

    def __init__(self, amplitude: float, sigma: float) -> None:
        self._sigma = checks.positive("sigma", sigma)
        self._size = checks.within("The amplitude", amplitude, 0) / self._sigma

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def _bulk(self) -> tuple[float, float]:
        return self._sigma * max(self._size - REACH, 0), self._sigma * (self._size + REACH)

    def _pdf(self, x: FloatArray) -> FloatArray:
        return rice_pdf(self._radius(x) - self._size, self._size) / self._sigma

    def _cdf(self, x: FloatArray) -> FloatArray:
        return rice_cdf(self._radius(x), self._size)

    def _sf(self, x: FloatArray) -> FloatArray:
        return marcum_q(self._size, self._radius(x))

    def _radius(self, x: FloatArray) -> FloatArray:
        return np.minimum(x / self._sigma, self._size + 2 * UNDERFLOW)

    @cached_property
    def _moments(self) -> tuple[float, float]:
        mean, variance = rice_moments(self._size)
        return self._sigma * mean, self._sigma**2 * variance
