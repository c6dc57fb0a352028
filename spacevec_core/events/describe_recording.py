"""From a measurement and its events to a `Report`."""

from dataclasses import dataclass

import numpy as np

from spacevec_core.arrays import FloatArray, triple
from spacevec_core.detection import Detector
from spacevec_core.events import verdicts
from spacevec_core.events.describe_event import describe_closest_call
from spacevec_core.events.diagnosis.diagnose import Diagnoses
from spacevec_core.events.results import ClosestCall, Event, Report, Track
from spacevec_core.events.segmentation.detector import Detection
from spacevec_core.measurement.half_cycle_rms import ADJACENT
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.sequences import complex_unbalance, less_unbalance
from spacevec_core.notices import as_notices
from spacevec_core.transforms import ellipse
from spacevec_core.transforms.components import fortescue

_UNBALANCE_LIMIT = 0.02
"""|Vn|/|Vp| that supply standards commonly allow."""
_UNEVEN_PHASES = 0.08
"""The spread of the healthy phase voltages, as a share, that deserves a warning: nearly that of a sag."""
_HUM_NOISE, _HUM_VOLTS = 0.2, 0.5
"""More noise than this share, or fewer volts than this, is unlike any supply or transformer output."""
_FEW_SAMPLES = 8
"""A cycle. With fewer, the fifth and seventh harmonics can alias onto the fundamental."""


@dataclass(frozen=True, kw_only=True)
class Overview:
    """What a report takes from all the windows of a record."""

    closest: ClosestCall | None
    steady_comes_first: bool | None
    """Whether the steady interval lies before the first disturbance; None without one."""
    warnings: list[str]
    track: Track
    duration_s: float


def overview_of(measurement: Measurement, detection: Detection, has_events: bool, noise: float | None) -> Overview:
    first = next(iter(detection.disturbances), None)
    nearest = None if has_events else int(np.abs(detection.tested).argmax())
    return Overview(
        closest=None if nearest is None else closest_call(measurement, detection, nearest, noise),
        steady_comes_first=None if first is None else measurement.steady.windows.start < first.windows.start,
        warnings=detection.warnings,
        track=track(measurement, detection),
        duration_s=measurement.recording.duration_s,
    )


def describe_recording(
    measurement: Measurement,
    detector: Detector,
    overview: Overview,
    events: tuple[Event, ...],
    diagnoses: Diagnoses,
    noise: float | None,
) -> Report:
    """`noise` is the user's figure, if there is one."""
    recording, findings, closest = measurement.recording, measurement.findings, overview.closest
    chosen = [] if detector.is_plain else [f"The detector has the {detector}."]
    deviation = measurement.noise if noise is None else noise
    source = _reference_source(measurement, overview.steady_comes_first)
    return Report(
        verdict=verdicts.report_verdict(events, closest, detector, findings.blind_spot, diagnoses.minor_events),
        events=events,
        closest_call=closest,
        warnings=as_notices(
            (
                *findings.warnings,
                *overview.warnings,
                *_supply_warnings(measurement, source, detector.papers_threshold),
                *diagnoses.warnings,
            )
        ),
        notes=as_notices((*findings.notes, *chosen)),
        name=recording.name,
        channels=recording.voltage_names,
        unit=recording.unit,
        f0_hz=measurement.f0,
        fs_hz=recording.fs,
        duration_s=overview.duration_s,
        reference=measurement.reference,
        phase_references=triple(measurement.references),
        reference_source=source,
        noise=deviation,
        noise_source="estimated" if noise is None else "given",
        standing_unbalance=None if measurement.standing is None else abs(measurement.standing_unbalance),
        threshold=detector.threshold,
        minor_events=tuple(diagnoses.minor_events),
        currents=recording.current_names,
        recorded_at=recording.recorded_at.isoformat() if recording.recorded_at else None,
        statuses=tuple(status for status in recording.statuses if status.changes_s),
        detector=detector,
        track=overview.track,
        repairs=measurement.repairs,
        installation=measurement.installation,
        holds=recording.holds,
    )


def track(measurement: Measurement, detection: Detection) -> Track:
    """Return the series to plot, with a NaN in each gap so that lines break there."""
    windows, fs = measurement.windows, measurement.recording.fs
    vp, vn, v0 = fortescue(windows.phasors)
    gaps = np.flatnonzero(np.diff(windows.centre) > ADJACENT * measurement.period) + 1

    def broken(values: FloatArray) -> FloatArray:
        return np.insert(values, gaps, np.nan, axis=-1)

    return Track(
        np.insert(windows.centre, gaps, (windows.centre[gaps - 1] + windows.centre[gaps]) / 2) / fs,
        broken(measurement.rms_pu),
        broken(ellipse.shape_index(vp, vn)),
        broken(np.degrees(ellipse.inclination(vp, vn))),
        broken(fs / windows.period),
        broken(ellipse.shape_index(1.0, detection.tested)) if detection.detector.sliding else None,
        broken(np.abs([vn, vp, v0] if measurement.reverse else [vp, vn, v0]) / (np.sqrt(3) * measurement.reference)),
    )


def closest_call(measurement: Measurement, detection: Detection, index: int, noise: float | None) -> ClosestCall:
    windows, sigma = measurement.windows, measurement.sigma_pu(measurement.noise if noise is None else noise)
    phasors, reverse = windows.phasors[:, index], measurement.reverse
    tested = less_unbalance(phasors, complex(complex_unbalance(phasors, reverse) - detection.tested[index]), reverse)
    lowest, time_s = float(measurement.rms_pu.min()), float(windows.centre[index] / measurement.recording.fs)
    return describe_closest_call(tested / measurement.reference, lowest, sigma, detection.detector.threshold, time_s)


def _reference_source(measurement: Measurement, steady_comes_first: bool | None) -> str:
    if measurement.has_nominal:
        return "nominal"
    if measurement.findings.collapsed:
        return "unknown" if measurement.findings.unknown_depth else "rating"
    if not measurement.steady.healthy:
        return "estimated"
    if steady_comes_first is None:
        return "steady state"
    return "pre-event" if steady_comes_first else "post-event"


def _supply_warnings(measurement: Measurement, source: str, threshold: float) -> list[str]:
    warnings = []
    if source == "estimated":
        warnings.append(
            "The record never shows a healthy supply, so 1 pu was estimated from the disturbed one; give the nominal "
            "voltage, and check that the channels are the three phases of one supply."
        )
    if source == "post-event":
        warnings.append(
            "The record has no clean pre-event cycle, so 1 pu is the voltage after the first event; give the nominal "
            "voltage if the supply had not recovered by then."
        )
    if measurement.noise > _HUM_NOISE * measurement.reference or (
        measurement.recording.unit == "V" and measurement.reference < _HUM_VOLTS
    ):
        warnings.append(
            f"The channels stand at only {measurement.reference:.3g} with a noise of {measurement.noise:.2g}, so "
            "they may be dead and picking up hum; check that they are the live voltages."
        )
    if measurement.period < _FEW_SAMPLES - 0.5:
        warnings.append(
            f"There are only {measurement.period:.3g} samples a cycle, so harmonics can pass for unbalance or noise."
        )
    if measurement.standing is None:
        return warnings
    unbalance, sizes = abs(measurement.standing_unbalance), np.abs(measurement.standing)
    index = float(ellipse.unbalance_ratio(unbalance))
    if unbalance > _UNBALANCE_LIMIT or index < threshold:
        beyond = ", already below the threshold, so only a further change counts as an event" * (index < threshold)
        if beyond and not measurement.has_nominal:
            beyond += "; if the record lies inside a shallow fault, give the nominal voltage"
        warnings.append(f"The supply has a standing unbalance of {unbalance:.1%} (shape index {index:.3f}){beyond}.")
    elif np.ptp(sizes) > _UNEVEN_PHASES * sizes.mean():
        warnings.append(
            f"The healthy phase voltages differ by {np.ptp(sizes) / sizes.mean():.0%}: "
            "a standing unbalance of the neutral."
        )
    return warnings
