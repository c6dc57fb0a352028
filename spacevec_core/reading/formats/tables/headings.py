"""Names, units and settings from the rows above a table's data."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from spacevec_core.reading.channels.names import named_quantity, names_time, words
from spacevec_core.reading.channels.units import parse_unit, split_units
from spacevec_core.reading.columns import unique_names
from spacevec_core.reading.formats.tables import cells

_HEADING_ROWS = 25  # oscilloscopes put a block of settings between the names and the data
_NAME_LENGTH = 200
_RATE = re.compile(
    r"^(fs|rate)\b|sampl\w* ?(rate|freq)|samples (per )?s(ec|econd)?$|abtast(rate|freq)|采样[率频]|дискретиз"
)
_INTERVAL = re.compile(
    r"^(dt|delta [xt]|x? ?increment|h ?resolution|time ?step|interval|[tx] ?incr?)\b|sampl\w* ?(interval|period)"
)
_PER_CYCLE = re.compile(r"^sam cyc a$|(samples|points) (per )?cycle")
_MAINS = re.compile(r"^((nominal|line|system|mains|grid|power|rated) )?(freq|frequency|f0)( hz)?$")
_VALUE = re.compile(r"(\d+(?:[.,]\d+)*(?:[eE][-+]?\d+)?)\s*(\S*)")


class Heading(NamedTuple):
    name: str
    label: str
    unit: str
    context: str
    is_given: bool


def read_headings(above: Sequence[list[str]], width: int, separator: str, is_numbered: bool) -> list[Heading]:
    rows = [_cleaned(row, width, separator) for row in above if any(row)][-_HEADING_ROWS:]
    if is_numbered:  # R writes no heading above its row numbers
        rows = [[""] * (len(row) == width - 1) + row for row in rows]
    unit_rows = [row for row in rows if _is_units(row)]
    candidates = [row for row in rows if _is_names(row, width) and row not in unit_rows]
    if not candidates and unit_rows and _is_names(unit_rows[0], width):
        candidates = unit_rows[:1]
    best = max(reversed(candidates), key=_name_score, default=[])
    names, units = _padded(best, width), _padded(max(reversed(unit_rows), key=_electrical_units, default=[]), width)
    place = rows.index(best) if best else 0
    beside = [row for row in rows[max(place - 1, 0) : place + 2] if row != best and row not in unit_rows]
    group = _padded(next((row for row in beside if best and _is_group_row(row, names)), []), width)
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


def _spread(row: list[str]) -> list[str]:
    """Carry each heading over the blanks to its right, which merged cells leave."""
    spread: list[str] = []
    for cell in row:
        spread.append(cell or "".join(spread[-1:]))
    return spread


def _padded(row: list[str], width: int) -> list[str]:
    return (row + [""] * width)[:width]


def _cleaned(row: list[str], width: int, separator: str) -> list[str]:
    row = [" ".join(cell[:_NAME_LENGTH].split()) for cell in row]
    row[0] = row[0].lstrip("#%!/ ")
    if separator != " ":
        return row
    # Split at blanks, "Time (s)" and "Phase A" have fallen apart.
    row = [cell for cell in row if cell]
    if len(row) < width:
        row = " ".join(row).split()
    for belongs_left in (r"[(\[].*", r"[A-Ca-c]|L?[123]"):
        if len(row) > width:
            row = re.sub(rf"\n(?=(?:{belongs_left})$)", " ", "\n".join(row), flags=re.M).split("\n")
    return row if width - 1 <= len(row) <= width else []


def _is_units(row: list[str]) -> bool:
    filled = [cell for cell in row[1:] if not cells.is_missing(cell) and not cells.is_number(cell)]
    known = sum(parse_unit(cell) is not None for cell in filled)
    is_phases = {"a", "b", "c"} <= set(map(words, row)) or {"u", "v", "w"} <= set(map(words, row))
    return known >= max(2, 0.6 * len(filled)) and not is_phases and "vb" not in map(words, row)


def _electrical_units(row: list[str]) -> int:
    return sum(unit.symbol in ("V", "A", "pu") for unit in map(parse_unit, row) if unit)


def _is_names(row: list[str], width: int) -> bool:
    filled = sum(map(bool, row[:width]))
    return 2 * filled >= width and filled >= min(width, 2) and len(row) >= width / 2


def _name_score(row: list[str]) -> int:
    texts = {cell for cell in row if cell and _is_text(cell)}
    return len(texts) + sum(named_quantity(cell) in ("voltage", "current") or names_time(cell) for cell in texts)


def _is_text(cell: str) -> bool:
    return not (cells.is_number(cell) or cells.is_clock(cell))


def _repeats(names: list[str]) -> bool:
    inner = "\n".join(names).strip("\n").split("\n")
    return len(set(inner)) < len(inner)


def _is_group_row(row: list[str], names: list[str]) -> bool:
    """Whether a row labels the columns too, as opposed to being a title or a setting."""
    filled = [cell for cell in row if cell]
    return len(row) >= len(names) - 2 and any(row[1:]) and all(map(_is_text, filled))


def stated_rates(above: Sequence[list[str]]) -> tuple[float | None, float | None]:
    """The sample rate and the mains frequency, where a preamble gives them."""
    fs = f0 = per_cycle = None
    for key, value, given in _settings(above):
        # The unit follows the number or ends the key.
        unit = given or re.sub(r"\bk ", "k", key).rpartition(" ")[2]
        if _PER_CYCLE.search(key):
            per_cycle = value
        elif _RATE.search(key):
            fs = value * (1e3 if re.match("k(hz|s)|кгц", unit, re.I) else 1e6 if re.match("M(Hz|S)|mhz", unit) else 1)
        elif _INTERVAL.search(key):
            scale = parse_unit(unit)
            fs = fs or 1 / (value * (scale.scale if scale and scale.symbol == "s" else 1))
        elif _MAINS.search(key):
            f0 = value
    return fs or (per_cycle * f0 if per_cycle and f0 else None), f0


def _settings(above: Sequence[list[str]]) -> Iterator[tuple[str, float, str]]:
    """Numbers with their keys, from "key: 5", "key,5" or a key above its value."""
    for row, below in zip(above, [*above[1:], []], strict=False):
        pairs = [(cell, " ".join(row[n + 1 : n + 3])) for n, cell in enumerate(row[:40])]
        pairs += [(key, value) for key, _, value in (cell.partition("=") for cell in row[:40])]
        pairs += zip(row[:40], below, strict=False)
        pairs += re.findall(r"([^\d:=,;]+)[:=]?\s*(\d[\d.,eE+-]*\s?[^\s\d,;]*)", " ".join(row)[: 2 * _NAME_LENGTH])
        for key, text in pairs:
            if match := _VALUE.match(text.strip()[:_NAME_LENGTH]):
                grouped = re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", match[1]) and not match[2].lower().startswith("k")
                number = match[1].replace(",", "" if grouped else ".")
                if number.count(".") < 2 and 1e-15 < float(number) < 1e15:
                    yield words(key[:_NAME_LENGTH]), float(number), match[2]
