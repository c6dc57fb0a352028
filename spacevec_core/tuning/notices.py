"""The warnings and the recommendations of a tuning."""

from collections.abc import Sequence

from spacevec_core.detection.comparison import daily, depth
from spacevec_core.notices import Notice, notice
from spacevec_core.wording import counted, period, rough


def recording_called(name: str) -> str:
    return f"“{name}”" if name else "one recording"


def in_recordings(warning: Notice, names: Sequence[str]) -> Notice:
    """Return a warning that also says which recordings have it. It keeps its code, and gains the value `recordings`."""
    where = recording_called(names[0]) if len(names) == 1 else counted(len(names), "recording")
    return Notice(f"In {where}: {warning}", warning.code, {**warning.values, "recordings": list(names)})


@notice()
def recording_warnings_left_off(count: int) -> str:
    return f"Classify the recordings to see {counted(count, 'more warning')}."


def _may_be_different_sites(one: str, other: str, evidence: str) -> str:
    return (
        f"The recordings may be of different sites: of {recording_called(one)} and {recording_called(other)}, "
        f"{evidence}. If so, tune on each site apart; if the grid changed between them, use the sliding reference."
    )


@notice()
def recordings_differ_in_wiring(first: str, other: str) -> str:
    return (
        f"The channels of {recording_called(other)} are not wired as those of {recording_called(first)}. The detector "
        "gets the wiring of the first recording; tune on each wiring apart."
    )


@notice()
def recordings_differ_in_unbalance(one: str, other: str, difference: float) -> str:
    evidence = f"their standing unbalance differs by {100 * difference:.2g}% of the voltage"
    return _may_be_different_sites(one, other, evidence)


@notice()
def recordings_differ_in_noise(quietest: str, noisiest: str, ratio: float) -> str:
    return _may_be_different_sites(quietest, noisiest, f"their noise differs {ratio:.0f}-fold")


@notice()
def too_short_to_vouch(observed_s: float, per_day: float, upper_per_day: float, needed_s: float | None) -> str:
    if needed_s and needed_s > observed_s:
        cure = f"A recording of {period(needed_s)} with no alarm would vouch for it."
    else:
        cure = "Record for longer to narrow it."
    return (
        f"{period(observed_s)} cannot vouch for {daily(per_day)}: counting alone bounds them at "
        f"{rough(upper_per_day)} a day, and the rest is extrapolation. {cure}"
    )


@notice()
def other_hours_unseen(has_sliding_reference: bool) -> str:
    what = "how much the supply moves" if has_sliding_reference else "the supply's level and unbalance"
    return f"Other hours and seasons are unseen, and {what} may differ in them; back-test again on later recordings."


@notice()
def too_short_for_sliding_reference(sliding_s: float) -> str:
    return (
        f"No recording lasts twice the sliding reference's {sliding_s:g} s, so the reference has had no time to lag "
        "behind the supply. It will give more alarms in service than in this test; use longer recordings."
    )


@notice()
def detection_probability_too_high(sampled: int) -> str:
    return (
        f"Sags are added at {counted(sampled, 'time')} at most, and so few trials cannot show so high a probability "
        "of catching them."
    )


@notice()
def budget_too_loose(most_in_alarm: float) -> str:
    return (
        "The budget would allow a threshold that is hardly ever out of alarm, so a less sensitive one was chosen, "
        f"which is in alarm {100 * most_in_alarm:g}% of the time; ask for fewer alarms."
    )


@notice()
def sliding_reference_catches_more(sliding_depth: float, plain_depth: float) -> str:
    return (
        f"Use the sliding reference if your meter has one: it catches one-phase sags from {depth(sliding_depth)} "
        f"where the plain threshold needs {depth(plain_depth)}, and it keeps its budget when the grid changes."
    )


@notice()
def sliding_reference_is_safer(observed_s: float) -> str:
    return (
        f"Use the sliding reference if your meter has one: {period(observed_s)} cannot show that the supply "
        "stays as it is, and the sliding reference keeps its budget when the grid changes."
    )


@notice()
def sliding_reference_is_built_in() -> str:
    return "The sequence change is always measured from a sliding reference."


@notice()
def plain_threshold_will_do(observed_s: float) -> str:
    return f"The plain threshold will do: over {period(observed_s)} it catches nearly as much as a sliding reference."
