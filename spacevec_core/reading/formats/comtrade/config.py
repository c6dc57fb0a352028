"""The .cfg of a COMTRADE record (IEEE C37.111, 1991 to 2013), read by the shape of its lines, not by its counts."""

import csv
import math
import re
from dataclasses import dataclass
from datetime import datetime

from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading.channels.units import parse_unit
from spacevec_core.reading.columns import Log
from spacevec_core.reading.limits import MAX_COLUMNS
from spacevec_core.reading.text import decode_lines
from spacevec_core.reading.timing.dates import parse_date
from spacevec_core.wording import quoted

MAX_BYTES = 4_000_000  # thousands of channels fit many times over
_COUNTS = re.compile(r'\s*"?\d+\s*A?"?\s*,\s*"?(\d{1,9})\s*[AА]"?\s*(?:,\s*"?(\d{1,9})\s*D)?', re.I)
_FORMAT = re.compile(r"ASCII|BINARY(?:16|32)?|FLOAT32")
_DATE = re.compile(r"\d+[/.-]\w+[/.-]\d+|\d:\d")
_SECONDARY_V = [line / math.sqrt(3) for line in (100, 110, 115, 120)]
_ANALOG_FIELDS = 7  # up to the offset; a status line has five at most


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
    rates: list[tuple[float, int]]
    """Each rate with the number of its last sample. A rate of zero leaves the time to the stamps."""
    encoding: str
    stamp_s: float
    """Seconds for each count of a time stamp."""
    recorded_at: datetime | None
    triggered_at: datetime | None

    @property
    def statuses(self) -> int:
        return len(self.status_names)


def is_config(head: bytes) -> bool:
    return any(_COUNTS.match(line) for line in decode_lines(head.lstrip().splitlines()[:3]))


def parse_config(data: bytes, log: Log) -> Config:
    if len(data) > MAX_BYTES:
        raise LimitError("The .cfg is far too long for a COMTRADE configuration; check that it is the right file.")
    lines = [line for line in decode_lines(data.splitlines()) if line.strip(" \t")]
    start, counts = next(((n, m) for n, line in enumerate(lines[:5]) if (m := _COUNTS.match(line))), (0, None))
    if counts is None:
        raise ReadError("The .cfg has no channel counts such as “8,4A,4D” on its second line; export it again.")
    rows = [_fields(line) for line in lines[start + 1 :]]
    announced = int(counts[1]) + int(counts[2] or 0)
    # The channels end at the frequency, a lone number; past the announced count, "50,0" is one too.
    ends = next((n for n, row in enumerate(rows) if len(row) < 2 + (n >= announced)), len(rows))
    analog_count = _analog_count(rows[:ends], int(counts[1]))
    if analog_count > MAX_COLUMNS:
        raise LimitError(f"The .cfg lists over {MAX_COLUMNS:,} analogue channels; export fewer.")
    if (analog_count, ends - analog_count) != (int(counts[1]), int(counts[2] or 0)):
        log.warnings.append(
            f"The .cfg announces {quoted(counts[0].strip())} but lists {analog_count} analogue and "
            f"{ends - analog_count} status channels; the list is used."
        )
    if any(_unit_place(row) != 4 for row in rows[:analog_count]):
        log.warnings.append(
            "The .cfg is malformed: its channel lines have the wrong number of fields, and were realigned."
        )
    analogs = [_analog(row) for row in rows[:analog_count]]
    station = _fields(lines[start - 1]) if start else []
    revision = station[-1] if len(station) > 2 and re.fullmatch(r"\d{4}", station[-1]) else "1991"
    statuses = [row[1] if len(row) > 1 else "" for row in rows[analog_count:ends]]
    return _with_timing(revision, analogs, statuses, [row for row in rows[ends:] if row])


def _fields(line: str) -> list[str]:
    is_quoted = line.count('"') % 2 == 0 and re.search(r'(^|,)\s*"', line) and len(line) < csv.field_size_limit()
    fields = [field.strip() for field in (next(csv.reader([line])) if is_quoted else line.split(","))]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _analog_count(rows: list[list[str]], announced: int) -> int:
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
    """Where the unit stands: fifth, unless a field is missing or a name holds commas. The scale factor follows it."""
    is_number = [not math.isnan(_number(field)) for field in row]
    places = [n for n in range(3, len(row) - 2) if is_number[n + 1] and not is_number[n]]
    named = [n for n in places if parse_unit(row[n])]
    return 4 if 4 in places and not named else next(iter(named or [n for n in places if n > 3]), 4)


def _analog(row: list[str]) -> Analog:
    place = _unit_place(row)
    unit, gain, offset, skew, low, high, primary, secondary, side = [*row[place:], *[""] * 9][:9]
    if math.isnan(_number(gain)):
        raise ReadError(f"The .cfg gives no scale factor for channel {quoted(row[1])}; export the record again.")
    if len(row) - place > 9 and row[-1].upper() in ("P", "S"):
        raise ReadError(f"The .cfg has decimal commas in channel {quoted(row[1])}; export it with decimal points.")
    ratio = _number(primary, 0) / (_number(secondary, 0) or math.inf)
    is_secondary = side.upper() == "S"
    # Some relays name both units, as in "V/kV", and give each winding in its own.
    lower, _, upper = (parse_unit(part) for part in unit.partition("/"))
    if lower and upper and lower.symbol == upper.symbol:
        ratio *= upper.scale / lower.scale
        unit = unit.partition("/")[0 if is_secondary else 2]
    return Analog(
        name=row[1],
        phase=row[2] if place > 2 else "",
        unit=unit,
        gain=_number(gain),
        offset=_number(offset, 0),
        skew_s=_number(skew, 0) * 1e-6,
        low=_number(low, -math.inf),
        high=_number(high, math.inf),
        ratio=ratio if 0 < ratio < math.inf else 1.0,
        is_secondary=is_secondary,
        rated_v=_rated_voltage(ratio, _number(secondary, 0)),
    )


def _rated_voltage(ratio: float, secondary: float) -> float | None:
    """Return the primary phase voltage, where the secondary rating, in volts or kilovolts, is a standard one."""
    volts = secondary * (1e3 if secondary < 1 else 1)
    phase = next((each for each in _SECONDARY_V if min(abs(volts / each - k) for k in (1, math.sqrt(3))) < 0.02), None)
    return phase * ratio if phase and 1 < ratio < math.inf else None


def _with_timing(revision: str, analogs: list[Analog], statuses: list[str], rows: list[list[str]]) -> Config:
    texts = [",".join(row).upper() for row in rows]
    kind = next((n for n, text in enumerate(texts) if _FORMAT.fullmatch(text.replace(" ", ""))), None)
    if kind is None:
        raise ReadError("The .cfg is cut short or names no data format (ASCII or BINARY); export the record again.")
    numbers = [[_number(field) for field in row] for row in rows[:kind]]
    rates = [(max(row[0], 0), int(row[1])) for row in numbers[1:] if len(row) == 2 and not math.isnan(sum(row))]
    f0 = numbers[0][0] if [len(row) for row in numbers[:2]] == [1, 1] else 0  # the frequency line may be blank
    is_nanoseconds = any(_DATE.search(text) and re.search(r"\.\d{9,}$", text) for text in texts[:kind])
    multiplier = _number(rows[kind + 1][0], 1) if kind + 1 < len(rows) else 1
    stamp_s = (multiplier if multiplier > 0 else 1) * (1e-9 if is_nanoseconds else 1e-6)
    encoding = texts[kind].replace(" ", "").removesuffix("16")
    first, trigger = (parse_date(text, revision != "1991") for text in ["", "", *texts[:kind]][-2:])
    return Config(revision, analogs, statuses, f0 if f0 > 0 else None, rates, encoding, stamp_s, first, trigger)
