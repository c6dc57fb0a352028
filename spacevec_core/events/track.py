"""The half-cycle series that a report keeps for plots. That of a long recording is thinned to a fixed size."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from spacevec_core.arrays import FloatArray, IntArray
from spacevec_core.events.blocks.block import Block
from spacevec_core.events.results import Event, Track
from spacevec_core.measurement.half_cycle_rms import ADJACENT
from spacevec_core.transforms import ellipse
from spacevec_core.transforms.components import fortescue

_BUCKETS = 2000
"""A long record is divided into this many parts. Each keeps its lowest and highest RMS, and its lowest shape index."""
_AROUND_S = 0.5
"""An event that is kept in detail keeps this much time on either side."""
_AROUND_SHARE = 0.25
"""It keeps this share of its own duration on either side as well."""
_MOST_DETAIL = 2000
"""Such an event is thinned too if it has more windows than this."""


def core_track(block: Block) -> Track:
    """Return the track of a block's core, with a NaN in each gap so that lines break there."""
    measurement, detection = block.measurement, block.detection
    windows, fs = measurement.windows, measurement.recording.fs
    vp, vn, v0 = fortescue(windows.phasors)
    after_gaps = np.flatnonzero(np.diff(windows.centre) > ADJACENT * measurement.period) + 1
    mid_gaps = (windows.centre[after_gaps - 1] + windows.centre[after_gaps]) / 2
    centres = _with_inserted(windows.centre, after_gaps, mid_gaps)
    core = slice(*np.searchsorted(centres, [block.first, block.stop]).tolist())

    def broken(values: FloatArray) -> FloatArray:
        return _with_inserted(values, after_gaps, np.nan)[..., core]

    sequences = np.abs([vn, vp, v0] if measurement.reverse else [vp, vn, v0])
    return Track(
        time_s=block.excerpt.in_record(centres[core]) / fs,
        rms_pu=broken(measurement.rms_pu),
        shape_index=broken(ellipse.shape_index(vp, vn)),
        inclination_deg=broken(np.degrees(ellipse.inclination(vp, vn))),
        frequency_hz=broken(fs / windows.period),
        change_shape_index=broken(ellipse.shape_index(1.0, detection.tested)) if detection.detector.sliding else None,
        sequences_pu=broken(sequences / (np.sqrt(3) * measurement.reference)),
    )


def _with_inserted(values: FloatArray, places: IntArray, inserted: FloatArray | float) -> FloatArray:
    return np.insert(values, places, inserted, axis=-1) if len(places) else values


def thinned(track: Track, record_s: float, detailed: Sequence[Event]) -> Track:
    """Keep a track's gaps, its extremes, and its windows around some events. `record_s` is the whole duration."""
    buckets = (track.time_s / record_s * _BUCKETS).astype(np.int64)
    kept = [np.flatnonzero(np.isnan(track.shape_index))[:_BUCKETS]]
    for values in (track.rms_pu.min(axis=0), -track.rms_pu.max(axis=0), track.shape_index):
        kept.append(_lowest_in_each(buckets, values))
    for event in detailed:
        start, duration = event.start_s or 0, event.duration_s or 0
        reach = _AROUND_S + _AROUND_SHARE * duration
        near = np.flatnonzero((start - reach < track.time_s) & (track.time_s < start + duration + reach))
        kept.append(near[:: len(near) // _MOST_DETAIL + 1])
    chosen = np.unique(np.concatenate(kept))
    return Track(**{name: values[..., chosen] for name, values in _series(track).items()})


def joined(tracks: Sequence[Track]) -> Track:
    if len(tracks) == 1:
        return tracks[0]
    parts = [_series(track) for track in tracks]
    series: dict[str, Any] = {name: np.concatenate([part[name] for part in parts], axis=-1) for name in parts[0]}
    return Track(**series)


def _lowest_in_each(buckets: IntArray, values: FloatArray) -> IntArray:
    """Return the place of the lowest value in each bucket."""
    order = np.lexsort((values, buckets))
    _, firsts = np.unique(buckets[order], return_index=True)
    return np.asarray(order[firsts])


def _series(track: Track) -> dict[str, Any]:
    return {name: values for name, values in vars(track).items() if values is not None}
