"""One recording as a background: its unbalance every half cycle, with the real events set aside."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray, IntArray, runs
from spacevec_core.detection import Detector
from spacevec_core.errors import AnalysisError
from spacevec_core.events.rating.severity import rate
from spacevec_core.events.segmentation.detector import Detection, detect
from spacevec_core.events.segmentation.edges import SHORTEST_PAUSE
from spacevec_core.events.segmentation.interruptions import with_interruptions
from spacevec_core.events.segmentation.stages import split_into_stages
from spacevec_core.installation import Installation
from spacevec_core.measurement.measure import Measurement, measure
from spacevec_core.recording import PhasorTable, Recording
from spacevec_core.transforms.sags import SAG_TYPES

HOLD_OFF_S = 1.0
"""Crossings no further apart than this are one alarm. An event is set aside with this much of its recovery."""
SAMPLED = 2000
"""Windows of the background that sags are added to, which gives a probability to about half a percent."""
_LEAD_CYCLES = 3
"""Set aside before an event, since a shallow onset comes before the window that shows it."""
_SHALLOW, _SHALLOW_DEVIATIONS = 0.03, 8
"""A brief change of a phase by this share, and by this many of its usual deviations, is more than a load makes."""
_USUAL_S = 10
"""The span of the running median that such a change is measured from. What lasts over half of it is a new state."""
_MEDIAN_DEVIATION = 0.6745
"""The median of the absolute value of a normal variable, in standard deviations."""
_ROUTINE_COUNT, _ROUTINE_S = 5, 60
"""More shallow changes than this, and more than one in this time, are the site's nature and stay in the background."""


@dataclass(frozen=True)
class SetAside:
    """A real event, which is no false alarm. Its time counts from the first sample of its recording."""

    recording: str
    start_s: float
    duration_s: float
    kind: str
    """As an `Event` has it, or "shallow sag" or "shallow swell" for a brief change that crosses no limit."""
    type: str
    residual_pu: float
    """The lowest RMS of any phase; for a swell, the highest."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Background:
    """All that tuning needs of a recording, in 8 bytes a half cycle."""

    name: str
    fs: float
    f0: float
    reference: float
    unit: str
    duration_s: float
    noise_pu: float
    """The deviation of one sample, as it reaches the space vector."""
    step_s: float
    unbalance: ComplexArray
    """Vn/Vp of windows `step_s` apart, in single precision; NaN where one is missing or set aside."""
    rms_pu: FloatArray
    """Of up to `SAMPLED` healthy windows, of shape (3, windows)."""
    events: tuple[SetAside, ...]
    warnings: tuple[str, ...]

    @property
    def healthy(self) -> BoolArray:
        return np.asarray(np.isfinite(self.unbalance))

    @property
    def healthy_s(self) -> float:
        return float(self.healthy.sum() * self.step_s)


def measure_background(recording: Recording | PhasorTable, installation: Installation) -> Background:
    """Raises AnalysisError for what `classify` would refuse, and for a table of phasors."""
    if isinstance(recording, PhasorTable):
        raise AnalysisError("A table of phasors has no time axis to count alarms on; give the recorder's waveforms.")
    measurement = measure(recording, installation)
    windows, warnings = measurement.windows, list(measurement.findings.warnings)
    times, rms = windows.centre / recording.fs, measurement.rms_pu
    events = real_events(measurement, detect(measurement, Detector(), measurement.sigma_pu(measurement.noise)))
    events = all_set_aside(events, shallow_changes(measurement, events), recording.duration_s, warnings)
    healthy = ~_touched(times, events, measurement.f0) & (measurement.standing is not None)

    places = np.append(0, np.cumsum(np.maximum(np.rint(2 * np.diff(windows.centre) / measurement.period), 1))).astype(
        int
    )
    unbalance = np.full(places[-1] + 1, np.nan, np.complex64)
    unbalance[places[healthy]] = measurement.exact_unbalance()[healthy]
    return Background(
        name=recording.name,
        fs=recording.fs,
        f0=measurement.f0,
        reference=measurement.reference,
        unit=recording.unit,
        duration_s=recording.duration_s,
        noise_pu=measurement.sigma_pu(measurement.noise) * float(np.sqrt(measurement.period)),
        step_s=float(np.ptp(times) / places[-1]) if places[-1] else 0.5 / measurement.f0,
        unbalance=unbalance,
        rms_pu=rms[:, spread_over(np.flatnonzero(healthy), SAMPLED)],
        events=tuple(events),
        warnings=tuple(warnings),
    )


def spread_over(places: IntArray, count: int) -> IntArray:
    """Return up to `count` of the places, from all along them. A stride could fall in step with a beat."""
    return places if len(places) <= count else np.sort(np.random.default_rng(0).choice(places, count, replace=False))


def all_set_aside(
    events: list[SetAside], shallow: list[SetAside], duration_s: float, warnings: list[str]
) -> list[SetAside]:
    if len(shallow) <= max(_ROUTINE_COUNT, duration_s / _ROUTINE_S):
        return sorted(events + shallow, key=lambda event: event.start_s)
    warnings.append(
        f"Brief changes of over {100 * _SHALLOW:g}% come {len(shallow)} times, so they are taken as this site's "
        "nature and counted as false alarms. Confirmation may ride through them."
    )
    return events


def real_events(measurement: Measurement, detection: Detection) -> list[SetAside]:
    """Return what `classify` finds with no option, without the probabilities."""
    sigma, events = measurement.sigma_pu(measurement.noise), []
    wholes = split_into_stages(measurement, detection.disturbances, sigma)
    for disturbance, whole in zip(detection.disturbances, wholes, strict=True):
        segmentation, *_ = with_interruptions(measurement, whole, sigma)
        rating, fs = rate(measurement, segmentation), measurement.recording.fs
        times = disturbance.start / fs, (disturbance.end - disturbance.start) / fs
        name = measurement.recording.name
        events.append(SetAside(name, *times, rating.kind, segmentation.stages[0].type, rating.residual_pu))
    return events


def reach_of(event: SetAside, f0: float) -> tuple[float, float]:
    """Return the times between which no window is healthy."""
    return event.start_s - _LEAD_CYCLES / f0, event.start_s + event.duration_s + HOLD_OFF_S


def _touched(times: FloatArray, events: list[SetAside], f0: float) -> BoolArray:
    touched = np.zeros(len(times), dtype=bool)
    for event in events:
        touched[slice(*np.searchsorted(times, reach_of(event, f0)))] = True
    return touched


def shallow_changes(measurement: Measurement, events: list[SetAside]) -> list[SetAside]:
    """Return the brief changes that cross no limit. They are what a tuned threshold is there to catch."""
    rms = measurement.rms_pu
    span = min(round(2 * measurement.f0 * _USUAL_S), rms.shape[1])
    change = rms - np.array([ndimage.median_filter(row, span, mode="reflect") for row in rms])
    size = np.abs(change).max(axis=0)
    limit = max(_SHALLOW, _SHALLOW_DEVIATIONS * float(np.median(np.abs(change))) / _MEDIAN_DEVIATION)
    times, found = measurement.windows.centre / measurement.recording.fs, []
    lasting = ndimage.maximum_filter1d(size, SHORTEST_PAUSE) > limit / 2
    for first, stop in runs(lasting & ~_touched(times, events, measurement.f0)).tolist():
        peak = first + int(size[first:stop].argmax())
        if size[peak] > limit:
            rose = bool(change[:, peak].max() == size[peak])
            moved = {p for p, by in zip("abc", change[:, peak], strict=True) if by * (2 * rose - 1) > size[peak] / 2}
            sag_type = next((name for name in SAG_TYPES if set(name[1:]) == moved), "T")
            extreme = rms[:, first:stop].max() if rose else rms[:, first:stop].min()
            inside = times[first:stop][size[first:stop] > size[peak] / 2]
            kind, duration = "shallow swell" if rose else "shallow sag", np.ptp(inside) + 0.5 / measurement.f0
            start = max(inside[0] - 0.25 / measurement.f0, 0)
            found.append(
                SetAside(measurement.recording.name, float(start), float(duration), kind, sag_type, float(extreme))
            )
    return found
