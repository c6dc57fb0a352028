"""The locus of a distorted space vector.

After D. Bellan, "Three-Phase Distortion Analysis based on Space-Vector Locus Diagrams" (2023). Sizes are relative to
the fundamental, whose space vector has length 1.
"""

import cmath
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core import checks
from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.display import brief
from spacevec_core.errors import ParameterError
from spacevec_core.figures.plots import Plot, as_plot, chosen

SEQUENCES = {"positive": 1, "negative": -1, "zero": 0}
"""Each sequence's sense of rotation."""

MAX_ORDER = 50
_NIL = 1e-12
_STEPS = 2**14
"""Lobes and peaks are counted on this many steps a cycle. The fastest possible ripple spans over 150."""


@dataclass(frozen=True)
class Harmonic:
    """Adds size·cos(order·ωt + phase) to phase a, and the same in `sequence` to phases b and c.

    Parameters
    ----------
    order : int
        From 2 to 50.
    size : float
        As a share of the fundamental.
    phase : float, default 0
        Its angle at t = 0. [rad]
    sequence : {"natural", "positive", "negative", "zero"}, default "natural"
        "natural" is replaced by the sequence that this order has in a balanced supply, such as negative for the 5th.

    Raises
    ------
    ParameterError
        If an argument is out of range.
    """

    order: int
    size: float
    phase: float = 0.0
    sequence: str = "natural"

    def __post_init__(self) -> None:
        object.__setattr__(self, "order", checks.whole("A harmonic's order", self.order, 2, MAX_ORDER))
        checks.within("A harmonic's size", self.size, 0)
        checks.within("A harmonic's phase", self.phase)
        if checks.one_of("A harmonic's sequence", self.sequence, ["natural", *SEQUENCES]) == "natural":
            object.__setattr__(self, "sequence", ("zero", "positive", "negative")[self.order % 3])

    @property
    def signed_order(self) -> int:
        """The line k of the bilateral spectrum, or 0 for a zero sequence, which the space vector does not hold."""
        return SEQUENCES[self.sequence] * self.order

    @property
    def lobes(self) -> int:
        """The number of lobes that this harmonic gives the locus: |k − 1|, where k is its signed order."""
        return abs(self.signed_order - 1) if self.signed_order and self.size else 0

    @property
    def shape(self) -> str:
        """The shape of the lobes that this harmonic alone makes: "none", "round", "sharp", "cusped" or "looped"."""
        if not self.lobes:
            return "none"
        # The tip stops dead where the two phasors' speeds, 1 and |k|·r, cancel; a faster harmonic drives it backwards.
        speed = self.order * self.size
        if math.isclose(speed, 1, rel_tol=5e-3):
            return "cusped"
        if speed > 1:
            return "looped"
        return "round" if self.signed_order > 0 else "sharp"


def _swings(cycle: FloatArray, margin: float) -> int:
    """Return how many times a periodic quantity goes from below −`margin` to above `margin`."""
    signs = np.sign(cycle[np.abs(cycle) > max(margin, _NIL)])
    return int(np.count_nonzero(signs > np.roll(signs, 1)))


@dataclass(frozen=True)
class Locus:
    """A balanced fundamental of size 1 with harmonics. The methods take the angle ωt in radians.

    Parameters
    ----------
    harmonics : tuple of Harmonic, optional
        With none, the locus is a circle.
    phase : float, default 0
        The fundamental's angle at t = 0. [rad]
    """

    harmonics: tuple[Harmonic, ...] = ()
    phase: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "harmonics", tuple(self.harmonics))
        checks.within("The fundamental's phase", self.phase)

    @property
    def combined(self) -> tuple[Harmonic, ...]:
        """The harmonics with those of one order and sequence added up, and those of no size left out."""
        sums: dict[tuple[int, str], complex] = {}
        for h in self.harmonics:
            sums[h.order, h.sequence] = sums.get((h.order, h.sequence), 0) + cmath.rect(h.size, h.phase)
        return tuple(
            Harmonic(order, *cmath.polar(v), sequence) for (order, sequence), v in sums.items() if abs(v) > _NIL
        )

    @property
    def lines(self) -> dict[int, complex]:
        """The bilateral spectrum: the rotating phasors at t = 0, by signed order, the fundamental first."""
        turning = {
            h.signed_order: cmath.rect(h.size, SEQUENCES[h.sequence] * h.phase) for h in self.combined if h.signed_order
        }
        return {1: cmath.rect(1, self.phase), **turning}

    @property
    def symmetry(self) -> int:
        """How many times a turn the locus repeats itself; 0 for a circle."""
        return math.gcd(*(k - 1 for k in self.lines))

    @property
    def thd(self) -> float:
        """The total harmonic distortion, as the root mean square over the three phases."""
        return math.hypot(*(h.size for h in self.combined))

    @cached_property
    def _path(self) -> ComplexArray:
        """The space vector over one cycle, in fine steps."""
        spectrum = np.zeros(_STEPS, complex)
        spectrum[list(self.lines)] = list(self.lines.values())
        return np.asarray(np.fft.ifft(spectrum, norm="forward"))

    @property
    def reach(self) -> tuple[float, float]:
        """The least and the greatest distance from the centre."""
        distance = np.abs(self._path)
        return float(distance.min()), float(distance.max())

    @property
    def lobes(self) -> int:
        """How many times a cycle the locus swings from the inner third of its `reach` to the outer third."""
        least, most = self.reach
        return _swings(np.abs(self._path) - (least + most) / 2, (most - least) / 6)

    @property
    def peaks(self) -> int:
        """How many times a cycle the distance from the centre peaks. A mixture may have ripples on its lobes."""
        distance = np.abs(self._path)
        return _swings(np.roll(distance, -1) - distance, 0)

    @property
    def runs_backwards(self) -> bool:
        """Whether the tip ever goes round the centre against the fundamental."""
        return bool(((np.roll(self._path, -1) * self._path.conj()).imag < -_NIL).any())

    def vector(self, angle: ArrayLike) -> ComplexArray:
        """Return the space vector as the sum of its rotating phasors: eq. (5)."""
        lines = self.lines
        return np.asarray(np.exp(1j * np.multiply.outer(np.asarray(angle), list(lines))) @ list(lines.values()))

    def waveforms(self, angle: ArrayLike) -> FloatArray:
        """Return the three phases, over the fundamental's crest."""
        theta = np.atleast_1d(np.asarray(angle, dtype=float))
        lag = 2 * np.pi / 3 * np.arange(3)[:, None]
        result = np.cos(theta + self.phase - lag)
        for h in self.harmonics:
            result += h.size * np.cos(h.order * theta + h.phase - SEQUENCES[h.sequence] * lag)
        return np.asarray(result)

    def closed_form(self, angle: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """Return the magnitude and phase by eqs. (11) and (15), the latter with its misprinted mωt read as 3mωt."""
        (_, fundamental), *others = self.lines.items()
        if len(others) > 1:
            raise ParameterError("The paper's closed form covers one harmonic at a time, not a mixture.")
        k, line = others[0] if others else (0, 0j)
        r, theta = abs(line), np.asarray(angle, dtype=float)
        if r >= 1:
            raise ParameterError("The paper's closed form needs a harmonic smaller than the fundamental.")
        relative = (k - 1) * theta + cmath.phase(line / fundamental)
        magnitude = np.sqrt(1 + r**2 + 2 * r * np.cos(relative))
        return magnitude, theta + self.phase + np.arcsin(np.clip(r / magnitude * np.sin(relative), -1, 1))

    def plot(self, kind: Literal["locus", "spectrum"] = "locus") -> Plot:
        """Return a Plotly figure of the path on the complex plane, or of the harmonics by their signed order."""
        from spacevec_core.harmonics import figures

        builders = {"locus": lambda: figures.loci({"Locus": self}), "spectrum": lambda: figures.spectrum(self)}
        return as_plot(chosen(kind, builders), f"THD {self.thd:.1%}")

    def __repr__(self) -> str:
        return brief(self, "thd", orders=[each.order for each in self.harmonics])


def rectifier(pulses: int, highest: int = 25) -> Locus:
    """Make the line current of an ideal rectifier.

    Parameters
    ----------
    pulses : int
        A multiple of 6.
    highest : int, default 25
        The highest order to include, up to 50.

    Returns
    -------
    Locus
        The orders n·pulses ± 1, each of size 1/order.

    Raises
    ------
    ParameterError
        If an argument is out of range.
    """
    if checks.whole("The pulse number", pulses, 6) % 6:
        raise ParameterError(f"The pulse number must be a multiple of 6, not {pulses}.")
    orders = [h for h in range(2, checks.whole("The highest order", highest, 2) + 1) if h % pulses in (1, pulses - 1)]
    # The orders 5, 11, 17 and so on are in antiphase with the fundamental.
    return Locus(tuple(Harmonic(h, 1 / h, math.pi if h % 6 == 5 else 0.0) for h in orders))
