"""The period that a study covers, and rates over it with their Poisson intervals."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple, Self

from scipy.special import gammaincinv

from spacevec_core.site_study.events import seconds_of
from spacevec_core.site_study.settings import StudySettings

DAY_S = 86_400
YEAR_DAYS = 365.25
_TAIL = 0.025
"""The probability on each side of a 95% interval."""
_SHORTEST_GUESS_DAYS = 1.0
"""Events that span less time than this say nothing of how long the monitors ran, so they give no rate."""


def moment_at(clock_s: float) -> datetime:
    """Return the date and time at some seconds since 1970, with no time zone."""
    return datetime(1970, 1, 1) + timedelta(seconds=clock_s)


@dataclass(frozen=True)
class Period:
    """The time that rates are taken over, in seconds since 1970."""

    start_s: float
    end_s: float
    is_guess: bool
    """Whether an event stands in for either end."""

    @property
    def days(self) -> float:
        return (self.end_s - self.start_s) / DAY_S

    @classmethod
    def of(cls, settings: StudySettings, clocks_s: Sequence[float]) -> Self | None:
        """Return the stated period, or else the span of the events' times. None if that span gives no period."""
        if settings.start and settings.end:
            return cls(seconds_of(settings.start), seconds_of(settings.end), is_guess=False)
        if not clocks_s:
            return None
        start_s = seconds_of(settings.start) if settings.start else min(clocks_s)
        end_s = seconds_of(settings.end) if settings.end else max(clocks_s)
        guess = cls(start_s, end_s, is_guess=True)
        return guess if guess.days >= _SHORTEST_GUESS_DAYS else None


class Rate(NamedTuple):
    """A number of events a year, and its exact 95% Poisson interval."""

    per_year: float
    low: float
    high: float

    @classmethod
    def of(cls, count: int, days: float) -> Self:
        # Half of χ²(p, 2n) is the quantile p of a gamma law of shape n.
        low = float(gammaincinv(count, _TAIL)) if count else 0.0
        high = float(gammaincinv(count + 1, 1 - _TAIL))
        years = days / YEAR_DAYS
        return cls(count / years, low / years, high / years)
