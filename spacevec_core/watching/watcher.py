"""`Watcher`: the back-test's detector, fed with samples as they arrive."""

import os
from collections.abc import Iterator
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core import checks
from spacevec_core.arrays import BoolArray, FloatArray
from spacevec_core.detection import Detector
from spacevec_core.detection.evaluator import Evaluator, hold_off_windows
from spacevec_core.detection.window_meter import UNTESTED, WindowMeter
from spacevec_core.detection.windows import Windows
from spacevec_core.errors import ParameterError
from spacevec_core.measurement.half_cycle_rms import MIN_PERIOD
from spacevec_core.notices import Notice
from spacevec_core.reading.timing.sample_times import SAME_RATE
from spacevec_core.watching import first_cycles, notices
from spacevec_core.watching.alarms import Alarm, AlarmEnd, OpenAlarm

Update: TypeAlias = Alarm | AlarmEnd | Notice

_FILLED_GAP_S = 3
"""A gap is filled with missing samples for this long, which ends any alarm. The rest of it only moves the clock."""


class _Spells:
    """Finds where a condition begins to hold. It must fail for a whole hold-off before it can begin again."""

    def __init__(self, hold_off: int) -> None:
        self._hold_off = hold_off
        self._last = -hold_off - 1

    def starts(self, holds: BoolArray, first: int) -> list[int]:
        """Take the flags of the windows from number `first` on, and return the numbers at which a spell begins."""
        if not holds.any():
            return []
        numbers = first + np.flatnonzero(holds)
        is_start = np.diff(numbers, prepend=self._last) > self._hold_off
        self._last = int(numbers[-1])
        return [int(number) for number in numbers[is_start]]


class Watcher:
    """Runs a tuned detector on samples as they arrive, in constant memory.

    It raises the alarms that the back-test counts. They do not depend on the size of the blocks, or on any later
    sample. Only an alarm in the first five cycles waits, until those have shown that the detector suits the supply.

    Parameters
    ----------
    detector : Detector or path
        `Tuning.detector`, or the file that it was saved in.
    fs : float
        The sample rate. [Hz]

    Raises
    ------
    ParameterError
        If the detector has not been tuned, or the rate is too low for the mains frequency.
    ReadError
        If the detector's file is damaged or of another version.

    Examples
    --------
    >>> import spacevec_core as sv
    >>> site = sv.example("site")
    >>> watcher = sv.Watcher(sv.tune(site, per_day=24, statistic="change").detector, site.fs)
    >>> [round(alarm.start_s, 1) for alarm in watcher.feed(site.samples)]
    [187.3, 431.8]
    """

    def __init__(self, detector: Detector | str | os.PathLike[str], fs: float) -> None:
        if isinstance(detector, str | os.PathLike):
            detector = Detector.load(detector)
        if not isinstance(detector, Detector):
            raise ParameterError(f"A Watcher takes `tuning.detector` or its file, not a {type(detector).__name__}.")
        self._detector, self._supply = detector, detector.tuned_supply
        self._fs = checks.within("The sample rate", fs, MIN_PERIOD * self._supply.f0)
        self._meter = WindowMeter(self._supply, self._fs)
        self._evaluator = Evaluator(detector, self._supply)
        self._hold_off = hold_off_windows(self._supply)
        self._alarms, self._gaps, self._outages = (_Spells(self._hold_off) for _ in range(3))
        self._open: OpenAlarm | None = None
        self._last_crossing = 0
        self._skipped = 0
        """The samples of long gaps that the windows have not seen."""
        self._unchecked: FloatArray | None = np.empty((3, 0))
        """The latest samples, until some have shown that the detector suits the supply."""
        self._has_begun = False

    def feed(self, samples: ArrayLike) -> list[Alarm]:
        """Take the next block of shape (3, n), and return the alarms that begin in it. A missing sample is NaN.

        Raises AnalysisError if the first healthy cycles show another mains frequency, wiring or voltage.
        """
        return [each for each in self.updates(samples) if isinstance(each, Alarm)]

    def updates(self, samples: ArrayLike) -> list[Update]:
        """Do as `feed` does, but also return each `AlarmEnd`, and a `Notice` for a gap or a dead supply.

        An alarm ends a second after its last crossing of the threshold.
        """
        block = _checked(samples)
        if self._unchecked is None:
            return self._watch(block)
        waiting = np.concatenate([self._unchecked, block], axis=1)
        size = round(first_cycles.CYCLES * self._fs / self._supply.f0)
        if waiting.shape[1] < size and not self._has_begun:
            self._unchecked = waiting
            return []
        warnings = self._check(waiting, size)
        if self._has_begun:
            return [*warnings, *self._watch(block)]
        self._has_begun = True
        if abs(self._fs / self._supply.fs - 1) > SAME_RATE:
            warnings.append(notices.watching_at_other_rate(self._supply.fs, self._fs))
        return [*warnings, *self._watch(waiting)]

    def skip(self, count: int) -> list[Update]:
        """Pass over so many missing samples, and return what `updates` would."""
        filled = min(checks.whole("The number of missing samples", count), round(_FILLED_GAP_S * self._fs))
        updates = self.updates(np.full((3, filled), np.nan))
        self._skipped += count - filled
        return updates

    def finish(self) -> list[Update]:
        """Return what is left to report when the samples end, such as the end of an alarm that is still on."""
        updates = [] if self._has_begun or self._unchecked is None else self._watch(self._unchecked)
        self._has_begun = True
        if self._open:
            updates.append(self._open.end())
            self._open = None
        return updates

    def _check(self, waiting: FloatArray, size: int) -> list[Notice]:
        """Check the samples `size` at a time, until some show a healthy supply."""
        while waiting.shape[1] >= size:
            warnings = first_cycles.check_first_cycles(waiting[:, :size], self._fs, self._supply)
            if warnings is not None:
                self._unchecked = None
                return warnings
            waiting = waiting[:, size:]
        self._unchecked = waiting
        return []

    def _watch(self, samples: FloatArray) -> list[Update]:
        first = self._meter.count
        windows = self._meter.feed(samples)
        if not len(windows):
            return []
        values, references = self._evaluator.feed(windows)
        in_alarm = values > self._detector.level
        return [*self._notices(windows, first), *self._follow_alarms(windows, references, in_alarm, first)]

    def _notices(self, windows: Windows, first: int) -> Iterator[Notice]:
        is_missing = ~windows.is_measured
        is_missing[: max(UNTESTED - first, 0)] = False
        for number in self._gaps.starts(is_missing, first):
            yield notices.samples_missing(self._time_of(number))
        for number in self._outages.starts(windows.is_dead(self._supply), first):
            yield notices.supply_dead(self._time_of(number), self._supply.in_volts(1))

    def _follow_alarms(
        self, windows: Windows, references: Windows, in_alarm: BoolArray, first: int
    ) -> Iterator[Alarm | AlarmEnd]:
        """Cut the windows where each alarm begins. The first part may go on with an alarm of an earlier block."""
        starts = [number - first for number in self._alarms.starts(in_alarm, first)]
        for part, (start, stop) in enumerate(pairwise([0, *starts, len(windows)])):
            if part:
                alarm = Alarm(self._time_of(first + start))
                self._open = OpenAlarm(alarm, references[start : start + 1], self._supply, self._detector.confirm)
                yield alarm
            if self._open is None:
                continue
            if len(crossings := np.flatnonzero(in_alarm[start:stop])):
                self._last_crossing = first + start + int(crossings[-1])
            end = self._last_crossing + self._hold_off + 1 - first
            own = slice(start, min(stop, end))
            self._open.add(windows[own], in_alarm[own])
            if end <= stop:
                yield self._open.end()
                self._open = None

    def _time_of(self, window: int) -> float:
        """Return the time of a window's last sample."""
        return (int(self._meter.ends(np.array(window))) - 1 + self._skipped) / self._fs


def _checked(samples: ArrayLike) -> FloatArray:
    try:
        block = np.asarray(samples).astype(float, casting="same_kind", copy=False)
    except (TypeError, ValueError) as error:
        raise ParameterError("The samples must be an array of real numbers, of shape (3, n).") from error
    if block.ndim != 2 or len(block) != 3:
        raise ParameterError(f"The samples must have the shape (3, n), a row for each channel, not {block.shape}.")
    return block
