"""The start and the end of a disturbance, to the sample."""

import math
from dataclasses import dataclass

import numpy as np

from spacevec_core.events.segmentation.adjacent_supply import SEARCH, AdjacentSupply, nearest_supply, supply_in_window
from spacevec_core.events.segmentation.change_points import quiet_samples
from spacevec_core.events.segmentation.outages import Outage
from spacevec_core.measurement.measure import Measurement

SHORTEST_PAUSE = 3
"""Quiet windows between two events. Fewer hold no clean cycle, and the two are one disturbance."""
_SHORTEST_LEAD = 0.55
"""Cycles. Any sine wave stays near zero for a while, so a shorter match with the supply proves nothing."""
_SHORTEST = 0.25
"""Cycles. Edges closer than this have found a spike or noise, and the windows' centres are used instead."""
_OUTWARD_REACH = 1.25
"""Cycles from the outermost flagged window to search for an edge. A shallow event is flagged only once it fills one."""
_PRECURSOR, _PRECURSOR_REACH = 0.06, 2.25
"""A change of this much, per unit, that begins up to this many cycles earlier is the first stage of a deeper event."""
_CLEAR_STEP = 2
"""Times the limit, in its first half cycle. An angle that only drifts from the supply's creeps over it."""
_DISTORTION_MARGIN, _LEVEL_SHARE = 1.5, 0.2
"""A quiet sample's squared residual is below this factor on the distortion plus this share of the event's."""


@dataclass(frozen=True, eq=False)
class Disturbance:
    """Its windows, its edges in samples, and the supply on either side."""

    windows: slice
    start: float
    end: float
    before: AdjacentSupply | None
    after: AdjacentSupply | None
    by_rms: bool = True
    """Whether it crosses an RMS limit, or only the shape index's."""
    outages: tuple[Outage, ...] = ()
    """Those that overlap it."""


def place_edges(measurement: Measurement, flagged: slice, room: slice, sigma: float) -> Disturbance:
    """Return the disturbance in the `flagged` windows. Those of `room` around them hold no other."""
    first, stop, windows = flagged.start, flagged.stop, measurement.windows
    earlier = range(first - 1, max(room.start, first - SEARCH) - 1, -1)
    later = range(stop, min(room.stop, stop + SEARCH))
    # With the healthy supply still to come, a quiet first window already holds part of the event.
    began_inside = first < SHORTEST_PAUSE and measurement.steady.windows.start > 0
    before = None if began_inside else nearest_supply(measurement, earlier, sigma)
    after = nearest_supply(measurement, later, sigma) if len(later) > 1 else None
    start = _early_edge(measurement, after) if first == 0 else _onset(measurement, first, before)
    recovered = after and supply_in_window(measurement, later[:SHORTEST_PAUSE][-1], (before or after).period)
    length = measurement.recording.samples.shape[1]
    end = float(length) if stop == len(windows) else _edge(measurement, stop - 1, recovered, 1)
    if end - start < _SHORTEST * measurement.period:
        start, end = windows.centre[[first, stop - 1]] + np.array([-1, 1]) * _SHORTEST * measurement.period
    return Disturbance(flagged, float(start), float(end), before, after)


def _onset(measurement: Measurement, index: int, before: AdjacentSupply | None) -> float:
    """A brief, shallow first stage moves no one-cycle RMS far enough, and shows only in the samples before the edge."""
    edge, period = _edge(measurement, index, before, -1), measurement.period
    if before is None:
        return edge
    first = max(round(measurement.windows.centre[index] - _PRECURSOR_REACH * period), round(before.centre), 0)
    squares = before.squared_residual(measurement, first, max(round(edge), first + 1))
    limit = _DISTORTION_MARGIN * before.distortion + (_PRECURSOR * measurement.reference) ** 2
    quiet = quiet_samples(squares, limit)
    # Only a step is an onset. A slide has none, and its edge is where it crosses the limit.
    is_step = (
        quiet > period / 4
        and squares[:quiet].sum() / quiet < _DISTORTION_MARGIN * before.distortion + _LEVEL_SHARE * limit
    )
    is_step = is_step and squares[quiet : quiet + round(period / 2)].sum() > _CLEAR_STEP * limit * period / 2
    return float(first + quiet) if is_step and edge - first - quiet > _SHORTEST * period else edge


def _early_edge(measurement: Measurement, after: AdjacentSupply | None) -> float:
    """Return the start of an event that the first window holds: 0, unless the record opens on the later supply."""
    edge = _edge(measurement, 0, after, -1)
    return edge if edge > _SHORTEST_LEAD * measurement.period and edge != measurement.windows.centre[0] else 0.0


def _edge(measurement: Measurement, index: int, outside: AdjacentSupply | None, side: int) -> float:
    """Return where the waveform leaves (side −1) or rejoins (side 1) the supply, near the event's outermost window.

    The edge is the change point of the squared residual. A gradual change has none, and keeps the window's centre.
    """
    centre, period = float(measurement.windows.centre[index]), measurement.period
    if outside is None:
        return centre
    reach = sorted([centre - side * period / 2, centre + side * _OUTWARD_REACH * period])
    first, stop = (min(max(math.ceil(each), 0), measurement.recording.samples.shape[1]) for each in reach)
    inward = outside.squared_residual(measurement, first, stop)[::-side]
    cycle = inward[-round(period) :]
    level = max(cycle.sum() / len(cycle) - outside.distortion, 0)
    limit = _DISTORTION_MARGIN * outside.distortion + _LEVEL_SHARE * level
    quiet = quiet_samples(inward, limit)
    if quiet in (0, len(inward)):
        return centre
    return float(stop - quiet if side > 0 else first + quiet)
