"""Excel workbooks (.xlsx), as rows of text for the table reader."""

import warnings
from collections.abc import Iterator
from itertools import islice
from typing import IO

from spacevec_core.errors import ReadError
from spacevec_core.reading.columns import Log, RawFile
from spacevec_core.reading.formats.damage import refusing_damage
from spacevec_core.reading.formats.interface import Format, OpenFile, TopRows, Workbook
from spacevec_core.reading.formats.tables.rows import read_rows, top_rows
from spacevec_core.reading.formats.tables.shape import HEAD_ROWS, Row
from spacevec_core.reading.formats.tables.sheets import chosen_sheet, text_rows
from spacevec_core.reading.limits import Limits
from spacevec_core.reading.zips import ZIP_MARK, check_compression, open_zip, refusing_faults

_DAMAGED = "The workbook is damaged; open it in a spreadsheet and save it again, or as CSV."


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


def _open(file: OpenFile) -> Workbook:
    from openpyxl import load_workbook  # slow to import, and most files do not need it

    size = _unzipped_size(file.stream, file.limits)
    with refusing_damage(_DAMAGED), warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles
        sheets = {sheet.title: sheet for sheet in load_workbook(file.stream, read_only=True, data_only=True).worksheets}

    def rows(title: str) -> Iterator[Row]:
        with refusing_damage(_DAMAGED):
            sheets[title].reset_dimensions()  # some writers state a wrong size
            yield from text_rows(sheets[title].iter_rows(values_only=True), size)

    return Workbook(list(sheets), [title for title, sheet in sheets.items() if sheet.sheet_state == "visible"], rows)


def _parse(file: OpenFile) -> RawFile:
    size, book, log = _unzipped_size(file.stream, file.limits), _open(file), Log()
    return read_rows(book.rows(chosen_sheet(file.sheet, book, log)), "Excel workbook", size, log)


def _top_rows(file: OpenFile) -> TopRows | None:
    book = _open(file)
    top = top_rows(list(islice(book.rows(chosen_sheet(file.sheet, book, Log())), HEAD_ROWS)), "\t")
    return top._replace(sheets=tuple(book.visible)) if top else None


FORMAT = Format(
    recognises=lambda file: file.start.startswith(ZIP_MARK),
    parse=_parse,
    top_rows=_top_rows,
    workbook=_open,
    suffixes=(".xlsx",),
)
