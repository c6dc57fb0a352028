"""Measure a recording and detect its disturbances, a block at a time. `classify` and `tune` both start here.

A recording in memory is one block. A long one is calibrated once, and then cut into blocks. Each of those has a margin
on either side of its core, so that what lies near an edge is seen as it is in the whole record. A core never ends
inside a disturbance. Each block also holds the record's steady interval and its largest current, beyond a gap, because
the later steps look those up.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.detection.detector import Detector
from spacevec_core.events.blocks.abridging import abridged
from spacevec_core.events.blocks.block import Block
from spacevec_core.events.segmentation.detector import Detection, SlidingStart, detect
from spacevec_core.installation import Installation
from spacevec_core.measurement.blocks.calibration import Calibration, calibrate
from spacevec_core.measurement.blocks.excerpt import Excerpt, Piece
from spacevec_core.measurement.measure import Measurement, measure
from spacevec_core.recording import Recording
from spacevec_core.recording.long_recording import LongRecording, Progress

CORE_SAMPLES = 600_000
"""The samples of each channel in a core. With its margins, a block of six channels at 6.4 kHz then takes 42 MB."""
MARGIN_S = 22
"""No step may look further than this from an event. The diagnosis follows a change for 20 s."""
_LEAST_MARGIN_CYCLES = 100
"""At a very high rate the margin is cut to the size of the core, but never below this."""
_CLEAR_CYCLES = 2
"""A core ends at least this far from any disturbance, so that two blocks cannot disagree on which of them owns it."""
_SETTLED_WINDOWS = 60
"""This many windows must follow a disturbance for it to be over, and for the supply after it to be known."""
_BASIC_WINDOWS = 120
"""A block starts at a multiple of this many windows, since the sliding reference voltage takes 20 or 24 at a time."""


class Walk(NamedTuple):
    model: Measurement
    """What holds for the whole record. Its findings are complete only after the last block."""
    steady_centre: float
    """The centre of the first steady window, as a sample of the record."""
    blocks: Iterator[Block]
    """Drop each block before asking for the next, or both are in memory at once."""

    @property
    def duration_s(self) -> float:
        return self.model.grid.length / self.model.recording.fs


def walk(
    recording: Recording | LongRecording, installation: Installation, detector: Detector, progress: Progress
) -> Walk:
    """Measure what holds for the whole recording, and return that with an iterator over its blocks.

    Raises AnalysisError unless the recording holds live three-phase voltages of at least a cycle.
    """
    if isinstance(recording, LongRecording):
        calibration = calibrate(recording, installation, progress)
        return Walk(calibration.model, calibration.steady_centre, _LongWalk(calibration, detector).blocks(progress))
    model = measure(recording, installation)
    measurement, detection = _Detecting(detector).run(model, slice(0, len(model.windows)))
    block = Block(Excerpt.whole(model.recording, model.grid), measurement, detection, 0, model.grid.length)
    return Walk(model, block.centre_in_record(model.steady.windows.start), iter([block]))


@dataclass
class _Detecting:
    """A detector, and where its two sliding references stand at the start of the next block."""

    detector: Detector
    voltage: FloatArray = field(default_factory=lambda: np.ones(3))
    unbalance: complex | None = None

    def run(self, measurement: Measurement, own: slice) -> tuple[Measurement, Detection]:
        """Detect in a block, whose `own` windows follow one another in the record."""
        if self.detector.sliding_rms:
            measurement = measurement.with_sliding_reference(own, self.voltage)
        start = None if self.unbalance is None else SlidingStart(own.start, self.unbalance)
        return measurement, detect(measurement, self.detector, start)

    def carry(self, block: Block, window: int) -> None:
        """Keep the references of the window at which the next block starts."""
        if block.measurement.drift is not None:
            self.voltage = block.measurement.drift[:, window].copy()
        if block.detection.detector.sliding:
            self.unbalance = complex(block.measurement.exact_unbalance()[window] - block.detection.tested[window])


class _LongWalk:
    def __init__(self, calibration: Calibration, detector: Detector) -> None:
        self._calibration, self._detecting = calibration, _Detecting(detector)
        self._length, self._period = calibration.long.length, calibration.model.grid.period
        usual = min(MARGIN_S * calibration.long.fs, CORE_SAMPLES)
        self._margin = round(max(usual, _LEAST_MARGIN_CYCLES * self._period))

    def blocks(self, progress: Progress) -> Iterator[Block]:
        first = 0
        while first < self._length:
            progress("Analysing", first / self._length)
            block, own_pieces = self._block(first)
            first = round(float(block.excerpt.in_record(block.stop)))
            self._carry(block, block.excerpt.place_of(self._opening(first), own_pieces))
            yield block
            del block

    def _opening(self, first: int) -> int:
        """Return the sample at which the margin before a core starts."""
        step = _BASIC_WINDOWS * self._period / 2
        return max(round((first - self._margin) // step * step), 0)

    def _block(self, first: int) -> tuple[Block, slice]:
        """Return the block whose core starts at a sample, and which pieces of its excerpt are core and margins.

        If a disturbance goes on past the core, the block is extended until that disturbance ends.
        """
        margin, core = self._margin, max(CORE_SAMPLES, self._margin)
        pieces = [Piece(self._opening(first), min(first + core + margin, self._length))]
        while True:
            excerpt, own_pieces, steady_at = self._excerpt(pieces)
            opening, start, end = (excerpt.place_of(at, own_pieces) for at in (pieces[0].first, first, pieces[-1].stop))
            measurement = self._calibration.measure(excerpt, steady_at)
            own = slice(*np.searchsorted(measurement.windows.centre, [opening, end]).tolist())
            measurement, detection = self._detecting.run(measurement, own)
            if pieces[-1].stop == self._length:
                return Block(excerpt, measurement, detection, start, end), own_pieces
            stop, goes_on = _quiet_place(detection, own, end - margin, measurement.period)
            if not goes_on or stop > start + core / 2:
                return Block(excerpt, measurement, detection, start, stop), own_pieces
            *pieces, last = abridged(excerpt, own_pieces, measurement, max(stop, start) + margin, end - margin)
            # What cannot be abridged grows by a third each time, so that the work stays in proportion to its length.
            more = max(core, sum(piece.stop - piece.first for piece in [*pieces, last]) // 3)
            pieces.append(last._replace(stop=min(last.stop + more, self._length)))
            del excerpt, measurement, detection

    def _excerpt(self, pieces: list[Piece]) -> tuple[Excerpt, slice, float]:
        """Add the steady interval and the largest current to some pieces.

        Return the excerpt, which of its pieces are the given ones, and the sample at which its steady interval starts.
        """
        steady, peak = self._calibration.steady, self._calibration.largest_current
        holds_steady = any(piece.first <= steady.first and steady.stop <= piece.stop for piece in pieces)
        extra = [] if holds_steady else [steady]
        if peak is not None:
            extra.append(Piece(peak, peak + 1))
        # An event is cut short where it reaches an end of the excerpt, so the record's own ends must stay ends.
        starts_record, ends_record = pieces[0].first == 0, pieces[-1].stop == self._length
        before = [] if starts_record else extra
        after = extra if starts_record and not ends_record else []
        excerpt = Excerpt.of(self._calibration.long, [*before, *pieces, *after], self._calibration.model.grid)
        own_pieces = slice(len(before), len(before) + len(pieces))
        if holds_steady or not (before or after):
            return excerpt, own_pieces, excerpt.place_of(steady.first, own_pieces)
        return excerpt, own_pieces, excerpt.offsets[0 if before else own_pieces.stop]

    def _carry(self, block: Block, opening: float) -> None:
        """Carry the sliding references to the next block, which opens at a sample of this one."""
        centres = block.measurement.windows.centre
        window = min(int(np.searchsorted(centres, opening + self._period / 2 - 1)), block.windows.stop - 1)
        if window >= 0 and centres[window] >= min(opening, block.first):
            self._detecting.carry(block, window)


def _quiet_place(detection: Detection, own: slice, wanted: float, period: float) -> tuple[float, bool]:
    """Return a sample at which a core can end, and whether a disturbance goes on past the `own` windows.

    That is the first sample from `wanted` on that lies clear of all disturbances. If they do not end in time, it is
    the last one before them.
    """
    clear = _CLEAR_CYCLES * period
    group_start = group_end = -np.inf  # The latest disturbances that have no clear sample between them.
    for each in detection.disturbances:
        if each.windows.stop <= own.start or each.windows.start >= own.stop:
            continue
        if each.start - clear > max(group_end, wanted):
            break
        if each.start - clear > group_end:
            group_start = each.start - clear
        group_end = max(group_end, each.end + clear)
        if each.windows.stop + _SETTLED_WINDOWS > own.stop:
            return float(np.floor(group_start)), True
    return float(np.ceil(max(group_end, wanted))), False
