"""The noise on the samples: what is left of steady cycles after fitting the supply and its harmonics."""

import math

import numpy as np

from spacevec_core.arrays import FloatArray, median
from spacevec_core.measurement.half_cycle_rms import HalfCycleSeries, frequency_offsets, harmonic_basis, mix
from spacevec_core.transforms.components import CLARKE

_BLOCK_CYCLES = 4
"""The supply is fitted in blocks of this length, over which it holds still."""
_MOST_BLOCKS = 12
"""This many blocks give the noise to a few percent."""
_HIGHEST_ORDER = 40
"""Harmonics are fitted up to this order, as far as supply standards limit them."""
_ENOUGH_SAMPLES = 256
"""This many samples a cycle are enough for those harmonics. A faster record is thinned."""
_BELOW_NYQUIST = 0.25
"""Orders. A harmonic nearer than this to half the sample rate cannot be told from its alias."""
_SAMPLES_AN_ORDER = 4
"""A block needs this many samples for each order. An order takes two coefficients, so half the samples stay free."""
_RAMP_SAMPLES = 12
"""In a block with this many samples, the offset and the fundamental may also drift along a straight line."""
_RIDGE = 1e-9
"""Added to the diagonal of the normal equations, which a block with gaps can make singular."""
_ONE_THREAD = 250_000
"""The most multiplications in one matrix product. For more, BLAS starts threads, which on a busy machine cost fifty
times the work."""
_SPOILT = 3
"""A block whose variance is more than this many times the median holds a transient, and is left out."""


def noise_gain(matrix: FloatArray) -> float:
    """Return the noise of one axis of the space vector for unit noise on each channel."""
    return math.sqrt(((CLARKE[:2] @ matrix) ** 2).sum() / 2)


def estimate_noise(samples: FloatArray, steady: HalfCycleSeries, matrix: FloatArray) -> float:
    """Return the standard deviation of one sample of one channel, from the space vector in the `steady` windows."""
    period = float(median(steady.period))
    first = round(steady.centre[0] - (round(steady.period[0]) - 1) / 2)
    stop = round(steady.centre[-1] + (round(steady.period[-1]) + 1) / 2)
    if len(steady) > 1:
        period /= 1 + float(frequency_offsets(steady, period)[0].mean())
    stride = max(1, int(period // _ENOUGH_SAMPLES))
    period /= stride
    values = samples[:, first:stop:stride]
    size = min(values.shape[1], round(_BLOCK_CYCLES * period))
    count = min(values.shape[1] // size, _MOST_BLOCKS)
    blocks = mix(CLARKE[:2] @ matrix, values[:, : count * size]).reshape(2, count, size)

    orders = int(min(_HIGHEST_ORDER, period / 2 - _BELOW_NYQUIST, size / _SAMPLES_AN_ORDER))
    basis = harmonic_basis(size, period, max(orders, 1))
    if size >= _RAMP_SAMPLES:
        basis = np.hstack([basis, basis[:, :3] * np.linspace(-1, 1, size)[:, None]])
    whole = np.isfinite(blocks).all(axis=(0, 2))
    if not whole.any():
        present = np.isfinite(blocks[:, 0]).all(axis=0)
        return _residual(blocks[:, :1, present], basis[present]) / noise_gain(matrix)
    return _residual(blocks[:, whole], basis) / noise_gain(matrix)


def _parts(samples: int, multiplications_each: int) -> list[slice]:
    """Divide the samples so that a matrix product on each part stays in one thread."""
    step = max(_ONE_THREAD // multiplications_each, 1)
    return [slice(first, first + step) for first in range(0, samples, step)]


def _residual(blocks: FloatArray, basis: FloatArray) -> float:
    """Return the RMS of what a fit leaves. The axes of `blocks` are the space vector's part, block and sample."""
    rows = blocks.reshape(-1, len(basis))
    samples, terms = basis.shape
    gram = sum(basis[part].T @ basis[part] for part in _parts(samples, terms * terms))
    parts = _parts(samples, terms * len(rows))
    projections = sum(basis[part].T @ rows[:, part].T for part in parts)
    fit = np.linalg.solve(gram + _RIDGE * np.eye(terms), projections)
    left = (rows - np.vstack([basis[part] @ fit for part in parts]).T).reshape(blocks.shape)
    variance = (left**2).sum(axis=(0, 2)) / (len(blocks) * max(samples - terms, 1))
    return float(np.sqrt(variance[variance <= _SPOILT * median(variance)].mean()))
