"""Names and units from the rows above a table's data."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from spacevec_core.reading.channels.names import named_quantity, names_time, words
from spacevec_core.reading.channels.units import parse_unit, split_units
from spacevec_core.reading.columns import unique_names
from spacevec_core.reading.formats.tables import cells
from spacevec_core.reading.formats.tables.cells import padded

_HEADING_ROWS = 25  # oscilloscopes put a block of settings between the names and the data
_NAME_LENGTH = 200
_UNIT_SHARE = 0.6
"""A row is a row of units if at least this share of its words are units."""


class Heading(NamedTuple):
    """What stands above a column. The first four fields are those of `Column`."""

    name: str
    label: str
    unit: str
    context: str
    is_given: bool
    """Whether the file names the column. If it does not, `name` is made up."""


def read_headings(above: Sequence[list[str]], width: int, separator: str, is_numbered: bool) -> list[Heading]:
    """Return the heading of each column. `is_numbered` says that the first column only numbers the rows."""
    rows = [_cleaned(row, width, separator) for row in above if any(row)][-_HEADING_ROWS:]
    if is_numbered:  # R writes no heading above its row numbers
        rows = [["", *row] if len(row) == width - 1 else row for row in rows]
    unit_rows = [row for row in rows if _is_units(row)]
    candidates = [row for row in rows if _is_names(row, width) and row not in unit_rows]
    if not candidates and unit_rows and _is_names(unit_rows[0], width):
        candidates = unit_rows[:1]
    # Of equally good rows, the one nearest to the data is taken.
    name_row = max(reversed(candidates), key=_name_score, default=[])
    names = padded(name_row, width)
    units = padded(max(reversed(unit_rows), key=_electrical_units, default=[]), width)
    group = padded(_group_row(rows, name_row, unit_rows, width), width)
    contexts = _spread(group)
    if _repeats(names) and any(group):
        names = [f"{context} {name}".strip() for context, name in zip(contexts, _spread(names), strict=True)]
    names = [name or cell for name, cell in zip(names, group, strict=True)]
    return [
        Heading(name, label, unit or (below if parse_unit(below) else ""), context, bool(given))
        for name, given, (label, unit), below, context in zip(
            unique_names(names), names, split_units(names), units, contexts, strict=True
        )
    ]


def _group_row(rows: list[list[str]], name_row: list[str], unit_rows: list[list[str]], width: int) -> list[str]:
    """Return a second row of headings, just above or below the names, if there is one. A title is no such row."""
    if not name_row:
        return []
    place = rows.index(name_row)
    for row in rows[max(place - 1, 0) : place + 2]:
        spans_the_columns = len(row) >= width - 2 and any(row[1:])
        if row != name_row and row not in unit_rows and spans_the_columns and all(_is_text(c) for c in row if c):
            return row
    return []


def _spread(row: list[str]) -> list[str]:
    """Carry each heading over the blanks to its right, which merged cells leave."""
    spread = []
    last = ""
    for cell in row:
        last = cell or last
        spread.append(last)
    return spread


def _cleaned(row: list[str], width: int, separator: str) -> list[str]:
    """Return a row without comment marks or extra spaces. A row of words that cannot fit the columns is emptied."""
    row = [" ".join(cell[:_NAME_LENGTH].split()) for cell in row]
    row[0] = row[0].lstrip("#%!/ ")
    if separator != " ":
        return row
    # Splitting at blanks has broken up names such as "Time (s)" and "Phase A", so they are joined again.
    row = [cell for cell in row if cell]
    if len(row) < width:
        row = " ".join(row).split()
    for belongs_left in (r"[(\[].*", r"[A-Ca-c]|L?[123]"):
        if len(row) > width:
            row = _joined_to_the_left(row, belongs_left)
    return row if width - 1 <= len(row) <= width else []


def _joined_to_the_left(row: list[str], pattern: str) -> list[str]:
    """Join each cell that matches the pattern to the cell before it."""
    joined = row[:1]
    for cell in row[1:]:
        if re.fullmatch(pattern, cell):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def _is_units(row: list[str]) -> bool:
    filled = [cell for cell in row[1:] if not cells.is_missing(cell) and not cells.is_number(cell)]
    known = sum(parse_unit(cell) is not None for cell in filled)
    is_phases = {"a", "b", "c"} <= set(map(words, row)) or {"u", "v", "w"} <= set(map(words, row))
    return known >= max(2, _UNIT_SHARE * len(filled)) and not is_phases and "vb" not in map(words, row)


def _electrical_units(row: list[str]) -> int:
    return sum(unit.symbol in ("V", "A", "pu") for unit in map(parse_unit, row) if unit)


def _is_names(row: list[str], width: int) -> bool:
    filled = sum(map(bool, row[:width]))
    return 2 * filled >= width and filled >= min(width, 2) and len(row) >= width / 2


def _name_score(row: list[str]) -> int:
    """Count a row's different texts. One that names a voltage, a current or the time counts twice."""
    texts = {cell for cell in row if cell and _is_text(cell)}
    return len(texts) + sum(named_quantity(cell) in ("voltage", "current") or names_time(cell) for cell in texts)


def _is_text(cell: str) -> bool:
    return not (cells.is_number(cell) or cells.is_clock(cell))


def _repeats(names: list[str]) -> bool:
    """Return whether a name, or a blank, occurs twice between the first name and the last."""
    named = [place for place, name in enumerate(names) if name]
    inner = names[named[0] : named[-1] + 1] if named else []
    return len(set(inner)) < len(inner)
