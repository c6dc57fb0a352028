"""The recorder's date and time."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from spacevec_core.recording import SECONDS_PER_DAY

_STAMP = re.compile(
    r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})[\sT_,]+(\d{1,2}):(\d{1,2}):(\d{1,2}(?:[.,]\d+)?)\s*([AP]M)?", re.I
)
_YEARS = range(1980, 2100)  # a clock that was never set says 1970, and a simulator anything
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
    first, second, third, hour, minute = map(int, match.groups()[:5])
    seconds = float(match[6].replace(",", "."))
    if match[7]:
        hour = hour % 12 + (12 if match[7].upper() == "PM" else 0)
    if len(match[1]) > 2:
        readings = [(first, second, third)]
    else:
        year = third if len(match[3]) > 2 else _full_year(third)
        readings = [(year, second, first), (year, first, second)]
        if day_first is False:
            readings.reverse()
    found = []
    for year, month, day in readings:
        with suppress(ValueError, OverflowError):
            found.append(datetime(year, month, day, hour, minute) + timedelta(seconds=seconds))
    if not found or (day_first is None and found[0] != found[-1]):
        return None
    return found[0] if found[0].year in _YEARS and found[0] != _UNSET else None


def _full_year(two_digits: int) -> int:
    return two_digits + (1900 if two_digits >= _CENTURY else 2000)


def is_date(seconds: float) -> bool:
    """Return whether a time is so large that it must be a date, and not a time since the trigger."""
    return abs(seconds) > _LONGEST_ELAPSED_S


def from_unix(seconds: float) -> datetime | None:
    """Return the time that a count of seconds stands for, if it is plausible as Unix time."""
    year = 1970 + (seconds / SECONDS_PER_DAY) // 365.25
    return datetime.fromtimestamp(seconds, UTC) if year in _YEARS else None
