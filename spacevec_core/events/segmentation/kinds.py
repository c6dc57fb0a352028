"""The kind of event that one window shows, by the RMS thresholds and the shape index."""

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray
from spacevec_core.measurement.rms_thresholds import INTERRUPTION, SAG, SWELL
from spacevec_core.transforms import ellipse

Kind: TypeAlias = Literal["sag", "swell", "interruption", "unbalance"]

KINDS: tuple[Kind, ...] = ("interruption", "sag", "swell", "unbalance")
"""The gravest first."""
_NAMES = np.array([*KINDS, None], dtype=object)
_ROUNDING = 1e-12
"""Per unit. A value that is exactly on a threshold must not cross it by rounding."""
_LEAST_MOVE = 0.25
"""Of the threshold's unbalance. A supply that stands just inside the threshold must move this far to cross it."""


def is_unbalanced(now: ComplexArray, standing: ArrayLike, threshold: float, floor: ArrayLike = 0.0) -> BoolArray:
    """Return where a complex unbalance puts the shape index below the threshold, and has left its standing value.

    A supply that already stands beyond the threshold must move by a whole threshold, and any by at least `floor`.
    """
    limit = ellipse.unbalance_ratio(threshold)
    move = np.maximum(np.where(np.abs(standing) > limit, limit, _LEAST_MOVE * limit), floor)
    return np.asarray((ellipse.shape_index(1.0, now) < threshold) & (np.abs(now - np.asarray(standing)) > move))


def window_kinds(rms_pu: FloatArray, unbalanced: ArrayLike = True) -> NDArray[np.object_]:
    """Return the gravest kind of event that three RMS values show, or None."""
    return np.asarray(_NAMES[_gravity(rms_pu.min(axis=0), rms_pu.max(axis=0), np.asarray(unbalanced))], dtype=object)


def gravest_kind(rms_pu: FloatArray) -> Kind:
    """Return the gravest kind in any window of an event, which is at least an unbalance."""
    highs = rms_pu.max(axis=0, keepdims=True)
    low, high = float(rms_pu.min()), float(highs.max())
    return KINDS[0 if highs.min() < INTERRUPTION else int(_gravity(low, high, True))]


def _gravity(low: Any, high: Any, unbalanced: Any) -> Any:
    """Return the position in `_NAMES`, which is the number of tests that are passed before one is failed."""
    live = high >= INTERRUPTION
    no_sag = live & (low >= SAG - _ROUNDING)
    no_swell = no_sag & (high <= SWELL + _ROUNDING)
    return 1 * live + no_sag + no_swell + (no_swell > unbalanced)
