"""Phasors against time, as PMUs, relays and fault recorders export them, made into waveforms."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from spacevec_core.reading.channels.names import converted
from spacevec_core.reading.channels.phase_sets import PhaseSet
from spacevec_core.reading.channels.phasor_columns import bare_label
from spacevec_core.reading.columns import Column, Log, RawFile
from spacevec_core.reading.options import ReadOptions
from spacevec_core.reading.phasor_series import notices
from spacevec_core.reading.phasor_series.mains import mains_frequency
from spacevec_core.reading.phasor_series.pairs import PhasorSet, phasor_sets
from spacevec_core.reading.phasor_series.rows import Rows, timed_rows, unix_column
from spacevec_core.reading.phasor_series.validity import invalid_rows
from spacevec_core.reading.phasor_series.waveforms import Synthesis
from spacevec_core.reading.statuses import Statuses
from spacevec_core.recording import Status

__all__ = ["PhasorSeries", "as_waveforms", "find_series", "is_too_slow_for_waveforms"]

_FEWEST_PER_CYCLE = 2.5
"""Rows that come less often than this in a cycle are no waveform. Relays record waveforms at four."""
_JUDGED_ROWS = 1000


class PhasorSeries(NamedTuple):
    """A file whose rows are phasors that follow one another in time."""

    raw: RawFile
    sets: list[PhasorSet]
    rows: Rows
    log: Log
    """The file's notices, with those of reading it as a series."""


def is_too_slow_for_waveforms(raw: RawFile) -> bool:
    """Return whether a file has angles, and times too far apart for waveforms.

    A dead or drifting channel of such a file could otherwise pass for a waveform.
    """
    if raw.times is None or not raw.stated_f0 or len(raw.times) < 2:
        return False
    has_angles = any(converted(column).symbol.casefold().startswith(("deg", "rad")) for column in raw.columns)
    stride = max(len(raw.times) // _JUDGED_ROWS, 1)
    steps = np.diff(raw.times[::stride]) / stride
    return has_angles and bool(steps.min() * raw.stated_f0 * _FEWEST_PER_CYCLE > 1)


def find_series(
    raw: RawFile, time: Column | None, sets: Sequence[PhaseSet], options: ReadOptions
) -> PhasorSeries | None:
    """Return the file as a series, or None unless it holds voltage phasors on a time axis."""
    time = time or unix_column(raw)
    if time is None and raw.times is None and not raw.stated_fs:
        return None
    log = Log(list(raw.log.notes), list(raw.log.warnings))  # a copy, as the file may prove to be no series
    found = phasor_sets(raw.columns, sets, options.channels, log)
    rows = timed_rows(raw, time, options.fs, log) if found else None
    return PhasorSeries(raw, found, rows, log) if rows else None


def as_waveforms(series: PhasorSeries) -> RawFile:
    """Return the file with a waveform for each phasor. The waveform has the name of the phasor's magnitude."""
    raw, sets, rows, log = series
    f0 = mains_frequency(raw, rows.step, log)
    first_voltages = next(each.values for each in sets if each.quantity == "voltage")
    is_invalid = invalid_rows(raw, first_voltages, log)
    incomplete_rows = int((~np.isfinite(first_voltages).all(axis=0) & ~is_invalid)[rows.order].sum())
    for each in sets:
        each.values[:, is_invalid] = np.nan
    voltages = [each.values[:, rows.order] for each in sets if each.quantity == "voltage"]
    synthesis = Synthesis(rows, f0, voltages, channels=sum(len(each.values) for each in sets))
    columns = []
    for each in sets:
        for column, phasors in zip(each.channels.present, each.values, strict=True):
            rebuilt = replace(
                column,
                label=bare_label(column) or column.label,
                unit=converted(column).symbol,
                values=synthesis.waveform(phasors[rows.order]),
                by_twin=each.quantity,
                skew_s=0,
                skew_rows=0,
            )
            columns.append(rebuilt)
    if lost := synthesis.lost_rows + incomplete_rows:
        log.warnings.append(notices.phasor_rows_lost(lost))
    log.notes.append(notices.waveforms_rebuilt(1 / rows.step, f0))
    return RawFile(
        f"{raw.format} (phasor series)",
        sorted(columns, key=lambda column: column.number),
        Log(list(dict.fromkeys(log.notes)), log.warnings),  # each set of phasors may have given the same note
        times=rows.start_s + synthesis.times,
        stated_f0=f0,
        is_declared=True,
        statuses=_statuses(raw, rows),
        recorded_at=raw.start_date(rows.first_row_s) or rows.recorded_at,
        trigger_s=raw.trigger_s,
        holds="phasors",
        recorder=raw.recorder,
    )


def _statuses(raw: RawFile, rows: Rows) -> tuple[Status, ...]:
    """Return the file's statuses. A PMU's status word is mostly zero too, so any value but 0 and 1 rules one out."""
    candidates = [replace(column, values=column.values[rows.order]) for column in raw.columns if not column.unit]
    statuses = Statuses((column.name for column in candidates), is_strict=True)
    statuses.add_columns(candidates, rows.times)
    return raw.statuses + statuses.found()
