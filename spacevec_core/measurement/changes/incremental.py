"""The incremental waveforms of a change: its first cycles, less what the supply would have gone on doing."""

import math
from dataclasses import dataclass

import numpy as np

from spacevec_core.arrays import ComplexArray, FloatArray, zero_filled
from spacevec_core.measurement.changes.onset import delayed
from spacevec_core.measurement.half_cycle_rms import harmonic_basis

_LEAD_CYCLES = 0.125
"""The waveforms start this long before the onset, which is found a little late where a change builds up slowly."""


@dataclass(frozen=True, eq=False)
class Incremental:
    """Samples from just before an onset, with a row for each channel."""

    change: FloatArray
    steady: FloatArray
    """What the channels would have shown without the change."""
    lead: int
    """How many samples come before the onset."""
    period: float

    def first(self, cycles: float) -> FloatArray:
        """Return the change up to some time after the onset."""
        return self.change[:, : self.lead + math.ceil(cycles * self.period)]


def samples_needed(floor: float, onset: int, period: float, cycles: float) -> slice | None:
    """Return the samples that show some cycles of a change, with the cycle before. None if that lies before `floor`."""
    first = max(onset - round(_LEAD_CYCLES * period) - _one_cycle(period), math.ceil(floor), 0)
    return slice(first, onset + math.ceil(cycles * period)) if first + _one_cycle(period) <= onset else None


def incremental(rows: FloatArray, onset: int, period: float) -> Incremental:
    """Return the change in the `samples_needed`, among which `onset` is counted. A missing sample is no change."""
    start, step = _one_cycle(period), int(period)
    steady = rows.copy()
    with np.errstate(invalid="ignore"):
        # Each cycle of the steady supply is made from the cycle before it.
        for begin in range(start, rows.shape[1], step):
            steady[:, begin : begin + step] = delayed(steady[:, begin - start : begin + step], period)
        change = zero_filled(rows - steady)
    return Incremental(change[:, start:], zero_filled(steady[:, start:]), onset - start, period)


def fundamental(rows: FloatArray, period: float) -> ComplexArray:
    """Return the RMS phasor of each row, at the middle of its samples."""
    _, real, imaginary = np.linalg.lstsq(harmonic_basis(rows.shape[1], period, 1), rows.T)[0]
    return np.asarray(real + 1j * imaginary)


def _one_cycle(period: float) -> int:
    """Return how many samples must come before a value for `delayed` to give it."""
    return int(period) + 1
