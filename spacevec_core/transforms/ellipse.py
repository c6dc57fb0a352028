"""The fundamental's ellipse and the six sectors: Bellan (2020), eqs. (14)–(17) and Fig. 2.

The functions take the sequence phasors Vp and Vn (not conjugated), as numbers or arrays.
"""

import cmath
import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core import checks
from spacevec_core.arrays import ComplexArray, FloatArray, IntArray
from spacevec_core.figures.plots import Plot, as_plot
from spacevec_core.transforms.components import fortescue

THRESHOLD = 0.933
"""The shape index of a 10% sag on one phase, which is the papers' detection threshold."""

SECTORS = {"Dbc": 0.0, "Sb": 30.0, "Dab": 60.0, "Sa": 90.0, "Dca": 120.0, "Sc": 150.0}
"""The inclination at the centre of each sag type's sector, in degrees. A sector reaches 15° to either side."""

SECTOR_WIDTH = math.pi / 6


def axes(vp: ArrayLike, vn: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """Return the semi-major and semi-minor axes."""
    x, y = np.abs(vp), np.abs(vn)
    return x + y, np.abs(x - y)


def shape_index(vp: ArrayLike, vn: ArrayLike) -> FloatArray:
    """Find the ellipse's minor over its major axis.

    Parameters
    ----------
    vp, vn : array_like of complex
        The positive- and negative-sequence phasors, which broadcast. [any one unit]

    Returns
    -------
    float or ndarray
        1 for a circle and 0 for a line. A point counts as a circle.
    """
    major, minor = axes(vp, vn)
    return np.asarray(np.divide(minor, major, out=np.ones(np.shape(major)), where=major != 0))[()]


def inclination(vp: ArrayLike, vn: ArrayLike) -> FloatArray:
    """Find the angle of the ellipse's major axis.

    Parameters
    ----------
    vp, vn : array_like of complex
        The positive- and negative-sequence phasors, not conjugated. They broadcast. [any one unit]

    Returns
    -------
    float or ndarray
        From the α axis, in [0, π). [rad]
    """
    p, n = np.asarray(vp), np.asarray(vn)
    half = (np.arctan2(p.imag, p.real) - np.arctan2(n.imag, n.real)) / 2
    wrapped = half % np.pi
    # A tiny negative angle wraps to π itself, which is brought to 0.
    return np.where(wrapped >= np.pi, 0.0, wrapped)[()]


def sector_index(angle: ArrayLike) -> IntArray:
    """Return the position in `SECTORS` of the sector that holds each inclination, given in radians."""
    return np.asarray(np.floor(np.asarray(angle)[()] / SECTOR_WIDTH + 0.5).astype(np.int64) % 6)


def sector(angle: float) -> str:
    """Name a sag type by the papers' sector rule.

    Parameters
    ----------
    angle : float
        The inclination of the ellipse. [rad]

    Returns
    -------
    str
        The key of `SECTORS` whose sector holds it.

    Raises
    ------
    ParameterError
        If the angle is not a finite number.
    """
    return list(SECTORS)[int(sector_index(checks.within("The inclination", angle)))]


def unbalance_ratio(index: ArrayLike) -> FloatArray:
    """Convert a shape index to an unbalance, or back: Bellan (2020), eqs. (28) and (30).

    Parameters
    ----------
    index : array_like of float
        The shape index, from 0 to 1. The map is its own inverse, so this may be |Vn|/|Vp| instead.

    Returns
    -------
    float or ndarray
        |Vn|/|Vp|, as a share.
    """
    z = np.asarray(index, dtype=float)[()]
    return np.asarray((1 - z) / (1 + z))[()]


@dataclass(frozen=True)
class Ellipse:
    """The path Vp·e^{jωt} + Vn*·e^{−jωt} of a space vector.

    Parameters
    ----------
    vp, vn : complex
        The positive- and negative-sequence phasors, as `fortescue` gives them. [any one unit]

    Raises
    ------
    ParameterError
        If either is not a finite number.
    """

    vp: complex
    vn: complex

    def __post_init__(self) -> None:
        object.__setattr__(self, "vp", checks.finite("vp", self.vp))
        object.__setattr__(self, "vn", checks.finite("vn", self.vn))

    @classmethod
    def from_phases(cls, phasors: ArrayLike) -> Self:
        """Return the ellipse of the RMS phasors (Va, Vb, Vc)."""
        parts = fortescue(phasors)
        return cls(complex(parts[0]), complex(parts[1]))

    @classmethod
    def from_shape(cls, index: float, angle: float, vp: float = 1.0) -> Self:
        """Return the ellipse with a given shape index, inclination in radians and |Vp|."""
        ratio = float(unbalance_ratio(checks.within("The shape index", index, 0, 1)))
        return cls(vp, cmath.rect(vp * ratio, -2 * checks.within("The inclination", angle)))

    @property
    def semi_major(self) -> float:
        return float(axes(self.vp, self.vn)[0])

    @property
    def semi_minor(self) -> float:
        return float(axes(self.vp, self.vn)[1])

    @property
    def shape_index(self) -> float:
        x, y = abs(self.vp), abs(self.vn)
        return abs(x - y) / (x + y) if x + y else 1.0

    @property
    def inclination(self) -> float:
        """In radians, in [0, π)."""
        twice = math.atan2(self.vp.imag, self.vp.real) - math.atan2(self.vn.imag, self.vn.real)
        wrapped = (twice / 2) % math.pi
        # A tiny negative angle wraps to π itself, which is brought to 0.
        return 0.0 if wrapped == math.pi else wrapped

    @property
    def sector(self) -> str:
        """The sector that holds the inclination, whether or not the shape index is below a threshold."""
        return sector(self.inclination)

    def trace(self, points: int = 121) -> ComplexArray:
        """Return one closed turn of the path."""
        turn = np.exp(1j * np.linspace(0, 2 * np.pi, points))
        return np.asarray(self.vp * turn + np.conj(self.vn * turn))

    def plot(self) -> Plot:
        """Return a Plotly figure of the ellipse on the six sectors.

        If the shape index is below the papers' threshold, the sector of the major axis is shaded.
        """
        from spacevec_core.transforms import figures

        note = figures.sector_note(figures.papers_sector(self))
        return as_plot(figures.alone(self), f"Shape index {self.shape_index:.3f}", note)
