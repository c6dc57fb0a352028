"""The interruptions within a disturbance, each of which IEC 61000-4-30 counts as an event of its own."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import runs, triple
from spacevec_core.events.sag_type.methods import THREE_PHASE
from spacevec_core.events.segmentation.stages import Segmentation
from spacevec_core.events.segmentation.states.stretch import Span, measure_stretches
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.rms_thresholds import HYSTERESIS, INTERRUPTION

_EDGE = 1.5
"""Cycles that a one-cycle RMS, and a voltage transformer, take to follow an opening or a closing."""


class _Interval(NamedTuple):
    """Windows, counted from the disturbance's first, and edges in samples."""

    first: int
    stop: int
    start: float
    end: float


def with_interruptions(measurement: Measurement, whole: Segmentation, sigma: float) -> list[Segmentation]:
    """Return a disturbance, and then each stretch of it in which all channels are below 10%, until any is at 12%.

    A disturbance that is no more than one of those with its two edges is that interruption.
    """
    if measurement.findings.unknown_depth:
        return [whole]
    disturbance, period, fs = whole.disturbance, measurement.period, measurement.recording.fs
    highest, centres = (
        measurement.rms_pu[:, disturbance.windows].max(axis=0),
        measurement.windows.centre[disturbance.windows],
    )
    if highest.min() >= INTERRUPTION:
        return [whole]
    edges = np.array([*(stage.start_s * fs for stage in whole.stages), disturbance.end])
    spans = []
    for first, stop in runs((highest < INTERRUPTION + HYSTERESIS) & (centres > disturbance.start)).tolist():
        if (below := highest[first:stop] < INTERRUPTION).any():
            first += int(below.argmax())
            # An edge lies within half a cycle of the outermost window's, and at a stage's edge if there is one there.
            ends = np.clip([centres[first] - period / 2, centres[stop - 1] + period / 2], *edges[[0, -1]])
            nearest = edges[np.abs(edges - ends[:, None]).argmin(axis=1)]
            start, end = np.where(np.abs(nearest - ends) < period, nearest, ends).tolist()
            spans.append(_Interval(first, stop, start, end))
    if len(spans) == 1 and whole.first.type == THREE_PHASE:
        _, _, start, end = spans[0]
        if max(start - disturbance.start, disturbance.end - end) < _EDGE * period:
            return [replace(whole, is_interruption=True)]
    found = (_interruption(measurement, whole, *span, sigma) for span in spans if span.end > span.start)
    return [whole, *found]


def _interruption(
    measurement: Measurement, whole: Segmentation, first: int, stop: int, start: float, end: float, sigma: float
) -> Segmentation:
    offset, fs = whole.disturbance.windows.start, measurement.recording.fs
    windows = slice(offset + first, offset + stop)
    middle = measurement.windows.centre[(windows.start + windows.stop) // 2]
    (cycle,) = measure_stretches([Span(measurement.at(offset), middle, middle, None)], sigma)
    state, rms = replace(cycle.in_window(0, start), type=THREE_PHASE), measurement.rms_pu[:, windows]
    holder = next(stage for stage in whole.stages[::-1] if stage.start_s * fs <= middle)
    stage = replace(
        holder,
        start_s=start / fs,
        duration_s=(end - start) / fs,
        kind="interruption",
        type="T",
        phase_rms_pu=triple(state.rms_pu),
    )
    if holder.condition == "ring-down":
        stage = replace(stage, condition="dead time")
    disturbance = replace(whole.disturbance, windows=windows, start=start, end=end)
    return Segmentation(
        disturbance, (stage,), state, state.centre / fs, state.during, 1.0, rms, rms, True, within_sag=True
    )
