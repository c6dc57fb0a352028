"""A site's indices from its sags: SARFI by IEEE 1564, and the table of dips of EN 50160."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol

SARFI_LEVELS = (90, 80, 70, 50, 10)
"""Residual voltages in percent. SARFI-70 counts the sags that fall below 70%."""
SARFI_NAMES = (*(f"SARFI-{level}" for level in SARFI_LEVELS), "SARFI-ITIC", "SARFI-SEMI")
LONGEST_S = 60
"""SARFI and the table leave out an event that lasts more seconds than this."""

DIP_ROWS = ("80 to 90%", "70 to 80%", "40 to 70%", "5 to 40%", "under 5%")
"""Each row holds its lower end, and not its upper one."""
DIP_COLUMNS = ("10 to 200 ms", "to 500 ms", "to 1 s", "to 5 s", "to 60 s")
"""Each column holds its upper end."""
_ROW_ENDS_PU = (0.05, 0.4, 0.7, 0.8, 0.9)
_COLUMN_ENDS_S = (0.2, 0.5, 1, 5, LONGEST_S)
_SHORTEST_DIP_S = 0.01


class Sag(Protocol):
    """What the indices need of an event."""

    @property
    def residual_pu(self) -> float: ...
    @property
    def duration_s(self) -> float | None: ...
    @property
    def within_itic(self) -> bool | None: ...
    @property
    def within_semi_f47(self) -> bool | None: ...


class Sarfi(NamedTuple):
    counts: dict[str, int]
    """By the names in `SARFI_NAMES`."""
    unknown: int
    """The sags whose depth or duration is unknown. They are counted apart, so that they do not pass for harmless."""


class DipTable(NamedTuple):
    counts: list[list[int]]
    """A list for each of `DIP_ROWS`, with a count for each of `DIP_COLUMNS`."""
    unknown: int
    """The sags whose depth or duration is unknown."""
    outside: int
    """The sags that fit no cell, such as those of over a minute."""


def sarfi(aggregated: Iterable[Sequence[Sag]]) -> Sarfi:
    """Count sags, given as groups that each count once. A group counts for an index if any of its sags does."""
    depths, beyond_itic, beyond_f47, unknown = [], 0, 0, 0
    for group in aggregated:
        deepest, fails_itic, fails_f47, has_unknown = math.inf, False, False, False
        for sag in group:
            if not sag.duration_s or math.isnan(sag.residual_pu):
                has_unknown = True
            elif sag.duration_s <= LONGEST_S:
                deepest = min(deepest, sag.residual_pu)
                fails_itic |= sag.within_itic is False
                fails_f47 |= sag.within_semi_f47 is False
        depths.append(deepest)
        beyond_itic += fails_itic
        beyond_f47 += fails_f47
        unknown += has_unknown and deepest == math.inf
    depths.sort()
    counts = [*(bisect_left(depths, level / 100) for level in SARFI_LEVELS), beyond_itic, beyond_f47]
    return Sarfi(dict(zip(SARFI_NAMES, counts, strict=True)), unknown)


def dip_table(sags: Iterable[tuple[float, float | None]]) -> DipTable:
    """Sort sags into the table. Each is its residual voltage or NaN, and its duration or None."""
    counts = [[0] * len(DIP_COLUMNS) for _ in DIP_ROWS]
    unknown = outside = 0
    for residual_pu, duration_s in sags:
        if not duration_s or math.isnan(residual_pu):
            unknown += 1
        elif residual_pu >= _ROW_ENDS_PU[-1] or not _SHORTEST_DIP_S <= duration_s <= LONGEST_S:
            outside += 1
        else:
            row_from_bottom = bisect_right(_ROW_ENDS_PU, residual_pu)
            counts[-1 - row_from_bottom][bisect_left(_COLUMN_ENDS_S, duration_s)] += 1
    return DipTable(counts, unknown, outside)
