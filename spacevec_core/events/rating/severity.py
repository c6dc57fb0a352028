"""The kind, depth and duration of an event, and what the standards make of them."""

import math
from dataclasses import dataclass, replace

from spacevec_core.arrays import FloatArray, Triple, triple
from spacevec_core.display import brief
from spacevec_core.events.rating.curves import ITIC, SEMI_F47
from spacevec_core.events.rating.impact import Behind
from spacevec_core.events.rating.profile import Profile, profile_of
from spacevec_core.events.segmentation.kinds import Kind, gravest_kind
from spacevec_core.events.segmentation.stages import Segmentation
from spacevec_core.measurement.measure import Measurement

# The longest event of each category of IEEE 1159.
_INSTANTANEOUS_CYCLES = 30
_MOMENTARY_S = 3
_TEMPORARY_S = 60


@dataclass(frozen=True, kw_only=True)
class Rating:
    """How severe an event is. RMS values are enough to give all of this but `line_to_line`.

    Per-unit values are shares of the report's reference. A row of a phasor table has None wherever time is needed.
    """

    kind: Kind
    start_s: float | None = None
    """From the recording's first sample."""
    duration_s: float | None = None
    cut_at_start: bool = False
    """Whether the event began before the record did. Its duration is then a lower bound."""
    cut_at_end: bool = False
    """Whether the event outlasts the record. Its duration is then a lower bound."""
    category: str | None = None
    """The name by IEEE 1159, such as "instantaneous sag"."""
    within_itic: bool | None = None
    """None if the record ends before the answer is known, or if the depth is unknown."""
    within_semi_f47: bool | None = None
    """None in the same cases as `within_itic`, and for an event that the curve does not cover, such as a swell."""
    residual_pu: float
    """The lowest one-cycle RMS of any channel as measured; for a swell, the highest. NaN if 1 pu is unknown."""
    phase_residuals_pu: Triple
    """The lowest RMS of phases a, b and c, or of ab, bc and ca if those were measured."""
    phase_peaks_pu: Triple
    """The highest RMS of each of the three channels."""
    profile: Profile | None = None
    """The share of the duration that is spent beyond each voltage. None if the depth or the duration is unknown."""
    line_to_line: Behind | None = None
    """What the line voltages show, with ab, bc and ca named as phases a, b and c. None if the file does not tell."""

    def __repr__(self) -> str:
        return brief(self, "kind", "start_s", "duration_s", "residual_pu", "category")


def rate(measurement: Measurement, segmentation: Segmentation) -> Rating:
    """Rate a recorded event."""
    disturbance, recording = segmentation.disturbance, measurement.recording
    kind = _kind(segmentation)
    duration = (disturbance.end - disturbance.start) / recording.fs
    at_start = disturbance.start == 0
    at_end = disturbance.end == recording.samples.shape[1]
    is_cut = at_start or at_end
    rating = replace(
        rate_depth(segmentation.extremes_pu, kind),
        start_s=disturbance.start / recording.fs,
        duration_s=duration,
        cut_at_start=at_start,
        cut_at_end=at_end,
        category=category(kind, duration, measurement.f0, is_cut),
    )
    if measurement.findings.unknown_depth:
        unknown = (math.nan, math.nan, math.nan)
        return replace(rating, residual_pu=math.nan, phase_residuals_pu=unknown, phase_peaks_pu=unknown)
    is_drop = kind in ("sag", "interruption")
    return replace(
        rating,
        within_itic=ITIC.rate(segmentation.rms_pu, duration, is_cut),
        within_semi_f47=SEMI_F47.rate(segmentation.rms_pu, duration, is_cut) if is_drop else None,
        profile=profile_of(segmentation.rms_pu),
    )


def _kind(segmentation: Segmentation) -> Kind:
    if segmentation.is_interruption:
        return "interruption"
    if not segmentation.disturbance.by_rms:
        return "unbalance"
    # An interruption inside a longer event is listed as an event of its own, and the longer one is a sag.
    gravest = gravest_kind(segmentation.extremes_pu)
    return "sag" if gravest == "interruption" else gravest


def rate_depth(rms_pu: FloatArray, kind: Kind | None = None) -> Rating:
    """Rate RMS values of shape (3, windows) by their extremes alone. By default the kind is the gravest they show."""
    kind = kind or gravest_kind(rms_pu)
    lowest, highest = rms_pu.min(axis=1), rms_pu.max(axis=1)
    residual = float(highest.max() if kind == "swell" else lowest.min())
    return Rating(kind=kind, residual_pu=residual, phase_residuals_pu=triple(lowest), phase_peaks_pu=triple(highest))


def category(kind: str, duration_s: float, f0: float, is_cut: bool = False) -> str:
    """Return the IEEE 1159 name of an event. `is_cut` says that it runs past an end of the record."""
    if kind == "unbalance":
        return "voltage unbalance"
    if kind == "alarm":
        return "within the RMS limits"
    if duration_s > _TEMPORARY_S:
        return {"sag": "undervoltage", "swell": "overvoltage", "interruption": "sustained interruption"}[kind]
    if is_cut:
        return f"{kind} of unknown duration"
    if duration_s > _MOMENTARY_S:
        return f"temporary {kind}"
    if duration_s > _INSTANTANEOUS_CYCLES / f0 or kind == "interruption":
        return f"momentary {kind}"
    return f"instantaneous {kind}"
