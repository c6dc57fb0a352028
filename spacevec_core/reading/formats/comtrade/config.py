"""The .cfg of a COMTRADE record (IEEE C37.111, 1991 to 2013), read by the shape of its lines, not by its counts."""

import csv
import math
import re
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading.channels.units import Unit, parse_unit
from spacevec_core.reading.columns import UNNAMED, Log, recorder_name
from spacevec_core.reading.formats.comtrade import notices
from spacevec_core.reading.formats.tables.cells import padded
from spacevec_core.reading.limits import MAX_COLUMNS
from spacevec_core.reading.text import decode_lines
from spacevec_core.reading.timing.dates import parse_date
from spacevec_core.wording import quoted

MAX_BYTES = 4_000_000  # thousands of channels fit many times over
_COUNTS = re.compile(r'\s*"?\d+\s*A?"?\s*,\s*"?(\d{1,9})\s*[AА]"?\s*(?:,\s*"?(\d{1,9})\s*D)?', re.I)
_FORMAT = re.compile(r"ASCII|BINARY(?:16|32)?|FLOAT32")
_DATE = re.compile(r"\d+[/.-]\w+[/.-]\d+|\d:\d")
_SECONDARY_V = [line / math.sqrt(3) for line in (100, 110, 115, 120)]
"""The standard secondary phase voltages of voltage transformers."""
_NEAR_STANDARD = 0.02
"""A secondary rating is standard if its ratio to one of `_SECONDARY_V` is within this of 1 or of √3."""
_ANALOG_FIELDS = 7
"""An analogue channel's line has at least this many fields, up to the offset. A status line has five at most."""
_UNIT_PLACE = 4
"""The index of the unit among the fields of an analogue channel's line."""
_FIELDS_FROM_UNIT = 9


class Rate(NamedTuple):
    fs: float
    """Zero leaves the time to the stamps. [Hz]"""
    last_sample: int


@dataclass(frozen=True)
class Analog:
    name: str
    phase: str
    unit: str
    gain: float
    offset: float
    skew_s: float
    low: float
    high: float
    """`low` and `high` are the range of the counts."""
    ratio: float
    """Primary over secondary."""
    is_secondary: bool
    rated_v: float | None


@dataclass(frozen=True)
class Config:
    revision: str
    analogs: list[Analog]
    status_names: list[str]
    f0: float | None
    rates: list[Rate]
    encoding: str
    stamp_s: float
    """Seconds for each count of a time stamp."""
    recorded_at: datetime | None
    triggered_at: datetime | None
    recorder: str = ""

    @property
    def statuses(self) -> int:
        return len(self.status_names)

    @property
    def stated_samples(self) -> int | None:
        return self.rates[-1].last_sample if self.rates else None


def is_config(head: bytes) -> bool:
    return any(_COUNTS.match(line) for line in decode_lines(head.lstrip().splitlines()[:3]))


def parse_config(data: bytes, log: Log) -> Config:
    if len(data) > MAX_BYTES:
        raise LimitError("The .cfg is far too long for a COMTRADE configuration; check that it is the right file.")
    lines = [line for line in decode_lines(data.splitlines()) if line.strip(" \t")]
    start, counts = _counts_line(lines)
    rows = [_fields(line) for line in lines[start + 1 :]]
    announced_analogs, announced_statuses = int(counts[1]), int(counts[2] or 0)
    channels = _channel_count(rows, announced_analogs + announced_statuses)
    analog_count = _analog_count(rows[:channels], announced_analogs)
    if analog_count > MAX_COLUMNS:
        raise LimitError(f"The .cfg lists over {MAX_COLUMNS:,} analogue channels; export fewer.")
    analog_rows, status_rows = rows[:analog_count], rows[analog_count:channels]
    if (len(analog_rows), len(status_rows)) != (announced_analogs, announced_statuses):
        log.warnings.append(notices.cfg_channel_counts_differ(counts[0].strip(), len(analog_rows), len(status_rows)))
    if any(_unit_place(row) != _UNIT_PLACE for row in analog_rows):
        log.warnings.append(notices.cfg_lines_realigned())
    analogs = [_analog(row, log) for row in analog_rows]
    station = _fields(lines[start - 1]) if start else []
    revision = station[-1] if len(station) > 2 and re.fullmatch(r"\d{4}", station[-1]) else "1991"
    statuses = [row[1] if len(row) > 1 else "" for row in status_rows]
    config = _with_timing(revision, analogs, statuses, [row for row in rows[channels:] if row])
    return replace(config, recorder=recorder_name(*(name for name in station[:2] if name != UNNAMED)))


def _counts_line(lines: list[str]) -> tuple[int, re.Match[str]]:
    """Return the index of the line that counts the channels, and its match. It should be the second line."""
    for n, line in enumerate(lines[:5]):
        if counts := _COUNTS.match(line):
            return n, counts
    raise ReadError("The .cfg has no channel counts such as “8,4A,4D” on its second line; export it again.")


def _channel_count(rows: list[list[str]], announced: int) -> int:
    """Return how many of the rows list channels. They end at the line of the frequency, which has one field."""
    for n, row in enumerate(rows):
        # After the announced channels, a frequency with a decimal comma, such as "50,0", ends them too.
        if len(row) < (2 if n < announced else 3):
            return n
    return len(rows)


def _fields(line: str) -> list[str]:
    is_quoted = line.count('"') % 2 == 0 and re.search(r'(^|,)\s*"', line) and len(line) < csv.field_size_limit()
    fields = [field.strip() for field in (next(csv.reader([line])) if is_quoted else line.split(","))]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _analog_count(rows: list[list[str]], announced: int) -> int:
    """Return how many of the channels' rows are analogue ones, which come first and have a gain and an offset."""
    listed = next((n for n, row in enumerate(rows) if len(row) < _ANALOG_FIELDS), len(rows))
    # Commas in the name of a status channel can make its line as long as an analogue one.
    while listed > announced and math.isnan(sum(map(_number, rows[listed - 1][5:7]))):
        listed -= 1
    return listed


def _number(text: str, default: float = math.nan) -> float:
    try:
        value = float(text.upper().replace("D", "E"))
    except ValueError:
        return default
    return value if math.isfinite(value) else default


def _unit_place(row: list[str]) -> int:
    """Return the index of the unit, which is a word before a number. A lost field or a comma in a name shifts it."""
    is_number = [not math.isnan(_number(field)) for field in row]
    places = [n for n in range(_UNIT_PLACE - 1, len(row) - 2) if is_number[n + 1] and not is_number[n]]
    if known_units := [n for n in places if parse_unit(row[n])]:
        return known_units[0]
    return min((n for n in places if n >= _UNIT_PLACE), default=_UNIT_PLACE)


def _analog(row: list[str], log: Log) -> Analog:
    place = _unit_place(row)
    unit, gain, offset, skew, low, high, primary, secondary, side = padded(row[place:], _FIELDS_FROM_UNIT)
    if math.isnan(_number(gain)):
        raise ReadError(f"The .cfg gives no scale factor for channel {quoted(row[1])}; export the record again.")
    if len(row) - place > _FIELDS_FROM_UNIT and row[-1].upper() in ("P", "S"):
        raise ReadError(f"The .cfg has decimal commas in channel {quoted(row[1])}; export it with decimal points.")
    secondary_rating = _number(secondary, 0)
    ratio = _number(primary, 0) / secondary_rating if secondary_rating else 0.0
    is_secondary = side.upper() == "S"
    # Some relays name both units, as in "V/kV", and give each winding's rating in its own unit.
    secondary_unit, _, primary_unit = unit.partition("/")
    lower, upper = parse_unit(secondary_unit), parse_unit(primary_unit)
    if lower and upper and lower.symbol == upper.symbol:
        ratio *= upper.scale / lower.scale
        unit = secondary_unit if is_secondary else primary_unit
    elif is_secondary and lower == Unit("V") and ratio < 1 and _rated_voltage(1e3 * ratio, secondary_rating):
        ratio *= 1e3
        log.merge(Log(warnings=[notices.cfg_primary_taken_as_kilovolts()]))
    return Analog(
        name=row[1],
        phase=row[2],
        unit=unit,
        gain=_number(gain),
        offset=_number(offset, 0),
        skew_s=_number(skew, 0) * 1e-6,
        low=_number(low, -math.inf),
        high=_number(high, math.inf),
        ratio=ratio if 0 < ratio < math.inf else 1.0,
        is_secondary=is_secondary,
        rated_v=_rated_voltage(ratio, secondary_rating),
    )


def _rated_voltage(ratio: float, secondary: float) -> float | None:
    """Return the primary phase voltage, where the secondary rating, in volts or kilovolts, is a standard one."""
    volts = secondary * 1e3 if secondary < 1 else secondary
    for phase in _SECONDARY_V:
        # The rating may be given as the phase voltage or as the line voltage.
        is_standard = min(abs(volts / phase - 1), abs(volts / phase - math.sqrt(3))) < _NEAR_STANDARD
        if is_standard and 1 < ratio < math.inf:
            return phase * ratio
    return None


def _with_timing(revision: str, analogs: list[Analog], statuses: list[str], rows: list[list[str]]) -> Config:
    """Complete a configuration from the rows after its channels: frequency, rates, two dates, format, multiplier."""
    texts = [",".join(row).upper() for row in rows]
    format_row = next((n for n, text in enumerate(texts) if _FORMAT.fullmatch(text.replace(" ", ""))), None)
    if format_row is None:
        raise ReadError("The .cfg is cut short or names no data format (ASCII or BINARY); export the record again.")
    above = texts[:format_row]
    numbers = [[_number(field) for field in row] for row in rows[:format_row]]
    rates = [Rate(max(row[0], 0), int(row[1])) for row in numbers[1:] if len(row) == 2 and not math.isnan(sum(row))]
    # The frequency and the number of rates are both lone numbers. If there is only one, the frequency was left blank.
    has_frequency = [len(row) for row in numbers[:2]] == [1, 1] and numbers[0][0] > 0
    is_nanoseconds = any(_DATE.search(text) and re.search(r"\.\d{9,}$", text) for text in above)
    multiplier = _number(rows[format_row + 1][0], 1) if format_row + 1 < len(rows) else 1
    if multiplier <= 0:
        multiplier = 1
    first_date, trigger_date = ["", "", *above][-2:]
    day_first = revision != "1991"
    return Config(
        revision=revision,
        analogs=analogs,
        status_names=statuses,
        f0=numbers[0][0] if has_frequency else None,
        rates=rates,
        encoding=texts[format_row].replace(" ", "").removesuffix("16"),
        stamp_s=multiplier * (1e-9 if is_nanoseconds else 1e-6),
        recorded_at=parse_date(first_date, day_first),
        triggered_at=parse_date(trigger_date, day_first),
    )
