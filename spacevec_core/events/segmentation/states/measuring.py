"""The measuring of stretches, and of the healthy supply as it would have been during each."""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import ComplexArray, FloatArray, in_groups
from spacevec_core.events.sag_type import rule
from spacevec_core.events.sag_type.methods import SIGNIFICANT
from spacevec_core.events.segmentation.adjacent_supply import AdjacentSupply
from spacevec_core.events.segmentation.states.stretch import (
    LARGEST_STEP,
    ONSET_WINDOWS,
    STEP_NOISE,
    Stretch,
    change_size,
)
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
"""A steady fault changes in half a cycle by less than this share of its distance from the healthy supply."""
_LARGEST_TURN = 0.1
"""Radians in half a cycle. A smaller turn of all three phases may be a drift of the frequency, and counts as steady."""
_SLID = 0.5
"""A share of an event's distance from the record's healthy supply.

If the event lies nearer than this to the cycles beside it, those cycles already hold part of the event.
"""
_OFF_STANDING = 0.02
"""If Vn/Vp beside an event is further than this from the standing unbalance, those cycles are no healthy supply."""
_QUIET_SIGMA = 4e-4
"""Per unit: the noise of a phasor on a quiet supply. More noise does not permit more leakage."""
_LEAKAGE_MARGIN = 4
"""An error of the period, as a share, leaks too little to be seen if it is this many times below a phasor's noise."""


@dataclass(frozen=True, eq=False)
class Span:
    """A stretch that is still to be measured. Times are in samples."""

    measurement: Measurement
    start: float
    end: float
    supply: AdjacentSupply | None
    """The healthy supply just before `start`, or else just after `end`."""

    @cached_property
    def record_window(self) -> int:
        """The index of one of the record's own windows, just after `start`. It stands in where there is no better."""
        windows = self.measurement.windows
        return min(int(windows.centre.searchsorted(self.start)) + 1, len(windows) - 1)

    @cached_property
    def record_period(self) -> float:
        """The period that the record's own windows have here."""
        return float(self.measurement.windows.period[self.record_window])

    @cached_property
    def period(self) -> float:
        """The best estimate of the supply's period."""
        return max(self.supply.period if self.supply else self.record_period, MIN_PERIOD)

    def centres(self) -> FloatArray:
        """Return the centres of the windows. A span that is shorter than a cycle gets one window, around its middle."""
        centres = window_centres(self.start, self.end, self.period)
        return centres if len(centres) else np.array([(self.start + self.end - 1) / 2])

    def fitted_period(self, sigma: float) -> float:
        """Return the period to fit the windows with. The record's own is preferred, so that spans can share a fit."""
        if round(self.period) > self.measurement.recording.samples.shape[1]:
            return self.measurement.period
        has_same_window_size = round(self.period) == round(self.record_period)
        leaks_unseen = abs(self.period / self.record_period - 1) < min(sigma, _QUIET_SIGMA) / _LEAKAGE_MARGIN
        return self.record_period if has_same_window_size and leaks_unseen else self.period


class _Share(NamedTuple):
    """One span's part of the arrays in which the windows of several spans lie end to end."""

    span: Span
    windows: HalfCycleSeries
    columns: slice
    """The positions of the span's windows."""
    steps: slice
    """The positions of the steps between them. The step on to the next span's first window belongs to no span."""


def measure_stretches(spans: Sequence[Span], sigma: float) -> list[Stretch]:
    """Measure each span. Spans that are alike are measured together, for speed."""
    return in_groups(
        spans,
        key=lambda span: (span.measurement, span.fitted_period(sigma), span.supply is None),
        work=lambda alike: _measure_together(alike, sigma),
    )


def _measure_together(spans: list[Span], sigma: float) -> list[Stretch]:
    """Measure spans that have one measurement and one fitted period, and of which all or none have a supply."""
    measurement, period = spans[0].measurement, spans[0].fitted_period(sigma)
    centres = [span.centres() for span in spans]
    counts = [len(each) for each in centres]
    windows = measure_windows(measurement.recording.samples, np.concatenate(centres), period, measurement.matrix)
    if len(windows) == sum(counts):
        return _stretches(spans, windows, counts, sigma)

    # Some windows lie in a gap and were left out, so the counts no longer say which window is whose.
    if len(spans) > 1:
        return [stretch for span in spans for stretch in _measure_together([span], sigma)]
    if not len(windows):
        index = spans[0].record_window
        windows = measurement.windows[index : index + 1]
    return _stretches(spans, windows, [len(windows)], sigma)


def _stretches(spans: list[Span], windows: HalfCycleSeries, counts: list[int], sigma: float) -> list[Stretch]:
    """Make the stretches of some spans from their windows, which lie end to end. `counts` says how many each has."""
    measurement = spans[0].measurement
    shares = _shares(spans, windows, counts)
    during = windows.phasors / measurement.reference
    healthy = _healthy_phasors(shares)
    size = change_size(during, healthy)

    # Each step is parted into a common turn of the three phases, and the rest.
    level = windows.level / measurement.reference
    periods = np.repeat([span.period for span in spans], counts)
    offsets, share_changed = frequency_offsets(windows, periods[1:])
    turn = np.where(level[1:] > INTERRUPTION, np.pi * offsets, 0.0)
    step = share_changed * (level[1:] + level[:-1]) / 2

    noise = STEP_NOISE * sigma
    changes_little = step < np.minimum(_STEADY * size[1:], LARGEST_STEP) + noise
    turns_little = np.abs(turn) < _LARGEST_TURN + noise
    steady = changes_little & turns_little
    if healthy is not None:
        # A turn while all else holds still is a drift of the frequency. The healthy supply would have turned too.
        steady_turn = np.where(steady, turn, 0.0)
        healthy *= np.exp(1j * np.concatenate([_drift(share.span, steady_turn[share.steps]) for share in shares]))

    types = rule.decide(during, healthy, sigma, measurement.reverse).type
    rms = measurement.channels.per_unit(windows)
    return [
        Stretch(
            measurement=measurement,
            start=share.span.start,
            end=share.span.end,
            period=share.span.period,
            sigma=sigma,
            windows=share.windows,
            during=during[:, share.columns],
            healthy=None if healthy is None else healthy[:, share.columns],
            rms=rms[:, share.columns],
            size=size[share.columns],
            types=types[share.columns],
            step=step[share.steps],
            steady=steady[share.steps],
        )
        for share in shares
    ]


def _shares(spans: list[Span], windows: HalfCycleSeries, counts: list[int]) -> list[_Share]:
    shares = []
    first = 0
    for span, count in zip(spans, counts, strict=True):
        stop = first + count
        shares.append(_Share(span, windows[first:stop], columns=slice(first, stop), steps=slice(first, stop - 1)))
        first = stop
    return shares


def _drift(span: Span, turns: FloatArray) -> FloatArray:
    """Return the angle by which each window has drifted from the span's supply, given the turn of each step."""
    drift = np.zeros(len(turns) + 1)
    if span.supply and span.supply.centre < span.start:
        # The supply comes first. A turn within the onset is the fault's own, so the drift is counted from its end.
        drift[ONSET_WINDOWS:] = turns[ONSET_WINDOWS - 1 :].cumsum()
        return drift
    # The supply comes afterwards, so the drift is counted back from the last window.
    drift[1:] = turns.cumsum()
    return np.asarray(drift - drift[-1])


def _healthy_phasors(shares: list[_Share]) -> ComplexArray | None:
    """Return what the supply would have been in each window, per unit. None if the spans have no supply."""
    measurement = shares[0].span.measurement
    carried = []
    for share in shares:
        supply = share.span.supply
        if supply is None:
            return None
        turns = supply.turns(share.windows.centre)
        # The event's first cycles, with the angles that they would have had at the supply's centre.
        onset = share.windows.phasors[:, :ONSET_WINDOWS] * turns[:ONSET_WINDOWS].conj()
        carried.append(_trusted_phasors(measurement, supply, onset)[:, None] * turns)
    return np.asarray(np.concatenate(carried, axis=1) / measurement.reference)


def _trusted_phasors(measurement: Measurement, supply: AdjacentSupply, onset: ComplexArray) -> ComplexArray:
    """Return the phasors of the supply beside an event.

    If a slow slide or an unbalance is already under way there, the record's healthy phasors are returned instead,
    turned to the angle of that supply.
    """
    if measurement.standing is None:
        return supply.phasors
    forward = sequences(supply.phasors, measurement.reverse)[0]
    standing: ComplexArray = measurement.standing * cmath.exp(1j * cmath.phase(forward))

    from_adjacent = np.linalg.norm(onset - supply.phasors[:, None])
    from_standing = np.linalg.norm(onset - standing[:, None])
    is_sliding = from_adjacent < _SLID * from_standing

    added_unbalance = abs(complex_unbalance(supply.phasors, measurement.reverse) - measurement.standing_unbalance)
    is_unbalanced = added_unbalance > _OFF_STANDING + SIGNIFICANT * measurement.sigma_pu(measurement.noise)
    return standing if is_sliding or is_unbalanced else supply.phasors
