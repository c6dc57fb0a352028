"""The interface that all probability laws share, modelled on a frozen `scipy.stats` distribution."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache, cached_property
from typing import TYPE_CHECKING, ClassVar, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from spacevec_core.arrays import FloatArray
from spacevec_core.display import brief
from spacevec_core.figures.plots import Plot, as_plot

if TYPE_CHECKING:
    from spacevec_core.noise.histogram import Histogram

Z95 = 1.959964
"""Standard deviations to either side that hold 95% of a normal law."""
_TINY = 1e-300
_GRID = 129
_MAX_STEPS = 100


@cache
def gauss_legendre(count: int) -> tuple[FloatArray, FloatArray]:
    """Return quadrature nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


class _Elementwise:
    """Gives a method on flat arrays the calling convention of a ufunc: a number for a number, an array for an array."""

    def __init__(self, function: Callable[[FloatArray], FloatArray]) -> None:
        self._function = function

    @overload
    def __call__(self, x: float) -> float: ...
    @overload
    def __call__(self, x: ArrayLike) -> FloatArray: ...
    def __call__(self, x: ArrayLike) -> float | FloatArray:
        values = np.asarray(x, dtype=float)
        result = np.full(values.shape, np.nan)
        known = ~np.isnan(values)
        result[known] = self._function(values[known])
        return result[()]


class Quantity(NamedTuple):
    """How a plot labels the values of a law."""

    name: str
    unit: str = ""
    scale: float = 1.0
    """Multiplies a value to give that unit."""


class Law(ABC):
    """A continuous law. `pdf`, `cdf`, `sf`, `ppf` and `isf` take a number or an array of any shape."""

    quantity: ClassVar[Quantity] = Quantity("Value")

    @abstractmethod
    def support(self) -> tuple[float, float]:
        """Return the least and greatest possible values."""

    @abstractmethod
    def _bulk(self) -> tuple[float, float]:
        """Return a finite interval that holds all but about 10⁻¹⁶ of the probability, and is not much wider."""

    @abstractmethod
    def _pdf(self, x: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _cdf(self, x: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _sf(self, x: FloatArray) -> FloatArray: ...

    @property
    def pdf(self) -> _Elementwise:
        """The density."""
        return _Elementwise(self._density)

    @property
    def cdf(self) -> _Elementwise:
        """P(X ≤ x)."""
        return _Elementwise(lambda x: self._probability(self._cdf, x, 0.0))

    @property
    def sf(self) -> _Elementwise:
        """P(X > x), which stays accurate where 1 − cdf would round to zero."""
        return _Elementwise(lambda x: self._probability(self._sf, x, 1.0))

    @property
    def ppf(self) -> _Elementwise:
        """The inverse of `cdf`; NaN outside [0, 1]."""
        return _Elementwise(lambda q: self._quantile(q, 1 - q))

    @property
    def isf(self) -> _Elementwise:
        """The inverse of `sf`; NaN outside [0, 1]."""
        return _Elementwise(lambda q: self._quantile(1 - q, q))

    def mean(self) -> float:
        return self._moments[0]

    def var(self) -> float:
        return self._moments[1]

    def std(self) -> float:
        return float(np.sqrt(self.var()))

    def interval(self, confidence: float) -> tuple[float, float]:
        """Return the central interval that holds the share `confidence` of the probability."""
        low, high = self.ppf([(1 - confidence) / 2, (1 + confidence) / 2])
        return float(low), float(high)

    def plot(self, draws: "ArrayLike | Histogram | None" = None, *, cumulative: bool = False) -> Plot:
        """Return a Plotly figure of the density.

        Parameters
        ----------
        draws : array_like or Histogram, optional
            Monte Carlo values of the same quantity to show behind the curve, such as `simulate(ellipse).shape_index`.
        cumulative : bool, default False
            Whether to show the CDF instead.
        """
        from spacevec_core.noise.figures import of_law

        return as_plot(of_law(self, draws, cumulative))

    def __repr__(self) -> str:
        return brief(self, mean=self.mean(), std=self.std())

    @cached_property
    def _moments(self) -> tuple[float, float]:
        low, high = self._bulk()
        nodes, weights = gauss_legendre(96)
        offsets = (high - low) * nodes
        mass = weights * self._pdf(low + offsets)
        mean = np.average(offsets, weights=mass)
        return float(low + mean), float(np.average((offsets - mean) ** 2, weights=mass))

    def _density(self, x: FloatArray) -> FloatArray:
        low, high = self.support()
        inside = (x >= low) & (x <= high) & np.isfinite(x)
        result = np.zeros(x.shape)
        result[inside] = self._pdf(x[inside])
        return result

    def _probability(self, tail: Callable[[FloatArray], FloatArray], x: FloatArray, below: float) -> FloatArray:
        low, high = self.support()
        inside = (x > low) & (x < high)
        result = np.where(x >= high, 1 - below, below)
        result[inside] = np.clip(tail(x[inside]), 0, 1)
        return result

    def _quantile(self, lower: FloatArray, upper: FloatArray) -> FloatArray:
        """Solve in whichever tail is smaller, where the probability is known to full precision."""
        low, high = self.support()
        result = np.select([lower == 0, upper == 0], [low, high], np.nan)
        for sign, tail, chosen in ((1, lower, lower <= upper), (-1, upper, lower > upper)):
            wanted = chosen & (tail > 0)
            if wanted.any():
                result[wanted] = self._invert(sign, tail[wanted])
        return result

    def _invert(self, sign: int, tail: FloatArray) -> FloatArray:
        """Newton's method on the probit of the lower (+1) or upper (−1) tail, kept inside a shrinking bracket."""
        function = self.cdf if sign > 0 else self.sf
        low, high = self._bulk()
        ends = np.clip(self.support(), 3 * low - 2 * high, 3 * high - 2 * low)
        grid = np.concatenate([ends[:1], np.linspace(low, high, _GRID), ends[1:]])[::sign]
        levels, target = np.maximum.accumulate(_probit(function(grid))), _probit(tail)
        cell = np.clip(np.searchsorted(levels, target), 1, grid.size - 1)
        short, long = grid[cell - 1], grid[cell]
        x = np.asarray(np.interp(target, levels, grid))
        active = np.arange(x.size)
        for _ in range(_MAX_STEPS):
            here = x[active]
            level = _probit(function(here))
            miss = level - target[active]
            short[active] = np.where(miss < 0, here, short[active])
            long[active] = np.where(miss < 0, long[active], here)
            slope = np.maximum(self.pdf(here), _TINY) * np.sqrt(2 * np.pi)
            newton = here - sign * miss * np.exp(-(level**2) / 2) / slope
            bracketed = (sign * newton >= sign * short[active]) & (sign * newton <= sign * long[active])
            x[active] = np.where(bracketed, newton, (short[active] + long[active]) / 2)
            # Newton's error squares, so a step from a miss of 10⁻⁶ lands within rounding.
            active = active[~(bracketed & (np.abs(miss) < 1e-6)) & (x[active] != here)]
            if not active.size:
                break
        return x


def _probit(probability: FloatArray) -> FloatArray:
    return np.asarray(special.ndtri(np.clip(probability, _TINY, 1 - 1e-16)))
