"""A fault that is shallow at its start, at its end or in between is one event, though only parts cross an RMS limit."""

from dataclasses import replace
from itertools import zip_longest

import numpy as np

from spacevec_core.arrays import BoolArray
from spacevec_core.events.sag_type.methods import SIGNIFICANT
from spacevec_core.events.segmentation.edges import Disturbance, place_edges
from spacevec_core.events.segmentation.kinds import is_unbalanced
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.sequences import complex_unbalance
from spacevec_core.transforms.ellipse import THRESHOLD

_LONGEST = 14
"""Windows. An unbalance that lasts longer beside a sag is an event of its own, so that it cannot stretch the sag."""
_SHORTEST_BEFORE = 3
"""Windows. Two lie across any edge, and can show it as an unbalance."""
_SHORTEST_AFTER = 6
"""Windows. The transient and the inrush that follow a clearing unbalance the supply for a while too."""
_SHIFTED = 0.05
"""Per unit. A neutral that stays further than this from its place is still beating or swinging."""
_MOSTLY = 0.5
"""An unbalance event is no longer listed if this share of its windows has become part of a sag or a swell."""


def with_shallow_stages(measurement: Measurement, disturbances: list[Disturbance]) -> list[Disturbance]:
    """Extend each sag or swell over a brief unbalance that adjoins it, by the papers' threshold."""
    by_rms = [each for each in disturbances if each.by_rms]
    extended: list[Disturbance] = []
    for each, later in zip_longest(by_rms, by_rms[1:]):
        room_start = extended[-1].windows.stop if extended else 0
        room_stop = later.windows.start if later else len(measurement.windows)
        if extended and _is_bridged(measurement, slice(room_start, each.windows.start)):
            earlier = extended.pop()
            whole = _extended(measurement, each, slice(each.windows.start, room_stop))
            extended.append(_joined(earlier, whole))
        else:
            extended.append(_extended(measurement, each, slice(room_start, room_stop)))

    is_taken = np.zeros(len(measurement.windows), dtype=bool)
    for each in extended:
        is_taken[each.windows] = True
    # A finer detector may have found an unbalance that is longer than the stage. That one stays an event.
    own = [each for each in disturbances if not each.by_rms and is_taken[each.windows].mean() < _MOSTLY]
    return sorted(extended + own, key=lambda each: each.start)


def _extended(measurement: Measurement, event: Disturbance, room: slice) -> Disturbance:
    """Return the event with its shallow stages. The windows of `room` hold no other sag or swell."""
    first, stop = event.windows.start, event.windows.stop
    before = _count_leading(_unbalanced(measurement, slice(max(first - _LONGEST - 1, room.start), first))[::-1])
    after = _count_leading(_unbalanced(measurement, slice(stop, min(stop + _LONGEST + 1, room.stop))))
    begins_shallow = _SHORTEST_BEFORE <= before <= _LONGEST
    ends_shallow = _SHORTEST_AFTER <= after <= _LONGEST and not event.outages
    if not begins_shallow and not ends_shallow:
        return event
    windows = slice(first - before if begins_shallow else first, stop + after if ends_shallow else stop)
    whole = place_edges(measurement.at(first), windows, room, measurement.sigma)
    return replace(whole, outages=event.outages)


def _is_bridged(measurement: Measurement, gap: slice) -> bool:
    """Return whether the supply stays unbalanced, or its neutral shifted, in the windows between two events."""
    windows = measurement.windows[gap]
    if len(windows) > _LONGEST:
        return False
    offset = windows.mean.mean(axis=0) - measurement.offsets.mean()
    standing = 0.0 if measurement.standing is None else abs(measurement.standing.mean())
    shift = (np.hypot(np.abs(windows.phasors.mean(axis=0)), offset) - standing) / measurement.reference
    return bool((_unbalanced(measurement, gap) | (shift > _SHIFTED)).all())


def _joined(earlier: Disturbance, later: Disturbance) -> Disturbance:
    outages = tuple(dict.fromkeys(earlier.outages + later.outages))
    windows = slice(earlier.windows.start, later.windows.stop)
    return replace(earlier, windows=windows, end=later.end, after=later.after, outages=outages)


def _unbalanced(measurement: Measurement, windows: slice) -> BoolArray:
    unbalance = complex_unbalance(measurement.windows.phasors[:, windows], measurement.reverse)
    return is_unbalanced(unbalance, measurement.standing_unbalance, THRESHOLD, floor=SIGNIFICANT * measurement.sigma)


def _count_leading(flags: BoolArray) -> int:
    return int(np.append(flags, False).argmin())
