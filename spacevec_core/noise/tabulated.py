"""Laws whose density is an integral: evaluated once on a few hundred nodes, then read from piecewise polynomials."""

from abc import abstractmethod
from functools import cached_property

import numpy as np
from numpy.polynomial import polynomial

from spacevec_core.arrays import FloatArray, IntArray
from spacevec_core.noise.law import Law, gauss_legendre

_ORDER = 12
_NODES, _WEIGHTS = gauss_legendre(_ORDER)
# From a panel's values to a polynomial on [−1, 1], and from that to its integrals from either end.
_FIT = np.linalg.inv(polynomial.polyvander(2 * _NODES - 1, _ORDER - 1))
_FROM_LEFT, _FROM_RIGHT = (polynomial.polyint(np.eye(_ORDER), lbnd=end) for end in (-1, 1))


class _Table:
    """A density on equal panels. Each tail is summed from its own end, so both keep their relative accuracy."""

    def __init__(self, low: float, width: float, density: FloatArray) -> None:
        self._low, self._width = low, width
        density = density / (width * (density @ _WEIGHTS).sum())
        self.mass = width * density * _WEIGHTS
        self._series = _FIT @ density.T

    @cached_property
    def _rising(self) -> FloatArray:
        series = self._width / 2 * _FROM_LEFT @ self._series
        series[0, 1:] += self.mass.sum(axis=1).cumsum()[:-1]
        return np.asarray(series)

    @cached_property
    def _falling(self) -> FloatArray:
        series = -self._width / 2 * _FROM_RIGHT @ self._series
        series[0, :-1] += self.mass.sum(axis=1)[::-1].cumsum()[::-1][1:]
        return np.asarray(series)

    def pdf(self, t: FloatArray) -> FloatArray:
        return self._read(self._series, t, 0, 0)

    def cdf(self, t: FloatArray) -> FloatArray:
        return self._read(self._rising, t, 0, 1)

    def sf(self, t: FloatArray) -> FloatArray:
        return self._read(self._falling, t, 1, 0)

    def _read(self, series: FloatArray, t: FloatArray, before: float, after: float) -> FloatArray:
        count = series.shape[1]
        position = (t - self._low) / self._width
        inside = np.clip(position, 0, count)
        panel: IntArray = np.minimum(inside.astype(np.int64), count - 1)
        values = np.maximum(polynomial.polyval(2 * (inside - panel) - 1, series[:, panel], tensor=False), 0)
        return np.select([position < -1e-6, position > count + 1e-6], [before, after], values)


class TabulatedLaw(Law):
    """The law of `loc + scale·t`, where t has the density `_standard_pdf` on [low, high].

    Working in t, the distance from the noise-free value, keeps full precision at any signal-to-noise ratio.
    """

    def __init__(self, loc: float, scale: float, low: float, high: float, panels: int) -> None:
        self._loc, self._scale, self._low, self._high = loc, scale, low, high
        self._width = (high - low) / panels
        self._panels = panels

    @cached_property
    def _nodes(self) -> FloatArray:
        return self._low + self._width * (np.arange(self._panels)[:, None] + _NODES)

    @abstractmethod
    def _standard_pdf(self, t: FloatArray) -> FloatArray:
        """Return the density at a flat, ascending array of nodes that lie symmetrically in [low, high]."""

    @cached_property
    def _table(self) -> _Table:
        return _Table(self._low, self._width, self._standard_pdf(self._nodes.ravel()).reshape(self._nodes.shape))

    def _bulk(self) -> tuple[float, float]:
        return self._loc + self._scale * self._low, self._loc + self._scale * self._high

    def _pdf(self, x: FloatArray) -> FloatArray:
        return self._table.pdf((x - self._loc) / self._scale) / self._scale

    def _cdf(self, x: FloatArray) -> FloatArray:
        return self._table.cdf((x - self._loc) / self._scale)

    def _sf(self, x: FloatArray) -> FloatArray:
        return self._table.sf((x - self._loc) / self._scale)

    @cached_property
    def _moments(self) -> tuple[float, float]:
        mean = float((self._table.mass * self._nodes).sum())
        variance = float((self._table.mass * (self._nodes - mean) ** 2).sum())
        return self._loc + self._scale * mean, self._scale**2 * variance
