"""Delimited text to columns. pandas parses the body; only cells that it cannot read take the slow road."""

import io
import re
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import accumulate, chain, islice
from typing import IO, NamedTuple

import numpy as np
import pandas as pd

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import LimitError
from spacevec_core.reading import cells
from spacevec_core.reading.headings import stated_rates
from spacevec_core.reading.layout import HEAD_ROWS, Layout, Row, find_layout, find_separator, split
from spacevec_core.reading.raw import Column, Log, RawFile, blank_absurd, counted, quoted
from spacevec_core.reading.reshape import needs_reshaping, reshaped
from spacevec_core.reading.text import decode_lines

_HEAD_BYTES = 1 << 17
_BLOCK_BYTES = 1 << 22
_THREADS = 2
_PARTS = 8  # that a block with a bad row is split into
_CHUNK_CELLS = 500_000
_FREE_CELLS = 1_000_000
_MOST_LABELS = 100_000
_CELL_LINES = 12  # enough for a heading row with a line break in every cell
_CLOSING_QUOTE = re.compile(rb'^[^"]*[^",;\t]"\s*([,;\t]|$)')
_NUMBERS_ONLY = re.compile(rb"(?=.{0,200}\d)[-+\d\s.,;:/|eE\"]{8,}")
_FIRST_LINE = re.compile(rb"(?<![^\r\n])[ \t]*\S[^\r\n]*")
_SHORT_ROWS = "Most rows of the table are far shorter than its first ones; export it again."
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}


class Head(NamedTuple):
    offsets: list[int]
    """Where each row starts in the file."""
    rows: list[Row]
    separator: str


def read_head(stream: IO[bytes]) -> Head:
    stream.seek(0)
    data = stream.read(_HEAD_BYTES)
    lines = _lines(data)
    if len(data) == _HEAD_BYTES and len(lines) > 1:
        lines.pop()
    first = next((n for n, line in enumerate(lines) if _NUMBERS_ONLY.fullmatch(line)), 0)
    skipped = max(first - HEAD_ROWS // 2, 0)  # of a very long preamble
    texts = decode_lines(lines[skipped : skipped + HEAD_ROWS])
    separator = find_separator(texts)
    offsets = list(accumulate(map(len, lines[: skipped + HEAD_ROWS]), initial=0))[skipped:]
    return Head(offsets, [split(text, separator) for text in texts], separator)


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


def read_text(stream: IO[bytes]) -> RawFile:
    size = stream.seek(0, io.SEEK_END)
    head = read_head(stream)
    name = f"Text separated by {_SEPARATORS[head.separator]}"
    log = Log()
    if needs_reshaping(head.rows):
        return read_rows(_split_lines(stream, head.offsets[0], head.separator), name, size, log)
    layout = find_layout(head.rows, head.separator, log)
    stream.seek(head.offsets[layout.start])
    return _collect(_body_chunks(stream, head.separator, layout, log), layout, name, size, log)


def _body_chunks(stream: IO[bytes], separator: str, layout: Layout, log: Log) -> Iterator[pd.DataFrame]:
    """Parse a few blocks at once, as pandas does with a whole file, while the caller takes the one before."""
    overlong: list[int] = []
    waiting: deque[Future[list[pd.DataFrame]]] = deque()
    with ThreadPoolExecutor(_THREADS) as pool:
        for block in _blocks(stream, _BLOCK_BYTES):
            waiting.append(pool.submit(_block_chunks, block, separator, layout, overlong))
            if len(waiting) > _THREADS:
                yield from waiting.popleft().result()
        while waiting:
            yield from waiting.popleft().result()
    _report_overlong(overlong, log)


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
    """Only the part of a block that holds a bad row takes the slow road."""
    try:
        return _bounded(_parsed_chunks(block, separator, layout), len(block))
    except (pd.errors.ParserError, pd.errors.EmptyDataError, OverflowError):
        parts = list(_blocks(io.BytesIO(block), max(len(block) // _PARTS, _HEAD_BYTES)))
    if len(parts) == 1:
        return _bounded(_padded_chunks(_split_lines(io.BytesIO(block), 0, separator), layout, overlong), len(block))
    return _bounded((chunk for part in parts for chunk in _block_chunks(part, separator, layout, overlong)), len(block))


def _bounded(chunks: Iterable[pd.DataFrame], size: int) -> list[pd.DataFrame]:
    """Short rows are padded to the full width, so they could take far more memory than their `size` in bytes."""
    kept, room = [], 2 * size + _FREE_CELLS
    for chunk in chunks:
        kept.append(chunk)
        if (room := room - chunk.size) < 0:
            raise LimitError(_SHORT_ROWS)
    return kept


def _split_lines(stream: IO[bytes], offset: int, separator: str) -> Iterator[Row]:
    stream.seek(offset)
    while block := stream.read(_HEAD_BYTES) + stream.readline():
        yield from (split(line, separator) for line in decode_lines(_lines(block)))


def read_rows(rows: Iterator[Row], name: str, size: int, log: Log) -> RawFile:
    """Read a table that is already split into cells."""
    head = list(islice(rows, HEAD_ROWS))
    rows = reshaped(head, chain(head, rows), log)
    head = list(islice(rows, HEAD_ROWS))
    layout = find_layout(head, "\t", log)
    return _collect(_row_chunks(chain(head[layout.start :], rows), layout, log), layout, name, size, log)


def _parsed_chunks(block: bytes, separator: str, layout: Layout) -> Iterator[pd.DataFrame]:
    width = len(layout.contents)
    first = _FIRST_LINE.search(block)
    if first and len(split(first[0].decode("latin-1"), separator)) > width:
        raise pd.errors.ParserError  # pandas would take the surplus cells for an index, and shift every column
    with pd.read_csv(
        io.BytesIO(block),
        sep=r"\s+" if separator == " " else separator,
        decimal="." if separator == "," else layout.decimal,
        header=None,
        names=range(width),
        dtype={n: object for n in range(width) if _needs_text(layout, n, separator)},
        skipinitialspace=separator != "\t" and b" " in block,  # It slows the parser by half.
        encoding_errors="surrogateescape",
        chunksize=max(_CHUNK_CELLS // width, 1),
        low_memory=False,
    ) as chunks:
        for chunk in chunks:
            if not isinstance(chunk.index, pd.RangeIndex) or chunk.index.step != 1:
                raise pd.errors.ParserError  # likewise, where the first row spans several lines
            yield chunk


def _needs_text(layout: Layout, n: int, separator: str) -> bool:
    parsed_mark = "." if separator == "," else layout.decimal
    return layout.contents[n] in ("clock", "text") or layout.decimals[n] != parsed_mark


def _row_chunks(rows: Iterable[Row], layout: Layout, log: Log) -> Iterator[pd.DataFrame]:
    overlong: list[int] = []
    yield from _padded_chunks(rows, layout, overlong)
    _report_overlong(overlong, log)


def _padded_chunks(rows: Iterable[Row], layout: Layout, overlong: list[int]) -> Iterator[pd.DataFrame]:
    """Rows with surplus numbers are blanked, and each chunk's count of them is added to `overlong`."""
    width = len(layout.contents)
    rows = (row for row in rows if any(row))
    while block := list(islice(rows, max(_CHUNK_CELLS // width, 1))):
        spoilt = [any(map(cells.is_number, row[width:])) for row in block]
        overlong.append(sum(spoilt))
        padded = [([] if bad else row[:width]) for row, bad in zip(block, spoilt, strict=True)]
        yield pd.DataFrame([row + [""] * (width - len(row)) for row in padded], dtype=object)


def _report_overlong(counts: list[int], log: Log) -> None:
    if overlong := sum(counts):
        log.warnings.append(f"The table has {counted(overlong, 'row')} with too many fields, taken as missing.")


def _collect(chunks: Iterable[pd.DataFrame], layout: Layout, name: str, size: int, log: Log) -> RawFile:
    numeric = [n for n, kind in enumerate(layout.contents) if kind != "text"]
    table = np.empty((len(numeric), 0))
    label_column = next((n for n, kind in enumerate(layout.contents) if kind == "text"), None)
    most_rows = (2 * size + _FREE_CELLS) // len(numeric)
    labels: list[str] = []
    unreadable, example, rows = 0, "", 0
    for chunk in chunks:
        start, rows = rows, rows + len(chunk)
        if rows > most_rows:
            raise LimitError(_SHORT_ROWS)
        if rows > table.shape[1]:
            # Room for the whole file at once: joining chunks afterwards costs a fifth of the time.
            room = min(max(2 * rows, int(1.2 * size / layout.row_bytes) * (not start)), most_rows)
            filled, table = table[:, :start], np.empty((len(numeric), room))
            table[:, :start] = filled
            del filled
        for n, array in zip(numeric, table, strict=True):
            array[start:rows], others = _values(chunk[n], layout, n)
            others = [cell for cell in others if cell.strip() not in layout.headings[n].name]
            unreadable, example = unreadable + len(others), example or "".join(others[:1])
        if label_column is not None and rows <= _MOST_LABELS:
            labels += chunk[label_column].fillna("").tolist()
    if unreadable:
        log.warnings.append(f"The table has {counted(unreadable, 'cell')} like {quoted(example)}, taken as missing.")
    if layout.decimal == ",":
        log.notes.append("Commas are read as decimal marks.")
    columns = [column for n, array in zip(numeric, table, strict=True) if (column := _column(array[:rows], layout, n))]
    fs, f0 = stated_rates(layout.preamble)
    return RawFile(name, columns, log, stated_fs=fs, stated_f0=f0, row_labels=tuple(labels) * (len(labels) == rows))


def _values(series: "pd.Series[str]", layout: Layout, n: int) -> tuple[FloatArray, list[str]]:
    if layout.contents[n] == "clock":
        return cells.to_seconds(series), []
    if series.dtype.kind in "fiub":
        return series.to_numpy(float), []
    values, others = cells.to_numbers(series, layout.decimals[n])
    return values, others * (layout.contents[n] == "number")


def _column(values: FloatArray, layout: Layout, n: int) -> Column | None:
    blank_absurd(values)
    if np.isnan(values[:1]).all() and np.isnan(values).all():
        return None
    name, label, unit, context, _ = layout.headings[n]
    return Column(n + 1, name, label, unit, values, context=context, is_clock=layout.contents[n] == "clock")
