"""An event that outlasts a block is made to fit one by leaving out the middle of each stretch that holds still."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spacevec_core.arrays import IntArray, runs, zero_filled
from spacevec_core.events.sag_type.methods import SIGNIFICANT
from spacevec_core.measurement.blocks.excerpt import Excerpt, Piece
from spacevec_core.measurement.measure import Measurement

_CELL_CYCLES = 25
"""The event is looked at in cells of this length, and only whole cells are left out."""
_STILL = 0.03
"""Per unit. A stretch holds still if it stays within this range, beyond noise. A new stage takes a larger change."""
_KEPT_S = 12
"""This much of each still stretch is kept, which is beyond the last step of the tolerance curves."""
_LEAST_CUT = 4
"""Fewer cells than this are not worth leaving out."""


def abridged(excerpt: Excerpt, among: slice, measurement: Measurement, first: float, stop: float) -> list[Piece]:
    """Return the pieces `among` the excerpt's, without the still stretches between its samples `first` and `stop`."""
    pieces, size = list(excerpt.pieces[among]), round(_CELL_CYCLES * measurement.period)
    for cut, near in _still_stretches(measurement, round(first), round(stop), size):
        resume = _seam(measurement, cut, near, size)
        start, end = excerpt.in_record([cut, resume]).astype(int).tolist()
        before = [piece._replace(stop=min(piece.stop, start)) for piece in pieces if piece.first < start]
        after = [Piece(max(piece.first, end), piece.stop, is_joined=True) for piece in pieces if piece.stop > end]
        pieces = before + after
    return pieces


def _still_stretches(measurement: Measurement, first: int, stop: int, size: int) -> Iterator[tuple[int, int]]:
    """Yield the samples between which nothing changes and no extreme of the RMS lies. A cell has `size` samples."""
    edges = np.searchsorted(measurement.windows.centre, np.arange(first, stop, size))
    if len(edges) < _LEAST_CUT:
        return
    can_go = np.zeros(len(edges) - 1, dtype=bool)
    kept_cells = int(np.ceil(_KEPT_S * measurement.recording.fs / size))
    for start, end in pairwise([*_state_starts(measurement, edges), len(can_go)]):
        can_go[start + kept_cells : max(end - 1, 0)] = True
    for cell in _extreme_cells(measurement, edges):
        can_go[max(cell - 1, 0) : cell + 2] = False
    for cut, resume in runs(can_go).tolist():
        if resume - cut >= _LEAST_CUT:
            yield first + cut * size, first + (resume - 1) * size


def _state_starts(measurement: Measurement, edges: IntArray) -> list[int]:
    """Return the cells at which a new still stretch starts. `edges` are the first window of each cell."""
    phasors = measurement.windows.phasors / measurement.reference
    line_voltages = np.abs(phasors - np.roll(phasors, 1, axis=0)) / np.sqrt(3)
    values = np.vstack([measurement.rms_pu, np.abs(phasors), line_voltages])
    tolerance = _STILL + 2 * SIGNIFICANT * measurement.sigma_pu(measurement.noise)
    starts, was_gap = [0], False
    low, high = np.full(len(values), np.inf), np.full(len(values), -np.inf)
    for cell, (start, end) in enumerate(pairwise(edges.tolist())):
        own, is_gap = values[:, start:end], start == end
        lowest, highest = own.min(axis=1, initial=np.inf), own.max(axis=1, initial=-np.inf)
        low, high = np.minimum(low, lowest), np.maximum(high, highest)
        if (high - low).max() > tolerance or is_gap != was_gap:
            starts.append(cell)
            low, high = lowest, highest
        was_gap = is_gap
    return starts


def _extreme_cells(measurement: Measurement, edges: IntArray) -> list[int]:
    """Return the cells that hold the lowest and the highest RMS of each phase."""
    inside = measurement.rms_pu[:, edges[0] : edges[-1]]
    if not inside.size:
        return []
    windows = edges[0] + np.append(inside.argmin(axis=1), inside.argmax(axis=1))
    return list((np.searchsorted(edges, windows, "right") - 1).tolist())


def _seam(measurement: Measurement, cut: int, near: int, size: int) -> int:
    """Return the sample, within `size` after `near`, at which the waveforms best go on as they do at `cut`."""
    samples, cycle = measurement.recording.samples, round(measurement.period)
    model, later = zero_filled(samples[:, cut : cut + cycle]), zero_filled(samples[:, near : near + size])
    # The squared difference is |later|² − 2·later·model + |model|², and its last term is the same everywhere.
    energy = sliding_window_view((later**2).sum(axis=0), cycle).sum(axis=-1)
    likeness = sum(np.correlate(row, own) for row, own in zip(later, model, strict=True))
    return near + int(np.argmin(energy - 2 * likeness))
