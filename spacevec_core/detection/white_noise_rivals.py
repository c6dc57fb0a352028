"""The three statistics in white noise, each set to the same probability of a false alarm.

The healthy supply is known and holds still, so no test needs a sliding reference. docs/theory.md derives the laws.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.detection.comparison import PHASES, Depths
from spacevec_core.detection.detector import STATISTICS, Statistic
from spacevec_core.detection.monitor import Monitor
from spacevec_core.detection.solvers import InfeasibleError, first_true, solve_depth, solve_threshold
from spacevec_core.montecarlo.draws import generator, noisy_phasors
from spacevec_core.noise import change_length
from spacevec_core.noise.change_length import ChangeLength
from spacevec_core.noise.law import Law
from spacevec_core.noise.lowest_rms import LowestRms, RmsOfOnePhase, any_below
from spacevec_core.noise.shape_index import ShapeIndex, probability_below
from spacevec_core.transforms.components import fortescue, inverse_fortescue
from spacevec_core.transforms.ellipse import shape_index

_DROPPED = {1: (1, 0, 0), 2: (0, 1, 1), 3: (1, 1, 1)}
"""The phases that drop, as in `Monitor`."""


@dataclass(frozen=True)
class Rivals:
    """The three tests on one monitor, against ideal sags on so many `phases`."""

    monitor: Monitor
    false_alarm: float
    """The probability of a false alarm in one window."""
    phases: int

    @cached_property
    def _healthy(self) -> ComplexArray:
        # The standing unbalance lies at its angle to the sag. A sag on all three phases has no angle of its own.
        vp, vn = self.monitor.sequences(0.0, 2 if self.phases == 2 else 1)
        return math.sqrt(3) * self.monitor.voltage * inverse_fortescue([complex(vp), complex(vn), 0])

    def phasors(self, depth: ArrayLike) -> ComplexArray:
        """Return the phasors of phases a, b and c, along the first axis, in sags of these depths."""
        dropped = np.multiply.outer(np.asarray(depth, dtype=float), _DROPPED[self.phases])
        return np.asarray(np.moveaxis(self._healthy * (1 - dropped), -1, 0))

    def _change(self, phasors: ComplexArray) -> FloatArray:
        """Return the length of the sequence change in σ. Of Vp it takes only the part along the healthy Vp."""
        positive, negative, zero = fortescue((phasors.T - self._healthy).T) / self.monitor.sigma
        return np.asarray(np.sqrt(positive.real**2 + np.abs(negative) ** 2 + np.abs(zero) ** 2))

    def law(self, statistic: Statistic, depth: float = 0.0) -> Law:
        """Return the law of a statistic in a window of a sag or, by default, of the healthy supply."""
        monitor, phasors = self.monitor, self.phasors(depth)
        if statistic == "rms":
            return LowestRms(np.abs(phasors).tolist(), monitor.noise, monitor.sampling.size)
        if statistic == "change":
            return ChangeLength(float(self._change(phasors)))
        positive, negative, _ = np.abs(fortescue(phasors)) / monitor.sigma
        return ShapeIndex(float(positive), float(negative))

    def threshold(self, statistic: Statistic) -> float:
        """An alarm is below the threshold on the shape index or the RMS, and above that on the change."""
        if statistic == "change":
            return change_length.exceeded_by_noise(self.false_alarm)
        return self._rms_threshold if statistic == "rms" else self._shape_index_threshold

    @cached_property
    def _rms_threshold(self) -> float:
        return self.law("rms").ppf(self.false_alarm)

    @cached_property
    def _shape_index_threshold(self) -> float:
        return solve_threshold(self.monitor, per_window=self.false_alarm)

    @cached_property
    def _rms(self) -> RmsOfOnePhase:
        return RmsOfOnePhase(self.monitor.noise, self.monitor.sampling.size)

    def detection_probability(self, statistic: Statistic, depth: ArrayLike) -> FloatArray:
        """Return the probability of an alarm in one window of a sag of each depth."""
        threshold, phasors = self.threshold(statistic), self.phasors(depth)
        if statistic == "rms":
            return any_below(self._rms.cdf(threshold, np.abs(phasors)))
        if statistic == "change":
            return change_length.probability_above(threshold, self._change(phasors))
        positive, negative, _ = np.abs(fortescue(phasors)) / self.monitor.sigma
        return probability_below(threshold, positive, negative)

    def shallowest(self, statistic: Statistic, probability: float) -> float | None:
        """Return the depth from which every sag is caught with this probability, or None if none is."""
        if statistic != "shape-index":
            if self.detection_probability(statistic, [1.0])[0] < probability:
                return None
            return first_true(lambda depths: self.detection_probability(statistic, depths) >= probability, 0, 1)
        if self.phases == 3:
            return None  # The ellipse only shrinks. What is left of a lost supply is noise, which tells of no sag.
        try:
            return solve_depth(self.monitor, self.threshold(statistic), probability, self.phases)
        except InfeasibleError:
            return None

    def best_rival(self, probability: float) -> tuple[Statistic, float] | None:
        """Return which of the RMS and the change catches the shallower sag, and that depth. None if neither does."""
        by_rms = self.shallowest("rms", probability)
        if by_rms is not None and self.detection_probability("change", [by_rms])[0] < probability:
            return "rms", by_rms
        by_change = self.shallowest("change", probability)
        return None if by_change is None else ("change", by_change)

    def simulate(self, depth: float, trials: int, seed: tuple[int, ...]) -> dict[Statistic, FloatArray]:
        """Draw each statistic in so many windows of a sag, from noise on the three phases."""
        monitor, rng, size = self.monitor, generator(seed), self.monitor.sampling.size
        true = self.phasors(depth)[:, None]
        noise = noisy_phasors(0, 1, 3 * trials, rng).reshape(3, trials)
        measured = true + monitor.sigma * noise
        positive, negative, _ = fortescue(measured)
        # An RMS value has no taper. Beside the fundamental, it holds the noise of the N − 2 other components.
        fundamental = np.abs(true + monitor.noise / math.sqrt(size) * noise)
        rms = np.sqrt(fundamental**2 + monitor.noise**2 / size * rng.chisquare(size - 2, (3, trials)))
        return {
            "shape-index": shape_index(positive, negative),
            "rms": rms.min(axis=0),
            "change": self._change(measured),
        }


def shallowest_sags(monitor: Monitor, false_alarm: float, probability: float) -> dict[Statistic, Depths]:
    """Return the depths that each statistic catches on one, two and three phases."""
    rivals = {key: Rivals(monitor, false_alarm, phases) for key, phases in PHASES.items()}
    return {
        statistic: {key: each.shallowest(statistic, probability) for key, each in rivals.items()}
        for statistic in STATISTICS
    }
