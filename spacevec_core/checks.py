"""Argument checks that raise `ParameterError` with the argument's name."""

import cmath
import math
from collections.abc import Collection
from numbers import Complex, Real
from typing import TypeVar

from spacevec_core.errors import ParameterError

_Options = TypeVar("_Options")


def finite(name: str, value: complex) -> complex:
    """Return a finite real or complex number as a complex one."""
    if not isinstance(value, Complex) or not cmath.isfinite(value):
        raise ParameterError(f"{name} must be a finite number, not {value!r}.")
    return complex(value)


def within(name: str, value: float, low: float = -math.inf, high: float = math.inf) -> float:
    """Return a finite real number that lies in [low, high]."""
    if not isinstance(value, Real) or not math.isfinite(value):
        raise ParameterError(f"{name} must be a finite real number, not {value!r}.")
    if not low <= value <= high:
        bounds = f"at least {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        raise ParameterError(f"{name} must be {bounds}, not {float(value):g}.")
    return float(value)


def positive(name: str, value: float) -> float:
    """Return a finite real number above zero."""
    if within(name, value) <= 0:
        raise ParameterError(f"{name} must be above zero, not {value:g}.")
    return float(value)


def fraction(name: str, value: float) -> float:
    """Return a number strictly between 0 and 1."""
    if not 0 < within(name, value) < 1:
        raise ParameterError(f"{name} must lie strictly between 0 and 1, not {value:g}.")
    return float(value)


def whole(name: str, value: float, low: float = 0, high: float = math.inf) -> int:
    """Return a whole number in [low, high]; 1e5 is as good as 100_000."""
    if within(name, value, low, high) % 1:
        raise ParameterError(f"{name} must be a whole number, not {value:g}.")
    return int(value)


def object_or_keywords(name: str, given: _Options | None, from_keywords: _Options) -> _Options:
    """Return the options of a function that takes them either as one object or as keywords, but not as both."""
    kind = type(from_keywords)
    if given is None:
        return from_keywords
    if not isinstance(given, kind):
        raise ParameterError(f"{name} must be of type {kind.__name__}, not {type(given).__name__}.")
    if from_keywords != kind():
        raise ParameterError(f"Give either {name}={kind.__name__}(…) or the keywords that it stands for, not both.")
    return given


def one_of(name: str, value: str, choices: Collection[str]) -> str:
    """Return `value` if it is one of `choices`."""
    if value not in choices:
        raise ParameterError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")
    return value


def span(given: object, duration_s: float) -> tuple[float, float]:
    """Return the part of a recording that lies between two times."""
    if not isinstance(given, tuple | list) or len(given) != 2:
        raise ParameterError(
            f"A span is its first and its last time in seconds, such as (0.1, 0.3), not {given!r:.40}."
        )
    start_s, end_s = max(within("A span's start", given[0]), 0.0), min(within("A span's end", given[1]), duration_s)
    if start_s >= end_s:
        raise ParameterError(f"The span must hold some time between 0 and {duration_s:g} s, but it is {given}.")
    return start_s, end_s
