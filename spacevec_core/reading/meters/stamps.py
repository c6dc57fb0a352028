"""When each row was recorded. Rows may be days apart and in any order, so unlike samples they need their dates."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from spacevec_core.arrays import FloatArray
from spacevec_core.notices import Log
from spacevec_core.reading.channels.names import named_quantity, names_time
from spacevec_core.reading.channels.units import seconds_in
from spacevec_core.reading.columns import Column
from spacevec_core.reading.formats.tables import cells
from spacevec_core.reading.meters import notices
from spacevec_core.reading.meters.table import Table
from spacevec_core.reading.meters.vocabulary import DATE, DURATION, END, plain
from spacevec_core.reading.timing.dates import EXCEL_DAYS, EXCEL_EPOCH, from_excel, from_unix, is_date, parse_date
from spacevec_core.recording import SECONDS_PER_DAY

_CLOCK = re.compile(
    r"(?<![\d:])(?P<clock>\d{1,2}:\d\d(?::\d\d)?)(?:[.,:](?P<fraction>\d+))?"
    r"(?:\s*(?P<half>[ap])\.?\s?m\b\.?(?P<late_fraction>\d+)?)?",
    re.I,
)
_NUMERIC_DATE = re.compile(r"(?<!\d)(\d{1,2})([-/.])(\d{1,2})\2\d{2,4}")
_BUDDHIST_YEAR = re.compile(r"\b25[3-9]\d\b")
_BUDDHIST_ERA = 543
"""Software that is set to Thai counts years from this many before ours."""
_EXCEL_DIGITS = 5  # in a spreadsheet's count of days
_FEWEST_IN_SERIES = 12
"""Fewer rows than this could fall on neighbouring days by chance, and so do not show which number is the day."""
_MONTHS = 12
_HOUR_S = 3600
LONG_UNITS = dict.fromkeys(("m", "min"), 60.0) | dict.fromkeys(("h", "hr", "hours"), 3600.0) | {"d": SECONDS_PER_DAY}
"""The seconds in each unit of time that is too long for a file of waveforms."""
_MILLISECOND_STEPS = (8, 21)
"""A time column with no unit that steps by about this much may count the milliseconds of half cycles or cycles."""
_UNIX_SCALES = (1.0, 1e-3, 1e-6, 1e-9)


class Times(NamedTuple):
    seconds: FloatArray
    """From the earliest row. NaN for a row with no time."""
    earliest: datetime | None
    lacks_hours: bool = False
    """Whether a spreadsheet has cut the stamps down to minutes and seconds, as in 48:12.0."""

    def at(self, seconds: float) -> datetime | None:
        return self.earliest and self.earliest + timedelta(seconds=seconds)


@dataclass(frozen=True)
class TimeColumns:
    """The columns that tell the time. One column may hold both the date and the clock."""

    date: Column | None = None
    clock: Column | None = None
    number: Column | None = None
    """A count of seconds or days or, after a clock, its milliseconds."""
    unread_date: Column | None = None
    """A column that is headed as the date, where none holds a date that can be read."""

    @property
    def columns(self) -> list[Column]:
        return list(dict.fromkeys(each for each in (self.date, self.clock, self.number) if each))

    def read(self, table: Table, texts: Mapping[Column, Sequence[str]], log: Log) -> Times:
        if self.number and not self.clock:
            return counted_times(self.number, table.numbers(texts[self.number], log), log)
        clocks = texts[self.clock] if self.clock else []
        seconds = self._seconds_of_day(table, texts, log)
        lacks_hours = any(clocks) and all(_lacks_hours(text) for text in clocks if text)
        if self.date and not lacks_hours:
            return _dated(texts[self.date], seconds, is_twelve_hour=any(map(_has_am_or_pm, clocks[:1])), log=log)
        if self.unread_date:
            log.warnings.append(notices.dates_not_understood(self.unread_date.name))
        return Times(_from_earliest(unwrapped(seconds, lacks_hours)), None, lacks_hours)

    def until(self, end: "TimeColumns", table: Table, texts: Mapping[Column, Sequence[str]]) -> FloatArray:
        """Return the seconds from each row's time to its `end`."""
        if self.number and end.number and not (self.clock or end.clock):
            both = table.numbers([*texts[self.number], *texts[end.number]], Log())
            starts, ends = np.split(counted_times(self.number, both, Log()).seconds, 2)
            return np.asarray(ends - starts)
        if not (self.clock and end.clock):
            return np.full(len(texts[self.columns[0]]), np.nan)
        by_clock = end._seconds_of_day(table, texts, Log()) - self._seconds_of_day(table, texts, Log())
        if not (self.date and end.date):
            return by_clock % SECONDS_PER_DAY
        days = _dated([*texts[self.date], *texts[end.date]], np.zeros(1), is_twelve_hour=False, log=Log())
        start_days, end_days = np.split(days.seconds, 2)
        return np.asarray(end_days - start_days + by_clock)

    def _seconds_of_day(self, table: Table, texts: Mapping[Column, Sequence[str]], log: Log) -> FloatArray:
        seconds = seconds_of_day(texts[self.clock]) if self.clock else np.zeros(1)
        return seconds + table.numbers(texts[self.number], log) / 1000 if self.number else seconds


def find_time_columns(table: Table, of_end: bool = False) -> TimeColumns | None:
    """Return the columns that tell when each row begins or, with `of_end`, when it ends."""
    dates, clocks, numbers, headed_date = [], [], [], []
    for column in table.columns:
        name, sample = plain(column.name), table.sampled(column)
        if not sample or bool(END.search(name)) != of_end or DURATION.search(name):
            continue
        middle = sample[len(sample) // 2]
        if DATE.search(name) and not _CLOCK.search(middle):
            headed_date.append(column)
        if cells.is_number(middle):
            is_time = names_time(column.label) or seconds_per_unit(column) or (of_end and not column.unit)
            numbers += [column] if is_time and named_quantity(column.label) != "voltage" else []
            continue
        if _day(_date_part(middle), day_first=True):
            dates.append(column)
        # A workbook gives a date as its midnight.
        if _CLOCK.search(middle) and np.nanmax(seconds_of_day(sample), initial=0) > 0:
            clocks.append(column)
    if not dates and not clocks:
        return TimeColumns(number=numbers[0]) if numbers else None
    clock = clocks[0] if clocks else None
    after_clock = [each for each in numbers if clock and each.number == clock.number + 1]
    milliseconds = next((each for each in after_clock if seconds_in(each.label) == seconds_in("ms")), None)
    # Beside a clock, a date may be a bare number.
    dates += [each for each in headed_date if _day(table.sampled(each)[0], day_first=True)]
    if dates:
        return TimeColumns(dates[0], clock, milliseconds)
    return TimeColumns(None, clock, milliseconds, next(iter(headed_date), None))


def seconds_per_unit(column: Column) -> float | None:
    """Return the seconds in the unit that ends a column's heading or stands below it."""
    last_word = plain(column.name).rpartition(" ")[2]
    return seconds_in(column.unit) or LONG_UNITS.get(column.unit or last_word)


def counted_times(column: Column, values: FloatArray, log: Log) -> Times:
    """Return the times in a column of numbers: Unix time, a spreadsheet's days, or the time since some start."""
    if np.isnan(values).all():
        return Times(values, None)
    first, scale = float(np.nanmin(values)), seconds_per_unit(column)
    if is_date(first):
        for each in _UNIX_SCALES:
            if moment := from_unix(first * each):
                return Times(_from_earliest(values, each), moment)
    steps = np.abs(np.diff(values[np.isfinite(values)]))
    step = float(np.median(steps)) if steps.size else 0.0
    if scale is None and int(first) in EXCEL_DAYS and (values % 1 > 0).any():
        # A day as a float is exact to about a microsecond, so the times are rounded to milliseconds.
        earliest = EXCEL_EPOCH + timedelta(seconds=round(first * SECONDS_PER_DAY, 3))
        return Times(np.round(_from_earliest(values, SECONDS_PER_DAY), 3), earliest)
    if scale is None and _MILLISECOND_STEPS[0] <= step <= _MILLISECOND_STEPS[1]:
        log.warnings.append(notices.row_times_taken_as_seconds(column.name, step))
    return Times(_from_earliest(values, scale or 1.0), None)


def seconds_of_day(texts: Sequence[str]) -> FloatArray:
    """Return the clock in each stamp as seconds since midnight. Meters also write "3:21:43 PM.135" and "p. m."."""
    usual = []
    for text in texts:
        match = _CLOCK.search(text)
        fraction = match and (match["fraction"] or match["late_fraction"])
        half = f" {match['half']}m" if match and match["half"] else ""
        usual.append(f"{match['clock']}{f'.{fraction}' if fraction else ''}{half}" if match else "")
    return cells.to_seconds(pd.Series(usual, dtype=object))


def unwrapped(seconds: FloatArray, lacks_hours: bool = False) -> FloatArray:
    """Return a clock that has no date as running on through midnight, or through the hour if it lacks that too."""
    known = np.isfinite(seconds)
    running = seconds.copy()
    running[known] = np.unwrap(seconds[known], period=_HOUR_S if lacks_hours else SECONDS_PER_DAY)
    return running


def _has_am_or_pm(text: str) -> bool:
    match = _CLOCK.search(text)
    return bool(match and match["half"])


def _lacks_hours(text: str) -> bool:
    match = _CLOCK.search(text)
    return bool(match and match["clock"].count(":") == 1 and match["fraction"])


def _from_earliest(seconds: FloatArray, scale: float = 1.0) -> FloatArray:
    """Return times as seconds from the earliest, rounded to microseconds. `scale` is the seconds in their unit."""
    return seconds if np.isnan(seconds).all() else np.round((seconds - np.nanmin(seconds)) * scale, 6)


def _date_part(text: str) -> str:
    match = _CLOCK.search(text)
    if match is None:
        return text
    return (text[: match.start()] or text[match.end() :]).strip(" T_,-'")


def _day(date: str, day_first: bool) -> datetime | None:
    if date.isdecimal() and len(date) == _EXCEL_DIGITS and (day := from_excel(int(date))):
        return day
    date = _BUDDHIST_YEAR.sub(lambda year: str(int(year[0]) - _BUDDHIST_ERA), date)
    noon = parse_date(f"{date} 12:00:00", day_first)
    return noon and noon.replace(hour=0, tzinfo=None)


def _dated(stamps: Sequence[str], seconds_in_day: FloatArray, is_twelve_hour: bool, log: Log) -> Times:
    """Return the times of dated rows. Where nothing else shows the order, a 12-hour clock puts the month first."""
    dates = list(map(_date_part, stamps))
    distinct = list(dict.fromkeys(dates))

    def read(day_first: bool) -> Times:
        days = {date: day for date in distinct if (day := _day(date, day_first))}
        if not days:
            return Times(np.full(len(dates), np.nan), None)
        origin = min(days.values())
        offsets = {date: (day - origin).total_seconds() for date, day in days.items()}
        seconds = np.array([offsets.get(date, np.nan) for date in dates]) + seconds_in_day
        if np.isnan(seconds).all():
            return Times(seconds, None)
        return Times(_from_earliest(seconds), origin + timedelta(seconds=float(np.nanmin(seconds))))

    numeric = [match for date in distinct if (match := _NUMERIC_DATE.search(date))]
    proves_day_first = any(int(match[1]) > _MONTHS for match in numeric)
    proves_month_first = any(int(match[3]) > _MONTHS for match in numeric)
    if proves_day_first and proves_month_first:
        log.warnings.append(notices.date_orders_mixed())
    if proves_day_first or proves_month_first:
        return read(proves_day_first)
    # No country writes the month first with dots.
    if all(match[2] == "." or int(match[1]) == int(match[3]) for match in numeric):
        return read(True)
    readings = {day_first: read(day_first) for day_first in (True, False)}
    unbroken = [times for times in readings.values() if _is_unbroken(times.seconds)]
    if len(unbroken) == 1 and len(dates) >= _FEWEST_IN_SERIES:
        return unbroken[0]
    log.warnings.append(notices.date_order_guessed(numeric[0][0], day_first=not is_twelve_hour))
    return readings[not is_twelve_hour]


def _is_unbroken(seconds: FloatArray) -> bool:
    """Return whether rows never skip two days. With day and month swapped, a trend skips a month at each midnight."""
    return bool(np.diff(np.sort(seconds[np.isfinite(seconds)])).max(initial=0) < 2 * SECONDS_PER_DAY)
