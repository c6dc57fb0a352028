"""Pieces of sentences that the library and the dashboard share."""

import math
from collections.abc import Sequence

_TIME_UNITS = ((365.25 * 86_400, "years"), (86_400, "days"), (3600, "hours"), (60, "minutes"))
_FEWEST_UNITS = 1.95
"""A time is given in the largest unit of which it has at least this many. They round to two, so the unit is plural."""
_LONGEST_IN_MS = 0.9995
"""A duration of this many seconds or more is given in seconds, because it would round to 1000 ms."""
_QUOTED_LENGTH = 60
"""The most characters of a file that a message quotes."""


def quoted(text: str) -> str:
    """Return a piece of a file, short and printable enough for a message."""
    printable = "".join(c if c.isprintable() else " " for c in text[:_QUOTED_LENGTH])
    return f"“{printable}…”" if len(text) > _QUOTED_LENGTH else f"“{printable}”"


def series(words: Sequence[str]) -> str:
    """Return "a", "a and b" or "a, b and c"."""
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} and {words[-1]}"


def counted(count: int, noun: str) -> str:
    """Return "1 row" or "1,200 rows"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def named_phases(sag_type: str) -> str:
    """Return the phases that a sag type names, such as "phases b and c"."""
    if sag_type == "T":
        return "all three phases"
    phases = sag_type[1:]
    return f"phase {phases}" if len(phases) == 1 else f"phases {series(phases)}"


def rough(value: float) -> str:
    """Return a number to two digits, such as 0.0027, 3.5 or 52,000."""
    rounded = float(f"{value:.2g}")
    return f"{rounded:,.0f}" if rounded >= 10 else f"{rounded:g}"


def supported(value: float, reach: float, most: int) -> str:
    """Return a value rounded to the first digit of its uncertainty, ±`reach`. It has at most `most` decimals."""
    decimals = most
    if reach > 0:
        first_digit = -math.floor(math.log10(reach))
        decimals = min(max(first_digit, 0), most)
    return f"{value:.{decimals}f}"


def duration(seconds: float) -> str:
    """Return an event's length, such as "120 ms" or "1.5 s". Its edges are known only to about a millisecond."""
    return f"{1e3 * seconds:.0f} ms" if seconds < _LONGEST_IN_MS else f"{seconds:.4g} s"


def period(seconds: float) -> str:
    """Return a length of time to two digits in the unit that suits it, such as "45 s" or "3.5 days"."""
    for size, unit in _TIME_UNITS:
        if seconds >= _FEWEST_UNITS * size:
            return f"{rough(seconds / size)} {unit}"
    return f"{rough(seconds)} s"
