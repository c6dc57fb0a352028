"""The diagnosis of one event: its cause, then its side and the earthing, and then its distance."""

from dataclasses import replace

from spacevec_core.events.diagnosis import location_notices, side_notices
from spacevec_core.events.diagnosis.by_earthing import draws_short_circuit_current, earthing_of, leans_of_fault
from spacevec_core.events.diagnosis.cause import CauseFinding, weigh_causes
from spacevec_core.events.diagnosis.earthing import earth_current
from spacevec_core.events.diagnosis.fault_location.far_end import FarEnd
from spacevec_core.events.diagnosis.fault_location.locate import locate, locate_from_both_ends
from spacevec_core.events.diagnosis.fault_location.result import Distance
from spacevec_core.events.diagnosis.features import Features, features_of_change, features_without_onset
from spacevec_core.events.diagnosis.leans import leans_of_change, leans_of_earth_current, leans_without_onset
from spacevec_core.events.diagnosis.observation import Observation, first_stage_phasors
from spacevec_core.events.diagnosis.reclosing import reclosing_in_currents, reclosing_in_stages
from spacevec_core.events.diagnosis.results import Diagnosis
from spacevec_core.events.diagnosis.side import (
    SideFinding,
    side_by_cause,
    side_from,
    trips_on_fault,
)
from spacevec_core.events.segmentation.stages import Segmentation
from spacevec_core.installation import Earthing
from spacevec_core.measurement.currents.check import CurrentCheck
from spacevec_core.measurement.measure import Measurement
from spacevec_core.notices import Notice


def explain(
    seen: Observation, check: CurrentCheck, far_end: FarEnd | None, segmentation: Segmentation | None = None
) -> Diagnosis:
    """Diagnose a change whose onset is seen. A minor event has no `segmentation`."""
    features = features_of_change(seen, segmentation)
    diagnosis = _cause_side_and_distance(seen, features, check, far_end)
    if diagnosis.cause != "fault" or segmentation is None or features.stages is None:
        return diagnosis
    reclosing = reclosing_in_stages(segmentation, features.stages.has_ended)
    if not features.stages.breaker_operates and trips_on_fault(features):
        reclosing = reclosing_in_currents(seen.measurement, segmentation)
    if reclosing is None:
        return diagnosis
    return replace(diagnosis, reclosing=reclosing.outcome, dead_time_s=reclosing.dead_time_s)


def _cause_side_and_distance(
    seen: Observation, features: Features, check: CurrentCheck, far_end: FarEnd | None
) -> Diagnosis:
    measurement, cause = seen.measurement, weigh_causes(features)
    if side := side_by_cause(cause.cause, features, check):
        return _combined(cause, side)
    if check.unusable:
        diagnosis = _combined(cause, SideFinding(None, check.unusable))
        if cause.cause != "fault":
            return diagnosis
        return replace(diagnosis, earthing=earthing_of(measurement, features), location_reason=check.unusable)
    if features.currents is None:
        # A circuit with no load may be switched off, and then shows only what its channels pick up from others.
        check = replace(check, least_change=check.least_load)

    place = (measurement, seen.onset.sample, seen.period, seen.floor)
    distance = locate_from_both_ends(*place, far_end) if far_end and cause.cause in ("fault", "unknown") else None
    if cause.cause == "unknown" and distance and distance.location:
        cause = cause._replace(cause="fault", reason=location_notices.both_ends_feed_fault(), confidence="high")
    if cause.cause != "fault":
        leans = leans_of_change(seen, is_fault=False, least_current=check.least_change)
        return _combined(cause, side_from(leans, features, check))

    earth = earth_current(measurement, seen.onset.sample, seen.period, seen.floor) if features.neutral else None
    side = side_from(leans_of_fault(seen, features, earth, check), features, check)
    earthing = earthing_of(measurement, features, earth if side.side == "downstream" else None)
    if distance and distance.location:
        side = SideFinding("downstream", location_notices.both_ends_feed_fault(), "high")
    if distance is None:
        problem = _why_no_distance(side, features, earthing, check)
        distance = Distance(problem) if problem else locate(*place)
    return replace(
        _combined(cause, side),
        earthing=earthing,
        location=distance.location,
        location_reason=distance.reason,
        fault_loop=distance.loop,
        reactance_ohm=distance.reactance_ohm,
    )


def explain_without_onset(
    measurement: Measurement, check: CurrentCheck, segmentation: Segmentation, is_doubtful: bool
) -> Diagnosis:
    """Diagnose an event on its stages alone. `is_doubtful` is whether there may be no event at all."""
    during = first_stage_phasors(measurement, segmentation)
    features = features_without_onset(measurement, segmentation, during, is_doubtful)
    cause = weigh_causes(features)
    opens_dead = cause.cause == "interruption" and not segmentation.disturbance.before
    if not opens_dead and (side := side_by_cause(cause.cause, features, check)):
        return _combined(cause, side)

    stated, earth = measurement.installation.earthing, None
    if check.unusable:
        side = SideFinding(None, check.unusable)
    elif features.neutral and not draws_short_circuit_current(features, stated):
        earth = earth_current(measurement, round(segmentation.disturbance.start), measurement.period, floor=None)
        leans = leans_of_earth_current(earth, stated, may_have_coil=stated in (None, "coil"))
        side = side_from(leans, features, check)
    else:
        side = side_from(leans_without_onset(during, measurement.reverse), features, check)
    if segmentation.stages[0].condition == "closed on to a fault" and side.side == "upstream":
        side = SideFinding(None, side_notices.dead_line_feeds_backwards())
    if cause.cause != "fault":
        return _combined(cause, side)

    earthing = earthing_of(measurement, features, earth if side.side == "downstream" else None)
    diagnosis = replace(_combined(cause, side), earthing=earthing)
    if side.side == "upstream":
        return diagnosis
    return replace(diagnosis, location_reason=check.unusable or location_notices.no_cycle_before_fault())


def _why_no_distance(
    side: SideFinding, features: Features, earthing: Earthing | None, check: CurrentCheck
) -> Notice | None:
    if side.side == "upstream":
        return location_notices.not_a_downstream_fault()
    if side.side is None:
        return side.reason
    if earthing != "resistive" and not draws_short_circuit_current(features, earthing):
        return side_notices.earth_current_gives_no_distance()
    if check.may_be_reversed and not check.is_meshed and not trips_on_fault(features):
        return location_notices.polarity_needed_for_distance()
    return None


def _combined(cause: CauseFinding, side: SideFinding) -> Diagnosis:
    return Diagnosis(
        cause=cause.cause,
        cause_reason=cause.reason,
        cause_confidence=cause.confidence,
        cause_weights=cause.weights,
        side=side.side,
        side_reason=side.reason,
        side_confidence=side.confidence,
    )
