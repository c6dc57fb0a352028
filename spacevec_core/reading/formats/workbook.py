"""Excel workbooks, as rows of text for the table reader."""

import datetime
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import IO

from spacevec_core.errors import LimitError, ReadError, SpacevecError
from spacevec_core.reading.columns import Log, RawFile
from spacevec_core.reading.formats.interface import Format, OpenFile, TopRows
from spacevec_core.reading.formats.tables.layout import HEAD_ROWS, Row, content
from spacevec_core.reading.formats.tables.reshape import reshaped
from spacevec_core.reading.formats.tables.rows import read_rows, top_rows
from spacevec_core.reading.limits import MAX_COLUMNS, Limits
from spacevec_core.reading.zips import ZIP_MARK, check_compression, open_zip, refusing_faults

_MOST_SHEETS = 50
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


def _sheet_rows(stream: IO[bytes], size: int, log: Log) -> Iterator[Row]:
    """The rows of the sheet that has the most numbers at its top."""
    from openpyxl import load_workbook  # slow to import, and most files do not need it

    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles and extensions
            sheets = load_workbook(stream, read_only=True, data_only=True).worksheets[:_MOST_SHEETS]
        for sheet in sheets:
            sheet.reset_dimensions()  # some writers state a wrong size
        heads = [list(islice(_rows(sheet.iter_rows(values_only=True), size), HEAD_ROWS)) for sheet in sheets]
        numbers = [
            sum(content(cell) == "number" for row in reshaped(head, iter(head), Log()) for cell in row)
            for head in heads
        ]
        best = numbers.index(max(numbers))
        if len(sheets) > 1:
            log.notes.append(
                f"The workbook has {len(sheets)} sheets; “{sheets[best].title}” has the most numbers and is read."
            )
        yield from _rows(sheets[best].iter_rows(values_only=True), size)
    except SpacevecError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise ReadError("The workbook is damaged; open it in a spreadsheet and save it again, or as CSV.") from error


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
    return read_rows(_sheet_rows(file.stream, size, log), "Excel workbook", size, log)


def _top_rows(file: OpenFile) -> TopRows | None:
    rows = _sheet_rows(file.stream, _unzipped_size(file.stream, file.limits), Log())
    return top_rows(list(islice(rows, HEAD_ROWS)), "\t")


FORMAT = Format(
    recognises=lambda file: file.start.startswith(ZIP_MARK), parse=_parse, top_rows=_top_rows, suffixes=(".xlsx",)
)
