"""From a parsed file to a `Recording`, a `PhasorTable` or an `RmsSeries`."""

from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.measurement.currents.pairing import pair_currents
from spacevec_core.reading.channels import notices
from spacevec_core.reading.channels.names import says_secondary
from spacevec_core.reading.channels.phasor_columns import PhasorColumns
from spacevec_core.reading.channels.phasor_table import phasor_table
from spacevec_core.reading.columns import Column, Log, RawFile, extremes
from spacevec_core.reading.layout import Layout, choose_layout
from spacevec_core.reading.meters import RmsColumns, read_rms_columns
from spacevec_core.reading.options import ReadOptions
from spacevec_core.reading.phasor_series import PhasorSeries, as_waveforms
from spacevec_core.reading.statuses import Statuses
from spacevec_core.reading.timing.sample_times import Timing, put_on_grid
from spacevec_core.reading.timing.skew import correct_skews, find_skews
from spacevec_core.reading.timing.time_column import row_times
from spacevec_core.recording import Channel, ChannelSet, MeterData, PhasorTable, Recording, Status
from spacevec_core.recording.recording import using_set

_COMPARED_SAMPLES = 10_000
"""Two voltages are taken for copies if this many of their first samples are equal."""
_HIGHEST_SECONDARY = 500
"""No instrument transformer's secondary gives a higher peak, in volts or amperes."""


class Assembled(NamedTuple):
    """A recording, with what was measured on its samples and also holds for the later blocks of a long file."""

    recording: Recording
    timing: Timing
    skews: dict[str, float]
    """How many rows late each skewed channel was sampled."""


def assemble(raw: RawFile, name: str, options: ReadOptions) -> Recording | PhasorTable | MeterData:
    """Return what a whole file holds. The currents are those that go with the voltages, whatever `options` names."""
    layout = choose_layout(raw, options, raw.log)
    if isinstance(layout, RmsColumns):
        return read_rms_columns(raw, layout, name, options)
    if isinstance(layout, PhasorColumns):
        return phasor_table(raw, layout, name)
    if isinstance(layout, PhasorSeries):
        # A given rate was that of the phasors. The rebuilt waveforms have their own.
        return assemble(as_waveforms(layout), name, ReadOptions(channels=options.channels))
    return apply_layout(layout, raw, name, options, raw.log).recording


def apply_layout(layout: Layout, raw: RawFile, name: str, options: ReadOptions, log: Log) -> Assembled:
    """Make a recording of the rows that `layout` was chosen on. The columns of `raw` are changed in place.

    Notices about these particular rows go to `raw.log`. Those that hold for the whole file go to `log`, and the
    recording has those of `log`. For a file that is read whole, the two logs are one.
    """
    time = row_times(raw, layout.time)
    raw.columns = layout.channels_among(raw.columns)
    by_name = {column.name: column for column in raw.columns}
    guides = [by_name[each] for each in layout.guides]
    timing = put_on_grid(raw, time, guides, options.fs, log)
    skews = find_skews(raw.columns, guides, timing.fs, log)
    correct_skews({column.name: column.values for column in raw.columns}, layout.guides, skews)
    layout.convert_units(raw.columns)

    recording = _sharing_rows(_with_chosen_sets(_all_channels(layout, raw, name, timing), layout, raw, log))
    _report_units(layout, raw.columns, log)
    _report_secondary_values(recording, raw.columns, log)
    if layout.voltages:
        _report_voltages(layout.voltages, recording.channels, log)
    recording = replace(recording, notes=tuple(log.notes), warnings=tuple(log.warnings))
    return Assembled(recording, timing, skews)


def _all_channels(layout: Layout, raw: RawFile, name: str, timing: Timing) -> Recording:
    """Return a recording of every channel, with no voltages or currents chosen yet."""
    channels = []
    for column in raw.columns:
        own = layout.channels[column.name]
        channels.append(Channel(column.name, own.unit, column.values, own.kind, column.number))
    return Recording(
        np.empty((0, len(raw.columns[0].values))),
        timing.fs,
        name=name,
        format=raw.format,
        voltage_names=(),
        unit="",
        start_s=timing.start_s,
        stated_f0=raw.stated_f0,
        channels=tuple(channels),
        sets=layout.sets,
        statuses=raw.statuses + _status_columns(layout, raw.columns, timing.fs),
        recorded_at=raw.start_date(timing.first_row_s) or timing.recorded_at,
        trigger_s=raw.trigger_s,
        holds=raw.holds,
        recorder=raw.recorder,
    )


def _status_columns(layout: Layout, columns: list[Column], fs: float) -> tuple[Status, ...]:
    candidates = layout.status_candidates
    if not candidates:
        return ()
    statuses = Statuses(candidates)
    statuses.add_columns(columns, np.arange(len(columns[0].values)) / fs)
    return statuses.found()


def _with_chosen_sets(recording: Recording, layout: Layout, raw: RawFile, log: Log) -> Recording:
    if layout.voltages:
        recording = using_set(recording, layout.voltages, _phases(layout.voltages, raw))
    if not layout.likely_currents:
        return recording
    currents = layout.likely_currents[0]
    if len(recording.current_sets) > 1:
        currents, note = pair_currents(recording, layout.likely_currents)
        log.notes.append(note)
    return using_set(recording, currents, _phases(currents, raw))


def _phases(chosen: ChannelSet, raw: RawFile) -> FloatArray:
    """Return a set's three rows. Copying them would add a seventh to the time that a large table takes to read."""
    values = {column.name: column.values for column in raw.columns}
    if raw.table and chosen.derived is None and chosen.signs == (1, 1, 1):
        in_place = raw.table.as_one_array([values[name] for name in chosen.names])
        if in_place is not None:
            return in_place
    return chosen.phases(values)


def _sharing_rows(recording: Recording) -> Recording:
    """Let each channel that is also a row of the voltages or currents use that row, so that it is kept only once."""
    rows: dict[str | None, FloatArray] = {}
    for chosen, phases in ((recording.voltage_set, recording.samples), (recording.current_set, recording.currents)):
        if chosen and phases is not None:
            rows |= {
                name: row for name, sign, row in zip(chosen.channels, chosen.signs, phases, strict=True) if sign > 0
            }
    channels = [replace(each, values=rows[each.name]) if each.name in rows else each for each in recording.channels]
    return replace(recording, channels=tuple(channels))


def _report_units(layout: Layout, columns: list[Column], log: Log) -> None:
    converted = [column for column in columns if layout.channels[column.name].scale != 1]
    conversions = dict.fromkeys((column.unit, layout.channels[column.name].unit) for column in converted)
    if conversions:
        log.notes.append(notices.units_converted(list(map(list, conversions))))


def _report_secondary_values(recording: Recording, columns: list[Column], log: Log) -> None:
    """Note values that no ratio has made primary. Simulators mark even primary values so, but those are larger."""
    chosen = {name for each in (recording.voltage_set, recording.current_set) if each for name in each.names}
    names = [
        column.name
        for column in columns
        if column.name in chosen and column.ratio == 1 and says_secondary(column)
        if max(map(abs, extremes(column.values))) < _HIGHEST_SECONDARY
    ]
    if names:
        log.notes.append(notices.secondary_values(names))


def _report_voltages(voltages: ChannelSet, channels: tuple[Channel, ...], log: Log) -> None:
    names = list(voltages.names)
    by_name = {channel.name: channel for channel in channels}
    if voltages.derived is not None:
        log.notes.append(notices.third_line_voltage_derived(names))
    for name, sign in zip(voltages.channels, voltages.signs, strict=True):
        if name is not None and sign < 0:
            log.notes.append(notices.line_voltage_negated(name))
    if len({by_name[name].unit for name in names} - {""}) > 1:
        log.warnings.append(notices.voltage_units_differ(names))
    starts = {name: by_name[name].values[:_COMPARED_SAMPLES] for name in names}
    for one, other in combinations(names, 2):
        if np.array_equal(starts[one], starts[other]) and np.ptp(starts[one]) > 0:
            log.warnings.append(notices.voltages_identical([one, other]))
