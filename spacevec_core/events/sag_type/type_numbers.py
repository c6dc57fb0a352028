"""Sag types as numbers, so that one array can hold the types of many cases.

A type's number is its position in `SAG_TYPES`. So 0, 1 and 2 are the single-phase types of phases a, b and c.
"""

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray, IntArray
from spacevec_core.transforms import ellipse
from spacevec_core.transforms.sags import SAG_TYPES

THREE_PHASE = SAG_TYPES.index("T")
NO_TYPE = len(SAG_TYPES)
"""The number of a case that has no event."""
TYPE_NAMES = np.array([*SAG_TYPES, None], dtype=object)
"""The name of each number. That of `NO_TYPE` is None."""

_NAMED_PHASES = np.array([[name == "T" or phase in name[1:] for name in SAG_TYPES] for phase in "abc"])
"""Whether a type names a phase, with a row for each phase and a column for each type."""
_PHASE_COUNTS = _NAMED_PHASES.sum(axis=0)
_TYPE_OF_SECTOR = np.array([SAG_TYPES.index(name) for name in ellipse.SECTORS])


def named_by(types: IntArray | int) -> BoolArray:
    """Return whether each type names phase a, b and c. The phases lie along a new first axis."""
    return np.asarray(_NAMED_PHASES.take(types, axis=1))


def phase_count(types: IntArray | int) -> IntArray:
    """Return how many phases each type names."""
    return np.asarray(_PHASE_COUNTS[types])


def type_naming(phases: BoolArray) -> IntArray:
    """Return the type that names the flagged phases, which lie along the first axis. No flag at all gives T."""
    a, b, c = phases
    cases = {"T": a & b & c, "Dab": a & b, "Dbc": b & c, "Dca": c & a, "Sa": a, "Sb": b, "Sc": c}
    return np.select(list(cases.values()), [SAG_TYPES.index(name) for name in cases], default=THREE_PHASE)


def type_at(inclination: FloatArray) -> IntArray:
    """Return the type of the sector that holds each inclination, which is given in radians."""
    return np.asarray(_TYPE_OF_SECTOR[ellipse.sector_index(inclination)])
