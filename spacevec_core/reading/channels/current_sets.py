"""Which of several current sets could go with the voltages, judged by their names."""

from collections.abc import Sequence

import numpy as np

from spacevec_core.reading.channels.choice import live_channels
from spacevec_core.reading.channels.names import converted
from spacevec_core.reading.channels.phase_sets import PhaseSet

_HEAVY = 0.2
"""A set whose peak is above this share of the largest, on the secondary side, is live even with no steady tone."""


def likely_sets(sets: Sequence[PhaseSet], voltages: PhaseSet | None) -> list[PhaseSet]:
    """Return the live sets whose names have most words in common with the voltages' names."""
    if len(sets) < 2:
        return list(sets)
    live_counts = live_channels(sets)
    peaks = {each: _secondary_peak(each) for each in sets}
    heavy = _HEAVY * max(peaks.values())
    wanted = set(voltages.stem.split()) if voltages else set()
    ranks = {}
    for each in sets:
        is_live = live_counts[each] > 0 or peaks[each] > heavy  # a brief fault current is no tone, but no hum either
        ranks[each] = (is_live, len(wanted & set(each.stem.split())))
    best = max(ranks.values())
    return [each for each in sets if ranks[each] == best]


def _secondary_peak(each: PhaseSet) -> float:
    return max(converted(c).scale * float(np.fmax.reduce(c.values)) / c.ratio for c in each.present)
