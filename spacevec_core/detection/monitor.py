"""The false alarms and the detections of a shape-index detector, if white noise is all that disturbs the supply."""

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
"""The sag type that is worked out, by the number of phases that drop. The other types differ only by a rotation."""


def cancelling_depth(unbalance: float, phases: int) -> float:
    """Return the depth at which a sag just cancels a standing |Vn|/|Vp| that opposes it, and so is hardest to see."""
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
        The standard deviation of the noise on each sample. [the same unit]
    sampling : Sampling, optional
        The DFT. By default one rectangular cycle of 256 samples.
    unbalance : float, default 0
        The standing |Vn|/|Vp|, up to 0.3.
    unbalance_angle : float, default π
        The angle from the sag's negative sequence to the standing one. π is the worst case: it masks the sag. [rad]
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
        """The standard deviation of the noise on the real and on the imaginary part of a measured phasor."""
        return self.sampling.sigma(self.noise)

    @property
    def snr(self) -> float:
        """|Vp|/σ of the healthy supply. This is not the 2020 paper's SNR, |Vn|/σ, which is zero when balanced."""
        return math.sqrt(3) * self.voltage / self.sigma

    @property
    def windows_per_day(self) -> float:
        """The number of non-overlapping windows, each an independent chance of a false alarm."""
        return SECONDS_PER_DAY * self.f0 / self.sampling.cycles

    def sequences(self, depth: ArrayLike, phases: int = 1) -> tuple[ComplexArray, ComplexArray]:
        """Return Vp and Vn during sags on phase a, or on phases b and c, as shares of the healthy |Vp|."""
        if phases not in SAG_OF:
            raise ParameterError(f"The shape index sees sags on 1 or 2 phases, not on {phases!r}.")
        depths = np.asarray(depth, dtype=float)
        if not np.all((depths >= 0) & (depths <= 1)):
            raise ParameterError("A sag's depth must be between 0 and 1.")
        # Each sequence keeps one share of itself, and passes another share to the other sequence.
        passed = depths / 3
        kept = 1 - phases * passed
        standing = cmath.rect(self.unbalance, self.unbalance_angle)
        sign = -1 if phases == 1 else 1
        return np.asarray(kept + passed * standing), np.asarray(sign * (passed + kept * standing))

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
        """Return the probability of an alarm in a healthy window. Even a tiny one is right to nine digits."""
        return self.detection_probability(threshold, 0.0)

    def false_alarms_per_day(self, threshold: ArrayLike) -> FloatArray:
        return self.false_alarm_probability(threshold) * self.windows_per_day

    def wrong_type_probability(self, depth: float, phases: int = 1) -> float:
        """Return the probability that the sector rule names another type than the sag's own, detected or not."""
        shares = self.ellipse(depth, phases).sector_probabilities()
        return min(sum(share for name, share in shares.items() if name != SAG_OF[phases]), 1.0)
