"""How the voltage goes on after an onset: how far it moves, and whether it stays, fades or returns at once."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray
from spacevec_core.measurement.measure import Measurement

_HORIZON_S = 20
"""A change is followed for at most this long. A large motor is up to speed by then."""
_USUAL_WINDOWS = 64
"""Most changes are over within this many windows, so these are looked at first."""
_FIRST_WINDOWS = 3
"""The size of the change is taken from this many whole windows after the onset."""
_BEFORE_WINDOWS = 6
"""The level before the change is the mean of up to this many windows."""
_RETURNED = 0.35
"""The voltage has returned once less than this share of the first change is left."""
_SETTLED = 0.1
"""The course ends once less than this share of the first change is left."""
EDGE_WINDOWS = 3
"""The half cycles that a one-cycle window takes to pass the opening of a breaker's three poles."""
SHARP = 0.55
"""A change is cleared if this share of it goes within one edge. Motors and inrush give under 0.5, faults over 0.8."""
_NEW_CHANGE = 0.5
"""A further departure by this share of the first change, within one edge, is another event and ends the course."""
_LEAST_NEW_CHANGE = 0.015
"""That further departure must also be at least this large, per unit."""
_EPS = float(np.finfo(float).eps)


@dataclass(frozen=True, eq=False)
class Course:
    """The whole windows from an onset until the voltage has settled, or until something else happens. Per unit."""

    first: int
    """The number of the first of them among the measurement's windows."""
    change: FloatArray
    """How far each phase's magnitude has moved, of shape (3, windows)."""
    size: FloatArray
    """The largest change of a phasor in each window, apart from a rotation of all three."""
    returned: int | None
    """The window in which most of the change has gone, if there is one."""
    cycle_s: float

    @cached_property
    def depth(self) -> float:
        """The size of the change at its start."""
        return float(self.size[:_FIRST_WINDOWS].max())

    @cached_property
    def _first_changes(self) -> FloatArray:
        return np.asarray(self.change[:, :_FIRST_WINDOWS].mean(axis=1))

    @cached_property
    def first_change(self) -> float:
        """How far the magnitude that moves most has moved at the start. It is negative for a drop."""
        return float(self._first_changes[np.abs(self._first_changes).argmax()])

    @property
    def unbalance(self) -> float:
        """The spread of the three magnitudes' first changes, as a share of the largest of them."""
        return float(np.ptp(self._first_changes)) / max(abs(self.first_change), _EPS)

    @cached_property
    def is_cleared(self) -> bool:
        """Whether the voltage returns within one edge, as it does when a breaker opens."""
        return self.returned is not None and sharpest_fall(self.size).size > SHARP * self.depth

    @property
    def length_s(self) -> float:
        """The time until the voltage has returned, or else for which the change is seen."""
        windows = len(self.size) if self.returned is None else self.returned
        return self.cycle_s * (windows + 1) / 2


class Fall(NamedTuple):
    size: float
    window: int
    """The first window after it."""


def sharpest_fall(size: FloatArray) -> Fall:
    """Return the most by which the size of a change falls within one edge."""
    # The first window is repeated, so that a change which is over at once still shows its fall.
    size = np.concatenate([size[:1], size])
    falls = size[:-EDGE_WINDOWS] - size[EDGE_WINDOWS:]
    return Fall(float(falls.max()), int(falls.argmax()) + EDGE_WINDOWS - 1) if len(falls) else Fall(0.0, 0)


def follow(measurement: Measurement, floor: float, onset: float) -> Course | None:
    """Return the course of the change at `onset`, against the supply between the samples `floor` and `onset`.

    Return None if there is no whole window on each side of the onset.
    """
    windows, period = measurement.windows, measurement.period
    horizon = onset + _HORIZON_S * measurement.recording.fs
    centres = [floor + period / 2 - 1, onset - period / 2, onset + period / 2 - 1, horizon]
    before_first, before_stop, first, stop = windows.centre.searchsorted(centres).tolist()
    if before_stop <= before_first or stop <= first:
        return None
    steady = windows.phasors[:, max(before_first, before_stop - _BEFORE_WINDOWS) : before_stop]
    before = _aligned(steady, steady[:, -1]).mean(axis=1) / measurement.reference

    for end in (min(first + _USUAL_WINDOWS, stop), stop):
        phasors = windows.phasors[:, first:end] / measurement.reference
        size = np.maximum(np.abs(_aligned(phasors, before) - before[:, None]).max(axis=0), _EPS)
        depth = size[:_FIRST_WINDOWS].max()
        if end == stop or (size[:-EDGE_WINDOWS] < _SETTLED * depth).any():
            break
    size = size[: _count_own_windows(size, depth)]
    change = np.abs(phasors[:, : len(size)]) - np.abs(before)[:, None]
    return Course(first, change, size, _first_true(size < _RETURNED * depth), 1 / measurement.f0)


def _count_own_windows(size: FloatArray, depth: float) -> int:
    """Return how many windows belong to the change: up to where it has settled, or where another begins."""
    count = len(size)
    if (settled := _first_true(size < _SETTLED * depth)) is not None:
        count = min(count, settled + EDGE_WINDOWS)
    growth = size[EDGE_WINDOWS:] - size[:-EDGE_WINDOWS]
    if (another := _first_true(growth > max(_NEW_CHANGE * depth, _LEAST_NEW_CHANGE))) is not None:
        count = min(count, another + 1)
    return count


def _aligned(phasors: ComplexArray, model: ComplexArray) -> ComplexArray:
    """Turn each window's three phasors together, so that they lie as near as they can to the model's."""
    return np.asarray(phasors * np.exp(-1j * np.angle(model.conj() @ phasors)))


def _first_true(flags: BoolArray) -> int | None:
    return int(flags.argmax()) if flags.any() else None
