"""Results as JSON and as CSV. Programs read both, so a new column goes last."""

import csv
import io
import json
from collections.abc import Iterator, Sequence

import spacevec_core as sv
from spacevec_app.batch.outcomes import Outcome
from spacevec_app.reports.event_fields import EventFields, clock

_EVENT_KEYS = (
    "label", "kind", "type", "sector_type", "bollen_type", "confidence", "start_s", "duration_s", "residual_pu",
    "category", "shape_index", "inclination_deg", "phase_jump_deg", "zero_sequence_pu", "detection_probability",
    "within_itic", "within_semi_f47", "cut_at_start", "cut_at_end",
)  # fmt: skip
_DIAGNOSIS_KEYS = ("cause", "cause_reason", "side", "side_reason", "location_reason", "fault_loop", "reactance_ohm")
_SPREAD = {
    "phase_residuals_pu": ("residual_a_pu", "residual_b_pu", "residual_c_pu"),
    "shape_index_interval": ("shape_index_low", "shape_index_high"),
    "inclination_interval_deg": ("inclination_low_deg", "inclination_high_deg"),
}


def as_json(results: Sequence[Outcome]) -> str:
    return json.dumps(list(results), indent=2, allow_nan=False)


def tuning_as_json(tuning: sv.Tuning) -> str:
    return json.dumps(tuning.to_dict(), indent=2, allow_nan=False)


def _cell(value: object) -> object:
    """A leading quote keeps a spreadsheet from running a text as a formula."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value


def _minor(event: EventFields) -> str:
    return f"{event['kind']} {event['start_s']:.4f} {event['cause']} {event['side'] or ''}".strip()


def _csv_rows(result: Outcome) -> Iterator[dict[str, object]]:
    shared = {key: result.get(key) for key in ("file", "error", "f0_hz", "fs_hz", "verdict")}
    shared |= {"channels": " | ".join(result["channels"]), "warnings": " ".join(result["warnings"])}
    shared |= {
        "currents": " | ".join(result.get("currents", ())),
        "minor_events": " | ".join(map(_minor, result["minor_events"])),
    }
    if not result["events"]:
        yield shared
    for number, event in enumerate(result["events"], 1):
        row = shared | {"event": number, "verdict": event["verdict"]} | {key: event[key] for key in _EVENT_KEYS}
        row |= {name: value for key, names in _SPREAD.items() for name, value in zip(names, event[key], strict=True)}
        row |= {key: event[key] for key in _DIAGNOSIS_KEYS} | (event["location"] or {})
        yield row | {
            "started_at": clock(result, event["start_s"]),
            "type_probability": event["type_probabilities"][event["type"]],
            "stages": " ".join(s["type"] for s in event["stages"]),
            "within_sag": event["within_sag"],
            "stage_conditions": " | ".join(s["condition"] for s in event["stages"]),
            "first_stage_s": next((s["duration_s"] for s in event["stages"]), None),
        }


def as_csv(results: Sequence[Outcome]) -> str:
    """Return a row an event, and a row for each recording that has none or failed."""
    spread = [name for names in _SPREAD.values() for name in names]
    header = [
        "file",
        "error",
        "event",
        *_EVENT_KEYS,
        "type_probability",
        *spread,
        "stages",
        "f0_hz",
        "fs_hz",
        "channels",
        "verdict",
        "warnings",
        "within_sag",
        "stage_conditions",
        "first_stage_s",
        *_DIAGNOSIS_KEYS,
        "km",
        "low_km",
        "high_km",
        "currents",
        "started_at",
        "minor_events",
    ]
    output = io.StringIO()
    writer = csv.DictWriter(output, header, lineterminator="\n")
    writer.writeheader()
    writer.writerows(
        {key: _cell(value) for key, value in row.items()} for result in results for row in _csv_rows(result)
    )
    return output.getvalue()
