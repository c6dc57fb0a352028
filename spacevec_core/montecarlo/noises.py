"""White noise of unit variance for waveforms, in single precision because the chain needs millions of samples."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Samples: TypeAlias = NDArray[np.float32]

_SPIKE_RATE = 0.002
"""The share of the samples that a spike hits, in impulsive noise."""
_SPIKE_POWER = 0.8
"""The share of the power of impulsive noise that lies in its spikes."""


def _words(rng: np.random.Generator, count: int) -> Samples:
    """Return `count` numbers that are uniform on ±2³¹. Each raw draw of 64 bits is split into two of them."""
    return rng.bit_generator.random_raw((count + 1) // 2).view(np.int32)[:count].astype(np.float32)


def gaussian(rng: np.random.Generator, count: int) -> Samples:
    """Return Gaussian noise by Box and Muller's method, which in single precision is quicker than NumPy's own."""
    half = (count + 1) // 2
    radius, angle = _words(rng, half), _words(rng, half)
    np.abs(radius, out=radius)
    radius += np.float32(0.5)
    radius *= np.float32(2.0**-31)
    np.log(radius, out=radius)
    radius *= np.float32(-2)
    np.sqrt(radius, out=radius)
    angle *= np.float32(math.pi * 2.0**-31)
    result = np.empty((2, half), np.float32)
    np.cos(angle, out=result[0])
    np.sin(angle, out=result[1])
    result *= radius
    return result.ravel()[:count]


def uniform(rng: np.random.Generator, count: int) -> Samples:
    return _words(rng, count) * np.float32(math.sqrt(3) * 2.0**-31)


def impulsive(rng: np.random.Generator, count: int) -> Samples:
    """A Gaussian floor with rare Gaussian spikes."""
    result = gaussian(rng, count) * np.float32(math.sqrt(1 - _SPIKE_POWER))
    hits = rng.choice(count, rng.binomial(count, _SPIKE_RATE), replace=False, shuffle=False)
    result[hits] += rng.normal(0, math.sqrt(_SPIKE_POWER / _SPIKE_RATE), hits.size)
    return result


NOISES: dict[str, Callable[[np.random.Generator, int], Samples]] = {
    "gaussian": gaussian,
    "uniform": uniform,
    "impulsive": impulsive,
}
