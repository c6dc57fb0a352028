"""A quick look at a channel: does it oscillate, how strongly and how fast? Enough to choose, not to measure."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from spacevec_core.arrays import FloatArray

_WINDOW = 1 << 14
"""The most samples that one spectrum is taken of."""
_PLACES = 8
"""This many windows are tried along a long record, which may be dead for most of its length."""
_FEWEST_SAMPLES = 4
_FEWEST_CYCLES = 4
"""If a window holds fewer cycles than this, a longer stretch is looked at, with samples skipped."""
_FEWEST_PER_CYCLE = 8
"""Skipping must leave this many samples a cycle."""
_FASTEST = 0.3
"""The highest frequency looked for, in cycles a sample. Relays record as few as four samples a cycle."""
_BAND = 0.15
"""A tone's power is summed this far either side of its frequency, as a share of it. An abrupt stop spreads it."""
_TONAL_SHARE = 0.4
"""A tone is clear if its band holds more than this share of the power. White noise puts under 0.2 there."""
_CANCELLED = 0.4
"""Three phases cancel if their sum is below this share of the smallest. That allows unbalance and triplens."""
_TOGETHER = 0.5
"""Two waveforms swing together if the cosine of the angle between them is above this. Healthy phases have −0.5."""
_LEFT_OVER = 0.1
"""Line voltages sum to less than this share of their peak. That allows for noise and for unequal transformers."""


class Tone(NamedTuple):
    """The strongest frequency in a channel."""

    frequency: float = 0.0
    """In cycles a sample."""
    rms: float = 0.0
    """The RMS of the whole channel, without its mean."""
    share: float = 0.0
    """The share of the channel's power that lies near `frequency`."""

    @property
    def is_clear(self) -> bool:
        return self.share > _TONAL_SHARE

    @property
    def clear_rms(self) -> float:
        """The RMS if the tone is clear, and otherwise zero."""
        return self.rms if self.is_clear else 0.0


def tone(values: FloatArray) -> Tone:
    """Return the strongest frequency of a channel. In a long one, it is measured where the channel swings most."""
    if len(values) < _FEWEST_SAMPLES:
        return Tone()
    if len(values) <= _WINDOW:
        return _tone(_centred(values))
    starts = np.unique(np.linspace(0, len(values) - _WINDOW, _PLACES).astype(int))
    found = _tone(max((_centred(values[start : start + _WINDOW]) for start in starts), key=np.var))
    if found.frequency * _WINDOW < _FEWEST_CYCLES:
        stride = min(math.ceil(len(values) / _WINDOW), _WINDOW // (_FEWEST_PER_CYCLE * _FEWEST_CYCLES))
        slow = _tone(_centred(values[::stride][:_WINDOW]))
        return slow._replace(frequency=slow.frequency / stride)
    return found


def fundamental(channels: Sequence[FloatArray]) -> float | None:
    """Return the frequency, in cycles a sample, of the largest channel that clearly oscillates, if any does."""
    if all(_FEWEST_SAMPLES <= len(values) <= _WINDOW for values in channels):
        # Trying the largest first usually saves the spectra of the others.
        tones = map(_tone, sorted(map(_centred, channels), key=_rms, reverse=True))
        return next((each.frequency for each in tones if each.is_clear), None)
    best = max(map(tone, channels), key=lambda each: each.clear_rms, default=Tone())
    return best.frequency if best.is_clear else None


def is_level(channels: Sequence[FloatArray]) -> bool:
    """Return whether the channels are magnitudes, which are never negative."""
    rows = _complete(np.array([values[: _WINDOW * _PLACES] for values in channels]))
    if not rows.size or rows.min() < 0 or not rows.any():
        return False
    # A converter's raw counts are positive too, but they oscillate, and the phases swing against each other.
    are_counts = all(tone(row).is_clear for row in rows) and rows.sum(axis=0).std() < rows.std(axis=1).mean()
    return not are_counts


def is_balanced(channels: Sequence[FloatArray]) -> bool:
    """Return whether three channels all oscillate and cancel each other, in at least one cycle."""
    frequency = fundamental(channels)
    if frequency is None:
        return False
    length = min(round(1 / frequency), len(channels[0]))
    cycles = np.array([_blocks(values[: _WINDOW * _PLACES + length], length) for values in channels])
    smallest_phase = np.nan_to_num(cycles.std(axis=2).min(axis=0))
    cancels = cycles.sum(axis=0).std(axis=1) < _CANCELLED * smallest_phase
    is_live = smallest_phase > smallest_phase.max() / 2
    return bool((cancels & is_live).any())


def is_in_phase(channels: Sequence[FloatArray]) -> bool:
    """Return whether waveforms all swing together, as no three phases do."""
    rows = _spread_sample(channels)
    if rows.shape[1] < _FEWEST_SAMPLES or (rows.min(axis=1) >= 0).any():
        return False
    products = np.einsum("ik,jk->ij", rows, rows)
    sizes = np.sqrt(products.diagonal())
    return bool((products > _TOGETHER * np.outer(sizes, sizes)).all())


def sums_to_zero(channels: Sequence[FloatArray]) -> bool:
    """Return whether the channels cancel throughout, as line-to-line voltages must."""
    rows = _spread_sample(channels)
    return bool(rows.size and np.quantile(np.abs(rows.sum(axis=0)), 0.99) <= _LEFT_OVER * np.abs(rows).max())


def _spread_sample(channels: Sequence[FloatArray]) -> FloatArray:
    """Return complete samples from random places, since a fixed stride could fall in step with the waveform."""
    length = len(channels[0])
    picks = slice(None) if length <= _WINDOW else np.sort(np.random.default_rng(0).integers(length, size=_WINDOW))
    return _complete(np.array([values[picks] for values in channels]))


def _complete(rows: FloatArray) -> FloatArray:
    """Return the samples at which no channel is missing."""
    return rows.compress(np.isfinite(rows).all(axis=0), axis=1)


def _blocks(values: FloatArray, length: int) -> FloatArray:
    return values[: len(values) // length * length].reshape(-1, length)


def lowest_level(channels: Sequence[FloatArray], frequency: float) -> float:
    """Return the lowest two-cycle RMS of any channel, as a fraction of that channel's highest."""
    length = max(round(2 / frequency), 1)
    lowest = 1.0
    for values in channels:
        blocks = _blocks(values, length)
        power = np.einsum("ij,ij->i", blocks, blocks)
        power = power[np.isfinite(power)]
        if power.any():
            lowest = min(lowest, float(np.sqrt(power.min() / power.max())))
    return lowest


def _centred(values: FloatArray) -> FloatArray:
    known = np.isfinite(values)
    if known.all():
        return values - float(values.sum()) / len(values)
    return np.where(known, values - values[known].mean(), 0.0) if known.any() else np.zeros(len(values))


def _rms(values: FloatArray) -> float:
    return float(np.sqrt((values**2).sum() / len(values)))


def _tone(values: FloatArray) -> Tone:
    """Return the tone of at most one window of values, whose mean is zero."""
    # A short channel is padded with zeros, which places the peak more finely.
    size = max(4 * len(values), 1024) if len(values) < _WINDOW // 4 else _WINDOW
    power = np.abs(fft.rfft(values, size)) ** 2
    if not power.any():
        return Tone()
    peak = 1 + int(power[1 : int(_FASTEST * size)].argmax())
    reach = int(max(_BAND * peak, size / len(values)))
    share = power[max(peak - reach, 0) : peak + reach + 1].sum() / power.sum()
    return Tone(peak / size, _rms(values), float(share))
