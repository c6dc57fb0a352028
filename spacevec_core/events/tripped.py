"""An event in which a breaker opened, split into the fault and the outage."""

import math
from dataclasses import dataclass
from itertools import takewhile

from spacevec_core.events.results import Event

_BREAKER_CLOSED = ("connected", "closed on to a fault")
"""The conditions of a stage in which no pole of the breaker is open."""


@dataclass(frozen=True)
class Tripped:
    """A fault that a breaker's opening followed. The event's own depth and duration cover both."""

    fault_residual_pu: float
    fault_duration_s: float
    outage_s: float
    """The rest of the event, from the first opening. It is a lower bound if the event is cut."""


def split_at_trip(event: Event) -> Tripped | None:
    """Return None unless a pole opens during the event, and the event's depth is known."""
    fault = list(takewhile(lambda stage: stage.condition in _BREAKER_CLOSED, event.stages))
    outage = event.stages[len(fault) :]
    if not fault or not outage or not math.isfinite(event.residual_pu):
        return None
    return Tripped(
        fault_residual_pu=min(min(stage.phase_rms_pu) for stage in fault),
        fault_duration_s=sum(stage.duration_s for stage in fault),
        outage_s=sum(stage.duration_s for stage in outage),
    )
