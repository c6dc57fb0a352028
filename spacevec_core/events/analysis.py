"""From the disturbances of a measurement to its events: split into stages, rate, type, diagnose, describe."""

from collections.abc import Callable
from typing import TypeAlias

from spacevec_core.detection import Detector
from spacevec_core.events.describe_event import describe_event
from spacevec_core.events.diagnosis.diagnose import Diagnoses, diagnose
from spacevec_core.events.rating.severity import Rating, rate
from spacevec_core.events.record_evidence import gather_evidence
from spacevec_core.events.results import Event
from spacevec_core.events.sag_type.assessment import assess_types
from spacevec_core.events.sag_type.evidence import PhasorNoise
from spacevec_core.events.segmentation.detector import Detection
from spacevec_core.events.segmentation.edges import Disturbance
from spacevec_core.events.segmentation.interruptions import with_interruptions
from spacevec_core.events.segmentation.stages import Segmentation, split_into_stages
from spacevec_core.measurement.measure import Measurement

Retime: TypeAlias = Callable[[Segmentation, Rating], tuple[Segmentation, Rating]]


def find_events(
    measurement: Measurement, detection: Detection, retime: Retime | None = None
) -> tuple[list[tuple[Disturbance, Event]], Diagnoses]:
    """Return each event with the disturbance that holds it. `retime` is for a measurement of part of a record."""
    sigma, detector = PhasorNoise(measurement.stated_sigma, measurement.sigma), detection.detector
    # Each step goes through all the events before the next begins, so that they can share its arrays.
    wholes = split_into_stages(measurement, detection.disturbances, sigma.deciding)
    held = [
        (disturbance, part)
        for disturbance, whole in zip(detection.disturbances, wholes, strict=True)
        for part in with_interruptions(measurement, whole, sigma.deciding)
    ]
    rated = [(part, rate(measurement, part)) for _, part in held]
    told = [retime(*each) for each in rated] if retime else rated
    kept = [(*pair, *shown) for pair, shown in zip(held, told, strict=True) if not _is_only_a_jump(*shown, detector)]
    evidence = [gather_evidence(measurement, part, sigma) for _, part, _, _ in kept]
    assessments = assess_types(evidence, detector.papers_threshold)
    parts = [(part, each.confidence == "low") for (_, part, _, _), each in zip(kept, assessments, strict=True)]
    found = diagnose(
        measurement, parts, sigma.deciding, measurement.installation.line, measurement.installation.polarity is not None
    )
    return [
        (disturbance, describe_event(assessment, rating, detector, shown, diagnosis))
        for (disturbance, _, shown, rating), assessment, diagnosis in zip(kept, assessments, found.events, strict=True)
    ], found


def _is_only_a_jump(segmentation: Segmentation, rating: Rating, detector: Detector) -> bool:
    """Return whether the windows that straddle a balanced change were all that looked unbalanced."""
    is_balanced = all(stage.type == "T" and stage.shape_index >= detector.threshold for stage in segmentation.stages)
    return rating.kind == "unbalance" and is_balanced and not detector.sliding
