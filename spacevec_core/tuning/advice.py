"""The sentences of a tuning: the verdict, which detector to use, and what the data cannot support."""

from collections.abc import Sequence

from spacevec_core.recording import SECONDS_PER_DAY
from spacevec_core.tuning.background import SAMPLED
from spacevec_core.tuning.results import Setting
from spacevec_core.tuning.site import Site
from spacevec_core.wording import counted, period, rough

MOST_IN_ALARM = 0.1
"""The share of the time. A threshold that is always crossed makes a single alarm, and is of no use."""
_LOAD_CYCLE_S = SECONDS_PER_DAY
"""Less data cannot show that a grid keeps its state."""
_WORKING_WEEK_S = 7 * SECONDS_PER_DAY
"""Less data has not seen all of a site's usual states."""
_NEARLY_AS_SHALLOW = 1.25
"""Times the depth that the sliding reference catches. Within this, there is too little standing unbalance to cancel."""
_VOUCHED = 3
"""Times the expected rate, within which the upper bound should lie."""
_RAREST = 1e-6
"""Alarms a day. One in three thousand years says no more than any smaller figure."""


def daily(rate: float) -> str:
    """Return a rate of alarms in words."""
    if rate < _RAREST:
        return "practically no false alarms"
    if rate < 0.5:
        return f"one false alarm in {period(SECONDS_PER_DAY / rate)}"
    return "one false alarm a day" if 0.95 <= rate < 1.05 else f"{rough(rate)} false alarms a day"


def depth(share: float | None) -> str:
    return "none" if share is None else f"{100 * share:.3g}%" if share >= 0.1 else f"{100 * share:.2g}%"


def verdict(setting: Setting, observed_s: float, is_given: bool) -> str:
    one, two = setting.shallowest_sag.values()
    detector = str(setting.detector)
    opening = f"With the {detector}," if is_given else f"Set the {detector.replace('threshold', 'threshold to', 1)}:"
    caught = "It catches no sag on one phase."
    if one is not None:
        caught = (
            f"It catches sags from {depth(one)} deep on one phase{f' and {depth(two)} on two' * (two is not None)}."
        )
    if setting.time_in_alarm > 2 * MOST_IN_ALARM:
        share = f"{100 * setting.time_in_alarm:.0f}%"
        return f"{opening} the healthy supply is in alarm {share} of the time, so it tells no sag apart."
    return (
        f"{opening} expect {daily(setting.alarms_per_day)} ({setting.alarms or 'none'} in {period(observed_s)} of "
        f"healthy supply; 95% bound {rough(setting.alarms_per_day_upper)} a day). {caught}"
    )


def recommend(alternatives: Sequence[Setting], observed_s: float) -> tuple[str, str]:
    """Return the name of the detector to use, and why."""
    plain, _, sliding = alternatives
    fixed, moving = (each.shallowest_sag["one_phase"] or 1.0 for each in (plain, sliding))
    if fixed > _NEARLY_AS_SHALLOW * moving:
        why = f"it catches one-phase sags from {depth(moving)} where the plain threshold needs {depth(fixed)}, and it"
    elif observed_s < _LOAD_CYCLE_S:
        why = f"{period(observed_s)} cannot show that the standing unbalance holds, and it"
    else:
        return plain.name, (
            f"The plain threshold will do: over {period(observed_s)} it catches nearly as much as a sliding reference."
        )
    return (
        sliding.name,
        f"Use the sliding reference if your meter has one: {why} keeps its budget when the grid changes.",
    )


def limits_of_the_data(
    setting: Setting, site: Site, observed_s: float, per_day: float | None, needed_s: float | None, probability: float
) -> list[str]:
    warnings, seen = [], period(observed_s)
    if setting.alarms_per_day_upper > _VOUCHED * (per_day or setting.alarms_per_day):
        cure = (
            f"A recording of {period(needed_s)} with no alarm would vouch for it."
            if needed_s and needed_s > observed_s
            else "Record for longer to narrow it."
        )
        warnings.append(
            f"{seen} cannot vouch for {daily(per_day or setting.alarms_per_day)}: counting alone bounds them at "
            f"{rough(setting.alarms_per_day_upper)} a day, and the rest is extrapolation. {cure}"
        )
    if observed_s < _WORKING_WEEK_S:
        moves = "how much the unbalance moves" if setting.sliding else "the standing unbalance"
        warnings.append(
            f"Other hours and seasons are unseen, and {moves} changes with them; back-test again on later recordings."
        )
    longest = max(each.healthy_s for each in site.recordings)
    if setting.sliding and longest < 2 * setting.sliding:
        warnings.append(
            f"No recording lasts twice the sliding reference's {setting.sliding:g} s, so it has had no time to lag, "
            "and will alarm more than this; use longer recordings."
        )
    if probability > 1 - 1 / SAMPLED:
        warnings.append(
            f"Sags are added at {counted(SAMPLED, 'time')} at most, which cannot show so high a probability."
        )
    return warnings
