"""A COMTRADE record, a block at a time.

Each block is parsed together with the last sample of the block before. That sample ties the two blocks' times together.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import IO

import numpy as np

from spacevec_core.reading.columns import Log, RawFile
from spacevec_core.reading.formats.comtrade import data, markers, notices, record
from spacevec_core.reading.formats.comtrade.config import MAX_BYTES, Config, parse_config
from spacevec_core.reading.formats.in_blocks import NeedsWholeError
from spacevec_core.reading.formats.interface import OpenFile
from spacevec_core.reading.text import is_binary, is_wide, narrowed

BLOCK_BYTES = 1 << 22
"""A block is about this many bytes of the .dat."""
_PADDING = b"\0\x1a"


def parse_blocks(file: OpenFile, size: int, log: Log) -> Generator[RawFile, None, None]:
    if record.is_combined(file.text):
        if not record.is_combined(file.start):
            raise NeedsWholeError("wide_text")
        cfg, mark = record.sections(file.stream.read(4 * MAX_BYTES))
        file.stream.seek(mark.end())
        size = min(record.stated_length(mark[0], cfg) or size, size - mark.end())
        yield from _blocks(cfg, file.stream, size, " CFF", log)
    elif file.open_partner is None:
        raise NeedsWholeError("half_a_record")
    else:
        with file.open_partner() as stream:
            yield from _blocks(narrowed(file.stream).read(MAX_BYTES + 1), stream, size, "", log)


def _pieces(stream: IO[bytes], length: int) -> Iterator[bytes]:
    """Yield `length` bytes in pieces. A short last piece joins the one before, so that it has rows enough to judge."""
    held = b""
    while piece := stream.read(min(BLOCK_BYTES, length)):
        length -= len(piece)
        if held and len(piece) == BLOCK_BYTES:
            yield held
            held = b""
        held += piece
    yield held


def _blocks(cfg: bytes, stream: IO[bytes], size: int, container: str, log: Log) -> Generator[RawFile, None, None]:
    config = parse_config(cfg, log)
    if not config.analogs or len({rate.fs for rate in config.rates}) > 1:
        raise NeedsWholeError("rate_changes")
    count = 0
    elapsed_s = 0.0
    undecided: set[int] = set()
    for text, layout in _block_data(stream, size, config, bool(container), log):
        block_log = Log()
        samples = data.parse_data(text, config, block_log, layout)
        if len(samples.numbers) < 2:
            continue
        own = markers.undecided_channels(samples.counts, samples.encoding, config)
        if count and own != undecided:
            raise NeedsWholeError("long_run_of_markers")
        undecided = own
        raw = record.raw_file(config, samples, container, block_log)
        new = slice(1 if count else 0, None)  # the rows that the block before did not have
        count += len(samples.numbers[new])
        if raw.times is not None:
            if not np.isfinite(raw.times[[0, -1]]).all():
                raise NeedsWholeError("untimed_samples")
            raw.statuses = tuple(replace(s, changes_s=tuple(elapsed_s + t for t in s.changes_s)) for s in raw.statuses)
            raw.times = (raw.times - raw.times[0] + elapsed_s)[new]
            elapsed_s = float(raw.times[-1])
        for column in raw.columns:
            column.values = column.values[new]
        yield raw
    record.check_count(config, count, log)


def _block_data(
    stream: IO[bytes], size: int, config: Config, is_combined: bool, log: Log
) -> Iterator[tuple[bytes, data.BinaryLayout | None]]:
    """Yield the bytes of each block, with their layout if they are binary."""
    pieces = _pieces(stream, size)
    first = next(pieces)
    if config.encoding == "ASCII" and is_wide(first):
        raise NeedsWholeError("wide_text")
    layout = data.binary_layout(first, config, size) if is_binary(first) else None
    if layout:
        blocks = _binary_blocks(first, pieces, layout.record.itemsize, log)
    else:
        blocks = _text_blocks(first, pieces, is_combined)
    for block in blocks:
        yield block, layout


def _binary_blocks(held: bytes, pieces: Iterator[bytes], sample_bytes: int, log: Log) -> Iterator[bytes]:
    for piece in pieces:
        whole = len(held) - len(held) % sample_bytes
        filled = sample_bytes * math.ceil(len(held[:whole].rstrip(_PADDING)) / sample_bytes)
        if filled < whole and not (held[whole:] + piece).strip(_PADDING):
            # Drop whole samples of padding, but keep the rest, so that any later samples stay aligned.
            log.notes.append(notices.dat_padding_left_out())
            held = held[:filled] + bytes((len(held) + len(piece)) % sample_bytes)
            continue
        last_sample_at = max(filled - sample_bytes, 0)
        if last_sample_at:
            yield held[:filled]
        held = held[last_sample_at:] + piece
    yield held


def _text_blocks(held: bytes, pieces: Iterator[bytes], is_combined: bool) -> Iterator[bytes]:
    for piece in pieces:
        if is_combined and record.next_section(held) < len(held):
            break
        whole = held.rfind(b"\n") + 1
        if not whole:
            raise NeedsWholeError("no_line_feeds")
        last_sample_at = held.rfind(b"\n", 0, len(held[:whole].rstrip(data.FILLER))) + 1
        if last_sample_at:
            yield held[:whole]
        held = held[last_sample_at:] + piece
    yield held[: record.next_section(held)] if is_combined else held
