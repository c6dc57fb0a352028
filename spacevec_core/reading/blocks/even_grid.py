"""The rows of consecutive blocks on one uniform grid. Rows are placed and never interpolated."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import FloatArray, runs
from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading.columns import Column, Log
from spacevec_core.reading.formats.in_blocks import NeedsWholeError
from spacevec_core.reading.timing import notices
from spacevec_core.reading.timing.grid import overlaps_itself, to_grid
from spacevec_core.reading.timing.resample import SKIPPED_STEP, roundest
from spacevec_core.reading.timing.sample_times import SAME_RATE
from spacevec_core.recording.spool import Spool

_PAUSE_S = 0.2
_PAUSE_STEPS = 20
"""A step longer than both `_PAUSE_S` and this many usual steps is a pause. No rounding of stamps explains it."""
_SAMPLED_STEPS = 1000  # of a block, whose median is its usual step
_FEWEST_ROWS = 20
"""A stretch with fewer rows shows no rate of its own. It only has to span the time that its rows should take."""
_WANDER_S = 1e-3
"""The stamps may stray this far from the grid, beyond their rounding. Further off, the rate has changed."""
_UNSEEN_STEPS = 0.1
"""The rate may be rounded as long as that stretches the whole record by less than this many steps."""
_GAP_GROWTH = 4
"""Gaps take disk space. They may add this many times the rows read, and `_FREE_GAP_S` on top."""
_FREE_GAP_S = 6 * 3600


class _Row(NamedTuple):
    time: float
    values: FloatArray
    """Of shape (channels, 1)."""


@dataclass
class EvenGrid:
    """Places the rows of each block in a spool, with NaN in the gaps, and keeps count of what was irregular."""

    fs: float
    spool: Spool
    _last: _Row | None = None
    _marks: list[tuple[int, float]] = field(default_factory=list)
    """The place in the spool and the time of the first row, and of the last row of each block."""
    _rounding_s: float = 0.0
    """How coarse the stamps are, where they are so coarse that most rows repeat one."""
    _rows: int = 0
    _gaps: int = 0
    _missing_rows: int = 0
    _place_before_first_gap: int = 0
    _repeats: int = 0
    _first_repeat_s: float = 0.0
    _first_backward_row: int | None = None

    def add(self, times: FloatArray, values: FloatArray) -> None:
        if self._last:
            # The last row of the block before is placed again, so that a gap between the two blocks shows.
            times = np.append(self._last.time, times)
            values = np.hstack([self._last.values, values])
            self._rows -= 1
            self.spool.length -= 1
        else:
            self._marks.append((0, float(times.min())))
        times, values = self._sorted(times, values)
        self._rows += len(times)
        steps = np.diff(times)
        moves = steps[steps > 0]
        usual = float(np.median(moves[:: len(moves) // _SAMPLED_STEPS + 1])) if len(moves) else 0.0
        if len(moves) < len(steps) / 2:
            self._rounding_s = max(self._rounding_s, usual)
        self._place_apart(times, values, [max(_PAUSE_S, _PAUSE_STEPS * usual), SKIPPED_STEP * usual])
        self._last = _Row(float(times[-1]), values[:, -1:].copy())
        self._marks.append((self.spool.length - 1, self._last.time))

    def _sorted(self, times: FloatArray, values: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Sort a block by time. No row can move to before the first, since the earlier blocks are already placed."""
        backwards = np.flatnonzero(times[1:] < times[:-1])
        if not len(backwards):
            return times, values
        order = np.argsort(times, kind="stable")
        if times[0] > times.min() or overlaps_itself(times[order]):
            raise NeedsWholeError("time_runs_backwards")
        if self._first_backward_row is None:
            self._first_backward_row = self._rows + int(backwards[0]) + 2  # the step's later row, counted from 1
        return times[order], values[:, order]

    def _place_apart(self, times: FloatArray, values: FloatArray, pauses_s: list[float]) -> None:
        """Split the rows at each step longer than the first of `pauses_s`, and place each stretch.

        A stretch that is still uneven is split again by the rest of `pauses_s`.
        """
        after_pauses = np.flatnonzero(np.diff(times) > pauses_s[0]) + 1
        for first, stop in pairwise([0, *after_pauses.tolist(), len(times)]):
            if first:
                self._skip(float(times[first] - times[first - 1]))
            if not self._place(times[first:stop], values[:, first:stop]):
                if len(pauses_s) == 1:
                    raise NeedsWholeError("uneven_samples")
                self._place_apart(times[first:stop], values[:, first:stop], pauses_s[1:])

    def _skip(self, pause_s: float) -> None:
        if self._missing_rows + pause_s * self.fs > _GAP_GROWTH * self._rows + _FREE_GAP_S * self.fs:
            raise LimitError(
                f"The gaps in time are far longer than the data (one of {pause_s:.4g} s comes "
                f"{self.spool.length / self.fs:.4g} s after the start); save each recording in a file of its own."
            )
        count = max(round(pause_s * self.fs) - 1, 0)
        self._count_gap(self.spool.length, count)
        self.spool.skip(count)

    def _count_gap(self, first: int, rows: int) -> None:
        if not self._gaps:
            self._place_before_first_gap = first - 1
        self._gaps += 1
        self._missing_rows += rows

    def _place(self, times: FloatArray, values: FloatArray) -> bool:
        """Append a stretch to the spool and return True, unless it would have to be interpolated."""
        if len(times) < _FEWEST_ROWS:
            spanned_rows = np.ptp(times) * self.fs + 1
            is_even = bool(abs(spanned_rows - len(times)) < 0.5 + self._rounding_s * self.fs)
            if is_even:
                self.spool.append(values)
            return is_even
        sources = self._source_rows(times, values[0])
        if sources is None:
            return False
        is_filled = np.isfinite(sources)
        if len(sources) == len(times) and is_filled.all():
            self.spool.append(values)
            return True
        for first, stop in runs(~is_filled).tolist():
            self._count_gap(self.spool.length + first, stop - first)
        rows = sources[is_filled].astype(np.int64)
        self._count_repeats(times, left_out=len(times) - len(rows))
        placed = np.full((len(values), len(sources)), np.nan)
        placed[:, is_filled] = values[:, rows]
        self.spool.append(placed)
        return True

    def _source_rows(self, times: FloatArray, waveform: FloatArray) -> FloatArray | None:
        """Return the number of the row that belongs at each grid point, or NaN in a gap. None if the rows do not fit.

        `to_grid` decides, as it does for a whole file. It is given the row numbers as a channel, so they show where it
        puts each row. They come back as fractions if it had to interpolate.
        """
        numbers = Column(0, "", "", "", np.arange(len(times), dtype=float))
        guide = Column(0, "", "", "", waveform)
        try:
            fs = to_grid(times, [numbers, guide], [guide], Log()).fs
        except ReadError:
            return None
        if abs(fs / self.fs - 1) > SAME_RATE + 2 * self._rounding_s / np.ptp(times):
            return None
        placed = numbers.values[np.isfinite(numbers.values)]
        if not np.array_equal(placed, np.trunc(placed)):
            return None
        # `to_grid` leaves out a lone row beside a gap, but the rows at the ends tie this stretch to its neighbours.
        keeps_its_ends = np.isfinite(numbers.values[0]) and placed[-1] == len(times) - 1
        return numbers.values if keeps_its_ends else None

    def _count_repeats(self, times: FloatArray, left_out: int) -> None:
        repeated = times[1:][times[1:] == times[:-1]]
        if left_out > 0 and len(repeated):
            if not self._repeats:
                self._first_repeat_s = float(repeated[0])
            self._repeats += min(left_out, len(repeated))

    def finish(self, log: Log) -> float:
        """Report what was irregular, and return the rate. The whole record shows that better than one block does."""
        places, times = np.array(self._marks).T
        times -= times[0]
        slack_s = self._rounding_s + (1 + self._gaps) / self.fs  # each gap was rounded to whole rows
        if abs(places[-1] / self.fs - times[-1]) > slack_s:
            self.fs = roundest(places[-1] / times[-1], slack_s / times[-1])
        self.fs = float(roundest(self.fs, _UNSEEN_STEPS / places[-1]))
        if np.abs(places / self.fs - times).max() > 2 * slack_s + _WANDER_S:
            raise NeedsWholeError("rate_changes")
        if self._first_backward_row is not None:
            log.warnings.append(notices.rows_sorted(self._first_backward_row))
        if self._repeats:
            log.warnings.append(notices.rows_repeat_time(self._repeats, self._first_repeat_s))
        if self._gaps:
            total_s = (self._missing_rows + self._gaps) / self.fs
            log.warnings.append(notices.time_gaps(self._gaps, total_s, self._place_before_first_gap / self.fs))
        return self.fs
