"""Aggregation: from events to what each monitor counts, and to the site's incidents."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import chain
from typing import TypeAlias

from spacevec_core.display import brief
from spacevec_core.events.rating.indices import DipTable, Sarfi, dip_table, sarfi
from spacevec_core.site_study.events import SiteEvent
from spacevec_core.site_study.rates import Rate
from spacevec_core.site_study.tolerance import TOLERANCES

Group: TypeAlias = tuple[SiteEvent, ...]
"""Events that count once, in order of time."""

_CLOCK_STEP_S = 1e-6
"""Dates are kept to this step, so two times that differ by less are equal."""


def aggregated(groups: Iterable[Group], window_s: float) -> list[Group]:
    """Join the groups that start within the window that the first of them opens. They must come in order of time.

    A window is not extended by later events. Events with no date are compared only within their own recording.
    """
    joined: list[Group] = []
    axis: Hashable = None
    closes_s = -math.inf
    for group in groups:
        first = group[0]
        own_axis, time_s = ("clock", first.clock_s) if first.started_at else (first.recording.id, first.finding.start_s)
        if time_s is not None and own_axis == axis and time_s <= closes_s:
            joined[-1] += group
        else:
            joined.append(group)
            axis, closes_s = own_axis, -math.inf if time_s is None else time_s + window_s + _CLOCK_STEP_S
    return joined


def with_interruptions_joined(events: Iterable[SiteEvent]) -> list[Group]:
    """Return a group for each event, which also holds any interruptions within it."""
    groups: list[Group] = []
    latest: dict[str, int] = {}
    for event in events:
        if event.finding.within_sag and event.recording.id in latest:
            groups[latest[event.recording.id]] += (event,)
        else:
            latest[event.recording.id] = len(groups)
            groups.append((event,))
    return groups


def in_order_of_time(event: SiteEvent) -> tuple[float, str, float]:
    """The key that sorts events by their dates. Those with none come last, recording by recording."""
    if event.clock_s is None:
        return math.inf, event.recording.file + event.recording.id, event.finding.start_s or 0.0
    return event.clock_s, "", 0.0


def worst_of(events: Sequence[SiteEvent]) -> SiteEvent:
    """Return the deepest sag, or if there is none, the event that is furthest from 1 pu."""
    return events[0] if len(events) == 1 else max(events, key=_gravity)


def _gravity(event: SiteEvent) -> tuple[bool, bool, float, float]:
    impact = event.impact
    size = -1.0 if math.isnan(impact.residual_pu) else abs(1 - impact.residual_pu)
    return event.is_sag, not event.finding.within_sag, size, impact.duration_s or 0.0


def _sags_in(group: Group) -> Group:
    if len(group) == 1:
        return group if group[0].is_sag else ()
    return tuple(event for event in group if event.is_sag)


def _gravest_tolerance(group: Group) -> str:
    return group[0].tolerance if len(group) == 1 else min((each.tolerance for each in group), key=TOLERANCES.index)


@dataclass(frozen=True, eq=False)
class Incident:
    """The events of all monitors in one aggregation window."""

    events: Sequence[SiteEvent]

    @property
    def started_at(self) -> datetime | None:
        return self.events[0].started_at

    @property
    def worst(self) -> SiteEvent:
        return worst_of(self.events)

    @property
    def monitors(self) -> list[str]:
        return sorted({event.monitor for event in self.events})

    def clock_offsets_s(self) -> dict[str, float]:
        """Return the time of each recording's first sample, by the recording's id, counted from the incident's start.

        Add it to a recording's own times, and the recordings are overlaid by their clocks.
        """
        start_s = self.events[0].clock_s or 0.0
        return {
            event.recording.id: (event.clock_s or 0.0) - start_s - (event.finding.start_s or 0.0)
            for event in reversed(self.events)
        }

    def __repr__(self) -> str:
        return brief(
            self,
            "started_at",
            monitors=", ".join(self.monitors),
            events=len(self.events),
            residual_pu=self.worst.impact.residual_pu,
        )


@dataclass(frozen=True, eq=False)
class MonitorCounts:
    """What one monitor counts, after aggregation. `days` is None if the period is unknown, and so are the rates."""

    name: str
    days: float | None
    groups: Sequence[Group]
    """Its events. Those of one window are one group, which counts once."""

    @cached_property
    def _sag_groups(self) -> list[Group]:
        return [sags for group in self.groups if (sags := _sags_in(group))]

    @cached_property
    def worst_sags(self) -> list[SiteEvent]:
        """The deepest sag of each window that has one."""
        return list(map(worst_of, self._sag_groups))

    @property
    def sags(self) -> int:
        """The windows that hold a sag or an interruption."""
        return len(self._sag_groups)

    @cached_property
    def _tolerances(self) -> Counter[str]:
        return Counter(map(_gravest_tolerance, self.groups))

    @property
    def trips(self) -> int:
        """The windows in which any event lies beyond the curve."""
        return self._tolerances["beyond"]

    @property
    def undecided(self) -> int:
        """The other windows in which an event may lie beyond the curve, such as one of unknown duration."""
        return self._tolerances["undecided"]

    @property
    def sag_rate(self) -> Rate | None:
        return Rate.of(self.sags, self.days) if self.days else None

    @property
    def trip_rate(self) -> Rate | None:
        return Rate.of(self.trips, self.days) if self.days else None

    @cached_property
    def sides(self) -> dict[str, int]:
        """The sags from "upstream", from "downstream" and from an "unknown" side."""
        found = Counter(sag.side or "unknown" for sag in self.worst_sags)
        return {side: found[side] for side in ("upstream", "downstream", "unknown")}

    @cached_property
    def causes(self) -> dict[str, int]:
        """The sags of each cause that has any, from the commonest down."""
        return {str(cause): count for cause, count in Counter(sag.cause for sag in self.worst_sags).most_common()}

    @cached_property
    def sarfi(self) -> Sarfi:
        return sarfi([sag.impact for sag in group] for group in self._sag_groups)

    @cached_property
    def dip_table(self) -> DipTable:
        """EN 50160's table. A sag that outlasts its record has no known duration, so it is put in no column."""
        return dip_table(
            (sag.impact.residual_pu, None if sag.finding.is_cut else sag.impact.duration_s) for sag in self.worst_sags
        )

    def __repr__(self) -> str:
        return brief(self, "name", "days", "sags", "trips", "undecided")


def incidents_of(monitors: Iterable[MonitorCounts], window_s: float) -> list[Incident]:
    """Join the monitors' groups. A group is never split, so what a monitor counts does not depend on the others."""
    groups = sorted(chain.from_iterable(each.groups for each in monitors), key=lambda each: in_order_of_time(each[0]))
    return [Incident(events) for events in aggregated(groups, window_s)]
