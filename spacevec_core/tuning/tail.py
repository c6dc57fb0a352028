"""An extrapolation of the number of alarms, to levels that the recordings reach too rarely to count.

Let y be the squared distance of a level from the centre of the windows' values. By Rice's formula, a Gaussian process
crosses the level at a rate in proportion to exp(−slope·y). The slope is estimated from the alarms beyond a base level.

The estimate is uncertain, so the slope has a gamma posterior, and the rate is averaged over it. The result is a
generalised Pareto tail. The fewer alarms were seen, the more slowly that tail falls.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from spacevec_core.arrays import FloatArray
from spacevec_core.tuning.crossings import Crossings

_BASE_SHARE = 1 / 3
"""The base level has this share of the highest count. Nearer the centre, alarms merge and Rice's formula fails."""
_FEWEST_BASE_ALARMS = 5
"""The base level has at least this many alarms, if any level does."""
_MOST_BASE_ALARMS = 100
"""This many alarms fix the slope to within 10%. Where there are more, the base level moves further into the tail."""
_PRIOR_ALARMS = 4
"""The variance of the windows gives a first guess at the slope, which has the weight of this many alarms."""
_STRETCHES = 10
"""The time is cut into this many stretches. Their differences show whether alarms come in clusters."""
_DRAWS = 400
"""How many draws from the posterior give a quantile of the extrapolation."""


@dataclass(frozen=True, kw_only=True)
class Tail:
    """A fitted tail. Its numbers of alarms are for a time as long as the one observed."""

    centre: float
    """The level that the windows' values scatter around."""
    base: float
    """The level at which the extrapolation starts."""
    alarms: float
    """The number of alarms that were counted at the base level."""
    independent: float
    """How many independent alarms would give as much evidence. It is less than `alarms` if they come in clusters."""
    shape: float
    """The shape parameter of the slope's gamma posterior."""
    scale: float
    """The scale of y, which is the rate parameter of that posterior. The mean slope is `shape` / `scale`."""

    def _excess(self, level: ArrayLike) -> FloatArray:
        """Return how far y at each level lies beyond y at the base level, in units of `scale`."""
        beyond = np.maximum(np.asarray(level, dtype=float), self.base)
        return np.asarray(((beyond - self.centre) ** 2 - (self.base - self.centre) ** 2) / self.scale)

    def expected(self, level: ArrayLike) -> FloatArray:
        """Return the number of alarms to expect at each level. A level below the base gets the base's number."""
        return np.asarray(self.alarms * (1 + self._excess(level)) ** -self.shape)

    def quantile(self, level: ArrayLike, share: float) -> FloatArray:
        """Return a number of alarms that the true mean is below with probability `share`, if Rice's formula holds."""
        counts, slopes = _posterior(self.independent, self.shape)
        at_base = self.alarms * counts / self.independent
        at_level = at_base * np.exp(-self._excess(level)[..., None] * slopes)
        return np.asarray(np.quantile(at_level, share, axis=-1))

    def level_for(self, alarms: float) -> float:
        """Return the level at which so many alarms are expected. It is zero if even the base level has no more."""
        if alarms >= self.alarms:
            return 0.0
        excess = self.scale * math.expm1((math.log(self.alarms) - math.log(alarms)) / self.shape)
        return self.centre + math.sqrt((self.base - self.centre) ** 2 + excess)


@lru_cache(maxsize=64)
def _posterior(independent: float, shape: float) -> tuple[FloatArray, FloatArray]:
    """Return draws of the mean count at the base level, and draws of the slope times the tail's `scale`.

    The draws are evenly spaced quantiles of two gamma laws. They are shuffled with a fixed seed, so results repeat.
    """
    shares = (np.arange(_DRAWS) + 0.5) / _DRAWS
    for_counts, for_slopes = np.random.default_rng(0).permuted([shares, shares], axis=1)
    counts = special.gammaincinv(independent + 0.5, for_counts)
    slopes = special.gammaincinv(shape, for_slopes)
    return np.asarray(counts), np.asarray(slopes)


def clustering(times: FloatArray, weights: FloatArray, span_s: float, independent_variance: float) -> float:
    """Return the factor, at least 1, by which clusters of alarms raise the variance of the sum of their weights.

    `independent_variance` is the variance that the sum would have if the alarms were independent.
    """
    if not independent_variance:
        return 1.0
    sums, _ = np.histogram(times, _STRETCHES, (0, span_s), weights=weights)
    observed_variance = _STRETCHES * float(sums.var(ddof=1))
    return max(1.0, observed_variance / independent_variance)


def fit_tail(crossings: Crossings, centre: float, variance: float, span_s: float) -> Tail:
    """Fit the tail to crossings that lie within `span_s`. `variance` is that of the windows around their `centre`."""
    levels, counts = crossings.steps
    highest_count = counts[levels >= centre].max(initial=1)
    wanted = float(np.clip(_BASE_SHARE * highest_count, _FEWEST_BASE_ALARMS, _MOST_BASE_ALARMS))
    step = np.flatnonzero(counts >= min(wanted, highest_count))[-1]
    base = max(float(levels[step]), centre)
    alarms = float(counts[step])

    # Each crossing covers a range of y beyond the base. Together they give the integral of the count over y.
    excesses = (np.maximum(crossings.high, base) - centre) ** 2 - (np.maximum(crossings.low, base) - centre) ** 2
    total = float(excesses.sum())
    factor = clustering(crossings.time_s, excesses, span_s, independent_variance=2 * total**2 / alarms)
    return Tail(
        centre=centre,
        base=base,
        alarms=alarms,
        independent=alarms / factor,
        # The alarm that sets the base has no excess. A Gaussian process has a mean excess of twice its variance.
        shape=(alarms - 1) / factor + _PRIOR_ALARMS,
        scale=total / factor + _PRIOR_ALARMS * 2 * variance,
    )
