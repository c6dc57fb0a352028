"""From a table with a row for each event to an `EventList`."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray
from spacevec_core.errors import ReadError
from spacevec_core.notices import Log
from spacevec_core.reading.channels.names import latin, quantity
from spacevec_core.reading.channels.units import Unit, parse_unit
from spacevec_core.reading.columns import Column
from spacevec_core.reading.formats.tables import cells
from spacevec_core.reading.meters import notices, vocabulary
from spacevec_core.reading.meters.durations import read_durations
from spacevec_core.reading.meters.stamps import TimeColumns, Times, find_time_columns
from spacevec_core.reading.meters.table import Table
from spacevec_core.reading.meters.vocabulary import kind_of, plain, statistic_of
from spacevec_core.reading.meters.voltages import group_by_phase
from spacevec_core.recording.meter_data import EventList, ListedEvent, ListedKind

Gives: TypeAlias = Literal["residual", "depth", "either"]

_PHASE_NUMBERS = {letter: place for letters in ("abc", "123", "rst") for place, letter in enumerate(letters)}
_ALL_PHASES = re.compile(r"\b(all|alle|poly\w*|three|3 ?(ph\w*|p|f))\b")
_NOT_A_PHASE = re.compile(r"phases?|fases?|faza|channel|kanal|line|volt\w*|rms|and|und|\b(ch|ph|et|to)|[luvneg\s]")
_LINE = re.compile(r"[uv]? ?(l?[123] ?- ?l?[123]|l?(12|23|31)|[abc] ?- ?[abc])|[uv] ?(ab|bc|ca)")
_PER_CENT = Unit("pu", 0.01)
_HIGHEST_PU = 2
_HIGHEST_PER_CENT = 100
"""In a column with no unit, sags up to these sizes are taken to be in per unit and in per cent, and not in volts."""
_SAME_NOMINAL = 0.1
"""A sliding reference voltage moves by less than this share. More shows a list of several measuring points."""
_UNKNOWN = (math.nan, math.nan, math.nan)


@dataclass(frozen=True)
class _Values:
    """One column of voltages, or one for each phase."""

    columns: tuple[Column, ...]
    is_line: bool
    unit: Unit | None
    gives: Gives
    is_for_swells: bool

    @property
    def rank(self) -> tuple[bool, bool, bool, bool, int]:
        """Highest for the values that leave least to guess. Per cent needs no nominal voltage."""
        is_share = self.unit is not None and self.unit.symbol == "pu"
        return not self.is_for_swells, self.gives != "either", is_share, self.gives == "residual", len(self.columns)


@dataclass(frozen=True)
class ListColumns:
    """The columns of an event list."""

    start: TimeColumns | None
    end: TimeColumns | None
    duration: Column | None
    kind: Column | None
    phase: Column | None
    nominal: Column | None
    values: _Values
    swell_values: _Values | None
    """The maxima, in a list that has those beside its minima."""

    @property
    def columns(self) -> list[Column]:
        single = [self.duration, self.kind, self.phase, self.nominal]
        groups = [self.start, self.end, self.values, self.swell_values]
        return [*filter(None, single), *(column for group in groups if group for column in group.columns)]


def find_list_columns(table: Table) -> ListColumns | None:
    """Return the columns of an event list, or None if the table is none."""

    def named(pattern: re.Pattern[str]) -> list[Column]:
        return [column for column in table.columns if pattern.search(plain(column.name))]

    duration = next(iter(named(vocabulary.DURATION)), None)
    kind = _kind_column(table)
    says_depth = bool(named(vocabulary.DEPTH) or named(vocabulary.RESIDUAL))
    if not (duration or kind or says_depth):
        return None
    start, end = find_time_columns(table), find_time_columns(table, of_end=True)
    timing = [duration, *(start.columns if start else ()), *(end.columns if end else ())]
    found = _value_columns(table, [column for column in table.columns if column not in timing])
    if duration:
        # A trend may state the length of its intervals. Unlike a list, it has means, and no kinds of event.
        has_means = _has_means([column for each in found for column in each.columns])
        is_list = bool(kind or ((says_depth or (start and (start.date or start.clock))) and not has_means))
    else:
        # Three voltages against time may have a label such as "sag" in each row.
        is_list = bool(start and (kind or end) and (says_depth or all(len(each.columns) == 1 for each in found)))
    if not found or not is_list:
        return None
    values = max(found, key=lambda each: each.rank)
    alike = [each for each in found if each.unit == values.unit and len(each.columns) == len(values.columns)]
    taken = [*timing, kind, *(column for each in found for column in each.columns)]
    return ListColumns(
        start=start or end,
        end=end if start and not duration else None,
        duration=duration,
        kind=kind,
        phase=next((column for column in named(vocabulary.PHASE) if _names_phases(table, column, taken)), None),
        nominal=next((each for each in named(vocabulary.NOMINAL) if _unit(table, each, "V")), None),
        values=values,
        swell_values=next((each for each in alike if each.is_for_swells and each is not values), None),
    )


def _has_means(columns: list[Column]) -> bool:
    is_named = any(statistic_of(plain(column.label)) == "mean" for column in columns)
    return is_named or any(each.columns.keys() == {"min", "mean", "max"} for each in group_by_phase(columns))


def _kind_column(table: Table) -> Column | None:
    """Return the column that most often names a kind of event, if every row has a word in it."""

    def votes(column: Column) -> int:
        sample = table.sampled(column)
        if 2 * len(sample) < len(table.sample) or not sample or sample[0][0].isdigit():
            return 0
        is_headed = vocabulary.EVENT_TYPE.search(plain(column.name))
        others = sum(bool(vocabulary.OTHER_EVENT.search(plain(cell))) for cell in sample) if is_headed else 0
        return others + sum(kind_of(cell) is not None for cell in sample)

    best = max(table.columns, key=votes)
    return best if votes(best) else None


def _names_phases(table: Table, column: Column, taken: list[Column | None]) -> bool:
    return column not in taken and not column.unit and any(_phases(cell)[0] for cell in table.sampled(column))


def _unit(table: Table, column: Column, *symbols: str) -> Unit | None:
    """Return the unit in a column's heading or cells, if it is one of `symbols`."""
    sample = table.sampled(column)
    if any(cell.endswith("%") for cell in sample):
        unit: Unit | None = _PER_CENT
    else:
        # `Table.numbers` applies the prefix of a unit that stands in the cells.
        unit = parse_unit((cells.unit_inside(sample) if sample else "") or column.unit)
    return unit if unit and unit.symbol in symbols else None


def _value_columns(table: Table, columns: list[Column]) -> list[_Values]:
    possible = [column for column in columns if _may_be_value(table, column)]
    groups = [(three, each.is_line) for each in group_by_phase(possible) for three in each.columns.values()]
    grouped = {column for three, _ in groups for column in three}
    groups += [((column,), False) for column in possible if column not in grouped]
    found = []
    for group, is_line in groups:
        text, unit = plain(group[0].label), _unit(table, group[0], "V", "pu")
        is_for_swells = statistic_of(text) == "max" and not vocabulary.DEPTH.search(text)
        is_for_swells |= kind_of(text) == "swell"
        found.append(_Values(group, is_line, unit, _gives(group, unit), is_for_swells))
    return found


def _may_be_value(table: Table, column: Column) -> bool:
    text = plain(column.label)
    is_nominal = vocabulary.NOMINAL.search(text) and not _unit(table, column, "pu")
    if is_nominal or vocabulary.NOT_THE_RMS.search(text) or quantity(column) in ("current", "other"):
        return False
    sample = table.sampled(column)
    if sample and not any(cells.is_number(cell.removesuffix("%")) for cell in sample):
        return False
    patterns = (vocabulary.RESIDUAL, vocabulary.DEPTH, vocabulary.MAGNITUDE)
    is_named = any(pattern.search(text) for pattern in patterns) or statistic_of(text) or kind_of(text)
    return bool(is_named or quantity(column) == "voltage" or _unit(table, column, "V", "pu"))


def _gives(group: Sequence[Column], unit: Unit | None) -> Gives:
    text = plain(group[0].label)
    if vocabulary.RESIDUAL.search(text):
        return "residual"
    if vocabulary.DEPTH.search(text):
        return "depth"
    is_in_volts = unit is not None and unit.symbol == "V"
    is_plain_voltage = quantity(group[0]) == "voltage" and not vocabulary.MAGNITUDE.search(text)
    if kind_of(text) == "sag":  # as in "Dip (%)" and "Max dip (V)"
        return "residual" if statistic_of(text) == "min" else "either"
    return "residual" if statistic_of(text) or is_in_volts or is_plain_voltage else "either"


def read_event_list(table: Table, found: ListColumns, log: Log) -> EventList:
    texts = table.read(found.columns, log)
    count = len(texts[found.values.columns[0]])
    called = texts[found.kind] if found.kind else [""] * count
    kinds = list(map(kind_of, called))
    rows = _voltage_events(called, kinds, log)
    texts = {column: [each[row] for row in rows] for column, each in texts.items()}
    kinds = [kinds[row] for row in rows]

    voltages, unit = _voltages(table, found, texts, kinds, log)
    times = found.start.read(table, texts, log) if found.start else Times(np.full(len(rows), np.nan), None)
    durations, in_cycles = _durations(table, found, texts, times, log)
    starts = _starts(times, log)
    events = []
    for row, kind in enumerate(kinds):
        phases, between_lines = _phases(texts[found.phase][row]) if found.phase else ((), False)
        levels = [math.nan if math.isnan(each) else each for each in voltages[:, row].tolist()]
        events.append(
            ListedEvent(
                start_s=_known(starts[row]),
                stamp=" ".join(texts[column][row] for column in found.start.columns) if found.start else "",
                duration=_known(durations[row]),
                in_cycles=bool(in_cycles[row]),
                kind=kind,
                voltage=levels[0] if len(levels) == 1 else math.nan,
                phase_voltages=(levels[0], levels[1], levels[2]) if len(levels) == 3 else _UNKNOWN,
                phases=phases,
                between_lines=between_lines or found.values.is_line,
            )
        )
    events.sort(key=lambda event: math.inf if event.start_s is None else event.start_s)
    return EventList(
        events=tuple(events),
        gives=found.values.gives,
        voltage_names=tuple(column.name for column in found.values.columns),
        unit=unit,
        connection="line" if events and all(event.between_lines for event in events) else "phase",
        recorded_at=times.earliest,
        stated_nominal=_nominal(table, found.nominal, texts, log) if found.nominal and unit == "V" else None,
    )


def _known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _voltage_events(called: Sequence[str], kinds: list[ListedKind | None], log: Log) -> list[int]:
    """Return the rows that may be sags, swells or interruptions. Where no word is understood, their values decide."""
    is_other = [bool(vocabulary.OTHER_EVENT.search(plain(name))) for name in called]
    is_unknown = [any(kinds) and bool(name) and not kind for name, kind in zip(called, kinds, strict=True)]
    if others := [name for name, flag in zip(called, is_other, strict=True) if flag]:
        log.notes.append(notices.other_events_left_out(len(others), list(dict.fromkeys(others))[:6]))
    if unknown := [name for row, name in enumerate(called) if is_unknown[row] and not is_other[row]]:
        log.warnings.append(notices.unknown_events_left_out(len(unknown), list(dict.fromkeys(unknown))[:6]))
    return [row for row in range(len(called)) if not is_other[row] and not is_unknown[row]]


def _voltages(
    table: Table, found: ListColumns, texts: Mapping[Column, Sequence[str]], kinds: list[ListedKind | None], log: Log
) -> tuple[FloatArray, str]:
    """Return the voltages, with a row for each of their columns, and their unit."""

    def read(values: _Values) -> FloatArray:
        return np.array([table.numbers(texts[column], log) for column in values.columns])

    is_swell = np.array([kind == "swell" for kind in kinds], bool)
    numbers = read(found.values)
    if found.swell_values:
        highest = read(found.swell_values)
        numbers = np.where((is_swell & np.isfinite(highest)) | np.isnan(numbers), highest, numbers)
    unit = found.values.unit
    if unit is None:
        top = np.fmax.reduce(np.abs(np.fmin.reduce(numbers))[~is_swell], initial=0)
        name = "pu" if top <= _HIGHEST_PU else "%" if top <= _HIGHEST_PER_CENT else "V"
        log.warnings.append(notices.list_unit_guessed(found.values.columns[0].name, name))
        unit = parse_unit(name) or Unit("V")
    return numbers * unit.scale, unit.symbol


def _durations(
    table: Table, found: ListColumns, texts: Mapping[Column, Sequence[str]], starts: Times, log: Log
) -> tuple[FloatArray, BoolArray]:
    """Return each row's duration, and whether that counts cycles."""
    if found.duration:
        return read_durations(table, found.duration, texts[found.duration], log)
    in_cycles = np.zeros(len(starts.seconds), bool)
    if not (found.start and found.end):
        return starts.seconds + np.nan, in_cycles
    seconds = found.start.until(found.end, table, texts)
    return np.where(seconds > 0, seconds, np.nan), in_cycles


def _starts(times: Times, log: Log) -> FloatArray:
    if times.lacks_hours:
        log.warnings.append(notices.stamps_lack_hours())
        return times.seconds + np.nan
    if untimed := int(np.isnan(times.seconds).sum()):
        log.warnings.append(notices.events_without_time(untimed))
    return times.seconds


def _nominal(table: Table, column: Column, texts: Mapping[Column, Sequence[str]], log: Log) -> float | None:
    values, unit = table.numbers(texts[column], log), _unit(table, column, "V")
    stated = np.unique(values[values > 0])
    if len(stated) > 1 and stated[-1] > (1 + _SAME_NOMINAL) * stated[0]:
        raise ReadError("The list has several nominal voltages; export each measuring point alone, or in per cent.")
    return float(np.median(stated)) * unit.scale if len(stated) and unit else None


def _phases(cell: str) -> tuple[tuple[int, ...], bool]:
    """Return the phases that a cell such as "L2", "A, B" or "U23" names, and whether it names one line voltage."""
    text = latin(cell)
    if _ALL_PHASES.search(text):
        return (0, 1, 2), False
    letters = _NOT_A_PHASE.sub("", text).replace("相", "")
    if not letters or not set(letters) <= _PHASE_NUMBERS.keys():
        return (), False
    named = sorted({_PHASE_NUMBERS[letter] for letter in letters})
    if len(named) == 2 and _LINE.fullmatch(cell.casefold().strip()):
        return ((2,) if named == [0, 2] else (named[0],)), True
    return tuple(named), False
