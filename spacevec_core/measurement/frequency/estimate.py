"""The fundamental frequency: a spectral peak, refined by how fast the phasors turn."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from spacevec_core import checks
from spacevec_core.arrays import FloatArray, weighted_quantile, zero_filled
from spacevec_core.errors import AnalysisError, ParameterError
from spacevec_core.measurement.frequency import cells
from spacevec_core.measurement.half_cycle_rms import (
    MIN_PERIOD,
    count_windows,
    frequency_offsets,
    harmonic_basis,
    measure_windows,
)
from spacevec_core.measurement.window_grid import WindowGrid

LOWEST_HZ, HIGHEST_HZ = 10.0, 500.0
"""The range that is searched: from a slow drive to an aircraft's supply."""
_MARGIN = 1.1
"""The search reaches this factor beyond that range, so that a supply at its very edge is found."""
_MAINS_HZ = (50 / 3, 50, 60, 400)
"""The supplies of railways, of public grids, and of aircraft and ships."""
_NEAR = 0.1
"""Two frequencies count as one line if they differ by less than this share. 50 and 60 Hz differ by twice as much."""
_CONSTANT = 1e-12
"""Channels that vary by less than this share of their values are constant, apart from rounding."""
_USUAL_PEAK = 0.995
"""This quantile of the samples stands for the crest."""
_WILD = 2
"""No swell reaches this many times the crest, so larger samples are cut down to it."""
_FEWEST_LINES = 4096
"""The spectrum is padded to at least this many lines, so that a short record's peak is still placed finely."""
_MIN_SHARE = 0.25
"""At least this share of the power must lie near the fundamental. Noise or a trend puts far less there."""
_HINTED_POWER = 0.25
"""A line at the expected frequency is taken if it has this share of the strongest line's power."""
SHORTEST_CYCLE_S = 1 / 60
"""A record shorter than this holds no cycle of a public supply."""
_SHARP_CYCLES = 3
"""Fewer cycles than this give no sharp spectral peak, so a sinusoid is fitted instead."""
_FIT_SAMPLES = 512
"""For that fit, the record is thinned to about this many samples."""
_FIT_SPANS = (3.0, 1.1, 1.01, 1.001)
"""Each round of the fit searches within this factor of the best frequency so far."""
_FIT_TRIALS = 25
"""The frequencies that each round tries."""
_REFINEMENTS = 3
"""The most corrections from the turning of the phasors. Each is about the square of the one before."""
_SETTLED = 1e-5
"""After a correction of less than this share, the next one would be far below the noise."""
_ERROR_FLOOR = 0.003
"""This share of the voltage is added to each window's error, so that no very still window takes all the weight."""
_AGREEING = 0.01
"""A window agrees with the median frequency if it lies within this share of it. A phase jump gives more."""
_LEAST_WEIGHT = 0.05
"""A window with less than this share of the best window's weight is disturbed, and is left out of the mean."""
_LARGEST_CORRECTION = 0.2
"""The spectral peak is never off by more than this share, so no correction is larger."""


def measure_frequency(samples: ArrayLike, fs: float, hint: float | None = None) -> float:
    """Measure the fundamental frequency of three voltages or currents.

    Parameters
    ----------
    samples : array_like of shape (3, n)
        One row a phase, in any unit. NaN marks a missing sample.
    fs : float
        The sample rate. [Hz]
    hint : float, optional
        The expected frequency. A line within 10% of it is taken if it is at least half as large as the strongest. [Hz]

    Returns
    -------
    float
        The frequency of the strongest line from 10 to 500 Hz, or of the one near `hint`. [Hz]

    Raises
    ------
    AnalysisError
        If the channels are dead, hold no such line, last less than a cycle or have under four samples a cycle.
    ParameterError
        If `samples` has another shape, or `fs` or `hint` is not above zero.
    """
    fs = checks.positive("The sample rate", fs)
    values = np.asarray(samples, dtype=float)
    if values.ndim != 2 or len(values) != 3:
        raise ParameterError(f"samples must have the shape (3, n), one row a phase, not {values.shape}.")
    if hint is not None:
        checks.positive("The frequency", hint)
    if values.shape[1] < MIN_PERIOD:
        raise too_short(values.shape[1], fs)
    if fs < MIN_PERIOD * LOWEST_HZ:
        raise too_slow(fs)
    blocks = _live_blocks(values, fs)
    frequency = _spectral_peak(blocks, fs, hint)
    if blocks.shape[2] < _SHARP_CYCLES * fs / frequency:
        frequency = _best_fit(blocks[:, 0], fs, frequency)
    for _ in range(_REFINEMENTS):
        if fs / frequency < MIN_PERIOD:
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
    return any(abs(frequency / mains - 1) <= _NEAR for mains in _MAINS_HZ)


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


def _live_blocks(values: FloatArray, fs: float) -> FloatArray:
    """Return a few blocks, spread over the parts of the record with a signal. The axes are phase, block and sample."""
    starts, size = cells.lay_out_cells(values.shape[1], fs)
    if len(starts) > 1:
        probes = values.take(starts[:, None] + cells.probe_places(size), axis=1)
        starts = starts[cells.live_cells(cells.power_of(probes))]
    blocks = np.stack([values[:, start : start + size] for start in starts], axis=1)
    # A channel that is missing throughout must not blank every window.
    blocks[~np.isfinite(blocks).any(axis=2)] = 0
    return blocks


def _spectral_peak(blocks: FloatArray, fs: float, hint: float | None) -> float:
    """Return the frequency of the strongest line, or of a strong one near the hint."""
    values = _normalised(blocks)
    size = values.shape[-1]
    padded = fft.next_fast_len(max(2 * size, _FEWEST_LINES), real=True)
    # Single precision is quicker, and plenty for finding a peak.
    power = (np.abs(fft.rfft(values.astype(np.float32), padded)) ** 2).sum(axis=(0, 1))
    lines = fft.rfftfreq(padded, 1 / fs)
    band = np.where((lines >= LOWEST_HZ / _MARGIN) & (lines <= HIGHEST_HZ * _MARGIN), power, 0)
    if not band.any():
        raise too_short(size, fs)
    peak = int(band.argmax())
    near = np.abs(lines - lines[peak]) <= _NEAR * lines[peak] + fs / size
    is_only_a_flank = power[near].max() > power[peak]
    if power[near].sum() < _MIN_SHARE * power.sum() or is_only_a_flank:
        raise too_short(size, fs) if size < fs * SHORTEST_CYCLE_S else _no_waveform()
    if hint is not None:
        hinted = np.where(np.abs(lines / hint - 1) < _NEAR, band, 0)
        if hinted.max() > _HINTED_POWER * band[peak] and not near[hinted.argmax()]:
            peak = int(hinted.argmax())
    return float(lines[peak])


def _normalised(blocks: FloatArray) -> FloatArray:
    """Return the blocks with no offset, no wild sample and a crest of 1. One wild sample can outweigh a waveform."""
    values = cells.centred(blocks)
    sizes = np.abs(values)
    crest = sizes.max()
    if crest <= _CONSTANT * np.abs(zero_filled(blocks[:, 0])).max():
        raise AnalysisError("The channels are dead: they hold constant or missing values; choose live channels.")
    # Counting is much quicker than the quantile, and shows for most records that no sample is wild.
    many_are_large = np.count_nonzero(sizes >= crest / _WILD) > (1 - _USUAL_PEAK) * sizes.size + 2
    if not many_are_large and (usual := np.quantile(sizes, _USUAL_PEAK)) > 0:
        values = cells.centred(values.clip(-_WILD * usual, _WILD * usual))
        crest = np.abs(values).max()
    return np.asarray(values / crest)


def _best_fit(block: FloatArray, fs: float, guess: float) -> float:
    """Return the frequency whose sinusoid fits best, for a record too short to give a sharp spectral peak."""
    stride = max(1, block.shape[1] // _FIT_SAMPLES)
    values = cells.centred(block[:, ::stride]).T

    def misfit(frequency: float) -> float:
        basis = harmonic_basis(len(values), fs / stride / frequency, 1)
        return float(np.linalg.norm(values - basis @ np.linalg.lstsq(basis, values)[0]))

    for span in _FIT_SPANS:
        trials = guess * np.geomspace(1 / span, span, _FIT_TRIALS)
        guess = float(min(trials[trials <= max(guess, fs / 2)], key=misfit))
    return guess


def _offset(blocks: FloatArray, period: float) -> float:
    """Return the share by which the frequency is off: the mean over the steady, large cycles near the median."""
    phases, count, size = blocks.shape
    in_block = WindowGrid(size, period).centres_of(np.arange(count_windows(size, period)))
    if len(in_block) < 2:
        return 0.0
    # The blocks are measured end to end, and the steps from one block to the next are then left out.
    centres = np.add.outer(size * np.arange(count), in_block).ravel()
    windows = measure_windows(blocks.reshape(phases, -1), centres, period)
    offset, error = frequency_offsets(windows, period)
    block = windows.centre // size
    is_within = block[1:] == block[:-1]
    offset, weight = offset[is_within], (windows.level[1:] / (error + _ERROR_FLOOR) ** 2)[is_within]
    if not weight.any():
        return 0.0
    median = weighted_quantile(offset, weight, 0.5)
    near = np.abs(offset - median) < _AGREEING
    agreeing = offset[near & (weight >= _LEAST_WEIGHT * weight[near].max())]
    return min(max(float(agreeing.mean()), -_LARGEST_CORRECTION), _LARGEST_CORRECTION)
