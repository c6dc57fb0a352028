"""The interruptions within a disturbance, each of which IEC 61000-4-30 counts as an event of its own."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import runs, triple
from spacevec_core.events.sag_type.type_numbers import THREE_PHASE
from spacevec_core.events.segmentation.stages import Segmentation
from spacevec_core.events.segmentation.states.measuring import Span, measure_stretches
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.rms_thresholds import HYSTERESIS, INTERRUPTION

_EDGE_CYCLES = 1.5
"""The time that a one-cycle RMS and a voltage transformer take to follow an opening or a closing."""


class _Interruption(NamedTuple):
    windows: slice
    start: float
    """In samples, like `end`."""
    end: float


def with_interruptions(measurement: Measurement, whole: Segmentation, sigma: float) -> list[Segmentation]:
    """Return a disturbance, followed by each interruption in it.

    An interruption begins when all channels are below 10%, and ends when any is back at 12%. If the disturbance is no
    more than one interruption and its two edges, it is returned alone, marked as an interruption.
    """
    if measurement.findings.unknown_depth:
        return [whole]
    found = _find_interruptions(measurement, whole)
    if len(found) == 1 and _fills_disturbance(found[0], whole, measurement.period):
        return [replace(whole, is_interruption=True)]
    return [whole, *(_as_event(measurement, whole, each, sigma) for each in found if each.end > each.start)]


def _find_interruptions(measurement: Measurement, whole: Segmentation) -> list[_Interruption]:
    disturbance, period = whole.disturbance, measurement.period
    highest = measurement.rms_pu[:, disturbance.windows].max(axis=0)
    if highest.min() >= INTERRUPTION:
        return []
    centres = measurement.windows.centre[disturbance.windows]
    offset = disturbance.windows.start
    found = []
    for first, stop in runs((highest < INTERRUPTION + HYSTERESIS) & (centres > disturbance.start)).tolist():
        is_below = highest[first:stop] < INTERRUPTION
        if not is_below.any():
            continue
        first += int(is_below.argmax())
        start = _at_stage_edge(centres[first] - period / 2, whole, measurement)
        end = _at_stage_edge(centres[stop - 1] + period / 2, whole, measurement)
        found.append(_Interruption(slice(offset + first, offset + stop), start, end))
    return found


def _at_stage_edge(sample: float, whole: Segmentation, measurement: Measurement) -> float:
    """Bring a time inside the disturbance, and move it to the edge of a stage if one lies within a cycle of it."""
    edges = np.array([*(stage.start_s * measurement.recording.fs for stage in whole.stages), whole.disturbance.end])
    sample = np.clip(sample, edges[0], edges[-1])
    nearest = edges[np.abs(edges - sample).argmin()]
    return float(nearest if abs(nearest - sample) < measurement.period else sample)


def _fills_disturbance(interruption: _Interruption, whole: Segmentation, period: float) -> bool:
    """Return whether a disturbance is only a balanced fall into this interruption, and the recovery from it."""
    fall = interruption.start - whole.disturbance.start
    recovery = whole.disturbance.end - interruption.end
    return whole.first.type == THREE_PHASE and max(fall, recovery) < _EDGE_CYCLES * period


def _as_event(measurement: Measurement, whole: Segmentation, interruption: _Interruption, sigma: float) -> Segmentation:
    """Return an interruption as an event of one stage, which is described by the cycle in its middle."""
    windows, start, end = interruption
    fs = measurement.recording.fs
    middle = measurement.windows.centre[(windows.start + windows.stop) // 2]
    span = Span(measurement.at(whole.disturbance.windows.start), middle, middle, supply=None)
    (cycle,) = measure_stretches([span], sigma)
    state = replace(cycle.in_window(0, start), type=THREE_PHASE)

    holding_stage = next(stage for stage in reversed(whole.stages) if stage.start_s * fs <= middle)
    stage = replace(
        holding_stage,
        start_s=start / fs,
        duration_s=(end - start) / fs,
        kind="interruption",
        type="T",
        phase_rms_pu=triple(state.rms_pu),
        condition="dead time" if holding_stage.condition == "ring-down" else holding_stage.condition,
    )
    rms_pu = measurement.rms_pu[:, windows]
    return Segmentation(
        disturbance=replace(whole.disturbance, windows=windows, start=start, end=end),
        stages=(stage,),
        first=state,
        window_s=state.centre / fs,
        window=state.during,
        extrapolation=1.0,
        rms_pu=rms_pu,
        extremes_pu=rms_pu,
        is_interruption=True,
        within_sag=True,
    )
