"""Some pieces of a long recording, put together as one short recording."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core.arrays import FloatArray
from spacevec_core.measurement.window_grid import WindowGrid
from spacevec_core.recording import Recording
from spacevec_core.recording.long_recording import LongRecording

_GAP = 3
"""Cycles of missing samples that are put between two pieces, so that no window or fit reaches from one to the other."""
_CROWDED = 0.25
"""Cycles. If the windows on either side of a seam lie nearer than this, one of them is left out."""
_APART = 0.75
"""Cycles. If those windows lie further apart than this, one more is put between them."""


class Piece(NamedTuple):
    """A stretch of the whole record, in samples."""

    first: int
    stop: int
    is_joined: bool = False
    """Whether it follows the piece before it with no gap. Such a joint is called a seam."""


@dataclass(frozen=True, eq=False)
class Excerpt:
    """Pieces of a record, with the windows that the whole record has in them."""

    recording: Recording
    pieces: tuple[Piece, ...]
    offsets: tuple[int, ...]
    """Where each piece starts in `recording`."""
    grid: WindowGrid

    @classmethod
    def whole(cls, recording: Recording, grid: WindowGrid) -> Self:
        return cls(recording, (Piece(0, grid.length),), (0,), grid)

    @classmethod
    def of(cls, long: LongRecording, pieces: Sequence[Piece], grid: WindowGrid) -> Self:
        offsets: list[int] = []
        size = 0
        for piece in pieces:
            if offsets and not piece.is_joined:
                size += round(_GAP * grid.period)
                # NumPy rounds a half to the even side. After an even shift, it rounds as it does in the whole record.
                size += (size - piece.first) % 2
            offsets.append(size)
            size += piece.stop - piece.first
        rows = np.full((long.spool.rows, size), np.nan)
        for piece, offset in zip(pieces, offsets, strict=True):
            long.spool.read_into(rows[:, offset : offset + piece.stop - piece.first], piece.first)
        return cls(long.holding(rows), tuple(pieces), tuple(offsets), grid)

    @property
    def is_whole(self) -> bool:
        return self.pieces == (Piece(0, self.grid.length),)

    def centres(self) -> FloatArray:
        """Return the centres of the windows, as samples of the excerpt. A window may lie across a seam."""
        half = (round(self.grid.period) - 1) / 2
        found = [np.empty(0)]
        ends_in_seam = [*(piece.is_joined for piece in self.pieces[1:]), False]
        for piece, offset, has_seam in zip(self.pieces, self.offsets, ends_in_seam, strict=True):
            low = piece.first if piece.is_joined else piece.first + half
            high = piece.stop if has_seam else piece.stop - half - 1
            own = self.grid.centres_between(low, high) - piece.first + offset
            if piece.is_joined and len(own) and len(found[-1]):
                own = self._evenly_after(found[-1][-1], own)
            found.append(own)
        return np.concatenate(found)

    def _evenly_after(self, previous: float, centres: FloatArray) -> FloatArray:
        apart = (centres[0] - previous) / self.grid.period
        if apart > _APART:
            return np.append((previous + centres[0]) / 2, centres)
        return centres[1:] if apart < _CROWDED else centres

    def in_record(self, places: ArrayLike) -> FloatArray:
        """Turn samples of the excerpt into samples of the whole record."""
        which = np.maximum(np.searchsorted(self.offsets, np.asarray(places), "right") - 1, 0)
        shifts = np.array([piece.first for piece in self.pieces]) - self.offsets
        return np.asarray(np.asarray(places) + shifts[which], dtype=float)

    def place_of(self, sample: float, among: slice = slice(None)) -> float:
        """Turn a sample of the whole record into one of the excerpt, looking `among` some pieces that are in order.

        A sample that lies in none of them gets the end of the piece before it.
        """
        pairs = list(zip(self.pieces[among], self.offsets[among], strict=True))
        piece, offset = next((pair for pair in pairs[::-1] if pair[0].first <= sample), pairs[0])
        return offset + min(max(sample, piece.first), piece.stop) - piece.first


def merged(spans: Sequence[tuple[int, int]], length: int) -> list[Piece]:
    """Return the spans in order and within the record, with those that touch as one piece."""
    pieces: list[Piece] = []
    for first, stop in sorted((max(first, 0), min(stop, length)) for first, stop in spans):
        if pieces and first <= pieces[-1].stop:
            pieces[-1] = Piece(pieces[-1].first, max(stop, pieces[-1].stop))
        elif stop > first:
            pieces.append(Piece(first, stop))
    return pieces
