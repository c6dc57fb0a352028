"""Which times a file's samples get: its own, a rate that it states, or the one that the user gives."""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from spacevec_core.errors import ReadError
from spacevec_core.reading.columns import Column, Log, RawFile, take_rows
from spacevec_core.reading.errors import ask_for_rate
from spacevec_core.reading.timing import notices
from spacevec_core.reading.timing.clock import Clock, Stopwatch, choose_clock
from spacevec_core.reading.timing.dates import is_date
from spacevec_core.reading.timing.grid import to_grid
from spacevec_core.reading.timing.kept_rows import kept_rows

SAME_RATE = 0.01
"""Two sample rates agree if they differ by less than this share."""
_SLOWEST_HZ = 30  # three samples a cycle of 10 Hz; anything slower shows no waveform
_FASTEST_HZ = 1e12


@dataclass(frozen=True)
class Timing:
    """How the rows of a file were given their times. A long file's later blocks are timed in the same way."""

    fs: float
    """The sample rate of the recording. It is the user's, if the user gave one."""
    grid_fs: float
    """The rate at which rows are placed. It is the file's own wherever the file's times are followed."""
    has_stamps: bool
    """Whether the file gives times. Rows without one are then left out, even if the times are not followed."""
    clock: Clock | None = None
    """What the file's times mean, or None if the rows are simply taken as evenly spaced."""
    start_s: float = 0.0
    recorded_at: datetime | None = None
    """The date of the first sample, if the times are Unix time or a spreadsheet's days."""
    first_row_s: float = 0.0
    """How long after the first sample the file's first timestamp lies. It is above zero if the rows were sorted."""


def put_on_grid(raw: RawFile, time: Column | None, guides: list[Column], fs: float | None, log: Log) -> Timing:
    """Make the columns evenly spaced, in place. `guides` are the phases, which show lost rows and the time unit.

    Notices about these particular rows go to `raw.log`. Those that hold for the whole file go to `log`.
    """
    if time and np.count_nonzero(np.isfinite(time.values)) < 2:
        time = None
    kept = kept_rows(time.values if time else None, [guide.values for guide in guides], raw.log)
    if not kept.all():
        take_rows([time, *raw.columns] if time else raw.columns, kept)
    if len(guides[0].values) < 2:
        raise ReadError("The file holds fewer than two samples; export at least a full cycle.")
    if time is None:
        return _without_times(raw.stated_fs, fs, log)
    if fs is None:
        return _by_own_times(raw, time, guides, log)
    return _by_given_rate(raw, time, guides, fs, log)


def _without_times(stated_fs: float | None, given_fs: float | None, log: Log) -> Timing:
    if given_fs is not None:
        log.notes.append(notices.rate_given(given_fs))
        return Timing(given_fs, given_fs, has_stamps=False)
    if not stated_fs:
        raise ask_for_rate("The file has no time column and states no sample rate")
    log.notes.append(notices.rate_stated_above_table(stated_fs))
    _check_rate(stated_fs)
    return Timing(stated_fs, stated_fs, has_stamps=False)


def _by_own_times(raw: RawFile, time: Column, guides: list[Column], log: Log) -> Timing:
    clock = choose_clock(time, guides, raw.stated_fs, log)
    grid = to_grid(Stopwatch(clock).seconds(time.values, raw.log), raw.columns, guides, raw.log)
    if grid.has_coarse_stamps:
        log.notes.append(notices.times_rounded(grid.fs))
    _check_rate(grid.fs)
    timing = Timing(grid.fs, grid.fs, has_stamps=True, clock=clock)
    if is_date(grid.start_s):
        return replace(timing, recorded_at=clock.date(grid.start_s))
    if clock.is_time_of_day:  # such times count from the file's first row
        return replace(timing, first_row_s=-grid.start_s)
    return replace(timing, start_s=grid.start_s)


def _by_given_rate(raw: RawFile, time: Column, guides: list[Column], fs: float, log: Log) -> Timing:
    """Follow the file's times if they agree with the given rate, since they show the gaps. Otherwise ignore them."""
    copies = {column: replace(column) for column in raw.columns}
    trial = replace(raw, columns=list(copies.values()), log=Log())
    trial_log = Log()
    try:
        own = _by_own_times(trial, time, [copies[guide] for guide in guides], trial_log)
    except ReadError:
        own = None
    if own and abs(own.fs / fs - 1) < SAME_RATE:
        for column, copy in copies.items():
            column.values = copy.values
        log.merge(trial_log)
        raw.log.merge(trial.log)
        return replace(own, fs=fs)
    if own:
        log.warnings.append(notices.given_rate_differs(own.fs, fs))
    log.notes.append(notices.times_ignored(fs))
    return Timing(fs, fs, has_stamps=True)


def _check_rate(fs: float) -> None:
    if not _SLOWEST_HZ <= fs <= _FASTEST_HZ:
        raise ask_for_rate(f"The file's times give {fs:.4g} samples a second, which cannot be a mains waveform")
