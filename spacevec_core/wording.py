"""Pieces of sentences that the library and the dashboard share."""

from collections.abc import Sequence


def series(words: Sequence[str]) -> str:
    """Return "a", "a and b" or "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, noun: str) -> str:
    """Return "1 row" or "1,200 rows"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def named_phases(sag_type: str) -> str:
    """Return the phases that a sag type names, such as "phases b and c"."""
    if sag_type == "T":
        return "all three phases"
    phases = sag_type[1:]
    return f"phase{'s' * (len(phases) > 1)} {series(phases)}"
