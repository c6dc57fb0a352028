"""The counts that mean "missing" in a COMTRADE record, told apart from the same counts in a real waveform."""

from collections.abc import Callable

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray, IntArray, runs
from spacevec_core.reading.columns import blank_absurd
from spacevec_core.reading.formats.comtrade.config import Analog, Config

_MARKERS = {"ASCII": (99999, 999999), "BINARY": (-(2**15),), "BINARY32": (-(2**31),), "FLOAT32": ()}
_LEAP = 1.5
"""A channel leaps if it moves more than this many times its largest usual step."""
_CLEAR_COUNTS = 8
"""A count is clear of the 1991 marker if it is further from it than this, which is more than noise gives."""
_RESTING_SAMPLES = 4
"""A run of this many 1991 markers needs only clear neighbours. A shorter run needs a leap."""
_LIVE_SHARE = 0.1
"""A 1991 marker on all channels at once is believed between samples above this share of the record's peak."""


def blank_missing(counts: list[FloatArray], encoding: str, config: Config) -> None:
    """Set the missing samples of each channel to NaN, in place."""
    for values, analog in zip(counts, config.analogs, strict=True):
        blank_absurd(values)
        for marker in _MARKERS[encoding]:
            values[_marked(values, marker, analog, _half_cycle(config))] = np.nan
    if _has_1991_marker(encoding, config):
        _blank_1991_markers(counts)


def undecided_channels(counts: list[FloatArray], encoding: str, config: Config) -> set[int]:
    """Return the channels that hold nothing but the 1991 marker. Only the samples around tell missing from dead."""
    if not _has_1991_marker(encoding, config):
        return set()
    return {n for n, values in enumerate(counts) if (values == -1).all()}


def _has_1991_marker(encoding: str, config: Config) -> bool:
    return encoding == "BINARY" and config.revision == "1991"


def _half_cycle(config: Config) -> float:
    """Return the most samples for which a sine wave can be clipped. It is infinite if no rate is stated."""
    fastest = max((rate.fs for rate in config.rates), default=0)
    return fastest / (config.f0 or 50) / 2 if fastest else np.inf


def _marked(counts: FloatArray, marker: int, analog: Analog, half_cycle: float) -> BoolArray:
    """Return where `marker` means "missing". A waveform that runs smoothly up to it is only clipped."""
    hits: BoolArray = counts == marker
    if not hits.any():
        return hits
    others = counts[~hits & ~np.isnan(counts)]
    if not len(others):
        return hits
    is_within_range = analog.low - 1 <= marker <= analog.high or others.min() < marker < others.max()
    if not is_within_range:
        return hits
    starts, stops = runs(hits).T
    distance = np.abs(np.pad(counts, 1, constant_values=np.nan) - marker)
    steps = np.abs(np.diff(others))
    usual = np.quantile(steps, 0.99) if len(steps) else 0
    leaps = np.fmax(distance[starts], distance[stops + 1]) > _LEAP * usual
    hits[hits] = np.repeat(leaps | (stops - starts > half_cycle), stops - starts)
    return hits


def _blank_1991_markers(counts: list[FloatArray]) -> None:
    """Blank the marker of the 1991 revision, 0xFFFF.

    That is also the count −1, which a live waveform passes through and a dead one hovers about.
    """
    on_all_channels = np.logical_and.reduce([each == -1 for each in counts]) & (len(counts) >= 3)
    size = np.max(np.abs(counts), axis=0)
    lost_rows = _runs_between(on_all_channels, size, lambda _, smaller: smaller > _LIVE_SHARE * np.nanmax(size))
    for each in counts:
        each[lost_rows | _is_1991_marker(each)] = np.nan


def _is_1991_marker(counts: FloatArray) -> BoolArray:
    """Return where one channel leaps to −1 and back, or rests there between values that are well clear of it."""
    hits: BoolArray = counts == -1
    steps = np.abs(np.diff(counts[~hits & ~np.isnan(counts)]))
    if not hits.any() or not len(steps):
        return np.zeros_like(hits)
    leap = max(_LEAP * float(np.quantile(steps, 0.99)), _CLEAR_COUNTS)

    def is_missing(length: IntArray, distance: FloatArray) -> BoolArray:
        return distance > np.where(length < _RESTING_SAMPLES, leap, _CLEAR_COUNTS)

    return _runs_between(hits, np.abs(counts + 1), is_missing)


def _runs_between(hits: BoolArray, size: FloatArray, test: Callable[[IntArray, FloatArray], BoolArray]) -> BoolArray:
    """Return the runs of `hits` that pass a test of their length and of the smaller `size` on either side."""
    starts, stops = runs(hits).T
    padded = np.pad(size, 1, constant_values=np.nan)
    passed = np.zeros_like(hits)
    passed[hits] = np.repeat(test(stops - starts, np.fmin(padded[starts], padded[stops + 1])), stops - starts)
    return passed
