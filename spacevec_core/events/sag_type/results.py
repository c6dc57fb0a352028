"""What is found about the type of an event."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from spacevec_core.display import brief
from spacevec_core.notices import Notice

Confidence: TypeAlias = Literal["high", "medium", "low"]


def lowest_confidence(*levels: Confidence | None) -> Confidence | None:
    """Return the lowest of those that are stated, or None if none is."""
    return max(filter(None, levels), key=get_args(Confidence).index, default=None)


@dataclass(frozen=True, kw_only=True)
class Typing:
    """The type of an event, how sure that is, and the ellipse behind it. All of this needs phase angles.

    The type and the ellipse are read from one cycle in the event's first stage.
    """

    type: str
    """Our verdict, one of `SAG_TYPES`. It names the phases that drop, or that rise if none drops."""
    sector_type: str | None
    """The type by the papers' rule in the same cycle. None if that rule sees a full-sized circle, and so no event."""
    bollen_type: str | None
    """Bollen's letter, A to G. None if the named phases rise."""
    confidence: Confidence
    """That of the type alone. An event has it as `type_confidence`."""
    reasons: tuple[Notice, ...]
    """Why this type was named, then the stages if there are several, and then each doubt."""
    method: str
    """What decided the type: one of `METHODS`."""
    window_s: float | None = None
    """The centre of the cycle that was judged, from the recording's first sample."""
    phase_jump_deg: float | None
    """The phase-angle jump of the phase that dropped most, or else rose most. It is negative for a lag."""
    phase_jumps_deg: tuple[float | None, ...]
    """The jump of each phase. None without a healthy cycle to compare with, and for a phase that has no voltage."""
    zero_sequence_pu: float | None
    """|Va + Vb + Vc|/3. None if the channels cannot show a zero sequence."""
    shape_index: float
    shape_index_interval: tuple[float, float]
    """A 95% interval. It allows for noise, or for the recording's movement from cycle to cycle if that is more."""
    inclination_deg: float
    inclination_interval_deg: tuple[float, float]
    """A 95% interval, with the same allowance. It is centred on `inclination_deg`, so it may pass 0° or 180°."""
    change_inclination_deg: float | None
    """The inclination of the ellipse of the change plus 90°, to be read on the papers' six sectors."""
    change_ratio: float | None
    """|ΔVn|/|ΔVp|: near 0 for three phases, 0.5 to 1 for two, 1 for one."""
    detection_probability: float
    """The probability that a repeat with fresh noise trips the RMS test or the shape-index test."""
    shape_detection_probability: float
    """The probability that a repeat trips the shape-index test. This is the papers' detection probability."""
    type_probabilities: dict[str, float]
    """The probability of each of `SAG_TYPES`, allowing for noise and for the doubts in `reasons`."""
    sector_probabilities: dict[str, float]
    """The probability that the inclination falls in each sector, from noise alone."""
    semi_major_pu: float | None = None
    """The ellipse's semi-major axis, as a share of the healthy circle's radius. A stored event may lack it."""

    def __repr__(self) -> str:
        return brief(self, "type", "confidence", "sector_type", "shape_index", "inclination_deg")
