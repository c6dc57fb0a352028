"""The ITIC and SEMI F47 tolerance curves.

The figures come from secondary sources, so lying within a curve here is no certified conformance.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np

from spacevec_core import checks
from spacevec_core.arrays import FloatArray
from spacevec_core.events.rating.profile import Profile, share_above, share_below
from spacevec_core.measurement.rms_thresholds import SAG

Steps: TypeAlias = tuple[tuple[float, float], ...]
"""The steps of a limit, in order of time. Each is the duration at which it ends, and its voltage."""
_ShareBeyond: TypeAlias = Callable[[float], float]
"""Gives the share of an event's duration that is spent beyond a voltage."""


@dataclass(frozen=True)
class ToleranceCurve:
    """Limits that equipment should ride through.

    Parameters
    ----------
    name : str
        The name that a chart shows.
    lower, upper : tuple of (float, float)
        Steps of the longest duration [s] and the voltage that is tolerated for it [pu]. `upper` may be left out.
    longest_s : float, optional
        Beyond this duration the curve says nothing. [s]
    shortest_s : float, default 0
        No event that is shorter than this fails the curve. [s]
    """

    name: str
    lower: Steps
    upper: Steps = ()
    longest_s: float = math.inf
    shortest_s: float = 0.0

    def rate(self, rms_pu: FloatArray, duration_s: float, is_cut: bool = False) -> bool | None:
        """Judge an event on the time that it spends beyond each of the curve's levels.

        Parameters
        ----------
        rms_pu : array_like of shape (channels, windows)
            RMS values, evenly spaced over the event. [pu]
        duration_s : float
            The duration of the event. [s]
        is_cut : bool, default False
            Whether the event runs past an end of the record.

        Returns
        -------
        bool or None
            Whether the event lies within the curve. None if the curve does not cover such an event, or if the record
            ends before the answer is known.
        """
        rms_pu = np.asarray(rms_pu)
        lowest, highest = rms_pu.min(axis=0), rms_pu.max(axis=0)
        is_within = self._verdict(
            lambda level: np.count_nonzero(lowest < level) / lowest.size,
            lambda level: np.count_nonzero(highest > level) / highest.size,
            duration_s,
            is_cut,
        )
        # A curve with no upper limit speaks only of sags.
        covers_kind = bool(self.upper) or lowest.min() < SAG
        return None if is_within and not covers_kind else is_within

    def rate_profile(self, profile: Profile, duration_s: float, is_cut: bool = False) -> bool | None:
        """Judge an event by its `profile`, as `rate` does by its RMS values.

        Unlike `rate`, this does not ask whether the curve covers the event's kind.
        """
        return self._verdict(partial(share_below, profile), partial(share_above, profile), duration_s, is_cut)

    def _verdict(self, below: _ShareBeyond, above: _ShareBeyond, duration_s: float, is_cut: bool) -> bool | None:
        if _crosses(self.lower, below, duration_s) or _crosses(self.upper, above, duration_s):
            return None if duration_s < self.shortest_s else False
        return None if is_cut or duration_s > self.longest_s else True

    def contains(self, duration_s: float, lowest_pu: float, highest_pu: float = 1.0) -> bool:
        """Return whether an event of constant depth crosses none of the steps.

        Unlike `rate`, this does not ask whether the curve covers such an event.
        """
        checks.within("The duration", duration_s, 0)
        low = next(level for until, level in self.lower if duration_s <= until)
        high = next((level for until, level in self.upper if duration_s <= until), math.inf)
        return bool(low <= lowest_pu and highest_pu <= high)

    def outline(self, shortest_s: float, longest_s: float, upper: bool = False) -> tuple[list[float], list[float]]:
        """Return the durations and voltages of the corners of the lower or upper limit, for a chart."""
        durations: list[float] = []
        levels: list[float] = []
        start = max(shortest_s, self.shortest_s)
        for until, level in self.upper if upper else self.lower:
            if until > start and start < longest_s:
                durations += [start, min(until, longest_s)]
                levels += [level, level]
                start = until
        return durations, levels


def _crosses(steps: Steps, share_beyond: _ShareBeyond, duration_s: float) -> bool:
    """Return whether an event stays beyond some step's level for longer than the curve allows.

    The voltage may be beyond a step's level only until that step begins, which is when the step before it ends.
    """
    allowed_s = 0.0
    for until_s, level in steps:
        if duration_s > allowed_s and duration_s * share_beyond(level) > allowed_s:
            return True
        allowed_s = until_s
    return False


# The upper limit leaves out the impulse region below 3 ms, which a one-cycle RMS cannot see.
ITIC = ToleranceCurve(
    "ITIC",
    lower=((0.02, 0.0), (0.5, 0.7), (10.0, 0.8), (math.inf, 0.9)),
    upper=((0.003, 1.4), (0.5, 1.2), (math.inf, 1.1)),
)
SEMI_F47 = ToleranceCurve("SEMI F47", lower=((0.2, 0.5), (0.5, 0.7), (math.inf, 0.8)), longest_s=10.0, shortest_s=0.05)
