"""The rows of consecutive blocks on one uniform grid. Rows are placed and never interpolated."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from spacevec_core.arrays import FloatArray, runs
from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading.columns import Column, Log
from spacevec_core.reading.formats.in_blocks import NeedsWholeError
from spacevec_core.reading.timing.grid import to_grid
from spacevec_core.reading.timing.resample import roundest
from spacevec_core.recording.spool import Spool
from spacevec_core.wording import counted

SAME_RATE = 0.01
_PAUSE_S, _PAUSE_STEPS = 0.2, 20  # a step beyond both is no rounding of the stamps
_SKIPPED = 1.7  # usual steps
_FEWEST_ROWS = 20  # that show a rate
_WANDER_S = 1e-3  # of the stamps about the grid, beyond their rounding
_UNSEEN = 0.1  # of a step over the whole record, by which the rate may be rounded
_GAP_GROWTH, _FREE_GAP_S = 4, 6 * 3600  # gaps take disk space, so they may add this factor and this time


@dataclass
class EvenGrid:
    fs: float
    spool: Spool
    _last: tuple[float, FloatArray] | None = None
    _marks: list[tuple[int, float]] = field(default_factory=list)
    """The place and the time of the first row, and of the last of each block."""
    _rounding: float = 0.0
    _rows: int = 0
    _gaps: int = 0
    _missing: int = 0
    _first_gap: int = 0
    _repeats: int = 0
    _first_repeat: float = 0.0
    _backwards: int = 0

    def add(self, times: FloatArray, values: FloatArray) -> None:
        """The last row of the block before is placed again, so that a gap between the two shows."""
        shared = int(self._last is not None)
        if self._last:
            times, values = np.append(self._last[0], times), np.hstack([self._last[1], values])
        else:
            self._marks.append((0, float(times.min())))
        if (back := times[1:] < times[:-1]).any():
            if times[0] > times.min() or (np.diff(np.sort(times)) == 0).mean() > 0.1:
                raise NeedsWholeError("its time runs backwards")
            self._backwards = self._backwards or self._rows - shared + int(back.argmax()) + 2
            order = np.argsort(times, kind="stable")
            times, values = times[order], values[:, order]
        self._rows += len(times) - shared
        self.spool.length -= shared
        steps = np.diff(times)
        moves = steps[steps > 0]
        usual = float(np.median(moves[:: len(moves) // 1000 + 1])) if len(moves) else 0.0
        self._rounding = max(self._rounding, usual if len(moves) < len(steps) / 2 else 0)
        self._place_apart(times, values, [max(_PAUSE_S, _PAUSE_STEPS * usual), _SKIPPED * usual])
        self._last = float(times[-1]), values[:, -1:].copy()
        self._marks.append((self.spool.length - 1, self._last[0]))

    def _place_apart(self, times: FloatArray, values: FloatArray, pauses: list[float]) -> None:
        """Place the stretches between the longest `pauses`, and split one that is still uneven at the next."""
        for first, stop in _between(times, pauses[0]):
            if first:
                self._skip(float(times[first] - times[first - 1]))
            if not self._place(times[first:stop], values[:, first:stop]):
                if len(pauses) == 1:
                    raise NeedsWholeError("its samples are not evenly spaced")
                self._place_apart(times[first:stop], values[:, first:stop], pauses[1:])

    def _skip(self, pause: float) -> None:
        if self._missing + pause * self.fs > _GAP_GROWTH * self._rows + _FREE_GAP_S * self.fs:
            raise LimitError(
                f"The gaps in time are far longer than the data (one of {pause:.4g} s comes "
                f"{self.spool.length / self.fs:.4g} s after the start); save each recording in a file of its own."
            )
        count = max(round(pause * self.fs) - 1, 0)
        self._note_gap(self.spool.length, count)
        self.spool.skip(count)

    def _note_gap(self, first: int, count: int) -> None:
        self._first_gap = self._first_gap if self._gaps else first - 1
        self._gaps, self._missing = self._gaps + 1, self._missing + count

    def _place(self, times: FloatArray, values: FloatArray) -> bool:
        if len(times) < _FEWEST_ROWS:
            if is_even := bool(abs(np.ptp(times) * self.fs + 1 - len(times)) < 0.5 + self._rounding * self.fs):
                self.spool.append(values)
            return is_even
        # What the grid makes of the rows' numbers shows where it puts each, and whether it had to interpolate.
        numbers, guide = (Column(0, "", "", "", row) for row in (np.arange(len(times), dtype=float), values[0]))
        given = numbers.values
        try:
            fs = to_grid(times, [numbers, guide], [guide], Log()).fs
        except ReadError:
            return False
        if abs(fs / self.fs - 1) > SAME_RATE + 2 * self._rounding / np.ptp(times):
            return False
        if numbers.values is not given:
            known = np.isfinite(numbers.values)
            rows = numbers.values[known].astype(np.int64)
            # A lone row beside a gap is left out, but at an end it is what ties this block to the next.
            if not (np.array_equal(rows, numbers.values[known]) and known[0] and rows[-1] == len(times) - 1):
                return False
            for first, stop in runs(~known).tolist():
                self._note_gap(self.spool.length + first, stop - first)
            repeats = times[1:] == times[:-1]
            if len(rows) < len(times) and repeats.any():
                self._first_repeat = self._first_repeat if self._repeats else float(times[repeats.argmax()])
                self._repeats += min(len(times) - len(rows), int(repeats.sum()))
            taken, values = values[:, rows], np.full((len(values), len(known)), np.nan)
            values[:, known] = taken
        self.spool.append(values)
        return True

    def finish(self, log: Log) -> float:
        """Return the rate, which the whole record shows better than one block does."""
        places, times = np.array(self._marks).T
        times -= times[0]
        slack = self._rounding + (1 + self._gaps) / self.fs
        if abs(places[-1] / self.fs - times[-1]) > slack:
            self.fs = roundest(places[-1] / times[-1], slack / times[-1])
        self.fs = roundest(self.fs, _UNSEEN / places[-1])
        if np.abs(places / self.fs - times).max() > 2 * slack + _WANDER_S:
            raise NeedsWholeError("its sample rate changes")
        if self._backwards:
            log.warnings.append(
                f"Time runs backwards at data row {self._backwards:,}, so the rows were sorted by time."
            )
        if self._repeats:
            log.warnings.append(
                f"Left out {counted(self._repeats, 'row')} with the same time as the next, "
                f"the first at {self._first_repeat:g} s."
            )
        if self._gaps:
            log.warnings.append(
                f"The time axis has {counted(self._gaps, 'gap')}, {(self._missing + self._gaps) / self.fs:.4g} s in "
                f"all, the first {self._first_gap / self.fs:.4g} s after the start; nothing is measured there."
            )
        return float(self.fs)


def _between(times: FloatArray, pause: float) -> Iterator[tuple[int, int]]:
    return pairwise([0, *(np.flatnonzero(np.diff(times) > pause) + 1).tolist(), len(times)])
