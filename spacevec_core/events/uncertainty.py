"""How sure a verdict is: intervals and detection from noise, and type probabilities that also allow for the model."""

from functools import cache

import numpy as np
from scipy import special

from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.events import rule
from spacevec_core.noise import NoisyEllipse
from spacevec_core.transforms import ellipse
from spacevec_core.transforms.components import fortescue, inverse_fortescue
from spacevec_core.transforms.sags import SAG_TYPES

_Z95 = 1.959964
_RAYLEIGH95 = 2.447747
"""Noise alone makes a phasor this many σ long one time in twenty."""
MAX_SNR = 1e6
"""A noise-free record is given this |Vp|/σ, as the laws need some noise."""
_DRAWS = 1000
_SIZE_SPREAD = 0.2
"""Of ln|ΔVn|: a machine's negative-sequence impedance differs from its positive one by about this."""


def noisy_ellipse(phasors: ComplexArray, sigma: float) -> NoisyEllipse:
    """Return the laws of per-unit phasors."""
    vp, vn, _ = fortescue(phasors)
    return NoisyEllipse(complex(vp), complex(vn), max(sigma, max(abs(vp), abs(vn), 1) / MAX_SNR))


def shape_interval(law: NoisyEllipse) -> tuple[float, float]:
    """Return a 95 % confidence interval of the true shape index.

    The law's own quantiles would never reach 1, and so would always miss a balanced sag.
    """
    small, large = sorted((abs(law.vp), abs(law.vn)))
    if large < _RAYLEIGH95 * law.sigma:
        return 0.0, 1.0
    ratio = small / large
    reach = _Z95 * law.sigma * np.hypot(1, ratio) / large
    least = 0.0 if small < _RAYLEIGH95 * law.sigma else max(ratio - reach, 0.0)
    return float(ellipse.unbalance_ratio(min(ratio + reach, 1.0))), float(ellipse.unbalance_ratio(least))


def inclination_reach(law: NoisyEllipse) -> float:
    """Return the half-width in degrees of a 95 % confidence interval of the inclination; 90 if it could be anything."""
    x, y = abs(law.vp), abs(law.vn)
    reach = _Z95 * law.sigma * np.hypot(x, y)
    return float(np.degrees(np.arcsin(reach / (x * y))) / 2) if reach < x * y else 90.0


def rms_detection(rms_pu: FloatArray, sigma: float) -> float:
    """Return the probability that noise leaves at least one of three RMS values beyond the sag or swell limit."""
    return float(1 - special.ndtr((1 - rule.SAG - np.abs(rms_pu - 1)) / sigma).prod())


@cache
def _normals() -> ComplexArray:
    """Return fixed draws, so that a verdict never changes between runs."""
    return np.random.default_rng(0).standard_normal((5, 2 * _DRAWS)).view(complex)


def type_shares(
    during: ComplexArray,
    before: ComplexArray | None,
    threshold: float,
    sigma: float,
    reverse: bool,
    spread_deg: float,
    carried: float,
) -> FloatArray:
    """Return how often the rule gives each of `SAG_TYPES` when the measurement and the network are both perturbed.

    `spread_deg` is the deviation, beyond noise, of the inclination that is read on the sectors.
    """
    draws = _normals()
    old = np.zeros(3) if before is None else fortescue(before)
    change = np.repeat((fortescue(during) - old)[:, None], _DRAWS, axis=1)
    spread = 2 * np.radians(spread_deg)
    change[int(not reverse)] *= np.exp(_SIZE_SPREAD * draws[3].real + 1j * spread * draws[3].imag)
    change[2] *= np.exp(1j * spread * draws[4].real)
    # The healthy phasors are an average of a few cycles, so they add about half the variance again.
    trials = inverse_fortescue(old[:, None] + change + 1.2 * sigma * draws[:3])
    healthy = None if before is None else before[:, None] * np.exp(1j * carried * sigma * draws[4].imag)
    types = rule.decide(trials, healthy, threshold, sigma, reverse).type
    return np.bincount(types, minlength=len(SAG_TYPES)) / _DRAWS
