"""Plateaus: runs of windows in which a fault holds still. Each is one long state."""

import math
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import runs
from spacevec_core.events.segmentation.states.stretch import (
    LARGEST_STEP,
    NEW_LEVEL,
    NEW_TYPE_LEVEL,
    ONSET_WINDOWS,
    State,
    Stretch,
)
from spacevec_core.measurement.sequences import complex_unbalance, sequences

_SETTLING = 0.35
"""A settling fault changes in half a cycle by less than this share of its distance from the healthy supply."""
_SMOOTH_GROWTH = LARGEST_STEP / 2
"""Per unit. In a smooth decay, no step is this much larger than the step before it."""
_FEWEST_FOR_MOVEMENT = 3
"""With fewer inner windows than this, a plateau's movement is not measured."""


class Plateau(NamedTuple):
    """The first and the last of a run of a stretch's windows. There are at least two."""

    first: int
    last: int

    @property
    def typical(self) -> int:
        """The window that stands for the plateau. The first one may still hold the change that led to it."""
        return self.first + 1


def find_plateaus(stretch: Stretch) -> list[Plateau]:
    """Return the plateaus in order of time. There are none if the fault never settles."""
    keeps_type = stretch.types[1:] == stretch.types[:-1]
    is_settling = keeps_type & (stretch.step < _SETTLING * stretch.size[1:] + stretch.step_noise)
    is_held = is_settling & stretch.steady

    # A fault near a machine decays for many cycles. So two settling steps in a row are enough for the first plateau.
    can_open = is_held.copy()
    can_open[:-1] |= is_settling[:-1] & is_settling[1:]
    if not can_open.any():
        return []
    opening = int(can_open.argmax())

    plateaus = [Plateau(opening, opening + 1)]
    for first, last in runs(is_held).tolist():
        run, previous = Plateau(first, last), plateaus[-1]
        if run.first > opening and _is_new_state(stretch, previous, run):
            plateaus.append(run)
        else:
            plateaus[-1] = Plateau(previous.first, max(previous.last, run.last))
    return plateaus


def _is_new_state(stretch: Stretch, previous: Plateau, run: Plateau) -> bool:
    """Return whether a run of steady windows has another type than the previous plateau, or has stepped from it."""
    has_new_type = stretch.types[run.typical] != stretch.types[previous.typical]
    if has_new_type and _rms_change(stretch, previous.typical, run.typical) > NEW_TYPE_LEVEL:
        return True
    has_new_level = _rms_change(stretch, previous.last, run.typical) > NEW_LEVEL
    return has_new_level and not _is_decay_of_onset(stretch, previous, run)


def _rms_change(stretch: Stretch, one: int, other: int) -> float:
    """Return the largest change of any channel's RMS between two windows, less what noise may add."""
    return float(np.abs(stretch.rms[:, other] - stretch.rms[:, one]).max() - stretch.step_noise)


def _is_decay_of_onset(stretch: Stretch, previous: Plateau, run: Plateau) -> bool:
    """Return whether the previous plateau lies within the onset, and the fault decays smoothly from it to the run."""
    steps = stretch.step[max(previous.last - 1, 0) : run.first + 1]
    return bool(previous.last <= ONSET_WINDOWS and np.all(np.diff(steps) < _SMOOTH_GROWTH))


def plateau_state(stretch: Stretch, plateau: Plateau) -> State:
    """Return the state that a plateau shows. It starts with the stretch until its true start is known."""
    return stretch.in_window(plateau.typical, stretch.start, _movement(stretch, plateau))


def _movement(stretch: Stretch, plateau: Plateau) -> float:
    """Return the standard deviation of each part of Vn over the plateau's inner windows, per unit."""
    during = stretch.during[:, plateau.first + 1 : plateau.last]
    if during.shape[1] < _FEWEST_FOR_MOVEMENT:
        return 0.0
    reverse = stretch.measurement.reverse
    # Vn turns from window to window and Vn/Vp does not, so the spread is measured on that ratio.
    forward = np.abs(sequences(during, reverse)[0]).mean()
    spread = forward * complex_unbalance(during, reverse).std(ddof=1)
    # The noise laws scale a sequence by √3, and each of its two parts has half the variance.
    return float(spread * math.sqrt(3 / 2))
