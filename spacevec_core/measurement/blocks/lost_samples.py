"""The samples of a long recording that are frozen or missing, told once for all of it."""

from collections.abc import Iterator

import numpy as np

from spacevec_core.arrays import FloatArray, runs
from spacevec_core.measurement.blocks.excerpt import Excerpt, Piece, grid_centres
from spacevec_core.measurement.blocks.survey import Survey
from spacevec_core.measurement.findings import Findings
from spacevec_core.measurement.half_cycle_rms import measure_windows
from spacevec_core.measurement.measure import warn_of_gaps
from spacevec_core.measurement.stuck_samples import without_frozen
from spacevec_core.recording.long_recording import LongRecording
from spacevec_core.wording import series

_AT_ONCE = 1 << 19
"""Samples of each channel in hand."""
_OVERLAP = 4
"""Cells. A run of one value that outlasts these fills two of them, and so shows in the survey."""


def blank_frozen(long: LongRecording, found: Survey, period: float, findings: Findings) -> None:
    """Do on disk what `without_frozen` does."""
    spans = sorted({span for pieces in _suspects(long, found) for span in _frozen(long, pieces, period)})
    for channel, first, stop in spans:
        long.spool.blank(channel, first + 1, stop)
        found.has_gap[channel, (found.starts < stop) & (found.starts + found.size > first + 1)] = True
        found.power[channel, (found.starts > first) & (found.starts + found.size <= stop)] = 0
    if spans:
        names = dict.fromkeys(long.header.voltage_names[channel] for channel, _, _ in spans)
        (first, stop), *later = sorted({(first, stop) for _, first, stop in spans})
        findings.warnings.append(
            f"The samples of {series(list(names))} are frozen at one value from {first / long.fs:.3f} to "
            f"{stop / long.fs:.3f} s{f' and {len(later)} more times' * bool(later)}; they are taken as missing."
        )


def _suspects(long: LongRecording, found: Survey) -> Iterator[list[Piece]]:
    """Yield every stretch, and then each long run of one value with its middle left out."""
    reach = _OVERLAP * found.size
    for first in range(0, long.length, max(_AT_ONCE, reach)):
        yield [Piece(max(first - reach, 0), min(first + max(_AT_ONCE, reach) + reach, long.length))]
    for first, stop in sorted({tuple(run) for row in found.is_constant for run in runs(row).tolist()}):
        (start, cut), (resume, end) = found.span(first), found.span(stop - 1)
        opening, closing = max(start - reach, 0), min(end + reach, long.length)
        yield [Piece(opening, cut), Piece(resume, closing, True)] if resume > cut else [Piece(opening, closing)]


def _frozen(long: LongRecording, pieces: list[Piece], period: float) -> Iterator[tuple[int, int, int]]:
    excerpt = Excerpt.of(long, pieces, period)
    given = excerpt.recording.samples
    kept = without_frozen(excerpt.recording, period, Findings([], [])).samples
    for channel, row in enumerate(() if kept is given else np.isnan(kept) & ~np.isnan(given)):
        for first, stop in runs(row).tolist():
            # A run that reaches an end of the excerpt is seen whole in another.
            if stop < len(row) or pieces[-1].stop == long.length:
                start, last = excerpt.in_record([first - 1, stop - 1]).astype(int).tolist()
                yield channel, start, last + 1


def count_gaps(long: LongRecording, found: Survey, period: float, present: FloatArray, findings: Findings) -> int:
    """Warn of the windows that gaps leave unmeasured, and return how many others there are."""
    gaps, size = found.starts[found.has_gap[present.any(axis=0)].any(axis=0)], round(period)
    lost = count = 0
    for first in range(0, long.length, _AT_ONCE):
        centres = grid_centres(first, np.nextafter(first + _AT_ONCE, 0), long.length, period)
        start, stop = max(first - size, 0), first + _AT_ONCE + size
        count += len(centres)
        if len(centres) and np.any((gaps < stop) & (gaps + found.size > start)):
            samples = long.spool.read(start, stop, rows=3)
            lost += len(centres) - len(measure_windows(samples, centres - start, period, present))
    warn_of_gaps(lost * period / 2 / long.fs, bool(len(gaps)), findings)
    return count - lost
