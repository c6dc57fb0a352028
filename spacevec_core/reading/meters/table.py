"""A table as a meter's software writes it: a preamble, one or more rows of headings, and rows of cells as text."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, takewhile, zip_longest

import numpy as np
import pandas as pd

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import ReadError
from spacevec_core.notices import Log
from spacevec_core.reading.channels.units import parse_unit, split_units
from spacevec_core.reading.columns import Column, unique_names
from spacevec_core.reading.formats.tables import cells
from spacevec_core.reading.formats.tables import notices as table_notices
from spacevec_core.reading.formats.tables.shape import Row, content
from spacevec_core.reading.limits import MAX_COLUMNS
from spacevec_core.reading.meters import notices

HEAD_ROWS = 150
"""The headings are looked for in this many rows, which leaves room for a long preamble and a sample of the data."""
_HEADING_ROWS = 4  # a quantity, a phase, a statistic and a unit
_MOST_TABLES = 8
"""Only this many places where words give way to values are tried. A preamble with dates in it has a few."""
_NAME_LENGTH = 200
_JUDGED_CELLS = 40
"""A row is told to be of values or of headings by this many of its first cells."""
_SAMPLED_CELLS = 200
_PLAIN_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]?\d+)?")  # a short cut, since every file of waveforms passes here
_VALUE = re.compile(r"[-+]?\d[\d.,]* ?(%|ms|cyc\w*)|\d{1,4}([-/.])\w{1,3}\2\d{2,4}", re.I)
_PER_CENT = re.compile(r"[(\[][^()\[\]]*%[^()\[\]]*[)\]]|%.*")  # as "[% of Un]"
_NO_READING = re.compile(r"[-–—\s]+")  # as "- - -"


@dataclass(frozen=True)
class Sheet:
    """Rows of text that may hold a table: a sheet of a workbook, or a text file split at one separator."""

    title: str
    rows: Callable[[], Iterator[Row]]
    separator: str = ""


@dataclass(eq=False)
class Table:
    sheet: Sheet
    preamble: list[Row]
    heading_rows: list[Row]
    start: int
    """The index of the first row of values."""
    sample: list[Row]
    """The first rows of values."""
    columns: list[Column] = field(init=False)
    """The headings. These columns hold no values."""

    def __post_init__(self) -> None:
        self.columns = _headings(self.heading_rows)

    def sampled(self, column: Column) -> list[str]:
        """Return the first cells of a column that are not empty."""
        return [cell for row in self.sample if (cell := _cell(row, column))]

    def read(self, columns: Iterable[Column], log: Log) -> dict[Column, list[str]]:
        """Return all the cells of some columns. Rows that stand under other headings are left out."""
        found: dict[Column, list[str]] = {column: [] for column in columns}
        is_ours, foreign = True, 0
        own_headings = [_filled(row) for row in self.heading_rows]
        width = max(map(len, self.heading_rows))
        for row in islice(self.sheet.rows(), self.start, None):
            if not is_values(row):
                filled = _filled(row)
                if filled in own_headings:
                    is_ours = is_ours or filled == max(own_headings, key=_variety)
                elif _is_heading(row):
                    is_ours = False
            elif not is_ours:
                foreign += 1
            elif self.sheet.separator and any(map(cells.is_number, row[width:])):
                raise ReadError(
                    f"A row has {len(row)} fields under {width} headings, so its values cannot be told apart; "
                    "export the file again, with semicolons or with decimal points."
                )
            else:
                for column, kept in found.items():
                    kept.append(_cell(row, column))
        if foreign:
            log.warnings.append(notices.rows_under_other_headings(foreign))
        return found

    def numbers(self, texts: Sequence[str], log: Log) -> FloatArray:
        """Return a column's cells as numbers. A cell that holds none gives NaN."""
        series = pd.Series([text.removesuffix("%") for text in texts], dtype=object)
        values, others = cells.to_numbers(series, self._decimal_mark(series.tolist(), log))
        if unreadable := [text for text in others if not _NO_READING.fullmatch(text)]:
            log.merge(Log(warnings=[table_notices.unreadable_cells(len(unreadable), unreadable[0])]))
        return np.where(np.isfinite(values), values, np.nan)

    def _decimal_mark(self, texts: Sequence[str], log: Log) -> str:
        """Return the mark that a column proves, or else the rest of the table. Failing that, guess it."""
        marked = list(islice((text for text in texts if "," in text or "." in text), _SAMPLED_CELLS))
        if not marked:
            return "."
        others = [cell for row in self.sample for cell in row[:_JUDGED_CELLS]]
        if mark := cells.decimal_mark(marked) or cells.decimal_mark(filter(cells.is_number, others)):
            return mark
        mark = "," if "," in marked[0] and self.sheet.separator != "," else "."
        if "," in marked[0] or self.sheet.separator == ";":
            log.merge(Log(warnings=[table_notices.number_mark_ambiguous(marked[0], is_decimal=mark in marked[0])]))
        return mark


def possible_tables(sheet: Sheet, rows: int = HEAD_ROWS) -> list[list[Table]]:
    """Return each place near the top where headings give way to values, as a table for each number of heading rows."""
    head = [row[:MAX_COLUMNS] for row in islice(sheet.rows(), rows)]
    has_values = list(map(is_values, head))
    found: list[list[Table]] = []
    above: list[int] = []
    for start, row in enumerate(head):
        if not has_values[start]:
            above += [start] if any(row[1:]) else []
            continue
        if any(len(_filled(head[n])) > 2 for n in above) and len(found) < _MOST_TABLES:
            rest = takewhile(lambda n: has_values[n] or not _is_heading(head[n]), range(start, len(head)))
            sample = [head[n] for n in rest if has_values[n]]
            tops = [above[-count:] for count in range(1, min(len(above), _HEADING_ROWS) + 1)]
            found.append([Table(sheet, head[: top[0]], [head[n] for n in top], start, sample) for top in tops])
        above = []
    # One row of values above a table with other headings is a preamble, however much it looks like one event.
    return [
        tables
        for tables, following in zip_longest(found, found[1:])
        if len(tables[0].sample) > 1 or not following or following[0].heading_rows == tables[0].heading_rows
    ]


def is_values(row: Row) -> bool:
    """Return whether a row holds a time, a date or two numbers, as no row of headings does."""
    numbers = 0
    for cell in row[:_JUDGED_CELLS]:
        if not cell:
            continue
        kind = "number" if _PLAIN_NUMBER.fullmatch(cell) else content(cell)
        if kind == "clock" or (kind == "text" and _VALUE.fullmatch(cell)):
            return True
        numbers += kind == "number"
        if numbers > 1:
            return True
    return False


def _cell(row: Row, column: Column) -> str:
    return row[column.number - 1] if column.number <= len(row) else ""


def _filled(row: Row) -> dict[int, str]:
    return {place: cell for place, cell in enumerate(row) if cell}


def _variety(filled: dict[int, str]) -> int:
    return len(set(filled.values()))


def _is_heading(row: Row) -> bool:
    """Return whether a row that holds no values names columns, and is no remark or row of units."""
    return _variety(_filled(row)) > 2 and not _is_units(row)


def _headings(rows: list[Row]) -> list[Column]:
    """Join rows of headings into a name for each column. A merged cell names every column that it spans."""
    rows = [[" ".join(cell[:_NAME_LENGTH].split()) for cell in row] for row in rows]
    units = rows.pop() if len(rows) > 1 and _is_units(rows[-1]) else []
    spread = [*map(_spread, rows[:-1]), rows[-1]]
    names = [" ".join(filter(None, parts)) for parts in zip_longest(*spread, fillvalue="")]
    labels = split_units([_PER_CENT.sub(" (%)", name).replace("'", " ").strip(" :") for name in names])
    units = ["%" if "%" in unit else unit.strip("[]() ") for unit in units]
    return [
        Column(number, name, label, unit or below, np.empty(0))
        for number, (name, (label, unit), below) in enumerate(
            zip(unique_names(names), labels, cells.padded(units, len(names)), strict=True), 1
        )
    ]


def _is_units(row: Row) -> bool:
    filled = [cell for cell in row if cell]
    names_phases = {"a", "b", "c"} <= {cell.casefold() for cell in filled}
    return 2 * sum(bool("%" in cell[:2] or parse_unit(cell)) for cell in filled) >= len(filled) and not names_phases


def _spread(row: Row) -> Row:
    """Carry each heading over the blanks to its right."""
    spread: Row = []
    for cell in row:
        spread.append(cell or (spread[-1] if spread else ""))
    return spread
