"""The kind, depth and duration of an event, and what the standards make of them."""

from dataclasses import dataclass, replace

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.events.rating.curves import ITIC, SEMI_F47
from spacevec_core.events.segmentation.kinds import Kind, gravest_kind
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
    disturbance, recording = segmentation.disturbance, measurement.recording
    depth = rate_depth(segmentation.extremes_pu)
    kind: Kind = "sag" if depth.kind == "interruption" else depth.kind
    kind = "interruption" if segmentation.is_interruption else kind if disturbance.by_rms else "unbalance"
    duration = (disturbance.end - disturbance.start) / recording.fs
    at_start, at_end = disturbance.start == 0, disturbance.end == recording.samples.shape[1]
    rating = Rating(
        kind, depth.lowest_pu, depth.highest_pu, disturbance.start / recording.fs, duration, at_start, at_end,
        category(kind, duration, measurement.f0, at_start or at_end),
    )  # fmt: skip
    if measurement.findings.unknown_depth:
        return replace(rating, lowest_pu=np.full(3, np.nan), highest_pu=np.full(3, np.nan))
    itic, semi_f47 = (curve.rate(segmentation.rms_pu, duration, at_start or at_end) for curve in (ITIC, SEMI_F47))
    return replace(rating, within_itic=itic, within_semi_f47=semi_f47 if kind in ("sag", "interruption") else None)


def rate_depth(rms_pu: FloatArray) -> Rating:
    """Return the gravest kind and the extremes of RMS values of shape (3, windows)."""
    return Rating(gravest_kind(rms_pu), rms_pu.min(axis=1), rms_pu.max(axis=1))


def category(kind: str, duration_s: float, f0: float, is_cut: bool = False) -> str:
    """Return the IEEE 1159 name of an event."""
    if kind == "unbalance":
        return "voltage unbalance"
    if duration_s > _TEMPORARY_S:
        return {"sag": "undervoltage", "swell": "overvoltage", "interruption": "sustained interruption"}[kind]
    if is_cut:
        return f"{kind} of unknown duration"
    if duration_s > _MOMENTARY_S:
        return f"temporary {kind}"
    if duration_s > _INSTANTANEOUS_CYCLES / f0 or kind == "interruption":
        return f"momentary {kind}"
    return f"instantaneous {kind}"
