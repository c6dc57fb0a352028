"""Opens a file of any length: a long one is read in blocks, and any other is read whole."""

from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext
from dataclasses import replace

import numpy as np

from spacevec_core.reading import formats
from spacevec_core.reading.blocks.first_block import read_first_block
from spacevec_core.reading.blocks.spooler import Spooler
from spacevec_core.reading.columns import Log, RawFile
from spacevec_core.reading.formats.in_blocks import NeedsWholeError, file_read_whole
from spacevec_core.reading.limits import NO_LIMITS, Limits
from spacevec_core.reading.meters import find_meter_table
from spacevec_core.reading.options import ReadOptions
from spacevec_core.reading.reader import read
from spacevec_core.reading.sources.listing import Source, check_size
from spacevec_core.recording import MeterData, PhasorTable, Recording
from spacevec_core.recording.long_recording import LongRecording, Progress, unwatched
from spacevec_core.recording.spool import Spool

LONG_BYTES = 30_000_000
"""A larger file is read in blocks. Up to this size, even binary samples take under 400 MB when read whole."""


@contextmanager
def opened(
    source: Source,
    options: ReadOptions,
    limits: Limits = NO_LIMITS,
    progress: Progress = unwatched,
) -> Iterator[Recording | PhasorTable | MeterData | LongRecording]:
    """Read a source as `read` does, but keep a long file's samples on disk until the `with` block is left."""
    reason = None
    if source.size > LONG_BYTES and not source.problem and not source.further:
        try:
            long = _read_in_blocks(source, options, limits, progress)
        except NeedsWholeError as error:
            reason = error.reason
        else:
            with closing(long.spool):
                yield long
            return
    found = read(source, reading=options, limits=limits)
    if isinstance(found, Recording) and reason:
        found = replace(found, notes=(*found.notes, file_read_whole(reason)))
    yield found


def _read_in_blocks(source: Source, options: ReadOptions, limits: Limits, progress: Progress) -> LongRecording:
    """Go through the file twice: as far as the block that shows its layout, and then from start to end."""
    check_size(source, limits)
    with np.errstate(all="ignore"), ExitStack() as on_failure:
        with closing(_blocks(source, limits, progress, Log())) as blocks:
            first = read_first_block(blocks, source.name, options)
        spool = on_failure.enter_context(closing(Spool(3 * len(first.spooled_sets))))
        spooler, file_log = Spooler(first, spool), Log()
        with closing(_blocks(source, limits, progress, file_log)) as blocks:
            for block in blocks:
                spooler.add(block)
        long = spooler.finish(file_log, options)
        on_failure.pop_all()
    return long


def _blocks(source: Source, limits: Limits, progress: Progress, log: Log) -> Generator[RawFile, None, None]:
    """Yield each block that has rows. `log` gets the parser's notices about the file as a whole."""
    if source.file is None:
        raise NeedsWholeError
    size = (source.data or source.file).size
    with ExitStack() as stack:
        stream = stack.enter_context(source.file.stream())
        samples = stack.enter_context(source.data.stream()) if source.data else stream
        open_partner = (lambda: nullcontext(samples)) if source.data else None
        form, file = formats.recognise(stream, source.suffix, limits, open_partner)
        if form.parse_blocks is None or find_meter_table(form, file):
            raise NeedsWholeError
        for block in stack.enter_context(closing(form.parse_blocks(file, size, log))):
            progress("Reading", samples.tell() / size)
            if block.columns and len(block.columns[0].values):
                yield block
