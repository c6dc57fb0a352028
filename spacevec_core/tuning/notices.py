"""The warnings and the recommendations of a tuning."""

from collections.abc import Sequence

from spacevec_core.notices import Notice, notice
from spacevec_core.recording import SECONDS_PER_DAY
from spacevec_core.wording import counted, period, rough

_RAREST = 1e-6
"""A rate below this many alarms a day, or one in three thousand years, is worded as practically none."""


def daily(rate: float) -> str:
    """Return a number of false alarms a day in words."""
    if rate < _RAREST:
        return "practically no false alarms"
    if rate < 0.5:
        return f"one false alarm in {period(SECONDS_PER_DAY / rate)}"
    if 0.95 <= rate < 1.05:
        return "one false alarm a day"
    return f"{rough(rate)} false alarms a day"


def depth(share: float | None) -> str:
    """Return the depth of a sag as a percentage, such as "4.7%" or "12.3%", or "none" if no sag is caught."""
    if share is None:
        return "none"
    return f"{100 * share:.3g}%" if share >= 0.1 else f"{100 * share:.2g}%"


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
    what = "how much the unbalance moves" if has_sliding_reference else "the standing unbalance"
    return f"Other hours and seasons are unseen, and {what} changes with them; back-test again on later recordings."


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
        "The budget would allow a threshold that is hardly ever out of alarm, so a lower one was chosen, which is in "
        f"alarm {100 * most_in_alarm:g}% of the time; ask for fewer alarms."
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
        f"Use the sliding reference if your meter has one: {period(observed_s)} cannot show that the standing "
        "unbalance holds, and the sliding reference keeps its budget when the grid changes."
    )


@notice()
def plain_threshold_will_do(observed_s: float) -> str:
    return f"The plain threshold will do: over {period(observed_s)} it catches nearly as much as a sliding reference."
