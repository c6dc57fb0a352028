"""What the diagnosis finds."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, get_args

from spacevec_core.json_values import json_fields

Cause: TypeAlias = Literal[
    "fault", "motor-start", "transformer-energising", "capacitor-switching", "load-switching", "interruption", "unknown"
]
Side: TypeAlias = Literal["downstream", "upstream"]
CAUSES: tuple[Cause, ...] = get_args(Cause)
"""What an event can be put down to."""


@dataclass(frozen=True)
class Location:
    """The distance from the monitor to a fault, and its 95 % interval."""

    km: float
    low_km: float
    high_km: float


@dataclass(frozen=True, kw_only=True)
class Diagnosis:
    """The fields that an `Event` and a `MinorEvent` share. Each reason is the evidence, or why there is no answer."""

    cause: Cause = "unknown"
    cause_reason: str = "Phasors at one instant do not show how the event began or ended."
    side: Side | None = None
    """Downstream is where positive current flows to."""
    side_reason: str = "There are no currents."
    location: Location | None = None
    location_reason: str = "Only a downstream fault has a distance."
    fault_loop: str | None = None
    """Of a downstream fault, as the currents show it: "ag", "bg", "cg", "ab", "bc" or "ca"."""
    reactance_ohm: float | None = None
    """To the fault: positive-sequence for a loop between phases, and of the whole loop for one through earth."""


@dataclass(frozen=True, kw_only=True)
class MinorEvent(Diagnosis):
    """A transient or a rapid voltage change that crosses no limit."""

    kind: Literal["transient", "step"]
    start_s: float
    change_pu: float
    """Of the fundamental just after it, on the phase that moved most; negative for a drop."""
    peak_pu: float
    """The largest departure of a sample from the cycle before, as a share of the crest voltage."""

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as strict JSON values."""
        return json_fields(self)
