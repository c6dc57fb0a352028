"""Rows below the start of a table's data that are no data: headings that come again, and a footer."""

import re
from collections.abc import Iterable, Iterator

import pandas as pd

from spacevec_core.errors import ReadError
from spacevec_core.reading.channels.names import named_quantity, words
from spacevec_core.reading.channels.units import Unit, parse_unit, split_units
from spacevec_core.reading.columns import Log, listed
from spacevec_core.reading.formats.tables import cells, notices
from spacevec_core.reading.formats.tables.shape import Row, TableShape, content

_STARTS_AS_WORD = re.compile(r"\W*[^\W\d]")
_LONGEST_FOOTER = 40
"""More rows of text than this at the end of a table are lost samples, and no footer."""


def data_rows(chunks: Iterable[pd.DataFrame], shape: TableShape, log: Log) -> Iterator[pd.DataFrame]:
    """Yield the chunks without a footer, and with every column under the heading that it had first."""
    headings = RepeatedHeadings(shape, log)
    for chunk in _without_footer(chunks, shape, log):
        yield from headings.followed(chunk)


def _without_footer(chunks: Iterable[pd.DataFrame], shape: TableShape, log: Log) -> Iterator[pd.DataFrame]:
    """Hold back the rows of text that end a chunk, until more data show that they are no footer."""
    if shape.contents[0] not in ("number", "clock"):
        yield from chunks
        return
    held: list[pd.DataFrame] = []
    for chunk in chunks:
        stop = _footer_start(chunk, is_begun=bool(held))
        if stop or sum(map(len, held)) > _LONGEST_FOOTER:
            yield from held
            held = []
        if stop:
            yield chunk if stop == len(chunk) else chunk.iloc[:stop]
        if stop < len(chunk):
            held.append(chunk.iloc[stop:])
    if held:
        log.notes.append(notices.footer_left_out(sum(map(len, held))))


def _footer_start(chunk: pd.DataFrame, is_begun: bool) -> int:
    """Return the first of the rows at the end that start with text, or with a blank below such a row."""
    start = len(chunk)
    for row in reversed(range(max(len(chunk) - _LONGEST_FOOTER, 0), len(chunk))):
        cell = chunk.iloc[row, 0]
        kind = "empty" if pd.isna(cell) else content(str(cell))
        if kind in ("number", "clock") or (kind == "text" and cells.is_over_range(str(cell))):
            return start
        if kind == "text" or is_begun:
            start = row
    return start if len(chunk) <= _LONGEST_FOOTER else len(chunk)


class RepeatedHeadings:
    """Follows the headings that come again in a table, as they do where files were joined."""

    def __init__(self, shape: TableShape, log: Log) -> None:
        self._shape = shape
        self._log = log
        self._numeric = [n for n, kind in enumerate(shape.contents) if kind == "number"]
        self._first = [(words(each.label), parse_unit(each.unit)) for each in shape.headings]
        self._preamble = {tuple(cells.padded(row, len(self._first))) for row in shape.preamble}
        self._order = list(range(len(self._first)))
        """Where each column stands under the latest headings."""

    def followed(self, chunk: pd.DataFrame) -> Iterator[pd.DataFrame]:
        """Yield the rows in parts, with their columns in the first order. Raises ReadError if the channels change."""
        start = 0
        for place, row in self._rows_of_words(chunk):
            order = self._order_under(row)
            if order is None:
                self._check([row[n] for n in self._order])
            elif order != self._order:
                yield self._arranged(chunk.iloc[start:place])
                start, self._order = place + 1, order
                self._log.merge(Log(notes=[notices.columns_change_places()]))
        yield self._arranged(chunk.iloc[start:] if start else chunk)

    def _arranged(self, rows: pd.DataFrame) -> pd.DataFrame:
        if self._order != sorted(self._order):
            rows = rows.iloc[:, self._order].set_axis(rows.columns, axis=1)
        return _without_preamble(rows, self._shape)

    def _rows_of_words(self, chunk: pd.DataFrame) -> Iterator[tuple[int, Row]]:
        """Yield the place and the cells of each row that has a word in both of the first two columns of numbers."""
        columns = [chunk[n] for n in self._numeric[:2]]
        if len(columns) < 2 or any(column.dtype.kind != "O" for column in columns):
            return
        one, other = (column.to_numpy(object, na_value="") for column in columns)
        for place, cell in enumerate(other):
            if _STARTS_AS_WORD.match(str(cell)) and _STARTS_AS_WORD.match(str(one[place])):
                yield place, ["" if pd.isna(each) else str(each).strip() for each in chunk.iloc[place]]

    def _order_under(self, row: Row) -> list[int] | None:
        """Return where each column stands, if the row has just the first headings. Only like columns may swap."""
        headings = split_units(row)
        places = {words(label): n for n, (label, _) in enumerate(headings)}
        order = [places.get(label, -1) if label else n for n, (label, _) in enumerate(self._first)]
        if sorted(order) != list(range(len(row))):
            return None
        contents = self._shape.contents
        is_alike = (
            contents[n] == contents[place] and not _differ(parse_unit(headings[place][1]), self._first[n][1])
            for n, place in enumerate(order)
        )
        return order if all(is_alike) else None

    def _check(self, row: Row) -> None:
        """Refuse a row that gives a column another name or another unit."""
        if tuple(row) in self._preamble:
            return
        labels = {label for label, _ in self._first} - {""}
        names_channels = len({cell for cell in row if named_quantity(cell) in ("voltage", "current")}) > 2
        headings = split_units(row)
        for n in self._numeric:
            label, unit = headings[n]
            own_label, own_unit = self._first[n]
            is_renamed = words(label) != own_label and (words(label) in labels or (names_channels and own_label))
            if is_renamed or _differ(parse_unit(unit or label), own_unit):
                raise ReadError(
                    f"Further down, the table has other headings ({listed([cell for cell in row if cell])}); "
                    "save each part in a file of its own."
                )


def _differ(one: Unit | None, other: Unit | None) -> bool:
    return one is not None and other is not None and one != other


def _without_preamble(chunk: pd.DataFrame, shape: TableShape) -> pd.DataFrame:
    """Blank the rows that repeat the preamble, as LabVIEW does above each segment. Their settings are no samples."""
    if chunk[0].dtype.kind != "O" or not shape.preamble:
        return chunk
    keys = {row[0] for row in shape.preamble if row and content(row[0]) == "text"}
    repeated = chunk[0].isin(keys)
    # In a column of labels, a single label may equal the table's title by chance.
    fewest_keys = 2 if shape.contents[0] == "text" else 1
    is_header = repeated.any() and chunk[0][repeated].nunique() >= fewest_keys
    return chunk.mask(repeated, axis=0) if is_header else chunk
