"""The columns that hold phasors: a magnitude and an angle, or a real and an imaginary part, for each phase."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.errors import ReadError
from spacevec_core.reading.channels import notices, probe
from spacevec_core.reading.channels.choice import is_waveform
from spacevec_core.reading.channels.names import Role, converted, named_quantity, role, words
from spacevec_core.reading.channels.phase_sets import PhaseSet
from spacevec_core.reading.channels.units import parse_unit
from spacevec_core.reading.columns import Column, Log, listed, names_of
from spacevec_core.reading.errors import ask_for_channels
from spacevec_core.reading.limits import MAX_COLUMNS
from spacevec_core.transforms.components import fortescue

_PHASE_WORD = re.compile(r"\b(ph|pha|phase|fase)\b")
_PART_WORD = re.compile(
    r"(mag|magnitude|ang|angle|rms)\b|\b(magn|abs|mod|betrag|peak|phi|theta|arg|deg|winkel|re|real|im|imag|imaginary)\b"
    r"|(?<=.)\b(ph|pha|phase)$"
)
_PRE_EVENT = re.compile(r"\b(pre|prefault|before|vor)\b")
_SPACED = 0.5
"""Three angles are spaced if their unit phasors sum to less than this. The sum is 0 at 120° apart, and 3 in phase."""
_IN_STEP = 1.5
"""Phasors are in step if |V0| is above this times |Vp| + |Vn|. An earth fault on an isolated network reaches 1."""


class PhasorColumns(NamedTuple):
    """The columns that hold one set of phasors."""

    first: PhaseSet
    """The magnitudes, or the real parts."""
    second: list[Column]
    """The angles, or the imaginary parts, in the same order."""


def mark_angles(sets: Sequence[PhaseSet]) -> None:
    """Give degrees as the unit to columns such as VAA, VBA and VCA that follow magnitudes and lie 120° apart."""
    by_numbers = {tuple(column.number for column in each.present): each for each in sets}
    for numbers, each in by_numbers.items():
        before = by_numbers.get(tuple(number - 1 for number in numbers))
        if not before or any(column.unit or role(column) != "wave" for column in each.present):
            continue
        if probe.is_level(before.values):
            angles = np.array(each.values)
            is_spaced = np.abs(np.exp(1j * np.radians(angles)).sum(axis=0)) < _SPACED
            if is_spaced.mean() >= 0.5 and not (np.abs(angles) > 360).any():
                for column in each.present:
                    column.unit = "deg"


def magnitudes(sets: Sequence[PhaseSet], columns: Sequence[Column], log: Log) -> PhaseSet | None:
    """Return the voltage magnitudes of a phasor table or an RMS trend.

    Sets that have angles come first. Among those, sets that are named as pre-event come last.
    """
    found = [
        each
        for each in sets
        if role(each.present[0]) in ("wave", "magnitude", "real")
        and (each.quantity == "voltage" or (each.quantity == "unknown" and role(each.present[0]) != "wave"))
    ]
    unnamed = [each for each in sets if each.quantity == "unknown" and role(each.present[0]) == "wave"]
    found += [each for each in unnamed if not is_waveform(each) and second_parts(each, sets, columns)]
    found.sort(key=lambda each: (bool(_PRE_EVENT.search(each.stem)), each.quantity != "voltage", each.is_line))
    with_angles = [each for each in found if second_parts(each, sets, columns)]
    if not with_angles:
        return found[0] if found else None
    best = with_angles[0]
    if rivals := [each for each in with_angles[1:] if each.is_line == best.is_line]:
        log.warnings.append(notices.rival_phasor_set(best.names, rivals[0].names))
    return best


def check_not_sequences(each: PhaseSet) -> None:
    if sorted(re.sub(r"\D", "", column.label) for column in each.present) == ["0", "1", "2"]:
        raise ask_for_channels(f"{listed(each.names)} look like sequence components, not like three phases")


def bare_label(column: Column) -> str:
    """Return a label without the words that say which part of a phasor it is."""
    return _bare(column.label)


@lru_cache(maxsize=MAX_COLUMNS)
def _bare(label: str) -> str:
    return " ".join(_PART_WORD.sub(" ", words(label)).split())


@lru_cache(maxsize=MAX_COLUMNS)
def _cached_role(label: str, unit: str) -> Role:
    """Return a column's `role`. It is cached because every set asks for that of every column."""
    return role(Column(0, label, label, unit, np.empty(0)))


def second_parts(first: PhaseSet, sets: Sequence[PhaseSet], columns: Sequence[Column]) -> list[Column] | None:
    """Return the angles that go with a set of magnitudes, or the imaginary parts that go with real ones."""
    wanted: Role = "imaginary" if role(first.present[0]) == "real" else "angle"
    others = [column for column in columns if column not in first.present]
    parts = [column for column in others if _cached_role(column.label, column.unit) == wanted]
    # Names come before places: where each angle stands before its magnitude, the next column is another phase's.
    if named := _namesakes(first, parts):
        return named
    taken = _claimed_by_name(parts, others)

    def fits(column: Column) -> bool:
        return column not in first.present and column not in taken and _could_be_part(column, wanted, first)

    by_number = {column.number: column for column in columns}
    beside = [other for column in first.present if (other := by_number.get(column.number + 1)) and fits(other)]
    if len(beside) == len(first.present):
        return beside
    alike = [each for each in sets if each.is_line == first.is_line and len(each.present) == len(first.present)]
    matches = [each.present for each in alike if all(map(fits, each.present))]
    later = [found for found in matches if found[0].number >= first.present[0].number]
    return min(later or matches, key=lambda found: found[0].number, default=None)


def _namesakes(first: PhaseSet, parts: list[Column]) -> list[Column] | None:
    """Return for each channel of the set the nearest part with the same bare label, if each has one of its own."""
    found = []
    for own in first.present:
        same = [part for part in parts if bare_label(own) and bare_label(part) == bare_label(own)]
        if not same:
            return None
        found.append(_nearest(same, own.number))
    return found if len(set(found)) == len(found) else None


def _nearest(columns: list[Column], number: int) -> Column:
    """Return the column nearest to this number. If two are equally near, it is the later."""
    return min(columns, key=lambda column: (abs(column.number - number), -column.number))


def _claimed_by_name(parts: list[Column], others: list[Column]) -> set[Column]:
    """Return the parts that share their bare label with a magnitude or a real part among `others`."""
    if not parts:
        return set()
    owners = {bare_label(c) for c in others if _cached_role(c.label, c.unit) in ("magnitude", "real")} - {""}
    return {column for column in parts if bare_label(column) in owners}


def _could_be_part(column: Column, wanted: Role, first: PhaseSet) -> bool:
    if named_quantity(column.label) == ("voltage" if first.quantity == "current" else "current"):
        return False
    if role(column) == wanted:
        return True
    says_phase = wanted == "angle" and _PHASE_WORD.search(words(column.label)) and converted(column).symbol != "V"
    return bool(says_phase and np.nanmax(np.abs(column.values)) <= 360)


def to_phasors(first: PhaseSet, second: list[Column], log: Log) -> ComplexArray:
    """Return RMS phasors in volts or amperes, with a row for each of the set's channels."""
    scales = np.array([[converted(column).scale] for column in first.present])
    firsts = np.array(first.values)
    seconds = np.array([column.values for column in second])
    if role(second[0]) == "imaginary":
        phasors = scales * (firsts + 1j * seconds)
    else:
        phasors = scales * firsts * np.exp(1j * _radians(seconds, second[0], log))
    if re.search("peak|pk", f"{first.present[0].name} {first.present[0].unit}", re.I):
        log.notes.append(notices.peak_magnitudes_converted())
        phasors /= np.sqrt(2)
    return np.asarray(phasors, complex)


def check_not_in_step(phasors: ComplexArray, second: list[Column]) -> None:
    positive, negative, zero = np.abs(fortescue(phasors))
    if np.mean(zero > _IN_STEP * (positive + negative)) > 0.5:
        raise ReadError(
            f"{listed(names_of(second))} put the three phases nearly in step, as phase jumps or power-factor angles "
            "would; give each voltage's own angle, such as 0°, −120° and 120°."
        )


def _radians(angles: FloatArray, column: Column, log: Log) -> FloatArray:
    unit = parse_unit(column.unit)
    if unit and unit.symbol in ("deg", "rad"):
        return angles if unit.symbol == "rad" else np.radians(angles)
    # Phases lie about 120° apart, so angles in degrees cannot all be small.
    in_radians = not (np.abs(angles) > 2 * np.pi + 0.01).any()
    log.notes.append(notices.angle_unit_assumed("radians" if in_radians else "degrees"))
    return angles if in_radians else np.radians(angles)
