"""The stages of a disturbance: what the fault did, and what the breaker did."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from spacevec_core.arrays import ComplexArray, FloatArray, Triple, triple
from spacevec_core.events.sag_type.type_numbers import THREE_PHASE, TYPE_NAMES, named_by, phase_count
from spacevec_core.events.segmentation.adjacent_supply import AdjacentSupply
from spacevec_core.events.segmentation.currents import find_dead_time, find_pole_opening
from spacevec_core.events.segmentation.edges import Disturbance
from spacevec_core.events.segmentation.kinds import Kind, gravest_kind
from spacevec_core.events.segmentation.states.fault_states import find_states
from spacevec_core.events.segmentation.states.measuring import Span, measure_stretches
from spacevec_core.events.segmentation.states.stretch import State, Stretch
from spacevec_core.events.segmentation.timeline import Condition, Interval, timeline, without_dead_start
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.rms_thresholds import SAG
from spacevec_core.transforms.ellipse import Ellipse

OPEN = ("ring-down", "dead time")
"""The conditions in which all three poles are open."""

_OPEN_POLE_CYCLES = 5
"""Cycles. A pole counts as open only if it stays open for longer. One that clears a fault stays open far longer."""
_OPEN_POLE_VOLTAGE = 0.5
"""Per unit. The other two phases induce less than this in an open one."""
_INRUSH = 0.7
"""Per unit. After a closing, a sag that stays above this may be the load starting."""
_SAME_CLOSING = 2
"""Cycles. The voltages and the currents show the same closing if they put it within this time."""
_BALANCED_SPREAD = 0.05
"""Per unit. A stage whose RMS values differ by less than this is balanced, whatever its type."""


@dataclass(frozen=True)
class Stage:
    """A part of an event in which the fault holds still, or the breaker is open."""

    start_s: float
    duration_s: float
    kind: Kind | Literal["ring-down"]
    type: str
    phase_rms_pu: Triple
    shape_index: float
    inclination_deg: float
    condition: Condition = "connected"


@dataclass(frozen=True, eq=False, kw_only=True)
class Segmentation:
    """A disturbance with its stages, and the values that it is rated and typed on."""

    disturbance: Disturbance
    stages: tuple[Stage, ...]
    first: State
    """The state of the first stage, which the event's type is read from."""
    window_s: float
    """The centre of the cycle that stands for the event."""
    window: ComplexArray
    """The per-unit phasors of the cycle that stands for the event."""
    extrapolation: float
    """How far the healthy supply was carried forward, in multiples of the time that its frequency was measured over."""
    rms_pu: FloatArray
    """The RMS of the channels as measured, of shape (3, windows), in the windows of the event's stretches."""
    extremes_pu: FloatArray
    """`rms_pu` and the RMS in the record's own windows of the event. One of those may catch a short event better."""
    is_interruption: bool = False
    within_sag: bool = False
    """Whether this is an interruption that lies inside another event."""


class _Part(NamedTuple):
    """What one stage is made from."""

    state: State
    condition: Condition


def split_into_stages(measurement: Measurement, disturbances: list[Disturbance], sigma: float) -> list[Segmentation]:
    """Divide each disturbance where the breaker operates, and then where the fault changes its type or its level."""
    from_closings = [without_dead_start(each, measurement.period) for each in disturbances]
    found = _split(measurement, from_closings, sigma)
    # Only the stages show whether a closing met a fault. If it did not, the dead start is part of the event.
    return [
        each
        if each.disturbance is whole or each.stages[0].condition == "closed on to a fault"
        else _split(measurement, [whole], sigma)[0]
        for whole, each in zip(disturbances, found, strict=True)
    ]


def _split(measurement: Measurement, disturbances: list[Disturbance], sigma: float) -> list[Segmentation]:
    timelines = [timeline(each, measurement.period) for each in disturbances]

    # The stretches of all the disturbances are measured in one call, for speed.
    spans = []
    for disturbance, intervals in zip(disturbances, timelines, strict=True):
        at_start = measurement.at(disturbance.windows.start)
        spans += [Span(at_start, each.start, each.end, _supply_beside(disturbance, each)) for each in intervals]
    measured = iter(measure_stretches(spans, sigma))

    segmentations = []
    for disturbance, intervals in zip(disturbances, timelines, strict=True):
        stretches = [next(measured) for _ in intervals]
        segmentations.append(_segmentation(disturbance, intervals, stretches))
    return segmentations


def _supply_beside(disturbance: Disturbance, interval: Interval) -> AdjacentSupply | None:
    """Return the healthy supply that an interval adjoins. A supply's angle cannot be carried across an outage."""
    if interval.condition == "closed on to a fault":
        return None
    if interval.start == disturbance.start and disturbance.before:
        return disturbance.before
    return disturbance.after if interval.end == disturbance.end else None


def _segmentation(disturbance: Disturbance, intervals: list[Interval], stretches: list[Stretch]) -> Segmentation:
    leading = stretches[0]
    measurement = leading.measurement
    parts = []
    for interval, stretch in zip(intervals, stretches, strict=True):
        parts += _parts(stretch, interval.condition, disturbance)
    parts = _with_open_pole(parts, leading, disturbance)

    # The window nearest to the first state stands for the event.
    first = parts[0].state
    index = leading.nearest_window(first.centre)
    centre, phasors = float(leading.windows.centre[index]), leading.during[:, index]
    if len(parts) == 1:
        parts = [_Part(replace(first, rms_pu=leading.rms[:, index]), parts[0].condition)]
    elif first.is_piece:
        # A whole window would mix this brief state with the next one.
        centre, phasors = first.centre, first.during

    before = disturbance.before
    rms_pu = np.concatenate([stretch.rms for stretch in stretches], axis=1)
    return Segmentation(
        disturbance=disturbance,
        stages=_stages(parts, disturbance, measurement.recording.fs),
        first=first,
        window_s=centre / measurement.recording.fs,
        window=phasors,
        extrapolation=abs(first.centre - before.centre) / before.baseline if before else 1.0,
        rms_pu=rms_pu,
        extremes_pu=np.concatenate([measurement.rms_pu[:, disturbance.windows], rms_pu], axis=1),
    )


def _parts(stretch: Stretch, condition: Condition, disturbance: Disturbance) -> list[_Part]:
    """Return one part for a stretch with the breaker open, and otherwise one for each state of its fault."""
    if condition in OPEN:
        # A ring-down is described as it begins, and a dead time by its middle.
        index = 0 if condition == "ring-down" else len(stretch.windows) // 2
        return [_Part(replace(stretch.in_window(index, stretch.start), type=THREE_PHASE), condition)]
    first, *later = find_states(stretch)
    if condition == "closed on to a fault" and not _is_fault_after_closing(first, stretch, disturbance):
        condition = "connected"
    return [_Part(first, condition), *(_Part(state, "connected") for state in later)]


def _is_fault_after_closing(state: State, stretch: Stretch, disturbance: Disturbance) -> bool:
    """Return whether a state is a fault, and not the inrush or the ringing that follows any closing."""
    lowest = state.rms_pu.min()
    if lowest < _INRUSH:
        return True
    dead_time = find_dead_time(stretch.measurement, disturbance.windows)
    if dead_time and abs(dead_time.end - stretch.start) < _SAME_CLOSING * stretch.measurement.period:
        return dead_time.feeds_fault
    return bool(state.type != THREE_PHASE and lowest < SAG)


def _with_open_pole(parts: list[_Part], leading: Stretch, disturbance: Disturbance) -> list[_Part]:
    """If one pole opens in the event's `leading` stretch, make one part of the time for which it is open."""
    first, measurement = parts[0], leading.measurement
    if measurement.recording.currents is None or first.condition != "connected" or phase_count(first.state.type) > 1:
        return parts
    phase, half_cycle = int(named_by(first.state.type).argmax()), measurement.period / 2
    if leading.end - leading.start < _OPEN_POLE_CYCLES * measurement.period:
        return parts
    opening = find_pole_opening(measurement, disturbance.windows, phase)
    if opening is None or opening <= first.state.centre:
        return parts
    dead_time = find_dead_time(measurement, disturbance.windows, phase)
    closing = min(dead_time.end, leading.end) if dead_time and dead_time.feeds_fault else leading.end
    if not _stays_without_voltage(leading, phase, opening, closing):
        return parts

    middle = int(np.searchsorted(leading.windows.centre, (opening + closing) / 2))
    open_pole = _Part(replace(leading.in_window(middle, opening), type=first.state.type), "open pole")
    earlier = [part for part in parts if part.state.start < opening - half_cycle]
    later = [part for part in parts if part.state.start >= leading.end]
    if closing > leading.end - half_cycle:
        return [*earlier, open_pole, *later]
    # The first whole cycle after the closing stands for the fault that it meets.
    again = leading.nearest_window(closing + 2 * half_cycle)
    closed = _Part(replace(leading.in_window(again, closing), type=first.state.type), "closed on to a fault")
    return [*earlier, open_pole, closed, *later]


def _stays_without_voltage(leading: Stretch, phase: int, opening: float, closing: float) -> bool:
    """Return whether a phase's voltage is still away in the last cycles before a closing."""
    centres = leading.windows.centre
    last_cycles = closing - _OPEN_POLE_CYCLES * leading.measurement.period
    late_voltages = np.abs(leading.during[phase, (centres > last_cycles) & (centres <= closing)])
    return bool(opening < last_cycles and len(late_voltages) and np.median(late_voltages) <= _OPEN_POLE_VOLTAGE)


def _stages(parts: list[_Part], disturbance: Disturbance, fs: float) -> tuple[Stage, ...]:
    edges_s = [float(part.state.start) / fs for part in parts] + [float(disturbance.end) / fs]
    stages = []
    for part, (start_s, end_s) in zip(parts, pairwise(edges_s), strict=True):
        shape = Ellipse.from_phases(part.state.during)
        stage = Stage(
            start_s=start_s,
            duration_s=end_s - start_s,
            kind=_kind(part, disturbance),
            type=TYPE_NAMES[part.state.type],
            phase_rms_pu=triple(part.state.rms_pu),
            shape_index=shape.shape_index,
            inclination_deg=math.degrees(shape.inclination),
            condition=part.condition,
        )
        stages.append(stage)
    return tuple(stages)


def _kind(part: _Part, disturbance: Disturbance) -> Kind | Literal["ring-down"]:
    if part.condition == "ring-down":
        return "ring-down"
    if part.condition == "dead time":
        return "interruption"
    rms_pu = part.state.rms_pu
    kind = gravest_kind(rms_pu)
    if kind != "unbalance" or not disturbance.by_rms:
        return kind
    # This stage is within the RMS limits. If it is balanced too, only the hysteresis keeps it in the sag or the swell.
    is_balanced = part.state.type == THREE_PHASE or np.ptp(rms_pu) < _BALANCED_SPREAD
    if not is_balanced:
        return "unbalance"
    return "sag" if rms_pu.mean() < 1 else "swell"
