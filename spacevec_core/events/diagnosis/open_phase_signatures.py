"""The signatures of a phase that is open: in the network, or only on its way to the recorder."""

from spacevec_core.events.diagnosis import cause_notices as say
from spacevec_core.events.diagnosis.change_features import LARGEST_LOAD
from spacevec_core.events.diagnosis.features import Features
from spacevec_core.events.diagnosis.signatures import LONGEST_FAULT_S, LONGEST_REMOTE_FAULT_S, UNMOVED, Fit, high_if

_SEEN_TO_LAST_S = 0.1
"""A fuse or a conductor is taken to have failed only if that is seen to last for this long."""
_SURE_TO_LAST_S = 0.2
"""Protection would usually have cleared a deep fault within this time."""
_ENERGISED = 0.3
"""Per unit. A phase with this much voltage would drive a current if its conductor were whole."""


def failed_voltage_transformer(seen: Features) -> Fit | None:
    """A voltage falls and stays low, and the load takes no notice."""
    stages = seen.stages
    if stages is None or seen.neutral or stages.first_lowest > 1 - LARGEST_LOAD:
        return None
    has_lasted = stages.duration_s > (_SEEN_TO_LAST_S if not stages.has_ended else LONGEST_FAULT_S)
    if not has_lasted:
        return None
    if seen.current_response is None:
        is_beyond_protection = stages.duration_s > LONGEST_FAULT_S and stages.only_one_phase_falls
        return Fit(say.one_voltage_stays_low(stages.duration_s), "low") if is_beyond_protection else None
    if seen.current_response > UNMOVED:
        return None
    is_sure = seen.change is not None and stages.duration_s > _SURE_TO_LAST_S
    return Fit(say.currents_ignore_the_drop(stages.first_lowest), high_if(is_sure))


def open_conductor(seen: Features) -> Fit | None:
    """One current falls to nothing and stays away, and none rises."""
    currents = seen.currents
    if currents is None or currents.lost_phase is None or currents.seen_s < _SEEN_TO_LAST_S:
        return None
    # A close fault upstream takes a phase's voltage away, and its current with it.
    is_energised = seen.voltage_of_lost_phase > _ENERGISED
    if (
        seen.has_fault_current
        or seen.trips_on_earth_current
        or not (is_energised or currents.seen_s > LONGEST_REMOTE_FAULT_S)
    ):
        return None
    reason = say.one_current_lost("abc"[currents.lost_phase])
    if seen.may_trip_one_pole and currents.seen_s < LONGEST_REMOTE_FAULT_S:
        return Fit(say.may_be_open_pole(reason), "low")
    return Fit(reason, high_if(is_energised and currents.seen_s > _SURE_TO_LAST_S))
