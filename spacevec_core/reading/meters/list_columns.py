"""Which columns of a list of events hold the times, the durations, the kinds, the phases and the voltages."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from spacevec_core.reading.channels.names import latin, names_time, quantity
from spacevec_core.reading.channels.units import Unit, parse_unit
from spacevec_core.reading.columns import Column
from spacevec_core.reading.formats.tables import cells
from spacevec_core.reading.meters import vocabulary
from spacevec_core.reading.meters.stamps import TimeColumns, find_time_columns
from spacevec_core.reading.meters.table import Table
from spacevec_core.reading.meters.vocabulary import kind_of, kinds_named, names_other_event, plain, statistic_of
from spacevec_core.reading.meters.voltages import group_by_phase

Gives: TypeAlias = Literal["residual", "depth", "either"]

_PHASE_NUMBERS = {letter: place for letters in ("abc", "123", "rst") for place, letter in enumerate(letters)}
_ALL_PHASES = re.compile(r"\b(all|alle|poly\w*|three|3 ?(ph\w*|p|f))\b")
_NOT_A_PHASE = re.compile(r"phases?|fases?|faza|channel|kanal|line|volt\w*|rms|and|und|\b(ch|ph|et|to)|[luvneg\s]")
_LINE = re.compile(r"[uv]? ?(l?[123] ?- ?l?[123]|l?(12|23|31)|[abc] ?- ?[abc])|[uv] ?(ab|bc|ca)")
_PER_CENT = Unit("pu", 0.01)


@dataclass(frozen=True)
class ValueColumns:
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
    values: ValueColumns
    swell_values: ValueColumns | None
    """The maxima, in a list that has those beside its minima."""
    rival: Column | None
    """Another column of voltages that is as likely as `values`."""

    @property
    def columns(self) -> list[Column]:
        single = [self.duration, self.kind, self.phase, self.nominal]
        groups = [self.start, self.end, self.values, self.swell_values]
        return [*filter(None, single), *(column for group in groups if group for column in group.columns)]


def find_list_columns(table: Table) -> ListColumns | None:
    """Return the columns of an event list, or None if the table is none."""

    def named(pattern: re.Pattern[str]) -> list[Column]:
        return [column for column in table.columns if pattern.search(plain(column.name))]

    in_cycles = named(vocabulary.CYCLES)
    duration = min(named(vocabulary.DURATION), key=in_cycles.__contains__, default=None)
    kind = _kind_column(table)
    depths = named(vocabulary.DEPTH) + named(vocabulary.RESIDUAL)
    if not (duration or kind or depths):
        return None
    start, end = find_time_columns(table), find_time_columns(table, of_end=True)
    timing = [*named(vocabulary.DURATION), *(start.columns if start else ()), *(end.columns if end else ())]
    found = _value_columns(table, [column for column in table.columns if column not in timing])
    voltages = [column for each in found for column in each.columns]
    says_depth = any(column in depths for column in voltages)
    if duration and kind:
        is_list = True
    elif _has_means(voltages):  # a trend, which may state the length or the end of each interval
        is_list = False
    elif duration:
        is_list = says_depth or (start is not None and _names_start(start))
    else:
        # Three voltages against time may have a label such as "sag" in each row.
        is_list = bool(start and (kind or end) and (says_depth or all(len(each.columns) == 1 for each in found)))
    if not found or not is_list:
        return None
    values = max(found, key=lambda each: each.rank)
    alike = [each for each in found if each.unit == values.unit and len(each.columns) == len(values.columns)]
    taken = [*timing, kind, *voltages]
    return ListColumns(
        start=start or end,
        end=end if start and not duration else None,
        duration=duration,
        kind=kind,
        phase=next((column for column in named(vocabulary.PHASE) if _names_phases(table, column, taken)), None),
        nominal=next((each for each in named(vocabulary.NOMINAL) if unit_of(table, each, "V")), None),
        values=values,
        swell_values=next((each for each in alike if each.is_for_swells and each is not values), None),
        rival=next((each.columns[0] for each in found if each.rank == values.rank and each is not values), None),
    )


def _names_start(start: TimeColumns) -> bool:
    """Return whether the times are surely when events began, and not just some other number of seconds."""
    if start.date or start.clock or start.number is None:
        return True
    return names_time(start.number.label) or bool(vocabulary.START.search(plain(start.number.label)))


def _has_means(columns: list[Column]) -> bool:
    is_named = any(statistic_of(plain(column.label)) == "mean" for column in columns)
    return is_named or any(each.columns.keys() == {"min", "mean", "max"} for each in group_by_phase(columns))


def _kind_column(table: Table) -> Column | None:
    """Return the column that most often names a kind of event, among those that are mostly filled."""

    def votes(column: Column) -> int:
        sample = table.sampled(column)
        if 2 * len(sample) < len(table.sample) or not sample or sample[0][0].isdigit():
            return 0
        is_headed = vocabulary.EVENT_TYPE.search(plain(column.name))
        others = sum(map(names_other_event, sample)) if is_headed else 0
        return others + sum(bool(kinds_named(cell)) for cell in sample)

    best = max(table.columns, key=votes)
    return best if votes(best) else None


def _names_phases(table: Table, column: Column, taken: list[Column | None]) -> bool:
    sample = table.sampled(column)
    counts_rows = any(cell.isdecimal() and not named_phases(cell)[0] for cell in sample)
    return column not in taken and not counts_rows and any(named_phases(cell)[0] for cell in sample)


def unit_of(table: Table, column: Column, *symbols: str) -> Unit | None:
    """Return the unit in a column's heading or cells, if it is one of `symbols`."""
    sample = table.sampled(column)
    if any(cell.endswith("%") for cell in sample):
        unit: Unit | None = _PER_CENT
    else:
        # `Table.numbers` applies the prefix of a unit that stands in the cells.
        unit = parse_unit((cells.unit_inside(sample) if sample else "") or column.unit)
    return unit if unit and unit.symbol in symbols else None


def _value_columns(table: Table, columns: list[Column]) -> list[ValueColumns]:
    possible = [column for column in columns if _may_be_value(table, column)]
    groups = [(three, each.is_line) for each in group_by_phase(possible) for three in each.columns.values()]
    grouped = {column for three, _ in groups for column in three}
    groups += [((column,), False) for column in possible if column not in grouped]
    found = []
    for group, is_line in groups:
        text, unit = plain(group[0].label), unit_of(table, group[0], "V", "pu")
        is_for_swells = statistic_of(text) == "max" and not vocabulary.DEPTH.search(text)
        is_for_swells |= kind_of(text) == "swell"
        found.append(ValueColumns(group, is_line, unit, _gives(group, unit), is_for_swells))
    # "Magnitude (%)" means what "Magnitude (V)" beside it means.
    residuals = {each.columns[0].label for each in found if each.gives == "residual"}
    return [replace(each, gives="residual") if each.columns[0].label in residuals else each for each in found]


def _may_be_value(table: Table, column: Column) -> bool:
    text = plain(column.label)
    is_nominal = vocabulary.NOMINAL.search(text) and not unit_of(table, column, "pu")
    if is_nominal or vocabulary.NOT_THE_RMS.search(text) or quantity(column) in ("current", "other"):
        return False
    sample = table.sampled(column)
    if sample and not any(cells.is_number(cell.removesuffix("%")) for cell in sample):
        return False
    if vocabulary.ONE_PHASE.fullmatch(text):
        return True
    patterns = (vocabulary.RESIDUAL, vocabulary.DEPTH, vocabulary.MAGNITUDE)
    is_named = any(pattern.search(text) for pattern in patterns) or statistic_of(text) or kind_of(text)
    return bool(is_named or quantity(column) == "voltage" or unit_of(table, column, "V", "pu"))


def _gives(group: Sequence[Column], unit: Unit | None) -> Gives:
    text = plain(group[0].label)
    if vocabulary.RESIDUAL.search(text):
        return "residual"
    if vocabulary.DEPTH.search(text):
        return "depth"
    if kind_of(text) == "sag":  # as in "Dip (%)" and "Max dip (V)"
        return "residual" if statistic_of(text) == "min" else "either"
    is_in_volts = unit is not None and unit.symbol == "V"
    is_plain_voltage = quantity(group[0]) == "voltage" and not vocabulary.MAGNITUDE.search(text)
    return "residual" if statistic_of(text) or is_in_volts or is_plain_voltage else "either"


def named_phases(cell: str) -> tuple[tuple[int, ...], bool]:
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
