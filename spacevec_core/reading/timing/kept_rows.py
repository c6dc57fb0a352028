"""Which rows of a table are samples, as opposed to footers, repeated headings and empty lines."""

from collections.abc import Sequence

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray
from spacevec_core.reading.channels import probe
from spacevec_core.reading.columns import Log
from spacevec_core.reading.timing import notices

_PERIOD_ERROR = 0.03
"""The relative error that is allowed for in the roughly measured fundamental."""
_LEAP = 1.5
"""A waveform leaps where it moves this many times as far as at the steps on either side. One lost row doubles it."""


def kept_rows(stamps: FloatArray | None, guides: Sequence[FloatArray], log: Log) -> BoolArray:
    """Return a mask of the rows that have a place in time. `guides` are the waveforms of the phases."""
    if stamps is None:
        return _without_empty_lines(guides, log)
    is_timed = np.isfinite(stamps)
    if not is_timed.all() and (lost := int(np.isfinite(guides[0][~is_timed]).sum())):
        log.warnings.append(notices.rows_without_time(lost))
    return is_timed


def _without_empty_lines(guides: Sequence[FloatArray], log: Log) -> BoolArray:
    """Return a mask of the rows to keep in a file without times.

    Blank rows are kept, as lost samples, if the waveform leaps across them or if they last whole cycles.
    """
    kept: BoolArray = ~np.logical_and.reduce([np.isnan(guide) for guide in guides])
    if kept.all():
        return kept
    filled = np.flatnonzero(kept)
    waves = [guide[filled] for guide in guides]
    blanks = np.diff(filled) - 1
    moves = np.sqrt(np.nansum([np.diff(wave) ** 2 for wave in waves], axis=0))
    around = np.pad(moves, 1, mode="reflect") if len(moves) > 1 else np.zeros(len(moves) + 2)
    leaps = moves > _LEAP * (around[:-2] + around[2:]) / 2
    cycles_per_row = probe.fundamental(waves) or 0.0
    cycles = blanks * cycles_per_row
    is_whole_cycles = (cycles > 0.5) & (np.abs(cycles - np.round(cycles)) < cycles_per_row + _PERIOD_ERROR * cycles)
    for place in np.flatnonzero((blanks > 0) & (is_whole_cycles | leaps)):
        kept[filled[place] : filled[place + 1]] = True
    if not kept.all():
        left_out = notices.rows_without_samples(int((~kept).sum()))
        # Blank rows before the first sample may be lost samples, and every time would then count from the wrong one.
        (log.notes if kept[0] else log.warnings).append(left_out)
    return kept
