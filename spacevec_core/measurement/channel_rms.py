"""The RMS voltage that events are rated on: that of the channels as measured, over their reference voltage."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.measurement.half_cycle_rms import HalfCycleSeries, measure_again
from spacevec_core.measurement.rms_thresholds import HYSTERESIS, SAG

_BASIC_INTERVAL_S = 0.2
"""The 10 or 12 cycles of IEC 61000-4-30."""
_SLIDING_S = 60
"""The time constant of its sliding reference."""


@dataclass(frozen=True, eq=False)
class ChannelRms:
    samples: FloatArray
    line_matrix: FloatArray | None
    """None where the channels are the phase voltages, whose windows serve as they are."""
    offsets: FloatArray
    references: FloatArray

    @classmethod
    def of_lines(
        cls, samples: FloatArray, matrix: FloatArray, steady: HalfCycleSeries, phase_reference: float | None
    ) -> Self:
        """Without `phase_reference`, each channel's reference is its own value in the `steady` windows."""
        windows = measure_again(samples, steady, matrix)
        offsets = np.median(windows.mean, axis=1)
        if phase_reference is None:
            own = np.median(windows.rms(offsets), axis=1)
            return cls(samples, matrix, offsets, np.where(own > 0, own, own.max() or 1.0))
        return cls(samples, matrix, offsets, np.full(3, np.sqrt(3) * phase_reference))

    def per_unit(self, phase_windows: HalfCycleSeries) -> FloatArray:
        lines = self.line_matrix is not None
        windows = measure_again(self.samples, phase_windows, self.line_matrix) if lines else phase_windows
        return np.asarray(windows.rms(self.offsets) / self.references[:, None])

    def scaled(self, factors: FloatArray) -> Self:
        return replace(self, references=self.references * factors)


def sliding_reference(rms_pu: FloatArray, f0: float) -> FloatArray:
    """Return the sliding reference of IEC 61000-4-30 at each half-cycle value, per unit of the fixed one.

    It is a first-order filter of the 10- or 12-cycle RMS, held during an event.
    """
    size = max(round(2 * f0 * _BASIC_INTERVAL_S), 1)
    starts = np.arange(0, rms_pu.shape[1], size)
    levels = np.sqrt(np.add.reduceat(rms_pu**2, starts, axis=1) / np.diff(starts, append=rms_pu.shape[1]))
    lows, highs = (extreme.reduceat(rms_pu, starts, axis=1) for extreme in (np.minimum, np.maximum))
    gain = -np.expm1(-_BASIC_INTERVAL_S / _SLIDING_S)
    reference, references, held = np.ones(3), np.empty_like(levels), False
    for n in range(len(starts)):
        references[:, n] = reference
        furthest = max(1 - (lows[:, n] / reference).min(), (highs[:, n] / reference).max() - 1)
        held = furthest > 1 - SAG - HYSTERESIS * held
        if not held:
            reference = reference + gain * (levels[:, n] - reference)
    return np.repeat(references, size, axis=1)[:, : rms_pu.shape[1]]
