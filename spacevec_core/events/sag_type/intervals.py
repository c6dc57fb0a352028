"""What noise and movement do to a measured event: its 95% intervals, and the chance that it is detected."""

import math

import numpy as np
from scipy import special

from spacevec_core.arrays import FloatArray
from spacevec_core.measurement.rms_thresholds import SAG
from spacevec_core.noise import NoisyEllipse
from spacevec_core.noise.law import Z95
from spacevec_core.transforms import ellipse

_RAYLEIGH95 = 2.447747
"""A phasor shorter than this many σ may really be zero. Noise alone makes a longer one only one time in twenty."""


def shape_interval(law: NoisyEllipse) -> tuple[float, float]:
    """Return a 95% confidence interval of the true shape index.

    It is found from an interval of the unbalance. The quantiles of the shape index's own law would never reach 1, and
    so would always miss a balanced sag.
    """
    small, large = sorted((abs(law.vp), abs(law.vn)))
    if large < _RAYLEIGH95 * law.sigma:
        return 0.0, 1.0
    unbalance = small / large
    reach = Z95 * law.sigma * math.hypot(1, unbalance) / large
    most = min(unbalance + reach, 1.0)
    least = 0.0 if small < _RAYLEIGH95 * law.sigma else max(unbalance - reach, 0.0)
    # The most unbalance gives the lowest shape index.
    return float(ellipse.unbalance_ratio(most)), float(ellipse.unbalance_ratio(least))


def inclination_reach(law: NoisyEllipse) -> float:
    """Return the half-width in degrees of a 95% confidence interval of the inclination; 90 if it could be anything."""
    vp, vn = abs(law.vp), abs(law.vn)
    # The inclination is half the angle of Vp·Vn*, and noise moves that product by up to `reach`.
    reach = Z95 * law.sigma * math.hypot(vp, vn)
    if reach >= vp * vn:
        return 90.0
    return math.degrees(math.asin(reach / (vp * vn))) / 2


def rms_detection(rms_pu: FloatArray, sigma: float) -> float:
    """Return the probability that, with noise, at least one of three RMS values lies beyond the sag or swell limit."""
    room_to_limit = 1 - SAG - np.abs(rms_pu - 1)
    all_within_limits = special.ndtr(room_to_limit / sigma).prod()
    return float(1 - all_within_limits)
