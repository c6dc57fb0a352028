"""Why a record cannot give a distance. Each check returns the reason, or None if it finds nothing wrong."""

import numpy as np

from spacevec_core.events.diagnosis import location_notices as say
from spacevec_core.events.diagnosis.fault_location.equations import Loop
from spacevec_core.events.diagnosis.fault_location.fault_record import FaultRecord, WindowFit
from spacevec_core.installation import Line
from spacevec_core.measurement.currents.saturation import added_distortion
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.sequences import sequences
from spacevec_core.notices import Notice

_SECONDARY_V = (50, 75)
"""The range of phase voltages that a voltage transformer puts out."""
_LEAST_PRIMARY_V = 100
"""A voltage with no unit that is below this may be in kilovolts."""
_SECONDARY_CODES = ("secondary_values", "cev_secondary_values")
"""The reader's notices that a file holds secondary values."""
_MOST_LOAD_DROP = 1.5
"""No load drops more than this many times the supply's voltage along a line."""
_LEAST_IMPEDANCE = 0.005
"""The source and the fault's loop together have more than this share of the line's impedance."""
_MOST_DISTORTION = 0.12
"""A current with a larger share of second and third harmonics is too poor for a distance."""
_LEAST_RISE = 1.1
"""A fault on the line usually raises its loop's current by this factor. At a weak end it may not."""
_UNBALANCED = 0.3
"""The source's negative-sequence impedance can be measured if |ΔI₂/ΔI₁| is above this."""
_MISMATCH_DEG = 35
"""The angles of a source's positive- and negative-sequence impedances differ by less than this."""
_EARTHED = 0.15
"""A fault touches earth if its zero-sequence voltage is above this share of the largest change of a phase."""


def unit_problem(measurement: Measurement) -> Notice | None:
    """Check that the channels give primary ohms."""
    recording, voltage = measurement.recording, measurement.reference
    if recording.unit == "pu" or recording.current_unit not in ("A", ""):
        return say.not_volts_and_amperes()
    if any(each.code in _SECONDARY_CODES for each in (*recording.notes, *recording.warnings)):
        return say.stated_as_secondary()
    low, high = _SECONDARY_V
    if low < voltage < high or (not recording.unit and voltage < _LEAST_PRIMARY_V):
        return say.not_primary_values(voltage)
    return None


def scale_problem(fit: WindowFit, line: Line) -> Notice | None:
    """Check that these currents can flow in this line at this voltage. A missed kV makes them 1,000 times too large."""
    voltage = float(np.abs(fit.before.v).max())
    load, change = float(np.abs(fit.before.i).max()), float(np.abs(fit.di).max())
    if load * abs(line.z1) > _MOST_LOAD_DROP * voltage:
        return say.currents_too_large_for_line(load, voltage)
    if _LEAST_IMPEDANCE * change * abs(line.z1) > voltage:
        return say.currents_too_large_for_line(change, voltage)
    return None


def channel_problem(measurement: Measurement, fit: WindowFit, loop: Loop) -> Notice | None:
    """Check that the channels show the fault as it was."""
    current_set = measurement.recording.current_set
    if measurement.findings.clipped:
        return say.voltage_phasors_clipped()
    if current_set and current_set.derived is not None and abs(fit.dv.mean()) > _EARTHED * np.abs(fit.dv).max():
        return say.earth_current_not_measured()
    if (distortion := float(added_distortion(fit)[loop.phases].max())) > _MOST_DISTORTION:
        return say.fault_current_distorted(distortion)
    return None


def one_end_problem(fault: FaultRecord, fit: WindowFit, loop: Loop) -> Notice | None:
    """Check what the equation for one end takes for granted."""
    measurement = fault.measurement
    if loop.is_earth and not measurement.has_zero_sequence:
        return say.no_voltages_to_earth()
    rises = abs(loop.of(fit.during.i)) > _LEAST_RISE * abs(loop.of(fit.before.i))
    if not rises and measurement.installation.polarity is None and not fault.has_tripped:
        return say.current_does_not_rise()
    return None if fit.window.is_brief else _source_problem(fit, measurement.reverse)


def _source_problem(fit: WindowFit, reverse: bool) -> Notice | None:
    """Check that the source has one impedance for both sequences, as machines and networks have."""
    v1, v2, _ = sequences(fit.dv, reverse)
    i1, i2, _ = sequences(fit.di, reverse)
    if abs(i2) < _UNBALANCED * abs(i1):
        return say.source_gives_no_negative_sequence() if abs(v2) > 2 * _UNBALANCED * abs(v1) else None
    angle_between = np.angle(v1 * np.conj(i1) * np.conj(v2 * np.conj(i2)), deg=True)
    return say.faulted_phases_disagree() if abs(angle_between) > _MISMATCH_DEG else None
