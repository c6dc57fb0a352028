"""The type of one disturbance, with its reasons, its doubts and how sure it is."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from spacevec_core.arrays import ComplexArray
from spacevec_core.events.sag_type import reasons, rule
from spacevec_core.events.sag_type.change import measure_change
from spacevec_core.events.sag_type.evidence import Doubt, Evidence
from spacevec_core.events.sag_type.probabilities import type_probabilities
from spacevec_core.noise import NoisyEllipse
from spacevec_core.transforms.components import fortescue
from spacevec_core.transforms.sags import SAG_TYPES

Confidence: TypeAlias = Literal["high", "medium", "low"]

MAX_SNR = 1e6
"""A noise-free record is given this |Vp|/σ, as the laws need some noise."""
_HIGH, _MEDIUM = 0.9, 0.7
"""The least probability of the type for each word: wrong one time in ten, and about one in three."""


@dataclass(frozen=True, eq=False)
class TypeAssessment:
    evidence: Evidence
    decision: rule.Decision
    sector_type: str | None
    law: NoisyEllipse
    """Of the cycle that stands for the event."""
    probabilities: dict[str, float]
    confidence: Confidence
    grounds: tuple[str, ...]
    doubts: tuple[Doubt, ...]
    """The weightiest first."""


def assess_type(evidence: Evidence, threshold: float) -> TypeAssessment:
    decision = rule.decide(evidence.during, evidence.before, evidence.noise.deciding, evidence.reverse)
    seen = measure_change(evidence.window, evidence.before, evidence.reverse)
    name, sector = decision.name, rule.TYPE_NAMES[int(rule.papers_type(seen, threshold))]
    law = noisy_ellipse(evidence.window, evidence.noise.stated)
    doubts = sorted([*evidence.doubts, *reasons.rule_doubts(evidence, decision, sector)], key=lambda d: -d.weight)
    probabilities = type_probabilities(evidence, int(decision.method), law.sigma, doubts)
    if probabilities[name] < _HIGH and not doubts:
        rival = max(set(SAG_TYPES) - {name}, key=lambda other: (probabilities[other], other))
        doubts.append(Doubt(f"it could be {rival}", f"Noise or a slightly different network could make it {rival}."))
    confidence = _confidence(probabilities[name], bool(doubts))
    grounds = tuple(reasons.grounds(evidence, decision, sector))
    return TypeAssessment(evidence, decision, sector, law, probabilities, confidence, grounds, tuple(doubts))


def noisy_ellipse(phasors: ComplexArray, sigma: float) -> NoisyEllipse:
    """Return the laws of per-unit phasors."""
    vp, vn, _ = fortescue(phasors)
    return NoisyEllipse(complex(vp), complex(vn), max(sigma, max(abs(vp), abs(vn), 1) / MAX_SNR))


def _confidence(probability: float, doubted: bool) -> Confidence:
    if probability >= _HIGH and not doubted:
        return "high"
    return "medium" if probability >= _MEDIUM else "low"
