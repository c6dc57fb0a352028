"""Rows below the start of a table's data that are no data: headings that come again, remarks and a footer."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from spacevec_core.errors import ReadError
from spacevec_core.reading.channels.names import named_quantity, names_time, words
from spacevec_core.reading.channels.units import Unit, parse_unit, split_units
from spacevec_core.reading.columns import Log, listed
from spacevec_core.reading.formats.tables import cells, notices
from spacevec_core.reading.formats.tables.settings import stated_rates
from spacevec_core.reading.formats.tables.shape import HEAD_ROWS, Row, TableShape, content
from spacevec_core.reading.timing.sample_times import SAME_RATE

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
    key = shape.contents.index("clock") if "clock" in shape.contents else 0
    if shape.contents[key] not in ("number", "clock"):
        yield from chunks
        return
    held: list[pd.DataFrame] = []
    for chunk in chunks:
        stop = _footer_start(chunk, key, is_begun=bool(held))
        if stop or sum(map(len, held)) > _LONGEST_FOOTER:
            yield from held
            held = []
        if stop:
            yield chunk if stop == len(chunk) else chunk.iloc[:stop]
        if stop < len(chunk):
            held.append(chunk.iloc[stop:])
    if held:
        log.notes.append(notices.footer_left_out(sum(map(len, held))))


def _footer_start(chunk: pd.DataFrame, key: int, is_begun: bool) -> int:
    """Return the first row that starts with text, among those at the end with no number or time in column `key`."""
    start = len(chunk)
    if not is_begun and chunk[0].dtype.kind != "O":
        return start
    for row in reversed(range(max(len(chunk) - _LONGEST_FOOTER, 0), len(chunk))):
        first, cell = _cells([chunk[0].iloc[row], chunk[key].iloc[row]])
        if content(cell) in ("number", "clock") or (content(cell) == "text" and cells.is_over_range(cell)):
            return start
        if is_begun or (content(first) == "text" and not (key and first[0].isdigit())):  # a date is no such text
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
        found = [(place, row, self._order_under(row)) for place, row in self._rows_of_words(chunk)]
        if repeats := [place for place, _, order in found if order]:
            chunk = self._blanked(chunk, pd.Series(np.isin(np.arange(len(chunk)), repeats), chunk.index))
        start = 0
        for place, row, order in found:
            if order is None:
                self._check([row[n] for n in self._order])
            elif order != self._order:
                yield self._arranged(chunk.iloc[start:place])
                start, self._order = place, order
                self._log.merge(Log(notes=[notices.columns_change_places()]))
        yield self._arranged(chunk.iloc[start:] if start else chunk)

    def _arranged(self, rows: pd.DataFrame) -> pd.DataFrame:
        if self._order != sorted(self._order):
            rows = rows.iloc[:, self._order].set_axis(rows.columns, axis=1)
        if rows[0].dtype.kind != "O":
            return rows
        is_text = _is_preamble(rows, self._shape) | _is_remark(rows, self._shape)
        if not is_text.any():
            return rows
        self._check_rate([_cells(row) for _, row in rows[is_text].iloc[:HEAD_ROWS].iterrows()])
        return self._blanked(rows, is_text)

    def _blanked(self, rows: pd.DataFrame, is_text: "pd.Series[bool]") -> pd.DataFrame:
        """Blank rows of text. They keep their place, since samples may have been lost there."""
        self._log.merge(Log(notes=[notices.text_rows_passed_over(int(is_text.sum()))]))
        return rows.mask(is_text, axis=0)

    def _check_rate(self, settings: list[Row]) -> None:
        """Refuse settings that state another sample rate, unless a column tells the time."""
        shape = self._shape
        times = [kind for each, kind in zip(shape.headings, shape.contents, strict=True) if names_time(each.label)]
        if {"number", "clock"} & set(times):
            return
        first = stated_rates(shape.preamble).fs
        for later in {stated_rates([row]).fs for row in settings}:
            if first and later and abs(later / first - 1) > SAME_RATE:
                raise ReadError(
                    f"The table states a sample rate of {first:g} Hz, and of {later:g} Hz further down; "
                    "save each part in a file of its own."
                )

    def _rows_of_words(self, chunk: pd.DataFrame) -> Iterator[tuple[int, Row]]:
        """Yield the place and the cells of each row that has a word in both of the first two columns of numbers."""
        columns = [chunk[n] for n in self._numeric[:2]]
        if len(columns) < 2 or any(column.dtype.kind != "O" for column in columns):
            return
        one, other = (column.to_numpy(object, na_value="") for column in columns)
        for place, cell in enumerate(other):
            if _STARTS_AS_WORD.match(str(cell)) and _STARTS_AS_WORD.match(str(one[place])):
                yield place, _cells(chunk.iloc[place])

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


def _is_preamble(chunk: pd.DataFrame, shape: TableShape) -> "pd.Series[bool]":
    """Return which rows start as a row of the preamble does. LabVIEW repeats its settings above each segment."""
    keys = {row[0] for row in shape.preamble if row and content(row[0]) == "text"}
    repeated = chunk[0].isin(keys)
    # In a column of labels, a single label may equal the table's title by chance.
    fewest_keys = 2 if shape.contents[0] == "text" else 1
    return repeated & (chunk[0][repeated].nunique() >= fewest_keys)


def _is_remark(chunk: pd.DataFrame, shape: TableShape) -> "pd.Series[bool]":
    """Return which rows are a line of text in the place of a row of samples."""
    is_remark = pd.Series(False, chunk.index)
    if shape.contents[0] in ("number", "clock"):
        last = max(n for n, kind in enumerate(shape.contents) if kind in ("number", "clock"))
        places = np.flatnonzero(chunk[last].isna() | chunk[last].eq(""))
        for place, first in zip(places, chunk[0].iloc[places].to_numpy(object, na_value=""), strict=True):
            if _STARTS_AS_WORD.match(str(first)):
                kinds = list(map(content, _cells(chunk.iloc[place])))
                is_remark.iloc[int(place)] = kinds[0] == "text" and "number" not in kinds
    return is_remark


def _cells(row: Iterable[Any]) -> Row:
    return ["" if pd.isna(each) else str(each).strip() for each in row]
