"""Faults of the measurement rather than the supply: dead and inverted channels, and reversed rotation."""

from dataclasses import dataclass

import numpy as np

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray, Triple, triple
from spacevec_core.errors import AnalysisError
from spacevec_core.measurement.findings import Findings
from spacevec_core.measurement.half_cycle_rms import LIVE, HalfCycleSeries, measure_windows, window_centres
from spacevec_core.measurement.sequences import is_reversed, sequences
from spacevec_core.recording import Recording
from spacevec_core.recording.channels import DERIVED_MARK
from spacevec_core.wording import series

LINE_TO_PHASE = np.array([[1, 0, -1], [-1, 1, 0], [0, -1, 1]]) / 3
"""From (ab, bc, ca) to the phase voltages that have no zero sequence."""
DEAD = 0.05
"""A channel whose fundamental never reaches this share of the largest is dead."""
_BALANCED = 0.15
"""(|Vn| + |V0|)/|Vp| below which a wiring makes sense. One inverted channel gives 4."""
_FAULT_CURRENT = 3.0
"""Times the current of the other phases, which is more than an uneven load gives."""
_DECREMENT = 1.5
"""The factor by which a short-circuit current falls within a few cycles, as a machine's does or as it is cleared."""
_RAGGED = 0.06
"""Distortion over the fundamental, in mean squares. A THD of 25% is an arc's voltage and no supply's."""
_IN_PHASE = 0.1
"""(|Vp| + |Vn|)/|V0| below which the channels are one voltage. An earth fault on an isolated network gives 1."""
_ROUNDNESS = 5
"""An odd power on each cycle's lean towards a sequence, so that the roundest cycles decide the rotation."""
_CLEAR_LEAN = 0.2
"""(|Vn| − |Vp|)/(|Vn| + |Vp|) that some cycle must reach for the rotation to be a, c, b. No fault does."""
_TINY = 1e-9
"""Of the largest phasor: a floor that keeps a dead cycle from dividing by zero."""
_REBUILT_SHARE = 0.25
"""Of the live cycles, that a rebuilt channel must balance. The rest may be a fault."""


@dataclass(frozen=True)
class Repairs:
    """How the recorded channels become phase voltages: `matrix @ samples - offsets`."""

    matrix: tuple[Triple, ...] = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
    offsets: Triple = (0.0, 0.0, 0.0)
    reversed_rotation: bool = False
    line_matrix: tuple[Triple, ...] | None = None
    """For line-to-line channels: how they become the three line voltages."""


def recorded_phases(recording: Recording, findings: Findings) -> FloatArray:
    """Return the matrix that stands in for channels which hold no sample at all, so that the rest can be measured."""
    present = np.array([np.isfinite(row[0]) or np.isfinite(row).any() for row in recording.samples])
    if recording.connection == "line":
        findings.notes.append(
            "The channels are line-to-line voltages. They were converted to phase voltages, which lack the zero "
            "sequence, so an earth fault looks shallower than it is and Bollen's types B and E cannot show."
        )
    return np.diag(present.astype(float))


def find_repairs(recording: Recording, windows: HalfCycleSeries, findings: Findings) -> Repairs:
    """Return how to turn the channels into phase voltages. The offsets are left for the caller to measure."""
    names = recording.voltage_names
    size = windows.sizes
    dead = size.max(axis=1) < DEAD * windows.highest()
    energised = windows[size.max(axis=0) > LIVE * windows.highest()]
    live, lost = energised.phasors, [name for name, is_dead in zip(names, dead, strict=False) if is_dead]
    if findings.collapsed:
        # What a three-phase fault leaves of the voltages says nothing about their wiring.
        matrix = np.diag(size.any(axis=1).astype(float))
        return _repairs(recording, matrix, reverse=False)
    if not lost:
        matrix = _signs(live, names, findings)
    elif _carry_fault_current(recording, energised, dead):
        findings.warnings.append(
            f"There is no voltage on {series(lost)} throughout. The current is highest there, so this is taken as a "
            "fault that began before the record."
        )
        matrix = np.diag(1.0 - dead)
    elif len(lost) == 1:
        matrix = _rebuild(live, int(dead.argmax()), names, findings)
    else:
        raise AnalysisError(
            f"Channels {series(lost)} are dead, and three phases are needed; choose other voltage channels, or, if "
            "this is a bolted fault, export the cycles before it too."
        )
    forward, backward, zero = np.abs(sequences(matrix @ live))
    if np.all(forward + backward < _IN_PHASE * zero):
        raise AnalysisError(
            "The three channels are in phase, so they are not a three-phase set; choose other channels."
        )
    # A deep fault leaves the two sequences nearly equal, so it says little of the rotation.
    lean = (backward - forward) / np.maximum(backward + forward, _TINY * size.max())
    reverse = bool(lean.max() > _CLEAR_LEAN and np.sum(lean**_ROUNDNESS) > 0)
    if reverse:
        findings.warnings.append(
            "The phases rotate in the order a, c, b. Types keep the channels' own names; if two leads were swapped "
            "by mistake, swap their letters."
        )
    return _repairs(recording, matrix, reverse)


def _repairs(recording: Recording, matrix: FloatArray, reverse: bool) -> Repairs:
    rows = tuple(map(triple, matrix))
    if recording.connection == "phase":
        return Repairs(rows, reversed_rotation=reverse)
    return Repairs(tuple(map(triple, LINE_TO_PHASE @ matrix)), reversed_rotation=reverse, line_matrix=rows)


def _carry_fault_current(recording: Recording, energised: HalfCycleSeries, dead: BoolArray) -> bool:
    """Return whether the phases without voltage carry far more current than the rest, as a blown fuse cannot cause."""
    if recording.currents is None or recording.connection == "line" or dead.all():
        return False
    if recording.currents.shape != recording.samples.shape:
        return False
    currents = measure_windows(recording.currents, energised.centre, float(energised.period[0]))
    size = np.abs(currents.phasors)
    clean = (currents.distortion[dead] < size[dead] ** 2).all(axis=0)
    return bool(
        np.sum(clean & (size[dead].min(axis=0) > _FAULT_CURRENT * size[~dead].max(axis=0))) > len(energised) / 2
    )


def opens_in_short_circuit(recording: Recording, period: float, collapsed: bool) -> bool:
    """Return whether all three currents start high and then fall, while no cycle of the voltages is a sine wave.

    Dead voltage channels beside a load show steady currents instead.
    """
    currents = recording.currents
    if currents is None or currents.shape != recording.samples.shape:
        return False
    if len(centres := window_centres(0, recording.samples.shape[1], period)) < 2:
        return False
    opening = measure_windows(recording.samples, centres[:1], period)
    if not collapsed and not np.all(opening.distortion > _RAGGED * np.abs(opening.phasors) ** 2):
        return False
    size = np.abs(measure_windows(currents, centres, period).phasors)
    if not size.size or size[:, 0].min() < max(_DECREMENT * size.max(axis=0).min(), size[:, 0].max() / _FAULT_CURRENT):
        return False
    voltages = measure_windows(recording.samples, centres, period)
    return collapsed or bool(
        np.all(voltages.distortion.sum(axis=0) > _RAGGED * (np.abs(voltages.phasors) ** 2).sum(axis=0))
    )


def _balanced_cycles(phasors: ComplexArray) -> int:
    vp, vn, v0 = np.abs(sequences(phasors))
    return int(np.count_nonzero(np.minimum(vp, vn) + v0 < _BALANCED * np.maximum(vp, vn)))


def _signs(live: ComplexArray, names: tuple[str, ...], findings: Findings) -> FloatArray:
    """Invert the one channel, if any, that makes a balanced set of an unbalanced one."""
    if not _balanced_cycles(live):
        flips = [np.diag(1.0 - 2 * row) for row in np.eye(3)]
        counts = [_balanced_cycles(flip @ live) for flip in flips]
        if max(counts):
            channel = int(np.argmax(counts))
            findings.warnings.append(f"Channel {names[channel]} is inverted; its sign was changed.")
            return flips[channel]
        for computed in (n for n, name in enumerate(names) if name.startswith(DERIVED_MARK)):
            return _sign_of_pair(live, computed, names, findings)
    return np.eye(3)


def _sign_of_pair(live: ComplexArray, computed: int, names: tuple[str, ...], findings: Findings) -> FloatArray:
    """Likewise for two line voltages. Two that stand 60° apart in the order a, b, c are a fault, and are left."""
    channel = (computed + 2) % 3
    matrix = np.diag(1.0 - 2 * np.eye(3)[channel])
    matrix[computed] = 0
    matrix[computed] = -matrix.sum(axis=0)
    if not _balanced_cycles(matrix @ live) or is_reversed(matrix @ live).mean() > 0.5:
        return np.eye(3)
    findings.warnings.append(
        f"Channel {names[channel]} is inverted against the other line voltage; its sign was changed."
    )
    return matrix


def _rebuild(live: ComplexArray, channel: int, names: tuple[str, ...], findings: Findings) -> FloatArray:
    """Replace a dead channel by minus the sum of the others, if those two stand 120° apart."""
    matrix = np.eye(3)
    matrix[channel] -= 1
    if _balanced_cycles(matrix @ live) > _REBUILT_SHARE * live.shape[1]:
        findings.warnings.append(
            f"Channel {names[channel]} is dead throughout, from a blown fuse, a loose lead or a lasting fault. It was "
            "rebuilt from the other two, which holds only while there is no zero sequence."
        )
        findings.rebuilt = names[channel]
        findings.blind_spot = f"channel {names[channel]} is dead"
        return matrix
    findings.warnings.append(
        f"Channel {names[channel]} is dead throughout. It is taken as a fault on that phase, but an open-delta or "
        "corner-earthed connection looks the same; check the wiring."
    )
    findings.unconfirmed_dead = names[channel]
    return np.diag(1.0 - np.eye(3)[channel])
