"""The sentences that say why a type was named, and the doubts that the rule itself raises."""

import math

import numpy as np

from spacevec_core.events.sag_type import intervals, methods, rule
from spacevec_core.events.sag_type.evidence import Doubt, Evidence
from spacevec_core.events.sag_type.rule import Decision
from spacevec_core.noise import NoisyEllipse
from spacevec_core.transforms import ellipse
from spacevec_core.transforms.sags import SAG_TYPES
from spacevec_core.wording import named_phases, supported

_SECTOR_DEG = 30
"""The width of a sector."""
_EDGE_DEG = 5.0
"""An angle nearer than this to a sector's edge could be moved across it by the network."""
_DISSENT = 0.052
"""The probability given to the sector rule's type where it differs."""
_NEAR_DISSENT = _DISSENT / 5
"""And to its neighbour where it nearly does."""
_NEAR_LIMIT = 0.35
"""The share of the three-phase limit within which a machine's unequal impedances could move a change across it."""
_TURNED_NEUTRAL = ((55, 0.35), (35, 0.15))
"""Degrees between the neutral's shift and its phase, and the probability of the neighbour, which wins at 60°."""


def grounds(evidence: Evidence, decision: Decision, sector: str | None, spread: NoisyEllipse) -> list[str]:
    """Return the sentences that say why. `sector` is the type by the papers' rule."""
    if evidence.is_outage:
        return ["The supply is cut off on all three phases, and what is left on the line has no type of its own."]
    name, shape, (a, b, c) = decision.name, spread.noise_free, np.abs(evidence.during).tolist()
    sentences = [f"Phases a, b and c stand at {a:.0%}, {b:.0%} and {c:.0%}.", _method_ground(evidence, decision)]
    low, high = intervals.shape_interval(spread)
    index = supported(shape.shape_index, (high - low) / 2, 3)
    inclination = supported(math.degrees(shape.inclination), intervals.inclination_reach(spread), 1)
    measured = f"shape index {index}, inclination {inclination}°"
    if sector is None:
        sentences.append(f"The papers' sector rule sees no event ({measured}).")
    elif sector == name and decision.method != rule.SECTOR:
        sentences.append(f"The papers' sector rule agrees ({measured}).")
    elif sector == name:
        sentences.append(f"This is the papers' sector rule ({measured}).")
    elif decision.risen:
        sentences.append(f"The papers' sector rule is made for sags, and reads this swell as {sector} ({measured}).")
    return sentences


def _method_ground(evidence: Evidence, decision: Decision) -> str:
    name, phases = decision.name, named_phases(decision.name)
    match int(decision.method):
        case rule.CHANGE:
            angle = round(math.degrees(decision.angle)) % 180
            why = f"The change from the healthy supply points to {angle}°, in the {name} sector."
        case rule.BALANCED:
            why = (
                f"All three phases change alike: the negative sequence moves {decision.change.ratio:.2f} times as far "
                f"as the positive, and under {methods.THREE_PHASE_RATIO:g} counts as three-phase."
            )
        case rule.ZERO:
            why = (
                f"The space vector hardly changes, but the neutral shifts by {abs(evidence.during.sum()) / 3:.0%} "
                f"against {phases}: an earth fault where the neutral is not solidly earthed."
            )
        case rule.SYMMETRY:
            why = f"The angle between the zero and negative sequences marks an earth fault on {phases}."
        case rule.MAGNITUDES:
            why = f"The angles point elsewhere, but it is plainly {phases} that dropped."
        case _ if decision.risen:
            why = f"The long axis of the ellipse shows a rise on {phases}."
        case _:
            why = f"The short axis of the ellipse lies as in the {name} sector."
    return why


def rule_doubts(evidence: Evidence, decision: Decision, sector: str | None) -> list[Doubt]:
    name, method = decision.name, int(decision.method)
    if evidence.is_outage:
        return []
    doubts = []
    if sector not in (None, name) and not decision.risen:
        cause = (
            "in a deep sag a small unbalance reads as a flat ellipse"
            if name == "T"
            else "a phase-angle jump or standing unbalance moves the ellipse but not its change"
        )
        sentence = f"The two rules disagree: the papers' sector rule gives {sector}; {cause}."
        doubts.append(Doubt(f"the sector rule gives {sector}", sentence, _DISSENT, sector))
    if method == rule.SECTOR and evidence.before is not None:
        sentence = "The change has no clear direction, so the type rests on the sector rule alone."
        doubts.append(Doubt("only the sector rule applies", sentence))
    if method in (rule.CHANGE, rule.SECTOR):
        doubts += _near_edge(float(decision.angle), name, "")
    if method == rule.CHANGE and sector == name and not doubts:
        doubts += _near_edge(ellipse.Ellipse.from_phases(evidence.window).inclination, name, "ellipse's own ")
    near_limit = abs(decision.change.ratio / methods.THREE_PHASE_RATIO - 1) < _NEAR_LIMIT
    if method in (rule.CHANGE, rule.BALANCED) and near_limit:
        sentence = "The change is close to the limit between a three-phase and an unbalanced event."
        doubts.append(Doubt("it is close to the three-phase limit", sentence))
    return doubts + (_turned_neutral(decision, evidence.reverse) if method == rule.ZERO else [])


def _turned_neutral(decision: Decision, reverse: bool) -> list[Doubt]:
    turn = math.degrees(methods.earthed_phase(decision.change)[1])
    rival = SAG_TYPES[(int(decision.type) + (1 if (turn < 0) != reverse else -1)) % 3]
    sentence = (
        f"The neutral's shift is turned {abs(turn):.0f}° from that phase, as by a high fault resistance; "
        f"with other earthing the same shift could mean {rival}."
    )
    weights = [weight for beyond, weight in _TURNED_NEUTRAL if abs(turn) > beyond]
    return [Doubt(f"it could be {rival}", sentence, weight, rival) for weight in weights[:1]]


def _near_edge(angle: float, name: str, whose: str) -> list[Doubt]:
    off_centre = (math.degrees(angle) + _SECTOR_DEG / 2) % _SECTOR_DEG - _SECTOR_DEG / 2
    if (room := _SECTOR_DEG / 2 - abs(off_centre)) >= _EDGE_DEG:
        return []
    rival = ellipse.sector(angle + np.sign(off_centre) * ellipse.SECTOR_WIDTH / 2)
    sentence = f"The {whose}angle is within {np.ceil(room):.0f}° of the edge between the {name} and {rival} sectors."
    return [Doubt(f"the angle is near the {rival} sector", sentence, _NEAR_DISSENT if whose else 0.0, rival)]
