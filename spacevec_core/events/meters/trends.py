"""The events in a trend: each interval, or run of intervals, in which a voltage crosses a limit."""

from dataclasses import dataclass, replace

import numpy as np

from spacevec_core.arrays import FloatArray, runs
from spacevec_core.events.meters import notices, verdicts
from spacevec_core.events.meters.ratings import (
    Found,
    as_event,
    by_depth,
    check_count,
    runs_within,
    unbroken_stretches,
    with_duration,
)
from spacevec_core.events.meters.reference import Reference
from spacevec_core.events.rating.severity import Rating
from spacevec_core.events.results import Event
from spacevec_core.events.segmentation.kinds import Kind
from spacevec_core.measurement.rms_thresholds import INTERRUPTION, SAG, SWELL
from spacevec_core.notices import Log, Notice
from spacevec_core.recording import RmsSeries

_FEWEST_FILLED = 2
"""Means show a sag's length only over this many intervals. In one, a brief deep sag gives the mean of a long one."""


@dataclass(frozen=True, eq=False)
class _Levels:
    """A trend in per unit, each of shape (3, rows). Where a trend has no extremes, its means stand in for them."""

    lowest: FloatArray
    means: FloatArray
    highest: FloatArray

    @classmethod
    def of(cls, series: RmsSeries, reference: Reference) -> "_Levels":
        missing = np.full(series.typical.shape, np.nan)
        minima, means, maxima = (
            missing if each is None else reference.per_unit(each) for each in (series.minima, series.rms, series.maxima)
        )
        return cls(np.fmin(minima, np.fmin(means, maxima)), means, np.fmax(maxima, np.fmax(means, minima)))


def trend_events(series: RmsSeries, reference: Reference, f0: float | None, log: Log) -> Found:
    levels = _Levels.of(series, reference)
    is_low, is_high = np.fmin.reduce(levels.lowest) < SAG, np.fmax.reduce(levels.highest) > SWELL
    limits = notices.only_a_trend() if series.minima is not None else notices.trend_has_no_minima(series.step_s)
    found: list[tuple[Kind, slice, slice]] = []
    for stretch in unbroken_stretches(series):
        for rows in runs_within(is_low, stretch):
            is_lost = (np.fmax.reduce(levels.lowest[:, rows]) < INTERRUPTION).any()
            found.append(("interruption" if is_lost else "sag", rows, stretch))
        # An earth fault raises the other phases, so a swell only in a sag's intervals is part of that sag.
        found += [("swell", rows, stretch) for rows in runs_within(is_high, stretch) if not is_low[rows].all()]
    check_count(len(found))
    events = [_event(series, levels, *each, limits, f0, log) for each in found]
    events.sort(key=lambda event: event.start_s or 0)
    if not events:
        what = "voltages" if series.minima is not None or series.rms is None else "means"
        return Found([], verdicts.no_event(what, np.hstack([levels.lowest, levels.highest]), series), limits)
    within = f" in {int((is_low | is_high).sum()):,} of {verdicts.intervals(len(is_low), series.step_s)}"
    return Found(events, verdicts.of_events(events, within), limits)


def _event(
    series: RmsSeries,
    levels: _Levels,
    kind: Kind,
    rows: slice,
    stretch: slice,
    limits: Notice,
    f0: float | None,
    log: Log,
) -> Event:
    filled = _filled_rows(levels, kind, rows)
    start_s, count = float(series.times_s[(filled or rows).start]), rows.stop - rows.start
    rating = replace(by_depth(kind, levels.lowest[:, rows], levels.highest[:, rows]), start_s=start_s)
    label = verdicts.date_label(series.recorded_at, start_s, with_milliseconds=series.step_s < 1)
    stamp = label or f"{start_s:,.10g} s"
    if filled is None:
        reason = notices.duration_not_in_trend(count, series.step_s)
        span = f"in the interval at {stamp}" if count == 1 else f"in {count:,} intervals in a row from {stamp}"
        when = f"{span}; its length is unknown"
    else:
        reason = notices.duration_from_means(filled.stop - filled.start, series.step_s)
        rating = _with_length(rating, series, levels, filled, stretch, f0, log)
        when = verdicts.lasting(rating, f"from {stamp}", is_rough=True)
    return as_event(rating, verdicts.event_verdict(rating, series.connection == "line", when), label, limits, [reason])


def _filled_rows(levels: _Levels, kind: Kind, rows: slice) -> slice | None:
    """Return the longest run of intervals that an event fills, going by their means, if that shows its length."""
    means = levels.means[:, rows]
    if kind == "interruption":
        is_filled, fewest = np.fmax.reduce(means) < INTERRUPTION, 1
    else:
        extremes = (levels.highest if kind == "swell" else levels.lowest)[:, rows]
        is_beyond = means > SWELL if kind == "swell" else means < SAG
        # A mean that is nearer to the extreme than to 1 pu shows an event that took most of its interval.
        is_filled, fewest = (is_beyond & (np.abs(means - extremes) < np.abs(means - 1))).any(axis=0), _FEWEST_FILLED
    first, stop = max(runs(is_filled).tolist(), key=lambda run: run[1] - run[0], default=(0, 0))
    return slice(rows.start + first, rows.start + stop) if stop - first >= fewest else None


def _with_length(
    rating: Rating, series: RmsSeries, levels: _Levels, filled: slice, stretch: slice, f0: float | None, log: Log
) -> Rating:
    rating = replace(rating, cut_at_start=filled.start == stretch.start, cut_at_end=filled.stop == stretch.stop)
    duration_s = round((filled.stop - filled.start) * series.step_s, 6)
    timed = with_duration(rating, duration_s, levels.means[:, filled], f0, log)
    # Means can prove that a curve was crossed, but never that it was not.
    return replace(
        timed,
        within_itic=False if timed.within_itic is False else None,
        within_semi_f47=False if timed.within_semi_f47 is False else None,
    )
