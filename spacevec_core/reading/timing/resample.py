"""Uneven and multi-rate samples onto one rate, by splines that never fill a gap."""

from itertools import pairwise

import numpy as np
import scipy  # It imports `interpolate`, which is slow, only for a file that needs it.
from scipy.ndimage import median_filter

from spacevec_core.arrays import BoolArray, FloatArray, IntArray, runs
from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading.channels import probe
from spacevec_core.reading.columns import Column, Log
from spacevec_core.reading.timing import notices

SKIPPED_STEP = 1.7
"""Among regular steps, one that is over this many times the local step has lost a row."""
_OTHER_STEP = 2.5
"""A step that is over this many times its neighbours is a gap in a solver's output, or else a change of rate."""
_NEIGHBOURS = 9
"""The local step is the median of this many steps."""
_REGULAR_SPREAD = 0.3
_REGULAR_SHARE = 0.8
"""Steps are regular, unlike a solver's, if this share of them lies within `_REGULAR_SPREAD` of the local step."""
_DEFAULT_PERIOD_S = 1 / 50  # for waveforms that show none
_SLOWEST = 1 / 3.7
"""The longest usable step, in cycles: four samples a cycle, with room for an error in the period."""
_FINE = 1 / 20
"""A cubic spline bridges a step of up to this many cycles to better than 0.01%. Longer steps take a quintic."""
_ON_NODE = 0.05
"""A sample within this share of a step from a grid point counts as lying on it."""
_CROWDED = 0.25
"""Only one sample is used in each stretch of this many grid steps."""
_POINTS_PER_SAMPLE = 4
"""The grid may always have this many points for each sample that was read."""
_GAP_GROWTH = 200
"""Gaps cost memory but no bytes in the file. They may add this many times the values read, within the next bounds."""
_FREE_GAP_VALUES = 1_000_000
_MOST_GAP_VALUES = 16_000_000


def resample(times: FloatArray, columns: list[Column], guides: list[Column], log: Log) -> float:
    """Replace the values of `columns` by values on a uniform grid from `times[0]`, and return its rate."""
    times = times - times[0]
    steps = np.diff(times)
    if not steps.all():
        raise ReadError("The first time lies absurdly far before the rest; correct or remove that row.")
    local = median_filter(steps, _NEIGHBOURS, mode="mirror")
    period = _period(times, local, guides)
    slow = local > _SLOWEST * period
    is_regular = bool(np.mean(np.abs(steps / local - 1) < _REGULAR_SPREAD) > _REGULAR_SHARE)
    longest = SKIPPED_STEP * local if is_regular else np.maximum(_OTHER_STEP * local, _FINE * period)
    usable = ~slow & ~(steps > longest) & (steps <= _SLOWEST * period)
    if not usable.any():
        raise ReadError("The samples are too far apart to show a waveform; export at least four samples a cycle.")
    room = _most_points(len(times), len(columns))
    most_growth = room / 2 / len(times) if is_regular else 2  # the other half of the room is for gaps
    fs = _rate(steps[usable], local[usable], most_growth)
    end = times[np.flatnonzero(usable)[-1] + 1]
    size = _grid_size(end * fs, room, times)
    places = times * fs
    kept = _ends_of(usable)
    lies_on_grid = np.abs(places - np.round(places))[kept].max() < _ON_NODE and (steps[usable] * fs < 1.5).all()
    if lies_on_grid:
        nodes = np.round(places[kept]).astype(np.int64)
        for column in columns:
            placed = np.full(size, np.nan)
            placed[nodes] = column.values[kept]
            column.values = placed
    else:
        log.notes.append(notices.samples_interpolated(float(steps[usable].min()), float(steps[usable].max()), fs))
        # A spline through a change of rate would blow up the fast side's noise on the slow side.
        rate_changes = np.flatnonzero(is_regular & (np.abs(np.diff(np.log(local))) > np.log(_OTHER_STEP))) + 1
        for column in columns:
            column.values = _interpolated(column.values, places, usable, rate_changes, period * fs, size)
    _report(times, ~usable & ~slow, slow, log)
    return fs


def _ends_of(steps: BoolArray) -> BoolArray:
    """Return a mask of the samples at either end of these steps."""
    return np.asarray(np.append(steps, False) | np.append(False, steps))


def _period(times: FloatArray, local: FloatArray, guides: list[Column]) -> float:
    """Return the fundamental's period, roughly, from the longest stretch sampled at the usual rate or faster."""
    step = float(np.quantile(local, 0.25))
    for reach in (1.5, 50):  # in usual steps; the longer reach is for a solver whose step never settles
        stretches = runs(np.diff(times) <= reach * step).tolist()
        start, stop = max(stretches, key=lambda run: run[1] - run[0], default=(0, 0))
        span = slice(start, stop + 1)
        even = np.linspace(times[start], times[stop], stop - start + 1)
        frequency = probe.fundamental([np.interp(even, times[span], guide.values[span]) for guide in guides])
        if frequency and frequency * len(even) > 2:
            return float((even[1] - even[0]) / frequency)
    return _DEFAULT_PERIOD_S


def _rate(steps: FloatArray, local: FloatArray, most_growth: float) -> float:
    """Return the fastest rate that is kept up for a while, so that no detail is lost.

    The rate is at most `most_growth` times the mean rate.
    """
    # Take the steps near the shortest usual one, and then those very near their own median.
    alike = steps[np.abs(steps / np.quantile(local, 0.05) - 1) < 0.2]
    if len(alike):
        alike = alike[np.abs(alike / np.quantile(alike, 0.5, method="lower") - 1) < 0.05]
    if not len(alike) or alike.mean() < steps.mean() / most_growth:
        return roundest(most_growth / float(steps.mean()), doubt=0.1)
    return roundest(1 / float(alike.mean()), doubt=4 * float(np.ptp(alike) / alike.sum()))


def roundest(rate: float, doubt: float) -> float:
    """Return the rate with the fewest digits in a relative range of width `doubt`: 960 Hz, not 959.9997."""
    for digits in range(1, 13):
        rounded = float(f"{rate:.{digits}g}")
        if abs(rounded / rate - 1) <= doubt / 2 + 1e-11:
            return rounded
    return rate


def _most_points(samples: int, channels: int) -> float:
    gap_values = min(max(_GAP_GROWTH * samples * channels, _FREE_GAP_VALUES), _MOST_GAP_VALUES)
    return _POINTS_PER_SAMPLE * samples + gap_values / channels


def _grid_size(last_place: float, room: float, times: FloatArray) -> int:
    if not last_place <= room:
        row = int(np.diff(times).argmax())
        raise LimitError(
            f"The gaps in time are far longer than the data (the longest is {times[row + 1] - times[row]:.4g} s, "
            f"after data row {row + 1:,}); save each recording in a file of its own."
        )
    return int(last_place + _ON_NODE) + 1


def _interpolated(
    values: FloatArray, places: FloatArray, usable: BoolArray, rate_changes: IntArray, cycle: float, size: int
) -> FloatArray:
    """Return a channel at `size` grid points. `places` and `cycle` are in grid steps, and `usable` masks the steps."""
    known = np.isfinite(values)
    bridged = usable & known[1:] & known[:-1]
    rows = np.flatnonzero(_ends_of(bridged))
    places, values = places[rows], values[rows]
    bridged = bridged[rows[:-1]]
    cuts = np.unique(np.searchsorted(rows, rate_changes))
    result = np.full(size, np.nan)
    # A spline for each piece would be slow. So one spline runs through short holes, which are then blanked.
    for first, last in runs(bridged | (np.diff(places) < _FINE * cycle)).tolist():
        inner = cuts[np.searchsorted(cuts, first, "right") : np.searchsorted(cuts, last)]
        for start, stop in pairwise([first, *inner, last]):
            _fill(result, places[start : stop + 1], values[start : stop + 1], cycle)
    _blank(result, places[:-1][~bridged] + _ON_NODE, places[1:][~bridged] - _ON_NODE)
    return result


def _blank(result: FloatArray, starts: FloatArray, stops: FloatArray) -> None:
    """Blank the grid points that lie strictly between each start and its stop."""
    if len(starts):
        nodes = np.arange(len(result))
        result[np.searchsorted(starts, nodes) > np.searchsorted(stops, nodes, "right")] = np.nan


def _fill(result: FloatArray, places: FloatArray, values: FloatArray, cycle: float) -> None:
    """Set the grid points between the first and the last of `places` from one spline."""
    nodes = np.arange(int(np.ceil(places[0] - _ON_NODE)), min(int(places[-1] + _ON_NODE) + 1, len(result)))
    if not len(nodes):
        return
    kept = _thinned(places)
    is_fine = np.diff(places).max() < _FINE * cycle
    degree = min(3 if is_fine else 5, len(kept) - 1)
    if is_fine or degree >= 3:
        result[nodes] = scipy.interpolate.make_interp_spline(places[kept], values[kept], k=degree, check_finite=False)(
            nodes
        )


def _thinned(places: FloatArray) -> IntArray:
    """Return the samples to use. A solver's samples crowd together at a switching, and a spline would ring on them."""
    kept = np.flatnonzero(np.diff(np.floor(places / _CROWDED), prepend=-1))
    return kept[np.diff(places[kept], prepend=-1) > _CROWDED / 2]


def _report(times: FloatArray, gaps: BoolArray, slow: BoolArray, log: Log) -> None:
    steps = np.diff(times)
    if gaps.any():
        log.warnings.append(notices.time_gaps(int(gaps.sum()), float(steps[gaps].sum()), float(times[gaps.argmax()])))
    if slow.any():
        log.warnings.append(notices.stretch_too_slow(float(steps[slow].sum()), float(times[slow.argmax()])))
