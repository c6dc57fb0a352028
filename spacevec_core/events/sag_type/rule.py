"""The decision itself: the first method that applies names the type."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from spacevec_core.events.sag_type import methods
from spacevec_core.events.sag_type.change import Change, measure_change
from spacevec_core.events.sag_type.methods import THREE_PHASE
from spacevec_core.measurement.rms_thresholds import SAG, SWELL
from spacevec_core.transforms import ellipse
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
_BOLLEN = np.array([list("FDBB"), list("GCEE"), list("AAAA"), [None] * 4], dtype=object)
"""By one, two or three phases or a rise; and then by neither, the full ratio, a zero sequence, or both."""


@dataclass(frozen=True, eq=False)
class Decision:
    """Types, as positions in `TYPE_NAMES`, and the change that they were read from."""

    type: IntArray
    method: IntArray
    change: Change

    def case(self, n: int) -> "Decision":
        """Return one of a row of cases."""
        return Decision(self.type[n], self.method[n], self.change.case(n))

    @property
    def name(self) -> str:
        """The type of a single case."""
        return SAG_TYPES[int(self.type)]

    @cached_property
    def angle(self) -> FloatArray:
        """The inclination that was read on the six sectors, in radians."""
        change = self.change
        directed = methods.is_directed(change)
        return np.where(directed, change.angle, methods.sector_angle(change)) if (~directed).any() else change.angle

    @cached_property
    def risen(self) -> NDArray[np.bool_]:
        """Whether the named phases rise rather than drop."""
        growth = np.abs(self.change.during) - np.abs(self.change.healthy)
        named = methods.named_by(self.type)
        return np.asarray(((growth * named).sum(axis=0) > 0) & (self.change.drop < 0) & (self.method != ZERO))

    @property
    def bollen(self) -> NDArray[np.object_]:
        """Bollen's letter, or None where the named phases rise, as his types are those of sags."""
        change = self.change
        phases = 1 * (self.type >= methods.FIRST_TWO_PHASE) + (self.type == THREE_PHASE)
        form = (change.ratio > _FULL_RATIO) + 2 * (change.zero_change > _HAS_ZERO * change.backward_change)
        return np.asarray(_BOLLEN[np.where(self.risen, -1, phases), form], dtype=object)


def decide(
    during: ComplexArray,
    before: ComplexArray | None,
    sigma: float | FloatArray = 0.0,
    reverse: bool | BoolArray = False,
) -> Decision:
    """Name the type of a disturbance from per-unit phasors, whose parts have the noise `sigma`."""
    change = measure_change(during, before, reverse)
    readers = (
        (ZERO, partial(methods.zero_sequence, sigma=sigma)),
        (BALANCED, methods.balanced_change),
        (CHANGE, methods.change_ellipse),
        (SYMMETRY, methods.symmetry_phase),
        (SECTOR, methods.sector_rule),
    )
    types = method = np.zeros(change.ratio.shape, dtype=np.int64)[()]
    undecided = types == 0
    for each, read in readers:
        applies, found = read(change)
        if (taken := undecided & applies).any():
            types, method, undecided = types + taken * found, method + taken * each, undecided & ~taken
            if not undecided.any():
                break
    contradicted, by_size = methods.phase_magnitudes(change, types)
    # A resistive earth fault on an isolated network lowers a healthy phase more than its own.
    if (contradicted := contradicted & (method != ZERO)).any():
        types, method = np.where(contradicted, by_size, types), np.where(contradicted, MAGNITUDES, method)
    return Decision(types, method, change)


def papers_type(change: Change, threshold: float) -> IntArray:
    """Return the type by the papers' rule alone, which sees no event in a full-sized circle."""
    forward, backward = abs(change.forward), abs(change.backward)
    flat = (ellipse.shape_index(forward, backward) < threshold) & (forward + backward > NO_VOLTAGE)
    resized = (forward < SAG) | (forward > SWELL)
    return np.where(flat, methods.type_at(change.own_angle), np.where(resized, THREE_PHASE, NO_TYPE))
