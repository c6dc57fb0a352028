"""How every block of a file is to be read: the channels, their units and the time, as `assemble` finds them in one."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from spacevec_core.arrays import FloatArray, zero_filled
from spacevec_core.errors import ReadError
from spacevec_core.reading.assemble import assemble
from spacevec_core.reading.blocks.clock import Clock, find_clock
from spacevec_core.reading.blocks.even_grid import SAME_RATE
from spacevec_core.reading.channels import probe
from spacevec_core.reading.channels.names import converted, mark_twins, quantity
from spacevec_core.reading.columns import Column, Log, RawFile, blank_markers
from spacevec_core.reading.formats.in_blocks import NeedsWholeError
from spacevec_core.reading.timing import time_column
from spacevec_core.reading.timing.sample_times import put_on_grid
from spacevec_core.recording import Recording
from spacevec_core.recording.channels import DERIVED_MARK, NEGATED_MARK

_OF_THE_ROWS = re.compile(r"Left out |The time axis has |Time runs backwards |The time step varies ")
"""Starts a sentence on the rows of one block, which is told of the whole file instead."""
_PAUSE_STEPS = 10_000
_NO_WAVEFORMS = "it holds no three voltage waveforms"


@dataclass(frozen=True, eq=False)
class Plan:
    header: Recording
    """With no samples, and with only the notes and warnings that hold for any block."""
    columns: list[Column | None]
    """Behind each voltage and current, without their values; None for a voltage that the other two give."""
    factors: list[float]
    """That bring each to its unit and its sign."""
    seen: set[int]
    """The numbers of all the columns that the choice was made among."""
    markable: set[int]
    """The numbers of the columns in which a value such as −9999 means no reading."""
    others: set[str]
    """The names of the columns that may be status channels."""
    clock: Clock | None
    """None where the rows are taken as evenly spaced."""
    fs: float
    """By the file's own times, if they are used."""

    def rows(self, raw: RawFile) -> FloatArray:
        """Return a block's voltages and currents. A column that it lacks is empty there."""
        if any(c.number not in self.seen and quantity(c) in ("voltage", "current") for c in raw.columns):
            raise NeedsWholeError("a channel is empty in its first rows")
        blank_markers([column for column in raw.columns if column.number in self.markable], raw.log)
        found = {column.number: column.values for column in raw.columns}
        rows = np.zeros((len(self.columns), len(raw.columns[0].values)))
        for row, column, factor in zip(rows, self.columns, self.factors, strict=True):
            if column:
                np.multiply(found.get(column.number, np.nan), factor, out=row)
        if None in self.columns:
            rows[self.columns.index(None)] = -rows[:3].sum(axis=0)
        return rows


def make_plan(
    raw: RawFile,
    name: str,
    channels: Sequence[str | int] | None,
    fs: float | None,
    currents: Sequence[str | int] | None,
) -> Plan:
    raw = _without_pauses(raw)
    everything = list(raw.columns)
    own = replace(raw, log=Log())
    time = None if raw.is_declared else time_column.take_time_column(own)
    mark_twins(own.columns)
    markable = [] if raw.is_declared else [column for column in own.columns if quantity(column) != "other"]
    blank_markers(markable, Log())
    copies = [replace(column, values=column.values.copy()) for column in everything]
    found = assemble(replace(raw, columns=copies, log=Log()), name, channels, fs)
    if not isinstance(found, Recording) or not found.has_voltages:
        raise NeedsWholeError(_NO_WAVEFORMS)
    found = found if currents is None else found.with_currents(currents)
    by_name, scaled = {c.name: c for c in own.columns}, {each.name: each.values for each in found.channels}
    names = [n if n in by_name else n.removeprefix(NEGATED_MARK) for n in found.current_names]
    names = [*found.voltage_names, *names]
    rows = [*found.samples, *(() if found.currents is None else found.currents)]
    if len(names) != len(rows) or not all(n in scaled or n.startswith(DERIVED_MARK) for n in names):
        raise NeedsWholeError(_NO_WAVEFORMS)
    columns = [by_name.get(n) for n in names]
    guides = [column for column in columns[:3] if column]
    if len(guides) < 2 or probe.is_level([guide.values for guide in guides]):
        raise NeedsWholeError(_NO_WAVEFORMS)
    factors = [
        converted(column)[1] * _sign(row, scaled[column.name]) if column else 0.0
        for column, row in zip(columns, rows, strict=True)
    ]
    own_fs = found.fs if fs is None else _own_rate(own, time, guides)
    clock = None
    if own_fs and abs(own_fs / found.fs - 1) < SAME_RATE:
        if raw.times is not None:
            clock = Clock()
        elif time is not None and np.isfinite(time.values).sum() > 1:
            clock = find_clock(everything, time, guides, raw.stated_fs)
    none = np.empty(0)
    header = replace(
        found,
        samples=np.empty((3, 0)),
        currents=None if found.currents is None else np.empty((3, 0)),
        channels=tuple(replace(each, values=none) for each in found.channels),
        notes=tuple(each for each in found.notes if not _OF_THE_ROWS.match(each)),
        warnings=tuple(each for each in found.warnings if not _OF_THE_ROWS.match(each)),
    )
    return Plan(
        header,
        [column and replace(column, values=none) for column in columns],
        factors,
        {column.number for column in everything},
        {column.number for column in markable},
        set(by_name) - {n for each in (*found.voltage_sets, *found.current_sets, names[:3]) for n in each},
        clock,
        own_fs if clock and own_fs else found.fs,
    )


def _without_pauses(raw: RawFile) -> RawFile:
    """Return the longest stretch of a block, since `assemble` would fill a pause of any length in memory."""
    time = None if raw.is_declared else time_column.take_time_column(replace(raw))
    stamps = raw.times if time is None else time.values
    if stamps is None or not ((steps := np.diff(stamps)) > 0).any():
        return raw
    edges = [0, *(np.flatnonzero(steps > _PAUSE_STEPS * np.median(steps[steps > 0])) + 1).tolist(), len(stamps)]
    rows = slice(*max(pairwise(edges), key=lambda ends: ends[1] - ends[0]))
    columns = [replace(column, values=column.values[rows]) for column in raw.columns]
    return replace(raw, columns=columns, times=None if raw.times is None else raw.times[rows])


def _sign(row: FloatArray, channel: FloatArray) -> float:
    """Even zeros have the sign that they were multiplied by."""
    return -1.0 if np.mean(np.signbit(zero_filled(row)) != np.signbit(zero_filled(channel))) > 0 else 1.0


def _own_rate(raw: RawFile, time: Column | None, guides: list[Column]) -> float | None:
    copies = [replace(guide) for guide in guides]
    try:
        return put_on_grid(replace(raw, columns=copies, log=Log()), time and replace(time), copies, None).fs
    except ReadError:
        return None
