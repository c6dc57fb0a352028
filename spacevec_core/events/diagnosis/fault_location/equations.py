"""The equations that locate a fault from one end of its line (Takagi et al. 1982; Eriksson, Saha and Rockefeller 1985).

These are pure functions of phasors. The three phases lie along the first axis of each array. Any further axis holds
separate cases, which are all solved at once.
"""

from typing import Any, NamedTuple

import numpy as np

from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.events.diagnosis.fault_location.long_line import ZERO_SEQUENCE_SHARE, along
from spacevec_core.measurement.changes.direction import without_zero_sequence

_ONE_PHASE = 0.2
"""A fault is of one phase to earth if the current between the other two changes by less than this share of the
largest change between any two phases."""
_LONG_LINE_ROUNDS = 2
"""Each round of the correction for capacitance leaves under a sixth of the error."""
_NEAREST, _FURTHEST = 0.01, 1.5
"""Shares of the line. That correction is worked out for a place between these."""


class Loop(NamedTuple):
    """The path of the fault current: from one phase to another, or to earth."""

    phase: int
    return_phase: int | None
    """None for a loop through earth."""

    @property
    def is_earth(self) -> bool:
        return self.return_phase is None

    @property
    def phases(self) -> list[int]:
        return [self.phase] if self.return_phase is None else [self.phase, self.return_phase]

    @property
    def name(self) -> str:
        """Such as "ag" or "bc"."""
        return "abc"[self.phase] + ("g" if self.return_phase is None else "abc"[self.return_phase])

    def of(self, phasors: ComplexArray) -> Any:
        """Return the loop's voltage or current, given those of the three phases."""
        if self.return_phase is None:
            return phasors[self.phase]
        return phasors[self.phase] - phasors[self.return_phase]


class FaultPhasors(NamedTuple):
    """The voltages and currents at the monitor, before and during the fault."""

    v_before: ComplexArray
    i_before: ComplexArray
    v_during: ComplexArray
    i_during: ComplexArray
    transient: ComplexArray
    """What the line's inductance sees of each current, beyond `i_during`. It is zero for a steady current."""

    @property
    def dv(self) -> ComplexArray:
        return self.v_during - self.v_before

    @property
    def di(self) -> ComplexArray:
        return self.i_during - self.i_before


class LineConstants(NamedTuple):
    """The sequence impedances of the whole line, and the positive-sequence admittance of its capacitance."""

    z1: Any
    z0: Any
    y1: complex = 0


class Solution(NamedTuple):
    """NaN where no real distance fits the phasors."""

    share: FloatArray
    """The distance as a share of the line's length. It may lie off the line, below 0 or above 1."""
    resistance: FloatArray
    """The fault's voltage over `fault_current`."""
    fault_current: ComplexArray
    """The change of the loop's current from both ends together, without its zero sequence."""


class _Divider(NamedTuple):
    """The fault's current at the share m of the line is I_F = k / (1 + q − m·q)."""

    k: Any
    q: Any


class _Sequence(NamedTuple):
    """One part of a loop's voltage and current at the monitor, with the whole line's impedance and admittance to it."""

    v: Any
    i: Any
    z: Any
    y: complex

    def capacitive_drop(self, share: FloatArray) -> Any:
        """Return what the capacitance adds to the voltage drop, up to a share of the line."""
        return self.v - share * self.z * self.i - along(self.v, self.i, share, self.z, self.y)[0]


def faulted_loop(di: ComplexArray) -> Loop:
    """Return the loop that the change of the three currents points to."""
    between = np.abs(di - np.roll(di, -1))  # For the pairs ab, bc and ca.
    if between.min() < _ONE_PHASE * between.max():
        unchanged_pair = int(between.argmin())
        return Loop((unchanged_pair + 2) % 3, None)
    pair = int(between.argmax())
    return Loop(pair, (pair + 1) % 3)


def solve_distance(
    phasors: FaultPhasors, loop: Loop, line: LineConstants, y_beyond: Any, asymmetry: Any = 0
) -> Solution:
    """Return where on the line a purely resistive fault gives these phasors.

    `y_beyond` is the admittance at the line's far end, of a load or of a second source. `asymmetry` is for a
    fault of two phases to earth: 1 if all the resistance lies in the first phase, −1 if it lies in the second, and 0
    if they share it.
    """
    # The load is the same before and during the fault, so the change of current is this end's part of I_F.
    change = without_zero_sequence(phasors.di)
    local_current = loop.of(change)
    if not loop.is_earth:
        # Without its zero sequence, the sum of the two phases' currents is a third of the current to earth.
        local_current = local_current + asymmetry * 3 * change[loop.phases].sum(axis=0)
    # The two ends share I_F as a current divider does.
    divider = _Divider(local_current * (1 + (source_impedance(phasors) + line.z1) * y_beyond), line.z1 * y_beyond)
    voltage, whole_drop = loop.of(phasors.v_during), _whole_drop(phasors, loop, line)
    solution = _solve(voltage, whole_drop, divider)
    # The capacitance bends the voltage along the line, so the mean drop depends on the distance itself.
    sequences = _sequences(phasors, loop, line)
    for _ in range(_LONG_LINE_ROUNDS if line.y1 else 0):
        share = np.clip(np.nan_to_num(solution.share), _NEAREST, _FURTHEST)
        capacitive_drop = sum(each.capacitive_drop(share) for each in sequences)
        solution = _solve(voltage, whole_drop + capacitive_drop / share, divider)
    return solution


def _whole_drop(phasors: FaultPhasors, loop: Loop, line: LineConstants) -> Any:
    """Return the loop's voltage drop along the whole line, if that had no capacitance."""
    i, transient = phasors.i_during, phasors.transient
    drop = line.z1 * loop.of(i) + 1j * np.imag(line.z1) * loop.of(transient)
    if loop.is_earth:
        of_earth = line.z0 - line.z1
        drop = drop + of_earth * i.mean(axis=0) + 1j * np.imag(of_earth) * transient.mean(axis=0)
    return drop


def _sequences(phasors: FaultPhasors, loop: Loop, line: LineConstants) -> list[_Sequence]:
    """Return the loop's part without the zero sequence and, for a loop through earth, the zero sequence."""
    v, i = phasors.v_during, phasors.i_during
    parts = [_Sequence(loop.of(without_zero_sequence(v)), loop.of(without_zero_sequence(i)), line.z1, line.y1)]
    if loop.is_earth:
        parts.append(_Sequence(v.mean(axis=0), i.mean(axis=0), line.z0, ZERO_SEQUENCE_SHARE * line.y1))
    return parts


def _solve(voltage: Any, whole_drop: Any, divider: _Divider) -> Solution:
    # The loop obeys V = m·U + R·I_F, where m is the share of the line and U is the drop along all of it.
    k, q = divider
    p = 1 + q

    # R is real, so Im[(V − m·U)·(p − m·q)·conj(k)] = 0. That is a·m² + b·m + c = 0.
    a = (whole_drop * q * k.conj()).imag
    b = -((voltage * q + whole_drop * p) * k.conj()).imag
    c = (voltage * p * k.conj()).imag

    with np.errstate(all="ignore"):
        # The root nearer to zero, in the form that still holds where a is 0.
        share = -2 * c / (b + np.sign(b) * np.sqrt(b**2 - 4 * a * c))
        fault_current = k / (p - share * q)
        resistance = ((voltage - share * whole_drop) / fault_current).real
    return Solution(share, resistance, fault_current)


def source_impedance(phasors: FaultPhasors) -> Any:
    """Return the impedance behind the monitor: −ΔV/ΔI, fitted over the three phases."""
    dv, di = without_zero_sequence(phasors.dv), without_zero_sequence(phasors.di)
    return -(dv * di.conj()).sum(axis=0) / (np.abs(di) ** 2).sum(axis=0)


def load_admittance(phasors: FaultPhasors, z1: Any) -> Any:
    """Return the admittance at the far end of a radial line, from the load that flowed before the fault."""
    v, i = phasors.v_before, phasors.i_before
    at_monitor = (i * v.conj()).sum(axis=0) / (np.abs(v) ** 2).sum(axis=0)
    return at_monitor / (1 - at_monitor * z1)


def takagi_reactance(phasors: FaultPhasors, loop: Loop, line_angle: float) -> float:
    """Return the loop's reactance to the fault, for a line of which only the angle is known. [rad]

    Takagi's rule takes the fault's current to be in phase with this end's change of current.
    """
    polarising = np.conj(loop.of(without_zero_sequence(phasors.di)))
    one_ohm = np.exp(1j * line_angle)
    drop_per_ohm = _whole_drop(phasors, loop, LineConstants(one_ohm, one_ohm))
    ohms = (loop.of(phasors.v_during) * polarising).imag / (drop_per_ohm * polarising).imag
    return float(ohms * np.sin(line_angle))
