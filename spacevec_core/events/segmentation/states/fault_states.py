"""The states of a fault in one stretch, which runs from an event's start or a closing to its end or a trip.

Long states show as plateaus. Before and between the plateaus, or where there is none, the samples are split instead.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from spacevec_core.events.sag_type.type_numbers import THREE_PHASE
from spacevec_core.events.segmentation.durations import WHOLE_CYCLE
from spacevec_core.events.segmentation.states import brief_states
from spacevec_core.events.segmentation.states.plateaus import Plateau, find_plateaus, plateau_state
from spacevec_core.events.segmentation.states.stretch import NEW_LEVEL, SPLIT_CYCLES, State, Stretch

_RINGING_CYCLES = 3.5
"""A shorter state that comes before a like one of the same type is only the ringing start of that one."""

# The poles of a three-phase fault seldom make or clear at one instant, and each phase has an offset of its own. So the
# first cycle of a brief three-phase dip often leans to one or two phases.
_BRIEF_DIP_CYCLES = 3.3
"""A shorter dip with no plateau is three-phase if its phases drop alike."""
_DROPS_ALIKE = 0.6
"""The phases drop alike if each drops by more than this share of the deepest drop."""
_LEANING_DIP_CYCLES = 4.3
"""In a shorter dip, a first state of about one cycle may be only the leaning start of a three-phase state."""
_ALL_PHASES_MOVE = 0.25
"""A first state only leans if each phase moves by more than this share of the largest move."""


def find_states(stretch: Stretch) -> list[State]:
    """Return the states in order of time. There is at least one, and the first starts with the stretch."""
    plateaus = find_plateaus(stretch)
    if plateaus:
        states = _merged(stretch, _around_plateaus(stretch, plateaus), by_level=True)
    else:
        states = _merged(stretch, _without_plateaus(stretch), by_level=False)
    states = brief_states.with_hidden_first_state(stretch, states)
    if _first_state_only_leans(stretch, states):
        return [replace(states[1], start=stretch.start), *states[2:]]
    return states


def _around_plateaus(stretch: Stretch, plateaus: list[Plateau]) -> list[State]:
    """Return the state of each plateau, with any brief states before it."""
    states = _up_to_first_plateau(stretch, plateaus[0])
    for previous, plateau in pairwise(plateaus):
        state = plateau_state(stretch, plateau)
        split_from = stretch.windows.centre[previous.last] - stretch.period
        if _is_too_far_to_split(stretch, split_from, plateau):
            states.append(replace(state, start=_start_of(stretch, plateau)))
        else:
            states += brief_states.leading_up_to(stretch, state, max(split_from, stretch.start), previous=states[-1])
    return states


def _up_to_first_plateau(stretch: Stretch, plateau: Plateau) -> list[State]:
    state = plateau_state(stretch, plateau)
    if plateau.first == 0:
        return [state]
    if _is_too_far_to_split(stretch, stretch.start, plateau):
        # One state stands for all the unsteady time before the plateau.
        return [_without_plateaus(stretch)[0], replace(state, start=_start_of(stretch, plateau))]
    return brief_states.leading_up_to(stretch, state, stretch.start, previous=None)


def _is_too_far_to_split(stretch: Stretch, start: float, plateau: Plateau) -> bool:
    """Return whether a split from `start` on would end before the plateau's typical window does."""
    return bool(stretch.windows.centre[plateau.first] - start > (SPLIT_CYCLES - 1) * stretch.period)


def _start_of(stretch: Stretch, plateau: Plateau) -> float:
    """Return the start of a plateau's first window."""
    return float(stretch.windows.centre[plateau.first] - stretch.period / 2)


def _without_plateaus(stretch: Stretch) -> list[State]:
    """Return the states that the pieces show, or the deepest balanced window of a brief three-phase dip."""
    states = brief_states.from_pieces(stretch)
    drops = 1 - stretch.rms.min(axis=1)
    phases_drop_alike = drops.max() > 0 and drops.min() > _DROPS_ALIKE * drops.max()
    is_brief_three_phase_dip = stretch.cycles < _BRIEF_DIP_CYCLES and phases_drop_alike
    balanced = np.flatnonzero(stretch.types == THREE_PHASE)
    if is_brief_three_phase_dip and states[0].type != THREE_PHASE and len(balanced):
        deepest = int(balanced[stretch.size[balanced].argmax()])
        return [stretch.in_window(deepest, stretch.start, settled=False)]
    return states


def _merged(stretch: Stretch, states: list[State], by_level: bool) -> list[State]:
    """Join each state to the one before it if it only goes on with that one.

    A state of another type is always new. With `by_level`, so is a state at another level.
    """
    kept = states[:1]
    for state in states[1:]:
        last = kept[-1]
        # The first state is never replaced, since the event is typed on it.
        if len(kept) > 1 and _is_ringing_start(stretch, last, state):
            kept[-1] = replace(state, start=last.start)
            continue
        has_new_level = np.abs(state.rms_pu - last.rms_pu).max() > NEW_LEVEL + stretch.step_noise
        is_new = state.type != last.type or (by_level and has_new_level)
        if is_new and state.start > last.start:
            kept.append(state)
    return kept


def _is_ringing_start(stretch: Stretch, state: State, following: State) -> bool:
    """Return whether a state is only the start of the following one, while that still rings."""
    is_short = following.start - state.start < _RINGING_CYCLES * stretch.period
    return state.type == following.type and is_short and abs(following.size - state.size) < NEW_LEVEL


def _first_state_only_leans(stretch: Stretch, states: list[State]) -> bool:
    """Return whether the first state is only the uneven first cycle of a brief three-phase dip."""
    first = states[0]
    if len(states) < 2 or states[1].type != THREE_PHASE or first.before is None:
        return False
    lasts_about_a_cycle = states[1].start - stretch.start < stretch.period / WHOLE_CYCLE
    moves = np.abs(first.during - first.before)
    all_phases_move = moves.min() > _ALL_PHASES_MOVE * moves.max()
    return bool(stretch.cycles < _LEANING_DIP_CYCLES and lasts_about_a_cycle and all_phases_move)
