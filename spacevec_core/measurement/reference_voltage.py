"""The reference voltage that events are measured against: declared, or taken from the record's healthy part."""

import numpy as np

from spacevec_core.arrays import ComplexArray, FloatArray, median
from spacevec_core.errors import AnalysisError
from spacevec_core.measurement import notices
from spacevec_core.measurement.findings import Findings
from spacevec_core.measurement.half_cycle_rms import HalfCycleSeries
from spacevec_core.measurement.rms_thresholds import SAG
from spacevec_core.measurement.sequences import sequences
from spacevec_core.measurement.steady_interval import SteadyInterval, find_steady_interval
from spacevec_core.recording import Recording

_SHIFTED_NEUTRAL = 1.5
"""The neutral has shifted if |V0| is more than this many times the smaller of the other two sequences."""
_PER_UNIT_BASES = np.array([np.sqrt(0.5), 1.0])
"""The RMS value of a healthy per-unit waveform whose base is its peak, and of one whose base is its RMS value."""
_LOWEST_BASE = 0.5
"""A per-unit record below this share of the lower base has no healthy cycle. A line-to-line base would give 0.58."""
_TYPICAL = 0.9
"""This quantile of the recorded levels stands for the supply, since sags lie below it."""
_MET_SHARE = 0.05
"""A nominal voltage is met if this share of the windows lies near it."""
_MET_WINDOWS = 3
"""A nominal voltage is also met if this many windows lie near it. A single one could be a passing edge."""
_PLACEHOLDER = 4
"""In a record of unknown depth, 1 pu is this many times the highest RMS. So all of the record is a deep sag."""
_NEAR_RATED = 0.05
"""A healthy supply usually stands within this share of its rated voltage."""
_WRONG_UNIT = 3
"""No swell reaches this many times the nominal voltage. If the record does, the nominal one is in another unit."""


def find_reference(
    recording: Recording, windows: HalfCycleSeries, reverse: bool, nominal: float | None, findings: Findings
) -> tuple[float | None, SteadyInterval]:
    """Return the phase voltage that counts as 1 pu, and the windows that show the supply.

    The voltage is None if it is to be taken from those windows.
    """
    bases = _usual_bases(recording)
    declared = _declared_voltage(recording, windows, nominal, bases, findings)
    if findings.collapsed:
        return declared, SteadyInterval(slice(0, len(windows)), healthy=False)
    steady = find_steady_interval(windows, reverse, declared, bases)
    if declared is None and (rated := recording.rated_voltage) and steady.healthy and steady.windows.start:
        # A short capture may end inside its sag. Seen from there, its healthy start would pass for a swell.
        forward = np.abs(sequences(windows.phasors, reverse)[0])
        start, later = forward[0], median(forward[steady.windows])
        if abs(start / rated - 1) < _NEAR_RATED and later < (1 - _NEAR_RATED) * start:
            findings.warnings.append(notices.steady_cycles_low(rated))
            return rated, find_steady_interval(windows, reverse, rated, bases)
    return declared, steady


def _usual_bases(recording: Recording) -> FloatArray:
    """Return the phase voltages at which a healthy supply may stand, going by the file's ratings or its unit."""
    if recording.rated_voltage:
        return np.array([recording.rated_voltage])
    if recording.unit != "pu":
        return np.empty(0)
    return np.asarray(_PER_UNIT_BASES / np.sqrt(3) if recording.connection == "line" else _PER_UNIT_BASES)


def _declared_voltage(
    recording: Recording, windows: HalfCycleSeries, nominal: float | None, bases: FloatArray, findings: Findings
) -> float | None:
    """Return the phase voltage that the user gave, or one that stands in where no cycle can show it."""
    if nominal is not None:
        major_axes = np.abs(sequences(windows.phasors)[:2]).sum(axis=0)
        # Two phases to earth shrink the ellipse, but leave the third phase at its nominal voltage.
        levels = np.append(major_axes, likely_reference(windows.phasors))
        return phase_nominal(nominal, recording.connection == "line", levels, recording.unit, findings)
    if findings.collapsed:
        return _stand_in(recording, windows, findings)
    if recording.unit == "pu" and windows.highest() < _LOWEST_BASE * bases[0]:
        findings.warnings.append(notices.per_unit_base_assumed())
        return float(bases[0])
    return None


def _stand_in(recording: Recording, windows: HalfCycleSeries, findings: Findings) -> float:
    """Return 1 pu for a record that lies inside a three-phase short circuit."""
    if recording.rated_voltage:
        findings.warnings.append(notices.reference_from_rating(recording.rated_voltage))
        return recording.rated_voltage
    findings.unknown_depth = True
    findings.warnings.append(notices.depth_unknown())
    return _PLACEHOLDER * float(windows.rms(np.zeros(3)).max())


def phase_references(steady: HalfCycleSeries, healthy: bool, offsets: FloatArray, nominal: float | None) -> FloatArray:
    """Return the reference voltage of each phase."""
    if nominal is not None:
        return np.full(3, nominal)
    if healthy:
        return median(steady.rms(offsets))
    return np.full(3, median(likely_reference(steady.phasors)))


def likely_reference(phasors: ComplexArray) -> FloatArray:
    """Return the healthy phase voltage that a faulted set suggests.

    A fault on one phase, or between two, leaves the ellipse's major axis as it was. A fault of two phases to earth
    leaves the third phase as it was, unless the neutral has shifted.
    """
    vp, vn, v0 = np.abs(sequences(phasors))
    major_axis, lowest, highest = vp + vn, np.abs(phasors).min(axis=0), np.abs(phasors).max(axis=0)
    neutral_holds = v0 < _SHIFTED_NEUTRAL * np.minimum(vp, vn)
    return np.asarray(np.where(neutral_holds & (lowest < highest), np.maximum(highest, major_axis), major_axis))


def phase_nominal(nominal: float, line: bool, levels: FloatArray, unit: str, findings: Findings) -> float:
    """Return the phase voltage that `nominal` means, given the phase voltages `levels` that the record holds.

    `nominal` should be line-to-line only if the channels are, which `line` says. If it fits the record only when it is
    read the other way, it is read that way, with a warning.
    """
    meant, other = (nominal / np.sqrt(3), nominal) if line else (nominal, nominal / np.sqrt(3))
    typical = float(np.quantile(levels, _TYPICAL))
    recorded = float(typical * np.sqrt(3)) if line else typical

    def is_met(voltage: float) -> bool:
        near = np.abs(levels / voltage - 1) < 1 - SAG
        return bool(near.mean() >= min(_MET_SHARE, _MET_WINDOWS / len(levels)))

    if is_met(meant):
        return float(meant)
    if is_met(other):
        findings.warnings.append(notices.nominal_reinterpreted(nominal, recorded, unit, as_line_to_line=not line))
        return float(other)
    if typical > _WRONG_UNIT * meant:
        raise AnalysisError(
            f"The nominal voltage of {notices.with_unit(f'{nominal:g}', unit)} is far below the recorded "
            f"{notices.with_unit(f'{recorded:.4g}', unit)}; give it as an RMS value in the recording's unit."
        )
    findings.warnings.append(notices.nominal_never_met(nominal, recorded, unit))
    return float(meant)
