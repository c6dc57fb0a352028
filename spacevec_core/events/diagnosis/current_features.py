"""What the currents do in and after a change: whether they rise, stay as they were, stop, or lose a phase."""

from dataclasses import dataclass

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.events.segmentation.currents import measure_currents
from spacevec_core.measurement.currents.lost_phase import lost_phases
from spacevec_core.measurement.measure import Measurement

_FIRST_WINDOWS = 6
"""A fault current has shown within this many windows from the one that holds the onset."""
_AFTER_WINDOWS = 20
"""The currents are followed for this many windows beyond the change's end, to see a breaker open."""
_LONGEST_S = 3.0
"""They are followed for no longer than this. A pole that opens for a fault has closed again by then."""
_STOPPED = 0.2
"""A current has stopped if it is below this share of its load."""
_SETTLED_WINDOW = 3
"""Counted from the last window before the onset, this is the first that lies wholly after it."""


@dataclass(frozen=True, kw_only=True)
class CurrentFeatures:
    """These need a load before the onset."""

    rise: float
    """The largest current in the first cycles over the largest before."""
    stop_at_once: bool
    """Whether all three stop at the onset, and stay away."""
    breaker_opens: bool
    """Whether the current that was largest in the first cycles stops later on."""
    lost_phase: int | None
    """The phase whose current is lost for as long as it is seen, while the others flow on."""
    seen_s: float
    """For how long the currents were followed."""


def current_features(measurement: Measurement, onset: float, end: float) -> CurrentFeatures | None:
    """Follow the currents of a change between two samples. Return None unless they show a load before it."""
    centres, fs = measurement.windows.centre, measurement.recording.fs
    before, after, latest = centres.searchsorted(
        [onset - measurement.period / 2, end, onset + _LONGEST_S * fs]
    ).tolist()
    if not before:
        return None
    found = _within(measurement, slice(before - 1, min(after + _AFTER_WINDOWS, latest)))
    return _within(measurement, slice(before - 1, latest)) if found and found.lost_phase is not None else found


def _within(measurement: Measurement, windows: slice) -> CurrentFeatures | None:
    """The first of the windows is the last one before the onset."""
    currents = measure_currents(measurement, windows)
    if currents is None or not currents.is_clean[0] or len(currents.centres) <= _SETTLED_WINDOW:
        return None
    load, first, settled = (
        currents.size[:, :1],
        currents.size[:, 1 : _FIRST_WINDOWS + 1],
        currents.size[:, _SETTLED_WINDOW:],
    )
    heaviest = int(first.max(axis=1).argmax())
    return CurrentFeatures(
        rise=float(first.max() / load.max()),
        stop_at_once=bool(settled.max() < _STOPPED * load.max()),
        breaker_opens=bool(settled[heaviest].min() < _STOPPED * load[heaviest, 0]),
        lost_phase=_lost_phase(load, settled),
        seen_s=float(currents.centres[-1] - currents.centres[1]) / measurement.recording.fs,
    )


def _lost_phase(load: FloatArray, settled: FloatArray) -> int | None:
    # A current goes out at its next zero, so the first window may still hold some of it.
    is_lost = lost_phases(load, settled[:, 1:]).all(axis=1) & (settled.shape[1] > 1)
    return int(np.argmax(is_lost)) if is_lost.any() else None
