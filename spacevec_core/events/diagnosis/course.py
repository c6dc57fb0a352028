"""How the voltage goes on after an onset: how far it moves, and whether it stays, fades or returns at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray
from spacevec_core.measurement.measure import Measurement

_HORIZON_S = 20
"""A large motor is up to speed within this."""
_USUAL_WINDOWS = 64
_FIRST_WINDOWS = 3
"""Whole windows after the onset that give the size of the change."""
_BEFORE_WINDOWS = 6
"""Those that give the level before it."""
_RETURNED, _SETTLED = 0.35, 0.1
"""Of the first change: below one the voltage has returned, and below the other nothing is left to explain."""
_EDGE_WINDOWS = 3
"""Half cycles that a one-cycle window takes to pass a breaker's three poles opening."""
_SHARP = 0.55
"""Of the change, gone within one edge. Motors and transformers stay below 0.5, and faults above 0.8."""
_NEW_CHANGE, _LEAST_NEW_CHANGE = 0.5, 0.015
"""A further departure of this share of the first change, and at least this much per unit, is another event."""
_EPS = float(np.finfo(float).eps)


@dataclass(frozen=True, eq=False)
class Course:
    """The whole windows from an onset until the voltage has settled, or something else happens. Per unit."""

    first: int
    """The number of the first among the measurement's windows."""
    change: FloatArray
    """Of each phase's magnitude, of shape (3, windows)."""
    size: FloatArray
    """The largest change of a phasor, apart from a common rotation."""
    unbalance: float
    """The share of the first change that is not common to the three magnitudes."""
    returned: int | None
    """The window in which most of the change has gone."""
    cycle_s: float

    @cached_property
    def depth(self) -> float:
        return float(self.size[:_FIRST_WINDOWS].max())

    @cached_property
    def first_change(self) -> float:
        """Of the magnitude that moves most, with its sign."""
        return max(_early(self.change), key=abs)

    @cached_property
    def is_cleared(self) -> bool:
        """Whether the voltage returns within one edge, as it does when a breaker opens."""
        size = np.concatenate([self.size[:1], self.size])
        fall = (size[: max(len(size) - _EDGE_WINDOWS, 0)] - size[_EDGE_WINDOWS:]).max(initial=0)
        return self.returned is not None and bool(fall > _SHARP * self.depth)

    @property
    def length_s(self) -> float:
        """Until it has returned, or for as long as it is seen."""
        return self.cycle_s * ((len(self.size) if self.returned is None else self.returned) + 1) / 2


def follow(measurement: Measurement, floor: float, onset: float) -> Course | None:
    """Return the course against the level after `floor`; None without a window on each side."""
    windows, period = measurement.windows, measurement.period
    horizon = onset + _HORIZON_S * measurement.recording.fs
    edges = [floor + period / 2 - 1, onset - period / 2, onset + period / 2 - 1, horizon]
    earliest, last, first, stop = windows.centre.searchsorted(edges).tolist()
    if last <= earliest or stop <= first:
        return None
    steady = windows.phasors[:, max(earliest, last - _BEFORE_WINDOWS) : last]
    before = _aligned(steady, steady[:, -1]).sum(axis=1) / (steady.shape[1] * measurement.reference)
    # Most events are over long before the horizon.
    for end in (min(first + _USUAL_WINDOWS, stop), stop):
        phasors = windows.phasors[:, first:end] / measurement.reference
        size = np.maximum(np.abs(_aligned(phasors, before) - before[:, None]).max(axis=0), _EPS)
        depth = size[:_FIRST_WINDOWS].max()
        if end == stop or (size[:-_EDGE_WINDOWS] < _SETTLED * depth).any():
            break
    returned = _first(size < _RETURNED * depth)
    settled = _first(size < _SETTLED * depth)
    grows = size[_EDGE_WINDOWS:] - size[:-_EDGE_WINDOWS] > max(_NEW_CHANGE * depth, _LEAST_NEW_CHANGE)
    another = _first(grows)
    count = min(
        len(size) if settled is None else settled + _EDGE_WINDOWS, len(size) if another is None else another + 1
    )
    change = np.abs(phasors[:, :count]) - np.abs(before)[:, None]
    early = _early(change)
    unbalance = (max(early) - min(early)) / max(*map(abs, early), _EPS)
    returned = returned if returned is not None and returned < count else None
    return Course(first, change, size[:count], unbalance, returned, 1 / measurement.f0)


def _early(change: FloatArray) -> list[float]:
    return [sum(phase) / len(phase) for phase in change[:, :_FIRST_WINDOWS].tolist()]


def _aligned(phasors: ComplexArray, model: ComplexArray) -> ComplexArray:
    return np.asarray(phasors * np.exp(-1j * np.angle(model.conj() @ phasors)))


def _first(flags: BoolArray) -> int | None:
    return int(flags.argmax()) if flags.any() else None
