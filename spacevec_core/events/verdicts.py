"""The sentences of a report."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from spacevec_core.detection import Detector
from spacevec_core.events.diagnosis.results import MinorEvent
from spacevec_core.events.rating.severity import Rating
from spacevec_core.events.results import ClosestCall, Event
from spacevec_core.events.sag_type.results import Typing
from spacevec_core.events.segmentation.stages import OPEN, Stage
from spacevec_core.measurement.rms_thresholds import SAG
from spacevec_core.wording import counted, duration, named_phases, series, supported

_TOLD_STAGES = 4
"""More make the sentence too long to read."""
_RARE, _UNLIKELY = 0.001, 0.01
"""Probabilities below which a percentage with one decimal, and with none, would read as zero."""
_DEEPER = 0.05
"""Per unit: by this much a later stage must undercut the first before the verdict gives both depths."""


def chance(probability: float) -> str:
    """Return a probability without rounding it to certainty."""
    if probability < _RARE:
        return "under 0.1%"
    if probability > 1 - _UNLIKELY:
        return "over 99%"
    return f"{probability:.1%}" if probability < _UNLIKELY else f"{probability:.0%}"


def stage_story(stages: Sequence[Stage]) -> tuple[str, ...]:
    """Return a sentence on how an event evolved, if it did."""
    if len(stages) < 2:
        return ()
    told = map(_told, stages[:_TOLD_STAGES])
    rest = ", and so on" * (len(stages) > _TOLD_STAGES)
    return (f"It runs in {len(stages)} stages, and the type is that of the first: {', then '.join(told)}{rest}.",)


def _level(stage: Stage) -> float:
    return (max if stage.kind == "swell" else min)(stage.phase_rms_pu)


def _told(stage: Stage) -> str:
    what = stage.condition if stage.condition in OPEN else f"{stage.type} at {_level(stage):.0%}"
    aside = f" ({stage.condition})" * (stage.condition not in (*OPEN, "connected"))
    return f"{what}{aside} for {duration(stage.duration_s)}"


def event_verdict(rating: Rating, typing: Typing, stages: Sequence[Stage], main_doubt: str) -> str:
    """Return one sentence: what happened, when, and how sure that is."""
    groups = [list(group) for _, group in groupby(stages, _breaker)]
    fault = groups[0] if groups else []
    parts = [_opening(rating, typing, fault, is_whole=len(groups) < 2)]
    if fault and rating.start_s is not None:
        is_cut = rating.cut_at_start or (rating.cut_at_end and len(groups) == 1)
        parts.append(f"lasting {_length(fault, is_cut)} from {rating.start_s:.3f} s")
    parts += [f"then {_sequel(rating, group, group is groups[-1])}" for group in groups[1:_TOLD_STAGES]]
    parts += ["and so on"] * (len(groups) > _TOLD_STAGES)
    but = f", but {main_doubt}" if main_doubt else ""
    return f"{', '.join(parts)}; {typing.confidence} confidence ({typing.type_probabilities[typing.type]:.0%}){but}."


def _breaker(stage: Stage) -> str:
    return "open" if stage.condition in OPEN else "pole" if stage.condition == "open pole" else "closed"


def _length(stages: Sequence[Stage], is_cut: bool) -> str:
    return "at least " * is_cut + duration(sum(stage.duration_s for stage in stages))


def _opening(rating: Rating, typing: Typing, fault: Sequence[Stage], is_whole: bool) -> str:
    """Return what an event is, up to the breaker's first operation. Unless that is all, its depth is its stages'."""
    where = f"on {named_phases(typing.type)} ({typing.type})"
    first, level = fault[0] if fault else None, f"to {rating.residual_pu:.0%}"
    if math.isnan(rating.residual_pu):
        return f"Fault {where} of unknown depth"
    if rating.kind == "unbalance":
        low, high = typing.shape_index_interval
        return f"Unbalance {where} with a shape index of {supported(typing.shape_index, (high - low) / 2, 3)}"
    if rating.kind == "interruption":
        return f"Interruption {where}"
    if rating.kind == "swell":
        return f"Swell {level} from a fault {where}" if typing.bollen_type else f"Swell {where} {level}"
    if first is None:
        return f"Sag {where} {level}" if typing.bollen_type else f"Rise {where} with a sag {level}"
    if first.condition in OPEN:
        return f"Outage {where}, down {level}"
    return _sag(rating, typing, fault, where, is_whole)


def _sag(rating: Rating, typing: Typing, fault: Sequence[Stage], where: str, is_whole: bool) -> str:
    first, deepest = fault[0], min(fault, key=lambda stage: min(stage.phase_rms_pu))
    depth = rating.residual_pu if is_whole else min(deepest.phase_rms_pu)
    is_low = first.kind in ("sag", "interruption")
    noun = "Closing on to a fault" if first.condition == "closed on to a fault" else "Sag" if is_low else "Fault"
    if min(first.phase_rms_pu) - min(deepest.phase_rms_pu) > _DEEPER and deepest.type != typing.type:
        own = f" to {min(first.phase_rms_pu):.0%}" * is_low
        return f"{noun} {where}{own} that became {deepest.type} and fell to {depth:.0%}"
    if depth >= SAG:
        return f"{noun} {where} at {_level(first):.0%}"
    if not typing.bollen_type:
        return f"Rise {where} with a sag to {depth:.0%}"
    return f"{'Sag' if noun == 'Fault' else noun} {where} to {depth:.0%}"


def _sequel(rating: Rating, stages: Sequence[Stage], is_last: bool) -> str:
    first, is_cut = stages[0], is_last and rating.cut_at_end
    length, is_over = _length(stages, is_cut), is_last and not is_cut
    if first.condition == "open pole":
        return f"its pole open for {length}{' until it recloses' * is_over}"
    if first.condition in OPEN:
        return f"an outage of {length} down to {rating.residual_pu:.0%}{' until the supply returns' * is_over}"
    what = "a reclosing on to a fault" if first.condition == "closed on to a fault" else "a return"
    return f"{what} ({first.type} at {_level(first):.0%}) for {length}"


def minor_words(event: MinorEvent) -> str:
    size = f"a transient of {event.peak_pu:.0%} of the crest"
    if event.kind == "step":
        size = f"a {'rise' if event.change_pu > 0 else 'drop'} of {abs(event.change_pu):.1%}"
    return f"{size} at {event.start_s:.3f} s"


def report_verdict(
    events: Sequence[Event],
    closest: ClosestCall | None,
    detector: Detector,
    blind_spot: str = "",
    minor_events: Sequence[MinorEvent] = (),
) -> str:
    """Return one sentence on a whole recording or table."""
    if closest is not None:
        where = f"in {closest.label}" if closest.time_s is None else f"at {closest.time_s:.3f} s"
        none = f"No event seen, though {blind_spot}" if blind_spot else "No event"
        if minor_events:
            first = "," if len(minor_events) == 1 else ", the first"
            none += f", but {counted(len(minor_events), 'minor event')}{first} {minor_words(minor_events[0])}"
        threshold, tested = detector.threshold, "shape index" + " of the change" * bool(detector.sliding)
        lowest = f"{none}{';' if minor_events else ':'} the lowest {tested} is {closest.shape_index:.4f} {where}"
        if closest.shape_index < threshold and detector.confirm > 1:
            return (
                f"{lowest}, below the threshold of {threshold:g} but not as a change over {detector.confirm} windows."
            )
        if closest.shape_index < threshold:
            return f"{lowest}, below the threshold of {threshold:g} only through standing unbalance, noise or a jump."
        odds = chance(closest.detection_probability)
        return f"{lowest}, which would cross the threshold of {threshold:g} in {odds} of noisy repeats."
    events = [event for event in events if not event.within_sag]
    if len(events) == 1:
        return events[0].verdict
    counts = Counter("unbalance event" if event.kind == "unbalance" else event.kind for event in events)
    tally = series([f"{count} {kind}{'s' * (count > 1)}" for kind, count in counts.items()])
    first = events[0].verdict
    return f"{tally}; the first is {'an' if first[0] in 'IOU' else 'a'} {first[0].lower()}{first[1:]}"
