"""Results as JSON and as CSV. Users' programs read both, so a key or column is never renamed, moved or removed."""

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping, Sequence

import spacevec_core as sv
from spacevec_app.batch.outcomes import Outcome
from spacevec_app.reports.event_fields import type_probability
from spacevec_app.reports.recording_fields import clock

COLUMNS = (
    "file", "error", "event", "label", "kind", "type", "sector_type", "bollen_type", "confidence", "start_s",
    "duration_s", "residual_pu", "category", "shape_index", "inclination_deg", "phase_jump_deg", "zero_sequence_pu",
    "detection_probability", "within_itic", "within_semi_f47", "cut_at_start", "cut_at_end", "type_probability",
    "residual_a_pu", "residual_b_pu", "residual_c_pu", "shape_index_low", "shape_index_high", "inclination_low_deg",
    "inclination_high_deg", "stages", "f0_hz", "fs_hz", "channels", "verdict", "warnings", "within_sag",
    "stage_conditions", "first_stage_s", "cause", "cause_reason", "side", "side_reason", "location_reason",
    "fault_loop", "reactance_ohm", "km", "low_km", "high_km", "currents", "started_at", "minor_events", "holds",
    "type_confidence", "cause_confidence", "side_confidence", "earthing",
    "line_z1", "line_z0", "line_km", "line_tolerance", "remote",
    "recorder", "behind", "behind_kind", "behind_type", "behind_residual_pu", "behind_duration_s",
)  # fmt: skip
"""The CSV's columns in their order. A new one goes last."""
_AS_THEY_ARE = (
    "label", "kind", "type", "sector_type", "bollen_type", "confidence", "start_s", "duration_s", "residual_pu",
    "category", "shape_index", "inclination_deg", "phase_jump_deg", "zero_sequence_pu", "detection_probability",
    "within_itic", "within_semi_f47", "cut_at_start", "cut_at_end", "verdict", "within_sag", "cause", "cause_reason",
    "side", "side_reason", "location_reason", "fault_loop", "reactance_ohm", "type_confidence", "cause_confidence",
    "side_confidence", "earthing",
)  # fmt: skip
"""The columns that hold the event's field of the same name."""


def as_json(outcomes: Sequence[Outcome]) -> str:
    return json.dumps([outcome.to_dict() for outcome in outcomes], indent=2, allow_nan=False)


def tuning_as_json(tuning: sv.Tuning) -> str:
    return json.dumps(tuning.to_dict(), indent=2, allow_nan=False)


def as_csv(outcomes: Sequence[Outcome]) -> str:
    """Return a row for each event, and a row for each recording that has no event or failed."""
    return write_csv(COLUMNS, (row for outcome in outcomes for row in _rows(outcome)))


def write_csv(columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> str:
    output = io.StringIO()
    writer = csv.DictWriter(output, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows({column: _cell(value) for column, value in row.items()} for row in rows)
    return output.getvalue()


def _rows(outcome: Outcome) -> list[dict[str, object]]:
    shared = recording_cells(outcome)
    rows = [
        shared | event_cells(event) | {"event": number, "started_at": clock(outcome.report, event.start_s)}
        for number, event in enumerate(outcome.events, 1)
    ] or [shared]
    # On every row, the minor events would make the table grow with the square of the recording's length.
    rows[0]["minor_events"] = " | ".join(minor_event(e.kind, e.start_s, e.cause, e.side) for e in outcome.minor_events)
    return rows


def recording_cells(outcome: Outcome) -> dict[str, object]:
    cells: dict[str, object] = {"file": outcome.file, "error": outcome.error, "warnings": " ".join(outcome.warnings)}
    if report := outcome.report:
        cells |= {
            "f0_hz": report.f0_hz,
            "fs_hz": report.fs_hz,
            "verdict": report.verdict,
            "holds": report.holds,
            "channels": " | ".join(report.channels),
            "currents": " | ".join(report.currents),
            "recorder": report.recorder,
        }
    return cells


def event_cells(event: sv.Event) -> dict[str, object]:
    cells = {name: getattr(event, name) for name in _AS_THEY_ARE}
    cells["type_probability"] = type_probability(event)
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


def minor_event(kind: str, start_s: float, cause: str, side: str | None) -> str:
    return f"{kind} {start_s:.4f} {cause} {side or ''}".strip()


def _cell(value: object) -> object:
    """Return a value as the CSV holds it. An unknown number becomes an empty cell, as it becomes null in JSON."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # The quote keeps a spreadsheet from running the text as a formula.
    return value
