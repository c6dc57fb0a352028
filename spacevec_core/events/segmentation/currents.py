"""What the currents say about a fault: whether it is being fed, and when that stops."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray, runs, zero_filled
from spacevec_core.measurement.half_cycle_rms import measure_windows
from spacevec_core.measurement.measure import Measurement

FAULT_OVER_LOAD = 2
"""A current is a fault current if it is more than this many times the load before the event."""
_GONE_OF_FAULT = 0.03
"""A current below this share of the fault current has stopped. What is left is noise, or a reactor's current."""
_GONE_OF_LOAD = 0.1
"""A current below this share of the load current has stopped."""
_KEPT_OF_LOAD = 0.5
"""A current above this share of the load current still flows, however heavy the fault was."""
_CLEAN = 1.0
"""Distortion over the fundamental, in mean squares. With more, a window's currents are only noise."""
_STILL_FLOWING = 0.15
"""A current flows while its change in a quarter of a cycle reaches this share of its largest such change.

The slow tail that a current transformer leaves changes far less.
"""
LOAD_LEAD = 2
"""The load is read this many windows before an event's first, since the window between may hold the onset."""
_OF_FIRST_FAULT = 0.25
"""A fault's first current, and its current after a failed reclosing, are each at least this share of the other."""
_CLOSED_WINDOWS = 6
"""A reclosing is judged on this many windows. A relay trips again soon after them."""
_SHORTEST_DEAD_WINDOWS = 10
"""No breaker closes again sooner than this many windows after it has opened."""


class DeadTime(NamedTuple):
    """From the end of a fault's current to the return of any current in its phase. Times are in samples."""

    start: float
    end: float
    closed: slice
    """The first windows after it."""
    feeds_fault: bool
    """Whether a fault current flows in those windows."""


@dataclass(frozen=True, eq=False)
class Currents:
    """The currents in the windows of a measurement. Missing samples count as zero."""

    samples: FloatArray
    """The current samples of the whole recording."""
    centres: FloatArray
    """The centre of each window, in samples."""
    size: FloatArray
    """The RMS fundamental, of shape (3, windows)."""
    earth: FloatArray
    """The RMS fundamental of the three currents' sum, in each window."""
    is_clean: BoolArray
    """Whether each window shows a real current, and not only noise."""
    period: float

    def load_before(self, event: slice) -> float:
        """Return the largest phase current before an event's windows, or zero if the record begins too late."""
        if event.start < LOAD_LEAD:
            return 0.0
        return float(self.size[:, event.start - LOAD_LEAD].max())

    def flowing(self, event: slice) -> BoolArray | None:
        """Return the windows in which some phase carries a current, judged by the load and the fault of one event.

        None if no current flows in the event or just before it, so that the currents can tell nothing.
        """
        load_and_fault = slice(max(event.start - LOAD_LEAD, 0), event.stop)
        if not self.is_clean[load_and_fault].any():
            return None
        load = self.load_before(event)
        limit = max(_GONE_OF_FAULT * self.size[:, load_and_fault].max(), _GONE_OF_LOAD * load)
        # A heavy fault must not make an ordinary load look like no current, unless that load was next to nothing.
        has_real_load = load > _GONE_OF_LOAD * limit and self.is_clean[event.start - LOAD_LEAD]
        if has_real_load:
            limit = min(limit, _KEPT_OF_LOAD * load)
        return np.asarray(self.size.max(axis=0) >= limit)

    def above_load(self, event: slice) -> BoolArray:
        """Return the windows in which some phase carries a fault current, judged by the load before one event."""
        return np.asarray((self.size.max(axis=0) > FAULT_OVER_LOAD * self.load_before(event)) & self.is_clean)

    def pole_opening(self, event: slice, phase: int) -> float | None:
        """Return the sample at which one phase's fault current stops while the other two flow on, or None."""
        own = self.size[phase, event]
        lesser_other = np.delete(self.size[:, event], phase, axis=0).min(axis=0)
        load = self.load_before(event)
        peak = _first_peak(own)
        if own[peak] < FAULT_OVER_LOAD * load or not self.is_clean[event][peak]:
            return None
        is_open = (own < _GONE_OF_FAULT * own[peak]) & (lesser_other > _GONE_OF_LOAD * load)
        is_open[: peak + 1] = False
        if not is_open.any():
            return None
        centres = self.centres[event]
        return self.end_of_flow(centres[peak], centres[is_open.argmax()], phases=(phase,))

    def dead_time(self, event: slice, phase: int | None = None) -> DeadTime | None:
        """Return the first dead time of a phase, by default of the one that feeds an event most, or None."""
        peak = event.start + _first_peak(self.size[:, event].max(axis=0))
        if phase is None:
            phase = int(self.size[:, peak].argmax())
        own, load = self.size[phase], self.load_before(event)
        if not load or own[peak] < FAULT_OVER_LOAD * load:
            return None
        is_open = own < _GONE_OF_LOAD * load
        is_open[:peak] = False
        found = [(first, stop) for first, stop in runs(is_open).tolist() if stop - first >= _SHORTEST_DEAD_WINDOWS]
        if not found or found[0][1] + _CLOSED_WINDOWS > len(own):
            return None
        opened, closed = found[0][0], slice(found[0][1], found[0][1] + _CLOSED_WINDOWS)
        start = self.end_of_flow(self.centres[peak], self.centres[opened], phases=(phase,))
        # The current returns in the second half of the first window that shows it.
        end = float(self.centres[closed.start]) + self.period / 4
        feeds_fault = own[closed].max() > max(FAULT_OVER_LOAD * load, _OF_FIRST_FAULT * own[peak])
        return DeadTime(start, end, closed, bool(feeds_fault))

    def end_of_flow(self, start: float, end: float, phases: tuple[int, ...] = (0, 1, 2)) -> float:
        """Return the sample, between two times, from which none of the `phases` carries a current."""
        lag = max(round(self.period / 4), 1)
        first = max(round(start), 0)
        samples = zero_filled(self.samples[list(phases), first : round(end) + lag])
        changes = np.abs(samples[:, lag:] - samples[:, :-lag]).max(axis=0)
        if not changes.size:
            return end
        last_flowing = np.flatnonzero(changes >= _STILL_FLOWING * changes.max()).max()
        return float(first + last_flowing + 1)


def _first_peak(size: FloatArray) -> int:
    """Return the window in which the first fault current peaks. That of a failed reclosing may be larger."""
    first = int((size >= _OF_FIRST_FAULT * size.max()).argmax())
    return first + int(size[first : first + _CLOSED_WINDOWS].argmax())


def measure_currents(measurement: Measurement, within: slice = slice(None)) -> Currents | None:
    """Measure the currents in the windows `within`, which are then counted from 0. None if there are no currents."""
    samples, period = measurement.recording.currents, measurement.period
    if samples is None:
        return None
    centres = measurement.windows.centre[within]
    first = int(max(centres[0] - period, 0))
    # NumPy rounds halves to even. An even shift keeps a window that starts between two samples on the same ones.
    first -= first % 2
    stop = int(centres[-1] + period) + 1
    windows = measure_windows(zero_filled(samples[:, first:stop]), centres - first, period)
    if not windows.sizes.any():
        return None
    is_clean = windows.distortion.sum(axis=0) < _CLEAN * (windows.sizes**2).sum(axis=0)
    earth = np.abs(windows.phasors.sum(axis=0))
    return Currents(samples=samples, centres=centres, size=windows.sizes, earth=earth, is_clean=is_clean, period=period)


def find_pole_opening(measurement: Measurement, event: slice, phase: int) -> float | None:
    """Return the sample at which one phase's fault current stops in an event's windows, or None if it does not."""
    first = max(event.start - LOAD_LEAD, 0)
    currents = measure_currents(measurement, slice(first, event.stop))
    if currents is None:
        return None
    return currents.pole_opening(slice(event.start - first, event.stop - first), phase)


def find_dead_time(measurement: Measurement, event: slice, phase: int | None = None) -> DeadTime | None:
    """Return the first dead time within an event's windows, or None if the currents show none."""
    first = max(event.start - LOAD_LEAD, 0)
    currents = measure_currents(measurement, slice(first, event.stop))
    return currents.dead_time(slice(event.start - first, event.stop - first), phase) if currents else None
