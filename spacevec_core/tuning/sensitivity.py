"""What a threshold catches: ideal sags added to the background, at every angle to its unbalance."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core.arrays import FloatArray
from spacevec_core.measurement.rms_thresholds import SAG
from spacevec_core.tuning.backtest import Backtest

PHASES = {"one_phase": 1, "two_phase": 2}
"""The keys of a result, and how many phases drop."""
_ANGLES = 12
"""Steps of 30°, which include the worst: the one at which the sag opposes the standing unbalance."""


@dataclass(frozen=True, eq=False)
class Sensitivity:
    needed: FloatArray
    """The depth from which a sag is caught, with a row for each angle and a column for each time; over 1 for never."""

    def shallowest(self, probability: float) -> float | None:
        """Return the depth from which a sag is caught that surely at every angle, or None if none is."""
        rank = math.ceil(probability * (self.needed.shape[1] - 1))
        depth = float(np.sort(self.needed)[:, rank].max())
        return depth if depth <= 1 else None

    def caught(self, depths: ArrayLike) -> FloatArray:
        """Return the share of the sags that are caught from each depth on, with a row for each angle."""
        rows = np.sort(self.needed, axis=1)
        return np.array([np.searchsorted(row, np.asarray(depths, dtype=float), "right") / len(row) for row in rows])


def shape_sensitivity(backtest: Backtest, level: float, phases: int) -> Sensitivity:
    """A sag of depth 3t turns an unbalance r into (t + r − m·t·r)/(1 − m·t + t·r) on m phases, as in `Monitor`.

    Its distance from the reference is the level at the roots of a quadratic in t. Beyond the larger, all are caught.
    """
    turns = np.exp(2j * np.pi * np.arange(_ANGLES) / _ANGLES - 1j * np.angle(backtest.unbalance.mean()))[:, None, None]
    moved = backtest.unbalance - backtest.reference
    change, fall = turns * moved, turns * backtest.unbalance - phases
    growth = 1 - phases * change - turns**2 * (backtest.unbalance * backtest.reference)
    a = np.abs(growth) ** 2 - level**2 * np.abs(fall) ** 2
    b = (growth * change.conj()).real - level**2 * fall.real
    discriminant = b**2 - a * (np.abs(moved) ** 2 - level**2)
    # From a level of 1/m on, `a` is negative, and this gives the smaller root, which is then the one wanted.
    root = (np.sqrt(np.maximum(discriminant, 0)) - b) / np.where(a == 0, np.finfo(float).eps, a)
    return Sensitivity(np.where(discriminant > 0, np.maximum(3 * root, 0), np.where(a > 0, 0, np.inf)).max(axis=1))


def rms_sensitivity(rms_pu: FloatArray, phases: int) -> Sensitivity:
    """Likewise for the usual trigger at 90% of the reference, with a row for each choice of phases."""
    lowest = rms_pu if phases == 1 else np.minimum(rms_pu, np.roll(rms_pu, 1, axis=0))
    return Sensitivity(np.maximum(1 - SAG / lowest, 0))
