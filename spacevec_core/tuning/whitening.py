"""How a healthy supply moves around its sliding reference. The sequence change is measured against that."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spacevec_core.detection.sliding_reference import SlidingReference
from spacevec_core.detection.windows import SEQUENCE_ROWS
from spacevec_core.tuning.background import Background

LEAST_SPREAD = 1e-6
"""Any deviation is raised to this. A simulation without noise has none, and its threshold must still clear rounding."""
WITHOUT_ZERO = 3
"""The numbers that are left of a change where there is no zero sequence."""
_NO_ZERO = 0.1
"""V0 is not measured if it is below this share of the movement of Vn. Noise alone would make the two equal."""


class Movement(NamedTuple):
    covariance: tuple[tuple[float, ...], ...]
    """Of the change of the sequences. It leaves out V0 if the channels do not show it."""
    scatter: float
    """The standard deviation of a channel's RMS, as a share of the voltage."""


def measure_movement(backgrounds: Sequence[Background], sliding_s: float) -> Movement:
    """Return the mean squares and products of the changes. A detector measures from zero, so no mean is taken away."""
    products, rms_squares, count = np.zeros((SEQUENCE_ROWS, SEQUENCE_ROWS)), 0.0, 0
    for background in backgrounds:
        reference = SlidingReference(background.supply, sliding_s)
        for block in background.blocks():
            windows, references = block[block.is_measured], reference.feed(block)[block.is_measured]
            change = windows.change_from(references)
            products += change @ change.T
            rms_squares += float((((windows.rms - references.rms) / references.level) ** 2).sum()) / 3
            count += len(windows)
    covariance = products / count + LEAST_SPREAD**2 * np.eye(SEQUENCE_ROWS)
    negative_movement = np.sqrt(covariance[1, 1] + covariance[2, 2])
    if not all(_zero_sequence(each) > _NO_ZERO * negative_movement for each in backgrounds if each.healthy_s):
        covariance = covariance[:WITHOUT_ZERO, :WITHOUT_ZERO]
    return Movement(tuple(map(tuple, covariance.tolist())), float(np.sqrt(rms_squares / count)))


def _zero_sequence(background: Background) -> float:
    """Return the usual |V0|/|Vp|. It is only rounding between lines, or if one channel is made from the other two."""
    return float(np.nanmean(np.hypot(*background.windows.numbers[WITHOUT_ZERO:SEQUENCE_ROWS])))
