"""Delimited text to columns. pandas parses the body; only cells that it cannot read are split one by one."""

import codecs
import io
import re
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from itertools import accumulate, chain
from typing import IO, NamedTuple

import pandas as pd

from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading.columns import Log, RawFile
from spacevec_core.reading.formats.in_blocks import NeedsWholeError
from spacevec_core.reading.formats.interface import Format, OpenFile, TopRows
from spacevec_core.reading.formats.tables.layout import HEAD_ROWS, Layout, Row, find_layout, find_separator, split
from spacevec_core.reading.formats.tables.plain import plain_chunks
from spacevec_core.reading.formats.tables.reshape import needs_reshaping
from spacevec_core.reading.formats.tables.rows import (
    CHUNK_CELLS,
    FREE_CELLS,
    SHORT_ROWS,
    collect,
    padded_chunks,
    read_rows,
    report_overlong,
    top_rows,
)
from spacevec_core.reading.read_ahead import parsed_ahead
from spacevec_core.reading.text import decode_lines, is_binary, narrowed

_HEAD_BYTES = 1 << 17
_BLOCK_BYTES = 1 << 22
BLOCK_CELLS = 800_000
_PARTS = 8  # that a block with a bad row is split into
_CELL_LINES = 12  # enough for a heading row with a line break in every cell
_CLOSING_QUOTE = re.compile(rb'^[^"]*[^",;\t]"\s*([,;\t]|$)')
_DATA_LINE = re.compile(rb"(?=.{0,200}\d)[-+\d\s.,;:/|eE\"]{8,}|.{0,40}?([-+]?\d+[.,]\d[\deE+-]*[,;\t] ?){3}.*\s*")
_FIRST_LINE = re.compile(rb"(?<![^\r\n])[ \t]*\S[^\r\n]*")
_BARE, _TOP_ROWS = re.compile(r"[-+.,0-9eE]*"), 20
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}


class Head(NamedTuple):
    offsets: list[int]
    """Where each row starts in the file."""
    rows: list[Row]
    separator: str


def _read_head(stream: IO[bytes]) -> Head:
    stream.seek(0)
    data = stream.read(_HEAD_BYTES)
    lines = _lines(data)
    if len(data) == _HEAD_BYTES and len(lines) > 1:
        lines.pop()
    first = next((n for n, line in enumerate(lines) if _DATA_LINE.fullmatch(line)), 0)
    skipped = max(first - HEAD_ROWS // 2, 0)  # of a very long preamble
    texts = decode_lines(lines[skipped : skipped + HEAD_ROWS])
    separator = find_separator(texts)
    offsets = list(accumulate(map(len, lines[: skipped + HEAD_ROWS]), initial=0))[skipped:]
    # Rows of bare numbers have nothing to unquote or to strip.
    is_bare = separator != " " and _BARE.fullmatch("".join(texts[_TOP_ROWS:]).replace(separator, ""))
    rows = [split(text, separator) for text in (texts[:_TOP_ROWS] if is_bare else texts)]
    return Head(offsets, rows + [text.split(separator) for text in texts[len(rows) :]], separator)


def _lines(data: bytes) -> list[bytes]:
    """Lines with their ends. A quoted cell may span a few, as a heading does with its unit below it."""
    lines = data.splitlines(keepends=True)
    if b'"' not in data:
        return lines
    joined, start = [], 0
    while start < len(lines):
        stop = start + 1
        if lines[start].count(b'"') % 2:
            ends = range(stop, min(stop + _CELL_LINES, len(lines)))
            stop = next(
                (
                    n + 1
                    for n in ends
                    if _CLOSING_QUOTE.search(lines[n]) and not b"".join(lines[start : n + 1]).count(b'"') % 2
                ),
                stop,
            )
        joined.append(b"".join(lines[start:stop]))
        start = stop
    return joined


def _parse(file: OpenFile) -> RawFile:
    stream = _text(file)
    size = stream.seek(0, io.SEEK_END)
    head = _read_head(stream)
    name = f"Text separated by {_SEPARATORS[head.separator]}"
    log = Log()
    if needs_reshaping(head.rows):
        return read_rows(_split_lines(stream, head.offsets[0], head.separator), name, size, log)
    layout = find_layout(head.rows, head.separator, log)
    stream.seek(head.offsets[layout.start])
    return collect(_body_chunks(stream, head.separator, layout, log), layout, name, size, log)


def parse_blocks(file: OpenFile, size: int, log: Log) -> Generator[RawFile, None, None]:
    if is_binary(file.text):
        raise NeedsWholeError
    if file.start.removeprefix(codecs.BOM_UTF8) != file.text:
        raise NeedsWholeError("it is UTF-16 or UTF-32 text")
    if b"\n" not in file.stream.read(_HEAD_BYTES):
        raise NeedsWholeError("its lines do not end in a line feed")
    head = _read_head(file.stream)
    if needs_reshaping(head.rows):
        raise NeedsWholeError("its cells must be rearranged to form columns")
    name, layout = f"Text separated by {_SEPARATORS[head.separator]}", find_layout(head.rows, head.separator, log)
    file.stream.seek(head.offsets[layout.start])
    held: list[pd.DataFrame] = []
    with closing(_body_chunks(file.stream, head.separator, layout, log)) as chunks:
        for chunk in chain(chunks, [None]):
            held += [] if chunk is None else [chunk]
            if held and (chunk is None or sum(each.size for each in held) >= BLOCK_CELLS):
                raw = collect(held, layout, name, round(sum(map(len, held)) * layout.row_bytes), Log())
                held = []
                yield raw


def _body_chunks(stream: IO[bytes], separator: str, layout: Layout, log: Log) -> Generator[pd.DataFrame, None, None]:
    """Parse a few blocks at once, as pandas does with a whole file, while the caller takes the one before."""
    width = len(layout.contents)
    if all(layout.contents[n] == "number" and not _needs_text(layout, n, separator) for n in range(width)):
        yield from plain_chunks(stream, width, *_marks(layout, separator))
    overlong: list[int] = []
    blocks = _blocks(stream, _BLOCK_BYTES)
    first = next(blocks, b"")
    if len(first) < _BLOCK_BYTES:  # the whole of a small file, which is not worth a thread
        yield from _block_chunks(first, separator, layout, overlong) if first else ()
    else:
        blocks = chain([first], blocks)
    del first
    with closing(parsed_ahead(lambda block: _block_chunks(block, separator, layout, overlong), blocks)) as results:
        yield from chain.from_iterable(results)
    report_overlong(overlong, log)


def _blocks(stream: IO[bytes], size: int) -> Iterator[bytes]:
    """Whole rows, about `size` bytes at a time."""
    while block := stream.read(size) + stream.readline():
        quotes = block.count(b'"') if b'"' in block else 0
        for _ in range(_CELL_LINES):
            if quotes % 2:  # a quoted cell goes on in the next line
                line = stream.readline()
                block, quotes = block + line, quotes + line.count(b'"')
        yield block


def _block_chunks(block: bytes, separator: str, layout: Layout, overlong: list[int]) -> list[pd.DataFrame]:
    """Only the part of a block that holds a bad row is split line by line."""
    try:
        return _bounded(_parsed_chunks(block, separator, layout), len(block))
    except (pd.errors.ParserError, pd.errors.EmptyDataError, OverflowError, UnicodeEncodeError):
        # The last is from PyArrow, which holds pandas' text wherever it is installed, and takes only UTF-8.
        parts = list(_blocks(io.BytesIO(block), max(len(block) // _PARTS, _HEAD_BYTES)))
    if len(parts) == 1:
        return _bounded(padded_chunks(_split_lines(io.BytesIO(block), 0, separator), layout, overlong), len(block))
    return _bounded((chunk for part in parts for chunk in _block_chunks(part, separator, layout, overlong)), len(block))


def _bounded(chunks: Iterable[pd.DataFrame], size: int) -> list[pd.DataFrame]:
    """Short rows are padded to the full width, so they could take far more memory than their `size` in bytes."""
    kept, room = [], 2 * size + FREE_CELLS
    for chunk in chunks:
        kept.append(chunk)
        if (room := room - chunk.size) < 0:
            raise LimitError(SHORT_ROWS)
    return kept


def _split_lines(stream: IO[bytes], offset: int, separator: str) -> Iterator[Row]:
    stream.seek(offset)
    while block := stream.read(_HEAD_BYTES) + stream.readline():
        yield from (split(line, separator) for line in decode_lines(_lines(block)))


def _parsed_chunks(block: bytes, separator: str, layout: Layout) -> Iterator[pd.DataFrame]:
    width, (sep, decimal) = len(layout.contents), _marks(layout, separator)
    first = _FIRST_LINE.search(block)
    if first and len(split(first[0].decode("latin-1"), separator)) > width:
        raise pd.errors.ParserError  # pandas would take the surplus cells for an index, and shift every column
    with pd.read_csv(
        io.BytesIO(block),
        sep=sep,
        decimal=decimal,
        header=None,
        names=range(width),
        dtype={n: object for n in range(width) if _needs_text(layout, n, separator)},
        skipinitialspace=separator != "\t" and b" " in block,  # It slows the parser by half.
        encoding_errors="surrogateescape",
        chunksize=max(CHUNK_CELLS // width, 1),
        low_memory=False,
    ) as chunks:
        for chunk in chunks:
            if not isinstance(chunk.index, pd.RangeIndex) or chunk.index.step != 1:
                raise pd.errors.ParserError  # likewise, where the first row spans several lines
            yield chunk


def _marks(layout: Layout, separator: str) -> tuple[str, str]:
    """Return the separator and the decimal mark that pandas is given."""
    return r"\s+" if separator == " " else separator, "." if separator == "," else layout.decimal


def _needs_text(layout: Layout, n: int, separator: str) -> bool:
    return layout.contents[n] in ("clock", "text") or layout.decimals[n] != _marks(layout, separator)[1]


def _text(file: OpenFile) -> IO[bytes]:
    if is_binary(file.text):
        raise ReadError(
            "This is not a text table or any other format that Spacevec reads; export it as CSV or COMTRADE."
        )
    return narrowed(file.stream)


def _top_rows(file: OpenFile) -> TopRows | None:
    head = _read_head(_text(file))
    return top_rows(head.rows, head.separator)


FORMAT = Format(recognises=lambda file: True, parse=_parse, top_rows=_top_rows)
