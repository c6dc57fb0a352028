"""The RMS voltage that events are rated on: that of the channels as measured, over their reference voltage."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.measurement.half_cycle_rms import HalfCycleSeries, measure_again
from spacevec_core.measurement.rms_thresholds import HYSTERESIS, SAG

_BASIC_INTERVAL_S = 0.2
"""The basic interval of IEC 61000-4-30, which is 10 or 12 cycles."""
_SLIDING_S = 60
"""The time constant of that standard's sliding reference voltage."""


@dataclass(frozen=True, eq=False)
class ChannelRms:
    """Gives the per-unit RMS of the channels as they were measured: line to line if they are."""

    samples: FloatArray
    line_matrix: FloatArray | None
    """Turns the channels into the three line voltages. None if the channels are phase voltages."""
    offsets: FloatArray
    references: FloatArray

    @classmethod
    def of_lines(
        cls, samples: FloatArray, matrix: FloatArray, steady: HalfCycleSeries, phase_reference: float | None
    ) -> Self:
        """Return the RMS of line-to-line channels.

        Without `phase_reference`, each channel's reference is its own value in the `steady` windows.
        """
        windows = measure_again(samples, steady, matrix)
        offsets = np.median(windows.mean, axis=1)
        if phase_reference is None:
            own = np.median(windows.rms(offsets), axis=1)
            return cls(samples, matrix, offsets, np.where(own > 0, own, own.max() or 1.0))
        return cls(samples, matrix, offsets, np.full(3, np.sqrt(3) * phase_reference))

    def per_unit(self, phase_windows: HalfCycleSeries) -> FloatArray:
        """Return the RMS of the three channels in the same windows, of shape (3, windows)."""
        windows = phase_windows
        if self.line_matrix is not None:
            windows = measure_again(self.samples, phase_windows, self.line_matrix)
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
    lows = np.minimum.reduceat(rms_pu, starts, axis=1)
    highs = np.maximum.reduceat(rms_pu, starts, axis=1)
    gain = -np.expm1(-_BASIC_INTERVAL_S / _SLIDING_S)
    reference, references, held = np.ones(3), np.empty_like(levels), False
    for n in range(len(starts)):
        references[:, n] = reference
        furthest = max(1 - (lows[:, n] / reference).min(), (highs[:, n] / reference).max() - 1)
        limit = 1 - SAG - HYSTERESIS if held else 1 - SAG
        held = furthest > limit
        if not held:
            reference = reference + gain * (levels[:, n] - reference)
    return np.repeat(references, size, axis=1)[:, : rms_pu.shape[1]]
