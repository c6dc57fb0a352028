"""Which times a file's samples get: its own, a rate that it states, or the one that the user gives."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from spacevec_core.errors import ReadError
from spacevec_core.reading.columns import Column, Log, RawFile
from spacevec_core.reading.errors import ask_for_rate
from spacevec_core.reading.timing import time_column
from spacevec_core.reading.timing.dates import from_unix
from spacevec_core.reading.timing.grid import Grid, to_grid
from spacevec_core.wording import counted

_EPOCH_S = 1e8  # a time beyond three years is a date, not a time since the trigger
_RATES_HZ = (30, 1e12)  # below three samples a cycle of 10 Hz there is no waveform
_SAME_RATE = 0.01


def put_on_grid(raw: RawFile, time: Column | None, guides: list[Column], fs: float | None) -> Grid:
    """Make the columns evenly spaced, in place. `guides` are the waveforms that show lost rows and the time unit."""
    time = _drop_untimed_rows(raw, time, guides)
    if len(guides[0].values) < 2:
        raise ReadError("The file holds fewer than two samples; export at least a full cycle.")
    if fs is None:
        return _own_grid(raw, time, guides)
    if time is None:
        raw.log.notes.append(f"The sample rate is {fs:g} Hz, as given.")
        return Grid(fs)
    # Where the file's times agree with the rate given, they still have their gaps to show.
    trial = replace(raw, columns=[replace(column) for column in raw.columns], log=Log())
    with suppress(ReadError):
        grid = _own_grid(trial, time, [trial.columns[raw.columns.index(guide)] for guide in guides])
        if abs(grid.fs / fs - 1) < _SAME_RATE:
            for column, gridded in zip(raw.columns, trial.columns, strict=True):
                column.values = gridded.values
            raw.recorded_at = trial.recorded_at
            raw.log.notes += trial.log.notes
            raw.log.warnings += trial.log.warnings
            return replace(grid, fs=fs)
        raw.log.warnings.append(f"The file's own times give {grid.fs:g} Hz, not the {fs:g} Hz given.")
    raw.log.notes.append(f"The file's times are ignored: rows are taken as evenly spaced at {fs:g} Hz, as given.")
    return Grid(fs)


def _drop_untimed_rows(raw: RawFile, time: Column | None, guides: list[Column]) -> Column | None:
    """Return the time of the rows that remain, if the file gives any."""
    if raw.times is not None:
        time = Column(0, "the time stamps", "time", "s", raw.times)
    if time is None or np.count_nonzero(known := np.isfinite(time.values)) < 2:
        time_column.drop_blank_rows(raw.columns, guides, raw.log)
        return None
    if known.all():
        return time
    if lost := int(np.isfinite(guides[0].values[~known]).sum()):
        raw.log.warnings.append(f"Left out {counted(lost, 'row')} without a time.")
    time_column.drop_rows([time, *raw.columns], known)
    return time


def _own_grid(raw: RawFile, time: Column | None, guides: list[Column]) -> Grid:
    if time is not None:
        grid = to_grid(time_column.seconds(time, guides, raw.stated_fs, raw.log), raw.columns, guides, raw.log)
    elif raw.stated_fs:
        raw.log.notes.append(f"There is no time column, so the {raw.stated_fs:g} Hz stated above the table is used.")
        grid = Grid(raw.stated_fs)
    else:
        raise ask_for_rate("The file has no time column and states no sample rate")
    if not _RATES_HZ[0] <= grid.fs <= _RATES_HZ[1]:
        raise ask_for_rate(f"The file's times give {grid.fs:.4g} samples a second, which cannot be a mains waveform")
    if abs(grid.start_s) > _EPOCH_S:
        raw.recorded_at = raw.recorded_at or from_unix(grid.start_s)
        return replace(grid, start_s=0.0)
    return grid
