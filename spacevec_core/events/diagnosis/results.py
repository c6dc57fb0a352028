"""What the diagnosis finds."""

from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeAlias, get_args

from spacevec_core.display import brief
from spacevec_core.events.diagnosis import cause_notices, location_notices, side_notices
from spacevec_core.events.diagnosis.fault_location.result import Location
from spacevec_core.events.diagnosis.reclosing import Outcome
from spacevec_core.events.sag_type.results import Confidence
from spacevec_core.installation import Earthing
from spacevec_core.json_values import json_fields
from spacevec_core.measurement.changes.direction import Side
from spacevec_core.notices import Notice

Cause: TypeAlias = Literal[
    "fault",
    "motor-start",
    "transformer-energising",
    "capacitor-switching",
    "load-switching",
    "interruption",
    "unknown",
    "open-conductor",
    "vt-failure",
    "ferroresonance",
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
    "open-conductor": "an open conductor",
    "vt-failure": "a failed voltage transformer",
    "ferroresonance": "ferroresonance",
}
_HEDGES: dict[Confidence | None, str] = {"medium": "probably", "low": "possibly"}


def hedged(finding: str, confidence: Confidence | None) -> str:
    """Return a finding with the word that shows any doubt about it, such as "probably upstream"."""
    return f"{_HEDGES[confidence]} {finding}" if confidence in _HEDGES else finding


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
    cause_confidence: Confidence | None = None
    """How sure the cause is. None if it is unknown."""
    side_confidence: Confidence | None = None
    """How sure the side is. None if there is no side."""
    earthing: Earthing | None = None
    """For a fault, how the neutral is earthed: as the user stated, or else as the fault shows. None if it does not."""
    reclosing: Outcome | None = None
    """Whether the breaker's first reclosing after a fault held. None if the record shows no reclosing."""
    dead_time_s: float | None = None
    """For how long the breaker was open before that reclosing."""
    diagnosis: str = field(init=False)
    """The cause, the side and the distance in one sentence. A doubtful one is worded so. The line's data follow."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "diagnosis", self._sentence())

    def _sentence(self) -> str:
        if self.cause == "unknown":
            where = f", but it {hedged('lies', self.side_confidence)} {self.side} of the monitor" if self.side else ""
            return f"The cause is unknown{where}."
        what = f"The cause is {self.cause_words}"
        if self.side is None:
            return f"{what}."
        what += f", {_HEDGES[self.side_confidence]} " if self.side_confidence in _HEDGES else " "
        if self.location:
            km, low, high = self.location.rounded()
            basis = self.location.basis()
            return f"{what}{km} km downstream of the monitor (95%: {low} to {high} km). {basis}".strip()
        far = "" if self.reactance_ohm is None else f", at a reactance of {self.reactance_ohm:.3g} Ω"
        return f"{what}{self.side} of the monitor{far}."

    @property
    def cause_words(self) -> str:
        """A phrase such as "probably a motor starting". It is empty if the cause is unknown."""
        return hedged(_WORDS.get(self.cause, ""), self.cause_confidence)

    def findings(self) -> dict[str, Any]:
        """Return the arguments that give an `Event` or a `MinorEvent` this diagnosis."""
        return {name: getattr(self, name) for name in _FINDINGS}

    def __repr__(self) -> str:
        return brief(
            self, "cause", "cause_confidence", "side", "side_confidence", km=self.location and self.location.km
        )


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

    def __repr__(self) -> str:
        return brief(self, "kind", "start_s", "change_pu", "cause", "side")
