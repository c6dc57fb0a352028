"""One block of a recording, with its disturbances."""

from dataclasses import dataclass

import numpy as np

from spacevec_core.events.segmentation.detector import Detection
from spacevec_core.events.segmentation.edges import Disturbance
from spacevec_core.measurement.blocks.excerpt import Excerpt
from spacevec_core.measurement.measure import Measurement

_DIGITS = 6
"""A time in seconds gives its sample to this many decimals. Any further ones are rounding errors."""


@dataclass(frozen=True, eq=False)
class Block:
    """An excerpt of a record, measured and searched for disturbances.

    Only the events in its core, from `first` to `stop`, are reported. The samples on either side give them context.
    """

    excerpt: Excerpt
    measurement: Measurement
    detection: Detection
    first: float
    """The sample of the excerpt at which the core starts."""
    stop: float
    """The sample of the excerpt before which the core ends."""

    @property
    def windows(self) -> slice:
        """The windows of the core."""
        return slice(*np.searchsorted(self.measurement.windows.centre, [self.first, self.stop]).tolist())

    def owns(self, disturbance: Disturbance) -> bool:
        return disturbance.end > self.first and disturbance.start < self.stop

    def owns_time(self, seconds: float) -> bool:
        """Return whether a time, counted from the excerpt's first sample, lies in the core."""
        return self.first <= round(seconds * self.measurement.recording.fs, _DIGITS) < self.stop

    def centre_in_record(self, window: int) -> float:
        """Return the centre of a window as a sample of the whole record."""
        return float(self.excerpt.in_record(self.measurement.windows.centre[window]))

    def moved(self, start_s: float, duration_s: float = 0.0) -> tuple[float, float]:
        """Turn a start and a duration in the excerpt into those in the whole record."""
        if self.excerpt.is_whole:
            return start_s, duration_s
        fs = self.measurement.recording.fs
        start, end = round(start_s * fs, _DIGITS), round((start_s + duration_s) * fs, _DIGITS)
        moved_start, moved_end = self.excerpt.in_record([start, end]).tolist()
        left_out = round((moved_end - moved_start) - (end - start))
        return moved_start / fs, duration_s + left_out / fs
