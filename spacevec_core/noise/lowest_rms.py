"""The lowest RMS of several phases in white noise.

Over whole cycles of N samples, N·RMS²/σ² of one phase is non-central chi-squared, with N degrees of freedom.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from spacevec_core import checks
from spacevec_core.arrays import FloatArray
from spacevec_core.noise.law import Law, Quantity
from spacevec_core.noise.rice import REACH

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(24)
_STRONG = (30, 400)
"""The quadrature is used if the signal's energy, in σ², is above the first of these times N, plus the second."""


class RmsOfOnePhase:
    """The measured RMS of a sine wave with white noise of deviation `noise` on each of `samples` samples.

    The noise has one component along the wave, which is normal, and N − 1 across it, whose energy is chi-squared. The
    usual series is slow for a strong signal, so there the normal law is averaged over that energy instead.
    """

    def __init__(self, noise: float, samples: int) -> None:
        self._samples, self._unit = samples, noise / math.sqrt(samples)
        upper = special.gammainccinv((samples - 1) / 2, special.ndtr(-_NODES))
        lower = special.gammaincinv((samples - 1) / 2, special.ndtr(_NODES))
        self._across = 2 * np.where(_NODES > 0, upper, lower)

    def cdf(self, rms: ArrayLike, true_rms: ArrayLike) -> FloatArray:
        radius, size, is_strong = self._scaled(rms, true_rms)
        result = np.zeros(radius.shape)
        # Far above the signal, the series would be slow, and its answer is 1.
        reach = np.minimum(radius, size + math.sqrt(self._samples) + 4 * REACH)
        result[~is_strong] = special.chndtr(reach[~is_strong] ** 2, self._samples, size[~is_strong] ** 2)
        _, beyond = self._along(radius[is_strong], size[is_strong])
        result[is_strong] = special.ndtr(beyond) @ _WEIGHTS / _WEIGHTS.sum()
        return result

    def pdf(self, rms: ArrayLike, true_rms: ArrayLike) -> FloatArray:
        radius, size, is_strong = self._scaled(rms, true_rms)
        result = np.zeros(radius.shape)
        if not is_strong.all():
            from scipy.stats import ncx2  # Slow to import, and needed only where the noise is near the signal.

            weak = radius[~is_strong]
            result[~is_strong] = 2 * weak * ncx2.pdf(weak**2, self._samples, size[~is_strong] ** 2)
        along, beyond = self._along(radius[is_strong], size[is_strong])
        normal = np.exp(-(beyond**2) / 2) / math.sqrt(2 * math.pi)
        result[is_strong] = (normal * radius[is_strong, None] / along) @ _WEIGHTS / _WEIGHTS.sum()
        return result / self._unit

    def _scaled(self, rms: ArrayLike, true_rms: ArrayLike) -> tuple[FloatArray, FloatArray, np.ndarray]:
        radius, size = np.broadcast_arrays(np.divide(rms, self._unit), np.divide(true_rms, self._unit))
        return radius, size, size**2 > _STRONG[0] * self._samples + _STRONG[1]

    def _along(self, radius: FloatArray, size: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the length along the wave that each node leaves of the radius, and how far that exceeds the size."""
        along = np.sqrt(np.maximum(radius[:, None] ** 2 - self._across, np.finfo(float).eps))
        return along, along - size[:, None]


class LowestRms(Law):
    """The law of the lowest measured RMS of several phases, each with its own white noise.

    Parameters
    ----------
    voltages : sequence of float
        The RMS of each phase without noise. [any unit]
    noise : float
        The standard deviation of the noise on each sample. [the same unit]
    samples : int
        The samples in the window, which holds whole cycles. At least 3.

    Raises
    ------
    ParameterError
        If an argument is out of range.
    """

    quantity = Quantity("Lowest RMS, in the voltages' unit")

    def __init__(self, voltages: Sequence[float], noise: float, samples: int) -> None:
        self._voltages = np.array([checks.within("A voltage", each, 0) for each in voltages])[:, None]
        self._noise, self._samples = checks.positive("The noise", noise), checks.whole("The samples", samples, 3)
        self._phase = RmsOfOnePhase(self._noise, self._samples)

    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    def _bulk(self) -> tuple[float, float]:
        middle = math.hypot(float(self._voltages.min()), self._noise)
        reach = REACH * self._noise / math.sqrt(self._samples)
        return max(middle - reach, 0), middle + reach

    def _pdf(self, x: FloatArray) -> FloatArray:
        above = 1 - self._phase.cdf(x, self._voltages)
        others_above = [np.delete(above, phase, axis=0).prod(axis=0) for phase in range(len(above))]
        return np.asarray((self._phase.pdf(x, self._voltages) * others_above).sum(axis=0))

    def _cdf(self, x: FloatArray) -> FloatArray:
        return any_below(self._phase.cdf(x, self._voltages))

    def _sf(self, x: FloatArray) -> FloatArray:
        return np.asarray((1 - self._phase.cdf(x, self._voltages)).prod(axis=0))


def any_below(probabilities: FloatArray) -> FloatArray:
    """Return the probability of any of some independent events, which lie along the first axis. A tiny one is kept."""
    with np.errstate(divide="ignore"):
        return np.asarray(-np.expm1(np.log1p(-np.minimum(probabilities, 1)).sum(axis=0)))
