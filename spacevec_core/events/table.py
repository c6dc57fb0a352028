"""A report as a table, with a row for each event. `Report.to_frame` and the CSV export both give this table."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from spacevec_core.events.diagnosis.results import MinorEvent
from spacevec_core.events.results import Event, Report
from spacevec_core.tables import Columns, Row, written

COLUMNS: Columns = {
    "file": "text",
    "error": "text",
    "event": "count",
    "label": "text",
    "kind": "text",
    "type": "text",
    "sector_type": "text",
    "bollen_type": "text",
    "confidence": "text",
    "start_s": "number",
    "duration_s": "number",
    "residual_pu": "number",
    "category": "text",
    "shape_index": "number",
    "inclination_deg": "number",
    "phase_jump_deg": "number",
    "zero_sequence_pu": "number",
    "detection_probability": "number",
    "within_itic": "flag",
    "within_semi_f47": "flag",
    "cut_at_start": "flag",
    "cut_at_end": "flag",
    "type_probability": "number",
    "residual_a_pu": "number",
    "residual_b_pu": "number",
    "residual_c_pu": "number",
    "shape_index_low": "number",
    "shape_index_high": "number",
    "inclination_low_deg": "number",
    "inclination_high_deg": "number",
    "stages": "text",
    "f0_hz": "number",
    "fs_hz": "number",
    "channels": "text",
    "verdict": "text",
    "warnings": "text",
    "within_sag": "flag",
    "stage_conditions": "text",
    "first_stage_s": "number",
    "cause": "text",
    "cause_reason": "text",
    "side": "text",
    "side_reason": "text",
    "location_reason": "text",
    "fault_loop": "text",
    "reactance_ohm": "number",
    "km": "number",
    "low_km": "number",
    "high_km": "number",
    "currents": "text",
    "started_at": "date",
    "minor_events": "text",
    "holds": "text",
    "type_confidence": "text",
    "cause_confidence": "text",
    "side_confidence": "text",
    "earthing": "text",
    "line_z1": "text",
    "line_z0": "text",
    "line_km": "number",
    "line_tolerance": "number",
    "remote": "text",
    "recorder": "text",
    "behind": "text",
    "behind_kind": "text",
    "behind_type": "text",
    "behind_residual_pu": "number",
    "behind_duration_s": "number",
}
"""Users' programs read these, so none is ever renamed, moved or removed. A new one goes last."""
_AS_THEY_ARE = (
    "label", "kind", "type", "sector_type", "bollen_type", "confidence", "start_s", "duration_s", "residual_pu",
    "category", "shape_index", "inclination_deg", "phase_jump_deg", "zero_sequence_pu", "detection_probability",
    "within_itic", "within_semi_f47", "cut_at_start", "cut_at_end", "verdict", "within_sag", "cause", "cause_reason",
    "side", "side_reason", "location_reason", "fault_loop", "reactance_ohm", "type_confidence", "cause_confidence",
    "side_confidence", "earthing", "type_probability",
)  # fmt: skip
"""The columns that hold the event's field of the same name."""


def main_columns(report: Report) -> list[str]:
    """Return the few columns that a report shows at a glance."""
    when = ["started_at"] if report.recorded_at else ["label", "start_s"]
    cuts = [name for name in ("cut_at_start", "cut_at_end") if any(getattr(event, name) for event in report.events)]
    return ["event", *when, "kind", "type", "residual_pu", "duration_s", *cuts, "confidence", "cause", "side", "km"]


def event_rows(report: Report) -> list[Row]:
    shared = report_cells(report)
    rows = [
        shared | event_cells(event) | {"event": number, "started_at": clock(report, event.start_s)}
        for number, event in enumerate(report.events, 1)
    ]
    # On every row, the minor events would make the table grow with the square of the recording's length.
    if rows:
        rows[0]["minor_events"] = minor_events_cell(report.minor_events)
    return rows


def report_cells(report: Report) -> Row:
    return {
        "file": report.name,
        "warnings": " ".join(report.warnings),
        "f0_hz": report.f0_hz,
        "fs_hz": report.fs_hz,
        "verdict": report.verdict,
        "holds": report.holds,
        "channels": " | ".join(report.channels),
        "currents": " | ".join(report.currents),
        "recorder": report.recorder,
    }


def event_cells(event: Event) -> Row:
    cells = {name: getattr(event, name) for name in _AS_THEY_ARE}
    cells["residual_a_pu"], cells["residual_b_pu"], cells["residual_c_pu"] = event.phase_residuals_pu
    if event.shape_index_interval:
        cells["shape_index_low"], cells["shape_index_high"] = event.shape_index_interval
    if event.inclination_interval_deg:
        cells["inclination_low_deg"], cells["inclination_high_deg"] = event.inclination_interval_deg
    if event.stages:
        cells["stages"] = " ".join(stage.type for stage in event.stages)
        cells["stage_conditions"] = " | ".join(stage.condition for stage in event.stages)
        cells["first_stage_s"] = event.stages[0].duration_s
    if behind := event.behind:
        cells |= {"behind": behind.transformer, "behind_kind": behind.kind, "behind_type": behind.type}
        cells |= {"behind_residual_pu": behind.residual_pu, "behind_duration_s": behind.duration_s}
    if event.location:
        cells |= {"km": event.location.km, "low_km": event.location.low_km, "high_km": event.location.high_km}
        if line := event.location.line:
            cells |= {"line_z1": f"{line.z1:g}", "line_z0": line.z0 and f"{line.z0:g}", "line_km": line.km}
            cells |= {"line_tolerance": line.tolerance, "remote": event.location.remote}
    return cells


def minor_events_cell(events: Iterable[MinorEvent]) -> str:
    return " | ".join(minor_event(each.kind, each.start_s, each.cause, each.side) for each in events)


def minor_event(kind: str, start_s: float, cause: str, side: str | None) -> str:
    return f"{kind} {start_s:.4f} {cause} {side or ''}".strip()


def clock(report: Report | None, seconds: float | None) -> str | None:
    """Return the recorder's date and time at some seconds from the first sample, or None if that is not known."""
    if report is None or not report.recorded_at or seconds is None:
        return None
    return written(datetime.fromisoformat(report.recorded_at) + timedelta(seconds=seconds))
