"""From the times that a file gives to a uniform grid."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray, IntArray
from spacevec_core.errors import ReadError
from spacevec_core.reading.columns import Column, Log
from spacevec_core.reading.errors import ask_for_rate
from spacevec_core.reading.timing.resample import resample, roundest
from spacevec_core.wording import counted

_JITTER = 0.02  # of a step: 0.1° at 64 samples a cycle, not worth resampling for
_SAMPLED_STAMPS, _FIRST_STAMPS = 500, 16
_PLACES: FloatArray = np.power(10.0, np.arange(0, -13, -1))  # seconds
_FITTED_STAMPS = 50_000
_IN_CACHE = 50_000  # steps
_ODD_STEPS = 3  # fewer long or repeated steps than this are lost or doubled rows, not a rounding pattern
_MOST_BLOCKS = 1000  # stretches between gaps that are straightened one by one


@dataclass(frozen=True)
class Grid:
    fs: float
    start_s: float = 0.0


def to_grid(times: FloatArray, columns: list[Column], guides: list[Column], log: Log) -> Grid:
    """Put the values of `columns` on a uniform grid. `guides` are the phases, which show how fast is fast enough."""
    times = _in_order(times, columns, log)
    if times[0] == times[-1]:
        raise ask_for_rate("The time does not advance from row to row")
    resolution = _resolution(times)
    if line := _straight_line(times, resolution):
        if resolution * line.fs > 1.01 and (times[1:] == times[:-1]).any():
            log.notes.append(f"Times are rounded and repeat, so samples are taken as evenly spaced at {line.fs:g} Hz.")
        return line
    times = _straightened(times, resolution)
    last = np.append(times[1:] > times[:-1], True)
    if last.mean() < 0.5:
        raise ask_for_rate("Most rows repeat the time of the row before, and not evenly")
    if not last.all():
        log.warnings.append(
            f"Left out {counted(int((~last).sum()), 'row')} with the same time as the next, "
            f"the first at {times[last.argmin()]:g} s."
        )
        times = times[last]
        for column in columns:
            column.values = column.values[last]
    if line := _straight_line(times, resolution):
        return line
    return Grid(resample(times, columns, guides, log), float(times[0]))


def _in_order(times: FloatArray, columns: list[Column], log: Log) -> FloatArray:
    backwards = np.flatnonzero(times[1:] < times[:-1])
    if not len(backwards):
        return times
    if (times[1:] <= times[:-1]).all():
        order = np.arange(len(times))[::-1]
        log.notes.append("The rows run from last to first, and were reversed.")
    else:
        order = np.argsort(times, kind="stable")
        row = backwards[0] + 1
        if (np.diff(times[order]) == 0).mean() > 0.1 or (len(backwards) < _ODD_STEPS and times[row] == times[0]):
            raise ReadError(
                f"Time runs backwards at data row {row + 1:,}, from {times[row - 1]:g} s to {times[row]:g} s; "
                "save each recording in a file of its own, or give the sample rate (--fs) to ignore the times."
            )
        log.warnings.append(f"Time runs backwards at data row {row + 1:,}, so the rows were sorted by time.")
    for column in columns:
        column.values = column.values[order]
    return times[order]


@lru_cache(maxsize=16)
def _picks(count: int) -> IntArray:
    """Rows at random, since a stride could hit round times only."""
    return np.random.default_rng(0).integers(count, size=_SAMPLED_STAMPS)


def _resolution(times: FloatArray) -> float:
    """The coarsest rounding in the stamps, whether to so many decimals, to so many digits or to single precision."""
    stamps = np.abs(times[_picks(len(times))])
    stamps = stamps[stamps > 0]
    largest = float(np.abs(times[[0, -1]]).max())
    noise = 8 * float(np.spacing(largest))
    if (stamps.astype(np.float32) == stamps).all():
        noise = float(np.spacing(np.float32(largest)))
    shrink = 10.0 ** (np.floor(np.log10(stamps)) - np.floor(np.log10(largest)))
    tolerance = 8 * np.spacing(stamps)

    def is_rounded(places: FloatArray, some: slice) -> BoolArray:
        """For each place, whether some of the stamps are rounded to it as decimals or as digits."""
        steps = places[:, None, None] * np.array([np.ones_like(shrink[some]), shrink[some]])
        misses = np.abs(stamps[some] - np.rint(stamps[some] / steps) * steps)
        return np.asarray((misses <= tolerance[some]).all(axis=2).any(axis=1))

    places = _PLACES[noise < _PLACES]
    # A few stamps rule out most places.
    for place in places[is_rounded(places, slice(_FIRST_STAMPS))]:
        if is_rounded(np.array([place]), slice(None)):
            return float(place)
    return noise


def _straight_line(times: FloatArray, resolution: float) -> Grid | None:
    """The even spacing that gives these stamps when rounded, if there is one."""
    if len(times) < 2:
        return None
    shortest, longest = _extreme_steps(times)
    stride = len(times) // _FITTED_STAMPS | 1
    picks = np.arange(0.0, len(times), stride)
    rows, stamps = picks, times[::stride]
    if not shortest:
        # Where stamps repeat, only the rows at which they change tell the time.
        changes = np.flatnonzero(steps := np.diff(times))
        rows, stamps = changes.astype(float) + 0.5, times[changes] + steps[changes] / 2
    if len(rows) < 2:
        return None
    centred = rows - rows.mean()
    step = float((centred * (stamps - stamps[0])).sum() / (centred * centred).sum())
    skip = 1.9 * max(step, resolution)
    odd = 0 if 0 < shortest <= longest <= skip else np.count_nonzero(((steps := np.diff(times)) == 0) | (steps > skip))
    scatter = max(np.ptp(times[::stride] - step * picks), longest - step, step - shortest)
    if not step > 0 or 0 < odd < _ODD_STEPS or scatter > 1.2 * resolution + 2 * _JITTER * step:
        return None
    return Grid(roundest(1 / step, float(np.ptp(stamps - step * rows)) / (step * len(times))), float(times[0]))


def _extreme_steps(times: FloatArray) -> tuple[float, float]:
    parts = (np.diff(times[first : first + _IN_CACHE + 1]) for first in range(0, len(times) - 1, _IN_CACHE))
    shortest, longest = zip(*((steps.min(), steps.max()) for steps in parts), strict=True)
    return min(shortest), max(longest)


def _straightened(times: FloatArray, resolution: float) -> FloatArray:
    """Undo the rounding of stamps within each stretch between gaps."""
    steps = np.diff(times)
    low, usual, high = np.quantile(steps, [0.02, 0.5, 0.98])
    is_rounded = high - low > resolution / 2 or usual == 0
    edges = np.flatnonzero(steps > 1.5 * usual + 1.01 * resolution) + 1
    if not is_rounded or len(edges) > _MOST_BLOCKS:
        return times
    result = times.copy()
    for start, stop in pairwise([0, *edges, len(times)]):
        if line := _straight_line(times[start:stop], resolution):
            even = np.arange(stop - start) / line.fs
            result[start:stop] = even + np.mean(times[start:stop] - even)
    return result + (times[0] - result[0]) if (np.diff(result) >= 0).all() else times
