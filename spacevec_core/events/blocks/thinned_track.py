"""The track of a long recording, in a size that does not grow with it."""

from dataclasses import dataclass, field, replace

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.events.blocks.walk import Block
from spacevec_core.events.describe_recording import track
from spacevec_core.events.results import Event, Track

_BUCKETS = 2000
"""Of the whole record. Each keeps the windows with its lowest and highest RMS and its lowest shape index."""
_AROUND_S, _AROUND_SHARE = 0.5, 0.25
"""Beside an event that is kept in detail: this time, and this share of its duration."""
_MOST_DETAIL = 2000
"""Windows of one such event, beyond which it is thinned too."""


@dataclass
class ThinnedTrack:
    duration_s: float
    _parts: list[dict[str, FloatArray]] = field(default_factory=list)

    def add(self, block: Block, detailed: list[Event]) -> None:
        whole, fs = track(block.measurement, block.detection), block.measurement.recording.fs
        places = whole.time_s * fs
        own = np.flatnonzero((block.first <= places) & (places < block.stop))
        times = block.excerpt.in_record(places) / fs
        buckets = (times[own] / self.duration_s * _BUCKETS).astype(int)
        kept = [own[np.isnan(whole.shape_index[own])][:_BUCKETS]]
        for values in (whole.rms_pu.min(axis=0), -whole.rms_pu.max(axis=0), whole.shape_index):
            order = np.lexsort((values[own], buckets))
            kept.append(own[order][np.unique(buckets[order], return_index=True)[1]])
        for event in detailed:
            start, duration = event.start_s or 0, event.duration_s or 0
            reach = _AROUND_S + _AROUND_SHARE * duration
            near = own[(start - reach < times[own]) & (times[own] < start + duration + reach)]
            kept.append(near[:: len(near) // _MOST_DETAIL + 1])
        chosen = np.unique(np.concatenate(kept))
        series = vars(replace(whole, time_s=times))
        self._parts.append({name: values[..., chosen] for name, values in series.items() if values is not None})

    def joined(self) -> Track:
        return Track(**{name: np.concatenate([part[name] for part in self._parts], axis=-1) for name in self._parts[0]})
