"""A selection as the JSON object that `spacevec study --json` prints."""

import math
from typing import TYPE_CHECKING, Any

from spacevec_core.events.rating.indices import DIP_COLUMNS, DIP_ROWS
from spacevec_core.json_values import json_fields
from spacevec_core.site_study.counts import Incident, MonitorCounts
from spacevec_core.site_study.events import SiteEvent
from spacevec_core.site_study.rates import Period, Rate, moment_at
from spacevec_core.site_study.saved import settings_fields
from spacevec_core.site_study.settings import StudySettings
from spacevec_core.site_study.tolerance import severity

if TYPE_CHECKING:
    from spacevec_core.site_study.selection import Selection


def summary(selection: "Selection") -> dict[str, Any]:
    study = selection.study
    return {
        "answer": selection.answer,
        "settings": settings_fields(study.settings),
        "filter": str(selection.filter),
        "period": _period(study.period) if study.period else None,
        "monitors": list(map(_monitor, selection.monitors)),
        "incidents": list(map(_incident, selection.incidents)),
        "events": [
            event_fields(event, study.settings) | {"incident": selection.incident_numbers.get(event.id)}
            for event in selection.events
        ],
        "recordings": len(study.recordings),
        "failures": [{"file": each.file, "error": each.error} for each in study.failures],
        "warnings": list(map(str, selection.warnings)),
        "notes": list(map(str, selection.notes)),
    }


def _period(period: Period) -> dict[str, Any]:
    start, end = moment_at(period.start_s), moment_at(period.end_s)
    return {"from": start.isoformat(), "to": end.isoformat(), "days": period.days, "is_guess": period.is_guess}


def _rate(name: str, rate: Rate | None) -> dict[str, float | None]:
    keys = (f"{name}_per_year", f"{name}_per_year_low", f"{name}_per_year_high")
    return dict(zip(keys, rate, strict=True)) if rate else dict.fromkeys(keys)


def counts_and_rates(monitor: MonitorCounts) -> dict[str, Any]:
    return {
        "days": monitor.days,
        "sags": monitor.sags,
        **_rate("sags", monitor.sag_rate),
        "trips": monitor.trips,
        **_rate("trips", monitor.trip_rate),
        "undecided": monitor.undecided,
    }


def _monitor(monitor: MonitorCounts) -> dict[str, Any]:
    return {
        "name": monitor.name,
        **counts_and_rates(monitor),
        "sides": monitor.sides,
        "causes": monitor.causes,
        "sarfi": monitor.sarfi.counts | {"unknown": monitor.sarfi.unknown},
        "en_50160": {"rows": list(DIP_ROWS), "columns": list(DIP_COLUMNS), **monitor.dip_table._asdict()},
    }


def _incident(incident: Incident) -> dict[str, Any]:
    return {
        "started_at": incident.started_at.isoformat() if incident.started_at else None,
        "monitors": incident.monitors,
        "events": [event.id for event in incident.events],
        "worst": incident.worst.id,
    }


def _number(value: float) -> float | None:
    return None if math.isnan(value) else value


def event_fields(event: SiteEvent, settings: StudySettings) -> dict[str, Any]:
    """Return one event as JSON values. `found_cause` and `found_side` are what the user may have corrected."""
    impact, finding = event.impact, event.finding
    return {
        "id": event.id,
        "started_at": event.started_at.isoformat() if event.started_at else None,
        "monitor": event.monitor,
        "file": event.recording.file,
        "number": finding.number,
        "start_s": finding.start_s,
        "kind": event.kind,
        "type": impact.type,
        "residual_pu": _number(impact.residual_pu),
        "duration_s": impact.duration_s,
        "is_cut": finding.is_cut,
        "within_sag": finding.within_sag,
        "tripped": json_fields(finding.tripped) if finding.tripped else None,
        "tolerance": event.tolerance,
        "severity": _number(severity(settings.curve, impact.residual_pu, impact.duration_s)) if event.is_sag else None,
        "within_itic": impact.within_itic,
        "within_semi_f47": impact.within_semi_f47,
        "confidence": finding.confidence,
        "cause": event.cause,
        "side": event.side,
        "distance_km": finding.distance_km,
        "status": event.status,
        "corrected": event.is_corrected,
        "found_cause": finding.cause,
        "found_side": finding.side,
        "note": event.correction.note,
    }
