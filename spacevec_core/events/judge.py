"""From the phasors of one disturbance to an `Event`: the type, the reasons for it, and each doubt."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.events import rule, uncertainty, wording
from spacevec_core.events.results import ClosestCall, Confidence, Event, triple
from spacevec_core.noise import NoisyEllipse
from spacevec_core.transforms import ellipse
from spacevec_core.transforms.sags import SAG_TYPES

# These are judgements, not fitted values. The spreads are deviations of the inclination that noise does not explain.
_SPREAD_DEG = 5.0
_SECTOR_RULE_SPREAD_DEG = 14.0
_EDGE_DEG = 5.0
_UNFORESEEN = 0.01
"""The probability kept back from every verdict, for what no rule foresees."""
_DISSENT = 0.08
"""The probability given to the sector rule's type where it differs."""
_HIGH, _MEDIUM = 0.9, 0.7


@dataclass(frozen=True)
class Doubt:
    """A reason to be less sure."""

    clause: str
    """A few words for the verdict."""
    sentence: str
    weight: float = 0.0
    """The probability that it moves from the rule's answer to `rival`, or to all types alike."""
    rival: str | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Case:
    """The evidence on one disturbance, per unit."""

    window: ComplexArray
    """The phasors of the judged cycle."""
    during: ComplexArray
    """The phasors that the type is read from."""
    before: ComplexArray | None
    rms_pu: FloatArray
    """Of shape (3, windows), over the whole event."""
    sigma: float
    rule_sigma: float
    """The noise that the decision allows for, which a what-if value of `sigma` must not raise."""
    reverse: bool
    has_zero_sequence: bool = True
    carried: float = 0.0
    doubts: tuple[Doubt, ...] = ()


def judge(case: Case, threshold: float, **placement: Any) -> Event:
    """Return the event. `placement` holds the fields of `Event` that say where and how long it was."""
    decision = rule.decide(case.during, case.before, threshold, case.rule_sigma, case.reverse)
    name, method = decision.name, int(decision.method)
    sector = rule.TYPE_NAMES[int(rule.decide(case.window, case.before, threshold, reverse=case.reverse).sector_type)]
    lows, highs = case.rms_pu.min(axis=1), case.rms_pu.max(axis=1)
    kind = rule.gravest_kind(case.rms_pu)

    law = uncertainty.noisy_ellipse(case.window, case.sigma)
    shape = ellipse.Ellipse.from_phases(case.window)
    angle, reach = float(np.degrees(shape.inclination)), uncertainty.inclination_reach(law)
    doubts = [*case.doubts, *_rule_doubts(case, decision, sector)]
    doubts.sort(key=lambda doubt: -doubt.weight)
    probabilities = _probabilities(case, law, decision, doubts, threshold)
    if probabilities[name] < _HIGH and not doubts:
        rival = max(set(SAG_TYPES) - {name}, key=lambda other: (probabilities[other], other))
        doubts.append(Doubt(f"it could be {rival}", f"Noise or a slightly different network could make it {rival}."))
    by_shape = float(law.detection_probability(threshold))
    extremes = np.where(1 - lows > highs - 1, lows, highs)
    jumps, jump = _jumps(case)
    story = wording.stage_story(placement.get("stages", ()))
    compared = case.before is not None
    event = Event(
        kind=kind,
        type=name,
        sector_type=sector,
        bollen_type=decision.bollen.item(),
        confidence=_confidence(probabilities[name], bool(doubts)),
        verdict="",
        reasons=(*_grounds(case, decision, sector, shape), *story, *(doubt.sentence for doubt in doubts)),
        method=rule.METHODS[method],
        residual_pu=float(highs.max() if kind == "swell" else lows.min()),
        phase_residuals_pu=triple(lows),
        phase_peaks_pu=triple(highs),
        phase_jump_deg=jump,
        phase_jumps_deg=jumps,
        zero_sequence_pu=float(abs(case.during.mean())) if case.has_zero_sequence else None,
        shape_index=shape.shape_index,
        shape_index_interval=uncertainty.shape_interval(law),
        inclination_deg=angle,
        inclination_interval_deg=(angle - reach, angle + reach),
        change_inclination_deg=float(np.degrees(decision.change_angle)) if compared else None,
        change_ratio=float(decision.change_ratio) if compared else None,
        detection_probability=max(by_shape, uncertainty.rms_detection(extremes, law.sigma)),
        shape_detection_probability=by_shape,
        type_probabilities=probabilities,
        sector_probabilities={key: float(value) for key, value in law.sector_probabilities().items()},
        **placement,
    )
    return replace(event, verdict=wording.event_verdict(event, doubts[0].clause if doubts else ""))


def closest_call(
    phasors: ComplexArray, lowest_pu: float, sigma: float, threshold: float, time_s: float | None, label: str = ""
) -> ClosestCall:
    """Describe the per-unit phasors that came nearest to being an event."""
    shape = ellipse.Ellipse.from_phases(phasors)
    probability = float(uncertainty.noisy_ellipse(phasors, sigma).detection_probability(threshold))
    angle = float(np.degrees(shape.inclination))
    return ClosestCall(time_s, shape.shape_index, angle, shape.sector, lowest_pu, probability, label)


def _jumps(case: Case) -> tuple[tuple[float | None, ...], float | None]:
    """Return each phase's jump in degrees, and that of the lowest phase."""
    if case.before is None:
        return (None, None, None), None
    angles = np.degrees(np.angle(case.during * case.before.conj()))
    readable = np.abs(case.during) > max(rule.NO_VOLTAGE, rule.SIGNIFICANT * case.rule_sigma)
    jumps = tuple(float(angle) if known else None for angle, known in zip(angles, readable, strict=True))
    moved = np.abs(case.during) - np.abs(case.before)
    return jumps, jumps[int(moved.argmin() if moved.min() < -rule.HYSTERESIS else moved.argmax())]


def _grounds(case: Case, decision: rule.Decision, sector: str | None, shape: ellipse.Ellipse) -> list[str]:
    """Return the sentences that say why."""
    name = decision.name
    angle, ratio = float(np.degrees(decision.angle)), float(decision.change_ratio)
    a, b, c = np.abs(case.during)
    why = {
        rule.CHANGE: f"The change from the healthy supply points to {round(angle) % 180}°, in the {name} sector.",
        rule.BALANCED: f"All three phases change alike: the negative sequence moves {ratio:.2f} times as far as the "
        f"positive, and under {rule.THREE_PHASE_RATIO:g} counts as three-phase.",
        rule.ZERO: f"The space vector hardly changes, but the neutral shifts by {abs(case.during.mean()):.0%} against "
        f"{wording.phases(name)}: an earth fault where the neutral is not solidly earthed.",
        rule.SYMMETRY: "The angle between the zero and negative sequences marks an earth fault on "
        f"{wording.phases(name)}.",
        rule.SECTOR: f"The short axis of the ellipse lies as in the {name} sector."
        if not decision.risen
        else f"The long axis of the ellipse shows a rise on {wording.phases(name)}.",
    }[int(decision.method)]
    grounds = [f"Phases a, b and c stand at {a:.0%}, {b:.0%} and {c:.0%}.", why]
    measured = f"shape index {shape.shape_index:.3f}, inclination {np.degrees(shape.inclination):.1f}°"
    if sector is None:
        grounds.append(f"The papers' sector rule sees no event ({measured}).")
    elif sector == name and decision.method != rule.SECTOR:
        grounds.append(f"The papers' sector rule agrees ({measured}).")
    elif sector == name:
        grounds.append(f"This is the papers' sector rule ({measured}).")
    elif decision.risen:
        grounds.append(f"The papers' sector rule is made for sags, and reads this swell as {sector} ({measured}).")
    return grounds


def _rule_doubts(case: Case, decision: rule.Decision, sector: str | None) -> list[Doubt]:
    name, method = decision.name, int(decision.method)
    doubts = []
    if sector not in (None, name) and not decision.risen:
        cause = (
            "in a deep sag a small unbalance reads as a flat ellipse"
            if name == "T"
            else "a phase-angle jump or standing unbalance moves the ellipse but not its change"
        )
        sentence = f"The two rules disagree: the papers' sector rule gives {sector}; {cause}."
        doubts.append(Doubt(f"the sector rule gives {sector}", sentence, _DISSENT, sector))
    if method == rule.SECTOR and case.before is not None:
        sentence = "The change has no clear direction, so the type rests on the sector rule alone."
        doubts.append(Doubt("only the sector rule applies", sentence))
    if method in (rule.CHANGE, rule.SECTOR):
        doubts += _near_edge(float(decision.angle), name, "")
    if method == rule.CHANGE and sector == name:
        doubts += _near_edge(ellipse.Ellipse.from_phases(case.window).inclination, name, "ellipse's own ")[: not doubts]
    if method in (rule.CHANGE, rule.BALANCED) and abs(decision.change_ratio / rule.THREE_PHASE_RATIO - 1) < 0.35:
        sentence = "The change is close to the limit between a three-phase and an unbalanced event."
        doubts.append(Doubt("it is close to the three-phase limit", sentence))
    if method == rule.ZERO and abs(turn := float(np.degrees(decision.neutral_turn))) > 35:
        rival = SAG_TYPES[(int(decision.type) + (1 if (turn < 0) != case.reverse else -1)) % 3]
        sentence = (
            f"The neutral's shift is turned {abs(turn):.0f}° from that phase, as by a high fault resistance; "
            f"with other earthing the same shift could mean {rival}."
        )
        doubts.append(Doubt(f"it could be {rival}", sentence, 0.35 if abs(turn) > 55 else 0.15, rival))
    return doubts


def _near_edge(angle: float, name: str, whose: str) -> list[Doubt]:
    off_centre = (np.degrees(angle) + 15) % 30 - 15
    if 15 - abs(off_centre) >= _EDGE_DEG:
        return []
    rival = ellipse.sector(angle + np.sign(off_centre) * ellipse.SECTOR_WIDTH / 2)
    sentence = f"The {whose}angle is {15 - abs(off_centre):.1f}° from the edge between the {name} and {rival} sectors."
    return [Doubt(f"the angle is near the {rival} sector", sentence, _DISSENT / 2 if whose else 0.0, rival)]


def _probabilities(
    case: Case, law: NoisyEllipse, decision: rule.Decision, doubts: list[Doubt], threshold: float
) -> dict[str, float]:
    spread = _SECTOR_RULE_SPREAD_DEG if decision.method in (rule.SECTOR, rule.SYMMETRY) else _SPREAD_DEG
    shares = uncertainty.type_shares(case.during, case.before, threshold, law.sigma, case.reverse, spread, case.carried)
    for weight, rival in [(_UNFORESEEN, None), *((doubt.weight, doubt.rival) for doubt in doubts)]:
        others = np.array([rival in (None, name) for name in SAG_TYPES])
        shares = (1 - weight) * shares + weight * others / others.sum()
    return dict(zip(SAG_TYPES, shares.tolist(), strict=True))


def _confidence(probability: float, doubted: bool) -> Confidence:
    if probability >= _HIGH and not doubted:
        return "high"
    return "medium" if probability >= _MEDIUM else "low"
