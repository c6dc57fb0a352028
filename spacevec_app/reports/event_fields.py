"""An event's and a recording's fields as people read them, alike on the page, in a report and in a terminal."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from spacevec_app import text
from spacevec_app.batch.outcomes import Outcome

EventFields: TypeAlias = Mapping[str, Any]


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
