"""Windows and the bilateral DFT of a space vector: Bellan (2016), eqs. (9) and (10)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core import checks
from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.display import brief
from spacevec_core.errors import ParameterError

# Cosine-sum coefficients. The windows are periodic, which is the form that suits a DFT.
_COSINE_SUMS = {
    "rectangular": (1.0,),
    "hann": (0.5, 0.5),
    "hamming": (0.54, 0.46),
    "blackman-harris": (0.35875, 0.48829, 0.14128, 0.01168),
    "flat-top": (0.21557895, 0.41663158, 0.277263158, 0.083578947, 0.006947368),
}
WINDOWS = tuple(_COSINE_SUMS)


@dataclass(frozen=True)
class Window:
    """A periodic window for a DFT.

    Parameters
    ----------
    name : str
        One of `WINDOWS`.
    size : int
        Its length, at least 3. [samples]

    Raises
    ------
    ParameterError
        If the name is unknown or the size too small.
    """

    name: str
    size: int

    def __post_init__(self) -> None:
        checks.one_of("The window", self.name, WINDOWS)
        object.__setattr__(self, "size", checks.whole("The number of samples in a window", self.size, 3))

    @property
    def weights(self) -> FloatArray:
        angle = 2 * np.pi * np.arange(self.size) / self.size
        terms = [(-1) ** k * a * np.cos(k * angle) for k, a in enumerate(_COSINE_SUMS[self.name])]
        return np.asarray(np.sum(terms, axis=0))

    @property
    def gain(self) -> float:
        """The coherent gain, which the 2016 paper calls NPSG."""
        return float(self.weights.mean())

    @property
    def enbw(self) -> float:
        """The equivalent noise bandwidth in bins: the factor by which the window raises a bin's noise variance."""
        weights = self.weights
        return float(self.size * (weights @ weights) / weights.sum() ** 2)

    def kernel(self, line: float) -> ComplexArray:
        """Return the weights whose dot product with the samples is DFT line `line`, corrected for the gain."""
        weights = self.weights
        return np.asarray(weights * np.exp(-2j * np.pi * line * np.arange(self.size) / self.size) / weights.sum())

    def leakage(self, lines: float) -> float:
        """Return the share of a component that shows in a DFT line `lines` away."""
        return float(abs(self.kernel(lines).sum()))

    def noise_correlation(self, lines: float) -> float:
        """Return the size of the correlation between the noise of two DFT lines `lines` apart."""
        first, second = self.kernel(0), self.kernel(lines)
        return float(abs(np.vdot(first, second)) / np.vdot(first, first).real)


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Bilateral DFT lines in ascending order. Order +1 is Vp and order −1 is the conjugate of Vn."""

    orders: FloatArray
    """Frequency over the fundamental, signed."""
    values: ComplexArray

    def at(self, order: float) -> complex:
        """Return the line of a signed harmonic order."""
        (found,) = np.nonzero(np.isclose(self.orders, order, rtol=0, atol=1e-9))
        if not found.size:
            span = f"{self.orders[0]:g} to {self.orders[-1]:g}"
            raise ParameterError(f"The spectrum has no line of order {order:g}; its lines run from {span}.")
        return complex(self.values[found[0]])

    def __repr__(self) -> str:
        return brief(self, lines=len(self.orders), lowest_order=self.orders.min(), highest_order=self.orders.max())


def bilateral_dft(vector: ArrayLike, cycles: int = 1, window: str = "rectangular") -> Spectrum:
    """Find the spectrum of a space vector at positive and negative frequencies.

    Parameters
    ----------
    vector : array_like of complex, shape (n,)
        Evenly spaced samples, as from `space_vector`. [any unit]
    cycles : int, default 1
        The whole cycles of the fundamental that they span.
    window : str, default "rectangular"
        One of `WINDOWS`. The lines are corrected for its gain.

    Returns
    -------
    Spectrum
        The line of order +1 is Vp, and that of order −1 the conjugate of Vn. [the same unit]

    Raises
    ------
    ParameterError
        If `vector` is not one row of at least three samples, or an option is out of range.
    """
    samples = np.asarray(vector, dtype=complex)
    if samples.ndim != 1:
        raise ParameterError(f"A space vector is one row of samples, but the shape is {samples.shape}.")
    cycles = checks.whole("The number of cycles", cycles, 1)
    weights = Window(window, samples.size).weights
    values = np.fft.fftshift(np.fft.fft(samples * weights)) / weights.sum()
    return Spectrum((np.arange(samples.size) - samples.size // 2) / cycles, values)
