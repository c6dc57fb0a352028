"""Which of a file's current sets goes with its voltages, judged by what each set measured."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import ComplexArray
from spacevec_core.errors import AnalysisError
from spacevec_core.installation import Installation
from spacevec_core.measurement.changes.direction import find_direction, without_zero_sequence
from spacevec_core.measurement.changes.onset import find_onset
from spacevec_core.measurement.changes.superimposed import SETTLING, superimposed
from spacevec_core.measurement.currents.load import load_phasors, power_factor
from spacevec_core.measurement.measure import Measurement, measure
from spacevec_core.notices import Notice
from spacevec_core.recording import ChannelSet, Recording
from spacevec_core.recording.recording import currents_paired

_DISTURBED = 0.05
"""Per unit. A record whose voltage moves less than this has no event to choose by."""
_OF_LARGEST = 0.5
"""The main event is the first change that reaches this share of the record's largest."""
_ALIKE = 0.95
"""Sets that feed at least this share of the most measure the same fault current, as two cores of one transformer do."""
_MIRRORED = 0.15
"""Two sets carry one current in opposite senses if their sum is below this share of either."""
_CANCELLED = 0.3
"""The loads at the two ends of a line cancel to less than this share of either. The rest is its charging current."""


class _Flow(NamedTuple):
    """What one set of currents measured."""

    currents: ComplexArray
    """The phasors of the load, followed by those during the main event if there is one."""
    power_factor: float
    fed: float
    """The change of current, if it flows into an event downstream of the set. Otherwise zero."""

    @property
    def load(self) -> ComplexArray:
        return self.currents[:3]


def pair_currents(recording: Recording, candidates: Sequence[ChannelSet]) -> tuple[ChannelSet, Notice]:
    """Return the candidate that goes best with the recording's voltages, and a note that says why.

    That is the set which feeds the main event most. Among sets that feed it alike, or if none does, it is the first
    whose power flows forwards.
    """
    candidates = _of_same_busbar(recording, candidates)
    flows = _without_mirrors(_without_far_ends(_flows(recording, candidates))) if len(candidates) > 1 else {}
    most = max((flow.fed for flow in flows.values()), default=0.0)
    feeding = [each for each, flow in flows.items() if flow.fed >= _ALIKE * most]
    forwards = [each for each in feeding if flows[each].power_factor > 0]
    best = next(iter(forwards or feeding or candidates))
    if len(candidates) == 1:
        why = "names"
    elif most:
        why = "feeds"
    else:
        why = "forwards" if forwards else "first"
    return best, currents_paired(len(recording.current_sets), best.names, why)


def _of_same_busbar(recording: Recording, candidates: Sequence[ChannelSet]) -> Sequence[ChannelSet]:
    """Return the sets with the number of the chosen busbar, if the file numbers its busbars and its currents alike.

    So U2a goes with I2a if there are also U1a and I1a, but not if the currents are those of feeders 1 to 5.
    """
    busbars = {_number(each) for each in recording.sets if each.quantity == "voltage"} - {None}
    circuits = {_number(each) for each in recording.sets if each.quantity == "current"} - {None}
    own = _number(recording.voltage_set) if recording.voltage_set else None
    if own is None or len(busbars) < 2 or circuits != busbars:
        return candidates
    return [each for each in candidates if _number(each) == own] or candidates


def _number(each: ChannelSet) -> int | None:
    """Return the number that all the names of a set have, if there is just one."""
    shared = set.intersection(*(set(re.findall(r"\d{1,9}", name)) for name in each.names))
    return int(shared.pop()) if len(shared) == 1 else None


def _flows(recording: Recording, candidates: Sequence[ChannelSet]) -> dict[ChannelSet, _Flow]:
    """Return the flow of each set that can be measured. There are none if the voltages cannot be."""
    try:
        voltages = measure(replace(recording, currents=None), Installation())
    except AnalysisError:
        return {}
    onset = _main_onset(voltages)
    flows = {
        each: _flow(replace(voltages, recording=voltages.recording.with_currents(each)), onset) for each in candidates
    }
    return {each: flow for each, flow in flows.items() if flow}


def _main_onset(measurement: Measurement) -> float | None:
    """Return the sample at which the main event begins, or None if the voltage hardly moves."""
    sizes = measurement.windows.sizes / measurement.reference
    moved = np.abs(sizes - sizes[:, :1]).max(axis=0)
    if moved.max() < _DISTURBED:
        return None
    near = float(measurement.windows.centre[(moved >= _OF_LARGEST * moved.max()).argmax()])
    onset = find_onset(measurement, near, 0, measurement.period)
    return onset.sample if onset else near


def _flow(measurement: Measurement, onset: float | None) -> _Flow | None:
    load, period = load_phasors(measurement), measurement.period
    if load is None:
        return None
    # Only the event's first whole cycle is used, as a breaker may open soon after it.
    change = None if onset is None else superimposed(measurement, 0, onset, onset + (1.5 + SETTLING) * period, period)
    if change is None:
        return _Flow(load.i, power_factor(load), 0.0)
    side = find_direction(without_zero_sequence(change.dv), without_zero_sequence(change.di)).side
    fed = float(np.linalg.norm(change.di)) if side == "downstream" else 0.0
    return _Flow(np.append(load.i, change.during.i), power_factor(load), fed)


def _without_far_ends(flows: dict[ChannelSet, _Flow]) -> dict[ChannelSet, _Flow]:
    """Leave out the currents that a line's relay receives from the far end, and their sum with its own.

    Two sets are the ends of one line if both feed the event while their loads cancel. A relay lists its own first.
    """
    foreign: set[ChannelSet] = set()
    order = list(flows)
    for own, far in combinations((each for each in order if flows[each].fed), 2):
        if _is_small(flows[own].load + flows[far].load, _CANCELLED, flows[own].load):
            total = flows[own].currents + flows[far].currents
            later = (each for each in order[order.index(own) + 1 :] if flows[each].fed)
            foreign |= {far, *(each for each in later if _is_small(flows[each].currents - total, _MIRRORED, total))}
    return {each: flow for each, flow in flows.items() if each not in foreign}


def _is_small(rest: ComplexArray, share: float, whole: ComplexArray) -> bool:
    return bool(np.linalg.norm(rest) < share * np.linalg.norm(whole))


def _without_mirrors(flows: dict[ChannelSet, _Flow]) -> dict[ChannelSet, _Flow]:
    """The two ends of a machine or a busbar carry one current. Leave out the end that counts it backwards."""

    def mirrors(flow: _Flow, other: _Flow) -> bool:
        if not flow.power_factor < 0 < other.power_factor or len(flow.currents) != len(other.currents):
            return False
        return _is_small(flow.currents + other.currents, _MIRRORED, flow.currents)

    return {each: flow for each, flow in flows.items() if not any(mirrors(flow, other) for other in flows.values())}
