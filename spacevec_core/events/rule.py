"""The decision itself, from fundamental phasors. Phases lie along the first axis; any further axes are cases."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spacevec_core import checks
from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from spacevec_core.errors import ParameterError
from spacevec_core.events.results import Kind
from spacevec_core.transforms import ellipse
from spacevec_core.transforms.components import A, fortescue
from spacevec_core.transforms.sags import SAG_TYPES

# RMS limits of IEC 61000-4-30, per unit.
SAG, SWELL, INTERRUPTION, HYSTERESIS = 0.9, 1.1, 0.1, 0.02

THREE_PHASE_RATIO = 0.2
"""|ΔVn|/|ΔVp| below which a change is balanced. Two phases to earth give Z0/(Z0 + Z2), seldom under 0.3."""
ROUND_RATIO = 3.0
"""|ΔVn|/|ΔVp| above which the change is too round to have a direction. No fault gives much over 1."""
NEUTRAL_SHIFT = 0.04
"""The smallest change of the zero sequence, per unit, that is read as an earth fault."""
CHANNEL_MISMATCH = 0.05
"""The share of a zero sequence that unequal voltage transformers may pass off as a negative sequence."""
NO_VOLTAGE = 0.02
"""Per unit. What is left below this has no angle worth the name."""
SIGNIFICANT = 4.0
"""Standard deviations of noise that a change must exceed."""

KINDS: tuple[Kind, ...] = ("interruption", "sag", "swell", "unbalance")
METHODS = ("change ellipse", "balanced change", "zero sequence", "symmetry phase", "sector rule")
CHANGE, BALANCED, ZERO, SYMMETRY, SECTOR = range(5)
THREE_PHASE = SAG_TYPES.index("T")
NO_TYPE = len(SAG_TYPES)

TYPE_NAMES = np.array([*SAG_TYPES, None], dtype=object)
_TYPE_OF_SECTOR = np.array([SAG_TYPES.index(name) for name in ellipse.SECTORS])
_NAMED_PHASES = np.array([[name == "T" or phase in name[1:] for phase in "abc"] for name in SAG_TYPES])
_VISIBLE = 0.03
"""Per unit: about the negative sequence of the shallowest sag on one phase."""
_TINY = 1e-12
_UNDERFLOW = 1e-150
"""A simulated voltage can decay so far that dividing by it overflows."""


@dataclass(frozen=True, eq=False)
class Decision:
    """Types, as positions in `TYPE_NAMES`, with the evidence for them."""

    type: IntArray
    sector_type: IntArray
    method: IntArray
    bollen: NDArray[np.object_]
    """None where the named phases rise, as Bollen's types are those of sags."""
    angle: FloatArray
    """The inclination that was read on the six sectors, in radians."""
    change_angle: FloatArray
    change_ratio: FloatArray
    neutral_turn: FloatArray
    """From the faulted phase to −ΔV0, in radians."""

    @property
    def name(self) -> str:
        """The type of a single case."""
        return SAG_TYPES[int(self.type)]

    @property
    def risen(self) -> bool:
        """Whether the named phases of a single case rise rather than drop."""
        return self.bollen.item() is None


@dataclass(frozen=True, eq=False)
class PhasorVerdict:
    """Plain values for one case, arrays for many. The four names are None where there is no event."""

    kind: Any
    type: Any
    sector_type: Any
    """Also None where the papers' rule is blind to the event."""
    bollen_type: Any
    shape_index: Any
    inclination_deg: Any
    residual_pu: Any


def sequences(phasors: ComplexArray, reverse: ArrayLike = False) -> ComplexArray:
    """Return the sequences that turn with and against the supply, and the zero sequence, in phase volts."""
    vp, vn, v0 = fortescue(phasors) / np.sqrt(3)
    return np.array([np.where(reverse, vn, vp), np.where(reverse, vp, vn), v0])


def skew(phasors: ComplexArray, reverse: ArrayLike = False) -> ComplexArray:
    """Return the complex unbalance Vn/Vp, which a common rotation of the phasors leaves alone."""
    forward, backward, _ = sequences(phasors, reverse)
    return np.asarray(np.divide(backward, forward, out=np.zeros_like(backward), where=np.abs(forward) > _UNDERFLOW))


def turns_backward(phasors: ComplexArray) -> BoolArray:
    """Return whether the phases peak in the order a, c, b. A fault brings |Vn| up to |Vp| but hardly beyond."""
    vp, vn, _ = np.abs(fortescue(phasors))
    return np.asarray(vn > 1.5 * vp)


def likely_reference(phasors: ComplexArray) -> FloatArray:
    """Return the healthy phase voltage that a faulted set suggests.

    A fault on one phase, or between two, leaves the major axis alone. Two phases to earth leave the third phase alone,
    which is no guide if the neutral has shifted.
    """
    vp, vn, v0 = np.abs(sequences(phasors))
    earthed = v0 < 1.5 * np.minimum(vp, vn)
    highest = np.abs(phasors).max(axis=0)
    return np.asarray(
        np.where(earthed & (np.abs(phasors).min(axis=0) < highest), np.maximum(highest, vp + vn), vp + vn)
    )


def out_of_shape(now: ComplexArray, standing: ArrayLike, threshold: float, floor: ArrayLike = 0.0) -> BoolArray:
    """Return where a `skew` puts the shape index below the threshold, and has moved from its standing value.

    A supply that already stands beyond the threshold must move by a whole threshold; any other by a quarter.
    """
    limit = ellipse.unbalance_ratio(threshold)
    move = np.maximum(np.where(np.abs(standing) > limit, limit, limit / 4), floor)
    return np.asarray((ellipse.shape_index(1.0, now) < threshold) & (np.abs(now - np.asarray(standing)) > move))


def kinds(rms_pu: FloatArray, unbalanced: ArrayLike = True) -> NDArray[np.object_]:
    """Return the gravest kind of event that three RMS values show, or None."""
    low, high = rms_pu.min(axis=0), rms_pu.max(axis=0)
    tests = [high < INTERRUPTION, low < SAG - _TINY, high > SWELL + _TINY, np.broadcast_to(unbalanced, low.shape)]
    names = np.array([*KINDS, None], dtype=object)
    return np.asarray(names[np.select(tests, range(4), 4)], dtype=object)


def gravest_kind(rms_pu: FloatArray) -> Kind:
    """Return the kind of an event from its RMS values, of shape (3, windows)."""
    seen = set(kinds(rms_pu))
    return next(kind for kind in KINDS if kind in seen)


def decide(
    during: ComplexArray, before: ComplexArray | None, threshold: float, sigma: float = 0.0, reverse: ArrayLike = False
) -> Decision:
    """Name the type of a disturbance from per-unit phasors, whose parts have the noise `sigma`."""
    forward, backward, zero = sequences(during, reverse)
    healthy = _balanced(forward, reverse) if before is None else before
    old_forward, old_backward, old_zero = sequences(healthy, reverse)
    d_forward, d_backward, d_zero = forward - old_forward, backward - old_backward, zero - old_zero
    drop = np.abs(old_forward) - np.abs(forward)
    ratio = np.abs(d_backward) / np.maximum(np.abs(d_forward), _TINY)

    vp, vn, _ = fortescue(during)
    dp, dn, _ = fortescue(during - healthy)
    own_angle = ellipse.inclination(vp, vn)
    change_angle = (ellipse.inclination(dp, dn) + np.pi / 2) % np.pi
    rising = (np.abs(during).min(axis=0) >= SAG) & (np.abs(during).max(axis=0) > SWELL) & (drop < 0)

    # A swing of all three angles swamps ΔVp, yet the magnitudes still show a fault on one or two phases.
    lopsided = np.abs(np.abs(backward) - np.abs(old_backward)) > np.maximum(0.4 * np.abs(drop), _VISIBLE)
    balanced = (ratio < THREE_PHASE_RATIO) & ~lopsided
    directed = (ratio >= THREE_PHASE_RATIO) & (ratio < ROUND_RATIO) & (before is not None)
    angle = np.where(directed, change_angle, (own_angle + rising * np.pi / 2) % np.pi)
    by_angle = _TYPE_OF_SECTOR[ellipse.sector_index(angle)]

    # With a high neutral impedance a fault has |ΔVn| = |ΔVp|. Where that is too faint, the neutral's shift is left.
    faint = np.maximum(CHANNEL_MISMATCH * np.abs(d_zero), SIGNIFICANT * sigma)
    plausible = (by_angle < 3) | (np.abs(d_backward) > _VISIBLE)
    readable = (np.abs(d_backward) > faint) & (ratio > 0.5) & (ratio < 2) & plausible & directed
    shifted = np.abs(d_zero) > np.maximum(NEUTRAL_SHIFT, 3 * np.maximum(np.abs(d_backward), np.abs(drop)))
    earthed_phase, turn = _earthed_phase(d_zero, healthy)

    by_symmetry = _by_symmetry(d_zero, d_backward, angle, reverse)
    overruled = (by_symmetry != NO_TYPE) & (by_symmetry != by_angle)

    tests = [shifted & ~readable, balanced, directed, overruled]
    method = np.select(tests, [ZERO, BALANCED, CHANGE, SYMMETRY], SECTOR)
    types = np.select(tests, [earthed_phase, THREE_PHASE, by_angle, by_symmetry], by_angle)
    flat = (ellipse.shape_index(vp, vn) < threshold) & (np.abs(forward) + np.abs(backward) > NO_VOLTAGE)
    resized = (np.abs(forward) < SAG) | (np.abs(forward) > SWELL)
    sector = np.select([flat, resized], [_TYPE_OF_SECTOR[ellipse.sector_index(own_angle)], THREE_PHASE], NO_TYPE)
    bollen = _bollen(types, ratio, np.abs(d_zero) > 0.25 * np.abs(d_backward))
    named = np.moveaxis(_NAMED_PHASES[types], -1, 0)
    growth = np.abs(during) - np.abs(healthy)
    risen = ((growth * named).sum(axis=0) > 0) & (drop < 0) & (method != ZERO)
    return Decision(
        types, sector, method, np.where(risen, np.array(None), bollen.astype(object)), angle, change_angle, ratio, turn
    )


def _balanced(forward: ComplexArray, reverse: ArrayLike) -> ComplexArray:
    """Return a balanced set of 1 pu whose phase a is in step with `forward`."""
    step = np.broadcast_to(np.where(reverse, A, A.conjugate()), forward.shape)
    return np.asarray(np.exp(1j * np.angle(forward)) * np.array([step**0, step, step**2]))


def _earthed_phase(d_zero: ComplexArray, healthy: ComplexArray) -> tuple[IntArray, FloatArray]:
    """Return the phase whose earth fault best explains a shift of the neutral, and the angle between the two.

    −ΔV0/E = Z0/(Z0 + 3Rf). That is the phase which the shift most opposes, unless the network is isolated: Z0 is then a
    capacitance, and as Rf grows the shift lags along a semicircle towards another phase.
    """
    share = -d_zero * healthy.conj() / np.maximum(np.abs(healthy) ** 2, _TINY)
    turn = np.angle(share)
    z0_angle = np.degrees(turn - np.angle(1 - share))
    isolated = (z0_angle > -96) & (z0_angle < -78) & (turn < 0) & (turn > np.radians(-86))
    phase = np.argmin(np.abs(turn) - np.pi * isolated, axis=0)
    return phase, np.take_along_axis(turn, np.asarray(phase)[None], axis=0)[0]


def _by_symmetry(zero: ComplexArray, backward: ComplexArray, angle: FloatArray, reverse: ArrayLike) -> IntArray:
    """Return the type of an earth fault on a solidly earthed network, or NO_TYPE if it does not look like one.

    V0/Vn turns by 120° with the phase that differs from the other two, whatever the fault resistance. That leaves two
    types, 90° apart, so the inclination may be off by 45° and not 15°.
    """
    thirds = np.angle(zero * backward.conj()) / (2 * np.pi / 3)
    phase = (np.rint(thirds) * np.where(reverse, -1, 1)).astype(np.int64) % 3
    single = (3 + 4 * phase) % 6
    sector = np.where(np.cos(2 * (angle - single * ellipse.SECTOR_WIDTH)) > 0, single, (single + 3) % 6)
    comparable = (np.abs(zero) > np.maximum(np.abs(backward) / 2, _VISIBLE)) & (np.abs(zero) < 3 * np.abs(backward))
    return np.where(comparable & (np.abs(thirds - np.rint(thirds)) < 0.2), _TYPE_OF_SECTOR[sector], NO_TYPE)


def _bollen(types: IntArray, ratio: FloatArray, has_zero: BoolArray) -> NDArray[np.str_]:
    """Return Bollen's letter. B, C and D have |ΔVn| = |ΔVp|, and E, F and G half that; B and E have a zero sequence."""
    single, full = types < 3, ratio > np.sqrt(0.5)
    tests = [types == THREE_PHASE, single & has_zero, single & full, single, has_zero, full]
    return np.select(tests, ["A", "B", "D", "F", "E", "C"], "G")


def classify_phasors(
    during: ArrayLike,
    before: ArrayLike | None = None,
    *,
    nominal: float | None = None,
    threshold: float = ellipse.THRESHOLD,
) -> PhasorVerdict:
    """Apply the rule of `classify` to RMS phase-to-neutral phasors of shape (3,) or (3, ...).

    `before` is the healthy supply on the same angle reference: one triple, or one for each case. Without it the type
    comes from the sector rule. 1 pu is `nominal`, or else each phase of `before`, or else is estimated from `during`.
    """
    checks.fraction("The threshold", threshold)
    now = _triples("during", during)
    old = None if before is None else _like(_triples("before", before), now)
    if nominal is not None:
        reference = np.full(now.shape, checks.positive("The nominal voltage", nominal))
    else:
        reference = np.broadcast_to(likely_reference(now), now.shape) if old is None else np.abs(old)
    if not reference.all():
        raise ParameterError("There is no voltage to take as 1 pu; give the nominal voltage.")
    reverse = turns_backward(now if old is None else old)
    scale, rms = reference.mean(axis=0), np.abs(now) / reference
    decision = decide(now / scale, None if old is None else old / scale, threshold, reverse=reverse)
    kind = kinds(rms, out_of_shape(skew(now, reverse), 0j if old is None else skew(old, reverse), threshold))
    event, swell = kind.astype(bool), kind == "swell"
    vp, vn, _ = fortescue(now)
    return PhasorVerdict(
        kind=kind[()],
        type=TYPE_NAMES[np.where(event, decision.type, NO_TYPE)],
        sector_type=TYPE_NAMES[np.where(event, decision.sector_type, NO_TYPE)],
        bollen_type=np.where(event, decision.bollen, np.array(None))[()],
        shape_index=ellipse.shape_index(vp, vn),
        inclination_deg=np.degrees(ellipse.inclination(vp, vn)),
        residual_pu=np.where(swell, rms.max(axis=0), rms.min(axis=0))[()],
    )


def _triples(name: str, values: ArrayLike) -> ComplexArray:
    try:
        array = np.asarray(values, dtype=complex)
    except (TypeError, ValueError) as error:
        raise ParameterError(f"{name} must hold complex phasors, one row a phase.") from error
    if array.shape[:1] != (3,) or not np.isfinite(array).all():
        raise ParameterError(f"{name} must hold finite phasors, with three phases along the first axis.")
    return array


def _like(before: ComplexArray, during: ComplexArray) -> ComplexArray:
    try:
        return np.broadcast_to(before.T, during.T.shape).T
    except ValueError as error:
        raise ParameterError(f"before must have the shape (3,) or {during.shape}, not {before.shape}.") from error
