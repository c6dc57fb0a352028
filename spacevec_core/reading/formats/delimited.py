"""Delimited text to columns. pandas parses the body; only cells that it cannot read are split one by one."""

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
from spacevec_core.reading.formats.tables.body import RepeatedHeadings, data_rows
from spacevec_core.reading.formats.tables.plain import plain_chunks
from spacevec_core.reading.formats.tables.reshape import needs_reshaping
from spacevec_core.reading.formats.tables.rows import (
    CHUNK_CELLS,
    SHORT_ROWS,
    collect,
    most_cells,
    padded_chunks,
    read_rows,
    report_overlong,
    top_rows,
)
from spacevec_core.reading.formats.tables.shape import HEAD_ROWS, Row, TableShape, find_separator, find_shape, split
from spacevec_core.reading.read_ahead import parsed_ahead
from spacevec_core.reading.text import decode_lines, is_binary, is_wide, narrowed

_HEAD_BYTES = 1 << 17
"""The shape of the table is judged on this many bytes from its start."""
_BLOCK_BYTES = 1 << 22
"""A thread parses about this many bytes at a time."""
BLOCK_CELLS = 800_000
"""A block of a long file has at least this many cells, unless it is the last."""
_PARTS = 8
"""Text that pandas cannot parse is split into this many parts, so that only the bad part is split cell by cell."""
_CELL_LINES = 12  # enough for a heading row with a line break in every cell
_CLOSING_QUOTE = re.compile(rb'^[^"]*[^",;\t]"\s*([,;\t]|$)')
_DATA_LINE = re.compile(rb"(?=.{0,200}\d)[-+\d\s.,;:/|eE\"]{8,}|.{0,40}?([-+]?\d+[.,]\d[\deE+-]*[,;\t] ?){3}.*\s*")
_FIRST_LINE = re.compile(rb"(?<![^\r\n])[ \t]*\S[^\r\n]*")
_BARE_NUMBERS = re.compile(r"[-+.,0-9eE]*")
_TOP_ROWS = 20  # room for the headings above rows of bare numbers
_PLAIN_HEADINGS = 2  # a row of names and a row of units
_PLAIN_ROWS = 30
"""The shape of a plain table is judged on about this many rows of numbers."""
_PLAIN_ROW = re.compile(rb"(-?\d[-+.\deE]*,)+-?\d[-+.\deE]*\r?\n")
_DIGITS_AND_SIGNS = b"0123456789+-"
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}


class Head(NamedTuple):
    offsets: list[int]
    """Where each row starts in the file."""
    rows: list[Row]
    separator: str

    @property
    def format_name(self) -> str:
        return f"Text separated by {_SEPARATORS[self.separator]}"


def _read_head(stream: IO[bytes]) -> Head:
    stream.seek(0)
    data = stream.read(_HEAD_BYTES)
    lines = _lines(data)
    if len(data) == _HEAD_BYTES and len(lines) > 1:
        lines.pop()  # it may be cut short
    first_data = next((n for n, line in enumerate(lines) if _DATA_LINE.fullmatch(line)), 0)
    skipped = max(first_data - HEAD_ROWS // 2, 0)  # the start of a very long preamble
    judged = _telling_lines(lines[skipped : skipped + HEAD_ROWS])
    texts = decode_lines(judged)
    separator = find_separator(texts)
    offsets = list(accumulate(map(len, lines[: skipped + len(judged)]), initial=0))[skipped:]
    top, rest = texts[:_TOP_ROWS], texts[_TOP_ROWS:]
    rows = [split(text, separator) for text in top]
    if separator != " " and _BARE_NUMBERS.fullmatch("".join(rest).replace(separator, "")):
        rows += [text.split(separator) for text in rest]  # This is faster, and there is nothing to unquote or strip.
    else:
        rows += [split(text, separator) for text in rest]
    return Head(offsets, rows, separator)


def _telling_lines(head: list[bytes]) -> list[bytes]:
    """Return the lines that show a table's shape. In a plain CSV table, all but the first few would show nothing new.

    Such a table has no preamble, and its rows hold bare numbers that differ only in their digits and signs.
    """
    headings, rows = head[:_PLAIN_HEADINGS], head[_PLAIN_HEADINGS:]
    if not rows:
        return head
    commas = rows[0].count(b",")
    first_rows = rows[: _PLAIN_ROWS + commas]  # more rows than columns, or the table would seem to lie sideways
    if any(line.count(b",") != commas for line in headings) or not all(map(_PLAIN_ROW.fullmatch, first_rows)):
        return head
    marks = rows[0].translate(None, _DIGITS_AND_SIGNS)
    are_alike = b"".join(rows).translate(None, _DIGITS_AND_SIGNS) == marks * len(rows)
    return headings + first_rows if are_alike else head


def _lines(data: bytes) -> list[bytes]:
    """Return the rows with their line ends. A quoted cell may span a few lines, as a name does above its unit."""
    lines = data.splitlines(keepends=True)
    if b'"' not in data:
        return lines
    rows = []
    start = 0
    while start < len(lines):
        stop = _end_of_row(lines, start)
        rows.append(b"".join(lines[start:stop]))
        start = stop
    return rows


def _end_of_row(lines: list[bytes], start: int) -> int:
    """Return the index after a row's last line. A quote that is not closed within a few lines is just a character."""
    quotes = lines[start].count(b'"')
    if quotes % 2:
        for n in range(start + 1, min(start + 1 + _CELL_LINES, len(lines))):
            quotes += lines[n].count(b'"')
            if quotes % 2 == 0 and _CLOSING_QUOTE.search(lines[n]):
                return n + 1
    return start + 1


def _parse(file: OpenFile) -> RawFile:
    stream = _text(file)
    size = stream.seek(0, io.SEEK_END)
    head = _read_head(stream)
    log = Log()
    if needs_reshaping(head.rows):
        return read_rows(_split_lines(stream, head.offsets[0], head.separator), head.format_name, size, log)
    shape = find_shape(head.rows, head.separator, log)
    return collect(_body_chunks(stream, head, shape, log), shape, head.format_name, size, log)


def _parse_blocks(file: OpenFile, size: int, log: Log) -> Generator[RawFile, None, None]:
    if is_binary(file.text):
        raise NeedsWholeError
    if is_wide(file.start):
        raise NeedsWholeError("wide_text")
    if b"\n" not in file.stream.read(_HEAD_BYTES):
        raise NeedsWholeError("no_line_feeds")
    head = _read_head(file.stream)
    if needs_reshaping(head.rows):
        raise NeedsWholeError("needs_reshaping")
    shape = find_shape(head.rows, head.separator, log)
    held: list[pd.DataFrame] = []

    def take_block() -> RawFile:
        block = collect(held, shape, head.format_name, round(sum(map(len, held)) * shape.row_bytes), Log())
        held.clear()
        return block

    with closing(_body_chunks(file.stream, head, shape, log)) as chunks:
        for chunk in chunks:
            held.append(chunk)
            if sum(each.size for each in held) >= BLOCK_CELLS:
                yield take_block()
    if held:
        yield take_block()


class RowParser:
    """Parses the rows of a text table as they arrive, in the shape that its first rows showed."""

    def __init__(self, first_rows: bytes) -> None:
        if is_wide(first_rows) or is_binary(first_rows):
            raise ReadError("The stream is not plain text; send rows of CSV, in UTF-8.")
        self._head = _read_head(io.BytesIO(first_rows))
        if needs_reshaping(self._head.rows):
            raise ReadError("The stream has no column for each channel; send one row for each sample.")
        self._shape = find_shape(self._head.rows, self._head.separator, Log())
        self._headings = RepeatedHeadings(self._shape, Log())
        self.body_offset = self._head.offsets[self._shape.start]
        """Where the rows of data start in `first_rows`."""

    def parse(self, rows: bytes) -> RawFile:
        """Return the columns of some whole lines. A column with no number in these lines is left out."""
        log = Log()
        overlong: list[int] = []
        chunks = _block_chunks(rows, self._head.separator, self._shape, overlong)
        report_overlong(overlong, log)
        parts = chain.from_iterable(map(self._headings.followed, chunks))
        return collect(parts, self._shape, self._head.format_name, len(rows), log)


def _body_chunks(stream: IO[bytes], head: Head, shape: TableShape, log: Log) -> Generator[pd.DataFrame, None, None]:
    with closing(_all_chunks(stream, head, shape, log)) as chunks:
        yield from data_rows(chunks, shape, log)


def _all_chunks(stream: IO[bytes], head: Head, shape: TableShape, log: Log) -> Generator[pd.DataFrame, None, None]:
    """Yield the rows below the headings in chunks. Threads parse the next few while the caller takes one."""
    stream.seek(head.offsets[shape.start])
    separator = head.separator
    if all(kind == "number" and not _needs_text(shape, n, separator) for n, kind in enumerate(shape.contents)):
        yield from plain_chunks(stream, len(shape.contents), _pandas_separator(separator), _decimal(shape, separator))
    overlong: list[int] = []
    blocks = _blocks(stream, _BLOCK_BYTES)
    first = next(blocks, b"")
    if len(first) >= _BLOCK_BYTES:
        blocks = chain([first], blocks)
        del first
        with closing(parsed_ahead(lambda block: _block_chunks(block, separator, shape, overlong), blocks)) as results:
            yield from chain.from_iterable(results)
    elif first:  # all that is left, and not worth a thread
        yield from _block_chunks(first, separator, shape, overlong)
    report_overlong(overlong, log)


def _blocks(stream: IO[bytes], size: int) -> Iterator[bytes]:
    """Yield whole rows, about `size` bytes at a time."""
    while block := stream.read(size) + stream.readline():
        quotes = block.count(b'"') if b'"' in block else 0
        for _ in range(_CELL_LINES):
            if quotes % 2:  # a quoted cell goes on in the next line
                line = stream.readline()
                block += line
                quotes += line.count(b'"')
        yield block


def _block_chunks(block: bytes, separator: str, shape: TableShape, overlong: list[int]) -> list[pd.DataFrame]:
    """Parse a block with pandas. If that fails, parse it in parts, and split only a part that fails line by line."""
    try:
        return _bounded(_parsed_chunks(block, separator, shape), len(block))
    except (pd.errors.ParserError, pd.errors.EmptyDataError, OverflowError, UnicodeEncodeError):
        # UnicodeEncodeError comes from PyArrow, which holds pandas' text if it is installed, and takes only UTF-8.
        parts = list(_blocks(io.BytesIO(block), max(len(block) // _PARTS, _HEAD_BYTES)))
    if len(parts) == 1:
        return _bounded(padded_chunks(_split_lines(io.BytesIO(block), 0, separator), shape, overlong), len(block))
    return _bounded((chunk for part in parts for chunk in _block_chunks(part, separator, shape, overlong)), len(block))


def _bounded(chunks: Iterable[pd.DataFrame], size: int) -> list[pd.DataFrame]:
    """Return the chunks as a list. Raises LimitError as soon as they have too many cells for `size` bytes of text."""
    kept = []
    room = most_cells(size)
    for chunk in chunks:
        kept.append(chunk)
        room -= chunk.size
        if room < 0:
            raise LimitError(SHORT_ROWS)
    return kept


def _split_lines(stream: IO[bytes], offset: int, separator: str) -> Iterator[Row]:
    stream.seek(offset)
    while block := stream.read(_HEAD_BYTES) + stream.readline():
        yield from (split(line, separator) for line in decode_lines(_lines(block)))


def _parsed_chunks(block: bytes, separator: str, shape: TableShape) -> Iterator[pd.DataFrame]:
    width = len(shape.contents)
    first = _FIRST_LINE.search(block)
    if first and len(split(first[0].decode("latin-1"), separator)) > width:
        raise pd.errors.ParserError  # pandas would take the surplus cells for an index, and shift every column
    with pd.read_csv(
        io.BytesIO(block),
        sep=_pandas_separator(separator),
        decimal=_decimal(shape, separator),
        header=None,
        names=range(width),
        dtype={n: object for n in range(width) if _needs_text(shape, n, separator)} or None,  # an empty dict is slow
        skipinitialspace=separator != "\t" and b" " in block,  # only where needed, as it is slow
        encoding_errors="surrogateescape",
        chunksize=max(CHUNK_CELLS // width, 1),
        low_memory=False,
    ) as chunks:
        for chunk in chunks:
            if not isinstance(chunk.index, pd.RangeIndex) or chunk.index.step != 1:
                raise pd.errors.ParserError  # pandas made an index of the surplus cells in a row of several lines
            yield chunk


def _pandas_separator(separator: str) -> str:
    return r"\s+" if separator == " " else separator


def _decimal(shape: TableShape, separator: str) -> str:
    """Return the decimal mark that pandas is given, which cannot be the separator."""
    return "." if separator == "," else shape.decimal


def _needs_text(shape: TableShape, n: int, separator: str) -> bool:
    """Return whether pandas must leave column `n` as text, because it would not read the cells rightly."""
    return shape.contents[n] in ("clock", "text") or shape.decimals[n] != _decimal(shape, separator)


def _text(file: OpenFile) -> IO[bytes]:
    if is_binary(file.text):
        raise ReadError(
            "This is not a text table or any other format that Spacevec reads; export it as CSV or COMTRADE."
        )
    return narrowed(file.stream)


def _top_rows(file: OpenFile) -> TopRows | None:
    head = _read_head(_text(file))
    return top_rows(head.rows, head.separator)


FORMAT = Format(recognises=lambda file: True, parse=_parse, parse_blocks=_parse_blocks, top_rows=_top_rows)
