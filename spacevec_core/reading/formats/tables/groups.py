"""From groups of channels that each have their own time axis, as in PQDIF, MAT and TDMS files, to recordings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import scipy  # It imports `interpolate`, which is slow, only for a file that needs it.

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import LimitError
from spacevec_core.reading.channels.markers import blank_markers
from spacevec_core.reading.channels.names import names_time, quantity
from spacevec_core.reading.channels.units import split_units
from spacevec_core.reading.columns import Column, Log, RawFile, blank_absurd, names_of, unique_names
from spacevec_core.reading.formats.interface import Part
from spacevec_core.reading.formats.tables import notices
from spacevec_core.reading.limits import MAX_COLUMNS
from spacevec_core.reading.timing.time_column import is_counter, mostly_rises, seconds_per_unit

_DEGREE = 3
"""The degree of the spline that moves a channel to other times."""
_SAME_TIME = 1e-3
"""Two time axes are the same if they differ by no more than this share of a step."""
_SHORTEST_STEP_S = 1e-12  # a spline overflows on steps beyond these two
_LONGEST_STEP_S = 1e6
_GAP_STEPS = 2.5
"""A step longer than this many usual steps is a gap."""
_GROWTH = 20
"""Slow channels grow on the time axis of fast ones. All may grow by this factor, and by `_FREE_VALUES` on top."""
_FREE_VALUES = 1_000_000
_MOST_GROUPS = 20_000
TOO_MANY_CHANNELS = f"The file has over {MAX_COLUMNS:,} channels; save the voltages and currents alone."


@dataclass(eq=False)
class Group:
    """Channels that were sampled at the same times."""

    label: str
    columns: list[Column]
    times: FloatArray | None = None
    """Seconds. Without them, the time may be among the columns."""
    recorded_at: datetime | None = None
    """The clock at the first sample."""

    @property
    def length(self) -> int:
        return len(self.columns[0].values)

    @property
    def time_columns(self) -> list[Column]:
        return [column for column in self.columns if names_time(column.label) and mostly_rises(column.values)]

    @property
    def axis(self) -> FloatArray | None:
        """The times of the samples, also where they are among the columns. [s]"""
        return next(map(_seconds, self.time_columns), None) if self.times is None else self.times

    def count(self, *quantities: str) -> int:
        return sum(quantity(column) in quantities and not names_time(column.label) for column in self.columns)


def _seconds(time: Column) -> FloatArray:
    return time.values * (seconds_per_unit(time) or 1.0)


def named_columns(names: Sequence[str], arrays: Sequence[FloatArray]) -> list[Column]:
    """Return columns with the units that their names give. `joined` numbers them later."""
    if len(names) > MAX_COLUMNS:
        raise LimitError(TOO_MANY_CHANNELS)
    return [
        Column(0, name, label, unit, values)
        for name, (label, unit), values in zip(names, split_units(names), arrays, strict=True)
    ]


def recordings_among(groups: Sequence[Group]) -> list[Part]:
    """Return a part for each group that could hold three phase voltages. Its key lists the places of its groups.

    If there is only one such group, all the other groups join it. If there are several, another group joins the one
    whose label has the same numbers as its own. Failing that, three currents are a recording by themselves.
    """
    if len(groups) > _MOST_GROUPS:
        raise LimitError(f"The file has over {_MOST_GROUPS:,} groups of channels; split it.")
    members = {n: [n] for n, group in enumerate(groups) if _could_hold_voltages(group)}
    if len(members) < 2:
        return [Part("", tuple(range(len(groups))))]
    numbers = [tuple(re.findall(r"\d+", group.label)) for group in groups]
    leads: dict[tuple[str, ...], list[int]] = {}
    for n in members:
        leads.setdefault(numbers[n], []).append(n)
    for n, group in enumerate(groups):
        if n not in members:
            if len(alike := leads.get(numbers[n], [])) == 1:
                members[alike[0]].append(n)
            elif group.count("current") >= 3:
                members[n] = [n]
    labels = unique_names(groups[n].label for n in sorted(members))
    return [Part(label, tuple(members[n])) for label, n in zip(labels, sorted(members), strict=True)]


def _could_hold_voltages(group: Group) -> bool:
    return group.count("voltage") >= 2 or group.count("voltage", "unknown") >= 3


def joined(groups: Sequence[Group], name: str, log: Log) -> RawFile:
    """Put the groups on the time axis of the one with the voltages."""
    lead = max(groups, key=lambda each: (min(each.count("voltage"), 3), min(each.count("unknown"), 3), each.length))
    columns: list[Column] = []
    moved: list[Column] = []
    left_out: list[Column] = []
    room = _GROWTH * sum(column.values.size for group in groups for column in group.columns) + _FREE_VALUES
    for group in groups:
        for column in group.columns:
            blank_absurd(column.values)
        _check_one_axis(group, log)
    wanted = lead.axis
    for group in groups:
        room -= lead.length * len(group.columns)
        own = wanted if group is lead else group.axis
        if group.length == lead.length and _is_in_step(own, wanted):
            columns += group.columns
            continue
        time_columns = group.time_columns
        channels = [column for column in group.columns if column not in time_columns]
        if room > 0 and wanted is not None and own is not None and _overlap(own, wanted):
            for column in channels:
                column.values = _at(wanted, own, column.values)
            columns += channels
            moved += channels
        else:
            left_out += channels
    if len(columns) > MAX_COLUMNS:
        raise LimitError(TOO_MANY_CHANNELS)
    _report(moved, left_out, log)
    for number, (column, unique) in enumerate(zip(columns, unique_names(names_of(columns)), strict=True), 1):
        column.number = number
        column.name = unique
    is_timed = lead.times is not None
    if is_timed:  # Otherwise the columns are searched as a table's are.
        blank_markers([column for column in columns if quantity(column) in ("voltage", "current")], log)
    return RawFile(name, columns, log, times=lead.times, is_declared=is_timed, recorded_at=lead.recorded_at)


def _report(moved: list[Column], left_out: list[Column], log: Log) -> None:
    if moved:
        log.notes.append(notices.channels_moved_in_time(names_of(moved)))
    if any(quantity(column) in ("voltage", "current") for column in left_out):
        log.warnings.append(notices.channels_on_other_time_axis(names_of(left_out)))
    elif left_out:
        log.notes.append(notices.channels_on_other_time_axis(names_of(left_out)))


def _check_one_axis(group: Group, log: Log) -> None:
    """Warn of arrays that have several different time vectors, since nothing shows which channel goes with which."""
    times = [column for column in group.time_columns if not column.is_clock and not is_counter(column.values)]
    if len(set(map(seconds_per_unit, times))) == 1 and not all(_is_in_step(c.values, times[0].values) for c in times):
        log.warnings.append(notices.time_axes_differ(names_of(times)))


def _is_in_step(one: FloatArray | None, other: FloatArray | None) -> bool:
    if one is None or other is None or one is other:
        return True
    return bool(np.abs(one - other).max() <= _SAME_TIME * np.ptp(other) / len(other))


def _overlap(times: FloatArray, wanted: FloatArray) -> bool:
    is_rising = np.isfinite(times).all() and (np.diff(times) >= 0).all()
    return bool(is_rising and times[0] < times[-1] and times[0] < wanted[-1] and wanted[0] < times[-1])


def _at(wanted: FloatArray, times: FloatArray, values: FloatArray) -> FloatArray:
    """Return a channel's values at the `wanted` times. Gaps stay gaps, and each end is extended by one step."""
    distinct = np.append(np.diff(times) > 0, True)
    times, values = times[distinct], values[distinct]
    steps = np.diff(times)
    is_even = _SHORTEST_STEP_S < steps.max() < min(_GAP_STEPS * steps.min(), _LONGEST_STEP_S)
    if is_even and len(times) > _DEGREE and np.isfinite(values).all():
        found = scipy.interpolate.make_interp_spline(times, values, k=_DEGREE)(np.nan_to_num(wanted))
    else:
        found = np.interp(wanted, times, values)
        before = np.clip(np.searchsorted(times, wanted, "right") - 1, 0, len(steps) - 1)
        is_gap = steps > _GAP_STEPS * np.quantile(steps, 0.99, method="lower")
        found[is_gap[before] & (wanted > times[before])] = np.nan
    return np.where((wanted > times[0] - steps[0]) & (wanted < times[-1] + steps[-1]), found, np.nan)
