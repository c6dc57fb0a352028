"""From what was found in a recording to its `Report`."""

from dataclasses import replace

import numpy as np

from spacevec_core.arrays import triple
from spacevec_core.detection.detector import Detector
from spacevec_core.events import recording_notices as say
from spacevec_core.events import verdicts
from spacevec_core.events.blocks.walk import Walk
from spacevec_core.events.gather import Gathered
from spacevec_core.events.results import Report
from spacevec_core.events.track import joined
from spacevec_core.measurement.measure import Measurement
from spacevec_core.notices import Notice
from spacevec_core.transforms import ellipse

_UNBALANCE_LIMIT = 0.02
"""Supply standards commonly allow this |Vn|/|Vp|. More gets a warning."""
_UNEVEN_PHASES = 0.08
"""Healthy phase voltages that differ by more than this share get a warning. That is nearly as much as in a sag."""
_HUM_NOISE = 0.2
"""No live supply has more noise than this share of its voltage."""
_HUM_VOLTS = 0.5
"""No supply or voltage transformer gives fewer volts than this."""
_FEW_SAMPLES = 8
"""With fewer samples a cycle, the fifth and seventh harmonics can alias on to the fundamental."""


def describe_recording(walk: Walk, detector: Detector, found: Gathered) -> Report:
    model, events = walk.model, tuple(found.events)
    recording, findings = model.recording, model.findings
    closest = replace(found.closest, residual_pu=found.lowest_pu) if found.closest and not events else None
    source = _reference_source(walk, found.first_disturbed)
    noise, noise_source = _noise(model)
    warnings = [
        *findings.warnings,
        *found.detection_log.warnings,
        *_measuring_warnings(model, source),
        *_unbalance_warnings(model, detector.papers_threshold),
        *found.diagnosis_log.warnings,
    ]
    notes = findings.notes if detector.is_plain else [*findings.notes, say.detector_with_remedies(str(detector))]
    return Report(
        verdict=verdicts.report_verdict(events, closest, detector.shape_test, findings.blind_spot, found.minor_events),
        events=events,
        closest_call=closest,
        warnings=tuple(warnings),
        notes=tuple(notes),
        name=recording.name,
        channels=recording.voltage_names,
        unit=recording.unit,
        f0_hz=model.f0,
        fs_hz=recording.fs,
        duration_s=walk.duration_s,
        reference=model.reference,
        phase_references=triple(model.references),
        reference_source=source,
        noise=noise,
        noise_source=noise_source,
        standing_unbalance=None if model.standing is None else abs(model.standing_unbalance),
        threshold=detector.shape_test.threshold,
        minor_events=tuple(found.minor_events),
        currents=recording.current_names,
        recorded_at=recording.recorded_at.isoformat() if recording.recorded_at else None,
        statuses=tuple(status for status in recording.statuses if status.changes_s),
        track=replace(joined(found.tracks), recorded_at=recording.recorded_at),
        repairs=model.repairs,
        detector=detector,
        installation=model.installation,
        holds=recording.holds,
        recorder=recording.recorder,
    )


def _noise(model: Measurement) -> tuple[float, str]:
    """Return the noise to report, and where it comes from. Rebuilt waveforms do not show the recorder's noise."""
    if model.installation.noise is not None:
        return model.installation.noise, "given"
    return (model.noise, "estimated") if model.recording.shows("waveforms") else (0.0, "unknown")


def _reference_source(walk: Walk, first_disturbed: float | None) -> str:
    model = walk.model
    if model.has_nominal:
        return "nominal"
    if model.findings.collapsed:
        return "unknown" if model.findings.unknown_depth else "rating"
    if not model.steady.healthy:
        return "estimated"
    if first_disturbed is None:
        return "steady state"
    return "pre-event" if walk.steady_centre < first_disturbed else "post-event"


def _measuring_warnings(model: Measurement, reference_source: str) -> list[Notice]:
    warnings = []
    if reference_source == "estimated":
        warnings.append(say.reference_estimated())
    if reference_source == "post-event":
        warnings.append(say.reference_after_event())
    is_tiny = model.recording.unit == "V" and model.reference < _HUM_VOLTS
    if is_tiny or model.noise > _HUM_NOISE * model.reference:
        warnings.append(say.channels_may_be_hum(model.reference, model.noise))
    if round(model.period) < _FEW_SAMPLES:
        warnings.append(say.few_samples_a_cycle(model.period))
    return warnings


def _unbalance_warnings(model: Measurement, threshold: float) -> list[Notice]:
    if model.standing is None:
        return []
    unbalance, sizes = abs(model.standing_unbalance), np.abs(model.standing)
    # The formula is its own inverse, so it also turns an unbalance into a shape index.
    shape_index = float(ellipse.unbalance_ratio(unbalance))
    if unbalance > _UNBALANCE_LIMIT or shape_index < threshold:
        return [say.standing_unbalance(unbalance, shape_index, shape_index < threshold, model.has_nominal)]
    if (spread := float(np.ptp(sizes) / sizes.mean())) > _UNEVEN_PHASES:
        return [say.standing_neutral_shift(spread)]
    return []
