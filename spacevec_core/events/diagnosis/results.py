"""What the diagnosis finds."""

from dataclasses import astuple, dataclass, field, fields
from typing import Any, Literal, TypeAlias, get_args

from spacevec_core.events.diagnosis import cause_notices, location_notices, side_notices
from spacevec_core.json_values import json_fields
from spacevec_core.measurement.changes.direction import Side
from spacevec_core.notices import Notice
from spacevec_core.wording import supported

Cause: TypeAlias = Literal[
    "fault", "motor-start", "transformer-energising", "capacitor-switching", "load-switching", "interruption", "unknown"
]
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
        standard_error = (self.high_km - self.low_km) / 4
        return tuple(supported(each, standard_error, 3) for each in astuple(self))


@dataclass(frozen=True, kw_only=True)
class Diagnosis:
    """The cause, side and distance of an `Event` or a `MinorEvent`.

    Each reason gives the evidence, or says why there is no answer.
    """

    cause: Cause = "unknown"
    cause_reason: Notice = field(default_factory=cause_notices.no_course_in_phasors)
    side: Side | None = None
    """Downstream is where positive current flows to."""
    side_reason: Notice = field(default_factory=side_notices.phasors_without_currents)
    location: Location | None = None
    location_reason: Notice = field(default_factory=location_notices.not_a_downstream_fault)
    fault_loop: str | None = None
    """The loop of a downstream fault, as the currents show it: "ag", "bg", "cg", "ab", "bc" or "ca"."""
    reactance_ohm: float | None = None
    """The reactance to the fault. For a loop through earth it is (2X₁ + X₀)/3, and for any other it is X₁."""
    cause_weights: dict[str, float] = field(default_factory=dict, hash=False)
    """How much evidence there is for each cause: 0 if none of its signatures fits. These are not probabilities."""
    diagnosis: str = field(init=False)
    """The cause, the side and the distance in one sentence."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "diagnosis", self._sentence())

    def _sentence(self) -> str:
        where = f" {self.side} of the monitor" if self.side else ""
        if self.cause == "unknown":
            return f"The cause is unknown, but it lies{where}." if self.side else "The cause is unknown."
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
    """The change of the fundamental on the phase that moved most. It is negative for a drop."""
    peak_pu: float
    """The largest departure of a sample from the cycle before, as a share of the crest voltage."""

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as strict JSON values."""
        return json_fields(self)
