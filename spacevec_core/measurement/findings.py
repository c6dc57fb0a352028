"""What was guessed, repaired or found wrong while a recording was measured."""

from dataclasses import dataclass, field


@dataclass
class Findings:
    warnings: list[str]
    notes: list[str]
    clipped: list[str] = field(default_factory=list)
    """The names of the channels whose peaks are cut off."""
    rebuilt: str | None = None
    """The name of a dead channel that was made from the other two."""
    unconfirmed_dead: str | None = None
    """The name of a dead channel that was taken as a fault, with nothing to confirm it."""
    collapsed: bool = False
    """Whether only the currents show the fundamental."""
    short_circuit: bool = False
    """Whether the currents show that a three-phase fault is the cause."""
    unknown_depth: bool = False
    """Whether nothing shows the voltage that a short circuit fell from, so that 1 pu is only a placeholder."""
    blind_spot: str = ""
    """A clause on why an event could have gone unseen."""
