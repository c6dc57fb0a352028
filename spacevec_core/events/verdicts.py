"""The verdict on an event and on a whole report, one sentence each, and the story of an event's stages."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from spacevec_core.detection import Detector
from spacevec_core.events.diagnosis import cause_notices
from spacevec_core.events.diagnosis.results import Diagnosis, MinorEvent
from spacevec_core.events.rating.severity import Rating
from spacevec_core.events.results import ClosestCall, Event, overall_confidence
from spacevec_core.events.sag_type.results import Typing
from spacevec_core.events.segmentation.stages import OPEN, Stage
from spacevec_core.measurement.rms_thresholds import SAG
from spacevec_core.notices import Notice, notice
from spacevec_core.wording import counted, duration, named_phases, series, supported

_MOST_TOLD = 4
"""The most stages, or positions of the breaker, that one sentence tells. More would make it too long to read."""
_DEEPER = 0.05
"""Per unit. If a later stage of another type is this much deeper than the first, the verdict gives both depths."""
_NO_SHORT_CIRCUIT = ("open-conductor", "vt-failure", "ferroresonance")
"""A verdict names these causes, since without them it would read as that of a short circuit."""


def chance(probability: float) -> str:
    """Return a probability as a percentage that is never rounded to 0% or 100%."""
    if probability < 0.001:
        return "under 0.1%"
    if probability < 0.01:
        return f"{probability:.1%}"
    if probability > 0.99:
        return "over 99%"
    return f"{probability:.0%}"


def stage_story(stages: Sequence[Stage]) -> tuple[Notice, ...]:
    """Return a notice on how an event evolved, or nothing if it has fewer than two stages."""
    if len(stages) < 2:
        return ()
    told = [
        {"condition": stage.condition, "type": stage.type, "level_pu": _level(stage), "duration_s": stage.duration_s}
        for stage in stages[:_MOST_TOLD]
    ]
    return (event_has_stages(len(stages), told),)


@notice()
def event_has_stages(count: int, first_stages: Sequence[Mapping[str, Any]]) -> str:
    story = ", then ".join(_stage_words(**stage) for stage in first_stages)
    if count > len(first_stages):
        story += ", and so on"
    return f"It runs in {count} stages, and the type is that of the first: {story}."


def _stage_words(condition: str, type: str, level_pu: float, duration_s: float) -> str:
    if condition in OPEN:
        return f"{condition} for {duration(duration_s)}"
    aside = "" if condition == "connected" else f" ({condition})"
    return f"{type} at {level_pu:.0%}{aside} for {duration(duration_s)}"


def _level(stage: Stage) -> float:
    """Return the highest phase of a swell, and the lowest phase of any other stage."""
    return max(stage.phase_rms_pu) if stage.kind == "swell" else min(stage.phase_rms_pu)


def event_verdict(
    rating: Rating, typing: Typing, stages: Sequence[Stage], main_doubt: str, diagnosis: Diagnosis | None = None
) -> str:
    """Return one sentence: what happened, when, what the breaker did, and how sure all of that is.

    A row of a phasor table has no `stages`. `main_doubt` is a clause on the type to end on, or is empty.
    """
    # Consecutive stages in which the breaker stays in one position are told together.
    groups = [list(group) for _, group in groupby(stages, _breaker_position)]
    fault = groups[0] if groups else []
    later_groups = groups[1:]

    clauses = [_what_happened(rating, typing, fault, has_sequel=bool(later_groups))]
    if fault and rating.start_s is not None:
        is_cut = rating.cut_at_start or (rating.cut_at_end and not later_groups)
        clauses.append(f"lasting {_length(fault, is_cut)} from {rating.start_s:.3f} s")
    for group in groups[1:_MOST_TOLD]:
        clauses.append(f"then {_sequel(rating, group, is_last=group is groups[-1])}")
    if len(groups) > _MOST_TOLD:
        clauses.append("and so on")
    if diagnosis and diagnosis.dead_time_s is not None and not later_groups:
        what = "a reclosing on to a fault" if diagnosis.reclosing == "failed" else "a successful reclosing"
        clauses.append(f"then a trip and, {duration(diagnosis.dead_time_s)} later, {what}")
    if diagnosis and diagnosis.cause in _NO_SHORT_CIRCUIT:
        clauses.append(f"and the cause is {diagnosis.cause_words}")
    return f"{', '.join(clauses)}; {_how_sure(typing, main_doubt, diagnosis)}."


def _how_sure(typing: Typing, main_doubt: str, diagnosis: Diagnosis | None) -> str:
    confidence, of_type = overall_confidence(typing, diagnosis), f"{typing.type_probabilities[typing.type]:.0%}"
    if diagnosis is None or confidence == typing.confidence:
        return f"{confidence} confidence ({of_type})" + (f", but {main_doubt}" if main_doubt else "")
    doubted = "cause" if diagnosis.cause_confidence == confidence else "side"
    return f"{confidence} confidence ({of_type} for the type), since the {doubted} is in doubt"


def _breaker_position(stage: Stage) -> str:
    if stage.condition in OPEN:
        return "open"
    return "one pole open" if stage.condition == "open pole" else "closed"


def _length(stages: Sequence[Stage], is_cut: bool) -> str:
    length = duration(sum(stage.duration_s for stage in stages))
    return f"at least {length}" if is_cut else length


def _subject(rating: Rating, stages: Sequence[Stage]) -> str:
    """Return what a verdict takes an event for: its kind, "outage", or "fault" if its depth is unknown."""
    if math.isnan(rating.residual_pu):
        return "fault"
    if rating.kind == "sag" and stages and stages[0].condition in OPEN:
        return "outage"
    return rating.kind


def _what_happened(rating: Rating, typing: Typing, fault: Sequence[Stage], has_sequel: bool) -> str:
    """Return the opening clause of a verdict. `fault` holds the stages before the breaker first operates."""
    where = _where(typing)
    level = f"{rating.residual_pu:.0%}"
    named_phases_rise = typing.bollen_type is None
    match _subject(rating, fault):
        case "fault":
            return f"Fault {where} of unknown depth"
        case "unbalance":
            low, high = typing.shape_index_interval
            return f"Unbalance {where} with a shape index of {supported(typing.shape_index, (high - low) / 2, 3)}"
        case "alarm":
            return f"Alarm {where}, with the lowest phase at {rating.residual_pu:.1%}"
        case "interruption":
            return f"Interruption {where}"
        case "outage":
            return f"Outage {where}, down to {level}"
        case "swell":
            return f"Swell {where} to {level}" if named_phases_rise else f"Swell to {level} from a fault {where}"
        case "sag" if not fault:
            return f"Rise {where} with a sag to {level}" if named_phases_rise else f"Sag {where} to {level}"
        case _:
            return _recorded_sag(rating, typing, fault, has_sequel)


def _where(typing: Typing) -> str:
    return f"on {named_phases(typing.type)} ({typing.type})"


def _recorded_sag(rating: Rating, typing: Typing, fault: Sequence[Stage], has_sequel: bool) -> str:
    """Return the opening clause for a sag that has stages."""
    where = _where(typing)
    first = fault[0]
    deepest = min(fault, key=lambda stage: min(stage.phase_rms_pu))
    first_depth, deepest_depth = min(first.phase_rms_pu), min(deepest.phase_rms_pu)
    # The rating's depth covers the whole event, so after a trip it is the outage's and not the fault's.
    depth = deepest_depth if has_sequel else rating.residual_pu

    begins_low = first.kind in ("sag", "interruption")
    is_closing = first.condition == "closed on to a fault"
    if is_closing:
        noun = "Closing on to a fault"
    elif begins_low:
        noun = "Sag"
    else:
        noun = "Fault"

    if deepest.type != typing.type and first_depth - deepest_depth > _DEEPER:
        at_first = f" to {first_depth:.0%}" if begins_low else ""
        return f"{noun} {where}{at_first} that became {deepest.type} and fell to {depth:.0%}"
    if depth >= SAG:
        return f"{noun} {where} at {_level(first):.0%}"
    if typing.bollen_type is None:
        return f"Rise {where} with a sag to {depth:.0%}"
    return f"{noun if is_closing else 'Sag'} {where} to {depth:.0%}"


def _sequel(rating: Rating, stages: Sequence[Stage], is_last: bool) -> str:
    """Return the clause on the stages that follow one operation of the breaker."""
    first = stages[0]
    length = _length(stages, is_cut=is_last and rating.cut_at_end)
    ends_in_recovery = is_last and not rating.cut_at_end
    if first.condition == "open pole":
        until = " until it recloses" if ends_in_recovery else ""
        return f"its pole open for {length}{until}"
    if first.condition in OPEN:
        until = " until the supply returns" if ends_in_recovery else ""
        return f"an outage of {length} down to {rating.residual_pu:.0%}{until}"
    what = "a reclosing on to a fault" if first.condition == "closed on to a fault" else "a return"
    return f"{what} ({first.type} at {_level(first):.0%}) for {length}"


def minor_words(event: MinorEvent) -> str:
    """Return a phrase such as "a drop of 3.1% at 0.250 s"."""
    if event.cause == "open-conductor":
        what = "the loss of one phase's current"
    elif event.cause_reason.code == cause_notices.wild_sample.__name__:
        what = "a glitch of one wild sample"
    elif event.kind == "step":
        direction = "rise" if event.change_pu > 0 else "drop"
        what = f"a {direction} of {abs(event.change_pu):.1%}"
    else:
        what = f"a transient of {event.peak_pu:.0%} of the crest"
    return f"{what} at {event.start_s:.3f} s"


def report_verdict(
    events: Sequence[Event],
    closest: ClosestCall | None,
    detector: Detector,
    blind_spot: str = "",
    minor_events: Sequence[MinorEvent] = (),
) -> str:
    """Return one sentence on a whole recording or table.

    `closest` is given only if there are no events. `blind_spot` is a clause on why an event could have gone unseen.
    """
    if closest is not None:
        return f"{_no_event(blind_spot, minor_events)} {_closest_call(closest, detector)}."
    # An interruption within a sag is told by the verdict of that sag.
    events = [event for event in events if not event.within_sag]
    first = events[0]
    if len(events) == 1:
        return first.verdict
    counts = Counter("unbalance event" if event.kind == "unbalance" else event.kind for event in events)
    tally = series([f"{count} {kind}s" if count > 1 else f"1 {kind}" for kind, count in counts.items()])
    article = "an" if _subject(first, first.stages) in ("interruption", "outage", "unbalance", "alarm") else "a"
    return f"{tally}; the first is {article} {first.verdict[0].lower()}{first.verdict[1:]}"


def _no_event(blind_spot: str, minor_events: Sequence[MinorEvent]) -> str:
    """Return the opening of a verdict on a record with no event, up to and with its colon or semicolon."""
    opening = f"No event seen, though {blind_spot}" if blind_spot else "No event"
    if not minor_events:
        return f"{opening}:"
    which = "" if len(minor_events) == 1 else "the first "
    return f"{opening}, but {counted(len(minor_events), 'minor event')}, {which}{minor_words(minor_events[0])};"


def _closest_call(closest: ClosestCall, detector: Detector) -> str:
    """Return a clause on how near the record came to an event."""
    tested = "shape index of the change" if detector.sliding else "shape index"
    where = f"in {closest.label}" if closest.time_s is None else f"at {closest.time_s:.3f} s"
    lowest = f"the lowest {tested} is {closest.shape_index:.4f} {where}"
    threshold = f"the threshold of {detector.threshold:g}"
    if closest.shape_index >= detector.threshold:
        return f"{lowest}, which would cross {threshold} in {chance(closest.detection_probability)} of noisy repeats"
    if detector.confirm > 1:
        return f"{lowest}, below {threshold} but not as a change over {detector.confirm} windows"
    return f"{lowest}, below {threshold} only through standing unbalance, noise or a jump"
