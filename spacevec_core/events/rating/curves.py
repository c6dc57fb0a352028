"""The ITIC and SEMI F47 tolerance curves.

The figures come from secondary sources, so lying within a curve here is no certified conformance.
"""

import math
from dataclasses import dataclass
from typing import TypeAlias

from spacevec_core import checks

Steps: TypeAlias = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class ToleranceCurve:
    """Limits that equipment should ride through.

    Parameters
    ----------
    name : str
        As a chart shows it.
    lower, upper : tuple of (float, float)
        Steps of the longest duration [s] and the voltage that is tolerated for it [pu]. `upper` may be left out.
    """

    name: str
    lower: Steps
    upper: Steps = ()

    def contains(self, duration_s: float, lowest_pu: float, highest_pu: float = 1.0) -> bool:
        """Return whether an event of that duration and those extremes lies within the curve."""
        checks.within("The duration", duration_s, 0)
        low = next(level for until, level in self.lower if duration_s <= until)
        high = next((level for until, level in self.upper if duration_s <= until), math.inf)
        return bool(low <= lowest_pu and highest_pu <= high)

    def outline(self, shortest_s: float, longest_s: float, upper: bool = False) -> tuple[list[float], list[float]]:
        """Return the durations and voltages of the corners of the lower or upper limit, for a chart."""
        durations: list[float] = []
        levels: list[float] = []
        start = shortest_s
        for until, level in self.upper if upper else self.lower:
            if until > start and start < longest_s:
                durations += [start, min(until, longest_s)]
                levels += [level, level]
                start = until
        return durations, levels


# The upper limit leaves out the impulse region below 3 ms, which a one-cycle RMS cannot see.
ITIC = ToleranceCurve(
    "ITIC", ((0.02, 0.0), (0.5, 0.7), (10.0, 0.8), (math.inf, 0.9)), ((0.003, 1.4), (0.5, 1.2), (math.inf, 1.1))
)
SEMI_F47 = ToleranceCurve("SEMI F47", ((0.2, 0.5), (0.5, 0.7), (math.inf, 0.8)))
