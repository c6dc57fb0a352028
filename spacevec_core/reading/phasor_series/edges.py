"""Rows that were measured across a sudden change."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import maximum_filter1d

from spacevec_core.arrays import ComplexArray, IntArray, runs

_SUDDEN = 0.02
"""A change is sudden above this share of the voltage, in a cycle or in a longer step. A drift moves less."""
_OF_EDGE = 0.15
"""A change below this share of the largest change nearby is no longer part of that edge."""
_WINDOW_CYCLES = 2.2
"""The longest window that a protection-class PMU measures over. A slower change is real."""
_DETOUR = 1.6
"""Rows merely mix two states if the path through them is less than this many times the direct distance."""


def unmixed_rows(voltages: Sequence[ComplexArray], cycles_per_row: float) -> IntArray:
    """Return for each row the number of the row to use in its place. In a steady state `voltages` must not turn.

    A row whose window straddles an edge mixes two states, unequally in each phase, and so shows a false unbalance.
    Such a row is replaced by the row before the edge or the row after it, whichever is more like it.
    """
    phasors = np.nan_to_num(np.concatenate(voltages))
    is_whole = np.asarray(np.isfinite(voltages[0]).all(axis=0))
    moves = np.linalg.norm(np.diff(phasors), axis=0)
    reach = int(_WINDOW_CYCLES / cycles_per_row) + 1
    level = np.quantile(np.linalg.norm(phasors, axis=0), 0.9)
    largest_nearby = maximum_filter1d(moves, 2 * reach + 1)
    is_sudden = moves > np.maximum(_SUDDEN * min(cycles_per_row, 1) * level, _OF_EDGE * largest_nearby)
    chosen = np.arange(phasors.shape[1])
    for before, after in runs(is_sudden).tolist():
        direct = np.linalg.norm(phasors[:, after] - phasors[:, before])
        if (
            1 < after - before <= max(reach, 2)
            and moves[before:after].sum() < _DETOUR * direct
            and is_whole[before : after + 1].all()
        ):
            between = phasors[:, before + 1 : after]
            to_before, to_after = (np.linalg.norm(between - phasors[:, [end]], axis=0) for end in (before, after))
            middle = before + 1 + int((to_before < to_after).sum())
            chosen[before:middle] = before
            chosen[middle:after] = after
    return chosen
