"""Which way a change lies from the monitor. The currents' polarity is trusted.

Each measure gives a *lean*, from 1 for clearly downstream to −1 for clearly upstream.
"""

import cmath
import math
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from spacevec_core.arrays import ComplexArray, FloatArray

Side: TypeAlias = Literal["downstream", "upstream"]

_NETWORK_ANGLE = math.radians(55)
"""The angle of a typical impedance: midway between a resistive load and an inductive source."""
_FAULT_ANGLE = math.radians(65)
"""A fault's current typically lags the voltage that drives it by this much."""
_OVER_NOISE = 3
"""An energy must be this many standard deviations of what noise gives."""
_CLEAR = 0.3
"""A smaller lean leaves the direction open."""


class Direction(NamedTuple):
    lean: float
    angle_deg: float
    """The angle that the lean comes from."""

    @property
    def side(self) -> Side | None:
        return side_of(self.lean)


def side_of(lean: float) -> Side | None:
    if abs(lean) < _CLEAR:
        return None
    return "downstream" if lean > 0 else "upstream"


def find_direction(dv: ComplexArray | complex, di: ComplexArray | complex) -> Direction:
    """Return the direction by ΔV/ΔI, on three phases or in one sequence (Tayjasanant, Li and Xu 2005).

    For an event downstream, ΔV/ΔI is minus the source's impedance. For one upstream, it is plus the impedance ahead.
    """
    angle = cmath.phase(complex(np.vdot(di, dv)))
    return Direction(-math.cos(angle - _NETWORK_ANGLE), math.degrees(angle))


def by_fault_current(before: ComplexArray, di: ComplexArray) -> Direction:
    """Return the direction of a fault by the lag of ΔI behind the voltage `before` it, as a relay's memory does.

    The lag is that of the whole loop through the fault, which stays inductive with a series capacitor in it.
    """
    angle = cmath.phase(complex(np.vdot(di, before)))
    return Direction(math.cos(angle - _FAULT_ANGLE), math.degrees(angle))


def lean_by_energy(dv: FloatArray, di: FloatArray, noise: float = 0.0) -> float:
    """Return the lean by the energy of the incremental waveforms (Parsons, Grady, Powers and Soward 2000).

    The change is the only source of these waveforms, and the network on the monitor's other side can only take energy
    in. So the energy that has passed since the onset flows away from the change, whatever that network is made of.
    The lean is zero if a `noise` of this deviation on each sample of `di` could have given that energy.
    """
    energy = np.atleast_2d(dv * di).sum(axis=0).cumsum()
    # Each sample counts once for itself and once for every later sample.
    by_noise = noise * np.linalg.norm(dv * np.arange(len(energy), 0, -1))
    if abs(energy.sum()) <= _OVER_NOISE * by_noise:
        return 0.0
    return -float(energy.sum() / np.abs(energy).sum())


def without_zero_sequence(phasors: ComplexArray) -> ComplexArray:
    """Earth currents take their own paths, which depend on the earthing, so they are left out of a direction."""
    return np.asarray(phasors - phasors.mean(axis=0))
