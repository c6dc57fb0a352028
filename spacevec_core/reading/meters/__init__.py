"""What power-quality meters export: RMS values against time, trends, and lists of events."""

from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from spacevec_core.errors import ParameterError, ReadError
from spacevec_core.notices import Log
from spacevec_core.reading.channels.choice import look_up
from spacevec_core.reading.channels.phase_sets import PhaseSet
from spacevec_core.reading.columns import Column, RawFile, listed
from spacevec_core.reading.errors import ask_for_channels
from spacevec_core.reading.meters import settings
from spacevec_core.reading.meters.event_list import read_event_list
from spacevec_core.reading.meters.recognition import SHORTEST_STEP_S, MeterTable, SeriesColumns, find_meter_table
from spacevec_core.reading.meters.series import rms_series
from spacevec_core.reading.meters.stamps import Times, counted_times, unwrapped
from spacevec_core.reading.meters.table import Table
from spacevec_core.reading.meters.vocabulary import DURATION, NOT_THE_RMS, plain
from spacevec_core.reading.meters.voltages import Voltages, find_voltages, is_named_voltage, says_rms
from spacevec_core.reading.options import ReadOptions
from spacevec_core.recording.meter_data import MeterData, RmsSeries

__all__ = ["RmsColumns", "find_meter_table", "read_meter_table", "read_rms_columns"]

_Data = TypeVar("_Data", bound=MeterData)
_SAME_LENGTH = 0.2
"""An interval that differs from the usual one by less than this share is of the same length."""
_EVEN_SHARE = 0.75
"""At least this share of a trend's intervals are of the same length. The others were cut short by a start or a stop."""


class RmsColumns(NamedTuple):
    """The voltages of a parsed file of any format, which have proved to be magnitudes with no angles."""

    voltages: PhaseSet
    time: Column | None


def read_meter_table(found: MeterTable, name: str, options: ReadOptions) -> MeterData:
    """Read the table that `find_meter_table` found."""
    table, log = found.table, found.choice_of_sheet()
    data: MeterData
    if isinstance(found.columns, SeriesColumns):
        data = _read_series(table, found.columns, options, log)
    elif options.channels is None:
        data = read_event_list(table, found.columns, log)
    else:
        raise ParameterError("This file is a list of events, which has no channels to choose; leave them automatic.")
    return replace(
        _named(data, name, "Excel workbook" if table.sheet.title else "Text table", log),
        stated_nominal=data.stated_nominal or settings.stated_nominal(table.preamble, data.connection == "line"),
        stated_f0=settings.stated_frequency(table.preamble),
    )


def _read_series(table: Table, found: SeriesColumns, options: ReadOptions, log: Log) -> RmsSeries:
    if not found.sets and not options.channels:
        names = [column.name for column in table.columns if is_named_voltage(column)]
        raise ask_for_channels(f"The file holds RMS values, but {listed(names)} do not make three phases")
    _check_is_no_summary(table)
    wanted = [column for each in found.sets for column in each.all_columns]
    if options.channels:
        wanted = list(dict.fromkeys([*wanted, *look_up(table.columns, list(options.channels))]))
    texts = table.read([*wanted, *(found.time.columns if found.time else ())], log)
    for column in wanted:
        column.values = table.numbers(texts[column], log)
    times = found.time.read(table, texts, log) if found.time else None
    return rms_series(table.columns, found.sets, times, options, log)


def _check_is_no_summary(table: Table) -> None:
    """Refuse rows that each state another duration. They sum up the parts of a recording, and are no trend."""
    for column in table.columns:
        heading = plain(column.label)
        if len(heading.split()) > 1 or not DURATION.search(heading):
            continue
        durations = table.numbers(table.sampled(column), Log())
        durations = durations[durations > 0]
        if len(durations) and np.isclose(durations, np.median(durations), rtol=_SAME_LENGTH).mean() < _EVEN_SHARE:
            raise ReadError(
                f"The rows differ in their {listed([column.name])}, so this is no trend, and nor does it list events; "
                "open the recording that it sums up."
            )


def read_rms_columns(raw: RawFile, found: RmsColumns, name: str, options: ReadOptions) -> RmsSeries:
    """Read RMS values that only their numbers gave away, or that stand in a format other than a table of text."""
    voltages, log = found.voltages, raw.log
    sets = find_voltages(raw.columns)
    if not sets and (len(voltages.present) < 3 or NOT_THE_RMS.search(plain(voltages.present[0].label))):
        raise ReadError(
            f"The file holds {listed(voltages.names)}, but neither waveforms nor the RMS values of three voltages; "
            "export one of those."
        )
    sets = sets or [Voltages(voltages.stem, voltages.is_line, {"mean": tuple(voltages.present)})]
    series = rms_series(raw.columns, sets, _times(raw, found.time, log), options, log)
    if series.step_s < SHORTEST_STEP_S and not any(map(says_rms, voltages.present)):
        raise ReadError(
            f"{listed(voltages.names)} are sampled as fast as waveforms but never change sign; if they are RMS values, "
            "add “rms” to their names, and otherwise export the waveform capture."
        )
    return replace(_named(series, name, raw.format, log), stated_f0=raw.stated_f0)


def _times(raw: RawFile, time: Column | None, log: Log) -> Times | None:
    if time is None:
        rows = np.arange(len(raw.columns[0].values))
        return Times(rows / raw.stated_fs, raw.recorded_at) if raw.stated_fs else None
    if time.is_clock:
        time = replace(time, unit="s", values=unwrapped(time.values))
    times = counted_times(time, time.values, log)
    return times._replace(earliest=times.earliest or raw.recorded_at)


def _named(data: _Data, name: str, format_name: str, log: Log) -> _Data:
    return replace(data, name=name, format=format_name, notes=tuple(log.notes), warnings=tuple(log.warnings))
