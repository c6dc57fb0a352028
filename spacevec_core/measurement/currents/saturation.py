"""Whether a current transformer saturates, judged by the second and third harmonics that a change adds."""

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.measurement.changes.superimposed import Superimposed

SPOILS_ANGLE = 0.3
"""With more distortion than this, a fault current's angle is too poor even for a direction."""


def added_distortion(change: Superimposed) -> FloatArray:
    """Return the second and third harmonics that each current gains, as a share of that current.

    A healthy phase may carry next to nothing, so no current counts as less than half of the largest change.
    """
    beyond_noise = change.during.i_harmonics - change.before.i_harmonics - 2 * change.i_errors
    size = np.maximum(np.abs(change.during.i), np.abs(change.di).max() / 2)
    return np.asarray(np.divide(np.maximum(beyond_noise, 0), size, out=np.zeros(len(size)), where=size > 0))
