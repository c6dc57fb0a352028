"""One change of the voltage, measured once for its cause, its side and its distance."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spacevec_core.events.diagnosis.course import Course, follow
from spacevec_core.events.segmentation.adjacent_supply import SEARCH, nearest_supply
from spacevec_core.events.segmentation.stages import Segmentation
from spacevec_core.measurement.changes.incremental import Incremental, incremental, samples_needed
from spacevec_core.measurement.changes.onset import Onset, find_onset
from spacevec_core.measurement.changes.superimposed import SETTLING, Phasors, Superimposed, fit_phasors, superimposed
from spacevec_core.measurement.half_cycle_rms import mix
from spacevec_core.measurement.measure import Measurement

_PEAK_OVER_STEP = 4
"""A change is a transient if its peak is more than this many times the change of the fundamental."""
_RINGING_CYCLES = 1.5
"""A transient is given this long to die down before the phasors are fitted."""
_DEEP = 0.3
"""Per unit. The stages of a deeper event are those of a fault and its breaker, and not those of a fading change."""


@dataclass(frozen=True, eq=False)
class Observation:
    onset: Onset
    course: Course
    period: float
    """The samples in a cycle of the supply just before the onset."""
    is_transient: bool
    measurement: Measurement
    floor: float
    """The phasors before the onset are fitted back to this sample at the most."""
    end: float
    """The phasors after the onset are fitted up to this sample at the most."""

    @cached_property
    def phasors(self) -> Superimposed | None:
        """None without a whole cycle on each side of the onset. The fit is slow, so it waits until it is needed."""
        delay = _RINGING_CYCLES * self.period if self.is_transient else 0.0
        return superimposed(self.measurement, self.floor, self.onset.sample, self.end, self.period, delay)

    @cached_property
    def incremental(self) -> Incremental | None:
        """The first cycle of the change in the three voltages and the three currents. None without currents."""
        recording, sample = self.measurement.recording, self.onset.sample
        needed = samples_needed(self.floor, sample, self.period, cycles=1)
        if recording.currents is None or needed is None:
            return None
        rows = np.vstack([mix(self.measurement.matrix, recording.samples[:, needed]), recording.currents[:, needed]])
        return incremental(rows, sample - needed.start, self.period)


def observe(
    measurement: Measurement,
    near: float,
    floor: float,
    segmentation: Segmentation | None = None,
    by_currents: bool = False,
) -> Observation | None:
    """Measure the change near a sample, using no sample before `floor`. Return None if it has no sharp onset.

    `segmentation` is that of the event which the change begins. A minor event has none. `by_currents` is for a change
    that hardly moves the voltages.
    """
    if segmentation and segmentation.stages[0].condition == "closed on to a fault":
        return None
    period = _period_before(measurement, near, floor, segmentation)
    onset = find_onset(measurement, near, floor, period, by_currents)
    if onset is None or (course := follow(measurement, floor, onset.sample)) is None:
        return None
    is_transient = onset.peak > _PEAK_OVER_STEP * course.depth
    end = onset.sample + (len(course.size) + 1) * period / 2
    if not is_transient:
        fs = measurement.recording.fs
        if segmentation and (course.is_cleared or course.depth > _DEEP):
            first_stage = segmentation.stages[0]
            end = (first_stage.start_s + first_stage.duration_s) * fs
        elif course.is_cleared:
            end = onset.sample + course.length_s * fs
    return Observation(onset, course, period, is_transient, measurement, floor, end)


def first_stage_phasors(measurement: Measurement, segmentation: Segmentation) -> Phasors | None:
    """Return the voltages and the currents in an event's first stage. None without currents, or a whole cycle."""
    if measurement.recording.currents is None:
        return None
    stage, fs, period = segmentation.stages[0], measurement.recording.fs, measurement.period
    start = stage.start_s * fs + SETTLING * period
    end = (stage.start_s + stage.duration_s) * fs - SETTLING * period
    return fit_phasors(measurement, start, end, period)


def _period_before(measurement: Measurement, near: float, floor: float, segmentation: Segmentation | None) -> float:
    """Return the supply's own period before the change. At any other, the load current would leak into the change."""
    supply = segmentation.disturbance.before if segmentation else None
    if supply is None:
        period = measurement.period
        first, stop = measurement.windows.centre.searchsorted([floor + period / 2 - 1, near - period])
        backwards = range(stop - 1, max(first, stop - SEARCH) - 1, -1)
        supply = nearest_supply(measurement, backwards, measurement.sigma)
    return supply.period if supply else measurement.period
