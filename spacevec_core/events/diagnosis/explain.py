"""The diagnosis of one event: its cause, then its side and the earthing, and then its distance."""

from dataclasses import replace

from spacevec_core.events.diagnosis import location_notices, side_notices
from spacevec_core.events.diagnosis.cause import CauseFinding, weigh_causes
from spacevec_core.events.diagnosis.earthing import EarthCurrent, earth_current, earthing_behind, rules_out_coil
from spacevec_core.events.diagnosis.fault_location.far_end import FarEnd
from spacevec_core.events.diagnosis.fault_location.locate import locate, locate_from_both_ends
from spacevec_core.events.diagnosis.fault_location.result import Distance
from spacevec_core.events.diagnosis.features import Features, features_of_change, features_without_onset
from spacevec_core.events.diagnosis.leans import Lean, leans_of_change, leans_of_earth_current, leans_without_onset
from spacevec_core.events.diagnosis.observation import Observation, first_stage_phasors
from spacevec_core.events.diagnosis.reclosing import reclosing_in_currents, reclosing_in_stages
from spacevec_core.events.diagnosis.results import Diagnosis
from spacevec_core.events.diagnosis.side import (
    SideFinding,
    side_of_open_conductor,
    side_of_outage,
    trips_on_fault,
    weigh_leans,
    with_polarity_doubt,
)
from spacevec_core.events.segmentation.stages import Segmentation
from spacevec_core.installation import Earthing
from spacevec_core.measurement.currents.check import CurrentCheck
from spacevec_core.measurement.measure import Measurement
from spacevec_core.notices import Notice

_SHORT_CIRCUIT = 0.02
"""Per unit. A fault that moves the voltages between phases by more draws a short circuit's current."""


def explain(
    seen: Observation, check: CurrentCheck, far_end: FarEnd | None, segmentation: Segmentation | None = None
) -> Diagnosis:
    """Diagnose a change whose onset is seen. A minor event has no `segmentation`."""
    features = features_of_change(seen, segmentation)
    diagnosis = _explain(seen, features, check, far_end)
    if diagnosis.cause != "fault" or segmentation is None or features.stages is None:
        return diagnosis
    reclosing = reclosing_in_stages(segmentation, features.stages.has_ended)
    if not features.stages.breaker_operates and trips_on_fault(features):
        reclosing = reclosing_in_currents(seen.measurement, segmentation)
    return (
        replace(diagnosis, reclosing=reclosing.outcome, dead_time_s=reclosing.dead_time_s) if reclosing else diagnosis
    )


def _explain(seen: Observation, features: Features, check: CurrentCheck, far_end: FarEnd | None) -> Diagnosis:
    measurement, cause = seen.measurement, weigh_causes(features)
    if side := _side_by_cause(cause, features, check):
        return _combined(cause, side)
    if check.unusable:
        diagnosis = _combined(cause, SideFinding(None, check.unusable))
        if cause.cause != "fault":
            return diagnosis
        return replace(diagnosis, earthing=_earthing(measurement, features), location_reason=check.unusable)

    place = (measurement, seen.onset.sample, seen.period, seen.floor)
    distance = locate_from_both_ends(*place, far_end) if far_end and cause.cause in ("fault", "unknown") else None
    if cause.cause == "unknown" and distance and distance.location:
        cause = cause._replace(cause="fault", reason=location_notices.both_ends_feed_fault(), confidence="high")
    if cause.cause != "fault":
        leans = leans_of_change(seen, is_fault=False, least_current=check.least_change)
        return _combined(cause, _side_from(leans, features, check))

    earth = earth_current(measurement, seen.onset.sample, seen.period, seen.floor) if features.neutral else None
    side = _side_from(_leans_of_fault(seen, features, earth, check), features, check)
    earthing = _earthing(measurement, features, earth if side.side == "downstream" else None)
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
    if not opens_dead and (side := _side_by_cause(cause, features, check)):
        return _combined(cause, side)

    stated, earth = measurement.installation.earthing, None
    if check.unusable:
        side = SideFinding(None, check.unusable)
    elif features.neutral and not _draws_short_circuit_current(features, stated):
        earth = earth_current(measurement, round(segmentation.disturbance.start), measurement.period, floor=None)
        side = _side_from(
            leans_of_earth_current(earth, stated, may_have_coil=stated in (None, "coil")), features, check
        )
    else:
        side = _side_from(leans_without_onset(during, measurement.reverse), features, check)
    if segmentation.stages[0].condition == "closed on to a fault" and side.side == "upstream":
        side = SideFinding(None, side_notices.dead_line_feeds_backwards())
    if cause.cause != "fault":
        return _combined(cause, side)

    earthing = _earthing(measurement, features, earth if side.side == "downstream" else None)
    diagnosis = replace(_combined(cause, side), earthing=earthing)
    if side.side == "upstream":
        return diagnosis
    return replace(diagnosis, location_reason=check.unusable or location_notices.no_cycle_before_fault())


def _side_by_cause(cause: CauseFinding, features: Features, check: CurrentCheck) -> SideFinding | None:
    """Return the side of an event that no current flows into, or None for any other event."""
    match cause.cause:
        case "interruption":
            return side_of_outage(check)
        case "open-conductor":
            return side_of_open_conductor(features)
        case "vt-failure":
            return SideFinding(None, side_notices.only_the_measurement_fails())
        case "ferroresonance":
            return SideFinding(None, side_notices.whole_network_swings())
    is_glitch = features.change is not None and features.change.is_wild_sample
    return SideFinding(None, side_notices.only_the_measurement_fails()) if is_glitch else None


def _draws_short_circuit_current(features: Features, earthing: Earthing | None) -> bool:
    """Return whether a fault's current is large enough for the methods that suit a solid earth."""
    return features.neutral is None or features.neutral.line_change > _SHORT_CIRCUIT or earthing == "solid"


def _leans_of_fault(
    seen: Observation, features: Features, earth: EarthCurrent | None, check: CurrentCheck
) -> list[Lean] | Notice:
    """Return the measures of direction that suit the earthing."""
    stated = seen.measurement.installation.earthing
    if features.neutral is None or stated == "solid":
        return leans_of_change(seen, is_fault=True, least_current=check.least_change)
    may_have_coil = stated == "coil" or (stated is None and not rules_out_coil(features.neutral))
    by_earth = leans_of_earth_current(earth, stated, may_have_coil)
    if isinstance(by_earth, Notice) and features.has_fault_current:
        # Two current transformers give no earth current, but they still show a fault that goes on to a second phase.
        return leans_of_change(seen, is_fault=True, least_current=check.least_change)
    if _draws_short_circuit_current(features, stated):
        # Behind a resistor, the impedance between phases shows the side. The other measures mix in the earth current.
        by_phases = leans_of_change(seen, is_fault=False, least_current=check.least_change)
        if not isinstance(by_phases, Notice) and weigh_leans(by_phases).side:
            return by_phases
    return by_earth


def _why_no_distance(
    side: SideFinding, features: Features, earthing: Earthing | None, check: CurrentCheck
) -> Notice | None:
    if side.side == "upstream":
        return location_notices.not_a_downstream_fault()
    if side.side is None:
        return side.reason
    if earthing != "resistive" and not _draws_short_circuit_current(features, earthing):
        return side_notices.earth_current_gives_no_distance()
    if check.may_be_reversed and not check.is_meshed and not trips_on_fault(features):
        return location_notices.polarity_needed_for_distance()
    return None


def _side_from(leans: list[Lean] | Notice, features: Features, check: CurrentCheck) -> SideFinding:
    if isinstance(leans, Notice):
        return SideFinding(None, leans)
    return with_polarity_doubt(weigh_leans(leans), features, check)


def _earthing(
    measurement: Measurement, features: Features, of_faulted_feeder: EarthCurrent | None = None
) -> Earthing | None:
    """Return the stated earthing, or else the one that a fault shows. A healthy feeder's current does not show it."""
    if stated := measurement.installation.earthing:
        return stated
    if features.neutral is None:
        return "solid" if features.is_solid_earth_fault else None
    if of_faulted_feeder is None or of_faulted_feeder.angle_deg is None:
        return None
    return earthing_behind(of_faulted_feeder.angle_deg, features.neutral.line_change)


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
