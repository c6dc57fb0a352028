"""The rate of alarms beyond the levels where there are enough to count.

By Rice's formula, a Gaussian process crosses a level at a rate whose logarithm falls in proportion to the squared
distance y of the level from its centre. Above a base level that is the peaks-over-threshold model with exponential
excesses in y. Their mean is known only from the alarms that were seen, so it has a gamma posterior, and averaging the
rate over that gives a generalised Pareto tail: the less was seen, the heavier.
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
"""Of the highest count. Nearer the centre alarms merge, and their count no longer follows the formula."""
_BASE_ALARMS = (5, 100)
"""The fewest and the most at the base level. A hundred fix the slope to a tenth; with more, the base moves out."""
_PRIOR_ALARMS = 4
"""What the spread of all the windows is worth as evidence on the slope. It matters only for seconds of data."""
_BLOCKS = 10
"""Stretches of the data whose scatter shows whether alarms come in clusters."""
_DRAWS = 400
"""From the posterior, for the band."""


@dataclass(frozen=True)
class Tail:
    centre: float
    base: float
    alarms: float
    """Counted at the base level."""
    independent: float
    """How many independent alarms those are worth."""
    shape: float
    scale: float
    """Of the gamma posterior of the slope."""

    def _excess(self, level: ArrayLike) -> FloatArray:
        beyond = np.maximum(np.asarray(level, dtype=float), self.base)
        return np.asarray(((beyond - self.centre) ** 2 - (self.base - self.centre) ** 2) / self.scale)

    def expected(self, level: ArrayLike) -> FloatArray:
        """Return the alarms to expect in as long again, at levels from the base up."""
        return np.asarray(self.alarms * (1 + self._excess(level)) ** -self.shape)

    def quantile(self, level: ArrayLike, share: float) -> FloatArray:
        """Return the figure that the true expectation lies below with that probability, if the formula holds."""
        counts, slopes = _posterior(self.independent, self.shape)
        at_base = self.alarms * counts / self.independent
        return np.asarray(np.quantile(at_base * np.exp(-self._excess(level)[..., None] * slopes), share, axis=-1))

    def level_for(self, alarms: float) -> float:
        """Return the level at which that many are expected; zero if the base level has no more."""
        if alarms >= self.alarms:
            return 0.0
        excess = self.scale * math.expm1((math.log(self.alarms) - math.log(alarms)) / self.shape)
        return self.centre + math.sqrt((self.base - self.centre) ** 2 + excess)


@lru_cache(maxsize=64)
def _posterior(independent: float, shape: float) -> FloatArray:
    """Return draws of the count and the slope, evenly spaced in fixed, unrelated orders, so that a band holds still."""
    shares = np.random.default_rng(0).permuted(np.tile((np.arange(_DRAWS) + 0.5) / _DRAWS, (2, 1)), axis=1)
    return np.asarray(special.gammaincinv([[independent + 0.5], [shape]], shares))


def clustering(times: FloatArray, weights: FloatArray, span_s: float, independent_variance: float) -> float:
    """Return the variance of the weights' sum, as stretches of the data show it, over that of independent alarms."""
    sums, _ = np.histogram(times, _BLOCKS, (0, span_s), weights=weights)
    return max(1.0, _BLOCKS * float(sums.var(ddof=1)) / independent_variance) if independent_variance else 1.0


def fit_tail(crossings: Crossings, centre: float, variance: float, span_s: float) -> Tail:
    """`variance` is that of the windows about their centre, and `span_s` the time over which the crossings lie."""
    levels, counts = crossings.steps
    peak = counts[levels >= centre].max(initial=1)
    wanted = min(float(np.clip(_BASE_SHARE * peak, *_BASE_ALARMS)), peak)
    place = np.flatnonzero(counts >= wanted)[-1]
    base, alarms = max(float(levels[place]), centre), float(counts[place])
    # The integral of the count over y. With one excursion an alarm, it is the sum of the peaks' excesses.
    excesses = (np.maximum(crossings.high, base) - centre) ** 2 - (np.maximum(crossings.low, base) - centre) ** 2
    total = float(excesses.sum())
    factor = clustering(crossings.time_s, excesses, span_s, 2 * total**2 / alarms)
    shape, scale = (alarms - 1) / factor + _PRIOR_ALARMS, total / factor + _PRIOR_ALARMS * 2 * variance
    return Tail(centre, base, alarms, alarms / factor, shape, scale)
