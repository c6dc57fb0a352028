"""The events of a study as it lists them: dated, at their monitor, judged by the curve and corrected by the user."""

import math
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Literal, NamedTuple, TypeAlias, get_args

from spacevec_core import checks
from spacevec_core.display import brief
from spacevec_core.errors import ParameterError
from spacevec_core.events.diagnosis.results import CAUSES, Cause
from spacevec_core.events.rating.impact import Impact
from spacevec_core.measurement.changes.direction import Side
from spacevec_core.site_study.monitors import monitor_of
from spacevec_core.site_study.records import Finding, RecordingResult
from spacevec_core.site_study.settings import StudySettings
from spacevec_core.site_study.tolerance import Tolerance, judge

Status: TypeAlias = Literal["counted", "minor", "excluded", "outside the period"]

SAG_KINDS = ("sag", "interruption")
"""An interruption counts as a sag, as it does in SARFI and in the last row of EN 50160's table."""


@dataclass(frozen=True, kw_only=True)
class Correction:
    """What the user says of one event. Whatever is left out stays as it was found.

    Parameters
    ----------
    cause : str, optional
        One of `CAUSES`.
    side : {"upstream", "downstream", "unknown"}, optional
        Where the cause lies.
    excluded : bool, default False
        Whether the event is left out of every count. It is still listed.
    note : str, optional
        Any remark.

    Raises
    ------
    ParameterError
        If the cause or the side is not one of those.
    """

    cause: Cause | None = None
    side: Literal["upstream", "downstream", "unknown"] | None = None
    excluded: bool = False
    note: str = ""

    def __post_init__(self) -> None:
        if self.cause is not None:
            checks.one_of("The cause", self.cause, CAUSES)
        if self.side is not None:
            checks.one_of("The side", self.side, (*get_args(Side), "unknown"))
        if not isinstance(self.excluded, bool) or not isinstance(self.note, str):
            raise ParameterError("A correction's `excluded` is True or False, and its `note` is a string.")


UNCORRECTED = Correction()


class SiteEvent(NamedTuple):
    """One event or minor event of a study, under the study's settings and the user's corrections.

    `impact` has its kind, type, depth and duration, behind the transformer if the study has one. `finding` has what
    `classify` found, before any correction. Its time is `started_at`, or `clock_s` in seconds since 1970.
    """

    id: str
    recording: RecordingResult
    finding: Finding
    monitor: str
    started_at: datetime | None
    clock_s: float | None
    impact: Impact
    tolerance: Tolerance
    cause: Cause
    side: Side | None
    correction: Correction
    status: Status

    @property
    def kind(self) -> str:
        """The kind of the event or the minor event. It is "none" if nothing crosses a limit behind the transformer."""
        return self.finding.minor_kind or self.impact.kind or "none"

    @property
    def is_sag(self) -> bool:
        return self.impact.kind in SAG_KINDS

    @property
    def is_corrected(self) -> bool:
        """Whether the user has set its cause or side, or excluded it. A note alone is no correction."""
        return bool(self.correction.cause or self.correction.side or self.correction.excluded)

    def __repr__(self) -> str:
        return brief(
            self, "id", "monitor", "started_at", "kind", residual_pu=self.impact.residual_pu, status=self.status
        )


def seconds_of(moment: date) -> float:
    """Return the seconds since 1970 of a time, or of the start of a day. With no time zone, it is read as UTC."""
    if not isinstance(moment, datetime):
        moment = datetime(moment.year, moment.month, moment.day)
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def events_of(
    result: RecordingResult, settings: StudySettings, corrections: Mapping[str, Correction]
) -> Iterator[SiteEvent]:
    """Yield the events of a recording. An interruption within a sag is counted only if that sag is."""
    monitor = monitor_of(result, settings.group_by)
    recorded_at = datetime.fromisoformat(result.recorded_at) if result.recorded_at else None
    first_s = seconds_of(settings.start) if settings.start else -math.inf
    stop_s = seconds_of(settings.end) if settings.end else math.inf
    status: Status
    of_sag: Status = "counted"
    for event_id, finding in zip(result.event_ids(), result.findings, strict=True):
        started_at = clock_s = None
        if recorded_at and finding.start_s is not None:
            started_at = recorded_at + timedelta(seconds=finding.start_s)
            clock_s = seconds_of(started_at)
        correction = corrections.get(event_id, UNCORRECTED)
        if correction.excluded:
            status = "excluded"
        elif finding.within_sag:
            status = of_sag
        elif clock_s is not None and not first_s <= clock_s < stop_s:
            status = "outside the period"
        else:
            status = "minor" if finding.minor_kind else "counted"
        if not finding.within_sag:
            of_sag = status
        impact = _impact(finding, settings)
        yield SiteEvent(
            event_id,
            result,
            finding,
            monitor,
            started_at,
            clock_s,
            impact,
            judge(settings.curve, impact, finding.is_cut, is_from_means=result.holds == "trend"),
            correction.cause or finding.cause,
            None if correction.side == "unknown" else correction.side or finding.side,
            correction,
            status,
        )


def without_repeats(events: Iterable[SiteEvent]) -> Iterator[SiteEvent]:
    """Leave out each event that an earlier file of its monitor lists too, as a meter's overlapping exports do.

    The user's correction of the first then holds. A repeat that has a correction of its own is kept.
    """
    first_in: dict[Hashable, str] = {}
    for event in events:
        if event.clock_s is not None:
            found = event.finding.impact
            key = event.monitor, round(event.clock_s, 3), found.kind, f"{found.residual_pu:.3f}", found.duration_s
            if first_in.setdefault(key, event.recording.id) != event.recording.id and event.correction == UNCORRECTED:
                continue
        yield event


def _impact(finding: Finding, settings: StudySettings) -> Impact:
    if settings.behind is None or finding.minor_kind:
        return finding.impact
    if finding.line_to_line is None:
        return Impact(kind=finding.impact.kind, duration_s=finding.impact.duration_s)
    return finding.line_to_line.behind(settings.behind)


@dataclass(frozen=True, kw_only=True)
class EventFilter:
    """Which of a study's events to show. An event must pass every field that is given.

    Parameters
    ----------
    monitors, kinds, types, causes, sides, tolerances, confidences, statuses : collection of str, optional
        The values to keep, as in `SiteEvent`. An event with no type, side or confidence has "unknown" there.
    text : str, optional
        Words that the file's name, the monitor or the note must hold, in any case.
    corrected : bool, default False
        Whether to keep only the events that the user has corrected or left a note on.
    """

    monitors: Collection[str] = ()
    kinds: Collection[str] = ()
    types: Collection[str] = ()
    causes: Collection[str] = ()
    sides: Collection[str] = ()
    tolerances: Collection[str] = ()
    confidences: Collection[str] = ()
    statuses: Collection[str] = ()
    text: str = ""
    corrected: bool = False

    def __post_init__(self) -> None:
        for name in _FILTERED:
            given = getattr(self, name)
            object.__setattr__(self, name, (given,) if isinstance(given, str) else tuple(given))

    def passing(self, events: Collection[SiteEvent]) -> list[SiteEvent]:
        kept = list(events)
        for name, value_of in _FILTERED.items():
            if wanted := set(getattr(self, name)):
                kept = [event for event in kept if (value_of(event) or "unknown") in wanted]
        if self.corrected:
            kept = [event for event in kept if event.correction is not UNCORRECTED]
        for word in self.text.casefold().split():
            kept = [
                each
                for each in kept
                if word in f"{each.recording.file} {each.monitor} {each.correction.note}".casefold()
            ]
        return kept

    def __str__(self) -> str:
        """Such as "monitor FL; side upstream or unknown". It is empty if every event passes."""
        told = [f"{_singular(name)} {' or '.join(getattr(self, name))}" for name in _FILTERED if getattr(self, name)]
        if self.text.strip():
            told.append(f"text “{self.text.strip()}”")
        if self.corrected:
            told.append("corrected or with a note")
        return "; ".join(told)


def _singular(name: str) -> str:
    return "status" if name == "statuses" else name.removesuffix("s")


_FILTERED: dict[str, Callable[[SiteEvent], str | None]] = {
    "monitors": lambda event: event.monitor,
    "kinds": lambda event: event.kind,
    "types": lambda event: event.impact.type,
    "causes": lambda event: event.cause,
    "sides": lambda event: event.side,
    "tolerances": lambda event: event.tolerance,
    "confidences": lambda event: event.finding.confidence,
    "statuses": lambda event: event.status,
}
