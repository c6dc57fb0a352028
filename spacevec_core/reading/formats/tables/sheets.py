"""Which sheet of a workbook holds the samples, and its cells as text."""

import datetime
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading.channels.names import named_quantity, quantity
from spacevec_core.reading.channels.units import split_units
from spacevec_core.reading.columns import Column, Log
from spacevec_core.reading.formats.interface import Workbook
from spacevec_core.reading.formats.tables import notices
from spacevec_core.reading.formats.tables.reshape import reshaped
from spacevec_core.reading.formats.tables.shape import HEAD_ROWS, Row, content
from spacevec_core.reading.limits import MAX_COLUMNS
from spacevec_core.wording import quoted

MOST_SHEETS = 50
_FEWEST_NUMBERS = 60  # a cycle of three phases; a sheet with fewer is a summary
_NAMED_ROWS = 40  # that are searched for the names of channels
_NEGATIVE_SHARE = 0.2
"""A sheet holds waveforms, and not a trend, if more than this share of its numbers are negative."""
_EXCEL_ROWS = 1 << 20
_FREE_CELLS = 5_000_000  # a sheet can place one cell far away at no cost in bytes


class _Rank(NamedTuple):
    """How likely a sheet is to hold the voltage waveforms. Earlier fields outweigh later ones."""

    is_long: bool
    swings_about_zero: bool
    names_voltages: bool
    names_no_currents: bool
    numbers: int

    def rivals(self, other: "_Rank") -> bool:
        """Return whether the sheet is long, and differs from the other in nothing but its count of numbers."""
        return self.is_long and self._replace(numbers=other.numbers) == other


def chosen_sheet(sheet: str | int | None, book: Workbook, log: Log) -> str:
    """Return the title of the sheet that was asked for, or else of the likeliest."""
    if sheet is not None:
        return named_sheet(sheet, book)
    heads = {title: list(islice(book.rows(title), HEAD_ROWS)) for title in book.visible[:MOST_SHEETS]}
    return _likeliest(heads, len(book.titles), log)


def named_sheet(sheet: str | int, book: Workbook) -> str:
    """Return the title of the user's sheet. A number counts the visible sheets, so a hidden one needs its name."""
    wanted = str(sheet).strip()
    by_name = {title.strip().casefold(): title for title in book.titles} if isinstance(sheet, str) else {}
    by_number = {str(number): title for number, title in enumerate(book.visible, 1)}
    if (title := by_name.get(wanted.casefold()) or by_number.get(wanted)) is None:
        known = ", ".join(map(quoted, book.visible[:MOST_SHEETS]))
        raise ReadError(f"The workbook has no sheet {quoted(wanted)}; choose one of {known} (--sheet).")
    return title


def _likeliest(heads: dict[str, list[Row]], count: int, log: Log) -> str:
    if not heads:
        raise ReadError("Every sheet of the workbook is hidden; show the one with the samples, or name it (--sheet).")
    if count == 1:
        return next(iter(heads))
    ranks = {title: _rank(title, head) for title, head in heads.items()}
    best = max(ranks, key=lambda title: ranks[title])
    if rivals := [title for title, rank in ranks.items() if title != best and rank.rivals(ranks[best])]:
        log.warnings.append(notices.sheet_has_rival(count, best, rivals[0]))
    else:
        log.notes.append(notices.sheet_chosen(count, best))
    return best


def _rank(title: str, head: list[Row]) -> _Rank:
    rows = list(reshaped(head, iter(head), Log()))
    numbers = [cell for row in rows for cell in row if content(cell) == "number"]
    named = Counter(_quantity(cell) for row in rows[:_NAMED_ROWS] for cell in row if content(cell) == "text")
    if named["voltage"] > 1:
        measured = "voltage"
    elif named["current"] > 1:
        measured = "current"
    else:
        measured = named_quantity(title)
    return _Rank(
        is_long=len(numbers) >= _FEWEST_NUMBERS,
        swings_about_zero=sum(cell.startswith("-") for cell in numbers) > _NEGATIVE_SHARE * len(numbers),
        names_voltages=measured == "voltage",
        names_no_currents=measured != "current",
        numbers=len(numbers),
    )


def _quantity(heading: str) -> str:
    ((label, unit),) = split_units([heading])
    return quantity(Column(0, heading, label, unit, np.empty(0)))


def text_rows(values: Iterable[tuple[object, ...]], size: int) -> Iterator[Row]:
    """Yield a sheet's rows as text. `size` is the workbook's, in bytes, and bounds the number of cells."""
    cells = 0
    for row in islice(values, _EXCEL_ROWS):
        cells += len(row)
        if cells > size + _FREE_CELLS:
            raise LimitError("The sheet is mostly empty cells; copy the table to a new workbook.")
        yield [_text(value) for value in row[: MAX_COLUMNS + 1]]


def _text(value: object) -> str:
    if isinstance(value, datetime.timedelta):
        return repr(value.total_seconds())
    if isinstance(value, float):
        return f"{value:.16e}"  # in this form the point cannot be taken for a thousands mark
    return "" if value is None else str(value).strip()
