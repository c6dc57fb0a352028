"""Roughly where the half-cycle values show a step or a transient, whether or not it crosses a limit."""

import numpy as np

from spacevec_core.arrays import FloatArray, median, runs
from spacevec_core.measurement.half_cycle_rms import ADJACENT
from spacevec_core.measurement.measure import Measurement

LEAST_STEP = 0.015
"""Per unit. A smaller step is not listed. IEC 61000-4-30 leaves this threshold to the user, from 1 to 6%."""
_LEAST_TRANSIENT = 0.025
"""Per unit. A transient must add this much RMS to a cycle, as a ringing of about 10% of the crest does."""
_ACROSS = 3
"""Windows this far apart are compared, so that for any step one pair lies wholly on either side of it."""
_OVER_USUAL = 6
"""A change must be this many times the record's median change, so that neither noise nor flicker counts."""
_OVER_NOISE = 12
"""A step must also be this many times the noise of a phasor."""
_SAMPLED = 5000
"""The median change is taken from about this many windows."""


def find_candidates(measurement: Measurement) -> FloatArray:
    """Return a sample near each change, for `find_onset` to start from."""
    windows, period = measurement.windows, measurement.period
    if len(windows) <= 2 * _ACROSS:
        return np.empty(0)
    sizes = windows.sizes / measurement.reference
    steps = np.abs(sizes[:, _ACROSS:] - sizes[:, :-_ACROSS]).max(axis=0)
    is_step = steps > max(LEAST_STEP, _beyond_usual(steps), _OVER_NOISE * measurement.sigma)

    distortion = windows.distortion / measurement.reference**2
    earlier = distortion[:, :-_ACROSS]
    added = distortion[:, _ACROSS:] - earlier
    least_added = max(_LEAST_TRANSIENT**2, _beyond_usual(np.abs(added).max(axis=0)))
    is_transient = (added > np.maximum(earlier, least_added)).any(axis=0)

    has_no_gap = windows.centre[_ACROSS:] - windows.centre[:-_ACROSS] < (_ACROSS - 1) * ADJACENT * period
    first_pairs = runs((is_step | is_transient) & has_no_gap)[:, 0]
    # The change first shows in the later window of a pair, and so lies in that window's second half.
    return np.asarray(windows.centre[first_pairs + _ACROSS] + period / 4)


def _beyond_usual(changes: FloatArray) -> float:
    return _OVER_USUAL * float(median(changes[:: len(changes) // _SAMPLED + 1]))
