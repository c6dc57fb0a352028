"""The line with its capacitance, which the line's data do not give but its length implies.

A wave runs along an overhead line at nearly the speed of light, whatever its towers. That speed and the reactance fix
the capacitance. It moves a distance by 8% at the end of 370 km, and by under 1% within 100 km.
"""

import math
from typing import Any

import numpy as np

from spacevec_core.installation import Line

_WAVE_SPEED = 0.98 * 299_792
"""Kilometres a second."""
_LEAST_SURGE_OHM = 100
"""No overhead line has a lower surge impedance. A length that implies less is a cable's, or is not in kilometres."""
_LONGEST_RADIANS = 1.0
"""No line in service is electrically longer."""
ZERO_SEQUENCE_SHARE = 0.6
"""The zero-sequence capacitance of an overhead line, over its positive-sequence one."""


def shunt_admittance(line: Line, f0: float) -> complex:
    """Return the positive-sequence admittance of the whole line's capacitance."""
    radians = min(2 * math.pi * f0 * line.km / _WAVE_SPEED, line.z1.imag / _LEAST_SURGE_OHM, _LONGEST_RADIANS)
    return 1j * radians**2 / line.z1.imag


def along(v: Any, i: Any, share: Any, z: Any, y: Any) -> tuple[Any, Any]:
    """Return the voltage and the onward current of one sequence, at a share of the line from where they are v and i."""
    gamma = np.sqrt(z * y)
    cosh, sinh = np.cosh(gamma * share), np.sinh(gamma * share)
    return v * cosh - i * z * sinh / gamma, i * cosh - v * y * sinh / gamma
