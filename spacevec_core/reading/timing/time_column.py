"""Which columns of a table tell the time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import ReadError
from spacevec_core.reading.channels.names import named_quantity, names_time, quantity, role, words
from spacevec_core.reading.channels.units import parse_unit, seconds_in
from spacevec_core.reading.columns import Column, RawFile
from spacevec_core.wording import quoted

_SAMPLED_ROWS = 5000
"""A column is judged on about this many of its rows."""
_RISES_PER_FALL = 10
"""A column that tells the time rises over this many times as often as it falls. It may fall where a clock restarts."""
_MOST_STATES = 16
"""A flag takes at most this many values, as a clock's quality code of four bits does."""


@dataclass(frozen=True)
class TimeColumn:
    """Names the column that gives each row's time."""

    name: str
    fraction: str | None = None
    """The name of a further column with the fraction of a second, where the first counts whole seconds."""

    def read(self, columns: Sequence[Column]) -> Column:
        """Return the times of a block as one column. They are all NaN if the block lacks a column that they need."""
        by_name = {column.name: column for column in columns}
        if self.name not in by_name or (self.fraction and self.fraction not in by_name):
            return replace(columns[0], name=self.name, values=np.full(len(columns[0].values), np.nan))
        time = by_name[self.name]
        if self.fraction is None:
            return time
        fraction = by_name[self.fraction]
        return replace(time, unit="s", values=time.values + fraction.values * (seconds_per_unit(fraction) or 1.0))


def row_times(raw: RawFile, time: TimeColumn | None) -> Column | None:
    """Return the time of each row as the file writes it: from the format itself, or else from the time column."""
    if raw.times is not None:
        return Column(0, "the time stamps", "time", "s", raw.times)
    return time.read(raw.columns) if time else None


def split_off_time(raw: RawFile) -> tuple[TimeColumn | None, list[Column]]:
    """Return the finest column that tells the time, and the channels: the columns that neither tell it nor count rows.

    Where each channel has a time column of its own, this also sets the channels' `skew_rows`.
    """
    if raw.is_declared:
        return None, list(raw.columns)
    named = [column for column in raw.columns if _is_named_time(column)]
    joined = _seconds_with_fraction(named)
    named = [column for column in named if not _is_flag(column) or (joined and joined.name == column.name)]
    leading = [column for column in raw.columns[:2] if column not in named and _could_be_time(column)]
    if raw.columns and raw.columns[0] not in named + leading:
        leading = []  # a nameless second column is a channel if the first column is one
    axes = named + leading
    further = [c for c in raw.columns if c not in axes and any(_runs_with(c, axis) for axis in axes)]
    axes += further
    _mark_own_times(raw.columns, axes)
    channels = [column for column in raw.columns if column not in axes]
    if joined:
        return joined, channels
    candidates = named + [column for column in leading if not is_counter(column.values)]
    if raw.stated_fs:
        candidates = [column for column in candidates if np.diff(_sampled(column.values)).any()]
    finest = max(candidates, key=lambda c: (_is_monotonic(c.values), _moving_share(c.values), c in named), default=None)
    return TimeColumn(finest.name) if finest else None, channels


def seconds_per_unit(column: Column) -> float | None:
    """Return the seconds in one unit of a column, if its unit or its whole name is a unit of time."""
    return seconds_in(column.unit if parse_unit(column.unit) else column.label)


def is_counter(values: FloatArray) -> bool:
    """Return whether a column holds whole numbers that mostly go up by one."""
    first = values[:_SAMPLED_ROWS]
    first = first[np.isfinite(first)]
    return len(first) > 1 and bool((first % 1 == 0).all() and np.median(np.diff(first)) == 1)


def _runs_with(column: Column, time: Column) -> bool:
    """Return whether a column is a further time axis, such as an oscilloscope writes for each channel."""
    own, other = column.values[:_SAMPLED_ROWS], time.values[:_SAMPLED_ROWS]
    rise = other[-1] - other[0]
    return bool(rise > 0 and abs(own[-1] - own[0] - rise) < rise / 2 and mostly_rises(own) and _is_monotonic(own))


def _mark_own_times(columns: list[Column], axes: list[Column]) -> None:
    """Where channels follow time columns of their own, set how much later each was sampled than the first."""
    followers: dict[Column, list[Column]] = {}
    time = None
    for column in columns:
        if column in axes:
            time = column
        elif time and quantity(column) != "other":
            followers.setdefault(time, []).append(column)
    if len(followers) == 2 and not _are_of_one_kind(*followers):
        return  # two columns may also tell one time in two ways, as a stamp and as seconds
    if len(followers) < 2:
        return
    first, *others = followers
    if len(_sampled(first.values)) < 2:
        return
    step = float(np.nanmedian(np.diff(first.values[:_SAMPLED_ROWS])))
    if not step > 0:
        return
    for time in others:
        scale = (seconds_per_unit(time) or 1.0) / (seconds_per_unit(first) or 1.0)
        lag = _sampled((scale * time.values - first.values) / step)
        if len(lag) and np.ptp(lag) > 2:  # more than the rounding of two stamps can explain
            raise ReadError(
                f"{quoted(time.name)} and {quoted(first.name)} run at different rates; "
                "export the channels on one time axis."
            )
        for channel in followers[time]:
            channel.skew_rows = float(lag.mean()) if len(lag) else 0.0


def _are_of_one_kind(one: Column, other: Column) -> bool:
    """Return whether two columns are rising times that can be compared, as both have a unit or both lack one."""
    kinds = {(each.is_clock, seconds_per_unit(each) is None, is_counter(each.values)) for each in (one, other)}
    return len(kinds) == 1 and all(_is_named_time(each) and mostly_rises(each.values) for each in (one, other))


def _is_named_time(column: Column) -> bool:
    if column.is_clock:
        return True
    if unit := parse_unit(column.unit):
        if names_time(column.label):
            return unit.symbol in ("s", "other")
        # The unit alone is not enough: "Output (S)" over zeros and ones is a label.
        return unit.symbol == "s" and (mostly_rises(column.values) or mostly_rises(-column.values))
    if not names_time(column.label):
        return False
    if len(column.label) <= 2:  # phases S and T, and Us, must not pass for time
        return _is_monotonic(column.values) or mostly_rises(column.values)
    is_phase = named_quantity(column.label) in ("voltage", "current") or words(column.label).startswith("phase")
    return not is_phase or seconds_per_unit(column) is not None


def _is_flag(column: Column) -> bool:
    """Return whether a column switches among a few whole numbers, as "Time valid" does. Coarse stamps keep rising."""
    values = _sampled(column.values)
    if (values != np.rint(values)).any():
        return False
    has_few_states = 1 < len(np.unique(values)) <= min(_MOST_STATES, len(column.values) / 2)
    return has_few_states and not (column.is_clock or mostly_rises(column.values) or mostly_rises(-column.values))


def _seconds_with_fraction(named: list[Column]) -> TimeColumn | None:
    """Find a column of whole seconds that is followed by a column of their fractions."""
    for whole, fraction in pairwise(named):
        scale = seconds_per_unit(fraction)
        if scale and scale < 1 and not _is_monotonic(fraction.values) and not (_sampled(whole.values) % 1).any():
            return TimeColumn(whole.name, fraction.name)
    return None


def mostly_rises(values: FloatArray) -> bool:
    steps = np.diff(_sampled(values))
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(rises > _RISES_PER_FALL * falls + 1)  # one rise is not enough, as a flag has that


def _could_be_time(column: Column) -> bool:
    is_nameless = named_quantity(column.label) == "unknown" and role(column) == "wave" and not column.unit
    return is_nameless and mostly_rises(column.values)


def _sampled(values: FloatArray) -> FloatArray:
    """Return finite values from all along a column."""
    sample = values[:: max(len(values) // _SAMPLED_ROWS, 1)]
    return sample[np.isfinite(sample)]


def _is_monotonic(values: FloatArray) -> bool:
    steps = np.diff(_sampled(values))
    return bool(steps.any() and ((steps >= 0).all() or (steps <= 0).all()))


def _moving_share(values: FloatArray) -> float:
    """Return the share of the first rows at which the value changes, to one decimal so that near ties are ties."""
    first = values[:_SAMPLED_ROWS]
    return round(float(np.count_nonzero(np.diff(first))) / len(first), 1)
