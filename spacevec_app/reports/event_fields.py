"""An event's and a recording's fields as people read them, alike on the page, in a report and in a terminal."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import takewhile
from typing import Any, TypeAlias

from spacevec_app import text
from spacevec_app.batch.outcomes import Outcome
from spacevec_core import Location, wording
from spacevec_core.events.segmentation.stages import OPEN
from spacevec_core.wording import supported

EventFields: TypeAlias = Mapping[str, Any]


def duration(event: EventFields) -> str:
    return ("≥ " if event["cut_at_start"] or event["cut_at_end"] else "") + _span(event["duration_s"])


def level(per_unit: float | None) -> str:
    return "unknown" if per_unit is None else f"{per_unit:.0%}"


def sureness(event: EventFields) -> str:
    return f"{event['confidence']}, {min(event['type_probabilities'][event['type']], 0.99):.0%}"


def _tolerance(event: EventFields, key: str) -> str:
    if event[key] is not None or event["duration_s"] is None:
        return text.MISSING if event[key] is None else "within" if event[key] else "outside"
    is_covered = key == "within_itic" or event["kind"] in ("sag", "interruption")
    return "undecided" if is_covered and (event["cut_at_start"] or event["cut_at_end"]) else "not covered"


def distance(event: EventFields) -> str:
    if event["location"]:
        km, low, high = Location(**event["location"]).rounded()
        return f"{km}\u00a0km ({low} to {high})"
    return text.MISSING if event["reactance_ohm"] is None else text.quantity(event["reactance_ohm"], "Ω")


def evidence(event: EventFields) -> list[str]:
    """Return the reasons for an event's cause, its side and, where that could be had, its distance."""
    reasons = [event["cause_reason"], event["side_reason"]]
    return list(
        dict.fromkeys(
            reasons + [event["location_reason"]] * (event["cause"] == "fault" and event["side"] != "upstream")
        )
    )


def switching(status: Mapping[str, Any]) -> str:
    """Return when a status channel goes on and off."""
    changes = [
        f"{('on', 'off')[(n + status['starts_on']) % 2]} at {t:.3f} s" for n, t in enumerate(status["changes_s"][:6])
    ]
    return ", ".join(changes) + ", and so on" * (len(status["changes_s"]) > len(changes))


def clock(result: Outcome, seconds: float | None) -> str | None:
    """Return the recorder's date and time at some seconds from the first sample."""
    if not result.get("recorded_at") or seconds is None:
        return None
    return (datetime.fromisoformat(result["recorded_at"]) + timedelta(seconds=seconds)).isoformat(" ", "milliseconds")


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
    "residual": Column("Residual", lambda e: level(e["residual_pu"]), lambda e: e["residual_pu"] or 0),
    "duration": Column("Duration", duration, lambda e: e["duration_s"] or 0),
    "sector": Column("Sector rule", lambda e: e["sector_type"] or "blind", lambda e: e["sector_type"] or ""),
    "bollen": Column("Bollen", lambda e: e["bollen_type"] or text.MISSING, lambda e: e["bollen_type"] or ""),
    "cause": Column("Cause", lambda e: e["cause"].replace("-", " "), lambda e: e["cause"]),
    "side": Column("Side", lambda e: e["side"] or text.MISSING, lambda e: e["side"] or ""),
    "distance": Column(
        "Distance", distance, lambda e: ((e["location"] or {}).get("km", math.inf), e["reactance_ohm"] or math.inf)
    ),
    "itic": Column("ITIC", lambda e: _tolerance(e, "within_itic"), lambda e: _tolerance(e, "within_itic")),
    "f47": Column("F47", lambda e: _tolerance(e, "within_semi_f47"), lambda e: _tolerance(e, "within_semi_f47")),
}
LISTED = ("start", "kind", "type", "confidence", "residual", "duration", "cause", "side", "distance", "itic", "f47")
"""The columns of a table of events. The others stand among an event's details."""
MINOR_COLUMNS: dict[str, Callable[[EventFields], str]] = {
    "Start": lambda e: text.fixed(e["start_s"], 3, " s"),
    "Kind": lambda e: e["kind"],
    "Change": lambda e: f"{e['change_pu']:+.1%}".replace("-", "−"),
    "Peak": lambda e: level(e["peak_pu"]),
    "Cause": COLUMNS["cause"].shown,
    "Side": COLUMNS["side"].shown,
}


def _headline(event: EventFields) -> dict[str, str]:
    """A fault that ends in a trip has its own depth and duration."""
    names = {"type": "Type", "confidence": "Confidence", "residual": "Residual", "duration": "Duration"}
    shown = {name: COLUMNS[key].shown(event) for key, name in names.items()}
    fault = list(takewhile(lambda stage: stage["condition"] not in (*OPEN, "open pole"), event["stages"]))
    if fault and len(fault) < len(event["stages"]) and event["residual_pu"] is not None:
        depth, length = min(min(s["phase_rms_pu"]) for s in fault), sum(s["duration_s"] for s in fault)
        del shown["Residual"], shown["Duration"]
        shown["Fault"] = f"{level(depth)}, {'≥ ' * event['cut_at_start']}{_span(length)}"
        rest = f"{'≥ ' * event['cut_at_end']}{_span(event['duration_s'] - length)}"
        shown["After the trip"] = f"{level(event['residual_pu'])}, {rest}"
    return shown | {COLUMNS[key].title: COLUMNS[key].shown(event) for key in ("cause", "side", "distance")}


def shape_index(event: EventFields) -> str:
    return _supported(event["shape_index"], event["shape_index_interval"], 4)


def inclination(event: EventFields) -> str:
    return _supported(event["inclination_deg"], event["inclination_interval_deg"], 1) + "°"


def _supported(value: float, interval: Sequence[float], most: int) -> str:
    return supported(value, (interval[1] - interval[0]) / 2, most).replace("-", "−")


def _ends(interval: Sequence[float], most: int) -> str:
    return " to ".join(_supported(end, interval, most) for end in interval)


def _span(seconds: float | None) -> str:
    return text.MISSING if seconds is None else wording.duration(seconds).replace(" ", "\u00a0")


def _stage(stage: EventFields) -> str:
    name = stage["type"] if stage["condition"] == "connected" else stage["condition"]
    return f"{name} for {_span(stage['duration_s'])}"


def details(event: EventFields, is_line: bool = False) -> dict[str, str]:
    """Return everything that was measured of an event, by name. `is_line` is for line-to-line channels."""
    channels = "ab, bc, ca" if is_line else "a, b, c"
    zero = event["zero_sequence_pu"]
    return _headline(event) | {
        "IEEE 1159 category": event["category"] or text.MISSING,
        "Start": COLUMNS["start"].shown(event),
        f"Lowest RMS of {channels}": ", ".join(map(level, event["phase_residuals_pu"])),
        f"Highest RMS of {channels}": ", ".join(map(level, event["phase_peaks_pu"])),
        "Phase jump": text.fixed(event["phase_jump_deg"], 0, "°"),
        "Zero sequence": "not measured" if zero is None else f"{zero:.1%}",
        "Shape index (95%)": f"{shape_index(event)} ({_ends(event['shape_index_interval'], 4)})",
        "Inclination (95%)": f"{inclination(event)} ({_ends(event['inclination_interval_deg'], 1)})",
        "Detected in noisy repeats": text.chance(event["detection_probability"]),
        "By the sector rule": COLUMNS["sector"].shown(event),
        "Bollen type": COLUMNS["bollen"].shown(event),
        "Stages": " → ".join(map(_stage, event["stages"][:12])) or text.MISSING,
        "ITIC, SEMI F47": f"{_tolerance(event, 'within_itic')}, {_tolerance(event, 'within_semi_f47')}",
    }


def reading(result: Outcome) -> dict[str, str]:
    """Return what a recording's events were measured against, by name."""
    unit, fs, f0, source = result["unit"], result["fs_hz"], result["f0_hz"], result["reference_source"]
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
        **({"Currents": ", ".join(result["currents"])} if result["currents"] else {}),
        **({"Recorded": recorded} if (recorded := clock(result, 0)) else {}),
        **timing,
        "Reference": "unknown" if source == "unknown" else f"{text.quantity(result['reference'], unit, 4)}, {source}",
        "Noise": f"{text.quantity(result['noise'], unit, 2)}, {result['noise_source']}",
        "Unbalance": text.percent(
            None if result["standing_unbalance"] is None else round(result["standing_unbalance"], 5), 2
        ),
    }
