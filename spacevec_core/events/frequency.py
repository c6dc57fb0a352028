"""The fundamental frequency: a spectral peak, refined by how fast the phasors turn."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from spacevec_core import checks
from spacevec_core.arrays import FloatArray
from spacevec_core.errors import AnalysisError, ParameterError
from spacevec_core.events import cycles

LOWEST_HZ, HIGHEST_HZ = 10.0, 500.0
_MARGIN = 1.1
"""The search reaches this factor beyond the range, so that a supply at its very edge is found."""
_BLOCK_S, _BLOCKS = 0.6, 5
"""A long record is sampled in a few blocks, each of several cycles at the lowest frequency."""
_MIN_SHARE = 0.25
"""Of the power, that must lie near the fundamental."""
_HINT_TOLERANCE = 0.1
_SETTLED = 1e-5
"""After a correction this small, the next would be far below the noise."""


def measure_frequency(samples: ArrayLike, fs: float, hint: float | None = None) -> float:
    """Return the fundamental frequency in hertz of three voltages or currents of shape (3, n).

    The fundamental is the strongest line from 10 to 500 Hz, or the line near `hint` if that is at least half as large.
    Raises AnalysisError if the channels are dead, hold no such line or last less than one cycle.
    """
    fs = checks.positive("The sample rate", fs)
    values = np.asarray(samples, dtype=float)
    if values.ndim != 2 or len(values) != 3:
        raise ParameterError(f"samples must have the shape (3, n), one row a phase, not {values.shape}.")
    if hint is not None:
        checks.positive("The frequency", hint)
    if values.shape[1] < cycles.MIN_PERIOD:
        raise too_short(values.shape[1], fs)
    if fs < cycles.MIN_PERIOD * LOWEST_HZ:
        raise too_slow(fs)
    blocks = _live_blocks(values, fs)
    frequency = _spectral_peak(blocks, fs, hint)
    if blocks[0].shape[1] < 3 * fs / frequency:
        frequency = _best_fit(blocks[0], fs, frequency)
    for _ in range(3):
        if fs / frequency < cycles.MIN_PERIOD:
            raise too_slow(fs)
        offset = _offset(blocks, fs / frequency)
        frequency *= 1 + offset
        if abs(offset) < _SETTLED:
            break
    if round(fs / frequency) > values.shape[1]:
        raise too_short(values.shape[1], fs)
    if not LOWEST_HZ / _MARGIN <= frequency <= HIGHEST_HZ * _MARGIN:
        raise _no_waveform()
    return frequency


def is_mains(frequency: float) -> bool:
    return any(abs(frequency / mains - 1) <= _HINT_TOLERANCE for mains in (50 / 3, 50, 60, 400))


def too_short(count: int, fs: float) -> AnalysisError:
    return AnalysisError(
        f"The record holds {count} samples ({1e3 * count / fs:.3g} ms), which is less than one cycle; "
        "export a longer record, or check the sample rate."
    )


def too_slow(fs: float) -> AnalysisError:
    return AnalysisError(
        f"At {fs:.4g} samples a second there are fewer than 4 samples a cycle; "
        "export the waveform at a higher rate, or check the time unit."
    )


def _no_waveform() -> AnalysisError:
    return AnalysisError(
        f"The channels hold no waveform between {LOWEST_HZ:g} and {HIGHEST_HZ:g} Hz, only noise or a trend; "
        "choose live waveform channels, and check the sample rate."
    )


def _live_blocks(values: FloatArray, fs: float) -> list[FloatArray]:
    """Return a few equally long blocks, spread over the parts of the record that carry a signal."""
    length = values.shape[1]
    size = length if length < 2 * _BLOCK_S * fs else round(_BLOCK_S * fs)
    starts = np.linspace(0, length - size, -(-length // size)).astype(int)
    # Golden-ratio spacing cannot fall in step with the waveform.
    probe = (np.arange(256) * 0.6180339887 % 1 * size).astype(int)
    power = _centred(np.array([row[starts[:, None] + probe] for row in values])).var(axis=-1).sum(axis=0)
    live = starts[power >= 0.1 * power.max()]
    chosen = live[np.unique(np.linspace(0, len(live) - 1, _BLOCKS).astype(int))]
    blocks = [values[:, start : start + size] for start in chosen]
    # A channel that is missing throughout must not blank every window.
    return [np.where(np.isfinite(block).any(axis=1, keepdims=True), block, 0) for block in blocks]


def _centred(values: FloatArray) -> FloatArray:
    """Return the values less their mean along the last axis, with zero for each missing one."""
    present = np.isfinite(values)
    if present.all():
        return np.asarray(values - values.mean(axis=-1, keepdims=True))
    known = np.where(present, values, 0)
    mean = known.sum(axis=-1, keepdims=True) / np.maximum(present.sum(axis=-1, keepdims=True), 1)
    return np.asarray((known - mean) * present)


def _spectral_peak(blocks: list[FloatArray], fs: float, hint: float | None) -> float:
    centred = _centred(np.array(blocks))
    if np.abs(centred).max() <= 1e-12 * np.abs(np.nan_to_num(blocks[0], posinf=0, neginf=0)).max():
        raise AnalysisError("The channels are dead: they hold constant or missing values; choose live channels.")
    if (usual := np.quantile(np.abs(centred), 0.995)) > 0:
        # One wild sample can outweigh the whole waveform.
        centred = _centred(centred.clip(-2 * usual, 2 * usual))
    size = centred.shape[-1]
    padded = fft.next_fast_len(max(2 * size, 4096), real=True)
    power = (np.abs(fft.rfft(centred / np.abs(centred).max(), padded)) ** 2).sum(axis=(0, 1))
    lines = fft.rfftfreq(padded, 1 / fs)
    band = np.where((lines >= LOWEST_HZ / _MARGIN) & (lines <= HIGHEST_HZ * _MARGIN), power, 0)
    if not band.any():
        raise too_short(size, fs)
    peak = int(band.argmax())
    near = np.abs(lines - lines[peak]) <= 0.1 * lines[peak] + fs / size
    if power[near].sum() < _MIN_SHARE * power.sum() or power[near].max() > power[peak]:
        raise too_short(size, fs) if size < fs / 60 else _no_waveform()
    if hint is not None:
        hinted = np.where(np.abs(lines / hint - 1) < _HINT_TOLERANCE, band, 0)
        if hinted.max() > band[peak] / 4 and not near[hinted.argmax()]:
            peak = int(hinted.argmax())
    return float(lines[peak])


def _best_fit(block: FloatArray, fs: float, guess: float) -> float:
    """Return the frequency whose sinusoid fits best, for a record too short to give a sharp spectral peak."""
    stride = max(1, block.shape[1] // 512)
    values = _centred(block[:, ::stride]).T

    def misfit(frequency: float) -> float:
        basis = cycles.harmonic_basis(len(values), fs / stride / frequency, 1)
        return float(np.linalg.norm(values - basis @ np.linalg.lstsq(basis, values)[0]))

    for span in (3.0, 1.1, 1.01, 1.001):
        trials = guess * np.geomspace(1 / span, span, 25)
        guess = float(min(trials[trials <= max(guess, fs / 2)], key=misfit))
    return guess


def _offset(blocks: list[FloatArray], period: float) -> float:
    """Return the share by which the frequency is off: the mean over the steady, large cycles near the median."""
    offsets, weights = [], []
    for block in blocks:
        centres = cycles.half_cycles(0, block.shape[1], period)
        if len(centres) > 1:
            windows = cycles.measure(block, centres, period)
            offset, error = cycles.advance(windows, period)
            offsets.append(offset)
            weights.append(np.linalg.norm(windows.phasors[:, 1:], axis=0) / (error + 0.003) ** 2)
    if not any(weight.any() for weight in weights):
        return 0.0
    offset, weight = np.concatenate(offsets), np.concatenate(weights)
    median = np.quantile(offset, 0.5, weights=weight, method="inverted_cdf")
    near = np.abs(offset - median) < 0.01
    return float(np.clip(offset[near & (weight >= 0.05 * weight[near].max())].mean(), -0.2, 0.2))
