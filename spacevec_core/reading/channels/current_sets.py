"""Which of several current sets could go with the voltages, judged by their names."""

from collections.abc import Sequence

import numpy as np

from spacevec_core.reading.channels.choice import live_channels
from spacevec_core.reading.channels.names import converted
from spacevec_core.reading.channels.phase_sets import PhaseSet

_HEAVY = 0.2  # of the largest current, on the secondary side


def likely_sets(sets: Sequence[PhaseSet], voltages: PhaseSet | None) -> list[PhaseSet]:
    """The live sets whose names have most words in common with the voltages'."""
    if len(sets) < 2:
        return list(sets)
    # A brief fault current is no steady tone, but it is not hum either.
    peaks = {each: max(converted(c)[1] * np.fmax.reduce(c.values) / c.ratio for c in each.present) for each in sets}
    live = {each: count or peaks[each] > _HEAVY * max(peaks.values()) for each, count in live_channels(sets).items()}
    wanted = set(voltages.stem.split()) if voltages else set()
    ranks = {each: (bool(live[each]), len(wanted & set(each.stem.split()))) for each in sets}
    return [each for each in sets if ranks[each] == max(ranks.values())]
