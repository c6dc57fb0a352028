"""The change from the healthy supply, which every rule reads. Phases lie along the first axis; others are cases."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray
from spacevec_core.measurement.sequences import sequences
from spacevec_core.transforms import ellipse
from spacevec_core.transforms.components import A, fortescue

TINY = 1e-12
"""Per unit: a floor that keeps no change at all from dividing by zero."""


@dataclass(frozen=True, eq=False)
class Change:
    """Per-unit phasors during a disturbance, beside those of the healthy supply. What few rules need is lazy."""

    during: ComplexArray
    healthy: ComplexArray
    measured: bool
    """Whether `healthy` was measured, rather than taken as a balanced 1 pu."""
    reverse: bool | BoolArray
    forward: ComplexArray
    backward: ComplexArray
    """The sequences of `during` that turn with and against the supply."""
    d_forward: ComplexArray
    d_backward: ComplexArray
    d_zero: ComplexArray
    backward_change: FloatArray
    zero_change: FloatArray
    """The magnitudes of the last two."""
    drop: FloatArray
    """Of the magnitude of the forward sequence."""
    backward_growth: FloatArray
    """Of the magnitude of the backward sequence."""
    ratio: FloatArray
    """|ΔVn|/|ΔVp|."""

    def case(self, n: int) -> "Change":
        """Return one of a row of cases."""
        values = [getattr(self, name) for name in self.__dataclass_fields__]
        picked: list[Any] = [each.T[n] if isinstance(each, np.ndarray) else each for each in values]
        return Change(*picked)

    @cached_property
    def own_angle(self) -> FloatArray:
        """The inclination of the ellipse itself, in radians."""
        parts = fortescue(self.during)
        return ellipse.inclination(parts[0], parts[1])

    @cached_property
    def angle(self) -> FloatArray:
        """The inclination of the ellipse of the change plus 90°, in radians."""
        product = self.d_forward * self.d_backward.conjugate()
        turned = np.arctan2(product.imag, product.real) * (0.5 - self.reverse) + np.pi / 2
        return np.asarray(turned - np.pi * (turned >= np.pi))[()]


def measure_change(during: ComplexArray, before: ComplexArray | None, reverse: bool | BoolArray) -> Change:
    new = sequences(during, reverse)
    healthy = _balanced(new[0], reverse) if before is None else before
    old = sequences(healthy, reverse)
    change, growth = new - old, np.abs(new[:2]) - np.abs(old[:2])
    sizes = np.abs(change)
    return Change(
        during=during,
        healthy=healthy,
        measured=before is not None,
        reverse=reverse,
        forward=new[0],
        backward=new[1],
        d_forward=change[0],
        d_backward=change[1],
        d_zero=change[2],
        backward_change=sizes[1],
        zero_change=sizes[2],
        drop=-growth[0],
        backward_growth=growth[1],
        ratio=sizes[1] / np.maximum(sizes[0], TINY),
    )


def _balanced(forward: ComplexArray, reverse: ArrayLike) -> ComplexArray:
    """Return a balanced set of 1 pu whose phase a is in step with `forward`."""
    step = np.broadcast_to(np.where(reverse, A, A.conjugate()), forward.shape)
    return np.asarray(np.exp(1j * np.angle(forward)) * np.array([step**0, step, step**2]))
