"""The real events of a recording. They are no false alarms, so tuning sets them aside."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from spacevec_core.arrays import FloatArray, runs
from spacevec_core.detection.evaluator import HOLD_OFF_S
from spacevec_core.detection.sliding_reference import LARGE_CHANGE
from spacevec_core.events.analysis import RatedEvent, rated_events
from spacevec_core.events.blocks.block import Block
from spacevec_core.events.sag_type.type_numbers import TYPE_NAMES, type_naming
from spacevec_core.events.segmentation.edges import SHORTEST_PAUSE
from spacevec_core.measurement.measure import Measurement

_SHALLOW_DEVIATIONS = 8
"""A brief `LARGE_CHANGE` of a phase is set aside, if it is also this many times the phase's usual deviation."""
_USUAL_S = 10
"""A brief change is measured from the running median over this time. What lasts over half of it is a new state."""
_MEDIAN_DEVIATION = 0.6745
"""The median of the absolute value of a normal variable, in standard deviations."""
_LEAD_CYCLES = 3
"""This much is set aside before an event, since a shallow onset comes before the window that shows it."""


@dataclass(frozen=True)
class SetAside:
    """A real event, which is no false alarm. Its time counts from the first sample of its recording."""

    recording: str
    start_s: float
    duration_s: float
    kind: str
    """As an `Event` has it, or "shallow sag" or "shallow swell" for a brief change that crosses no limit."""
    type: str
    residual_pu: float
    """The lowest RMS of any phase; for a swell, the highest."""


def events_in_core(block: Block) -> tuple[list[SetAside], list[SetAside]]:
    """Return the events of a block's core, and its shallow changes, on the whole record's time axis."""
    rated = [each for each in rated_events(block) if not each.segmentation.within_sag]
    events = [_real_event(block.measurement.recording.name, each) for each in rated]
    owned = [event for event, each in zip(events, rated, strict=True) if each.is_owned]
    shallow = [each for each in _shallow_changes(block.measurement, events) if block.owns_time(each.start_s)]
    return [_moved(block, each) for each in owned], [_moved(block, each) for each in shallow]


def reach_of(event: SetAside, f0: float) -> tuple[float, float]:
    """Return the times between which an event leaves no window healthy. They include a second of its recovery."""
    return event.start_s - _LEAD_CYCLES / f0, event.start_s + event.duration_s + HOLD_OFF_S


def _moved(block: Block, event: SetAside) -> SetAside:
    start, duration = block.moved(event.start_s, event.duration_s)
    return replace(event, start_s=start, duration_s=duration)


def _real_event(recording: str, event: RatedEvent) -> SetAside:
    rating = event.rating
    return SetAside(
        recording=recording,
        start_s=rating.start_s or 0.0,
        duration_s=rating.duration_s or 0.0,
        kind=rating.kind,
        type=event.segmentation.stages[0].type,
        residual_pu=rating.residual_pu,
    )


def _shallow_changes(measurement: Measurement, events: list[SetAside]) -> list[SetAside]:
    """Return the brief changes that cross no limit. They are what a tuned threshold is there to catch."""
    rms, times = measurement.rms_pu, measurement.windows.centre / measurement.recording.fs
    span = min(round(2 * measurement.f0 * _USUAL_S), rms.shape[1])
    change = rms - np.array([ndimage.median_filter(row, span, mode="reflect") for row in rms])
    size = np.abs(change).max(axis=0)
    deviation = float(np.median(np.abs(change))) / _MEDIAN_DEVIATION
    limit = max(LARGE_CHANGE, _SHALLOW_DEVIATIONS * deviation)

    # A change lasts while it is above half the limit. A short pause does not end it.
    lasts = ndimage.maximum_filter1d(size, SHORTEST_PAUSE) > limit / 2
    for event in events:
        lasts[slice(*np.searchsorted(times, reach_of(event, measurement.f0)))] = False
    return [
        _shallow_change(measurement, times[first:stop], rms[:, first:stop], change[:, first:stop])
        for first, stop in runs(lasts).tolist()
        if size[first:stop].max() > limit
    ]


def _shallow_change(measurement: Measurement, times: FloatArray, rms: FloatArray, change: FloatArray) -> SetAside:
    """Describe one change from its windows. Its type names the phases that move by over half of its peak."""
    size = np.abs(change).max(axis=0)
    at_peak, peak = change[:, size.argmax()], size.max()
    is_swell = at_peak.max() == peak
    moves = at_peak if is_swell else -at_peak
    inside, half_cycle_s = times[size > peak / 2], 0.5 / measurement.f0
    return SetAside(
        recording=measurement.recording.name,
        start_s=float(max(inside[0] - half_cycle_s / 2, 0)),
        duration_s=float(np.ptp(inside) + half_cycle_s),
        kind="shallow swell" if is_swell else "shallow sag",
        type=str(TYPE_NAMES[type_naming(moves > peak / 2)]),
        residual_pu=float(rms.max() if is_swell else rms.min()),
    )
