"""The durations in an event list: numbers under a unit, numbers with their own units, or a clock's digits."""

import re
from collections.abc import Sequence

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray
from spacevec_core.notices import Log
from spacevec_core.reading.channels.units import seconds_in
from spacevec_core.reading.columns import Column
from spacevec_core.reading.formats.tables import cells
from spacevec_core.reading.meters import notices
from spacevec_core.reading.meters.stamps import LONG_UNITS, seconds_per_unit
from spacevec_core.reading.meters.table import Table
from spacevec_core.reading.meters.vocabulary import CYCLES, plain

_PART = re.compile(r"(\d+(?:[.,]\d+)?)\s*([^\W\d]+)\.?[\s,:]*")
"""A number with its unit. A cell such as "1 min 20 s" has several."""
_CLOCK = re.compile(r"(?:(\d+)[ .d]+(?=\d+:\d+:))?(?:(\d+):)?(\d+):(\d+)(?:[.,:](\d+))?")
_CLOCK_SECONDS = (86_400, 3600, 60, 1)
_SHORTEST_MS = 8
"""No sag is shorter than half a cycle, so a column with a smaller number than this does not count milliseconds."""


def read_durations(table: Table, column: Column, texts: Sequence[str], log: Log) -> tuple[FloatArray, BoolArray]:
    """Return each duration, in seconds or in cycles, and whether it is in cycles. One that is not given is NaN."""
    spelt = {row: found for row, text in enumerate(texts) if (found := _spelt_out(text))}
    durations = table.numbers(["" if row in spelt else text for row, text in enumerate(texts)], log)
    in_cycles = np.full(len(texts), bool(CYCLES.search(plain(f"{column.name} {column.unit}"))))
    if not in_cycles.any() and np.isfinite(durations).any():
        durations *= seconds_per_unit(column) or _guessed_unit(column, durations, log)
    for row, (duration, counts_cycles) in spelt.items():
        durations[row], in_cycles[row] = duration, counts_cycles
    return np.where(durations > 0, durations, np.nan), in_cycles


def _spelt_out(text: str) -> tuple[float, bool] | None:
    """Return the duration in a cell that says its own unit, and whether that is cycles."""
    if clock := _CLOCK.fullmatch(text):
        *fields, fraction = clock.groups("0")
        whole = sum(int(field) * size for field, size in zip(fields, _CLOCK_SECONDS, strict=True))
        return whole + float(f"0.{fraction}"), False
    parts = _PART.findall(text)
    if not parts or _PART.sub("", text) or (cells.is_number(text) and text[-1].isdigit()):
        return None
    numbers = [float(number.replace(",", ".")) for number, _ in parts]
    units = [unit.casefold() for _, unit in parts]
    if len(parts) == 1 and CYCLES.match(units[0]):
        return numbers[0], True
    sizes = [seconds_in(unit) or LONG_UNITS.get(unit) or np.nan for unit in units]
    seconds = float(np.dot(numbers, sizes))
    return (seconds, False) if np.isfinite(seconds) else None


def _guessed_unit(column: Column, durations: FloatArray, log: Log) -> float:
    unit = "ms" if np.nanmin(durations) >= _SHORTEST_MS else "s"
    log.warnings.append(notices.list_unit_guessed(column.name, unit))
    return seconds_in(unit) or 1.0
