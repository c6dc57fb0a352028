"""The steps of `classify` on each block of a long recording, gathered into one report."""

from collections.abc import Container
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from spacevec_core.detection.detector import Detector
from spacevec_core.events.analysis import find_events
from spacevec_core.events.blocks.thinned_track import ThinnedTrack
from spacevec_core.events.blocks.walk import Block, Walk
from spacevec_core.events.describe_recording import Overview, closest_call, describe_recording
from spacevec_core.events.diagnosis.diagnose import MOST_MINOR_EVENTS, Diagnoses
from spacevec_core.events.rating.severity import Rating, category
from spacevec_core.events.results import ClosestCall, Event, Report
from spacevec_core.events.segmentation.stages import Segmentation
from spacevec_core.installation import Installation
from spacevec_core.measurement.blocks.calibration import calibrate
from spacevec_core.recording.long_recording import LongRecording, Progress

DETAILED = range(20)
"""The events around which the track keeps every window."""


def classify_long(
    long: LongRecording,
    installation: Installation,
    detector: Detector,
    progress: Progress,
    detailed: Container[int] = DETAILED,
) -> Report:
    calibration = calibrate(long, installation, progress)
    measurement, found, track = calibration.measurement, _Found(), ThinnedTrack(long.duration_s)
    walk = Walk(calibration, detector, measurement.sigma, detector.sliding_rms)
    for block in walk.blocks(progress):
        count = len(found.events)
        found.add(block)
        track.add(block, [event for n, event in enumerate(found.events[count:], count) if n in detailed])
        del block
    diagnoses = found.diagnoses
    if len(diagnoses.minor_events) >= MOST_MINOR_EVENTS:
        diagnoses.warnings.append(f"Only the first {MOST_MINOR_EVENTS} minor events are listed.")
    diagnoses = Diagnoses([], diagnoses.minor_events[:MOST_MINOR_EVENTS], list(dict.fromkeys(diagnoses.warnings)))
    overview = Overview(
        closest=None if found.events or not found.closest else replace(found.closest, residual_pu=found.lowest_pu),
        steady_comes_first=None if found.first is None else calibration.steady.first < found.first,
        warnings=list(dict.fromkeys(found.warnings)),
        track=track.joined(),
        duration_s=long.duration_s,
    )
    return describe_recording(measurement, detector, overview, tuple(found.events), diagnoses, installation.noise)


@dataclass
class _Found:
    events: list[Event] = field(default_factory=list)
    diagnoses: Diagnoses = field(default_factory=Diagnoses)
    warnings: list[str] = field(default_factory=list)
    first: float | None = None
    """The sample at which the first disturbance starts."""
    closest: ClosestCall | None = None
    nearness: float = -1.0
    lowest_pu: float = np.inf

    def add(self, block: Block) -> None:
        measurement, detection, fs = block.measurement, block.detection, block.measurement.recording.fs
        pairs, diagnoses = find_events(measurement, detection, partial(_in_record, block))
        events = [event for disturbance, event in pairs if block.owns(disturbance)]
        minors = [each for each in diagnoses.minor_events if block.first <= round(each.start_s * fs) < block.stop]
        self.events += events
        if len(self.diagnoses.minor_events) < MOST_MINOR_EVENTS:
            self.diagnoses.minor_events += [replace(each, start_s=block.moved(each.start_s, 0)[0]) for each in minors]
        self.diagnoses.warnings += diagnoses.warnings * bool(events or minors)
        self.warnings += detection.warnings
        if self.first is None:
            self.first = next((fs * block.time_s(d.start) for d in detection.disturbances if block.owns(d)), None)
        own = block.windows
        if not self.events and own.stop > own.start:
            self.lowest_pu = min(self.lowest_pu, float(measurement.rms_pu[:, own].min()))
            index = own.start + int(np.abs(detection.tested[own]).argmax())
            if (nearness := float(abs(detection.tested[index]))) > self.nearness:
                call = closest_call(measurement, detection, index, measurement.installation.noise)
                self.nearness = nearness
                self.closest = replace(call, time_s=block.time_s(measurement.windows.centre[index]))


def _in_record(block: Block, part: Segmentation, rating: Rating) -> tuple[Segmentation, Rating]:
    """Put the times that an event is described by on the whole record's axis."""
    stages = []
    for stage in part.stages:
        start, duration = block.moved(stage.start_s, stage.duration_s)
        stages.append(replace(stage, start_s=start, duration_s=duration))
    start, duration = block.moved(rating.start_s or 0, rating.duration_s or 0)
    name = category(rating.kind, duration, block.measurement.f0, rating.cut_at_start or rating.cut_at_end)
    return (
        replace(part, stages=tuple(stages), window_s=block.moved(part.window_s, 0)[0]),
        replace(rating, start_s=start, duration_s=duration, category=name),
    )
