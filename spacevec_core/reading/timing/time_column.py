"""The time column of a table, and its unit."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray
from spacevec_core.errors import ReadError
from spacevec_core.reading.channels import probe
from spacevec_core.reading.channels.names import named_quantity, names_time, role, words
from spacevec_core.reading.channels.units import parse_unit
from spacevec_core.reading.columns import Column, Log, RawFile
from spacevec_core.reading.errors import ask_for_rate
from spacevec_core.recording import SECONDS_PER_DAY
from spacevec_core.wording import counted, quoted

_FUNDAMENTAL_HZ = (8, 600)  # 10 to 500 Hz with a margin: narrow enough that only one unit of time can fit
_MAINS_HZ = (45, 66)
_SCALES = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds", SECONDS_PER_DAY: "days"}
_MINUTE_S = 60.0
_SLOWEST_STEP_S = 0.01
_PERIOD_ERROR = 0.03  # of the rough fundamental
_SAMPLED_ROWS = 5000


def take_time_column(raw: RawFile) -> Column | None:
    """Remove the columns that tell the time or count the rows, and return the finest of those that tell the time."""
    named = [column for column in raw.columns if _is_named_time(column)]
    leading = [c for c in raw.columns[:2] if c not in named and _could_be_time(c)]
    if leading and leading[0] is not raw.columns[0] and raw.columns[0] not in named:
        leading = []
    ramps = [c for c in raw.columns if c not in named + leading and any(_runs_with(c, t) for t in named + leading)]
    _mark_own_times(raw.columns, named + leading + ramps)
    raw.columns = [column for column in raw.columns if column not in named + leading + ramps]
    candidates = named + [column for column in leading if not _is_counter(column.values)]
    return _joined(named) or max(
        candidates, key=lambda c: (_is_monotonic(c.values), _advance(c.values), c in named), default=None
    )


def _runs_with(column: Column, time: Column) -> bool:
    """Whether a column is a further time axis, such as an oscilloscope writes for each channel."""
    own, other = (each.values[:_SAMPLED_ROWS] for each in (column, time))
    rise = other[-1] - other[0]
    return bool(rise > 0 and abs(own[-1] - own[0] - rise) < rise / 2 and _mostly_rises(own) and _is_monotonic(own))


def _mark_own_times(columns: list[Column], times: list[Column]) -> None:
    """Where times and channels alternate, note how much later each channel was sampled than the first."""
    pairs = [(time, channel) for time, channel in pairwise(columns) if time in times and channel not in times]
    first = _sampled(pairs[0][0].values) if len(pairs) > 2 else np.empty(0)
    if len(first) < 2 or not (step := float(np.nanmedian(np.diff(pairs[0][0].values[:_SAMPLED_ROWS])))) > 0:
        return
    for time, channel in pairs[1:]:
        lag = _sampled((time.values - pairs[0][0].values) / step)
        if len(lag) and np.ptp(lag) > 2:
            raise ReadError(
                f"{quoted(time.name)} and {quoted(pairs[0][0].name)} run at different rates; "
                "export the channels on one time axis."
            )
        channel.skew_rows = float(lag.mean()) if len(lag) else 0.0


def _is_named_time(column: Column) -> bool:
    if column.is_clock:
        return True
    if unit := parse_unit(column.unit):
        # "Output (S)" over 0 and 1 is a label.
        runs_on = _mostly_rises(column.values) or _mostly_rises(-column.values)
        return unit.symbol in ("s", "other") if names_time(column.label) else unit.symbol == "s" and runs_on
    if not names_time(column.label):
        return False
    if len(column.label) <= 2:  # phases S and T, and Us, must not pass for time
        return _is_monotonic(column.values) or _mostly_rises(column.values)
    is_phase = named_quantity(column.label) in ("voltage", "current") or words(column.label).startswith("phase")
    return not is_phase or _seconds_per_unit(column) is not None


def _seconds_per_unit(column: Column) -> float | None:
    unit = parse_unit(column.unit) or parse_unit(column.label)
    return unit.scale if unit and unit.symbol == "s" else None


def _joined(named: list[Column]) -> Column | None:
    """Whole seconds in one column and their fraction in the next, as one column."""
    for whole, fine in pairwise(named):
        scale = _seconds_per_unit(fine)
        if scale and scale < 1 and not _is_monotonic(fine.values) and not (_sampled(whole.values) % 1).any():
            return replace(whole, unit="s", values=whole.values + fine.values * scale)
    return None


def _mostly_rises(values: FloatArray) -> bool:
    steps = np.diff(_sampled(values))
    return bool(np.count_nonzero(steps > 0) > 10 * np.count_nonzero(steps < 0) + 1)  # a flag rises once


def _could_be_time(column: Column) -> bool:
    is_nameless = named_quantity(column.label) == "unknown" and role(column) == "wave" and not column.unit
    return is_nameless and _mostly_rises(column.values)


def _sampled(values: FloatArray) -> FloatArray:
    sample = values[:: max(len(values) // _SAMPLED_ROWS, 1)]
    return sample[np.isfinite(sample)]


def _is_monotonic(values: FloatArray) -> bool:
    steps = np.diff(_sampled(values))
    return bool(steps.any() and ((steps >= 0).all() or (steps <= 0).all()))


def _advance(values: FloatArray) -> float:
    return round(float(np.count_nonzero(np.diff(values[:_SAMPLED_ROWS]))) / min(len(values), _SAMPLED_ROWS), 1)


def _is_counter(values: FloatArray) -> bool:
    first = values[:_SAMPLED_ROWS]
    first = first[np.isfinite(first)]
    return len(first) > 1 and bool((first % 1 == 0).all() and np.median(np.diff(first)) == 1)


def seconds(column: Column, guides: list[Column], stated_fs: float | None, log: Log) -> FloatArray:
    """The column in seconds. Without a unit, it gets the one that puts the fundamental between 10 and 500 Hz."""
    values = column.values
    if column.is_clock:
        log.notes.append(f"Time comes from the timestamps in {quoted(column.name)}, counted from the first.")
        wrap = SECONDS_PER_DAY if values.max() > 3600 else 3600.0  # minutes and seconds alone wrap each hour
        return np.asarray(np.round(np.unwrap(values, period=wrap) - values[0], 9))
    scale = _seconds_per_unit(column) or _guessed_scale(column, guides, stated_fs, log)
    if scale == 1 and 0 < values[0] < _MINUTE_S and _wraps_each_minute(values):
        log.notes.append(f"{quoted(column.name)} starts again at 60, and is taken as the seconds of a clock.")
        return np.asarray(np.round(np.unwrap(values, period=_MINUTE_S), 9))
    return values if scale == 1 else values * scale


def _wraps_each_minute(values: FloatArray) -> bool:
    drops = np.flatnonzero(values[1:] < values[:-1])
    return bool(len(drops) and values.max() <= _MINUTE_S and (values[drops] - values[drops + 1] > _MINUTE_S - 1).all())


def _guessed_scale(column: Column, guides: list[Column], stated_fs: float | None, log: Log) -> float:
    steps = np.abs(np.diff(column.values[: 20 * _SAMPLED_ROWS]))
    step = float(np.median(steps) if len(steps) and steps.all() else steps.mean())
    frequency = probe.fundamental([guide.values for guide in guides])
    name = quoted(column.name)
    if not step:
        raise ask_for_rate(f"The time in {name} does not advance")
    is_counter = _is_counter(column.values)
    if is_counter and stated_fs:
        log.notes.append(f"{name} counts samples, at the {stated_fs:g} Hz that the file states.")
        return 1 / stated_fs
    low, high = _MAINS_HZ if is_counter or (not names_time(column.label) and step >= 1) else _FUNDAMENTAL_HZ
    scale = next((each for each in _SCALES if frequency and low <= frequency / (step * each) <= high), None)
    if scale is None and step > _SLOWEST_STEP_S:
        raise ask_for_rate(f"{name} has no unit and steps by {step:.4g}, which does not show the sample rate")
    if scale is None or scale == 1 or frequency is None:
        log.notes.append(f"{name} has no unit, and is taken as time in seconds.")
        return 1.0
    is_mains = _MAINS_HZ[0] <= frequency / (step * scale) <= _MAINS_HZ[1]
    (log.notes if is_mains and not is_counter else log.warnings).append(
        f"{name} has no unit, and is taken as time in {_SCALES[scale]}, "
        f"which puts the fundamental near {frequency / (step * scale):.0f} Hz."
    )
    return scale


def drop_rows(columns: list[Column], kept: BoolArray) -> None:
    if not kept.all():
        for column in columns:
            column.values = column.values[kept]


def drop_blank_rows(columns: list[Column], guides: list[Column], log: Log) -> None:
    """Without times, blank rows are lost samples if the waveform leaps across them, or they are whole cycles."""
    blank = np.logical_and.reduce([np.isnan(guide.values) for guide in guides])
    if not blank.any():
        return
    filled = np.flatnonzero(~blank)
    leaps = np.sqrt(np.nansum([np.diff(guide.values[filled]) ** 2 for guide in guides], axis=0))
    around = np.pad(leaps, 1, mode="reflect") if len(leaps) > 1 else np.zeros(len(leaps) + 2)
    kept = ~blank
    frequency, lost = probe.fundamental([guide.values[filled] for guide in guides]) or 0.0, np.diff(filled) - 1
    cycles = lost * frequency
    is_whole = (cycles > 0.5) & (np.abs(cycles - np.round(cycles)) < frequency + _PERIOD_ERROR * cycles)
    for place in np.flatnonzero((lost > 0) & (is_whole | (leaps > 0.75 * (around[:-2] + around[2:])))):
        kept[filled[place] : filled[place + 1]] = True
    if not kept.all():
        is_inside = len(filled) and not kept[: filled[-1]].all()
        (log.warnings if is_inside else log.notes).append(
            f"Left out {counted(int((~kept).sum()), 'row')} without samples."
        )
    drop_rows(columns, kept)
