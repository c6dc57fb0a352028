"""The current that returns through earth, 3·I₀."""

import numpy as np

from spacevec_core.arrays import FloatArray, zero_filled
from spacevec_core.recording import Recording

_AGREEING = 0.9
"""A channel measures the sum of the phases if its changes correlate with theirs by more than this, in either sign."""
_ONE_PHASE = 3
"""A change is that of one phase if it is this many times as large as the change of the other measured phase."""


def residual_current(recording: Recording, period: float) -> FloatArray | None:
    """Return the samples of 3·I₀, in the unit and the sense of the phase currents. None if the record cannot give them.

    A residual channel is finer than the sum of the phases, but it is often wired backwards or has a ratio of its own.
    So it is used only where the phases confirm it, and then with the sign and the ratio that they show. `period` is
    the samples in a cycle.
    """
    chosen, currents = recording.current_set, recording.currents
    if currents is None:
        return None
    has_three = chosen is None or chosen.derived is None
    measured = currents if chosen is None or chosen.derived is None else np.delete(currents, chosen.derived, axis=0)
    named = (each.values for each in recording.channels if chosen and each.name == chosen.residual)
    channel = next(named, None)
    if channel is not None and len(channel) == currents.shape[1]:
        changes = _changes(measured, period)
        sizes = np.linalg.norm(changes, axis=1)
        # Two phases stand for all three only if the earth current flows in one of them.
        is_comparable = has_three or sizes.max() > _ONE_PHASE * sizes.min()
        if is_comparable and (gain := _gain(_changes(channel, period), changes.sum(axis=0))):
            return gain * channel
    return currents.sum(axis=0) if has_three else None


def _changes(values: FloatArray, period: float) -> FloatArray:
    """Return each sample less the one a cycle earlier. That takes out the load, and the false sum that it leaves."""
    lag = round(period)
    return zero_filled(values[..., lag:] - values[..., :-lag])


def _gain(channel: FloatArray, total: FloatArray) -> float | None:
    """Return the factor that takes the channel to the total, or None if they do not measure the same."""
    product = float(channel @ total)
    if abs(product) <= _AGREEING * np.linalg.norm(channel) * np.linalg.norm(total):
        return None
    return product / float(channel @ channel)
