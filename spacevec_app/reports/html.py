"""Printable HTML pages that need no script and no other file."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from jinja2 import Environment, PackageLoader
from markupsafe import Markup

import spacevec_core as sv
from spacevec_app import __version__
from spacevec_app.batch.outcomes import Opened, Outcome
from spacevec_app.figures import one_line, records
from spacevec_app.figures import tuning as charts
from spacevec_app.figures.svg import to_svg
from spacevec_app.reports import event_fields, tallies, tuning_fields
from spacevec_app.reports.overview import counts, magnitude_duration
from spacevec_app.runtime.site import SITE
from spacevec_core.events.window import window_of_long
from spacevec_core.recording.long_recording import LongRecording
from spacevec_core.tuning.study import Study

MOST_DETAILED = 20
"""Events of one recording that get their own section."""
_LONGEST_SHOWN = 20


@dataclass(frozen=True)
class Detail:
    """One event, or the lack of any, with its figures."""

    number: int | None
    event: event_fields.EventFields | None
    figures: Sequence[Markup]
    is_line: bool = False


def detail(recording: Opened, report: sv.Report, index: int | None, line_km: float | None = None) -> Detail:
    event = None if index is None else report.events[index]
    figures = []
    if not isinstance(recording, sv.PhasorTable):
        onset, span = records.around(report, event, records.LEGIBLE_CYCLES / 4), records.around(report, event)
        time_s, offset = records.verdict_time(report, event), 0
        if isinstance(recording, LongRecording):
            window = window_of_long(recording, report, time_s)
            onset = _legible(onset, event.start_s or 0 if event else time_s, report)
            offset = math.floor(onset[0] * recording.fs)
            recording = recording.stretch(offset, math.ceil(onset[1] * recording.fs) + 1)
        else:
            window = sv.measure_window(recording, report, time_s)
        kinds = [False] if recording.currents is None else [False, True]
        figures = [
            *(records.waveforms(recording, report, onset, currents=each, offset=offset) for each in kinds),
            records.rms(report, span),
            records.ellipse(report, window),
        ]
    number, fields = None if index is None else index + 1, event.to_dict() if event else None
    drawn = [to_svg(figure) for figure in figures]
    if event and event.location and line_km:
        drawn.append(Markup(one_line.located(event.location, line_km).narrow_svg))
    return Detail(number, fields, drawn, bool(report.repairs.line_matrix))


def _legible(span: records.Span, time_s: float, report: sv.Report) -> records.Span:
    """Return a span as it is, or the cycles around a time where it is far too long to show a waveform."""
    reach = records.LEGIBLE_CYCLES / (report.f0_hz or 50) / 2
    if span[1] - span[0] < _LONGEST_SHOWN * reach:
        return span
    return max(time_s - reach, span[0]), min(time_s + reach, span[1])


def details(recording: Opened, report: sv.Report, line_km: float | None = None) -> list[Detail]:
    indices: Sequence[int | None] = range(min(len(report.events), MOST_DETAILED)) or [None]
    return [detail(recording, report, index, line_km) for index in indices]


def render(results: Sequence[Outcome], detailed: Sequence[Detail] = (), overview: bool = True) -> str:
    """Return the report. The overview has the counts, the magnitude–duration chart and the table of all events."""
    overview = overview and any(result["events"] for result in results)
    return _page(
        "report.html",
        results=results,
        headline=tallies.summary(results) if len(results) != 1 else None,
        charts=[to_svg(chart(results)) for chart in (magnitude_duration, counts)] if overview else [],
        detailed=detailed,
        fields=event_fields,
        tallies=tallies,
    )


def settings_sheet(study: Study, tuning: sv.Tuning) -> str:
    figures = [charts.against_threshold(study, tuning), charts.over_time(study, tuning)]
    figures += [charts.against_depth(study, tuning, phases) for phases in (1, 2)]
    return _page("settings.html", tuning=tuning, fields=tuning_fields, figures=[to_svg(each) for each in figures])


def _page(template: str, **content: object) -> str:
    templates = Environment(loader=PackageLoader("spacevec_app.reports"), autoescape=True)
    palette = Markup((SITE / "assets" / "00-theme.css").read_text(encoding="utf-8"))
    return templates.get_template(template).render(palette=palette, version=__version__, **content)
