"""The decision itself: the first method that applies names the type."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spacevec_core.arrays import ComplexArray, FloatArray, IntArray
from spacevec_core.events.sag_type import methods
from spacevec_core.events.sag_type.change import Change, measure_change
from spacevec_core.events.sag_type.methods import THREE_PHASE
from spacevec_core.measurement.rms_thresholds import SAG, SWELL
from spacevec_core.transforms.sags import SAG_TYPES

METHODS = ("change ellipse", "balanced change", "zero sequence", "symmetry phase", "sector rule", "phase magnitudes")
"""What can decide an event's type."""
CHANGE, BALANCED, ZERO, SYMMETRY, SECTOR, MAGNITUDES = range(len(METHODS))
NO_TYPE = len(SAG_TYPES)
TYPE_NAMES = np.array([*SAG_TYPES, None], dtype=object)

NO_VOLTAGE = 0.02
"""Per unit. What is left below this has no angle worth the name."""
_FULL_RATIO = np.sqrt(0.5)
"""|ΔVn|/|ΔVp| half way, as a factor, between the 1 of Bollen's B, C and D and the 0.5 of E, F and G."""
_HAS_ZERO = 0.25
"""|ΔV0|/|ΔVn| from which a sag has a zero sequence. Bollen's B and E have 1, and the others none."""


@dataclass(frozen=True, eq=False)
class Decision:
    """Types, as positions in `TYPE_NAMES`, and the change that they were read from."""

    type: IntArray
    method: IntArray
    change: Change

    @property
    def name(self) -> str:
        """The type of a single case."""
        return SAG_TYPES[int(self.type)]

    @property
    def angle(self) -> FloatArray:
        """The inclination that was read on the six sectors, in radians."""
        change = self.change
        return np.where(methods.change_ellipse(change).applies, change.angle, methods.sector_angle(change))

    @property
    def risen(self) -> NDArray[np.bool_]:
        """Whether the named phases rise rather than drop."""
        growth = np.abs(self.change.during) - np.abs(self.change.healthy)
        named = np.moveaxis(methods.NAMED_PHASES[self.type], -1, 0)
        return np.asarray(((growth * named).sum(axis=0) > 0) & (self.change.drop < 0) & (self.method != ZERO))

    @property
    def bollen(self) -> NDArray[np.object_]:
        """Bollen's letter, or None where the named phases rise, as his types are those of sags."""
        single, full = self.type < methods.FIRST_TWO_PHASE, self.change.ratio > _FULL_RATIO
        has_zero = np.abs(self.change.d_zero) > _HAS_ZERO * np.abs(self.change.d_backward)
        tests = [self.type == THREE_PHASE, single & has_zero, single & full, single, has_zero, full]
        letters = np.select(tests, ["A", "B", "D", "F", "E", "C"], "G")
        return np.where(self.risen, np.array(None), letters.astype(object))


def decide(
    during: ComplexArray, before: ComplexArray | None, sigma: float = 0.0, reverse: ArrayLike = False
) -> Decision:
    """Name the type of a disturbance from per-unit phasors, whose parts have the noise `sigma`."""
    change = measure_change(during, before, reverse)
    readings = {
        ZERO: methods.zero_sequence(change, sigma),
        BALANCED: methods.balanced_change(change),
        CHANGE: methods.change_ellipse(change),
        SYMMETRY: methods.symmetry_phase(change),
        SECTOR: methods.sector_rule(change),
    }
    applies, types = zip(*readings.values(), strict=True)
    by_angles, method = np.select(applies, types), np.select(applies, list(readings))
    contradicted, by_size = methods.phase_magnitudes(change, by_angles)
    # A resistive earth fault on an isolated network lowers a healthy phase more than its own.
    contradicted = contradicted & (method != ZERO)
    return Decision(np.where(contradicted, by_size, by_angles), np.where(contradicted, MAGNITUDES, method), change)


def papers_type(change: Change, threshold: float) -> IntArray:
    """Return the type by the papers' rule alone, which sees no event in a full-sized circle."""
    forward = np.abs(change.forward)
    flat = (change.own_shape_index < threshold) & (forward + np.abs(change.backward) > NO_VOLTAGE)
    resized = (forward < SAG) | (forward > SWELL)
    return np.select([flat, resized], [methods.type_at(change.own_angle), THREE_PHASE], NO_TYPE)
