"""The voltages in a text table whose rows are still arriving, as from a pipe."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray
from spacevec_core.errors import ReadError
from spacevec_core.notices import Log, Notice, notice
from spacevec_core.reading.blocks.first_block import FirstBlock, read_first_block
from spacevec_core.reading.columns import RawFile
from spacevec_core.reading.errors import MissingRateError
from spacevec_core.reading.formats.delimited import RowParser
from spacevec_core.reading.formats.in_blocks import NeedsWholeError
from spacevec_core.reading.options import ReadOptions
from spacevec_core.reading.timing.clock import Stopwatch
from spacevec_core.reading.timing.sample_times import SAME_RATE
from spacevec_core.reading.timing.time_column import row_times
from spacevec_core.recording import Recording
from spacevec_core.wording import counted

_JUDGED_CYCLES = 10
"""The columns and the sample rate are judged once this many cycles have arrived."""
_FEWEST_ROWS = 4
"""No waveform has fewer samples in a cycle."""
_MOST_JUDGED_ROWS = 8192
"""While no waveform shows, only the latest rows are kept: this many, or twice those cycles if that is more."""
_MOST_HEAD_BYTES = 1 << 20
"""The rows of data must begin within this many bytes. No line may be longer, either."""
_USUAL_STEPS = 0.98
"""This quantile of the first steps' errors shows how coarsely the times are written."""
_COARSE = 1.5
"""Multiplies that error. A step that is off by more, and by over half a sample, is a jump of the clock."""


@notice()
def no_waveform_yet(reason: str) -> str:
    return f"No voltage waveform has arrived yet, so the supply may be dead; still waiting. {reason}"


@notice()
def skew_not_corrected() -> str:
    return (
        "The channels are sampled one after the other. That is corrected in a file but not in rows as they arrive, so "
        "a plain threshold on the shape index will see a false unbalance."
    )


@notice()
def bad_rows(count: int, first_row: int) -> str:
    return f"No usable time or voltages in {counted(count, 'row')}, from row {first_row:,} of the data."


@notice()
def clock_jumps(row: int, seconds: float) -> str:
    if seconds > 0:
        return f"There is a gap of {seconds:.4g} s before row {row:,} of the data."
    return f"The time goes back by {-seconds:.4g} s at row {row:,} of the data. The rows are taken as they come."


class Gap(NamedTuple):
    samples: int
    """How many are missing."""


def arriving_samples(
    chunks: Iterable[bytes], options: ReadOptions, expected_fs: float, f0: float
) -> Iterator[Recording | FloatArray | Gap | Notice]:
    """Yield a recording without samples, which names the channels and the rate, and then blocks of shape (3, n).

    Gaps and notices stand between the blocks. Raises ReadError if the text ends without having shown waveforms.
    """
    lines = _whole_lines(chunks)
    judged_rows = round(_JUDGED_CYCLES * (options.fs or expected_fs) / f0)
    parser, body = _find_rows(lines, judged_rows)
    held: list[bytes] = []
    dropped = tried = 0
    problem: ReadError | None = None
    for text in chain([body], lines, [None]):
        held += (text or b"").splitlines(keepends=True)
        if text is not None and len(held) < tried + judged_rows:
            continue
        try:
            first = _settle(parser.parse(b"".join(held)), options)
        except ReadError as error:
            if text is None or (isinstance(error, MissingRateError) and len(held) >= _MOST_JUDGED_ROWS):
                raise
            if problem is None:
                yield no_waveform_yet(str(error))
            problem = error
            surplus = max(len(held) - max(_MOST_JUDGED_ROWS, 2 * judged_rows), 0)
            held, dropped = held[surplus:], dropped + surplus
            tried = len(held)
        else:
            break
    # A few rounded times show the rate only roughly, so one that is close to the expected rate is taken to be that.
    fs = first.header.fs
    fs = expected_fs if not options.fs and abs(fs / expected_fs - 1) < SAME_RATE else fs
    yield replace(first.header, fs=fs)
    yield from first.header.warnings
    if first.skews.keys() & first.layout.guides:
        yield skew_not_corrected()
    if dropped:
        yield Gap(dropped)
    rows = _Rows(first, fs, dropped)
    for text in chain([b"".join(held)], lines):
        yield from rows.add(parser.parse(text), sum(1 for line in text.splitlines() if line.strip()))


def _whole_lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Yield the chunks again, each cut after its last line end."""
    rest = b""
    for chunk in chunks:
        text = rest + chunk
        end = max(text.rfind(b"\n"), text.rfind(b"\r")) + 1
        if end:
            yield text[:end]
        rest = text[end:][:_MOST_HEAD_BYTES]
    if rest:
        yield rest + b"\n"


def _find_rows(lines: Iterator[bytes], judged_rows: int) -> tuple[RowParser, bytes]:
    """Read on until the shape of the table shows. Return its parser, and the rows of data that have arrived so far."""
    head = b""
    for text in chain(lines, [None]):
        head += text or b""
        if text is not None and len(head.splitlines()) < judged_rows and len(head) < _MOST_HEAD_BYTES:
            continue
        try:
            parser = RowParser(head)
        except ReadError:
            if text is None or len(head) >= _MOST_HEAD_BYTES:
                raise
        else:
            break
    return parser, head[parser.body_offset :]


def _settle(block: RawFile, options: ReadOptions) -> FirstBlock:
    if not block.columns or len(block.columns[0].values) < _FEWEST_ROWS:
        raise ReadError("The input has no whole cycle of numbers; send rows of time and three voltages.")
    try:
        with np.errstate(all="ignore"):
            return read_first_block([block], "", options)
    except NeedsWholeError as error:
        raise ReadError(
            "The rows hold no three voltage waveforms. Phasors can be watched only from a file, by its name."
        ) from error


class _Rows:
    """Puts the rows one after the other, with a gap wherever their time jumps."""

    def __init__(self, first: FirstBlock, fs: float, count: int) -> None:
        self._first, self._fs, self._count = first, fs, count
        self._stopwatch = Stopwatch(first.timing.clock) if first.timing.clock else None
        self._last_s: float | None = None
        self._tolerance: float | None = None
        """In samples: how far a step may be from one sample without being a jump."""
        self._doubtful = np.empty((5, 0))
        """A last row whose time jumped. Only the next row shows whether the clock jumped or that time is wrong."""

    def add(self, block: RawFile, lines: int) -> Iterator[FloatArray | Gap | Notice]:
        """Take the block that was parsed from so many lines."""
        samples = self._voltages(block, lines)
        numbers = self._count + 1 + np.arange(samples.shape[1])
        self._count += samples.shape[1]
        yield from block.log.warnings
        times = self._times(block, samples.shape[1])
        if len(bad := numbers[~np.isfinite(samples).all(axis=0) | np.isnan(times)]):
            yield bad_rows(len(bad), int(bad[0]))
        if self._stopwatch is None:
            yield samples
        else:
            yield from self._place(np.vstack([numbers, times, samples])[:, ~np.isnan(times)])

    def _voltages(self, block: RawFile, lines: int) -> FloatArray:
        layout = self._first.layout
        channels = layout.channels_among(block.columns)
        layout.blank_markers(channels, block.log)
        layout.convert_units(channels)
        missing = np.full(len(block.columns[0].values) if block.columns else lines, np.nan)
        values = dict.fromkeys(layout.guides, missing) | {column.name: column.values for column in channels}
        assert layout.voltages
        return layout.voltages.phases(values)

    def _times(self, block: RawFile, count: int) -> FloatArray:
        """Return the time of each row in seconds, or NaN if it has none. Without a clock, all are zero."""
        if self._stopwatch is None:
            return np.zeros(count)
        times, stamps = np.full(count, np.nan), row_times(block, self._first.layout.time)
        if stamps is not None and (known := np.isfinite(stamps.values)).any():
            times[known] = self._stopwatch.seconds(stamps.values[known], Log())
        return times

    def _place(self, rows: FloatArray) -> Iterator[FloatArray | Gap | Notice]:
        """Take rows that each hold a number, a time and three voltages."""
        rows = np.hstack([self._doubtful, rows])
        if not rows.size:
            return
        is_jump, _ = self._jumps(rows[1])
        is_wrong = np.zeros(len(is_jump), dtype=bool)
        before = np.append(self._previous(rows[1]), rows[1])
        is_wrong[:-1] = is_jump[:-1] & self._is_near((before[2:] - before[:-2]) * self._fs, 2)
        if is_wrong.any():
            yield bad_rows(int(is_wrong.sum()), int(rows[0, is_wrong][0]))
            rows[1, is_wrong] = before[:-1][is_wrong] + 1 / self._fs
            rows[2:, is_wrong] = np.nan
        is_jump, steps = self._jumps(rows[1])
        count = len(is_jump) - int(is_jump[-1])
        self._doubtful = rows[:, count:]
        for start, stop in pairwise(sorted({0, *np.flatnonzero(is_jump[:count]).tolist(), count})):
            if is_jump[start]:
                yield clock_jumps(int(rows[0, start]), float(steps[start] - 1) / self._fs)
                # After a step back the waveform is not continuous either, so a window must not lie across it.
                yield Gap(max(round(float(steps[start])) - 1, 1))
            yield rows[2:, start:stop]
            self._last_s = float(rows[1, stop - 1])

    def _previous(self, times: FloatArray) -> float:
        return float(times[0]) - 1 / self._fs if self._last_s is None else self._last_s

    def _jumps(self, times: FloatArray) -> tuple[BoolArray, FloatArray]:
        """Return whether the clock jumps before each row, and the step to each row in samples."""
        steps = np.diff(times, prepend=self._previous(times)) * self._fs
        if self._tolerance is None:
            self._tolerance = max(0.5, _COARSE * float(np.quantile(np.abs(steps - 1), _USUAL_STEPS)))
        return ~self._is_near(steps, 1), steps

    def _is_near(self, steps: FloatArray, expected: int) -> BoolArray:
        return np.asarray(np.abs(steps - expected) <= (self._tolerance or 0))
