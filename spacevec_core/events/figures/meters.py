"""A meter's RMS values against time, with their events marked."""

import numpy as np

from spacevec_core.events.results import Event, Report
from spacevec_core.figures.base import INK, Figure, Span, Trace, axis, band, dots, figure, level
from spacevec_core.figures.waves import BUCKETS
from spacevec_core.measurement.rms_thresholds import SAG, SWELL
from spacevec_core.recording.meter_data import RmsSeries
from spacevec_core.recording.meter_figures import clock_axis, rms_lines

_MOST_MARKED = 200
"""Only the gravest this many events on show get a mark and a shaded band."""
_ROWS_AROUND = 12
"""An event is shown with this many rows on either side of it."""


def around(series: RmsSeries, event: Event) -> Span:
    """Return an event with a margin, within the record."""
    start, margin = event.start_s or 0, _ROWS_AROUND * series.step_s
    return max(start - margin, 0.0), min(start + (event.duration_s or series.step_s) + margin, series.duration_s)


def rms_against_time(series: RmsSeries, report: Report, span: Span, query: str = "", buckets: int = BUCKETS) -> Figure:
    """Return each phase's RMS value or, in a trend that has them, its extremes. A click on an event opens `query`."""
    to_percent = [100 / reference for reference in report.phase_references]
    traces = rms_lines(series, span, to_percent, decimals=1, buckets=buckets)
    top = max(120, *(1.05 * float(np.fmax.reduce(trace["y"], initial=0)) for trace in traces))
    marked = _events_on_show(report, span)
    timed = [(event.start_s or 0, event.duration_s) for event in marked.values() if event.duration_s]
    bands = [band(start, start + duration) for start, duration in timed]
    return figure(
        [*traces, *([_marks(marked)] if marked else [])],
        clock_axis(series, span),
        axis("RMS (%)", (0, top)),
        [*bands, level(100 * SAG), level(100 * SWELL)],
        {"zoom": ["from", "to"], "whole": [0, series.duration_s], "open": query},
    )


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
