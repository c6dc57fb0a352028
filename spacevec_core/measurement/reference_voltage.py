"""The reference voltage that events are measured against: declared, or taken from the record's healthy part."""

from dataclasses import dataclass

import numpy as np

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from spacevec_core.errors import AnalysisError
from spacevec_core.measurement.findings import Findings
from spacevec_core.measurement.half_cycle_rms import LIVE, HalfCycleSeries
from spacevec_core.measurement.rms_thresholds import SAG, SWELL
from spacevec_core.measurement.sequences import sequences
from spacevec_core.recording import Recording

HIGHEST_SWELL = 1.4
"""Per unit. A balanced rise by more than this is the recovery from a sag."""
_MAX_STANDING = 0.1
"""|Vn|/|Vp| beyond which a steady state is a fault and not standing unbalance."""
_LOWEST_PHASE = 0.75
"""Likewise for the lowest phase as a share of the highest."""
_STILL = 0.02
"""The change, as a share of the voltage and beyond noise, within which it counts as the same."""
_SAME_LEVEL = 2 * _STILL
"""Likewise between two steady states that lie apart in the record."""
_QUIET_QUANTILE, _NOISE_REACH, _NOISIEST = 0.25, 3, 0.03
"""Noise is judged on the stillest quarter of the changes, and allowed for threefold up to this share of the voltage."""
_LONE_EXCESS, _LONE_SCATTER = 1.2, 4
"""A lone cycle may have this factor on the usual distortion, plus this over √samples for the estimate's scatter."""
_LONGEST_INTERVAL = 100
"""Windows. About a second, which is long enough for any median."""
_SETTLING, _RECOVERY = 24, 0.1
"""The windows, and the change of level as a share, within which a supply settles after an event."""
_TRANSIENT, _TRANSIENT_FLOOR = 4, 5 * _STILL
"""A window with this factor on the usual distortion, plus this share of the voltage as RMS, still holds a transient."""
_END_WINDOWS = 9
"""The last healthy windows, whose median is the state that the record ends in."""
_ZERO_WEIGHT = 1 / 3
"""Of the zero sequence beside the negative one in a supply's asymmetry, since a healthy neutral often stands off."""
_FAULTY_ASYMMETRY, _EVENING = 0.03, 2
"""A record that starts with this share of asymmetry, beyond supply standards, and then loses this factor of it began
in a fault."""
_RECOVERED = 0.8
"""Of the starting level. A record that evens out below this has gone into a sag, not out of one."""
_EARTHED = 1.5
"""|V0| over the smaller of the other two sequences, beyond which the neutral has shifted."""
_PER_UNIT_BASES = np.array([np.sqrt(0.5), 1.0])
"""The RMS value of a healthy per-unit waveform, whose base is either its peak or its RMS value."""
_LOWEST_BASE = 0.5
"""Of the first of these. A phase voltage on a line-to-line base stands at 0.58."""
_TYPICAL = 0.9
"""The quantile of the recorded levels that stands for the supply, since sags lie below it."""
_MET_SHARE, _MET_WINDOWS = 0.05, 3
"""A nominal voltage is met if this share of the windows, or this many, lie near it. One could be a passing edge."""
_PLACEHOLDER = 4
"""Times the highest RMS of a record of unknown depth, so that all of it is a deep sag."""
_NEAR_RATED = 0.05
"""The usual band of a healthy supply about its rated voltage."""
_WRONG_UNIT = 3
"""Recorded over nominal voltage. No swell gives this, so the nominal one is in another unit."""


@dataclass(frozen=True)
class SteadyInterval:
    """Consecutive steady windows."""

    windows: slice
    healthy: bool


def find_reference(
    recording: Recording, windows: HalfCycleSeries, reverse: bool, nominal: float | None, findings: Findings
) -> tuple[float | None, SteadyInterval]:
    """Return the declared phase voltage, if there is one, and the windows that show the supply."""
    line = recording.connection == "line"
    bases = _PER_UNIT_BASES / np.sqrt(3 if line else 1) if recording.unit == "pu" else np.empty(0)
    if recording.rated_voltage:
        bases = np.array([recording.rated_voltage])
    if nominal is None and findings.collapsed:
        nominal = _stand_in(recording, windows, findings)
    elif nominal is not None:
        levels = np.abs(sequences(windows.phasors)[:2]).sum(axis=0)
        # Two phases to earth shrink the ellipse, but leave the third phase at its nominal voltage.
        levels = np.append(levels, likely_reference(windows.phasors))
        nominal = phase_nominal(nominal, line, levels, recording.unit, findings)
    elif recording.unit == "pu" and windows.highest() < _LOWEST_BASE * bases[0]:
        nominal = float(bases[0])
        findings.warnings.append(
            "The per-unit voltages stay far below 1, so a peak of 1 pu was taken as normal; give the nominal voltage "
            "if their base is another."
        )
    if findings.collapsed:
        return nominal, SteadyInterval(slice(0, len(windows)), healthy=False)
    steady = _steady_interval(windows, reverse, nominal, bases)
    if nominal is None and (rated := recording.rated_voltage) and steady.healthy and steady.windows.start:
        # A short capture may end inside its sag, from where its healthy start would pass for a swell.
        forward = np.abs(sequences(windows.phasors, reverse)[0])
        start, later = forward[0], np.median(forward[steady.windows])
        if abs(start / rated - 1) < _NEAR_RATED and later < (1 - _NEAR_RATED) * start:
            findings.warnings.append(f"The only steady cycles lie low, so 1 pu is the file's rated {rated:.4g} V.")
            return rated, _steady_interval(windows, reverse, rated, bases)
    return nominal, steady


def _stand_in(recording: Recording, windows: HalfCycleSeries, findings: Findings) -> float:
    """Return 1 pu for a record that lies inside a three-phase short circuit."""
    if recording.rated_voltage:
        findings.warnings.append(
            f"No cycle is healthy, so 1 pu is the voltage transformers' rating of {recording.rated_voltage:.4g} V."
        )
        return recording.rated_voltage
    findings.unknown_depth = True
    findings.warnings.append(
        "No cycle shows the voltage that the fault fell from; give the nominal voltage for its depth."
    )
    return _PLACEHOLDER * float(windows.rms(np.zeros(3)).max())


def phase_references(steady: HalfCycleSeries, healthy: bool, offsets: FloatArray, nominal: float | None) -> FloatArray:
    """Return the reference voltage of each phase."""
    if nominal is not None:
        return np.full(3, nominal)
    if healthy:
        return np.asarray(np.median(steady.rms(offsets), axis=-1))
    return np.full(3, np.median(likely_reference(steady.phasors)))


def likely_reference(phasors: ComplexArray) -> FloatArray:
    """Return the healthy phase voltage that a faulted set suggests.

    A fault on one phase, or between two, leaves the major axis alone. Two phases to earth leave the third phase alone,
    which is no guide if the neutral has shifted.
    """
    vp, vn, v0 = np.abs(sequences(phasors))
    earthed = v0 < _EARTHED * np.minimum(vp, vn)
    highest = np.abs(phasors).max(axis=0)
    return np.asarray(
        np.where(earthed & (np.abs(phasors).min(axis=0) < highest), np.maximum(highest, vp + vn), vp + vn)
    )


def _steady_interval(
    windows: HalfCycleSeries, reverse: bool, nominal: float | None, bases: FloatArray
) -> SteadyInterval:
    """Return the first steady, balanced interval, unless the record goes on to show that it began in an event.

    `bases` are the voltages at which the file's unit or ratings suggest that a healthy supply stands.
    """
    forward, backward, zero = np.abs(sequences(windows.phasors, reverse))
    size, level = windows.sizes, windows.level / np.sqrt(3)
    live = (windows.distortion.sum(axis=0) < windows.level**2) & (size.max(axis=0) > LIVE * windows.highest())
    if not live.any():
        raise AnalysisError(
            "The voltage channels hold more noise than waveform in every cycle; choose live channels, or, if the "
            "record lies inside a three-phase fault, export the cycles before it too."
        )
    steady, tolerance = _steady(windows, live, level)
    healthy = steady & (backward < _MAX_STANDING * forward) & (size.min(axis=0) > _LOWEST_PHASE * size.max(axis=0))
    healthy = _at_rated_voltage(healthy, forward, nominal, bases)
    if healthy.any():
        first = _first_normal(np.flatnonzero(healthy), forward, backward + _ZERO_WEIGHT * zero)
        first = _after_transient(windows, healthy, level, first)
    else:
        first = int(steady.argmax())
    ahead = size[:, first : first + _LONGEST_INTERVAL]
    same = (np.abs(ahead - ahead[:, :1]).max(axis=0) < tolerance * level[first]) & steady[first:][:_LONGEST_INTERVAL]
    count = int(np.argmin(np.append(same, False)))
    # The last window may already hold the first samples of what ended the interval.
    ended = first + count < len(windows) and count > 1
    return SteadyInterval(slice(first, first + count - ended), bool(healthy.any()))


def _at_rated_voltage(healthy: BoolArray, forward: FloatArray, nominal: float | None, bases: FloatArray) -> BoolArray:
    """Narrow the healthy windows to those at the nominal voltage or at a per-unit base, if there are any."""
    if nominal is not None and (rated := healthy & (np.abs(forward / nominal - 1) < 1 - SAG)).any():
        return np.asarray(rated)
    if len(bases) and healthy.any():
        apart = np.abs(forward / bases[:, None] - 1).min(axis=0)
        if apart[healthy.argmax()] > 1 - SAG and (rated := healthy & (apart < _SAME_LEVEL)).any():
            return np.asarray(rated)
    return healthy


def _after_transient(windows: HalfCycleSeries, healthy: BoolArray, level: FloatArray, first: int) -> int:
    """Return the first undistorted window from `first`. The transient that ends an event can pass for a steady one."""
    alike = np.flatnonzero((healthy & (np.abs(level / level[first] - 1) < _RECOVERY))[first:][:_SETTLING]) + first
    distortion = windows.distortion[:, alike].sum(axis=0)
    allowed = _TRANSIENT * np.median(distortion) + (_TRANSIENT_FLOOR * level[first]) ** 2
    return int(alike[np.argmax(distortion <= allowed)])


def _steady(windows: HalfCycleSeries, live: BoolArray, level: FloatArray) -> tuple[BoolArray, float]:
    """Return which windows match a neighbour, and the tolerance of that match."""
    error, pairs = windows.steps.error, live[1:] & live[:-1]
    if not pairs.any():
        return live, _STILL
    tolerance = _STILL + _NOISE_REACH * min(np.quantile(error[pairs], _QUIET_QUANTILE), _NOISIEST)
    match = pairs & (error < tolerance)
    steady = np.append(match, False) | np.append(False, match)
    if not steady.any():
        return live, tolerance
    # A lone cycle before an event has no neighbour to match, but is no more distorted than a steady one.
    usual = np.median(windows.distortion.compress(steady, axis=1), axis=-1)
    scatter = _LONE_EXCESS + _LONE_SCATTER / np.sqrt(windows.period[0])
    steady[0] |= live[0] and np.all(windows.distortion[:, 0] < scatter * usual + (_STILL * level[0]) ** 2)
    return steady, tolerance


def _first_normal(healthy: IntArray, forward: FloatArray, uneven: FloatArray) -> int:
    """Choose between the first healthy-looking window and the state that the record ends in."""
    level, asymmetry = forward[healthy], uneven[healthy] / forward[healthy]
    start_level, end_level = level[0], np.median(level[-_END_WINDOWS:])
    start_asymmetry, end_asymmetry = asymmetry[0], np.median(asymmetry[-_END_WINDOWS:])
    like_end = np.abs(level / end_level - 1) < _SAME_LEVEL
    like_start = np.abs(level / start_level - 1) < _SAME_LEVEL
    rose = start_level < SAG * end_level and (
        like_end.sum() > like_start.sum() or end_level > HIGHEST_SWELL * start_level
    )
    # A rise that ends where the record began is a swell, however little of the supply lies on either side.
    if abs(forward[-1] / start_level - 1) < _SAME_LEVEL and end_level < HIGHEST_SWELL * start_level:
        rose = False
    began_lower = healthy[0] > 0 and (1 - _SAME_LEVEL) * end_level < forward[0] < (1 - _SAME_LEVEL) * start_level
    fell_back = began_lower and SWELL * end_level < start_level < HIGHEST_SWELL * end_level
    evened = start_asymmetry > max(_FAULTY_ASYMMETRY, _EVENING * end_asymmetry) and end_level > _RECOVERED * start_level
    if rose or fell_back or evened:
        return int(healthy[np.argmax(like_end & (asymmetry < end_asymmetry + _STILL / 2))])
    return int(healthy[0])


def phase_nominal(nominal: float, line: bool, levels: FloatArray, unit: str, findings: Findings) -> float:
    """Return the phase voltage that `nominal` means, given the phase voltages that the record holds.

    `nominal` is that of the channels as recorded. Where only the other reading fits, that one is taken and said.
    """
    meant, other = (nominal / np.sqrt(3), nominal) if line else (nominal, nominal / np.sqrt(3))
    typical = float(np.quantile(levels, _TYPICAL))
    given = f"The nominal voltage of {nominal:g} {unit}".rstrip()
    recorded = f"{typical * (np.sqrt(3) if line else 1):.4g} {unit}".rstrip()

    def fits(value: float) -> bool:
        return bool(np.mean(np.abs(levels / value - 1) < 1 - SAG) >= min(_MET_SHARE, _MET_WINDOWS / len(levels)))

    if fits(meant):
        return float(meant)
    if fits(other):
        findings.warnings.append(
            f"{given} was taken as {'phase-to-neutral' if line else 'line-to-line'}, since the channels stand at "
            f"{recorded}, a factor of √3 away."
        )
        return float(other)
    if typical > _WRONG_UNIT * meant:
        raise AnalysisError(
            f"{given} is far below the recorded {recorded}; give it as an RMS value in the recording's unit."
        )
    findings.warnings.append(f"{given} is never met: the channels stand near {recorded}. Check its unit.")
    return float(meant)
