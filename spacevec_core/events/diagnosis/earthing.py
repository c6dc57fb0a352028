"""How the neutral is earthed, and the direction of an earth fault that only shifts the neutral.

A healthy feeder takes the current of its own capacitance, so its I₀ leads V₀ by 90°. The faulted feeder carries minus
the current of all the rest of the network. That is a capacitance with an isolated neutral, a resistance with a
resistor, and nearly cancels with a Petersen coil, which leaves little but the losses.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import FloatArray, zero_filled
from spacevec_core.events.diagnosis.neutral import NeutralShift, sine_share
from spacevec_core.installation import Earthing
from spacevec_core.measurement.changes.direction import lean_by_energy
from spacevec_core.measurement.changes.incremental import fundamental, incremental, samples_needed
from spacevec_core.measurement.currents.residual import residual_current
from spacevec_core.measurement.half_cycle_rms import mix
from spacevec_core.measurement.measure import Measurement

_TRANSIENT_CYCLES = 1.0
"""The energy is followed for this long. Any longer, and the transformers' errors of angle would add up to as much."""
_CYCLES = 6
"""The steady phasors are those of the last cycles up to this time, when the first transient has died down."""
_STEADY_CYCLES = 2
"""They are fitted on this many cycles."""
_STEADY = 0.8
"""A sine wave must explain this share of the energy of both V₀ and I₀ there. With a restriking arc it does not."""
_FALSE_SUM = 0.01
"""Unequal current transformers turn up to this share of a phase's current into a false earth current."""
_CLEAR_ACTIVE = math.sin(math.radians(6))
"""The transformers' errors of angle cannot make the active part of I₀ this share of it."""
_CAPACITIVE_DEG = (80, 98)
"""The angle of V₀/I₀ on the faulted feeder of an isolated network: 90°, with the losses and the errors."""
_INDUCTIVE_DEG = (-160, -85)
"""That angle where a coil gives more than the network's capacitance takes."""
_RESISTIVE_LINE_CHANGE = 0.01
"""Per unit. A resistor's current moves the voltages between phases by more than this. A coil's losses do not."""
_NEARLY_ACTIVE_DEG = 45
"""With a resistor, V₀/I₀ on the faulted feeder lies within this of 180°."""
_SMALL_SHIFT = 0.5
"""Per unit. A smaller shift comes from a fault whose resistance is large against the neutral's impedance."""
_AT_ONCE = 0.92
"""A shift is there at once if a steady sine wave explains this share of its first cycles. A rising one has 0.85."""


class EarthCurrent(NamedTuple):
    """What I₀ does against V₀."""

    transient_lean: float | None
    """By the energy of the first cycle. None if the onset is not seen, or noise hides that energy."""
    angle_deg: float | None
    """Of V₀/I₀ once both are steady. None if they never are."""


def earth_current(measurement: Measurement, start: int, period: float, floor: float | None) -> EarthCurrent | None:
    """Measure the earth current from the sample `start`. With a `floor`, an onset is seen there.

    Return None if the record has no earth current, or too little to trust.
    """
    recording = measurement.recording
    residual = residual_current(recording, period)
    if residual is None or recording.currents is None:
        return None
    needed = None if floor is None else samples_needed(floor, start, period, _CYCLES)
    taken = needed or slice(start, start + round(_CYCLES * period))
    neutral = mix(measurement.matrix, recording.samples[:, taken]).mean(axis=0)
    rows = np.vstack([neutral, residual[taken], recording.currents[:, taken]])
    if needed is None:
        rows = zero_filled(rows)
        return EarthCurrent(None, _steady_angle(rows[:2], period)) if _is_clear(rows) else None

    found = incremental(rows, start - needed.start, period)
    before = found.steady[1, : round(period)]
    noise = float(before.std()) * math.sqrt(max(1 - sine_share(before - before.mean(), period), 0))
    first = found.first(_TRANSIENT_CYCLES)
    # The change is the difference of two cycles, and has the noise of both.
    lean = lean_by_energy(first[0], first[1], math.sqrt(2) * noise)
    angle_deg = _steady_angle(found.change[:2], period)
    return EarthCurrent(lean or None, angle_deg) if _is_clear(found.change) and (lean or angle_deg) else None


def _is_clear(rows: FloatArray) -> bool:
    """The rows are V₀, 3·I₀ and the three phase currents."""
    _, residual, *phases = rows.std(axis=1)
    return bool(residual > _FALSE_SUM * max(phases))


def _steady_angle(rows: FloatArray, period: float) -> float | None:
    last = rows[:, -round(_STEADY_CYCLES * period) :]
    if min(sine_share(row - row.mean(), period) for row in last) < _STEADY:
        return None
    voltage, current = fundamental(last, period).tolist()
    return math.degrees(cmath.phase(voltage * current.conjugate()))


def rules_out_coil(neutral: NeutralShift) -> bool:
    """Return whether a small shift is there at once. With a coil, it takes several cycles to build up."""
    return neutral.size < _SMALL_SHIFT and neutral.first_sine_share > _AT_ONCE


def steady_lean(angle_deg: float, earthing: Earthing | None, may_have_coil: bool) -> float | None:
    """Return the lean by the steady I₀, or None if its angle says nothing with this earthing."""
    angle = math.radians(angle_deg)
    if earthing == "isolated":
        return math.sin(angle)
    if abs(math.cos(angle)) > _CLEAR_ACTIVE:
        return -math.copysign(1, math.cos(angle))
    # No healthy feeder has a lagging I₀. A leading one may be a healthy feeder's, or come from too large a coil.
    if angle > 0:
        return 1.0
    return None if may_have_coil else -1.0


def earthing_behind(angle_deg: float, line_change: float) -> Earthing | None:
    """Return the earthing that the steady current of a faulted feeder shows, if it shows one."""
    if 180 - abs(angle_deg) < _NEARLY_ACTIVE_DEG and line_change > _RESISTIVE_LINE_CHANGE:
        return "resistive"
    if _CAPACITIVE_DEG[0] < angle_deg < _CAPACITIVE_DEG[1]:
        return "isolated"
    return "coil" if _INDUCTIVE_DEG[0] < angle_deg < _INDUCTIVE_DEG[1] else None
