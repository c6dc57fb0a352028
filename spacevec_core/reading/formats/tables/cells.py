"""Cells of a table to numbers: decimal marks, digit groups, missing values and timestamps."""

import re
import unicodedata
from collections.abc import Iterable
from statistics import mode

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spacevec_core.arrays import FloatArray
from spacevec_core.reading.channels.units import Unit, parse_unit

_MISSING = re.compile(r"|[-–—?*.]+|[-+]?(nan|inf|infinity|∞)|n/?a|null|none|#[\w/!?]+", re.I)
_OVER_RANGE = re.compile(r"[-+−]?(∞|ol|ovl|over|over ?(load|range|flow)|1\.#inf0*)|[-+]{4,}|[<>].{0,12}", re.I)
_SPACES = "[ \u00a0\u202f\u2009'’\ufffd\udca0]"  # the last two: a no-break space in a legacy code page
_NUMBER = re.compile(r"[-+]?(\d[\d.,]*(?<!,)|[.,]\d+)([eEdD][-+]?\d+)?")
_GROUPED = {".": r"[-+]?[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}(?:\.\d*)?", ",": r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"}
_CLOCK = re.compile(
    r"(?:^|[\sT_,'-])(?:(?P<hours>\d{1,2}):)?(?P<minutes>\d{1,2}):(?P<seconds>\d{1,2})"
    r"(?:[.,:](?P<fraction>\d+(?:[.,]\d{3})*))?"
    r"\s*(?:(?P<half>[AaPp][Mm])(?:[.,](?P<late_fraction>\d+))?)?\s*(?:Z|UTC|GMT|[A-Z]{1,3}T|[-+]\d\d:?\d\d)?$"
)
_PROSE = re.compile(r"[=;]|[a-z]{5}(?![a-z]*(,? [A-Z][a-z]+|,)?[ -]\d{1,4}[ ,.])")
"""Marks text that is no timestamp. A long word is a month or a weekday if the day or the year soon follows."""
_DATE = re.compile(r"\d{1,4}([-/.])\w{1,2}\1\d{2,4}")
_UNANIMOUS = 50
"""The decimal mark is settled once this many cells prove it and none contradicts it."""
_UNIT_VOTES = 5
"""A column's unit is that of most of about this many cells, spread over it."""
_LONGEST = 64  # characters in a number or a timestamp
_UNIT_AFTER = re.compile(r"(?<=[\d.])\s*([kmuµμ]?(?:V|s|sec)|pu|°|deg|(?<=\s)[km]?A)$")
_TIDY = (
    (re.compile("[−–]"), "-"),
    (re.compile(rf'^(?:{_SPACES}|[="\t])+|(?:{_SPACES}|["\t\x1a])+$'), ""),
    (_UNIT_AFTER, ""),
    (re.compile(rf"(?<=\d){_SPACES}(?=\d{{3}}(?!\d))"), ""),
    (re.compile(r"^\(([\d.,]+)\)$"), r"-\1"),  # the two ways in which accountants write a minus
    (re.compile(r"^([\d.,]+)-$"), r"-\1"),
)


def padded(row: list[str], width: int) -> list[str]:
    """Return a row cut to this width, or filled up to it with empty cells."""
    return (row + [""] * width)[:width]


def tidy(cell: str) -> str:
    """Return a cell without the quotes, spaces and unit around its number, and with a plain minus."""
    cell = cell[: 2 * _LONGEST].strip()
    if not _NUMBER.fullmatch(cell):
        cell = unicodedata.normalize("NFKC", cell)
        for pattern, replacement in _TIDY:
            cell = pattern.sub(replacement, cell)
    return cell


def unit_inside(column: list[str]) -> str:
    """Return the usual unit of cells that read like "1.2 kV", without its prefix, which `to_numbers` applies."""
    votes = column[:: max(len(column) // _UNIT_VOTES, 1)]
    if all(cell[-1:].isdigit() for cell in votes):
        return ""
    return mode(_unit_after(cell).symbol for cell in votes)


def _unit_after(cell: str) -> Unit:
    match = _UNIT_AFTER.search(cell.strip()[: 2 * _LONGEST])
    unit = parse_unit(match[1]) if match else None
    return unit or Unit("")


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell.strip(" \t\x1a")))


def is_over_range(cell: str) -> bool:
    return bool(_OVER_RANGE.fullmatch(cell.strip()))


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(tidy(cell))) and not _DATE.fullmatch(cell.strip())


def is_clock(cell: str) -> bool:
    cell = cell.strip()
    return ":" in cell and len(cell) < _LONGEST and not _PROSE.search(cell) and bool(_CLOCK.search(cell))


def decimal_mark(cells: Iterable[str]) -> str:
    """Return the decimal mark that the cells prove, or "" if they leave it open, as 1,234 and 12 do."""
    cells = list(cells)
    text = "".join(cells)
    is_uncontested = text.isascii() and not ("." in text and "," in text)
    if is_uncontested and "." not in text and "," not in text:
        return ""
    votes = {".": 0, ",": 0}
    for cell in map(tidy, cells):
        last = max(".,", key=cell.rfind)
        other = "," if last == "." else "."
        if cell.count(last) == 1 and _NUMBER.fullmatch(cell) and not re.fullmatch(_GROUPED[other], cell):
            votes[last] += 1
            if is_uncontested or (votes[last] >= _UNANIMOUS and not votes[other]):
                break
    return max(votes, key=lambda mark: votes[mark]) if any(votes.values()) else ""


def to_numbers(cells: "pd.Series[str]", decimal: str) -> tuple[FloatArray, list[str]]:
    """Return the numbers, and the cells that hold something else. A missing number is NaN, and one over range is ∞."""
    texts = cells.to_numpy(object, na_value="")
    values = np.empty(len(texts))
    group_mark = "," if decimal == "." else "."
    unreadable = []
    for row, given in enumerate(texts):
        text = str(given)
        if group_mark not in text and "_" not in text:  # Python would take "1_000" for a number
            try:
                values[row] = float(text.replace(decimal, "."))
                continue
            except ValueError:
                pass
        number = _untidy_number(text, decimal, group_mark)
        values[row] = np.nan if number is None else number
        if number is None and not is_missing(text):
            unreadable.append(text)
    return values, unreadable


def _untidy_number(text: str, decimal: str, group_mark: str) -> float | None:
    """Return the number in a cell that `float` cannot read, such as "1,234.5", "2 kV" or "OVER", if it has one."""
    if is_over_range(text):
        return np.inf
    plain = tidy(text)
    if re.fullmatch(_GROUPED[decimal], plain):
        plain = plain.replace(group_mark, "")
    if not _NUMBER.fullmatch(plain) or group_mark in plain or plain.count(decimal) > 1:
        return None
    return float(re.sub("[dD]", "e", plain).replace(decimal, ".")) * _unit_after(text).scale


def to_seconds(cells: "pd.Series[str]") -> FloatArray:
    """Return timestamps as seconds since midnight. The date is ignored, so day and month may come in either order."""
    texts = cells.to_numpy(object, na_value="")
    seconds = np.full(len(texts), np.nan)
    model = _CLOCK.search(texts[len(texts) // 2][:_LONGEST]) if len(texts) else None
    if model and model["hours"] and model["fraction"]:
        seconds = _seconds_like(model, texts)
    for row in np.flatnonzero(np.isnan(seconds)):
        seconds[row] = _seconds(_CLOCK.search(texts[row][:_LONGEST].strip()))
    return seconds


def _seconds_like(model: re.Match[str], texts: NDArray[np.object_]) -> FloatArray:
    """Return the seconds of all the stamps whose digits stand where those of `model` do, and NaN for the others.

    This is many times faster than matching each stamp.
    """
    width = len(model.string) + 1  # one more, so that a longer stamp differs from the model
    codes = _character_codes(texts, width)[:, model.start() :]
    pattern = np.array([ord(character) for character in model[0].ljust(width - model.start(), "\0")])
    is_digit = (pattern >= ord("0")) & (pattern <= ord("9"))
    digits = codes - ord("0")
    is_alike = np.where(is_digit, (digits >= 0) & (digits <= 9), codes == pattern).all(axis=1)

    def field(name: str) -> FloatArray:
        places = np.arange(*model.span(name)) - model.start()
        places = places[is_digit[places]]
        powers = np.arange(len(places))[::-1]
        return np.asarray(digits[:, places] @ 10.0 ** (powers - len(places) if name == "fraction" else powers))

    hours = field("hours")
    if model["half"]:
        hours = hours % 12 + _first_hour(model["half"])
    return np.where(is_alike, 3600 * hours + 60 * field("minutes") + field("seconds") + field("fraction"), np.nan)


def _character_codes(texts: NDArray[np.object_], width: int) -> NDArray[np.int32]:
    """Return the Unicode number of each character, with a row for each text, cut or padded with zeros to `width`."""
    # NumPy keeps a text of fixed width as four bytes for each character.
    return np.frombuffer(texts.astype(f"<U{width}"), "<i4").reshape(len(texts), width)


def _first_hour(half: str) -> int:
    return 12 if half.lower() == "pm" else 0


def _seconds(match: re.Match[str] | None) -> float:
    if match is None:
        return np.nan
    hours, minutes, seconds, fraction, half, late_fraction = match.groups()
    fraction = fraction or late_fraction  # as in 3:21:43 PM.135
    if hours is None and fraction is None:  # 10:30 is a time of day, but 10:30.5 is minutes and seconds
        hours, minutes, seconds = minutes, seconds, "0"
    hour = int(hours or 0)
    if half:
        hour = hour % 12 + _first_hour(half)
    decimals = re.sub("[.,]", "", fraction or "0")
    return 3600 * hour + 60 * int(minutes) + float(f"{seconds}.{decimals}")
