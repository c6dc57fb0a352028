"""Tables of phasors: a magnitude and an angle, or a real and an imaginary part, for each phase."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.errors import ReadError
from spacevec_core.notices import as_notices
from spacevec_core.reading.channels import probe
from spacevec_core.reading.channels.choice import is_waveform
from spacevec_core.reading.channels.names import converted, named_quantity, role, words
from spacevec_core.reading.channels.phase_sets import PhaseSet
from spacevec_core.reading.channels.units import parse_unit
from spacevec_core.reading.columns import Column, Log, RawFile, listed
from spacevec_core.reading.errors import ask_for_channels
from spacevec_core.reading.limits import MAX_COLUMNS
from spacevec_core.reading.text import decode_lines
from spacevec_core.recording import PhasorTable
from spacevec_core.transforms.components import fortescue
from spacevec_core.wording import counted, quoted

_PHASE_WORD = re.compile(r"\b(ph|pha|phase|fase)\b")
_PART_WORD = re.compile(
    r"(mag|magnitude|ang|angle|rms)\b|\b(magn|abs|mod|betrag|peak|phi|theta|arg|deg|winkel|re|real|im|imag|imaginary)\b"
    r"|(?<=.)\b(ph|pha|phase)$"
)
_SUMMARY = re.compile(r"(grand )?totals?|sum|summe|average|mean|итого|合计")
_IDENTIFIER = re.compile(r"\b(id|event|case|label|name|no|nr)\b")
_PRE_EVENT = re.compile(r"\b(pre|prefault|before|vor)\b")
_SPACED = 0.5  # the length of the sum of three unit phasors, which is 0 at 120° apart and 3 in phase
_IN_PHASE = 1.5  # |V0| over |Vp| + |Vn|; an earth fault on an isolated network reaches 1


def mark_angles(sets: Sequence[PhaseSet]) -> None:
    """Give degrees as the unit to columns such as VAA, VBA and VCA that follow magnitudes and lie 120° apart."""
    by_numbers = {tuple(column.number for column in each.present): each.present for each in sets}
    for numbers, columns in by_numbers.items():
        sizes = by_numbers.get(tuple(number - 1 for number in numbers))
        if not sizes or any(column.unit or role(column) != "wave" for column in columns):
            continue
        if probe.is_level([column.values for column in sizes]):
            angles = np.array([column.values for column in columns])
            spaced = np.abs(np.exp(1j * np.radians(angles)).sum(axis=0)) < _SPACED
            if spaced.mean() >= 0.5 and not (np.abs(angles) > 360).any():
                for column in columns:
                    column.unit = "deg"


def magnitudes(sets: Sequence[PhaseSet], columns: Sequence[Column], log: Log) -> PhaseSet | None:
    """The voltage magnitudes of a phasor table or an RMS trend: those with angles first, pre-event ones last."""
    found = [
        each
        for each in sets
        if role(each.present[0]) in ("wave", "magnitude", "real")
        and (each.quantity == "voltage" or (each.quantity == "unknown" and role(each.present[0]) != "wave"))
    ]
    unnamed = [each for each in sets if each.quantity == "unknown" and role(each.present[0]) == "wave"]
    found += [each for each in unnamed if not is_waveform(each) and second_parts(each, sets, columns)]
    found.sort(key=lambda each: (bool(_PRE_EVENT.search(each.stem)), each.quantity != "voltage", each.is_line))
    whole = [each for each in found if second_parts(each, sets, columns)]
    if rivals := [each for each in whole[1:] if each.is_line == whole[0].is_line]:
        log.warnings.append(f"{listed(whole[0].present)} are analysed, but {listed(rivals[0].present)} could be too.")
    return next(iter(whole or found), None)


def check_not_sequences(each: PhaseSet) -> None:
    if sorted(re.sub(r"\D", "", column.label) for column in each.present) == ["0", "1", "2"]:
        raise ask_for_channels(f"{listed(each.present)} look like sequence components, not like three phases")


def bare_label(column: Column) -> str:
    """A label without the words that say which part of a phasor it is."""
    return _bare(column.label)


@lru_cache(maxsize=MAX_COLUMNS)
def _bare(label: str) -> str:
    return " ".join(_PART_WORD.sub(" ", words(label)).split())


@lru_cache(maxsize=MAX_COLUMNS)
def _role(label: str, unit: str) -> str:
    """Every set asks this of every column."""
    return role(Column(0, label, label, unit, np.empty(0)))


def second_parts(first: PhaseSet, sets: Sequence[PhaseSet], columns: Sequence[Column]) -> list[Column] | None:
    """The angles that go with a set of magnitudes, or the imaginary parts that go with real ones."""
    wanted = "imaginary" if role(first.present[0]) == "real" else "angle"

    def fits(column: Column) -> bool:
        says_phase = wanted == "angle" and _PHASE_WORD.search(words(column.label)) and converted(column)[0] != "V"
        is_part = role(column) == wanted or (bool(says_phase) and bool(np.nanmax(np.abs(column.values)) <= 360))
        is_alike = named_quantity(column.label) != ("voltage" if first.quantity == "current" else "current")
        return is_part and is_alike and column not in first.present and column not in taken

    # Names come before places: where each angle stands before its magnitude, the next column is another phase's.
    parts = [column for column in columns if _role(column.label, column.unit) == wanted and column not in first.present]
    namesakes = [[other for other in parts if bare_label(other) == bare_label(own) != ""] for own in first.present]
    if all(namesakes):
        pairs = zip(first.present, namesakes, strict=True)
        named = [
            min(each, key=lambda other: abs(other.number - own.number - 0.1)) for own, each in pairs
        ]  # later wins a tie
        if len(set(named)) == len(named):
            return named
    others = (c for c in columns if parts and c not in first.present)
    owners = {bare_label(c) for c in others if _role(c.label, c.unit) in ("magnitude", "real")} - {""}
    taken = {column for column in parts if bare_label(column) in owners}
    by_number = {column.number: column for column in columns}
    beside = [other for column in first.present if (other := by_number.get(column.number + 1)) and fits(other)]
    if len(beside) == len(first.present):
        return beside
    alike = [each for each in sets if each.is_line == first.is_line and len(each.present) == len(first.present)]
    matches = [each.present for each in alike if all(map(fits, each.present))]
    return min(matches, key=lambda found: (found[0].number < first.present[0].number, found[0].number), default=None)


def to_phasors(first: PhaseSet, second: list[Column], log: Log) -> ComplexArray:
    """RMS phasors in volts or amperes, a row for each of the set's channels."""
    scales = np.array([[converted(column)[1]] for column in first.present])
    sizes, others = np.array([c.values for c in first.present]), np.array([c.values for c in second])
    if role(second[0]) == "imaginary":
        phasors = scales * (sizes + 1j * others)
    else:
        phasors = scales * sizes * np.exp(1j * _radians(others, second[0], log))
    if re.search("peak|pk", f"{first.present[0].name} {first.present[0].unit}", re.I):
        log.notes.append("Peak magnitudes were converted to RMS.")
        phasors /= np.sqrt(2)
    return np.asarray(phasors, complex)


def check_not_in_step(phasors: ComplexArray, second: list[Column]) -> None:
    positive, negative, zero = np.abs(fortescue(phasors))
    if np.mean(zero > _IN_PHASE * (positive + negative)) > 0.5:
        raise ReadError(
            f"{listed(second)} put the three phases nearly in step, as phase jumps or power-factor angles would; "
            "give each voltage's own angle, such as 0°, −120° and 120°."
        )


def phasor_table(raw: RawFile, first: PhaseSet, second: list[Column], name: str) -> PhasorTable:
    log = raw.log
    sizes, phasors = np.array([column.values for column in first.present]), to_phasors(first, second, log)
    if first.is_line:
        log.warnings.append("The phasors are line-to-line, so the phase voltages are found without a zero sequence.")
        phasors = _phase_phasors(phasors, first)
    whole = np.asarray(np.isfinite(phasors).all(axis=0))
    if not whole.any():
        raise ReadError("No row has a magnitude and an angle for every phase; fill in the missing cells.")
    check_not_in_step(phasors[:, whole], second)
    if partial := int((~whole & np.isfinite(sizes).any(axis=0)).sum()):
        log.warnings.append(f"Left out {counted(partial, 'row')} with a magnitude or an angle missing.")
    labels = _labels(raw, len(whole))
    if whole[:-1].any() and _SUMMARY.fullmatch(words(labels[-1])):
        log.notes.append(f"The last row, {quoted(labels[-1])}, is left out.")
        whole[-1] = False
    log.notes.append(f"Each row is read as the phasors {listed(first.present)} with {listed(second)}.")
    unit = converted(first.present[0])[0]
    return PhasorTable(
        phasors[:, whole],
        labels=tuple(label for label, kept in zip(labels, whole, strict=True) if kept),
        unit=unit if unit in ("V", "pu") else "",
        name=name,
        format=raw.format,
        voltage_names=first.names,
        notes=as_notices(log.notes),
        warnings=as_notices(log.warnings),
    )


def _radians(angles: FloatArray, column: Column, log: Log) -> FloatArray:
    unit = parse_unit(column.unit)
    if unit and unit.symbol in ("deg", "rad"):
        return angles if unit.symbol == "rad" else np.radians(angles)
    # Phases lie about 120° apart, so angles in degrees cannot all be small.
    in_radians = not (np.abs(angles) > 2 * np.pi + 0.01).any()
    log.notes.append(f"The angles have no unit, and are taken as {'radians' if in_radians else 'degrees'}.")
    return angles if in_radians else np.radians(angles)


def _phase_phasors(given: ComplexArray, each: PhaseSet) -> ComplexArray:
    present = np.array([column is not None for column in each.columns])
    lines = np.zeros((3, given.shape[1]), complex)
    lines[present] = given * np.array(each.signs)[present, None]
    lines[~present] = -lines.sum(axis=0)
    return np.asarray((lines - np.roll(lines, 1, axis=0)) / 3)


def _labels(raw: RawFile, rows: int) -> list[str]:
    encoded = [label.encode("utf-8", "surrogateescape") for label in raw.row_labels]
    given = [" ".join(label.split()) for label in decode_lines(encoded)]
    if not given and (ids := [column for column in raw.columns if _IDENTIFIER.search(words(column.label))]):
        given = [f"{ids[0].name} {value:.15g}" for value in ids[0].values]
    return [(given[row] if given else "") or f"row {row + 1}" for row in range(rows)]
