"""Where the half-cycle values show a step or a transient, whether or not it crosses a limit."""

import numpy as np

from spacevec_core.arrays import FloatArray, runs
from spacevec_core.measurement.half_cycle_rms import ADJACENT
from spacevec_core.measurement.measure import Measurement

LEAST_STEP = 0.015
"""Per unit. IEC 61000-4-30 leaves the threshold of a rapid voltage change to the user, from 1 to 6%."""
_LEAST_TRANSIENT = 0.025
"""The RMS that a transient adds to a cycle, per unit: a ringing of about 10% of the crest."""
_ACROSS = 3
"""Windows between the two that are compared, so that one pair lies wholly on either side of any step."""
_OVER_USUAL = 6
"""Times the record's median change from window to window, so that neither noise nor flicker counts."""
_SAMPLED = 5000
"""Windows that are enough for that median."""


def find_changes(measurement: Measurement, sigma: float) -> FloatArray:
    """Return the rough time of each change, in samples."""
    windows, period = measurement.windows, measurement.period
    if len(windows) <= 2 * _ACROSS:
        return np.empty(0)
    sizes = windows.sizes / measurement.reference
    steps = np.abs(sizes[:, _ACROSS:] - sizes[:, :-_ACROSS]).max(axis=0)
    distortion = windows.distortion / measurement.reference**2
    earlier = distortion[:, :-_ACROSS]
    added = distortion[:, _ACROSS:] - earlier
    is_step = steps > max(LEAST_STEP, _usual(steps), 2 * _OVER_USUAL * sigma)
    is_transient = (added > np.maximum(earlier, max(_LEAST_TRANSIENT**2, _usual(np.abs(added).max(axis=0))))).any(
        axis=0
    )
    is_whole = windows.centre[_ACROSS:] - windows.centre[:-_ACROSS] < (_ACROSS - 1) * ADJACENT * period
    found = runs((is_step | is_transient) & is_whole)[:, 0]
    return np.asarray(windows.centre[found + _ACROSS] + period / 4)


def _usual(changes: FloatArray) -> float:
    return _OVER_USUAL * float(np.median(changes[:: len(changes) // _SAMPLED + 1]))
