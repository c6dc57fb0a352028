"""The start and the end of a disturbance, to the sample: where the waveform leaves the supply's, and rejoins it.

These edges give an event's duration. The diagnosis starts from the change's onset instead, which may be earlier.
"""

import math
from dataclasses import dataclass

import numpy as np

from spacevec_core.events.segmentation.adjacent_supply import SEARCH, AdjacentSupply, nearest_supply, supply_in_window
from spacevec_core.events.segmentation.change_points import quiet_samples
from spacevec_core.events.segmentation.outages import Outage
from spacevec_core.measurement.measure import Measurement

SHORTEST_PAUSE = 3
"""Two events need this many quiet windows between them. Fewer hold no clean cycle, so the two are one disturbance."""
_SHORTEST_LEAD = 0.55
"""Cycles. Any sine wave stays near zero for a while, so a shorter match with the supply proves nothing."""
_CLOSEST_EDGES = 0.25
"""Cycles. Edges closer than this have found only a spike or noise, so the windows' centres are used instead."""
_OUTWARD_REACH = 1.25
"""Cycles. An edge is looked for this far beyond the outermost flagged window, which a shallow event must first fill."""
_SHALLOW_STAGE = 0.06
"""Per unit. A step of this size just before an event is that event's first stage."""
_SHALLOW_STAGE_REACH = 2.25
"""Cycles. Such a stage is looked for this far before the first flagged window."""
_CLEAR_STEP = 2
"""Such a stage must exceed its limit by this factor in its first half cycle. A drifting angle only creeps over it."""
_DISTORTION_MARGIN = 1.5
"""A sample still matches the supply if its squared residual is within this many times the supply's distortion."""
_LEVEL_SHARE = 0.2
"""On top of that, a matching sample may have this share of the event's own squared residual."""


@dataclass(frozen=True, eq=False)
class Disturbance:
    """A run of windows that fail a test, its edges in samples, and the steady supply on either side."""

    windows: slice
    start: float
    end: float
    before: AdjacentSupply | None
    after: AdjacentSupply | None
    by_rms: bool = True
    """True if it crosses an RMS limit. False if only the shape index sees it."""
    outages: tuple[Outage, ...] = ()
    """The outages that overlap it."""


def place_edges(measurement: Measurement, flagged: slice, room: slice, sigma: float) -> Disturbance:
    """Return the disturbance in the `flagged` windows. The windows of `room` hold no other disturbance."""
    first, stop, windows = flagged.start, flagged.stop, measurement.windows
    earlier = range(first - 1, max(room.start, first - SEARCH) - 1, -1)
    later = range(stop, min(room.stop, stop + SEARCH))
    # With the healthy supply still to come, a quiet first window already holds part of the event.
    began_inside = first < SHORTEST_PAUSE and measurement.steady.windows.start > 0
    before = None if began_inside else nearest_supply(measurement, earlier, sigma)
    after = nearest_supply(measurement, later, sigma) if len(later) > 1 else None
    start = _early_edge(measurement, after) if first == 0 else _start(measurement, first, before)
    recovered = after and supply_in_window(measurement, later[:SHORTEST_PAUSE][-1], (before or after).period)
    length = measurement.recording.samples.shape[1]
    end = float(length) if stop == len(windows) else _edge(measurement, stop - 1, recovered, 1)
    if end - start < _CLOSEST_EDGES * measurement.period:
        start, end = windows.centre[[first, stop - 1]] + np.array([-1, 1]) * _CLOSEST_EDGES * measurement.period
    return Disturbance(flagged, float(start), float(end), before, after)


def _start(measurement: Measurement, window: int, before: AdjacentSupply | None) -> float:
    """Return the start of an event from its first window, with any shallow first stage.

    A brief, shallow stage moves no one-cycle RMS far enough, so it shows only in the samples before the edge.
    """
    edge, period = _edge(measurement, window, before, -1), measurement.period
    if before is None:
        return edge
    first = max(round(measurement.windows.centre[window] - _SHALLOW_STAGE_REACH * period), round(before.centre), 0)
    squares = before.squared_residual(measurement, first, max(round(edge), first + 1))
    usual = _DISTORTION_MARGIN * before.distortion
    limit = usual + (_SHALLOW_STAGE * measurement.reference) ** 2
    quiet = quiet_samples(squares, limit)
    # A stage begins with a step. A voltage that slides has no such step, and starts where it crosses the limit.
    is_quiet_before = quiet > period / 4 and squares[:quiet].mean() < usual + _LEVEL_SHARE * limit
    is_clear_after = squares[quiet : quiet + round(period / 2)].sum() > _CLEAR_STEP * limit * period / 2
    is_earlier = edge - (first + quiet) > _CLOSEST_EDGES * period
    return float(first + quiet) if is_quiet_before and is_clear_after and is_earlier else edge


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
    squares = outside.squared_residual(measurement, first, stop)
    inward = squares if side < 0 else squares[::-1]
    level = max(inward[-round(period) :].mean() - outside.distortion, 0)
    limit = _DISTORTION_MARGIN * outside.distortion + _LEVEL_SHARE * level
    quiet = quiet_samples(inward, limit)
    if quiet in (0, len(inward)):
        return centre
    return float(stop - quiet if side > 0 else first + quiet)
