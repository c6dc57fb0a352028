"""Why a type was named, and the doubts that the rule itself raises. `notices` words them."""

import math
from typing import NamedTuple

import numpy as np

from spacevec_core.events.sag_type import intervals, methods, notices, rule
from spacevec_core.events.sag_type.evidence import Doubt, Evidence
from spacevec_core.events.sag_type.rule import Decision
from spacevec_core.noise import NoisyEllipse
from spacevec_core.notices import Notice
from spacevec_core.transforms import ellipse
from spacevec_core.transforms.sags import SAG_TYPES

_EDGE_DEG = 5.0
"""An angle that lies nearer than this to a sector's edge could be moved across the edge by the network."""
_DISSENT = 0.052
"""The probability that is moved to the sector rule's type, where that differs from ours."""
_NEAR_DISSENT = _DISSENT / 5
"""The probability that is moved to the next sector, where the sector rule agrees with us but only just."""
_NEAR_LIMIT = 0.35
"""As a share of `THREE_PHASE_RATIO`. A machine's unequal impedances could move a nearer ratio across that limit."""
_TURNED_DEG = 35
"""If the neutral's shift is turned further than this from its phase, it could belong to the next phase."""
_TURNED_WEIGHT = 0.15
"""The probability that is moved to the next phase beyond `_TURNED_DEG`."""
_FAR_TURNED_DEG = 55
"""A shift that is turned further than this is about as near to the next phase. Half way is 60°."""
_FAR_TURNED_WEIGHT = 0.35
"""The probability that is moved to the next phase beyond `_FAR_TURNED_DEG`."""


class _SectorEdge(NamedTuple):
    """The edge of a sector that is nearest to some inclination."""

    room_deg: float
    """From the inclination to the edge."""
    rival: str
    """The sector beyond the edge."""


def grounds(evidence: Evidence, decision: Decision, sector_type: str | None, spread: NoisyEllipse) -> list[Notice]:
    """Return why the type was named: the phases' levels, the method's finding, and what the papers' rule says."""
    if evidence.is_outage:
        return [notices.type_of_outage()]
    found = [notices.phase_levels(*np.abs(evidence.during).tolist()), _finding_of_method(evidence, decision)]
    if by_papers := _finding_of_papers(decision, sector_type, spread):
        found.append(by_papers)
    return found


def _finding_of_method(evidence: Evidence, decision: Decision) -> Notice:
    match int(decision.method):
        case rule.CHANGE:
            return notices.type_by_change_ellipse(decision.name, math.degrees(decision.angle))
        case rule.BALANCED:
            return notices.type_by_balanced_change(float(decision.change.ratio), methods.THREE_PHASE_RATIO)
        case rule.ZERO:
            return notices.type_by_zero_sequence(decision.name, evidence.neutral_shift)
        case rule.SYMMETRY:
            return notices.type_by_symmetry_phase(decision.name)
        case rule.MAGNITUDES:
            return notices.type_by_phase_magnitudes(decision.name)
        case rule.SECTOR if decision.risen:
            return notices.type_by_long_axis(decision.name)
        case _:
            return notices.type_by_short_axis(decision.name)


def _finding_of_papers(decision: Decision, sector_type: str | None, spread: NoisyEllipse) -> Notice | None:
    """Return what the papers' rule finds. None if it names another type for a sag, which is told as a doubt."""
    low, high = intervals.shape_interval(spread)
    shape = spread.noise_free
    figures = shape.shape_index, (high - low) / 2, math.degrees(shape.inclination), intervals.inclination_reach(spread)
    if sector_type is None:
        return notices.sector_rule_sees_no_event(*figures)
    if sector_type != decision.name:
        return notices.sector_rule_misreads_swell(sector_type, *figures) if decision.risen else None
    if decision.method == rule.SECTOR:
        return notices.sector_rule_decides(*figures)
    return notices.sector_rule_agrees(*figures)


def rule_doubts(evidence: Evidence, decision: Decision, sector_type: str | None) -> list[Doubt]:
    """Return the doubts that arise where the two rules disagree, or the case lies near a limit of its method."""
    if evidence.is_outage:
        return []
    method = int(decision.method)
    doubts = []
    if sector_type is not None and sector_type != decision.name and not decision.risen:
        reason = notices.sector_rule_disagrees(decision.name, sector_type)
        doubts.append(Doubt(f"the sector rule gives {sector_type}", reason, _DISSENT, sector_type))
    if method == rule.SECTOR and evidence.before is not None:
        doubts.append(Doubt("only the sector rule applies", notices.change_has_no_direction()))
    if method in (rule.CHANGE, rule.SECTOR) and (doubt := _sector_edge_doubt(evidence, decision, sector_type)):
        doubts.append(doubt)
    is_near_limit = abs(decision.change.ratio / methods.THREE_PHASE_RATIO - 1) < _NEAR_LIMIT
    if method in (rule.CHANGE, rule.BALANCED) and is_near_limit:
        doubts.append(Doubt("it is close to the three-phase limit", notices.near_three_phase_limit()))
    if method == rule.ZERO and (doubt := _turned_neutral_doubt(decision, evidence.reverse)):
        doubts.append(doubt)
    return doubts


def _sector_edge_doubt(evidence: Evidence, decision: Decision, sector_type: str | None) -> Doubt | None:
    """Return a doubt if the angle that decided is near a sector's edge, or if the papers' rule only just agrees."""
    if edge := _near_edge(decision.angle):
        # This doubt needs no weight, since the trials of `type_probabilities` cross the edge by themselves.
        reason = notices.angle_near_sector_edge(decision.name, edge.rival, edge.room_deg)
        return Doubt(f"the angle is near the {edge.rival} sector", reason, rival=edge.rival)
    rules_agree = decision.method == rule.CHANGE and sector_type == decision.name
    if rules_agree and (edge := _near_edge(ellipse.Ellipse.from_phases(evidence.window).inclination)):
        reason = notices.ellipse_near_sector_edge(decision.name, edge.rival, edge.room_deg)
        return Doubt(f"the angle is near the {edge.rival} sector", reason, _NEAR_DISSENT, edge.rival)
    return None


def _near_edge(inclination: float) -> _SectorEdge | None:
    """Return the sector's edge that lies within `_EDGE_DEG` of an inclination in radians, if there is one."""
    # The sectors are 30° wide, and their centres are the multiples of 30°.
    off_centre_deg = (math.degrees(inclination) + 15) % 30 - 15
    room_deg = 15 - abs(off_centre_deg)
    if room_deg >= _EDGE_DEG:
        return None
    beyond_edge = inclination + math.copysign(ellipse.SECTOR_WIDTH / 2, off_centre_deg)
    return _SectorEdge(room_deg, ellipse.sector(beyond_edge))


def _turned_neutral_doubt(decision: Decision, reverse: bool) -> Doubt | None:
    """Return a doubt if the neutral's shift is turned so far that it could belong to a neighbouring phase."""
    turn_deg = math.degrees(methods.earthed_phase(decision.change).turn)
    if abs(turn_deg) <= _TURNED_DEG:
        return None
    # A shift that lags turns towards the phase that peaks next. After a that is b, or c if the rotation is reversed.
    step = 1 if turn_deg < 0 else -1
    if reverse:
        step = -step
    rival = SAG_TYPES[(int(decision.type) + step) % 3]
    weight = _FAR_TURNED_WEIGHT if abs(turn_deg) > _FAR_TURNED_DEG else _TURNED_WEIGHT
    return Doubt(f"it could be {rival}", notices.neutral_shift_turned(turn_deg, rival), weight, rival)
