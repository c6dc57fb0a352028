"""The numbers that a logger writes where it has no reading, such as −9999."""

import operator
from collections.abc import Iterable

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray, runs
from spacevec_core.notices import notice
from spacevec_core.reading.channels import probe
from spacevec_core.reading.columns import Column, Log, extremes
from spacevec_core.wording import counted, quoted

_MARKERS = (
    *(float(f"{'9' * digits}.{'9' * decimals}") for digits in range(3, 10) for decimals in range(4)),
    *(2**bits - less for bits in (15, 16, 23, 31, 32) for less in (0, 1)),
    *(float(f"1e{power}") for power in range(6, 30)),
)
"""Rows of nines, the ends of a whole number's range, and high powers of ten. Loggers write them with either sign."""
_SMALLEST_MARKER = min(_MARKERS)
_FEWEST_MARKED = 20
"""A column needs more samples than this to be searched for markers. In a shorter one, any value may be real."""
_SHORTEST_REST = 8
"""A channel rests on a value if it holds it for at least this many samples, and for over half a cycle."""


@notice(samples=operator.add)
def marker_taken_as_missing(name: str, samples: int, marker: float) -> str:
    return f"{quoted(name)} has {counted(samples, 'sample')} of {marker:g}, taken as missing."


def blank_markers(columns: Iterable[Column], log: Log) -> None:
    """Set the markers to NaN, in place. A value is one if it lies far beyond the others, or the channel rests on it."""
    for column in columns:
        values = column.values
        if len(values) <= _FEWEST_MARKED:
            continue
        suspects = {*(column.parsed_extremes or extremes(values)), *_repeated_markers(values)}
        column.parsed_extremes = None
        for suspect in sorted(each for each in suspects if abs(each) in _MARKERS):
            hits = values == suspect
            if _lies_far_beyond(suspect, values[~hits]) or _rests(values, hits):
                values[hits] = np.nan
                log.warnings.append(marker_taken_as_missing(column.name, int(hits.sum()), suspect))


def _repeated_markers(values: FloatArray) -> list[float]:
    """Return the markers that a channel may rest on. Any such rest holds two neighbouring probes."""
    probes = values[:: _SHORTEST_REST // 2]
    repeated = probes[1:][probes[1:] == probes[:-1]]
    large = repeated[np.abs(repeated) >= _SMALLEST_MARKER]
    return [each for each in set(large.tolist()) if abs(each) in _MARKERS]


def _lies_far_beyond(suspect: float, others: FloatArray) -> bool:
    return bool(0 < np.fmax.reduce(np.abs(others), initial=0) < abs(suspect) / 2)


def _rests(values: FloatArray, hits: BoolArray) -> bool:
    """Return whether the hits last longer than a crest can, even a clipped one."""
    cycles_per_row = probe.fundamental([np.where(hits, np.nan, values)])
    longest = int(np.diff(runs(hits)).max(initial=0))
    return longest >= _SHORTEST_REST and (cycles_per_row is None or longest * cycles_per_row > 0.5)
