"""The exact law of the shape index. Sizes are in units of the noise: x0 = |Vp|/σ and y0 = |Vn|/σ.

Bellan (2020) gives the law of the ratio u = |Vn|/|Vp|. The shape index |1 − u|/(1 + u) takes each value at both u
and 1/u, so the exact law folds the two together; the paper keeps only the first.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from spacevec_core.arrays import FloatArray
from spacevec_core.noise.law import Law, Quantity
from spacevec_core.noise.rice import REACH, UNDERFLOW, bessel_term, rice_cdf
from spacevec_core.transforms.ellipse import unbalance_ratio


def _arguments(u: FloatArray, x0: ArrayLike, y0: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """A and B of eq. (43)."""
    norm = np.sqrt(1 + u**2)
    return np.multiply(x0, u) / norm, np.divide(y0, norm)


def ratio_pdf(u: FloatArray, x0: float, y0: float) -> FloatArray:
    """Return the density of |Vn|/|Vp|: eq. (41), with the exponents combined."""
    a, b = _arguments(u, x0, y0)
    bracket = (1 + (x0**2 + (y0 * u) ** 2) / (2 * (1 + u**2))) * special.i0e(a * b) + a * b * special.i1e(a * b)
    return np.asarray(2 * u / (1 + u**2) ** 2 * np.exp(-((a - b) ** 2) / 2) * bracket)


def ratio_sf(u: FloatArray, x0: ArrayLike, y0: ArrayLike) -> FloatArray:
    """Return P(|Vn|/|Vp| > u): one minus eq. (42), arranged as a sum of positive terms."""
    a, b = _arguments(u, x0, y0)
    return rice_cdf(b, a) + bessel_term(a, b) / (1 + u**2)


def ratio_cdf(u: FloatArray, x0: ArrayLike, y0: ArrayLike) -> FloatArray:
    """Return P(|Vn|/|Vp| < u): eq. (42), arranged as a sum of positive terms."""
    a, b = _arguments(u, x0, y0)
    return rice_cdf(a, b) + bessel_term(a, b) * u**2 / (1 + u**2)


def probability_below(index: ArrayLike, x0: ArrayLike, y0: ArrayLike) -> FloatArray:
    """Return P(SI < index) for an index in [0, 1]. The three arguments broadcast."""
    u, larger, smaller = unbalance_ratio(index), np.maximum(x0, y0), np.minimum(x0, y0)
    return np.asarray(np.clip(ratio_sf(u, larger, smaller) - ratio_cdf(u, smaller, larger), 0, 1))


def one_probability_below(index: float, x0: float, y0: float) -> float:
    """Return `probability_below` for one case. It is quick in the usual case that the answer is exactly 0 or 1."""
    if index in (0, 1):
        return float(index)
    u = (1 - index) / (1 + index)
    beyond = (min(x0, y0) - u * max(x0, y0)) / math.hypot(1, u)
    if beyond > REACH or beyond < -UNDERFLOW:
        return 1.0 if beyond > 0 else 0.0
    return float(probability_below(index, x0, y0))


def probability_above(index: ArrayLike, x0: ArrayLike, y0: ArrayLike) -> FloatArray:
    """Return P(SI > index), accurate where it is tiny."""
    u = unbalance_ratio(index)
    return np.asarray(np.clip(ratio_cdf(u, x0, y0) + ratio_cdf(u, y0, x0), 0, 1))


class ShapeIndex(Law):
    """Minor over major axis, with both phasors noisy."""

    quantity = Quantity("Shape index")

    def __init__(self, x0: float, y0: float) -> None:
        self._x0, self._y0 = max(x0, y0), min(x0, y0)

    def support(self) -> tuple[float, float]:
        return 0.0, 1.0

    def _bulk(self) -> tuple[float, float]:
        # SI = |tan(π/4 − θ)|, where θ is the direction of the point (|Vp|, |Vn|).
        centre = math.pi / 4 - math.atan2(self._y0, self._x0)
        reach = math.asin(REACH / max(math.hypot(self._x0, self._y0), REACH))
        return math.tan(max(centre - reach, 0)), math.tan(min(centre + reach, math.pi / 4))

    def _pdf(self, x: FloatArray) -> FloatArray:
        u = unbalance_ratio(x)
        return 2 / (1 + x) ** 2 * (ratio_pdf(u, self._x0, self._y0) + ratio_pdf(u, self._y0, self._x0))

    def _cdf(self, x: FloatArray) -> FloatArray:
        return probability_below(x, self._x0, self._y0)

    def _sf(self, x: FloatArray) -> FloatArray:
        return probability_above(x, self._x0, self._y0)
