"""What the onset of a change, and its course, show of its cause. Voltages are per unit.

Three measurements are slow: the fitted phasors, the ringing and the even harmonics. Each is taken only for the kind of
change that it can say something about.
"""

from dataclasses import dataclass

import numpy as np

from spacevec_core.arrays import median
from spacevec_core.events.diagnosis.observation import Observation
from spacevec_core.events.diagnosis.stage_features import StageFeatures
from spacevec_core.events.diagnosis.waveform_features import (
    EvenHarmonics,
    Ringing,
    begins_as_sine,
    even_harmonics,
    inrush_follows,
    is_one_loop,
    ringing,
)

LARGEST_LOAD = 0.15
"""Per unit. No switched load moves the voltage by more."""
LARGEST_START = 0.45
"""Per unit. No motor or transformer moves the voltage by more when it is switched in."""
_SETTLED_WINDOWS = slice(2, 8)
"""The windows after the onset in which a ringing has died down."""
_FALLING_WINDOWS = 4
"""The windows after the onset in which a steady fall is looked for."""
_RECOVERY_WINDOWS = 12
"""A change must be seen for this many half cycles to show a gradual recovery."""
_BALANCED = 0.25
"""A change is balanced if the three phases' changes differ by less than this share of the largest."""
_REACTIVE_DEG = 20
"""If only reactive power changes, the voltage's change stays within this angle of the voltage itself."""


@dataclass(frozen=True, kw_only=True)
class ChangeFeatures:
    """What the onset of a change, and the course after it, show. A feature is None if it was not measured."""

    has_waveforms: bool
    """False for a record of phasors, which cannot show ringing or harmonics."""
    noise: float
    """The standard deviation of each part of a phasor."""
    peak: float
    """The largest departure of a sample from the cycle before, as a share of the crest."""
    is_transient: bool
    is_wild_sample: bool
    is_one_loop: bool
    """Whether the first cycle holds just one loop of a fault's current."""
    begins_as_sine: bool
    """Whether the change is a sine wave in its first cycle, as a fault's is and inrush's is not."""
    level_before_s: float
    """For how long the record shows the level before the change."""
    depth: float
    """The largest change of a phasor at the start."""
    first_change: float
    """How far the magnitude that moves most has moved at the start. It is negative for a drop."""
    first_drop: float
    """How far any magnitude has dropped in the very first window."""
    unbalance: float
    """The spread of the three phases' changes, as a share of the largest."""
    median_size: float
    """The median change over the whole course."""
    least_growth: float
    """The least by which the change grows from one of the first windows to the next."""
    first_growth: float
    """How far it grows from the first window to the second."""
    duration_s: float
    """Until the voltage has returned, or for as long as the change is seen."""
    has_returned: bool
    is_cleared: bool
    """Whether the voltage returns as fast as a breaker opens."""
    thirds: tuple[float, ...] | None
    """The mean change of the magnitudes in each third of the course."""
    settled_rise: float
    """The mean change of the magnitudes once any ringing has died down."""
    settled_size: float
    """The largest change of a magnitude at that time."""
    turn_deg: float | None
    """The angle between the voltage's change and the voltage itself. Reactive power alone gives about 0."""
    remaining_voltage: float | None
    """The lowest phase during the change."""
    remaining_over_error: float | None
    """The least ratio of a phase during the change to its standard error. A dying voltage gives a small one."""
    current_ratio: float | None
    """The largest current during the change over the largest before it."""
    ringing: Ringing | None
    even_harmonics: EvenHarmonics | None
    inrush_follows: bool
    """Whether a drop with no even harmonics gives way sharply to a smaller one that has them."""

    @property
    def is_balanced(self) -> bool:
        return self.unbalance < _BALANCED

    @property
    def is_reactive(self) -> bool:
        return self.turn_deg is not None and self.turn_deg < _REACTIVE_DEG


def change_features(seen: Observation, stages: StageFeatures | None) -> ChangeFeatures:
    measurement, course = seen.measurement, seen.course
    settled = course.change[:, _SETTLED_WINDOWS]
    settled_rise = float(settled.mean()) if settled.size else 0.0

    has_waveforms = measurement.recording.shows("waveforms")
    may_ring = has_waveforms and settled_rise > 0
    may_be_inrush = has_waveforms and course.first_change <= 0 and course.depth < LARGEST_START
    # The phasors tell a load from a motor, and a close fault from an outage. A deep sag that is cleared is neither.
    is_cleared_sag = course.is_cleared and course.depth >= LARGEST_LOAD and not (stages and stages.starts_dead)
    phasors = None if is_cleared_sag and measurement.recording.currents is None else seen.phasors

    thirds = turn_deg = remaining = remaining_over_error = current_ratio = None
    if len(course.size) >= _RECOVERY_WINDOWS:
        thirds = tuple(float(part.mean()) for part in np.array_split(course.change.mean(axis=0), 3))
    if phasors:
        along_voltage = np.vdot(phasors.before.v, phasors.dv) * np.sign(course.first_change)
        turn_deg = abs(float(np.angle(along_voltage, deg=True)))
        voltages = np.abs(phasors.during.v)
        remaining = float(voltages.min()) / measurement.reference
        with np.errstate(divide="ignore", invalid="ignore"):
            remaining_over_error = float((voltages / phasors.during.v_errors).min())
            if measurement.recording.currents is not None:
                current_ratio = float(np.abs(phasors.during.i).max() / np.abs(phasors.before.i).max())
    return ChangeFeatures(
        has_waveforms=has_waveforms,
        noise=measurement.sigma,
        peak=seen.onset.peak,
        is_transient=seen.is_transient,
        is_wild_sample=has_waveforms and seen.onset.is_wild_sample,
        is_one_loop=has_waveforms and is_one_loop(seen),
        begins_as_sine=may_be_inrush and begins_as_sine(seen),
        level_before_s=(seen.onset.sample - max(seen.floor, 0)) / measurement.recording.fs,
        depth=course.depth,
        first_change=course.first_change,
        first_drop=-float(course.change[:, 0].min()),
        unbalance=course.unbalance,
        median_size=float(median(course.size)),
        least_growth=float(np.diff(course.size[:_FALLING_WINDOWS]).min(initial=np.inf)),
        first_growth=float(np.diff(course.size[:2]).sum()),
        duration_s=course.length_s,
        has_returned=course.returned is not None,
        is_cleared=course.is_cleared,
        thirds=thirds,
        settled_rise=settled_rise,
        settled_size=float(np.abs(settled).max(initial=0)),
        turn_deg=turn_deg,
        remaining_voltage=remaining,
        remaining_over_error=remaining_over_error,
        current_ratio=current_ratio,
        ringing=ringing(seen.onset, seen.period) if may_ring else None,
        even_harmonics=even_harmonics(measurement, seen.onset.sample, seen.period) if may_be_inrush else None,
        inrush_follows=may_be_inrush and not course.is_cleared and inrush_follows(seen),
    )
