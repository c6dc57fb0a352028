"""The distance to a fault from one end of its line (Takagi et al. 1982; Eriksson, Saha and Rockefeller 1985).

The share m of the line obeys V = m·Z₁·I + R·J/D, where J is the change of the loop's current and D the share of the
fault's current that comes from this end. D depends on what lies beyond the line, which one end cannot see, so the
equation is solved for fixed draws of that and of every error, and the interval is their spread.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.events.diagnosis.results import Location
from spacevec_core.installation import Line
from spacevec_core.measurement.changes.superimposed import Superimposed
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.sequences import sequences

_DRAWS = 2048
_RATIO_ERROR, _ANGLE_ERROR = 0.0025, np.radians(0.1)
"""The deviations of each instrument transformer."""
_Z1_ERROR, _Z0_ERROR, _LINE_ANGLE_ERROR = 0.01, 0.03, np.radians(0.3)
"""Those of the line's data."""
_FAR_SOURCE, _FAR_SOURCE_DEG = (0.3, 8), (68, 88)
"""The impedance of a source at the far end, over the line's, and its angle."""
_RADIAL_MISFIT, _INFEED_MISFIT = 0.02, 0.25
"""The deviation of J/D from 2·I₀ in an earth fault. A far source shares the two sequences differently."""
_RADIAL_DOUBT = 0.1
"""The share of radial lines that misfit as much, because their load is earthed."""
_ONE_PHASE = 0.2
"""Of the largest change between two phases' currents. If one pair has less, the phase outside it is earthed."""
_NEGATIVE_RESISTANCE = -0.02
"""Of the loop's apparent impedance: what errors can make of a bolted fault."""
_OVERREACH, _ON_LINE = 0.02, 0.15
"""The share of the line by which a draw may overshoot an end, and the share of the draws that must lie on it."""
_SATURATION_ERROR = 3
"""The error of a current's phasor over its distortion, which is that of a core that begins to saturate."""
_SATURATED = 0.05
"""Second and third harmonics over the fault current, from which a current transformer counts as saturated."""
_UNSTEADY = 0.05
"""The standard error of the fault current's phasor over its size, from which it gives no distance."""
_MISMATCH_DEG, _UNBALANCED = 35, 0.3
"""The source's two sequence impedances differ by less than this angle, which shows where |ΔI₂/ΔI₁| is at least that."""
_USUAL_LINE_DEG = 70
"""The angle that is assumed for the reactance where the line's is not given. It matters only for a resistive fault."""
_SECONDARY_V, _LEAST_PRIMARY_V = (50, 75), 100
"""The phase voltages of a voltage transformer's output, and the least that is surely not kilovolts."""
_LEAST_RISE = 1.1
"""A fault on the line raises its loop's current by at least this factor."""
_TAILS = (0.5, 0.025, 0.975)
_PAIRS = ("ab", "bc", "ca")


class Distance(NamedTuple):
    location: Location | None
    reason: str
    loop: str | None = None
    reactance: float | None = None


def locate(measurement: Measurement, change: Superimposed, line: Line | None) -> Distance:
    """Return the distance to a downstream fault, or the reason why there is none."""
    between = np.abs(change.di - change.di[[1, 2, 0]])
    is_earth = bool(between.min() < _ONE_PHASE * between.max())
    first = (int(between.argmin()) + 2) % 3 if is_earth else int(between.argmax())
    loop = f"{'abc'[first]}g" if is_earth else _PAIRS[first]
    weights = np.zeros(3)
    weights[first], weights[(first + 1) % 3] = 1, 0 if is_earth else -1
    if obstacle := _obstacle(measurement, change, weights):
        return Distance(None, obstacle)
    if problem := _unit_problem(measurement):
        return Distance(None, problem, loop)
    if line is None or (is_earth and line.z0 is None):
        reactance = _reactance(change, weights)
        needed = "line's zero-sequence impedance" if line else "line's impedances and length"
        what = "loop through earth has a reactance of" if is_earth else "reactance to the fault is"
        if reactance < _NEGATIVE_RESISTANCE * abs(weights @ change.during.v / (weights @ change.during.i)):
            return Distance(
                None,
                f"The {loop} loop's reactance is below zero: the fault is very near, or a current is reversed.",
                loop,
            )
        reactance = max(reactance, 0.0)
        return Distance(None, f"The {what} {reactance:.3g} Ω; give the {needed} for a distance.", loop, reactance)
    return _along(line, change, weights, loop)


def _unit_problem(measurement: Measurement) -> str:
    recording, (low, high) = measurement.recording, _SECONDARY_V
    if recording.unit == "pu" or recording.current_unit not in ("A", ""):
        return "The channels are not in volts and amperes, so they give no ohms."
    if low < measurement.reference < high or (not recording.unit and measurement.reference < _LEAST_PRIMARY_V):
        return (
            f"The voltage stands at {measurement.reference:.3g}, which looks like secondary volts or like kilovolts; "
            "export primary values with their units."
        )
    return ""


def _obstacle(measurement: Measurement, change: Superimposed, weights: FloatArray) -> str:
    faulted = weights != 0
    if faulted.sum() == 1 and (measurement.recording.connection == "line" or measurement.findings.rebuilt):
        return "An earth fault needs all three voltages to earth, which the record does not have."
    if measurement.findings.clipped:
        return "The voltages are clipped, so their phasors are too small."
    if abs(weights @ change.during.i) < _LEAST_RISE * abs(weights @ change.before.i):
        return "The current does not rise, as it must for a fault on the line; check the currents' polarity."
    if (distortion := change.distortion[faulted].max()) > _SATURATED:
        return (
            f"The fault current has {distortion:.0%} of second and third harmonics, as when its transformer saturates "
            "or its channel clips, so its phasor cannot be trusted."
        )
    if (change.errors[3:] > _UNSTEADY * np.abs(change.during.i))[faulted].any():
        return "The fault current never holds still for a cycle, so it has no phasor."
    (v1, v2, _), (i1, i2, _) = (sequences(each, measurement.reverse) for each in (change.dv, change.di))
    if abs(i2) > _UNBALANCED * abs(i1) and abs(np.angle(v1 * i2 * np.conj(v2 * i1), deg=True)) > _MISMATCH_DEG:
        return "The voltages and the currents disagree on the faulted phases, as they do across a transformer."
    return ""


def _reactance(change: Superimposed, weights: FloatArray) -> float:
    """By Takagi's rule, which takes the fault's current to be in phase with J."""
    polarising = np.conj(weights @ (change.di - change.di.sum() / 3))
    angle = np.radians(_USUAL_LINE_DEG)
    drop = (np.exp(1j * angle) * (weights @ change.during.i) * polarising).imag
    return float((weights @ change.during.v * polarising).imag / drop * np.sin(angle))


def _along(line: Line, change: Superimposed, weights: FloatArray, loop: str) -> Distance:
    shares, odds = _solved_draws(line, change, weights)
    on_line = odds * (np.abs(shares - 0.5) < 0.5 + _OVERREACH)
    if not odds.any():
        return Distance(None, "No fault on this line gives these phasors; check its data and the currents.", loop)
    if on_line.sum() < _ON_LINE * odds.sum():
        (apparent, *_) = line.km * _quantiles(shares, odds)
        if apparent < 0:
            return Distance(None, "The fault appears behind the monitor; check the currents' polarity.", loop)
        return Distance(
            None,
            f"The fault appears {apparent / line.km:.2g} line lengths away, beyond the line's end: it is on another "
            "line, or the data are not this line's in primary ohms.",
            loop,
            apparent / line.km * _loop_reactance(line, weights),
        )
    km, low, high = (line.km * np.clip(_quantiles(shares, on_line), 0, 1)).tolist()
    reason = (
        f"The distance is that of the {loop} loop. Its interval allows for noise, for the instrument transformers, for "
        f"a source at the far end, and for errors of {_Z1_ERROR:.0%} in Z₁ and {_Z0_ERROR:.0%} in Z₀, but not "
        "for tapped loads, branches or a parallel line."
    )
    return Distance(Location(km, low, high), reason, loop, km / line.km * _loop_reactance(line, weights))


def _loop_reactance(line: Line, weights: FloatArray) -> float:
    return (2 * line.z1 + line.z0).imag / 3 if weights.sum() and line.z0 is not None else line.z1.imag


def _quantiles(values: FloatArray, odds: FloatArray) -> FloatArray:
    return np.asarray(np.quantile(values[odds > 0], _TAILS, weights=odds[odds > 0], method="inverted_cdf"))


class _Draws(NamedTuple):
    gains: ComplexArray
    """Of the six channels, as deviations of the ratio and of the angle."""
    noise: ComplexArray
    """Of the six phasors before and the six during, with a standard error of 1."""
    saturation: ComplexArray
    line: ComplexArray
    far_source: ComplexArray
    """Its impedance over the line's |Z₁|, in the second half of the draws."""


@cache
def _draws() -> _Draws:
    rng = np.random.default_rng(0)

    def even(*shape: int) -> FloatArray:
        """A Latin hypercube, mirrored so that no error is biased in either half of the draws."""
        count = _DRAWS // 4
        quarter = rng.permuted(np.broadcast_to((np.arange(count) + 0.5) / count, (*shape, count)), axis=-1)
        return np.concatenate([quarter, 1 - quarter] * 2, axis=-1)

    def normal(*shape: int) -> ComplexArray:
        return np.asarray(ndtri(even(*shape)) + 1j * ndtri(even(*shape)))

    size, angle = even(2)[:, _DRAWS // 2 :]
    far = np.exp(
        np.interp(size, (0, 1), np.log(_FAR_SOURCE)) + 1j * np.radians(np.interp(angle, (0, 1), _FAR_SOURCE_DEG))
    )
    return _Draws(normal(2 * 3), normal(2, 2 * 3) / np.sqrt(2), normal(3), normal(2), far)


def _scaled(draws: ComplexArray, ratio: float | FloatArray, angle: float) -> ComplexArray:
    return np.asarray(1 + ratio * draws.real + 1j * angle * draws.imag)


def _solved_draws(line: Line, change: Superimposed, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return m for each draw, and its weight. The first half are radial lines, and the second have a far source."""
    draws, half = _draws(), _DRAWS // 2
    gains = _scaled(draws.gains, _RATIO_ERROR, _ANGLE_ERROR)
    # The draws are fixed, so the phasors must not depend on where time is counted from.
    turn = np.exp(-1j * np.angle(change.before.v[0]))
    before, during = (
        gains * (turn * each.values)[:, None] + noise * each.errors[:, None]
        for each, noise in zip((change.before, change.during), draws.noise, strict=True)
    )
    during[3:] *= 1 + _SATURATION_ERROR * change.distortion[:, None] * draws.saturation
    z1, z0 = np.array([[line.z1], [line.z0 or line.z1]]) * _scaled(
        draws.line, np.array([[_Z1_ERROR], [_Z0_ERROR]]), _LINE_ANGLE_ERROR
    )
    dv, di = (each - each.mean(axis=0) for each in np.split(during - before, 2))
    earth_current = (during[3:] - before[3:]).mean(axis=0)
    v, j = weights @ during[:3], weights @ di
    drop = z1 * (weights @ during[3:]) + weights.sum() * (z0 - z1) * during[3:].mean(axis=0)
    source = -(dv * di.conj()).sum(axis=0) / (np.abs(di) ** 2).sum(axis=0)
    admittance = (before[3:] * before[:3].conj()).sum(axis=0) / (np.abs(before[:3]) ** 2).sum(axis=0)
    beyond = admittance / (1 - admittance * z1)
    beyond[half:] = 1 / (abs(line.z1) * draws.far_source)
    # With D = (a − m·b)/k, the condition that R is real is a quadratic in m.
    a, b, k = 1 + z1 * beyond, z1 * beyond, j * (1 + (source + z1) * beyond)
    square, linear, constant = ((each * k.conj()).imag for each in (drop * b, v * b + drop * a, v * a))
    with np.errstate(all="ignore"):
        shares = 2 * constant / (linear + np.sign(linear) * np.sqrt(linear**2 - 4 * square * constant))
        fault_current = k / (a - shares * b)
        resistance = ((v - shares * drop) / fault_current).real
        odds = 1.0 * (resistance > _NEGATIVE_RESISTANCE * np.abs(v / fault_current) - _RATIO_ERROR * abs(line.z1))
        if weights.sum():
            odds *= _earth_odds(np.abs(fault_current / (2 * earth_current) - 1))
    return shares, np.nan_to_num(odds)


def _earth_odds(misfit: FloatArray) -> FloatArray:
    """On a radial line all of an earth fault's current passes the monitor, so that J/D = 2·I₀."""
    radial = np.exp(-((misfit / _RADIAL_MISFIT) ** 2) / 2) / _RADIAL_MISFIT**2
    loose = 1 / (1 + (misfit / _INFEED_MISFIT) ** 2) / _INFEED_MISFIT**2
    return np.where(np.arange(_DRAWS) < _DRAWS // 2, radial + _RADIAL_DOUBT * loose, loose)
