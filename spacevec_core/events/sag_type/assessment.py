"""The type of one disturbance, with its reasons, its doubts and how sure it is."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from spacevec_core.arrays import ComplexArray, in_groups
from spacevec_core.events.sag_type import reasons, rule
from spacevec_core.events.sag_type.change import measure_change
from spacevec_core.events.sag_type.evidence import Doubt, Evidence
from spacevec_core.events.sag_type.methods import THREE_PHASE
from spacevec_core.events.sag_type.probabilities import type_probabilities
from spacevec_core.events.sag_type.results import Confidence
from spacevec_core.noise import NoisyEllipse
from spacevec_core.transforms.components import fortescue
from spacevec_core.transforms.sags import SAG_TYPES

MAX_SNR = 1e6
"""A noise-free record is given this |Vp|/σ, as the laws need some noise."""
_HIGH, _MEDIUM = 0.97, 0.7
"""The least probability of the type for each word, as it is printed. The first keeps "high" right 99 times in 100."""


@dataclass(frozen=True, eq=False)
class TypeAssessment:
    evidence: Evidence
    decision: rule.Decision
    sector_type: str | None
    law: NoisyEllipse
    """Of the cycle that stands for the event."""
    spread: NoisyEllipse
    """The same, widened to how much the recording moves. The intervals come from it."""
    probabilities: dict[str, float]
    confidence: Confidence
    grounds: tuple[str, ...]
    doubts: tuple[Doubt, ...]
    """The weightiest first."""


def assess_types(evidence: Sequence[Evidence], threshold: float) -> list[TypeAssessment]:
    return in_groups(evidence, lambda each: (each.before is None, each.reverse), partial(_assess_together, threshold))


def _assess_together(threshold: float, alike: list[Evidence]) -> list[TypeAssessment]:
    during, window = np.array([(each.during, each.window) for each in alike]).transpose(1, 2, 0)
    before = None if alike[0].before is None else np.array([each.before for each in alike]).T
    decisions = rule.decide(during, before, np.array([each.deciding_sigma for each in alike]), alike[0].reverse)
    sectors = rule.TYPE_NAMES[rule.papers_type(measure_change(window, before, alike[0].reverse), threshold)]
    return [_assess(each, decisions.case(n), sectors[n]) for n, each in enumerate(alike)]


def _assess(evidence: Evidence, decision: rule.Decision, sector: str | None) -> TypeAssessment:
    if evidence.is_outage:
        decision = rule.Decision(np.array(THREE_PHASE), np.array(rule.BALANCED), decision.change)
    law = noisy_ellipse(evidence.window, evidence.noise.stated)
    is_still = evidence.moving_sigma == evidence.noise.stated
    spread = law if is_still else noisy_ellipse(evidence.window, evidence.moving_sigma)
    doubts = sorted([*evidence.doubts, *reasons.rule_doubts(evidence, decision, sector)], key=lambda d: -d.weight)
    probabilities = type_probabilities(evidence, int(decision.method), law.sigma, doubts)
    confidence = _confidence(probabilities[decision.name])
    if confidence != "high" and not doubts:
        rival = max(set(SAG_TYPES) - {decision.name}, key=lambda other: (probabilities[other], other))
        doubts.append(Doubt(f"it could be {rival}", f"Noise or a slightly different network could make it {rival}."))
    grounds = tuple(reasons.grounds(evidence, decision, sector, spread))
    return TypeAssessment(evidence, decision, sector, law, spread, probabilities, confidence, grounds, tuple(doubts))


def noisy_ellipse(phasors: ComplexArray, sigma: float) -> NoisyEllipse:
    """Return the laws of per-unit phasors."""
    vp, vn, _ = fortescue(phasors).tolist()
    return NoisyEllipse(vp, vn, max(sigma, max(abs(vp), abs(vn), 1) / MAX_SNR))


def _confidence(probability: float) -> Confidence:
    printed = round(probability, 2)
    return "high" if printed >= _HIGH else "medium" if printed >= _MEDIUM else "low"
