"""Tables whose cells must be rearranged before they form columns of numbers."""

import cmath
import math
import re
from collections.abc import Iterator
from itertools import islice, zip_longest

from spacevec_core.errors import ReadError
from spacevec_core.reading.columns import Log
from spacevec_core.reading.formats.tables import notices
from spacevec_core.reading.formats.tables.shape import Row, content, find_separator, split

_MOST_CHANNEL_ROWS = 40
"""A table with a row for each channel may have this many rows, and must have at least as many columns."""
_WIDTH_OVER_LENGTH = 4
"""Such a table also has at least this many times as many columns as rows."""
_POLAR = re.compile(r"([\d.,eE+-]{1,30}) ?(?:V|pu)? ?[∠<@] ?([\d.,eE+−-]{1,30}) ?(?:°|deg)?")
_RECTANGULAR = re.compile(r"\(?((?:[\d.eE+-]{1,30} ?[-+] ?|-?)[\d.eE+-]{1,30})[ij]\)?")
_PHASOR_SIGN = re.compile("[∠<@ij]")
_JUDGED_SAMPLES = 20


def needs_reshaping(head: list[Row]) -> bool:
    return _is_packed(head) or _is_sideways(head) or bool(_phasor_columns(head))


def reshaped(head: list[Row], rows: Iterator[Row], log: Log) -> Iterator[Row]:
    """Return `rows` with one number in each cell and one channel in each column. `head` is a copy of the first few."""
    if _is_packed(head):
        separator = find_separator([row[0] for row in head if row])
        return (split(row[0], separator) if row else [] for row in rows)
    if _is_sideways(head):
        log.notes.append(notices.table_turned())
        return _turned(rows)
    if columns := _phasor_columns(head):
        return (_with_phasors_split(row, columns) for row in rows)
    return rows


def _is_packed(head: list[Row]) -> bool:
    """Return whether whole lines sit in single cells, as after a spreadsheet opened a CSV with the wrong separator."""
    if head and any(head[-1][1:]):
        return False
    filled = list(filter(any, head))
    if not filled or any(any(row[1:]) for row in filled[len(filled) // 2 :]):
        return False
    return len(re.findall(r"[,;\t]\s*-?\d", filled[-1][0])) > 1


def _is_sideways(head: list[Row]) -> bool:
    """Return whether samples run along the rows: the table is far wider than long, and has no row of names."""
    width = max(map(len, head), default=0)
    if width < max(_MOST_CHANNEL_ROWS, _WIDTH_OVER_LENGTH * len(head)):
        return False
    return all(content(cell) != "text" for row in head if 2 * len(row) > width for cell in row[2:_JUDGED_SAMPLES])


def _turned(rows: Iterator[Row]) -> Iterator[Row]:
    kept: list[Row] = []
    for row in filter(any, rows):
        kept.append(row)
        if len(kept) > _MOST_CHANNEL_ROWS:
            raise ReadError("The table has many very long rows; save it with one column for each channel.")
    longest = max(map(len, kept))
    channels = [row for row in kept if 2 * len(row) > longest]
    if len(channels) < 2:
        raise ReadError("The table is a single row of numbers; save it with one column for each phase.")
    return map(list, zip_longest(*channels, fillvalue=""))


def _phasor_columns(head: list[Row]) -> set[int]:
    """Return the places of the columns whose cells hold whole phasors, such as 230∠-120° or -115-199j."""
    rows = list(islice(filter(any, reversed(head)), _JUDGED_SAMPLES))
    if not _PHASOR_SIGN.search("".join(map("".join, rows))):
        return set()
    found = {n for row in rows for n, cell in enumerate(row) if _POLAR.fullmatch(cell) or _RECTANGULAR.fullmatch(cell)}
    return found if len(found) > 1 and len(rows[0]) > max(found) else set()


def _with_phasors_split(row: Row, columns: set[int]) -> Row:
    cells = []
    for n, cell in enumerate(row):
        cells += _phasor_parts(cell) if n in columns else [cell]
    return cells


def _phasor_parts(cell: str) -> Row:
    """Return two cells for one: a phasor's magnitude and its angle in degrees, or a heading for each of the two."""
    if polar := _POLAR.fullmatch(cell):
        return [polar[1], polar[2]]
    try:
        value = complex(cell.replace(" ", "").replace("i", "j"))
        return [f"{abs(value):.16e}", f"{math.degrees(cmath.phase(value)):.16e}"]
    except (ValueError, OverflowError):
        return [cell, "angle (deg)" if cell else ""]
