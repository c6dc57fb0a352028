"""Which of several current sets could go with the voltages, judged by their names."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.measurement.currents.pairing import pair_currents
from spacevec_core.notices import Notice, notice
from spacevec_core.reading.channels import probe
from spacevec_core.reading.channels.choice import live_channels
from spacevec_core.reading.channels.names import converted
from spacevec_core.reading.channels.phase_sets import PhaseSet
from spacevec_core.reading.columns import Column, listed
from spacevec_core.recording import ChannelSet, Recording

_HEAVY = 0.2
"""A set whose peak is above this share of the largest, on the secondary side, is live even with no steady tone."""
_NOT_LOCAL = re.compile(
    r"dif+(er\w*)?(\b|#)|bias|restr|\b[id]?87|\b(id|di) ?l?#|\bi?#? ?rem(ote?)?\b|\bfar\b"
    "|對側|对侧|同步|差[动流]|制动|диф|торм"
)
"""Names a relay's differential or restraint current, or one that it receives from the far end."""
_LOAD_OF_FAULT = 0.15
"""A load current is usually below this share of the fault current that follows it."""
_SAGGED = 0.5
"""The highest of three phase voltages stays above this share of its normal value in all but three-phase faults."""


@notice()
def quantities_look_swapped(voltages: Sequence[str], currents: Sequence[str]) -> str:
    return (
        f"{listed(voltages)} behave like currents and {listed(currents)} like voltages, so their names may be swapped; "
        "check the channels, and choose the voltages and the currents yourself."
    )


def likely_sets(sets: Sequence[PhaseSet], voltages: PhaseSet | None) -> list[PhaseSet]:
    """Return the live, locally measured sets whose names have most words in common with the voltages' names.

    A set that has a channel in common with the voltages is never among them.
    """
    taken = set(voltages.names) if voltages else set()
    sets = [each for each in sets if taken.isdisjoint(each.names)]
    if len(sets) < 2:
        return sets
    live_counts = live_channels(sets)
    peaks = {each: _secondary_peak(each) for each in sets}
    heavy = _HEAVY * max(peaks.values())
    wanted = set(voltages.stem.split()) if voltages else set()
    ranks = {}
    for each in sets:
        is_live = live_counts[each] > 0 or peaks[each] > heavy  # a brief fault current is no tone, but no hum either
        ranks[each] = (is_live, _is_local(each, sets), len(wanted & set(each.stem.split())))
    best = max(ranks.values())
    return [each for each in sets if ranks[each] == best]


def _is_local(each: PhaseSet, sets: Sequence[PhaseSet]) -> bool:
    """Return whether a set is named as measured here. Beside a plain IA, a relay's IAX and IAT are not."""
    is_variant = re.fullmatch("i#[a-z]", each.stem) and any(other.stem == "i#" for other in sets)
    return not (is_variant or _NOT_LOCAL.search(each.stem))


def _secondary_peak(each: PhaseSet) -> float:
    return max(converted(c).scale * float(np.fmax.reduce(c.values)) / c.ratio for c in each.present)


def swap_warnings(voltages: PhaseSet | None, likely: Sequence[PhaseSet]) -> list[Notice]:
    """Warn if the "voltages" are low for most of the record and then surge, while the "currents" never fall far."""
    frequency = probe.fundamental(likely[0].values) if voltages and likely else None
    if voltages is None or frequency is None:
        return []
    supposed_voltage, supposed_current = (_highest_rms(each, round(1 / frequency)) for each in (voltages, likely[0]))
    is_low = supposed_voltage < _LOAD_OF_FAULT * supposed_voltage.max(initial=0)
    if is_low.sum() > len(is_low) / 2 and supposed_current.min() > _SAGGED * supposed_current.max():
        return [quantities_look_swapped(voltages.names, likely[0].names)]
    return []


def _highest_rms(each: PhaseSet, period: int) -> FloatArray:
    """Return the RMS of the highest phase in each cycle."""
    count = len(each.values[0]) // period
    return np.asarray(
        np.max([values[: count * period].reshape(count, period).std(axis=1) for values in each.values], axis=0)
    )


def likely_currents(recording: Recording) -> list[ChannelSet]:
    """Return the `likely_sets` for the chosen voltages of a recording that has been read."""
    sets = {_as_phase_set(each, recording): each for each in recording.sets if each.quantity == "current"}
    voltages = _as_phase_set(recording.voltage_set, recording) if sets and recording.voltage_set else None
    return [sets[each] for each in likely_sets(list(sets), voltages)]


def with_paired_currents(recording: Recording) -> Recording:
    """Return the recording with the currents that go with its chosen voltages. It has none if no set can."""
    candidates = likely_currents(recording)
    if not candidates:
        return replace(recording, currents=None, current_set=None, current_names=())
    chosen, note = pair_currents(recording, candidates)
    paired = recording.with_currents(chosen)
    return replace(paired, notes=(*paired.notes, note)) if len(recording.current_sets) > 1 else paired


def _as_phase_set(chosen: ChannelSet, recording: Recording) -> PhaseSet:
    columns = [
        Column(each.number, each.name, each.name, each.unit, each.values, ratio=chosen.ratio)
        for each in recording.channels
        if each.name in chosen.names
    ]
    return PhaseSet(tuple(columns), stem=chosen.stem)
