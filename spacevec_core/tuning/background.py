"""One recording as a background: its windows every half cycle, with the real events set aside."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from spacevec_core.arrays import IntArray
from spacevec_core.detection.detector import Detector
from spacevec_core.detection.sliding_reference import LARGE_CHANGE
from spacevec_core.detection.supply import Supply
from spacevec_core.detection.window_meter import WindowMeter
from spacevec_core.detection.windows import Windows
from spacevec_core.errors import AnalysisError
from spacevec_core.events.blocks.walk import walk
from spacevec_core.installation import Installation
from spacevec_core.measurement.measure import Measurement
from spacevec_core.notices import Notice, notice
from spacevec_core.reading.phasor_series.notices import why_no_series
from spacevec_core.recording import PhasorTable, Recording
from spacevec_core.recording.long_recording import LongRecording, Progress, unwatched
from spacevec_core.recording.meter_data import MeterData
from spacevec_core.recording.pieces import in_pieces
from spacevec_core.tuning.set_aside import SetAside, events_in_core, reach_of

SAMPLED = 2000
"""Sags are added to this many windows of the background, which gives a probability to about half a percent."""
_WINDOWS_AT_ONCE = 1 << 15
"""About five minutes."""
_SAMPLES_AT_ONCE = 1 << 19
_ROUTINE_COUNT = 5
"""Shallow changes are routine only if there are more than this many. Routine ones are not set aside."""
_ROUTINE_S = 60
"""To be routine, shallow changes must also come more often than once in this time."""


@notice()
def routine_changes(count: int, size: float) -> str:
    return (
        f"Brief changes of over {100 * size:g}% come {count} times, so they are taken as this site's "
        "nature and counted as false alarms. Confirmation may ride through them."
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Background:
    """All that tuning needs of a recording, in 32 bytes a half cycle."""

    name: str
    supply: Supply
    f0: float
    """As measured, where the supply's is the nominal one."""
    reference: float
    duration_s: float
    noise_pu: float
    """The standard deviation of one sample, as it reaches the space vector."""
    windows: Windows
    """In single precision. Those that are set aside are marked as not measured."""
    events: tuple[SetAside, ...]
    warnings: tuple[Notice, ...]

    @property
    def step_s(self) -> float:
        return 0.5 / self.supply.f0

    @cached_property
    def healthy_s(self) -> float:
        return float(self.windows.is_measured.sum() * self.step_s)

    def blocks(self) -> Iterator[Windows]:
        """Yield the windows in double precision, so few at a time that a day needs little more memory than an hour."""
        for first in range(0, len(self.windows), _WINDOWS_AT_ONCE):
            yield Windows(self.windows.numbers[:, first : first + _WINDOWS_AT_ONCE].astype(float))


def measure_background(
    recording: Recording | PhasorTable | LongRecording | MeterData,
    installation: Installation,
    progress: Progress = unwatched,
) -> Background:
    """Measure a background. Raises AnalysisError for what `classify` would refuse, and for a table of phasors."""
    recording = with_time_axis(recording, "Tuning a threshold")
    # Alarms are counted on the recording as it is, so a what-if noise has no place here.
    started = walk(recording, replace(installation, noise=None), Detector(), progress)
    model = started.model
    events: list[SetAside] = []
    shallow: list[SetAside] = []
    for block in started.blocks:
        more_events, more_shallow = events_in_core(block)
        events += more_events
        shallow += more_shallow
        del block
    warnings = list(model.findings.warnings)
    if len(shallow) > max(_ROUTINE_COUNT, started.duration_s / _ROUTINE_S):
        warnings.append(routine_changes(len(shallow), LARGE_CHANGE))
    else:
        events = sorted(events + shallow, key=lambda event: event.start_s)
    supply = Supply.of(model)
    windows = _measure_as_watched(recording if isinstance(recording, LongRecording) else model.recording, supply)
    _blank_unhealthy(windows, supply, model, events)
    return Background(
        name=model.recording.name,
        supply=supply,
        f0=model.f0,
        reference=model.reference,
        duration_s=started.duration_s,
        noise_pu=model.sigma * float(np.sqrt(model.period)),
        windows=windows,
        events=tuple(events),
        warnings=tuple(warnings),
    )


def with_time_axis(found: Recording | PhasorTable | LongRecording | MeterData, work: str) -> Recording | LongRecording:
    """Return what alarms can be counted on, or raise AnalysisError. `work` starts a sentence, as "Watching"."""
    if isinstance(found, MeterData):
        raise found.refusal(work)
    if not isinstance(found, PhasorTable):
        return found
    if reason := why_no_series(found.notes + found.warnings):
        raise AnalysisError(f"{reason} {work} needs waveforms, or phasors at least once a second.")
    raise AnalysisError("A table of phasors has no time axis to count alarms on; give the recorder's waveforms.")


def spread_over(places: IntArray, count: int) -> IntArray:
    """Return up to `count` of the places, at random from all along them. A stride could fall in step with a beat."""
    return places if len(places) <= count else np.sort(np.random.default_rng(0).choice(places, count, replace=False))


def _measure_as_watched(recording: Recording | LongRecording, supply: Supply) -> Windows:
    """Return the windows that a `Watcher` would test. Those of `classify` differ, because they use later samples."""
    meter = WindowMeter(supply, supply.fs)
    parts = [meter.feed(samples).numbers.astype(np.float32) for samples in in_pieces(recording, _SAMPLES_AT_ONCE)]
    return Windows(np.concatenate(parts, axis=1))


def _blank_unhealthy(windows: Windows, supply: Supply, model: Measurement, events: list[SetAside]) -> None:
    """Mark the windows in and around the events as not measured, or all of them if the supply is never healthy."""
    windows.numbers[:, windows.is_dead(supply) | (model.standing is None)] = np.nan
    for event in events:
        # Window k has its centre k + 1 half cycles after the first sample.
        first, stop = (max(math.ceil(2 * supply.f0 * time_s) - 1, 0) for time_s in reach_of(event, model.f0))
        windows.numbers[:, first:stop] = np.nan
