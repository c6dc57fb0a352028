"""Applies what the first block settled to each block in turn, and writes the voltages and currents to a spool."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.reading.blocks.even_grid import EvenGrid
from spacevec_core.reading.blocks.first_block import FirstBlock
from spacevec_core.reading.channels.names import quantity
from spacevec_core.reading.columns import Column, Log, RawFile, take_rows
from spacevec_core.reading.formats.in_blocks import NeedsWholeError
from spacevec_core.reading.options import ReadOptions
from spacevec_core.reading.statuses import Statuses
from spacevec_core.reading.timing.clock import Stopwatch
from spacevec_core.reading.timing.kept_rows import kept_rows
from spacevec_core.reading.timing.skew import correct_skews
from spacevec_core.reading.timing.time_column import row_times
from spacevec_core.recording import Recording
from spacevec_core.recording.long_recording import LongRecording
from spacevec_core.recording.spool import Spool

_SKEW_ROWS = 1 << 18
"""Skew is corrected in stretches of this many rows."""
_SKEW_MARGIN = 1 << 12
"""Each stretch is interpolated with this many further rows on either side, so that its edges do not show."""


class Spooler:
    def __init__(self, first: FirstBlock, spool: Spool) -> None:
        self._first = first
        self._spool = spool
        self._stopwatch = Stopwatch(first.timing.clock) if first.timing.clock else None
        self._grid = EvenGrid(first.timing.grid_fs, spool)
        self._statuses = Statuses(first.layout.status_candidates)
        self._start_s: float | None = None
        self._block_log = Log()
        self._time_log = Log()

    def add(self, block: RawFile) -> None:
        """Append the next block. Its columns are changed in place."""
        layout = self._first.layout
        stamps = self._stamps(block)
        channels = self._channels(block)
        layout.blank_markers(channels.values(), block.log)
        kept = kept_rows(stamps, [channels[name].values for name in layout.guides], block.log)
        self._block_log.merge(block.log)
        if not kept.any():
            return
        if not kept.all():
            take_rows(channels.values(), kept)
        layout.convert_units(channels.values())
        values = {name: column.values for name, column in channels.items()}
        rows = np.vstack([each.phases(values) for each in self._first.spooled_sets])
        if self._stopwatch and stamps is not None:
            elapsed_s = self._place_by_time(rows, self._stopwatch.seconds(stamps[kept], self._time_log))
        else:
            elapsed_s = self._append(rows)
        self._statuses.add_declared(block.statuses)
        self._statuses.add_columns(channels.values(), elapsed_s)

    def _stamps(self, block: RawFile) -> FloatArray | None:
        """Return the times of a block as the file writes them, unless the file has none."""
        if not self._first.timing.has_stamps:
            return None
        time = row_times(block, self._first.layout.time)
        if time is None and self._stopwatch:
            raise NeedsWholeError("untimed_samples")
        return time.values if time else None

    def _channels(self, block: RawFile) -> dict[str, Column]:
        """Return a block's channels by name. The parser leaves out an empty column, so a phase may be put back."""
        layout = self._first.layout
        new = [each for each in block.columns if each.name not in layout.channels and each.name not in layout.axes]
        if any(quantity(column) in ("voltage", "current") for column in new):
            raise NeedsWholeError("late_channel")
        channels = {column.name: column for column in layout.channels_among(block.columns)}
        for each in self._first.spooled_sets:
            for name in set(each.names) - channels.keys():
                channels[name] = Column(0, name, name, "", np.full(len(block.columns[0].values), np.nan))
        return channels

    def _place_by_time(self, rows: FloatArray, times: FloatArray) -> FloatArray:
        """Put the rows on the grid, and return their times from the recording's first sample."""
        if self._start_s is None:
            self._start_s = float(times[0])
        self._grid.add(times, rows)
        return times - self._start_s

    def _append(self, rows: FloatArray) -> FloatArray:
        """Put the rows straight after the last ones, and return their times from the recording's first sample."""
        places = self._spool.length + np.arange(rows.shape[1])
        self._spool.append(rows)
        return places / self._first.timing.fs

    def finish(self, file_log: Log, options: ReadOptions) -> LongRecording:
        """Complete the spool, and return the recording. `file_log` is the parser's."""
        if self._spool.length < 2:
            raise NeedsWholeError
        first = self._first
        own_fs = self._grid.finish(self._time_log) if self._stopwatch else first.header.fs
        self._correct_skews()
        chosen, *others = (
            LongRecording(
                self._completed(header, options.fs or own_fs, file_log), self._spool.view(first.rows_of(header))
            )
            for header in (first.header, *first.other_headers)
        )
        return replace(chosen, others=tuple(others))

    def _completed(self, header: Recording, fs: float, file_log: Log) -> Recording:
        log = Log()
        for each in (file_log, self._block_log, self._time_log, Log(list(header.notes), list(header.warnings))):
            log.merge(each)
        return replace(
            header,
            fs=fs,
            notes=tuple(log.notes),
            warnings=tuple(log.warnings),
            statuses=self._statuses.found(),
            recorded_at=self._recorded_at(),
        )

    def _recorded_at(self) -> datetime | None:
        """Return the date of the very first row. The clock was read on a block that may lie further in."""
        timing = self._first.timing
        if timing.clock and timing.recorded_at and self._start_s is not None:
            return timing.clock.date(self._start_s) or self._first.header.recorded_at
        return self._first.header.recorded_at

    def _correct_skews(self) -> None:
        """Correct the skew in the spool. That needs evenly spaced samples, so it must wait until all are placed."""
        first, spool = self._first, self._spool
        if not any(name in first.skews for each in first.spooled_sets for name in each.names):
            return
        # The rows already have their signs.
        sets = [replace(each, signs=(1, 1, 1)) for each in first.spooled_sets]
        names = [name for each in sets for name in each.channels]
        margin = np.empty((spool.rows, 0))  # the end of the stretch before, as it was before its correction
        for start in range(0, spool.length, _SKEW_ROWS):
            rows = np.hstack([margin, spool.read(start, start + _SKEW_ROWS + _SKEW_MARGIN)])
            core = slice(margin.shape[1], margin.shape[1] + _SKEW_ROWS)
            margin = rows[:, : core.stop][:, -_SKEW_MARGIN:].copy()
            channels = {name: row for name, row in zip(names, rows, strict=True) if name is not None}
            correct_skews(channels, first.layout.guides, first.skews)
            for number, row in enumerate(np.vstack([each.phases(channels) for each in sets])):
                spool.write(number, start, row[core])
