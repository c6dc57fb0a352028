"""Inside one disturbance: what the fault did, and what the breaker did."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, TypeAlias

import numpy as np

from spacevec_core.arrays import ComplexArray, FloatArray, Triple, triple
from spacevec_core.events.sag_type import rule
from spacevec_core.events.sag_type.methods import NAMED_PHASES, THREE_PHASE
from spacevec_core.events.segmentation.currents import find_pole_opening
from spacevec_core.events.segmentation.durations import SHORTEST_FAULT
from spacevec_core.events.segmentation.edges import Disturbance
from spacevec_core.events.segmentation.kinds import Kind, gravest_kind
from spacevec_core.events.segmentation.states.fault_states import find_states
from spacevec_core.events.segmentation.states.stretch import Span, State, Stretch, measure_stretches
from spacevec_core.measurement.measure import Measurement
from spacevec_core.transforms.ellipse import Ellipse

Condition: TypeAlias = Literal["connected", "closed on to a fault", "open pole", "ring-down", "dead time"]
OPEN = ("ring-down", "dead time")
"""The conditions in which all three poles are open."""

_SHORTEST_AFTER_CLOSING = 1.9
"""Cycles. A shorter disturbance after a closing is only the poles' spread and their transient."""
_OPEN_POLE_CYCLES = 5
"""A pole that is opened to clear a fault stays open for far longer than this."""
_OPEN_POLE_VOLTAGE = 0.5
"""Per unit: more than the other two phases induce in an open one."""
_INRUSH = 0.7
"""Per unit. After a closing, a balanced sag that is no deeper may be the load starting, and no fault."""
_HOLDS_ITS_SHAPE = 0.05
"""The spread of the phases, per unit, below which a stage that is within its limits is balanced."""


@dataclass(frozen=True)
class Stage:
    """A stretch of an event in which the fault holds still, or the breaker is open."""

    start_s: float
    duration_s: float
    kind: Kind | Literal["ring-down"]
    type: str
    phase_rms_pu: Triple
    shape_index: float
    inclination_deg: float
    condition: Condition = "connected"


@dataclass(frozen=True, eq=False)
class Segmentation:
    disturbance: Disturbance
    stages: tuple[Stage, ...]
    first: State
    """What the event is typed on: its first stage."""
    window_s: float
    window: ComplexArray
    """The centre and the per-unit phasors of the cycle that stands for it."""
    extrapolation: float
    """As in `Evidence`."""
    rms_pu: FloatArray
    """Of the channels as measured, in the windows that lie wholly in it."""
    extremes_pu: FloatArray
    """Likewise in all that touch it, some of which may catch a short event better."""
    is_interruption: bool = False
    within_sag: bool = False
    """Whether it is an interruption that another event holds."""


def split_into_stages(measurement: Measurement, disturbances: list[Disturbance], sigma: float) -> list[Segmentation]:
    """Divide each disturbance at each opening and closing, and each connected stretch into the states of its fault."""
    disturbances = [_from_closing(each, measurement.period) for each in disturbances]
    timelines = [list(_spans(measurement.at(each.windows.start), each)) for each in disturbances]
    stretches = iter(measure_stretches([span for timeline in timelines for span, _ in timeline], sigma))
    return [
        _segmentation(disturbance, [next(stretches) for _ in timeline], [condition for _, condition in timeline])
        for disturbance, timeline in zip(disturbances, timelines, strict=True)
    ]


def _spans(measurement: Measurement, disturbance: Disturbance) -> Iterator[tuple[Span, Condition]]:
    for start, end, condition in _timeline(disturbance, measurement.period):
        # The supply's angle is lost over an outage.
        beside = disturbance.before if start == disturbance.start else None
        beside = beside or (disturbance.after if end == disturbance.end else None)
        yield Span(measurement, start, end, beside if condition in ("connected", *OPEN) else None), condition


def _segmentation(disturbance: Disturbance, stretches: list[Stretch], conditions: list[Condition]) -> Segmentation:
    measurement, supply = stretches[0].measurement, disturbance.before or disturbance.after
    parts: list[tuple[State, Condition]] = []
    for stretch, condition in zip(stretches, conditions, strict=True):
        if condition in OPEN:
            typical = len(stretch.types) // 2 if condition == "dead time" else 0
            parts.append((replace(stretch.in_window(typical, stretch.start), type=THREE_PHASE), condition))
        else:
            states = find_states(stretch)
            is_fault = states[0].type != THREE_PHASE or states[0].rms_pu.min() < _INRUSH
            parts += [(state, condition if state is states[0] and is_fault else "connected") for state in states]
    parts = _with_open_pole(measurement, disturbance, parts, stretches[0])
    first = parts[0][0]
    index = int(np.abs(stretches[0].windows.centre - first.centre).argmin())
    aligned = np.concatenate([each.rms for each in stretches], axis=1)
    # One window stands for a lone brief state, but would mix it with the next.
    is_mixed = len(parts) > 1 and first.error > 0
    if len(parts) == 1:
        parts = [(replace(first, rms_pu=aligned[:, index]), parts[0][1])]
    extremes = np.concatenate([measurement.rms_pu[:, disturbance.windows], aligned], axis=1)
    return Segmentation(
        disturbance=disturbance,
        stages=_stages(measurement, disturbance, parts),
        first=first,
        window_s=(first.centre if is_mixed else float(stretches[0].windows.centre[index])) / measurement.recording.fs,
        window=first.during if is_mixed else stretches[0].during[:, index],
        extrapolation=abs(first.centre - supply.centre) / supply.baseline if disturbance.before and supply else 1.0,
        rms_pu=aligned,
        extremes_pu=extremes,
    )


def _from_closing(disturbance: Disturbance, period: float) -> Disturbance:
    """Where a record opens on a dead line that is closed on to a fault, the event is that fault."""
    for outage in disturbance.outages[:1]:
        is_fault = disturbance.end - outage.closing > _SHORTEST_AFTER_CLOSING * period
        if disturbance.start == 0 and outage.opening < SHORTEST_FAULT * period and is_fault:
            return replace(disturbance, start=outage.closing, before=None)
    return disturbance


def _timeline(disturbance: Disturbance, period: float) -> list[tuple[float, float, Condition]]:
    """Return the start, the end and the condition of each stretch between the breaker's operations."""
    changes: list[tuple[float, Condition]] = [(disturbance.start, "connected")]
    for outage in disturbance.outages:
        changes += [(outage.opening, "ring-down"), (outage.dead, "dead time"), (outage.closing, "closed on to a fault")]
    starts = [min(max(start, disturbance.start), disturbance.end) for start, _ in changes]
    kept: list[tuple[float, Condition]] = []
    for start, end, (_, condition) in zip(starts, [*starts[1:], disturbance.end], changes, strict=True):
        shortest = _SHORTEST_AFTER_CLOSING if condition == "closed on to a fault" else SHORTEST_FAULT
        if end - start >= shortest * period and not (kept and kept[-1][1] == condition):
            kept.append((float(start) if kept else disturbance.start, condition))
    kept = kept or changes[:1]
    ends = [*(start for start, _ in kept[1:]), disturbance.end]
    return [(start, end, condition) for (start, condition), end in zip(kept, ends, strict=True)]


def _with_open_pole(
    measurement: Measurement, disturbance: Disturbance, parts: list[tuple[State, Condition]], stretch: Stretch
) -> list[tuple[State, Condition]]:
    """Where one phase's fault current stops and its voltage stays away, its pole has opened."""
    (first, condition), period, windows = parts[0], measurement.period, disturbance.windows
    phase = NAMED_PHASES[first.type]
    if condition != "connected" or phase.sum() > 1 or stretch.end - stretch.start < _OPEN_POLE_CYCLES * period:
        return parts
    late = stretch.windows.centre > stretch.end - _OPEN_POLE_CYCLES * period
    if measurement.recording.currents is None or not late.any():
        return parts
    if np.median(np.abs(stretch.during[phase.argmax(), late])) > _OPEN_POLE_VOLTAGE:
        return parts
    opening = find_pole_opening(measurement, windows, phase)
    if not opening or not first.centre < opening < stretch.end - _OPEN_POLE_CYCLES * period:
        return parts
    typical = int(np.searchsorted(stretch.windows.centre, (opening + stretch.end) / 2))
    opened = replace(stretch.in_window(typical, opening), type=first.type)
    earlier = [part for part in parts if part[0].start < opening - period / 2]
    later = [part for part in parts if part[0].start >= stretch.end]
    return [*earlier, (opened, "open pole"), *later]


def _stages(
    measurement: Measurement, disturbance: Disturbance, parts: list[tuple[State, Condition]]
) -> tuple[Stage, ...]:
    edges = [float(edge) / measurement.recording.fs for edge in (*(state.start for state, _ in parts), disturbance.end)]
    stages = []
    for (state, condition), (start, end) in zip(parts, pairwise(edges), strict=True):
        own = Ellipse.from_phases(state.during)
        shape = own.shape_index, math.degrees(own.inclination)
        kind = _kind(state, condition, disturbance)
        stages.append(
            Stage(start, end - start, kind, rule.TYPE_NAMES[state.type], triple(state.rms_pu), *shape, condition)
        )
    return tuple(stages)


def _kind(state: State, condition: Condition, disturbance: Disturbance) -> Kind | Literal["ring-down"]:
    if condition in OPEN:
        return "ring-down" if condition == "ring-down" else "interruption"
    kind = gravest_kind(state.rms_pu)
    if (
        kind == "unbalance"
        and disturbance.by_rms
        and (state.type == THREE_PHASE or np.ptp(state.rms_pu) < _HOLDS_ITS_SHAPE)
    ):
        # A balanced stage within the limits is one that the hysteresis has not let go.
        return "sag" if state.rms_pu.mean() < 1 else "swell"
    return kind
