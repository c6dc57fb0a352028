"""The noise on the samples: what is left of steady cycles after fitting the supply and its harmonics."""

import math

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.measurement.half_cycle_rms import HalfCycleSeries, frequency_offsets, harmonic_basis, mix
from spacevec_core.transforms.components import CLARKE

_NOISE_CYCLES, _NOISE_BLOCKS = 4, 12
"""Noise is fitted in blocks of a few cycles, over which the supply holds still; a dozen give it to a few percent."""
_NOISE_ORDERS = 40
"""The harmonics that are fitted, which are those that supply standards limit."""
_NOISE_PERIOD = 256
"""Samples a cycle that are enough for those. A faster record is thinned."""
_BELOW_NYQUIST = 0.25
"""Orders. A harmonic nearer than this to half the sample rate cannot be told from its alias."""
_SAMPLES_AN_ORDER = 4
"""Each order takes two coefficients, so this leaves half the samples free."""
_RAMPS, _RAMP_SAMPLES = 3, 12
"""Ramps on the offset and the fundamental's two parts take up drift, in a block with this many samples or more."""
_RIDGE = 1e-9
"""Added to the diagonal of the normal equations, which a block with gaps can make singular."""
_ONE_THREAD = 250_000
"""Multiplications in a matrix product. Beyond this BLAS starts threads, which on a busy machine cost fifty times the
work."""
_SPOILT = 3
"""Times the median variance. A block with more holds a transient."""


def noise_gain(matrix: FloatArray) -> float:
    """Return the noise of one axis of the space vector for unit noise on each channel."""
    return math.sqrt(((CLARKE[:2] @ matrix) ** 2).sum() / 2)


def estimate_noise(samples: FloatArray, steady: HalfCycleSeries, matrix: FloatArray) -> float:
    """Return the deviation of one sample."""
    period = float(np.median(steady.period))
    first = round(steady.centre[0] - (round(steady.period[0]) - 1) / 2)
    stop = round(steady.centre[-1] + (round(steady.period[-1]) + 1) / 2)
    if len(steady) > 1:
        period /= 1 + float(frequency_offsets(steady, period)[0].mean())
    stride = max(1, int(period // _NOISE_PERIOD))
    period /= stride
    values = samples[:, first:stop:stride]
    size = min(values.shape[1], round(_NOISE_CYCLES * period))
    count = min(values.shape[1] // size, _NOISE_BLOCKS)
    blocks = mix(CLARKE[:2] @ matrix, values[:, : count * size]).reshape(2, count, size)

    basis = harmonic_basis(
        size, period, max(1, int(min(_NOISE_ORDERS, period / 2 - _BELOW_NYQUIST, size / _SAMPLES_AN_ORDER)))
    )
    if size >= _RAMP_SAMPLES:
        basis = np.concatenate([basis.T, basis.T[:_RAMPS] * (2 / (size - 1) * np.arange(size) - 1)]).T
    whole = np.isfinite(blocks).all(axis=(0, 2))
    if not whole.any():
        present = np.isfinite(blocks[:, 0]).all(axis=0)
        return _residual(blocks[:, :1, present], basis[present]) / noise_gain(matrix)
    return _residual(blocks[:, whole], basis) / noise_gain(matrix)


def _residual(blocks: FloatArray, basis: FloatArray) -> float:
    rows, count = blocks.reshape(-1, len(basis)), basis.shape[1]
    both = np.concatenate([basis.T, rows])
    step = max(_ONE_THREAD // (len(both) * count), 1)
    parts = [slice(first, first + step) for first in range(0, len(basis), step)]
    sums = np.zeros((len(both), count))
    for part in parts:
        sums += both[:, part] @ basis[part]
    fit = np.linalg.solve(sums[:count] + _RIDGE * np.eye(count), sums[count:].T).T
    left = (rows - np.concatenate([fit @ basis[part].T for part in parts], axis=1)).reshape(blocks.shape)
    variance = (left**2).sum(axis=(0, 2)) / (len(blocks) * max(len(basis) - count, 1))
    return float(np.sqrt(variance[variance <= _SPOILT * np.median(variance)].mean()))
