"""A histogram that piles up batch after batch in constant memory, and its agreement with an exact law."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core import checks
from spacevec_core.arrays import FloatArray
from spacevec_core.display import brief
from spacevec_core.errors import ParameterError
from spacevec_core.noise.law import Z95, Law

TAIL = 1e-4
"""The law's probability that is left off each end of a histogram."""


@dataclass(frozen=True)
class Histogram:
    """Equal bins on [low, high]. `counts` begins with the draws below `low` and ends with those above `high`."""

    low: float
    high: float
    counts: tuple[int, ...]
    total: float = 0.0
    """The sum of the draws' distances from the middle of the range."""
    squares: float = 0.0
    """The sum of the squares of those distances."""

    def __post_init__(self) -> None:
        if not checks.within("low", self.low) < checks.within("high", self.high) or len(self.counts) < 3:
            raise ParameterError("A histogram needs at least one bin, on a range whose end lies above its start.")

    @classmethod
    def empty(cls, low: float, high: float, bins: int = 60) -> "Histogram":
        return cls(float(low), float(high), (0,) * (bins + 2))

    def add(self, draws: ArrayLike) -> "Histogram":
        """Return this histogram with more draws in it."""
        bins, span = len(self.counts) - 2, self.high - self.low
        offsets = np.asarray(draws, dtype=float).ravel() - self._middle
        # The upper end belongs to the last bin, since a shape index can be exactly 1.
        positions = np.clip(offsets * (bins / span * (1 - 1e-12)) + (bins / 2 + 1), 0, bins + 1)
        counts = np.bincount(positions.astype(np.intp), minlength=bins + 2) + self.counts
        total, squares = float(offsets.sum()), float(np.square(offsets).sum())
        return replace(self, counts=tuple(counts.tolist()), total=self.total + total, squares=self.squares + squares)

    @property
    def _middle(self) -> float:
        return (self.low + self.high) / 2

    @property
    def trials(self) -> int:
        return sum(self.counts)

    @property
    def edges(self) -> FloatArray:
        return np.linspace(self.low, self.high, len(self.counts) - 1)

    @property
    def density(self) -> FloatArray:
        """The height of each bin, on the scale of a PDF."""
        return np.asarray(np.array(self.counts[1:-1]) / (max(self.trials, 1) * np.diff(self.edges)))

    @property
    def cumulative(self) -> FloatArray:
        """The share of draws below each edge."""
        return np.asarray(np.cumsum(self.counts[:-1]) / max(self.trials, 1))

    def mean(self) -> float:
        return self._middle + self.total / self.trials if self.trials else math.nan

    def std(self) -> float:
        if self.trials < 2:
            return math.nan
        return math.sqrt(max(self.squares - self.total**2 / self.trials, 0) / (self.trials - 1))

    def ppf(self, share: float) -> float:
        """Return the value below which that share of the draws lies, interpolated within its bin."""
        return float(np.interp(share, self.cumulative, self.edges)) if self.trials else math.nan

    def distance(self, law: Law) -> float:
        """Return the largest gap, over the bin edges, between the draws' CDF and the law's."""
        return float(np.abs(self.cumulative - law.cdf(self.edges)).max())

    def chance_distance(self, confidence: float = 0.99) -> float:
        """Return the gap that draws from the law stay under with at least that probability (the DKW inequality)."""
        return math.sqrt(math.log(2 / (1 - confidence)) / (2 * self.trials)) if self.trials else math.inf

    def __repr__(self) -> str:
        return brief(self, "low", "high", "trials", bins=len(self.counts) - 2)


def histogram_around(law: Law, also: FloatArray | None = None) -> Histogram:
    """Return an empty histogram that holds nearly all of a law, and nearly all of the draws in `also`."""
    # Rough quantiles will do, and one look at the CDF is much quicker than solving for them.
    grid = law.mean() + law.std() * np.linspace(-8, 8, 81)
    first, last = np.searchsorted(law.cdf(grid), [TAIL, 1 - TAIL])
    low, high = float(grid[max(first - 1, 0)]), float(grid[min(last, grid.size - 1)])
    if also is not None:
        low, high = min(low, float(np.quantile(also, 0.005))), max(high, float(np.quantile(also, 0.995)))
    least, most = law.support()
    margin = 0.06 * (high - low)
    return Histogram.empty(max(low - margin, least), min(high + margin, most))


def wilson_interval(share: ArrayLike, trials: int) -> tuple[FloatArray, FloatArray]:
    """Return Wilson's 95% interval on a probability that came out as `share` in `trials` trials."""
    p, weight = np.asarray(share, dtype=float), Z95**2 / trials
    half = np.sqrt(weight * p * (1 - p) + weight**2 / 4)
    return np.maximum(p + weight / 2 - half, 0) / (1 + weight), np.minimum((p + weight / 2 + half) / (1 + weight), 1)
