"""Samples to windows, as they arrive. The back-test and the `Watcher` both measure with this.

A window uses no later sample, and is the same however the samples are cut into blocks.
"""

import numpy as np
from scipy import ndimage

from spacevec_core.arrays import BoolArray, FloatArray, IntArray
from spacevec_core.detection.supply import Supply
from spacevec_core.detection.windows import ROWS, Windows
from spacevec_core.measurement.frequency.tracking import TURNING_ONLY
from spacevec_core.measurement.half_cycle_rms import (
    ADJACENT,
    MIN_PERIOD,
    HalfCycleSeries,
    count_windows,
    frequency_offsets,
    leakage_slope,
    measure_windows,
)
from spacevec_core.measurement.rms_thresholds import INTERRUPTION
from spacevec_core.measurement.wiring import LINE_TO_PHASE
from spacevec_core.reading.columns import ABSURD

UNTESTED = 2
"""The first windows only show the frequency."""
_MEDIAN_STEPS = 11
"""The frequency is the median over this many steps from window to window, which ignores a phase jump."""
_FOLLOWED = 0.1
"""The frequency is followed up to this share away from the nominal one."""
_OFF_FREQUENCY = 0.001
"""The window's length is chosen again once the frequency is off by this share, so that harmonics leak little."""
_LENGTH_STEP = 0.0005
"""The length changes in steps of this share, so that the weights of a few lengths serve again and again."""
_KEEP_LENGTH = 20
"""A length is kept for at least this many windows, so that noise cannot change it all the time."""
_AT_ONCE = (128, 8192)
"""The fewest and the most windows that are measured together. The number doubles while the length stays."""


class WindowMeter:
    """Measures a window of one cycle every half cycle. Its length follows the frequency of the windows before it."""

    def __init__(self, supply: Supply, fs: float) -> None:
        self._supply = supply
        self._matrix = np.array(supply.matrix)
        self._nominal_period = fs / supply.f0
        self._samples = np.empty((3, 0))
        self._first_sample = 0
        """The number of the first sample that is still kept."""
        self.count = 0
        """How many windows have been returned."""
        self._offsets = np.empty(0)
        """The frequency in the latest steps, as a share above the nominal one."""
        self._choose_length(0.0, keep_until=0)

    def ends(self, numbers: IntArray) -> IntArray:
        """Return the number of the sample after each of these windows."""
        return np.rint(numbers * self._nominal_period / 2).astype(np.int64) + round(self._nominal_period)

    def feed(self, samples: FloatArray) -> Windows:
        """Take the next samples of the three channels, and return the windows that they complete."""
        self._samples = np.concatenate([self._samples, samples], axis=1)
        received = self._first_sample + self._samples.shape[1]
        complete = count_windows(received, self._nominal_period)
        if complete and self.ends(np.array(complete - 1)) > received:
            complete -= 1  # Its start lay midway between two samples, and was rounded up.
        first, parts = self.count, [np.empty((ROWS, 0))]
        while self.count < complete:
            parts.append(self._measure(min(complete, self.count + self._at_once)))
        numbers = np.concatenate(parts, axis=1)
        numbers[:, : max(UNTESTED - first, 0)] = np.nan
        # Three cycles hold the last window and the part of the next one that has arrived, at any frequency.
        kept = self._samples[:, -round(3 * self._nominal_period) :].copy()
        self._samples, self._first_sample = kept, received - kept.shape[1]
        return Windows(numbers)

    def _choose_length(self, offset: float, keep_until: int) -> None:
        self._period = max(self._nominal_period / (1 + round(offset / _LENGTH_STEP) * _LENGTH_STEP), MIN_PERIOD)
        self._leakage_slope = leakage_slope(self._period)
        self._keep_until, self._at_once = keep_until, _AT_ONCE[0]

    def _measure(self, stop: int) -> FloatArray:
        """Return the numbers of the next windows: up to `stop`, or up to one that calls for another length."""
        first, size = self.count, round(self._period)
        # The window before is measured again, because the step from it shows the frequency.
        numbers = np.arange(max(first - 1, 0), stop)
        starts = self.ends(numbers) - size - self._first_sample
        is_whole = self._is_whole(starts, size)
        centres = starts[is_whole].astype(float) + (size - 1) / 2
        series = measure_windows(self._samples, centres, self._period, self._matrix)
        numbers = numbers[is_whole]
        steps, shows_frequency = self._steps(series)
        offsets = self._running_offsets(steps)[np.cumsum(shows_frequency)]
        off_window = (1 + offsets) * self._period / self._nominal_period - 1

        too_far = np.flatnonzero((np.abs(off_window) > _OFF_FREQUENCY) & (numbers >= max(first, self._keep_until)))
        if too_far.size:
            stop = int(numbers[too_far[0]]) + 1
        taken = (numbers >= first) & (numbers < stop)
        result = np.full((ROWS, stop - first), np.nan)
        result[:, numbers[taken] - first] = self._windows(series, off_window).numbers[:, taken]

        self._offsets = self._with_history(steps[: np.count_nonzero(shows_frequency & taken)])[-_MEDIAN_STEPS:]
        self.count, self._at_once = stop, min(2 * self._at_once, _AT_ONCE[1])
        if too_far.size:
            self._choose_length(float(offsets[too_far[0]]), keep_until=stop + _KEEP_LENGTH)
        return result

    def _is_whole(self, starts: IntArray, size: int) -> BoolArray:
        """Return which windows miss no sample. A guess at a missing one could cross a finely tuned threshold."""
        span = self._samples[:, starts[0] : starts[-1] + size]
        with np.errstate(all="ignore"):
            if np.vecdot(span, span).sum() < ABSURD**2:
                return np.ones(len(starts), dtype=bool)
        is_missing = ~(np.abs(span[self._matrix.any(axis=0)]) < ABSURD).all(axis=0)
        missing_before = np.append(0, np.cumsum(is_missing))
        return np.asarray(missing_before[starts - starts[0] + size] == missing_before[starts - starts[0]])

    def _steps(self, series: HalfCycleSeries) -> tuple[FloatArray, BoolArray]:
        """Return the frequency of each step that shows one, and which windows those steps lead to."""
        offsets, error = frequency_offsets(series, self._nominal_period)
        is_live = series.level[1:] > INTERRUPTION * np.sqrt(3) * self._supply.channel_voltage
        shows_frequency = np.zeros(len(series), dtype=bool)
        shows_frequency[1:] = (series.steps.samples < ADJACENT * self._period) & (error < TURNING_ONLY) & is_live
        return offsets[shows_frequency[1:]].clip(-_FOLLOWED, _FOLLOWED), shows_frequency

    def _with_history(self, steps: FloatArray) -> FloatArray:
        """Put the latest steps before some new ones. The very first step stands in for those before it."""
        history = self._offsets if len(self._offsets) else np.repeat(steps[:1], _MEDIAN_STEPS)
        return np.concatenate([history, steps])

    def _running_offsets(self, steps: FloatArray) -> FloatArray:
        """Return the frequency before these steps, and then after each. It is the nominal one until a step shows it."""
        known = self._with_history(steps)
        if not len(known):
            return np.zeros(1)
        medians = ndimage.median_filter(known, _MEDIAN_STEPS)[_MEDIAN_STEPS // 2 : -(_MEDIAN_STEPS // 2)]
        if not len(self._offsets):
            medians[0] = 0
        return medians

    def _windows(self, series: HalfCycleSeries, off_window: FloatArray) -> Windows:
        """Return the windows without the false unbalance that a slightly wrong length gives them."""
        supply = self._supply
        phasors = series.phasors - self._leakage_slope * off_window * series.phasors.conj()
        rms = np.sqrt(phasors.real**2 + phasors.imag**2 + series.distortion) / supply.channel_ratio
        phases = LINE_TO_PHASE @ phasors if supply.connection == "line" else phasors
        return Windows.of(phases, rms, supply.reversed_rotation)
