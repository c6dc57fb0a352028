"""The voltage that counts as 1 pu in a meter's file. Line voltages are judged as measured, against a line voltage."""

import math
from dataclasses import dataclass

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray, Triple
from spacevec_core.errors import AnalysisError
from spacevec_core.events import recording_notices
from spacevec_core.events.meters import notices
from spacevec_core.measurement.findings import Findings
from spacevec_core.measurement.reference_voltage import phase_nominal
from spacevec_core.measurement.rms_thresholds import SAG
from spacevec_core.recording import EventList, RmsSeries

PU_DECIMALS = 9
"""Per-unit values are rounded to this, so that one exactly on a limit does not cross it by a rounding error."""
_FIRST_ROWS = 5
"""The level at either end of a capture is the median of this many rows, which is two or three cycles."""
_LIVE_SHARE = 0.5
"""A trend's rows below this share of its highest lie in an outage, and say nothing of the supply's usual level."""
_HIGHEST = 0.99
"""This quantile stands for a trend's highest level, so that a few wild rows do not."""
_LOWEST_SUPPLY_V = 20
"""No supply or voltage transformer gives fewer volts than this. An open input shows a few."""


@dataclass(frozen=True)
class Reference:
    phases: Triple
    source: str
    """As `Report.reference_source`."""

    @classmethod
    def even(cls, voltage: float, source: str) -> "Reference":
        return cls((voltage, voltage, voltage), source)

    @property
    def mean(self) -> float:
        return self.phases[0] if len(set(self.phases)) == 1 else sum(self.phases) / 3

    def per_unit(self, volts: FloatArray) -> FloatArray:
        return np.asarray(np.round(volts / np.array(self.phases)[:, None], PU_DECIMALS))


def series_reference(series: RmsSeries, nominal: float | None, findings: Findings) -> Reference:
    """Return the given nominal voltage, or else the file's, or else the level at which the supply usually stands."""
    if series.unit == "pu":
        return Reference.even(1.0, "rating")
    volts = series.typical[:, np.isfinite(series.typical).any(axis=0)]
    if nominal is not None:
        return Reference.even(_as_measured(nominal, series, np.nanmax(volts, axis=0), findings), "nominal")
    usual = _before_event(volts, findings) if series.holds == "rms" else _usual_level(volts, findings)
    if series.unit == "V" and usual.mean < _LOWEST_SUPPLY_V:
        findings.warnings.append(notices.rms_values_tiny(usual.mean))
    if stated := series.stated_nominal:
        for meant in (stated, stated / math.sqrt(3), stated * math.sqrt(3)):
            if abs(usual.mean / meant - 1) < 1 - SAG:
                return Reference.even(meant, "rating")
        findings.warnings.append(notices.stated_nominal_not_met(stated, usual.mean))
    return usual


def list_reference(listed: EventList, nominal: float | None, findings: Findings) -> Reference:
    """Return the given nominal voltage, or else the file's. A list has no healthy rows to take one from."""
    if listed.unit == "pu":
        return Reference.even(1.0, "rating")
    if nominal is not None:
        highest = np.fmax.reduce(np.reshape([event.phase_voltages for event in listed.events], (-1, 3)), axis=1)
        # Only where each phase has its own column do the healthy phases show what the nominal voltage means.
        if listed.gives == "residual" and (highest > 0).any():
            nominal = _as_measured(nominal, listed, highest[highest > 0], findings, must_be_met=False)
        return Reference.even(nominal, "nominal")
    if listed.stated_nominal:
        return Reference.even(listed.stated_nominal, "rating")
    if any(event.kind is None for event in listed.events):
        raise AnalysisError(
            "This list of events gives volts, but not the voltage that counts as 100%; "
            "give the nominal voltage (--nominal)."
        )
    if listed.events:
        findings.warnings.append(notices.list_needs_nominal())
    return Reference.even(math.nan, "unknown")


def _as_measured(
    nominal: float, data: RmsSeries | EventList, levels: FloatArray, findings: Findings, must_be_met: bool = True
) -> float:
    """Return the nominal voltage of the channels, which the user may have given for the other connection."""
    is_line = data.connection == "line"
    per_phase = math.sqrt(3) if is_line else 1.0
    own = Findings()
    meant = per_phase * phase_nominal(nominal, is_line, levels / per_phase, data.unit, own)
    is_changed = not math.isclose(meant, nominal)
    if must_be_met or is_changed:
        findings.merge(own)
    return meant if is_changed else nominal


def _is_balanced(volts: FloatArray) -> BoolArray:
    return np.asarray(np.nanmin(volts, axis=0) > SAG * np.nanmax(volts, axis=0))


def _of_rows(volts: FloatArray, source: str) -> Reference:
    """Return each phase's median. A phase with no values takes that of the others."""
    overall = float(np.nanmedian(volts))
    a, b, c = (float(np.nanmedian(row)) if np.isfinite(row).any() else overall for row in volts)
    return Reference((a, b, c), source)


def _estimated(volts: FloatArray, findings: Findings) -> Reference:
    findings.warnings.append(recording_notices.reference_estimated())
    return Reference.even(float(np.nanmedian(np.nanmax(volts, axis=0))), "estimated")


def _usual_level(volts: FloatArray, findings: Findings) -> Reference:
    highest = np.nanmax(volts, axis=0)
    live = volts[:, highest > _LIVE_SHARE * np.quantile(highest[highest > 0], _HIGHEST)]
    balanced = live[:, _is_balanced(live)]
    return _of_rows(balanced, "steady state") if balanced.size else _estimated(live, findings)


def _before_event(volts: FloatArray, findings: Findings) -> Reference:
    """Return the level at a capture's start, unless the capture starts inside a sag and ends after it."""
    is_balanced = _is_balanced(volts)
    if not is_balanced.any():
        return _estimated(volts[:, np.nanmax(volts, axis=0) > 0], findings)
    balanced = volts[:, is_balanced]
    first, last = _of_rows(balanced[:, :_FIRST_ROWS], "pre-event"), _of_rows(balanced[:, -_FIRST_ROWS:], "post-event")
    if is_balanced[:_FIRST_ROWS].any() and first.mean > SAG * last.mean:
        return first
    findings.warnings.append(recording_notices.reference_after_event())
    return last
