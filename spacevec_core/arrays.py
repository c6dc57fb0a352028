"""Names for the array types in the library's signatures, and a few helpers on arrays."""

from collections.abc import Callable, Hashable, Sequence
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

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


def median(values: FloatArray) -> FloatArray:
    """Return the median along the last axis, which must hold some values and no NaN.

    On a few values, `np.median` spends ten times as long on its checks as this takes in all.
    """
    ordered, count = np.sort(values), values.shape[-1]
    return np.asarray((ordered[..., (count - 1) // 2] + ordered[..., count // 2]) / 2)


def quantile(values: FloatArray, level: float) -> float:
    """Return what `np.quantile` does, and faster, for one row that holds some values and no NaN."""
    count = len(values)
    return float(np.interp(level * (count - 1), np.arange(count), np.sort(values)))


def weighted_quantile(values: FloatArray, weights: FloatArray, level: float) -> float:
    """Return the lowest value at or below which lies the share `level` of the weight. `level` must be above 0."""
    order = values.argsort()
    weight_so_far = weights[order].cumsum()
    return float(values[order[weight_so_far.searchsorted(level * weight_so_far[-1])]])


def runs(flags: BoolArray) -> IntArray:
    """Return the first index and the stop index of each run of true values, one run a row."""
    padded = np.zeros(len(flags) + 2, dtype=bool)
    padded[1:-1] = flags
    edges: IntArray = (padded[1:] != padded[:-1]).nonzero()[0]
    return edges.reshape(-1, 2)


def zero_filled(values: FloatArray) -> FloatArray:
    """Return the values with zero for each that is missing or infinite."""
    return np.where(np.isfinite(values), values, 0.0)
