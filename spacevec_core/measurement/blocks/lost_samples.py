"""The frozen and the missing samples of a long recording, which are reported once for all of it."""

from collections.abc import Iterator

import numpy as np

from spacevec_core.arrays import FloatArray, runs
from spacevec_core.measurement.blocks.excerpt import Excerpt, Piece
from spacevec_core.measurement.blocks.survey import Survey
from spacevec_core.measurement.findings import Findings
from spacevec_core.measurement.half_cycle_rms import measure_windows
from spacevec_core.measurement.stuck_samples import Frozen, find_frozen, warn_of_frozen
from spacevec_core.measurement.window_grid import WindowGrid
from spacevec_core.recording.long_recording import LongRecording

_AT_ONCE = 1 << 19
"""This many samples of each channel are held in memory at once."""
_OVERLAP = 4
"""Neighbouring stretches overlap by this many cells. A longer run of one value shows in the survey instead."""


def blank_frozen(long: LongRecording, found: Survey, grid: WindowGrid, findings: Findings) -> None:
    """Mark the frozen samples as missing, both on disk and in the survey."""
    crest = float(np.sqrt(2 * found.power.max()))
    frozen = sorted({run for pieces in _suspects(long, found) for run in _frozen(long, pieces, grid, crest)})
    ends = found.starts + found.size
    for channel, first, stop in frozen:
        long.spool.blank(channel, first + 1, stop)
        found.has_gap[channel, (found.starts < stop) & (ends > first + 1)] = True
        found.power[channel, (found.starts > first) & (ends <= stop)] = 0
    warn_of_frozen(frozen, long.header, findings)


def _suspects(long: LongRecording, found: Survey) -> Iterator[list[Piece]]:
    """Yield every stretch of the record in turn. Then yield each long run of one value, with its middle left out."""
    reach = _OVERLAP * found.size
    step = max(_AT_ONCE, reach)
    for first in range(0, long.length, step):
        yield [Piece(max(first - reach, 0), min(first + step + reach, long.length))]
    for first, stop in sorted({tuple(run) for row in found.is_constant for run in runs(row).tolist()}):
        (start, cut), (resume, end) = found.span(first), found.span(stop - 1)
        opening, closing = max(start - reach, 0), min(end + reach, long.length)
        if resume > cut:
            yield [Piece(opening, cut), Piece(resume, closing, is_joined=True)]
        else:
            yield [Piece(opening, closing)]


def _frozen(long: LongRecording, pieces: list[Piece], grid: WindowGrid, crest: float) -> Iterator[Frozen]:
    excerpt = Excerpt.of(long, pieces, grid)
    samples = excerpt.recording.samples
    for channel, first, stop in find_frozen(samples, grid.period, crest):
        # A run that the excerpt cuts short is seen whole in another excerpt.
        if stop < samples.shape[1] or pieces[-1].stop == long.length:
            start, last = excerpt.in_record([first, stop - 1]).astype(int).tolist()
            yield Frozen(channel, start, last + 1)


def count_lost_windows(long: LongRecording, found: Survey, grid: WindowGrid, present: FloatArray) -> int:
    """Return how many windows cannot be measured, because too many of their samples are missing."""
    gaps, size = found.starts[found.has_gap[present.any(axis=0)].any(axis=0)], round(grid.period)
    lost = 0
    for first in range(0, long.length, _AT_ONCE):
        start, stop = max(first - size, 0), first + _AT_ONCE + size
        centres = grid.centres_between(first, np.nextafter(first + _AT_ONCE, 0))
        if len(centres) and np.any((gaps < stop) & (gaps + found.size > start)):
            samples = long.spool.read(start, stop, rows=3)
            lost += len(centres) - len(measure_windows(samples, centres - start, grid.period, present))
    return lost
