"""The exact law of the inclination, which Bellan (2020) leaves open for two noisy phasors."""

import math
from functools import cached_property

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.noise.law import Quantity
from spacevec_core.noise.rice import phase_pdf, phase_reach
from spacevec_core.noise.tabulated import TabulatedLaw
from spacevec_core.transforms.ellipse import SECTOR_WIDTH, SECTORS

_FAR_STRONGER = 30
"""Multiplies the weaker phasor's size, or 2σ if that is more. A phasor beyond that only blurs the weaker one's law."""
_BLUR, _BLUR_WEIGHTS = np.polynomial.hermite_e.hermegauss(6)
_BROAD = 4
"""A weaker phasor below this many σ has so smooth a law that each sector is integrated directly, without a table."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_CENTRES = np.radians(list(SECTORS.values()))[:, None] + math.pi * np.arange(-1, 3)
"""A row for each sector, with the centres of its copies, which lie π apart. Up to two copies overlap the support."""
_EDGES = SECTOR_WIDTH / 2 * np.array([-1, 1])[:, None, None]


class Inclination(TabulatedLaw):
    """The inclination in radians, on `centre` ± π/2. Sizes are in units of σ; an infinite one is free of noise.

    Twice its error is the sum of the two phasors' angle errors, so its density is their circular convolution. The
    integrand is smooth and either periodic or nil at both ends, where the midpoint rule converges geometrically.
    """

    quantity = Quantity("Inclination", "°", 180 / math.pi)

    def __init__(self, centre: float, x0: float, y0: float) -> None:
        self._strong, self._weak = max(x0, y0), min(x0, y0)
        reach = min(math.hypot(phase_reach(x0), phase_reach(y0)), math.pi)
        super().__init__(centre, 0.5, -reach, reach, panels=32)

    def support(self) -> tuple[float, float]:
        return self._loc - math.pi / 2, self._loc + math.pi / 2

    def _standard_pdf(self, t: FloatArray) -> FloatArray:
        if math.isinf(self._strong):
            return phase_pdf(t, self._weak)
        if self._is_only_blurred:
            half = self._blurred_pdf(t[t.size // 2 :])
            return np.concatenate([half[::-1], half])
        reach = phase_reach(self._strong)
        count = 16 + math.ceil(3 * reach * self._strong)
        turn = reach * ((2 * np.arange(count) + 1) / count - 1)
        half = phase_pdf(t[t.size // 2 :, None] - turn, self._weak) @ phase_pdf(turn, self._strong)
        return np.concatenate([half[::-1], half]) * 2 * reach / count

    @property
    def _is_only_blurred(self) -> bool:
        return self._strong > _FAR_STRONGER * max(self._weak, 2)

    def _blurred_pdf(self, t: FloatArray) -> FloatArray:
        """Return the density where the stronger phasor is far stronger.

        The sine of that phasor's angle error is then normal, so a few Gauss–Hermite nodes integrate over it.
        """
        densities = phase_pdf(t[..., None] - np.arcsin(_BLUR / self._strong), self._weak)
        return np.asarray(densities @ _BLUR_WEIGHTS / math.sqrt(2 * math.pi))

    def sector_probabilities(self) -> dict[str, float]:
        """Return the probability that the inclination falls in each sag type's sector."""
        place = self._loc / SECTOR_WIDTH + 0.5
        to_nearest_edge = min(place % 1, -place % 1) * SECTOR_WIDTH
        if to_nearest_edge > self._scale * self._high:
            # Noise cannot move the inclination out of its own sector.
            own = list(SECTORS)[math.floor(place) % len(SECTORS)]
            return {name: 1.0 if name == own else 0.0 for name in SECTORS}
        if self._is_only_blurred and self._weak < _BROAD:
            densities = self._blurred_pdf(2 * (_CENTRES[:, 1:2] - self._loc) + SECTOR_WIDTH * _NODES)
            return dict(zip(SECTORS, (SECTOR_WIDTH * densities @ _WEIGHTS).tolist(), strict=True))
        # The law is symmetric, so every sector is mirrored into the upper tail, where small shares stay accurate.
        edges = np.abs(_CENTRES - self._loc % math.pi) + _EDGES
        nearer, further = np.where(edges < math.pi / 2, np.minimum(self._table.sf(edges / self._scale), 1), 0)
        return dict(zip(SECTORS, (nearer - further).sum(axis=1).clip(0, 1).tolist(), strict=True))

    @cached_property
    def _moments(self) -> tuple[float, float]:
        return self._loc, super()._moments[1]
