"""Which of several current sets goes with the voltages: by name, then by what it measured."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import ComplexArray, zero_filled
from spacevec_core.reading.channels import probe
from spacevec_core.reading.channels.choice import live_channels
from spacevec_core.reading.channels.names import converted
from spacevec_core.reading.channels.phase_sets import PhaseSet
from spacevec_core.reading.columns import Log, listed
from spacevec_core.recording import CURRENT_SETS

_MOST_CYCLES = 3000  # a fault recorder's event lies well within these
_HEAVY = 0.2  # of the largest current, on the secondary side
_DISTURBED = 0.05  # of the voltage
_OF_LARGEST = 0.5  # of the largest change of the voltage: the first cycle with this much holds the event
_MIRRORED = 0.15  # of a set's current: what is left of it when the same current, reversed, is added
_SOURCE_ANGLE = np.radians(55)  # midway between a resistive and an inductive network
_FEEDS = 0.5  # a cosine


class _Flow(NamedTuple):
    currents: ComplexArray
    """In the first cycle, and in the event."""
    power: float
    """The cosine of the angle from the first ones to the voltages: above zero where power flows forwards."""
    fed: float
    """The change of current, if it flows into an event ahead of the set; else zero."""


def likely_sets(sets: Sequence[PhaseSet], voltages: PhaseSet | None) -> list[PhaseSet]:
    """The live sets whose names have most words in common with the voltages'."""
    if len(sets) < 2:
        return list(sets)
    # A brief fault current is no steady tone, but it is not hum either.
    peaks = {each: max(converted(c)[1] * np.fmax.reduce(c.values) / c.ratio for c in each.present) for each in sets}
    live = {each: count or peaks[each] > _HEAVY * max(peaks.values()) for each, count in live_channels(sets).items()}
    wanted = set(voltages.stem.split()) if voltages else set()
    ranks = {each: (bool(live[each]), len(wanted & set(each.stem.split()))) for each in sets}
    return [each for each in sets if ranks[each] == max(ranks.values())]


def paired_set(likely: Sequence[PhaseSet], voltages: PhaseSet | None, count: int, log: Log) -> PhaseSet:
    """Of evenly sampled sets, the one that feeds the event most; or else the first whose power flows forwards."""
    flows = _flows(likely, voltages) if voltages and len(likely) > 1 else {}
    # The two ends of a machine or a busbar carry one current, and one of them counts it backwards.
    flows = {each: flow for each, flow in flows.items() if not any(_mirrors(flow, other) for other in flows.values())}
    best = max(flows, key=lambda each: (flows[each].fed, flows[each].power > 0), default=likely[0])
    if count > 1:
        why = "they are live and their names are nearest" if len(likely) == 1 else "they come first"
        if flows and (flows[best].fed or flows[best].power > 0):
            why = "they feed the event most" if flows[best].fed else "their power flows forwards"
        log.notes.append(f"The file has {count} {CURRENT_SETS} {listed(best.present)} go with the voltages, as {why}.")
    return best


def _mirrors(flow: _Flow, other: _Flow) -> bool:
    is_opposite = np.linalg.norm(flow.currents + other.currents) < _MIRRORED * np.linalg.norm(flow.currents)
    return bool(is_opposite and flow.power < 0 < other.power)


def _flows(sets: Sequence[PhaseSet], voltages: PhaseSet) -> dict[PhaseSet, _Flow]:
    frequency = probe.fundamental([column.values for column in voltages.present])
    if frequency is None or len(voltages.present[0].values) * frequency < 3:
        return {}
    count = min(int(len(voltages.present[0].values) * frequency) - 1, _MOST_CYCLES)
    rows = np.rint(np.arange(count) / frequency).astype(int)[:, None] + np.arange(round(1 / frequency))
    kernel = np.exp(-2j * np.pi * frequency * np.arange(rows.shape[1]))

    def phasors(each: PhaseSet, cycles: slice | list[int]) -> ComplexArray:
        found = np.zeros((3, len(rows[cycles])), complex)
        for row, column, sign in zip(found, each.columns, each.signs, strict=True):
            if column:
                row[:] = sign * converted(column)[1] * (zero_filled(column.values[rows[cycles]]) @ kernel)
        if None in each.columns:
            found[each.columns.index(None)] = -found.sum(axis=0)
        return (found - np.roll(found, 1, axis=0)) / 3 if each.is_line else found

    volts = phasors(voltages, slice(None))
    is_whole = np.isfinite(voltages.present[0].values[rows]).all(axis=1)
    moved = np.abs(np.abs(volts) - np.abs(volts[:, :1])).max(axis=0) * is_whole
    during = min(int((moved >= _OF_LARGEST * moved.max()).argmax()) + 1, count - 1)
    steady = max(during - 3, 0)
    # Each cycle starts at a whole sample and the frequency is rough, so the supply's own turn is taken from before.
    lag = np.exp(-2j * np.pi * frequency * rows[:, 0])
    drift = np.angle(np.vdot(volts[:, 0] * lag[0], volts[:, steady] * lag[steady])) / max(steady, 1)
    turn = lag[during] / lag[steady] * np.exp(-1j * drift * (during - steady))
    change = volts[:, during] * turn - volts[:, steady]
    flows = {}
    for each in sets:
        first, before, after = phasors(each, [0, steady, during]).T
        rise = after * turn - before
        power = np.vdot(first, volts[:, 0])
        is_ahead = np.cos(np.angle(-np.vdot(rise - rise.mean(), change)) - _SOURCE_ANGLE) > _FEEDS
        is_fed = is_ahead and moved.max() > _DISTURBED * np.abs(volts[:, 0]).max()
        flows[each] = _Flow(
            np.append(first, after), float(np.cos(np.angle(power))), float(np.linalg.norm(rise)) * bool(is_fed)
        )
    return flows
