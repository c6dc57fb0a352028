"""A shape-index detector on a real supply, described in the engineer's units."""

import cmath
import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core import checks
from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.errors import ParameterError
from spacevec_core.noise import NoisyEllipse, Sampling
from spacevec_core.noise.shape_index import probability_below
from spacevec_core.recording import SECONDS_PER_DAY

SAG_OF = {1: "Sa", 2: "Dbc"}
"""The sag type that stands for all sags on one phase, and for all on two."""


def cancelling_depth(unbalance: float, phases: int) -> float:
    """Return the depth of the sag whose own |Vn|/|Vp| equals an opposing `unbalance`."""
    return 3 * unbalance / (1 + phases * unbalance)


@dataclass(frozen=True)
class Monitor:
    """A supply with white noise, watched by a meter that alarms in each window whose shape index is below a threshold.

    Sags are ideal (see `sag_phasors`) and fill the window. A depth is the share by which the sagged phases drop.

    Parameters
    ----------
    voltage : float
        RMS, phase to neutral. [any unit]
    noise : float
        The standard deviation of each sample. [the same unit]
    sampling : Sampling, optional
        The DFT. By default one rectangular cycle of 256 samples.
    unbalance : float, default 0
        The standing |Vn|/|Vp|, up to 0.3.
    unbalance_angle : float, default π
        From the sag's negative sequence to the standing one. π is the worst case: it masks the sag. [rad]
    f0 : float, default 50
        The mains frequency. [Hz]

    Raises
    ------
    ParameterError
        If an argument is out of range.
    """

    voltage: float
    noise: float
    sampling: Sampling = field(default_factory=Sampling)
    unbalance: float = 0.0
    unbalance_angle: float = math.pi
    f0: float = 50.0

    def __post_init__(self) -> None:
        checks.positive("The voltage", self.voltage)
        checks.positive("The noise", self.noise)
        checks.positive("The mains frequency", self.f0)
        checks.within("The standing unbalance", self.unbalance, 0, 0.3)
        checks.within("The angle of the standing unbalance", self.unbalance_angle)

    @property
    def sigma(self) -> float:
        return self.sampling.sigma(self.noise)

    @property
    def snr(self) -> float:
        """|Vp|/σ of the healthy supply. Neither paper's SNR serves here: the 2020 one is zero when balanced."""
        return math.sqrt(3) * self.voltage / self.sigma

    @property
    def windows_per_day(self) -> float:
        """The number of non-overlapping windows, each an independent chance of a false alarm."""
        return SECONDS_PER_DAY * self.f0 / self.sampling.cycles

    def sequences(self, depth: ArrayLike, phases: int = 1) -> tuple[ComplexArray, ComplexArray]:
        """Return Vp and Vn during sags on phase a, or on phases b and c, over the healthy |Vp|."""
        if phases not in SAG_OF:
            raise ParameterError(f"The shape index sees sags on 1 or 2 phases, not on {phases!r}.")
        third = np.asarray(depth, dtype=float) / 3
        if not np.all((third >= 0) & (third <= 1 / 3)):
            raise ParameterError("A sag's depth must be between 0 and 1.")
        kept, standing = 1 - phases * third, cmath.rect(self.unbalance, self.unbalance_angle)
        return np.asarray(kept + third * standing), np.asarray((-1) ** phases * (third + kept * standing))

    def ellipse(self, depth: float = 0.0, phases: int = 1) -> NoisyEllipse:
        """Return what the monitor measures during a sag or, by default, on the healthy supply."""
        vp, vn = (complex(part) * math.sqrt(3) * self.voltage for part in self.sequences(depth, phases))
        return NoisyEllipse(vp, vn, self.sigma)

    def detection_probability(self, threshold: ArrayLike, depth: ArrayLike, phases: int = 1) -> FloatArray:
        """Return the probability of an alarm in a window of a sag. `threshold` and `depth` broadcast."""
        index = np.asarray(threshold, dtype=float)
        if not np.all((index >= 0) & (index <= 1)):
            raise ParameterError("The threshold must be between 0 and 1.")
        vp, vn = self.sequences(depth, phases)
        return probability_below(index, self.snr * np.abs(vp), self.snr * np.abs(vn))[()]

    def false_alarm_probability(self, threshold: ArrayLike) -> FloatArray:
        """Return the probability of an alarm in a window of the healthy supply, to nine digits however small."""
        return self.detection_probability(threshold, 0.0)

    def false_alarms_per_day(self, threshold: ArrayLike) -> FloatArray:
        return self.false_alarm_probability(threshold) * self.windows_per_day

    def wrong_type_probability(self, depth: float, phases: int = 1) -> float:
        """Return the probability that the sector rule names another type than the sag's own, detected or not."""
        shares = self.ellipse(depth, phases).sector_probabilities()
        return min(sum(share for name, share in shares.items() if name != SAG_OF[phases]), 1.0)
