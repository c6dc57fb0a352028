"""Excel workbooks, as rows of text for the table reader."""

import datetime
import warnings
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import IO

import numpy as np

from spacevec_core.errors import LimitError, ReadError, SpacevecError
from spacevec_core.reading.channels.names import named_quantity, quantity
from spacevec_core.reading.channels.units import split_units
from spacevec_core.reading.columns import Column, Log, RawFile, quoted
from spacevec_core.reading.formats.interface import Format, OpenFile, TopRows
from spacevec_core.reading.formats.tables.layout import HEAD_ROWS, Row, content
from spacevec_core.reading.formats.tables.reshape import reshaped
from spacevec_core.reading.formats.tables.rows import read_rows, top_rows
from spacevec_core.reading.limits import MAX_COLUMNS, Limits
from spacevec_core.reading.zips import ZIP_MARK, check_compression, open_zip, refusing_faults

_MOST_SHEETS = 50
_FEWEST_NUMBERS = 60  # a cycle of three phases; a sheet with fewer is a summary
_NAMED_ROWS = 40
_EXCEL_ROWS = 1 << 20
_FREE_CELLS = 5_000_000  # a sheet can place one cell far away at no cost in bytes


def _unzipped_size(stream: IO[bytes], limits: Limits) -> int:
    with refusing_faults():
        members = open_zip(stream, limits).infolist()
    if not any(member.filename.startswith("xl/") for member in members):
        raise ReadError(
            "This is a zip or a document, not an Excel workbook; unzip it, or save the table as CSV or .xlsx."
        )
    for member in members:
        check_compression(member)
    size = sum(member.file_size for member in members)
    limits.check_file(size)
    return size


def _sheet_rows(file: OpenFile, size: int, log: Log, titles: list[str]) -> Iterator[Row]:
    """The rows of the chosen sheet, or of the likeliest. The visible sheets' names are added to `titles`."""
    from openpyxl import load_workbook  # slow to import, and most files do not need it

    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles and extensions
            sheets = load_workbook(file.stream, read_only=True, data_only=True).worksheets
        for sheet in sheets:
            sheet.reset_dimensions()  # some writers state a wrong size
        by_title = {sheet.title: sheet for sheet in sheets}
        titles += [sheet.title for sheet in sheets if sheet.sheet_state == "visible"]
        if file.sheet is not None:
            title = _named(file.sheet, list(by_title), titles)
        else:
            heads = {
                title: list(islice(_rows(by_title[title].iter_rows(values_only=True), size), HEAD_ROWS))
                for title in titles[:_MOST_SHEETS]
            }
            title = _likeliest(heads, len(sheets), log)
        yield from _rows(by_title[title].iter_rows(values_only=True), size)
    except SpacevecError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise ReadError("The workbook is damaged; open it in a spreadsheet and save it again, or as CSV.") from error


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


def _rows(values: Iterator[tuple[object, ...]], size: int) -> Iterator[Row]:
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


def _parse(file: OpenFile) -> RawFile:
    size, log = _unzipped_size(file.stream, file.limits), Log()
    return read_rows(_sheet_rows(file, size, log, []), "Excel workbook", size, log)


def _top_rows(file: OpenFile) -> TopRows | None:
    titles: list[str] = []
    rows = _sheet_rows(file, _unzipped_size(file.stream, file.limits), Log(), titles)
    top = top_rows(list(islice(rows, HEAD_ROWS)), "\t")
    return top and top._replace(sheets=tuple(titles))


FORMAT = Format(
    recognises=lambda file: file.start.startswith(ZIP_MARK), parse=_parse, top_rows=_top_rows, suffixes=(".xlsx",)
)
