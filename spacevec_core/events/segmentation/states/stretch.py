"""A stretch between two operations of the breaker, and the states that are read from it."""

import cmath
from dataclasses import dataclass

import numpy as np

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from spacevec_core.events.sag_type import rule
from spacevec_core.events.sag_type.methods import SIGNIFICANT
from spacevec_core.events.segmentation.partition import split_into_pieces
from spacevec_core.events.segmentation.pieces import Piece
from spacevec_core.measurement.half_cycle_rms import HalfCycleSeries
from spacevec_core.measurement.measure import Measurement

STEP_NOISE = 1.5 * SIGNIFICANT
"""Noise adds at most this many σ to the step between two windows, over the three phases together."""
LARGEST_STEP = 0.04
"""Per unit. A fault that changes by more in half a cycle is not steady, however deep it is."""
NEW_LEVEL = 0.1
"""Per unit. If the type stays the same, a phase must change by more than this to make a new state."""
NEW_TYPE_LEVEL = 0.05
"""Per unit. A new type makes a new state only with a larger change, so an angle on a sector's edge makes none."""
ONSET_WINDOWS = 3
"""The windows that cover the first two cycles of a stretch, in which a fault may still be setting in."""
SPLIT_CYCLES = 6
"""The most cycles that are split into pieces. A longer unsteady time is an arc or a machine's slow decay."""


@dataclass(frozen=True, eq=False, kw_only=True)
class State:
    """A time in which the fault holds still, as one window or one piece shows it. Times are in samples."""

    start: float
    """The state lasts until the next one starts."""
    centre: float
    """The centre of the window or the piece."""
    during: ComplexArray
    """The per-unit phasors, with the angles that they have at `centre`."""
    before: ComplexArray | None
    """The healthy supply as it would have been at `centre`, or None if it is not known."""
    type: int
    """A position in `SAG_TYPES`."""
    rms_pu: FloatArray
    """The RMS of each channel as measured."""
    error: float = 0.0
    """The standard error of each part of a phasor that was fitted on a piece. It is zero for a window."""
    movement: float = 0.0
    """The standard deviation of each part of Vn from window to window. It is zero if there are too few windows."""
    settled: bool = True
    """False if the fault never holds still, so that this state only stands in for it."""

    @property
    def is_piece(self) -> bool:
        return self.error > 0

    @property
    def size(self) -> float:
        """How far the phasors are from the healthy supply."""
        return float(change_size(self.during, self.before))


def change_size(during: ComplexArray, healthy: ComplexArray | None) -> FloatArray:
    """Return how far per-unit phasors are from the healthy ones, over the three phases together.

    Without healthy phasors, the magnitudes are compared with 1 pu.
    """
    return np.asarray(np.linalg.norm(np.abs(during) - 1 if healthy is None else during - healthy, axis=0))


@dataclass(frozen=True, eq=False, kw_only=True)
class Stretch:
    """The time between two operations of the breaker, measured in windows of its own. Voltages are per unit.

    The first window begins where the stretch does, so it holds nothing from before the fault.
    """

    measurement: Measurement
    start: float
    end: float
    period: float
    sigma: float
    windows: HalfCycleSeries
    """As measured, in the recording's unit."""
    during: ComplexArray
    """The phasors of each window, of shape (3, windows)."""
    healthy: ComplexArray | None
    """The healthy supply as it would have been in each window, or None if none adjoins the stretch."""
    rms: FloatArray
    """The RMS of the channels as measured, of shape (3, windows)."""
    size: FloatArray
    """How far each window is from the healthy supply."""
    types: IntArray
    """The type of each window, as a position in `SAG_TYPES`."""
    step: FloatArray
    """The change from each window to the next, apart from a common turn of the three phases."""
    steady: BoolArray
    """Whether each of those steps is small enough for a steady fault."""

    @property
    def cycles(self) -> float:
        return (self.end - self.start) / self.period

    @property
    def step_noise(self) -> float:
        """The most that noise adds to a step."""
        return STEP_NOISE * self.sigma

    def nearest_window(self, sample: float) -> int:
        return int(np.abs(self.windows.centre - sample).argmin())

    def carried(self, phasors: ComplexArray, source: float, target: float) -> ComplexArray:
        """Return the phasors of the time `source` with the angles that they have at the time `target`."""
        return phasors * cmath.exp(2j * np.pi * (target - source) / self.period)

    def healthy_at(self, sample: float) -> ComplexArray | None:
        """Return the healthy supply as it would have been at any time."""
        if self.healthy is None:
            return None
        index = self.nearest_window(sample)
        return self.carried(self.healthy[:, index], self.windows.centre[index], sample)

    def distance(self, one: State, other: State) -> float:
        """Return how far the phasors of two states are apart, over the three phases together."""
        return float(np.linalg.norm(self.carried(one.during, one.centre, other.centre) - other.during))

    def pieces(self, start: float, end: float) -> list[Piece]:
        """Split the samples between two times into pieces. Only the first `SPLIT_CYCLES` of them are split."""
        end = min(end, self.end, start + SPLIT_CYCLES * self.period)
        overlaps = np.abs(self.windows.centre - (start + end) / 2) <= (end - start + self.period) / 2
        largest_change = float(self.size[overlaps].max(initial=0))
        return split_into_pieces(self.measurement, start, end, self.period, largest_change)

    def in_window(self, index: int, start: float, movement: float = 0.0, settled: bool = True) -> State:
        """Return the state that one window shows."""
        return State(
            start=start,
            centre=float(self.windows.centre[index]),
            during=self.during[:, index],
            before=None if self.healthy is None else self.healthy[:, index],
            type=int(self.types[index]),
            rms_pu=self.rms[:, index],
            movement=movement,
            settled=settled,
        )

    def in_piece(self, piece: Piece) -> State:
        """Return the state that one piece shows."""
        measurement = self.measurement
        before = self.healthy_at(piece.centre)
        decision = rule.decide(piece.phasors, before, max(self.sigma, piece.error), measurement.reverse)
        channels = piece.phasors
        if measurement.repairs.line_matrix:
            a, b, c = piece.phasors
            channels = np.array([a - b, b - c, c - a])
        return State(
            start=piece.start,
            centre=piece.centre,
            during=piece.phasors,
            before=before,
            type=int(decision.type),
            rms_pu=np.abs(channels) * measurement.reference / measurement.channels.references,
            error=piece.error,
        )
