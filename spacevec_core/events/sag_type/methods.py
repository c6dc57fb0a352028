"""The methods of naming a type, one function each. `rule.decide` says in which order they are tried.

Each method takes many cases at once, and returns where it applies and which type it finds there.
"""

from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray, IntArray
from spacevec_core.events.sag_type.change import TINY, Change
from spacevec_core.events.sag_type.type_numbers import THREE_PHASE, named_by, phase_count, type_at, type_naming
from spacevec_core.measurement.rms_thresholds import SAG, SWELL
from spacevec_core.transforms import ellipse

SIGNIFICANT = 4.0
"""Standard deviations of noise that a change must exceed to count. About one window in 3,000 does so by chance."""
THREE_PHASE_RATIO = 0.2
"""|ΔVn|/|ΔVp| below which a change is balanced. A fault of two phases to earth gives Z0/(Z0 + Z2), seldom under 0.3."""
_ROUND_RATIO = 3.0
"""|ΔVn|/|ΔVp| above which the change's ellipse is too round to have a direction. No fault gives much over 1."""
_VISIBLE = 0.03
"""Per unit. A smaller change of a sequence is faint. The shallowest sag on one phase gives about this much."""
_LOPSIDED = 0.4
"""The growth of |Vn| over the drop of |Vp|, above which a fault is unbalanced. One or two phases give 0.5 to 1."""

_NEUTRAL_SHIFT = 0.04
"""Per unit. A smaller |ΔV0| is not read as an earth fault, since loads can cause it."""
_ZERO_DOMINANT = 3
"""|ΔV0| over the change of another sequence. Above this, the neutral is not solidly earthed."""
_CHANNEL_MISMATCH = 0.05
"""The share of |ΔV0| that unequal voltage transformers can turn into a false ΔVn."""
_EARTH_FAULT_RATIOS = (0.5, 2)
"""The range of |ΔVn|/|ΔVp| that is accepted for an earth fault on one phase. The ideal value is 1."""
_CAPACITIVE_DEG = (-96, -78)
"""The range of the angle of Z0 that marks an isolated network: a capacitance with some loss, measured with error."""
_LARGEST_LAG = np.radians(86)
"""The most that the neutral's shift is taken to lag on an isolated network. At 90° the shift has shrunk to nothing."""

_LEAST_ZERO = 0.5
"""|ΔV0|/|ΔVn| above which a fault involves earth. On a solidly earthed network an earth fault gives about 1."""
_SYMMETRY_TOLERANCE = 0.2
"""As a share of 120°: how far the angle of ΔV0/ΔVn may lie from a multiple of 120°, since Z0 and Z2 differ in angle."""
_SINGLE_PHASE_INCLINATIONS = np.radians([ellipse.SECTORS[name] for name in ("Sa", "Sb", "Sc")])

_PLAINLY_LOWER = 0.15
"""Per unit. A type is in doubt if a phase that it leaves out lies this far below every phase that it names."""
_COLLAPSED = 0.6
"""A phase below this share of a healthy voltage has really dropped. No phase-angle jump takes it so low."""


class Reading(NamedTuple):
    """What one method finds for each case."""

    applies: BoolArray
    types: IntArray | int
    """As numbers. They mean nothing where the method does not apply."""


class EarthedPhase(NamedTuple):
    """The phase whose earth fault best explains a shift of the neutral."""

    phase: IntArray
    """0, 1 or 2, which is also the number of the phase's single-phase type."""
    turn: FloatArray
    """The angle in radians from the phase's healthy voltage to −ΔV0. It is zero for a bolted fault."""


def zero_sequence(change: Change, sigma: float | FloatArray) -> Reading:
    """Name the earthed phase, where the neutral shifts and the space vector's change is too faint to read."""
    others = np.maximum(change.backward_change, np.abs(change.drop))
    is_shifted = (change.zero_change > _NEUTRAL_SHIFT) & (change.zero_change > _ZERO_DOMINANT * others)
    if not is_shifted.any():
        return Reading(is_shifted, THREE_PHASE)
    return Reading(is_shifted & ~_is_ellipse_readable(change, sigma), earthed_phase(change).phase)


def _is_ellipse_readable(change: Change, sigma: float | FloatArray) -> BoolArray:
    """Return where the ellipse of the change can be trusted beside a much larger shift of the neutral."""
    by_ellipse = change_ellipse(change)
    is_clear = change.backward_change > np.maximum(_CHANNEL_MISMATCH * change.zero_change, SIGNIFICANT * sigma)
    # A faint change is believed only if it points to one phase, as an earth fault does.
    is_believable = (phase_count(by_ellipse.types) == 1) | (change.backward_change > _VISIBLE)
    low, high = _EARTH_FAULT_RATIOS
    has_ratio_of_earth_fault = (change.ratio > low) & (change.ratio < high)
    return np.asarray(by_ellipse.applies & is_clear & is_believable & has_ratio_of_earth_fault)


def earthed_phase(change: Change) -> EarthedPhase:
    """Find the phase whose earth fault best explains the shift of the neutral.

    For a fault of resistance Rf on a phase of healthy voltage E, −ΔV0/E = Z0/(Z0 + 3Rf). So the faulted phase is the
    one that the shift most nearly opposes, except on an isolated network. There Z0 is a capacitance, and as Rf grows
    the shift lags along a semicircle towards another phase.
    """
    # −ΔV0/E, as if each phase in turn were the faulted one.
    share = -change.d_zero * change.healthy.conj() / np.maximum(np.abs(change.healthy) ** 2, TINY)
    turn = np.angle(share)
    # share/(1 − share) = Z0/3Rf, which has the angle of Z0.
    z0_angle_deg = np.degrees(turn - np.angle(1 - share))
    low, high = _CAPACITIVE_DEG
    fits_isolated = (z0_angle_deg > low) & (z0_angle_deg < high) & (turn < 0) & (turn > -_LARGEST_LAG)
    # Where some phase fits an isolated network, the other phases are ruled out.
    is_ruled_out = fits_isolated.any(axis=0) & ~fits_isolated
    phase = np.where(is_ruled_out, np.inf, np.abs(turn)).argmin(axis=0)
    return EarthedPhase(phase, np.choose(phase, turn))


def balanced_change(change: Change) -> Reading:
    """Name the type T, where all three phases change alike."""
    # A swing of all three angles makes ΔVp large and so the ratio small. The magnitudes still show an unbalanced fault.
    growth = np.abs(change.backward_growth)
    is_lopsided = (growth > _LOPSIDED * np.abs(change.drop)) & (growth > _VISIBLE)
    return Reading((change.ratio < THREE_PHASE_RATIO) & ~is_lopsided, THREE_PHASE)


def change_ellipse(change: Change) -> Reading:
    """Name the sector that the ellipse of the change points to, where that ellipse has a direction."""
    return Reading(has_direction(change), type_at(change.angle))


def has_direction(change: Change) -> BoolArray:
    """Return where the change is from a measured supply, and its ellipse is far enough from a circle to point."""
    return (change.ratio >= THREE_PHASE_RATIO) & (change.ratio < _ROUND_RATIO) & change.measured


def symmetry_phase(change: Change) -> Reading:
    """Name an earth fault on a solidly earthed network by its zero sequence, where the sector rule names another type.

    The symmetry phase is the one that differs from the other two. The angle of ΔV0/ΔVn shows it, in steps of 120°,
    whatever the fault's resistance. That leaves two types, 90° apart: the symmetry phase alone, or the other two. The
    inclination picks one, so it may be off by 45° where the sector rule allows only 15°.
    """
    thirds_of_turn = np.angle(change.d_zero * change.d_backward.conj()) / (2 * np.pi / 3)
    nearest_third = np.rint(thirds_of_turn).astype(np.int64)
    phase = np.where(change.reverse, -nearest_third, nearest_third) % 3

    inclination = sector_angle(change)
    of_one_phase = _SINGLE_PHASE_INCLINATIONS[phase]
    is_within_45_deg = np.cos(2 * (inclination - of_one_phase)) > 0
    types = type_at(np.where(is_within_45_deg, of_one_phase, of_one_phase + np.pi / 2))

    involves_earth = change.zero_change > np.maximum(_LEAST_ZERO * change.backward_change, _VISIBLE)
    is_solidly_earthed = change.zero_change < _ZERO_DOMINANT * change.backward_change
    is_phase_clear = np.abs(thirds_of_turn - nearest_third) < _SYMMETRY_TOLERANCE
    return Reading(involves_earth & is_solidly_earthed & is_phase_clear & (types != type_at(inclination)), types)


def sector_rule(change: Change) -> Reading:
    """Name the sector of the voltage's own ellipse, as the papers do. This method always applies."""
    return Reading(np.ones_like(change.ratio, dtype=bool), type_at(sector_angle(change)))


def sector_angle(change: Change) -> FloatArray:
    """Return the inclination to read on the sectors, in radians.

    The sectors are made for sags, whose short axis points to the phases. In a swell the long axis does, so the
    inclination of a swell is turned by 90°.
    """
    sizes = np.abs(change.during)
    is_swell = (sizes.min(axis=0) >= SAG) & (sizes.max(axis=0) > SWELL) & (change.drop < 0)
    return np.asarray(np.where(is_swell, change.own_angle + np.pi / 2, change.own_angle) % np.pi)


def phase_magnitudes(change: Change, types: IntArray) -> Reading:
    """Name the phases that drop most, where the magnitudes plainly contradict the `types` that the angles gave."""
    sizes = np.abs(change.during) / np.maximum(np.abs(change.healthy), TINY)
    is_contradicted = _contradicts(sizes, types)
    if not is_contradicted.any():
        return Reading(is_contradicted, types)
    drops = 1 - sizes
    by_size = type_naming(drops > drops.max(axis=0) / 2)
    return Reading(is_contradicted & (by_size != types), by_size)


def _contradicts(sizes: FloatArray, types: IntArray) -> BoolArray:
    """Return where a sag does not look like its type. `sizes` are the phases' shares of their healthy voltages."""
    lowest, highest = sizes.min(axis=0), sizes.max(axis=0)
    lowest_named = np.where(named_by(types), sizes, np.inf).min(axis=0)
    omits_lowest_phase = lowest_named - lowest > _PLAINLY_LOWER
    # Two phases rise together only in an earth fault on the third.
    a, b, c = sizes > SWELL
    two_phases_rise = (a & b) | (b & c) | (c & a)
    hides_earth_fault = two_phases_rise & (lowest < _COLLAPSED) & (phase_count(types) > 1)
    names_healthy_phase = (types == THREE_PHASE) & (highest > SAG) & (lowest < _COLLAPSED * highest)
    return np.asarray((lowest < SAG) & (omits_lowest_phase | hides_earth_fault | names_healthy_phase))
