"""Which of a file's voltage sets has the incident, judged by the report on each."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from spacevec_core.events import recording_notices
from spacevec_core.events.results import Event, Report
from spacevec_core.events.segmentation.stages import OPEN, Stage

_OF_GRAVEST = 0.5
"""An event that is less than this share of the file's gravest one is a side effect, such as a transfer of load."""
_SAME_ONSET_CYCLES = 1.5
"""Events on two busbars that start within this time have one cause."""
_SAME_SIZE = 0.03
"""Per unit. Busbars whose voltages move alike within this are joined, so the file's first set stands for both."""
_LARGER_STEP = 1.5
"""With no event anywhere, a later set is reported only if its minor event is this many times as large."""
_SAME_LEVEL = 2
"""A set that is never healthy is taken for a busbar only if its voltage is within this factor of a healthy set's."""


class _Seen(NamedTuple):
    """One event on one set. Sizes are per unit."""

    place: int
    start_cycles: float
    first_size: float
    """How far the voltage moves in the first stage. It is zero for an outage, which follows from something else."""
    size: float
    feeds_fault: bool


def place_of_incident(reports: Sequence[Report]) -> int:
    """Return the position of the report to give. Where the sets agree, that is the first.

    The incident is the earliest of the grave events. If several sets see it, it is on the one that moves most, unless
    only another one feeds the fault.
    """
    places = [place for place, report in enumerate(reports) if is_supply(report, reports)] or [0]
    # Line voltages hide an earth fault, so they count only if no phase voltages show an event.
    by_phase = [place for place in places if not reports[place].repairs.line_matrix]
    seen = list(_events(reports, by_phase)) or list(_events(reports, places))
    if not seen:
        return _place_of_largest_step(reports, by_phase or places)
    gravest = max(each.size for each in seen)
    onset = min(each.start_cycles for each in seen if each.size >= _OF_GRAVEST * gravest)
    earliest = [each for each in seen if abs(each.start_cycles - onset) <= _SAME_ONSET_CYCLES]
    model = max(earliest, key=lambda each: each.first_size)
    deepest = [each for each in earliest if _move_alike(each, model)]
    if any(each.feeds_fault for each in deepest):
        return deepest[0].place
    feeding = (each for each in earliest if each.feeds_fault and each.size >= _OF_GRAVEST * model.first_size)
    return next(feeding, deepest[0]).place


def _move_alike(one: _Seen, other: _Seen) -> bool:
    return min(abs(one.first_size - other.first_size), abs(one.size - other.size)) < _SAME_SIZE


def is_supply(report: Report, reports: Sequence[Report]) -> bool:
    """Return whether a set shows a live supply, and not hum or what a dead line picks up."""
    if any(warning.code == recording_notices.channels_may_be_hum.__name__ for warning in report.warnings):
        return False
    if report.standing_unbalance is not None:
        return True
    healthy_levels = [each.reference for each in reports if each.standing_unbalance is not None]
    is_near_one = any(1 / _SAME_LEVEL < report.reference / level < _SAME_LEVEL for level in healthy_levels)
    return is_near_one or (not healthy_levels and report is reports[0])


def own_events(report: Report) -> list[Event]:
    """Return the events that befall a live supply. A busbar that is dead until it is switched in has none."""
    return [event for event in report.events if not event.within_sag and not _is_dead_from_start(event)]


def _is_dead_from_start(event: Event) -> bool:
    return event.cut_at_start and event.cause == "interruption"


def _events(reports: Sequence[Report], places: list[int]) -> Iterator[_Seen]:
    for place in places:
        for event in own_events(reports[place]):
            start_cycles = (event.start_s or 0.0) * (reports[place].f0_hz or 0.0)
            if event.stages[0].condition in OPEN:
                yield _Seen(place, start_cycles, first_size=0.0, size=1 - event.residual_pu, feeds_fault=False)
            else:
                connected = [stage for stage in event.stages if stage.condition not in (*OPEN, "open pole")]
                feeds_fault = event.cause == "fault" and event.side == "downstream"
                yield _Seen(place, start_cycles, _size(connected[0]), max(map(_size, connected)), feeds_fault)


def _size(stage: Stage) -> float:
    return max(abs(rms - 1) for rms in stage.phase_rms_pu)


def _place_of_largest_step(reports: Sequence[Report], places: list[int]) -> int:
    live = [place for place in places if not reports[place].events] or places
    steps = {
        place: max((abs(each.change_pu) for each in reports[place].minor_events if each.kind == "step"), default=0.0)
        for place in live
    }
    return next(place for place in live if _LARGER_STEP * steps[place] >= max(steps.values()))
