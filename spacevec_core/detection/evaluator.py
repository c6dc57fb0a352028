"""A detector's statistic, window by window. The back-test and the `Watcher` both get it from here."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spacevec_core.arrays import FloatArray
from spacevec_core.detection.detector import USUAL_SLIDING_S, Detector
from spacevec_core.detection.sliding_reference import SlidingReference
from spacevec_core.detection.supply import Supply
from spacevec_core.detection.windows import Windows

ABSENT = -1.0
"""The value of a window that was not tested. It is below every level."""
HOLD_OFF_S = 1.0
"""Crossings of the threshold that are no further apart than this are one alarm."""


class Evaluated(NamedTuple):
    values: FloatArray
    """For each window, the highest `Detector.level` at which it is in alarm."""
    references: Windows
    """The sliding reference of each window. A detector that does not use one gets the usual one."""


class Evaluator:
    """Takes the windows of one supply in order, in blocks of any size."""

    def __init__(self, detector: Detector, supply: Supply) -> None:
        self._detector, self._supply = detector, supply
        self._reference = SlidingReference(supply, detector.sliding or USUAL_SLIDING_S)
        self._latest = np.full(detector.confirm - 1, ABSENT)

    def feed(self, windows: Windows) -> Evaluated:
        references = self._reference.feed(windows)
        values = np.fmax(self._detector.values(windows, references), ABSENT)
        # A dead supply has no shape index. It is in alarm with every detector.
        values[windows.is_dead(self._supply)] = np.inf
        if len(self._latest) and len(values):
            joined = np.concatenate([self._latest, values])
            self._latest = joined[len(values) :]
            values = sliding_window_view(joined, self._detector.confirm).min(axis=1)
        return Evaluated(values, references)


def hold_off_windows(supply: Supply) -> int:
    return round(HOLD_OFF_S * 2 * supply.f0)
