"""How uncertain a distance is.

One end cannot see what lies beyond the line, and no measurement or line datum is exact. So the locator is solved for
many draws of these unknowns. The draws are fixed, so that a result never changes.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.events.diagnosis.locator import FaultPhasors, Loop, Solution, load_admittance, solve_distance
from spacevec_core.installation import Line
from spacevec_core.measurement.changes.superimposed import Phasors, Superimposed
from spacevec_core.measurement.currents.saturation import added_distortion

_DRAWS = 2048
_HAS_FAR_SOURCE = np.arange(_DRAWS) >= _DRAWS // 2
"""Half of the draws are radial lines, and half have a source at the far end."""
_FAR_SOURCE_RATIOS = (0.3, 8)
"""The range of that source's impedance, over the line's."""
_FAR_SOURCE_DEG = (68, 88)
"""The range of the angle of that impedance."""
_RATIO_ERROR = 0.0025
"""The standard deviation of each instrument transformer's ratio."""
_ANGLE_ERROR = np.radians(0.1)
"""The standard deviation of each instrument transformer's angle."""
Z1_ERROR = 0.01
"""The standard deviation of the line's positive-sequence impedance, as a share of it."""
Z0_ERROR = 0.03
"""The standard deviation of the line's zero-sequence impedance, as a share of it."""
_LINE_ANGLE_ERROR = np.radians(0.3)
"""The standard deviation of the angle of each of the line's impedances."""
_SATURATION_ERROR = 3
"""A core that begins to saturate spoils a current's phasor by this many times the current's distortion."""
NEGATIVE_RESISTANCE = -0.02
"""Errors can make a bolted fault's resistance or reactance this negative, as a share of the loop's impedance."""
_RADIAL_MISFIT = 0.02
"""How far an earth fault's current lies from 2·I₀ on a radial line, as a share and in standard deviations."""
_INFEED_MISFIT = 0.25
"""The same misfit with a far source, which shares the zero sequence and the other two differently."""
_EARTHED_LOADS = 0.1
"""The share of radial lines that misfit as if they had a far source, because their load is earthed."""


class Distances(NamedTuple):
    shares: FloatArray
    """The distance in each draw, as a share of the line."""
    weights: FloatArray
    """How well each draw fits the phasors. It is zero for a draw that is not physical."""


class _Draws(NamedTuple):
    """The last axis holds the draws. The first three fields have standard normal real and imaginary parts."""

    transformers: ComplexArray
    """The errors of ratio and angle of the three voltages and the three currents."""
    saturation: ComplexArray
    """The errors of the three fault currents."""
    line: ComplexArray
    """The errors of size and angle of Z₁ and Z₀."""
    noise: ComplexArray
    """The noise on the six phasors before the fault and the six during it, with a standard error of 1."""
    far_source: ComplexArray
    """The far source's impedance over the line's |Z₁|. Only the draws with such a source use it."""


def drawn_distances(line: Line, change: Superimposed, loop: Loop) -> Distances:
    """Solve the locator for every draw."""
    draws, phasors = _draws(), _drawn_phasors(change)
    z1 = line.z1 * _error_factors(draws.line[0], Z1_ERROR, _LINE_ANGLE_ERROR)
    z0 = (line.z0 or line.z1) * _error_factors(draws.line[1], Z0_ERROR, _LINE_ANGLE_ERROR)
    y_beyond = np.where(_HAS_FAR_SOURCE, 1 / (abs(line.z1) * draws.far_source), load_admittance(phasors, z1))
    solution = solve_distance(phasors, loop, z1, z0, y_beyond)
    with np.errstate(all="ignore"):
        loop_impedance = np.abs(loop.of(phasors.v_during) / solution.fault_current)
        is_physical = solution.resistance > NEGATIVE_RESISTANCE * loop_impedance - _RATIO_ERROR * abs(line.z1)
        likelihood = _earth_likelihood(solution, phasors) if loop.is_earth else np.ones(_DRAWS)
    return Distances(solution.share, np.nan_to_num(np.where(is_physical, likelihood, 0)))


def _drawn_phasors(change: Superimposed) -> FaultPhasors:
    """Return the phasors with the errors of the transformers, of noise and of saturation."""
    draws = _draws()
    gains = _error_factors(draws.transformers, _RATIO_ERROR, _ANGLE_ERROR)
    # The draws are fixed, so the phasors must not depend on where time is counted from.
    to_va_at_zero = np.exp(-1j * np.angle(change.before.v[0]))

    def drawn(measured: Phasors, noise: ComplexArray) -> list[ComplexArray]:
        return np.split(gains * (to_va_at_zero * measured.values)[:, None] + noise * measured.errors[:, None], 2)

    v_before, i_before = drawn(change.before, draws.noise[0])
    v_during, i_during = drawn(change.during, draws.noise[1])
    saturation = 1 + _SATURATION_ERROR * added_distortion(change)[:, None] * draws.saturation
    return FaultPhasors(v_before, i_before, v_during, i_during * saturation)


def _earth_likelihood(solution: Solution, phasors: FaultPhasors) -> FloatArray:
    """Weigh the radial draws of an earth fault against the others.

    On a radial line all of the fault's current passes the monitor. Without its zero sequence, it then equals 2·I₀.
    """
    misfit = np.abs(solution.fault_current / (2 * phasors.di.mean(axis=0)) - 1)
    radial = np.exp(-((misfit / _RADIAL_MISFIT) ** 2) / 2) / _RADIAL_MISFIT**2
    infeed = 1 / (1 + (misfit / _INFEED_MISFIT) ** 2) / _INFEED_MISFIT**2
    return np.asarray(np.where(_HAS_FAR_SOURCE, infeed, radial + _EARTHED_LOADS * infeed))


def _error_factors(draws: ComplexArray, size_error: float, angle_error: float) -> ComplexArray:
    return np.asarray(1 + size_error * draws.real + 1j * angle_error * draws.imag)


@cache
def _draws() -> _Draws:
    rng = np.random.default_rng(0)

    def uniform(*shape: int) -> FloatArray:
        """Return a Latin hypercube and its mirror image, twice. So both halves of the draws have unbiased errors."""
        count = _DRAWS // 4
        quarter = rng.permuted(np.broadcast_to((np.arange(count) + 0.5) / count, (*shape, count)), axis=-1)
        return np.concatenate([quarter, 1 - quarter, quarter, 1 - quarter], axis=-1)

    def normal(*shape: int) -> ComplexArray:
        return np.asarray(ndtri(uniform(*shape)) + 1j * ndtri(uniform(*shape)))

    size, angle = uniform(2)
    log_ratio = np.interp(size, (0, 1), np.log(_FAR_SOURCE_RATIOS))
    radians = np.radians(np.interp(angle, (0, 1), _FAR_SOURCE_DEG))
    return _Draws(
        transformers=normal(6),
        noise=normal(2, 6) / np.sqrt(2),
        saturation=normal(3),
        line=normal(2),
        far_source=np.exp(log_ratio + 1j * radians),
    )
