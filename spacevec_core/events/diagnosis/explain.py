"""The diagnosis of one event: its cause, then its side, then its distance."""

from dataclasses import replace

from spacevec_core.events.diagnosis import location_notices, side_notices
from spacevec_core.events.diagnosis.cause import CauseFinding, weigh_causes, weigh_causes_without_onset
from spacevec_core.events.diagnosis.features import change_features, stage_features
from spacevec_core.events.diagnosis.location import locate
from spacevec_core.events.diagnosis.observation import Observation
from spacevec_core.events.diagnosis.results import Diagnosis
from spacevec_core.events.diagnosis.side import SideFinding, find_side, side_of_outage, side_without_onset
from spacevec_core.events.segmentation.stages import Segmentation
from spacevec_core.measurement.changes.superimposed import SETTLING, fit_phasors
from spacevec_core.measurement.currents.check import CurrentCheck
from spacevec_core.measurement.measure import Measurement


def explain(seen: Observation, check: CurrentCheck, segmentation: Segmentation | None = None) -> Diagnosis:
    """Diagnose a change whose onset is seen. A minor event has no `segmentation`."""
    measurement = seen.measurement
    stages = stage_features(segmentation, measurement.f0) if segmentation else None
    cause = weigh_causes(change_features(seen, stages), stages)
    if cause.cause == "interruption":
        return _combined(cause, side_of_outage(check))
    trips = bool(segmentation and segmentation.disturbance.outages)
    doubt_trip = trips and measurement.installation.polarity is None
    if check.unusable:
        side = SideFinding(None, check.unusable)
    else:
        side = find_side(seen.phasors, check, cause.cause == "fault", doubt_trip)
    diagnosis = _combined(cause, side)
    if cause.cause != "fault" or side.side == "upstream":
        return diagnosis
    if side.side is None or seen.phasors is None:
        return replace(diagnosis, location_reason=side.reason)
    if check.may_be_reversed:
        return replace(diagnosis, location_reason=location_notices.polarity_needed_for_distance())
    distance = locate(measurement, seen.phasors)
    return replace(
        diagnosis,
        location=distance.location,
        location_reason=distance.reason,
        fault_loop=distance.loop,
        reactance_ohm=distance.reactance_ohm,
    )


def explain_without_onset(
    measurement: Measurement, check: CurrentCheck, segmentation: Segmentation, is_doubtful: bool
) -> Diagnosis:
    """Diagnose an event on its first stage alone. `is_doubtful` is whether there may be no event at all."""
    cause = weigh_causes_without_onset(stage_features(segmentation, measurement.f0), is_doubtful)
    if cause.cause == "interruption" and segmentation.disturbance.before:
        return _combined(cause, side_of_outage(check))
    side = _side_of_first_stage(measurement, check, segmentation)
    diagnosis = _combined(cause, side)
    if cause.cause != "fault" or side.side == "upstream":
        return diagnosis
    return replace(diagnosis, location_reason=check.unusable or location_notices.no_cycle_before_fault())


def _side_of_first_stage(measurement: Measurement, check: CurrentCheck, segmentation: Segmentation) -> SideFinding:
    stage, fs, period = segmentation.stages[0], measurement.recording.fs, measurement.period
    start = stage.start_s * fs + SETTLING * period
    end = (stage.start_s + stage.duration_s) * fs - SETTLING * period
    found = side_without_onset(fit_phasors(measurement, start, end, period), measurement.reverse, check)
    if stage.condition == "closed on to a fault" and found.side == "upstream":
        return SideFinding(None, side_notices.dead_line_feeds_backwards())
    return found


def _combined(cause: CauseFinding, side: SideFinding) -> Diagnosis:
    return Diagnosis(
        cause=cause.cause,
        cause_reason=cause.reason,
        cause_weights=cause.weights,
        side=side.side,
        side_reason=side.reason,
    )
