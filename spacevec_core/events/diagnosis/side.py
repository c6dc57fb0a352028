"""On which side of the monitor an event lies: what its measures of direction say together, and what casts doubt."""

import statistics
from collections.abc import Sequence
from typing import NamedTuple

from spacevec_core.events.diagnosis import side_notices as say
from spacevec_core.events.diagnosis.change_features import LARGEST_LOAD
from spacevec_core.events.diagnosis.features import Features
from spacevec_core.events.diagnosis.leans import Lean
from spacevec_core.events.diagnosis.results import Cause
from spacevec_core.events.sag_type.results import Confidence
from spacevec_core.measurement.changes.direction import Side, side_of
from spacevec_core.measurement.currents.check import CurrentCheck
from spacevec_core.notices import Notice

_SURE = 0.5
"""The side has high confidence if the mean lean is above this, and no measure points the other way."""
_WEAKEST_SOURCE = 4
"""A feeder's short-circuit current is more than this many times its load. So a change downstream moves the currents,
as a share, more than this many times as far as the voltages."""
_TRIPPING_CURRENT = 5
"""If this many times the load ends in a trip, the line's own relay has acted. Motors feed back less."""


class SideFinding(NamedTuple):
    side: Side | None
    reason: Notice
    confidence: Confidence | None = None


def side_by_cause(cause: Cause, features: Features, check: CurrentCheck) -> SideFinding | None:
    """Return the side of an event that no current flows into, or None for any other event."""
    match cause:
        case "interruption":
            return _side_of_outage(features, check)
        case "open-conductor":
            return _side_of_open_conductor(features)
        case "vt-failure":
            return SideFinding(None, say.only_the_measurement_fails())
        case "ferroresonance":
            return SideFinding(None, say.whole_network_swings())
    is_glitch = features.change is not None and features.change.is_wild_sample
    return SideFinding(None, say.only_the_measurement_fails()) if is_glitch else None


def side_from(leans: list[Lean] | Notice, features: Features, check: CurrentCheck) -> SideFinding:
    if isinstance(leans, Notice):
        return SideFinding(None, leans)
    by_leans = weigh_leans(leans)
    found = _with_polarity_doubt(by_leans, features, check)
    if found.side is None and by_leans.side != "downstream" and _is_too_little_current(features, check):
        return SideFinding("upstream", say.too_little_current_for_drop(), "medium")
    return found


def _is_too_little_current(seen: Features, check: CurrentCheck) -> bool:
    """Return whether the currents of a feeder move too little to have caused a drop. This needs no polarity."""
    if check.is_meshed or seen.neutral or seen.currents is None or seen.has_fault_current:
        return False
    # The weak end of a line feeds little into a fault too, but it trips.
    if seen.currents.have_stopped or (seen.stages and seen.stages.breaker_operates):
        return False
    return seen.current_response is not None and seen.current_response < _WEAKEST_SOURCE


def weigh_leans(leans: Sequence[Lean]) -> SideFinding:
    """Return the side that some measures point to together. The reason is that of the first which agrees."""
    mean = statistics.fmean(each.lean for each in leans)
    side = side_of(mean)
    sides = [side_of(each.lean) for each in leans]
    if side is None:
        return SideFinding(None, say.measures_disagree() if len(set(sides) - {None}) > 1 else _faintest(leans).reason)
    is_sure = abs(mean) > _SURE and set(sides) <= {side, None} and not all(each.is_weak for each in leans)
    return SideFinding(side, leans[sides.index(side)].reason, "high" if is_sure else "medium")


def _faintest(leans: Sequence[Lean]) -> Lean:
    return min(leans, key=lambda each: abs(each.lean))


def _with_polarity_doubt(found: SideFinding, seen: Features, check: CurrentCheck) -> SideFinding:
    """Allow for current transformers that may be reversed, where the user has not stated their polarity.

    A breaker opens for a fault on its own line. So a trip confirms a side that is downstream, and casts doubt on one
    that is upstream.
    """
    if check.has_stated_polarity or found.side is None:
        return found
    rise = seen.currents.rise if seen.currents else None
    trips = trips_on_fault(seen)
    if found.side == "downstream":
        if not check.may_be_reversed or trips or seen.trips_on_earth_current:
            return found
        if rise is not None and rise <= 1 and not check.is_meshed:
            return SideFinding(None, say.backward_currents_fall())
        return SideFinding("downstream", say.unless_reversed(found.reason), "medium")

    if check.may_be_reversed and (trips or not check.is_meshed):
        # Reversed transformers give just this picture in the commonest case, a fault on the monitored feeder.
        return SideFinding(None, say.backward_flow_suggests_reversed())
    if trips and (check.is_meshed or (rise or 0) > _TRIPPING_CURRENT):
        return SideFinding(None, say.trip_suggests_reversed())
    if check.may_be_reversed or trips or (seen.stages and seen.stages.breaker_operates):
        return SideFinding("upstream", say.unless_reversed(found.reason), "medium")
    return found


def trips_on_fault(seen: Features) -> bool:
    """Return whether a fault current flows, and the breaker then opens."""
    if seen.currents is None or not seen.has_fault_current:
        return False
    return seen.currents.breaker_opens or bool(seen.stages and seen.stages.breaker_operates)


def _side_of_outage(seen: Features, check: CurrentCheck) -> SideFinding:
    """Return upstream, whatever the polarity: only an opening before the monitor can take its voltage away."""
    if check.unusable:
        return SideFinding(None, check.unusable)
    if seen.change and (seen.currents is None or seen.currents.load < check.least_load):
        # After its own breaker has opened, a line is held up from its far end.
        return SideFinding(None, say.no_load_before_outage())
    return SideFinding("upstream", say.supply_opened_upstream(), "high")


def _side_of_open_conductor(seen: Features) -> SideFinding:
    """Return the side by the broken phase's voltage, which the supply holds only up to the break."""
    if abs(seen.voltage_of_lost_phase - 1) < LARGEST_LOAD:
        # Motors beyond a break can hold its voltage up too, but not so well that the neutral stays where it was.
        return SideFinding("downstream", say.voltage_reaches_monitor(), "medium" if seen.stages else "high")
    return SideFinding("upstream", say.voltage_lost_with_current(), "high")
