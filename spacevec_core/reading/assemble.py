"""From a parsed file to a `Recording` or a `PhasorTable`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Literal

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import ReadError
from spacevec_core.measurement.currents.pairing import pair_currents
from spacevec_core.notices import as_notices
from spacevec_core.reading.channels import choice, probe
from spacevec_core.reading.channels.current_sets import likely_sets
from spacevec_core.reading.channels.names import converted, mark_twins, quantity, role
from spacevec_core.reading.channels.phase_sets import PhaseSet, find_sets
from spacevec_core.reading.channels.phasor_columns import (
    check_not_sequences,
    magnitudes,
    mark_angles,
    phasor_table,
    second_parts,
)
from spacevec_core.reading.columns import Column, Log, RawFile, blank_markers, listed, status
from spacevec_core.reading.phasor_series import as_waveforms, is_too_slow_for_waveforms
from spacevec_core.reading.timing import time_column
from spacevec_core.reading.timing.grid import Grid
from spacevec_core.reading.timing.sample_times import put_on_grid
from spacevec_core.reading.timing.skew import correct_skew
from spacevec_core.recording import Channel, ChannelSet, PhasorTable, Recording, Status
from spacevec_core.recording.channels import DERIVED_MARK
from spacevec_core.wording import quoted

_COMPARED = 10_000  # samples
_FLAG_SAMPLES, _FLAG_SHARE = 2, 0.9  # resampling leaves other values around each change


def assemble(
    raw: RawFile, name: str, channels: Sequence[str | int] | None, fs: float | None
) -> Recording | PhasorTable:
    everything = list(raw.columns)
    time = None if raw.is_declared else time_column.take_time_column(raw)
    mark_twins(raw.columns)
    if not raw.is_declared:
        blank_markers([column for column in raw.columns if quantity(column) != "other"], raw.log)
    sets = find_sets(raw.columns)
    mark_angles(sets)
    waves = [each for each in sets if each.quantity in ("voltage", "current") and choice.is_waveform(each)]
    waves *= not is_too_slow_for_waveforms(raw)
    voltage_sets = [each for each in waves if each.quantity == "voltage"]
    if voltage_sets:
        voltage_sets += choice.further_sets(raw.columns, sets)
    elif rebuilt := as_waveforms(raw, time, sets, channels, fs):
        return assemble(rebuilt, name, channels, None)
    if channels is not None:
        voltages: PhaseSet | None = _with_stem(choice.given_set(raw.columns, channels, raw.log), sets)
    elif voltage_sets:
        voltages = choice.live_set(voltage_sets, raw.log)
        choice.check_numbering(voltages, raw.columns)
    else:
        voltages = magnitudes(sets, raw.columns, raw.log) or choice.guessed_set(raw.columns, sets, raw.log)
    current_sets = [each for each in waves if each.quantity == "current" and not each.is_line]
    likely = likely_sets(current_sets, voltages)
    currents = next(iter(likely), None)
    if voltages and voltages not in waves and not choice.is_waveform(voltages):
        if second := second_parts(voltages, sets, raw.columns):
            if channels is None:
                check_not_sequences(voltages)
            return phasor_table(replace(raw, columns=everything), voltages, second, name)
        # Beside current waveforms, a flat positive voltage is a dead input with an offset.
        if role(voltages.present[0]) != "wave" or not (currents and probe.tone(currents.present[0].values).is_clear):
            raise _trend_error(voltages)
    guides = voltages or currents
    if guides is None:
        raise ReadError("The file has neither voltage nor current waveforms; export the three voltages.")
    grid = put_on_grid(raw, time, guides.present, fs)
    correct_skew(raw.columns, guides.present, grid.fs, raw.log)
    place = len(raw.log.notes)
    recording = _recording(raw, name, grid, voltages, currents, voltage_sets, current_sets)
    if len(current_sets) < 2:
        return recording
    best, note = pair_currents(recording, [_as_data(each, "current") for each in likely])
    notes = (*recording.notes[:place], note, *recording.notes[place:])
    return replace(recording.with_currents(best), notes=notes)


def _as_data(each: PhaseSet, measured: Literal["voltage", "current"]) -> ChannelSet:
    names = tuple(column.name if column else None for column in each.columns)
    rated = each.present[0].rated_v if measured == "voltage" else None
    return ChannelSet(measured, names, each.signs, "line" if each.is_line else "phase", rated_voltage=rated)


def _with_stem(given: PhaseSet, sets: list[PhaseSet]) -> PhaseSet:
    """The words that chosen voltages share lead to their circuit's currents."""
    return replace(given, stem=next((each.stem for each in sets if each.columns == given.columns), given.stem))


def _trend_error(each: PhaseSet) -> ReadError:
    return ReadError(
        f"{listed(each.present)} look like an RMS trend, not waveforms: without phase angles a sag has no type, "
        "so export the waveform capture, or add an angle column for each phase."
    )


def _recording(
    raw: RawFile,
    name: str,
    grid: Grid,
    voltages: PhaseSet | None,
    currents: PhaseSet | None,
    sets: list[PhaseSet],
    current_sets: list[PhaseSet],
) -> Recording:
    log = raw.log
    _convert_units(raw.columns, log)
    amperes = _stacked(currents) if currents else None
    if voltages:
        _report(voltages, log)
    kinds = {c: each.quantity for each in (*current_sets, *sets) for c in each.present}
    kinds |= dict.fromkeys(voltages.present if voltages else (), "voltage")
    units = {column.unit for column in voltages.present} if voltages else set()
    return Recording(
        _stacked(voltages) if voltages else np.empty((0, len(raw.columns[0].values))),
        grid.fs,
        currents=amperes,
        name=name,
        format=raw.format,
        voltage_names=_three_names(voltages) if voltages else (),
        current_names=currents.names if currents else (),
        unit="V" if "V" in units else "pu" if "pu" in units else "",
        connection="line" if voltages and voltages.is_line else "phase",
        start_s=grid.start_s,
        stated_f0=raw.stated_f0,
        channels=tuple(_channel(column, kinds.get(column)) for column in raw.columns),
        sets=(
            *(_as_data(each, "voltage") for each in sets or filter(None, [voltages])),
            *(_as_data(each, "current") for each in current_sets),
        ),
        voltage_set=_as_data(voltages, "voltage") if voltages else None,
        current_set=_as_data(currents, "current") if currents else None,
        notes=as_notices(log.notes),
        warnings=as_notices(log.warnings),
        rated_voltage=voltages.present[0].rated_v if voltages and "V" in units else None,
        statuses=raw.statuses + tuple(_flags([c for c in raw.columns if c not in kinds], grid.fs)),
        recorded_at=raw.recorded_at,
        trigger_s=raw.trigger_s,
    )


def _flags(columns: list[Column], fs: float) -> Iterator[Status]:
    """A column of nothing but zeros and ones, with both, is a status channel too."""
    for column in columns:
        if np.isin(column.values[:_FLAG_SAMPLES], (0, 1)).all():
            on = column.values > 0.5
            if 0 < on.sum() < len(on) and np.mean((column.values == 1) | (column.values == 0)) > _FLAG_SHARE:
                yield status(column.name, on, np.arange(len(on)) / fs)


def _convert_units(columns: list[Column], log: Log) -> None:
    changes: dict[str, None] = {}
    for column in columns:
        unit, scale = converted(column)
        if scale != 1:
            column.values *= scale
            changes[f"{column.unit} to {unit}"] = None
        column.unit = unit
    if changes:
        log.notes.append(f"Converted {' and '.join(changes)}.")


def _channel(column: Column, kind: str | None) -> Channel:
    kind = kind or (quantity(column) if role(column) == "wave" else "other")
    return Channel(
        column.name,
        column.unit,
        column.values,
        "voltage" if kind == "voltage" else "current" if kind == "current" else "other",
        column.number,
    )


def _neighbours(rows: list[FloatArray]) -> FloatArray | None:
    """Three rows as one array without a copy, if they follow one another in the table that they were read into."""
    table = rows[0].base
    if not isinstance(table, np.ndarray) or table.ndim != 2:
        return None
    first = (rows[0].ctypes.data - table.ctypes.data) // table.strides[0]
    view = table[first : first + 3, : len(rows[0])]
    return view if [row.__array_interface__ for row in view] == [row.__array_interface__ for row in rows] else None


def _stacked(each: PhaseSet) -> FloatArray:
    if len(each.present) == 3 and min(each.signs) == 1:
        view = _neighbours([column.values for column in each.present])
        if view is not None:
            return view
    rows = np.zeros((3, len(each.present[0].values)))
    for row, column, sign in zip(rows, each.columns, each.signs, strict=True):
        if column:
            np.multiply(column.values, sign, out=row)
            if sign == 1:
                column.values = row  # the channel shares the row's memory
    if None in each.columns:
        rows[each.columns.index(None)] = -rows.sum(axis=0)
    return rows


def _three_names(each: PhaseSet) -> tuple[str, ...]:
    derived = f"{DERIVED_MARK}{' + '.join(each.names)})"
    return tuple(column.name if column else derived for column in each.columns)


def _report(voltages: PhaseSet, log: Log) -> None:
    present = voltages.present
    if len(present) == 2:
        log.notes.append(
            f"The third line-to-line voltage is computed from {listed(present)}, as the three sum to zero."
        )
    for column, sign in zip(voltages.columns, voltages.signs, strict=True):
        if column and sign < 0:
            log.notes.append(f"{quoted(column.name)} is named against the order ab, bc, ca, and was negated.")
    if len({column.unit for column in present} - {""}) > 1:
        log.warnings.append(f"{listed(present)} are not in the same unit.")
    for one, other in combinations(present, 2):
        if np.ptp(start := one.values[:_COMPARED]) > 0 and np.array_equal(start, other.values[:_COMPARED]):
            log.warnings.append(f"{listed([one, other])} hold the same samples; check that one is not a copy.")
