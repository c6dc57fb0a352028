"""The type of each disturbance, with its grounds, its doubts and how sure it is."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacevec_core.arrays import ComplexArray, in_groups
from spacevec_core.events.sag_type import notices, reasons, rule
from spacevec_core.events.sag_type.change import measure_change
from spacevec_core.events.sag_type.evidence import Doubt, Evidence
from spacevec_core.events.sag_type.probabilities import type_probabilities
from spacevec_core.events.sag_type.results import Confidence
from spacevec_core.events.sag_type.type_numbers import THREE_PHASE, TYPE_NAMES
from spacevec_core.noise import NoisyEllipse
from spacevec_core.notices import Notice
from spacevec_core.transforms.components import fortescue

MAX_SNR = 1e6
"""The largest |Vp|/σ. A noise-free record is given this much noise, because the laws need some."""
_HIGH = 0.97
"""The least probability of the type for high confidence. It keeps "high" right 99 times in 100 on simulations."""
_MEDIUM = 0.7
"""The least probability of the type for medium confidence."""


@dataclass(frozen=True, eq=False)
class TypeAssessment:
    """All that is found about the type of one disturbance."""

    evidence: Evidence
    decision: rule.Decision
    sector_type: str | None
    """The type by the papers' rule, or None if that rule sees no event."""
    law: NoisyEllipse
    """The noise laws of the cycle that stands for the event."""
    spread: NoisyEllipse
    """The laws of that cycle with σ widened to how much the recording moves. The intervals come from them."""
    probabilities: dict[str, float]
    confidence: Confidence
    grounds: tuple[Notice, ...]
    doubts: tuple[Doubt, ...]
    """In order of weight, the heaviest first."""


def assess_types(evidence: Sequence[Evidence], threshold: float) -> list[TypeAssessment]:
    """Assess each disturbance. `threshold` is the shape index below which the papers' rule sees an event."""
    return in_groups(
        evidence,
        key=lambda each: (each.before is None, each.reverse),
        work=lambda alike: _assess_together(alike, threshold),
    )


def _assess_together(alike: list[Evidence], threshold: float) -> list[TypeAssessment]:
    """Run both rules once on many disturbances, for speed. All have one rotation, and all or none have a `before`."""
    reverse = alike[0].reverse
    during = np.array([each.during for each in alike]).T
    window = np.array([each.window for each in alike]).T
    before = None if alike[0].before is None else np.array([each.before for each in alike]).T
    sigma = np.array([each.deciding_sigma for each in alike])
    decisions = rule.decide(during, before, sigma, reverse)
    sector_types = TYPE_NAMES[rule.papers_type(measure_change(window, before, reverse), threshold)]
    return [_assess(each, decisions.case(n), sector_types[n]) for n, each in enumerate(alike)]


def _assess(evidence: Evidence, decision: rule.Decision, sector_type: str | None) -> TypeAssessment:
    if evidence.is_outage:
        decision = rule.Decision(np.array(THREE_PHASE), np.array(rule.BALANCED), decision.change)
    law = noisy_ellipse(evidence.window, evidence.noise.stated)
    is_still = evidence.moving_sigma == evidence.noise.stated
    spread = law if is_still else noisy_ellipse(evidence.window, evidence.moving_sigma)

    doubts = [*evidence.doubts, *reasons.rule_doubts(evidence, decision, sector_type)]
    doubts.sort(key=lambda doubt: doubt.weight, reverse=True)
    probabilities = type_probabilities(evidence, int(decision.method), law.sigma, doubts)
    confidence = _confidence(probabilities[decision.name])
    if confidence != "high" and not doubts:
        doubts.append(_runner_up_doubt(probabilities, decision.name))

    return TypeAssessment(
        evidence=evidence,
        decision=decision,
        sector_type=sector_type,
        law=law,
        spread=spread,
        probabilities=probabilities,
        confidence=confidence,
        grounds=tuple(reasons.grounds(evidence, decision, sector_type, spread)),
        doubts=tuple(doubts),
    )


def _runner_up_doubt(probabilities: dict[str, float], named_type: str) -> Doubt:
    """Return a doubt that names the likeliest other type. It explains a confidence that no other doubt has lowered."""
    _, rival = max((probability, name) for name, probability in probabilities.items() if name != named_type)
    return Doubt(f"it could be {rival}", notices.other_type_possible(rival))


def noisy_ellipse(phasors: ComplexArray, sigma: float) -> NoisyEllipse:
    """Return the noise laws of the per-unit phasors of three phases."""
    vp, vn, _ = fortescue(phasors).tolist()
    least_sigma = max(abs(vp), abs(vn), 1) / MAX_SNR
    return NoisyEllipse(vp, vn, max(sigma, least_sigma))


def _confidence(probability: float) -> Confidence:
    """Return the word for a probability. It is judged as printed, so that one percentage always has one word."""
    printed = round(probability, 2)
    if printed >= _HIGH:
        return "high"
    return "medium" if printed >= _MEDIUM else "low"
