"""The change from the healthy supply, which every rule reads. Phases lie along the first axis; others are cases."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.measurement.sequences import sequences
from spacevec_core.transforms import ellipse
from spacevec_core.transforms.components import A, fortescue

TINY = 1e-12
"""Per unit: a floor that keeps no change at all from dividing by zero."""


@dataclass(frozen=True, eq=False)
class Change:
    """Per-unit phasors during a disturbance, beside those of the healthy supply."""

    during: ComplexArray
    healthy: ComplexArray
    measured: bool
    """Whether `healthy` was measured, rather than taken as a balanced 1 pu."""
    reverse: ArrayLike
    forward: ComplexArray
    backward: ComplexArray
    """The sequences of `during` that turn with and against the supply."""
    d_backward: ComplexArray
    d_zero: ComplexArray
    drop: FloatArray
    """Of the magnitude of the forward sequence."""
    backward_growth: FloatArray
    """Of the magnitude of the backward sequence."""
    ratio: FloatArray
    """|ΔVn|/|ΔVp|."""
    own_angle: FloatArray
    """The inclination of the ellipse itself, in radians."""
    own_shape_index: FloatArray
    angle: FloatArray
    """The inclination of the ellipse of the change plus 90°, in radians."""


def measure_change(during: ComplexArray, before: ComplexArray | None, reverse: ArrayLike) -> Change:
    forward, backward, zero = sequences(during, reverse)
    healthy = _balanced(forward, reverse) if before is None else before
    old_forward, old_backward, old_zero = sequences(healthy, reverse)
    vp, vn, _ = fortescue(during)
    dp, dn, _ = fortescue(during - healthy)
    return Change(
        during=during,
        healthy=healthy,
        measured=before is not None,
        reverse=reverse,
        forward=forward,
        backward=backward,
        d_backward=backward - old_backward,
        d_zero=zero - old_zero,
        drop=np.abs(old_forward) - np.abs(forward),
        backward_growth=np.abs(backward) - np.abs(old_backward),
        ratio=np.abs(backward - old_backward) / np.maximum(np.abs(forward - old_forward), TINY),
        own_angle=ellipse.inclination(vp, vn),
        own_shape_index=ellipse.shape_index(vp, vn),
        angle=(ellipse.inclination(dp, dn) + np.pi / 2) % np.pi,
    )


def _balanced(forward: ComplexArray, reverse: ArrayLike) -> ComplexArray:
    """Return a balanced set of 1 pu whose phase a is in step with `forward`."""
    step = np.broadcast_to(np.where(reverse, A, A.conjugate()), forward.shape)
    return np.asarray(np.exp(1j * np.angle(forward)) * np.array([step**0, step, step**2]))
