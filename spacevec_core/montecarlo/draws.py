"""The fast engine: draw the two noisy phasors directly."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from spacevec_core import checks
from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.display import brief
from spacevec_core.noise import NoisyEllipse
from spacevec_core.transforms.ellipse import SECTORS, THRESHOLD, sector_index

Seed: TypeAlias = int | Sequence[int] | None
"""A whole number, several (say a seed and a batch number), or None for fresh entropy."""


def generator(seed: Seed) -> np.random.Generator:
    """Return NumPy's quickest generator, seeded."""
    if seed is not None:
        seed = [checks.whole("The seed", part) for part in (seed if isinstance(seed, Sequence) else [seed])]
    return np.random.Generator(np.random.SFC64(seed))


def noisy_phasors(phasor: complex, sigma: float, trials: int, rng: np.random.Generator) -> ComplexArray:
    """Return draws of a phasor with Gaussian noise of deviation `sigma` on each part."""
    # Each pair of real draws is read as one complex number. Copying them instead would double the time of `simulate`.
    draws = rng.standard_normal(2 * checks.whole("The number of trials", trials, 1)).view(np.complex128)
    draws *= sigma
    draws += phasor
    return draws


@dataclass(frozen=True, eq=False)
class Draws:
    """The measured ellipses of some trials. Each array has one value for each trial."""

    vp: ComplexArray
    vn: ComplexArray
    shape_index: FloatArray
    inclination: FloatArray
    """In radians, within π/2 of the noise-free inclination."""
    semi_major: FloatArray
    semi_minor: FloatArray

    @classmethod
    def from_phasors(cls, vp: ComplexArray, vn: ComplexArray, centre: float) -> "Draws":
        """Measure the ellipses of sequence phasors, with inclinations on `centre` ± π/2."""
        x, y = np.abs(vp), np.abs(vn)
        major, minor = x + y, np.abs(x - y)
        index = np.divide(minor, major, out=np.ones(major.shape), where=major > 0)
        inclination = centre + np.angle(vp * vn.conj() * np.exp(-2j * centre)) / 2
        return cls(vp, vn, index, inclination, major, minor)

    def detection_probability(self, threshold: float = THRESHOLD) -> float:
        """Return the share of trials whose shape index is below `threshold`."""
        return float(np.mean(self.shape_index < threshold))

    def sector_probabilities(self) -> dict[str, float]:
        """Return the share of trials that the papers' sector rule gives to each sag type."""
        counts = np.bincount(sector_index(self.inclination), minlength=len(SECTORS))
        return dict(zip(SECTORS, (counts / counts.sum()).tolist(), strict=True))

    def __repr__(self) -> str:
        return brief(self, trials=self.vp.size, mean_shape_index=self.shape_index.mean())


def simulate(ellipse: NoisyEllipse, trials: int = 100_000, seed: Seed = 0) -> Draws:
    """Draw noisy phasors from the same model that the exact laws of `NoisyEllipse` assume.

    Parameters
    ----------
    ellipse : NoisyEllipse
        The noise-free phasors and their noise.
    trials : int, default 100 000
        How many to draw. Each takes 64 bytes.
    seed : int, sequence of int or None, default 0
        The same seed gives the same draws; None gives fresh ones.

    Returns
    -------
    Draws
        The phasors, shape index, inclination [rad] and axes of each trial.

    Raises
    ------
    ParameterError
        If `trials` or the seed is not a whole number in range.
    """
    rng = generator(seed)
    vp = noisy_phasors(ellipse.vp, ellipse.sigma, trials, rng)
    vn = noisy_phasors(ellipse.vn, ellipse.sigma, trials, rng)
    return Draws.from_phasors(vp, vn, ellipse.noise_free.inclination)
