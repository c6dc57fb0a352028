"""The signatures of switching a transformer, a capacitor, a motor or a load."""

from spacevec_core.events.diagnosis import cause_notices as say
from spacevec_core.events.diagnosis.change_features import LARGEST_LOAD, LARGEST_START
from spacevec_core.events.diagnosis.features import Features
from spacevec_core.events.diagnosis.signatures import (
    LEAST_STEP,
    LONGEST_FAULT_S,
    SHORTEST_LEVEL_S,
    SHORTEST_START_S,
    Fit,
    high_if,
)
from spacevec_core.events.sag_type.methods import SIGNIFICANT

_PLAIN_STEP = 0.035
"""Per unit. A smaller step with no change of angle may be a tap change or a capacitor."""
_EVEN_EARLY = 0.2
"""Inrush has even harmonics of this share of the drop in its second cycle. It gives 0.4, and other causes 0.1."""
_EVEN_LATE = 0.15
"""Inrush keeps even harmonics of this share of the drop through the later cycles."""
_RINGING_ORDERS = (3, 30)
"""A capacitor bank resonates with its source between these multiples of the mains frequency."""
_RINGING_SHARE = 0.5
"""At least this share of the transient's energy then lies near one frequency."""
_RINGING_PEAK = 0.08
"""The ringing peaks at this share of the crest voltage or more."""
_PEAK_OVER_RISE = 4
"""The ringing's peak is at least this many times the lasting rise."""
_LEAST_RISE = 0.002
"""Per unit. A capacitor raises the voltage by at least this."""
_RECOVERING = 0.9
"""A drop that has shrunk to this share of its first size is a motor's as it gathers speed."""
_SURE_START_S = 0.3
"""A shorter drop may also be a remote fault, with the recovery of the loads after it."""
SHORTEST_LOAD_S = 0.2
"""A step must be seen for this long to be said to stay. Protection may not have cleared a fault sooner."""
_SURE_LEVEL_S = 1.0
"""A step is surely a load's if the lower level is seen for this long. A remote fault is cleared sooner."""


def inrush(seen: Features) -> Fit | None:
    change = seen.change
    if change is None or change.even_harmonics is None:
        return None
    is_cut_off = change.is_cleared or (seen.stages is not None and seen.stages.breaker_operates)
    if is_cut_off and (change.begins_as_sine or change.is_one_loop):
        return None
    if change.first_change > 0 or not LEAST_STEP < change.depth < LARGEST_START:
        return None
    even = change.even_harmonics
    begins = even.early >= _EVEN_EARLY * change.depth
    lasts = even.late >= max(_EVEN_LATE * change.depth, 2 * SIGNIFICANT * change.noise)
    # A voltage that swings or goes on falling leaks into the even harmonics too, but its change is a sine wave.
    reason = say.inrush_harmonics(change.first_change, even.late)
    return Fit(reason, "low" if change.begins_as_sine else "high") if begins and lasts else None


def capacitor(seen: Features) -> Fit | None:
    change, (lowest, highest) = seen.change, _RINGING_ORDERS
    if change is None or change.ringing is None or change.settled_rise < _LEAST_RISE:
        return None
    ringing = change.ringing
    is_large = change.peak >= max(_PEAK_OVER_RISE * change.settled_size, _RINGING_PEAK)
    is_resonance = lowest <= ringing.order <= highest and ringing.share >= _RINGING_SHARE
    if is_large and is_resonance:
        return Fit(say.rings_and_rises(ringing.order * seen.f0, ringing.peak, change.settled_rise), "high")
    return None


def motor(seen: Features) -> Fit | None:
    change = seen.change
    if change is None or change.is_cleared or change.thirds is None:
        return None
    if change.first_change > 0 or not change.is_balanced or change.depth > LARGEST_START:
        return None
    if change.has_returned:
        reason = say.recovers_gradually(change.first_change, change.duration_s)
        is_sure = change.duration_s > _SURE_START_S or seen.has_fault_current
        return Fit(reason, high_if(is_sure)) if change.duration_s >= SHORTEST_START_S else None
    early, middle, late = change.thirds
    is_recovering = early < middle < late and late > _RECOVERING * early
    if is_recovering and change.is_reactive and change.depth > _PLAIN_STEP:
        return Fit(say.still_recovering(change.first_change), "medium")
    return None


def load(seen: Features) -> Fit | None:
    change = seen.change
    if change is None or change.is_transient or not LEAST_STEP < change.depth < LARGEST_LOAD:
        return None
    fades = (change.has_returned and not change.is_cleared) or change.median_size < change.depth / 2
    may_end_a_fault = change.first_change > 0 and change.level_before_s < SHORTEST_LEVEL_S
    if fades or may_end_a_fault or change.duration_s < SHORTEST_LOAD_S:
        return None
    if change.is_reactive and change.is_balanced:
        may_be_motor = change.first_change < 0 and change.duration_s < LONGEST_FAULT_S
        may_be_tap_change = change.depth < _PLAIN_STEP
        if may_be_motor or may_be_tap_change:
            return None
    lower_level_s = change.level_before_s if change.first_change > 0 else change.duration_s
    reason = say.step_stays(change.first_change, change.is_balanced, seen_not_to_ring=change.has_waveforms)
    return Fit(reason, "high" if lower_level_s > _SURE_LEVEL_S else "medium")
