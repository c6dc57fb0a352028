"""The notes and warnings on a recording's supply and on its list of events."""

from collections.abc import Sequence

from spacevec_core.notices import notice
from spacevec_core.wording import quoted


@notice()
def reference_estimated() -> str:
    return (
        "The record never shows a healthy supply, so 1 pu was estimated from the disturbed one; give the nominal "
        "voltage, and check that the channels are the three phases of one supply."
    )


@notice()
def reference_after_event() -> str:
    return (
        "The record has no clean pre-event cycle, so 1 pu is the voltage after the first event; give the nominal "
        "voltage if the supply had not recovered by then."
    )


@notice()
def channels_may_be_hum(voltage: float, noise: float) -> str:
    return (
        f"The channels stand at only {voltage:.3g} with a noise of {noise:.2g}, so they may be dead and picking "
        "up hum; check that they are the live voltages."
    )


@notice()
def few_samples_a_cycle(samples: float) -> str:
    return f"There are only {samples:.3g} samples a cycle, so harmonics can pass for unbalance or noise."


@notice()
def standing_unbalance(unbalance: float, shape_index: float, is_below_threshold: bool, has_nominal: bool) -> str:
    sentence = f"The supply has a standing unbalance of {unbalance:.1%} (shape index {shape_index:.3f})"
    if is_below_threshold:
        sentence += ", already below the threshold, so only a further change counts as an event"
        if not has_nominal:
            sentence += "; if the record lies inside a shallow fault, give the nominal voltage"
    return f"{sentence}."


@notice()
def standing_neutral_shift(spread: float) -> str:
    return f"The healthy phase voltages differ by {spread:.0%}: a standing unbalance of the neutral."


@notice()
def minor_events_capped(count: int) -> str:
    return f"Only the first {count} minor events are listed."


@notice()
def detector_with_remedies(settings: str) -> str:
    return f"The detector has the {settings}."


@notice()
def set_with_incident(count: int, names: Sequence[str]) -> str:
    return f"The file has {count} voltage sets; {_listed(names)} are reported, since the incident is there."


@notice()
def other_set_shows(names: Sequence[str], verdict: str) -> str:
    return f"On {_listed(names)}: {verdict}"


@notice()
def other_set_has_own_event(names: Sequence[str], verdict: str) -> str:
    return f"Another voltage set has an event of its own; choose {_listed(names)} to see it in full. {verdict}"


@notice()
def other_set_not_live(names: Sequence[str]) -> str:
    return f"On {_listed(names)}: No live three-phase supply could be measured."


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(quoted, names))
