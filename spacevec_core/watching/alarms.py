"""An alarm, and what is known of it once it has ended."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from spacevec_core.arrays import BoolArray
from spacevec_core.detection.sliding_reference import LARGE_CHANGE
from spacevec_core.detection.supply import Supply
from spacevec_core.detection.windows import Windows
from spacevec_core.events.sag_type.rule import decide
from spacevec_core.json_values import json_fields
from spacevec_core.measurement.rms_thresholds import SAG

_TYPED_SCATTERS = 6
"""A change gets a type only if it is this many times the usual scatter of the RMS. A smaller one could be any type."""
_OPENING_WINDOWS = 200
"""The start of the change is sought among this many of an alarm's first windows."""


@dataclass(frozen=True)
class Alarm:
    """The start of an alarm."""

    start_s: float
    """The time of the sample that raised it, counted from the first sample."""

    def to_dict(self) -> dict[str, Any]:
        return {"alarm": "start"} | json_fields(self)


@dataclass(frozen=True, kw_only=True)
class AlarmEnd:
    """What changed during an alarm, measured against the supply just before it."""

    start_s: float
    """The same as that of its `Alarm`."""
    duration_s: float
    """For how long the change was over half of its peak, or over 10%. It is known to about a cycle."""
    depth: float
    """The share by which the lowest channel dropped."""
    rise: float
    """The share by which the highest channel rose."""
    type: str | None
    """The sag type. None if the change is too small, beside the supply's own movement, to have one."""
    is_cut_short: bool
    """Whether the change was not seen to end. The duration is then only a lower limit."""

    def to_dict(self) -> dict[str, Any]:
        return {"alarm": "end"} | json_fields(self)


class OpenAlarm:
    """Sums up the windows of an alarm as they arrive, in constant memory."""

    def __init__(self, alarm: Alarm, before: Windows, supply: Supply, confirm: int) -> None:
        self._alarm, self._before, self._supply, self._confirm = alarm, before, supply, confirm
        self._count = 0
        self._opening = np.empty(0)
        """The size of the change in each of the first windows."""
        self._peak = 0.0
        self._last = 0
        """The number of the last window that belongs to the change."""
        self._is_cut_short = True
        self._lowest, self._highest = 1.0, 1.0
        self._worst, self._worst_square = before, -1.0

    def add(self, windows: Windows, in_alarm: BoolArray) -> None:
        """Take the next windows, up to the end of the hold-off."""
        distances = windows.distance_from(self._before, self._supply)
        # The shape index is in alarm only at the edges of a balanced sag, so a large change counts too.
        sizes = np.where(in_alarm | (distances > LARGE_CHANGE), distances, 0)
        self._opening = np.append(self._opening, sizes[: _OPENING_WINDOWS - len(self._opening)])
        if sizes.any():
            self._add_extremes(windows[sizes > 0])
            self._peak = max(self._peak, float(sizes.max()))
            if len(inside := np.flatnonzero(sizes >= self._edge)):
                self._last, self._is_cut_short = self._count + int(inside[-1]), True
        after = self._last + 1 - self._count
        if 0 <= after < len(windows) and windows.is_measured[after]:
            self._is_cut_short = False
        self._count += len(windows)

    @property
    def _edge(self) -> float:
        return min(self._peak / 2, 1 - SAG)

    def _add_extremes(self, windows: Windows) -> None:
        shares = windows.rms / np.maximum(self._before.rms, np.finfo(float).tiny)
        self._lowest, self._highest = min(self._lowest, float(shares.min())), max(self._highest, float(shares.max()))
        squares = ((shares - 1) ** 2).sum(axis=0)
        if squares.max() > self._worst_square:
            self._worst, self._worst_square = windows[squares.argmax(keepdims=True)], float(squares.max())

    def end(self) -> AlarmEnd:
        first = int((self._opening >= self._edge).argmax())
        # Confirmation raises an alarm some windows after the change began.
        windows = self._last + 1 - first + (self._confirm - 1 if first == 0 else 0)
        return AlarmEnd(
            start_s=self._alarm.start_s,
            duration_s=windows / (2 * self._supply.f0),
            depth=1 - self._lowest,
            rise=self._highest - 1,
            type=self._type(),
            is_cut_short=self._is_cut_short,
        )

    def _type(self) -> str | None:
        """Name the worst window by the rule of `classify`, with the supply's standing unbalance taken away."""
        supply, reverse = self._supply, self._supply.reversed_rotation
        if max(1 - self._lowest, self._highest - 1) <= _TYPED_SCATTERS * supply.scatter:
            return None
        if self._worst.is_dead(supply)[0]:
            return "T"
        balanced = Windows.usual(supply).phasors(reverse) / supply.voltage
        during = balanced * self._worst.phasors(reverse) / self._before.phasors(reverse)
        return decide(during[:, 0], None, supply.scatter, reverse).name
