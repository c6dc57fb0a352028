"""The measures of direction that suit an event, each as a lean with its reason."""

import statistics
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import ComplexArray
from spacevec_core.events.diagnosis import side_notices as say
from spacevec_core.events.diagnosis.earthing import EarthCurrent, steady_lean
from spacevec_core.events.diagnosis.observation import Observation
from spacevec_core.events.sag_type.methods import SIGNIFICANT
from spacevec_core.installation import Earthing
from spacevec_core.measurement.changes.direction import (
    Direction,
    by_fault_current,
    find_direction,
    lean_by_energy,
    side_of,
    without_zero_sequence,
)
from spacevec_core.measurement.changes.incremental import fundamental
from spacevec_core.measurement.changes.superimposed import Phasors
from spacevec_core.measurement.currents.saturation import SPOILS_ANGLE, added_distortion
from spacevec_core.measurement.sequences import sequences
from spacevec_core.notices import Notice

_LEAST_CHANGE = 0.003
"""A healthy supply's voltage or current moves by this share in a few cycles. A smaller change shows no direction."""
_LEAST_IN_ONE_CYCLE = 0.02
"""A change that is read from one cycle alone must be this share of what was there before."""
_LEAST_NEGATIVE = 0.05
"""A negative-sequence voltage above this share of the largest phase is a fault's, and not the supply's own."""
_ENERGY_CYCLES = 0.4
"""The energy is followed for this long. A current transformer seldom saturates much sooner."""
_EARTHED_SOURCE = 0.5
"""|ΔI₀/ΔI₂| above which a transformer's neutral feeds the fault. Capacitance alone gives far less."""
_TO_EARTH = 0.3
"""|ΔV₀/ΔV₂| above which a fault involves earth on this side of any transformer."""
_INVERTER = 3
"""|ΔI₀/ΔI₂| above which the source gives next to no negative sequence."""
_FAULT_NEGATIVE = 0.5
"""|ΔV₂/ΔV₀| must then be above this. A parallel line induces a zero sequence alone, and may reverse it."""
_LEAST_ZERO = 0.02
"""Per unit. A smaller ΔV₀ has no trustworthy angle."""


class Lean(NamedTuple):
    lean: float
    """From 1 for clearly downstream to −1 for clearly upstream."""
    reason: Notice
    is_weak: bool = False
    """Whether this measure alone is too little for high confidence."""


class _Change(NamedTuple):
    before: ComplexArray
    """The voltages."""
    dv: ComplexArray
    di: ComplexArray


def leans_of_change(seen: Observation, is_fault: bool, least_current: float) -> list[Lean] | Notice:
    """Return the measures of a change that moves the voltages between phases, or else why there are none."""
    change = _phasors_of_change(seen, is_fault, least_current)
    if isinstance(change, Notice):
        return change
    if _is_earth_fault_on_derived_phase(seen):
        return say.faulted_phase_unmeasured()
    between_phases = find_direction(without_zero_sequence(change.dv), without_zero_sequence(change.di))
    if not is_fault:
        return [_from_angle(between_phases, "phases")]
    to_earth = _to_earth(seen, change)
    if to_earth and to_earth.side and _lacks_negative_sequence(seen, change):
        return [_from_angle(to_earth, "zero")]
    leans = [_by_impedances(between_phases, to_earth)]
    direction = by_fault_current(change.before, change.di)
    leans.append(Lean(direction.lean, say.fault_current_lags(direction.angle_deg, direction.side)))
    # A series capacitor, an inverter or a saturated core can turn one of those angles. The energy then decides.
    angles_agree = direction.side is not None and direction.side == side_of(leans[0].lean)
    if not angles_agree and seen.incremental and seen.measurement.recording.shows("waveforms"):
        first = seen.incremental.first(_ENERGY_CYCLES)
        lean = lean_by_energy(first[:3], first[3:])
        leans.append(Lean(lean, say.first_energy_flows(side_of(lean))))
    return leans


def _phasors_of_change(seen: Observation, is_fault: bool, least_current: float) -> _Change | Notice:
    """Return the fitted phasors. If the change is too brief or too distorted for a fit, its first cycle stands in."""
    fitted = seen.phasors
    is_spoilt = fitted is not None and is_fault and added_distortion(fitted).max() > SPOILS_ANGLE
    if fitted is not None and not is_spoilt:
        change = _Change(fitted.before.v, fitted.dv, fitted.di)
        least_dv = max(2 * np.linalg.norm(fitted.v_errors), _LEAST_CHANGE * np.linalg.norm(fitted.before.v))
        least_di = max(2 * np.linalg.norm(fitted.i_errors), _LEAST_CHANGE * np.linalg.norm(fitted.before.i))
        problem = _why_too_small(change, float(least_dv), float(least_di), least_current)
        if problem is None or not is_fault:
            return problem or change
    if seen.incremental is None or not is_fault:
        return say.too_brief_for_side()
    first = seen.incremental.first(1)
    before, moved = (fundamental(rows, seen.period) for rows in (seen.incremental.steady[:, : first.shape[1]], first))
    change = _Change(before[:3], moved[:3], moved[3:])
    least_dv = _LEAST_CHANGE * np.linalg.norm(before[:3])
    least_di = _LEAST_IN_ONE_CYCLE * np.linalg.norm(before[3:])
    return _why_too_small(change, float(least_dv), float(least_di), least_current) or change


def _why_too_small(change: _Change, least_dv: float, least_di: float, least_current: float) -> Notice | None:
    di = without_zero_sequence(change.di)
    if np.linalg.norm(di) <= least_di or np.abs(di).max() < least_current:
        return say.currents_change_too_little()
    return say.voltages_change_too_little() if np.linalg.norm(without_zero_sequence(change.dv)) <= least_dv else None


def _is_earth_fault_on_derived_phase(seen: Observation) -> bool:
    """Two current transformers miss the current of the third phase to earth altogether."""
    chosen = seen.measurement.recording.current_set
    if chosen is None or chosen.derived is None or seen.incremental is None:
        return False
    dv = fundamental(seen.incremental.first(1)[:3], seen.period)
    _, v2, v0 = np.abs(sequences(dv, seen.measurement.reverse))
    involves_earth = v0 > max(_TO_EARTH * v2, _LEAST_ZERO * seen.measurement.reference)
    return bool(involves_earth and np.abs(without_zero_sequence(dv)).argmax() == chosen.derived)


def _to_earth(seen: Observation, change: _Change) -> Direction | None:
    """Return the direction in the zero sequence, if a transformer's neutral feeds the fault."""
    measurement = seen.measurement
    _, i2, i0 = sequences(change.di, measurement.reverse)
    v0 = change.dv.mean()
    has_earth_current = abs(i0) > _EARTHED_SOURCE * abs(i2) and abs(v0) > _LEAST_ZERO * measurement.reference
    return find_direction(v0, i0) if has_earth_current and measurement.has_zero_sequence else None


def _lacks_negative_sequence(seen: Observation, change: _Change) -> bool:
    """An inverter gives little negative sequence, and turns the positive one. Its transformer's neutral is true."""
    _, v2, v0 = np.abs(sequences(change.dv, seen.measurement.reverse))
    _, i2, i0 = np.abs(sequences(change.di, seen.measurement.reverse))
    return bool(i0 > _INVERTER * i2 and v2 > _FAULT_NEGATIVE * v0)


def _by_impedances(between_phases: Direction, to_earth: Direction | None) -> Lean:
    """The two count as one measure, since a series capacitor turns both alike."""
    if to_earth is None:
        return _from_angle(between_phases, "phases")
    lean = statistics.fmean([between_phases.lean, to_earth.lean])
    agrees = between_phases.side == side_of(lean)
    return (_from_angle(between_phases, "phases") if agrees else _from_angle(to_earth, "zero"))._replace(lean=lean)


def _from_angle(direction: Direction, sequence: say.Sequence) -> Lean:
    if direction.side is None:
        return Lean(direction.lean, say.angle_between_directions(direction.angle_deg, sequence))
    wording = say.fed_through_monitor if direction.side == "downstream" else say.currents_follow_supply
    return Lean(direction.lean, wording(direction.angle_deg, sequence))


def leans_without_onset(during: Phasors | None, reverse: bool) -> list[Lean] | Notice:
    """A healthy supply has next to no negative sequence, so all of a fault's negative sequence is a change."""
    if during is not None:
        v2, i2 = sequences(during.v, reverse)[1], sequences(during.i, reverse)[1]
        if abs(v2) > _LEAST_NEGATIVE * np.abs(during.v).max() and abs(i2) > SIGNIFICANT * during.i_errors.max():
            return [_from_angle(find_direction(v2, i2), "negative")]
    return say.no_supply_before()


def leans_of_earth_current(
    current: EarthCurrent | None, earthing: Earthing | None, may_have_coil: bool
) -> list[Lean] | Notice:
    """Return the measures of an earth fault that only shifts the neutral, or else why there are none."""
    if current is None:
        return say.no_earth_current()
    leans = []
    if current.angle_deg is not None and (lean := steady_lean(current.angle_deg, earthing, may_have_coil)) is not None:
        leans.append(Lean(lean, say.steady_earth_current(current.angle_deg, side_of(lean)), is_weak=earthing is None))
    if current.transient_lean is not None:
        leans.append(Lean(current.transient_lean, say.first_earth_transient(side_of(current.transient_lean))))
    return leans or (say.earth_current_unsteady() if current.angle_deg is None else say.earthing_needed(earthing))
