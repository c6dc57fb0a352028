"""The signatures of a short circuit and of a lost supply."""

from typing import NamedTuple

from spacevec_core.events.diagnosis import cause_notices as say
from spacevec_core.events.diagnosis.change_features import LARGEST_LOAD, LARGEST_START, ChangeFeatures
from spacevec_core.events.diagnosis.features import Features
from spacevec_core.events.diagnosis.stage_features import StageFeatures
from spacevec_core.events.sag_type.methods import SIGNIFICANT
from spacevec_core.events.sag_type.results import Confidence
from spacevec_core.events.segmentation.currents import FAULT_OVER_LOAD
from spacevec_core.events.segmentation.durations import SHORTEST_FAULT
from spacevec_core.notices import Notice

LEAST_STEP = 0.01
"""Per unit. A smaller change of the fundamental is put down to nothing."""
LONGEST_FAULT_S = 3.0
"""Protection clears any short circuit within this time."""
SHORTEST_LEVEL_S = 0.1
"""The level before a rise must be seen for this long. A shorter one is as likely the tail of a fault."""
LONGEST_REMOTE_FAULT_S = 1.0
"""A small step that is undone after a longer time is as likely a load as a remote fault."""
SHORTEST_START_S = 0.2
"""A motor that is large enough to move the voltage takes longer than this to start."""
_LARGEST_ONE_PHASE_LOAD = 0.13
"""Per unit. Only a fault gives a larger unbalanced change."""
_PLAIN_FAULT = 0.05
"""Per unit. A smaller drop that is soon undone may also be a welder or another load that runs briefly."""
_LONGEST_RINGING_CYCLES = 2
"""A transient that is over this soon has no further stage, however far its ringing moves the RMS."""
_DEEPENING = 1.5
"""A change that grows to this many times its first size has gone on to a further stage."""

_BREAKER_CYCLES = 1.5
"""No breaker opens sooner after a fault begins. A shorter stage before an outage is only the voltage's fall."""
_FALLING = 0.02
"""Per unit. A voltage that loses this much in every half cycle is held up only by running motors."""
_HELD_BY_MOTORS = 0.5
"""Per unit. If the currents stop while more than this is left, no fault has taken the voltage away."""
_COLLAPSED = 0.6
"""Per unit. After a larger drop, no load goes on drawing its current."""
_STILL_DRIVEN = 0.8
"""An inverter feeds a fault with at least this share of its load current. An open breaker passes none."""
_FASTEST_RECLOSING_S = 0.12
"""No breaker opens and closes again in less time."""
_FAULT_VOLTAGE = 0.02
"""Per unit. A near fault leaves a steady voltage above this, and an open line does not."""
_STEADY_SINE = 5 * SIGNIFICANT
"""A phasor of this many standard errors is a steady sine wave, and not a dying one."""
_LONGEST_BOLTED_S = 0.5
"""Protection clears a close three-phase fault within this time."""

UNMOVED = 0.15
"""The currents ignore a change if they move by less than this share of what a plain impedance would."""


class Fit(NamedTuple):
    """A signature that fits."""

    reason: Notice
    confidence: Confidence


def high_if(is_sure: bool) -> Confidence:
    return "high" if is_sure else "medium"


def _voltages_collapse(change: ChangeFeatures, stages: StageFeatures) -> bool:
    """Return whether all three voltages die with no fault stage before: at once, or as motors run down."""
    if stages.starts_dead:
        return True
    if not change.is_balanced or stages.stages_before_outage not in (1, 2):
        return False
    only_falls = stages.stages_before_outage == 1 and stages.first_cycles < _BREAKER_CYCLES
    return only_falls or change.least_growth > _FALLING


def close_fault(seen: Features) -> Fit | None:
    """All three voltages collapse, and something shows that a three-phase fault near the monitor did that."""
    change, stages = seen.change, seen.stages
    if change is None or stages is None or not _voltages_collapse(change, stages):
        return None
    if seen.has_fault_current or (change.current_ratio or 0) > FAULT_OVER_LOAD:
        return Fit(say.collapse_with_rising_currents(), "high")
    if seen.currents and seen.currents.first_level > _STILL_DRIVEN and change.depth > _COLLAPSED:
        return Fit(say.collapse_with_lasting_currents(), "medium")
    if not change.has_returned:
        return None
    if stages.duration_s < _FASTEST_RECLOSING_S:
        return Fit(say.collapse_too_brief_for_reclosing(stages.duration_s), "medium")
    is_brief = stages.count == 1 and stages.duration_s < _LONGEST_BOLTED_S
    is_steady = (change.remaining_voltage or 0) > _FAULT_VOLTAGE and (change.remaining_over_error or 0) > _STEADY_SINE
    return Fit(say.collapse_to_steady_voltage(), "medium") if is_brief and is_steady else None


def lost_supply(seen: Features) -> Fit | None:
    """The voltages die, or the currents stop while motors hold the voltages up."""
    change, stages = seen.change, seen.stages
    if stages is None:
        return None
    outlasts_a_fault = stages.duration_s > _LONGEST_BOLTED_S and stages.dies
    if change is None:
        return Fit(say.dead_with_no_fault_seen(), high_if(outlasts_a_fault)) if stages.starts_dead else None
    if _voltages_collapse(change, stages):
        runs_down = stages.dies and change.least_growth > _FALLING
        return Fit(say.voltages_die(), high_if(outlasts_a_fault or runs_down))
    currents_stop = seen.currents is not None and seen.currents.stop_at_once
    if currents_stop and change.is_balanced and change.first_change < 0 and stages.first_lowest > _HELD_BY_MOTORS:
        return Fit(say.currents_stop_and_motors_hold(), "medium")
    return None


def fault_before_inrush(seen: Features) -> Fit | None:
    """A drop without inrush's harmonics gives way sharply to one that has them."""
    change = seen.change
    return Fit(say.inrush_follows_clearing(), "medium") if change and change.inrush_follows else None


def cleared_fault_current(seen: Features) -> Fit | None:
    """A heavy current flows briefly and ends sharply. Near a strong source the voltage shows less."""
    change, currents = seen.change, seen.currents
    if change is None or currents is None or currents.cleared_after_s is None:
        return None
    if not SHORTEST_FAULT / seen.f0 < currents.cleared_after_s < _LONGEST_BOLTED_S:
        return None
    # A generator's current dies away nearly as fast, but its voltage then stays low.
    if seen.stages and not (seen.stages.has_ended or seen.stages.breaker_operates or currents.breaker_opens):
        return None
    is_sure = currents.breaker_opens or change.depth > _PLAIN_FAULT
    return Fit(say.heavy_current_is_cleared(currents.rise, currents.cleared_after_s), high_if(is_sure))


def earth_current_and_trip(seen: Features) -> Fit | None:
    """A fault through a high resistance may show only in the earth current, for which a relay then trips."""
    return Fit(say.earth_current_ends_in_trip(), "medium") if seen.trips_on_earth_current else None


def brief_unbalance(seen: Features) -> Fit | None:
    """An unbalance that the currents take part in comes and goes as a fault does, though no phase need drop much."""
    stages = seen.stages
    if stages is None or (seen.current_response or 0) < UNMOVED or stages.deepest < _PLAIN_FAULT:
        return None
    is_brief = stages.has_ended and stages.duration_s < _LONGEST_BOLTED_S
    return Fit(say.unbalance_comes_and_goes(), "medium") if is_brief and stages.first_is_unbalanced else None


def evolving_fault(seen: Features) -> Fit | None:
    """A sharp change goes on to a deeper stage, or to one on other phases, and is over as a fault is."""
    change, stages = seen.change, seen.stages
    if change is None or stages is None or stages.first_kind == "swell" or stages.deepest < _PLAIN_FAULT:
        return None
    if change.is_transient and stages.duration_s * seen.f0 < _LONGEST_RINGING_CYCLES:
        return None
    if stages.deepest < _DEEPENING * change.depth and not stages.changes_type:
        return None
    if stages.ends_sharply and _is_cleared_in_time(stages.duration_s, stages.deepest):
        return Fit(say.evolves_and_is_cleared(), high_if(stages.is_unbalanced or seen.has_fault_current))
    is_beyond_load = stages.is_unbalanced and stages.deepest > max(_LARGEST_ONE_PHASE_LOAD, _DEEPENING * change.depth)
    return Fit(say.too_large_for_load(stages.deepest), "high") if is_beyond_load else None


def _is_cleared_in_time(duration_s: float, depth: float) -> bool:
    return duration_s < (LONGEST_FAULT_S if depth > LARGEST_LOAD else LONGEST_REMOTE_FAULT_S)


def short_circuit(seen: Features) -> Fit | None:
    """A sharp drop ends as sharply or in a trip, or is too large for anything else."""
    change, stages = seen.change, seen.stages
    if change is None:
        return None
    if stages and stages.breaker_operates:
        return Fit(say.followed_by_trip(), high_if(not change.is_balanced or seen.has_fault_current))
    if seen.currents and seen.currents.breaker_opens and change.first_drop > 0 and not change.is_balanced:
        return Fit(say.followed_by_trip(), "high")
    if change.is_transient or (stages.duration_s if stages else change.duration_s) * seen.f0 < SHORTEST_FAULT:
        return _brief_arc(seen, change)
    # An earth fault may only shift the neutral, but no fault raises all three phases alike.
    shifts_neutral = not change.is_balanced and change.depth > LARGEST_LOAD
    if change.first_drop < LEAST_STEP and not shifts_neutral:
        return None
    if change.is_cleared and _is_cleared_in_time(change.duration_s, change.depth):
        if change.is_balanced and change.depth < _PLAIN_FAULT:
            return Fit(say.cleared_sharply(), "low")
        return Fit(say.cleared_sharply(), high_if(change.depth > _PLAIN_FAULT and not _may_be_transfer(seen, change)))
    if change.depth > (LARGEST_START if change.is_balanced else _LARGEST_ONE_PHASE_LOAD):
        may_be_fuse = seen.current_response is None and stages and stages.only_one_phase_falls and not stages.has_ended
        return Fit(say.too_large_for_load(change.depth), high_if(not may_be_fuse or seen.has_fault_current))
    # A load takes mostly active power, which turns the voltage. A fault's current lags, and only lowers it.
    is_lagging_drop = not change.is_balanced and change.is_reactive and change.depth > _PLAIN_FAULT
    if is_lagging_drop and change.duration_s < LONGEST_REMOTE_FAULT_S:
        return Fit(say.unbalanced_lagging_drop(change.first_change), "medium")
    # Loads that recover after a fault can hide its sharp end.
    is_brief = change.has_returned and change.duration_s < SHORTEST_START_S
    if is_brief and change.first_drop > _PLAIN_FAULT and change.level_before_s > SHORTEST_LEVEL_S:
        return Fit(say.too_brief_for_motor(change.first_change, change.duration_s), "medium")
    return None


def _may_be_transfer(seen: Features, change: ChangeFeatures) -> bool:
    """A supply that fails and is replaced gives a balanced drop too. It keeps on falling, or the old currents stop."""
    is_balanced = change.is_balanced or (seen.stages is not None and not seen.stages.is_unbalanced)
    currents_stop = seen.currents is not None and seen.currents.have_stopped
    return is_balanced and (change.first_growth > _FALLING or currents_stop) and not seen.has_fault_current


def _brief_arc(seen: Features, change: ChangeFeatures) -> Fit | None:
    """One loop of current flows through an arc, which goes out at the loop's end."""
    if not change.is_one_loop:
        return None
    return Fit(say.one_loop_of_arcing(change.peak), high_if(seen.has_fault_current))


def fault_without_onset(seen: Features) -> Fit | None:
    """The event's start is not seen, but its first stage or its end is a fault's."""
    stages = seen.stages
    if seen.change or stages is None:
        return None
    if stages.closes_on_to_fault:
        return Fit(say.closed_on_to_fault(), "high")
    if seen.may_be_no_event or stages.deepest < _PLAIN_FAULT:
        return None
    if stages.first_spread > LARGEST_LOAD or stages.first_lowest < 1 - LARGEST_START:
        is_ended_by_protection = stages.ends_sharply or stages.breaker_operates
        return Fit(say.too_low_for_load(stages.first_lowest), high_if(is_ended_by_protection))
    is_cleared = stages.ends_sharply and _is_cleared_in_time(stages.duration_s, stages.deepest)
    # A record may open with a load on, which is then switched off. Only a load on one phase unbalances the supply.
    is_shallow = stages.first_kind == "unbalance" and stages.duration_s > SHORTEST_LEVEL_S
    may_be_load = stages.opens_record and (is_shallow or not stages.is_unbalanced)
    if is_cleared and stages.first_kind != "swell" and not may_be_load:
        return Fit(say.ends_as_a_fault_does(), "medium")
    return None
