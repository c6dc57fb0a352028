"""The exact laws of the semi-axes |Vp| + |Vn| and ||Vp| − |Vn||, as convolutions of two Rice laws."""

import math
from functools import cached_property

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.noise.law import Quantity, gauss_legendre
from spacevec_core.noise.rice import REACH, rice_moments, rice_pdf
from spacevec_core.noise.tabulated import TabulatedLaw

_SPAN = math.sqrt(2) * REACH
_PANELS = 20
_HALF_WIDTH = 5.5  # The integrand is close to exp(−e²), so this covers it to 10⁻¹³.


def _convolve(t: FloatArray, x0: float, y0: float, sign: int) -> FloatArray:
    """Return the density of e_x + sign·e_y, where e_x and e_y are the errors of the two sizes."""
    low = np.full(t.shape, -y0) if sign > 0 else np.maximum(-y0, -x0 - t)
    high = x0 + t if sign > 0 else np.full(t.shape, np.inf)
    peak = np.clip(sign * t / 2, low, high)
    low, high = np.maximum(low, peak - _HALF_WIDTH), np.minimum(high, peak + _HALF_WIDTH)
    nodes, weights = gauss_legendre(32)
    e_y = low[:, None] + (high - low)[:, None] * nodes
    return (high - low) * ((rice_pdf(e_y, y0) * rice_pdf(t[:, None] - sign * e_y, x0)) @ weights)


class _Axis(TabulatedLaw):
    def __init__(self, x0: float, y0: float, sigma: float, sign: int) -> None:
        self._x0, self._y0, self._sign = max(x0, y0), min(x0, y0), sign
        self._length = self._x0 + sign * self._y0
        super().__init__(sigma * self._length, sigma, -min(self._length, _SPAN), _SPAN, _PANELS)

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    @property
    def _folds(self) -> bool:
        """Whether noise can make the smaller phasor the larger."""
        return self._sign < 0 and self._length < _SPAN

    def _standard_pdf(self, t: FloatArray) -> FloatArray:
        density = _convolve(t, self._x0, self._y0, self._sign)
        return density + _convolve(-t - 2 * self._length, self._x0, self._y0, -1) if self._folds else density

    @cached_property
    def _moments(self) -> tuple[float, float]:
        if self._folds:
            return super()._moments
        (mean_x, var_x), (mean_y, var_y) = rice_moments(self._x0), rice_moments(self._y0)
        return self._scale * (mean_x + self._sign * mean_y), self._scale**2 * (var_x + var_y)


class SemiMajor(_Axis):
    """|Vp| + |Vn| in the unit of `sigma`, for sizes x0 and y0 given in multiples of it."""

    quantity = Quantity("Semi-major axis, in the phasors' unit")

    def __init__(self, x0: float, y0: float, sigma: float) -> None:
        super().__init__(x0, y0, sigma, 1)


class SemiMinor(_Axis):
    """||Vp| − |Vn|| in the unit of `sigma`, for sizes x0 and y0 given in multiples of it."""

    quantity = Quantity("Semi-minor axis, in the phasors' unit")

    def __init__(self, x0: float, y0: float, sigma: float) -> None:
        super().__init__(x0, y0, sigma, -1)
