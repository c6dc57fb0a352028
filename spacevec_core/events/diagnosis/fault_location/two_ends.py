"""The distance from both ends: the place where the voltages that are worked out from each end are equal.

It uses the negative sequence (Tziouvaras, Roberts and Benmouyal 1999), and so needs no Z₀ and no fault resistance. A
three-phase fault has none, and there the change of the positive sequence serves. The two recorders share no clock, so
the angle between their phasors comes from the load flow before the fault.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple, Self

import numpy as np

from spacevec_core.arrays import ComplexArray
from spacevec_core.events.diagnosis.fault_location import draws
from spacevec_core.events.diagnosis.fault_location.draws import Distances
from spacevec_core.events.diagnosis.fault_location.equations import FaultPhasors, LineConstants
from spacevec_core.events.diagnosis.fault_location.fault_record import FaultRecord, WindowFit, steadiest, windows_within
from spacevec_core.events.diagnosis.fault_location.long_line import along, shunt_admittance
from spacevec_core.installation import Line
from spacevec_core.measurement.sequences import sequences

_POSITIVE, _NEGATIVE = 0, 1
_UNBALANCED = 0.25
"""The negative sequence is used if its voltage is above this share of the change of the positive one."""
_ROUNDS = 3
"""Steps of Newton's method. The equation is nearly linear, so these are enough."""
_WEAK_END = 0.2
"""An end that feeds less than this share of the other's current cannot show when the fault ends."""
_THROUGH = 0.3
"""The fault is on another line if the two ends' currents cancel to less than this share of the larger."""

# How far two records of one fault on one line may disagree. Each figure is a standard deviation.
_VOLTAGE_MISFIT = 0.04
"""Of the voltage before the fault, as a share of it."""
_LOAD_MISFIT = 0.1
"""Of the load current, as a share of it."""
_CHARGING_MISFIT = 0.5
"""More for the load current, as a share of the line's charging current. Shunt reactors may take up much of that."""
_OFFSET_MISFIT = 0.005
"""More for the load current, as a share of the fault current. A channel that is ranged for faults is coarse."""
_FAULT_MISFIT = 0.1
"""Of the change of voltage at the fault, as a share of it."""
_DRIFT_MISFIT = 0.01
"""More for that change, as a share of the supply's voltage. Each end has its own error in the frequency."""
_OVERREACH_MISFIT = 0.03
"""Of a distance beyond either end, as a share of the line."""
_REVERSED_MISFIT = 4
"""Added to the sum of the squared misfits for each end whose currents must be reversed, as most are not."""
_CAPACITIVE_MISFITS = (0, 8, 32)
"""Added if the source of none, one or both of the ends would be capacitive, as reversed currents make it seem."""
_SOURCE_ANGLE = np.radians(35)
"""A source counts as capacitive if its impedance lies more than 90° from this angle."""
_WORST_MISFIT = 40
"""With a larger sum, the two records are not of one fault on this line."""


class _End(NamedTuple):
    """The sequence phasors of one end. The last three hold the positive and then the negative sequence."""

    v_load: Any
    i_load: Any
    dv: ComplexArray
    di: ComplexArray
    transient: ComplexArray

    @classmethod
    def of(cls, phasors: FaultPhasors, reverse: bool) -> Self:
        v_load, i_load = (sequences(each, reverse)[_POSITIVE] for each in (phasors.v_before, phasors.i_before))
        changes = (sequences(each, reverse)[:2] for each in (phasors.dv, phasors.di, phasors.transient))
        return cls(v_load, i_load, *changes)

    def times(self, voltage_factor: Any, current_factor: Any) -> "_End":
        v, i = voltage_factor, current_factor
        return _End(v * self.v_load, i * self.i_load, v * self.dv, i * self.di, i * self.transient)

    def at(self, share: Any, line: LineConstants) -> tuple[ComplexArray, ComplexArray]:
        """Return the changes of voltage and of onward current, at a share of the line from this end."""
        v, i = along(self.dv, self.di, share, line.z1, line.y1)
        return v - 1j * np.imag(line.z1) * share * self.transient, i


class Match(NamedTuple):
    """A reading of one of the far end's faults as the same fault as the near end's."""

    misfit: float
    far: FaultRecord
    near_fits: Sequence[WindowFit]
    far_fits: Sequence[WindowFit]
    """Of the same windows as `near_fits`. The steadiest comes first."""
    signs: tuple[int, int]
    """For the near end and the far end, −1 if its currents are reversed."""
    sequence: int
    """Which sequence gives the distance."""
    passes_through: bool
    """Whether the fault current enters the line at one end and leaves it at the other."""


def best_match(near: FaultRecord, far_faults: Sequence[FaultRecord], line: Line) -> Match | None:
    """Return the far end's fault and the polarities that agree best with the near end. None if none agrees."""
    constants = LineConstants(line.z1, line.z0, shunt_admittance(line, near.measurement.f0))
    # A recording that is given as its own far end would put any fault on an unloaded line in the middle.
    samples = near.measurement.recording.samples
    others = [far for far in far_faults if not np.array_equal(far.measurement.recording.samples, samples)]
    matches = [match for far in others for match in _readings(near, far, constants)]
    return min((each for each in matches if each.misfit < _WORST_MISFIT), key=lambda each: each.misfit, default=None)


def drawn_distances(near: FaultRecord, match: Match, line: Line) -> Distances:
    """Solve the two-ended equation for every draw."""
    constants = draws.line_constants(line, near.measurement.f0)
    near_end = _End.of(draws.phasors(match.near_fits), near.measurement.reverse)
    far_end = _End.of(draws.phasors(match.far_fits, end=1), match.far.measurement.reverse)
    shares = _solve(*_aligned(near_end, far_end, match.signs, constants), match.sequence, constants)
    return Distances(shares, np.isfinite(shares).astype(float))


def _readings(near: FaultRecord, far: FaultRecord, line: LineConstants) -> Iterator[Match]:
    """Yield a match for each polarity of each end's currents. A polarity that the user stated is kept."""
    length = min(each.length for each in (near, far) if each.peak >= _WEAK_END * max(near.peak, far.peak))
    fitted = ((near.fit(window), far.fit(window)) for window in windows_within(length) if not window.is_brief)
    pairs = steadiest(
        [(one, other) for one, other in fitted if one and other], lambda pair: pair[0].error + pair[1].error
    )
    if not pairs:
        return
    near_fits, far_fits = zip(*pairs, strict=True)
    near_end = _End.of(near_fits[0].phasors, near.measurement.reverse)
    far_end = _End.of(far_fits[0].phasors, far.measurement.reverse)
    positive, negative = np.abs(near_end.dv) + np.abs(far_end.dv)
    sequence = _NEGATIVE if negative > _UNBALANCED * positive else _POSITIVE
    for signs in product((1,) if near.measurement.installation.polarity else (1, -1), (1, -1)):
        ends = _aligned(near_end, far_end, signs, line)
        with np.errstate(all="ignore"):
            passes_through = _passes_through(*ends, line)
            misfit = _load_misfit(*ends, line) + _fault_misfit(*ends, sequence, passes_through, line)
        misfit += _REVERSED_MISFIT * signs.count(-1)
        yield Match(misfit, far, near_fits, far_fits, signs, sequence, passes_through)


def _aligned(near: _End, far: _End, signs: tuple[int, int], line: LineConstants) -> tuple[_End, _End]:
    """Return both ends with their currents flowing into the line, and with the far end on the near end's clock."""
    near = near.times(1, signs[0])
    expected, _ = along(near.v_load, near.i_load, 1, line.z1, line.y1)
    turn = np.exp(1j * np.angle(expected * np.conj(far.v_load)))
    return near, far.times(turn, signs[1] * turn)


def _solve(near: _End, far: _End, sequence: int, line: LineConstants) -> Any:
    """Return the share of the line at which the two ends' voltages come closest."""
    share: Any = 0.5
    with np.errstate(all="ignore"):
        for _ in range(_ROUNDS):
            (v_near, i_near), (v_far, i_far) = near.at(share, line), far.at(1 - share, line)
            share = share + ((v_near - v_far) / (line.z1 * (i_near + i_far)))[sequence].real
    return share


def _passes_through(near: _End, far: _End, line: LineConstants) -> bool:
    currents = [end.at(0.5, line)[1] for end in (near, far)]
    return bool(np.linalg.norm(sum(currents)) < _THROUGH * max(map(np.linalg.norm, currents)))


def _load_misfit(near: _End, far: _End, line: LineConstants) -> float:
    """Return the squared misfit of the far end's load with what the near end's implies."""
    v, i = along(near.v_load, near.i_load, 1, line.z1, line.y1)
    allowed = (
        _LOAD_MISFIT * abs(i)
        + _CHARGING_MISFIT * abs(line.y1 * v)
        + _OFFSET_MISFIT * (np.linalg.norm(near.di) + np.linalg.norm(far.di))
    )
    return float(abs((v - far.v_load) / (_VOLTAGE_MISFIT * v)) ** 2 + abs((i + far.i_load) / allowed) ** 2)


def _fault_misfit(near: _End, far: _End, sequence: int, passes_through: bool, line: LineConstants) -> float:
    """Return the squared misfit of the two ends' changes with one fault. On a sound line they agree everywhere."""
    share = 0.5 if passes_through else float(_solve(near, far, sequence, line))
    on_line = min(max(share, 0), 1)
    v_near, v_far = near.at(on_line, line)[0], far.at(1 - on_line, line)[0]
    size = max(np.linalg.norm(each) for each in (v_near, v_far, near.dv, far.dv))
    allowed = _FAULT_MISFIT * size + _DRIFT_MISFIT * abs(near.v_load)
    misfit = (np.linalg.norm(v_near - v_far) / allowed) ** 2 + ((share - on_line) / _OVERREACH_MISFIT) ** 2
    if not passes_through:
        sources = [-end.dv[sequence] * np.conj(end.di[sequence]) for end in (near, far)]
        misfit += _CAPACITIVE_MISFITS[sum(np.cos(np.angle(each) - _SOURCE_ANGLE) < 0 for each in sources)]
    return float(misfit)
