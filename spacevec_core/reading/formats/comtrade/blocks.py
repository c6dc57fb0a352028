"""A COMTRADE record, a block at a time. Each is parsed with the last sample of the one before, which ties its times."""

import io
from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import IO

import numpy as np

from spacevec_core.reading.columns import Log, RawFile
from spacevec_core.reading.formats.comtrade import data, record
from spacevec_core.reading.formats.comtrade.config import MAX_BYTES, Config, parse_config
from spacevec_core.reading.formats.in_blocks import NeedsWholeError
from spacevec_core.reading.formats.interface import OpenFile
from spacevec_core.reading.text import is_binary, narrowed

BLOCK_BYTES = 1 << 22
_FILLER = b"\x1a\0\r\n\t "


def parse_blocks(file: OpenFile, size: int, log: Log) -> Generator[RawFile, None, None]:
    if record.is_combined(file.text):
        if not record.is_combined(file.start):
            raise NeedsWholeError("it is UTF-16 or UTF-32 text")
        cfg, mark = record.sections(file.stream.read(4 * MAX_BYTES))
        file.stream.seek(mark.end())
        size = min(record.stated_length(mark[0], cfg) or size, size - mark.end())
        yield from _blocks(cfg, file.stream, size, " CFF", log)
    elif file.open_partner is None:
        raise NeedsWholeError("it is half of a record")
    else:
        with file.open_partner() as stream:
            yield from _blocks(narrowed(file.stream).read(MAX_BYTES + 1), stream, size, "", log)


def _pieces(stream: IO[bytes], length: int) -> Iterator[bytes]:
    """The last is never short, so that it has rows enough to show their form."""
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
    if not config.analogs or len({rate for rate, _ in config.rates}) > 1:
        raise NeedsWholeError("its sample rate changes")
    count, elapsed = 0, 0.0
    for samples, own in _samples(stream, size, config, bool(container), log):
        if len(samples.numbers) < 2:
            continue
        raw, shared = record.raw_file(config, samples, container, own), int(count > 0)
        count += len(samples.numbers) - shared
        if raw.times is not None:
            if not np.isfinite(raw.times[[0, -1]]).all():
                raise NeedsWholeError("some of its samples have no time")
            raw.statuses = tuple(replace(s, changes_s=tuple(elapsed + t for t in s.changes_s)) for s in raw.statuses)
            raw.times = (raw.times - raw.times[0] + elapsed)[shared:]
            elapsed = float(raw.times[-1])
        for column in raw.columns:
            column.values = column.values[shared:]
        yield raw
    record.check_count(config, count, log)


def _samples(
    stream: IO[bytes], size: int, config: Config, is_combined: bool, log: Log
) -> Iterator[tuple[data.Samples, Log]]:
    pieces = _pieces(stream, size)
    held = next(pieces)
    if narrowed(start := io.BytesIO(held)) is not start and config.encoding == "ASCII":
        raise NeedsWholeError("it is UTF-16 or UTF-32 text")
    layout = data.binary_layout(held, config, size) if is_binary(held) else None
    for piece in pieces:
        if layout:
            stop = len(held) - len(held) % layout.record.itemsize
            filled = -(-len(held[:stop].rstrip(b"\0\x1a")) // layout.record.itemsize) * layout.record.itemsize
            last = max(filled - layout.record.itemsize, 0)
            if filled < stop and not (held[stop:] + piece).strip(b"\0\x1a"):
                log.notes.append(data.PADDING)
                held = held[:filled] + bytes((len(held) + len(piece)) % layout.record.itemsize)
                continue
        else:
            if is_combined and record.next_section(held) < len(held):
                break
            stop = filled = held.rfind(b"\n") + 1
            last = held.rfind(b"\n", 0, len(held[:stop].rstrip(_FILLER))) + 1
            if not stop:
                raise NeedsWholeError("its lines do not end in a line feed")
        if last:
            yield data.parse_data(held[:filled], config, own := Log(), layout), own
        held = held[last:] + piece
    held = held[: record.next_section(held)] if is_combined and not layout else held
    yield data.parse_data(held, config, own := Log(), layout), own
