"""The change from the healthy supply, which every method reads.

The first axis of an array of phasors holds the three phases, and any further axes hold cases. The forward sequence
turns with the supply, and the backward sequence against it. Formulas call them Vp and Vn, even where the rotation is
a, c, b and the two have changed places.
"""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray
from spacevec_core.measurement.sequences import sequences
from spacevec_core.transforms import ellipse
from spacevec_core.transforms.components import A, fortescue

TINY = 1e-12
"""Per unit. A divisor is kept at least this large, so that a voltage or a change of zero can be handled."""


@dataclass(frozen=True, eq=False)
class Change:
    """The phasors during a disturbance, compared with those of the healthy supply. All voltages are per unit."""

    during: ComplexArray
    healthy: ComplexArray
    measured: bool
    """Whether `healthy` was measured. If not, it is a balanced set of 1 pu."""
    reverse: bool | BoolArray
    """Whether the rotation is a, c, b."""
    forward: ComplexArray
    """The forward sequence of `during`."""
    backward: ComplexArray
    """The backward sequence of `during`."""
    d_forward: ComplexArray
    """ΔVp: the forward sequence of `during` less that of `healthy`."""
    d_backward: ComplexArray
    """ΔVn."""
    d_zero: ComplexArray
    """ΔV0, which is the shift of the neutral."""
    backward_change: FloatArray
    """|ΔVn|."""
    zero_change: FloatArray
    """|ΔV0|."""
    drop: FloatArray
    """How far the magnitude of the forward sequence fell. It is negative in a swell."""
    backward_growth: FloatArray
    """How far the magnitude of the backward sequence rose."""
    ratio: FloatArray
    """|ΔVn|/|ΔVp|."""

    def case(self, n: int) -> "Change":
        """Return case `n`, where the cases lie along a single axis."""
        values = {name: getattr(self, name) for name in _FIELDS}
        for name, value in values.items():
            if isinstance(value, np.ndarray):
                values[name] = value[:, n] if value.ndim == 2 else value[n]
        return Change(**values)

    @cached_property
    def own_angle(self) -> FloatArray:
        """The inclination of the ellipse of `during`, in radians."""
        vp, vn, _ = fortescue(self.during)
        return ellipse.inclination(vp, vn)

    @cached_property
    def angle(self) -> FloatArray:
        """The inclination of the ellipse of the change plus 90°, in radians from 0 to π.

        The change is longest where the voltage drops most. With the 90° added, it reads on the papers' six sectors.
        """
        inclination = np.angle(self.d_forward * self.d_backward.conjugate()) / 2
        return np.asarray((np.where(self.reverse, -inclination, inclination) + np.pi / 2) % np.pi)


_FIELDS = tuple(each.name for each in fields(Change))


def measure_change(during: ComplexArray, before: ComplexArray | None, reverse: bool | BoolArray) -> Change:
    """Compare per-unit phasors with those `before` the disturbance, or with a balanced 1 pu if there are none."""
    forward, backward, zero = sequences(during, reverse)
    healthy = _balanced(forward, reverse) if before is None else before
    healthy_forward, healthy_backward, healthy_zero = sequences(healthy, reverse)
    d_forward = forward - healthy_forward
    d_backward = backward - healthy_backward
    d_zero = zero - healthy_zero
    backward_change = np.abs(d_backward)
    return Change(
        during=during,
        healthy=healthy,
        measured=before is not None,
        reverse=reverse,
        forward=forward,
        backward=backward,
        d_forward=d_forward,
        d_backward=d_backward,
        d_zero=d_zero,
        backward_change=backward_change,
        zero_change=np.abs(d_zero),
        drop=np.abs(healthy_forward) - np.abs(forward),
        backward_growth=np.abs(backward) - np.abs(healthy_backward),
        ratio=backward_change / np.maximum(np.abs(d_forward), TINY),
    )


def _balanced(forward: ComplexArray, reverse: ArrayLike) -> ComplexArray:
    """Return a balanced set of 1 pu whose phase a is in step with `forward`."""
    phase_a = np.exp(1j * np.angle(forward))
    to_next_phase = np.where(reverse, A, A.conjugate())
    return np.array([phase_a, phase_a * to_next_phase, phase_a * to_next_phase**2])
