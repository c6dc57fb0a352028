"""From the disturbances of a block to its events: split into stages, rate, type, diagnose and describe."""

from dataclasses import replace
from typing import NamedTuple

from spacevec_core.detection.detector import Detector
from spacevec_core.events.behind import rate_line_voltages
from spacevec_core.events.blocks.block import Block
from spacevec_core.events.describe_event import describe_event
from spacevec_core.events.diagnosis.diagnose import EventToDiagnose, diagnose
from spacevec_core.events.diagnosis.fault_location.far_end import FarEnd
from spacevec_core.events.diagnosis.results import MinorEvent
from spacevec_core.events.rating.impact import Behind
from spacevec_core.events.rating.profile import lengthened
from spacevec_core.events.rating.severity import Rating, category, rate
from spacevec_core.events.record_evidence import gather_evidence
from spacevec_core.events.results import Event
from spacevec_core.events.sag_type.assessment import assess_types
from spacevec_core.events.sag_type.evidence import PhasorNoise
from spacevec_core.events.segmentation.interruptions import with_interruptions
from spacevec_core.events.segmentation.shallow_stages import with_shallow_stages
from spacevec_core.events.segmentation.stages import Segmentation, split_into_stages
from spacevec_core.measurement.changes.onset import find_onset
from spacevec_core.measurement.measure import Measurement
from spacevec_core.notices import Notice

_WINDOWS_ON_A_SAMPLE = 3
"""The most windows that hold any one sample."""


class BlockEvents(NamedTuple):
    """What lies in a block's core, with times that count from the record's first sample."""

    events: list[Event]
    minor_events: list[MinorEvent]
    current_warning: Notice | None


class RatedEvent(NamedTuple):
    segmentation: Segmentation
    rating: Rating
    is_owned: bool
    """Whether it lies in the core. Events in the margins are worked out too, since a diagnosis may go on from them."""


def find_events(block: Block, far_end: FarEnd | None = None) -> BlockEvents:
    """Find a block's events. Each step takes all of them before the next begins, so that they can share its arrays."""
    measurement, detector = block.measurement, block.detection.detector
    rated = rated_events(block)
    if block.detection.has_other_statistic:
        rated = [_as_alarm(each) if each.rating.kind == "unbalance" else each for each in rated]
    rated = [each for each in rated if _is_event(measurement, each, detector)]
    noise = PhasorNoise(stated=measurement.stated_sigma, deciding=measurement.sigma)
    evidence = [gather_evidence(measurement, each.segmentation, noise) for each in rated]
    assessments = assess_types(evidence, detector.papers_threshold)
    diagnoses = diagnose(
        measurement,
        [
            EventToDiagnose(each.segmentation, is_doubtful=assessment.confidence == "low")
            for each, assessment in zip(rated, assessments, strict=True)
        ],
        far_end,
    )
    events = [
        describe_event(assessment, _moved_rating(block, part, rating), detector, _moved_stages(block, part), diagnosis)
        for (part, rating, is_owned), assessment, diagnosis in zip(rated, assessments, diagnoses.events, strict=True)
        if is_owned
    ]
    minor_events = [
        replace(each, start_s=block.moved(each.start_s)[0])
        for each in diagnoses.minor_events
        if block.owns_time(each.start_s)
    ]
    return BlockEvents(events, minor_events, diagnoses.current_warning if events or minor_events else None)


def rated_events(block: Block) -> list[RatedEvent]:
    """Return each disturbance, followed by any interruptions within it."""
    measurement = block.measurement
    disturbances = with_shallow_stages(measurement, block.detection.disturbances)
    wholes = split_into_stages(measurement, disturbances, measurement.sigma)
    return [
        RatedEvent(part, rate(measurement, part), block.owns(disturbance))
        for disturbance, whole in zip(disturbances, wholes, strict=True)
        for part in with_interruptions(measurement, whole, measurement.sigma)
    ]


def _is_event(measurement: Measurement, event: RatedEvent, detector: Detector) -> bool:
    return not _is_only_a_jump(event, detector) and not _is_only_a_wild_sample(measurement, event)


def _is_only_a_wild_sample(measurement: Measurement, event: RatedEvent) -> bool:
    """Return whether a single sample took the windows across a limit. The diagnosis lists it as a minor event."""
    disturbance = event.segmentation.disturbance
    if disturbance.windows.stop - disturbance.windows.start > _WINDOWS_ON_A_SAMPLE:
        return False
    onset = find_onset(measurement, disturbance.start, 0, measurement.period)
    return onset is not None and onset.is_wild_sample


def _as_alarm(event: RatedEvent) -> RatedEvent:
    return event._replace(rating=replace(event.rating, kind="alarm"))


def _is_only_a_jump(event: RatedEvent, detector: Detector) -> bool:
    """Return whether the only windows that looked unbalanced were those across a balanced change."""
    stages = event.segmentation.stages
    is_balanced = all(stage.type == "T" and stage.shape_index >= detector.threshold for stage in stages)
    return event.rating.kind == "unbalance" and is_balanced and not detector.sliding


def _moved_rating(block: Block, segmentation: Segmentation, rating: Rating) -> Rating:
    """Put a rating on the whole record's time axis. An abridged event grows, and so may change its category."""
    start, duration = block.moved(rating.start_s or 0.0, rating.duration_s or 0.0)
    name = category(rating.kind, duration, block.measurement.f0, rating.cut_at_start or rating.cut_at_end)
    profile = lengthened(rating.profile, rating.duration_s or 0.0, duration)
    lines = _line_to_line(block, segmentation, rating)
    return replace(rating, start_s=start, duration_s=duration, category=name, profile=profile, line_to_line=lines)


def _line_to_line(block: Block, segmentation: Segmentation, rating: Rating) -> Behind:
    """Rate the line voltages. If they are out of bounds for most of an abridged event, they grow with it."""
    lines = rate_line_voltages(block.measurement, segmentation, rating, block.detection.detector.papers_threshold)
    kept_s, own_s = rating.duration_s or 0.0, lines.duration_s or 0.0
    left_out_s = block.moved(rating.start_s or 0.0, kept_s)[1] - kept_s
    if own_s < kept_s / 2:
        return lines
    return replace(lines, duration_s=own_s + left_out_s, profile=lengthened(lines.profile, own_s, own_s + left_out_s))


def _moved_stages(block: Block, segmentation: Segmentation) -> Segmentation:
    """Put the times that describe an event's stages on the whole record's time axis."""
    stages = []
    for stage in segmentation.stages:
        start, duration = block.moved(stage.start_s, stage.duration_s)
        stages.append(replace(stage, start_s=start, duration_s=duration))
    return replace(segmentation, stages=tuple(stages), window_s=block.moved(segmentation.window_s)[0])
