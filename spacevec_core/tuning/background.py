"""One recording as a background: its unbalance every half cycle, with the real events set aside."""

from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from spacevec_core.detection.detector import Detector
from spacevec_core.errors import AnalysisError
from spacevec_core.events.blocks.block import Block
from spacevec_core.events.blocks.walk import walk
from spacevec_core.installation import Installation
from spacevec_core.measurement.measure import Measurement
from spacevec_core.notices import Notice, notice
from spacevec_core.recording import PhasorTable, Recording
from spacevec_core.recording.long_recording import LongRecording, Progress, unwatched
from spacevec_core.recording.meter_data import MeterData
from spacevec_core.recording.spool import Spool
from spacevec_core.tuning.set_aside import SHALLOW, SetAside, events_in_core, reach_of

SAMPLED = 2000
"""Sags are added to this many windows of the background, which gives a probability to about half a percent."""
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
    """All that tuning needs of a recording, in 8 bytes a half cycle."""

    name: str
    fs: float
    f0: float
    reference: float
    unit: str
    duration_s: float
    noise_pu: float
    """The standard deviation of one sample, as it reaches the space vector."""
    step_s: float
    unbalance: ComplexArray
    """Vn/Vp of windows `step_s` apart, in single precision; NaN where one is missing or set aside."""
    rms_pu: FloatArray
    """The RMS of up to `SAMPLED` healthy windows, of shape (3, windows)."""
    events: tuple[SetAside, ...]
    warnings: tuple[Notice, ...]

    @property
    def healthy(self) -> BoolArray:
        return np.asarray(np.isfinite(self.unbalance))

    @property
    def healthy_s(self) -> float:
        return float(self.healthy.sum() * self.step_s)


def measure_background(
    recording: Recording | PhasorTable | LongRecording | MeterData,
    installation: Installation,
    progress: Progress = unwatched,
) -> Background:
    """Measure a background. Raises AnalysisError for what `classify` would refuse, and for a table of phasors."""
    if isinstance(recording, MeterData):
        raise recording.refusal("Tuning a threshold")
    if isinstance(recording, PhasorTable):
        raise AnalysisError("A table of phasors has no time axis to count alarms on; give the recorder's waveforms.")
    # Alarms are counted on the recording as it is, so a what-if noise has no place here.
    started = walk(recording, replace(installation, noise=None), Detector(), progress)
    model = started.model
    unbalance: NDArray[Any] = np.full(model.grid.count, np.nan, np.complex64)
    events: list[SetAside] = []
    shallow: list[SetAside] = []
    # Which windows are healthy is known only at the end, so the RMS of all of them is kept until then.
    with closing(Spool(3, on_disk=isinstance(recording, LongRecording))) as rms:
        rms.skip(model.grid.count)
        for block in started.blocks:
            more_events, more_shallow = events_in_core(block)
            events += more_events
            shallow += more_shallow
            _keep_windows(block, unbalance, rms)
            del block
        warnings = list(model.findings.warnings)
        if len(shallow) > max(_ROUTINE_COUNT, started.duration_s / _ROUTINE_S):
            warnings.append(routine_changes(len(shallow), SHALLOW))
        else:
            events = sorted(events + shallow, key=lambda event: event.start_s)
        _blank_unhealthy(unbalance, model, events)
        rms_pu = rms.take(spread_over(np.flatnonzero(np.isfinite(unbalance)), SAMPLED))
    return Background(
        name=model.recording.name,
        fs=model.recording.fs,
        f0=model.f0,
        reference=model.reference,
        unit=model.recording.unit,
        duration_s=started.duration_s,
        noise_pu=model.sigma * float(np.sqrt(model.period)),
        step_s=model.grid.mean_step / model.recording.fs,
        unbalance=unbalance,
        rms_pu=rms_pu,
        events=tuple(events),
        warnings=tuple(warnings),
    )


def spread_over(places: IntArray, count: int) -> IntArray:
    """Return up to `count` of the places, at random from all along them. A stride could fall in step with a beat."""
    return places if len(places) <= count else np.sort(np.random.default_rng(0).choice(places, count, replace=False))


def _keep_windows(block: Block, unbalance: ComplexArray, rms: Spool) -> None:
    """Store the windows of a block's core under their numbers in the whole record."""
    measurement, own = block.measurement, block.windows
    numbers = measurement.grid.nearest(block.excerpt.in_record(measurement.windows.centre[own]))
    unbalance[numbers] = measurement.exact_unbalance()[own]
    rms.put(numbers, measurement.rms_pu[:, own])


def _blank_unhealthy(unbalance: ComplexArray, model: Measurement, events: list[SetAside]) -> None:
    """Mark the windows in and around the events as missing, or all of them if the supply is never healthy."""
    if model.standing is None:
        unbalance[:] = np.nan
    fs = model.recording.fs
    for event in events:
        start_s, end_s = reach_of(event, model.f0)
        nearby = model.grid.numbers_between(start_s * fs - 1, end_s * fs + 1)
        times = model.grid.centres_of(nearby) / fs
        unbalance[nearby[(start_s <= times) & (times < end_s)]] = np.nan
