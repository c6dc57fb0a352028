"""What `Report.plot` and `Event.plot` choose to show."""

import math

from spacevec_core import checks
from spacevec_core.errors import AnalysisError, ParameterError
from spacevec_core.events.diagnosis.results import MinorEvent
from spacevec_core.events.figures import meters, records, tolerance, viewer
from spacevec_core.events.results import Event, Report
from spacevec_core.events.voltage_sets import as_reported
from spacevec_core.figures.base import EXACT, Figure, Span, axis, dots, figure, plain
from spacevec_core.figures.panels import stacked, unlisted
from spacevec_core.figures.plots import Plot, as_plot, chosen
from spacevec_core.figures.waves import PLOT_BUCKETS
from spacevec_core.recording import Recording, RmsSeries
from spacevec_core.transforms.ellipse import Ellipse
from spacevec_core.transforms.figures import on_the_sectors, sector_note

_ALIKE = 1e-3
"""A recording goes with a report if its length and its rate differ by less than this share."""
_RMS_NOTE = "Shaded: events. Dotted: 90% and 110%."


def of_report(
    report: Report, recording: Recording | RmsSeries | None, event: Event | MinorEvent | None, span: Span | None
) -> Plot:
    if recording is not None:
        _check_belongs(recording, report)
    if isinstance(recording, RmsSeries):
        shown = _span(report, event, span)
        shown = meters.around(recording, event) if isinstance(event, Event) else shown
        return as_plot(meters.rms_against_time(recording, report, shown, buckets=PLOT_BUCKETS), report.name, _RMS_NOTE)
    if recording is not None or report.track is not None:
        levels = f" Dotted levels: 90%, 110% and a shape index of {report.threshold:.10g}." if report.track else ""
        note = f"Shaded: events.{levels}"
        return as_plot(_against_time(report, recording, _span(report, event, span)), report.name, note)
    if event is not None or span is not None:
        raise ParameterError("This report keeps no values against time; give its recording too, if it has one.")
    return as_plot(_depths(report), report.name)


def _check_belongs(recording: object, report: Report) -> None:
    if not isinstance(recording, Recording | RmsSeries):
        raise ParameterError(
            f"plot takes waveforms or RMS values as read gives them, not a {type(recording).__name__}; "
            "use report.plot(read(data))."
        )
    has_length = math.isclose(recording.duration_s, report.duration_s or 0, rel_tol=_ALIKE)
    has_rate = isinstance(recording, RmsSeries) or math.isclose(recording.fs, report.fs_hz or 0, rel_tol=_ALIKE)
    if not (has_length and has_rate and recording.holds == report.holds):
        raise ParameterError(
            "That recording differs from this report's in kind, length or rate; give the one that was classified."
        )


def _span(report: Report, event: Event | MinorEvent | None, span: Span | None) -> Span:
    if event is not None and span is not None:
        raise ParameterError("Give either an event or a span, not both.")
    if span is not None:
        return checks.span(span, report.duration_s or 0)
    own: list[Event | MinorEvent] = [*report.events, *report.minor_events]
    if event is not None and not any(_is_same(event, each) for each in own):
        raise ParameterError("The event must be one of this report's, such as report.events[0].")
    return records.around_minor(report, event) if isinstance(event, MinorEvent) else records.around(report, event)


def _is_same(given: object, own: Event | MinorEvent) -> bool:
    return isinstance(given, Event | MinorEvent) and (given.kind, given.start_s) == (own.kind, own.start_s)


def _against_time(report: Report, recording: Recording | None, span: Span) -> Figure:
    series = []
    if report.track is not None:
        rms = records.rms(report, span, buckets=PLOT_BUCKETS)
        series = [rms, unlisted(records.shape_index(report, span, buckets=PLOT_BUCKETS))]
    if recording is None:
        return stacked(series, [1.4, 1])
    recording = _with_reported_channels(recording, report)
    rows = [records.waveforms(recording, report, span, buckets=PLOT_BUCKETS)]
    if recording.currents is not None:
        rows.append(records.waveforms(recording, report, span, currents=True, buckets=PLOT_BUCKETS))
    # The phases have the same colours in every row, so the voltages' legend serves for all.
    rows = [rows[0], *map(unlisted, (*rows[1:], *series))]
    return viewer.with_marks(stacked(rows, [1] * len(rows)), recording, report, span, {})


def _with_reported_channels(recording: Recording, report: Report) -> Recording:
    recording = as_reported(recording, report)
    if recording.voltage_names != report.channels:
        raise ParameterError(
            f"The report is on other voltages; read the recording with channels={list(report.channels)}."
        )
    is_same = recording.current_names == report.currents or not report.currents
    return recording if is_same else recording.with_currents(report.currents)


def _depths(report: Report) -> Figure:
    """Return the events against the tolerance curves or, unless all can be placed there, in their order."""
    events = report.events
    if report.holds != "trend" and all(map(_is_rated, events)):
        return tolerance.magnitude_duration(list(map(_point, events)))
    numbers, depths = list(range(1, len(events) + 1)), [100 * event.residual_pu for event in events]
    points = dots(numbers, depths, "Event", EXACT, 9, text=[plain(_label(event)) for event in events])
    x = axis("Event", (0, len(events) + 1), dtick=1 + len(events) // 10, zeroline=False)
    return figure([points], x, tolerance.residual_axis(1.05 * max([100, *filter(math.isfinite, depths)])))


def _is_rated(event: Event) -> bool:
    return bool(event.duration_s) and math.isfinite(event.residual_pu)


def _label(event: Event) -> str:
    name = f"{event.kind.capitalize()} {event.type or ''}".strip()
    return f"{name}, {event.label}" if event.label else name


def _point(event: Event) -> tolerance.EventPoint:
    return tolerance.EventPoint(event.duration_s or 0, event.residual_pu, event.within_itic, _label(event), link="")


def of_event(event: Event, kind: str | None) -> Plot:
    kind = kind or ("tolerance" if event.semi_major_pu is None else "ellipse")
    builders = {"ellipse": lambda: _ellipse(event), "tolerance": lambda: _against_curves(event)}
    return as_plot(chosen(kind, builders), _label(event), sector_note(event.sector_type) if kind == "ellipse" else "")


def _ellipse(event: Event) -> Figure:
    typing = event.typing
    if typing is None or typing.semi_major_pu is None:
        raise AnalysisError("This event has no ellipse: its file had no phase angles, or an earlier release stored it.")
    positive = typing.semi_major_pu * (1 + typing.shape_index) / 2
    ellipse = Ellipse.from_shape(typing.shape_index, math.radians(typing.inclination_deg), positive)
    return on_the_sectors(ellipse, 1, typing.sector_type, "Fundamental")


def _against_curves(event: Event) -> Figure:
    if not _is_rated(event):
        raise AnalysisError("This event's depth or duration is unknown, so it has no place among the tolerance curves.")
    return tolerance.magnitude_duration([_point(event)])
