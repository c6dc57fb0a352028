"""The sentences on the events of a meter's file, and on the whole file."""

import math
from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from spacevec_core import wording
from spacevec_core.arrays import FloatArray
from spacevec_core.events.rating.severity import Rating
from spacevec_core.events.results import Event
from spacevec_core.measurement.rms_thresholds import SAG, SWELL
from spacevec_core.recording import RmsSeries

EMPTY_LIST = "No event: the list holds no sag, swell or interruption."
_LINES = ("ab", "bc", "ca")
_LONGEST_IN_SECONDS = 120
"""A longer event is told in minutes, hours or days."""


def date_label(recorded_at: datetime | None, start_s: float, with_milliseconds: bool = True) -> str:
    """Return an event's date and time, or nothing if the file has no dates."""
    if recorded_at is None:
        return ""
    moment = recorded_at.replace(tzinfo=None) + timedelta(seconds=start_s, microseconds=499)  # isoformat rounds down
    shows_milliseconds = with_milliseconds and moment.microsecond >= 1000
    return moment.isoformat(" ", "milliseconds" if shows_milliseconds else "seconds")


def intervals(count: int, step_s: float) -> str:
    return f"{wording.counted(count, 'interval')} of {wording.period(step_s)}"


def length(seconds: float) -> str:
    return wording.duration(seconds) if seconds < _LONGEST_IN_SECONDS else wording.period(seconds)


def lasting(rating: Rating, when: str, is_rough: bool = False) -> str:
    """Return a clause such as "lasting 120 ms from 0.500 s"."""
    is_cut = rating.cut_at_start or rating.cut_at_end
    hedge = "at least " if is_cut else "about " if is_rough else ""
    return f"lasting {hedge}{length(rating.duration_s or 0)} {when}".rstrip()


def event_verdict(rating: Rating, between_lines: bool, when: str, named_phases: Sequence[int] = ()) -> str:
    """Return one sentence. `named_phases` are those that a list names, for an event with no value for each phase."""
    if rating.kind == "swell":
        crossed = [n for n, level in enumerate(rating.phase_peaks_pu) if level > SWELL]
    else:
        crossed = [n for n, level in enumerate(rating.phase_residuals_pu) if level < SAG]
    where = _where(crossed or named_phases, between_lines)
    depth = " of unknown depth" if math.isnan(rating.residual_pu) else f" to {rating.residual_pu:.0%}"
    what = f"{rating.kind.capitalize()}{where}{'' if rating.kind == 'interruption' else depth}"
    return f"{what}{when}." if when.startswith(";") else f"{what}, {when}."


def _where(phases: Sequence[int], between_lines: bool) -> str:
    if not phases:
        return ""
    noun, names = ("line", _LINES) if between_lines else ("phase", "abc")
    if len(phases) == 3:
        return f" on all three {noun}s"
    return f" on {noun}{'s' if len(phases) > 1 else ''} {wording.series([names[n] for n in phases])}"


def of_events(events: Sequence[Event], within: str = "") -> str:
    """Return the verdict on a file. Of many events it tells the deepest. `within` says where they were counted."""
    events = [event for event in events if not event.within_sag]
    if len(events) == 1:
        return events[0].verdict
    tally = wording.series([wording.counted(count, kind) for kind, count in Counter(e.kind for e in events).items()])
    known = [event for event in events if math.isfinite(event.residual_pu)]
    told = max(known, key=lambda event: (event.kind != "swell", abs(event.residual_pu - 1)), default=events[0])
    which = "first" if math.isnan(told.residual_pu) else "highest" if told.kind == "swell" else "deepest"
    article = "an" if told.kind == "interruption" else "a"
    return f"{tally}{within}; the {which} is {article} {told.verdict[0].lower()}{told.verdict[1:]}"


def no_event(what: str, levels_pu: FloatArray, trend: RmsSeries | None = None) -> str:
    """Return the verdict on a healthy series. `what` names its values, such as "means"."""
    lowest, highest = math.floor(100 * np.nanmin(levels_pu)), math.ceil(100 * np.nanmax(levels_pu))
    over = f" over {intervals(len(trend.times_s), trend.step_s)}" if trend else ""
    return f"No event: the {what} stay between {lowest}% and {highest}%{over}."
