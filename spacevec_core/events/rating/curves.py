"""The ITIC and SEMI F47 tolerance curves.

The figures come from secondary sources, so lying within a curve here is no certified conformance.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from spacevec_core import checks
from spacevec_core.arrays import FloatArray
from spacevec_core.measurement.rms_thresholds import SAG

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
    longest_s : float, optional
        Beyond this duration the curve says nothing. [s]
    """

    name: str
    lower: Steps
    upper: Steps = ()
    longest_s: float = math.inf

    def rate(self, rms_pu: FloatArray, duration_s: float, is_cut: bool = False) -> bool | None:
        """Judge an event on the time that it spends beyond each of the curve's levels.

        Parameters
        ----------
        rms_pu : array_like of shape (channels, windows)
            RMS values, evenly spaced over the event. [pu]
        duration_s : float
            Of the event. [s]
        is_cut : bool, default False
            Whether it runs past an end of the record.

        Returns
        -------
        bool or None
            Whether it lies within the curve. None if the curve does not cover it, or the record does not decide it.
        """
        rms_pu = np.asarray(rms_pu)
        lowest, highest = rms_pu.min(axis=0), rms_pu.max(axis=0)
        for steps, values, is_beyond in ((self.lower, lowest, np.less), (self.upper, highest, np.greater)):
            for (allowed, _), (_, level) in pairwise(((0.0, 0.0), *steps)):
                share = np.count_nonzero(is_beyond(values, level)) / values.size if duration_s > allowed else 0
                if duration_s * share > allowed:
                    return False
        covered = duration_s <= self.longest_s and (bool(self.upper) or lowest.min() < SAG)
        return True if covered and not is_cut else None

    def contains(self, duration_s: float, lowest_pu: float, highest_pu: float = 1.0) -> bool:
        """Return whether a rectangular event crosses none of the steps. `rate` also knows what is not covered."""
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
SEMI_F47 = ToleranceCurve("SEMI F47", ((0.2, 0.5), (0.5, 0.7), (math.inf, 0.8)), longest_s=10.0)
