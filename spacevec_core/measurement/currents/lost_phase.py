"""Where one phase's current falls to nothing while the other two flow on, as when a conductor breaks."""

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray, runs
from spacevec_core.measurement.half_cycle_rms import measure_windows
from spacevec_core.measurement.measure import Measurement

_LOST = 0.25
"""A current below this share of its load is lost. The loads on either side of a break still exchange a little."""
_KEPT = (0.5, 1.25)
"""The other two keep these shares of their load. On three wires they keep 0.87, and motors then draw a little more."""
_EVEN_LOAD = 0.5
"""Before the loss the least current is above this share of the largest. Otherwise one phase's load may have gone."""
_STRIDE = 8
"""For speed, the search looks at one window in this many."""


def lost_phases(before: FloatArray, after: FloatArray) -> BoolArray:
    """Return which phase, if any, is lost between two sets of current magnitudes. Phases lie along the first axis."""
    low, high = _KEPT
    is_lost, is_kept = after < _LOST * before, (after > low * before) & (after < high * before)
    was_even = before.min(axis=0) > _EVEN_LOAD * before.max(axis=0)
    return np.asarray(is_lost & was_even & (is_kept.sum(axis=0) == 2))


def find_losses(measurement: Measurement) -> FloatArray:
    """Return a sample near each loss of a phase's current, for `find_onset` to start from."""
    currents, centres = measurement.recording.currents, measurement.windows.centre
    if currents is None or len(centres) <= 2 * _STRIDE:
        return np.empty(0)
    probed = measure_windows(currents, np.append(centres[:-1:_STRIDE], centres[-1]), measurement.period)
    # The probe between two others may lie across the loss.
    was_loaded = (probed.distortion[:, :-2] < probed.sizes[:, :-2] ** 2).all(axis=0)
    is_lost = np.asarray(was_loaded & lost_phases(probed.sizes[:, :-2], probed.sizes[:, 2:]).any(axis=0))
    found = []
    for first in runs(is_lost)[:, 0].tolist():
        low, high = centres.searchsorted(probed.centre[[first, first + 2]]).tolist()
        near = measure_windows(currents, centres[low : high + 1], measurement.period)
        place = lost_phases(near.sizes[:, :1], near.sizes).any(axis=0).argmax()
        # The first window without the current begins at about the loss.
        found.append(near.centre[place] - measurement.period / 2)
    return np.array(found)
