"""The states that a fault holds, between an event's start or a closing and its end or a trip.

Long ones show as steady windows. Where the windows never settle, or between two states, the samples are split instead.
"""

import cmath
import math
from dataclasses import replace

import numpy as np

from spacevec_core.arrays import runs
from spacevec_core.events.sag_type.methods import THREE_PHASE
from spacevec_core.events.segmentation.change_points import Piece, find_step, fit_piece
from spacevec_core.events.segmentation.states.stretch import (
    LARGEST_STEP,
    ONSET_WINDOWS,
    SPLIT_CYCLES,
    STEP_NOISE,
    State,
    Stretch,
)
from spacevec_core.measurement.sequences import complex_unbalance, sequences

WHOLE_CYCLE = 0.9
"""Cycles. A shorter event leaves so much of the supply in any window that it is fitted on its own samples."""
_SETTLING = 0.35
"""The change in half a cycle of a settling fault, as a share of the fault's own size."""
_NEW_LEVEL = 0.1
"""Per unit: the change of a phase that makes a new state of the same type."""
_NEW_TYPE_LEVEL = _NEW_LEVEL / 2
"""Likewise for a state of another type, so that an angle on the edge of a sector makes none."""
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
_RINGING_CYCLES = 3.5
"""A state that lasts no longer, before another of its type, is that one with its ringing."""
_BRIEF_CYCLES, _ALIKE = 3.3, 0.6
"""A dip no longer than this that never settles, and lowers each phase by this share of the deepest, is three-phase."""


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
    if stretch.healthy is None or first.centre - stretch.period / 2 < lead - stretch.period / 4:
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
        elif centres[first] - start > (SPLIT_CYCLES - 1) * period:
            states += _without_plateau(stretch)[:1] if previous is None else []
            states.append(replace(state, start=centres[first] - period / 2))
        else:
            states += _leading_up_to(stretch, state, max(start, stretch.start), states[-1] if states else None)
    return _merged(states, stretch)


def _plateaus(stretch: Stretch) -> list[tuple[int, int]]:
    """Return the first and the last window of each state that holds, or settles, over several."""
    slack, types, rms = STEP_NOISE * stretch.sigma, stretch.types, stretch.rms
    settling = (stretch.step < _SETTLING * stretch.size[1:] + slack) & (types[1:] == types[:-1])
    held = stretch.steady & settling
    # A machine's fault decays for cycles, and is typed as soon as it settles over three windows.
    settles = held.copy()
    settles[:-1] |= settling[1:] & settling[:-1]
    if not settles.any():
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
    return bool(first <= ONSET_WINDOWS and np.all(np.diff(steps) < LARGEST_STEP / 2))


def _movement(stretch: Stretch, first: int, last: int) -> float:
    during = stretch.during[:, first + 1 : last]
    if (count := during.shape[1]) < ONSET_WINDOWS:
        return 0.0
    forward = np.abs(sequences(during, stretch.measurement.reverse)[0]).sum() / count
    unbalance = complex_unbalance(during, stretch.measurement.reverse)
    return float(forward * np.linalg.norm(unbalance - unbalance.sum() / count) * (3 / 2 / (count - 1)) ** 0.5)


def _size(state: State) -> float:
    return float(np.linalg.norm(np.abs(state.during) - 1 if state.before is None else state.during - state.before))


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
    floor = max(_NEW_TYPE_LEVEL, STEP_NOISE * piece.error)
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
        moved = by_level and np.abs(state.rms_pu - kept[-1].rms_pu).max() > _NEW_LEVEL + STEP_NOISE * stretch.sigma
        is_ringing = len(kept) > 1 and state.start - kept[-1].start < _RINGING_CYCLES * stretch.period
        if state.type == kept[-1].type and is_ringing and abs(_size(state) - _size(kept[-1])) < _NEW_LEVEL:
            kept[-1] = replace(state, start=kept[-1].start)
        elif (state.type != kept[-1].type or moved) and state.start > kept[-1].start:
            kept.append(state)
    return kept
