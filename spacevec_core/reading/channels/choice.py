"""Which channels are the voltages."""

import re
from collections.abc import Sequence
from itertools import combinations

from spacevec_core.errors import ParameterError, ReadError
from spacevec_core.reading.channels import probe
from spacevec_core.reading.channels.names import converted, latin, quantity, role, words
from spacevec_core.reading.channels.phase_sets import PhaseSet, find_sets
from spacevec_core.reading.columns import Column, Log, listed
from spacevec_core.reading.errors import ask_for_channels
from spacevec_core.recording.channels import DERIVED_MARK
from spacevec_core.wording import counted, quoted

_HUM = 0.03  # of the strongest set, on the secondary side: below this a channel only picks up its neighbours
_CYCLES = 2.5  # fewer could be the slow turning of a phasor
_RIVALS = 3
_DISTURBED = 0.85  # lowest over highest RMS; clear of the ripple of a window that is not quite two cycles


def is_waveform(each: PhaseSet) -> bool:
    """Names can mislead, as with a feeder called "RE", so a voltage that clearly oscillates is a waveform."""
    values, named = [column.values for column in each.present], role(each.present[0])
    if probe.is_level(values):
        return False
    if named == "wave":
        return True
    frequency = probe.fundamental(values)
    oscillates = frequency is not None and frequency * len(values[0]) > _CYCLES
    return oscillates and (
        named == "magnitude" or converted(each.present[0])[0] in ("V", "A") or probe.is_balanced(values)
    )


def given_set(columns: Sequence[Column], channels: Sequence[str | int], log: Log) -> PhaseSet:
    """The set that the user named."""
    wanted = channels.split(",") if isinstance(channels, str) else [str(channel) for channel in channels]
    wanted = [name.strip() for name in wanted if not name.startswith(DERIVED_MARK)]
    if len(wanted) not in (2, 3):
        raise ParameterError(f"Choose three voltage channels, or two line-to-line ones, not {len(wanted)}.")
    picked = _look_up(columns, wanted)
    if len(set(picked)) < len(picked):
        raise ParameterError("The same channel is chosen twice; choose a different one for each phase.")
    if any(quantity(column) == "current" for column in picked):
        log.warnings.append(f"Not all of {listed(picked)} look like voltages, but they are analysed as such.")
    if lines := [each for each in find_sets(picked) if each.is_line and len(each.present) == len(picked)]:
        return lines[0]
    if len(picked) == 3:
        return PhaseSet(tuple(picked))
    if all(latin(column.label).rstrip("ng ")[-1:] in tuple("abc") for column in picked):
        raise ask_for_channels(f"{listed(picked)} are two phase voltages, from which the third does not follow")
    log.warnings.append(f"{listed(picked)} are taken as the line-to-line voltages ab and bc.")
    return PhaseSet((*picked, None), is_line=True)


def _look_up(columns: Sequence[Column], wanted: list[str]) -> list[Column]:
    by_name = [
        [c for c in columns if c.name == name] or [c for c in columns if words(name) in (words(c.name), words(c.label))]
        for name in wanted
    ]
    picked = []
    for name, matches in zip(wanted, by_name, strict=True):
        # Beside a column number, a number is a column number too, even if some column has it for a name.
        if name.isdecimal() and not all(by_name):
            matches = [column for column in columns if str(column.number) == name.lstrip("0")]
        if len(matches) != 1:
            problem = "several channels match" if matches else "no channel of samples is called"
            raise ask_for_channels(f"Among {listed(columns)}, {problem} {quoted(name)}")
        picked.append(matches[0])
    return picked


def further_sets(columns: Sequence[Column], sets: Sequence[PhaseSet]) -> list[PhaseSet]:
    """Neighbouring voltages that no name groups, as V4, V5 and V6, but that cancel as three phases do."""
    claimed = {column for each in sets for column in each.present}
    free = [c for c in columns if c not in claimed and quantity(c) == "voltage" and role(c) == "wave"]
    found = []
    while len(free) >= 3:
        is_set = probe.is_balanced([column.values for column in free[:3]])
        found += [PhaseSet(tuple(free[:3]))] * is_set
        free = free[3 if is_set else 1 :]
    return found


def live_set(sets: Sequence[PhaseSet], log: Log) -> PhaseSet:
    """The first set that carries a voltage, phase voltages before line voltages."""
    if len(sets) == 1:
        return sets[0]
    live = live_channels(sets)
    best = max(sets, key=lambda each: (live[each] == len(each.present), live[each] > 0, not each.is_line))
    log.notes.append(f"The file has {len(sets)} voltage sets; {listed(best.present)} are analysed.")
    first = next(each for each in sets if each.is_line == best.is_line)
    if first is not best:
        state = "partly dead" if live[first] else "dead"
        log.warnings.append(f"{listed(first.present)} are {state}, so {listed(best.present)} are analysed instead.")
    elif live[best] and not _is_disturbed(best):
        other = next((each for each in sets if live[each] and _is_disturbed(each)), None)
        if other:
            log.warnings.append(f"The set analysed is steady but {listed(other.present)} are not; try those too.")
    return best


def live_channels(sets: Sequence[PhaseSet]) -> dict[PhaseSet, int]:
    """How many channels of each set carry more than hum."""
    levels: dict[Column, float] = {}
    strongest: dict[str, float] = {}
    for column in (column for each in sets for column in each.present):
        tone, (unit, scale) = probe.tone(column.values), converted(column)
        levels[column] = tone.is_clear * tone.rms * scale / column.ratio
        strongest[unit] = max(strongest.get(unit, 0.0), levels[column])
    return {each: sum(levels[c] > _HUM * strongest[converted(c)[0]] for c in each.present) for each in sets}


def _is_disturbed(each: PhaseSet) -> bool:
    values = [column.values for column in each.present]
    frequency = probe.fundamental(values)
    return frequency is not None and probe.lowest_level(values, frequency) < _DISTURBED


def guessed_set(columns: Sequence[Column], sets: Sequence[PhaseSet], log: Log) -> PhaseSet | None:
    """With no named voltage set: the only three channels that could be one, or None if the file holds currents."""
    claimed = {column for each in sets if each.quantity != "unknown" for column in each.present}
    free = [column for column in columns if column not in claimed and role(column) == "wave"]
    unnamed = [each for each in sets if each.quantity == "unknown" and role(each.present[0]) == "wave"]
    grouped = {column for each in unnamed for column in each.present}
    possible = [column for column in free if column in grouped or quantity(column) in ("voltage", "unknown")]
    waves = [column for column in possible if probe.tone(column.values).is_clear]
    named = [column for column in possible if quantity(column) == "voltage"]
    # Among six channels, three that barely oscillate may yet be the voltages.
    for group in (named, possible, waves if len(possible) < 6 else []):
        if len(group) == 3 and len({quantity(column) for column in set(group) - grouped}) <= 1:
            each = next((each for each in unnamed if set(each.present) == set(group)), PhaseSet(tuple(group)))
            _check_three_phase(each)
            log.warnings.append(f"The names do not settle it, so {listed(each.present)} are taken as voltages a, b, c.")
            return each
    if len(waves) < 3 and any(each.quantity == "current" for each in sets):
        if voltages := [column for column in waves if quantity(column) == "voltage"]:
            log.warnings.append(f"The only voltages are {listed(voltages)}, which do not make three phases.")
        return None
    if len(possible) >= 3 and waves:
        raise ask_for_channels(f"It is not clear which of {listed(possible)} are the three phase voltages")
    if len(possible) >= 3:
        raise ask_for_channels(f"None of {listed(possible)} looks like a voltage waveform")
    found = f"only {counted(len(possible), 'channel')} that could be a voltage" if possible else "no voltage channel"
    names = f" ({listed(possible or columns)})" if columns else ""
    cause = f"The file has {found}{names}, and three phases or two line-to-line voltages are needed"
    raise ask_for_channels(cause) if len(columns) > 2 else ReadError(f"{cause}; export all three phases.")


def _check_three_phase(each: PhaseSet) -> None:
    """Where no name supports a guess, the waveforms must."""
    values = [column.values for column in each.present]
    if not each.stem and not probe.is_level(values) and not probe.is_balanced(values):
        raise ask_for_channels(f"{listed(each.present)} do not look like the waveforms of three phases")


def check_numbering(chosen: PhaseSet, columns: Sequence[Column]) -> None:
    """Channels 1, 2, 3 need not be the phases where a channel 0 or 4 completes two of them better."""
    key = re.sub(r"\d", "#", chosen.stem)
    others = [c for c in columns if c not in chosen.present and re.sub(r"\d", "#", latin(c.label)) == key]
    values = [column.values for column in chosen.present]
    if others and len(values) == 3 and not probe.is_balanced(values):
        for other in others[:_RIVALS]:
            if any(probe.is_balanced([*pair, other.values]) for pair in combinations(values, 2)):
                raise ask_for_channels(f"It is not clear which of {listed([*chosen.present, other])} are the phases")
