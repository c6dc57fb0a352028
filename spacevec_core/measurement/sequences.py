"""Symmetrical components in phase volts, for either direction of rotation. Phases lie along the first axis."""

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core.arrays import BoolArray, ComplexArray
from spacevec_core.transforms.components import FORTESCUE, fortescue, inverse_fortescue

_UNDERFLOW = 1e-150
"""Volts. A simulated voltage can decay so far that dividing by it overflows."""
_REVERSED = 1.5
"""The rotation is a, c, b if |Vn|/|Vp| is above this. A fault brings |Vn| up to |Vp|, but hardly beyond."""
_SEQUENCES_ABC = FORTESCUE / np.sqrt(3)
_SEQUENCES_ACB = _SEQUENCES_ABC[[1, 0, 2]]


def sequences(phasors: ComplexArray, reverse: ArrayLike = False) -> ComplexArray:
    """Return the sequences that turn with and against the supply, and the zero sequence."""
    if isinstance(reverse, bool) and phasors.ndim <= 2:
        return np.asarray((_SEQUENCES_ACB if reverse else _SEQUENCES_ABC) @ phasors)
    vp, vn, v0 = fortescue(phasors) / np.sqrt(3)
    return np.array([np.where(reverse, vn, vp), np.where(reverse, vp, vn), v0])


def complex_unbalance(phasors: ComplexArray, reverse: ArrayLike = False) -> ComplexArray:
    """Return the complex unbalance factor Vn/Vp, which a common rotation of the phasors leaves alone."""
    forward, backward, _ = sequences(phasors, reverse)
    live = abs(forward) > _UNDERFLOW
    return np.asarray(np.divide(backward, forward, out=np.zeros(backward.shape, complex), where=live))


def less_unbalance(phasors: ComplexArray, unbalance: complex, reverse: bool) -> ComplexArray:
    """Return the phasors of three phases with a complex unbalance taken away."""
    if not unbalance:
        return phasors
    vp, vn, v0 = fortescue(phasors)
    if reverse:
        return inverse_fortescue([vp - unbalance * vn, vn, v0])
    return inverse_fortescue([vp, vn - unbalance * vp, v0])


def is_reversed(phasors: ComplexArray) -> BoolArray:
    """Return whether the phases peak in the order a, c, b."""
    vp, vn, _ = np.abs(fortescue(phasors))
    return np.asarray(vn > _REVERSED * vp)
