"""Results as plain text for a terminal."""

from collections.abc import Iterator, Sequence

import spacevec_core as sv
from spacevec_app.batch.outcomes import Outcome
from spacevec_app.reports import event_fields, meter_fields, recording_fields, study_fields, tuning_fields
from spacevec_app.reports.listing import AnyEvent, Listing
from spacevec_app.reports.table import Table
from spacevec_app.reports.tallies import by_cause, sarfi, summary
from spacevec_core.site_study import Selection
from spacevec_core.wording import counted

_MOST_INCIDENTS = 100
"""A study lists this many incidents on a terminal. Its report and its JSON have them all."""


def as_text(outcomes: Sequence[Outcome]) -> str:
    """Return a block of lines for each recording and, if there are several, their counts."""
    lines = [line for outcome in outcomes for line in (*_block(outcome), "")]
    if len(outcomes) > 1:
        listing = Listing.of(outcomes)
        causes = [] if meter_fields.only_meters(outcomes) else _aligned(by_cause(listing))
        lines += [*causes, _pairs(sarfi(listing)), summary(outcomes)]
    return printable(lines)


def _block(outcome: Outcome) -> Iterator[str]:
    yield outcome.file
    warnings = [f"  Warning: {warning}" for warning in outcome.warnings]
    report = outcome.report
    if report is None:
        yield f"  Error: {outcome.error}"
        yield from warnings
        return
    is_from_meter = meter_fields.is_from_meter(report)
    events: Sequence[AnyEvent] = () if is_from_meter else report.events or report.minor_events
    yield f"  {report.verdict}"
    if events:
        yield f"  {events[0].diagnosis}"
    yield _pairs(recording_fields.reading(report))
    yield from warnings
    yield from (f"  Note: {note}" for note in report.notes)
    if report.events:
        yield from _aligned(_meter_table(outcome) if is_from_meter else _event_table(report.events))
    if report.events and report.installation.behind:
        yield f"  Behind a {report.installation.behind} transformer:"
        yield from _aligned(study_fields.behind(report.events))
    if report.minor_events:
        yield "  Minor events:"
        yield from _aligned(_minor_table(report.minor_events))
    if events:
        yield from _why(events[0])


def _event_table(events: Sequence[sv.Event]) -> Table:
    columns = {column.title: column.shown for key, column in event_fields.COLUMNS.items() if key not in ("itic", "f47")}
    columns |= {"Shape index": event_fields.shape_index, "Inclination": event_fields.inclination}
    rows = [[str(number), *(shown(event) for shown in columns.values())] for number, event in enumerate(events, 1)]
    return Table(["#", *columns], rows)


def _meter_table(outcome: Outcome) -> Table:
    keys = meter_fields.LISTED
    rows = [[str(number), *meter_fields.cells(outcome, event, keys)] for number, event in enumerate(outcome.events, 1)]
    return Table(["#", *(meter_fields.COLUMNS[key].title for key in keys)], rows)


def _minor_table(events: Sequence[sv.MinorEvent]) -> Table:
    columns = event_fields.MINOR_COLUMNS
    return Table(list(columns), [[shown(event) for shown in columns.values()] for event in events])


def _why(event: AnyEvent) -> list[str]:
    """Return the reasons for a recording's first event or, if it has none, for its first minor event."""
    if isinstance(event, sv.Event):
        which = "event 1"
        reasons = [*event.reasons, *event_fields.evidence(event)]
    else:
        which = "the first"
        reasons = event_fields.evidence(event)
    return [f"  Why, for {which}: {reasons[0]}", *(f"    {reason}" for reason in reasons[1:])]


def tuning_as_text(tuning: sv.Tuning) -> str:
    lines = [tuning.verdict, *(f"  Warning: {warning}" for warning in tuning.warnings), ""]
    lines += [_pairs(tuning_fields.data(tuning)), _pairs(tuning_fields.alarms(tuning))]
    lines += [f"  {sentence}" for sentence in tuning_fields.coverage(tuning)]
    lines += ["", *_aligned(tuning_fields.comparison(tuning)), f"  {tuning.recommendation}"]
    lines += [f"  {tuning_fields.white_noise_gap(tuning)}", "", tuning.comparison]
    if not tuning_fields.is_best(tuning):
        lines.append(f"  Tune it with {tuning_fields.flags(tuning_fields.best_setting(tuning))}.")
    lines += [f"  {tuning.shape_index_role}", "", *_aligned(tuning_fields.triggers(tuning))]
    lines += ["", "  With an ordinary meter:", *(f"  {sentence}" for sentence in tuning.meter_advice)]
    if tuning.events:
        lines += ["", "  Set aside:", *_aligned(tuning_fields.events(tuning))]
    return printable(lines)


def study_as_text(selection: Selection) -> str:
    lines = [selection.answer, *(f"  Warning: {warning}" for warning in selection.warnings)]
    lines += [f"  Note: {note}" for note in selection.notes]
    lines += ["", *_aligned(study_fields.monitors(selection)), "", *_aligned(study_fields.sarfi(selection))]
    for monitor in selection.monitors:
        if monitor.sags:
            lines += ["", f"  Dips at {monitor.name}, by EN 50160:", *_aligned(study_fields.dip_table(monitor))]
            lines += [f"  {sentence}" for sentence in study_fields.beside_dip_table(monitor)]
    if incidents := selection.incidents:
        shown = incidents[-_MOST_INCIDENTS:]
        which = counted(len(incidents), "incident") + (
            f", of which the last {len(shown)}" if len(shown) < len(incidents) else ""
        )
        lines += ["", f"  {which}, each as its worst event:", *_aligned(study_fields.incidents(shown))]
    lines += [f"  Not classified: {each.file}: {each.error}" for each in selection.study.failures]
    return printable([*lines, "", *(f"  {sentence}" for sentence in study_fields.method(selection))])


def _pairs(values: dict[str, str]) -> str:
    return "  " + "; ".join(f"{label}: {value}" for label, value in values.items())


def _aligned(table: Table) -> list[str]:
    widths = [max(map(len, column)) for column in zip(table.header, *table.rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in (table.header, *table.rows)]


def printable(lines: list[str]) -> str:
    """Join lines, with "?" for each control character, so that a name cannot send commands to the terminal."""
    return "\n".join("".join(map(_harmless, line)) for line in lines)


def _harmless(character: str) -> str:
    if character.isprintable():
        return character
    return " " if character.isspace() else "?"
