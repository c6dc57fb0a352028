"""The sample rate and the mains frequency, where the text above or beside a table states them."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from spacevec_core.reading.channels.names import words
from spacevec_core.reading.channels.units import seconds_in

_RATE = re.compile(
    r"^(fs|rate)\b|sampl\w* ?(rate|freq)|samples (per )?s(ec|econd)?$|abtast(rate|freq)|采样[率频]|дискретиз"
)
_INTERVAL = re.compile(
    r"^(dt|delta [xt]|x? ?increment|h ?resolution|time ?step|interval|[tx] ?incr?)\b|sampl\w* ?(interval|period)"
)
_PER_CYCLE = re.compile(r"^sam cyc a$|(samples|points) (per )?cycle")
_MAINS = re.compile(r"^((nominal|line|system|mains|grid|power|rated) )?(freq|frequency|f0)( hz)?$")
_VALUE = re.compile(r"(\d+(?:[.,]\d+)*(?:[eE][-+]?\d+)?)\s*(\S*)")
_KEY_THEN_VALUE = re.compile(r"([^\d:=,;]+)[:=]?\s*(\d[\d.,eE+-]*\s?[^\s\d,;]*)")
_SEARCHED_CELLS = 40  # of each row
_LONGEST_TEXT = 200  # characters of a key or a value


class StatedRates(NamedTuple):
    fs: float | None
    f0: float | None


class _Setting(NamedTuple):
    key: str
    value: float
    unit: str


def stated_rates(rows: Sequence[list[str]]) -> StatedRates:
    fs = f0 = per_cycle = None
    for key, value, unit in _settings(rows):
        if _PER_CYCLE.search(key):
            per_cycle = value
        elif _RATE.search(key):
            fs = value * _hertz_in(unit)
        elif _INTERVAL.search(key):
            fs = fs or 1 / (value * (seconds_in(unit) or 1))
        elif _MAINS.search(key):
            f0 = value
    if not fs and per_cycle and f0:
        fs = per_cycle * f0
    return StatedRates(fs, f0)


def _hertz_in(unit: str) -> float:
    if re.match("k(hz|s)|кгц", unit, re.I):
        return 1e3
    return 1e6 if re.match("M(Hz|S)|mhz", unit) else 1


def _settings(rows: Sequence[list[str]]) -> Iterator[_Setting]:
    """Yield each number with its key, from "key,5", "key=5", a key above its value, or "key: 5" in running text."""
    for row, below in zip(rows, [*rows[1:], []], strict=False):
        cells = row[:_SEARCHED_CELLS]
        pairs = [(cell, " ".join(row[n + 1 : n + 3])) for n, cell in enumerate(cells)]  # a unit may have its own cell
        pairs += [(key, value) for key, _, value in (cell.partition("=") for cell in cells)]
        pairs += zip(cells, below, strict=False)
        pairs += _KEY_THEN_VALUE.findall(" ".join(row)[: 2 * _LONGEST_TEXT])
        for key, text in pairs:
            if setting := _setting(key, text):
                yield setting


def _setting(key: str, text: str) -> _Setting | None:
    match = _VALUE.match(text.strip()[:_LONGEST_TEXT])
    if not match:
        return None
    digits, unit = match.groups()
    has_digit_groups = re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", digits) and not unit.lower().startswith("k")
    number = digits.replace(",", "" if has_digit_groups else ".")
    if number.count(".") > 1 or not 1e-15 < float(number) < 1e15:
        return None
    key = words(key[:_LONGEST_TEXT])
    # If no unit follows the number, it may end the key, where `words` has split "kHz" in two.
    return _Setting(key, float(number), unit or re.sub(r"\bk ", "k", key).rpartition(" ")[2])
