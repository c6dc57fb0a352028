"""The times of an outage: when the breaker opens, when the line is dead, and when the breaker closes.

Each search starts from a `sign`, which is a window in which the breaker is known to be open.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from spacevec_core.events.segmentation.change_points import find_step
from spacevec_core.events.segmentation.currents import Currents
from spacevec_core.events.segmentation.durations import SHORTEST_FAULT
from spacevec_core.events.segmentation.outages.evidence import INDUCED, Flow, OutageEvidence
from spacevec_core.events.segmentation.partition import split_into_pieces
from spacevec_core.events.segmentation.pieces import Piece
from spacevec_core.measurement.rms_thresholds import INTERRUPTION

_ABRUPT = 0.08
"""Per unit. A switching makes the phasors jump by more than this in one step."""
_ABRUPT_FACTOR = 3
"""A switching also makes the phasors jump this many times as far as they do in a quiet step next to it."""
_BRIEF_FAULT_CYCLES = 6
"""Cycles from the start of the search, in which the samples are split to find a fault too brief for a window."""
_WELL_FITTED = 0.3
"""A piece is a fault only if its misfit is below this share of its distance from 1 pu."""
_UNEVEN = 0.08
"""Per unit. A piece after the first is the ring-down, and no longer the fault, if its phases differ by less."""
_LOOK_BACK = 6
"""Windows before a step, in which the closing that led to that step is looked for."""
_SURELY_DEAD = INDUCED / 2
"""Per unit. A voltage that rises from below this to above `INDUCED` has been switched on."""
_SETTLED_STEPS = 10
"""After this many locked steps in a row the line is taken as closed, even if no jump showed the closing."""
_INDUCED_STEPS = 6
"""A low voltage that stays locked for this many steps is induced, and no longer the line's own ringing."""


class Closing(NamedTuple):
    sample: float
    """The record's length if the breaker stays open."""
    window: int
    """The window that first shows the supply again, or the number of windows if none does."""


def find_opening(
    evidence: OutageEvidence, flow: Flow, supply_slip: float, begin: float, first: int, sign: int
) -> float:
    """Return the sample at which the breaker opens and the fault ends. It is never before the sample `begin`.

    `first` is the first window from `begin` on. The currents are the best guide, then the windows, then the samples.
    """
    fault_current_stops = flow.fed[first:sign].any() and not flow.flowing[sign:].all()
    if evidence.currents and fault_current_stops:
        return max(_end_of_fault_current(evidence.currents, flow, first, sign), begin)

    measurement = evidence.measurement
    held = _last_held_window(evidence, supply_slip, begin, first, sign)
    if held is not None:
        centre = measurement.windows.centre[held]
        return max(find_step(measurement, centre, centre + 2 * measurement.period), begin)

    return _end_of_brief_fault(evidence, begin, first, sign)


def _end_of_fault_current(currents: Currents, flow: Flow, first: int, sign: int) -> float:
    """Return the sample at which the current stops in all three phases."""
    stopped = sign + int(np.flatnonzero(~flow.flowing[sign:])[0])
    last_flowing = first + int(np.flatnonzero(flow.flowing[first:stopped])[-1])
    peak = first + int(currents.size[:, first : last_flowing + 1].max(axis=0).argmax())
    return currents.end_of_flow(currents.centres[peak], currents.centres[last_flowing] + currents.period)


def _last_held_window(evidence: OutageEvidence, supply_slip: float, begin: float, first: int, sign: int) -> int | None:
    """Return the last window before the sign in which the grid still holds the voltage, or None."""
    steps, measurement = evidence.steps, evidence.measurement
    padded = np.append(steps.jump, [0, 0])
    larger_of_next_two = np.maximum(padded[1:-1], padded[2:])
    switching_follows = larger_of_next_two > np.maximum(_ABRUPT, _ABRUPT_FACTOR * steps.jump)
    # A fault that is cleared before it has settled is only loosely locked.
    is_locked = steps.locked(supply_slip) | (steps.loosely_locked(supply_slip) & switching_follows)
    is_held = is_locked & (evidence.highest[1:] >= INTERRUPTION)
    is_past_begin = measurement.windows.centre[first:sign] > begin + measurement.period / 4
    found = np.flatnonzero(is_held[first:sign] & is_past_begin)
    return first + int(found[-1]) if len(found) else None


def _end_of_brief_fault(evidence: OutageEvidence, begin: float, first: int, sign: int) -> float:
    """Return the end of the pieces from `begin` on that look like a fault, or `begin` if the first piece does not."""
    measurement, period = evidence.measurement, evidence.measurement.period
    end = min(
        measurement.windows.centre[sign] + period,
        begin + _BRIEF_FAULT_CYCLES * period,
        measurement.recording.samples.shape[1],
    )
    largest_jump = float(evidence.steps.jump[max(first - 2, 0) : sign + 1].max())
    # The last piece holds the sign, so it is the outage.
    *earlier_pieces, _ = split_into_pieces(measurement, begin, end, period, largest_jump)
    opening = begin
    for piece in earlier_pieces:
        is_ring_down = opening > begin and np.ptp(np.abs(piece.phasors)) < _UNEVEN
        if is_ring_down or not _looks_like_fault(piece, period):
            break
        opening = piece.end
    return opening


def _looks_like_fault(piece: Piece, period: float) -> bool:
    sizes = np.abs(piece.phasors)
    is_sinusoid = piece.misfit < _WELL_FITTED * np.linalg.norm(sizes - 1)
    has_voltage = sizes.max() > INTERRUPTION
    is_long_enough = piece.end - piece.start >= SHORTEST_FAULT * period
    return bool(is_sinusoid and has_voltage and is_long_enough)


def find_closing(evidence: OutageEvidence, flow: Flow, supply_slip: float, sign: int) -> Closing:
    """Return the first closing after the sign, whether on to a healthy line or on to a fault."""
    measurement, highest = evidence.measurement, evidence.highest
    centres, period = measurement.windows.centre, measurement.period

    step = _first_closed_step(evidence, flow, supply_slip, sign)
    if step is not None:
        start = max(centres[max(step - _LOOK_BACK, sign)] - period / 2, centres[sign])
        return Closing(find_step(measurement, start, centres[step] + period), step)

    # A closing in the record's last cycles leaves no locked step to show it.
    last_few = max(len(centres) - _LOOK_BACK, sign)
    if highest[-1] > INDUCED and highest[last_few:].min() < _SURELY_DEAD:
        return Closing(find_step(measurement, centres[last_few], centres[-1] + period / 2), len(centres) - 1)

    return Closing(float(measurement.recording.samples.shape[1]), len(centres))


def _first_closed_step(evidence: OutageEvidence, flow: Flow, supply_slip: float, sign: int) -> int | None:
    """Return the first step after the sign in which the line is connected again, or None."""
    steps, highest, fed = evidence.steps, evidence.highest, flow.fed
    is_live = highest[1:] > INDUCED
    is_locked = steps.locked(supply_slip) & is_live
    is_loosely_locked = steps.loosely_locked(supply_slip) & is_live
    may_be_closed = is_loosely_locked | fed[1:]
    may_be_closed[: sign + 1] = False
    candidates: list[int] = np.flatnonzero(may_be_closed).tolist()
    for step in candidates:
        recent = slice(max(step - _LOOK_BACK, sign), step + 1)
        has_jumped = steps.jump[recent].max() > max(_ABRUPT, _ABRUPT_FACTOR * steps.jump[step])

        rises_from_dead = is_loosely_locked[step] and highest[recent].min() < _SURELY_DEAD
        jumps_into_lock = is_locked[step] and has_jumped and not fed[sign:step].all()
        fault_current_returns = fed[step + 1] and not fed[sign : step + 1].all()
        stays_locked = np.count_nonzero(is_locked[step : step + _SETTLED_STEPS]) == _SETTLED_STEPS
        if rises_from_dead or jumps_into_lock or fault_current_returns or stays_locked:
            return step
    return None


def find_dead_time(evidence: OutageEvidence, supply_slip: float, opening: float, stop: int) -> float:
    """Return the sample from which nothing is left on the line, or only a steady induced voltage.

    The windows from the opening up to `stop` are searched. The result is infinite if the line rings in all of them.
    """
    measurement = evidence.measurement
    windows = measurement.windows
    # The distortion counts too, since a line may ring far from the mains frequency.
    largest_rms = np.sqrt(np.abs(windows.phasors) ** 2 + windows.distortion).max(axis=0) / measurement.reference
    is_locked = np.append(evidence.steps.locked(supply_slip), False)
    stays_locked = ndimage.binary_opening(is_locked, np.ones(_INDUCED_STEPS, dtype=bool))
    is_dead = (largest_rms < INTERRUPTION) | (stays_locked & (evidence.highest < INDUCED))

    first = evidence.first_window_from(opening)
    found = np.flatnonzero(is_dead[first:stop])
    if not len(found):
        return np.inf
    if found[0] < 2:
        # A line that is dead in one of the first two windows has no ring-down to speak of.
        return opening
    return float(windows.centre[first + found[0]] - measurement.period / 2)
