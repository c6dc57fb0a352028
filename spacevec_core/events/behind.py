"""An event as it arrives behind a Dy transformer.

The phases there follow the line voltages here, so those are rated for every event. A stored report or study can then
show the other side without its recording.
"""

import math
from dataclasses import replace

import numpy as np

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray, triple
from spacevec_core.events.rating.curves import ITIC, SEMI_F47
from spacevec_core.events.rating.impact import Behind
from spacevec_core.events.rating.profile import profile_of
from spacevec_core.events.rating.severity import Rating, rate_depth
from spacevec_core.events.results import Event, Report
from spacevec_core.events.sag_type.rule import decide
from spacevec_core.events.segmentation.kinds import gravest_kind
from spacevec_core.events.segmentation.stages import Segmentation
from spacevec_core.events.segmentation.states.stretch import change_size
from spacevec_core.measurement.half_cycle_rms import fit_windows, window_centres
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.rms_thresholds import HYSTERESIS, SAG, SWELL
from spacevec_core.measurement.sequences import complex_unbalance
from spacevec_core.transforms import ellipse
from spacevec_core.transforms.transformers import through

_DY11 = through("Dy11", np.eye(3, dtype=complex)).real
_LEAST_CHANGE = 0.04
"""Per unit, over the three phases together. A smaller change is ordinary movement of the supply, and gets no type."""


def rate_line_voltages(
    measurement: Measurement, segmentation: Segmentation, rating: Rating, threshold: float
) -> Behind:
    """Rate a recorded event behind a Dy11 transformer. A shape index below `threshold` is an unbalance."""
    disturbance, first = segmentation.disturbance, segmentation.first
    if math.isnan(rating.residual_pu):
        return unknown_behind(rating)
    measurement = measurement.at(disturbance.windows.start)
    # The event's own windows hold nothing from outside it. One of the record's windows may catch a short event better.
    own_centres = window_centres(disturbance.start, disturbance.end, measurement.period)
    centres = np.concatenate([own_centres, measurement.windows.centre[disturbance.windows]])
    extremes_pu, phasors, is_measured = _line_voltages(measurement, centres, segmentation)
    # An event that is shorter than a cycle has no window of its own, so the record's windows stand in.
    own = slice(np.count_nonzero(is_measured[: len(own_centres)])) if len(own_centres) else slice(None)
    own_pu, phasors = extremes_pu[:, own], phasors[:, own]
    if not own_pu.size:
        return unknown_behind(rating)

    during, before = _DY11 @ first.during, None if first.before is None else _DY11 @ first.before
    if change_size(during, before) < _LEAST_CHANGE and gravest_kind(own_pu) != "unbalance":
        # The first stage does not pass, as with an earth fault on an isolated network, but a later stage does.
        during, before = phasors[:, change_size(phasors, None).argmax()], None
    behind = _typed(extremes_pu, during, before, measurement.sigma, measurement.reverse, threshold)
    if behind.kind == "interruption" and rating.kind == "sag":
        behind = replace(behind, kind="sag")  # The interruption within it is listed as an event of its own.
    return _timed(behind, own_pu, rating)


def rate_line_phasors(phasors: ComplexArray, sigma: float, reverse: bool, threshold: float) -> Behind:
    """Rate a table's row of per-unit phasors behind a Dy11 transformer."""
    during = _DY11 @ phasors
    return _typed(np.abs(during)[:, None], during, None, sigma, reverse, threshold)


def unknown_behind(rating: Rating) -> Behind:
    """Return what is said of an event whose line voltages are unknown. It keeps its kind, so that it still counts."""
    return Behind(kind=rating.kind, duration_s=rating.duration_s)


def as_measured(rating: Rating) -> Behind:
    """Return what arrives of a meter's event that was measured between the lines."""
    return Behind(
        kind=rating.kind,
        residual_pu=rating.residual_pu,
        phase_residuals_pu=rating.phase_residuals_pu,
        duration_s=rating.duration_s,
        within_itic=rating.within_itic,
        within_semi_f47=rating.within_semi_f47,
        profile=rating.profile,
    )


def with_behind(report: Report) -> Report:
    """Give each event its `behind`, if the report's installation names a transformer."""
    transformer = report.installation.behind
    if transformer is None:
        return report

    def arriving(event: Event) -> Event:
        return replace(event, behind=(event.line_to_line or unknown_behind(event)).behind(transformer))

    return replace(report, events=tuple(map(arriving, report.events)))


def _line_voltages(
    measurement: Measurement, centres: FloatArray, segmentation: Segmentation
) -> tuple[FloatArray, ComplexArray, BoolArray]:
    """Return the per-unit RMS values and phasors behind the transformer, and which centres they were measured at."""
    period = float(measurement.windows.period[segmentation.disturbance.windows.start])
    windows, is_measured, _ = fit_windows(measurement.recording.samples, centres, period, _DY11 @ measurement.matrix)
    references = np.full((3, 1), measurement.reference)
    if measurement.standing is not None and not measurement.has_nominal:
        # Each phase counts from its own healthy voltage, as it would for a monitor on the other side.
        healthy = np.abs(_DY11 @ measurement.standing)[:, None]
        references *= healthy / np.abs(measurement.standing).mean()
    return windows.rms(_DY11 @ measurement.offsets[:, 0]) / references, windows.phasors / references, is_measured


def _typed(
    rms_pu: FloatArray, during: ComplexArray, before: ComplexArray | None, sigma: float, reverse: bool, threshold: float
) -> Behind:
    depth = rate_depth(rms_pu)
    is_balanced = ellipse.shape_index(1.0, complex_unbalance(during, reverse)) >= threshold
    behind = Behind(
        kind=None if depth.kind == "unbalance" and is_balanced else depth.kind,
        residual_pu=depth.residual_pu,
        phase_residuals_pu=triple(rms_pu.min(axis=1)),
    )
    if behind.kind is None and change_size(during, before) < _LEAST_CHANGE:
        return behind
    decision = decide(during, before, sigma, reverse)
    return replace(behind, type=decision.name, bollen_type=decision.bollen.item())


def _timed(behind: Behind, rms_pu: FloatArray, rating: Rating) -> Behind:
    """Add the duration and the curves. Only the time for which the other side is out of bounds counts."""
    is_out = (rms_pu.min(axis=0) < SAG + HYSTERESIS) | (rms_pu.max(axis=0) > SWELL - HYSTERESIS)
    duration_s, is_cut = rating.duration_s or 0.0, rating.cut_at_start or rating.cut_at_end
    if behind.kind in ("sag", "swell", "interruption") and is_out.any():
        duration_s, rms_pu = duration_s * float(is_out.mean()), rms_pu[:, is_out]
    return replace(
        behind,
        duration_s=duration_s,
        within_itic=ITIC.rate(rms_pu, duration_s, is_cut),
        within_semi_f47=SEMI_F47.rate(rms_pu, duration_s, is_cut) if behind.kind in ("sag", "interruption") else None,
        profile=profile_of(rms_pu),
    )
