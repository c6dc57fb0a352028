"""The background of a long recording, measured a block at a time."""

from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacevec_core.arrays import ComplexArray
from spacevec_core.detection import Detector
from spacevec_core.events.blocks.walk import Block, Walk
from spacevec_core.installation import Installation
from spacevec_core.measurement.blocks.calibration import calibrate
from spacevec_core.measurement.blocks.excerpt import grid_centres
from spacevec_core.recording.long_recording import LongRecording, Progress
from spacevec_core.recording.spool import Spool
from spacevec_core.tuning import background
from spacevec_core.tuning.background import Background, SetAside

_ON_GRID = 0.25
"""Of a step: more than a window is moved by rounding, and less than the last lies beyond the grid."""


def measure_long_background(long: LongRecording, installation: Installation, progress: Progress) -> Background:
    calibration = calibrate(long, installation, progress)
    model, step = calibration.measurement, calibration.period / 2
    sigma, first = model.sigma_pu(model.noise), (round(2 * step) - 1) / 2
    last = float(grid_centres(long.length - 2 * calibration.period, long.length, long.length, calibration.period)[-1])
    count = int(np.ceil((last - first) / step - _ON_GRID)) + 1
    unbalance: NDArray[Any] = np.full(count, np.nan, np.complex64)
    events: list[SetAside] = []
    shallow: list[SetAside] = []
    with closing(Spool(3)) as rms:
        for block in Walk(calibration, Detector(), sigma).blocks(progress):
            found = background.real_events(block.measurement, block.detection)
            owned = (e for e, d in zip(found, block.detection.disturbances, strict=True) if block.owns(d))
            events += [_moved(block, event) for event in owned]
            changes = background.shallow_changes(block.measurement, found)
            shallow += [_moved(block, each) for each in changes if block.first <= each.start_s * long.fs < block.stop]
            _keep(block, first, step, unbalance, rms)
            del block
        warnings = list(model.findings.warnings)
        events = background.all_set_aside(events, shallow, long.duration_s, warnings)
        for event in events:
            ends = np.ceil((np.array(background.reach_of(event, model.f0)) * long.fs - first) / step)
            unbalance[slice(*np.maximum(ends, 0).astype(int))] = np.nan
        if model.standing is None:
            unbalance[:] = np.nan
        sampled = background.spread_over(np.flatnonzero(np.isfinite(unbalance)), background.SAMPLED)
        rms_pu = np.hstack([np.empty((3, 0)), *(rms.read(place, place + 1) for place in sampled.tolist())])
    return Background(
        name=long.header.name,
        fs=long.fs,
        f0=model.f0,
        reference=model.reference,
        unit=long.header.unit,
        duration_s=long.duration_s,
        noise_pu=sigma * float(np.sqrt(model.period)),
        step_s=((last - first) / (count - 1) if count > 1 else step) / long.fs,
        unbalance=unbalance,
        rms_pu=rms_pu,
        events=tuple(events),
        warnings=tuple(warnings),
    )


def _moved(block: Block, event: SetAside) -> SetAside:
    start, duration = block.moved(event.start_s, event.duration_s)
    return replace(event, start_s=start, duration_s=duration)


def _keep(block: Block, first: float, step: float, unbalance: ComplexArray, rms: Spool) -> None:
    """Store the core's windows by their place on the grid. The one beyond it, at the record's end, takes the next."""
    measurement, own = block.measurement, block.windows
    centres = block.excerpt.in_record(measurement.windows.centre[own])
    places = np.minimum(np.ceil((centres - first) / step - _ON_GRID).astype(int), len(unbalance) - 1)
    unbalance[places] = measurement.exact_unbalance()[own]
    for run in np.split(np.arange(len(places)), np.flatnonzero(np.diff(places) != 1) + 1) if len(places) else ():
        rms.length = min(rms.length, int(places[run[0]]))
        rms.skip(int(places[run[0]]) - rms.length)
        rms.append(measurement.rms_pu[:, own][:, run])
