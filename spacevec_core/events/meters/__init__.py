"""The events in a meter's file. It has no waveforms, so each event gets a rating, and no type or diagnosis."""

from dataclasses import replace

from spacevec_core.detection import Detector
from spacevec_core.events.behind import as_measured
from spacevec_core.events.meters import notices
from spacevec_core.events.meters.captures import capture_events
from spacevec_core.events.meters.event_lists import listed_events
from spacevec_core.events.meters.reference import list_reference, series_reference
from spacevec_core.events.meters.trends import trend_events
from spacevec_core.events.results import Report
from spacevec_core.installation import Installation
from spacevec_core.measurement.findings import Findings
from spacevec_core.measurement.wiring import Repairs
from spacevec_core.recording import EventList, MeterData, RmsSeries

__all__ = ["classify_meter_data"]

_AS_MEASURED = Repairs().matrix


def classify_meter_data(data: MeterData, installation: Installation, detector: Detector) -> Report:
    findings = Findings(notes=list(data.notes), warnings=list(data.warnings))
    f0 = installation.f0 or data.stated_f0
    if isinstance(data, EventList):
        reference = list_reference(data, installation.nominal, findings)
        found = listed_events(data, reference.mean, f0, findings)
    elif isinstance(data, RmsSeries):
        reference = series_reference(data, installation.nominal, findings)
        find = capture_events if data.holds == "rms" else trend_events
        found = find(data, reference, f0, findings)
    else:
        raise TypeError(f"A {type(data).__name__} is neither an RmsSeries nor an EventList.")
    if detector != Detector():
        findings.notes.append(notices.detector_not_used())
    events = found.events
    if data.connection == "line":
        events = [replace(event, line_to_line=as_measured(event)) for event in events]
    return Report(
        verdict=found.verdict,
        events=tuple(events),
        closest_call=None,
        warnings=tuple(findings.warnings),
        notes=(found.limits, *findings.notes),
        name=data.name,
        channels=data.voltage_names,
        unit=data.unit,
        f0_hz=f0,
        duration_s=data.duration_s if isinstance(data, RmsSeries) else None,
        reference=reference.mean,
        phase_references=reference.phases,
        reference_source=reference.source,
        noise=None,
        noise_source="unknown",
        standing_unbalance=None,
        threshold=detector.shape_test.threshold,
        recorded_at=data.recorded_at.isoformat() if data.recorded_at else None,
        repairs=Repairs(line_matrix=_AS_MEASURED if data.connection == "line" else None),
        detector=detector,
        installation=installation,
        holds=data.holds,
    )
