"""Faults on a radial line, solved in the Clarke domain.

After D. Bellan, "Clarke Circuit Analysis for Space-Vector Ellipse Characterization of Phase-to-Ground Faults in
Three-Phase Radial Systems" (2023), which treats one phase to ground. There is no load and no mutual coupling.
"""

import cmath
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core import checks
from spacevec_core.arrays import ComplexArray
from spacevec_core.display import brief
from spacevec_core.errors import ParameterError
from spacevec_core.figures.plane import phasor_diagram
from spacevec_core.figures.plots import Plot, as_plot, chosen
from spacevec_core.transforms.components import A, clarke, inverse_clarke
from spacevec_core.transforms.ellipse import SECTORS, Ellipse
from spacevec_core.transforms.figures import on_the_sectors, papers_sector, sector_note
from spacevec_core.transforms.transformers import TRANSFORMERS, through

FAULTS = {
    "ag": "Sa", "bg": "Sb", "cg": "Sc", "ab": "Dab", "bc": "Dbc", "ca": "Dca",
    "abg": "Dab", "bcg": "Dbc", "cag": "Dca", "abc": "T",
}  # fmt: skip
"""Each fault, and the sag type that names its phases."""

_ROOT2 = math.sqrt(2)


def family(kind: str) -> tuple[str, int]:
    """Return the fault (ag, bc, bcg or abc) of which `kind` is a rotation, and the phase that plays the part of a."""
    phases = checks.one_of("The fault", kind, FAULTS).removesuffix("g")
    if len(phases) == 2:
        (healthy,) = set("abc") - set(phases)
        return "bcg" if kind.endswith("g") else "bc", "abc".index(healthy)
    if len(phases) == 3:
        return "abc", 0
    return "ag", "abc".index(phases)


def expected_type(kind: str, transformer: str = "none") -> str:
    """Name the sag type that a fault should give.

    Parameters
    ----------
    kind : str
        A key of `FAULTS`.
    transformer : str, default "none"
        The key of `TRANSFORMERS` that it is seen through. A Dy transformer turns the ellipse by one sector.

    Returns
    -------
    str
        One of `SAG_TYPES`.

    Raises
    ------
    ParameterError
        If a name is unknown.
    """
    name = FAULTS[checks.one_of("The fault", kind, FAULTS)]
    steps = TRANSFORMERS[checks.one_of("The transformer", transformer, TRANSFORMERS)]
    sectors = list(SECTORS)
    return name if name == "T" else sectors[(sectors.index(name) + steps) % len(sectors)]


def _passive(name: str, impedance: complex) -> complex:
    if checks.finite(name, impedance).real < 0:
        raise ParameterError(f"{name} cannot have a negative resistance.")
    return complex(impedance)


@dataclass(frozen=True, eq=False)
class Fault:
    """The steady state of a fault, as RMS phasors (a, b, c) with the source's phase a at 0°."""

    kind: str
    source_voltages: ComplexArray
    """With no load, these are also the voltages at the point of common coupling before the fault."""
    pcc_voltages: ComplexArray
    """The voltages from phase to ground at the point of common coupling (PCC)."""
    currents: ComplexArray
    """The currents in the line, positive towards the fault."""

    @property
    def ellipse(self) -> Ellipse:
        return Ellipse.from_phases(self.pcc_voltages)

    def behind(self, transformer: str) -> "Fault":
        """Return the fault with its voltages seen through one of `TRANSFORMERS`. The currents stay the line's."""
        source_voltages = through(transformer, self.source_voltages)
        return Fault(self.kind, source_voltages, through(transformer, self.pcc_voltages), self.currents)

    def plot(self, kind: Literal["ellipse", "phasors"] = "ellipse") -> Plot:
        """Return a Plotly figure of the voltages at the PCC, in pu of those before the fault."""
        ellipse, radius = self.ellipse, Ellipse.from_phases(self.source_voltages).semi_major
        active = papers_sector(ellipse)
        builders = {
            "ellipse": lambda: on_the_sectors(ellipse, radius, active, "During the fault"),
            "phasors": lambda: phasor_diagram(self.source_voltages, self.pcc_voltages),
        }
        return as_plot(chosen(kind, builders), f"Fault {self.kind}", sector_note(active) if kind == "ellipse" else "")

    def __repr__(self) -> str:
        residual_pu = np.abs(self.pcc_voltages / self.source_voltages).min()
        return brief(self, "kind", residual_pu=residual_pu, largest_current=np.abs(self.currents).max())


@dataclass(frozen=True)
class RadialSystem:
    """A source, the point of common coupling, and a line. The defaults are the paper's, with 5 km of line.

    Parameters
    ----------
    v_ll : float, default 33 000
        The RMS line-to-line voltage. [V]
    z_eq : complex, default 1.23 + 18.3j
        The impedance of the source. [Ω]
    z_line : complex, default 7.175 + 15.51j
        The impedance of the whole line. [Ω]
    z_g : complex, default 0
        From the source's neutral to ground; `math.inf` for a floating neutral. [Ω]

    Raises
    ------
    ParameterError
        If the voltage is not above zero, or a resistance is negative.
    """

    v_ll: float = 33e3
    z_eq: complex = 1.23 + 18.3j
    z_line: complex = 7.175 + 15.51j
    z_g: complex = 0

    def __post_init__(self) -> None:
        checks.positive("The line voltage", self.v_ll)
        _passive("The source impedance", self.z_eq)
        _passive("The line impedance", self.z_line)
        if self.z_g != math.inf:
            _passive("The ground impedance", self.z_g)

    @property
    def source_voltages(self) -> ComplexArray:
        return np.asarray(self.v_ll / math.sqrt(3) * np.array([1, A.conjugate(), A]))

    def fault(self, kind: str, x: float = 0.5, z_f: complex = 0) -> Fault:
        """Solve the steady state of a fault.

        Parameters
        ----------
        kind : str
            A key of `FAULTS`.
        x : float, default 0.5
            Its location, as a share of the line's length.
        z_f : complex, default 0
            The fault's impedance. It lies between the phase and ground (ag), between the two phases (ab), between the
            two joined phases and ground (abg), or from each phase to a floating star (abc). [Ω]

        Returns
        -------
        Fault
            The RMS phasors at the point of common coupling. [V and A]

        Raises
        ------
        ParameterError
            If an argument is out of range, or the fault loop has no impedance.
        """
        checks.within("The fault's location", x, 0, 1)
        return Fault(kind, self.source_voltages, *self.sweep(kind, x, _passive("The fault impedance", z_f)))

    def sweep(self, kind: str, x: ArrayLike, z_f: ArrayLike) -> tuple[ComplexArray, ComplexArray]:
        """Return the PCC voltages and line currents, of shape (3, ...), for arrays of `x` and `z_f` that broadcast."""
        base, special = family(kind)
        z_1, z_fault = np.broadcast_arrays(self.z_eq + np.asarray(x) * self.z_line + 0j, np.asarray(z_f))
        e_alpha, e_beta, _ = clarke(np.roll(self.source_voltages, -special))
        floating = cmath.isinf(self.z_g)
        nil = np.zeros(z_1.shape, complex)
        z_ground = 0 if floating else 3 * self.z_g
        i_alpha = i_beta = i_zero = shift = nil
        if base == "abc":
            i_alpha, i_beta = _current(e_alpha, z_1 + z_fault), _current(e_beta, z_1 + z_fault)
        elif base == "bc":
            i_beta = _current(e_beta, z_1 + z_fault / 2)
        else:
            # The fault joins the α and 0 circuits through an ideal transformer: i₀ = ratio·iα, and vα = −ratio·v₀.
            ratio = 1 / _ROOT2 if base == "ag" else -_ROOT2
            i_beta = nil if base == "ag" else _current(e_beta, z_1)
            if floating:
                shift = nil - e_alpha / ratio
            else:
                i_alpha = _current(e_alpha, z_1 + ratio**2 * (z_1 + z_ground + 3 * z_fault))
                i_zero = ratio * i_alpha
        voltages = e_alpha - self.z_eq * i_alpha, e_beta - self.z_eq * i_beta, shift - (self.z_eq + z_ground) * i_zero
        currents = i_alpha, i_beta, i_zero
        return np.roll(inverse_clarke(voltages), special, axis=0), np.roll(inverse_clarke(currents), special, axis=0)


def _current(voltage: complex, impedance: ComplexArray) -> ComplexArray:
    if np.any(np.abs(impedance) < 1e-9):
        raise ParameterError(
            "The fault loop has no impedance, so its current would be infinite. Give the source or the fault some."
        )
    return np.asarray(voltage / impedance)
