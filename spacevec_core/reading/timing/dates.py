"""The recorder's date and time."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from spacevec_core.recording import SECONDS_PER_DAY

_STAMP = re.compile(
    r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})[\sT_,]+(\d{1,2}):(\d{1,2}):(\d{1,2}(?:[.,]\d+)?)\s*([AP]M)?", re.I
)
_YEARS = range(1980, 2100)  # a clock that was never set says 1970, and a simulator anything
_UNSET = datetime(2000, 1, 1)
_CENTURY = 80  # two-digit years from here on are the last century's


def parse_date(text: str, day_first: bool | None = None) -> datetime | None:
    """Return the time in a stamp, or None if it has none that can be trusted.

    `day_first` is the order that the format prescribes. Without one, a date that reads both ways is not guessed.
    """
    match = _STAMP.search(text)
    if match is None:
        return None
    first, second, third, hour, minute = map(int, match.groups()[:5])
    hour = hour % 12 + 12 * (match[7].upper() == "PM") if match[7] else hour
    year = third + (0 if len(match[3]) > 2 else 1900 if third >= _CENTURY else 2000)
    orders = [(first, second, third)] if len(match[1]) > 2 else [(year, second, first), (year, first, second)]
    found = []
    for year, month, day in orders[:: -1 if day_first is False else 1]:
        with suppress(ValueError, OverflowError):
            found.append(
                datetime(year, month, day, hour, minute) + timedelta(seconds=float(match[6].replace(",", ".")))
            )
    is_clear = found and (day_first is not None or found[0] == found[-1])
    return found[0] if is_clear and found[0].year in _YEARS and found[0] != _UNSET else None


def from_unix(seconds: float) -> datetime | None:
    """Return the time that a count of seconds stands for, if it is plausible as Unix time."""
    is_plausible = 1970 + seconds / SECONDS_PER_DAY // 365.25 in _YEARS
    return datetime.fromtimestamp(seconds, UTC) if is_plausible else None
