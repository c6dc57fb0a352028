"""The split of a few cycles of samples into the pieces that fit them best.

This is optimal partitioning. Every possible piece has a cost, which is its squared residual plus a fixed penalty, and
dynamic programming finds the split with the least total cost.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.events.segmentation.pieces import (
    FEWEST_BINS,
    OFFSET_CYCLES,
    OFFSET_DECAYS,
    OFFSET_GAIN,
    Piece,
    binned,
    fit_piece,
)
from spacevec_core.measurement.measure import Measurement

_SHORTEST_FIT_CYCLES = 0.4
"""The split makes no shorter piece, because a sinusoid fits almost anything over less.

This is a limit of the fit. It is a little below `SHORTEST_FAULT`, so that a shorter transient can be split off.
"""
_PENALTY_OF_CHANGE = 0.012
"""The penalty for a piece, as a share of the sum of squares of one cycle of the largest change."""
_PENALTY_OF_NOISE = 40
"""A further penalty for a piece, times the noise variance of a bin. A piece fitted to noise gains a third of this."""
_EPSILON = np.finfo(float).eps


def split_into_pieces(measurement: Measurement, start: float, end: float, period: float, size: float) -> list[Piece]:
    """Return the pieces that best make up the samples between two times, in order.

    `size` is the largest change from the healthy supply in that time, per unit and over the three phases together.
    """
    bins = binned(measurement, start, end, period)
    bins_a_cycle = period / bins.width
    fewest_bins = max(round(_SHORTEST_FIT_CYCLES * period / bins.width), FEWEST_BINS)
    if len(bins.times) < 2 * fewest_bins:
        return [fit_piece(measurement, start, end, period)]

    noise_variance = measurement.sigma_pu(measurement.noise) ** 2 * bins_a_cycle
    penalty = _PENALTY_OF_CHANGE * size**2 * bins_a_cycle + _PENALTY_OF_NOISE * noise_variance
    residuals = _squared_residuals(bins.times / period, bins.values, offset_penalty=penalty / 2)
    first_bins = _cheapest_split(residuals, penalty, fewest_bins)
    inner_edges = [float(bins.times[first] - (bins.width - 1) / 2) for first in first_bins]
    return [fit_piece(measurement, *ends, period) for ends in pairwise([start, *inner_edges, end])]


def _cheapest_split(residuals: FloatArray, penalty: float, fewest_bins: int) -> list[int]:
    """Return the bins at which a new piece begins, in order, leaving out bin 0."""
    count = len(residuals)
    # For the bins before each index: the cost of their cheapest split, and the bin at which its last piece begins.
    least_cost = np.full(count + 1, np.inf)
    least_cost[0] = 0
    last_piece_from = np.zeros(count + 1, dtype=int)
    for stop in range(fewest_bins, count + 1):
        firsts = slice(0, stop - fewest_bins + 1)
        costs = least_cost[firsts] + residuals[firsts, stop - 1]
        last_piece_from[stop] = costs.argmin()
        least_cost[stop] = costs.min() + penalty

    first_bins: list[int] = []
    first = last_piece_from[count]
    while first > 0:
        first_bins.insert(0, first)
        first = last_piece_from[first]
    return first_bins


class _Correlation(NamedTuple):
    """The sums of a signal times the cosine, and times the sine, over every piece."""

    cos: FloatArray
    sin: FloatArray


class _AllPieces:
    """Least-squares fits of a sinusoid on every possible piece at once, from running sums.

    Each result has a row for the piece's first bin and a column for its last bin.
    """

    def __init__(self, cycles: FloatArray) -> None:
        self.cycles_since_first = cycles - cycles[:, None]
        self._is_inside = self.cycles_since_first >= 0
        self._cos = np.cos(2 * np.pi * cycles)
        self._sin = np.sin(2 * np.pi * cycles)
        # The 2×2 matrix of the normal equations.
        self._cos_cos = self.sums(self._cos**2)
        self._cos_sin = self.sums(self._cos * self._sin)
        self._sin_sin = self.sums(self._sin**2)
        self._determinant = np.maximum(self._cos_cos * self._sin_sin - self._cos_sin**2, _EPSILON)

    def sums(self, terms: FloatArray) -> FloatArray:
        """Return the sum over every piece of some terms, which have the bins along their last axis."""
        return np.cumsum(np.where(self._is_inside, terms, 0.0), axis=-1)

    def correlate(self, signal: FloatArray) -> _Correlation:
        return _Correlation(self.sums(signal * self._cos), self.sums(signal * self._sin))

    def product_of_fits(self, one: _Correlation, other: _Correlation) -> FloatArray:
        """Return the sum over every piece of the product of the sinusoids that fit two signals."""
        crossed = one.cos * other.sin + one.sin * other.cos
        product = self._sin_sin * one.cos * other.cos - self._cos_sin * crossed + self._cos_cos * one.sin * other.sin
        return np.asarray(product / self._determinant)


def _squared_residuals(cycles: FloatArray, values: FloatArray, offset_penalty: float) -> FloatArray:
    """Return what `fit_piece` would leave of every piece, with a row for its first bin and a column for its last.

    `cycles` are the times of the bins. A piece that needs a decaying offset has `offset_penalty` added.
    """
    pieces = _AllPieces(cycles)
    phases = values[:, None, :]
    of_phases = pieces.correlate(phases)
    energy = pieces.sums((values**2).sum(axis=0))
    without_offset = energy - pieces.product_of_fits(of_phases, of_phases).sum(axis=0)

    best = without_offset
    for decay in OFFSET_DECAYS:
        offset = np.exp(-np.abs(pieces.cycles_since_first) / decay)
        of_offset = pieces.correlate(offset)
        # Only the part of the offset that is no sinusoid can explain more of the phases.
        own_energy = np.maximum(pieces.sums(offset**2) - pieces.product_of_fits(of_offset, of_offset), _EPSILON)
        overlap = pieces.sums(phases * offset) - pieces.product_of_fits(of_phases, of_offset)
        with_offset = without_offset - (overlap**2).sum(axis=0) / own_energy
        helps = (pieces.cycles_since_first > OFFSET_CYCLES) & (with_offset * OFFSET_GAIN < without_offset)
        best = np.where(helps, np.minimum(best, with_offset + offset_penalty), best)
    return np.asarray(best)
