"""What every detector is given of a window: eight real numbers."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray
from spacevec_core.detection.supply import Supply
from spacevec_core.measurement.rms_thresholds import INTERRUPTION, SAG, SWELL
from spacevec_core.measurement.sequences import sequences
from spacevec_core.transforms.components import inverse_fortescue

ROWS = 8
SEQUENCE_ROWS = 5
"""The first rows describe the three sequences. The last two of those are the zero sequence."""
_UNDERFLOW = 1e-30
"""Volts. A smaller positive sequence is not divided by."""


@dataclass(frozen=True, eq=False)
class Windows:
    """Windows half a cycle apart. All the numbers of a window that was not measured are NaN."""

    numbers: FloatArray
    """The rows are |Vp|, the two parts of Vn/Vp, the two parts of V0/Vp, and the RMS of the three channels.

    Voltages are on the scale of a phase: a line-to-line RMS is divided by √3, and |Vp| is 230 on a 230 V supply.
    """

    @classmethod
    def of(cls, phasors: ComplexArray, rms: FloatArray, reversed_rotation: bool) -> Self:
        """Return the windows with these phasors of the three phases, and these RMS values of the three channels."""
        positive, negative, zero = sequences(phasors, reversed_rotation)
        level = np.abs(positive)
        inverse = positive.conj() / np.maximum(level, _UNDERFLOW) ** 2
        negative, zero = negative * inverse, zero * inverse
        return cls(np.array([level, negative.real, negative.imag, zero.real, zero.imag, *rms]))

    @classmethod
    def usual(cls, supply: Supply) -> Self:
        """Return one balanced window at a supply's usual voltages."""
        return cls(np.array([supply.voltage, 0, 0, 0, 0, *supply.voltages])[:, None])

    def __len__(self) -> int:
        return int(self.numbers.shape[-1])

    def __getitem__(self, index: slice | NDArray[Any]) -> Self:
        return type(self)(self.numbers[:, index])

    @property
    def level(self) -> FloatArray:
        """|Vp|."""
        return np.asarray(self.numbers[0])

    @property
    def unbalance(self) -> ComplexArray:
        """Vn/Vp."""
        return np.asarray(self.numbers[1] + 1j * self.numbers[2])

    @property
    def rms(self) -> FloatArray:
        return self.numbers[SEQUENCE_ROWS:]

    @property
    def is_measured(self) -> BoolArray:
        return np.asarray(np.isfinite(self.level))

    def phasors(self, reversed_rotation: bool) -> ComplexArray:
        """Return the phasors of the three phases, with the positive sequence at 0°."""
        positive = np.sqrt(3) * self.level
        negative, zero = positive * self.unbalance, positive * (self.numbers[3] + 1j * self.numbers[4])
        return inverse_fortescue([negative, positive, zero] if reversed_rotation else [positive, negative, zero])

    def change_from(self, reference: "Windows") -> FloatArray:
        """Return the change of the three sequences as five real numbers, each a share of |Vp|."""
        change = self.numbers[:SEQUENCE_ROWS] - reference.numbers[:SEQUENCE_ROWS]
        change[0] /= reference.level
        return change

    def distance_from(self, reference: "Windows", supply: Supply) -> FloatArray:
        """Return the largest change of any of the eight numbers, as a share of the voltage."""
        change = np.abs(self.numbers - reference.numbers)
        of_rms = change[SEQUENCE_ROWS:].max(axis=0) / supply.voltage
        return np.asarray(np.maximum(of_rms, change[1:SEQUENCE_ROWS].max(axis=0)))

    def is_dead(self, supply: Supply) -> BoolArray:
        return np.asarray(self.rms.max(axis=0) < INTERRUPTION * supply.voltage)

    def crosses_rms_limit(self, supply: Supply) -> BoolArray:
        """Return which windows are in a sag or a swell, as IEC 61000-4-30 defines them."""
        shares = self.rms / Windows.usual(supply).rms
        return np.asarray((shares.min(axis=0) < SAG) | (shares.max(axis=0) > SWELL))
