"""The length of a sum of vectors in the plane, each of a fixed direction and a uniformly random size."""

import itertools
import math
from functools import cache, cached_property

import numpy as np

from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.noise.law import Law
from spacevec_core.unbalance.hoyt import BETA

_POINTS = 2**15
"""Sobol points over which the shorter vectors are averaged. So many give the CDF to about 0.001."""
_RADII = 193
"""Lengths at which the CDF is tabulated. It is interpolated linearly between them."""


def error_bound(probability: float) -> float:
    """Return a bound on the numerical error of the CDF where it has this value.

    It is the standard error of as many random points, plus the weight of three. Sobol points do several times better.
    """
    return math.sqrt(probability * (1 - probability) / _POINTS) + 3 / _POINTS


@cache
def _sobol(dimensions: int) -> FloatArray:
    """Return evenly spread points in the cube [−1, 1] of so many dimensions."""
    from scipy.stats import qmc  # Slow to import, and needed nowhere else.

    return np.asarray(2 * qmc.Sobol(dimensions, seed=0).random(_POINTS) - 1)


class UniformSum(Law):
    """The law of |Σ uₖ·reachₖ| for independent uₖ that are uniform on [−1, 1]. At least one reach must not be zero.

    The longest vector is integrated in closed form, and the others numerically.
    """

    quantity = BETA

    def __init__(self, reaches: ComplexArray) -> None:
        longest, *others = sorted(reaches[reaches != 0].tolist(), key=abs, reverse=True)
        # All work is done in units in which the longest vector runs from −1 to 1 on the real axis.
        self._unit, self._others = float(abs(longest)), np.array(others, dtype=complex) / longest
        corners = np.array(list(itertools.product((-1, 1), repeat=len(others))))
        self._greatest = float(np.abs(1 + corners @ self._others).max())

    def support(self) -> tuple[float, float]:
        return 0.0, self._unit * self._greatest

    _bulk = support

    @cached_property
    def _table(self) -> tuple[FloatArray, FloatArray]:
        """Some lengths, and the CDF at each."""
        rest = _sobol(self._others.size) @ self._others if self._others.size else np.zeros(1, complex)
        along, across_squared = np.abs(rest.real), rest.imag**2
        radii = np.linspace(0, self._greatest, _RADII)

        def share_inside(radius: float) -> float:
            # The longest vector sweeps the segment along ± 1, and the circle covers ± half_chord of that line.
            half_chord = np.sqrt(np.maximum(radius**2 - across_squared, 0))
            overlap = np.minimum(along + 1, half_chord) - np.maximum(along - 1, -half_chord)
            return float(np.maximum(overlap, 0).mean() / 2)

        return self._unit * radii, np.array([share_inside(radius) for radius in radii.tolist()])

    def _cdf(self, x: FloatArray) -> FloatArray:
        return np.asarray(np.interp(x, *self._table))

    def _sf(self, x: FloatArray) -> FloatArray:
        return 1 - self._cdf(x)

    def _pdf(self, x: FloatArray) -> FloatArray:
        lengths, cdf = self._table
        return np.asarray(np.interp(x, lengths, np.gradient(cdf, lengths)))

    def _invert(self, sign: int, tail: FloatArray) -> FloatArray:
        lengths, cdf = self._table
        return np.asarray(np.interp(tail if sign > 0 else 1 - tail, cdf, lengths))

    @cached_property
    def _moments(self) -> tuple[float, float]:
        reaches = np.array([1, *self._others])
        mean = float(np.abs(_sobol(reaches.size) @ reaches).mean())
        mean_square = float(np.square(np.abs(reaches)).sum() / 3)
        return self._unit * mean, self._unit**2 * (mean_square - mean**2)
