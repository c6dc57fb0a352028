"""What the type of one disturbance is read from, and the reasons to be less sure of it."""

from dataclasses import dataclass

from spacevec_core.arrays import ComplexArray
from spacevec_core.notices import Notice

_BEYOND_NOISE = 1.5
"""A movement of over this many times the noise is real. Noise measured over a few cycles is seldom so high."""


@dataclass(frozen=True)
class Doubt:
    """A reason to be less sure of a type."""

    clause: str
    """A few words, which follow "but" in the verdict."""
    reason: Notice
    """The whole sentence, for the event's `reasons`."""
    weight: float = 0.0
    """The share of the probability that this doubt moves to `rival`."""
    rival: str | None = None
    """The type that the doubt speaks for. With None, the share is spread over all types alike."""


@dataclass(frozen=True)
class PhasorNoise:
    """The standard deviation of the real and of the imaginary part of a one-cycle phasor, per unit."""

    stated: float
    """The noise that probabilities allow for. It is the user's figure, if there is one."""
    deciding: float
    """The noise that decisions allow for. A what-if figure from the user cannot raise it."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Evidence:
    """The per-unit phasors of one disturbance, and what is known of their quality."""

    window: ComplexArray
    """The phasors of the cycle that stands for the event. The ellipse and the papers' type are read from them."""
    during: ComplexArray
    """The phasors that our type is read from. They are `window`, unless a brief state was fitted on its own samples."""
    before: ComplexArray | None
    """The healthy supply as it would have been at the same instant. None if no healthy cycle is near."""
    noise: PhasorNoise
    reverse: bool
    """Whether the rotation is a, c, b."""
    error: float = 0.0
    """The standard error of each part of `during`, if that was fitted on its own samples. Otherwise zero."""
    movement: float = 0.0
    """The standard deviation of each part of Vn from cycle to cycle, in the event or in the healthy supply."""
    has_zero_sequence: bool = True
    """Whether the channels can show a zero sequence."""
    is_outage: bool = False
    """Whether the supply is cut off, so that the phasors are only what is left on the line."""
    extrapolation: float = 0.0
    """How far `before` was carried forward, in multiples of the time that its frequency was measured over."""
    doubts: tuple[Doubt, ...] = ()
    """The doubts that come from the record. The rule adds its own later."""

    @property
    def neutral_shift(self) -> float:
        """|Va + Vb + Vc|/3 of `during`."""
        return float(abs(self.during.sum())) / 3

    @property
    def deciding_sigma(self) -> float:
        """The noise that the rule allows for in `during`."""
        return max(self.noise.deciding, self.error)

    @property
    def moving_sigma(self) -> float:
        """The noise that the intervals allow for: the movement if noise does not explain it, or else the noise."""
        return self.movement if self.movement > _BEYOND_NOISE * self.noise.stated else self.noise.stated
