"""Some or all of a study's events, in some order, with every count that follows from them."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np
import pandas as pd

from spacevec_core import checks
from spacevec_core.arrays import FloatArray
from spacevec_core.display import as_html, brief
from spacevec_core.figures.plots import Plot, as_plot, chosen
from spacevec_core.notices import Notice
from spacevec_core.site_study import answer as say
from spacevec_core.site_study import table
from spacevec_core.site_study.counts import (
    Incident,
    MonitorCounts,
    aggregated,
    incidents_of,
    with_interruptions_joined,
)
from spacevec_core.site_study.events import UNCORRECTED, EventFilter, SiteEvent
from spacevec_core.site_study.summary import summary
from spacevec_core.site_study.tolerance import TOLERANCES
from spacevec_core.tables import as_frame
from spacevec_core.wording import counted

if TYPE_CHECKING:
    from spacevec_core.site_study.study import SiteStudy

Rows: TypeAlias = Literal["events", "monitors", "incidents"]
Chart: TypeAlias = Literal["tolerance", "timeline"]

_CONFIDENCES = {None: None, "low": 0, "medium": 1, "high": 2}
_CURVE_VERDICTS = {None: None, False: 0, True: 1}

SORT_KEYS: dict[str, Callable[[SiteEvent], Any]] = {
    "time": lambda event: event.clock_s,
    "monitor": lambda event: event.monitor.casefold(),
    "file": lambda event: event.recording.file.casefold(),
    "kind": lambda event: event.kind,
    "type": lambda event: event.impact.type,
    "residual": lambda event: None if math.isnan(event.impact.residual_pu) else event.impact.residual_pu,
    "duration": lambda event: event.impact.duration_s,
    "confidence": lambda event: _CONFIDENCES[event.finding.confidence],
    "cause": lambda event: event.cause,
    "side": lambda event: event.side,
    "distance": lambda event: event.finding.distance_km,
    "tolerance": lambda event: TOLERANCES.index(event.tolerance),
    "itic": lambda event: _CURVE_VERDICTS[event.impact.within_itic],
    "f47": lambda event: _CURVE_VERDICTS[event.impact.within_semi_f47],
}
"""What events can be sorted by. An event whose key is None comes last, in either direction."""


class Points(NamedTuple):
    """What a figure shows of some events. NaN is a value that is unknown."""

    clock_s: FloatArray
    duration_s: FloatArray
    residual_pu: FloatArray
    tolerance: FloatArray
    """Positions in `TOLERANCES`."""


@dataclass(frozen=True, eq=False)
class Selection:
    """What `SiteStudy.select` gives: the events that pass a filter, and what they count for.

    The period stays that of the whole study. Excluded events, minor events and those outside the period are listed
    in `events`, and are in no count.
    """

    study: "SiteStudy"
    filter: EventFilter
    sort_by: str
    descending: bool

    @cached_property
    def _by_time(self) -> list[SiteEvent]:
        return self.filter.passing(self.study.events)

    @cached_property
    def events(self) -> list[SiteEvent]:
        """The rows of a table, in the order asked for."""
        keys = list(map(SORT_KEYS[self.sort_by], self._by_time))
        known = [place for place, key in enumerate(keys) if key is not None]
        unknown = [place for place, key in enumerate(keys) if key is None]
        known.sort(key=keys.__getitem__, reverse=self.descending)
        return [self._by_time[place] for place in known + unknown]

    @cached_property
    def counted(self) -> list[SiteEvent]:
        """The events that the counts are made from, before aggregation, in order of time."""
        return [event for event in self._by_time if event.status == "counted"]

    @cached_property
    def points(self) -> Points:
        """The `counted` events as arrays."""
        values: list[float | None] = []
        for each in self.counted:
            values += each.clock_s, each.impact.duration_s, each.impact.residual_pu, TOLERANCES.index(each.tolerance)
        return Points(*np.array(values, dtype=float).reshape(-1, len(Points._fields)).T)

    @cached_property
    def monitors(self) -> list[MonitorCounts]:
        """By name. A monitor with no event is listed too, unless the filter names others."""
        own: dict[str, list[SiteEvent]] = defaultdict(list)
        for event in self.counted:
            own[event.monitor].append(event)
        names = [name for name in self.study.monitor_names if name in (self.filter.monitors or [name])]
        window_s = self.study.settings.aggregate_s
        return [
            MonitorCounts(name, self.study.days_of(name), aggregated(with_interruptions_joined(own[name]), window_s))
            for name in names
        ]

    @cached_property
    def incidents(self) -> list[Incident]:
        """In order of time. Those with no date come last."""
        return incidents_of(self.monitors, self.study.settings.aggregate_s)

    @cached_property
    def incident_numbers(self) -> dict[str, int]:
        """The number of each counted event's incident, from 1, by the event's id."""
        return {event.id: number for number, incident in enumerate(self.incidents, 1) for event in incident.events}

    def incident_of(self, event_id: str) -> Incident | None:
        """Return the incident that holds an event, or None if that event is not counted."""
        number = self.incident_numbers.get(event_id)
        return self.incidents[number - 1] if number else None

    @cached_property
    def answer(self) -> str:
        """One sentence. With a filter, it says so."""
        sentence = say.answer(self.monitors, self.study.period, self.study.settings)
        return f"Among the filtered events: {sentence[0].lower()}{sentence[1:]}" if str(self.filter) else sentence

    @cached_property
    def warnings(self) -> list[Notice]:
        """What could change the answer."""
        return [*self.study.warnings, *_warnings(self.counted, self.study.settings.behind is not None)]

    @cached_property
    def notes(self) -> list[Notice]:
        """What was left out or corrected on purpose."""
        return list(_notes(self._by_time))

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `spacevec study --json` prints, as strict JSON values."""
        return summary(self)

    def to_frame(self, rows: Rows = "events") -> pd.DataFrame:
        """Return a row for each of the "events", of the "monitors" with their rates, or of the "incidents"."""
        if checks.one_of("The rows", rows, get_args(Rows)) == "monitors":
            return as_frame(table.MONITOR_COLUMNS, map(table.monitor_row, self.monitors))
        if rows == "incidents":
            return as_frame(
                table.INCIDENT_COLUMNS, (table.incident_row(*each) for each in enumerate(self.incidents, 1))
            )
        return as_frame(table.EVENT_COLUMNS, table.event_rows(self))

    def plot(self, kind: Chart = "tolerance") -> Plot:
        """Return a Plotly figure of the counted events against the "tolerance" curve, or on a "timeline"."""
        from spacevec_core.site_study import figures

        builders = {"tolerance": lambda: figures.magnitude_duration(self), "timeline": lambda: figures.timeline(self)}
        return as_plot(chosen(kind, builders), figures.title(self, is_timeline=kind == "timeline"))

    def _repr_html_(self) -> str:
        title = f"Study of {counted(len(self.study.recordings), 'recording')}"
        return as_html(title, [self.answer, *self.notes], self.warnings, self.to_frame("monitors"))

    def __repr__(self) -> str:
        return brief(self, "answer", events=len(self.events), warnings=len(self.warnings))


def _warnings(counted: Sequence[SiteEvent], is_behind: bool) -> Iterator[Notice]:
    if undated := sum(event.clock_s is None for event in counted):
        yield say.events_have_no_date(undated)
    if is_behind and (unknown := sum(math.isnan(event.impact.residual_pu) for event in counted)):
        yield say.nothing_known_behind(unknown)
    if unreal := sum(event.cause == "vt-failure" and event.is_sag for event in counted):
        yield say.sags_from_failed_transformer(unreal)
    doubtful = [each for each in counted if each.finding.side_confidence == "low" and not each.correction.side]
    if sags := sum(event.is_sag for event in doubtful):
        yield say.sides_in_doubt(sags)


def _notes(events: Sequence[SiteEvent]) -> Iterator[Notice]:
    if outside := sum(event.status == "outside the period" and not event.finding.minor_kind for event in events):
        yield say.events_outside_period(outside)
    corrections = [each.correction for each in events if each.correction is not UNCORRECTED and each.is_corrected]
    if corrections:
        excluded = sum(each.excluded for each in corrections)
        yield say.events_corrected(len(corrections) - excluded, excluded)
