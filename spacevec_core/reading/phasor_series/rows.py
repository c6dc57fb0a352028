"""Whether the rows of a phasor table follow one another in time, and when each was measured."""

import re
from datetime import datetime
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import FloatArray, IntArray
from spacevec_core.errors import ReadError
from spacevec_core.installation import GRID_HZ
from spacevec_core.reading.channels.names import names_time, words
from spacevec_core.reading.columns import Column, Log, RawFile
from spacevec_core.reading.phasor_series import notices
from spacevec_core.reading.phasor_series.mains import mains_frequency
from spacevec_core.reading.timing.clock import unwrap_time_of_day
from spacevec_core.reading.timing.dates import EXCEL_DAYS, from_unix, is_date
from spacevec_core.reading.timing.notices import time_unit_assumed
from spacevec_core.reading.timing.sample_times import SAME_RATE
from spacevec_core.reading.timing.time_column import seconds_per_unit
from spacevec_core.recording import SECONDS_PER_DAY

_FEWEST_ROWS = 4
_MOST_LABELLED_EVENTS = 30
"""Up to this many rows are separate events if each has a label of its own, whatever their times."""
_LONGEST_STEP_S = 1.01
"""Rows further apart are separate events, since so slow a series cannot follow a sag."""
_SHORT_STEP_S = 0.05
"""Steps shorter than this can only be those of a series, even if they are uneven or their column has no name."""
_EVEN_SPREAD = 0.3
_EVEN_SHARE = 0.6
"""A series has at least this share of its steps within `_EVEN_SPREAD` of the usual step."""
_LOST_STEPS = 1.5
"""A step longer than this many usual steps has lost a row."""
_DISTINCT_SHARE = 0.75
"""If less than this share of the rows has a time of its own, the stamps are coarse or several devices wrote them."""
_USUAL_ROWS_PER_CYCLE = (0.5, 1, 2, 4)
_NAMELESS = re.compile(r"column \d+|unnamed.*|")
_UNIX_DAY = 25_569  # 1 January 1970, as Excel counts days


class Rows(NamedTuple):
    order: IntArray
    """The numbers of the rows that are used, earliest first."""
    times: FloatArray
    """The time of each row that is used, from the earliest. [s]"""
    step: float
    """The usual time from one row to the next. [s]"""
    start_s: float = 0.0
    recorded_at: datetime | None = None
    first_row_s: float = 0.0
    """How long after the earliest row the file's first timestamp lies."""


def timed_rows(raw: RawFile, time: Column | None, fs: float | None, log: Log) -> Rows | None:
    """Return the rows in time, or None if they are separate events. `fs` overrides the rate of a time column.

    Notices about a series go to `log`. The reason why the rows are events goes to `raw.log`.
    """
    count = len(raw.columns[0].values)
    if count < _FEWEST_ROWS or (count <= _MOST_LABELLED_EVENTS and len(set(raw.row_labels)) == count):
        return None
    seconds: FloatArray | None
    if raw.times is not None:
        seconds = raw.times
    elif time is None:
        seconds = np.arange(count) / (raw.stated_fs or 1)
    elif (seconds := _seconds(time, raw, log)) is None and names_time(time.label):
        if fs:
            return _at_given_rate(count, fs, log)
        raw.log.warnings.append(notices.phasor_time_has_no_unit(time.name))
    if seconds is None:
        return None
    rows = _in_order(seconds, log)
    if rows is not None:
        is_filled = np.logical_or.reduce([np.isfinite(column.values) for column in raw.columns])
        if lost := int(is_filled.sum() - is_filled[rows.order].sum()):
            log.warnings.append(notices.phasor_rows_without_own_time(lost))
        if time and time.is_clock:  # such times count from the file's first row
            rows = rows._replace(start_s=0.0, first_row_s=-rows.start_s)
        return _at_given_rate(count, fs, log) if fs and not abs(rows.step * fs - 1) < SAME_RATE else rows
    steps = np.diff(np.sort(seconds[np.isfinite(seconds)]))
    if fs and _mostly_repeat(steps):
        return _at_given_rate(count, fs, log)
    _say_why_no_series(steps, raw.log)
    return None


def _mostly_repeat(steps: FloatArray) -> bool:
    return bool(np.count_nonzero(steps) < len(steps) / 2)


def _say_why_no_series(steps: FloatArray, log: Log) -> None:
    """Warn where the rows may be one recording after all. Rows that are far apart and uneven are a list of events."""
    usual = float(np.median(steps)) if len(steps) else np.inf
    if _mostly_repeat(steps):
        log.warnings.append(notices.phasor_times_repeat())
    elif usual <= _LONGEST_STEP_S:
        log.warnings.append(notices.phasor_times_uneven())
    elif _are_even(steps, usual):
        log.warnings.append(notices.phasor_rows_too_far_apart(usual))
    else:
        log.notes.append(notices.phasor_times_uneven())


def _are_even(steps: FloatArray, usual: float) -> bool:
    return bool(len(steps) and np.mean(np.abs(steps / usual - 1) <= _EVEN_SPREAD) >= _EVEN_SHARE)


def _at_given_rate(count: int, fs: float, log: Log) -> Rows:
    log.warnings.append(notices.phasor_times_ignored(fs))
    return Rows(order=np.arange(count), times=np.arange(count) / fs, step=1 / fs)


def unix_column(raw: RawFile) -> Column | None:
    """Return the first column whose values are rising Unix time, whatever its name and place."""
    if raw.is_declared:
        return None
    for column in raw.columns:
        if column.unit or not len(column.values):
            continue
        first, last = float(column.values[0]), float(column.values[-1])
        if first < last and _unix_scale(first) and _unix_scale(last) and (np.diff(column.values) >= 0).all():
            return column
    return None


def _unix_scale(stamp: float) -> float | None:
    """Return the seconds in the unit that makes a stamp a plausible Unix time, if any does."""
    return next((scale for scale in (1, 1e-3, 1e-6, 1e-9) if from_unix(stamp * scale)), None)


def _seconds(time: Column, raw: RawFile, log: Log) -> FloatArray | None:
    """Return a column in seconds, or None if nothing shows that it is a time axis and in which unit."""
    is_known = np.isfinite(time.values)
    known = time.values[is_known]
    if len(known) < _FEWEST_ROWS:
        return None
    if time.is_clock:
        seconds = time.values.copy()
        seconds[is_known] = unwrap_time_of_day(known) - known[0]
        return seconds
    if scale := seconds_per_unit(time):
        return time.values * scale if names_time(time.label) or not time.label else None
    if "cycle" in time.name.casefold():
        return time.values / mains_frequency(raw, None, log)
    return _seconds_without_unit(time, known, log)


def _seconds_without_unit(time: Column, known: FloatArray, log: Log) -> FloatArray | None:
    if scale := _unix_scale(float(known[0])):
        return time.values * scale
    steps = np.abs(np.diff(known))
    without_gaps = steps[steps <= np.quantile(steps, 0.99, method="lower")]
    step = float(without_gaps.mean() or steps.mean())
    if EXCEL_DAYS.start < known[0] < EXCEL_DAYS.stop and step * SECONDS_PER_DAY < _LONGEST_STEP_S:
        return (time.values - _UNIX_DAY) * SECONDS_PER_DAY
    if not names_time(time.label) and not (_NAMELESS.fullmatch(words(time.name)) and step < _SHORT_STEP_S):
        return None  # it may be anything that rises, such as the distance to a simulated fault
    if step < 1:
        log.notes.append(time_unit_assumed(time.name, "seconds"))
        return time.values
    if any(abs(step * f0 * rows / 1e3 - 1) < SAME_RATE for f0 in GRID_HZ for rows in _USUAL_ROWS_PER_CYCLE):
        log.warnings.append(time_unit_assumed(time.name, "milliseconds"))
        return time.values / 1e3
    return None


def _in_order(seconds: FloatArray, log: Log) -> Rows | None:
    """Return the rows sorted by time, or None if their steps are not those of a series."""
    order = np.flatnonzero(np.isfinite(seconds))
    if len(order) < _FEWEST_ROWS:
        return None
    if seconds[order[0]] > seconds[order[-1]]:
        order = order[::-1]
    is_shuffled = bool((np.diff(seconds[order]) < 0).any())
    order = order[np.argsort(seconds[order], kind="stable")]
    start = float(seconds[order[0]])
    times = seconds[order] - start
    is_new = np.append(True, np.diff(times) > 0)
    many_repeat = is_new.mean() < _DISTINCT_SHARE
    if many_repeat and is_shuffled:
        if _usual_step(times[is_new]) is None:
            return None
        raise ReadError("The same times come again further down; save each device's phasors in a file of its own.")
    if many_repeat and is_new.sum() > 2:
        times = _spread(times, np.flatnonzero(is_new)[1:])
    else:
        order, times = order[is_new], times[is_new]
    if (step := _usual_step(times)) is None:
        return None
    if is_shuffled:
        log.warnings.append(notices.phasor_rows_sorted())
    if is_date(start):
        return Rows(order, times, step, recorded_at=from_unix(start))
    return Rows(order, times, step, start_s=start)


def _spread(times: FloatArray, changes: IntArray) -> FloatArray:
    """Return a time for each row, where stamps are so coarse that they repeat. They change at the rows `changes`."""
    counts = np.diff(changes)
    spans = np.diff(times[changes])
    if np.ptp(counts) == 0 and np.median(spans) < _SHORT_STEP_S:
        raise ReadError("Several rows share each time; save each device's phasors in a file of its own.")
    rows = np.arange(len(times))
    steps = spans / counts
    is_steady = np.abs(steps / np.median(steps) - 1) <= 1.01 / np.median(counts)  # a stamp may have one row more
    step = float(spans[is_steady].sum() / max(counts[is_steady].sum(), 1))
    if is_steady.all():
        return np.asarray(rows * step, float)
    rows_beyond_the_changes = rows - np.clip(rows, changes[0], changes[-1])
    spread = np.interp(rows, changes, times[changes]) + step * rows_beyond_the_changes
    return np.asarray(spread - spread[0])


def _usual_step(times: FloatArray) -> float | None:
    """Return the usual step in seconds, or None if the steps are too long or too uneven for a series."""
    if len(times) < _FEWEST_ROWS:
        return None
    steps = np.diff(times)
    usual = float(np.median(steps))
    if not 0 < usual <= _LONGEST_STEP_S:
        return None
    if not _are_even(steps, usual) and not (steps < _SHORT_STEP_S).all():
        return None
    return float(steps[steps < _LOST_STEPS * usual + 1e-9].mean())  # the mean undoes the rounding of stamps
