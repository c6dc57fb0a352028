"""Phase voltages through an ideal transformer."""

import math

import numpy as np

from spacevec_core import checks
from spacevec_core.arrays import ComplexArray

TRANSFORMERS = {"none": 0, "Dy11": 1, "Dy1": -1}
"""Each transformer, and the number of 30° steps by which it advances the positive sequence."""


def through(transformer: str, voltages: ComplexArray) -> ComplexArray:
    """Return phase voltages as they appear behind an ideal transformer of ratio 1."""
    steps = TRANSFORMERS[checks.one_of("The transformer", transformer, TRANSFORMERS)]
    return np.asarray((voltages - np.roll(voltages, -steps, axis=0)) / math.sqrt(3)) if steps else voltages
