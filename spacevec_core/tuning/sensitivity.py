"""Which sags a threshold catches. Ideal sags are added to windows of the background."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core.arrays import FloatArray
from spacevec_core.detection.windows import Windows
from spacevec_core.measurement.rms_thresholds import SAG
from spacevec_core.tuning.backtest import Backtest

_ANGLES = 12
"""How many angles are tried, 30° apart. They include the worst, at which the sag opposes the standing unbalance."""
_REFINEMENTS = 2
"""The sequences are ratios, so they do not move quite in proportion to the depth. Each pass allows for that."""
_FIRST_GUESS = 0.01
_DEEPEST_GUESS = 0.9
"""The slope is taken at no greater depth, since the ratios have no value once all three phases are lost."""


@dataclass(frozen=True, eq=False)
class Sensitivity:
    needed: FloatArray
    """The depth from which a sag is caught, with a row for each case and a column for each sampled time.

    A case is an angle to the standing unbalance, or a choice of phases. A value above 1 means that no sag is caught.
    """

    def shallowest(self, probability: float) -> float | None:
        """Return the depth from which a sag is caught with this probability in every case, or None if none is."""
        rank = math.ceil(probability * (self.needed.shape[1] - 1))
        depth = float(np.sort(self.needed)[:, rank].max())
        return depth if depth <= 1 else None

    def caught(self, depths: ArrayLike) -> FloatArray:
        """Return the share of the sags that are caught from each depth on, with a row for each case."""
        rows = np.sort(self.needed, axis=1)
        return np.array([np.searchsorted(row, np.asarray(depths, dtype=float), "right") / len(row) for row in rows])


def sensitivity(backtest: Backtest, level: float, phases: int) -> Sensitivity:
    """Return the depths from which the back-tested detector catches a sag on so many phases, when set to `level`."""
    detector = backtest.detector
    if detector.statistic == "shape-index":
        depths = _shape_depths(backtest, level, phases)
    elif detector.statistic == "rms":
        depths = _rms_depths(backtest, (1 - level) * detector.rms_references(backtest.references), phases)
    else:
        depths = _change_depths(backtest, level, phases)
    # An alarm needs every window of its run.
    return Sensitivity(depths.max(axis=1))


def usual_trigger_sensitivity(backtest: Backtest, phases: int) -> Sensitivity:
    """Return the depths from which a trigger at 90% of each channel's usual RMS catches a sag."""
    usual = np.array(backtest.detector.tuned_supply.voltages)[:, None, None]
    return Sensitivity(_rms_depths(backtest, SAG * usual, phases).max(axis=1))


def _shape_depths(backtest: Backtest, level: float, phases: int) -> FloatArray:
    """Return the depths for the shape index, by angle, window of a run, and time.

    On m phases, a sag of depth 3t turns an unbalance r into (t + r − m·t·r)/(1 − m·t + t·r), as in `Monitor`. The
    distance of that from the reference is |change + t·growth| / |1 + t·fall|, with the terms as named below. This
    distance equals the level where a·t² + 2b·t + c = 0, and every sag beyond the larger root is caught.
    """
    unbalance = backtest.runs.unbalance
    if phases == 3:
        return np.full((1, *unbalance.shape), np.inf)  # The ellipse only shrinks.
    reference = backtest.references.unbalance if backtest.detector.sliding else np.zeros_like(unbalance)
    # Turning the background is the same as turning the sag.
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
    return np.where(discriminant > 0, np.maximum(3 * root, 0), without_root)


def _drops(phases: int) -> FloatArray:
    """Return a 1 for each phase that drops. The axes are phase, choice of phases, and two for the windows."""
    drops = [[phase in chosen for chosen in combinations(range(3), phases)] for phase in range(3)]
    return np.array(drops, dtype=float)[:, :, None, None]


def _rms_depths(backtest: Backtest, limits: FloatArray | float, phases: int) -> FloatArray:
    """Return the depths at which a channel falls below its limit, by choice of phases, window of a run, and time."""
    supply, rms = backtest.detector.tuned_supply, backtest.runs.rms
    if supply.connection == "phase":
        depths = np.where(_drops(phases) > 0, (1 - limits / rms)[:, None], np.inf)
        return np.asarray(np.maximum(depths.min(axis=0), 0))
    # Between lines, a depth d leaves the mean square rms² − 2b·d + a·d². The smaller root is where catching starts.
    phasors = backtest.runs.phasors(supply.reversed_rotation)[:, None] / supply.channel_ratio
    dropped = _drops(phases) * phasors
    lines, lost = (each - np.roll(each, -1, axis=0) for each in (phasors, dropped))
    a, b, c = np.abs(lost) ** 2, (lines * lost.conj()).real, (rms**2 - limits**2)[:, None]
    discriminant = b**2 - a * c
    depths = np.full(discriminant.shape, np.inf)
    np.divide(c, b + np.sqrt(np.maximum(discriminant, 0)), out=depths, where=discriminant > 0)
    return np.asarray(np.maximum(depths.min(axis=0), 0))


def _change_depths(backtest: Backtest, level: float, phases: int) -> FloatArray:
    """Return the depths for the sequence change, by choice of phases, window of a run, and time.

    The whitened change is nearly start + depth·slope. Its length equals the level at the roots of a quadratic, and
    every sag beyond the larger root is caught.
    """
    detector, drops = backtest.detector, _drops(phases)
    reverse = detector.tuned_supply.reversed_rotation
    runs, references = (Windows(each.numbers[:, None]) for each in (backtest.runs, backtest.references))
    phasors, start = runs.phasors(reverse), detector.whitened(runs.change_from(references))
    c = (start**2).sum(axis=0) - level**2
    depths = np.full(1, _FIRST_GUESS)
    for _ in range(_REFINEMENTS + 1):
        guess = float(np.clip(np.median(depths), _FIRST_GUESS / 100, _DEEPEST_GUESS))
        sagged = phasors * (1 - guess * drops)
        slope = (detector.whitened(Windows.of(sagged, np.abs(sagged), reverse).change_from(references)) - start) / guess
        a, b = (slope**2).sum(axis=0), (slope * start).sum(axis=0)
        discriminant = b**2 - a * c
        depths = np.where(discriminant > 0, np.maximum((np.sqrt(np.abs(discriminant)) - b) / a, 0), 0)
    return depths
