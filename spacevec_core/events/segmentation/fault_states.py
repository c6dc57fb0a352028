"""The states that a fault holds, between an event's start or a closing and its end or a trip.

Long ones show as steady windows. Where the windows never settle, or between two states, the samples are split instead.
"""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray, IntArray, anywhere, norm, runs
from spacevec_core.events.sag_type import rule
from spacevec_core.events.sag_type.methods import SIGNIFICANT, THREE_PHASE
from spacevec_core.events.segmentation.adjacent_supply import AdjacentSupply
from spacevec_core.events.segmentation.change_points import Piece, find_step, fit_piece, split_into_pieces
from spacevec_core.measurement.half_cycle_rms import (
    MIN_PERIOD,
    HalfCycleSeries,
    frequency_offsets,
    measure_windows,
    window_centres,
)
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.rms_thresholds import INTERRUPTION
from spacevec_core.measurement.sequences import complex_unbalance, sequences

WHOLE_CYCLE = 0.9
"""Cycles. A shorter event leaves so much of the supply in any window that it is fitted on its own samples."""
_STEADY, _SETTLING = 0.15, 0.35
"""The change in half a cycle of a steady and of a settling fault, as shares of the fault's own size."""
_LARGEST_STEP = 0.04
"""Per unit: the most that a steady state changes in half a cycle, however deep it is."""
_LARGEST_TURN = 0.1
"""Radians in half a cycle that may still be frequency drift."""
_STEP_NOISE = 1.5 * SIGNIFICANT
"""Times a phasor's noise: what a step between two windows, on three phases, may owe to it."""
_NEW_LEVEL = 0.1
"""Per unit: the change of a phase that makes a new state of the same type."""
_NEW_TYPE_LEVEL = _NEW_LEVEL / 2
"""Likewise for a state of another type, so that an angle on the edge of a sector makes none."""
_ONSET_WINDOWS = 3
"""The first two cycles, which show whether the event began with a step."""
_SLID = 0.5
"""An event that lies nearer than this to the cycles beside it, as a share of its size, began in those cycles."""
_OFF_STANDING = 0.02
"""|Vn|/|Vp|. Cycles beside an event that are this far from the standing unbalance are no healthy supply."""
_SPLIT_CYCLES = 6
"""The longest unsteady stretch whose samples are split. A longer one is an arc or a machine's slow decay."""
_SHORTEST_STATE = 0.5
"""Cycles. A piece that is shorter is a transient, or one pole's lead on another."""
_WELL_FITTED = 0.5
"""A piece is a state if its misfit is within this share of its own size, and of its difference from the next."""
_UNLIKE = 0.25
"""Of the smaller of two neighbouring states' sizes: how far they must differ if one is too short for two windows."""
_OPENING, _CLEANLY_FITTED, _OTHER = 0.55, 0.4, 0.6
"""The first so many cycles are a state if their misfit is within, and the next state beyond, these shares of it."""
_NO_ROOM = 0.18
"""Of a state's size. A first cycle that keeps this near to it, in RMS, holds no half cycle that is `_OTHER` away."""
_LEAKAGE_MARGIN, _QUIET = 4, 4e-4
"""A share of the frequency that is this many times under a phasor's noise, and a quiet supply's, leaks unseen."""
_RINGING_CYCLES = 3.5
"""A state that lasts no longer, before another of its type, is that one with its ringing."""
_BRIEF_CYCLES, _ALIKE = 3.3, 0.6
"""A dip no longer than this that never settles, and lowers each phase by this share of the deepest, is three-phase."""


@dataclass(frozen=True, eq=False, kw_only=True)
class State:
    """Times are in samples. Phasors are per unit, at `centre`."""

    start: float
    centre: float
    during: ComplexArray
    before: ComplexArray | None
    type: int
    rms_pu: FloatArray
    """Of the channels as measured."""
    error: float = 0.0
    """The deviation of each part of a phasor that was fitted on a piece; zero for a whole window."""
    movement: float = 0.0
    """The deviation of each part of the negative sequence from window to window, where there are enough."""
    settled: bool = True


@dataclass(frozen=True, eq=False)
class Stretch:
    """Windows in half-cycle steps from the start of a fault, and the supply as it would have been in each."""

    measurement: Measurement
    start: float
    end: float
    period: float
    sigma: float
    windows: HalfCycleSeries
    during: ComplexArray
    healthy: ComplexArray | None
    rms: FloatArray
    size: FloatArray
    step: FloatArray
    steady: BoolArray
    types: IntArray

    def in_window(self, index: int, start: float, movement: float = 0.0, settled: bool = True) -> State:
        return State(
            start=start,
            centre=float(self.windows.centre[index]),
            during=self.during[:, index],
            before=None if self.healthy is None else self.healthy[:, index],
            type=int(self.types[index]),
            rms_pu=self.rms[:, index],
            movement=movement,
            settled=settled,
        )

    def healthy_at(self, centre: float) -> ComplexArray | None:
        if self.healthy is None:
            return None
        index = int(np.abs(self.windows.centre - centre).argmin())
        return np.asarray(
            self.healthy[:, index] * cmath.exp(2j * np.pi * (centre - self.windows.centre[index]) / self.period)
        )

    def in_piece(self, piece: Piece) -> State:
        measurement, before = self.measurement, self.healthy_at(piece.centre)
        sag_type = int(rule.decide(piece.phasors, before, max(self.sigma, piece.error), measurement.reverse).type)
        channels = piece.phasors - np.roll(piece.phasors, -1) if measurement.repairs.line_matrix else piece.phasors
        rms = np.abs(channels) * measurement.reference / measurement.channels.references
        return State(
            start=piece.start,
            centre=piece.centre,
            during=piece.phasors,
            before=before,
            type=sag_type,
            rms_pu=rms,
            error=piece.error,
        )

    def apart(self, one: State, other: State) -> float:
        turn = cmath.exp(2j * np.pi * (other.centre - one.centre) / self.period)
        return float(norm(one.during * turn - other.during))

    def pieces(self, start: float, end: float) -> list[Piece]:
        end = min(end, self.end, start + _SPLIT_CYCLES * self.period)
        near = np.abs(self.windows.centre - (start + end) / 2) <= (end - start + self.period) / 2
        return split_into_pieces(self.measurement, start, end, self.period, float(self.size[near].max(initial=0)))


def measure_stretch(
    measurement: Measurement, start: float, end: float, supply: AdjacentSupply | None, sigma: float
) -> Stretch:
    """`supply` is that before `start`, or else that after `end`."""
    nearest = min(int(measurement.windows.centre.searchsorted(start)) + 1, len(measurement.windows) - 1)
    period = max(supply.period if supply else float(measurement.windows.period[nearest]), MIN_PERIOD)
    windows = _windows(measurement, start, end, period, nearest, sigma)
    during = windows.phasors / measurement.reference
    healthy = None if supply is None else _healthy(measurement, supply, windows) / measurement.reference
    size = norm(np.abs(during) - 1 if healthy is None else during - healthy)
    offset, error = frequency_offsets(windows, period)
    level = windows.level / measurement.reference
    step, turn = error * (level[1:] + level[:-1]) / 2, np.pi * offset * (level[1:] > INTERRUPTION)
    slack = _STEP_NOISE * sigma
    steady = (step < np.minimum(_STEADY * size[1:], _LARGEST_STEP) + slack) & (np.abs(turn) < _LARGEST_TURN + slack)
    if supply and healthy is not None:
        healthy = healthy * np.exp(1j * _drift(steady * turn, supply.centre < start))
    types = rule.decide(during, healthy, sigma, measurement.reverse).type
    rms = measurement.channels.per_unit(windows)
    return Stretch(measurement, start, end, period, sigma, windows, during, healthy, rms, size, step, steady, types)


def _windows(
    measurement: Measurement, start: float, end: float, period: float, nearest: int, sigma: float
) -> HalfCycleSeries:
    centres, samples = window_centres(start, end, period), measurement.recording.samples
    if not len(centres):
        centres = np.array([(start + end - 1) / 2])
    usual = float(measurement.windows.period[nearest])
    if round(period) > samples.shape[1]:
        period = measurement.period
    elif round(period) == round(usual) and abs(period / usual - 1) < min(sigma, _QUIET) / _LEAKAGE_MARGIN:
        period = usual  # Its kernel is at hand.
    windows = measure_windows(samples, centres, period, measurement.matrix)
    return windows if len(windows) else measurement.windows[nearest : nearest + 1]


def _drift(turns: FloatArray, from_onset: bool) -> FloatArray:
    """Return the angle of each window that is drift of the frequency: turning while all else holds still."""
    drift = np.zeros(len(turns) + 1)
    first = _ONSET_WINDOWS if from_onset else 1
    drift[first:] = turns[first - 1 :].cumsum()
    return drift if from_onset else drift - drift[-1]


def _healthy(measurement: Measurement, supply: AdjacentSupply, windows: HalfCycleSeries) -> ComplexArray:
    """Return what the supply would have been in each window.

    Where a slide or an unbalance is already under way next to the event, the record's healthy state stands in.
    """
    turns = supply.turns(windows.centre)
    if measurement.standing is None:
        return supply.phasors[:, None] * turns
    forward = sequences(supply.phasors, measurement.reverse)[0]
    standing = measurement.standing * cmath.exp(1j * cmath.phase(forward))
    early = windows.phasors[:, :_ONSET_WINDOWS] * turns[:_ONSET_WINDOWS].conj()
    from_adjacent, from_standing = (norm((early.T - each).ravel()) for each in (supply.phasors, standing))
    moved = abs(complex_unbalance(supply.phasors, measurement.reverse) - measurement.standing_unbalance)
    is_unhealthy = moved > _OFF_STANDING + SIGNIFICANT * measurement.sigma_pu(measurement.noise)
    phasors = standing if from_adjacent < _SLID * from_standing or is_unhealthy else supply.phasors
    return phasors[:, None] * turns


def find_states(stretch: Stretch) -> list[State]:
    """Return the states in order of time. The first starts with the stretch."""
    plateaus = _plateaus(stretch)
    states = _with_opening_state(stretch, _on_plateaus(stretch, plateaus) if plateaus else _without_plateau(stretch))
    return [replace(states[1], start=stretch.start), *states[2:]] if _only_leans(stretch, states) else states


def _only_leans(stretch: Stretch, states: list[State]) -> bool:
    """Return whether the first state of a brief three-phase dip moves all three, unevenly, through their offsets."""
    first, period = states[0], stretch.period
    if len(states) < 2 or states[1].type != THREE_PHASE or first.before is None:
        return False
    moved = np.abs(first.during - first.before)
    is_brief = stretch.end - stretch.start < (_BRIEF_CYCLES + 1) * period
    return bool(
        is_brief and states[1].start - stretch.start < period / WHOLE_CYCLE and moved.min() > _UNLIKE * moved.max()
    )


def _with_opening_state(stretch: Stretch, states: list[State]) -> list[State]:
    """Add a first state of little more than half a cycle, which the ringing of the next one hides from the split."""
    first, lead = states[0], stretch.start + _OPENING * stretch.period
    if stretch.healthy is None or first.centre - stretch.period / 2 < lead - stretch.period / 2 / 2:
        return states
    if _first_cycle_misfit(stretch, first) < _NO_ROOM * _size(first):
        return states
    piece = fit_piece(stretch.measurement, stretch.start, lead, stretch.period)
    untyped = replace(first, centre=piece.centre, during=piece.phasors, before=stretch.healthy_at(piece.centre))
    apart, smaller = stretch.apart(untyped, first), min(_size(untyped), _size(first))
    if apart < _NEW_TYPE_LEVEL or apart <= _OTHER * smaller or _misfit(stretch, piece) >= _CLEANLY_FITTED * smaller:
        return states
    opening = stretch.in_piece(piece)
    if opening.type == first.type or not _holds(stretch, piece, opening, first):
        return states
    edge = find_step(stretch.measurement, lead, first.centre + stretch.period / 2)
    return [opening, replace(first, start=min(edge, first.centre)), *states[1:]]


def _first_cycle_misfit(stretch: Stretch, state: State) -> float:
    """Return the RMS of the first cycle's samples about a state's sinusoids; infinite if that cycle has a gap."""
    measurement, windows = stretch.measurement, stretch.windows
    centre = float(windows.centre[0])
    if abs(centre - stretch.start - stretch.period / 2) > 1:
        return math.inf
    moved = stretch.during[:, 0] * cmath.exp(2j * math.pi * (state.centre - centre) / stretch.period) - state.during
    rest = windows.distortion[:, 0] + (windows.mean[:, 0] - measurement.repairs.offsets) ** 2
    return math.sqrt(np.vdot(moved, moved).real + sum(rest.tolist()) / measurement.reference**2)


def _on_plateaus(stretch: Stretch, plateaus: list[tuple[int, int]]) -> list[State]:
    centres, period = stretch.windows.centre, stretch.period
    states: list[State] = []
    for previous, (first, last) in zip([None, *(last for _, last in plateaus)], plateaus, strict=False):
        state = stretch.in_window(first + 1, stretch.start, _movement(stretch, first, last))
        start = stretch.start if previous is None else centres[previous] - period
        if previous is None and first == 0:
            states.append(state)
        elif centres[first] - start > (_SPLIT_CYCLES - 1) * period:
            states += _without_plateau(stretch)[:1] if previous is None else []
            states.append(replace(state, start=centres[first] - period / 2))
        else:
            states += _leading_up_to(stretch, state, max(start, stretch.start), states[-1] if states else None)
    return _merged(states, stretch)


def _plateaus(stretch: Stretch) -> list[tuple[int, int]]:
    """Return the first and the last window of each state that holds, or settles, over several."""
    slack, types, rms = _STEP_NOISE * stretch.sigma, stretch.types, stretch.rms
    settling = (stretch.step < _SETTLING * stretch.size[1:] + slack) & (types[1:] == types[:-1])
    held = stretch.steady & settling
    # A machine's fault decays for cycles, and is typed as soon as it settles over three windows.
    settles = held.copy()
    settles[:-1] |= settling[1:] & settling[:-1]
    if not anywhere(settles):
        return []
    opening = int(settles.argmax())
    plateaus = [(opening, opening + 1)]
    for first, stop in runs(held).tolist():
        typical, (own, last) = first + 1, plateaus[-1]
        if first <= opening:
            plateaus[-1] = own, max(last, stop)
            continue
        moved, since = (np.abs(rms[:, typical] - rms[:, index]).max() - slack for index in (last, own + 1))
        retyped = types[typical] != types[own + 1] and since > _NEW_TYPE_LEVEL
        if retyped or (moved > _NEW_LEVEL and not _is_smooth(stretch, last, first)):
            plateaus.append((first, stop))
        else:
            plateaus[-1] = own, max(last, stop)
    return plateaus


def _is_smooth(stretch: Stretch, first: int, stop: int) -> bool:
    """Return whether the windows between two steady runs decay from one to the other, with no step."""
    steps = stretch.step[max(first - 1, 0) : stop + 1]
    return bool(first <= _ONSET_WINDOWS and np.all(np.diff(steps) < _LARGEST_STEP / 2))


def _movement(stretch: Stretch, first: int, last: int) -> float:
    during = stretch.during[:, first + 1 : last]
    if (count := during.shape[1]) < _ONSET_WINDOWS:
        return 0.0
    forward = np.abs(sequences(during, stretch.measurement.reverse)[0]).sum() / count
    unbalance = complex_unbalance(during, stretch.measurement.reverse)
    return float(forward * norm(unbalance - unbalance.sum() / count) * (3 / 2 / (count - 1)) ** 0.5)


def _size(state: State) -> float:
    return float(norm(np.abs(state.during) - 1 if state.before is None else state.during - state.before))


def _misfit(stretch: Stretch, piece: Piece) -> float:
    """Return what a piece's sinusoids leave, beyond the supply's own harmonics and noise."""
    return float(np.sqrt(max(piece.misfit**2 - stretch.measurement.background_distortion, 0)))


def _holds(stretch: Stretch, piece: Piece, state: State, following: State | None) -> bool:
    """Return whether a piece is a state of its own, and no transient on the way to the following one."""
    sizes = [_size(state)] if following is None else [_size(state), stretch.apart(state, following)]
    if piece.end - piece.start < _SHORTEST_STATE * stretch.period or _misfit(stretch, piece) > _WELL_FITTED * min(
        sizes
    ):
        return False
    floor = max(_NEW_TYPE_LEVEL, _STEP_NOISE * piece.error)
    return min(sizes) > floor and (following is None or sizes[1] > _UNLIKE * min(sizes[0], _size(following)))


def _leading_up_to(stretch: Stretch, state: State, start: float, previous: State | None) -> list[State]:
    """Return a steady state with its true start, after any brief ones between it and the previous state."""
    *pieces, last = stretch.pieces(start, state.centre + stretch.period / 2)
    found, edge = [replace(state, start=last.start)], None
    for piece in pieces[previous is not None :][::-1]:
        candidate = stretch.in_piece(piece)
        is_new = candidate.type not in (found[0].type, previous and previous.type)
        if is_new and _holds(stretch, piece, candidate, found[0]):
            found.insert(0, candidate)
        elif previous is None or candidate.type != previous.type or edge is not None:
            found[0], edge = replace(found[0], start=piece.start), piece.start
    if previous is None:
        return [replace(found[0], start=stretch.start), *found[1:]]
    return found if pieces else [replace(state, start=(start + state.centre) / 2)]


def _without_plateau(stretch: Stretch) -> list[State]:
    cycles, drops = (stretch.end - stretch.start) / stretch.period, 1 - stretch.rms.min(axis=1)
    pieces = stretch.pieces(stretch.start, stretch.end)
    states: list[State] = []
    for piece in pieces[::-1]:
        candidate = stretch.in_piece(piece)
        if _holds(stretch, piece, candidate, states[0] if states and states[0].type != candidate.type else None):
            states.insert(0, candidate)
    if len(pieces) == 1 or (not states and cycles < 2 * WHOLE_CYCLE):
        whole = (
            pieces[0]
            if len(pieces) == 1
            else fit_piece(stretch.measurement, stretch.start, stretch.end, stretch.period)
        )
        states = [replace(stretch.in_piece(whole), settled=bool(states))]
    states = states or [stretch.in_window(0, stretch.start, settled=False)]
    # Poles seldom make or clear at one instant, so the first cycle of a three-phase dip often leans to one phase.
    if states[0].type != THREE_PHASE and cycles < _BRIEF_CYCLES and drops.min() > _ALIKE * drops.max() > 0:
        balanced = np.flatnonzero(stretch.types == THREE_PHASE)
        if len(balanced):
            return [stretch.in_window(int(balanced[stretch.size[balanced].argmax()]), stretch.start, settled=False)]
    return _merged([replace(states[0], start=stretch.start), *states[1:]], stretch, by_level=False)


def _merged(states: list[State], stretch: Stretch, by_level: bool = True) -> list[State]:
    """Leave out each state that only goes on with the one before it."""
    kept = states[:1]
    for state in states[1:]:
        moved = by_level and np.abs(state.rms_pu - kept[-1].rms_pu).max() > _NEW_LEVEL + _STEP_NOISE * stretch.sigma
        is_ringing = len(kept) > 1 and state.start - kept[-1].start < _RINGING_CYCLES * stretch.period
        if state.type == kept[-1].type and is_ringing and abs(_size(state) - _size(kept[-1])) < _NEW_LEVEL:
            kept[-1] = replace(state, start=kept[-1].start)
        elif (state.type != kept[-1].type or moved) and state.start > kept[-1].start:
            kept.append(state)
    return kept
