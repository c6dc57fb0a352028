"""The sentences of a report."""

from collections import Counter
from collections.abc import Sequence

from spacevec_core.detection import Detector
from spacevec_core.events.results import ClosestCall, Event
from spacevec_core.events.segmentation.stages import Stage
from spacevec_core.wording import named_phases, series

_TOLD_STAGES = 4
"""More make the sentence too long to read."""
_LONGEST_IN_MS = 0.9995
"""Seconds. More would round to 1e+03 ms."""
_RARE, _UNLIKELY = 0.001, 0.01
"""Probabilities below which a percentage with one decimal, and with none, would read as zero."""
_LIVE = 0.8
"""Per unit: above what a neighbouring circuit induces in a dead one."""
_DEEPER = 0.05
"""Per unit: by this much a later stage must undercut the first before the verdict gives both depths."""


def duration(seconds: float) -> str:
    return f"{1e3 * seconds:.3g} ms" if seconds < _LONGEST_IN_MS else f"{seconds:.4g} s"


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
    told = [
        f"{stage.type} at {(max if stage.kind == 'swell' else min)(stage.phase_rms_pu):.0%} "
        f"for {duration(stage.duration_s)}"
        for stage in stages[:_TOLD_STAGES]
    ]
    rest = ", and so on" * (len(stages) > _TOLD_STAGES)
    return (f"It runs in {len(stages)} stages, and the type is that of the first: {', then '.join(told)}{rest}.",)


def _is_live_fault(stage: Stage) -> bool:
    """Return whether a stage is an unbalanced fault on a live supply, as when a breaker closes onto one."""
    return stage.type != "T" and max(stage.phase_rms_pu) > _LIVE and min(stage.phase_rms_pu) < _LIVE


def _deepest_other(event: Event) -> Stage | None:
    """Return the deepest stage, if it is clearly deeper than the first and of another type."""
    if not event.stages:
        return None
    deepest = min(event.stages, key=lambda stage: min(stage.phase_rms_pu))
    deeper = min(event.stages[0].phase_rms_pu) - min(deepest.phase_rms_pu) > _DEEPER
    return deepest if deeper and deepest.type != event.type else None


def event_verdict(event: Event, main_doubt: str) -> str:
    """Return one sentence: what happened, when, and how sure that is."""
    where = f"on {named_phases(event.type)} ({event.type})"
    what = {
        "sag": f"Sag {where} to {event.residual_pu:.0%}",
        "swell": f"Swell {where} to {event.residual_pu:.0%}",
        "unbalance": f"Unbalance {where} with a shape index of {event.shape_index:.3f}",
        "interruption": f"Interruption {where}",
    }[event.kind]
    opening = event.stages[0].kind if event.stages else event.kind
    worse = _deepest_other(event)
    if event.kind == "swell" and event.bollen_type:
        what = f"Swell to {event.residual_pu:.0%} from a fault {where}"
    elif event.kind == "interruption" and opening != "interruption":
        cause = "Fault" if opening == "swell" and event.bollen_type else opening.capitalize()
        depth = f" to {min(event.stages[0].phase_rms_pu):.0%}" * (opening == "sag")
        what = f"{cause} {where}{depth} that became an interruption"
    elif event.kind == "interruption" and (fault := next(filter(_is_live_fault, event.stages), None)):
        what += f" with a fault on {named_phases(fault.type)} ({fault.type}) at {fault.start_s:.3f} s"
    elif event.kind == "sag" and not event.bollen_type:
        what = f"Rise {where} with a sag to {event.residual_pu:.0%}"
    elif event.kind == "sag" and worse:
        depth = f" to {min(event.stages[0].phase_rms_pu):.0%}" * (opening == "sag")
        what = (
            f"{'Sag' if depth else 'Fault'} {where}{depth} that became {worse.type} and fell to {event.residual_pu:.0%}"
        )
    if event.start_s is not None and event.duration_s is not None:
        at_least = "at least " * (event.cut_at_start or event.cut_at_end)
        what += f", lasting {at_least}{duration(event.duration_s)} from {event.start_s:.3f} s"
    but = f", but {main_doubt}" if main_doubt else ""
    return f"{what}; {event.confidence} confidence ({event.type_probabilities[event.type]:.0%}){but}."


def report_verdict(
    events: Sequence[Event], closest: ClosestCall | None, detector: Detector, blind_spot: str = ""
) -> str:
    """Return one sentence on a whole recording or table."""
    if closest is not None:
        where = f"in {closest.label}" if closest.time_s is None else f"at {closest.time_s:.3f} s"
        none = f"No event seen, though {blind_spot}" if blind_spot else "No event"
        threshold, tested = detector.threshold, "shape index" + " of the change" * bool(detector.sliding)
        lowest = f"{none}: the lowest {tested} is {closest.shape_index:.4f} {where}"
        if closest.shape_index < threshold and detector.confirm > 1:
            return (
                f"{lowest}, below the threshold of {threshold:g} but not as a change over {detector.confirm} windows."
            )
        if closest.shape_index < threshold:
            return f"{lowest}, below the threshold of {threshold:g} only through standing unbalance, noise or a jump."
        odds = chance(closest.detection_probability)
        return f"{lowest}, which would cross the threshold of {threshold:g} in {odds} of noisy repeats."
    if len(events) == 1:
        return events[0].verdict
    counts = Counter("unbalance event" if event.kind == "unbalance" else event.kind for event in events)
    tally = series([f"{count} {kind}{'s' * (count > 1)}" for kind, count in counts.items()])
    first = events[0].verdict
    return f"{tally}; the first is {'an' if first[0] in 'IU' else 'a'} {first[0].lower()}{first[1:]}"
