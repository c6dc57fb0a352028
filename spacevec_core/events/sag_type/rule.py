"""The rule that names a type: the first method that applies decides, unless the magnitudes contradict it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from spacevec_core.events.sag_type import methods
from spacevec_core.events.sag_type.change import Change, measure_change
from spacevec_core.events.sag_type.type_numbers import NO_TYPE, THREE_PHASE, named_by, phase_count, type_at
from spacevec_core.measurement.rms_thresholds import SAG, SWELL
from spacevec_core.transforms import ellipse
from spacevec_core.transforms.sags import SAG_TYPES

METHODS = ("change ellipse", "balanced change", "zero sequence", "symmetry phase", "sector rule", "phase magnitudes")
"""What can decide an event's type."""

# Like a type, a method is held in arrays as a number.
CHANGE = METHODS.index("change ellipse")
BALANCED = METHODS.index("balanced change")
ZERO = METHODS.index("zero sequence")
SYMMETRY = METHODS.index("symmetry phase")
SECTOR = METHODS.index("sector rule")
MAGNITUDES = METHODS.index("phase magnitudes")

NO_VOLTAGE = 0.02
"""Per unit. A smaller voltage has no meaningful angle."""
_FULL_RATIO = np.sqrt(0.5)
"""|ΔVn|/|ΔVp| that parts Bollen's C and D, which have 1, from G and F, which have 0.5. It is their geometric mean."""
_HAS_ZERO = 0.25
"""|ΔV0|/|ΔVn| above which a sag has a zero sequence. Bollen's B and E have 1, and his other types have none."""


@dataclass(frozen=True, eq=False)
class Decision:
    """The type of each case, the method that named it, and the change that it was read from."""

    type: IntArray
    """Positions in `SAG_TYPES`."""
    method: IntArray
    """Positions in `METHODS`."""
    change: Change

    def case(self, n: int) -> "Decision":
        """Return case `n`, where the cases lie along a single axis."""
        return Decision(self.type[n], self.method[n], self.change.case(n))

    @property
    def name(self) -> str:
        """The name of the type, for a single case."""
        return SAG_TYPES[int(self.type)]

    @cached_property
    def angle(self) -> float:
        """The inclination that was read on the six sectors, in radians, for a single case."""
        if methods.has_direction(self.change):
            return float(self.change.angle)
        return float(methods.sector_angle(self.change))

    @cached_property
    def risen(self) -> BoolArray:
        """Whether the named phases rise rather than drop. An earthed phase never counts as risen."""
        growth = np.abs(self.change.during) - np.abs(self.change.healthy)
        growth_of_named = growth.sum(axis=0, where=named_by(self.type))
        return np.asarray((growth_of_named > 0) & (self.change.drop < 0) & (self.method != ZERO))

    @property
    def bollen(self) -> NDArray[np.object_]:
        """Bollen's letter. It is None where the named phases rise, because his types describe sags."""
        has_zero = self.change.zero_change > _HAS_ZERO * self.change.backward_change
        has_full_ratio = self.change.ratio > _FULL_RATIO
        on_one_phase = np.where(has_zero, "B", np.where(has_full_ratio, "D", "F"))
        on_two_phases = np.where(has_zero, "E", np.where(has_full_ratio, "C", "G"))
        letters = np.where(phase_count(self.type) == 1, on_one_phase, on_two_phases).astype(object)
        letters[self.type == THREE_PHASE] = "A"
        letters[self.risen] = None
        return letters


def decide(
    during: ComplexArray,
    before: ComplexArray | None,
    sigma: float | FloatArray = 0.0,
    reverse: bool | BoolArray = False,
) -> Decision:
    """Name the type of each case from its per-unit phasors. `sigma` is the noise of each part of a phasor."""
    change = measure_change(during, before, reverse)
    decision = _by_first_method(change, sigma)
    by_size = methods.phase_magnitudes(change, decision.type)
    # The magnitudes never overrule the zero sequence. On an isolated network, a resistive earth fault can lower a
    # healthy phase more than the faulted one.
    is_overruled = by_size.applies & (decision.method != ZERO)
    if not is_overruled.any():
        return decision
    types = np.where(is_overruled, by_size.types, decision.type)
    return Decision(types, np.where(is_overruled, MAGNITUDES, decision.method), change)


def _by_first_method(change: Change, sigma: float | FloatArray) -> Decision:
    """Give each case the type of the first method that applies to it."""
    types = np.zeros(change.ratio.shape, dtype=np.int64)
    deciders = np.zeros(change.ratio.shape, dtype=np.int64)
    is_undecided = np.ones(change.ratio.shape, dtype=bool)
    for method, reading in _readings(change, sigma):
        is_taken = is_undecided & reading.applies
        if not is_taken.any():
            continue
        types = np.where(is_taken, reading.types, types)
        deciders[is_taken] = method
        is_undecided[is_taken] = False
        if not is_undecided.any():
            break
    return Decision(types, deciders, change)


def _readings(change: Change, sigma: float | FloatArray) -> Iterator[tuple[int, methods.Reading]]:
    """Yield each method with its reading, in the order in which they are tried."""
    yield ZERO, methods.zero_sequence(change, sigma)
    yield BALANCED, methods.balanced_change(change)
    yield CHANGE, methods.change_ellipse(change)
    yield SYMMETRY, methods.symmetry_phase(change)
    yield SECTOR, methods.sector_rule(change)


def papers_type(change: Change, threshold: float) -> IntArray:
    """Return the type by the papers' rule alone.

    A flat ellipse has the type of its sector. A circle is T if it has shrunk or grown, and `NO_TYPE` if it has not.
    """
    forward, backward = np.abs(change.forward), np.abs(change.backward)
    is_flat = (ellipse.shape_index(forward, backward) < threshold) & (forward + backward > NO_VOLTAGE)
    is_resized = (forward < SAG) | (forward > SWELL)
    type_of_circle = np.where(is_resized, THREE_PHASE, NO_TYPE)
    return np.where(is_flat, type_at(change.own_angle), type_of_circle)
