"""Names for the array types in the library's signatures, and two helpers on arrays."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.float64]
ComplexArray: TypeAlias = NDArray[np.complex128]
IntArray: TypeAlias = NDArray[np.int64]
BoolArray: TypeAlias = NDArray[np.bool_]
Triple: TypeAlias = tuple[float, float, float]


def triple(values: FloatArray) -> Triple:
    """Return an array of three numbers as plain floats."""
    a, b, c = values
    return float(a), float(b), float(c)


def runs(flags: BoolArray) -> IntArray:
    """Return the first index and the stop index of each run of true values, one run a row."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def zero_filled(values: FloatArray) -> FloatArray:
    """Return the values with zero for each that is missing or infinite."""
    return np.nan_to_num(values, posinf=0, neginf=0)
