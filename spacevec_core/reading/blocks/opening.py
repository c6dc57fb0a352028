"""The way in for a file of any length: a long one is read in blocks, and any other whole."""

import codecs
import io
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext
from dataclasses import replace
from datetime import datetime
from functools import partial

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray
from spacevec_core.notices import as_notices
from spacevec_core.reading import formats
from spacevec_core.reading.blocks.even_grid import EvenGrid
from spacevec_core.reading.blocks.merged_log import Sentences
from spacevec_core.reading.blocks.plan import Plan, make_plan
from spacevec_core.reading.blocks.statuses import Statuses
from spacevec_core.reading.channels import probe
from spacevec_core.reading.channels.names import quantity
from spacevec_core.reading.columns import Column, Log, RawFile
from spacevec_core.reading.formats import comtrade, delimited
from spacevec_core.reading.formats.comtrade import blocks as comtrade_blocks
from spacevec_core.reading.formats.in_blocks import BlockParser, NeedsWholeError
from spacevec_core.reading.formats.interface import OpenFile
from spacevec_core.reading.limits import NO_LIMITS, Limits
from spacevec_core.reading.options import ReadOptions
from spacevec_core.reading.reader import read
from spacevec_core.reading.sources.listing import Source
from spacevec_core.reading.text import narrowed
from spacevec_core.reading.timing import time_column
from spacevec_core.reading.timing.dates import from_unix
from spacevec_core.reading.timing.skew import correct_skew
from spacevec_core.recording import PhasorTable, Recording
from spacevec_core.recording.long_recording import LongRecording, Progress, unwatched
from spacevec_core.recording.spool import Spool
from spacevec_core.wording import counted

LONG_BYTES = 30_000_000
"""A larger file is read in blocks. Up to this, even binary samples take under 400 MB when read whole."""
_SNIFF_BYTES = 4096
_PROBED_COLUMNS = 12
_FALLING = 0.01  # the share of its steps on which a waveform falls, at the least; a time column falls on hardly any
_SKEW_ROWS, _SKEW_MARGIN = 1 << 18, 1 << 12
_PARSERS: dict[int, BlockParser] = {
    id(delimited.FORMAT): delimited.parse_blocks,
    id(comtrade.FORMAT): comtrade_blocks.parse_blocks,
}

_Blocks = Callable[[Log], Generator[RawFile, None, None]]


@contextmanager
def opened(
    source: Source,
    options: ReadOptions,
    limits: Limits = NO_LIMITS,
    progress: Progress = unwatched,
) -> Iterator[Recording | PhasorTable | LongRecording]:
    """Read as `read` does. A long recording can be used until the `with` block is left."""
    reason = ""
    if source.size > LONG_BYTES and not source.problem:
        for part in filter(None, (source.file, source.data)):
            limits.check_file(part.size)
        try:
            with np.errstate(all="ignore"):
                blocks = partial(_blocks, source, limits, progress)
                plan = make_plan(_first_live(blocks), source.name, options.channels, options.fs, options.currents)
                long = _spooled(blocks, plan, options.fs)
        except NeedsWholeError as error:
            reason = str(error)
        else:
            with closing(long.spool):
                yield long
            return
    found = read(source, reading=options, limits=limits)
    if isinstance(found, Recording) and reason:
        found = replace(
            found, notes=as_notices((*found.notes, f"The file was read whole and not in blocks, as {reason}."))
        )
    yield found


def _blocks(source: Source, limits: Limits, progress: Progress, log: Log) -> Generator[RawFile, None, None]:
    if source.file is None:
        raise NeedsWholeError
    size = (source.data or source.file).size
    with ExitStack() as stack:
        stream = stack.enter_context(source.file.stream())
        samples = stack.enter_context(source.data.stream()) if source.data else stream
        start = stream.read(_SNIFF_BYTES)
        text = narrowed(io.BytesIO(start)).read().removeprefix(codecs.BOM_UTF8)
        stream.seek(0)
        file = OpenFile(
            source.suffix, start, text, stream, (lambda: nullcontext(samples)) if source.data else None, limits
        )
        parse = _PARSERS.get(id(next(form for form in formats.FORMATS if form.recognises(file))))
        if parse is None:
            raise NeedsWholeError
        for raw in stack.enter_context(closing(parse(file, size, log))):
            progress("Reading", samples.tell() / size)
            if raw.columns and len(raw.columns[0].values):
                yield raw


def _first_live(blocks: _Blocks) -> RawFile:
    """Return the first block that shows a waveform, since one of a dead line shows neither channels nor units."""
    first = None
    with closing(blocks(Log())) as found:
        for raw in found:
            first = first or raw
            waves = [column.values for column in raw.columns if quantity(column) in ("voltage", "unknown")]
            if any(_is_live(values) for values in waves[:_PROBED_COLUMNS]):
                return replace(raw, recorded_at=first.recorded_at)
    if first is None:
        raise NeedsWholeError
    return first


def _is_live(values: FloatArray) -> bool:
    return bool(np.mean(values[1:] < values[:-1]) > _FALLING) and probe.tone(values).is_clear


def _spooled(blocks: _Blocks, plan: Plan, fs: float | None) -> LongRecording:
    with ExitStack() as stack:
        spool = stack.enter_context(closing(Spool(len(plan.columns))))
        log, notes, warnings = Log(), Sentences(), Sentences()
        grid, statuses, start = EvenGrid(plan.fs, spool), Statuses(set(plan.others)), None
        with closing(blocks(log)) as found:
            for raw in found:
                start = _add(raw, plan, grid, statuses, start)
                notes.add(raw.log.notes)
                warnings.add(raw.log.warnings)
        if spool.length < 2:
            raise NeedsWholeError
        timing, header = Log(plan.clock.notes if plan.clock else []), plan.header
        own_fs = grid.finish(timing) if plan.clock else plan.fs
        _correct_skew(spool, plan, header.fs)
        header = replace(
            header,
            fs=fs or own_fs,
            notes=as_notices(dict.fromkeys([*log.notes, *notes.listed(), *timing.notes, *header.notes])),
            warnings=as_notices(dict.fromkeys([*log.warnings, *warnings.listed(), *timing.warnings, *header.warnings])),
            statuses=statuses.listed(),
            recorded_at=header.recorded_at and _first_date(header.recorded_at, start),
        )
        stack.pop_all()
    return LongRecording(header, spool)


def _first_date(found: datetime, start: float | None) -> datetime:
    """Only Unix time has a zone, and that was read from the first live block, which need not be the first."""
    return (found.tzinfo and start and from_unix(start)) or found


def _add(raw: RawFile, plan: Plan, grid: EvenGrid, statuses: Statuses, start: float | None) -> float | None:
    """Put a block on the grid, and return the time of the record's first sample."""
    rows = plan.rows(raw)
    kept: BoolArray | slice = slice(None)
    if plan.clock:
        times = plan.clock.stamps(raw)
        if not (known := np.isfinite(times)).all():
            if lost := int(np.isfinite(rows[0, ~known]).sum()):
                raw.log.warnings.append(f"Left out {counted(lost, 'row')} without a time.")
            if not known.any():
                return start
            kept = known
        times = plan.clock.unwrapped(times[kept])
        start = float(times[0]) if start is None else start
        grid.add(times, rows[:, kept])
        times = times - start
    else:
        numbers, *guides = (Column(0, "", "", "", row) for row in (np.arange(rows.shape[1], dtype=float), *rows[:3]))
        time_column.drop_blank_rows([numbers], guides, raw.log)
        if not len(numbers.values):
            return start
        kept = np.isin(np.arange(rows.shape[1]), numbers.values) if len(numbers.values) < rows.shape[1] else kept
        times = (grid.spool.length + np.arange(len(numbers.values))) / plan.fs
        grid.spool.append(rows[:, kept])
    statuses.add_declared(raw.statuses)
    statuses.add_columns(raw.columns, kept, times)
    return start


def _correct_skew(spool: Spool, plan: Plan, fs: float) -> None:
    """Each stretch is interpolated with a margin of the samples as they were, so that its edges do not show."""
    if len({(column.skew_s, column.skew_rows) for column in plan.columns if column}) == 1:
        return
    before = np.empty((spool.rows, 0))
    for first in range(0, spool.length, _SKEW_ROWS):
        rows, lead = np.hstack([before, spool.read(first, first + _SKEW_ROWS + _SKEW_MARGIN)]), before.shape[1]
        before = rows[:, : lead + _SKEW_ROWS][:, -_SKEW_MARGIN:].copy()
        columns = [column and replace(column, values=row) for column, row in zip(plan.columns, rows, strict=True)]
        correct_skew([*filter(None, columns)], [*filter(None, columns[:3])], fs, Log())
        if None in columns:
            derived = columns.index(None)
            rows[derived] = -np.delete(rows[:3], derived, axis=0).sum(axis=0)
        for number, row in enumerate(rows):
            spool.write(number, first, row[lead : lead + _SKEW_ROWS])
