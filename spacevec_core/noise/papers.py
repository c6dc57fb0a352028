"""The papers' approximations, kept as they are published (misprints aside) to stand beside the exact laws."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import ParameterError
from spacevec_core.noise.inclination import Inclination
from spacevec_core.noise.law import Law
from spacevec_core.noise.noisy_ellipse import NoisyEllipse
from spacevec_core.noise.rice import marcum_q, rice_moments, rice_pdf
from spacevec_core.noise.shape_index import ratio_pdf, ratio_sf
from spacevec_core.transforms.ellipse import THRESHOLD, unbalance_ratio


def _ratio(index: ArrayLike) -> FloatArray:
    """Eq. (30). Without the absolute value, the paper's index runs over (−1, 1]."""
    return unbalance_ratio(np.clip(np.asarray(index, dtype=float), -1 + 1e-12, 1))


def _reciprocal(value: float) -> float:
    return 1 / value if value else math.inf


@dataclass(frozen=True)
class Bellan2020:
    """D. Bellan, "Probability Density Function of Three-Phase Ellipse Parameters for the Characterization of Noisy
    Voltage Sags" (2020). All but the `general_` methods treat Vp as free of noise, and all assume |Vn| < |Vp|.
    """

    ellipse: NoisyEllipse

    def __post_init__(self) -> None:
        if not self.ellipse.vp:
            raise ParameterError("The 2020 paper divides by |Vp|, so its formulas need a positive sequence above zero.")

    @property
    def _sizes(self) -> tuple[float, float]:
        return self.ellipse.snr_positive, self.ellipse.snr_2020

    def shape_index_pdf(self, index: ArrayLike) -> FloatArray:
        """Eqs. (27) and (31)."""
        (x0, y0), u = self._sizes, _ratio(index)
        return (1 + u) ** 2 / 2 * x0 * rice_pdf(x0 * u - y0, y0)

    def shape_index_cdf(self, index: ArrayLike) -> FloatArray:
        """Eq. (36)."""
        x0, y0 = self._sizes
        return marcum_q(y0, x0 * _ratio(index))[()]

    def general_shape_index_pdf(self, index: ArrayLike) -> FloatArray:
        """Eq. (41) in eq. (31)."""
        u = _ratio(index)
        return (1 + u) ** 2 / 2 * ratio_pdf(u, *self._sizes)

    def general_shape_index_cdf(self, index: ArrayLike) -> FloatArray:
        """Eq. (42) in eq. (36)."""
        return ratio_sf(_ratio(index), *self._sizes)

    def detection_probability(self, threshold: float = THRESHOLD) -> float:
        """Eq. (39)."""
        return float(self.shape_index_cdf(threshold))

    def shape_index_moments(self) -> tuple[float, float]:
        """Return the mean and the deviation by Taylor's expansion: eqs. (45)–(48)."""
        x0, y0 = self._sizes
        mean_y, var_y = rice_moments(y0)
        mean_u, var_u = mean_y / x0, var_y / x0**2
        return (1 - mean_u) / (1 + mean_u) + 2 * var_u / (1 + mean_u) ** 3, 2 * math.sqrt(var_u) / (1 + mean_u) ** 2

    def tangent_pdf(self, w: ArrayLike) -> FloatArray:
        """Eq. (49): the density of Im/Re of the line at −f₀, with the misprinted bracket corrected."""
        line = self.ellipse.vn.conjugate() / self.ellipse.sigma
        slope = np.asarray(w, dtype=float)
        square = 1 + slope**2
        along, across = line.real + line.imag * slope, line.imag - line.real * slope
        peak = along * np.exp(-(across**2) / (2 * square)) * special.erf(along / np.sqrt(2 * square))
        return np.asarray((math.exp(-(abs(line) ** 2) / 2) / math.pi + peak / np.sqrt(2 * math.pi * square)) / square)

    @cached_property
    def inclination(self) -> Law:
        """Eq. (53) and its integral, on the phasor's full argument: the printed arctangent halves the period."""
        return Inclination(self.ellipse.noise_free.inclination, math.inf, self.ellipse.snr_2020)

    def inclination_moments(self) -> tuple[float, float]:
        """Return the mean and the deviation in radians: eqs. (55) and (56). The deviation is infinite for a circle."""
        return self.ellipse.noise_free.inclination, _reciprocal(2 * self.ellipse.snr_2020)


@dataclass(frozen=True)
class Bellan2016:
    """D. Bellan, "On the Statistics of Noisy Space Vector in Power Quality Analysis" (2016).

    Each method returns a mean and a deviation.
    """

    ellipse: NoisyEllipse

    def semi_major_moments(self) -> tuple[float, float]:
        """Eqs. (11) and (13), which are exact."""
        return self._axis(1)

    def semi_minor_moments(self) -> tuple[float, float]:
        """Eqs. (12) and (13), which leave out the absolute value and so need |Vp| − |Vn| ≫ σ."""
        return self._axis(-1)

    def inclination_moments(self) -> tuple[float, float]:
        """Eqs. (15) and (18), in radians. The deviation is infinite for a circle."""
        e = self.ellipse
        return e.noise_free.inclination, math.hypot(_reciprocal(e.snr_positive), _reciprocal(e.snr_2020)) / 2

    def _axis(self, sign: int) -> tuple[float, float]:
        e = self.ellipse
        (mean_x, var_x), (mean_y, var_y) = rice_moments(e.snr_positive), rice_moments(e.snr_2020)
        return e.sigma * (mean_x + sign * mean_y), e.sigma * math.sqrt(var_x + var_y)
