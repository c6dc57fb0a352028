"""The nominal mains frequency of a series of phasors, which the phasors themselves do not show."""

import re

import numpy as np

from spacevec_core.installation import GRID_HZ
from spacevec_core.reading.channels.names import words
from spacevec_core.reading.channels.units import Unit, parse_unit
from spacevec_core.reading.columns import Log, RawFile
from spacevec_core.reading.phasor_series import notices

_ASSUMED_HZ = 50.0
_BELIEVED_HZ = (10, 1000)
"""A frequency that the file states is believed within this range."""
_NEAR_MAINS = 0.06
"""A column of frequencies shows a nominal frequency if its median lies within this share of it."""
_TIED = 0.005
"""The rate of the rows is tied to a frequency if one is a whole multiple of the other, to within this share."""
_FREQUENCY = re.compile(r"freq|\bf\b|\bhz\b|частота|频率")


def mains_frequency(raw: RawFile, step_s: float | None, log: Log) -> float:
    """Return the nominal frequency: as stated, as a column measures it, or the one that the rows' step is tied to.

    If none of these settles it, 50 Hz is assumed, with a warning.
    """
    if stated := _stated_frequency(raw):
        return stated
    tied = [f0 for f0 in GRID_HZ if step_s and _is_tied(f0 * step_s)]
    if len(tied) == 1:
        return tied[0]
    log.merge(Log(warnings=[notices.mains_frequency_assumed(_ASSUMED_HZ)]))
    return _ASSUMED_HZ


def _is_tied(cycles_per_row: float) -> bool:
    ratio = max(cycles_per_row, 1 / cycles_per_row)
    return abs(ratio / round(ratio) - 1) < _TIED


def _stated_frequency(raw: RawFile) -> float | None:
    if raw.stated_f0 and _BELIEVED_HZ[0] <= raw.stated_f0 <= _BELIEVED_HZ[1]:
        return raw.stated_f0
    for column in raw.columns:
        if parse_unit(column.unit) == Unit("Hz") or _FREQUENCY.search(words(column.label)):
            live = column.values[column.values > 0]
            for f0 in GRID_HZ:
                if len(live) and abs(np.median(live) / f0 - 1) < _NEAR_MAINS:
                    return f0
    return None
