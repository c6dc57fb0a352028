"""From the type, the rating and the diagnosis of one disturbance to an `Event`."""

import math

import numpy as np

from spacevec_core.arrays import ComplexArray, zero_filled
from spacevec_core.detection import Detector
from spacevec_core.events import verdicts
from spacevec_core.events.diagnosis.results import Diagnosis
from spacevec_core.events.rating.severity import Rating
from spacevec_core.events.results import ClosestCall, Event
from spacevec_core.events.sag_type import intervals, rule
from spacevec_core.events.sag_type.assessment import TypeAssessment, noisy_ellipse
from spacevec_core.events.sag_type.evidence import Evidence
from spacevec_core.events.sag_type.methods import SIGNIFICANT
from spacevec_core.events.sag_type.results import Typing
from spacevec_core.events.segmentation.stages import Segmentation
from spacevec_core.measurement.rms_thresholds import HYSTERESIS
from spacevec_core.measurement.sequences import complex_unbalance, less_unbalance
from spacevec_core.transforms.ellipse import Ellipse


def describe_event(
    assessment: TypeAssessment,
    rating: Rating,
    detector: Detector,
    segmentation: Segmentation | None = None,
    diagnosis: Diagnosis | None = None,
    label: str = "",
) -> Event:
    """Compose an event, and word its verdict. A row of a table has a `label`, and no `segmentation` or `diagnosis`."""
    stages = segmentation.stages if segmentation else ()
    typing = _typing(assessment, rating, detector, segmentation)
    # The verdict names the heaviest doubt, unless the confidence is high in spite of it.
    main_doubt = assessment.doubts[0].clause if assessment.doubts and typing.confidence != "high" else ""
    verdict = verdicts.event_verdict(rating, typing, stages, main_doubt, diagnosis)
    within_sag = segmentation is not None and segmentation.within_sag
    return Event.of(rating, typing, diagnosis, verdict=verdict, stages=stages, label=label, within_sag=within_sag)


def _typing(
    assessment: TypeAssessment, rating: Rating, detector: Detector, segmentation: Segmentation | None
) -> Typing:
    evidence, decision, law = assessment.evidence, assessment.decision, assessment.law
    shape = law.noise_free
    inclination_deg = math.degrees(shape.inclination)
    reach_deg = intervals.inclination_reach(assessment.spread)
    has_healthy_cycle = evidence.before is not None
    by_shape = _shape_detection(assessment, detector)
    jumps = _phase_jumps(evidence)
    story = verdicts.stage_story(segmentation.stages) if segmentation else ()
    return Typing(
        type=decision.name,
        sector_type=assessment.sector_type,
        bollen_type=decision.bollen.item(),
        confidence=assessment.confidence,
        reasons=(*assessment.grounds, *story, *(doubt.reason for doubt in assessment.doubts)),
        method=rule.METHODS[int(decision.method)],
        window_s=segmentation.window_s if segmentation else None,
        phase_jump_deg=_main_jump(evidence, jumps),
        phase_jumps_deg=jumps,
        zero_sequence_pu=evidence.neutral_shift if evidence.has_zero_sequence else None,
        shape_index=shape.shape_index,
        shape_index_interval=intervals.shape_interval(assessment.spread),
        inclination_deg=inclination_deg,
        inclination_interval_deg=(inclination_deg - reach_deg, inclination_deg + reach_deg),
        change_inclination_deg=math.degrees(decision.change.angle) if has_healthy_cycle else None,
        change_ratio=float(decision.change.ratio) if has_healthy_cycle else None,
        # The laws of the ellipse do not say how surely another statistic raises its alarm.
        detection_probability=math.nan if rating.kind == "alarm" else max(by_shape, _rms_detection(rating, law.sigma)),
        shape_detection_probability=by_shape,
        type_probabilities=assessment.probabilities,
        sector_probabilities={sector: float(share) for sector, share in law.sector_probabilities().items()},
        semi_major_pu=shape.semi_major / math.sqrt(3),
    )


def _shape_detection(assessment: TypeAssessment, detector: Detector) -> float:
    """Return the probability that a repeat with fresh noise trips the shape-index test."""
    evidence, law = assessment.evidence, assessment.law
    if detector.sliding and evidence.before is not None:
        # A sliding reference tests only the unbalance that the event adds.
        earlier_unbalance = complex(complex_unbalance(evidence.before, evidence.reverse))
        law = noisy_ellipse(less_unbalance(evidence.window, earlier_unbalance, evidence.reverse), law.sigma)
    return float(law.detection_probability(detector.threshold))


def _rms_detection(rating: Rating, sigma: float) -> float:
    """Return the probability that a repeat with fresh noise trips the RMS test. An unknown depth counts as 0 pu."""
    lows, highs = np.array(rating.phase_residuals_pu), np.array(rating.phase_peaks_pu)
    furthest_from_normal = np.where(1 - lows > highs - 1, lows, highs)
    return intervals.rms_detection(zero_filled(furthest_from_normal), sigma)


def _phase_jumps(evidence: Evidence) -> tuple[float | None, ...]:
    """Return each phase's jump in degrees. None with no healthy cycle, or if the phase has next to no voltage."""
    if evidence.before is None:
        return None, None, None
    angles = np.angle(evidence.during * evidence.before.conj(), deg=True).tolist()
    sizes = np.abs(evidence.during).tolist()
    least = max(rule.NO_VOLTAGE, SIGNIFICANT * evidence.noise.deciding)
    return tuple(angle if size > least else None for angle, size in zip(angles, sizes, strict=True))


def _main_jump(evidence: Evidence, jumps: tuple[float | None, ...]) -> float | None:
    """Return the jump of the phase that dropped most, or of the phase that rose most if none dropped."""
    if evidence.before is None:
        return None
    growth = np.abs(evidence.during) - np.abs(evidence.before)
    lowest = growth.argmin()
    return jumps[lowest] if growth[lowest] < -HYSTERESIS else jumps[growth.argmax()]


def describe_closest_call(
    phasors: ComplexArray, lowest_pu: float, sigma: float, threshold: float, time_s: float | None, label: str = ""
) -> ClosestCall:
    """Describe the per-unit phasors that came nearest to being an event."""
    shape = Ellipse.from_phases(phasors)
    return ClosestCall(
        time_s=time_s,
        shape_index=shape.shape_index,
        inclination_deg=math.degrees(shape.inclination),
        sector_type=shape.sector,
        residual_pu=lowest_pu,
        detection_probability=float(noisy_ellipse(phasors, sigma).detection_probability(threshold)),
        label=label,
    )
