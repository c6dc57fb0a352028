"""A user's tolerance curve in a file: steps in words, a table of two columns, or JSON."""

import json
import math
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from spacevec_core.errors import ParameterError, ReadError
from spacevec_core.events.rating.curves import ToleranceCurve
from spacevec_core.reading.text import decode_lines
from spacevec_core.site_study.tolerance import from_steps, tolerance_curve
from spacevec_core.wording import quoted

_LARGEST_BYTES = 100_000
"""A curve has a few lines. A far larger file is something else, and is not read."""
_DURATION = re.compile(r"dur|time|sec|until|\bm?s\b|_m?s\b", re.I)
_MILLISECONDS = re.compile(r"(\b|_)ms\b|milli", re.I)
_PERCENT = re.compile(r"%|percent|pct", re.I)


def read_curve(path: str | os.PathLike[str]) -> ToleranceCurve:
    """Return the curve in a file, named after the file. Raises ReadError if it holds none."""
    file = Path(path)
    try:
        with file.open("rb") as stream:
            data = stream.read(_LARGEST_BYTES + 1)
    except OSError as error:
        raise ReadError(f"The curve {path} cannot be opened ({error.strerror}).") from error
    try:
        if len(data) > _LARGEST_BYTES:
            raise ParameterError("It is far too large for a curve.")
        lines = [line.partition("#")[0].strip("\ufeff \t") for line in decode_lines(data.splitlines())]
        text = "\n".join(filter(None, lines))
        if text.startswith(("[", "{")):
            return _from_json(text, file.stem)
        if re.search(r"%\s*for\b", text):
            return tolerance_curve(text, file.stem)
        return _from_table([_cells(line) for line in text.splitlines()], file.stem)
    except ParameterError as error:
        raise ReadError(f"{path} is not a tolerance curve. {error}") from error


def _cells(line: str) -> list[str]:
    if ";" in line or "\t" in line:
        return [cell.replace(",", ".").strip(' "') for cell in re.split(r"[;\t]", line)]
    return [cell.strip(' "') for cell in line.split("," if "," in line else None)]


def _from_json(text: str, name: str) -> ToleranceCurve:
    try:
        found: Any = json.loads(text)
        if isinstance(found, dict):
            if found.get("upper"):
                raise ParameterError("A curve in a file has only lower steps; leave out the upper ones.")
            name, found = str(found.get("name") or name), found.get("lower", found.get("steps"))
        rows = (
            [list(found[0]), *([step[key] for key in found[0]] for step in found)]
            if isinstance(found[0], dict)
            else found
        )
        cells = [["inf" if cell is None else str(cell) for cell in row] for row in rows]
    except ParameterError:
        raise
    except (ValueError, TypeError, LookupError, RecursionError):
        raise ParameterError('As JSON, write a curve as {"lower": [[0.2, 0.5], [0.5, 0.7]]}.') from None
    return _from_table(cells, name)


def _from_table(rows: Sequence[Sequence[str]], name: str) -> ToleranceCurve:
    """Read rows of a duration and a voltage. Headings may swap the two, and may say "ms" and "%"."""
    if not rows or any(len(row) != 2 for row in rows):
        raise ParameterError("Give each step a line with its duration in seconds and its voltage, such as 0.2, 50%.")
    headings = ["", ""]
    if all(math.isnan(_number(cell)) for cell in rows[0]):
        headings, rows = list(rows[0]), rows[1:]
    if _DURATION.search(headings[1]) and not _DURATION.search(headings[0]):
        headings, rows = headings[::-1], [row[::-1] for row in rows]
    if "cycle" in headings[0].casefold():
        raise ParameterError("Give the durations in seconds or milliseconds, since a cycle depends on the mains.")
    for duration, voltage in rows:
        if "%" in duration or math.isnan(_number(duration)) or math.isnan(_number(voltage)):
            raise ParameterError(
                f"{quoted(f'{duration}, {voltage}')} is not a duration and a voltage, such as 0.2, 50%."
            )
    is_percent = _PERCENT.search(headings[1]) or any("%" in cell or _number(cell) > 1 for _, cell in rows)
    per_second, per_unit = 1000 if _MILLISECONDS.search(headings[0]) else 1, 100 if is_percent else 1
    return from_steps(
        [(_number(duration) / per_second, _number(voltage) / per_unit) for duration, voltage in rows], name
    )


def _number(cell: str) -> float:
    try:
        return float(cell.removesuffix("%"))
    except ValueError:
        return math.nan
