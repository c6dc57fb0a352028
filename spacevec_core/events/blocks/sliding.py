"""The two sliding references, carried from one block into the next."""

from dataclasses import dataclass, replace

import numpy as np

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray
from spacevec_core.detection import Detector
from spacevec_core.measurement.channel_rms import sliding_reference
from spacevec_core.measurement.measure import Measurement


@dataclass(frozen=True)
class ResumedDetector(Detector):
    """One whose sliding reference stands at `state` in the window `first`."""

    first: int = 0
    state: complex = 0j

    def reference(self, unbalance: ComplexArray, held: BoolArray, step_s: float) -> ComplexArray:
        later = super().reference(unbalance[self.first :], held[self.first :], step_s)
        if self.sliding and len(later):
            taken = ~held[self.first :]
            # The filter is linear, so another start only adds a term that dies away.
            later = later + (self.state - later[0]) * np.exp(-step_s / self.sliding * (np.cumsum(taken) - taken))
        return np.concatenate([unbalance[: self.first], later])


def with_resumed_drift(measurement: Measurement, own: slice, state: FloatArray) -> Measurement:
    """Return the measurement with a sliding reference voltage that stands at `state` in the first of `own` windows."""
    drift = np.ones_like(measurement.rms_pu)
    if own.stop > own.start:
        drift[:, own] = state[:, None] * sliding_reference(measurement.rms_pu[:, own] / state[:, None], measurement.f0)
    return replace(measurement, rms_pu=measurement.rms_pu / drift, drift=drift)
