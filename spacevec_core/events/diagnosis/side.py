"""On which side of the monitor an event lies: the direction of its change, unless something puts that in doubt."""

from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.events.diagnosis import side_notices as say
from spacevec_core.events.sag_type.methods import SIGNIFICANT
from spacevec_core.measurement.changes.direction import Direction, Side, find_direction, without_zero_sequence
from spacevec_core.measurement.changes.superimposed import Phasors, Superimposed
from spacevec_core.measurement.currents.check import CurrentCheck
from spacevec_core.measurement.currents.saturation import SPOILS_ANGLE, added_distortion
from spacevec_core.measurement.sequences import sequences
from spacevec_core.notices import Notice

_LEAST_CHANGE = 0.003
"""A healthy supply's voltage or current moves by this share in a few cycles. A smaller change shows no direction."""
_LEAST_NEGATIVE = 0.05
"""A negative-sequence voltage above this share of the largest phase is a fault's, and not the supply's own."""
_TRIPPING_CURRENT = 5
"""If this many times the load current ends in a trip, the monitored line's own protection has probably tripped."""


class SideFinding(NamedTuple):
    side: Side | None
    reason: Notice


def find_side(change: Superimposed | None, check: CurrentCheck, is_fault: bool, doubt_trip: bool) -> SideFinding:
    """Return the side of a change whose onset is seen, from currents that are usable.

    `doubt_trip` is whether an outage follows while the user has not stated the currents' polarity.
    """
    if change is None:
        return SideFinding(None, say.too_brief_for_side())
    dv, di = without_zero_sequence(change.dv), without_zero_sequence(change.di)
    if not _is_clear(di, change.i_errors, change.before.i) or np.abs(di).max() < check.least_change:
        return SideFinding(None, say.currents_change_too_little())
    if not _is_clear(dv, change.v_errors, change.before.v):
        return SideFinding(None, say.voltages_change_too_little())
    if is_fault and added_distortion(change).max() > SPOILS_ANGLE:
        return SideFinding(None, say.current_angle_lost())
    found = _from_direction(find_direction(dv, di), check, negative_sequence=False)
    before, during = np.abs(change.before.i).max(), np.abs(change.during.i).max()
    if found.side == "downstream" and check.may_be_reversed and during < before:
        return SideFinding(None, say.backward_currents_fall())
    if found.side == "upstream" and doubt_trip and during > _TRIPPING_CURRENT * before:
        return SideFinding(None, say.trip_suggests_reversed())
    return found


def side_without_onset(during: Phasors | None, reverse: bool, check: CurrentCheck) -> SideFinding:
    """Return the side from the fault's phasors alone.

    A healthy supply has next to no negative sequence, so all of a fault's negative sequence is a change.
    """
    if check.unusable:
        return SideFinding(None, check.unusable)
    if during is not None:
        v2, i2 = sequences(during.v, reverse)[1], sequences(during.i, reverse)[1]
        if abs(v2) > _LEAST_NEGATIVE * np.abs(during.v).max() and abs(i2) > SIGNIFICANT * during.i_errors.max():
            return _from_direction(find_direction(v2, i2), check, negative_sequence=True)
    return SideFinding(None, say.no_supply_before())


def side_of_outage(check: CurrentCheck) -> SideFinding:
    """Return upstream, whatever the polarity: only an opening before the monitor can take its voltage away."""
    if check.unusable:
        return SideFinding(None, check.unusable)
    return SideFinding("upstream", say.supply_opened_upstream())


def _is_clear(change: ComplexArray, errors: FloatArray, before: ComplexArray) -> bool:
    return bool(np.linalg.norm(change) > max(2 * np.linalg.norm(errors), _LEAST_CHANGE * np.linalg.norm(before)))


def _from_direction(direction: Direction, check: CurrentCheck, negative_sequence: bool) -> SideFinding:
    angle = direction.angle_deg
    if direction.side is None:
        return SideFinding(None, say.angle_between_directions(angle, negative_sequence))
    if direction.side == "downstream":
        return SideFinding("downstream", say.fed_through_monitor(angle, negative_sequence, check.may_be_reversed))
    if check.may_be_reversed:
        # Reversed transformers give just this picture in the commonest case, a fault on the monitored feeder.
        return SideFinding(None, say.backward_flow_suggests_reversed())
    return SideFinding("upstream", say.currents_follow_supply(angle, negative_sequence))
