"""The cause of a change, by the signatures of Bollen (2000) and of Styvaktakis, Bollen and Gu (2002).

Every signature is tried on the measured features. A cause weighs as much as its heaviest signature that fits, and the
heaviest cause is named. The weights rank the evidence. They are not probabilities.
"""

from collections.abc import Iterable
from typing import NamedTuple

from spacevec_core.events.diagnosis import cause_notices as say
from spacevec_core.events.diagnosis.features import LARGEST_LOAD, LARGEST_START, ChangeFeatures, StageFeatures
from spacevec_core.events.diagnosis.results import CAUSES, Cause
from spacevec_core.events.sag_type.methods import SIGNIFICANT
from spacevec_core.events.segmentation.currents import FAULT_OVER_LOAD
from spacevec_core.events.segmentation.durations import SHORTEST_FAULT
from spacevec_core.notices import Notice

_BALANCED = 0.25
"""A change is balanced if the three phases' changes differ by less than this share of the largest."""
_LEAST_STEP = 0.01
"""Per unit. A smaller change of the fundamental is put down to nothing."""
_PLAIN_STEP = 0.035
"""Per unit. A smaller step with no change of angle may be a tap change or a capacitor."""
_LARGEST_ONE_PHASE_LOAD = 0.13
"""Per unit. Only a fault gives a larger unbalanced change."""
_REACTIVE_DEG = 20
"""If only reactive power changes, the voltage's change stays within this angle of the voltage itself."""

_BREAKER_CYCLES = 1.5
"""No breaker opens sooner after a fault begins. A shorter stage before an outage is only the voltage's fall."""
_FALLING = 0.02
"""Per unit. A voltage that loses this much in every half cycle is held up only by running motors."""
_FASTEST_RECLOSING_S = 0.12
"""No breaker opens and closes again in less time."""
_FAULT_VOLTAGE = 0.02
"""Per unit. A near fault leaves a steady voltage above this, and an open line does not."""
_STEADY_SINE = 5 * SIGNIFICANT
"""A phasor of this many standard errors is a steady sine wave, and not a dying one."""
_LONGEST_BOLTED_S = 0.5
"""Protection clears a close three-phase fault within this time."""
_LONGEST_FAULT_S = 3.0
"""Protection clears any fault within this time."""
_LONGEST_REMOTE_FAULT_S = 1.0
"""A small step that is undone after a longer time is as likely a load as a remote fault."""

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
_SHORTEST_LOAD_S = 0.2
"""A step must be seen for this long to be said to stay. Protection may not have cleared a fault sooner."""


class _Trial(NamedTuple):
    """One signature, tried on one event."""

    cause: Cause
    weight: float
    evidence: Notice | None
    """None if the signature does not fit."""


class CauseFinding(NamedTuple):
    cause: Cause
    reason: Notice
    weights: dict[str, float]


def weigh_causes(change: ChangeFeatures, stages: StageFeatures | None) -> CauseFinding:
    """Weigh the causes of a change whose onset is seen. A minor event has no `stages`."""
    lost = stages if stages and _supply_is_lost(change, stages) else None
    # The more particular a signature is, the more it weighs. Any sharp drop that ends sharply looks like a fault.
    trials = [
        _Trial("fault", 7, _close_fault(change, lost) if lost else None),
        _Trial("interruption", 6, say.voltages_die() if lost else None),
        _Trial("transformer-energising", 5, _inrush(change)),
        _Trial("capacitor-switching", 4, _capacitor(change)),
        _Trial("motor-start", 3, _motor(change)),
        _Trial("fault", 2, _fault(change, stages)),
        _Trial("load-switching", 1, _load(change)),
    ]
    return _heaviest(trials, _why_unknown(change))


def weigh_causes_without_onset(stages: StageFeatures, is_doubtful: bool) -> CauseFinding:
    """Weigh the causes of an event on its first stage alone. `is_doubtful` is whether there may be no event at all."""
    is_deep = stages.first_spread > LARGEST_LOAD or stages.first_lowest < 1 - LARGEST_START
    trials = [
        _Trial("interruption", 6, say.dead_with_no_fault_seen() if stages.starts_dead else None),
        _Trial("fault", 2, say.closed_on_to_fault() if stages.closes_on_to_fault else None),
        _Trial("fault", 1, say.too_low_for_load(stages.first_lowest) if is_deep and not is_doubtful else None),
    ]
    return _heaviest(trials, say.no_sharp_start())


def _heaviest(trials: Iterable[_Trial], why_unknown: Notice) -> CauseFinding:
    weights: dict[str, float] = {cause: 0.0 for cause in CAUSES if cause != "unknown"}
    cause: Cause = "unknown"
    reason = why_unknown
    for trial in trials:
        if trial.evidence is None:
            continue
        if trial.weight > max(weights.values()):
            cause, reason = trial.cause, trial.evidence
        weights[trial.cause] = max(weights[trial.cause], float(trial.weight))
    return CauseFinding(cause, reason, weights)


def _is_balanced(change: ChangeFeatures) -> bool:
    return change.unbalance < _BALANCED


def _is_reactive(change: ChangeFeatures) -> bool:
    return change.turn_deg is not None and change.turn_deg < _REACTIVE_DEG


def _supply_is_lost(change: ChangeFeatures, stages: StageFeatures) -> bool:
    """Return whether all three voltages die with no fault stage before: at once, or as motors run down."""
    if stages.starts_dead:
        return True
    if not _is_balanced(change) or stages.stages_before_outage not in (1, 2):
        return False
    only_falls = stages.stages_before_outage == 1 and stages.first_cycles < _BREAKER_CYCLES
    return only_falls or change.least_growth > _FALLING


def _close_fault(change: ChangeFeatures, stages: StageFeatures) -> Notice | None:
    """Return what shows that a loss of all three voltages is a three-phase fault near the monitor."""
    if change.current_ratio is not None and change.current_ratio > FAULT_OVER_LOAD:
        return say.collapse_with_rising_currents()
    if not change.has_returned:
        return None
    if stages.duration_s < _FASTEST_RECLOSING_S:
        return say.collapse_too_brief_for_reclosing(stages.duration_s)
    is_brief = stages.count == 1 and stages.duration_s < _LONGEST_BOLTED_S
    is_steady = (change.remaining_voltage or 0) > _FAULT_VOLTAGE and (change.remaining_over_error or 0) > _STEADY_SINE
    return say.collapse_to_steady_voltage() if is_brief and is_steady else None


def _inrush(change: ChangeFeatures) -> Notice | None:
    even = change.even_harmonics
    if even is None or change.first_change > 0 or not _LEAST_STEP < change.depth < LARGEST_START:
        return None
    begins = even.early >= _EVEN_EARLY * change.depth
    lasts = even.late >= max(_EVEN_LATE * change.depth, 2 * SIGNIFICANT * change.noise)
    return say.inrush_harmonics(change.first_change, even.late) if begins and lasts else None


def _capacitor(change: ChangeFeatures) -> Notice | None:
    ringing, (lowest, highest) = change.ringing, _RINGING_ORDERS
    if ringing is None or change.settled_rise < _LEAST_RISE:
        return None
    is_large = change.peak >= max(_PEAK_OVER_RISE * change.settled_size, _RINGING_PEAK)
    is_resonance = lowest <= ringing.order <= highest and ringing.share >= _RINGING_SHARE
    if is_large and is_resonance:
        return say.rings_and_rises(ringing.order * change.f0, ringing.peak, change.settled_rise)
    return None


def _motor(change: ChangeFeatures) -> Notice | None:
    is_balanced_drop = change.first_change < 0 and _is_balanced(change) and change.depth < LARGEST_START
    if not is_balanced_drop or change.is_cleared or change.thirds is None:
        return None
    if change.has_returned:
        return say.recovers_gradually(change.first_change, change.duration_s)
    early, middle, late = change.thirds
    is_recovering = early < middle < late and late > _RECOVERING * early
    if is_recovering and _is_reactive(change) and change.depth > _PLAIN_STEP:
        return say.still_recovering(change.first_change)
    return None


def _fault(change: ChangeFeatures, stages: StageFeatures | None) -> Notice | None:
    if stages and stages.breaker_operates:
        return say.followed_by_trip()
    duration_s = stages.duration_s if stages else change.duration_s
    if duration_s * change.f0 < SHORTEST_FAULT or change.is_transient:
        return None
    # An earth fault may only shift the neutral, but no fault raises all three phases alike.
    shifts_neutral = not _is_balanced(change) and change.depth > LARGEST_LOAD
    if change.first_drop < _LEAST_STEP and not shifts_neutral:
        return None
    longest_s = _LONGEST_FAULT_S if change.depth > LARGEST_LOAD else _LONGEST_REMOTE_FAULT_S
    if change.is_cleared and change.duration_s < longest_s:
        return say.cleared_sharply()
    if change.depth > (LARGEST_START if _is_balanced(change) else _LARGEST_ONE_PHASE_LOAD):
        return say.too_large_for_load(change.depth)
    return None


def _load(change: ChangeFeatures) -> Notice | None:
    is_step = _LEAST_STEP < change.depth < LARGEST_LOAD and not change.is_transient
    fades = (change.has_returned and not change.is_cleared) or change.median_size < change.depth / 2
    if not is_step or fades or change.duration_s < _SHORTEST_LOAD_S:
        return None
    if _is_reactive(change) and _is_balanced(change):
        may_be_motor = change.first_change < 0 and change.duration_s < _LONGEST_FAULT_S
        may_be_tap_change = change.depth < _PLAIN_STEP
        if may_be_motor or may_be_tap_change:
            return None
    return say.step_stays(change.first_change, _is_balanced(change), seen_not_to_ring=change.has_waveforms)


def _why_unknown(change: ChangeFeatures) -> Notice:
    if change.is_transient:
        return say.unexplained_transient(change.peak) if change.has_waveforms else say.transient_in_phasors(change.peak)
    if not change.has_returned and change.duration_s < _SHORTEST_LOAD_S:
        return say.too_little_follows(change.first_change)
    if not change.has_returned and _is_reactive(change):
        return say.reactive_step(change.first_change)
    return say.no_signature_fits(change.first_change)
