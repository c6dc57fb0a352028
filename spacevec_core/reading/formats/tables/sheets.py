"""Which sheet of a workbook holds the samples, and its cells as text."""

import datetime
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

import numpy as np

from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading.channels.names import named_quantity, quantity
from spacevec_core.reading.channels.units import split_units
from spacevec_core.reading.columns import Column, Log
from spacevec_core.reading.formats.tables.layout import HEAD_ROWS, Row, content
from spacevec_core.reading.formats.tables.reshape import reshaped
from spacevec_core.reading.limits import MAX_COLUMNS
from spacevec_core.wording import quoted

_MOST_SHEETS = 50
_FEWEST_NUMBERS = 60  # a cycle of three phases; a sheet with fewer is a summary
_NAMED_ROWS = 40
_EXCEL_ROWS = 1 << 20
_FREE_CELLS = 5_000_000  # a sheet can place one cell far away at no cost in bytes


def chosen_sheet(
    sheet: str | int | None, titles: list[str], visible: list[str], rows: Callable[[str], Iterator[Row]], log: Log
) -> str:
    """Return the title of the sheet that was asked for, or else of the likeliest."""
    if sheet is not None:
        return _named(sheet, titles, visible)
    heads = {title: list(islice(rows(title), HEAD_ROWS)) for title in visible[:_MOST_SHEETS]}
    return _likeliest(heads, len(titles), log)


def _named(sheet: str | int, titles: list[str], visible: list[str]) -> str:
    """A number counts the visible sheets from 1. A hidden one must be asked for by name."""
    wanted = str(sheet).strip()
    by_name = {title.strip().casefold(): title for title in titles} if isinstance(sheet, str) else {}
    by_number = {str(number): title for number, title in enumerate(visible, 1)}
    if (title := by_name.get(wanted.casefold()) or by_number.get(wanted)) is None:
        known = ", ".join(map(quoted, visible[:_MOST_SHEETS]))
        raise ReadError(f"The workbook has no sheet {quoted(wanted)}; choose one of {known} (--sheet).")
    return title


def _likeliest(heads: dict[str, list[Row]], count: int, log: Log) -> str:
    if not heads:
        raise ReadError("Every sheet of the workbook is hidden; show the one with the samples, or name it (--sheet).")
    if count == 1:
        return next(iter(heads))
    ranks = {title: _rank(title, head) for title, head in heads.items()}
    best = max(ranks, key=ranks.__getitem__)
    rivals = [title for title, rank in ranks.items() if title != best and rank[0] and rank[:-1] == ranks[best][:-1]]
    sentence = f"The workbook has {count} sheets, of which {quoted(best)} is read"
    if rivals:
        log.warnings.append(f"{sentence}; {quoted(rivals[0])} looks as likely, so check the choice (--sheet).")
    else:
        log.notes.append(f"{sentence}.")
    return best


def _rank(title: str, head: list[Row]) -> tuple[bool, bool, int, int]:
    """Whether a sheet is long, whether it swings about zero, how plainly it names voltages, and its numbers."""
    rows = list(reshaped(head, iter(head), Log()))
    numbers = [cell for row in rows for cell in row if content(cell) == "number"]
    texts = (cell for row in rows[:_NAMED_ROWS] for cell in row if content(cell) == "text")
    named = Counter(map(_quantity, texts))
    own = "voltage" if named["voltage"] > 1 else "current" if named["current"] > 1 else named_quantity(title)
    swings = 5 * sum(cell.startswith("-") for cell in numbers) > len(numbers)
    return len(numbers) >= _FEWEST_NUMBERS, swings, (own == "voltage") - (own == "current"), len(numbers)


def _quantity(heading: str) -> str:
    ((label, unit),) = split_units([heading])
    return quantity(Column(0, heading, label, unit, np.empty(0)))


def text_rows(values: Iterable[tuple[object, ...]], size: int) -> Iterator[Row]:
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
        return f"{value:.16e}"  # which no reader can take for a number with a thousands mark
    return "" if value is None else str(value).strip()
