"""What was guessed, repaired or found wrong while a recording was measured."""

from dataclasses import dataclass, field, replace
from typing import Self

from spacevec_core.notices import Log
from spacevec_core.recording import PhasorTable, Recording


@dataclass
class Findings(Log):
    """The notices of a measurement, and the facts that later steps must know."""

    clipped: list[str] = field(default_factory=list)
    """The names of the channels whose peaks are cut off."""
    rebuilt: str | None = None
    """The name of a dead channel that was made from the other two."""
    unconfirmed_dead: str | None = None
    """The name of a dead channel that was taken as a fault, with nothing to confirm it."""
    collapsed: bool = False
    """Whether the voltages have collapsed, so that only the currents show the fundamental."""
    short_circuit: bool = False
    """Whether the currents show that a three-phase fault made the voltages collapse."""
    unknown_depth: bool = False
    """Whether nothing shows the voltage that a short circuit fell from, so that 1 pu is only a placeholder."""
    blind_spot: str = ""
    """A clause on why an event could have gone unseen."""

    @classmethod
    def of(cls, recording: Recording | PhasorTable) -> Self:
        """Start from what the reader noted."""
        return cls(notes=list(recording.notes), warnings=list(recording.warnings))

    def copy(self) -> Self:
        return replace(self, notes=list(self.notes), warnings=list(self.warnings), clipped=list(self.clipped))
