"""The rows of text in a file, as sheets in which a meter's table may stand."""

import csv
import io
from collections.abc import Iterator
from functools import partial
from typing import IO

from spacevec_core.errors import ReadError
from spacevec_core.reading.formats import delimited
from spacevec_core.reading.formats.interface import Format, OpenFile
from spacevec_core.reading.formats.tables.shape import Row
from spacevec_core.reading.formats.tables.sheets import MOST_SHEETS, named_sheet
from spacevec_core.reading.meters.table import Sheet
from spacevec_core.reading.text import decode_lines, is_binary, narrowed

_SEPARATORS = "\t;|,"
"""A comma comes last, because it may be a decimal mark."""
_BLOCK_BYTES = 1 << 14
_LONGEST_LINE_BYTES = 1 << 20


def sheets_of(form: Format, file: OpenFile) -> tuple[list[Sheet], tuple[str, ...]]:
    """Return the sheets to search, and the titles of a workbook's visible ones. Other formats have no sheet."""
    if form.workbook:
        book = form.workbook(file)
        titles = book.visible if file.sheet is None else [named_sheet(file.sheet, book)]
        return [Sheet(title, partial(book.rows, title)) for title in titles[:MOST_SHEETS]], tuple(book.visible)
    if form is not delimited.FORMAT or is_binary(file.text):
        return [], ()
    stream = narrowed(file.stream)
    separators = [each for each in _SEPARATORS if each.encode() in file.text]
    return [Sheet("", partial(_split_text, stream, each), each) for each in separators], ()


def _split_text(stream: IO[bytes], separator: str) -> Iterator[Row]:
    try:
        for row in csv.reader(_lines(stream), delimiter=separator, skipinitialspace=separator != "\t"):
            yield list(map(str.strip, row))
    except csv.Error as error:
        raise ReadError("A quotation mark in the table is never closed; export the file again.") from error


def _lines(stream: IO[bytes]) -> Iterator[str]:
    stream.seek(0, io.SEEK_SET)
    while block := stream.read(_BLOCK_BYTES) + stream.readline(_LONGEST_LINE_BYTES):
        yield from (f"{line}\n" for line in decode_lines(block.splitlines()))
