"""A stretch between two operations of the breaker, measured in windows that begin with it."""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray, IntArray, in_groups
from spacevec_core.events.sag_type import rule
from spacevec_core.events.sag_type.methods import SIGNIFICANT
from spacevec_core.events.segmentation.adjacent_supply import AdjacentSupply
from spacevec_core.events.segmentation.change_points import Piece, split_into_pieces
from spacevec_core.measurement.half_cycle_rms import (
    MIN_PERIOD,
    HalfCycleSeries,
    frequency_offsets,
    measure_windows,
    window_centres,
)
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.rms_thresholds import INTERRUPTION
from spacevec_core.measurement.sequences import complex_unbalance, sequences

_STEADY = 0.15
"""The change in half a cycle of a steady fault, as a share of the fault's own size."""
LARGEST_STEP = 0.04
"""Per unit: the most that a steady state changes in half a cycle, however deep it is."""
_LARGEST_TURN = 0.1
"""Radians in half a cycle that may still be frequency drift."""
STEP_NOISE = 1.5 * SIGNIFICANT
"""Times a phasor's noise: what a step between two windows, on three phases, may owe to it."""
ONSET_WINDOWS = 3
"""The first two cycles, which show whether the event began with a step."""
_SLID = 0.5
"""An event that lies nearer than this to the cycles beside it, as a share of its size, began in those cycles."""
_OFF_STANDING = 0.02
"""|Vn|/|Vp|. Cycles beside an event that are this far from the standing unbalance are no healthy supply."""
SPLIT_CYCLES = 6
"""The longest unsteady stretch whose samples are split. A longer one is an arc or a machine's slow decay."""
_LEAKAGE_MARGIN, _QUIET = 4, 4e-4
"""A share of the frequency that is this many times under a phasor's noise, and a quiet supply's, leaks unseen."""


@dataclass(frozen=True, eq=False, kw_only=True)
class State:
    """Times are in samples. Phasors are per unit, at `centre`."""

    start: float
    centre: float
    during: ComplexArray
    before: ComplexArray | None
    type: int
    rms_pu: FloatArray
    """Of the channels as measured."""
    error: float = 0.0
    """The deviation of each part of a phasor that was fitted on a piece; zero for a whole window."""
    movement: float = 0.0
    """The deviation of each part of the negative sequence from window to window, where there are enough."""
    settled: bool = True


@dataclass(frozen=True, eq=False, kw_only=True)
class Stretch:
    """Windows in half-cycle steps from the start of a fault, and the supply as it would have been in each."""

    measurement: Measurement
    start: float
    end: float
    period: float
    sigma: float
    windows: HalfCycleSeries
    during: ComplexArray
    healthy: ComplexArray | None
    rms: FloatArray
    size: FloatArray
    step: FloatArray
    steady: BoolArray
    types: IntArray

    def in_window(self, index: int, start: float, movement: float = 0.0, settled: bool = True) -> State:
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

    def healthy_at(self, centre: float) -> ComplexArray | None:
        if self.healthy is None:
            return None
        index = int(np.abs(self.windows.centre - centre).argmin())
        return np.asarray(
            self.healthy[:, index] * cmath.exp(2j * np.pi * (centre - self.windows.centre[index]) / self.period)
        )

    def in_piece(self, piece: Piece) -> State:
        measurement, before = self.measurement, self.healthy_at(piece.centre)
        sag_type = int(rule.decide(piece.phasors, before, max(self.sigma, piece.error), measurement.reverse).type)
        channels = piece.phasors - np.roll(piece.phasors, -1) if measurement.repairs.line_matrix else piece.phasors
        rms = np.abs(channels) * measurement.reference / measurement.channels.references
        return State(
            start=piece.start,
            centre=piece.centre,
            during=piece.phasors,
            before=before,
            type=sag_type,
            rms_pu=rms,
            error=piece.error,
        )

    def apart(self, one: State, other: State) -> float:
        turn = cmath.exp(2j * np.pi * (other.centre - one.centre) / self.period)
        return float(np.linalg.norm(one.during * turn - other.during))

    def pieces(self, start: float, end: float) -> list[Piece]:
        end = min(end, self.end, start + SPLIT_CYCLES * self.period)
        near = np.abs(self.windows.centre - (start + end) / 2) <= (end - start + self.period) / 2
        return split_into_pieces(self.measurement, start, end, self.period, float(self.size[near].max(initial=0)))


@dataclass(frozen=True, eq=False)
class Span:
    """What a stretch is measured from. `supply` is that before `start`, or else that after `end`."""

    measurement: Measurement
    start: float
    end: float
    supply: AdjacentSupply | None

    @cached_property
    def nearest(self) -> int:
        """The record's own window that stands in where there is nothing better."""
        windows = self.measurement.windows
        return min(int(windows.centre.searchsorted(self.start)) + 1, len(windows) - 1)

    @cached_property
    def period(self) -> float:
        own = self.supply.period if self.supply else float(self.measurement.windows.period[self.nearest])
        return max(own, MIN_PERIOD)

    def centres(self) -> FloatArray:
        centres = window_centres(self.start, self.end, self.period)
        return centres if len(centres) else np.array([(self.start + self.end - 1) / 2])

    def fitted_period(self, sigma: float) -> float:
        """Return the period to fit the windows with: the record's own if that will do, as its kernel is at hand."""
        measurement, period = self.measurement, self.period
        if round(period) > measurement.recording.samples.shape[1]:
            return measurement.period
        usual = float(measurement.windows.period[self.nearest])
        is_alike = round(period) == round(usual) and abs(period / usual - 1) < min(sigma, _QUIET) / _LEAKAGE_MARGIN
        return usual if is_alike else period


def measure_stretches(spans: Sequence[Span], sigma: float) -> list[Stretch]:
    return in_groups(
        spans,
        lambda span: (span.measurement, span.fitted_period(sigma), span.supply is None),
        lambda alike: _measure_together(alike, sigma),
    )


def _measure_together(spans: list[Span], sigma: float) -> list[Stretch]:
    """The spans' windows are laid end to end. The step from one's last to the next one's first is never read."""
    lead, centres = spans[0], [span.centres() for span in spans]
    measurement, counts = lead.measurement, list(map(len, centres))
    samples, reference = measurement.recording.samples, measurement.reference
    windows = measure_windows(samples, np.concatenate(centres), lead.fitted_period(sigma), measurement.matrix)
    if len(windows) < sum(counts):  # some lie in a gap
        if len(spans) > 1:
            return [stretch for span in spans for stretch in _measure_together([span], sigma)]
        windows = windows if len(windows) else measurement.windows[lead.nearest : lead.nearest + 1]
        counts = [len(windows)]
    owns = [slice(*ends) for ends in pairwise(accumulate(counts, initial=0))]
    parts = [(span, own, slice(own.start, own.stop - 1), windows[own]) for span, own in zip(spans, owns, strict=True)]
    during, level = windows.phasors / reference, windows.level / reference
    supplies = [_healthy(measurement, span.supply, series) for span, _, _, series in parts if span.supply]
    healthy = np.concatenate(supplies, axis=1) / reference if supplies else None
    size = np.linalg.norm(np.abs(during) - 1 if healthy is None else during - healthy, axis=0)
    offset, error = frequency_offsets(windows, np.repeat([span.period for span in spans], counts)[1:])
    step, turn = error * (level[1:] + level[:-1]) / 2, np.pi * offset * (level[1:] > INTERRUPTION)
    slack = STEP_NOISE * sigma
    steady = (step < np.minimum(_STEADY * size[1:], LARGEST_STEP) + slack) & (np.abs(turn) < _LARGEST_TURN + slack)
    if healthy is not None:
        turn *= steady
        drifts = [_drift(turn[steps], span.supply.centre < span.start) for span, _, steps, _ in parts if span.supply]
        healthy *= np.exp(1j * np.concatenate(drifts))
    types, rms = rule.decide(during, healthy, sigma, measurement.reverse).type, measurement.channels.per_unit(windows)
    return [
        Stretch(
            measurement=measurement,
            start=span.start,
            end=span.end,
            period=span.period,
            sigma=sigma,
            windows=series,
            during=during[:, own],
            healthy=None if healthy is None else healthy[:, own],
            rms=rms[:, own],
            size=size[own],
            step=step[steps],
            steady=steady[steps],
            types=types[own],
        )
        for span, own, steps, series in parts
    ]


def _drift(turns: FloatArray, from_onset: bool) -> FloatArray:
    """Return the angle of each window that is drift of the frequency: turning while all else holds still."""
    drift = np.zeros(len(turns) + 1)
    first = ONSET_WINDOWS if from_onset else 1
    drift[first:] = turns[first - 1 :].cumsum()
    return drift if from_onset else drift - drift[-1]


def _healthy(measurement: Measurement, supply: AdjacentSupply, windows: HalfCycleSeries) -> ComplexArray:
    """Return what the supply would have been in each window.

    Where a slide or an unbalance is already under way next to the event, the record's healthy state stands in.
    """
    turns = supply.turns(windows.centre)
    if measurement.standing is None:
        return supply.phasors[:, None] * turns
    forward = sequences(supply.phasors, measurement.reverse)[0]
    standing = measurement.standing * cmath.exp(1j * cmath.phase(forward))
    early = windows.phasors[:, :ONSET_WINDOWS] * turns[:ONSET_WINDOWS].conj()
    from_adjacent, from_standing = (np.linalg.norm((early.T - each).ravel()) for each in (supply.phasors, standing))
    moved = abs(complex_unbalance(supply.phasors, measurement.reverse) - measurement.standing_unbalance)
    is_unhealthy = moved > _OFF_STANDING + SIGNIFICANT * measurement.sigma_pu(measurement.noise)
    phasors = standing if from_adjacent < _SLID * from_standing or is_unhealthy else supply.phasors
    return phasors[:, None] * turns
