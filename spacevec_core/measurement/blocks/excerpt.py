"""Pieces of a long recording as one short one, with the windows that the whole record has there."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core.arrays import FloatArray
from spacevec_core.measurement.measure import last_centre
from spacevec_core.recording import Recording
from spacevec_core.recording.long_recording import LongRecording

_GAP = 3
"""Cycles of missing samples between two pieces, so that no window and no fit reaches from one to the other."""
_CROWDED, _APART = 0.25, 0.75
"""Cycles between the windows on either side of a seam, outside which one is left out or one is added."""


class Piece(NamedTuple):
    first: int
    stop: int
    is_joined: bool = False
    """Whether it follows the piece before it with no gap."""


@dataclass(frozen=True, eq=False)
class Excerpt:
    recording: Recording
    pieces: tuple[Piece, ...]
    offsets: tuple[int, ...]
    """Where each piece starts in `recording`."""
    length: int
    """Of the whole record."""
    period: float
    """Of the whole record's grid of windows."""

    @classmethod
    def of(cls, long: LongRecording, pieces: Sequence[Piece], period: float) -> Self:
        offsets: list[int] = []
        size = 0
        for piece in pieces:
            if offsets and not piece.is_joined:
                size += round(_GAP * period)
                size += (size - piece.first) % 2  # Halves round to even, and must round as in the whole record.
            offsets.append(size)
            size += piece.stop - piece.first
        rows, filled = np.empty((long.spool.rows, size)), 0
        for piece, offset in zip(pieces, offsets, strict=True):
            rows[:, filled:offset], filled = np.nan, offset + piece.stop - piece.first
            long.spool.read_into(rows[:, offset:filled], piece.first)
        return cls(long.holding(rows), tuple(pieces), tuple(offsets), long.length, period)

    def centres(self) -> FloatArray:
        half, found = (round(self.period) - 1) / 2, [np.empty(0)]
        seams = [*(piece.is_joined for piece in self.pieces[1:]), False]
        for piece, offset, goes_on in zip(self.pieces, self.offsets, seams, strict=True):
            low, high = piece.first + half * (not piece.is_joined), piece.stop - (half + 1) * (not goes_on)
            own = grid_centres(low, high, self.length, self.period) - piece.first + offset
            if piece.is_joined and len(own) and len(found[-1]):
                apart = (own[0] - found[-1][-1]) / self.period
                own = np.append((own[0] + found[-1][-1]) / 2, own) if apart > _APART else own[int(apart < _CROWDED) :]
            found.append(own)
        return np.concatenate(found)

    def in_record(self, places: ArrayLike) -> FloatArray:
        """Return the samples of the whole record that these of the excerpt are."""
        which = np.maximum(np.searchsorted(self.offsets, np.asarray(places), "right") - 1, 0)
        shifts = np.array([piece.first for piece in self.pieces]) - self.offsets
        return np.asarray(np.asarray(places) + shifts[which], dtype=float)

    def place_of(self, sample: float, among: slice = slice(None)) -> float:
        """The reverse, `among` pieces that are in order. A sample that is left out gets the end of the one before."""
        pairs = list(zip(self.pieces[among], self.offsets[among], strict=True))
        piece, offset = next((pair for pair in pairs[::-1] if pair[0].first <= sample), pairs[0])
        return offset + min(max(sample, piece.first), piece.stop) - piece.first


def grid_centres(low: float, high: float, length: int, period: float) -> FloatArray:
    """Return the centres from `low` to `high` of the windows that `measure` lays over a record of this length."""
    size = round(period)
    half, count = (size - 1) / 2, int((length - size + 0.5) // (period / 2)) + 1
    numbers = np.arange(max(int(2 * (low - half) / period) - 1, 0), min(int(2 * (high - half) / period) + 2, count))
    centres = np.append(half + numbers * period / 2, last_centre(half + (count - 1) * period / 2, length, period))
    centres = np.clip(np.rint(centres - half), 0, length - size) + half
    return np.asarray(centres[(low <= centres) & (centres <= high)])


def merged(spans: Sequence[tuple[int, int]], length: int) -> list[Piece]:
    """Return the spans in order and within the record, with those that touch as one piece."""
    pieces: list[Piece] = []
    for first, stop in sorted((max(first, 0), min(stop, length)) for first, stop in spans):
        if pieces and first <= pieces[-1].stop:
            pieces[-1] = Piece(pieces[-1].first, max(stop, pieces[-1].stop))
        elif stop > first:
            pieces.append(Piece(first, stop))
    return pieces
