"""Which channels are the voltages."""

import re
from collections.abc import Sequence
from itertools import combinations

from spacevec_core.errors import ParameterError, ReadError
from spacevec_core.reading.channels import notices, probe
from spacevec_core.reading.channels.names import converted, latin, quantity, role, words
from spacevec_core.reading.channels.numbered_sets import balanced_neighbours
from spacevec_core.reading.channels.phase_sets import PhaseSet, find_sets
from spacevec_core.reading.columns import Column, Log, listed, names_of
from spacevec_core.reading.errors import ask_for_channels
from spacevec_core.recording.channels import DERIVED_MARK
from spacevec_core.wording import counted, quoted

_HUM = 0.03
"""A channel below this share of the strongest, on the secondary side, only picks up hum from its neighbours."""
_FEWEST_CYCLES = 2.5
"""A channel that is named as part of a phasor must oscillate more often than this to count as a waveform."""
_MOST_RIVALS = 3
"""Only this many further channels are tried in place of a numbered phase."""


def is_waveform(each: PhaseSet) -> bool:
    """Return whether a set holds waveforms, and not magnitudes, angles or other parts of phasors.

    Names can mislead, as with a feeder called "RE". So a set that clearly oscillates counts, whatever it is called.
    """
    values, named = each.values, role(each.present[0])
    if probe.is_level(values):
        return False
    if named == "wave":
        return True
    frequency = probe.fundamental(values)
    if frequency is None or frequency * len(values[0]) <= _FEWEST_CYCLES:
        return False
    return named == "magnitude" or converted(each.present[0]).symbol in ("V", "A") or probe.is_balanced(values)


def given_set(columns: Sequence[Column], channels: Sequence[str], log: Log) -> PhaseSet:
    """Return the voltages that the user named. If the user typed a derived phase's label back in, it is skipped."""
    wanted = [name for name in channels if not name.startswith(DERIVED_MARK)]
    if len(wanted) not in (2, 3):
        raise ParameterError(f"Choose three voltage channels, or two line-to-line ones, not {len(wanted)}.")
    picked = look_up(columns, wanted)
    names = names_of(picked)
    if len(set(picked)) < len(picked):
        raise ParameterError("The same channel is chosen twice; choose a different one for each phase.")
    if any(quantity(column) == "current" for column in picked):
        log.warnings.append(notices.given_channels_not_voltages(names))
    if lines := [each for each in find_sets(picked) if each.is_line and len(each.present) == len(picked)]:
        return lines[0]
    if len(picked) == 3:
        return PhaseSet(tuple(picked))
    if all(latin(column.label).rstrip("ng ").endswith(("a", "b", "c")) for column in picked):
        raise ask_for_channels(f"{listed(names)} are two phase voltages, from which the third does not follow")
    log.warnings.append(notices.taken_as_line_voltages(names))
    return PhaseSet((*picked, None), is_line=True)


def look_up(columns: Sequence[Column], wanted: list[str]) -> list[Column]:
    by_name = [_called(columns, name) for name in wanted]
    picked = []
    for name, matches in zip(wanted, by_name, strict=True):
        # A number is taken for a name only if all that was typed are names. Otherwise it is a column number.
        if name.isdecimal() and not all(by_name):
            matches = [column for column in columns if str(column.number) == name.lstrip("0")]
        if len(matches) != 1:
            problem = "several channels match" if matches else "no channel of samples is called"
            raise ask_for_channels(f"Among {listed(names_of(columns))}, {problem} {quoted(name)}")
        picked.append(matches[0])
    return picked


def _called(columns: Sequence[Column], name: str) -> list[Column]:
    """Return the columns of exactly this name, or else those of the same words, with or without their unit."""
    exact = [column for column in columns if column.name == name]
    return exact or [column for column in columns if words(name) in (words(column.name), words(column.label))]


def further_sets(columns: Sequence[Column], sets: Sequence[PhaseSet]) -> list[PhaseSet]:
    """Return neighbouring voltages that no name groups, such as V4, V5 and V6, but that cancel as three phases do."""
    claimed = {column for each in sets for column in each.present}
    free = [c for c in columns if c not in claimed and quantity(c) == "voltage" and role(c) == "wave"]
    return [PhaseSet(trio) for trio in balanced_neighbours(free)]


def live_set(sets: Sequence[PhaseSet], log: Log) -> PhaseSet:
    """Return the first set that carries a voltage. Wholly live sets come first, then phase before line voltages."""
    if len(sets) == 1:
        return sets[0]
    live = live_channels(sets)
    best = max(sets, key=lambda each: (live[each] == len(each.present), live[each] > 0, not each.is_line))
    log.notes.append(notices.voltage_set_chosen(len(sets), best.names))
    first = next(each for each in sets if each.is_line == best.is_line)
    if first is not best:
        log.warnings.append(notices.dead_set_passed_over(first.names, live[first] > 0, best.names))
    return best


def live_channels(sets: Sequence[PhaseSet]) -> dict[PhaseSet, int]:
    """Return how many channels of each set carry more than hum."""
    levels: dict[Column, float] = {}
    strongest: dict[str, float] = {}
    for each in sets:
        for column in each.present:
            unit, scale = converted(column)
            levels[column] = probe.tone(column.values).clear_rms * scale / column.ratio
            strongest[unit] = max(strongest.get(unit, 0.0), levels[column])
    return {each: sum(levels[c] > _HUM * strongest[converted(c).symbol] for c in each.present) for each in sets}


def guessed_set(columns: Sequence[Column], sets: Sequence[PhaseSet], log: Log) -> PhaseSet | None:
    """Return the only three channels that could be the voltages, in a file where no set is named as voltages.

    Returns None for a file of currents. Raises ReadError if there are too few such channels, or too many.
    """
    claimed = {column for each in sets if each.quantity != "unknown" for column in each.present}
    free = [column for column in columns if column not in claimed and role(column) == "wave"]
    unnamed = [each for each in sets if each.quantity == "unknown" and role(each.present[0]) == "wave"]
    grouped = {column for each in unnamed for column in each.present}
    possible = [column for column in free if column in grouped or quantity(column) in ("voltage", "unknown")]
    waves = [column for column in possible if probe.tone(column.values).is_clear]
    groups = [[column for column in possible if quantity(column) == "voltage"], possible]
    if len(possible) < 6:  # among six channels, three that barely oscillate may yet be the voltages
        groups.append(waves)
    for group in groups:
        if len(group) == 3 and len({quantity(column) for column in set(group) - grouped}) <= 1:
            guess = next((each for each in unnamed if set(each.present) == set(group)), PhaseSet(tuple(group)))
            _check_three_phase(guess)
            log.warnings.append(notices.voltages_guessed(guess.names))
            return guess
    if len(waves) < 3 and any(each.quantity == "current" for each in sets):
        if voltages := [column.name for column in waves if quantity(column) == "voltage"]:
            log.warnings.append(notices.too_few_voltages(voltages))
        return None
    raise _no_guess(names_of(columns), names_of(possible), has_waves=bool(waves))


def _no_guess(names: list[str], possible: list[str], has_waves: bool) -> ReadError:
    """Return the error for a file in which `possible` names all that could be voltages."""
    if len(possible) >= 3 and has_waves:
        return ask_for_channels(f"It is not clear which of {listed(possible)} are the three phase voltages")
    if len(possible) >= 3:
        return ask_for_channels(f"None of {listed(possible)} looks like a voltage waveform")
    found = f"only {counted(len(possible), 'channel')} that could be a voltage" if possible else "no voltage channel"
    examples = f" ({listed(possible or names)})" if names else ""
    cause = f"The file has {found}{examples}, and three phases or two line-to-line voltages are needed"
    return ask_for_channels(cause) if len(names) > 2 else ReadError(f"{cause}; export all three phases.")


def _check_three_phase(guess: PhaseSet) -> None:
    """Refuse a guess that neither the names nor the waveforms support."""
    if not guess.stem and not probe.is_level(guess.values) and not probe.is_balanced(guess.values):
        raise ask_for_channels(f"{listed(guess.names)} do not look like the waveforms of three phases")


def check_numbering(chosen: PhaseSet, columns: Sequence[Column]) -> None:
    """Refuse channels 1, 2 and 3 as the phases if they do not cancel, while two of them do with a channel 0 or 4."""
    key = re.sub(r"\d", "#", chosen.stem)
    others = [c for c in columns if c not in chosen.present and re.sub(r"\d", "#", latin(c.label)) == key]
    if others and len(chosen.present) == 3 and not probe.is_balanced(chosen.values):
        for other in others[:_MOST_RIVALS]:
            if any(probe.is_balanced([*pair, other.values]) for pair in combinations(chosen.values, 2)):
                raise ask_for_channels(f"It is not clear which of {listed([*chosen.names, other.name])} are the phases")
