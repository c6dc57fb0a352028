"""Uneven and multi-rate samples onto one rate, by splines that never reach across a gap."""

from itertools import pairwise

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.ndimage import median_filter

from spacevec_core.arrays import BoolArray, FloatArray, IntArray
from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading import probe
from spacevec_core.reading.raw import Column, Log, counted

_DEFAULT_PERIOD = 1 / 50
_SLOWEST = 1 / 3.7  # of a cycle: four samples a cycle, with room for an error in the period
_FINE = 1 / 20  # of a cycle: a step that a cubic bridges to better than 0.01 %
_NEIGHBOURS = 9  # steps, whose median is the local step
_ON_NODE = 0.05  # of a step
_GROWTH = 4  # grid points for each sample, at most, outside gaps
# Gaps cost memory but no bytes in the file. The grid may hold this many times the values read, within these bounds.
_GAP_GROWTH, _FREE_VALUES, _MOST_EXTRA_VALUES = 200, 1_000_000, 16_000_000


def resample(times: FloatArray, columns: list[Column], guides: list[Column], log: Log) -> float:
    """Replace the values of `columns` by values on a uniform grid from `times[0]`, and return its rate."""
    times = times - times[0]
    steps = np.diff(times)
    local = median_filter(steps, _NEIGHBOURS, mode="mirror")
    period = _period(times, local, guides)
    slow = local > _SLOWEST * period
    usable = ~slow & (steps <= _SLOWEST * period) & ~_gaps(steps, local, period)
    if not usable.any():
        raise ReadError("The samples are too far apart to show a waveform; export at least four samples a cycle.")
    fs = _rate(steps[usable], local[usable])
    end = times[np.flatnonzero(usable)[-1] + 1]
    size = _grid_size(end * fs, times, len(columns))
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
        _interpolate(places, usable, local, period * fs, size, columns)
    _report(times, ~usable & ~slow, slow, log)
    return fs


def _period(times: FloatArray, local: FloatArray, guides: list[Column]) -> float:
    """The fundamental's period, roughly, from the longest stretch sampled at the usual rate or faster."""
    step = float(np.quantile(local, 0.25))
    for reach in (1.5, 50):  # the second for a solver whose step never settles
        start, stop = max(_runs(np.diff(times) <= reach * step), key=lambda run: run[1] - run[0], default=(0, 0))
        span = slice(start, stop + 1)
        even = np.linspace(times[start], times[stop], stop - start + 1)
        frequency = probe.fundamental([np.interp(even, times[span], guide.values[span]) for guide in guides])
        if frequency and frequency * len(even) > 2:
            return float((even[1] - even[0]) / frequency)
    return _DEFAULT_PERIOD


def _gaps(steps: FloatArray, local: FloatArray, period: float) -> BoolArray:
    """Steps that skip samples. Where the step is erratic anyway, as a solver's is, only a wide one counts."""
    is_regular = np.mean(np.abs(steps / local - 1) < 0.3) > 0.8
    return (steps > 1.7 * local) & (is_regular | ((steps > 2.5 * local) & (steps > _FINE * period)))


def _rate(steps: FloatArray, local: FloatArray) -> float:
    """The fastest rate that is kept up for a while, so that no detail is folded down."""
    fast = np.quantile(local, 0.05)
    alike = steps[np.abs(steps / fast - 1) < 0.2]
    step = max(float(np.median(alike)) if len(alike) else fast, float(steps.mean()) / _GROWTH)
    return float(f"{1 / step:.9g}")


def _grid_size(last: float, times: FloatArray, channels: int) -> int:
    held = len(times) * channels
    if last * channels > (_GROWTH + 1) * held + min(max(_GAP_GROWTH * held, _FREE_VALUES), _MOST_EXTRA_VALUES):
        row = int(np.diff(times).argmax())
        raise LimitError(
            f"The gaps in time are far longer than the data (the longest is {times[row + 1] - times[row]:.4g} s, "
            f"after data row {row + 1:,}); save each recording in a file of its own."
        )
    return int(last + _ON_NODE) + 1


def _runs(flags: BoolArray) -> list[tuple[int, int]]:
    """Start and stop of each run of true steps, which are also its first and last sample."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _interpolate(
    places: FloatArray, usable: BoolArray, local: FloatArray, cycle: float, size: int, columns: list[Column]
) -> None:
    # A spline through a change of rate would blow up the fast side's noise on the slow side.
    changes = np.flatnonzero(np.abs(np.diff(np.log(local))) > np.log(2.5)) + 1
    for column in columns:
        known = np.isfinite(column.values)
        result = np.full(size, np.nan)
        for first, last in _runs(usable & known[1:] & known[:-1]):
            inner = changes[np.searchsorted(changes, first, "right") : np.searchsorted(changes, last)]
            for start, stop in pairwise([first, *inner, last]):
                _fill(result, places[start : stop + 1], column.values[start : stop + 1], cycle)
        column.values = result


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
    apart = np.append(True, np.diff(places) > 0.2)
    cells = np.floor(places)
    return np.flatnonzero(
        apart | (np.append(True, cells[1:] > cells[:-1]) & np.append(~apart[1:], False) & ~np.roll(apart, 1))
    )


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
