"""Which columns are status channels, and when each status changes."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.reading.columns import MOST_CHANGES, Column, status
from spacevec_core.recording import Status

_FIRST_SAMPLES = 2
"""A status column starts with this many values that are 0 or 1. Most other columns are ruled out by that alone."""
_FLAG_SHARE = 0.9
"""More than this share of a status column must be 0 or 1. Resampling leaves other values around each change."""


@dataclass
class _Flag:
    """What has been seen so far of a column that may be a status channel."""

    status: Status
    is_on: bool
    rows: int = 0
    rows_of_0_or_1: int = 0


class Statuses:
    """Gathers the status channels of a recording from its blocks, in order.

    They are those that the format declares, and then each of the `candidates` that holds zeros and ones, with both.
    If `is_strict`, such a column may hold no other value at all.
    """

    def __init__(self, candidates: Iterable[str], *, is_strict: bool = False) -> None:
        self._candidates = set(candidates)
        self._is_strict = is_strict
        self._declared: dict[str, Status] = {}
        self._flags: dict[str, _Flag] = {}

    def add_declared(self, statuses: Iterable[Status]) -> None:
        for each in statuses:
            earlier = self._declared.get(each.name)
            self._declared[each.name] = _continued(earlier, each.changes_s) if earlier else each

    def add_columns(self, columns: Iterable[Column], times: FloatArray) -> None:
        """Take in the next block. `times` count from the recording's first sample."""
        for column in columns:
            if column.name in self._candidates:
                self._add_column(column.name, column.values, times)

    def _add_column(self, name: str, values: FloatArray, times: FloatArray) -> None:
        if name not in self._flags:
            if not np.isin(values[:_FIRST_SAMPLES], (0, 1)).all():
                self._candidates.remove(name)
                return
            starts_on = bool(values[0])
            self._flags[name] = _Flag(Status(name, starts_on, ()), starts_on)
        flag = self._flags[name]
        states = np.append(flag.is_on, values > 0.5)
        flag.status = _continued(flag.status, status(name, states, np.append(0.0, times)).changes_s)
        flag.is_on = bool(states[-1])
        flag.rows += len(values)
        flag.rows_of_0_or_1 += int(np.count_nonzero((values == 0) | (values == 1)))

    def found(self) -> tuple[Status, ...]:
        return (*self._declared.values(), *(flag.status for flag in self._flags.values() if self._is_status(flag)))

    def _is_status(self, flag: _Flag) -> bool:
        share = flag.rows_of_0_or_1 / flag.rows
        return bool(flag.status.changes_s) and (share == 1 if self._is_strict else share > _FLAG_SHARE)


def _continued(earlier: Status, changes_s: tuple[float, ...]) -> Status:
    return replace(earlier, changes_s=(earlier.changes_s + changes_s)[:MOST_CHANGES])
