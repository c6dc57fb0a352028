"""The time of each row of each block, in seconds, as one block showed that it is to be read."""

from dataclasses import dataclass, field

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.reading.channels.units import parse_unit
from spacevec_core.reading.columns import Column, Log, RawFile
from spacevec_core.reading.formats.in_blocks import NeedsWholeError
from spacevec_core.reading.timing import time_column
from spacevec_core.recording import SECONDS_PER_DAY
from spacevec_core.wording import quoted

_MINUTE_S, _HOUR_S = 60.0, 3600.0


@dataclass
class Clock:
    scales: dict[int, float] = field(default_factory=dict)
    """Seconds for each unit of the columns whose sum is the time, by number. Empty if the format gives the times."""
    is_time_of_day: bool = False
    wraps_each_minute: bool = False
    name: str = ""
    _last: float | None = None
    _added: float = 0.0

    def stamps(self, raw: RawFile) -> FloatArray:
        """Return a block's times as written, and NaN for a row that has none."""
        if not self.scales:
            if raw.times is None:
                raise NeedsWholeError("some of its samples have no time")
            return raw.times
        found = [column.values * self.scales[column.number] for column in raw.columns if column.number in self.scales]
        if len(found) < len(self.scales):
            return np.full(len(raw.columns[0].values), np.nan)
        return found[0] if len(found) == 1 else np.asarray(np.sum(found, axis=0))

    def unwrapped(self, stamps: FloatArray) -> FloatArray:
        """Return the next times, running on where the clock starts again."""
        if not (self.is_time_of_day or self.wraps_each_minute):
            return stamps
        if self._last is None:
            self._last, self._added = float(stamps[0]), -float(stamps[0]) * self.is_time_of_day
            self.wraps_each_minute &= 0 < stamps[0] < _MINUTE_S
        before = np.append(self._last, stamps[:-1])
        if self.is_time_of_day:
            period = np.where(before > _HOUR_S, SECONDS_PER_DAY, _HOUR_S)
            added = self._added + np.cumsum(period * (before - stamps > period / 2))
        else:
            self.wraps_each_minute &= bool(stamps.max() <= _MINUTE_S)
            if not self.wraps_each_minute:
                return stamps + self._added
            added = self._added + np.cumsum(_MINUTE_S * (before - stamps > _MINUTE_S - 1))
        self._last, self._added = float(stamps[-1]), float(added[-1])
        return np.asarray(np.round(stamps + added, 9)) if added.any() else stamps

    @property
    def notes(self) -> list[str]:
        note = f"{quoted(self.name)} starts again at 60, and is taken as the seconds of a clock."
        return [note] if self.name and self._added else []


def find_clock(columns: list[Column], time: Column, guides: list[Column], stated_fs: float | None) -> Clock:
    """`time` is what `take_time_column` made of `columns`."""
    if time.is_clock and time in columns:
        return Clock({time.number: 1.0}, is_time_of_day=True)
    if time not in columns:
        later = ((c, parse_unit(c.unit) or parse_unit(c.label)) for c in columns if c.number > time.number)
        fine = next(({c.number: unit.scale} for c, unit in later if unit and unit.symbol == "s"), None)
        if fine is None:
            raise NeedsWholeError("its time is spread over several columns")
        return Clock({time.number: 1.0} | fine, is_time_of_day=time.is_clock, wraps_each_minute=True)
    known = np.isfinite(time.values)
    own = Column(time.number, time.name, time.label, time.unit, time.values[known])
    row = int((own.values != 0).argmax())
    scale = float(time_column.seconds(own, guides, stated_fs, Log())[row] / own.values[row])
    scale = 1.0 if np.isclose(scale, 1, rtol=1e-3) else float(f"{scale:.14g}")
    return Clock({time.number: scale}, wraps_each_minute=scale == 1, name=time.name)
