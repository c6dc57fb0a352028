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
"""Noise alone makes a phasor this many σ long one time in twenty."""
_ANY_ANGLE_DEG = 90.0
"""Half the range of an inclination."""


def shape_interval(law: NoisyEllipse) -> tuple[float, float]:
    """Return a 95% confidence interval of the true shape index.

    The law's own quantiles would never reach 1, and so would always miss a balanced sag.
    """
    small, large = sorted((abs(law.vp), abs(law.vn)))
    if large < _RAYLEIGH95 * law.sigma:
        return 0.0, 1.0
    ratio = small / large
    reach = Z95 * law.sigma * math.hypot(1, ratio) / large
    least = 0.0 if small < _RAYLEIGH95 * law.sigma else max(ratio - reach, 0.0)
    return float(ellipse.unbalance_ratio(min(ratio + reach, 1.0))), float(ellipse.unbalance_ratio(least))


def inclination_reach(law: NoisyEllipse) -> float:
    """Return the half-width in degrees of a 95% confidence interval of the inclination; 90 if it could be anything."""
    x, y = abs(law.vp), abs(law.vn)
    reach = Z95 * law.sigma * math.hypot(x, y)
    return math.degrees(math.asin(reach / (x * y))) / 2 if reach < x * y else _ANY_ANGLE_DEG


def rms_detection(rms_pu: FloatArray, sigma: float) -> float:
    """Return the probability that noise leaves at least one of three RMS values beyond the sag or swell limit."""
    return float(1 - special.ndtr((1 - SAG - np.abs(rms_pu - 1)) / sigma).prod())
