"""An ellipse measured in noise."""

import math
from dataclasses import dataclass
from functools import cached_property

from spacevec_core import checks
from spacevec_core.noise.axes import SemiMajor, SemiMinor
from spacevec_core.noise.inclination import Inclination
from spacevec_core.noise.law import Law
from spacevec_core.noise.shape_index import ShapeIndex, one_probability_below
from spacevec_core.transforms.ellipse import THRESHOLD, Ellipse

_FINEST = 1e-11
"""Noise below this share of the signal is raised to it, because doubles could not resolve so narrow a law."""


@dataclass(frozen=True)
class NoisyEllipse:
    """The exact laws of an ellipse whose sequence phasors come from a noisy DFT.

    The model leaves out leakage and correlation between the two DFT lines: see `Sampling.caveat`.

    Parameters
    ----------
    vp, vn : complex
        The noise-free positive- and negative-sequence phasors; `vn` is not conjugated. [any unit]
    sigma : float
        The deviation of the independent Gaussian noise on the real and on the imaginary part of each. `Sampling.sigma`
        gives it for a waveform's noise. [the same unit]

    Raises
    ------
    ParameterError
        If a phasor is not finite, or `sigma` is not above zero.
    """

    vp: complex
    vn: complex
    sigma: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "vp", checks.finite("vp", self.vp))
        object.__setattr__(self, "vn", checks.finite("vn", self.vn))
        floor = _FINEST * max(abs(self.vp), abs(self.vn))
        object.__setattr__(self, "sigma", max(checks.positive("sigma", self.sigma), floor))

    @cached_property
    def noise_free(self) -> Ellipse:
        return Ellipse(self.vp, self.vn)

    @property
    def snr_positive(self) -> float:
        """|Vp|/σ, the ratio that sets the false-alarm rate."""
        return abs(self.vp) / self.sigma

    @property
    def snr_2020(self) -> float:
        """|Vn|/σ: Bellan (2020), eq. (40)."""
        return abs(self.vn) / self.sigma

    @property
    def snr_2016(self) -> float:
        """√(|Vp|² + |Vn|²)/σ: Bellan (2016), eq. (19)."""
        return math.hypot(self.snr_positive, self.snr_2020)

    @cached_property
    def shape_index(self) -> Law:
        return ShapeIndex(self.snr_positive, self.snr_2020)

    @cached_property
    def inclination(self) -> Inclination:
        """In radians, within π/2 of the noise-free inclination, which lies in [0, π)."""
        return Inclination(self.noise_free.inclination, self.snr_positive, self.snr_2020)

    @cached_property
    def semi_major(self) -> Law:
        return SemiMajor(self.snr_positive, self.snr_2020, self.sigma)

    @cached_property
    def semi_minor(self) -> Law:
        return SemiMinor(self.snr_positive, self.snr_2020, self.sigma)

    def detection_probability(self, threshold: float = THRESHOLD) -> float:
        """Return the probability that the measured shape index is below `threshold`."""
        return one_probability_below(checks.within("The threshold", threshold, 0, 1), self.snr_positive, self.snr_2020)

    def sector_probabilities(self) -> dict[str, float]:
        """Return the probability that the papers' sector rule names each sag type, detected or not."""
        return self.inclination.sector_probabilities()
