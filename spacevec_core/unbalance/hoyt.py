"""The Hoyt (Nakagami-q) law: the length of a zero-mean Gaussian vector in the plane."""

import math
from functools import cached_property

import numpy as np
from scipy import special

from spacevec_core.arrays import FloatArray
from spacevec_core.noise.law import Law, Quantity
from spacevec_core.noise.rice import REACH, bessel_term, rice_cdf

_FLAT = 1e-7  # Below this ratio of the deviations, the law is half-normal to within rounding.
_FAR = 80.0  # Deviations beyond which every tail has underflowed.
BETA = Quantity("Unbalance β", "%", 100)


class Hoyt(Law):
    """The Hoyt law for the deviations `major` ≥ `minor` along the principal axes. `major` must be above zero."""

    quantity = BETA

    def __init__(self, major: float, minor: float) -> None:
        self._major, self._q = major, minor / major

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def _bulk(self) -> tuple[float, float]:
        return 0.0, REACH * self._major

    def _pdf(self, x: FloatArray) -> FloatArray:
        w, q = np.minimum(x / self._major, _FAR), self._q
        factor = math.sqrt(2 / math.pi) if q < _FLAT else w / q * special.i0e(w**2 * (1 / q**2 - 1) / 4)
        return np.asarray(factor * np.exp(-(w**2) / 2) / self._major)

    def _cdf(self, x: FloatArray) -> FloatArray:
        return 1 - self._sf(x)

    def _sf(self, x: FloatArray) -> FloatArray:
        w = np.minimum(x / self._major, _FAR)
        if self._q < _FLAT:
            return np.asarray(2 * special.ndtr(-w))
        # The CDF is Q₁(a, b) − Q₁(b, a); this is its complement as a sum of positive terms.
        a, b = w * (1 / self._q + 1) / 2, w * (1 / self._q - 1) / 2
        return 2 * rice_cdf(b, a) + bessel_term(a, b)

    @cached_property
    def _moments(self) -> tuple[float, float]:
        mean = math.sqrt(2 / math.pi) * float(special.ellipe(1 - self._q**2))
        return self._major * mean, self._major**2 * (1 + self._q**2 - mean**2)


class Zero(Law):
    """The limit as both deviations vanish: always 0. It has no density."""

    def support(self) -> tuple[float, float]:
        return 0.0, 0.0

    _bulk = support

    def _pdf(self, x: FloatArray) -> FloatArray:
        return np.zeros(x.shape)

    _cdf = _sf = _pdf  # Asked only for points strictly inside the support, of which there are none.

    def _invert(self, sign: int, tail: FloatArray) -> FloatArray:
        return np.zeros(tail.shape)

    @cached_property
    def _moments(self) -> tuple[float, float]:
        return 0.0, 0.0
