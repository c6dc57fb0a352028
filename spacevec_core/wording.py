"""Pieces of sentences that the library and the dashboard share."""

import math
from collections.abc import Sequence

_TIME_UNITS = ((365.25 * 86_400, "years"), (86_400, "days"), (3600, "hours"), (60, "minutes"))
_LONGEST_IN_MS = 0.9995  # seconds; more would round to 1000 ms
_QUOTED_LENGTH = 60


def quoted(text: str) -> str:
    """Return a piece of a file, short and printable enough for a message."""
    printable = "".join(c if c.isprintable() else " " for c in text[:_QUOTED_LENGTH])
    return f"“{printable}…”" if len(text) > _QUOTED_LENGTH else f"“{printable}”"


def series(words: Sequence[str]) -> str:
    """Return "a", "a and b" or "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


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
    """Return a value to the first digit of its uncertainty ±`reach`, and to no more than `most` decimals."""
    decimals = min(max(-math.floor(math.log10(reach)), 0), most) if reach > 0 else most
    return f"{value:.{decimals}f}"


def duration(seconds: float) -> str:
    """Return an event's length. An edge is placed to about a millisecond."""
    return f"{1e3 * seconds:.0f} ms" if seconds < _LONGEST_IN_MS else f"{seconds:.4g} s"


def period(seconds: float) -> str:
    """Return a length of time in the unit that suits it."""
    size, unit = next((pair for pair in _TIME_UNITS if seconds >= 1.95 * pair[0]), (1, "s"))
    return f"{rough(seconds / size)} {unit}"
