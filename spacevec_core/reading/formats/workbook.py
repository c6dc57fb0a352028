"""Excel workbooks (.xlsx), as rows of text for the table reader."""

import warnings
from collections.abc import Iterator
from itertools import islice
from typing import IO

from spacevec_core.errors import ReadError, SpacevecError
from spacevec_core.reading.columns import Log, RawFile
from spacevec_core.reading.formats.interface import Format, OpenFile, TopRows
from spacevec_core.reading.formats.tables.rows import read_rows, top_rows
from spacevec_core.reading.formats.tables.shape import HEAD_ROWS, Row
from spacevec_core.reading.formats.tables.sheets import chosen_sheet, text_rows
from spacevec_core.reading.limits import Limits
from spacevec_core.reading.zips import ZIP_MARK, check_compression, open_zip, refusing_faults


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
    """Yield the rows of the chosen sheet, or of the likeliest. The visible sheets' names are added to `titles`."""
    from openpyxl import load_workbook  # slow to import, and most files do not need it

    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles and extensions
            sheets = load_workbook(file.stream, read_only=True, data_only=True).worksheets
        for sheet in sheets:
            sheet.reset_dimensions()  # some writers state a wrong size
        by_title = {sheet.title: sheet for sheet in sheets}
        titles += [sheet.title for sheet in sheets if sheet.sheet_state == "visible"]

        def rows(title: str) -> Iterator[Row]:
            return text_rows(by_title[title].iter_rows(values_only=True), size)

        yield from rows(chosen_sheet(file.sheet, list(by_title), titles, rows, log))
    except SpacevecError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise ReadError("The workbook is damaged; open it in a spreadsheet and save it again, or as CSV.") from error


def _parse(file: OpenFile) -> RawFile:
    size = _unzipped_size(file.stream, file.limits)
    log = Log()
    return read_rows(_sheet_rows(file, size, log, []), "Excel workbook", size, log)


def _top_rows(file: OpenFile) -> TopRows | None:
    titles: list[str] = []
    rows = _sheet_rows(file, _unzipped_size(file.stream, file.limits), Log(), titles)
    top = top_rows(list(islice(rows, HEAD_ROWS)), "\t")
    return top._replace(sheets=tuple(titles)) if top else None


FORMAT = Format(
    recognises=lambda file: file.start.startswith(ZIP_MARK), parse=_parse, top_rows=_top_rows, suffixes=(".xlsx",)
)
