"""The search through a record's events for their outages."""

from dataclasses import dataclass

from spacevec_core.events.segmentation.currents import measure_currents
from spacevec_core.events.segmentation.outages import signs, switching
from spacevec_core.events.segmentation.outages.evidence import OutageEvidence, VoltageSteps
from spacevec_core.measurement.measure import Measurement


@dataclass(frozen=True)
class Outage:
    """A time in which all three poles of the breaker are open. Times are in samples."""

    opening: float
    dead: float
    """The end of the ring-down, and the start of the dead time."""
    closing: float
    """The record's length if the breaker stays open."""


def find_outages(measurement: Measurement, events: list[slice], starts: list[float], sigma: float) -> list[Outage]:
    """Return the outages that begin in some events, in order. Each event is given by its windows and its start."""
    if len(measurement.windows) < 2 or measurement.findings.unknown_depth:
        return []
    highest = measurement.windows.sizes.max(axis=0) / measurement.reference
    suspects = [
        (event, start)
        for event, start in zip(events, starts, strict=True)
        if signs.may_hold_outage(measurement, highest, event)
    ]
    if not suspects:
        return []

    evidence = OutageEvidence(measurement, highest, VoltageSteps.of(measurement, sigma), measure_currents(measurement))
    outages: list[Outage] = []
    last_closing = 0.0
    for event, start in suspects:
        # One event can hold several outages, and one outage can run on through several events.
        while outage := _next_outage(evidence, event, begin=max(start, last_closing)):
            outages.append(outage)
            last_closing = outage.closing
    return outages


def _next_outage(evidence: OutageEvidence, event: slice, begin: float) -> Outage | None:
    """Return the first outage in an event's windows from the sample `begin` on, or None."""
    centres, period = evidence.measurement.windows.centre, evidence.measurement.period
    if begin >= centres[event.stop - 1]:
        return None
    first = event.start
    if begin > centres[first]:
        first = max(first, evidence.first_window_from(begin))

    supply_slip = signs.slip_before(evidence.steps, event)
    flow = evidence.flow(event)
    sign = signs.first_sign(evidence, flow, supply_slip, first, event)
    if sign is None:
        return None

    opening = switching.find_opening(evidence, flow, supply_slip, begin, first, sign)
    closing = switching.find_closing(evidence, flow, supply_slip, sign)
    dead = switching.find_dead_time(evidence, supply_slip, opening, stop=max(closing.window, sign + 1))
    # An outage lasts at least half a cycle, and takes the search at least one cycle further.
    end = max(closing.sample, opening + period / 2, begin + period)
    return Outage(opening=opening, dead=min(dead, end), closing=end)
