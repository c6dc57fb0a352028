"""The events of some recordings, each with its place among them. Tables, counts and charts are all made from this."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Generic, Self, TypeAlias, TypeVar

import spacevec_core as sv
from spacevec_app.batch.outcomes import Outcome
from spacevec_core.site_study import SiteEvent
from spacevec_core.site_study.events import UNCORRECTED

AnyEvent: TypeAlias = sv.Event | sv.MinorEvent
_Event = TypeVar("_Event", bound=AnyEvent, covariant=True)


@dataclass(frozen=True)
class Row(Generic[_Event]):
    outcome: Outcome
    """The outcome of the recording that holds the event."""
    file: int
    """The recording's number among the outcomes, from 1."""
    number: int
    """The event's number in its recording, from 1. Minor events are numbered separately."""
    event: _Event
    correction: sv.Correction = UNCORRECTED


@dataclass(frozen=True)
class Listing:
    events: Sequence[Row[sv.Event]]
    minor_events: Sequence[Row[sv.MinorEvent]]

    @classmethod
    def of(cls, outcomes: Sequence[Outcome]) -> Self:
        events: list[Row[sv.Event]] = []
        minor_events: list[Row[sv.MinorEvent]] = []
        for file, outcome in enumerate(outcomes, 1):
            events += [Row(outcome, file, number, each) for number, each in enumerate(outcome.events, 1)]
            minor_events += [Row(outcome, file, number, each) for number, each in enumerate(outcome.minor_events, 1)]
        return cls(events, minor_events)

    def with_corrections(self, studied: Iterable[SiteEvent]) -> "Listing":
        """Return the listing of one recording with the corrections that its events have in a study."""
        found = {(bool(each.finding.minor_kind), each.finding.number): each.correction for each in studied}
        return Listing(
            [replace(row, correction=found.get((False, row.number), UNCORRECTED)) for row in self.events],
            [replace(row, correction=found.get((True, row.number), UNCORRECTED)) for row in self.minor_events],
        )

    @property
    def counted(self) -> "Listing":
        """The rows that the user has not excluded."""
        return self.where(lambda row: not row.correction.excluded)

    def where(self, passes: Callable[[Row[AnyEvent]], bool]) -> "Listing":
        """Return the rows that pass a filter. They keep their numbers."""
        return Listing([row for row in self.events if passes(row)], [row for row in self.minor_events if passes(row)])
