"""What the diagnosis finds."""

from dataclasses import astuple, dataclass, field, fields
from typing import Any, Literal, TypeAlias, get_args

from spacevec_core.json_values import json_fields
from spacevec_core.wording import supported

Cause: TypeAlias = Literal[
    "fault", "motor-start", "transformer-energising", "capacitor-switching", "load-switching", "interruption", "unknown"
]
Side: TypeAlias = Literal["downstream", "upstream"]
CAUSES: tuple[Cause, ...] = get_args(Cause)
"""What an event can be put down to."""
_WORDS = {
    "fault": "a fault",
    "motor-start": "a motor starting",
    "transformer-energising": "a transformer being energised",
    "capacitor-switching": "a capacitor being switched in",
    "load-switching": "a load being switched",
    "interruption": "a loss of supply",
}


@dataclass(frozen=True)
class Location:
    """The distance from the monitor to a fault, and its 95% interval."""

    km: float
    low_km: float
    high_km: float

    def rounded(self) -> tuple[str, ...]:
        """Return the three as text, to the digits that the interval supports."""
        return tuple(supported(each, (self.high_km - self.low_km) / 4, 3) for each in astuple(self))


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
    diagnosis: str = field(init=False)
    """The cause, the side and the distance in one sentence."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "diagnosis", self._sentence())

    def _sentence(self) -> str:
        where = f" {self.side} of the monitor" if self.side else ""
        if self.cause == "unknown":
            return f"The cause is unknown{', but it lies' * bool(where)}{where}."
        if self.location:
            km, low, high = self.location.rounded()
            return f"The cause is a fault {km} km downstream of the monitor (95%: {low} to {high} km)."
        far = "" if self.reactance_ohm is None else f", at a reactance of {self.reactance_ohm:.3g} Ω"
        return f"The cause is {_WORDS[self.cause]}{where}{far}."

    def findings(self) -> dict[str, Any]:
        """Return the arguments that give an `Event` or a `MinorEvent` this diagnosis."""
        return {name: getattr(self, name) for name in _FINDINGS}


_FINDINGS = tuple(each.name for each in fields(Diagnosis) if each.init)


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
