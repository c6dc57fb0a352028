"""The negative-sequence current of a component whose three impedances deviate at random.

After D. Bellan, "Probabilistic Modeling of Negative-Sequence Current in Three-Phase Power Systems with Statistically
Unbalanced Phases" (2022). The system has three wires and a balanced source.
"""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np
from scipy import special

from spacevec_core import checks
from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.display import brief
from spacevec_core.errors import ParameterError
from spacevec_core.montecarlo.draws import Seed, generator
from spacevec_core.noise import Law, Rice
from spacevec_core.transforms.components import A
from spacevec_core.unbalance.hoyt import Hoyt, Zero
from spacevec_core.unbalance.uniform_sum import UniformSum, error_bound

_WEIGHTS = np.array([1, A, A.conjugate()]) / 3
"""δp is the sum of the three phases' deviations with these weights: eq. (5)."""

_LINE = 1e-6
"""A cloud whose width is below this share of its length is a line, to within rounding."""
_UNIFORM_KURTOSIS = -1.2
"""The excess kurtosis of a uniform variable. That of a Gaussian one is zero."""

DISTRIBUTIONS = ("gaussian", "uniform")


@dataclass(frozen=True, eq=False)
class UnbalanceDraws:
    """The unbalance of some simulated circuits. Each array has one value for each trial."""

    delta_p: ComplexArray
    beta: FloatArray
    """|δp|/|Zt|, by the paper's weak-coupling step."""
    beta_coupled: FloatArray
    """|δp|/|Zt + δm|, from the fully solved circuit."""

    def __repr__(self) -> str:
        return brief(self, trials=self.beta.size, mean_beta=self.beta.mean())


@dataclass(frozen=True)
class RandomUnbalance:
    """β = |In/Ip| for independent zero-mean deviations of the phase impedances.

    Parameters
    ----------
    sigmas : sequence of three floats
        The standard deviations of the resistances of phases a, b and c. [any unit of impedance]
    z_total : complex
        The balanced impedance of the whole circuit. [the same unit]
    reactive_sigmas : sequence of three floats, default zeros
        The standard deviations of the reactances of phases a, b and c. [the same unit]
    distribution : {"gaussian", "uniform"}, default "gaussian"
        `law` follows it. `beta`, `rayleigh` and `covariance_ellipse` are always those of Gaussian deviations.

    Raises
    ------
    ParameterError
        If a deviation is negative, or `z_total` is zero.
    """

    sigmas: Sequence[float]
    z_total: complex
    _: KW_ONLY
    reactive_sigmas: Sequence[float] = (0.0, 0.0, 0.0)
    distribution: str = "gaussian"

    def __post_init__(self) -> None:
        for name in ("sigmas", "reactive_sigmas"):
            if np.shape(getattr(self, name)) != (3,):
                raise ParameterError(f"{name} must be three standard deviations, one a phase.")
            checked = tuple(checks.within("A standard deviation", value, 0) for value in getattr(self, name))
            object.__setattr__(self, name, checked)
        if not checks.finite("The total impedance", self.z_total):
            raise ParameterError("The total impedance is zero, so the currents would be unbounded. Give it a value.")
        checks.one_of("The distribution", self.distribution, DISTRIBUTIONS)

    @cached_property
    def _parts(self) -> ComplexArray:
        """What one standard deviation of each resistance and each reactance adds to δp."""
        return np.concatenate([_WEIGHTS * self.sigmas, 1j * _WEIGHTS * self.reactive_sigmas])

    @cached_property
    def covariance(self) -> FloatArray:
        """The covariance of x and y, the real and imaginary parts of δp: eqs. (16) and (17), extended to reactances."""
        parts = np.array([self._parts.real, self._parts.imag])
        return np.asarray(parts @ parts.T)

    @property
    def r_xy(self) -> float:
        """The correlation of x and y, eq. (17); NaN if one of them never varies."""
        (xx, xy), (_, yy) = self.covariance.tolist()
        return float(xy / math.sqrt(xx * yy)) if xx * yy else math.nan

    @property
    def r_uv(self) -> float:
        """The correlation of x² and y². For Gaussian deviations it is the square of `r_xy`: eq. (23)."""
        kurtosis = _UNIFORM_KURTOSIS if self.distribution == "uniform" else 0
        squares = np.array([self._parts.real, self._parts.imag]) ** 2
        (uu, uv), (_, vv) = (2 * self.covariance**2 + kurtosis * squares @ squares.T).tolist()
        return float(uv / math.sqrt(uu) / math.sqrt(vv)) if uu and vv else math.nan

    @cached_property
    def _principal(self) -> tuple[float, float, float]:
        """The deviations of δp along its major and minor axes, and the major axis's angle."""
        (xx, xy), (_, yy) = self.covariance.tolist()
        middle, half = (xx + yy) / 2, math.hypot((xx - yy) / 2, xy)
        return math.sqrt(middle + half), math.sqrt(max(middle - half, 0)), math.atan2(2 * xy, xx - yy) / 2

    @cached_property
    def beta(self) -> Law:
        """The Hoyt law, which is exact for Gaussian deviations and weak coupling."""
        major, minor, _ = self._principal
        return Hoyt(major / abs(self.z_total), minor / abs(self.z_total)) if major else Zero()

    @cached_property
    def law(self) -> Law:
        """The law of β with weak coupling, for the deviations' own distribution. For Gaussian ones it is `beta`."""
        if self.distribution == "gaussian" or not self._parts.any():
            return self.beta
        return UniformSum(math.sqrt(3) * self._parts / abs(self.z_total))

    @cached_property
    def rayleigh(self) -> Law:
        """The paper's approximation, eq. (28), with its leading factor corrected to |Zt|²."""
        sigma = math.sqrt(np.trace(self.covariance) / 2) / abs(self.z_total)
        return Rice(0, sigma) if sigma else Zero()

    def taylor_moments(self) -> tuple[float, float]:
        """Return the paper's mean and deviation of β: eqs. (26), (27), (29) and (30)."""
        total, squares = float(np.trace(self.covariance)), float((self.covariance**2).sum())
        if not total:
            return 0.0, 0.0
        mean, variance = math.sqrt(total) - squares / (4 * total**1.5), squares / (2 * total)
        return mean / abs(self.z_total), math.sqrt(variance) / abs(self.z_total)

    def covariance_ellipse(self, probability: float = 0.95, points: int = 121) -> ComplexArray:
        """Return the outline of the ellipse that holds that share of Gaussian δp."""
        major, minor, angle = self._principal
        outside = 1 - checks.fraction("The probability", probability)
        # If the cloud is a line, so is its outline, and the points vary in one dimension only.
        radius = -special.ndtri(outside / 2) if minor < _LINE * major else math.sqrt(-2 * math.log(outside))
        turn = np.linspace(0, 2 * np.pi, points)
        return np.asarray(radius * np.exp(1j * angle) * (major * np.cos(turn) + 1j * minor * np.sin(turn)))

    def tolerance_factor(self, limit: float = 0.02, confidence: float = 0.95) -> float:
        """Return the most that all deviations can be multiplied by, for β to stay within `limit` with `confidence`."""
        share = checks.fraction("The confidence", confidence)
        if self.distribution == "uniform":
            share = min(share + error_bound(share), 1)
        reached = self.law.ppf(share)
        return checks.positive("The limit", limit) / reached if reached else math.inf

    def simulate(self, trials: int = 100_000, seed: Seed = 0) -> UnbalanceDraws:
        """Draw the deviations of the three phases and solve each circuit."""
        rng = generator(seed)
        sigmas = np.array([*self.sigmas, *(1j * s for s in self.reactive_sigmas)])
        active = np.flatnonzero(sigmas)
        shape = (checks.whole("The number of trials", trials, 1), active.size)
        if self.distribution == "gaussian":
            unit = rng.standard_normal(shape)
        else:
            unit = rng.uniform(-math.sqrt(3), math.sqrt(3), shape)
        # δp is the weighted sum of the deviations, and δm is their mean.
        weights = np.column_stack([sigmas * np.tile(_WEIGHTS, 2), sigmas / 3])[active]
        delta_p, delta_m = (unit @ weights).T
        size = np.abs(delta_p)
        return UnbalanceDraws(delta_p, size / abs(self.z_total), size / np.abs(self.z_total + delta_m))
