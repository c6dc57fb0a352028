"""Rows of cells to numeric columns."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import chain, islice

import numpy as np
import pandas as pd

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import LimitError
from spacevec_core.reading.columns import ABSURD, Column, Log, ParsedTable, RawFile, extremes
from spacevec_core.reading.formats.interface import TopRows
from spacevec_core.reading.formats.tables import cells, notices
from spacevec_core.reading.formats.tables.body import data_rows
from spacevec_core.reading.formats.tables.over_range import hold_over_range
from spacevec_core.reading.formats.tables.reshape import needs_reshaping, reshaped
from spacevec_core.reading.formats.tables.settings import stated_rates
from spacevec_core.reading.formats.tables.shape import HEAD_ROWS, Row, TableShape, find_shape
from spacevec_core.reading.timing.dates import parse_date

CHUNK_CELLS = 500_000
"""About this many cells are turned into numbers at a time."""
MOST_LABELS = 100_000
"""The rows of a longer table are samples and not events, so their labels are not kept."""
_FREE_CELLS = 1_000_000
_SPARE_ROOM = 1.2
"""Multiplies the number of rows that the file's size suggests, to give the room that is set aside at first."""
SHORT_ROWS = "Most rows of the table are far shorter than its first ones; export it again."


def most_cells(size: int) -> int:
    """Return how many cells a text of `size` bytes may have. Short rows are padded, so they could claim far more."""
    return 2 * size + _FREE_CELLS


def top_rows(head: list[Row], separator: str) -> TopRows | None:
    """Return the names and the data among a table's first rows, unless it must be rearranged to have any."""
    if not head or needs_reshaping(head):
        return None
    shape = find_shape(head, separator, Log())
    names = [heading.name for heading in shape.headings]
    return TopRows(names, [cells.padded(row, len(names)) for row in head[shape.start :] if any(row)])


def read_rows(rows: Iterator[Row], name: str, size: int, log: Log) -> RawFile:
    """Read a table that is already split into cells."""
    head = list(islice(rows, HEAD_ROWS))
    rows = reshaped(head, chain(head, rows), log)
    head = list(islice(rows, HEAD_ROWS))
    shape = find_shape(head, "\t", log)
    return collect(_row_chunks(chain(head[shape.start :], rows), shape, log), shape, name, size, log)


def _row_chunks(rows: Iterable[Row], shape: TableShape, log: Log) -> Iterator[pd.DataFrame]:
    overlong: list[int] = []
    yield from data_rows(padded_chunks(rows, shape, overlong), shape, log)
    report_overlong(overlong, log)


def padded_chunks(rows: Iterable[Row], shape: TableShape, overlong: list[int]) -> Iterator[pd.DataFrame]:
    """Yield the rows in chunks of equal width. A row with surplus numbers is blanked, and counted in `overlong`."""
    width = len(shape.contents)
    rows = (row for row in rows if any(row))
    while block := list(islice(rows, max(CHUNK_CELLS // width, 1))):
        spoilt = [any(map(cells.is_number, row[width:])) for row in block]
        overlong.append(sum(spoilt))
        kept = [[] if is_spoilt else row for row, is_spoilt in zip(block, spoilt, strict=True)]
        yield pd.DataFrame([cells.padded(row, width) for row in kept], dtype=object)


def report_overlong(counts: list[int], log: Log) -> None:
    if overlong := sum(counts):
        log.warnings.append(notices.overlong_rows(overlong))


def collect(chunks: Iterable[pd.DataFrame], shape: TableShape, name: str, size: int, log: Log) -> RawFile:
    """Turn the chunks of a table's cells into columns of numbers. `size` is that of their text, in bytes."""
    table = _Table(shape, size)
    for chunk in chunks:
        table.append(chunk)
    if table.unreadable:
        log.warnings.append(notices.unreadable_cells(table.unreadable, table.unreadable_example))
    if shape.decimal == ",":
        log.notes.append(notices.decimal_commas())
    above, parsed = stated_rates(shape.preamble), table.parsed()
    return RawFile(
        name,
        table.columns(parsed, log),
        log,
        stated_fs=above.fs or stated_rates(shape.beside).fs,
        stated_f0=above.f0,
        row_labels=tuple(table.labels) if len(table.labels) == table.rows else (),
        recorded_at=table.recorded_at,
        table=parsed,
    )


class _Table:
    """The numbers of a table, gathered a chunk at a time into one array."""

    def __init__(self, shape: TableShape, size: int) -> None:
        self._shape = shape
        self._numeric = [n for n, kind in enumerate(shape.contents) if kind != "text"]
        self._values = np.empty((len(self._numeric), 0))
        self._extremes = dict.fromkeys(self._numeric, (0.0, 0.0))
        self._expected_rows = int(_SPARE_ROOM * size / shape.row_bytes)
        self._most_rows = most_cells(size) // len(self._numeric)
        self.rows = 0
        self.labels: list[str] = []
        self.unreadable = 0
        self.unreadable_example = ""
        self.recorded_at: datetime | None = None

    def append(self, chunk: pd.DataFrame) -> None:
        shape = self._shape
        start, stop = self.rows, self.rows + len(chunk)
        self._make_room(stop)
        if not start and "clock" in shape.contents:
            self.recorded_at = _first_date(chunk, shape.contents.index("clock"))
        for n, values in zip(self._numeric, self._values[:, start:stop], strict=True):
            values[:], others = _values(chunk[n], shape, n)
            # The extremes cost little here: the values are in the processor's cache, and threads parse meanwhile.
            low, high = extremes(values)
            lowest, highest = self._extremes[n]
            self._extremes[n] = min(low, lowest), max(high, highest)
            if others := [cell for cell in others if cell.strip() not in shape.headings[n].name]:
                self.unreadable += len(others)
                self.unreadable_example = self.unreadable_example or others[0]
        if "text" in shape.contents and stop <= MOST_LABELS:
            self.labels += chunk[shape.contents.index("text")].fillna("").tolist()
        self.rows = stop

    def _make_room(self, rows: int) -> None:
        """Grow the array to hold this many rows. It starts with room for the whole file, since copying is slow."""
        if rows > self._most_rows:
            raise LimitError(SHORT_ROWS)
        if rows > self._values.shape[1]:
            wanted = 2 * rows if self.rows else max(2 * rows, self._expected_rows)
            grown = np.empty((len(self._numeric), min(wanted, self._most_rows)))
            grown[:, : self.rows] = self._values[:, : self.rows]
            self._values = grown

    def parsed(self) -> ParsedTable:
        return ParsedTable(self._values[:, : self.rows])

    def columns(self, parsed: ParsedTable, log: Log) -> list[Column]:
        """Return the columns that hold samples, with their over-range marks replaced."""
        found = []
        for n, values in zip(self._numeric, parsed.rows, strict=True):
            heading = self._shape.headings[n]
            lowest, highest = self._extremes[n]
            is_over_range = max(-lowest, highest) >= ABSURD
            if is_over_range:
                hold_over_range(values, heading.name, log)
            if self._holds_samples(n, values):
                column = Column(n + 1, heading.name, heading.label, heading.unit, values, context=heading.context)
                column.is_clock = self._shape.contents[n] == "clock"
                column.parsed_extremes = None if is_over_range else (lowest, highest)
                found.append(column)
        return found

    def _holds_samples(self, n: int, values: FloatArray) -> bool:
        may_hold_settings = self._shape.contents[n] == "empty" and self._shape.beside
        if may_hold_settings and np.isnan(values[HEAD_ROWS // 2 :]).all():
            return False
        # The first value usually settles it, without a pass over the column.
        return not (np.isnan(values[:1]).all() and np.isnan(values).all())


def _first_date(chunk: pd.DataFrame, clock: int) -> datetime | None:
    """Return the date of the first row with a time in column `clock`. The date may have a cell of its own beside it."""
    for row in chunk.iloc[:HEAD_ROWS, : clock + 2].itertuples(index=False):
        if cells.is_clock(time := str(row[clock])):
            return parse_date(" ".join(map(str, row[: clock + 1]))) or parse_date(f"{row[-1]} {time}")
    return None


def _values(series: "pd.Series[str]", shape: TableShape, n: int) -> tuple[FloatArray, list[str]]:
    """Return the numbers in a chunk of column `n`, and the cells that should hold a number but do not."""
    if shape.contents[n] == "clock":
        return cells.to_seconds(series), []
    if series.dtype.kind in "fiub":
        return series.to_numpy(float), []
    values, others = cells.to_numbers(series, shape.decimals[n])
    return values, others if shape.contents[n] == "number" else []
