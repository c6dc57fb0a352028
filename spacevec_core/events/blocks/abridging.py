"""An event that outlasts a block is made to fit one, by leaving out the middle of each stretch that holds still."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spacevec_core.arrays import runs, zero_filled
from spacevec_core.events.sag_type.methods import SIGNIFICANT
from spacevec_core.measurement.blocks.excerpt import Excerpt, Piece
from spacevec_core.measurement.measure import Measurement

_CELL = 25
"""Cycles. What is left out is a run of such cells."""
_STILL = 0.03
"""Per unit and beyond noise: the range within which a stretch holds still. A new stage takes a larger change."""
_KEPT_S = 12
"""Of each still stretch: beyond the last step of the tolerance curves."""
_LEAST_CUT = 4
"""Cells."""


def abridged(excerpt: Excerpt, among: slice, measurement: Measurement, first: float, stop: float) -> list[Piece]:
    """Return the pieces `among` the excerpt's, less the still stretches between two of its places."""
    pieces, size = list(excerpt.pieces[among]), round(_CELL * measurement.period)
    for cut, near in _still_stretches(measurement, round(first), round(stop), size):
        resume = _seam(measurement, cut, near, size)
        start, end = excerpt.in_record([cut, resume]).astype(int).tolist()
        before = [piece._replace(stop=min(piece.stop, start)) for piece in pieces if piece.first < start]
        after = [Piece(max(piece.first, end), piece.stop, True) for piece in pieces if piece.stop > end]
        pieces = before + after
    return pieces


def _still_stretches(measurement: Measurement, first: int, stop: int, size: int) -> Iterator[tuple[int, int]]:
    """Yield the samples between which nothing changes and no extreme of the RMS lies."""
    windows = measurement.windows
    edges = np.searchsorted(windows.centre, np.arange(first, stop, size))
    if len(edges) < _LEAST_CUT:
        return
    phasors = windows.phasors / measurement.reference
    values = np.vstack(
        [measurement.rms_pu, np.abs(phasors), np.abs(phasors - np.roll(phasors, 1, axis=0)) / np.sqrt(3)]
    )
    inside = measurement.rms_pu[:, edges[0] : edges[-1]]
    extremes = edges[0] + np.append(inside.argmin(axis=1), inside.argmax(axis=1)) if inside.size else np.empty(0)
    tolerance = _STILL + 2 * SIGNIFICANT * measurement.sigma_pu(measurement.noise)
    starts, low, high, was_empty = [0], np.full(len(values), np.inf), np.full(len(values), -np.inf), False
    for cell, (start, end) in enumerate(pairwise(edges.tolist())):
        own = values[:, start:end]
        lowest, highest = own.min(axis=1, initial=np.inf), own.max(axis=1, initial=-np.inf)
        low, high = np.minimum(low, lowest), np.maximum(high, highest)
        if (high - low).max() > tolerance or was_empty != (start == end):
            starts.append(cell)
            low, high = lowest, highest
        was_empty = start == end
    kept = int(np.ceil(_KEPT_S * measurement.recording.fs / size))
    holders = np.searchsorted(edges, extremes, "right") - 1
    for start, end in pairwise([*starts, len(edges) - 1]):
        free = np.ones(max(end - start - kept - 1, 0), dtype=bool)
        for cell in (holders - start - kept).tolist():
            free[max(cell - 1, 0) : max(cell + 2, 0)] = False
        for cut, resume in (runs(free) + start + kept).tolist():
            if resume - cut >= _LEAST_CUT:
                yield first + cut * size, first + (resume - 1) * size


def _seam(measurement: Measurement, cut: int, near: int, size: int) -> int:
    """Return the sample, within `size` from `near`, at which the waveforms best go on as they do at `cut`."""
    samples, cycle = measurement.recording.samples, round(measurement.period)
    model, later = zero_filled(samples[:, cut : cut + cycle]), zero_filled(samples[:, near : near + size])
    energy = sliding_window_view((later**2).sum(axis=0), cycle).sum(axis=-1)
    likeness = sum(np.correlate(row, own) for row, own in zip(later, model, strict=True))
    return near + int(np.argmin(energy - 2 * likeness))
