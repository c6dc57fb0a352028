"""The division of a disturbance at the operations of the breaker."""

from dataclasses import replace
from itertools import pairwise
from typing import Literal, NamedTuple, TypeAlias

from spacevec_core.events.segmentation.durations import SHORTEST_FAULT
from spacevec_core.events.segmentation.edges import Disturbance

Condition: TypeAlias = Literal["connected", "closed on to a fault", "open pole", "ring-down", "dead time"]

_SHORTEST_AFTER_CLOSING = 1.9
"""Cycles. A shorter disturbance after a closing is no fault. The poles close at different times, and the line rings."""


class Interval(NamedTuple):
    """A time in which the line stays in one condition. Times are in samples."""

    start: float
    end: float
    condition: Condition


def without_dead_start(disturbance: Disturbance, period: float) -> Disturbance:
    """If the record opens on a dead line that is then closed on to a fault, start the disturbance at the closing."""
    if disturbance.start != 0 or not disturbance.outages:
        return disturbance
    outage = disturbance.outages[0]
    opens_dead = outage.opening < SHORTEST_FAULT * period
    closes_on_to_fault = disturbance.end - outage.closing > _SHORTEST_AFTER_CLOSING * period
    if opens_dead and closes_on_to_fault:
        return replace(disturbance, start=outage.closing, before=None)
    return disturbance


def timeline(disturbance: Disturbance, period: float) -> list[Interval]:
    """Divide a disturbance at each opening, start of a dead time and closing. The intervals cover it without gaps.

    An interval that is too short to count joins the one before it, or the one after it if it comes first.
    """
    kept: list[Interval] = []
    for interval in _all_intervals(disturbance):
        shortest = _SHORTEST_AFTER_CLOSING if interval.condition == "closed on to a fault" else SHORTEST_FAULT
        is_long_enough = interval.end - interval.start >= shortest * period
        goes_on_with_last = bool(kept) and kept[-1].condition == interval.condition
        if is_long_enough and not goes_on_with_last:
            kept.append(interval)
    conditions: list[Condition] = [interval.condition for interval in kept] or ["connected"]
    return _between([disturbance.start, *(interval.start for interval in kept[1:]), disturbance.end], conditions)


def _all_intervals(disturbance: Disturbance) -> list[Interval]:
    """Return an interval for each condition that the outages pass through. One outside the disturbance is empty."""
    edges = [disturbance.start]
    conditions: list[Condition] = ["connected"]
    for outage in disturbance.outages:
        edges += [outage.opening, outage.dead, outage.closing]
        conditions += ["ring-down", "dead time", "closed on to a fault"]
    edges.append(disturbance.end)
    return _between([float(min(max(edge, disturbance.start), disturbance.end)) for edge in edges], conditions)


def _between(edges: list[float], conditions: list[Condition]) -> list[Interval]:
    return [Interval(start, end, each) for (start, end), each in zip(pairwise(edges), conditions, strict=True)]
