"""The shape of a table, from its first rows: separator, preamble, headings and what each column holds."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, pairwise
from typing import Literal, TypeAlias

from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading.columns import Log
from spacevec_core.reading.formats.tables import cells, notices
from spacevec_core.reading.formats.tables.headings import Heading, read_headings
from spacevec_core.reading.limits import MAX_COLUMNS
from spacevec_core.reading.text import remembered

Row: TypeAlias = list[str]
Content: TypeAlias = Literal["number", "clock", "text", "empty"]
Kinds: TypeAlias = tuple[Content, ...]

HEAD_ROWS = 600  # room for a long preamble and a fair sample of data
_SAMPLED_CELLS = 2000
"""Decimal marks and units are judged on about this many cells."""
_SAMPLED_LINES = 40
_SAMPLED_LINE_LENGTH = 2000
"""The separator is judged on about `_SAMPLED_LINES` lines, each cut to this many characters."""
_SEPARATOR_WEIGHTS = {",": 1, "\t": 2.5, ";": 2.5, "|": 2.5, " ": 1}
"""Commas and blanks also occur inside numbers, so they win only where the others split off far fewer numbers."""
_LOOK_AHEAD = 5
"""The first row of data is believed if about half of this many following rows are data too."""
_SETTING_ROWS = 30
"""An oscilloscope may write its settings beside this many of the first samples."""
_ALL_ZEROS = str.maketrans("123456789", "0" * 9)
_NO_NUMBERS = "The file holds no table of numbers; save the waveforms as CSV, Excel or COMTRADE."


@dataclass(frozen=True)
class TableShape:
    start: int
    """The index of the first row of data."""
    headings: list[Heading]
    contents: list[Content]
    decimal: str
    """The decimal mark that most of the table uses."""
    decimals: list[str]
    """The decimal mark of each column."""
    preamble: list[Row]
    """Every row above the data."""
    row_bytes: float
    """The usual length of a row."""
    beside: list[Row]
    """The cells of settings that stand beside the first rows of data, in columns that are otherwise empty."""


def split(line: str, separator: str) -> Row:
    """Return the cells of a line. A space for a separator stands for any run of blanks."""
    if '"' in line:
        try:
            text = line.strip().replace("\t", " ") if separator == " " else line
            return [cell.strip() for cell in next(csv.reader([text], delimiter=separator, skipinitialspace=True))]
        except csv.Error:
            pass  # an overlong cell, which the plain split takes as well
    if separator != " ":
        is_bare = " " not in line and line.isprintable()
        return line.split(separator) if is_bare else list(map(str.strip, line.split(separator)))
    # Aligned headings have single blanks inside them, and more between them.
    is_words = re.search("[A-Za-z]{2}", line) and not re.search(r"\d[.,:]\d", line)
    if is_words and len(headings := re.split(r"\s{2,}", line.strip())) > 2:
        return headings
    return line.split()


def find_separator(lines: Sequence[str]) -> str:
    """Return the separator that splits the lines into the most numbers."""
    filled = [line for line in lines if line.strip(" \t,;|")]
    sample = [line[:_SAMPLED_LINE_LENGTH] for line in filled[:: max(len(filled) // _SAMPLED_LINES, 1)]]
    text = "".join(sample)

    def numbers_split_off(separator: str) -> int:
        is_used = bool(re.search(r"\s", text)) if separator == " " else separator in text
        if not is_used:
            return 0
        rows = _kinds([row for line in sample if len(row := split(line, separator)) > 1])
        counts = [row.count("number") + row.count("clock") for row in rows]
        return sum(count for count in counts if count > 1)

    return max(_SEPARATOR_WEIGHTS, key=lambda separator: _SEPARATOR_WEIGHTS[separator] * numbers_split_off(separator))


@remembered
def content(cell: str) -> Content:
    if cells.is_number(cell):
        return "number"
    if cells.is_missing(cell):
        return "empty"
    return "clock" if cells.is_clock(cell) else "text"


def _kinds(rows: Sequence[Row]) -> list[Kinds]:
    """Return the content of every cell.

    Cells that differ only in their digits have the same content. So, for speed, all digits are made zeros in one pass
    over the joined cells, and each resulting pattern is judged once.
    """
    edges = list(accumulate(map(len, rows), initial=0))
    patterns = "\n".join(chain.from_iterable(rows)).translate(_ALL_ZEROS).split("\n")
    if len(patterns) != edges[-1]:  # a cell holds a line break
        patterns = [cell.translate(_ALL_ZEROS) for row in rows for cell in row]
    judged = {pattern: content(pattern) for pattern in set(patterns)}
    kinds = tuple([judged[pattern] for pattern in patterns])
    return [kinds[first:stop] for first, stop in pairwise(edges)]


def find_shape(rows: Sequence[Row], separator: str, log: Log) -> TableShape:
    if max(map(len, rows), default=0) > MAX_COLUMNS:
        raise LimitError(f"The table has over {MAX_COLUMNS:,} columns; save it with one column for each channel.")
    kinds = _kinds(rows)
    contents = _usual_contents(kinds)
    judged = {row: _is_data(row, contents) for row in set(kinds)}
    is_data = [judged[row] for row in kinds]
    start = _with_early_rows(rows, kinds, _first_data_row(rows, is_data, contents))
    body = [row for row, flag in zip(rows[start:], is_data[start:], strict=True) if flag]
    is_numbered = [row[0] for row in body[:3]] in (["0", "1", "2"], ["1", "2", "3"])
    headings = read_headings(rows[:start], len(contents), separator, is_numbered and contents[-1] != "empty")
    _check_alignment(headings, contents, body, separator, log)
    sample = body[:: max(len(body) * len(contents) // _SAMPLED_CELLS, 1)]
    columns = [
        column if kind == "number" else []
        for column, kind in zip(_columns(sample, len(contents)), contents, strict=True)
    ]
    headings = [
        heading._replace(unit=cells.unit_inside(column) or heading.unit) if column else heading
        for heading, column in zip(headings, columns, strict=True)
    ]
    marks = [cells.decimal_mark(column) for column in columns]
    decimal = _usual_mark(marks, columns, separator, log)
    return TableShape(
        start=start,
        headings=headings,
        contents=contents,
        decimal=decimal,
        decimals=[mark or decimal for mark in marks],
        preamble=list(rows[:start]),
        row_bytes=sum(len("".join(row)) + len(row) for row in sample) / len(sample),
        beside=_settings_beside(rows[start : start + _SETTING_ROWS], contents),
    )


def _settings_beside(rows: Sequence[Row], contents: list[Content]) -> list[Row]:
    """Return the cells outside the columns of samples, for each row in which they hold both a word and a digit."""
    spare = [
        [cell for cell, kind in zip(row, contents, strict=False) if kind in ("empty", "text")] + row[len(contents) :]
        for row in rows
    ]
    return [row for row in spare if any(content(cell) == "text" for cell in row) and re.search(r"\d", "".join(row))]


def _columns(rows: list[Row], width: int) -> list[Row]:
    if set(map(len, rows)) == {width}:
        return list(map(list, zip(*rows, strict=True)))
    return [[row[n] for row in rows if n < len(row)] for n in range(width)]


def _usual_contents(kinds: list[Kinds]) -> list[Content]:
    """Return what each column holds, judged on the rows of the width that holds most of the numbers."""
    weights: Counter[int] = Counter()
    for row, count in Counter(kinds).items():
        weights[len(row)] += count * row.count("number") ** 2
    if not weights or not max(weights.values()):
        raise ReadError(_NO_NUMBERS)
    width = max(weights, key=weights.__getitem__)
    alike = [row for row in kinds if len(row) == width and "number" in row]
    columns: list[Counter[Content]] = [Counter() for _ in range(width)]
    for row, count in Counter(alike[len(alike) // 3 :]).items():  # the first third may still be preamble
        for column, kind in zip(columns, row, strict=True):
            column[kind] += count
    return [next((kind for kind, _ in column.most_common() if kind != "empty"), "empty") for column in columns]


def _is_data(row: Kinds, contents: list[Content]) -> bool:
    if row[:1] == ("text",) and contents[0] == "empty" and contents[1:2] != ["empty"]:
        return False  # a setting with a value for each channel, above an empty time column
    found = [kind for kind, usual in zip(row, contents, strict=False) if usual in ("number", "clock")]
    expected = contents.count("number") + contents.count("clock")
    return "text" not in found and 2 * len(found) > expected and len(found) > found.count("empty")


def _first_data_row(rows: Sequence[Row], is_data: list[bool], contents: list[Content]) -> int:
    filled = [n for n, row in enumerate(rows) if any(row)]
    for place, n in enumerate(filled):
        following = filled[place + 1 : place + 1 + _LOOK_AHEAD]
        if not is_data[n] or 2 * sum(is_data[other] for other in following) < len(following) - 1:
            continue
        if any(_is_heading(rows[other], len(contents)) and rows[other] not in rows[:n] for other in following[:-1]):
            continue  # numbers in the preamble
        cells_given = [cell for cell in rows[n] if cell]
        if not place and following and cells_given == [str(k) for k in range(max(len(cells_given), 3))]:
            return n + 1  # a data frame saved without names is headed 0, 1, 2…
        if place > 1:
            two_above, above = filled[place - 2 : place]
            if _is_heading(rows[two_above], len(contents)) and _is_mistyped(rows[above], contents):
                return above
        return n
    raise ReadError(_NO_NUMBERS)


def _with_early_rows(rows: Sequence[Row], kinds: list[Kinds], start: int) -> int:
    """Return the start of the data, with the rows before it in which a column says "not ready" or the like."""

    def texts(n: int) -> list[str]:
        return [cell if kind == "text" else "" for cell, kind in zip(rows[n], kinds[n], strict=True)]

    while 0 < start < len(rows) and len(rows[start - 1]) == len(rows[start]):
        n = start - 1
        own = kinds[n]
        repeats = texts(n) == texts(start) or (n > 0 and texts(n) == texts(n - 1))
        is_mostly_numbers = own[0] in ("number", "clock") and own.count("number") > max(2, own.count("text"))
        if "text" not in own or not {"number", "clock"} & set(own) or not (repeats or is_mostly_numbers):
            break
        start = n
    return start


def _is_mistyped(row: Row, contents: list[Content]) -> bool:
    """Return whether a row is data but for one number with letters in it."""
    numeric = [cell for cell, kind in zip(row, contents, strict=False) if kind == "number"]
    texts = [cell for cell in numeric if content(cell) != "number"]
    return len(numeric) > 2 and len(texts) == 1 and bool(re.search(r"\d", texts[0]))


def _is_heading(row: Row, width: int) -> bool:
    kinds = [content(cell) for cell in row]
    return kinds.count("text") >= max(3, width / 2) and kinds.count("number") <= 1


def _check_alignment(
    headings: list[Heading], contents: list[Content], body: list[Row], separator: str, log: Log
) -> None:
    named = max((n + 1 for n, heading in enumerate(headings) if heading.is_given), default=0)
    used = max(n + 1 for n, kind in enumerate(contents) if kind != "empty")
    if named and used > named:
        if separator == "," and not any("." in cell for row in body for cell in row[1:]):
            raise ReadError(
                f"The rows have {used} fields under {named} headings, so commas seem to serve as decimal marks too; "
                "save the file with semicolons or with decimal points."
            )
        log.warnings.append(notices.more_fields_than_headings(used, named))


def _usual_mark(marks: list[str], columns: list[Row], separator: str, log: Log) -> str:
    """Return the decimal mark that most columns prove. If none proves one, guess it, with a warning if it matters."""
    if any(marks):
        return max(".,", key=marks.count)
    example = next((cell for column in columns for cell in column if re.search("[.,]", cell)), "")
    mark = "," if "," in example and separator != "," else "."
    if "," in example or (example and separator == ";"):
        log.warnings.append(notices.number_mark_ambiguous(example, is_decimal=mark in example))
    return mark
