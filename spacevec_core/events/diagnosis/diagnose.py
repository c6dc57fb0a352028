"""The diagnosis of a whole record: each event's, and the minor events between them, in order of time."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from spacevec_core.events.diagnosis import cause, side
from spacevec_core.events.diagnosis.course import follow
from spacevec_core.events.diagnosis.location import locate
from spacevec_core.events.diagnosis.results import Diagnosis, MinorEvent
from spacevec_core.events.segmentation.adjacent_supply import SEARCH, nearest_supply
from spacevec_core.events.segmentation.stages import Segmentation
from spacevec_core.installation import Line
from spacevec_core.measurement.changes.candidates import LEAST_STEP, find_changes
from spacevec_core.measurement.changes.onset import find_onset
from spacevec_core.measurement.changes.superimposed import SETTLING, fit_phasors, superimposed
from spacevec_core.measurement.measure import Measurement

MOST_MINOR_EVENTS = 500
"""A supply with more is flickering, and a list would say nothing."""
_EDGE = 3
"""Cycles beside an event in which a change is its own edge."""
_AFTER_OUTAGE = 10
"""Cycles after a reclosing in which the load picks up again."""
_OPENING_STEP = 0.15
"""Per unit. A record that opens this near to its later level, and steps to it, opened with a load on."""
_RINGING = 1.5
"""Cycles that a transient is given to die down before the phasors are fitted."""
_DEEP = 0.3
"""Per unit. The stages of a deeper event are the fault's and the breaker's, and not those of a fading change."""
_LATE_CROSSING = 15
"""Cycles. A step that crosses a limit within these is the start of that event, and not a minor one."""
_CONTINUES = "It goes on from the change before it. "


@dataclass
class Diagnoses:
    events: list[Diagnosis] = field(default_factory=list)
    minor_events: list[MinorEvent] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def diagnose(
    measurement: Measurement, events: list[tuple[Segmentation, bool]], sigma: float, line: Line | None, is_stated: bool
) -> Diagnoses:
    """`events` pairs each with whether its very existence is in doubt; `is_stated` is for the currents' polarity."""
    period, changes = measurement.period, find_changes(measurement, sigma)
    if not events and not len(changes):
        return Diagnoses()
    timeline = _Timeline(measurement, sigma, line, side.check_currents(measurement, is_stated))
    starts = [segmentation.disturbance.start for segmentation, _ in events]
    stops = np.searchsorted(changes, np.array([*starts, np.inf]) - _EDGE * period).tolist()
    for first, stop, event in zip([0, *stops], stops, [*events, None], strict=False):
        for near in changes[first:stop].tolist():
            timeline.add_minor(near)
        if event:
            timeline.add_event(*event)
    found = timeline.found
    if measurement.recording.currents is not None and timeline.check.warning and (events or found.minor_events):
        found.warnings.append(timeline.check.warning)
    if len(found.minor_events) == MOST_MINOR_EVENTS:
        found.warnings.append(f"Only the first {MOST_MINOR_EVENTS} minor events are listed.")
    return found


@dataclass
class _Timeline:
    measurement: Measurement
    sigma: float
    line: Line | None
    check: side.CurrentCheck
    found: Diagnoses = field(default_factory=Diagnoses)
    floor: float = 0.0
    """The sample after which the supply is that before the next change."""
    explained: float = 0.0
    """The sample up to which the latest diagnosis accounts for what the voltage does."""
    lasts: float = -np.inf
    """The sample up to which its effect is seen, which for a step is far later."""
    ended: float = 0.0
    """The sample at which the latest event ended."""
    latest: Diagnosis = field(default_factory=Diagnosis)

    def add_minor(self, near: float) -> None:
        if near < self.explained or len(self.found.minor_events) == MOST_MINOR_EVENTS:
            return
        seen = self._observe(near, None)
        if seen is None:
            return
        course, self.latest = seen.course, self._diagnosis(seen)
        is_transient = cause.is_transient(seen.onset, course)
        if is_transient or course.depth > LEAST_STEP:
            self.found.minor_events.append(
                MinorEvent(
                    kind="transient" if is_transient else "step",
                    start_s=seen.onset.sample / self.measurement.recording.fs,
                    change_pu=course.first_change,
                    peak_pu=seen.onset.peak,
                    **self.latest.findings(),
                )
            )
        self._advance(seen, seen.onset.sample)

    def add_event(self, segmentation: Segmentation, is_doubtful: bool) -> None:
        disturbance, period = segmentation.disturbance, self.measurement.period
        seen = None if segmentation.within_sag else self._observe(disturbance.start, segmentation)
        if seen is not None:
            self.latest = self._diagnosis(seen)
        elif segmentation.within_sag or (disturbance.start < self.lasts and self.latest.cause != "unknown"):
            self.latest = self._carried_on(disturbance.start)
        else:
            self.latest = self._without_onset(segmentation, is_doubtful)
        self.found.events.append(self.latest)
        if seen is not None:
            self._advance(seen, disturbance.end)
        # A stage of unbalance may lead straight into a sag, whose own start is then still to be found.
        if disturbance.by_rms:
            self.floor = max(self.floor, disturbance.end)
        ends = [
            disturbance.end + _EDGE * period,
            *(each.closing + _AFTER_OUTAGE * period for each in disturbance.outages),
        ]
        self.explained, self.ended = max(self.explained, *ends), disturbance.end
        self.lasts = max(self.lasts, self.explained)

    def _carried_on(self, start: float) -> Diagnosis:
        minors, soonest = self.found.minor_events, start - _LATE_CROSSING * self.measurement.period
        if minors and minors[-1].start_s * self.measurement.recording.fs > max(soonest, self.ended):
            minors.pop()
            return self.latest
        return replace(self.latest, cause_reason=_CONTINUES + self.latest.cause_reason.removeprefix(_CONTINUES))

    def _advance(self, seen: cause.Observation, end: float) -> None:
        course, period = seen.course, self.measurement.period
        self.lasts = self.measurement.windows.centre[course.first + len(course.size) - 1] + _EDGE * period
        is_step = self.latest.cause in ("load-switching", "capacitor-switching") or (
            self.latest.cause == "unknown" and course.returned is None
        )
        self.explained = max(end + _EDGE * period, 0 if is_step else self.lasts)
        self.floor = max(self.floor, seen.onset.sample + period)

    def _observe(
        self, near: float, segmentation: Segmentation | None, floor: float | None = None
    ) -> cause.Observation | None:
        measurement, floor = self.measurement, self.floor if floor is None else floor
        if segmentation and segmentation.stages[0].condition == "closed on to a fault":
            return None
        period = self._period_before(near, floor, segmentation)
        onset = find_onset(measurement, near, floor, period)
        course = None if onset is None else follow(measurement, floor, onset.sample)
        if onset is None or course is None:
            return None
        end, delay = onset.sample + (len(course.size) + 1) * period / 2, 0.0
        if cause.is_transient(onset, course):
            delay = _RINGING * period
        elif segmentation and (course.is_cleared or course.depth > _DEEP):
            first = segmentation.stages[0]
            end = (first.start_s + first.duration_s) * measurement.recording.fs
        elif course.is_cleared:
            end = onset.sample + course.length_s * measurement.recording.fs
        fit = partial(superimposed, measurement, floor, onset.sample, end, period, delay)
        return cause.Observation(measurement, self.sigma, period, onset, course, fit, segmentation)

    def _period_before(self, near: float, floor: float, segmentation: Segmentation | None) -> float:
        """At any other frequency the load current would leak into the change."""
        supply = segmentation and segmentation.disturbance.before
        if not supply:
            period = self.measurement.period
            first, stop = self.measurement.windows.centre.searchsorted([floor + period / 2 - 1, near - period])
            supply = nearest_supply(self.measurement, range(first, stop)[::-1][:SEARCH], self.sigma)
        return supply.period if supply else self.measurement.period

    def _diagnosis(self, seen: cause.Observation) -> Diagnosis:
        what, evidence = cause.find_cause(seen)
        trips = bool(seen.segmentation and seen.segmentation.disturbance.outages)
        where, why = (
            side.side_of_outage(self.check)
            if what == "interruption"
            else side.find_side(None if self.check.unusable else seen.phasors, self.check, what == "fault", trips)
        )
        fields: dict[str, Any] = {}
        if what == "fault" and where == "downstream" and self.check.flows_backwards:
            fields = {
                "location_reason": "Power flows backwards, so the currents may be reversed; state their polarity."
            }
        elif what == "fault" and where == "downstream" and seen.phasors:
            location, reason, loop, reactance = locate(self.measurement, seen.phasors, self.line)
            fields = {"location": location, "location_reason": reason, "fault_loop": loop, "reactance_ohm": reactance}
        elif what == "fault" and where is None:
            fields = {"location_reason": why}
        return Diagnosis(cause=what, cause_reason=evidence, side=where, side_reason=why, **fields)

    def _without_onset(self, segmentation: Segmentation, is_doubtful: bool) -> Diagnosis:
        measurement, disturbance, first = self.measurement, segmentation.disturbance, segmentation.stages[0]
        what, evidence = cause.cause_without_onset(segmentation, is_doubtful)
        if what == "unknown" and disturbance.after and np.abs(np.array(first.phase_rms_pu) - 1).max() < _OPENING_STEP:
            ending = self._observe(disturbance.end, None, disturbance.start)
            if ending and (found := self._diagnosis(ending)).cause in ("load-switching", "capacitor-switching"):
                return replace(found, cause_reason=f"It is only the level before a step. {found.cause_reason}")
        fs, margin = measurement.recording.fs, SETTLING * measurement.period
        start, end = first.start_s * fs + margin, (first.start_s + first.duration_s) * fs - margin
        during = fit_phasors(measurement, start, end, measurement.period)
        where, why = side.side_without_onset(during, measurement.reverse, self.check)
        if first.condition == "closed on to a fault" and where == "upstream":
            where, why = (
                None,
                "A dead line draws the fault's current, yet it flows backwards: its transformers are reversed.",
            )
        if what == "interruption" and disturbance.before:
            where, why = side.side_of_outage(self.check)
        diagnosis = Diagnosis(cause=what, cause_reason=evidence, side=where, side_reason=why)
        if what == "fault" and where != "upstream":
            reason = self.check.unusable or "A distance needs a steady cycle just before the fault, which is not there."
            return replace(diagnosis, location_reason=reason)
        return diagnosis
