"""Faults of the measurement rather than the supply: dead and inverted channels, and reversed rotation."""

from dataclasses import dataclass

import numpy as np

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray, Triple, triple
from spacevec_core.errors import AnalysisError
from spacevec_core.measurement import notices
from spacevec_core.measurement.findings import Findings
from spacevec_core.measurement.half_cycle_rms import LIVE, HalfCycleSeries, measure_windows, window_centres
from spacevec_core.measurement.sequences import is_reversed, sequences
from spacevec_core.notices import notice
from spacevec_core.recording import Recording
from spacevec_core.wording import series

LINE_TO_PHASE = np.array([[1, 0, -1], [-1, 1, 0], [0, -1, 1]]) / 3
"""Turns the voltages ab, bc and ca into phase voltages, which then have no zero sequence."""
DEAD = 0.05
"""A channel is dead if its fundamental never reaches this share of the largest."""
_BALANCED = 0.15
"""A cycle counts as balanced if (|Vn| + |V0|)/|Vp| is below this. One inverted channel gives 4."""
_FAULT_CURRENT = 3.0
"""A phase with this many times the current of the others carries a fault. An uneven load gives less."""
_DECREMENT = 1.5
"""A short-circuit current falls by at least this factor within a few cycles, in a machine or as it is cleared."""
_RAGGED = 0.06
"""A voltage is an arc's if its distortion is above this share of its fundamental, in mean squares: a THD of 25%."""
_IN_PHASE = 0.1
"""The channels are all one voltage if (|Vp| + |Vn|)/|V0| is below this. An earth fault on an isolated network has 1."""
_CLEAR_LEAN = 0.2
"""The rotation is a, c, b only if some cycle's lean, (|Vn| − |Vp|)/(|Vn| + |Vp|), is above this. No fault's is."""
_LEAN_POWER = 5
"""Each cycle's lean is raised to this odd power before all are added, so that the roundest cycles count most."""
_TINY = 1e-9
"""This share of the largest phasor keeps a dead cycle from dividing by zero."""
_REBUILT_SHARE = 0.25
"""A dead channel is rebuilt only if that makes this share of the live cycles balanced. The rest may be a fault."""
_UNBALANCED = 0.04
"""A negative sequence above this share of the voltage is an event's. A sag of one line voltage to 90% gives 0.05."""
_NO_ZERO_SEQUENCE = 0.02
"""Line voltages show less zero sequence than this share, which allows for unequal transformers."""


@notice()
def may_be_line_voltages(channels: list[str]) -> str:
    return (
        f"Channels {series(channels)} may be the line-to-line voltages of a two-wattmeter connection. They are read as "
        "phase voltages, so the type may be wrong; if so, name them by their phases, such as U12, U32 and U31."
    )


@dataclass(frozen=True)
class Repairs:
    """How the recorded channels become phase voltages: `matrix @ samples - offsets`."""

    matrix: tuple[Triple, ...] = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
    offsets: Triple = (0.0, 0.0, 0.0)
    reversed_rotation: bool = False
    line_matrix: tuple[Triple, ...] | None = None
    """Turns line-to-line channels into the three line voltages. None for phase voltages."""


def recorded_phases(recording: Recording, findings: Findings) -> FloatArray:
    """Return a matrix that sets channels with no sample at all to zero, so that the others can be measured."""
    present = np.array([np.isfinite(row[0]) or np.isfinite(row).any() for row in recording.samples])
    if recording.connection == "line":
        findings.notes.append(notices.line_voltages_converted())
    return np.diag(present.astype(float))


def find_repairs(recording: Recording, windows: HalfCycleSeries, findings: Findings) -> Repairs:
    """Return how to turn the channels into phase voltages. The offsets are left for the caller to measure."""
    sizes = windows.sizes
    if findings.collapsed:
        # What a three-phase fault leaves of the voltages says nothing about their wiring.
        return _repairs(recording, np.diag(sizes.any(axis=1).astype(float)), reverse=False)
    is_live = sizes.max(axis=0) > LIVE * windows.highest()
    energised = windows if is_live.all() else windows[is_live]
    matrix = _channel_repairs(recording, energised, sizes.max(axis=1) < DEAD * windows.highest(), findings)
    forward, backward, zero = np.abs(sequences(matrix @ energised.phasors))
    if np.all(forward + backward < _IN_PHASE * zero):
        raise AnalysisError(
            "The three channels are in phase, so they are not a three-phase set; choose other channels."
        )
    # A deep fault leaves the two sequences nearly equal, so it says little of the rotation.
    lean = (backward - forward) / np.maximum(backward + forward, _TINY * sizes.max())
    reverse = bool(lean.max() > _CLEAR_LEAN and np.sum(lean**_LEAN_POWER) > 0)
    if reverse:
        findings.warnings.append(notices.reversed_rotation())
    return _repairs(recording, matrix, reverse)


def _channel_repairs(
    recording: Recording, energised: HalfCycleSeries, dead: BoolArray, findings: Findings
) -> FloatArray:
    """Return the matrix that mends an inverted or a dead channel."""
    lost = [name for name, is_dead in zip(recording.voltage_names, dead, strict=False) if is_dead]
    if not lost:
        return _signs(recording, energised.phasors, findings)
    if _carry_fault_current(recording, energised, dead):
        findings.warnings.append(notices.fault_before_record(lost))
        return np.diag(np.where(dead, 0.0, 1.0))
    if len(lost) == 1:
        unused = int(dead.argmax())
        # Two wattmeters measure ab and cb. An earth fault leaves two voltages 60° apart too, but in the other order.
        if recording.connection == "phase" and _turns_forwards(
            _deriving(_scaling((unused + 2) % 3, -1), unused) @ energised.phasors
        ):
            findings.warnings.append(
                may_be_line_voltages([name for name in recording.voltage_names if name != lost[0]])
            )
        return _rebuild(energised.phasors, unused, lost[0], findings)
    raise AnalysisError(
        f"Channels {series(lost)} are dead, and three phases are needed; choose other voltage channels, or, if "
        "this is a bolted fault, export the cycles before it too."
    )


def _repairs(recording: Recording, matrix: FloatArray, reverse: bool) -> Repairs:
    rows = tuple(map(triple, matrix))
    if recording.connection == "phase":
        return Repairs(rows, reversed_rotation=reverse)
    return Repairs(tuple(map(triple, LINE_TO_PHASE @ matrix)), reversed_rotation=reverse, line_matrix=rows)


def _carry_fault_current(recording: Recording, energised: HalfCycleSeries, dead: BoolArray) -> bool:
    """Return whether the phases without voltage carry far more current than the rest, as a blown fuse cannot cause."""
    if recording.currents is None or recording.connection == "line" or dead.all():
        return False
    currents = measure_windows(recording.currents, energised.centre, float(energised.period[0]))
    sizes = currents.sizes
    is_clean = (currents.distortion[dead] < sizes[dead] ** 2).all(axis=0)
    is_heavy = sizes[dead].min(axis=0) > _FAULT_CURRENT * sizes[~dead].max(axis=0)
    return bool(np.count_nonzero(is_clean & is_heavy) > len(energised) / 2)


def opens_in_short_circuit(recording: Recording, period: float, collapsed: bool) -> bool:
    """Return whether all three currents start high and then fall, while no cycle of the voltages is a sine wave.

    Dead voltage channels beside a load show steady currents instead.
    """
    if recording.currents is None:
        return False
    centres = window_centres(0, recording.samples.shape[1], period)
    if len(centres) < 2:
        return False
    opening = measure_windows(recording.samples, centres[:1], period)
    if not collapsed and not np.all(opening.distortion > _RAGGED * opening.sizes**2):
        return False
    currents = measure_windows(recording.currents, centres, period).sizes
    if not currents.size:
        return False
    first = currents[:, 0]
    falls = first.min() >= _DECREMENT * currents.max(axis=0).min()
    is_three_phase = first.min() >= first.max() / _FAULT_CURRENT
    if not (falls and is_three_phase):
        return False
    voltages = measure_windows(recording.samples, centres, period)
    return collapsed or bool(np.all(voltages.distortion.sum(axis=0) > _RAGGED * voltages.level**2))


def _balanced_cycles(phasors: ComplexArray) -> int:
    """Count the cycles that are balanced, in either rotation."""
    vp, vn, v0 = np.abs(sequences(phasors))
    return int(np.count_nonzero(np.minimum(vp, vn) + v0 < _BALANCED * np.maximum(vp, vn)))


def _scaling(channel: int, factor: float) -> FloatArray:
    """Return the matrix that multiplies one channel by a factor."""
    matrix = np.eye(3)
    matrix[channel, channel] = factor
    return matrix


def _deriving(matrix: FloatArray, channel: int) -> FloatArray:
    """Return the matrix with one channel made minus the sum of the other two."""
    changed = matrix.copy()
    changed[channel] = -np.delete(matrix, channel, axis=0).sum(axis=0)
    return changed


def _signs(recording: Recording, live: ComplexArray, findings: Findings) -> FloatArray:
    """Return the matrix that inverts one channel, if the set is never balanced and that makes it so."""
    if _balanced_cycles(live):
        return np.eye(3)
    names = recording.voltage_names
    counts = [_balanced_cycles(_scaling(channel, -1) @ live) for channel in range(3)]
    if max(counts):
        channel = int(np.argmax(counts))
        findings.warnings.append(notices.channel_inverted(names[channel]))
        if recording.connection == "phase" and _could_be_lines(_scaling(channel, -1) @ live):
            findings.warnings.append(may_be_line_voltages(list(names)))
        return _scaling(channel, -1)
    derived = recording.voltage_set.derived if recording.voltage_set else None
    if derived is None:
        return np.eye(3)
    # The third line voltage was computed from the wrong sign too, so it must be computed again.
    channel = (derived + 2) % 3
    matrix = _deriving(_scaling(channel, -1), derived)
    # Two line voltages that stand 60° apart in the order a, b, c are a fault. Inverting one would reverse the rotation.
    if not _turns_forwards(matrix @ live):
        return np.eye(3)
    findings.warnings.append(notices.line_voltage_inverted(names[channel]))
    return matrix


def _turns_forwards(phasors: ComplexArray) -> bool:
    """Return whether a set is balanced at times, and mostly turns in the order a, b, c."""
    return bool(_balanced_cycles(phasors) and is_reversed(phasors).mean() <= 0.5)


def _could_be_lines(phasors: ComplexArray) -> bool:
    """Return whether the set is unbalanced at times but never has a zero sequence, as line voltages cannot."""
    vp, vn, v0 = np.abs(sequences(phasors))
    level = np.maximum(vp, vn).max()
    return bool(np.minimum(vp, vn).max() > _UNBALANCED * level and v0.max() < _NO_ZERO_SEQUENCE * level)


def _rebuild(live: ComplexArray, channel: int, name: str, findings: Findings) -> FloatArray:
    """Return the matrix that rebuilds a dead channel from the other two, if those stand 120° apart."""
    matrix = _deriving(np.eye(3), channel)
    if _balanced_cycles(matrix @ live) > _REBUILT_SHARE * live.shape[1]:
        findings.warnings.append(notices.dead_channel_rebuilt(name))
        findings.rebuilt = name
        findings.blind_spot = f"channel {name} is dead"
        return matrix
    findings.warnings.append(notices.dead_channel_taken_as_fault(name))
    findings.unconfirmed_dead = name
    return _scaling(channel, 0)
