"""The kind, depth and duration of an event, and what the standards make of them."""

from dataclasses import dataclass

from spacevec_core.arrays import FloatArray
from spacevec_core.events.rating.curves import ITIC, SEMI_F47
from spacevec_core.events.segmentation.kinds import KINDS, Kind, window_kinds
from spacevec_core.events.segmentation.stages import Segmentation
from spacevec_core.measurement.measure import Measurement

_INSTANTANEOUS_CYCLES, _MOMENTARY_S, _TEMPORARY_S = 30, 3, 60
"""The longest event of each category of IEEE 1159."""


@dataclass(frozen=True, eq=False)
class Rating:
    """A row of a phasor table has no time axis, and so only the first three fields."""

    kind: Kind
    lowest_pu: FloatArray
    highest_pu: FloatArray
    """The extremes of each phase's RMS value."""
    start_s: float | None = None
    duration_s: float | None = None
    cut_at_start: bool = False
    cut_at_end: bool = False
    category: str | None = None
    within_itic: bool | None = None
    within_semi_f47: bool | None = None

    @property
    def residual_pu(self) -> float:
        return float(self.highest_pu.max() if self.kind == "swell" else self.lowest_pu.min())


def rate(measurement: Measurement, segmentation: Segmentation) -> Rating:
    disturbance, fs = segmentation.disturbance, measurement.recording.fs
    depth = rate_depth(segmentation.rms_pu)
    duration = (disturbance.end - disturbance.start) / fs
    extremes = duration, float(depth.lowest_pu.min()), float(depth.highest_pu.max())
    return Rating(
        depth.kind,
        depth.lowest_pu,
        depth.highest_pu,
        start_s=disturbance.start / fs,
        duration_s=duration,
        cut_at_start=disturbance.start == 0,
        cut_at_end=disturbance.windows.stop == len(measurement.windows),
        category=category(depth.kind, duration, measurement.f0),
        within_itic=ITIC.contains(*extremes),
        within_semi_f47=SEMI_F47.contains(*extremes),
    )


def rate_depth(rms_pu: FloatArray) -> Rating:
    """Return the gravest kind and the extremes of RMS values of shape (3, windows)."""
    seen = set(window_kinds(rms_pu))
    return Rating(next(kind for kind in KINDS if kind in seen), rms_pu.min(axis=1), rms_pu.max(axis=1))


def category(kind: str, duration_s: float, f0: float) -> str:
    """Return the IEEE 1159 name of an event."""
    if kind == "unbalance":
        return "voltage unbalance"
    if duration_s > _TEMPORARY_S:
        return {"sag": "undervoltage", "swell": "overvoltage", "interruption": "sustained interruption"}[kind]
    if duration_s > _MOMENTARY_S:
        return f"temporary {kind}"
    if duration_s > _INSTANTANEOUS_CYCLES / f0 or kind == "interruption":
        return f"momentary {kind}"
    return f"instantaneous {kind}"
