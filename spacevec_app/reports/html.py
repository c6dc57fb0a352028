"""Printable HTML pages that need no script and no other file."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from markupsafe import Markup

import spacevec_core as sv
from spacevec_app.batch.one_file import Opened
from spacevec_app.batch.outcomes import Outcome
from spacevec_app.figures import one_line
from spacevec_app.figures.svg import to_svg
from spacevec_app.figures.triggers import shallowest_sags
from spacevec_app.reports import (
    corrected,
    event_fields,
    meter_fields,
    recording_fields,
    study_fields,
    tallies,
    tuning_fields,
)
from spacevec_app.reports.listing import Listing
from spacevec_app.reports.overview import counts, has_chart, magnitude_duration
from spacevec_app.reports.printable_page import page
from spacevec_app.reports.table import Table
from spacevec_core.events.figures import meters, records
from spacevec_core.events.verdicts import minor_words
from spacevec_core.events.window import window_of_long
from spacevec_core.figures.base import Figure
from spacevec_core.recording.long_recording import LongRecording
from spacevec_core.tuning import figures as charts
from spacevec_core.tuning.results import depths_of
from spacevec_core.tuning.study import Study

MOST_DETAILED = 20
"""The number of a recording's events that get a section of their own."""
_LONGEST_WAVEFORM_CYCLES = 300
"""From a long file, a waveform of this many cycles or more is not drawn. Only the cycles at its event's start are."""


@dataclass(frozen=True)
class Detail:
    """A section of the report: one event with its figures, or only the figures of a recording that has no event."""

    number: int | None
    event: sv.Event | None
    figures: Sequence[Markup]
    minor: sv.MinorEvent | None = None
    """A minor event, in place of `event`. It then has the `number`."""


def detail(recording: Opened, report: sv.Report, number: int | None) -> Detail:
    """Return the section of the event with this number, from 1. With None, the section shows the whole recording."""
    event = None if number is None else report.events[number - 1]
    figures = _figures(recording, report, event) if isinstance(recording, sv.Recording | LongRecording) else []
    if isinstance(recording, sv.RmsSeries):
        span = meters.around(recording, event) if event else (0.0, recording.duration_s)
        figures = [meters.rms_against_time(recording, report, span)]
    drawn = [to_svg(figure) for figure in figures]
    line = report.installation.line
    if event and event.location and line:
        drawn.append(Markup(one_line.located(event.location, line.km).narrow_svg))
    return Detail(number, event, drawn)


def minor_detail(recording: sv.Recording, report: sv.Report, number: int) -> Detail:
    """Return the section of the minor event with this number, from 1."""
    minor = report.minor_events[number - 1]
    span = records.around_minor(report, minor)
    figures = [records.waveforms(recording, report, span), records.rms(report, span)]
    if recording.currents is not None:
        figures.insert(1, records.waveforms(recording, report, span, currents=True))
    return Detail(number, None, [to_svg(figure) for figure in figures], minor)


def details(recording: Opened, report: sv.Report, numbers: Sequence[int] | None = None) -> list[Detail]:
    """Return a section for each of the first events, or a single one for a meter's file or if there is none.

    `numbers` names the events to choose from, in their order. By default they are all of them.
    """
    if not report.events or isinstance(recording, sv.MeterData):
        return [detail(recording, report, None)]
    numbers = range(1, len(report.events) + 1) if numbers is None else numbers
    return [detail(recording, report, number) for number in numbers[:MOST_DETAILED]]


def _figures(recording: sv.Recording | LongRecording, report: sv.Report, event: sv.Event | None) -> list[Figure]:
    """Return the waveforms at the event's start, the RMS values of the whole event, and the ellipse of its verdict."""
    onset = records.around(report, event, records.LEGIBLE_CYCLES / 4)
    verdict_s = records.verdict_time(report, event)
    first_sample = 0
    if isinstance(recording, LongRecording):
        window = window_of_long(recording, report, verdict_s)
        onset = _legible(onset, (event.start_s or 0) if event else verdict_s, report)
        first_sample = math.floor(onset[0] * recording.fs)
        recording = recording.stretch(first_sample, math.ceil(onset[1] * recording.fs) + 1)
    else:
        window = sv.measure_window(recording, report, verdict_s)
    waveforms = [records.waveforms(recording, report, onset, offset=first_sample)]
    if recording.currents is not None:
        waveforms.append(records.waveforms(recording, report, onset, currents=True, offset=first_sample))
    return [*waveforms, records.rms(report, records.around(report, event)), records.ellipse(report, window)]


def _legible(span: records.Span, time_s: float, report: sv.Report) -> records.Span:
    """Return the span as it is or, if it is far too long to show a waveform, only the cycles around a time."""
    start, end = span
    cycle_s = 1 / (report.f0_hz or 50)
    if end - start < _LONGEST_WAVEFORM_CYCLES * cycle_s:
        return span
    reach = records.LEGIBLE_CYCLES / 2 * cycle_s
    return max(time_s - reach, start), min(time_s + reach, end)


def render(outcomes: Sequence[Outcome], detailed: Sequence[Detail] = (), listing: Listing | None = None) -> str:
    """Return the report of some recordings. `detailed` holds sections for the events of a single recording.

    The report opens with charts, counts and a table of all the events, unless it is about just one event.
    `listing` holds the events to list, in their order, if those are not simply all of them.
    """
    whole = Listing.of(outcomes)
    listing = listing or whole
    only_meters = meter_fields.only_meters(outcomes)
    is_whole_meter_file = only_meters and len(detailed) == 1 and detailed[0].event is None
    has_overview = bool(listing.events) and (len(detailed) != 1 or is_whole_meter_file)
    charts = [magnitude_duration(listing.counted)] if has_chart(outcomes) else []
    if not only_meters:
        charts.append(counts(listing.counted))
    return page(
        "report.html",
        outcomes=outcomes,
        listing=listing,
        unlisted=len(whole.events) - len(listing.events),
        remarks=corrected.remarks,
        minor_words=minor_words,
        study_fields=study_fields,
        behind=_behind_tables(listing),
        headline=tallies.summary(outcomes) if len(outcomes) != 1 else None,
        opening=detailed[0] if is_whole_meter_file else None,
        has_overview=has_overview,
        only_meters=only_meters,
        charts=[to_svg(chart) for chart in charts] if has_overview else [],
        detailed=[] if is_whole_meter_file else detailed,
        meter_fields=meter_fields,
        fields=event_fields,
        recording_fields=recording_fields,
        tallies=tallies,
    )


def _behind_tables(listing: Listing) -> list[tuple[Outcome, Table]]:
    """Return, for each recording that has a transformer, how its listed events arrive behind that."""
    tables = []
    for _, group in groupby(listing.events, key=lambda row: row.file):
        rows = list(group)
        header, cells = study_fields.behind(rows[0].outcome.events)
        if cells:
            tables.append((rows[0].outcome, Table(header, [cells[row.number - 1] for row in rows])))
    return tables


def settings_sheet(study: Study, tuning: sv.Tuning) -> str:
    figures = [charts.against_threshold(study, tuning), charts.over_time(study, tuning)]
    figures += [charts.against_depth(study, tuning, phases) for phases in (1, 2)]
    figures.append(shallowest_sags(depths_of(tuning.statistics)))
    return page("settings.html", tuning=tuning, fields=tuning_fields, figures=[to_svg(each) for each in figures])
