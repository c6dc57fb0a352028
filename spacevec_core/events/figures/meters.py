"""The figure of a meter's RMS values against time."""

import math
from datetime import datetime, timedelta

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.events.figures.records import Span
from spacevec_core.events.results import Event, Report
from spacevec_core.figures import waves
from spacevec_core.figures.base import INK, PHASES, Axis, Figure, Trace, axis, band, dots, figure, level, line
from spacevec_core.measurement.rms_thresholds import SAG, SWELL
from spacevec_core.recording.meter_data import GAP_STEPS, RmsSeries

_MOST_MARKED = 200
"""Only the gravest this many events on show get a mark and a shaded band."""
_ROWS_AROUND = 12
"""An event is shown with this many rows on either side of it."""
_MOST_TICKS = 5  # as many as fit on a phone
_DAY_S = 86_400
_TICK_STEPS_S = (
    *(1, 5, 15, 30),
    *(60 * minutes for minutes in (1, 5, 10, 30, 60, 120, 180, 360, 720)),
    *(_DAY_S * days for days in (1, 2, 4, 7, 14, 28, 91, 365)),
)


def around(series: RmsSeries, event: Event) -> Span:
    """Return an event with a margin, within the record."""
    start, margin = event.start_s or 0, _ROWS_AROUND * series.step_s
    return max(start - margin, 0.0), min(start + (event.duration_s or series.step_s) + margin, series.duration_s)


def drawn(series: RmsSeries) -> dict[str, FloatArray]:
    """Return the values to draw, by name. Means between two extremes would only crowd the figure."""
    found = {"minimum": series.minima, "mean": series.rms, "maximum": series.maxima}
    present = {name: values for name, values in found.items() if values is not None}
    if len(present) == len(found):
        del present["mean"]
    return present


def rms_against_time(series: RmsSeries, report: Report, span: Span, query: str = "") -> Figure:
    """Return each phase's RMS value or, in a trend that has them, its extremes. A click on an event opens `query`."""
    first, stop = np.searchsorted(series.times_s, span)
    rows = slice(max(first - 1, 0), stop + 1)
    names = ("Line ab", "Line bc", "Line ca") if series.connection == "line" else [f"Phase {p}" for p in PHASES]
    traces = [
        line(*_thinned(series, rows, 100 * values[phase, rows] / reference), name, colour, 1.6, hoverinfo="y+name")
        for values in drawn(series).values()
        for phase, (name, colour, reference) in enumerate(
            zip(names, PHASES.values(), report.phase_references, strict=True)
        )
    ]
    top = max(120, *(1.05 * float(np.fmax.reduce(trace["y"], initial=0)) for trace in traces))
    marked = _events_on_show(report, span)
    timed = [(event.start_s or 0, event.duration_s) for event in marked.values() if event.duration_s]
    bands = [band(start, start + duration) for start, duration in timed]
    return figure(
        [*traces, *([_marks(marked)] if marked else [])],
        _time_axis(series, span),
        axis("RMS (%)", (0, top)),
        [*bands, level(100 * SAG), level(100 * SWELL)],
        {"zoom": ["from", "to"], "whole": [0, series.duration_s], "open": query},
    )


def _thinned(series: RmsSeries, rows: slice, values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return times and values with every extreme kept, and with a break wherever rows are missing."""
    is_known = np.isfinite(values)
    times, values = series.times_s[rows][is_known], values[is_known]
    gaps_before = np.cumsum(np.diff(times, prepend=times[:1]) > GAP_STEPS * series.step_s)
    kept = waves.envelope(values)[0].astype(int)
    breaks = np.flatnonzero(np.diff(gaps_before[kept])) + 1
    return np.insert(times[kept], breaks, np.nan), np.insert(values[kept].round(1), breaks, np.nan)


def _events_on_show(report: Report, span: Span) -> dict[int, Event]:
    """Return the events that reach into a span, by their numbers from 1."""
    inside = [
        (number, event)
        for number, event in enumerate(report.events, 1)
        if span[0] - (event.duration_s or 0) <= (event.start_s or 0) <= span[1] and not event.within_sag
    ]
    return dict(sorted(inside, key=lambda each: -abs(each[1].residual_pu - 1))[:_MOST_MARKED])


def _marks(events: dict[int, Event]) -> Trace:
    return dots(
        [event.start_s or 0 for event in events.values()],
        [round(100 * event.residual_pu, 1) for event in events.values()],
        "Event",
        INK,
        10,
        "circle-open",
        text=[f"Event {number}: {event.label or event.kind}" for number, event in events.items()],
        customdata=[f"&event={number}" for number in events],
        hoverinfo="y+text",
        cliponaxis=False,
    )


def _time_axis(series: RmsSeries, span: Span) -> Axis:
    """Return an axis in seconds from the first row. That of a trend with dates is labelled with them."""
    origin = series.recorded_at and series.recorded_at.replace(tzinfo=None)
    if origin is None or series.holds == "rms":
        start = origin.isoformat(" ", "milliseconds") if origin else "the first row"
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
