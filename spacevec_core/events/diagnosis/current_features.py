"""What the currents do in and after a change: whether they rise, stay as they were, stop, or lose a phase."""

from dataclasses import dataclass

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray
from spacevec_core.events.diagnosis.course import EDGE_WINDOWS, sharpest_fall
from spacevec_core.events.segmentation.currents import FAULT_OVER_LOAD, Currents, measure_currents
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
_EARTH_OF_LOAD = 0.15
"""An earth current that gains this share of the load is a fault's, if no pole is open. Errors of ratio give less."""
_CLOSED = 0.3
"""A pole is still closed while it carries this share of its load."""
_CLEARED = 0.7
"""A fault current is cleared if this share of it goes within one edge. That of a motor or of inrush dies away."""
_LONGEST_LEAD_CYCLES = 30
"""Before a trip, a fault that hardly moves the voltages is looked for this far back."""
_OPENING_WINDOWS = 7
"""A fault current, with the tail that its transformer leaves, is gone within this many windows of an opening."""
_SETTLED_WINDOW = 3
"""Counted from the last window before the onset, this is the first that lies wholly after it."""


@dataclass(frozen=True, kw_only=True)
class CurrentFeatures:
    """These need a load before the onset."""

    load: float
    """The largest current before the onset, in the recording's unit."""
    rise: float
    """The largest current in the first cycles over the largest before."""
    first_level: float
    """The largest current in the first whole cycle over the largest before."""
    cleared_after_s: float | None
    """For how long a fault current flows as a sine wave before it ends sharply. None if there is no such current."""
    stop_at_once: bool
    """Whether all three stop at the onset, and stay away."""
    breaker_opens: bool
    """Whether the current that was largest in the first cycles is a fault current that stops altogether."""
    earth_current_trips: bool
    """Whether an earth current flows with all poles closed, and a pole then opens. No phase's current need rise."""
    have_stopped: bool
    """Whether all three are gone when last seen."""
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
        load=float(load.max()),
        rise=float(first.max() / load.max()),
        first_level=float(settled[:, 0].max() / load.max()),
        cleared_after_s=_cleared_after_s(currents, heaviest, measurement.recording.fs),
        stop_at_once=bool(settled.max() < _STOPPED * load.max()),
        breaker_opens=_stops_from_its_peak(currents.size[heaviest]),
        earth_current_trips=bool(_feeds_earth_fault(currents)[_SETTLED_WINDOW] and (settled < _STOPPED * load).any()),
        have_stopped=bool(settled[:, -1].max() < _STOPPED * load.max()),
        lost_phase=_lost_phase(load, settled),
        seen_s=float(currents.centres[-1] - currents.centres[1]) / measurement.recording.fs,
    )


def _feeds_earth_fault(currents: Currents) -> BoolArray:
    """Return the windows with an earth current that the first one lacks, and that no open pole explains."""
    load = currents.size[:, :1]
    has_earth_current = currents.earth - currents.earth[0] > _EARTH_OF_LOAD * load.max()
    return np.asarray(has_earth_current & (currents.size > _CLOSED * load).all(axis=0) & currents.is_clean)


def _cleared_after_s(currents: Currents, phase: int, fs: float) -> float | None:
    size = currents.size[phase]
    peak = int(size[: _FIRST_WINDOWS + 1].argmax())
    if size[peak] < FAULT_OVER_LOAD * currents.size[:, 0].max() or not currents.is_clean[peak]:
        return None
    fall = sharpest_fall(size[peak:])
    if fall.size < _CLEARED * (size[peak] - size[0]):
        return None
    return float(currents.centres[peak + fall.window] - currents.centres[_SETTLED_WINDOW]) / fs


def current_change_before(measurement: Measurement, onset: float, floor: float) -> float | None:
    """Return a sample near the start of a fault current that lasts until an onset, or None if there is none."""
    period = measurement.period
    earliest = max(floor + period / 2, onset - _LONGEST_LEAD_CYCLES * period)
    first, stop = measurement.windows.centre.searchsorted([earliest, onset - period / 2]).tolist()
    currents = measure_currents(measurement, slice(first, stop)) if stop > first else None
    if currents is None:
        return None
    is_raised = (currents.size.max(axis=0) > FAULT_OVER_LOAD * currents.size[:, 0].max()) & currents.is_clean
    is_fault = is_raised | _feeds_earth_fault(currents)
    return float(currents.centres[is_fault.argmax()]) if is_fault[-EDGE_WINDOWS:].any() else None


def pole_opens_at(measurement: Measurement, onset: float) -> bool:
    """Return whether a change of the voltage is the opening of a breaker, since a current stops with it."""
    before = int(measurement.windows.centre.searchsorted(onset - measurement.period))
    currents = measure_currents(measurement, slice(max(before - 1, 0), before + _FIRST_WINDOWS))
    return currents is not None and bool((currents.size[:, -1] < _STOPPED * currents.size[:, 0]).any())


def _stops_from_its_peak(size: FloatArray) -> bool:
    """Return whether one phase's current stops without first going back to its load, which is `size[0]`."""
    stopped = np.flatnonzero(size[_SETTLED_WINDOW:] < _STOPPED * size[0]) + _SETTLED_WINDOW
    return bool(
        len(stopped) and size[max(stopped[0] - _OPENING_WINDOWS, 0) : stopped[0]].max() > FAULT_OVER_LOAD * size[0]
    )


def _lost_phase(load: FloatArray, settled: FloatArray) -> int | None:
    # A current goes out at its next zero, so the first window may still hold some of it.
    is_lost = lost_phases(load, settled[:, 1:]).all(axis=1) & (settled.shape[1] > 1)
    return int(np.argmax(is_lost)) if is_lost.any() else None
