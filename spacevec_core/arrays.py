"""Names for the array types in the library's signatures, and helpers on arrays.

An event is a few dozen windows. At that size NumPy's own `median`, `quantile`, `norm` and `solve` spend far
longer on their arguments than on the numbers, so the plain cases are here.
"""

import cmath
import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

FloatArray: TypeAlias = NDArray[np.float64]
ComplexArray: TypeAlias = NDArray[np.complex128]
IntArray: TypeAlias = NDArray[np.int64]
BoolArray: TypeAlias = NDArray[np.bool_]
Triple: TypeAlias = tuple[float, float, float]
_Case = TypeVar("_Case")
_Result = TypeVar("_Result")


def in_groups(
    cases: Sequence[_Case], key: Callable[[_Case], Hashable], work: Callable[[list[_Case]], list[_Result]]
) -> list[_Result]:
    """Return each case's result, in order. `work` takes all those with one key at once, so that they share arrays."""
    keys = list(map(key, cases))
    groups: dict[Hashable, list[_Case]] = {}
    for each, case in zip(keys, cases, strict=True):
        groups.setdefault(each, []).append(case)
    results = {each: iter(work(group)) for each, group in groups.items()}
    return [next(results[each]) for each in keys]


def triple(values: FloatArray) -> Triple:
    """Return an array of three numbers as plain floats."""
    a, b, c = np.asarray(values).tolist()
    return float(a), float(b), float(c)


def runs(flags: BoolArray) -> IntArray:
    """Return the first index and the stop index of each run of true values, one run a row."""
    padded = np.zeros(len(flags) + 2, dtype=bool)
    padded[1:-1] = flags
    edges: IntArray = (padded[1:] != padded[:-1]).nonzero()[0]
    return edges.reshape(-1, 2)


def zero_filled(values: FloatArray) -> FloatArray:
    """Return the values with zero for each that is missing or infinite."""
    return np.where(np.isfinite(values), values, 0.0)


def anywhere(flags: BoolArray | np.bool_) -> bool:
    """Return whether any flag is set."""
    return bool(np.count_nonzero(flags) if flags.ndim else flags)


def rotation(first: float, count: int, period: float) -> ComplexArray:
    """Return exp(−2πj·n/period) for n = first, first + 1, ..., over a few cycles: each step adds a rounding error."""
    factors = np.full(count, cmath.exp(-2j * math.pi / period))
    factors[:1] = cmath.exp(-2j * math.pi * first / period)
    return np.multiply.accumulate(factors)


def median(values: FloatArray) -> Any:
    """Return the median along the last axis, which must hold at least one number and no NaN."""
    ordered, count = np.sort(values), values.shape[-1]
    return (ordered[..., (count - 1) // 2][()] + ordered[..., count // 2][()]) / 2


def quantile(values: FloatArray, share: float) -> float:
    """Return a quantile of all the values, by linear interpolation. There must be at least one, and no NaN."""
    below, part = divmod(share * (values.size - 1), 1)
    ordered = np.partition(values, int(below), axis=None)[int(below) :]
    return float(ordered[0] + part * (ordered[1:].min() - ordered[0]) if part else ordered[0])


def norm(values: FloatArray | ComplexArray) -> Any:
    """Return the Euclidean length along the first axis."""
    return np.sqrt(np.add.reduce(np.abs(values) ** 2))


def solve_normal(gram: FloatArray, sums: FloatArray) -> FloatArray:
    """Solve the normal equations of a small least-squares fit. For a large one, SciPy would start threads."""
    _, solution, failed = lapack.dposv(gram, sums)
    return np.asarray(np.linalg.solve(gram, sums) if failed else solution, dtype=float)
