"""The status channels of consecutive blocks, as those of one recording."""

from dataclasses import dataclass, field, replace

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray
from spacevec_core.reading.columns import Column
from spacevec_core.recording import Status

_MOST_CHANGES = 1000
_FLAG_SAMPLES, _FLAG_SHARE = 2, 0.9  # a flag's first values, and this share of all, are 0 or 1


@dataclass
class Statuses:
    candidates: set[str]
    """The names of the columns that may yet hold nothing but zeros and ones."""
    _declared: dict[str, Status] = field(default_factory=dict)
    _flags: dict[str, Status] = field(default_factory=dict)
    _surplus: dict[str, float] = field(default_factory=dict)
    _states: dict[str, bool] = field(default_factory=dict)

    def add_declared(self, statuses: tuple[Status, ...]) -> None:
        for each in statuses:
            _extend(self._declared, each)

    def add_columns(self, columns: list[Column], kept: BoolArray | slice, times: FloatArray) -> None:
        """`times` are those of the rows that are `kept`, from the first sample."""
        for column in (column for column in columns if column.name in self.candidates):
            name, values = column.name, column.values[kept]
            is_flag = (values == 0) | (values == 1)
            if name not in self._flags and not is_flag[:_FLAG_SAMPLES].all():
                self.candidates.remove(name)
                continue
            self._surplus[name] = self._surplus.get(name, 0) + float(is_flag.sum()) - _FLAG_SHARE * len(values)
            on = values > 0.5
            changes = np.flatnonzero(np.diff(on, prepend=self._states.get(name, on[0])))[:_MOST_CHANGES]
            _extend(self._flags, Status(name, bool(on[0]), tuple(times[changes].tolist())))
            self._states[name] = bool(on[-1])

    def listed(self) -> tuple[Status, ...]:
        flags = (each for each in self._flags.values() if each.changes_s and self._surplus[each.name] > 0)
        return (*self._declared.values(), *flags)


def _extend(found: dict[str, Status], later: Status) -> None:
    earlier = found.get(later.name, replace(later, changes_s=()))
    found[later.name] = replace(earlier, changes_s=(earlier.changes_s + later.changes_s)[:_MOST_CHANGES])
