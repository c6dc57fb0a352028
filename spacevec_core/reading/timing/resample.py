"""Uneven and multi-rate samples onto one rate, by splines that never fill a gap."""

from itertools import pairwise

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.ndimage import median_filter

from spacevec_core.arrays import BoolArray, FloatArray, IntArray, runs
from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading.channels import probe
from spacevec_core.reading.columns import Column, Log
from spacevec_core.wording import counted

_DEFAULT_PERIOD = 1 / 50
_SLOWEST = 1 / 3.7  # of a cycle: four samples a cycle, with room for an error in the period
_FINE = 1 / 20  # of a cycle: a step that a cubic bridges to better than 0.01%
_NEIGHBOURS = 9  # steps, whose median is the local step
_ON_NODE = 0.05  # of a step
_CROWDED = 0.25  # of a step
_GROWTH = 4  # grid points that each sample may always claim
# Gaps cost memory but no bytes in the file. They may add this many times the values read, within these bounds.
_GAP_GROWTH, _FREE_VALUES, _MOST_EXTRA_VALUES = 200, 1_000_000, 16_000_000


def resample(times: FloatArray, columns: list[Column], guides: list[Column], log: Log) -> float:
    """Replace the values of `columns` by values on a uniform grid from `times[0]`, and return its rate."""
    times = times - times[0]
    steps = np.diff(times)
    if not steps.all():
        raise ReadError("The first time lies absurdly far before the rest; correct or remove that row.")
    local = median_filter(steps, _NEIGHBOURS, mode="mirror")
    period = _period(times, local, guides)
    slow = local > _SLOWEST * period
    is_regular = bool(np.mean(np.abs(steps / local - 1) < 0.3) > 0.8)  # unlike the steps of a solver
    skips = steps > (1.7 * local if is_regular else np.maximum(2.5 * local, _FINE * period))
    usable = ~slow & ~skips & (steps <= _SLOWEST * period)
    if not usable.any():
        raise ReadError("The samples are too far apart to show a waveform; export at least four samples a cycle.")
    room = _room(len(times), len(columns))
    fs = _rate(steps[usable], local[usable], room / 2 / len(times) if is_regular else 2)
    end = times[np.flatnonzero(usable)[-1] + 1]
    size = _grid_size(end * fs, room, times)
    places = times * fs
    kept = np.append(usable, False) | np.append(False, usable)
    if np.abs(places - np.round(places))[kept].max() < _ON_NODE and (steps[usable] * fs < 1.5).all():
        nodes = np.round(places[kept]).astype(np.int64)
        for column in columns:
            values, column.values = column.values, np.full(size, np.nan)
            column.values[nodes] = values[kept]
    else:
        log.notes.append(
            f"The time step varies from {steps[usable].min():.4g} s to {steps[usable].max():.4g} s, "
            f"so the samples were interpolated to {fs:g} Hz."
        )
        # A spline through a change of rate would blow up the fast side's noise on the slow side.
        changes = np.flatnonzero(is_regular & (np.abs(np.diff(np.log(local))) > np.log(2.5))) + 1
        _interpolate(places, usable, changes, period * fs, size, columns)
    _report(times, ~usable & ~slow, slow, log)
    return fs


def _period(times: FloatArray, local: FloatArray, guides: list[Column]) -> float:
    """The fundamental's period, roughly, from the longest stretch sampled at the usual rate or faster."""
    step = float(np.quantile(local, 0.25))
    for reach in (1.5, 50):  # the second for a solver whose step never settles
        stretches = runs(np.diff(times) <= reach * step).tolist()
        start, stop = max(stretches, key=lambda run: run[1] - run[0], default=(0, 0))
        span = slice(start, stop + 1)
        even = np.linspace(times[start], times[stop], stop - start + 1)
        frequency = probe.fundamental([np.interp(even, times[span], guide.values[span]) for guide in guides])
        if frequency and frequency * len(even) > 2:
            return float((even[1] - even[0]) / frequency)
    return _DEFAULT_PERIOD


def _rate(steps: FloatArray, local: FloatArray, growth: float) -> float:
    """The fastest rate that is kept up for a while, so that no detail is folded down."""
    alike = steps[np.abs(steps / np.quantile(local, 0.05) - 1) < 0.2]
    if len(alike):
        alike = alike[np.abs(alike / np.quantile(alike, 0.5, method="lower") - 1) < 0.05]
    if not len(alike) or alike.mean() < steps.mean() / growth:
        return roundest(growth / float(steps.mean()), 0.1)
    return roundest(1 / float(alike.mean()), 4 * float(np.ptp(alike) / alike.sum()))


def roundest(rate: float, doubt: float) -> float:
    """The rate with the fewest digits within a relative `doubt`: 960 Hz, not 959.9997."""
    candidates = (float(f"{rate:.{digits}g}") for digits in range(1, 13))
    return next((each for each in candidates if abs(each / rate - 1) <= doubt / 2 + 1e-11), rate)


def _room(samples: int, channels: int) -> float:
    """The most points that the grid may have."""
    extra = min(max(_GAP_GROWTH * samples * channels, _FREE_VALUES), _MOST_EXTRA_VALUES)
    return _GROWTH * samples + extra / channels


def _grid_size(last: float, room: float, times: FloatArray) -> int:
    if not last <= room:
        row = int(np.diff(times).argmax())
        raise LimitError(
            f"The gaps in time are far longer than the data (the longest is {times[row + 1] - times[row]:.4g} s, "
            f"after data row {row + 1:,}); save each recording in a file of its own."
        )
    return int(last + _ON_NODE) + 1


def _interpolate(
    places: FloatArray, usable: BoolArray, changes: IntArray, cycle: float, size: int, columns: list[Column]
) -> None:
    for column in columns:
        known = np.isfinite(column.values)
        whole = usable & known[1:] & known[:-1]
        ends = np.flatnonzero(np.append(whole, False) | np.append(False, whole))
        at, values, whole = places[ends], column.values[ends], whole[ends[:-1]]
        cuts = np.unique(np.searchsorted(ends, changes))
        result = np.full(size, np.nan)
        # One spline runs through short holes, which are then blanked: a spline for each piece is slow.
        for first, last in runs(whole | (np.diff(at) < _FINE * cycle)).tolist():
            inner = cuts[np.searchsorted(cuts, first, "right") : np.searchsorted(cuts, last)]
            for start, stop in pairwise([first, *inner, last]):
                _fill(result, at[start : stop + 1], values[start : stop + 1], cycle)
        _blank(result, at[:-1][~whole] + _ON_NODE, at[1:][~whole] - _ON_NODE)
        column.values = result


def _blank(result: FloatArray, starts: FloatArray, stops: FloatArray) -> None:
    """Blank the grid points that lie strictly between each start and its stop."""
    if len(starts):
        nodes = np.arange(len(result))
        result[np.searchsorted(starts, nodes) > np.searchsorted(stops, nodes, "right")] = np.nan


def _fill(result: FloatArray, places: FloatArray, values: FloatArray, cycle: float) -> None:
    nodes = np.arange(int(np.ceil(places[0] - _ON_NODE)), min(int(places[-1] + _ON_NODE) + 1, len(result)))
    if not len(nodes):
        return
    kept = _thinned(places)
    is_fine = np.diff(places).max() < _FINE * cycle
    degree = min(3 if is_fine else 5, len(kept) - 1)
    if is_fine or degree >= 3:
        result[nodes] = make_interp_spline(places[kept], values[kept], k=degree, check_finite=False)(nodes)


def _thinned(places: FloatArray) -> IntArray:
    """Leave out samples that crowd together, as a solver's do at a switching; a spline would ring on them."""
    kept = np.flatnonzero(np.diff(np.floor(places / _CROWDED), prepend=-1))
    return kept[np.diff(places[kept], prepend=-1) > _CROWDED / 2]


def _report(times: FloatArray, gaps: BoolArray, slow: BoolArray, log: Log) -> None:
    steps = np.diff(times)
    if gaps.any():
        log.warnings.append(
            f"The time axis has {counted(int(gaps.sum()), 'gap')}, {steps[gaps].sum():.4g} s in all, the first "
            f"{times[gaps.argmax()]:.4g} s after the start; nothing is measured there."
        )
    if slow.any():
        log.warnings.append(
            f"{steps[slow].sum():.4g} s of the record, first at {times[slow.argmax()]:.4g} s after the start, "
            "has under four samples a cycle and is left out."
        )
