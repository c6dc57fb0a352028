"""Which way a change lies from the monitor, by the superimposed impedance (Tayjasanant, Li and Xu 2005).

For an event downstream, ΔV/ΔI is minus the source's impedance. For one upstream, it is plus the impedance ahead.
"""

import cmath
import math
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from spacevec_core.arrays import ComplexArray

Side: TypeAlias = Literal["downstream", "upstream"]

_NETWORK_ANGLE = math.radians(55)
"""The angle of a typical impedance: midway between a resistive load and an inductive source."""
_CLEAR = 0.3
"""The direction is left open if the cosine between ΔV/ΔI and that impedance is smaller than this."""


class Direction(NamedTuple):
    side: Side | None
    """None if the angle lies between the two directions."""
    angle_deg: float
    """Of ΔV/ΔI."""


def find_direction(dv: ComplexArray | complex, di: ComplexArray | complex) -> Direction:
    """Return the direction of a change, given on three phases or in one sequence. The currents' polarity is trusted."""
    angle = cmath.phase(complex(np.vdot(di, dv)))
    lean = math.cos(angle - _NETWORK_ANGLE)
    if abs(lean) < _CLEAR:
        return Direction(None, math.degrees(angle))
    return Direction("downstream" if lean < 0 else "upstream", math.degrees(angle))


def without_zero_sequence(phasors: ComplexArray) -> ComplexArray:
    """Earth currents take their own paths, which depend on the earthing, so they are left out of a direction."""
    return np.asarray(phasors - phasors.mean(axis=0))
