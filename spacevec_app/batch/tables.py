"""Outcomes as JSON, as CSV, and as the columns that people read."""

import csv
import io
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from spacevec_app import text
from spacevec_app.batch.outcomes import Outcome

EventFields: TypeAlias = Mapping[str, Any]

_EVENT_KEYS = (
    "label", "kind", "type", "sector_type", "bollen_type", "confidence", "start_s", "duration_s", "residual_pu",
    "category", "shape_index", "inclination_deg", "phase_jump_deg", "zero_sequence_pu", "detection_probability",
    "within_itic", "within_semi_f47", "cut_at_start", "cut_at_end",
)  # fmt: skip
_SPREAD = {
    "phase_residuals_pu": ("residual_a_pu", "residual_b_pu", "residual_c_pu"),
    "shape_index_interval": ("shape_index_low", "shape_index_high"),
    "inclination_interval_deg": ("inclination_low_deg", "inclination_high_deg"),
}


def as_json(results: Sequence[Outcome]) -> str:
    return json.dumps(list(results), indent=2, allow_nan=False)


def _cell(value: object) -> object:
    """A leading quote keeps a spreadsheet from running a text as a formula."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value


def _csv_rows(result: Outcome) -> Iterator[dict[str, object]]:
    shared = {key: result.get(key) for key in ("file", "error", "f0_hz", "fs_hz", "verdict")}
    shared |= {"channels": " | ".join(result["channels"]), "warnings": " ".join(result["warnings"])}
    if not result["events"]:
        yield shared
    for number, event in enumerate(result["events"], 1):
        row = shared | {"event": number, "verdict": event["verdict"]} | {key: event[key] for key in _EVENT_KEYS}
        row |= {name: value for key, names in _SPREAD.items() for name, value in zip(names, event[key], strict=True)}
        yield row | {
            "type_probability": event["type_probabilities"][event["type"]],
            "stages": " ".join(s["type"] for s in event["stages"]),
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
    ]
    output = io.StringIO()
    writer = csv.DictWriter(output, header, lineterminator="\n")
    writer.writeheader()
    writer.writerows(
        {key: _cell(value) for key, value in row.items()} for result in results for row in _csv_rows(result)
    )
    return output.getvalue()


def duration(event: EventFields) -> str:
    return ("≥ " if event["cut_at_start"] or event["cut_at_end"] else "") + text.duration(event["duration_s"])


def sureness(event: EventFields) -> str:
    return f"{event['confidence']}, {min(event['type_probabilities'][event['type']], 0.99):.0%}"


@dataclass(frozen=True)
class Column:
    title: str
    shown: Callable[[EventFields], str]
    order: Callable[[EventFields], Any]


COLUMNS = {
    "start": Column("Start", lambda e: e["label"] or text.fixed(e["start_s"], 3, " s"), lambda e: e["start_s"] or 0),
    "kind": Column("Kind", lambda e: e["kind"], lambda e: e["kind"]),
    "type": Column("Type", lambda e: e["type"], lambda e: e["type"]),
    "confidence": Column("Confidence", sureness, lambda e: e["type_probabilities"][e["type"]]),
    "residual": Column("Residual", lambda e: f"{e['residual_pu']:.0%}", lambda e: e["residual_pu"]),
    "duration": Column("Duration", duration, lambda e: e["duration_s"] or 0),
    "sector": Column("Sector rule", lambda e: e["sector_type"] or "blind", lambda e: e["sector_type"] or ""),
    "bollen": Column("Bollen", lambda e: e["bollen_type"] or text.MISSING, lambda e: e["bollen_type"] or ""),
}


def details(event: EventFields) -> dict[str, str]:
    """Return everything that was measured of an event, by name."""

    def within(verdict: bool | None) -> str:
        return text.MISSING if verdict is None else "within" if verdict else "outside"

    def interval(key: str, ends: str, least: int, unit: str = "") -> str:
        low, high = event[ends]
        decimals = min(text.decimals_for(high - low, least), least + 2)
        return f"{text.fixed(event[key], decimals, unit)} ({text.fixed(low, decimals)} to {text.fixed(high, decimals)})"

    zero = event["zero_sequence_pu"]
    return {
        "IEEE 1159 category": event["category"] or text.MISSING,
        "Start": COLUMNS["start"].shown(event),
        "Duration": duration(event),
        "Lowest RMS of a, b, c": ", ".join(f"{value:.0%}" for value in event["phase_residuals_pu"]),
        "Highest RMS of a, b, c": ", ".join(f"{value:.0%}" for value in event["phase_peaks_pu"]),
        "Phase jump": text.fixed(event["phase_jump_deg"], 1, "°"),
        "Zero sequence": "not measured" if zero is None else f"{zero:.1%}",
        "Shape index (95 %)": interval("shape_index", "shape_index_interval", 3),
        "Inclination (95 %)": interval("inclination_deg", "inclination_interval_deg", 1, "°"),
        "Detected in noisy repeats": text.chance(event["detection_probability"]),
        "By the sector rule": COLUMNS["sector"].shown(event),
        "Bollen type": COLUMNS["bollen"].shown(event),
        "Stages": " → ".join(f"{s['type']} for {text.duration(s['duration_s'])}" for s in event["stages"][:12])
        or text.MISSING,
        "ITIC, SEMI F47": f"{within(event['within_itic'])}, {within(event['within_semi_f47'])}",
    }


def reading(result: Outcome) -> dict[str, str]:
    """Return what a recording's events were measured against, by name."""
    unit, fs, f0 = result["unit"], result["fs_hz"], result["f0_hz"]
    timing = (
        {
            "Sampling": text.quantity(fs, "Hz", 5),
            "Length": text.duration(result["duration_s"]),
            "Frequency": text.quantity(f0, "Hz", 4),
        }
        if fs
        else {}
    )
    return {
        "Channels": ", ".join(result["channels"]),
        **timing,
        "Reference": f"{text.quantity(result['reference'], unit, 4)}, {result['reference_source']}",
        "Noise": f"{text.quantity(result['noise'], unit, 2)}, {result['noise_source']}",
        "Unbalance": text.percent(
            None if result["standing_unbalance"] is None else round(result["standing_unbalance"], 5), 2
        ),
    }
