"""Which sags a threshold catches. Ideal sags are added to the background, at each angle to its unbalance."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core.arrays import FloatArray
from spacevec_core.measurement.rms_thresholds import SAG
from spacevec_core.tuning.backtest import Backtest

PHASES = {"one_phase": 1, "two_phase": 2}
"""The keys of `shallowest_sag`, each with the number of phases that drop."""
_ANGLES = 12
"""How many angles are tried, 30° apart. They include the worst, at which the sag opposes the standing unbalance."""


@dataclass(frozen=True, eq=False)
class Sensitivity:
    needed: FloatArray
    """The depth from which a sag is caught, with a row for each angle and a column for each sampled time.

    A value above 1 means that no sag is caught.
    """

    def shallowest(self, probability: float) -> float | None:
        """Return the depth from which a sag is caught with this probability at every angle, or None if none is."""
        rank = math.ceil(probability * (self.needed.shape[1] - 1))
        depth = float(np.sort(self.needed)[:, rank].max())
        return depth if depth <= 1 else None

    def caught(self, depths: ArrayLike) -> FloatArray:
        """Return the share of the sags that are caught from each depth on, with a row for each angle."""
        rows = np.sort(self.needed, axis=1)
        return np.array([np.searchsorted(row, np.asarray(depths, dtype=float), "right") / len(row) for row in rows])


def shape_sensitivity(backtest: Backtest, level: float, phases: int) -> Sensitivity:
    """Return the depths from which the back-tested detector catches a sag on so many phases, when set to `level`.

    On m phases, a sag of depth 3t turns an unbalance r into (t + r − m·t·r)/(1 − m·t + t·r), as in `Monitor`. The
    distance of that from the reference is |change + t·growth| / |1 + t·fall|, with the terms as named below. This
    distance equals the level where a·t² + 2b·t + c = 0, and every sag beyond the larger root is caught.
    """
    unbalance, reference = backtest.unbalance, backtest.reference
    # Turning the background is the same as turning the sag. The axes are now angle, window of a run, and time.
    angles = 2 * np.pi * np.arange(_ANGLES) / _ANGLES - np.angle(unbalance.mean())
    turns = np.exp(1j * angles)[:, None, None]
    change = turns * (unbalance - reference)
    growth = 1 - phases * change - turns**2 * (unbalance * reference)
    fall = turns * unbalance - phases

    a = np.abs(growth) ** 2 - level**2 * np.abs(fall) ** 2
    b = (growth * change.conj()).real - level**2 * fall.real
    c = np.abs(unbalance - reference) ** 2 - level**2
    discriminant = b**2 - a * c
    # From a level of 1/m on, `a` is negative. The formula then gives the smaller root, which is where catching starts.
    root = (np.sqrt(np.maximum(discriminant, 0)) - b) / np.where(a == 0, np.finfo(float).eps, a)
    # With no root, the distance is beyond the level at every depth or at none.
    without_root = np.where(a > 0, 0, np.inf)
    depths = np.where(discriminant > 0, np.maximum(3 * root, 0), without_root)
    # An alarm needs every window of its run.
    return Sensitivity(depths.max(axis=1))


def rms_sensitivity(rms_pu: FloatArray, phases: int) -> Sensitivity:
    """Return the depths from which a trigger at 90% RMS catches a sag. Each row is for one choice of phases."""
    # Of two phases that drop, the lower one trips the trigger.
    lowest = rms_pu if phases == 1 else np.minimum(rms_pu, np.roll(rms_pu, 1, axis=0))
    return Sensitivity(np.maximum(1 - SAG / lowest, 0))
