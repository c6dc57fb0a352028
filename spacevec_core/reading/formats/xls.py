"""Excel 97 workbooks (.xls) and their forerunners, as rows of text for the table reader."""

import io
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import islice

import numpy as np
import xlrd

from spacevec_core.errors import ReadError
from spacevec_core.reading.columns import Log, RawFile
from spacevec_core.reading.formats import notices
from spacevec_core.reading.formats.damage import refusing_damage
from spacevec_core.reading.formats.interface import Format, OpenFile, TopRows, Workbook
from spacevec_core.reading.formats.tables.rows import read_rows, top_rows
from spacevec_core.reading.formats.tables.shape import HEAD_ROWS, Row
from spacevec_core.reading.formats.tables.sheets import chosen_sheet, text_rows
from spacevec_core.reading.timing.dates import EXCEL_EPOCH

_OLE2_MARK = b"\xd0\xcf\x11\xe0"
_BARE_BIFF = re.compile(rb"\x09[\x00\x02\x04\x08][\x04-\x14]\x00")  # as instruments write, with no OLE2 around it
_MARKUP = re.compile(rb"\s*<(\?xml|!doctype|html|table)", re.I)
_FULL_SHEET = 65_536  # rows
_MAC_EPOCH = datetime(1904, 1, 1)
_LAST_DAY = 100_000  # in the 22nd century; a larger number is no date, even if it is formatted as one
_DAMAGED = "This is a damaged or password-protected Excel file, or another Office document; save it as .xlsx or CSV."


def _check_short_sectors(data: bytes) -> None:
    """Refuse a file whose chain of short sectors runs in a circle. xlrd would follow it until memory ran out."""
    document = xlrd.compdoc.CompDoc(data, logfile=io.StringIO(), ignore_workbook_corruption=True)
    books = [entry for entry in document.dirlist if entry.name.lower() in ("workbook", "book")]
    if all(entry.tot_size >= document.min_size_std_stream for entry in books):
        return
    following = np.array(document.SSAT, np.int64)
    end = len(following)
    # `reached` gives the sector that each one leads to. Each round doubles the number of links that were followed.
    reached = np.append(np.where((following >= 0) & (following < end), following, end), end)
    for _ in range(end.bit_length()):
        reached = reached[reached]
    if (reached != end).any():
        raise ReadError(_DAMAGED)


def _value(kind: int, value: float, epoch: datetime) -> object:
    if kind == xlrd.XL_CELL_DATE and 0 <= value < _LAST_DAY:
        moment = epoch + timedelta(days=value)  # xlrd's own conversion rounds to milliseconds
        return (moment if value >= 1 else moment.time()).isoformat(timespec="microseconds")
    if kind == xlrd.XL_CELL_ERROR:
        return "#N/A"
    return int(value) if kind == xlrd.XL_CELL_NUMBER and value.is_integer() and abs(value) < 1e15 else value


def _open(file: OpenFile) -> Workbook:
    if _MARKUP.match(file.text):
        raise ReadError("This .xls is really a web page or XML; open it in a spreadsheet and save it as .xlsx or CSV.")
    data = file.stream.read()
    with refusing_damage(_DAMAGED):
        if data.startswith(_OLE2_MARK):
            _check_short_sectors(data)
        # What xlrd calls corruption is a sector listed twice, which Excel accepts and some exporters write.
        book = xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), ragged_rows=True, ignore_workbook_corruption=True
        )
    sheets = {sheet.name: sheet for sheet in book.sheets()}
    epoch = _MAC_EPOCH if book.datemode else EXCEL_EPOCH

    def rows(title: str) -> Iterator[Row]:
        sheet = sheets[title]
        cells = (zip(sheet.row_types(n), sheet.row_values(n), strict=True) for n in range(sheet.nrows))
        values = (tuple(_value(kind, value, epoch) for kind, value in row) for row in cells)
        with refusing_damage(_DAMAGED):
            yield from text_rows(values, len(data))

    return Workbook(list(sheets), [title for title, sheet in sheets.items() if not sheet.visibility], rows)


def _parse(file: OpenFile) -> RawFile:
    book, log = _open(file), Log()
    rows = list(book.rows(chosen_sheet(file.sheet, book, log)))
    if len(rows) == _FULL_SHEET:
        log.warnings.append(notices.xls_sheet_full(_FULL_SHEET))
    return read_rows(iter(rows), "Excel 97 workbook", file.stream.seek(0, io.SEEK_END), log)


def _top_rows(file: OpenFile) -> TopRows | None:
    book = _open(file)
    top = top_rows(list(islice(book.rows(chosen_sheet(file.sheet, book, Log())), HEAD_ROWS)), "\t")
    return top._replace(sheets=tuple(book.visible)) if top else None


def _is_xls(file: OpenFile) -> bool:
    is_named = file.suffix == ".xls" and bool(_BARE_BIFF.match(file.start) or _MARKUP.match(file.text))
    return is_named or file.start.startswith(_OLE2_MARK)


FORMAT = Format(recognises=_is_xls, parse=_parse, top_rows=_top_rows, workbook=_open)
