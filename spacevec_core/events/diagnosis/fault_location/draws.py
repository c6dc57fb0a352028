"""How uncertain a distance is.

No measurement or line datum is exact, so the locator is solved for many draws of their errors. The draws are fixed, so
that a result never changes.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from spacevec_core.arrays import ComplexArray, FloatArray, weighted_quantile
from spacevec_core.events.diagnosis.fault_location.equations import FaultPhasors, LineConstants
from spacevec_core.events.diagnosis.fault_location.fault_record import WindowFit
from spacevec_core.events.diagnosis.fault_location.long_line import shunt_admittance
from spacevec_core.installation import USUAL_TOLERANCE, Line
from spacevec_core.measurement.currents.saturation import added_distortion

COUNT = 2048
MEASURED_TOLERANCE = 3.0
"""Percent. Line data that were measured are this good."""
_Z1_OF_Z0 = 1 / 3
"""Z₁ does not depend on the soil, so its error is this share of Z₀'s."""
_ANGLE_PER_PERCENT = np.radians(0.1)
"""The standard deviation of the angle of each of the line's impedances, for each percent of tolerance."""
_RATIO_ERROR = 0.0025
"""The standard deviation of each instrument transformer's ratio."""
_ANGLE_ERROR = np.radians(0.1)
"""The standard deviation of each instrument transformer's angle."""
_SATURATION_ERROR = 3
"""A core that begins to saturate spoils a current's phasor by this many times the current's distortion."""
_BRIEF_ERROR = 0.03
"""The error of the currents of a window under a cycle, as a share of them. Their distortion cannot be measured."""


class Distances(NamedTuple):
    shares: FloatArray
    """The distance in each draw, as a share of the line."""
    weights: FloatArray
    """How well each draw fits the phasors. It is zero for a draw that is not physical."""

    def quantile(self, level: float) -> float:
        counted = self.weights > 0
        return weighted_quantile(self.shares[counted], self.weights[counted], level)


class FixedDraws(NamedTuple):
    """The last axis holds the draws. The real and imaginary parts of a complex field are standard normal."""

    transformers: ComplexArray
    """For each end, the errors of ratio and angle of the three voltages and the three currents."""
    saturation: ComplexArray
    """For each end, the errors of the three fault currents."""
    noise: ComplexArray
    """For each end, the noise on the six phasors before the fault and the six during it."""
    line: ComplexArray
    """The errors of size and angle of Z₁ and Z₀."""
    far_source: FloatArray
    """Uniform from 0 to 1, for the size and the angle of the far source's impedance."""
    tapped: FloatArray
    """Uniform from 0 to 1, for the share of the load that is taken before the fault."""
    asymmetry: FloatArray
    """Uniform from −1 to 1, for how the two phases of a fault to earth share its resistance."""


def tolerance_of(line: Line) -> float:
    return USUAL_TOLERANCE if line.tolerance is None else line.tolerance


def impedance_errors(line: Line) -> tuple[float, float]:
    """Return the standard deviations of Z₁ and Z₀, as shares of them."""
    z0_error = tolerance_of(line) / 100
    return _Z1_OF_Z0 * z0_error, z0_error


def doubt(line: Line) -> float:
    """Return how little is known of the line: 0 if its data were measured, and 1 at the usual tolerance or more."""
    return float(np.interp(tolerance_of(line), (MEASURED_TOLERANCE, USUAL_TOLERANCE), (0, 1)))


def line_constants(line: Line, f0: float) -> LineConstants:
    """Return the line's constants with the errors that its tolerance allows."""
    z1_error, z0_error = impedance_errors(line)
    angle_error = tolerance_of(line) * _ANGLE_PER_PERCENT
    z1 = line.z1 * _error_factors(fixed().line[0], z1_error, angle_error)
    z0 = (line.z0 or line.z1) * _error_factors(fixed().line[1], z0_error, angle_error)
    return LineConstants(z1, z0, shunt_admittance(line, f0))


def phasors(fits: Sequence[WindowFit], end: int = 0) -> FaultPhasors:
    """Return the phasors with the errors of the transformers, of noise and of saturation. `end` is 1 for the far end.

    The draws take the windows in turn. So a fault that does not hold still gets a wider interval.
    """
    draws, before = fixed(), fits[0].before
    turns = np.arange(COUNT) % len(fits)

    def in_turn(rows: list[ComplexArray] | list[FloatArray]) -> Any:
        return np.array(rows).T.take(turns, axis=1)

    # The draws are fixed, so the phasors must not depend on where time is counted from.
    to_va_at_zero = np.exp(-1j * np.angle(before.v[0]))
    gains = to_va_at_zero * _error_factors(draws.transformers[end], _RATIO_ERROR, _ANGLE_ERROR)
    noise_before, noise_during = draws.noise[end] / np.sqrt(2)
    drawn_before = gains * before.values[:, None] + noise_before * before.errors[:, None]
    during = gains * in_turn([fit.during.values for fit in fits])
    during += noise_during * in_turn([fit.during.errors for fit in fits])
    spoilt = in_turn([_SATURATION_ERROR * added_distortion(fit) + _BRIEF_ERROR * fit.window.is_brief for fit in fits])
    return FaultPhasors(
        v_before=drawn_before[:3],
        i_before=drawn_before[3:],
        v_during=during[:3],
        i_during=during[3:] * (1 + spoilt * draws.saturation[end]),
        transient=gains[3:] * in_turn([fit.transient for fit in fits]),
    )


def _error_factors(draws: ComplexArray, size_error: float, angle_error: float) -> ComplexArray:
    return np.asarray(np.exp(size_error * draws.real + 1j * angle_error * draws.imag))


@cache
def fixed() -> FixedDraws:
    rng = np.random.default_rng(0)

    def uniform(*shape: int) -> FloatArray:
        """Return a Latin hypercube and its mirror image, twice. So both halves of the draws have unbiased errors."""
        count = COUNT // 4
        quarter = rng.permuted(np.broadcast_to((np.arange(count) + 0.5) / count, (*shape, count)), axis=-1)
        return np.concatenate([quarter, 1 - quarter, quarter, 1 - quarter], axis=-1)

    def normal(*shape: int) -> ComplexArray:
        return np.asarray(ndtri(uniform(*shape)) + 1j * ndtri(uniform(*shape)))

    return FixedDraws(
        transformers=normal(2, 6),
        saturation=normal(2, 3),
        noise=normal(2, 2, 6),
        line=normal(2),
        far_source=uniform(2),
        tapped=uniform(),
        asymmetry=2 * uniform() - 1,
    )
