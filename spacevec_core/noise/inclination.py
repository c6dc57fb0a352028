"""The exact law of the inclination, which Bellan (2020) leaves open for two noisy phasors."""

import math
from functools import cached_property

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.noise.rice import phase_pdf, phase_reach
from spacevec_core.noise.tabulated import TabulatedLaw
from spacevec_core.transforms.ellipse import SECTOR_WIDTH, SECTORS


class Inclination(TabulatedLaw):
    """The inclination in radians, on `centre` ± π/2. Sizes are in units of σ; an infinite one is free of noise.

    Twice its error is the sum of the two phasors' angle errors, so its density is their circular convolution. The
    integrand is smooth and either periodic or nil at both ends, where the midpoint rule converges geometrically.
    """

    def __init__(self, centre: float, x0: float, y0: float) -> None:
        self._strong, self._weak = max(x0, y0), min(x0, y0)
        reach = min(math.hypot(phase_reach(x0), phase_reach(y0)), math.pi)
        super().__init__(centre, 0.5, -reach, reach, panels=32)

    def support(self) -> tuple[float, float]:
        return self._loc - math.pi / 2, self._loc + math.pi / 2

    def _standard_pdf(self, t: FloatArray) -> FloatArray:
        if math.isinf(self._strong):
            return phase_pdf(t, self._weak)
        reach = phase_reach(self._strong)
        count = 16 + math.ceil(3 * reach * self._strong)
        turn = reach * ((2 * np.arange(count) + 1) / count - 1)
        half = phase_pdf(t[t.size // 2 :, None] - turn, self._weak) @ phase_pdf(turn, self._strong)
        return np.concatenate([half[::-1], half]) * 2 * reach / count

    def sector_probabilities(self) -> dict[str, float]:
        """Return the probability that the inclination falls in each sag type's sector."""
        # Each sector recurs every π, and up to two of its copies overlap the support.
        centres = np.radians(list(SECTORS.values()))[:, None] + math.pi * np.arange(-1, 3) - self._loc % math.pi
        # The law is symmetric, so every sector is mirrored into the upper tail, where small shares stay accurate.
        middle = self._loc + np.abs(centres)
        shares = (self.sf(middle - SECTOR_WIDTH / 2) - self.sf(middle + SECTOR_WIDTH / 2)).sum(axis=1)
        return dict(zip(SECTORS, np.clip(shares, 0, 1).tolist(), strict=True))

    @cached_property
    def _moments(self) -> tuple[float, float]:
        return self._loc, super()._moments[1]
