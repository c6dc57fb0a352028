"""The events in RMS values of every half cycle or cycle, by the thresholds of IEC 61000-4-30."""

from dataclasses import replace

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray
from spacevec_core.events.meters import notices, verdicts
from spacevec_core.events.meters.ratings import (
    Found,
    as_event,
    by_depth,
    runs_within,
    unbroken_stretches,
    with_duration,
)
from spacevec_core.events.meters.reference import Reference
from spacevec_core.events.rating.severity import Rating
from spacevec_core.events.results import Event
from spacevec_core.events.segmentation.kinds import Kind
from spacevec_core.installation import GRID_HZ
from spacevec_core.measurement.rms_thresholds import HYSTERESIS, INTERRUPTION, SAG, SWELL
from spacevec_core.notices import Log
from spacevec_core.recording import RmsSeries

_EDGES_S = 0.06
"""A one-cycle RMS takes about this long to fall and to rise again, so an interruption's sag is this much longer."""
_CYCLE_TOLERANCE = 0.02
"""Rows that come within this share of a cycle, or half of one, at 50 or 60 Hz show the mains frequency."""


def capture_events(series: RmsSeries, reference: Reference, f0: float | None, log: Log) -> Found:
    rms_pu = reference.per_unit(series.typical)
    lowest, highest = np.fmin.reduce(rms_pu), np.fmax.reduce(rms_pu)
    f0 = f0 or _mains_by_step(series.step_s)
    limits = notices.only_rms_values()

    def event(kind: Kind, rows: slice, stretch: slice) -> Event:
        rating = _rate(series, rms_pu, kind, rows, stretch, f0, log)
        when = verdicts.lasting(rating, f"from {rating.start_s:.3f} s")
        return as_event(rating, verdicts.event_verdict(rating, series.connection == "line", when), "", limits)

    events = []
    for stretch in unbroken_stretches(series):
        is_out_of_bounds = (lowest < SAG + HYSTERESIS) | (highest > SWELL - HYSTERESIS)
        for rows in _events_in(is_out_of_bounds, (lowest < SAG) | (highest > SWELL), stretch):
            outages = _events_in(highest < INTERRUPTION + HYSTERESIS, highest < INTERRUPTION, rows)
            if len(outages) == 1 and (_length(rows) - _length(outages[0])) * series.step_s <= _EDGES_S:
                events.append(event("interruption", rows, stretch))
                continue
            events.append(event("sag" if lowest[rows].min() < SAG else "swell", rows, stretch))
            events += [replace(event("interruption", each, stretch), within_sag=True) for each in outages]
    return Found(events, verdicts.of_events(events) if events else verdicts.no_event("RMS values", rms_pu), limits)


def _events_in(lasts: BoolArray, begins: BoolArray, stretch: slice) -> list[slice]:
    """Return the rows of each event. It starts at a row in `begins`, and goes on through the rows in `lasts`."""
    found = [rows for rows in runs_within(lasts, stretch) if begins[rows].any()]
    return [slice(rows.start + int(begins[rows].argmax()), rows.stop) for rows in found]


def _length(rows: slice) -> int:
    return int(rows.stop - rows.start)


def _rate(
    series: RmsSeries, rms_pu: FloatArray, kind: Kind, rows: slice, stretch: slice, f0: float | None, log: Log
) -> Rating:
    times = series.times_s[rows]
    rating = replace(
        by_depth(kind, rms_pu[:, rows], rms_pu[:, rows]),
        start_s=float(times[0]),
        cut_at_start=rows.start == stretch.start,
        cut_at_end=rows.stop == stretch.stop,
    )
    # Without the rounding, two rows of 10 ms could outlast the 20 ms that ITIC allows.
    return with_duration(rating, round(float(times[-1] - times[0]) + series.step_s, 6), rms_pu[:, rows], f0, log)


def _mains_by_step(step_s: float) -> float | None:
    cycles = {f0: (step_s * f0, 2 * step_s * f0) for f0 in GRID_HZ}
    return next((f0 for f0, both in cycles.items() if any(abs(each - 1) < _CYCLE_TOLERANCE for each in both)), None)
