"""States that are too brief for a plateau. They are found by splitting the samples into pieces."""

import math
from dataclasses import replace

import numpy as np

from spacevec_core.events.segmentation.change_points import find_step
from spacevec_core.events.segmentation.durations import SHORTEST_FAULT, WHOLE_CYCLE
from spacevec_core.events.segmentation.pieces import Piece, fit_piece
from spacevec_core.events.segmentation.states.stretch import NEW_TYPE_LEVEL, STEP_NOISE, State, Stretch

_WELL_FITTED = 0.5
"""The largest misfit of a state, as a share of its distance from the healthy supply and from the next state."""
_UNLIKE = 0.25
"""A brief state must differ from the next by more than this share of the smaller of their two sizes."""

_TRIAL_FIT_CYCLES = 0.55
"""The length of the trial piece that is fitted at a stretch's start, to look for a hidden first state.

This is no limit on faults or states. It must be at least `SHORTEST_FAULT` for the piece to be a state,
and it is kept short so that the piece holds little of the next state.
"""
_TRIAL_FITTED = 0.4
"""The largest misfit of the trial piece, as a share of the smaller of its size and the next state's."""
_TRIAL_UNLIKE = 0.6
"""The trial piece must differ from the next state by more than this share of the smaller of their two sizes."""
_NO_ROOM = 0.18
"""A share of a state's size. A first cycle that keeps nearer to the state, in RMS, has no room for a hidden state."""


def leading_up_to(stretch: Stretch, state: State, start: float, previous: State | None) -> list[State]:
    """Return any brief states that come before a plateau's state, and then that state with its true start.

    The samples are split from `start` on, which lies in the `previous` state if there is one.
    """
    *pieces, own_piece = stretch.pieces(start, state.centre + stretch.period / 2)
    if previous is not None:
        if not pieces:
            # The change is too gradual to show in the samples, so it is put half way.
            return [replace(state, start=(start + state.centre) / 2)]
        pieces = pieces[1:]  # The first piece is the end of the previous state.

    # Work backwards. A piece is a new state, or more of the previous state, or a transient that joins the next state.
    states = [replace(state, start=own_piece.start)]
    met_transient = False
    for piece in reversed(pieces):
        candidate, following = stretch.in_piece(piece), states[0]
        is_like_previous = previous is not None and candidate.type == previous.type
        has_own_type = not is_like_previous and candidate.type != following.type
        if has_own_type and _is_state(stretch, piece, candidate, following):
            states.insert(0, candidate)
        elif met_transient or not is_like_previous:
            states[0] = replace(following, start=piece.start)
            met_transient = True
    if previous is None:
        states[0] = replace(states[0], start=stretch.start)
    return states


def from_pieces(stretch: Stretch) -> list[State]:
    """Return the states of a stretch without the help of plateaus. There is always at least one."""
    pieces = stretch.pieces(stretch.start, stretch.end)
    states: list[State] = []
    for piece in reversed(pieces):
        candidate = stretch.in_piece(piece)
        # A piece needs to stand apart from the next state only if their types differ.
        following = states[0] if states and states[0].type != candidate.type else None
        if _is_state(stretch, piece, candidate, following):
            states.insert(0, candidate)
    if states:
        return [replace(states[0], start=stretch.start), *states[1:]]

    # No piece is a state, so something must stand in.
    if len(pieces) == 1:
        stand_in = stretch.in_piece(pieces[0])
    elif stretch.cycles < 2 * WHOLE_CYCLE:
        stand_in = stretch.in_piece(fit_piece(stretch.measurement, stretch.start, stretch.end, stretch.period))
    else:
        stand_in = stretch.in_window(0, stretch.start)
    return [replace(stand_in, settled=False)]


def with_hidden_first_state(stretch: Stretch, states: list[State]) -> list[State]:
    """Add a first state of little more than half a cycle, if the ringing of the next state hid one from the split."""
    following, period = states[0], stretch.period
    trial_end = stretch.start + _TRIAL_FIT_CYCLES * period
    # The known state's own cycle may reach into the trial piece by a quarter of a cycle at most.
    is_read_too_early = following.centre - period / 2 < trial_end - period / 4
    if stretch.healthy is None or is_read_too_early:
        return states
    # Most faults begin as they go on. This quick test saves them the fit.
    if _first_cycle_distance(stretch, following) < _NO_ROOM * following.size:
        return states

    piece = fit_piece(stretch.measurement, stretch.start, trial_end, period)
    hidden = stretch.in_piece(piece)
    smaller_size = min(hidden.size, following.size)
    is_distinct = hidden.type != following.type and stretch.distance(hidden, following) > _TRIAL_UNLIKE * smaller_size
    is_clean = _own_misfit(stretch, piece) < _TRIAL_FITTED * smaller_size
    if not (is_distinct and is_clean and _is_state(stretch, piece, hidden, following)):
        return states
    edge = find_step(stretch.measurement, trial_end, following.centre + period / 2)
    return [hidden, replace(following, start=min(edge, following.centre)), *states[1:]]


def _first_cycle_distance(stretch: Stretch, state: State) -> float:
    """Return the RMS distance of the stretch's first cycle of samples from a state. It is infinite at a gap."""
    measurement, windows = stretch.measurement, stretch.windows
    centre = float(windows.centre[0])
    is_first_cycle = abs(centre - stretch.start - stretch.period / 2) <= 1
    if not is_first_cycle:
        return math.inf
    of_fundamental = np.linalg.norm(stretch.carried(stretch.during[:, 0], centre, state.centre) - state.during)
    of_the_rest = windows.distortion[:, 0] + (windows.mean[:, 0] - measurement.repairs.offsets) ** 2
    return math.sqrt(of_fundamental**2 + of_the_rest.sum() / measurement.reference**2)


def _is_state(stretch: Stretch, piece: Piece, state: State, following: State | None) -> bool:
    """Return whether a piece is a state of its own, and not a transient on the way to the following state."""
    if piece.end - piece.start < SHORTEST_FAULT * stretch.period:
        return False
    # The piece must stand apart from the healthy supply, and from the following state if there is one.
    least_distance = state.size
    if following is not None:
        from_following = stretch.distance(state, following)
        if from_following <= _UNLIKE * min(state.size, following.size):
            return False
        least_distance = min(least_distance, from_following)
    is_well_fitted = _own_misfit(stretch, piece) <= _WELL_FITTED * least_distance
    stands_clear = least_distance > max(NEW_TYPE_LEVEL, STEP_NOISE * piece.error)
    return is_well_fitted and stands_clear


def _own_misfit(stretch: Stretch, piece: Piece) -> float:
    """Return a piece's misfit without the harmonics and the noise that the healthy supply has too."""
    return math.sqrt(max(piece.misfit**2 - stretch.measurement.background_distortion, 0))
