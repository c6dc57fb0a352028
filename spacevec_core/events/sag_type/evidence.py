"""What the type of one disturbance is read from, and the reasons to be less sure of it."""

from dataclasses import dataclass

from spacevec_core.arrays import ComplexArray

_BEYOND_NOISE = 1.5
"""Times the noise. A deviation that is measured over a few cycles seldom comes out higher by chance."""


@dataclass(frozen=True)
class Doubt:
    """A reason to be less sure."""

    clause: str
    """A few words for the verdict."""
    sentence: str
    weight: float = 0.0
    """The probability that it moves from the rule's answer to `rival`, or to all types alike."""
    rival: str | None = None


@dataclass(frozen=True)
class PhasorNoise:
    """The deviation of each part of a one-cycle phasor, per unit."""

    stated: float
    """What the probabilities allow for: the user's figure, if there is one."""
    deciding: float
    """What the decisions allow for, which a what-if figure must not raise."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    """The phasors of one disturbance, per unit."""

    window: ComplexArray
    """Of the cycle that stands for the event."""
    during: ComplexArray
    """What the type is read from: `window`, except that an event shorter than a cycle is fitted on its own samples."""
    before: ComplexArray | None
    noise: PhasorNoise
    reverse: bool
    error: float = 0.0
    """The deviation of each part of `during`, where that was fitted on a piece; else zero."""
    movement: float = 0.0
    """The deviation of each part of the negative sequence from cycle to cycle, in the event or in the supply."""
    has_zero_sequence: bool = True
    is_outage: bool = False
    """Whether the supply is cut off, so that the phasors are only what is left on the line."""
    extrapolation: float = 0.0
    """How far `before` was carried forward, in multiples of the time that its frequency was measured over."""
    doubts: tuple[Doubt, ...] = ()

    @property
    def deciding_sigma(self) -> float:
        return max(self.noise.deciding, self.error)

    @property
    def moving_sigma(self) -> float:
        """The noise, or the movement if that is more than noise explains."""
        return self.movement if self.movement > _BEYOND_NOISE * self.noise.stated else self.noise.stated
