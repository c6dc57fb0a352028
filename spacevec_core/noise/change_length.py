"""The length of the whitened change of the three sequences in white noise: the chi law with five degrees of freedom."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from spacevec_core import checks
from spacevec_core.arrays import FloatArray
from spacevec_core.noise.law import Law, Quantity
from spacevec_core.noise.rice import REACH

DIMENSIONS = 5
_SMALL = 1e-6
"""Below this product of length and size, the Bessel function is replaced by the first term of its series."""
_LARGE = 100.0
"""Above this product, the Bessel function's closed form loses no digits."""


def _bessel_term(length: FloatArray, size: FloatArray, order: float) -> FloatArray:
    """Return (x/a)^ν·exp(−(x² + a²)/2)·I_ν(ax) for the length x and the size a. The order ν is 1/2 or 3/2."""
    product = length * size
    middle, large = np.clip(product, _SMALL, _LARGE), np.maximum(product, _LARGE)
    by_closed_form = (1 - (order - 0.5) / large) / (math.sqrt(2 * math.pi) * large ** (order + 0.5))
    by_series = np.exp(-product) / (2**order * math.gamma(order + 1))
    scaled = np.select(
        [product < _SMALL, product > _LARGE], [by_series, by_closed_form], special.ive(order, middle) / middle**order
    )
    return np.asarray(length ** (2 * order) * np.exp(-((length - size) ** 2) / 2) * scaled)


def probability_above(length: ArrayLike, size: ArrayLike) -> FloatArray:
    """Return the probability that noise makes a change of this size longer than `length`: Marcum's Q of order 5/2.

    It is that of order 1/2, which is two normal tails, and a Bessel term for each further order.
    """
    x, a = np.broadcast_arrays(np.asarray(length, dtype=float), np.asarray(size, dtype=float))
    tails = special.ndtr(a - x) + special.ndtr(-a - x)
    return np.asarray(np.minimum(tails + _bessel_term(x, a, 0.5) + _bessel_term(x, a, 1.5), 1))


def exceeded_by_noise(probability: float) -> float:
    """Return the length that noise alone exceeds with this probability. Its square is chi-squared."""
    return math.sqrt(special.chdtri(DIMENSIONS, probability))


class ChangeLength(Law):
    """The law of the length of five independent normal numbers of unit variance.

    Parameters
    ----------
    size : float, default 0
        The length of their means: the change without noise, in standard deviations.

    Raises
    ------
    ParameterError
        If `size` is negative.
    """

    quantity = Quantity("Length of the change, in standard deviations")

    def __init__(self, size: float = 0.0) -> None:
        self._size = checks.within("The size of the change", size, 0)

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def _bulk(self) -> tuple[float, float]:
        return max(self._size - REACH, 0), math.hypot(self._size, math.sqrt(DIMENSIONS)) + REACH

    def _pdf(self, x: FloatArray) -> FloatArray:
        return x * _bessel_term(x, np.asarray(self._size), DIMENSIONS / 2 - 1)

    def _cdf(self, x: FloatArray) -> FloatArray:
        return 1 - self._sf(x)

    def _sf(self, x: FloatArray) -> FloatArray:
        return probability_above(x, self._size)
