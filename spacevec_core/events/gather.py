"""The events of all the blocks of a recording, gathered for one report."""

from collections.abc import Container
from dataclasses import dataclass, field

import numpy as np

from spacevec_core.events import recording_notices
from spacevec_core.events.analysis import find_events
from spacevec_core.events.blocks.block import Block
from spacevec_core.events.blocks.walk import Walk
from spacevec_core.events.describe_event import describe_closest_call
from spacevec_core.events.diagnosis.diagnose import MOST_MINOR_EVENTS
from spacevec_core.events.diagnosis.fault_location.far_end import FarEnd
from spacevec_core.events.diagnosis.results import MinorEvent
from spacevec_core.events.results import ClosestCall, Event, Track
from spacevec_core.events.track import core_track, thinned
from spacevec_core.measurement.sequences import complex_unbalance, less_unbalance
from spacevec_core.notices import Log


@dataclass
class Gathered:
    """What the blocks have shown so far. Times count from the record's first sample."""

    events: list[Event] = field(default_factory=list)
    minor_events: list[MinorEvent] = field(default_factory=list)
    tracks: list[Track] = field(default_factory=list)
    detection_log: Log = field(default_factory=Log)
    diagnosis_log: Log = field(default_factory=Log)
    first_disturbed: float | None = None
    """The centre of the first window of the first disturbance, in samples."""
    closest: ClosestCall | None = None
    """The cycle that came nearest to being an event. It is kept up only while there is no event."""
    closest_unbalance: float = -1.0
    """What the shape-index test saw in that cycle."""
    lowest_pu: float = np.inf
    """The lowest RMS, also only while there is no event."""


def gather(walk: Walk, detailed: Container[int] | None, far_end: FarEnd | None = None) -> Gathered:
    """Work through the blocks. Unless `detailed` is None, thin the track, but not around the events that it numbers."""
    found = Gathered()
    for block in walk.blocks:
        earlier = len(found.events)
        _add_events(found, block, far_end)
        if not found.events:
            _add_closest_call(found, block)
        track = core_track(block)
        if detailed is not None:
            wanted = [event for number, event in enumerate(found.events[earlier:], earlier) if number in detailed]
            track = thinned(track, walk.duration_s, wanted)
        found.tracks.append(track)
        del block
    if len(found.minor_events) == MOST_MINOR_EVENTS:
        found.diagnosis_log.warnings.append(recording_notices.minor_events_capped(MOST_MINOR_EVENTS))
    if far_end:
        reasons = (each.location_reason for each in (*found.events, *found.minor_events))
        found.diagnosis_log.warnings += far_end.warnings(reasons)
    return found


def _add_events(found: Gathered, block: Block, far_end: FarEnd | None) -> None:
    events, minor_events, current_warning = find_events(block, far_end)
    found.events += events
    found.minor_events += minor_events[: MOST_MINOR_EVENTS - len(found.minor_events)]
    found.detection_log.merge(Log(warnings=list(block.detection.warnings)))
    if current_warning:
        found.diagnosis_log.merge(Log(warnings=[current_warning]))
    if found.first_disturbed is None and (owned := list(filter(block.owns, block.detection.disturbances))):
        found.first_disturbed = block.centre_in_record(owned[0].windows.start)


def _add_closest_call(found: Gathered, block: Block) -> None:
    measurement, detection, own = block.measurement, block.detection, block.windows
    if own.stop <= own.start:
        return
    found.lowest_pu = min(found.lowest_pu, float(measurement.rms_pu[:, own].min()))
    window = own.start + int(np.abs(detection.tested[own]).argmax())
    if abs(detection.tested[window]) <= found.closest_unbalance:
        return
    found.closest_unbalance = float(abs(detection.tested[window]))
    # A detector with a sliding reference tests what is left after taking that reference away.
    phasors, reverse = measurement.windows.phasors[:, window], measurement.reverse
    reference = complex(complex_unbalance(phasors, reverse) - detection.tested[window])
    found.closest = describe_closest_call(
        less_unbalance(phasors, reference, reverse) / measurement.reference,
        found.lowest_pu,
        measurement.stated_sigma,
        detection.detector.threshold,
        block.centre_in_record(window) / measurement.recording.fs,
    )
