"""The fields of a meter's events as people read them. These events have a rating, and no type or diagnosis."""

import math
from collections.abc import Sequence
from dataclasses import replace

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.batch.outcomes import Outcome
from spacevec_app.reports import event_fields, study_fields
from spacevec_app.reports.event_fields import Column
from spacevec_core.events.meters.verdicts import length
from spacevec_core.recording.meter_data import DESCRIPTIONS

LISTED = ("start", "kind", "residual", "duration", "category", "itic", "f47")
"""The columns of a table that has only meters' events."""


def is_from_meter(report: sv.Report | None) -> bool:
    return report is not None and report.holds in DESCRIPTIONS


def only_meters(outcomes: Sequence[Outcome]) -> bool:
    """Return whether there are reports, and none of them can have a type or a cause."""
    reports = [outcome.report for outcome in outcomes if outcome.report]
    return bool(reports) and all(map(is_from_meter, reports))


def listed(outcomes: Sequence[Outcome]) -> Sequence[str]:
    """Return the keys of the columns that a table of these outcomes' events lists."""
    return LISTED if only_meters(outcomes) else event_fields.LISTED


def cells(outcome: Outcome, event: sv.Event, keys: Sequence[str]) -> list[str]:
    """Return some columns of one of an outcome's events, whether that is a meter's or not."""
    columns = COLUMNS if is_from_meter(outcome.report) else event_fields.COLUMNS
    return [columns[key].shown(event) for key in keys]


def limits(report: sv.Report) -> str:
    """Return the sentence on what a meter's file cannot show. It is the first note of its report."""
    return report.notes[0]


def _duration(event: sv.Event) -> str:
    if event.duration_s is None:
        return "unknown"
    shown = length(event.duration_s).replace(" ", "\u00a0")
    return f"≥ {shown}" if event.cut_at_start or event.cut_at_end else shown


def _tolerance(within: bool | None, is_covered: bool = True) -> str:
    if within is None:
        return "undecided" if is_covered else "not covered"
    return "within" if within else "outside"


def _itic(event: sv.Event) -> str:
    return _tolerance(event.within_itic)


def _f47(event: sv.Event) -> str:
    is_covered = event.kind != "swell" and (event.duration_s or 0) <= sv.SEMI_F47.longest_s
    return _tolerance(event.within_semi_f47, is_covered)


COLUMNS = event_fields.COLUMNS | {
    "duration": replace(event_fields.COLUMNS["duration"], shown=_duration),
    "cause": replace(event_fields.COLUMNS["cause"], shown=lambda event: text.MISSING),
    "category": Column("IEEE 1159 category", lambda e: e.category or text.MISSING, lambda e: e.category or ""),
    "itic": Column("ITIC", _itic, _itic),
    "f47": Column("F47", _f47, _f47),
}


def details(event: sv.Event, report: sv.Report) -> dict[str, str]:
    """Return all that the file shows of an event, by label."""
    shown = {COLUMNS[key].title: COLUMNS[key].shown(event) for key in LISTED}
    channels = "ab, bc, ca" if report.repairs.line_matrix else "a, b, c"
    for extreme, levels in (("Lowest", event.phase_residuals_pu), ("Highest", event.phase_peaks_pu)):
        if all(map(math.isfinite, levels)):
            shown[f"{extreme} RMS of {channels}"] = ", ".join(f"{level:.0%}" for level in levels)
    return shown


def against_curves(event: sv.Event, report: sv.Report) -> str:
    """Return whether an event lies within ITIC and SEMI F47, and what arrives behind a transformer if there is one."""
    columns = COLUMNS if is_from_meter(report) else event_fields.COLUMNS
    here = f"The {event.kind} is {_verdicts(columns['itic'].shown(event), columns['f47'].shown(event))}."
    return f"{here} Behind a {event.behind.transformer} transformer {_arriving(event)}." if event.behind else here


def _arriving(event: sv.Event) -> str:
    behind = event.behind
    if behind is None or math.isnan(behind.residual_pu):
        return "it is unknown, since the file has neither phasors nor line voltages"
    if behind.kind is None:
        return "it crosses no limit"
    *_, residual, duration, itic, f47 = study_fields.behind([event]).rows[0]
    what = f"{'a' if behind.kind in ('sag', 'swell') else 'an'} {behind.kind}"
    sag_type = f" ({behind.type})" if behind.type else ""
    return f"it is {what}{sag_type} to {residual}, lasting {duration}, and is {_verdicts(itic, f47)}"


def _verdicts(itic: str, f47: str) -> str:
    """Return such as "within ITIC and outside SEMI F47", from the cells of a table."""
    words = {"within": "within", "outside": "outside", "beyond": "outside", "not covered": "not covered by"}
    first, second = (words.get(cell, "undecided for") for cell in (itic, f47))
    return f"{first} ITIC and {'' if second == first else f'{second} '}SEMI F47"
