"""The recorder's date and time."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from spacevec_core.recording import SECONDS_PER_DAY

_MONTH_NAMES = (
    "jan(uary|uar|vier|v)?|jän(ner)?|ene(ro)?|gen(naio)?",
    "feb(ruary|ruar|rero|braio|r)?|f[eé]v(rier|r)?",
    "mar(ch|zo|s)?|märz?|mrz",
    "apr(il|ile)?|avr(il)?|abr(il)?",
    "ma[yi]|mayo|mag(gio)?",
    "jun[eio]?|junio|juin|giu(gno)?",
    "jul[yi]?|julio|juil(let)?|lug(lio)?",
    "aug(ust)?|ao[uû]t|ago(sto)?",
    "sep(t|tember|tembre|tiembre)?|set(tembre)?",
    "o[ck]t(ober|obre|ubre)?|ott(obre)?",
    "nov(ember|embre|iembre)?",
    "de[cz](ember)?|déc(embre)?|dic(iembre|embre)?",
)
"""In English, German, French, Spanish and Italian."""
_FIELD = r"\d{1,4}|[^\W\d_]{3,10}"
_BETWEEN = r"(?:[-/., ]{1,3}|(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d))"
_STAMP = re.compile(
    rf"(?<!\d)(?:(?P<first>{_FIELD}){_BETWEEN}(?P<second>{_FIELD}){_BETWEEN}(?P<third>\d{{1,4}})|(?P<joined>\d{{8}}))"
    r"[\sT_,-]+(?P<hour>\d{1,2}):(?P<minute>\d{1,2})(?::(?P<seconds>\d{1,2}))?"
    r"(?:[.,:](?P<fraction>\d+))?\s*(?:(?P<half>[AP]M)(?:[.,](?P<late_fraction>\d+))?)?",
    re.I,
)
_YEARS = range(1980, 2100)  # a clock that was never set says 1970, and a simulator anything
_UNIX_YEARS = range(1980, 2066)  # LabVIEW counts seconds from 1904, so its year 2000 would read as 2066
_UNSET = datetime(2000, 1, 1)  # what other clocks say that were never set
_CENTURY = 80  # two-digit years from here on are the last century's
_LONGEST_ELAPSED_S = 1e8  # about three years
EXCEL_EPOCH = datetime(1899, 12, 30)
"""Day zero of Excel's dates, and of PQDIF's."""
EXCEL_DAYS = range(29_221, 73_051)
"""The days of the years 1980 to 2099, counted from `EXCEL_EPOCH`."""


def parse_date(text: str, day_first: bool | None = None) -> datetime | None:
    """Return the time in a stamp, or None if it has none that can be trusted.

    `day_first` is the order that the format prescribes. Without one, a date that reads both ways is not guessed.
    """
    match = _STAMP.search(text)
    if match is None:
        return None
    if match["fraction"] and not match["seconds"]:
        return None  # minutes and seconds, without the hour
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + (12 if match["half"].upper() == "PM" else 0)
    seconds = float(f"{match['seconds'] or 0}.{match['fraction'] or match['late_fraction'] or 0}")
    found = []
    for year, month, day in _readings(match, day_first):
        with suppress(ValueError, OverflowError):
            found.append(datetime(year, month, day, hour, int(match["minute"])) + timedelta(seconds=seconds))
    if not found or (day_first is None and found[0] != found[-1]):
        return None
    return found[0] if found[0].year in _YEARS and found[0] != _UNSET else None


def _readings(stamp: re.Match[str], day_first: bool | None) -> list[tuple[int, int, int]]:
    """Return each year, month and day that a stamp could mean. The prescribed order comes first."""
    if joined := stamp["joined"]:
        return [(int(joined[:4]), int(joined[4:6]), int(joined[6:]))]
    first, second, third = stamp.group("first", "second", "third")
    if first.isdecimal() and len(first) > 2:
        return [(int(first), _month(second), int(third))]
    year = int(third) if len(third) > 2 else _full_year(int(third))
    orders = [(second, first), (first, second)] if day_first is False else [(first, second), (second, first)]
    return [(year, _month(month), int(day)) for day, month in orders if day.isdecimal()]


def _month(text: str) -> int:
    """Return the number of a month that is given by its number or its name, or 0 for any other word."""
    if text.isdecimal():
        return int(text)
    return next((n for n, names in enumerate(_MONTH_NAMES, 1) if re.fullmatch(names, text, re.I)), 0)


def _full_year(two_digits: int) -> int:
    return two_digits + (1900 if two_digits >= _CENTURY else 2000)


def is_date(seconds: float) -> bool:
    """Return whether a time is so large that it must be a date, and not a time since the trigger."""
    return abs(seconds) > _LONGEST_ELAPSED_S


def from_unix(seconds: float) -> datetime | None:
    """Return the time that a count of seconds stands for, if it is plausible as Unix time."""
    year = 1970 + (seconds / SECONDS_PER_DAY) // 365.25
    return datetime.fromtimestamp(seconds, UTC) if year in _UNIX_YEARS else None


def from_excel(days: float) -> datetime | None:
    """Return the time that a count of days stands for, if it is plausible as a spreadsheet's date."""
    return EXCEL_EPOCH + timedelta(days) if EXCEL_DAYS.start <= days < EXCEL_DAYS.stop else None
