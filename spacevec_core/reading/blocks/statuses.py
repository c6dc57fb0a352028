"""The status channels of consecutive blocks, as those of one recording."""

from dataclasses import dataclass, field, replace

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray
from spacevec_core.reading.columns import Column
from spacevec_core.recording import Status

_MOST_CHANGES = 1000
_FLAG_SHARE = 0.9  # of a column's values that must be 0 or 1


@dataclass
class Statuses:
    candidates: set[str]
    """The names of the columns that may yet hold nothing but zeros and ones."""
    _declared: dict[str, Status] = field(default_factory=dict)
    _flags: dict[str, Status] = field(default_factory=dict)
    _states: dict[str, bool] = field(default_factory=dict)

    def add_declared(self, statuses: tuple[Status, ...]) -> None:
        for each in statuses:
            _extend(self._declared, each)

    def add_columns(self, columns: list[Column], kept: BoolArray | slice, times: FloatArray) -> None:
        """`times` are those of the rows that are `kept`, from the first sample."""
        for column in (column for column in columns if column.name in self.candidates):
            name, values = column.name, column.values[kept]
            if np.mean((values == 0) | (values == 1)) <= _FLAG_SHARE:
                self.candidates.remove(name)
                continue
            on = values > 0.5
            changes = np.flatnonzero(np.diff(on, prepend=self._states.get(name, on[0])))[:_MOST_CHANGES]
            _extend(self._flags, Status(name, bool(on[0]), tuple(times[changes].tolist())))
            self._states[name] = bool(on[-1])

    def listed(self) -> tuple[Status, ...]:
        flags = (each for each in self._flags.values() if each.changes_s and each.name in self.candidates)
        return (*self._declared.values(), *flags)


def _extend(found: dict[str, Status], later: Status) -> None:
    earlier = found.get(later.name, replace(later, changes_s=()))
    found[later.name] = replace(earlier, changes_s=(earlier.changes_s + later.changes_s)[:_MOST_CHANGES])
