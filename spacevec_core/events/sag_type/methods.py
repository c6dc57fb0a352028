"""One function for each `method` of naming a type. Each says where it applies, and what it finds."""

from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray, IntArray
from spacevec_core.events.sag_type.change import TINY, Change
from spacevec_core.measurement.rms_thresholds import SAG, SWELL
from spacevec_core.transforms import ellipse
from spacevec_core.transforms.sags import SAG_TYPES

THREE_PHASE, FIRST_TWO_PHASE = SAG_TYPES.index("T"), SAG_TYPES.index("Dab")
_TYPE_OF_SECTOR = np.array([SAG_TYPES.index(name) for name in ellipse.SECTORS])
_SINGLE_PHASE_ANGLES = np.radians([ellipse.SECTORS[f"S{phase}"] for phase in "abc"])
NAMED_PHASES = np.array([[name == "T" or phase in name[1:] for phase in "abc"] for name in SAG_TYPES])
_NAMED_ROWS = np.ascontiguousarray(NAMED_PHASES.T)
_BITS = 2 ** np.arange(3)
_TYPE_OF_PHASES = np.append(THREE_PHASE, np.argsort(NAMED_PHASES @ _BITS))

_PLAINLY_LOWER = 0.15
"""Per unit. A type is wrong if a phase that it does not name lies this far below all that it does."""
_COLLAPSED = 0.6
"""Per unit. No phase-angle jump takes a phase this low."""
THREE_PHASE_RATIO = 0.2
"""|ΔVn|/|ΔVp| below which a change is balanced. Two phases to earth give Z0/(Z0 + Z2), seldom under 0.3."""
SIGNIFICANT = 4.0
"""Standard deviations of noise that a change must exceed: about one window in 3,000 does by chance."""
_ROUND_RATIO = 3.0
"""|ΔVn|/|ΔVp| above which the change is too round to have a direction. No fault gives much over 1."""
_VISIBLE = 0.03
"""Per unit: about the negative sequence of the shallowest sag on one phase."""
_LOPSIDED = 0.4
"""The growth of |Vn| over the drop of |Vp| that marks a fault on one or two phases, which gives 0.5 to 1."""
_NEUTRAL_SHIFT = 0.04
"""Per unit: the smallest change of the zero sequence that is read as an earth fault. Loads give less."""
_ZERO_DOMINANT = 3
"""|ΔV0| over the change of the other sequences, beyond which the neutral is not solidly earthed."""
_CHANNEL_MISMATCH = 0.05
"""The share of a zero sequence that unequal voltage transformers may pass off as a negative sequence."""
_EARTH_FAULT_RATIOS = (0.5, 2)
"""|ΔVn|/|ΔVp| of an earth fault on one phase is 1, and is believed within this range."""
_CAPACITIVE_DEG = (-96, -78)
"""The angle of an isolated network's zero-sequence impedance: a capacitance with some loss, measured with error."""
_LARGEST_LAG = np.radians(86)
"""Of the neutral's shift on an isolated network. At 90° the shift has shrunk to nothing."""
_LEAST_ZERO = 0.5
"""|ΔV0|/|ΔVn| of an earth fault on a solidly earthed network is about 1, and is believed from this."""
_SYMMETRY_TOLERANCE = 0.2
"""Of 120°. Unequal angles of Z0 and Z2 turn V0/Vn by less than this."""


class Reading(NamedTuple):
    applies: BoolArray
    types: IntArray | int
    """Positions in `SAG_TYPES`."""


def named_by(types: IntArray) -> BoolArray:
    """Return whether each phase, along the first axis, is one that the types name."""
    return _NAMED_ROWS.take(types, axis=1)


def type_at(angle: FloatArray) -> IntArray:
    """Return the type of the sector that holds each inclination."""
    return np.asarray(_TYPE_OF_SECTOR[ellipse.sector_index(angle)])


def zero_sequence(change: Change, sigma: float | FloatArray) -> Reading:
    """The neutral shifts, and the space vector's change is too faint to read: the phase that the shift opposes."""
    backward, zero = change.backward_change, change.zero_change
    shifted = (zero > _NEUTRAL_SHIFT) & (zero > _ZERO_DOMINANT * backward) & (zero > _ZERO_DOMINANT * abs(change.drop))
    if not shifted.any():
        return Reading(shifted, THREE_PHASE)
    directed, by_change = change_ellipse(change)
    low, high = _EARTH_FAULT_RATIOS
    clear = backward > np.maximum(_CHANNEL_MISMATCH * zero, SIGNIFICANT * sigma)
    plausible = ((by_change < FIRST_TWO_PHASE) | (backward > _VISIBLE)) & (change.ratio > low) & (change.ratio < high)
    return Reading(shifted & ~(directed & clear & plausible), earthed_phase(change)[0])


def balanced_change(change: Change) -> Reading:
    """All three phases change alike."""
    # A swing of all three angles swamps ΔVp, yet the magnitudes still show a fault on one or two phases.
    growth = abs(change.backward_growth)
    lopsided = (growth > _LOPSIDED * abs(change.drop)) & (growth > _VISIBLE)
    return Reading((change.ratio < THREE_PHASE_RATIO) & ~lopsided, THREE_PHASE)


def change_ellipse(change: Change) -> Reading:
    """The sector that the change points to, where there is a healthy cycle and the change has a direction."""
    return Reading(is_directed(change), type_at(change.angle))


def is_directed(change: Change) -> BoolArray:
    return (change.ratio >= THREE_PHASE_RATIO) & (change.ratio < _ROUND_RATIO) & change.measured


def symmetry_phase(change: Change) -> Reading:
    """An earth fault on a solidly earthed network, where the sector rule names another type.

    V0/Vn turns by 120° with the phase that differs from the other two, whatever the fault resistance. That leaves two
    types, 90° apart, so the inclination may be off by 45° and not 15°.
    """
    zero, backward, angle = change.d_zero, change.d_backward, sector_angle(change)
    thirds = np.angle(zero * backward.conj()) / (2 * np.pi / 3)
    single = _SINGLE_PHASE_ANGLES[(np.rint(thirds) * np.where(change.reverse, -1, 1)).astype(np.int64) % 3]
    types = type_at(np.where(np.cos(2 * (angle - single)) > 0, single, single + np.pi / 2))
    least, most = np.maximum(_LEAST_ZERO * np.abs(backward), _VISIBLE), _ZERO_DOMINANT * np.abs(backward)
    earthed = (np.abs(zero) > least) & (np.abs(zero) < most) & (np.abs(thirds - np.rint(thirds)) < _SYMMETRY_TOLERANCE)
    return Reading(earthed & (types != type_at(angle)), types)


def sector_rule(change: Change) -> Reading:
    """The sector of the ellipse itself, as in the papers. It always applies."""
    return Reading(np.ones_like(change.ratio, dtype=bool), type_at(sector_angle(change)))


def phase_magnitudes(change: Change, types: IntArray) -> Reading:
    """The phases that drop most, where the magnitudes plainly contradict the `types` that the angles give."""
    size = np.abs(change.during) / np.maximum(np.abs(change.healthy), TINY)
    lowest, highest, named = size.min(axis=0), size.max(axis=0), named_by(types)
    passed_over = np.where(named, size, np.inf).min(axis=0) - lowest > _PLAINLY_LOWER
    # Only an earth fault on the third phase lifts two.
    lifted = (highest > SWELL) & (lowest < _COLLAPSED) & (types >= FIRST_TWO_PHASE)
    if lifted.any():
        lifted = lifted & ((size > SWELL).sum(axis=0) > 1)
    spared = (types == THREE_PHASE) & (highest > SAG) & (lowest < _COLLAPSED * highest)
    suspect = (lowest < SAG) & (passed_over | lifted | spared)
    if not suspect.any():
        return Reading(suspect, types)
    dropped = (1 - size) > (1 - lowest) / 2
    by_size = _TYPE_OF_PHASES[np.tensordot(_BITS, dropped, axes=1)]
    return Reading(suspect & (by_size != types), by_size)


def sector_angle(change: Change) -> FloatArray:
    """Return the ellipse's inclination, turned by 90° in a swell, whose long axis points to the phases."""
    size = np.abs(change.during)
    rising = (size.min(axis=0) >= SAG) & (size.max(axis=0) > SWELL) & (change.drop < 0)
    return np.asarray((change.own_angle + rising * np.pi / 2) % np.pi)


def earthed_phase(change: Change) -> tuple[IntArray, FloatArray]:
    """Return the phase whose earth fault best explains a shift of the neutral, and the angle between the two.

    −ΔV0/E = Z0/(Z0 + 3Rf). That is the phase which the shift most opposes, unless the network is isolated: Z0 is then a
    capacitance, and as Rf grows the shift lags along a semicircle towards another phase.
    """
    share = -change.d_zero * change.healthy.conj() / np.maximum(np.abs(change.healthy) ** 2, TINY)
    turn = np.angle(share)
    z0_angle, (low, high) = np.degrees(turn - np.angle(1 - share)), _CAPACITIVE_DEG
    isolated = (z0_angle > low) & (z0_angle < high) & (turn < 0) & (turn > -_LARGEST_LAG)
    phase = np.argmin(np.abs(turn) - np.pi * isolated, axis=0)
    return phase, np.take_along_axis(turn, np.asarray(phase)[None], axis=0)[0]
