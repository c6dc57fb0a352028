"""The kind of event that a window shows, by the RMS thresholds and the shape index."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray
from spacevec_core.measurement.rms_thresholds import INTERRUPTION, SAG, SWELL
from spacevec_core.transforms import ellipse

Kind: TypeAlias = Literal["sag", "swell", "interruption", "unbalance", "alarm"]
"""From the gravest down, the kinds are interruption, sag, swell and unbalance.

An alarm is a change within the RMS limits that a detector on the RMS or on the sequence change has found.
"""

_ROUNDING = 1e-12
"""Per unit. A value must pass a threshold by this much, so that one exactly on it does not cross by rounding."""
_SAG_BELOW = SAG - _ROUNDING
_SWELL_ABOVE = SWELL + _ROUNDING
_LEAST_MOVE = 0.25
"""As a share of the unbalance at the threshold: how far the unbalance must move from its standing value to count."""


def is_unbalanced(now: ComplexArray, standing: ArrayLike, threshold: float, floor: ArrayLike = 0.0) -> BoolArray:
    """Return where the unbalance `now` puts the shape index below the threshold, and has left its `standing` value.

    Both unbalances are complex values of Vn/Vp. If the standing one is already beyond the threshold, the move must be
    as large as the unbalance at the threshold. The move must always exceed `floor`.
    """
    limit = ellipse.unbalance_ratio(threshold)
    least_move = np.where(np.abs(standing) > limit, limit, _LEAST_MOVE * limit)
    has_moved = np.abs(now - np.asarray(standing)) > np.maximum(least_move, floor)
    return np.asarray((ellipse.shape_index(1.0, now) < threshold) & has_moved)


def window_kinds(rms_pu: FloatArray, unbalanced: BoolArray) -> NDArray[np.object_]:
    """Return the gravest kind of event in each window, or None. The first axis of `rms_pu` holds the three channels."""
    lowest, highest = rms_pu.min(axis=0), rms_pu.max(axis=0)
    kinds = np.full(lowest.shape, None, dtype=object)
    # Each kind overwrites the milder ones.
    kinds[unbalanced] = "unbalance"
    kinds[highest > _SWELL_ABOVE] = "swell"
    kinds[lowest < _SAG_BELOW] = "sag"
    kinds[highest < INTERRUPTION] = "interruption"
    return kinds


def gravest_kind(rms_pu: FloatArray) -> Kind:
    """Return the gravest kind in any window of an event. An event that crosses no RMS limit is an unbalance."""
    highest = rms_pu.max(axis=0)
    if highest.min() < INTERRUPTION:
        return "interruption"
    if rms_pu.min() < _SAG_BELOW:
        return "sag"
    if highest.max() > _SWELL_ABOVE:
        return "swell"
    return "unbalance"
