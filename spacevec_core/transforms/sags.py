"""Ideal sags: one or two phases drop by the same share, with no phase-angle jump."""

import numpy as np

from spacevec_core import checks
from spacevec_core.arrays import ComplexArray
from spacevec_core.transforms.components import A

SAG_TYPES = ("Sa", "Sb", "Sc", "Dab", "Dbc", "Dca", "T")
"""S drops one phase, D two and T all three."""


def sag_phasors(sag_type: str, depth: float, voltage: float = 1.0) -> ComplexArray:
    """Make an ideal sag, with no phase-angle jump.

    Parameters
    ----------
    sag_type : str
        One of `SAG_TYPES`, which names the phases that drop.
    depth : float
        The share by which they drop, from 0 to 1.
    voltage : float, default 1
        The healthy RMS phase voltage. [any unit]

    Returns
    -------
    ndarray of complex, shape (3,)
        The RMS phasors of phases a, b and c, with a at 0°. [the same unit]

    Raises
    ------
    ParameterError
        If the type is unknown or the depth out of range.
    """
    checks.one_of("The sag type", sag_type, SAG_TYPES)
    checks.within("The sag depth", depth, 0, 1)
    dropped = np.array([sag_type == "T" or phase in sag_type[1:] for phase in "abc"])
    sizes = np.where(dropped, 1 - depth, 1)
    return np.asarray(voltage * sizes * np.array([1, A.conjugate(), A]))
