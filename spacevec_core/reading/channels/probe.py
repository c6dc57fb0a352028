"""A quick look at a channel: does it oscillate, how strongly and how fast? Enough to choose, not to measure."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from spacevec_core.arrays import FloatArray

_WINDOW = 1 << 14
_PLACES = 8  # windows tried along a long record, which may be dead for most of its length
_FEWEST_SAMPLES = 4
_FEWEST_CYCLES = 4  # in a window, below which a longer stretch is looked at
_FASTEST = 0.3  # cycles a sample; relays record as few as four samples a cycle
_BAND = 0.15  # around the peak, wide enough for a waveform that stops abruptly
_CANCELLED = 0.4  # of the smallest phase: room for unbalance and triplen harmonics
_TOGETHER = 0.5  # the cosine between two waveforms; healthy phases have −0.5
_LEFT_OVER = 0.1  # of the peak: room for noise and for unequal transformers
_TONAL_SHARE = 0.4  # white noise puts under 0.2 of its power in that band


class Tone(NamedTuple):
    frequency: float = 0.0
    """Cycles a sample."""
    rms: float = 0.0
    share: float = 0.0
    """Of the power, near that frequency."""

    @property
    def is_clear(self) -> bool:
        return self.share > _TONAL_SHARE


def tone(values: FloatArray) -> Tone:
    if len(values) < _FEWEST_SAMPLES:
        return Tone()
    if len(values) <= _WINDOW:
        return _tone(_centred(values))
    starts = np.unique(np.linspace(0, len(values) - _WINDOW, _PLACES).astype(int))
    found = _tone(max((_centred(values[start : start + _WINDOW]) for start in starts), key=np.var))
    if found.frequency * _WINDOW < _FEWEST_CYCLES:
        stride = min(-(-len(values) // _WINDOW), _WINDOW // (8 * _FEWEST_CYCLES))
        slow = _tone(_centred(values[::stride][:_WINDOW]))
        return slow._replace(frequency=slow.frequency / stride)
    return found


def fundamental(channels: Sequence[FloatArray]) -> float | None:
    """Cycles a sample in the clearest channel, if any oscillates."""
    if all(_FEWEST_SAMPLES <= len(values) <= _WINDOW for values in channels):
        tones = map(_tone, sorted(map(_centred, channels), key=_rms, reverse=True))
        return next((each.frequency for each in tones if each.is_clear), None)
    best = max(map(tone, channels), key=lambda each: each.is_clear * each.rms, default=Tone())
    return best.frequency if best.is_clear else None


def is_level(channels: Sequence[FloatArray]) -> bool:
    """Whether the channels are magnitudes. Raw converter counts are positive too, but swing against each other."""
    rows = _whole(np.array([values[: _WINDOW * _PLACES] for values in channels]))
    if not rows.size or rows.min() < 0 or not rows.any():
        return False
    return not (all(tone(row).is_clear for row in rows) and rows.sum(axis=0).std() < rows.std(axis=1).mean())


def is_balanced(channels: Sequence[FloatArray]) -> bool:
    """Whether three channels all oscillate and cancel each other, over one cycle somewhere."""
    frequency = fundamental(channels)
    if frequency is None:
        return False
    length = min(round(1 / frequency), len(channels[0]))
    blocks = np.array([_blocks(values[: _WINDOW * _PLACES + length], length) for values in channels])
    sizes = np.nan_to_num(blocks.std(axis=2).min(axis=0))
    return bool(((blocks.sum(axis=0).std(axis=1) < _CANCELLED * sizes) & (sizes > 0.5 * sizes.max())).any())


def is_in_phase(channels: Sequence[FloatArray]) -> bool:
    """Whether waveforms all swing together, as no three phases do."""
    rows = _spread_sample(channels)
    if rows.shape[1] < _FEWEST_SAMPLES or (rows.min(axis=1) >= 0).any():
        return False
    products = np.einsum("ik,jk->ij", rows, rows)
    sizes = np.sqrt(products.diagonal())
    return bool((products > _TOGETHER * np.outer(sizes, sizes)).all())


def sums_to_zero(channels: Sequence[FloatArray]) -> bool:
    """Whether the channels cancel throughout, as line-to-line voltages must."""
    rows = _spread_sample(channels)
    return bool(rows.size and np.quantile(np.abs(rows.sum(axis=0)), 0.99) <= _LEFT_OVER * np.abs(rows).max())


def _spread_sample(channels: Sequence[FloatArray]) -> FloatArray:
    """Whole rows from all along the record. A stride could fall in step with the waveform."""
    length = len(channels[0])
    picks = slice(None) if length <= _WINDOW else np.sort(np.random.default_rng(0).integers(length, size=_WINDOW))
    return _whole(np.array([values[picks] for values in channels]))


def _whole(rows: FloatArray) -> FloatArray:
    return rows.compress(np.isfinite(rows).all(axis=0), axis=1)


def _blocks(values: FloatArray, length: int) -> FloatArray:
    return values[: len(values) // length * length].reshape(-1, length)


def lowest_level(channels: Sequence[FloatArray], frequency: float) -> float:
    """The lowest two-cycle RMS of any channel, as a fraction of that channel's highest."""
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
    """`values` are centred."""
    size = max(4 * len(values), 1024) if len(values) < _WINDOW // 4 else _WINDOW
    power = np.abs(fft.rfft(values, size)) ** 2
    if not power.any():
        return Tone()
    peak = 1 + int(power[1 : int(_FASTEST * size)].argmax())
    reach = int(max(_BAND * peak, size / len(values)))
    share = power[max(peak - reach, 0) : peak + reach + 1].sum() / power.sum()
    return Tone(peak / size, _rms(values), float(share))
