"""Which of a file's voltage sets has the incident, judged by the report on each."""

from collections.abc import Sequence

import numpy as np

from spacevec_core.arrays import zero_filled
from spacevec_core.events import recording_notices
from spacevec_core.events.diagnosis import cause_notices
from spacevec_core.events.results import Event, Report

_OF_GRAVEST = 0.5
"""An event that is less than this share of the file's gravest one is a side effect, such as a transfer of load."""
_SAME_ONSET_CYCLES = 1.5
"""Events on two busbars that start within this time have one cause."""
_FIRST_CYCLES = 1
"""Busbars are compared in the windows whose centres lie this soon after the onset. Later, breakers may part them."""
_SAME_SIZE = 0.03
"""Per unit. Busbars whose voltages move alike within this are joined, so the file's first set stands for both."""
_LARGER_STEP = 1.5
"""With no event anywhere, a later set is reported only if its minor event is this many times as large."""
_SAME_LEVEL = 2
"""A set that is never healthy is taken for a busbar only if its voltage is within this factor of a healthy set's."""


def place_of_incident(reports: Sequence[Report]) -> int:
    """Return the position of the report to give. Where the sets agree, that is the first.

    The incident is the earliest of the grave events. If several sets see it, it is on the one that moves most at
    first, unless only another one feeds the fault.
    """
    places = [place for place, report in enumerate(reports) if is_supply(report, reports)] or [0]
    # Line voltages hide an earth fault, so they count only if no phase voltages show an event.
    by_phase = [place for place in places if not reports[place].repairs.line_matrix]
    seen = _events(reports, by_phase) or _events(reports, places)
    if not seen:
        return _place_of_largest_step(reports, by_phase or places)

    gravest = max(_size(event) for _, event in seen)
    onset_s = min(event.start_s or 0.0 for _, event in seen if _size(event) >= _OF_GRAVEST * gravest)
    cycle_s = 1 / (reports[0].f0_hz or 1)
    at_onset = {place: event for place, event in seen if _is_on(event, onset_s, _SAME_ONSET_CYCLES * cycle_s)}
    sizes = {place: _size_between(reports[place], onset_s, onset_s + _FIRST_CYCLES * cycle_s) for place in at_onset}
    largest = max(sizes.values())
    deepest = [place for place, size in sizes.items() if size >= largest - _SAME_SIZE]
    feeding = [
        place
        for place, event in at_onset.items()
        if (event.cause, event.side) == ("fault", "downstream") and sizes[place] >= _OF_GRAVEST * largest
    ]
    return feeding[0] if feeding and not set(feeding) & set(deepest) else deepest[0]


def is_hum(report: Report) -> bool:
    return any(warning.code == recording_notices.channels_may_be_hum.__name__ for warning in report.warnings)


def is_supply(report: Report, reports: Sequence[Report]) -> bool:
    """Return whether a set shows a live supply, and not hum or what a dead line picks up."""
    if is_hum(report):
        return False
    has_whole_lines = any(event.cause_reason.code == cause_notices.neutral_shifts.__name__ for event in report.events)
    if report.standing_unbalance is not None or has_whole_lines:
        return True
    healthy_levels = [each.reference for each in reports if each.standing_unbalance is not None]
    is_near_one = any(1 / _SAME_LEVEL < report.reference / level < _SAME_LEVEL for level in healthy_levels)
    return is_near_one or (not healthy_levels and report is reports[0])


def own_events(report: Report) -> list[Event]:
    """Return the events that befall a live supply. A busbar that is dead until it is switched in has none."""
    return [event for event in report.events if not event.within_sag and not _is_dead_from_start(event)]


def _is_dead_from_start(event: Event) -> bool:
    return event.cut_at_start and event.cause == "interruption"


def _events(reports: Sequence[Report], places: list[int]) -> list[tuple[int, Event]]:
    return [(place, event) for place in places for event in own_events(reports[place])]


def _size(event: Event) -> float:
    """Return how far a phase moves from 1 pu. An unknown depth counts as the whole voltage."""
    return float(np.abs(zero_filled(np.array([event.residual_pu, *event.phase_peaks_pu])) - 1).max())


def _is_on(event: Event, time_s: float, within_s: float) -> bool:
    start_s = event.start_s or 0.0
    return start_s - within_s <= time_s <= start_s + (event.duration_s or 0.0)


def _size_between(report: Report, start_s: float, end_s: float) -> float:
    if report.track is None:
        return 0.0
    first, stop = report.track.time_s.searchsorted([start_s, end_s]).tolist()
    return float(zero_filled(np.abs(report.track.rms_pu[:, first : max(stop, first + 1)] - 1)).max(initial=0))


def _place_of_largest_step(reports: Sequence[Report], places: list[int]) -> int:
    live = [place for place in places if not reports[place].events] or places
    steps = {
        place: max((abs(each.change_pu) for each in reports[place].minor_events if each.kind == "step"), default=0.0)
        for place in live
    }
    return next(place for place in live if _LARGER_STEP * steps[place] >= max(steps.values()))
