"""A long recording as consecutive blocks, each with its disturbances.

A block answers for its core, and is measured with a margin on either side, so that what lies near an edge is seen as
in the whole record. A core never ends inside a disturbance. Beyond a gap, each block also holds the record's steady
interval and its largest current, which the later steps look up.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.detection import Detector
from spacevec_core.events.blocks.abridging import abridged
from spacevec_core.events.blocks.sliding import ResumedDetector, with_resumed_drift
from spacevec_core.events.segmentation.detector import Detection, detect
from spacevec_core.events.segmentation.edges import Disturbance
from spacevec_core.measurement.blocks.calibration import Calibration
from spacevec_core.measurement.blocks.excerpt import Excerpt, Piece
from spacevec_core.measurement.measure import Measurement
from spacevec_core.recording.long_recording import Progress

CORE_SAMPLES = 600_000
"""Of each channel. With its margins, a block of voltages and currents at 6.4 kHz then takes 42 MB."""
MARGIN_S = 22
"""The diagnosis follows a change for 20 s."""
_LEAST_MARGIN = 100
"""Cycles, where the rate is so high that the margin is cut to the size of the core."""
_CLEAR = 2
"""Cycles between the end of a core and any disturbance, so that two blocks cannot disagree on whose it is."""
_SETTLED = 60
"""Windows that must follow a disturbance for it to be over, and for the supply after it to be known."""
_DIGITS = 6
"""Of a place in samples, beyond which it holds only the rounding of its time in seconds."""
_BASIC_WINDOWS = 120
"""A block starts at a multiple of these, which the sliding reference voltage takes 20 or 24 at a time."""


@dataclass(frozen=True, eq=False)
class Block:
    """Its places are samples of the excerpt."""

    excerpt: Excerpt
    measurement: Measurement
    detection: Detection
    first: float
    stop: float
    """Of the core."""

    @property
    def windows(self) -> slice:
        """Those of the core."""
        return slice(*np.searchsorted(self.measurement.windows.centre, [self.first, self.stop]).tolist())

    def owns(self, disturbance: Disturbance) -> bool:
        return disturbance.end > self.first and disturbance.start < self.stop

    def time_s(self, place: float) -> float:
        """Return the time from the record's first sample."""
        return float(self.excerpt.in_record(place)) / self.measurement.recording.fs

    def moved(self, start_s: float, duration_s: float) -> tuple[float, float]:
        """Return a start and a duration in the excerpt as they are in the record."""
        fs = self.measurement.recording.fs
        ends = np.round(np.array([start_s, start_s + duration_s]) * fs, _DIGITS)
        moved = self.excerpt.in_record(ends)
        return float(moved[0]) / fs, duration_s + round(float(np.diff(moved - ends)[0])) / fs


@dataclass
class Walk:
    calibration: Calibration
    detector: Detector
    sigma: float
    sliding_rms: bool = False
    _drift: FloatArray = field(default_factory=lambda: np.ones(3))
    _reference: complex | None = None

    def blocks(self, progress: Progress) -> Iterator[Block]:
        """Drop each block before asking for the next, or both are in memory at once."""
        first, length = 0, self.calibration.long.length
        while first < length:
            progress("Analysing", first / length)
            block, among = self._block(first)
            first = round(float(block.excerpt.in_record(block.stop)))
            self._carry(block, block.excerpt.place_of(self._opening(first), among))
            yield block
            del block

    @property
    def _margin(self) -> int:
        least = _LEAST_MARGIN * self.calibration.period
        return round(max(min(MARGIN_S * self.calibration.long.fs, CORE_SAMPLES), least))

    def _opening(self, first: int) -> int:
        step = _BASIC_WINDOWS * self.calibration.period / 2
        return max(round((first - self._margin) // step * step), 0)

    def _block(self, first: int) -> tuple[Block, slice]:
        length, margin = self.calibration.long.length, self._margin
        core = max(CORE_SAMPLES, margin)
        pieces = [Piece(self._opening(first), min(first + core + margin, length))]
        while True:
            excerpt, among, steady_at = self._excerpt(pieces)
            ends = [excerpt.place_of(sample, among) for sample in (pieces[0].first, first, pieces[-1].stop)]
            measurement = self.calibration.measure(excerpt, steady_at)
            own = slice(*np.searchsorted(measurement.windows.centre, [ends[0], ends[-1]]).tolist())
            measurement = with_resumed_drift(measurement, own, self._drift) if self.sliding_rms else measurement
            detection = detect(measurement, self._resumed(own.start), self.sigma)
            if pieces[-1].stop == length:
                return Block(excerpt, measurement, detection, *ends[1:]), among
            stop, is_open = _quiet_place(detection, own, ends[-1] - margin, measurement.period)
            if not is_open or stop > ends[1] + core / 2:
                return Block(excerpt, measurement, detection, ends[1], stop), among
            *pieces, last = abridged(excerpt, among, measurement, max(stop, ends[1]) + margin, ends[-1] - margin)
            # What cannot be abridged grows by a share of itself, so that the work stays in proportion.
            more = max(core, sum(piece.stop - piece.first for piece in [*pieces, last]) // 3)
            pieces.append(last._replace(stop=min(last.stop + more, length)))
            del excerpt, measurement, detection

    def _excerpt(self, pieces: list[Piece]) -> tuple[Excerpt, slice, float]:
        """Return it with which of its pieces those are, and where its steady piece starts."""
        long, period, steady = self.calibration.long, self.calibration.period, self.calibration.steady
        peak = self.calibration.largest_current
        is_held = any(piece.first <= steady.first and steady.stop <= piece.stop for piece in pieces)
        extra = [steady] * (not is_held) + ([] if peak is None else [Piece(peak, peak + 1)])
        # The record's own ends must stay the excerpt's, since an event that reaches one is cut short.
        before, after = (extra, []) if pieces[0].first else ([], extra * (pieces[-1].stop < long.length))
        excerpt = Excerpt.of(long, [*before, *pieces, *after], period)
        among = slice(len(before), len(before) + len(pieces))
        if is_held or not (before or after):
            return excerpt, among, excerpt.place_of(steady.first, among)
        return excerpt, among, excerpt.offsets[0 if before else among.stop]

    def _resumed(self, first: int) -> Detector:
        if self._reference is None:
            return self.detector
        return ResumedDetector(**vars(self.detector), first=first, state=self._reference)

    def _carry(self, block: Block, opening: float) -> None:
        measurement = block.measurement
        centres = measurement.windows.centre
        window = min(int(np.searchsorted(centres, opening + self.calibration.period / 2 - 1)), block.windows.stop - 1)
        if window >= 0 and centres[window] >= min(opening, block.first):
            if measurement.drift is not None:
                self._drift = measurement.drift[:, window].copy()
            if self.detector.sliding:
                self._reference = complex(measurement.exact_unbalance()[window] - block.detection.tested[window])


def _quiet_place(detection: Detection, own: slice, wanted: float, period: float) -> tuple[float, bool]:
    """Return the first place from `wanted` outside all disturbances; or one before those that go on, and True."""
    clear, start, end = _CLEAR * period, -np.inf, -np.inf
    for each in detection.disturbances:
        if each.windows.stop <= own.start or each.windows.start >= own.stop:
            continue
        if each.start - clear > max(end, wanted):
            break
        start, end = start if each.start - clear <= end else each.start - clear, max(end, each.end + clear)
        if each.windows.stop + _SETTLED > own.stop:
            return float(np.floor(start)), True
    return float(np.ceil(max(end, wanted))), False
