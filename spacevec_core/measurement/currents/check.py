"""What the load currents say about the wiring of the current transformers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from spacevec_core.measurement.changes.superimposed import Phasors
from spacevec_core.measurement.currents.load import load_phasors, power_factor
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.sequences import sequences
from spacevec_core.notices import Notice, notice
from spacevec_core.wording import quoted

LOADED = 20
"""A load current's angle is trusted only if the current is this many times its standard error."""
_LOAD_OF_LARGEST = 0.01
"""A current below this share of the record's largest is charging or leakage current. It says nothing of the wiring."""
_HUM = 0.001
"""A change below this share of the record's largest current may be only the channels' own hum."""
_BACKWARDS = -0.3
"""Power clearly flows backwards below this power factor. A line at no load lies near zero, on either side."""
_SIMILAR = 0.6
"""Two currents count as similar if the smaller is above this share of the larger."""
_MISWIRED = 1.2
"""Three similar currents are miswired if their negative sequence is more than this many times their positive one."""
_DEAD_PHASE = 0.03
"""A phase counts as dead if it has less than this share of the next smallest current."""
_MESHED_V = 50_000
"""Networks above this phase voltage are meshed, so power flows backwards at one end of every loaded line."""
_MOST_NAMED = 6
"""Channels that a reason lists."""


@notice()
def no_currents() -> str:
    return "The record has no currents."


@notice()
def currents_form_no_set(names: Sequence[str]) -> str:
    return f"No three-phase set of currents was found among {', '.join(map(quoted, names))}; choose the currents."


@notice()
def currents_miswired() -> str:
    return (
        "The load currents do not turn with the voltages, so a current transformer is reversed or two are swapped; "
        "choose the currents again, and reverse any that is wired backwards."
    )


@notice()
def current_phase_dead(phase: str) -> str:
    return f"The current of phase {phase} is dead or not measured."


@notice()
def power_flows_backwards() -> str:
    return (
        "Power flows backwards through the currents: there is generation downstream, or the current "
        "transformers are reversed, which would swap the side. State their polarity to settle it."
    )


@dataclass(frozen=True)
class CurrentCheck:
    """How far a recording's currents can be trusted."""

    unusable: Notice | None = None
    """Why they can give no side or distance, if they cannot."""
    may_be_reversed: bool = False
    """Whether power flows backwards and the user has not stated the polarity."""
    least_change: float = 0.0
    """The smallest change of current that is more than the channels' own hum."""
    least_load: float = 0.0
    """A smaller current is charging or leakage current, and no load."""
    has_stated_polarity: bool = False
    is_meshed: bool = False
    """Whether the voltage is that of a transmission network, where a backward flow says little of the polarity."""

    @property
    def warning(self) -> Notice | None:
        return power_flows_backwards() if self.may_be_reversed else self.unusable


def check_currents(measurement: Measurement) -> CurrentCheck:
    """Judge the currents by the load of the healthy supply. With no load to judge by, they are trusted."""
    recording = measurement.recording
    currents = recording.currents
    if currents is None:
        spare = [channel.name for channel in recording.channels if channel.kind == "current"]
        return CurrentCheck(currents_form_no_set(spare[:_MOST_NAMED]) if spare else no_currents())
    largest = float(np.fmax.reduce(currents, axis=None))
    trusted = CurrentCheck(
        least_change=_HUM * largest,
        least_load=_LOAD_OF_LARGEST * largest,
        has_stated_polarity=measurement.installation.polarity is not None,
        is_meshed=is_meshed(measurement),
    )
    load = load_phasors(measurement) if measurement.steady.healthy else None
    if load is None or np.abs(load.i).max() < max(LOADED * load.i_errors.max(), trusted.least_load):
        return trusted
    if problem := _wiring_problem(load, measurement.reverse):
        return CurrentCheck(problem)
    return replace(trusted, may_be_reversed=power_factor(load) < _BACKWARDS and not trusted.has_stated_polarity)


def is_meshed(measurement: Measurement) -> bool:
    """Return whether the voltage is that of a transmission network. With no unit, it is taken to be in volts."""
    return measurement.recording.unit in ("V", "") and measurement.reference > _MESHED_V


def _wiring_problem(load: Phasors, reverse: bool) -> Notice | None:
    sizes = np.abs(load.i)
    least, second, most = np.sort(sizes)
    forward, backward, _ = np.abs(sequences(load.i, reverse))
    if least > _SIMILAR * most and backward > _MISWIRED * forward:
        return currents_miswired()
    # A load between two phases leaves the third without current too, but its two currents cancel.
    needs_third_phase = second > _SIMILAR * most and abs(load.i.sum()) > _SIMILAR * most
    if least < _DEAD_PHASE * second and needs_third_phase:
        return current_phase_dead("abc"[sizes.argmin()])
    return None
