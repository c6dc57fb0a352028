"""The diagnosis of a whole record: its events and the minor events between them, taken in order of time."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from spacevec_core.events.diagnosis import cause_notices
from spacevec_core.events.diagnosis.current_features import current_change_before, pole_opens_at
from spacevec_core.events.diagnosis.explain import explain, explain_without_onset
from spacevec_core.events.diagnosis.fault_location.far_end import FarEnd
from spacevec_core.events.diagnosis.observation import Observation, observe
from spacevec_core.events.diagnosis.results import Diagnosis, MinorEvent
from spacevec_core.events.segmentation.stages import Segmentation
from spacevec_core.measurement.changes.candidates import LEAST_STEP, find_candidates
from spacevec_core.measurement.currents.check import CurrentCheck, check_currents
from spacevec_core.measurement.currents.lost_phase import find_losses
from spacevec_core.measurement.measure import Measurement
from spacevec_core.notices import Notice

MOST_MINOR_EVENTS = 500
"""No more are listed. A supply with more is flickering, and a longer list would say nothing."""
_EDGE_CYCLES = 3
"""A change this near to an event is one of that event's own edges."""
_PICK_UP_CYCLES = 10
"""For this long after a reclosing, a change is the load picking up again."""
_LATE_CROSSING_CYCLES = 15
"""A step that crosses a limit within this time is the start of that event, and not a minor event."""
_OPENING_STEP = 0.15
"""Per unit. A record may open this far from 1 pu only because a load was on, and is then switched off."""
_SWITCHINGS = ("load-switching", "capacitor-switching")
"""The causes of a step that stays."""


class EventToDiagnose(NamedTuple):
    segmentation: Segmentation
    is_doubtful: bool
    """Whether there may be no such event at all."""


class Diagnoses(NamedTuple):
    events: Sequence[Diagnosis] = ()
    minor_events: Sequence[MinorEvent] = ()
    current_warning: Notice | None = None
    """What is wrong with the currents. It matters only if there is an event or a minor event."""


class _Candidate(NamedTuple):
    near: float
    """A sample near a change."""
    by_currents: bool
    """Whether the change is the loss of one phase's current, which may hardly move the voltages."""


class _Fault(NamedTuple):
    seen: Observation
    diagnosis: Diagnosis


def diagnose(measurement: Measurement, events: Sequence[EventToDiagnose], far_end: FarEnd | None) -> Diagnoses:
    """Diagnose each event, and find and diagnose the minor events."""
    in_voltages = [_Candidate(near, by_currents=False) for near in find_candidates(measurement).tolist()]
    in_currents = [_Candidate(near, by_currents=True) for near in find_losses(measurement).tolist()]
    candidates = deque(sorted(in_voltages + in_currents))
    if not events and not candidates:
        return Diagnoses()
    timeline = _Timeline(measurement, check_currents(measurement), far_end)
    for event in events:
        own_edge = event.segmentation.disturbance.start - _EDGE_CYCLES * measurement.period
        while candidates and candidates[0].near < own_edge:
            timeline.add_minor(candidates.popleft())
        timeline.add_event(event, candidates[0].near if candidates else np.inf)
    for candidate in candidates:
        timeline.add_minor(candidate)
    warning = None if measurement.recording.currents is None else timeline.check.warning
    return Diagnoses(timeline.events, timeline.minor_events, warning)


@dataclass
class _Timeline:
    """The diagnoses so far, and how far they account for the record. Times are in samples."""

    measurement: Measurement
    check: CurrentCheck
    far_end: FarEnd | None
    events: list[Diagnosis] = field(default_factory=list)
    minor_events: list[MinorEvent] = field(default_factory=list)
    latest: Diagnosis = field(default_factory=Diagnosis)
    """The diagnosis of the latest event or minor change."""
    floor: float = 0.0
    """The supply before the next change is measured from here on."""
    explained_until: float = 0.0
    """Up to here, the diagnoses so far account for all that the voltage does."""
    effect_until: float = -np.inf
    """Up to here, the latest change is still seen. For a step that stays, this is far beyond `explained_until`."""
    on_until: float = -np.inf
    """Up to here, the latest change is known to be still on. It is in the past for one that has returned."""
    latest_event_end: float = 0.0

    def add_minor(self, candidate: _Candidate) -> None:
        if candidate.near < self.explained_until or len(self.minor_events) == MOST_MINOR_EVENTS:
            return
        seen = observe(self.measurement, candidate.near, self.floor, by_currents=candidate.by_currents)
        if seen is None:
            return
        tripped = self._fault_in_currents_before(seen, must_trip=True)
        seen, diagnosis = tripped or (seen, explain(seen, self.check, self.far_end))
        is_in_currents = tripped is not None or diagnosis.cause == "open-conductor"
        if candidate.by_currents and not is_in_currents:
            return
        self._accept(diagnosis)
        if is_in_currents or seen.is_transient or seen.course.depth > LEAST_STEP:
            minor = MinorEvent(
                kind="transient" if seen.is_transient and not is_in_currents else "step",
                start_s=seen.onset.sample / self.measurement.recording.fs,
                change_pu=seen.course.first_change,
                peak_pu=seen.onset.peak,
                **self.latest.findings(),
            )
            self.minor_events.append(minor)
        self._advance(seen, seen.onset.sample)

    def add_event(self, event: EventToDiagnose, first_change: float) -> None:
        """`first_change` is a sample near the first change that no minor event has taken."""
        segmentation, period = event.segmentation, self.measurement.period
        disturbance = segmentation.disturbance
        if segmentation.within_sag:
            self.latest = self._carried_on(disturbance.start)
        elif seen := self._observe_event(segmentation, first_change):
            own = explain(seen, self.check, self.far_end, segmentation)
            self._accept(self._fault_leading_to(seen, first_change, own.cause == "fault") or own)
            self._advance(seen, disturbance.end)
        elif disturbance.start < self.effect_until and self.latest.cause != "unknown":
            self.latest = self._carried_on(disturbance.start)
        else:
            self.latest = self._without_onset(event)
        self.events.append(self.latest)

        # An unbalance may lead straight into a sag. The sag's onset must then still be found, so the floor stays.
        if disturbance.by_rms:
            self.floor = max(self.floor, disturbance.end)
        pick_ups = [outage.closing + _PICK_UP_CYCLES * period for outage in disturbance.outages]
        self.explained_until = max(self.explained_until, disturbance.end + _EDGE_CYCLES * period, *pick_ups)
        self.effect_until = max(self.effect_until, self.explained_until)
        self.latest_event_end, self.on_until = disturbance.end, -np.inf

    def _observe_event(self, segmentation: Segmentation, first_change: float) -> Observation | None:
        """Look for the onset at the event's start, and then earlier. A change may take cycles to cross a limit."""
        start = segmentation.disturbance.start
        seen = observe(self.measurement, start, self.floor, segmentation)
        if seen is None and self.explained_until <= first_change < start:
            return observe(self.measurement, first_change, self.floor, segmentation)
        return seen

    def _accept(self, diagnosis: Diagnosis) -> None:
        """Make a diagnosis the latest. If a trip or the far end has confirmed its side, the polarity is settled."""
        self.latest = diagnosis
        is_confirmed = (diagnosis.side, diagnosis.side_confidence) == ("downstream", "high")
        if self.check.may_be_reversed and is_confirmed and diagnosis.cause == "fault":
            self.check = replace(self.check, may_be_reversed=False)

    def _fault_leading_to(self, seen: Observation, first_change: float, is_like_fault: bool) -> Diagnosis | None:
        """Return a fault that is still on at an event's onset. One too shallow to be an event may end in a trip.

        An event that `is_like_fault` itself is put down to an earlier one only if it is the opening of a pole.
        """
        onset, period = seen.onset.sample, self.measurement.period
        if self.latest.cause == "fault" and onset < self.on_until:
            return self._carried_on(onset) if not is_like_fault or pole_opens_at(self.measurement, onset) else None
        if found := self._fault_in_currents_before(seen, must_trip=is_like_fault):
            return found.diagnosis
        if is_like_fault or not self.explained_until <= first_change < onset - period:
            return None
        found = self._as_earlier_fault(observe(self.measurement, first_change, self.floor), onset)
        return found.diagnosis if found else None

    def _fault_in_currents_before(self, seen: Observation, must_trip: bool) -> _Fault | None:
        """Return a fault whose current flows up to an onset. With `must_trip`, a pole must open at that onset."""
        onset = seen.onset.sample
        near = current_change_before(self.measurement, onset, self.floor)
        if near is None or (must_trip and not pole_opens_at(self.measurement, onset)):
            return None
        return self._as_earlier_fault(observe(self.measurement, near, self.floor, by_currents=True), onset)

    def _as_earlier_fault(self, earlier: Observation | None, onset: float) -> _Fault | None:
        if earlier is None or earlier.onset.sample > onset - self.measurement.period:
            return None
        diagnosis = explain(earlier, self.check, self.far_end)
        return _Fault(earlier, diagnosis) if diagnosis.cause == "fault" else None

    def _advance(self, seen: Observation, end: float) -> None:
        """Move past the latest change, which ends at the sample `end`."""
        course, period = seen.course, self.measurement.period
        last_window = course.first + len(course.size) - 1
        self.effect_until = self.measurement.windows.centre[last_window] + _EDGE_CYCLES * period
        self.on_until = self.effect_until if course.returned is None else -np.inf
        self.explained_until = end + _EDGE_CYCLES * period
        # What follows a step is a change of its own, but a recovery belongs to the change that it recovers from.
        is_step = self.latest.cause in _SWITCHINGS or (self.latest.cause == "unknown" and course.returned is None)
        if not is_step:
            self.explained_until = max(self.explained_until, self.effect_until)
        self.floor = max(self.floor, seen.onset.sample + period)

    def _carried_on(self, start: float) -> Diagnosis:
        """Return the diagnosis of an event that only goes on from the latest change."""
        soonest = max(start - _LATE_CROSSING_CYCLES * self.measurement.period, self.latest_event_end)
        if self.minor_events and self.minor_events[-1].start_s * self.measurement.recording.fs > soonest:
            self.minor_events.pop()  # That step was the start of this event.
            return self.latest
        if self.latest.cause_reason.code == cause_notices.continues_earlier_change.__name__:
            return self.latest
        reason = cause_notices.continues_earlier_change(self.latest.cause_reason)
        return replace(self.latest, cause_reason=reason, reclosing=None, dead_time_s=None)

    def _without_onset(self, event: EventToDiagnose) -> Diagnosis:
        """Diagnose an event whose start is not seen. If it is shallow, the way that it ends may still explain it."""
        measurement, segmentation = self.measurement, event.segmentation
        disturbance = segmentation.disturbance
        diagnosis = explain_without_onset(measurement, self.check, segmentation, event.is_doubtful)
        is_shallow = all(abs(rms - 1) < _OPENING_STEP for rms in segmentation.stages[0].phase_rms_pu)
        if diagnosis.cause != "unknown" or not disturbance.after or not is_shallow:
            return diagnosis
        if ending := observe(measurement, disturbance.end, disturbance.start):
            step = explain(ending, self.check, far_end=None)
            if step.cause in _SWITCHINGS:
                return replace(step, cause_reason=cause_notices.level_before_step(step.cause_reason))
        return diagnosis
