"""What the user knows about the place where a recording was made."""

from dataclasses import dataclass
from typing import Literal, Self, TypeAlias, get_args

from spacevec_core import checks
from spacevec_core.errors import ParameterError

Polarity: TypeAlias = Literal["normal", "reversed"]
Earthing: TypeAlias = Literal["solid", "resistive", "isolated", "coil"]
Transformer: TypeAlias = Literal["Dy11", "Dy1"]

GRID_HZ = (50.0, 60.0)
"""The nominal frequencies of public grids."""
LARGEST_TOLERANCE = 50
"""Percent. Line data that are less sure than this say nothing about a distance."""
USUAL_TOLERANCE = 15.0
"""Percent. On real lines the stated Z₀ is 10 to 35% off, in either direction."""


@dataclass(frozen=True)
class Line:
    """The monitored line, from one end to the other.

    Parameters
    ----------
    z1 : complex
        Its positive-sequence impedance. [primary Ω]
    z0 : complex or None
        Its zero-sequence impedance. Only a fault of one phase to earth needs it. [primary Ω]
    km : float
        Its length. [km]
    tolerance : float, optional
        How far Z₀ may be off, as a standard deviation. Z₁ may be off by a third of that. Give 3 if they were measured.
        The default is 15, which allows for the calculated data of real lines. [percent]

    Raises
    ------
    ParameterError
        If the length or a reactance is not above zero, a resistance is negative, or the tolerance is not
        between 0 and 50.
    """

    z1: complex
    z0: complex | None
    km: float
    tolerance: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "km", checks.positive("The line's length", self.km))
        object.__setattr__(self, "z1", _impedance("positive", self.z1))
        if self.z0 is not None:
            object.__setattr__(self, "z0", _impedance("zero", self.z0))
        if self.tolerance is not None:
            tolerance = checks.within("The line's tolerance, in percent,", self.tolerance, 0, LARGEST_TOLERANCE)
            object.__setattr__(self, "tolerance", tolerance)

    def __str__(self) -> str:
        """Such as "a line of 10 km with Z₁ = 2+4j Ω and Z₀ = 5+14j Ω, at a tolerance of 3%"."""
        z0 = "" if self.z0 is None else f" and Z₀ = {self.z0:g} Ω"
        tolerance = "" if self.tolerance is None else f", at a tolerance of {self.tolerance:g}%"
        return f"a line of {self.km:g} km with Z₁ = {self.z1:g} Ω{z0}{tolerance}"

    @classmethod
    def if_given(
        cls, z1: complex | None, z0: complex | None, km: float | None, tolerance: float | None = None
    ) -> Self | None:
        """Return the line, or None if none of its data are given."""
        if z1 is None and z0 is None and km is None and tolerance is None:
            return None
        if z1 is None or km is None:
            missing = "positive-sequence impedance" if z1 is None else "length"
            raise ParameterError(f"A distance needs the line's {missing} too.")
        return cls(z1, z0, km, tolerance)


def _impedance(sequence: str, given: complex) -> complex:
    name = f"The line's {sequence}-sequence impedance"
    z = checks.finite(name, given)
    if z.real < 0 or z.imag <= 0:
        raise ParameterError(
            f"{name} must have a reactance above zero and a resistance that is not negative, such as 2.1+8.4j, "
            f"not {given:g}."
        )
    return z


@dataclass(frozen=True, kw_only=True)
class Installation:
    """What is known about the supply and the measuring point. Whatever is left out is measured, or goes unanswered.

    Parameters
    ----------
    nominal : float, optional
        The RMS voltage that counts as 1 pu. It is line-to-line only if the channels are. [the recording's unit]
    f0 : float, optional
        The mains frequency. [Hz]
    noise : float, optional
        The standard deviation of one sample. [the recording's unit]
    polarity : {"normal", "reversed"}, optional
        It is normal if positive current flows from the monitor into the line.
    line : Line, optional
        The monitored line. With it, each downstream fault gets a distance.
    earthing : {"solid", "resistive", "isolated", "coil"}, optional
        How the network's neutral is earthed. It decides how the side of an earth fault is found.
    behind : {"Dy11", "Dy1"}, optional
        A transformer between the monitor and the equipment. Each event then says how it arrives behind it.

    Raises
    ------
    ParameterError
        If an argument is out of range.
    """

    nominal: float | None = None
    f0: float | None = None
    noise: float | None = None
    polarity: Polarity | None = None
    line: Line | None = None
    earthing: Earthing | None = None
    behind: Transformer | None = None

    def __post_init__(self) -> None:
        if self.nominal is not None:
            object.__setattr__(self, "nominal", checks.positive("The nominal voltage", self.nominal))
        if self.f0 is not None:
            object.__setattr__(self, "f0", checks.positive("The frequency", self.f0))
        if self.noise is not None:
            object.__setattr__(self, "noise", checks.within("The noise", self.noise, 0))
        if self.polarity is not None:
            checks.one_of("The polarity", self.polarity, get_args(Polarity))
        if self.earthing is not None:
            checks.one_of("The earthing", self.earthing, get_args(Earthing))
        if self.behind is not None:
            checks.one_of("The transformer", self.behind, get_args(Transformer))
        if not isinstance(self.line, Line | None):
            raise ParameterError(f"line must be a Line(z1, z0, km), not a {type(self.line).__name__}.")
