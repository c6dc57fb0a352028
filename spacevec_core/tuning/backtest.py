"""One kind of detector run over the backgrounds, at every threshold at once.

Levels are unbalances, |Vn|/|Vp| or its change, which fall as the shape index rises. Rates are alarms a day.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage, special

from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.detection import Detector
from spacevec_core.errors import AnalysisError
from spacevec_core.events.blocks.sliding import ResumedDetector
from spacevec_core.recording import SECONDS_PER_DAY
from spacevec_core.tuning.background import HOLD_OFF_S, SAMPLED, Background, spread_over
from spacevec_core.tuning.crossings import ABSENT, Crossings
from spacevec_core.tuning.tail import Tail, clustering, fit_tail

CONFIDENCE = 0.95
"""Of the upper bound."""
_LEAST_SPREAD = 1e-6
"""Of the unbalance. A simulation without noise has none, and a threshold must still stand clear of rounding."""
_RANKS = 1000
"""Order statistics kept, closest together in the tail, which give the time in alarm to about a percent of itself."""
_AT_ONCE = 1 << 17
"""Windows in hand, some twenty minutes of them, so that a day takes little more memory than an hour."""
_BUCKETS = 500
"""Of the series for a plot, each with its lowest and its highest window."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Backtest:
    """The recordings lie end to end on its time axis."""

    detector: Detector
    """Its threshold plays no part."""
    observed_s: float
    span_s: float
    crossings: Crossings
    tail: Tail
    spread: float
    ranked: FloatArray
    shares: FloatArray
    """Some values of the windows, ascending, and the share of the windows that reach each."""
    bucket_s: FloatArray
    extremes: FloatArray
    """The lowest and the highest value in each bucket, NaN where none was tested."""
    unbalance: ComplexArray
    reference: ComplexArray
    """Of runs of as many windows as an alarm needs, from all along the background, of shape (windows, runs)."""

    @property
    def days(self) -> float:
        return self.observed_s / SECONDS_PER_DAY

    def counted(self, level: ArrayLike) -> FloatArray:
        return np.asarray(self.crossings.count(level) / self.days)

    def expected(self, level: ArrayLike) -> FloatArray:
        """Return the rate as counted, or as extrapolated where that is more."""
        extrapolated = self.tail.expected(level) / self.days * (np.asarray(level) >= self.tail.base)
        return np.asarray(np.maximum(self.counted(level), extrapolated))

    def upper_bound(self, level: float) -> float:
        """Return a bound that needs no formula for the tail: with no alarm counted, three in the time observed."""
        times = self.crossings.times(level)
        factor = clustering(times, np.ones(len(times)), self.span_s, len(times))
        by_count = factor * special.gammaincinv(len(times) / factor + 1, CONFIDENCE)
        by_tail = self.tail.quantile(level, CONFIDENCE) * (level >= self.tail.base)
        return float(max(by_count / self.days, by_tail / self.days, self.expected(level)))

    def time_in_alarm(self, level: float) -> float:
        """Return the share of the windows that are beyond a level."""
        return float(np.interp(level, self.ranked, self.shares)) if level < self.ranked[-1] else 0.0

    def level_for(self, per_day: float) -> float:
        """Return the least level from which neither the count nor the extrapolation exceeds a rate."""
        alarms = per_day * self.days
        return max(self.crossings.last_above(alarms), self.tail.level_for(alarms))

    def level_beyond(self, share: float) -> float:
        """Return the level that this share of the windows exceeds."""
        return float(np.interp(share, self.shares[::-1], self.ranked[::-1]))


def run_backtest(backgrounds: Sequence[Background], detector: Detector) -> Backtest:
    """Raises AnalysisError if no healthy stretch is as long as an alarm takes to confirm."""
    observed, start = sum(each.healthy_s for each in backgrounds), 0.0
    span = sum(each.duration_s for each in backgrounds)
    crossings, values, samples, total = [], [], [], 0j
    count = min(_BUCKETS, sum(len(each.unbalance) for each in backgrounds) // 2)
    extremes = np.full((2, count), np.nan)
    for background in backgrounds:
        hold_off = round(HOLD_OFF_S / background.step_s)
        for first, shared, unbalance, reference in _stretches(background, detector, hold_off + detector.confirm):
            tested = _tested(unbalance - reference, detector.confirm)
            times = start + (first + 1 + np.arange(len(tested))) * background.step_s
            crossings.append(Crossings.of(tested, times, hold_off, shared))
            places = shared + np.flatnonzero(tested[shared:] > ABSENT)
            values.append(tested[places].astype(np.float32))
            total += (unbalance - reference)[places].sum()
            buckets = np.minimum(times[places] / span * count, count - 1).astype(int)
            for row, extreme in zip(extremes, (np.fmin, np.fmax), strict=True):
                extreme.at(row, buckets, tested[places])
            healthy_s = float(np.isfinite(unbalance[shared:]).sum() * background.step_s)
            last = spread_over(places, int(np.ceil(SAMPLED * healthy_s / observed)))
            chosen = last - np.arange(detector.confirm)[:, None]
            samples.append([unbalance[chosen], reference[chosen]])
        start += background.duration_s
    ordered = np.concatenate(values)
    values.clear()
    ordered.sort()
    if not len(ordered):
        raise AnalysisError(
            f"No healthy stretch lasts {detector.confirm} windows; confirm over fewer, or record longer."
        )
    # The tail of a wandering phasor's size is centred on the size of its mean, which for a change is nil.
    centre = min(abs(total) / len(ordered), float(ordered[len(ordered) // 2]))
    offset, scatter = float(ordered.mean(dtype=float)) - centre, float(ordered.var(dtype=float))
    variance = max(scatter, (scatter + offset**2) / 2, _LEAST_SPREAD**2)
    joined = Crossings.join(crossings)
    ranks = np.unique(np.geomspace(1, len(ordered), _RANKS).round().astype(int))[::-1]
    unbalance, reference = np.concatenate(samples, axis=-1)
    return Backtest(
        detector=detector,
        observed_s=observed,
        span_s=span,
        crossings=joined,
        tail=fit_tail(joined, centre, variance, span),
        spread=float(np.sqrt(variance)),
        ranked=ordered[-ranks].astype(float),
        shares=ranks / len(ordered),
        bucket_s=(np.arange(count) + 0.5) * span / count,
        extremes=extremes,
        unbalance=unbalance,
        reference=reference,
    )


def _stretches(
    background: Background, detector: Detector, overlap: int
) -> Iterator[tuple[int, int, ComplexArray, ComplexArray]]:
    """Yield each one's first window, how many it shares with the one before, and their unbalance and reference."""
    own = detector
    for start in range(0, len(background.unbalance), _AT_ONCE):
        first = max(start - overlap, 0)
        unbalance = background.unbalance[first : start + _AT_ONCE]
        held = ~np.isfinite(unbalance)
        reference = own.reference(unbalance, held, background.step_s)
        yield first, start - first, unbalance, reference
        if detector.sliding and (own is not detector or not held[:-overlap].all()):
            own = ResumedDetector(**vars(detector), state=complex(reference[-overlap:][0]))


def _tested(change: ComplexArray, confirm: int) -> FloatArray:
    """Return the level that each window and those just before it all exceed."""
    size = np.nan_to_num(np.abs(change), nan=ABSENT)
    return np.asarray(ndimage.minimum_filter1d(size, confirm, mode="constant", cval=ABSENT, origin=(confirm - 1) // 2))
