"""From the numbers in a time column to seconds: the column's unit, and clocks that start again."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.reading.channels import probe
from spacevec_core.reading.channels.names import names_time
from spacevec_core.reading.columns import Column, Log
from spacevec_core.reading.errors import ask_for_rate
from spacevec_core.reading.timing import notices
from spacevec_core.reading.timing.dates import from_excel, from_unix
from spacevec_core.reading.timing.time_column import is_counter, seconds_per_unit
from spacevec_core.recording import SECONDS_PER_DAY
from spacevec_core.wording import quoted

_MINUTE_S = 60.0
_HOUR_S = 3600.0
_RESTART_S = 59.0
"""Seconds that fall by more than this from one row to the next have started a new minute."""
_UNITS = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds", SECONDS_PER_DAY: "days"}
_FUNDAMENTAL_HZ = (8, 600)
"""A guessed unit must put the fundamental in this range: 10 to 500 Hz with a margin. Only one unit can fit."""
_MAINS_HZ = (45, 66)
"""The narrower range that is asked of a column which may only count rows."""
_SLOWEST_STEP_S = 0.01
"""A column that fits no unit is taken as seconds if its step is at most this. Otherwise the rate is asked for."""
_JUDGED_ROWS = 100_000
_DECIMALS = 9
"""Times are rounded to nanoseconds after days or minutes are added, which undoes the error of that sum."""


@dataclass(frozen=True)
class Clock:
    """What the numbers in a time column mean. It is chosen once for a file."""

    name: str
    scale: float = 1.0
    """The seconds in one unit of the column."""
    is_time_of_day: bool = False

    def date(self, seconds: float) -> datetime | None:
        """Return the date that a time of this clock stands for, if it is plausible as one."""
        return from_excel(seconds / SECONDS_PER_DAY) if self.scale == SECONDS_PER_DAY else from_unix(seconds)


class Stopwatch:
    """Turns the stamps of consecutive blocks into seconds that run on where the clock starts again."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._first: float | None = None
        self._last = 0.0
        self._added_s = 0.0  # what the restarts so far add to a stamp
        self._fits_a_minute = True

    def seconds(self, stamps: FloatArray, log: Log) -> FloatArray:
        """Return the times of the next block. Its stamps must all be finite."""
        if self._first is None:
            self._first = self._last = float(stamps[0])
            self._fits_a_minute = 0 < self._first < _MINUTE_S
        if self._clock.scale != 1:
            return stamps * self._clock.scale
        if self._clock.is_time_of_day:
            unwrapped = unwrap_time_of_day(np.append(self._last, stamps))[1:]
        else:
            unwrapped = self._unwrap_minutes(stamps, log)
        times = unwrapped + self._added_s if self._added_s else unwrapped
        self._last = float(stamps[-1])
        self._added_s = float(times[-1]) - self._last
        if self._clock.is_time_of_day:
            return np.round(times - self._first, _DECIMALS)
        return np.round(times, _DECIMALS) if self._added_s else times

    def _unwrap_minutes(self, stamps: FloatArray, log: Log) -> FloatArray:
        """Add a minute wherever seconds that have never passed 60 fall by almost that much."""
        self._fits_a_minute = self._fits_a_minute and bool(stamps.max() <= _MINUTE_S)
        if not self._fits_a_minute or not (np.diff(stamps, prepend=self._last) < -_RESTART_S).any():
            return stamps
        log.merge(Log(notes=[notices.time_restarts_each_minute(self._clock.name)]))
        return np.unwrap(np.append(self._last, stamps), period=_MINUTE_S, discont=_RESTART_S)[1:]


def unwrap_time_of_day(stamps: FloatArray) -> FloatArray:
    """Return seconds since midnight so that they run on through midnight, in either order of the rows.

    Stamps that stay within the first hour may be minutes and seconds alone, so they are taken to restart each hour.
    """
    if not (stamps[1:] < stamps[:-1]).any():
        return stamps  # np.unwrap would take a long pause for a step backwards
    return np.unwrap(stamps, period=SECONDS_PER_DAY if stamps.max() > _HOUR_S else _HOUR_S)


def choose_clock(time: Column, guides: list[Column], stated_fs: float | None, log: Log) -> Clock:
    """Return what a time column means. If it has no unit, it gets the one that suits the waveforms in `guides`."""
    if time.is_clock:
        log.notes.append(notices.time_from_timestamps(time.name))
        return Clock(time.name, is_time_of_day=True)
    return Clock(time.name, seconds_per_unit(time) or _guessed_scale(time, guides, stated_fs, log))


def _guessed_scale(time: Column, guides: list[Column], stated_fs: float | None, log: Log) -> float:
    steps = np.abs(np.diff(time.values[:_JUDGED_ROWS]))
    step = float(np.median(steps) if len(steps) and steps.all() else steps.mean())
    if not step:
        raise ask_for_rate(f"The time in {quoted(time.name)} does not advance")
    counts_rows = is_counter(time.values)
    if counts_rows and stated_fs:
        log.notes.append(notices.time_counts_samples(time.name, stated_fs))
        return 1 / stated_fs
    may_count_rows = counts_rows or (not names_time(time.label) and step >= 1)
    low, high = _MAINS_HZ if may_count_rows else _FUNDAMENTAL_HZ
    cycles_per_row = probe.fundamental([guide.values for guide in guides]) or 0.0
    fundamental_hz = {scale: cycles_per_row / (step * scale) for scale in _UNITS if step * scale}
    scale = next((scale for scale, hertz in fundamental_hz.items() if low <= hertz <= high), None)
    if scale is None and step > _SLOWEST_STEP_S:
        raise ask_for_rate(
            f"{quoted(time.name)} has no unit and steps by {step:.4g}, which does not show the sample rate"
        )
    if scale is None or scale == 1:
        log.notes.append(notices.time_unit_assumed(time.name, "seconds"))
        return 1.0
    guess = notices.time_unit_from_waveform(time.name, _UNITS[scale], fundamental_hz[scale])
    if _MAINS_HZ[0] <= fundamental_hz[scale] <= _MAINS_HZ[1] and not counts_rows:
        log.notes.append(guess)
    else:
        log.warnings.append(guess)
    return scale
