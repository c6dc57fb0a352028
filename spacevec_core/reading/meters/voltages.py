"""Which columns hold the RMS voltages of three phases, and which of them are the minima, the means and the maxima."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from spacevec_core.reading.channels.names import converted, quantity, role
from spacevec_core.reading.channels.phase_sets import PhaseSet, find_sets
from spacevec_core.reading.columns import Column
from spacevec_core.reading.meters import vocabulary
from spacevec_core.reading.meters.vocabulary import Statistic, plain, statistic_of, without_statistic


@dataclass(eq=False)
class Voltages:
    """One set of three voltages, with the columns of each statistic. Values with no statistic count as the means."""

    stem: str
    """The name that the columns share, with # for the phase."""
    is_line: bool
    columns: dict[Statistic, tuple[Column, ...]] = field(default_factory=dict)

    @property
    def all_columns(self) -> list[Column]:
        return [column for three in self.columns.values() for column in three]

    @property
    def main(self) -> tuple[Column, ...]:
        """The columns that the set is named by: the means, if there are any."""
        return self.columns.get("mean") or next(iter(self.columns.values()))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.main)


class _Sort(NamedTuple):
    """Columns of one sort can form a set of three phases."""

    statistic: Statistic | None
    is_half_cycle: bool
    unit: str

    @property
    def precedence(self) -> tuple[bool, bool]:
        """Lowest for the best: extremes of half cycles show every sag, and a stated mean is surer than a bare name."""
        return self.is_half_cycle != (self.statistic in ("min", "max")), self.statistic is None


def find_voltages(columns: Sequence[Column]) -> list[Voltages]:
    """Return the sets of RMS voltages. If no column is named as one, those named by a phase alone are returned."""
    possible = [each for each in columns if not vocabulary.NOT_THE_RMS.search(_text(each)) and role(each) != "angle"]
    if named := group_by_phase(column for column in possible if _quantity(column) == "voltage"):
        return named
    unnamed = group_by_phase(column for column in possible if _quantity(column) == "unknown")
    return [each for each in unnamed if vocabulary.ONLY_A_PHASE.fullmatch(each.stem)]


def is_named_voltage(column: Column) -> bool:
    return _quantity(column) == "voltage" and not vocabulary.NOT_THE_RMS.search(_text(column))


def says_rms(column: Column) -> bool:
    """Return whether a heading itself says that its column is no waveform."""
    return bool(statistic_of(_text(column)) or vocabulary.RMS.search(_text(column)))


def group_by_phase(columns: Iterable[Column]) -> list[Voltages]:
    """Return the sets of three phases among some columns, in the order of the file."""
    sorts: dict[_Sort, list[Column]] = defaultdict(list)
    for column in columns:
        text = _text(column)
        sort = _Sort(statistic_of(text), bool(vocabulary.HALF_CYCLE.search(text)), converted(column).symbol)
        sorts[sort].append(column)
    found: dict[tuple[str, bool, str, int], Voltages] = {}
    for sort in sorted(sorts, key=lambda each: each.precedence):
        namesakes: Counter[tuple[str, bool]] = Counter()
        for each, three in _sets_of_three(sorts[sort]):
            stem = each.stem.replace(" ", "")
            namesakes[stem, each.is_line] += 1
            key = stem, each.is_line, sort.unit, namesakes[stem, each.is_line]
            found.setdefault(key, Voltages(stem, each.is_line)).columns.setdefault(sort.statistic or "mean", three)
    return sorted(found.values(), key=lambda each: min(column.number for column in each.all_columns))


def _sets_of_three(columns: list[Column]) -> list[tuple[PhaseSet, tuple[Column, ...]]]:
    """Return each set that the names make once their statistic is left out, with its three columns."""
    originals = {_bare(column): column for column in columns}
    sets = [each for each in find_sets(list(originals)) if len(each.present) == 3]
    return [(each, tuple(originals[column] for column in each.present)) for each in sets]


def _text(column: Column) -> str:
    return plain(column.label)


def _bare(column: Column) -> Column:
    """Return a column without its statistic. Its values are a steady level, so that only its name can place it."""
    return replace(column, label=without_statistic(_text(column)), values=np.ones(1))


def _quantity(column: Column) -> str:
    return quantity(replace(column, label=without_statistic(_text(column))))
