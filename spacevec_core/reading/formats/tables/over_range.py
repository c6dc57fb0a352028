"""The marks that an instrument writes where a waveform passes its range: ∞, "OVER" or 9.9e37."""

import numpy as np

from spacevec_core.arrays import FloatArray, runs
from spacevec_core.reading.channels import probe
from spacevec_core.reading.columns import ABSURD, Log, extremes
from spacevec_core.wording import counted, quoted

_NEAR_LIMIT = 0.6
"""Of the largest value. At eight samples a cycle, the last one within the range is still higher than this."""


def hold_over_range(values: FloatArray, name: str, log: Log) -> None:
    """Put the range's limit in place of each mark that the waveform runs up to. Any other mark is a missing sample.

    Left out, the crests of two phases would hide what the third does at the same time.
    """
    marks = np.abs(values) >= ABSURD
    values[marks] = np.nan
    frequency = probe.fundamental([np.nan_to_num(values)])
    limits, padded = extremes(values), np.pad(values, 1)
    starts, stops = runs(marks).T
    sides = np.nan_to_num([padded[starts], padded[stops + 1]])
    nearer = np.take_along_axis(sides, np.abs(sides).argmax(axis=0)[None], axis=0)[0]
    limit = np.where(nearer < 0, *limits)
    is_crest = (np.abs(nearer) > _NEAR_LIMIT * np.abs(limit)) & ((stops - starts) * (frequency or np.inf) <= 0.5)
    # One mark near a crest may be chance, but a swell passes the range again and again.
    if is_crest.sum() > 1 and is_crest.mean() > 0.8:
        values[marks] = np.repeat(np.where(is_crest, limit, np.nan), stops - starts)
        count = counted(int((stops - starts)[is_crest].sum()), "sample")
        log.warnings.append(f"{quoted(name)} is over its range in {count}, taken as clipped at its limit.")
    else:
        count = counted(int(marks.sum()), "over-range mark")
        log.warnings.append(f"{quoted(name)} has {count} (∞, OVER or 9.9e37) off its crests, taken as missing.")
