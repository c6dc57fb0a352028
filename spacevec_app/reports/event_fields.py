"""An event's fields as people read them. The page, the report and the terminal all show the same text.

An event may have no typing. Whatever belongs to the typing then shows as a dash.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.reports.corrected import is_corrected
from spacevec_app.reports.listing import AnyEvent
from spacevec_app.reports.study_fields import CORRECTED
from spacevec_core import wording
from spacevec_core.events.diagnosis.results import hedged
from spacevec_core.events.tripped import split_at_trip

_SUREST_SHOWN = 0.99
"""A type's probability is never shown as higher than this, so that it is not rounded up to certainty."""
_RISING_CONFIDENCE = (None, "low", "medium", "high")
_MOST_STAGES = 12
"""Stages that an event's details list."""


def has_depth(event: sv.Event) -> bool:
    """Return whether the residual voltage is known. It is not if nothing in the recording shows what 100% is."""
    return math.isfinite(event.residual_pu)


def type_name(event: sv.Event) -> str:
    return event.type or text.MISSING


def sureness(event: sv.Event) -> str:
    """Return the confidence with the type's probability, or else with the finding that is less sure than the type."""
    if event.type_confidence in (None, event.confidence):
        return _type_sureness(event)
    return f"{event.confidence} ({'cause' if event.cause_confidence == event.confidence else 'side'})"


def _type_sureness(event: sv.Event) -> str:
    probability, confidence = event.type_probability, event.type_confidence or event.confidence
    return text.MISSING if probability is None else f"{confidence}, {min(probability, _SUREST_SHOWN):.0%}"


def _sureness_order(event: sv.Event) -> tuple[int, float]:
    return _RISING_CONFIDENCE.index(event.confidence), event.type_probability or 0


def shape_index(event: sv.Event) -> str:
    return _supported(event.shape_index, event.shape_index_interval, most_decimals=4)


def inclination(event: sv.Event) -> str:
    return _supported(event.inclination_deg, event.inclination_interval_deg, most_decimals=1, unit="°")


def evidence(event: AnyEvent) -> list[str]:
    """Return the reasons for an event's cause and side and, for a fault that may be downstream, for its distance."""
    reasons = [event.cause_reason, event.side_reason]
    if event.cause == "fault" and event.side != "upstream":
        reasons.append(event.location_reason)
    return list(dict.fromkeys(reasons))  # One reason can stand for two of the three.


def _supported(value: float | None, interval: tuple[float, float] | None, most_decimals: int, unit: str = "") -> str:
    """Return a value to as many digits as its 95% interval supports."""
    if value is None or interval is None:
        return text.MISSING
    low, high = interval
    return wording.supported(value, (high - low) / 2, most_decimals).replace("-", "−") + unit


def _with_interval(shown: str, interval: tuple[float, float] | None, most_decimals: int) -> str:
    if interval is None:
        return shown
    low, high = (_supported(end, interval, most_decimals) for end in interval)
    return f"{shown} ({low} to {high})"


def _level(per_unit: float) -> str:
    return f"{per_unit:.0%}" if math.isfinite(per_unit) else "unknown"


def _length(seconds: float | None, is_cut: bool = False) -> str:
    """Return a duration. If the record's edge cuts it, it is marked as a lower bound."""
    shown = text.MISSING if seconds is None else wording.duration(seconds).replace(" ", "\u00a0")
    return f"≥ {shown}" if is_cut else shown


def _is_cut(event: sv.Event) -> bool:
    return event.cut_at_start or event.cut_at_end


def _spells(event: sv.Event) -> list[tuple[str, str]]:
    """Return how deep and how long an event was. After a trip, the fault and the outage are given apart."""
    tripped = split_at_trip(event)
    if tripped is None:
        return [(_level(event.residual_pu), _length(event.duration_s, _is_cut(event)))]
    return [
        (_level(tripped.fault_residual_pu), _length(tripped.fault_duration_s, event.cut_at_start)),
        (_level(event.residual_pu), _length(tripped.outage_s, event.cut_at_end)),
    ]


def _residual(event: sv.Event) -> str:
    return ", then ".join(depth for depth, _ in _spells(event))


def _duration(event: sv.Event) -> str:
    return ", then ".join(length for _, length in _spells(event))


def _start(event: sv.Event) -> str:
    return event.label or text.fixed(event.start_s, 3, " s")


def _sector(event: sv.Event) -> str:
    return text.MISSING if event.type is None else event.sector_type or "blind"


def _mark(reason: sv.Notice) -> str:
    return CORRECTED if is_corrected(reason) else ""


def _cause(event: AnyEvent) -> str:
    name = "VT failure" if event.cause == "vt-failure" else event.cause.replace("-", " ")
    return hedged(name, event.cause_confidence) + _mark(event.cause_reason)


def _side(event: AnyEvent) -> str:
    return (hedged(event.side, event.side_confidence) if event.side else text.MISSING) + _mark(event.side_reason)


def _distance(event: sv.Event) -> str:
    if event.location:
        km, low, high = event.location.rounded()
        return f"{km}\u00a0km ({low} to {high})"
    return text.MISSING if event.reactance_ohm is None else text.quantity(event.reactance_ohm, "Ω")


def _distance_order(event: sv.Event) -> tuple[float, float]:
    """Return a key that sorts faults by their distance, and those without one after them by their reactance."""
    return event.location.km if event.location else math.inf, event.reactance_ohm or math.inf


def _tolerance(event: sv.Event, within: bool | None, curve_covers_kind: bool) -> str:
    if within is not None:
        return "within" if within else "outside"
    if event.duration_s is None:
        return text.MISSING
    return "undecided" if curve_covers_kind and _is_cut(event) else "not covered"


def _itic(event: sv.Event) -> str:
    return _tolerance(event, event.within_itic, curve_covers_kind=True)


def _f47(event: sv.Event) -> str:
    return _tolerance(event, event.within_semi_f47, curve_covers_kind=event.kind in ("sag", "interruption"))


@dataclass(frozen=True)
class Column:
    title: str
    shown: Callable[[sv.Event], str]
    order: Callable[[sv.Event], Any]
    """The key to sort by."""


COLUMNS = {
    "start": Column("Start", _start, lambda e: e.start_s or 0),
    "kind": Column("Kind", lambda e: e.kind, lambda e: e.kind),
    "type": Column("Type", type_name, lambda e: e.type or ""),
    "confidence": Column("Confidence", sureness, _sureness_order),
    "residual": Column("Residual", _residual, lambda e: e.residual_pu if has_depth(e) else 0),
    "duration": Column("Duration", _duration, lambda e: e.duration_s or 0),
    "sector": Column("Sector rule", _sector, lambda e: e.sector_type or ""),
    "bollen": Column("Bollen", lambda e: e.bollen_type or text.MISSING, lambda e: e.bollen_type or ""),
    "cause": Column("Cause", _cause, lambda e: e.cause),
    "side": Column("Side", _side, lambda e: e.side or ""),
    "distance": Column("Distance", _distance, _distance_order),
    "itic": Column("ITIC", _itic, _itic),
    "f47": Column("F47", _f47, _f47),
}
"""Each column of a table of events, by the key that sorts by it in a link."""
LISTED = ("start", "kind", "type", "confidence", "residual", "duration", "cause", "side", "distance", "itic", "f47")
"""The columns that the page and the report list. The others appear among an event's details."""
MINOR_COLUMNS: dict[str, Callable[[sv.MinorEvent], str]] = {
    "Start": lambda e: text.fixed(e.start_s, 3, " s"),
    "Kind": lambda e: e.kind,
    "Change": lambda e: f"{e.change_pu:+.1%}".replace("-", "−"),
    "Peak": lambda e: _level(e.peak_pu),
    "Cause": _cause,
    "Side": _side,
}


def _depth_and_duration(event: sv.Event) -> dict[str, str]:
    fault, *outage = _spells(event)
    if not outage:
        return {"Residual": fault[0], "Duration": fault[1]}
    return {"Fault": ", ".join(fault), "After the trip": ", ".join(outage[0])}


def _stage(stage: sv.Stage) -> str:
    name = stage.type if stage.condition == "connected" else stage.condition
    return f"{name} for {_length(stage.duration_s)}"


def details(event: sv.Event, report: sv.Report) -> dict[str, str]:
    """Return everything that was measured of one of a report's events, by label."""
    channels = "ab, bc, ca" if report.repairs.line_matrix else "a, b, c"
    zero = event.zero_sequence_pu
    detected = event.detection_probability
    return {
        "Type": type_name(event),
        "Confidence": sureness(event),
        **_depth_and_duration(event),
        "Cause": _cause(event),
        "Side": _side(event),
        "Distance": _distance(event),
        "IEEE 1159 category": event.category or text.MISSING,
        "Start": _start(event),
        f"Lowest RMS of {channels}": ", ".join(map(_level, event.phase_residuals_pu)),
        f"Highest RMS of {channels}": ", ".join(map(_level, event.phase_peaks_pu)),
        "Confidence in the type": _type_sureness(event),
        "Earthing": event.earthing or text.MISSING,
        "Phase jump": text.fixed(event.phase_jump_deg, 0, "°"),
        "Zero sequence": "not measured" if zero is None else f"{zero:.1%}",
        "Shape index (95%)": _with_interval(shape_index(event), event.shape_index_interval, most_decimals=4),
        "Inclination (95%)": _with_interval(inclination(event), event.inclination_interval_deg, most_decimals=1),
        "Detected in noisy repeats": text.MISSING if detected is None else text.chance(detected),
        "By the sector rule": _sector(event),
        "Bollen type": event.bollen_type or text.MISSING,
        "Stages": " → ".join(map(_stage, event.stages[:_MOST_STAGES])) or text.MISSING,
        "ITIC, SEMI F47": f"{_itic(event)}, {_f47(event)}",
    }
