"""Upstream or downstream, from the sign of the superimposed impedance (Tayjasanant, Li and Xu 2005).

ΔV/ΔI is minus the source impedance for an event downstream, and plus the impedance ahead for one upstream.
"""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.events.diagnosis.results import Side
from spacevec_core.events.sag_type.methods import SIGNIFICANT
from spacevec_core.measurement.changes.superimposed import Phasors, Superimposed, fit_phasors
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.sequences import sequences

Finding: TypeAlias = tuple[Side | None, str]

_NETWORK_ANGLE = np.radians(55)
"""Midway between a resistive load and an inductive source."""
_CLEAR = 0.3
"""The cosine from that angle, below which the direction is left open."""
_LEAST_CHANGE = 0.003
"""Of the voltage or the current: what a healthy supply moves by in a few cycles."""
_LEAST_NEGATIVE = 0.05
"""|V₂| over the largest phase, from which it is a fault's and not the supply's own."""
_LOADED = 5 * SIGNIFICANT
"""Standard errors that a load current must exceed for its angle to be trusted."""
_BACKWARDS = -0.3
"""The power factor below which power clearly flows backwards. A line at no load sits near zero, on either side."""
_LOAD_OF_FAULT = 0.01
"""A current below this share of the record's largest is charging or leakage, and says nothing of the wiring."""
_TRIPPING_CURRENT = 5
"""Times the load current, from which the monitored line's own protection is the likeliest to have tripped."""
_DEEPLY_SATURATED = 0.3
"""Second and third harmonics over a fault's current."""
_HUM = 0.001
"""Of the record's largest current."""
_SIMILAR, _MISWIRED = 0.6, 1.2
"""Currents within this ratio of each other, and with this much more negative than positive sequence, are miswired."""
_DEAD_PHASE = 0.03
"""Of the other two phases' current, when those two do not cancel and so a third must flow."""
_STEADY_CYCLES = 4
"""Of the healthy supply, in which the wiring is checked."""


@dataclass(frozen=True)
class CurrentCheck:
    """What the load currents say of the current transformers."""

    unusable: str = ""
    """Why they cannot give a side, if so."""
    flows_backwards: bool = False
    """With no polarity stated by the user."""
    is_stated: bool = False
    floor: float = 0.0
    """The least change of current that is more than the channels' own hum."""

    @property
    def warning(self) -> str:
        if self.flows_backwards:
            return (
                "Power flows backwards through the currents: there is generation downstream, or the current "
                "transformers are reversed, which would swap the side. State their polarity to settle it."
            )
        return self.unusable


def check_currents(measurement: Measurement, is_stated: bool) -> CurrentCheck:
    """Look at the currents of the healthy supply. `is_stated` is whether the user has given their polarity."""
    currents, period = measurement.recording.currents, measurement.period
    if currents is None:
        return CurrentCheck("The record has no currents.")
    start = measurement.windows.centre[measurement.steady.windows][0] - period / 2
    end = min(
        measurement.windows.centre[measurement.steady.windows][-1] + period / 2 + 1, start + _STEADY_CYCLES * period
    )
    load = fit_phasors(measurement, end, start, period) if measurement.steady.healthy else None
    largest = float(np.fmax.reduce(currents, axis=None))
    plain = CurrentCheck(is_stated=is_stated, floor=_HUM * largest)
    if load is None:
        return plain
    sizes = np.abs(load.i)
    if sizes.max() < max(_LOADED * load.errors[3:].max(), _LOAD_OF_FAULT * largest):
        return plain
    forward, backward, _ = np.abs(sequences(load.i, measurement.reverse))
    if sizes.min() > _SIMILAR * sizes.max() and backward > _MISWIRED * forward:
        return CurrentCheck(
            "The load currents do not turn with the voltages, so a current transformer is reversed or two are swapped; "
            "choose the currents again, and reverse any that is wired backwards."
        )
    least, second, most = np.sort(sizes)
    if least < _DEAD_PHASE * second and second > _SIMILAR * most and abs(load.i.sum()) > _SIMILAR * most:
        return CurrentCheck(f"The current of phase {'abc'[sizes.argmin()]} is dead or not measured.")
    power = np.cos(np.angle(np.vdot(load.i, load.v)))
    return replace(plain, flows_backwards=bool(power < _BACKWARDS) and not is_stated)


def find_side(change: Superimposed | None, check: CurrentCheck, is_fault: bool, trips: bool) -> Finding:
    """`trips` is whether an outage follows."""
    if check.unusable:
        return None, check.unusable
    if change is None:
        return None, "It is too brief, or too near the record's edge, for a phasor on each side of its start."
    dv, di = change.dv - change.dv.sum() / 3, change.di - change.di.sum() / 3
    if not _is_clear(di, change.errors[3:], change.before.i) or np.abs(di).max() < check.floor:
        return None, "Apart from any earth current, the currents change too little to show a direction."
    if not _is_clear(dv, change.errors[:3], change.before.v):
        return None, "The voltages between phases change too little to show a direction."
    if is_fault and change.distortion.max() > _DEEPLY_SATURATED:
        return None, "The fault current is so distorted, as by a saturated transformer, that its angle is lost."
    where, why = _direction(complex(np.vdot(di, dv)), "The change of voltage over the change of current", check)
    before, during = (np.abs(each.i).max() for each in (change.before, change.during))
    if where == "downstream" and check.flows_backwards and during < before:
        return None, "The backward currents fall, as they do for an event upstream if their transformers are reversed."
    if where == "upstream" and trips and during > _TRIPPING_CURRENT * before and not check.is_stated:
        return None, (
            "It is upstream if the current transformers are wired as usual, but a heavy current and a trip suggest "
            "this very line, so they may be reversed; state their polarity."
        )
    return where, why


def side_without_onset(during: Phasors | None, reverse: bool, check: CurrentCheck) -> Finding:
    """A healthy supply has next to no negative sequence, so all of a fault's is superimposed."""
    if check.unusable:
        return None, check.unusable
    if during is not None:
        v2, i2 = (complex(sequences(each, reverse)[1]) for each in (during.v, during.i))
        if abs(v2) > _LEAST_NEGATIVE * np.abs(during.v).max() and abs(i2) > SIGNIFICANT * during.errors[3:].max():
            return _direction(v2 * i2.conjugate(), "The negative-sequence voltage over its current", check)
    return None, "The record does not show the supply just before it."


def side_of_outage(check: CurrentCheck) -> Finding:
    """The voltage can be lost only by an opening between the source and the monitor, whatever the polarity."""
    if check.unusable:
        return None, check.unusable
    return "upstream", "The voltage is lost and no fault current flows, so the supply was opened before the monitor."


def _is_clear(change: ComplexArray, errors: FloatArray, before: ComplexArray) -> bool:
    return bool(np.linalg.norm(change) > max(2 * np.linalg.norm(errors), _LEAST_CHANGE * np.linalg.norm(before)))


def _direction(power: complex, ratio: str, check: CurrentCheck) -> Finding:
    lean, angle = np.cos(np.angle(power) - _NETWORK_ANGLE), f"{np.angle(power, deg=True):.0f}°".replace("-", "−")
    if abs(lean) < _CLEAR:
        return None, f"{ratio} lies at {angle}, between the two directions."
    if lean < 0:
        doubt = ", unless the current transformers are reversed" * check.flows_backwards
        return (
            "downstream",
            f"{ratio} lies at {angle}, opposite to an impedance, so it is fed through the monitor{doubt}.",
        )
    if check.flows_backwards:
        # This is just what reversed transformers make of the commonest case, a fault on the monitored feeder.
        return None, (
            "It is upstream if the current transformers are wired as usual, but power flows backwards, so they may "
            "be reversed; state their polarity."
        )
    return "upstream", f"{ratio} lies at {angle}, as an impedance does, so the currents only follow the supply."
