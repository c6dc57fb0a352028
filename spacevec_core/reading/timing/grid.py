"""From the times that a file gives to a uniform grid."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray, IntArray
from spacevec_core.errors import ReadError
from spacevec_core.reading.columns import Column, Log, take_rows
from spacevec_core.reading.errors import ask_for_rate
from spacevec_core.reading.timing import notices
from spacevec_core.reading.timing.resample import resample, roundest

_JITTER = 0.02
"""Stamps may stray from an even grid by this share of a step. That is 0.1° at 64 samples a cycle."""
_ROUNDING_MARGIN = 1.2
"""Multiplies the stamps' resolution, to give the scatter about an even grid that rounding alone may cause."""
_LONG_STEP = 1.9
"""A step longer than this many usual steps has lost a row."""
_GAP_STEPS = 1.5
"""A step longer than this many usual steps, plus the rounding, parts two stretches that are straightened apart."""
_ODD_STEPS = 3
"""Fewer long, zero or backward steps than this are accidents. This many or more may be a pattern of the rounding."""
_MOST_REPEATS = 0.1
"""If over this share of the sorted times repeat, the file holds several recordings and not a few misplaced rows."""
_MOST_STRETCHES = 1000
"""A record with more gaps than this is not straightened, since that takes a fit for each stretch."""
_PLACES: FloatArray = np.power(10.0, np.arange(0, -13, -1))
"""The decimal places to which stamps may be rounded. [s]"""
_FLOAT_ERROR = 8
"""The error of a parsed and scaled stamp, in units of its last binary place."""
_SAMPLED_STAMPS = 500  # that show the rounding
_FIRST_STAMPS = 16  # that are tried first, since they rule out most decimal places
_FITTED_STAMPS = 50_000  # the most that a straight line is fitted to
_CACHED_STEPS = 50_000  # that are computed at once, so that they stay in the processor's cache


@dataclass(frozen=True)
class Grid:
    fs: float
    start_s: float = 0.0
    has_coarse_stamps: bool = False
    """Whether the stamps are rounded to more than a step, so that neighbouring rows share one."""


def to_grid(times: FloatArray, columns: list[Column], guides: list[Column], log: Log) -> Grid:
    """Put the values of `columns` on a uniform grid. `guides` are the phases, which show how fast is fast enough."""
    times = _in_order(times, columns, log)
    if times[0] == times[-1]:
        raise ask_for_rate("The time does not advance from row to row")
    resolution = _resolution(times)
    if line := _straight_line(times, resolution):
        is_coarse = resolution * line.fs > 1.01 and bool((times[1:] == times[:-1]).any())
        return Grid(line.fs, line.start_s, is_coarse)
    times = _straightened(times, resolution)
    is_last_of_its_time = np.append(times[1:] > times[:-1], True)
    if is_last_of_its_time.mean() < 0.5:
        raise ask_for_rate("Most rows repeat the time of the row before, and not evenly")
    if not is_last_of_its_time.all():
        repeated = times[~is_last_of_its_time]
        log.warnings.append(notices.rows_repeat_time(len(repeated), float(repeated[0])))
        times = times[is_last_of_its_time]
        take_rows(columns, is_last_of_its_time)
    return _straight_line(times, resolution) or Grid(resample(times, columns, guides, log), float(times[0]))


def overlaps_itself(sorted_times: FloatArray) -> bool:
    """Return whether so many times occur twice that sorting has shuffled two recordings together."""
    return bool((np.diff(sorted_times) == 0).mean() > _MOST_REPEATS)


def _in_order(times: FloatArray, columns: list[Column], log: Log) -> FloatArray:
    """Sort the columns by time, in place, and return the sorted times."""
    backwards = np.flatnonzero(times[1:] < times[:-1])
    if not len(backwards):
        return times
    if (times[1:] <= times[:-1]).all():
        order = np.arange(len(times))[::-1]
        log.notes.append(notices.rows_reversed())
    else:
        order = np.argsort(times, kind="stable")
        row = int(backwards[0]) + 1
        starts_again = len(backwards) < _ODD_STEPS and times[row] == times[0]
        if starts_again or overlaps_itself(times[order]):
            raise ReadError(
                f"Time runs backwards at data row {row + 1:,}, from {times[row - 1]:g} s to {times[row]:g} s; "
                "save each recording in a file of its own, or give the sample rate (--fs) to ignore the times."
            )
        log.warnings.append(notices.rows_sorted(row + 1))
    take_rows(columns, order)
    return times[order]


@lru_cache(maxsize=16)
def _random_rows(count: int) -> IntArray:
    """Return row numbers at random, since a fixed stride could hit round times only."""
    return np.random.default_rng(0).integers(count, size=_SAMPLED_STAMPS)


def _resolution(times: FloatArray) -> float:
    """Return the coarsest rounding in the stamps, in seconds: to decimals, to digits or to single precision."""
    stamps = np.abs(times[_random_rows(len(times))])
    stamps = stamps[stamps > 0]
    largest = float(np.abs(times[[0, -1]]).max())
    if (stamps.astype(np.float32) == stamps).all():
        finest = float(np.spacing(np.float32(largest)))
    else:
        finest = _FLOAT_ERROR * float(np.spacing(largest))
    # Rounding to a number of digits leaves a stamp ten times finer for each digit that it has fewer than the largest.
    by_digits = 10.0 ** (np.floor(np.log10(stamps)) - np.floor(np.log10(largest)))
    by_decimals = np.ones_like(by_digits)
    tolerance = _FLOAT_ERROR * np.spacing(stamps)

    def is_rounded(places: FloatArray, some: slice) -> BoolArray:
        """Return for each place whether these stamps are all rounded to it, either by decimals or by digits."""
        steps = places[:, None, None] * np.array([by_decimals[some], by_digits[some]])
        misses = np.abs(stamps[some] - np.rint(stamps[some] / steps) * steps)
        return np.asarray((misses <= tolerance[some]).all(axis=2).any(axis=1))

    places = _PLACES[finest < _PLACES]
    for place in places[is_rounded(places, slice(_FIRST_STAMPS))]:
        if is_rounded(np.array([place]), slice(None)):
            return float(place)
    return finest


def _straight_line(times: FloatArray, resolution: float) -> Grid | None:
    """Return the even grid that gives these stamps when it is rounded, if there is one."""
    if len(times) < 2:
        return None
    shortest, longest = _extreme_steps(times)
    stride = len(times) // _FITTED_STAMPS
    if stride % 2 == 0:
        stride += 1  # an even stride could miss a rounding that alternates
    sampled_rows = np.arange(0.0, len(times), stride)
    if shortest:
        rows, stamps = sampled_rows, times[::stride]
    else:
        # Where stamps repeat, only the rows at which they change tell the time.
        steps = np.diff(times)
        changes = np.flatnonzero(steps)
        rows, stamps = changes.astype(float) + 0.5, times[changes] + steps[changes] / 2
    if len(rows) < 2:
        return None
    centred = rows - rows.mean()
    step = float((centred * (stamps - stamps[0])).sum() / (centred * centred).sum())  # by least squares
    scatter = max(np.ptp(times[::stride] - step * sampled_rows), longest - step, step - shortest)
    if not step > 0 or scatter > _ROUNDING_MARGIN * resolution + 2 * _JITTER * step:
        return None
    long_step = _LONG_STEP * max(step, resolution)
    if not 0 < shortest <= longest <= long_step:
        steps = np.diff(times)
        if 0 < np.count_nonzero((steps == 0) | (steps > long_step)) < _ODD_STEPS:
            return None
    doubt = float(np.ptp(stamps - step * rows)) / (step * len(times))
    return Grid(roundest(1 / step, doubt), float(times[0]))


def _extreme_steps(times: FloatArray) -> tuple[float, float]:
    """Return the shortest and the longest step."""
    parts = (np.diff(times[first : first + _CACHED_STEPS + 1]) for first in range(0, len(times) - 1, _CACHED_STEPS))
    shortest, longest = zip(*((steps.min(), steps.max()) for steps in parts), strict=True)
    return min(shortest), max(longest)


def _straightened(times: FloatArray, resolution: float) -> FloatArray:
    """Undo the rounding of stamps within each stretch between gaps."""
    steps = np.diff(times)
    low, usual, high = np.quantile(steps, [0.02, 0.5, 0.98])
    is_rounded = high - low > resolution / 2 or usual == 0
    edges = np.flatnonzero(steps > _GAP_STEPS * usual + 1.01 * resolution) + 1
    if not is_rounded or len(edges) > _MOST_STRETCHES:
        return times
    result = times.copy()
    for start, stop in pairwise([0, *edges, len(times)]):
        if line := _straight_line(times[start:stop], resolution):
            even = np.arange(stop - start) / line.fs
            result[start:stop] = even + np.mean(times[start:stop] - even)
    return result + (times[0] - result[0]) if (np.diff(result) >= 0).all() else times
