"""Whether the rows of a phasor table follow one another in time, when each was measured, and at what frequency."""

import re
from datetime import datetime
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import FloatArray, IntArray
from spacevec_core.errors import ReadError
from spacevec_core.reading.channels.names import names_time, words
from spacevec_core.reading.channels.units import Unit, parse_unit
from spacevec_core.reading.columns import Column, Log, RawFile
from spacevec_core.reading.timing.dates import from_unix
from spacevec_core.recording import SECONDS_PER_DAY
from spacevec_core.wording import counted, quoted

_FEWEST_ROWS = 4
_FEW_ROWS = 30  # up to which rows that each have a label of their own are events
_LONGEST_STEP_S = 1.01  # a slower series cannot follow a sag
_EVEN, _EVEN_SHARE = 0.3, 0.6  # a series has this share of its steps within this fraction of the usual one
_LOST = 1.5  # steps
_NAMELESS = re.compile(r"column \d+|unnamed.*|")
_FASTEST_NAMELESS_S = 0.05
_EXCEL_DAYS = (29_221, 73_051)  # 1980 to 2099
_UNIX_DAY = 25_569
_EPOCH_S = 1e8
_MAINS_HZ = (50.0, 60.0)
_NEAR_MAINS = 0.06
_FREQUENCY = re.compile(r"freq|\bf\b|\bhz\b|частота|频率")


class Rows(NamedTuple):
    order: IntArray
    """The rows that are used, earliest first."""
    times: FloatArray
    """Of those, from the first. [s]"""
    step: float
    start_s: float
    recorded_at: datetime | None


def timed_rows(raw: RawFile, time: Column | None, fs: float | None, log: Log) -> Rows | None:
    """Return the rows in time, or None if they are separate events. `fs` overrides the rate of a time column."""
    count = len(raw.columns[0].values)
    if count < _FEWEST_ROWS or (count <= _FEW_ROWS and len(set(raw.row_labels)) == count):
        return None
    if raw.times is not None or time is not None:
        seconds = raw.times if raw.times is not None or time is None else _seconds(time, raw, log)
    else:
        seconds = np.arange(count) / (raw.stated_fs or 1)
    rows = None if seconds is None else _in_order(seconds, log)
    is_counted = seconds is None and time is not None and names_time(time.label)
    if fs and (rows or is_counted) and not (rows and abs(rows.step * fs - 1) < 0.01):
        log.warnings.append(f"The file's times are ignored: its phasors are taken as {fs:g} rows a second, as given.")
        return Rows(np.arange(count), np.arange(count) / fs, 1 / fs, 0.0, None)
    if is_counted and time is not None:
        raw.log.warnings.append(
            f"{quoted(time.name)} has no unit, so each row is taken as an event; if the rows are one recording, "
            "give the rows a second (--fs)."
        )
    elif seconds is not None and rows is None:
        raw.log.notes.append("The times are uneven or over a second apart, so each row is taken as an event.")
    return rows


def unix_column(raw: RawFile) -> Column | None:
    """A column of Unix time shows itself by its values, whatever its name and place."""
    for column in () if raw.is_declared else raw.columns:
        ends = column.values[:1].tolist() + column.values[-1:].tolist()
        if ends and not column.unit and ends[0] < ends[1] and all(map(_unix_scale, ends)) and _rises(column):
            return column
    return None


def _rises(column: Column) -> bool:
    return bool((np.diff(column.values) >= 0).all())


def _unix_scale(stamp: float) -> float | None:
    return next((scale for scale in (1, 1e-3, 1e-6, 1e-9) if from_unix(stamp * scale)), None)


def _seconds(time: Column, raw: RawFile, log: Log) -> FloatArray | None:
    known = time.values[np.isfinite(time.values)]
    if len(known) < _FEWEST_ROWS:
        return None
    if time.is_clock:
        seconds = time.values.copy()
        wrap = SECONDS_PER_DAY if known.max() > 3600 else 3600.0  # minutes and seconds alone wrap each hour
        seconds[np.isfinite(seconds)] = np.unwrap(known, period=wrap) - known[0]
        return seconds - np.nanmin(seconds)
    unit = parse_unit(time.unit) or parse_unit(time.label)
    if unit and unit.symbol == "s":
        return time.values * unit.scale if names_time(time.label) or not time.label else None
    if "cycle" in time.name.casefold():
        return time.values / (_stated_frequency(raw) or _assumed_frequency(log))
    steps = np.abs(np.diff(known))
    step = float(np.mean(steps[steps <= np.quantile(steps, 0.99, method="lower")]) or steps.mean())  # without the gaps
    if scale := _unix_scale(float(known[0])):
        return time.values * scale
    if _EXCEL_DAYS[0] < known[0] < _EXCEL_DAYS[1] and step * SECONDS_PER_DAY < _LONGEST_STEP_S:
        return (time.values - _UNIX_DAY) * SECONDS_PER_DAY
    if not names_time(time.label) and not (_NAMELESS.fullmatch(words(time.name)) and step < _FASTEST_NAMELESS_S):
        return None  # it may be anything that rises, such as the distance to a simulated fault
    if step < 1:
        log.notes.append(f"{quoted(time.name)} has no unit, and is taken as time in seconds.")
        return time.values
    if any(abs(step * f0 * rows / 1e3 - 1) < 0.01 for f0 in _MAINS_HZ for rows in (0.5, 1, 2, 4)):
        log.warnings.append(f"{quoted(time.name)} has no unit, and is taken as time in milliseconds.")
        return time.values / 1e3
    return None


def _in_order(seconds: FloatArray, log: Log) -> Rows | None:
    order = np.flatnonzero(np.isfinite(seconds))
    if len(order) < _FEWEST_ROWS:
        return None
    order = order[::-1] if seconds[order[0]] > seconds[order[-1]] else order
    is_shuffled = bool((np.diff(seconds[order]) < 0).any())
    order = order[np.argsort(seconds[order], kind="stable")]
    start = float(seconds[order[0]])
    times = seconds[order] - start
    is_new = np.append(True, np.diff(times) > 0)
    if is_new.mean() < 0.75 and is_shuffled:
        if _usual_step(times[is_new]) is None:
            return None
        raise ReadError("The same times come again further down; save each device's phasors in a file of its own.")
    if is_new.mean() < 0.75 and is_new.sum() > 2:
        times = _spread(times, np.flatnonzero(is_new)[1:])
    else:
        order, times = order[is_new], times[is_new]
    if (step := _usual_step(times)) is None:
        return None
    if lost := len(seconds) - len(order):
        log.warnings.append(f"Left out {counted(lost, 'row')} with no time, or with the time of another.")
    if is_shuffled:
        log.warnings.append("Time runs backwards in places, so the rows were sorted by time.")
    is_date = abs(start) > _EPOCH_S
    return Rows(order, times, step, 0.0 if is_date else start, from_unix(start) if is_date else None)


def _spread(times: FloatArray, changes: IntArray) -> FloatArray:
    """Where stamps are so coarse that they repeat, only the rows at which they change tell the time."""
    counts = np.diff(changes)
    if np.ptp(counts) == 0 and np.median(np.diff(times[changes])) < _FASTEST_NAMELESS_S:
        raise ReadError("Several rows share each time; save each device's phasors in a file of its own.")
    rows = np.arange(len(times))
    slopes = np.diff(times[changes]) / counts
    is_steady = np.abs(slopes / np.median(slopes) - 1) <= 1.01 / np.median(counts)
    step = float(np.diff(times[changes])[is_steady].sum() / max(counts[is_steady].sum(), 1))
    if is_steady.all():
        return np.asarray(rows * step, float)
    spread = np.interp(rows, changes, times[changes]) + step * (rows - np.clip(rows, changes[0], changes[-1]))
    return np.asarray(spread - spread[0])


def _usual_step(times: FloatArray) -> float | None:
    steps = np.diff(times)
    if len(steps) < _FEWEST_ROWS - 1 or not 0 < (usual := float(np.median(steps))) <= _LONGEST_STEP_S:
        return None
    if np.mean(np.abs(steps / usual - 1) <= _EVEN) < _EVEN_SHARE and not (steps < _FASTEST_NAMELESS_S).all():
        return None
    return float(steps[steps < _LOST * usual + 1e-9].mean())  # the mean undoes the rounding of stamps


def _stated_frequency(raw: RawFile) -> float | None:
    if raw.stated_f0 and 10 <= raw.stated_f0 <= 1000:
        return raw.stated_f0
    for column in raw.columns:
        if parse_unit(column.unit) == Unit("Hz") or _FREQUENCY.search(words(column.label)):
            live = column.values[column.values > 0]
            for f0 in _MAINS_HZ:
                if len(live) and abs(np.median(live) / f0 - 1) < _NEAR_MAINS:
                    return f0
    return None


def _assumed_frequency(log: Log) -> float:
    warning = (
        f"Nothing shows the mains frequency, so {_MAINS_HZ[0]:g} Hz is assumed, and counts of cycles rest on that; "
        "add a frequency column to settle it."
    )
    log.warnings += [warning] * (warning not in log.warnings)
    return _MAINS_HZ[0]


def mains_frequency(raw: RawFile, rows: Rows, log: Log) -> float:
    """The nominal frequency: as stated, as a column measures it, or the one that the rate of the rows is tied to."""
    if stated := _stated_frequency(raw):
        return stated
    ratios = [max(f0 * rows.step, 1 / (f0 * rows.step)) for f0 in _MAINS_HZ]
    fitting = [f0 for f0, ratio in zip(_MAINS_HZ, ratios, strict=True) if abs(ratio / round(ratio) - 1) < 0.005]
    return fitting[0] if len(fitting) == 1 else _assumed_frequency(log)
