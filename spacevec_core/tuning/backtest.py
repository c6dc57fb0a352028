"""A back-test: one kind of detector is run over a site's backgrounds, for every threshold at once.

Thresholds are given here as levels, as `Detector.level` defines them: the higher the level, the fewer the alarms.
Rates are alarms a day.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from spacevec_core.arrays import FloatArray, IntArray
from spacevec_core.detection import Detector
from spacevec_core.detection.evaluator import ABSENT, Evaluated, Evaluator, hold_off_windows
from spacevec_core.detection.windows import ROWS, Windows
from spacevec_core.errors import AnalysisError
from spacevec_core.recording import SECONDS_PER_DAY
from spacevec_core.tuning.background import SAMPLED, Background, spread_over
from spacevec_core.tuning.crossings import Crossings
from spacevec_core.tuning.tail import Tail, clustering, fit_tail
from spacevec_core.tuning.whitening import LEAST_SPREAD

CONFIDENCE = 0.95
"""The confidence of the upper bound on the rate of alarms."""
_RANKS = 1000
"""How many of the windows' sorted values are kept, most densely in the tail. They give the time in alarm to 1 or 2%."""
_BUCKETS = 500
"""For a plot, the time axis is cut into this many buckets, and each keeps its lowest and its highest value."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Backtest:
    """What one kind of detector saw. On its time axis, the recordings follow each other without a break.

    The value of a window is the highest level at which the window is in alarm.
    """

    detector: Detector
    """The kind of detector. Its threshold is not used."""
    observed_s: float
    """The length of the healthy parts, which are all that was tested."""
    span_s: float
    """The length of the whole recordings."""
    crossings: Crossings
    tail: Tail
    spread: float
    """The standard deviation of the windows' values around the tail's centre."""
    ranked: FloatArray
    """Up to `_RANKS` of the windows' values, in ascending order. The last is the highest of all."""
    shares: FloatArray
    """The share of the windows that reach each value of `ranked`."""
    bucket_s: FloatArray
    """The time at the middle of each bucket of a plot."""
    extremes: FloatArray
    """The lowest and the highest value in each bucket, of shape (2, buckets). NaN where no window was tested."""
    runs: Windows
    """Runs of windows, sampled from all along the backgrounds. Sags are later added to these runs.

    A run has as many windows as an alarm needs, so each number has the shape (`detector.confirm`, runs).
    """
    references: Windows
    """The sliding reference in the same windows as `runs`."""

    @property
    def days(self) -> float:
        return self.observed_s / SECONDS_PER_DAY

    def counted(self, level: ArrayLike) -> FloatArray:
        """Return the rate of the alarms that were counted at each level."""
        return np.asarray(self.crossings.count(level) / self.days)

    def expected(self, level: ArrayLike) -> FloatArray:
        """Return the rate to expect at each level: the counted rate or the extrapolated one, whichever is higher."""
        extrapolated = np.where(np.asarray(level) >= self.tail.base, self.tail.expected(level) / self.days, 0)
        return np.asarray(np.maximum(self.counted(level), extrapolated))

    def upper_bound(self, level: float) -> float:
        """Return a bound on the rate: the highest of the count's bound, the tail's bound and the expected rate.

        The count's bound is Poisson's, widened if alarms come in clusters. It holds even if the tail's formula does
        not. With no alarm counted, it is three alarms in the time observed.
        """
        times = self.crossings.times(level)
        count = len(times)
        factor = clustering(times, np.ones(count), self.span_s, independent_variance=count)
        by_count = factor * special.gammaincinv(count / factor + 1, CONFIDENCE)
        by_tail = float(self.tail.quantile(level, CONFIDENCE)) if level >= self.tail.base else 0.0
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
    """Run one kind of detector over the backgrounds.

    Raises AnalysisError if no healthy stretch has as many windows as an alarm needs.
    """
    tally = _Tally(backgrounds, detector)
    start_s = 0.0
    for background in backgrounds:
        for block in _blocks(background, start_s, detector):
            tally.add(block)
        start_s += background.duration_s
    return tally.finish()


@dataclass(frozen=True, eq=False, kw_only=True)
class _Block:
    """Consecutive windows of one background."""

    time_s: FloatArray
    windows: Windows
    evaluated: Evaluated
    shared: int
    """How many of the first windows were in the block before too. They are only there for the others to look back."""
    step_s: float
    hold_off: int
    """The quiet time that a new alarm needs before it, in windows."""


def _blocks(background: Background, start_s: float, detector: Detector) -> Iterator[_Block]:
    """Yield the windows of a background that begins at `start_s`, each block with the end of the one before."""
    evaluator, hold_off = Evaluator(detector, background.supply), hold_off_windows(background.supply)
    done = 0
    earlier = [np.empty((ROWS, 0)), np.empty(0), np.empty((ROWS, 0))]
    for block in background.blocks():
        new = evaluator.feed(block)
        pairs = zip(earlier, (block.numbers, new.values, new.references.numbers), strict=True)
        windows, values, references = (np.concatenate(pair, axis=-1) for pair in pairs)
        shared = len(values) - len(block)
        yield _Block(
            time_s=start_s + (done - shared + 1 + np.arange(len(values))) * background.step_s,
            windows=Windows(windows),
            evaluated=Evaluated(values, Windows(references)),
            shared=shared,
            step_s=background.step_s,
            hold_off=hold_off,
        )
        done += len(block)
        earlier = [each[..., -(hold_off + detector.confirm) :] for each in (windows, values, references)]


class _Tally:
    """Gathers from each block what a `Backtest` keeps of it."""

    def __init__(self, backgrounds: Sequence[Background], detector: Detector) -> None:
        self._detector = detector
        self._observed_s = sum(each.healthy_s for each in backgrounds)
        self._span_s = sum(each.duration_s for each in backgrounds)
        self._buckets = min(_BUCKETS, sum(len(each.windows) for each in backgrounds) // 2)
        self._lowest = np.full(self._buckets, np.nan)
        self._highest = np.full(self._buckets, np.nan)
        self._crossings: list[Crossings] = []
        self._values: list[np.ndarray] = []
        self._total_unbalance = 0j
        self._runs: list[FloatArray] = []
        self._references: list[FloatArray] = []

    def add(self, block: _Block) -> None:
        values = block.evaluated.values
        self._crossings.append(Crossings.of(values, block.time_s, block.hold_off, block.shared))
        tested = block.shared + np.flatnonzero(values[block.shared :] > ABSENT)
        self._values.append(values[tested].astype(np.float32))
        self._total_unbalance += block.windows.unbalance[tested].sum()
        self._add_extremes(block.time_s[tested], values[tested])
        self._add_runs(block, tested)

    def _add_extremes(self, time_s: FloatArray, values: FloatArray) -> None:
        buckets = np.minimum(time_s / self._span_s * self._buckets, self._buckets - 1).astype(int)
        np.fmin.at(self._lowest, buckets, values)
        np.fmax.at(self._highest, buckets, values)

    def _add_runs(self, block: _Block, tested: IntArray) -> None:
        """Sample runs of windows. The block's share of `SAMPLED` is its share of the healthy time."""
        healthy_s = float(block.windows.is_measured[block.shared :].sum() * block.step_s)
        last_windows = spread_over(tested, int(np.ceil(SAMPLED * healthy_s / self._observed_s)))
        runs = last_windows - np.arange(self._detector.confirm)[:, None]
        self._runs.append(block.windows[runs].numbers)
        self._references.append(block.evaluated.references[runs].numbers)

    def finish(self) -> Backtest:
        ordered = np.concatenate(self._values)
        self._values.clear()  # Months of windows are large, so only one copy is kept, and it is sorted in place.
        ordered.sort()
        if not len(ordered):
            raise AnalysisError(
                f"No healthy stretch lasts {self._detector.confirm} windows; confirm over fewer, or record longer."
            )
        centre, dimensions = self._centre(ordered)
        variance = _variance_around(centre, ordered, dimensions)
        crossings = Crossings.join(self._crossings)
        ranks_from_top = np.unique(np.geomspace(1, len(ordered), _RANKS).round().astype(int))[::-1]
        return Backtest(
            detector=self._detector,
            observed_s=self._observed_s,
            span_s=self._span_s,
            crossings=crossings,
            tail=fit_tail(crossings, centre, variance, self._span_s),
            spread=float(np.sqrt(variance)),
            ranked=ordered[-ranks_from_top].astype(float),
            shares=ranks_from_top / len(ordered),
            bucket_s=(np.arange(self._buckets) + 0.5) * self._span_s / self._buckets,
            extremes=np.array([self._lowest, self._highest]),
            runs=Windows(np.concatenate(self._runs, axis=-1)),
            references=Windows(np.concatenate(self._references, axis=-1)),
        )

    def _centre(self, ordered: FloatArray) -> tuple[float, int]:
        """Return the level that the values move away from, and in how many directions the supply can move from it."""
        detector, median = self._detector, float(ordered[len(ordered) // 2])
        if detector.statistic == "rms":
            return median, 1
        if detector.statistic == "change":
            return 0.0, len(detector.whitening)
        # The size of a wandering phasor has a tail that is centred on the size of the phasor's mean. With a sliding
        # reference, that mean is zero. Confirmation lowers the values, so the median is used if it is lower.
        return 0.0 if detector.sliding else min(abs(self._total_unbalance) / len(ordered), median), 2


def _variance_around(centre: float, sizes: FloatArray, dimensions: int) -> float:
    """Return the variance of a wandering vector in one direction, given its sizes and the size of its mean."""
    # Far from zero, the size moves as one direction of the vector does.
    along = float(sizes.var(dtype=float))
    # Around zero, all directions add to the size, so each has its share of the mean square.
    offset = float(sizes.mean(dtype=float)) - centre
    around = (along + offset**2) / dimensions
    return max(along, around, LEAST_SPREAD**2)
