"""Figures of a classified recording. Each holds only the stretch on show, thinned so that no extreme is lost."""

import math
from collections.abc import Iterable
from datetime import datetime

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import AnalysisError
from spacevec_core.events.diagnosis.results import MinorEvent
from spacevec_core.events.results import Event, Report, Track
from spacevec_core.events.window import WindowMeasurement
from spacevec_core.figures import plane, waves
from spacevec_core.figures.base import (
    EXACT,
    INK,
    PHASES,
    SIMULATED_INK,
    Axis,
    Figure,
    Shape,
    Trace,
    axis,
    band,
    dots,
    figure,
    level,
    line,
    upright,
)
from spacevec_core.figures.base import Span as Span
from spacevec_core.recording import Recording
from spacevec_core.recording.figures import phase_waveforms, time_axis
from spacevec_core.transforms.ellipse import SECTORS
from spacevec_core.transforms.figures import ellipse_trace, wheel

LEGIBLE_CYCLES = 30
"""About as many cycles as can be told apart in one figure."""

_TRACK_BUCKETS = 150
_MOST_BANDS = 60
_ROUND = 0.99  # Above this shape index the inclination means nothing, so it is not drawn.


def around(report: Report, event: Event | None, cycles: float = math.inf) -> Span:
    """Return an event, cut off some `cycles` after the one behind its verdict, with a margin; or the whole record."""
    whole, period = report.duration_s or 0.0, 1 / (report.f0_hz or 50)
    if event is None or event.start_s is None or event.duration_s is None:
        return 0.0, whole
    end = min(event.start_s + event.duration_s, verdict_time(report, event) + cycles * period)
    margin = max(0.2 * (end - event.start_s), 4 * period)
    return max(event.start_s - margin, 0.0), min(end + margin, whole)


def around_minor(report: Report, minor: MinorEvent) -> Span:
    """Return a few cycles of a transient, or enough of a step to show whether it stays."""
    period = 1 / (report.f0_hz or 50)
    before, after = (2, 4) if minor.kind == "transient" else (5, LEGIBLE_CYCLES - 5)
    return max(minor.start_s - before * period, 0.0), min(minor.start_s + after * period, report.duration_s or 0.0)


def verdict_time(report: Report, event: Event | None) -> float:
    """Return the centre of the cycle that gave an event its type, or the event's start if it has no type.

    Without an event, return the time of the closest call.
    """
    if event:
        return event.window_s or event.start_s or 0.0
    return (report.closest_call.time_s or 0.0) if report.closest_call else 0.0


def over_time(
    traces: Iterable[Trace], report: Report, span: Span, y: Axis, at: float | None, more: Iterable[Shape] = ()
) -> Figure:
    bands: list[list[float]] = []
    for event in (event for event in report.events if not event.within_sag):
        start, end = event.start_s or 0, (event.start_s or 0) + (event.duration_s or 0)
        if end < span[0] or start > span[1]:
            continue
        # Where there are very many events, neighbours share a band.
        if bands and len(report.events) > _MOST_BANDS and start - bands[-1][1] < (span[1] - span[0]) / _MOST_BANDS:
            bands[-1][1] = end
        else:
            bands.append([start, end])
    shapes = [*(band(*each) for each in bands), *more, *([] if at is None else [upright(at, "solid", INK)])]
    time = time_axis(datetime.fromisoformat(report.recorded_at) if report.recorded_at else None, span)
    return figure(
        traces, time, y, shapes, {"zoom": ["from", "to"], "whole": [0, report.duration_s], "click": "at"}, hovermode="x"
    )


def waveforms(
    recording: Recording,
    report: Report,
    span: Span,
    at: float | None = None,
    currents: bool = False,
    buckets: int = waves.BUCKETS,
    offset: int = 0,
) -> Figure:
    """`offset` is the sample of the report's record at which `recording` starts, if it is only a stretch of that."""
    traces, y = phase_waveforms(recording, span, currents, buckets, offset)
    return over_time(traces, report, span, y, at)


def thinned(
    report: Report, values: FloatArray, span: Span, buckets: int = _TRACK_BUCKETS
) -> tuple[FloatArray, FloatArray]:
    time = track_of(report).time_s
    first, last = np.searchsorted(time, span)
    first = max(first - 1, 0)
    positions, kept = waves.envelope(values[first : last + 1], buckets)
    return waves.rounded(time[first + positions.astype(int)]), waves.rounded(kept)


def track_of(report: Report) -> Track:
    if report.track is None:
        raise AnalysisError("A table of phasors has no time axis.")
    return report.track


def rms(report: Report, span: Span, at: float | None = None, buckets: int = _TRACK_BUCKETS) -> Figure:
    rows = track_of(report).rms_pu
    names = ("Line ab", "Line bc", "Line ca") if report.repairs.line_matrix else [f"Phase {p}" for p in PHASES]
    traces = [
        line(*thinned(report, 100 * row, span, buckets), name, colour, 2)
        for row, name, colour in zip(rows, names, PHASES.values(), strict=True)
    ]
    top = 105 * float(np.nanmax(rows, initial=1.15))
    return over_time(traces, report, span, axis("RMS (%)", (0, top)), at, [level(90), level(110)])


def sequences(report: Report, span: Span) -> Figure:
    track = track_of(report)
    rows = track.sequences_pu if track.sequences_pu is not None else np.empty((0, 0))
    styles = (("Positive sequence", INK, "solid"), ("Negative", EXACT, "solid"), ("Zero", SIMULATED_INK, "dash"))
    traces = [
        line(*thinned(report, 100 * row, span), name, colour, 2, dash)
        for row, (name, colour, dash) in zip(rows, styles, strict=False)
    ]
    return over_time(traces, report, span, axis("Sequence (%)", (0, 105 * float(np.nanmax(rows, initial=1.05)))), None)


def shape_index(report: Report, span: Span, at: float | None = None, buckets: int = _TRACK_BUCKETS) -> Figure:
    track = track_of(report)
    values = track.shape_index if track.change_shape_index is None else track.change_shape_index
    lowest = float(np.nanmin(values, initial=report.threshold))
    y = axis(
        "Shape index" if values is track.shape_index else "SI of the change",
        (lowest - 0.1 * (1 - lowest), 1 + 0.05 * (1 - lowest)),
    )
    return over_time(
        [line(*thinned(report, values, span, buckets), "Measured", EXACT, 2)],
        report,
        span,
        y,
        at,
        [level(report.threshold)],
    )


def inclination(report: Report, span: Span, at: float | None = None) -> Figure:
    track = track_of(report)
    inside = (track.time_s >= span[0]) & (track.time_s <= span[1])
    (shown,) = np.nonzero(inside & (track.shape_index < max(_ROUND, report.detector.papers_threshold)))
    shown = shown[:: 1 + shown.size // (3 * _TRACK_BUCKETS)]
    points = dots(
        waves.rounded(track.time_s[shown]),
        np.round((track.inclination_deg[shown] + 15) % 180 - 15, 1),
        "Measured",
        EXACT,
        5,
    )
    names = [f"{name} {degrees:g}" for name, degrees in SECTORS.items()]
    y = axis(
        "Inclination (°)",
        (-15, 165),
        tickvals=list(SECTORS.values()),
        ticktext=names,
        showgrid=False,
        zeroline=False,
    )
    return over_time([points], report, span, y, at, [level(edge) for edge in range(15, 165, 30)])


def ellipse(report: Report, window: WindowMeasurement) -> Figure:
    radius, fitted = math.sqrt(3) * report.reference, window.ellipse.noise_free
    points = window.space_vector[np.isfinite(window.space_vector)]
    points = np.round(points[:: 1 + points.size // 160] / radius, 3)
    traces = [
        dots(points.real, points.imag, "Samples", SIMULATED_INK, 4),
        ellipse_trace(fitted, radius, "Fundamental"),
        plane.unit_circle(),
    ]
    return wheel(
        traces,
        fitted.semi_major / radius,
        fitted.sector if fitted.shape_index < report.detector.papers_threshold else None,
    )
