"""Rows that were measured across a sudden change."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import maximum_filter1d

from spacevec_core.arrays import ComplexArray, IntArray, runs

_SUDDEN = 0.02  # of the voltage, in a cycle or a row: a drift or a settling fault moves less
_OF_EDGE = 0.15  # of the largest change nearby, below which a row has arrived
_WINDOW_CYCLES = 2.2  # the longest that a protection-class PMU measures over
_DETOUR = 1.6  # the way through the rows over the direct one; a mere mix of two states stays below this


def unmixed_rows(voltages: Sequence[ComplexArray], cycles: float) -> IntArray:
    """Return the row to use in place of each. `voltages` stand still in a steady state, and `cycles` is their step.

    A row whose window straddles an edge mixes two states, unequally in each phase, and so shows an unbalance that never
    was. It gives way to the nearer of the rows on either side.
    """
    phasors = np.nan_to_num(np.concatenate(voltages))
    is_whole = np.asarray(np.isfinite(voltages[0]).all(axis=0))
    moves = np.linalg.norm(np.diff(phasors), axis=0)
    reach = int(_WINDOW_CYCLES / cycles) + 1
    level = np.quantile(np.linalg.norm(phasors, axis=0), 0.9)
    is_sudden = moves > np.maximum(_SUDDEN * min(cycles, 1) * level, _OF_EDGE * maximum_filter1d(moves, 2 * reach + 1))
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
            chosen[before:middle], chosen[middle:after] = before, after
    return chosen
