"""The marks that an instrument writes where a waveform passes its range: ∞, "OVER" or 9.9e37."""

import numpy as np

from spacevec_core.arrays import FloatArray, runs
from spacevec_core.reading.channels import probe
from spacevec_core.reading.columns import ABSURD, Log, extremes
from spacevec_core.reading.formats.tables import notices

_NEAR_LIMIT = 0.6
"""Marks are on a crest if a sample beside them exceeds this share of the limit. At eight samples a cycle, one does."""
_CREST_SHARE = 0.8
"""The marks are taken for clipping if more than this share of their runs are on crests."""


def hold_over_range(values: FloatArray, name: str, log: Log) -> None:
    """Replace over-range marks, in place: by the range's limit on the waveform's crests, and by NaN anywhere else.

    If the crests of two phases were left out, they would hide what the third phase does at the same time.
    """
    marks = np.abs(values) >= ABSURD
    values[marks] = np.nan
    cycles_per_row = probe.fundamental([np.nan_to_num(values)])
    lowest, highest = extremes(values)
    starts, stops = runs(marks).T
    lengths = stops - starts
    padded = np.nan_to_num(np.pad(values, 1))
    before, after = padded[starts], padded[stops + 1]
    beside = np.where(np.abs(after) > np.abs(before), after, before)
    limit = np.where(beside < 0, lowest, highest)
    is_brief = lengths * (cycles_per_row or np.inf) <= 0.5  # a crest lasts half a cycle at most
    is_crest = is_brief & (np.abs(beside) > _NEAR_LIMIT * np.abs(limit))
    # One mark near a crest may be chance, but a swell passes the range again and again.
    if is_crest.sum() > 1 and is_crest.mean() > _CREST_SHARE:
        values[marks] = np.repeat(np.where(is_crest, limit, np.nan), lengths)
        log.warnings.append(notices.over_range_clipped(name, int(lengths[is_crest].sum())))
    else:
        log.warnings.append(notices.over_range_missing(name, int(marks.sum())))
