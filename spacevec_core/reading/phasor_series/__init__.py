"""Phasors against time, as PMUs, relays and fault recorders export them, made into waveforms."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spacevec_core.reading.channels.names import converted
from spacevec_core.reading.channels.phase_sets import PhaseSet
from spacevec_core.reading.channels.phasor_columns import bare_label
from spacevec_core.reading.columns import Column, Log, RawFile, status
from spacevec_core.reading.phasor_series.pairs import phasor_sets
from spacevec_core.reading.phasor_series.rows import Rows, mains_frequency, timed_rows, unix_column
from spacevec_core.reading.phasor_series.waveforms import Synthesis
from spacevec_core.recording import Status

__all__ = ["as_waveforms", "is_too_slow_for_waveforms"]

_FEWEST_PER_CYCLE = 2.5  # rows; relays record waveforms at four
_JUDGED_ROWS = 1000


def is_too_slow_for_waveforms(raw: RawFile) -> bool:
    """Whether the format itself shows that no channel is a waveform, though a dead or drifting one may look it."""
    if raw.times is None or not raw.stated_f0 or len(raw.times) < 2:
        return False
    has_angles = any(converted(column)[0].casefold().startswith(("deg", "rad")) for column in raw.columns)
    steps = np.diff(raw.times[:: max(len(raw.times) // _JUDGED_ROWS, 1)]) / max(len(raw.times) // _JUDGED_ROWS, 1)
    return has_angles and bool(steps.min() * raw.stated_f0 * _FEWEST_PER_CYCLE > 1)


def as_waveforms(
    raw: RawFile, time: Column | None, sets: Sequence[PhaseSet], channels: Sequence[str | int] | None, fs: float | None
) -> RawFile | None:
    """Return the file with a waveform for each phasor, or None unless it holds voltage phasors on a time axis."""
    time = time or unix_column(raw)
    if time is None and raw.times is None and not raw.stated_fs:
        return None
    log = Log(list(raw.log.notes), list(raw.log.warnings))
    found = phasor_sets(raw.columns, sets, channels, log)
    if not found or (rows := timed_rows(raw, time, fs, log)) is None:
        return None
    f0 = mains_frequency(raw, rows, log)
    lead = next(each for each in found if each.quantity == "voltage").values[:, rows.order]
    synthesis = Synthesis(
        rows,
        f0,
        [each.values[:, rows.order] for each in found if each.quantity == "voltage"],
        sum(len(each.values) for each in found),
    )
    columns = []
    for each in found:
        for column, phasors in zip(each.channels.present, each.values, strict=True):
            label, unit = bare_label(column) or column.label, converted(column)[0]
            values = synthesis.waveform(phasors[rows.order])
            columns.append(
                replace(column, label=label, unit=unit, values=values, by_twin=each.quantity, skew_s=0, skew_rows=0)
            )
    if lost := synthesis.lost_rows + int((~np.isfinite(lead).all(axis=0)).sum()):
        log.warnings.append(f"The series lacks {lost:,} of its rows, in whole or in part; they are left as gaps.")
    log.notes.append(
        f"The file holds phasors, {1 / rows.step:.4g} rows a second, from which {f0:g} Hz waveforms were rebuilt. "
        "They have no harmonics or noise, and their edges are no sharper than the rows."
    )
    return RawFile(
        f"{raw.format} (phasor series)",
        sorted(columns, key=lambda column: column.number),
        Log(list(dict.fromkeys(log.notes)), log.warnings),
        times=rows.start_s + synthesis.times,
        stated_f0=f0,
        is_declared=True,
        statuses=raw.statuses + _flags(raw.columns, rows),
        recorded_at=raw.recorded_at or rows.recorded_at,
        trigger_s=raw.trigger_s,
    )


def _flags(columns: Sequence[Column], rows: Rows) -> tuple[Status, ...]:
    flags = [c for c in columns if not c.unit and np.isin(c.values, (0, 1)).all() and np.ptp(c.values)]
    return tuple(status(column.name, column.values[rows.order], rows.times) for column in flags)
