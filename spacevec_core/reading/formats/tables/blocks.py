"""Blocks of channels that each have a time axis of their own, as in PQDIF, MAT and TDMS files, to recordings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from scipy.interpolate import make_interp_spline

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import LimitError
from spacevec_core.reading.channels.names import names_time, quantity
from spacevec_core.reading.channels.units import split_units
from spacevec_core.reading.columns import Column, Log, RawFile, blank_absurd, listed, unique_names
from spacevec_core.reading.formats.interface import Part
from spacevec_core.reading.limits import MAX_COLUMNS

_DEGREE = 3
_SAME_TIME = 1e-3  # of a step
_STEPS_S = (1e-12, 1e6)  # beyond these a spline overflows
_GAP = 2.5  # steps
_GROWTH, _FREE_VALUES = 20, 1_000_000  # that slow channels may take on the time axis of fast ones
_MOST_BLOCKS = 20_000


@dataclass(eq=False)
class Block:
    """Equally long channels."""

    label: str
    columns: list[Column]
    times: FloatArray | None = None
    """Seconds. Without them, the time may be among the columns."""
    recorded_at: datetime | None = None
    """The clock at the first sample."""

    def count(self, *quantities: str) -> int:
        return sum(quantity(column) in quantities and not names_time(column.label) for column in self.columns)


def named_columns(names: Sequence[str], arrays: Sequence[FloatArray]) -> list[Column]:
    if len(names) > MAX_COLUMNS:
        raise LimitError(f"The file has over {MAX_COLUMNS:,} channels; save the voltages and currents alone.")
    return [
        Column(0, name, label, unit, values)
        for name, (label, unit), values in zip(names, split_units(names), arrays, strict=True)
    ]


def recordings_among(blocks: Sequence[Block]) -> list[Part]:
    """Each block that could hold three phase voltages is a recording. A part's key is the places of its blocks.

    Beside one such block all the rest belong to it; beside several, to the one whose label has the same numbers.
    """
    if len(blocks) > _MOST_BLOCKS:
        raise LimitError(f"The file has over {_MOST_BLOCKS:,} groups of channels; split it.")
    groups = {
        n: [n] for n, block in enumerate(blocks) if block.count("voltage") > 1 or block.count("voltage", "unknown") > 2
    }
    if len(groups) < 2:
        return [Part("", tuple(range(len(blocks))))]
    numbers = [tuple(re.findall(r"\d+", block.label)) for block in blocks]
    leads: dict[tuple[str, ...], list[int]] = {}
    for n in groups:
        leads.setdefault(numbers[n], []).append(n)
    for n, block in enumerate(blocks):
        if n not in groups:
            if len(alike := leads.get(numbers[n], [])) == 1:
                groups[alike[0]].append(n)
            elif block.count("current") > 2:
                groups[n] = [n]
    labels = unique_names(blocks[n].label for n in sorted(groups))
    return [Part(label, tuple(groups[n])) for label, n in zip(labels, sorted(groups), strict=True)]


def joined(blocks: Sequence[Block], name: str, log: Log) -> RawFile:
    """Put the blocks on the time axis of the one with the voltages."""
    lead = max(blocks, key=lambda b: (min(b.count("voltage"), 3), min(b.count("unknown"), 3), len(b.columns[0].values)))
    length, columns, moved, left_out = len(lead.columns[0].values), [], [], []
    room = _GROWTH * sum(column.values.size for block in blocks for column in block.columns) + _FREE_VALUES
    for block in blocks:
        for column in block.columns:
            blank_absurd(column.values)
        room -= length * len(block.columns)
        if len(block.columns[0].values) == length and _is_in_step(block.times, lead.times):
            columns += block.columns
        elif room > 0 and lead.times is not None and block.times is not None and _overlap(block.times, lead.times):
            for column in block.columns:
                column.values = _at(lead.times, block.times, column.values)
            columns += block.columns
            moved += block.columns
        else:
            left_out += block.columns
    if len(columns) > MAX_COLUMNS:
        raise LimitError(f"The file has over {MAX_COLUMNS:,} channels; save the voltages and currents alone.")
    if moved:
        log.notes.append(f"{listed(moved)} have times of their own, and were interpolated to those of the rest.")
    if left_out:
        is_missed = any(quantity(column) in ("voltage", "current") for column in left_out)
        (log.warnings if is_missed else log.notes).append(f"Left out {listed(left_out)}, on another time axis.")
    for number, (column, unique) in enumerate(zip(columns, unique_names(c.name for c in columns), strict=True), 1):
        column.number, column.name = number, unique
    is_timed = lead.times is not None
    return RawFile(name, columns, log, times=lead.times, is_declared=is_timed, recorded_at=lead.recorded_at)


def _is_in_step(one: FloatArray | None, other: FloatArray | None) -> bool:
    if one is None or other is None or one is other:
        return True
    return bool(np.abs(one - other).max() <= _SAME_TIME * np.ptp(other) / len(other))


def _overlap(times: FloatArray, wanted: FloatArray) -> bool:
    is_rising = np.isfinite(times).all() and (np.diff(times) >= 0).all()
    return bool(is_rising and times[0] < times[-1] and times[0] < wanted[-1] and wanted[0] < times[-1])


def _at(wanted: FloatArray, times: FloatArray, values: FloatArray) -> FloatArray:
    """Values at other times. Gaps stay gaps, and the ends reach one step further."""
    distinct = np.append(np.diff(times) > 0, True)
    times, values = times[distinct], values[distinct]
    steps = np.diff(times)
    is_even = _STEPS_S[0] < steps.max() < min(_GAP * steps.min(), _STEPS_S[1])
    if is_even and len(times) > _DEGREE and np.isfinite(values).all():
        found = make_interp_spline(times, values, k=_DEGREE)(np.nan_to_num(wanted))
    else:
        found = np.interp(wanted, times, values)
        after = np.clip(np.searchsorted(times, wanted, "right") - 1, 0, len(steps) - 1)
        found[(steps[after] > _GAP * np.quantile(steps, 0.99, method="lower")) & (wanted > times[after])] = np.nan
    return np.where((wanted > times[0] - steps[0]) & (wanted < times[-1] + steps[-1]), found, np.nan)
