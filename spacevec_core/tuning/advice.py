"""What a tuning tells the user: its verdict, which detector to use, and what the recordings cannot show."""

import math
from collections.abc import Sequence

from spacevec_core.detection.comparison import caught, daily
from spacevec_core.notices import Notice
from spacevec_core.recording import SECONDS_PER_DAY
from spacevec_core.tuning import notices
from spacevec_core.tuning.background import SAMPLED
from spacevec_core.tuning.results import Setting
from spacevec_core.tuning.site import Site
from spacevec_core.wording import period, rough

MOST_IN_ALARM = 0.1
"""The largest share of the time that a tuned threshold may be in alarm.

A threshold that is always crossed gives a single alarm. It would keep any budget, and be of no use.
"""
_USELESS_IN_ALARM = 0.2
"""If a threshold is in alarm for more than this share of the time, the verdict says that it tells no sag apart."""
_LOAD_CYCLE_S = SECONDS_PER_DAY
"""The plain threshold is recommended only on this much data. Less cannot show that the standing unbalance holds."""
_WORKING_WEEK_S = 7 * SECONDS_PER_DAY
"""Less data than this has not seen all of a site's usual states, and gets a warning."""
_NEARLY_AS_SHALLOW = 1.25
"""Multiplies the depth that the sliding reference catches. A plain threshold that needs more is not recommended."""
_UNBALANCE_DIGITS = 4
_VOUCHED = 3
"""Multiplies the budget, or the expected rate if there is no budget. An upper bound above that gets a warning."""


def verdict(setting: Setting, observed_s: float, is_given: bool) -> str:
    """Return the answer in words. `is_given` is true if the user gave the threshold, and false if it was tuned."""
    detector = setting.detector
    opening = f"With the {detector}," if is_given else f"Set the threshold to {detector.threshold_in_words}:"
    if setting.time_in_alarm > _USELESS_IN_ALARM:
        share = f"{100 * setting.time_in_alarm:.0f}%"
        return f"{opening} the healthy supply is in alarm {share} of the time, so it tells no sag apart."
    evidence = (
        f"{setting.alarms or 'none'} in {period(observed_s)} of healthy supply; "
        f"95% bound {rough(setting.alarms_per_day_upper)} a day"
    )
    return (
        f"{opening} expect {daily(setting.alarms_per_day)} ({evidence}). It catches {caught(setting.shallowest_sag)}."
    )


def for_a_meter(rms: Setting, unbalance: Setting) -> tuple[str, ...]:
    """Return what to set on a meter that offers only a fixed RMS level or a fixed level of unbalance."""
    unit = rms.detector.tuned_supply.unit
    volts = f"{rms.threshold:.10g} {unit}".rstrip()
    return (
        f"Set a fixed RMS level to {volts}: it catches {caught(rms.shallowest_sag)}.",
        f"Or set a fixed unbalance level to {unbalance_level(unbalance)}: "
        f"it catches {caught(unbalance.shallowest_sag)}.",
        "These hold for a meter that tests one cycle at a time, and while the supply stays as it was recorded.",
    )


def unbalance_level(setting: Setting) -> str:
    """Return a threshold on the shape index as a percentage of unbalance, rounded up so that it keeps the budget."""
    percent = 100 * setting.detector.level
    decimals = _UNBALANCE_DIGITS - 1 - math.floor(math.log10(percent))
    return f"{math.ceil(percent * 10**decimals) / 10**decimals:g}%"


def recommend(alternatives: Sequence[Setting], observed_s: float) -> tuple[str, Notice]:
    """Return the name of the detector to use, and the reason."""
    if len(alternatives) == 1:
        return "sliding", notices.sliding_reference_is_built_in()
    # A detector that catches no sag is compared as if it needed the total loss of the phase.
    depths = {each.name: each.shallowest_sag["one_phase"] or 1.0 for each in alternatives}
    if depths["plain"] > _NEARLY_AS_SHALLOW * depths["sliding"]:
        return "sliding", notices.sliding_reference_catches_more(depths["sliding"], depths["plain"])
    if observed_s < _LOAD_CYCLE_S:
        return "sliding", notices.sliding_reference_is_safer(observed_s)
    return "plain", notices.plain_threshold_will_do(observed_s)


def limits_of_the_data(
    setting: Setting, site: Site, observed_s: float, per_day: float | None, needed_s: float | None, probability: float
) -> list[Notice]:
    """Return a warning for each part of the answer that the recordings are too short to support."""
    warnings = []
    promised_per_day = per_day or setting.alarms_per_day
    if setting.alarms_per_day_upper > _VOUCHED * promised_per_day:
        warnings.append(
            notices.too_short_to_vouch(observed_s, promised_per_day, setting.alarms_per_day_upper, needed_s)
        )
    if observed_s < _WORKING_WEEK_S:
        warnings.append(notices.other_hours_unseen(has_sliding_reference=setting.sliding is not None))
    longest_s = max(each.healthy_s for each in site.recordings)
    if setting.sliding and longest_s < 2 * setting.sliding:
        warnings.append(notices.too_short_for_sliding_reference(setting.sliding))
    if probability > 1 - 1 / SAMPLED:
        warnings.append(notices.detection_probability_too_high(SAMPLED))
    return warnings
