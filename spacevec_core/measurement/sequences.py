"""Symmetrical components in phase volts, for either direction of rotation. Phases lie along the first axis."""

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core.arrays import BoolArray, ComplexArray
from spacevec_core.transforms.components import FORTESCUE, fortescue, inverse_fortescue

_UNDERFLOW = 1e-150
"""Volts. A simulated voltage can decay so far that dividing by it overflows."""
_REVERSED = 1.5
"""|Vn|/|Vp| above which the rotation is a, c, b. A fault brings |Vn| up to |Vp| but hardly beyond."""
_IN_TURN = FORTESCUE / np.sqrt(3), FORTESCUE[[1, 0, 2]] / np.sqrt(3)
"""For the rotations a, b, c and a, c, b."""


def sequences(phasors: ComplexArray, reverse: ArrayLike = False) -> ComplexArray:
    """Return the sequences that turn with and against the supply, and the zero sequence."""
    if isinstance(reverse, bool) and phasors.ndim <= 2:
        return np.asarray(_IN_TURN[reverse].dot(phasors))
    vp, vn, v0 = fortescue(phasors) / np.sqrt(3)
    return np.array([np.where(reverse, vn, vp), np.where(reverse, vp, vn), v0])


def complex_unbalance(phasors: ComplexArray, reverse: ArrayLike = False) -> ComplexArray:
    """Return the complex unbalance factor Vn/Vp, which a common rotation of the phasors leaves alone."""
    parts = sequences(phasors, reverse)
    forward, backward = parts[0], parts[1]
    live = abs(forward) > _UNDERFLOW
    if not (~live).any():
        return np.asarray(backward / forward)
    return np.asarray(np.divide(backward, forward, out=np.zeros(backward.shape, complex), where=live))


def less_unbalance(phasors: ComplexArray, unbalance: complex, reverse: bool) -> ComplexArray:
    """Return the phasors of three phases with a complex unbalance taken away."""
    parts = fortescue(phasors)
    parts[int(not reverse)] -= unbalance * parts[int(reverse)]
    return inverse_fortescue(parts) if unbalance else phasors


def is_reversed(phasors: ComplexArray) -> BoolArray:
    """Return whether the phases peak in the order a, c, b."""
    vp, vn, _ = np.abs(fortescue(phasors))
    return np.asarray(vn > _REVERSED * vp)
