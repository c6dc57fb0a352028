"""The distance to a downstream fault with its interval, or the reason why there is none."""

from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.events.diagnosis import location_notices as say
from spacevec_core.events.diagnosis.location_draws import NEGATIVE_RESISTANCE, Z0_ERROR, Z1_ERROR, drawn_distances
from spacevec_core.events.diagnosis.locator import FaultPhasors, Loop, faulted_loop, takagi_reactance
from spacevec_core.events.diagnosis.results import Location
from spacevec_core.installation import Line
from spacevec_core.measurement.changes.superimposed import Superimposed
from spacevec_core.measurement.currents.saturation import SPOILS_SIZE, added_distortion
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.sequences import sequences
from spacevec_core.notices import Notice

_OVERREACH = 0.02
"""A draw still counts as on the line if it lies no further than this share of the line beyond an end."""
_ON_LINE = 0.15
"""There is no distance if less than this share of the draws lies on the line."""
_UNSTEADY = 0.05
"""There is no distance if the standard error of the fault current's phasor is more than this share of it."""
_LEAST_RISE = 1.1
"""A fault on the line raises its loop's current by at least this factor."""
_UNBALANCED = 0.3
"""The source's negative-sequence impedance can be measured if |ΔI₂/ΔI₁| is above this."""
_MISMATCH_DEG = 35
"""The angles of a source's positive- and negative-sequence impedances differ by less than this."""
_USUAL_LINE_ANGLE = np.radians(70)
"""Assumed for the reactance where the line's data are not given. It matters only for a resistive fault."""
_SECONDARY_V = (50, 75)
"""The range of phase voltages that a voltage transformer puts out."""
_LEAST_PRIMARY_V = 100
"""A voltage with no unit that is below this may be in kilovolts."""


class Distance(NamedTuple):
    reason: Notice
    location: Location | None = None
    loop: str | None = None
    reactance_ohm: float | None = None


def locate(measurement: Measurement, change: Superimposed) -> Distance:
    """Locate a downstream fault on the installation's line. Without the line's data, give the fault's reactance."""
    loop, line = faulted_loop(change.di), measurement.installation.line
    if problem := _phasor_problem(measurement, change, loop):
        return Distance(problem)
    if problem := _unit_problem(measurement):
        return Distance(problem, loop=loop.name)
    if line is None or (loop.is_earth and line.z0 is None):
        return _reactance_only(change, loop, has_line=line is not None)
    return _along_line(line, change, loop)


def _phasor_problem(measurement: Measurement, change: Superimposed, loop: Loop) -> Notice | None:
    """Return why the phasors cannot be trusted for a distance, if they cannot."""
    before, during = change.before, change.during
    if loop.is_earth and not measurement.has_zero_sequence:
        return say.no_voltages_to_earth()
    if measurement.findings.clipped:
        return say.voltage_phasors_clipped()
    if abs(loop.of(during.i)) < _LEAST_RISE * abs(loop.of(before.i)):
        return say.current_does_not_rise()
    if (distortion := float(added_distortion(change)[loop.phases].max())) > SPOILS_SIZE:
        return say.fault_current_distorted(distortion)
    if (change.i_errors > _UNSTEADY * np.abs(during.i))[loop.phases].any():
        return say.fault_current_unsteady()
    if _phases_disagree(change, measurement.reverse):
        return say.faulted_phases_disagree()
    return None


def _phases_disagree(change: Superimposed, reverse: bool) -> bool:
    """Return whether the source's two sequence impedances differ as they do when a transformer turns the phases."""
    v1, v2, _ = sequences(change.dv, reverse)
    i1, i2, _ = sequences(change.di, reverse)
    angle_between = np.angle(v1 * np.conj(i1) * np.conj(v2 * np.conj(i2)), deg=True)
    return bool(abs(i2) > _UNBALANCED * abs(i1) and abs(angle_between) > _MISMATCH_DEG)


def _unit_problem(measurement: Measurement) -> Notice | None:
    """Return why the channels give no primary ohms, if they do not."""
    recording, voltage = measurement.recording, measurement.reference
    if recording.unit == "pu" or recording.current_unit not in ("A", ""):
        return say.not_volts_and_amperes()
    low, high = _SECONDARY_V
    if low < voltage < high or (not recording.unit and voltage < _LEAST_PRIMARY_V):
        return say.not_primary_values(voltage)
    return None


def _reactance_only(change: Superimposed, loop: Loop, has_line: bool) -> Distance:
    phasors = FaultPhasors(change.before.v, change.before.i, change.during.v, change.during.i)
    reactance = takagi_reactance(phasors, loop, _USUAL_LINE_ANGLE)
    if reactance < NEGATIVE_RESISTANCE * abs(loop.of(phasors.v_during) / loop.of(phasors.i_during)):
        return Distance(say.negative_reactance(loop.name), loop=loop.name)
    reactance = max(reactance, 0.0)
    reason = say.line_data_needed(reactance, through_earth=loop.is_earth, only_z0=has_line)
    return Distance(reason, loop=loop.name, reactance_ohm=reactance)


def _along_line(line: Line, change: Superimposed, loop: Loop) -> Distance:
    shares, weights = drawn_distances(line, change, loop)
    if not weights.any():
        return Distance(say.no_fault_fits(), loop=loop.name)
    weights_on_line = np.where((shares > -_OVERREACH) & (shares < 1 + _OVERREACH), weights, 0)
    if weights_on_line.sum() < _ON_LINE * weights.sum():
        apparent = _quantile(shares, weights, 0.5)
        if apparent < 0:
            return Distance(say.fault_behind_monitor(), loop=loop.name)
        reactance = apparent * _whole_reactance(line, loop)
        return Distance(say.fault_beyond_line(apparent), loop=loop.name, reactance_ohm=reactance)
    middle, low, high = (_quantile(np.clip(shares, 0, 1), weights_on_line, level) for level in (0.5, 0.025, 0.975))
    location = Location(line.km * middle, line.km * low, line.km * high)
    reason = say.located(loop.name, Z1_ERROR, Z0_ERROR)
    return Distance(reason, location, loop.name, middle * _whole_reactance(line, loop))


def _whole_reactance(line: Line, loop: Loop) -> float:
    """Return the loop's reactance from one end of the line to the other."""
    if loop.is_earth and line.z0 is not None:
        return (2 * line.z1 + line.z0).imag / 3
    return line.z1.imag


def _quantile(shares: FloatArray, weights: FloatArray, level: float) -> float:
    counted = weights > 0
    return float(np.quantile(shares[counted], level, weights=weights[counted], method="inverted_cdf"))
