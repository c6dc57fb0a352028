"""From the type, the rating and the diagnosis of one disturbance to an `Event`."""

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
from spacevec_core.notices import as_notices
from spacevec_core.transforms.ellipse import Ellipse


def describe_event(
    assessment: TypeAssessment,
    rating: Rating,
    detector: Detector,
    segmentation: Segmentation | None = None,
    diagnosis: Diagnosis | None = None,
    label: str = "",
) -> Event:
    """A row of a phasor table has a `label`, and no `segmentation` or `diagnosis`."""
    stages, doubts = segmentation.stages if segmentation else (), assessment.doubts
    typing = _typing(assessment, rating, detector, segmentation)
    main_doubt = doubts[0].clause if doubts and typing.confidence != "high" else ""
    verdict = verdicts.event_verdict(rating, typing, stages, main_doubt)
    within_sag = bool(segmentation and segmentation.within_sag)
    return Event.of(rating, typing, diagnosis, verdict=verdict, stages=stages, label=label, within_sag=within_sag)


def _typing(
    assessment: TypeAssessment, rating: Rating, detector: Detector, segmentation: Segmentation | None
) -> Typing:
    evidence, decision, law = assessment.evidence, assessment.decision, assessment.law
    shape, compared = law.noise_free, evidence.before is not None
    angle, reach = float(np.degrees(shape.inclination)), intervals.inclination_reach(assessment.spread)
    by_shape = _shape_detection(assessment, detector)
    lows, highs = np.array(rating.phase_residuals_pu), np.array(rating.phase_peaks_pu)
    by_rms = intervals.rms_detection(zero_filled(np.where(1 - lows > highs - 1, lows, highs)), law.sigma)
    jumps, jump = _phase_jumps(evidence)
    story = verdicts.stage_story(segmentation.stages if segmentation else ())
    return Typing(
        type=decision.name,
        sector_type=assessment.sector_type,
        bollen_type=decision.bollen.item(),
        confidence=assessment.confidence,
        reasons=as_notices([*assessment.grounds, *story, *(doubt.sentence for doubt in assessment.doubts)]),
        method=rule.METHODS[int(decision.method)],
        window_s=segmentation.window_s if segmentation else None,
        phase_jump_deg=jump,
        phase_jumps_deg=jumps,
        zero_sequence_pu=float(abs(evidence.during.sum())) / 3 if evidence.has_zero_sequence else None,
        shape_index=shape.shape_index,
        shape_index_interval=intervals.shape_interval(assessment.spread),
        inclination_deg=angle,
        inclination_interval_deg=(angle - reach, angle + reach),
        change_inclination_deg=float(np.degrees(decision.change.angle)) if compared else None,
        change_ratio=float(decision.change.ratio) if compared else None,
        detection_probability=max(by_shape, by_rms),
        shape_detection_probability=by_shape,
        type_probabilities=assessment.probabilities,
        sector_probabilities={key: float(value) for key, value in law.sector_probabilities().items()},
    )


def describe_closest_call(
    phasors: ComplexArray, lowest_pu: float, sigma: float, threshold: float, time_s: float | None, label: str = ""
) -> ClosestCall:
    """Describe the per-unit phasors that came nearest to being an event."""
    shape = Ellipse.from_phases(phasors)
    probability = float(noisy_ellipse(phasors, sigma).detection_probability(threshold))
    angle = float(np.degrees(shape.inclination))
    return ClosestCall(time_s, shape.shape_index, angle, shape.sector, lowest_pu, probability, label)


def _shape_detection(assessment: TypeAssessment, detector: Detector) -> float:
    evidence, law = assessment.evidence, assessment.law
    if detector.sliding and evidence.before is not None:
        recent = complex(complex_unbalance(evidence.before, evidence.reverse))
        law = noisy_ellipse(less_unbalance(evidence.window, recent, evidence.reverse), law.sigma)
    return float(law.detection_probability(detector.threshold))


def _phase_jumps(evidence: Evidence) -> tuple[tuple[float | None, ...], float | None]:
    """Return each phase's jump in degrees, and that of the lowest phase."""
    during, before = evidence.during, evidence.before
    if before is None:
        return (None, None, None), None
    angles, sizes = np.angle(during * before.conj(), deg=True).tolist(), np.abs(during)
    least = max(rule.NO_VOLTAGE, SIGNIFICANT * evidence.noise.deciding)
    jumps = tuple(angle if size > least else None for angle, size in zip(angles, sizes.tolist(), strict=True))
    moved = (sizes - np.abs(before)).tolist()
    return jumps, jumps[moved.index(min(moved) if min(moved) < -HYSTERESIS else max(moved))]
