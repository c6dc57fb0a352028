"""A study as tables. Its `to_frame`, `spacevec study --csv` and the page's CSV all take their cells from here."""

from typing import TYPE_CHECKING

from spacevec_core.site_study.counts import Incident, MonitorCounts
from spacevec_core.site_study.events import SiteEvent
from spacevec_core.site_study.summary import counts_and_rates
from spacevec_core.tables import Columns, Row, written

if TYPE_CHECKING:
    from spacevec_core.site_study.selection import Selection

EVENT_COLUMNS: Columns = {
    "started_at": "date",
    "monitor": "text",
    "kind": "text",
    "type": "text",
    "residual_pu": "number",
    "duration_s": "number",
    "tolerance": "text",
    "confidence": "text",
    "cause": "text",
    "side": "text",
    "km": "number",
    "status": "text",
    "incident": "count",
    "file": "text",
    "event": "count",
    "start_s": "number",
    "is_cut": "flag",
    "within_sag": "flag",
    "within_itic": "flag",
    "within_semi_f47": "flag",
    "behind_kind": "text",
    "behind_type": "text",
    "behind_residual_pu": "number",
    "behind_duration_s": "number",
    "verdict": "text",
    "corrected": "text",
    "note": "text",
    "id": "text",
}
"""A name that a report's table also has means the same there. In each table, a new column goes last."""
MONITOR_COLUMNS: Columns = {
    "monitor": "text",
    "days": "number",
    "sags": "count",
    "sags_per_year": "number",
    "sags_per_year_low": "number",
    "sags_per_year_high": "number",
    "trips": "count",
    "trips_per_year": "number",
    "trips_per_year_low": "number",
    "trips_per_year_high": "number",
    "undecided": "count",
    "upstream": "count",
    "downstream": "count",
    "unknown_side": "count",
}
INCIDENT_COLUMNS: Columns = {
    "incident": "count",
    "started_at": "date",
    "monitors": "text",
    "events": "count",
    "kind": "text",
    "residual_pu": "number",
    "duration_s": "number",
    "worst": "text",
}


def event_rows(selection: "Selection") -> list[Row]:
    """Return a row for each event, in the selection's order. As in a report's table, minor events have none."""
    incidents = selection.incident_numbers
    return [
        found_cells(event)
        | study_cells(event)
        | {
            "file": event.recording.file,
            "is_cut": event.finding.is_cut,
            "incident": incidents.get(event.id),
            "id": event.id,
        }
        for event in selection.events
        if not event.finding.minor_kind
    ]


def found_cells(event: SiteEvent) -> Row:
    """Return those cells of a report's table that a study keeps, with the user's cause and side."""
    finding = event.finding
    rated = ("kind", "type", "residual_pu", "duration_s")
    cells = {name: getattr(finding.impact, name) for name in (*rated, "within_itic", "within_semi_f47")}
    cells |= {name: getattr(finding, name) for name in ("start_s", "confidence", "verdict", "within_sag")}
    if event.impact is not finding.impact:
        cells |= {f"behind_{name}": getattr(event.impact, name) for name in rated}
    is_located = (event.cause, event.side) == ("fault", "downstream")
    return cells | {"cause": event.cause, "side": event.side, "km": finding.distance_km if is_located else None}


def study_cells(event: SiteEvent) -> Row:
    """Return the cells that place an event in its study."""
    return {
        "event": event.finding.number,
        "started_at": event.started_at and written(event.started_at),
        "monitor": event.monitor,
        "status": event.status,
        "tolerance": event.tolerance,
        "corrected": what_was_corrected(event),
        "note": event.correction.note,
    }


def what_was_corrected(event: SiteEvent) -> str:
    """Return such as "side upstream (found: downstream); excluded". It is empty if nothing was."""
    correction, finding = event.correction, event.finding
    parts = [f"cause {correction.cause} (found: {finding.cause})"] if correction.cause else []
    parts += [f"side {correction.side} (found: {finding.side or 'unknown'})"] if correction.side else []
    return "; ".join([*parts, "excluded"] if correction.excluded else parts)


def monitor_row(monitor: MonitorCounts) -> Row:
    return {
        "monitor": monitor.name,
        **counts_and_rates(monitor),
        "upstream": monitor.sides["upstream"],
        "downstream": monitor.sides["downstream"],
        "unknown_side": monitor.sides["unknown"],
    }


def incident_row(number: int, incident: Incident) -> Row:
    """The kind, the depth and the duration are those of the worst event, behind the study's transformer if any."""
    worst = incident.worst
    return {
        "incident": number,
        "started_at": incident.started_at and written(incident.started_at),
        "monitors": " | ".join(incident.monitors),
        "events": len(incident.events),
        "kind": worst.kind,
        "residual_pu": worst.impact.residual_pu,
        "duration_s": worst.impact.duration_s,
        "worst": worst.id,
    }
