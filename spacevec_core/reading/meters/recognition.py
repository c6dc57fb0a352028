"""Whether a file holds a meter's table, and not waveforms or phasors. Only its first rows are looked at."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from spacevec_core.errors import ReadError
from spacevec_core.notices import Log
from spacevec_core.reading.channels.names import named_quantity, role
from spacevec_core.reading.columns import Column
from spacevec_core.reading.formats.interface import Format, OpenFile, TopRows
from spacevec_core.reading.formats.tables import cells
from spacevec_core.reading.meters import notices, vocabulary
from spacevec_core.reading.meters.list_columns import ListColumns, find_list_columns
from spacevec_core.reading.meters.sheets import sheets_of
from spacevec_core.reading.meters.stamps import TimeColumns, find_time_columns
from spacevec_core.reading.meters.table import Sheet, Table, possible_tables
from spacevec_core.reading.meters.vocabulary import DEPTH, plain
from spacevec_core.reading.meters.voltages import Voltages, find_voltages, is_named_voltage, says_rms

SHORTEST_STEP_S = 0.007
"""Half a cycle of 60 Hz is 8.3 ms. Rows that come faster than this may be samples, whatever their first few show."""
_NEGATIVE_NUMBER = re.compile(r"[-−][.,]?\d")
_NEGATIVE_SHARE = 0.15
"""Voltages are waveforms if more than this share of their values are negative. A marker such as −1 is rarer."""
_GLANCE_ROWS = 20
_GLANCE_NEGATIVES = 10
"""This many different negative voltages in the first `_GLANCE_ROWS` rows are no markers, which would all be alike."""
_LARGEST_LOAD_ANGLE = 90  # degrees
_PHASOR_PARTS = 2
"""A table with this many columns of angles or of imaginary parts holds phasors. A list may have one phase jump."""


@dataclass(frozen=True)
class SeriesColumns:
    time: TimeColumns | None
    sets: list[Voltages]


@dataclass(frozen=True)
class MeterTable:
    """A meter's table, with what its columns hold."""

    table: Table
    columns: SeriesColumns | ListColumns
    sheets: tuple[str, ...] = ()
    """The visible sheets, if the file is a workbook."""
    rival: str | None = None
    """The title of another sheet that holds a meter's table."""

    @property
    def rank(self) -> tuple[bool, bool, int]:
        """Highest for the table that shows most. Means alone show less than a list of events."""
        if isinstance(self.columns, ListColumns):
            return False, True, len(self.columns.columns) + (self.columns.values.unit is not None)
        sets = self.columns.sets
        if not sets:
            return False, False, 0
        has_minima = any("min" in each.columns for each in sets)
        return has_minima, False, max(len(each.columns) for each in sets) + is_named_voltage(sets[0].main[0])

    @property
    def top_rows(self) -> TopRows:
        return TopRows([column.name for column in self.table.columns], self.table.sample, self.sheets)

    def choice_of_sheet(self) -> Log:
        if self.rival:
            return Log(warnings=[notices.meter_sheet_has_rival(self.table.sheet.title, self.rival)])
        return Log(notes=[notices.meter_sheet_chosen(self.table.sheet.title)] if len(self.sheets) > 1 else [])


class _WaveformsFoundError(Exception):
    """Some sheet holds waveforms, which show more than any meter's table beside them."""


def find_meter_table(form: Format, file: OpenFile) -> MeterTable | None:
    """Return the trend, the RMS values or the list of events in a text file or a workbook, if it holds one."""
    found = None
    # Whatever is wrong with a file that cannot be searched is left for its own parser to say.
    with suppress(ReadError):
        found = meter_table_among(*sheets_of(form, file))
    file.stream.seek(0)
    return found


def meter_table_among(sheets: list[Sheet], titles: tuple[str, ...] = ()) -> MeterTable | None:
    """Return the meter's table that shows most, unless a sheet holds waveforms. `titles` are those of a workbook."""
    found: list[MeterTable] = []
    with suppress(ReadError, _WaveformsFoundError):
        found = [replace(table, sheets=titles) for sheet in sheets if (table := _first_table(sheet))]
    if not found:
        return None
    best = max(found, key=lambda each: each.rank)
    others = [each.table.sheet.title for each in found if each is not best]
    return replace(best, rival=others[0] or None) if others else best


def _first_table(sheet: Sheet) -> MeterTable | None:
    # Most files hold waveforms, and their first few rows already show that.
    at_a_glance = chain.from_iterable(possible_tables(sheet, _GLANCE_ROWS))
    if any(_has_waveforms(table, fewest_different=_GLANCE_NEGATIVES) for table in at_a_glance):
        raise _WaveformsFoundError
    places = possible_tables(sheet)
    if any(_has_waveforms(table) for tables in places for table in tables):
        raise _WaveformsFoundError
    for tables in places:
        # Of readings that are equally good, the first has the fewest rows of headings.
        if found := [each for table in tables if (each := _understood(table))]:
            return max(found, key=lambda each: each.rank)
    return None


def _has_waveforms(table: Table, fewest_different: int = 1) -> bool:
    """Return whether the voltages are often negative, with at least `fewest_different` negative values."""
    named = filter(is_named_voltage, table.columns)
    voltages = [each for each in named if not _is_part_of_phasor(each) and not DEPTH.search(plain(each.label))]
    values = [cell for column in voltages for cell in table.sampled(column)]
    negatives = list(filter(_NEGATIVE_NUMBER.match, values))
    is_often_negative = len(negatives) > _NEGATIVE_SHARE * len(values)
    return len(voltages) > 1 and is_often_negative and len(set(negatives)) >= fewest_different


def _understood(table: Table) -> MeterTable | None:
    if events := find_list_columns(table):
        has_phasors = sum(map(_is_part_of_phasor, table.columns)) >= _PHASOR_PARTS
        return None if has_phasors else MeterTable(table, events)
    sets = find_voltages(table.columns)
    # A trend of one or two phases is recognised too, so that it can be refused for the true reason.
    columns = [column for each in sets for column in each.all_columns] or list(filter(is_named_voltage, table.columns))
    if not sets and not any(map(says_rms, columns)):
        return None
    time = find_time_columns(table) or find_time_columns(table, of_end=True)
    if time is None and not sets:
        return None
    return MeterTable(table, SeriesColumns(time, sets)) if _is_series(table, columns, time) else None


def _is_series(table: Table, voltages: list[Column], time: TimeColumns | None) -> bool:
    names_statistic = any(vocabulary.statistic_of(plain(column.label)) for column in voltages)
    parts = list(filter(_is_part_of_phasor, table.columns))
    if len(parts) >= _PHASOR_PARTS and not (time and (names_statistic or _are_load_angles(table, parts))):
        return False
    if time is None:
        return all(says_rms(column) and is_named_voltage(column) for column in voltages)
    texts = {column: [cells.padded(row, column.number)[-1] for row in table.sample] for column in time.columns}
    seconds = time.read(table, texts, Log()).seconds
    is_slow = np.fmax.reduce(seconds, initial=0) >= SHORTEST_STEP_S * (len(seconds) - 1)
    return bool(is_slow and (any(map(says_rms, voltages)) or time.clock))


def _are_load_angles(table: Table, parts: list[Column]) -> bool:
    """Return whether angles lie between voltages and currents. Those of three voltages would be 120° apart."""
    if any(role(column) != "angle" or column.unit == "rad" for column in parts):
        return False
    sizes = np.abs(table.numbers([cell for column in parts for cell in table.sampled(column)], Log()))
    return bool(2 * np.pi < np.fmax.reduce(sizes, initial=0) < _LARGEST_LOAD_ANGLE)


def _is_part_of_phasor(column: Column) -> bool:
    """Return whether a column may hold a voltage's angle or imaginary part. "Cos Phi" and "Current Phi" do not."""
    text = plain(column.label)
    if vocabulary.POWER_FACTOR.search(text) or named_quantity(column.label) in ("current", "other"):
        return False
    return role(column) in ("angle", "imaginary") or (not column.unit and text.endswith((" phase", " ph")))
