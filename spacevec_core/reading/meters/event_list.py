"""From a table with a row for each event to an `EventList`."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray
from spacevec_core.errors import ReadError
from spacevec_core.notices import Log
from spacevec_core.reading.channels.units import Unit, parse_unit
from spacevec_core.reading.columns import Column
from spacevec_core.reading.meters import notices
from spacevec_core.reading.meters.durations import read_durations
from spacevec_core.reading.meters.list_columns import ListColumns, ValueColumns, named_phases, unit_of
from spacevec_core.reading.meters.stamps import TimeColumns, Times
from spacevec_core.reading.meters.table import Table
from spacevec_core.reading.meters.vocabulary import kind_of, kinds_named, names_other_event
from spacevec_core.recording.meter_data import EventList, ListedEvent, ListedKind

_HIGHEST_PU = 2
_HIGHEST_PER_CENT = 100
"""In a column with no unit, sags up to these sizes are taken to be in per unit and in per cent, and not in volts."""
_SAME_NOMINAL = 0.1
"""A sliding reference voltage moves by less than this share. More shows a list of several measuring points."""
_EXAMPLES = 4  # of the kinds of event that a notice quotes
_UNKNOWN = (math.nan, math.nan, math.nan)


def read_event_list(table: Table, found: ListColumns, log: Log) -> EventList:
    texts = table.read(found.columns, log)
    if found.rival:
        log.warnings.append(notices.list_column_has_rival(found.values.columns[0].name, found.rival.name))
    count = len(texts[found.values.columns[0]])
    called = texts[found.kind] if found.kind else [""] * count
    rows = _voltage_events(called, log)
    texts = {column: [each[row] for row in rows] for column, each in texts.items()}
    kinds = [kind_of(called[row]) for row in rows]

    voltages, unit = _voltages(table, found, texts, kinds, log)
    times = found.start.read(table, texts, log) if found.start else Times(np.full(len(rows), np.nan), None)
    durations, in_cycles = _durations(table, found, texts, times, log)
    starts = _starts(times, found.start, log)
    stamp_columns = found.start.columns if found.start and (found.start.date or found.start.clock) else []
    events = []
    for row, kind in enumerate(kinds):
        phases, between_lines = named_phases(texts[found.phase][row]) if found.phase else ((), False)
        levels = [math.nan if math.isnan(each) else each for each in voltages[:, row].tolist()]
        events.append(
            ListedEvent(
                start_s=_known(starts[row]),
                stamp=" ".join(texts[column][row] for column in stamp_columns),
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


def _voltage_events(called: Sequence[str], log: Log) -> list[int]:
    """Return the rows that may be sags, swells or interruptions. Where no word is understood, their values decide."""
    others = [name for name in called if names_other_event(name)]
    unknown = [name for name in called if name and not kinds_named(name) and not names_other_event(name)]
    if not any(map(kinds_named, called)):
        unknown = []
    if others:
        log.notes.append(notices.other_events_left_out(len(others), list(dict.fromkeys(others))[:_EXAMPLES]))
    if unknown:
        log.warnings.append(notices.unknown_events_left_out(len(unknown), list(dict.fromkeys(unknown))[:_EXAMPLES]))
    left_out = {*others, *unknown}
    return [row for row, name in enumerate(called) if name not in left_out]


def _voltages(
    table: Table, found: ListColumns, texts: Mapping[Column, Sequence[str]], kinds: list[ListedKind | None], log: Log
) -> tuple[FloatArray, str]:
    """Return the voltages, with a row for each of their columns, and their unit."""

    def read(values: ValueColumns) -> FloatArray:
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


def _starts(times: Times, columns: TimeColumns | None, log: Log) -> FloatArray:
    if times.lacks_hours:
        log.warnings.append(notices.stamps_lack_hours())
        return times.seconds + np.nan
    if columns and columns.clock and not columns.date and len(times.seconds) > 1:
        log.warnings.append(notices.events_lack_dates())
    if untimed := int(np.isnan(times.seconds).sum()):
        log.warnings.append(notices.events_without_time(untimed))
    return times.seconds


def _nominal(table: Table, column: Column, texts: Mapping[Column, Sequence[str]], log: Log) -> float | None:
    values, unit = table.numbers(texts[column], log), unit_of(table, column, "V")
    stated = np.unique(values[values > 0])
    if len(stated) > 1 and stated[-1] > (1 + _SAME_NOMINAL) * stated[0]:
        raise ReadError("The list has several nominal voltages; export each measuring point alone, or in per cent.")
    return float(np.median(stated)) * unit.scale if len(stated) and unit else None
