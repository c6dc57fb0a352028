"""A meter's RMS values against time."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.figures import waves
from spacevec_core.figures.base import PHASES, Axis, Figure, Span, Trace, axis, figure, line, plain
from spacevec_core.recording.meter_data import GAP_STEPS, RmsSeries
from spacevec_core.tables import written

_MOST_TICKS = 5  # as many as fit on a phone
_DAY_S = 86_400
_TICK_STEPS_S = (
    *(1, 5, 15, 30),
    *(60 * minutes for minutes in (1, 5, 10, 30, 60, 120, 180, 360, 720)),
    *(_DAY_S * days for days in (1, 2, 4, 7, 14, 28, 91, 365)),
)


def drawn(series: RmsSeries) -> dict[str, FloatArray]:
    """Return the values to draw, by name. Means between two extremes would only crowd the figure."""
    found = {"minimum": series.minima, "mean": series.rms, "maximum": series.maxima}
    present = {name: values for name, values in found.items() if values is not None}
    if len(present) == len(found):
        del present["mean"]
    return present


def rms_lines(series: RmsSeries, span: Span, scales: Sequence[float], decimals: int, buckets: int) -> list[Trace]:
    """Return each phase's RMS value or, in a trend that has them, its extremes. Each phase has its own scale."""
    first, stop = np.searchsorted(series.times_s, span)
    rows = slice(max(first - 1, 0), stop + 1)
    names = ("Line ab", "Line bc", "Line ca") if series.connection == "line" else [f"Phase {p}" for p in PHASES]
    return [
        line(
            *_thinned(series, rows, (scale * values[phase, rows]).round(decimals), buckets),
            name,
            colour,
            1.6,
            hoverinfo="y+name",
        )
        for values in drawn(series).values()
        for phase, (name, colour, scale) in enumerate(zip(names, PHASES.values(), scales, strict=True))
    ]


def of_series(series: RmsSeries, span: Span) -> Figure:
    traces = rms_lines(series, span, scales=(1, 1, 1), decimals=4, buckets=waves.PLOT_BUCKETS)
    shown = "RMS" if series.holds == "rms" else f"RMS, {' and '.join(drawn(series))}"
    return figure(traces, clock_axis(series, span), axis(f"{shown} ({plain(series.unit) or 'as recorded'})"))


def _thinned(series: RmsSeries, rows: slice, values: FloatArray, buckets: int) -> tuple[FloatArray, FloatArray]:
    """Return times and values with every extreme kept, and with a break wherever rows are missing."""
    is_known = np.isfinite(values)
    times, values = series.times_s[rows][is_known], values[is_known]
    gaps_before = np.cumsum(np.diff(times, prepend=times[:1]) > GAP_STEPS * series.step_s)
    kept = waves.envelope(values, buckets)[0].astype(int)
    breaks = np.flatnonzero(np.diff(gaps_before[kept])) + 1
    return np.insert(times[kept], breaks, np.nan), np.insert(values[kept], breaks, np.nan)


def clock_axis(series: RmsSeries, span: Span) -> Axis:
    """Return an axis in seconds from the first row. That of a trend with dates is labelled with them."""
    origin = series.recorded_at and series.recorded_at.replace(tzinfo=None)
    if origin is None or series.holds == "rms":
        start = written(origin) if origin else "the first row"
        return axis(f"Time from {start} (s)", span, fixedrange=False, zeroline=False)
    length = span[1] - span[0]
    step = next((each for each in _TICK_STEPS_S if length / each <= _MOST_TICKS), length / _MOST_TICKS)
    since_midnight = (origin - datetime.combine(origin, datetime.min.time())).total_seconds()
    first, last = ((end + since_midnight) / step for end in span)
    ticks = [n * step - since_midnight for n in range(math.ceil(first), math.floor(last) + 1)]
    labels = [_tick_label(origin + timedelta(seconds=tick)) for tick in ticks]
    title = f"The meter's clock, from {origin + timedelta(seconds=span[0]):%Y-%m-%d}"
    return axis(title, span, fixedrange=False, zeroline=False, tickvals=ticks, ticktext=labels)


def _tick_label(moment: datetime) -> str:
    if moment.second:
        return f"{moment:%H:%M:%S}"
    return f"{moment:%H:%M}" if moment.hour or moment.minute else f"{moment.day} {moment:%b}"
