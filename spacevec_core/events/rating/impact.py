"""What an event does to the voltage at one place: at the monitor, or behind a transformer."""

import math
from dataclasses import dataclass, replace
from typing import Self

from spacevec_core.arrays import Triple
from spacevec_core.events.rating.profile import Profile
from spacevec_core.events.segmentation.kinds import Kind
from spacevec_core.installation import Transformer

_NEXT_PHASE = {"Sa": "Sb", "Sb": "Sc", "Sc": "Sa", "Dab": "Dbc", "Dbc": "Dca", "Dca": "Dab"}


@dataclass(frozen=True, kw_only=True)
class Impact:
    """The kind, type, depth and duration of an event at one place. The fields mean what they do in an `Event`."""

    kind: Kind | None
    """None if the voltage there crosses no limit."""
    type: str | None = None
    residual_pu: float = math.nan
    duration_s: float | None = None
    within_itic: bool | None = None
    within_semi_f47: bool | None = None
    profile: Profile | None = None

    def behind(self, transformer: Transformer) -> Self:
        """Given what the line voltages ab, bc and ca show, return what phases a, b and c show behind a transformer.

        A Dy11 transformer gives ab to phase a. A Dy1 transformer gives ab to phase b, so each name moves on by one.
        """
        return self if transformer == "Dy11" else replace(self, type=_NEXT_PHASE.get(self.type or "", self.type))


@dataclass(frozen=True, kw_only=True)
class Behind(Impact):
    """An event as it arrives behind an ideal Dy transformer, whose phases each get the difference of two, over √3.

    It has a `kind`, `type`, `bollen_type`, `residual_pu`, `phase_residuals_pu`, `duration_s`, `within_itic`,
    `within_semi_f47` and `profile`, as an `Event` does. The kind is None if no limit is crossed there, and the type is
    None if nothing arrives. RMS values of the phases do not show what arrives, so the residual is then NaN.
    """

    transformer: Transformer = "Dy11"
    bollen_type: str | None = None
    phase_residuals_pu: Triple = (math.nan, math.nan, math.nan)

    def behind(self, transformer: Transformer) -> Self:
        if transformer == "Dy11":
            return self
        ab, bc, ca = self.phase_residuals_pu
        return replace(super().behind(transformer), transformer=transformer, phase_residuals_pu=(ca, ab, bc))
