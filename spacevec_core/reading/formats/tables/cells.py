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
    r"(?:^|[\sT_,'-])(?:(\d{1,2}):)?(\d{1,2}):(\d{1,2})(?:[.,:](\d+(?:[.,]\d{3})*))?"
    r"\s*([AaPp][Mm])?\s*(?:Z|UTC|GMT|[A-Z]{1,3}T|[-+]\d\d:?\d\d)?$"
)
_PROSE = re.compile(r"[=;]|[a-z]{5}(?![a-z]*[ -]\d{1,4}[ ,])")  # a long word is a month if a day or year follows
_DATE = re.compile(r"\d{1,4}([-/.])\w{1,2}\1\d{2,4}")
_UNANIMOUS = 50  # cells that settle the decimal mark
_UNIT_VOTES = 5  # cells, spread over a column, that settle its unit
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


def tidy(cell: str) -> str:
    cell = cell[: 2 * _LONGEST].strip()
    if not _NUMBER.fullmatch(cell):
        cell = unicodedata.normalize("NFKC", cell)
        for pattern, replacement in _TIDY:
            cell = pattern.sub(replacement, cell)
    return cell


def unit_inside(column: list[str]) -> str:
    """The unit that `to_numbers` gives most of a column's cells in, where they read like "1.2 kV"."""
    return mode(_unit_after(cell).symbol for cell in column[:: max(len(column) // _UNIT_VOTES, 1)])


def _unit_after(cell: str) -> Unit:
    match = _UNIT_AFTER.search(cell.strip()[: 2 * _LONGEST])
    return (match and parse_unit(match[1])) or Unit("")


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell.strip(" \t\x1a")))


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(tidy(cell))) and not _DATE.fullmatch(cell.strip())


def is_clock(cell: str) -> bool:
    cell = cell.strip()
    return ":" in cell and len(cell) < _LONGEST and not _PROSE.search(cell) and bool(_CLOCK.search(cell))


def decimal_mark(cells: Iterable[str]) -> str:
    """The mark that the cells prove, or "" if they leave it open, as 1,234 and 12 do."""
    cells = list(cells)
    votes, text = {".": 0, ",": 0}, "".join(cells)
    is_uncontested = text.isascii() and not ("." in text and "," in text)
    if is_uncontested and "." not in text and "," not in text:
        return ""
    for cell in map(tidy, cells):
        last = max(".,", key=cell.rfind)
        other = "," if last == "." else "."
        if cell.count(last) == 1 and _NUMBER.fullmatch(cell) and not re.fullmatch(_GROUPED[other], cell):
            votes[last] += 1
            if is_uncontested or (votes[last] >= _UNANIMOUS and not votes[other]):
                break
    return max(votes, key=votes.__getitem__) if any(votes.values()) else ""


def to_numbers(cells: "pd.Series[str]", decimal: str) -> tuple[FloatArray, list[str]]:
    """The numbers, NaN where there is none, and the cells that hold something else."""
    texts = cells.to_numpy(object, na_value="")
    values = np.empty(len(texts))
    grouped, group_mark = re.compile(_GROUPED[decimal]), "," if decimal == "." else "."
    unreadable = []
    for row, given in enumerate(texts):
        text = str(given)
        try:
            if group_mark in text or "_" in text:
                raise ValueError
            values[row] = float(text.replace(decimal, "."))
        except ValueError:
            plain = tidy(text)
            if grouped.fullmatch(plain):
                plain = plain.replace(group_mark, "")
            is_plain = _NUMBER.fullmatch(plain) and group_mark not in plain and plain.count(decimal) < 2
            values[row] = float(re.sub("[dD]", "e", plain).replace(decimal, ".")) if is_plain else np.nan
            values[row] *= _unit_after(text).scale
            if _OVER_RANGE.fullmatch(text.strip()):
                values[row] = np.inf
            elif not is_plain and not is_missing(text):
                unreadable.append(text)
    return values, unreadable


def to_seconds(cells: "pd.Series[str]") -> FloatArray:
    """Seconds since midnight. The date is left aside, so day and month may come in either order."""
    texts = cells.to_numpy(object, na_value="")
    seconds = np.full(len(texts), np.nan)
    if len(texts) and (model := _CLOCK.search(texts[len(texts) // 2][:_LONGEST])) and model[1] and model[4]:
        _fill_alike(seconds, texts, model)
    for row in np.flatnonzero(np.isnan(seconds)):
        seconds[row] = _seconds(_CLOCK.search(texts[row][:_LONGEST].strip()))
    return seconds


def _fill_alike(seconds: FloatArray, texts: NDArray[np.object_], model: re.Match[str]) -> None:
    """Read at once all the stamps whose digits stand where those of `model` do."""
    width = len(model.string) + 1  # one more, to tell longer stamps apart
    codes = texts.astype(f"U{width}").view(np.int32).reshape(-1, width)[:, model.start() :]
    pattern = np.array([*map(ord, model[0]), *[0] * (width - model.end())])
    is_digit = (pattern >= ord("0")) & (pattern <= ord("9"))
    digits = codes - ord("0")
    alike = np.where(is_digit, (digits >= 0) & (digits <= 9), codes == pattern).all(axis=1)
    fields = []
    for group in range(1, 5):
        places = [n for n in range(model.start(group) - model.start(), model.end(group) - model.start()) if is_digit[n]]
        shift = len(places) if group == 4 else 0
        fields.append(digits[:, places] @ 10.0 ** (np.arange(len(places))[::-1] - shift))
    hours = fields[0] % 12 + 12 * (model[5].lower() == "pm") if model[5] else fields[0]
    seconds[alike] = (3600 * hours + 60 * fields[1] + fields[2] + fields[3])[alike]


def _seconds(match: re.Match[str] | None) -> float:
    if match is None:
        return np.nan
    hours, minutes, seconds, fraction, half = match.groups()
    if hours is None and fraction is None:
        hours, minutes, seconds = minutes, seconds, "0"
    hour = int(hours or 0) % 12 + 12 * (half.lower() == "pm") if half else int(hours or 0)
    return 3600 * hour + 60 * int(minutes) + float(f"{seconds}.{re.sub('[.,]', '', fraction or '0')}")
