"""Outages: from the breaker's opening, through the ring-down and the dead time, to its closing.

The grid holds a voltage at the mains frequency. Once it is cut off, a line with reactors or a feeder with motors goes
on by itself, slipping and fading, and a dead line keeps only what its neighbours induce.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import ndimage

from spacevec_core.arrays import BoolArray, FloatArray, runs
from spacevec_core.events.sag_type.methods import SIGNIFICANT
from spacevec_core.events.segmentation.change_points import find_step, split_into_pieces
from spacevec_core.events.segmentation.currents import Currents, measure_currents
from spacevec_core.events.segmentation.durations import SHORTEST_FAULT
from spacevec_core.measurement.half_cycle_rms import frequency_offsets
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.rms_thresholds import INTERRUPTION

_INDUCED = 0.5
"""Per unit: more than a neighbouring circuit induces in a dead one."""
_LOCKED_SLIP, _LOCKED_DECAY, _LOCKED_CHANGE = 0.02, 0.012, 0.05
"""In half a cycle, the most that a grid's voltage turns (radians; 0.3 Hz), fades and otherwise changes (shares)."""
_LOOSE = 3
"""Times those: a fault that is still settling."""
_ABRUPT, _ABRUPT_FACTOR = 0.08, 3
"""A switching changes the phasors by this much, per unit, and by this many times what they changed before it."""
_SMOOTHED = 5
"""Steps in the running median that takes a phase-angle jump out of the slip."""
_FREE_STEPS, _FREE_AT_END = 12, 6
"""Half cycles that a voltage must slip or fade for, unless the record ends first. Motors in a sag settle sooner."""
_FREE_TURN, _FREE_FALL = 0.5, 0.1
"""Radians and a share: it must then have turned this far and fallen this much."""
_FAST_SLIP, _DEEP_FALL = 0.06, 0.3
"""Or slip by this much in half a cycle (1 Hz), as no grid does; or have fallen this much, to the record's end."""
_SETTLED_STEPS = 10
"""Locked half cycles after which a line is taken as closed, even if no step showed it."""
_SEARCH_CYCLES = 6
"""From an event's start, in which a fault too brief for a window is looked for."""
_WELL_FITTED = 0.3
"""Such a fault is a sinusoid to within this share of its change from 1 pu."""


@dataclass(frozen=True)
class Outage:
    """Times are in samples."""

    opening: float
    dead: float
    """The end of the ring-down."""
    closing: float
    """The record's length if it stays open."""


@dataclass(frozen=True, eq=False)
class _Steps:
    """From each window to the next."""

    slip: FloatArray
    fade: FloatArray
    change: FloatArray
    """The common turn in radians, the share that is lost, and the share that changes otherwise."""
    jump: FloatArray
    """All of that together, per unit."""
    noise: FloatArray
    """What noise may add to each share."""

    @classmethod
    def of(cls, measurement: Measurement, sigma: float) -> Self:
        windows = measurement.windows
        offset, change = frequency_offsets(windows, measurement.period)
        phasors = windows.demodulated(measurement.period)
        level, jump = _level(measurement, slice(None)), np.linalg.norm(np.diff(phasors), axis=0) / measurement.reference
        return cls(np.pi * offset, 1 - level[1:] / level[:-1], change, jump, SIGNIFICANT * sigma / level[1:])

    def locked(self, slip: float, factor: float = 1) -> BoolArray:
        """`slip` is the supply's own, from the record's frequency."""
        sizes = np.abs([self.slip - slip, self.fade, self.change]) - self.noise * np.array([[1], [1], [2]])
        return np.asarray((sizes < factor * np.array([[_LOCKED_SLIP], [_LOCKED_DECAY], [_LOCKED_CHANGE]])).all(axis=0))


def find_outages(measurement: Measurement, events: list[slice], starts: list[float], sigma: float) -> list[Outage]:
    """Return the outages that begin in some events, given by their windows and their first samples."""
    highest = measurement.windows.sizes.max(axis=0) / measurement.reference
    # A trip shows as a dead window or as a long event, so most sags need no second look.
    suspects = [
        (event, start)
        for event, start in zip(events, starts, strict=True)
        if highest[event].min() < _INDUCED or _may_be_free(measurement, event) or _rings_on(measurement, event)
    ]
    if not suspects or len(highest) < 2 or measurement.findings.unknown_depth:
        return []
    finder = _Finder(measurement, highest, _Steps.of(measurement, sigma), measure_currents(measurement))
    outages: list[Outage] = []
    for event, start in suspects:
        while (begin := max(start, outages[-1].closing if outages else 0)) < measurement.windows.centre[event.stop - 1]:
            if (outage := finder.next_outage(event, begin)) is None:
                break
            outages.append(outage)
    return outages


def _may_be_free(measurement: Measurement, event: slice) -> bool:
    """Return whether an event slips or fades in more windows than its two edges explain."""
    if event.stop - event.start < _FREE_AT_END:
        return False
    stop = event.stop + _FREE_AT_END
    offset, _ = frequency_offsets(measurement.windows, measurement.period, slice(event.start, stop - 1))
    level = _level(measurement, slice(event.start, stop))
    leaving = (np.pi * np.abs(offset) > _LOCKED_SLIP) | (1 - level[1:] / level[:-1] > _LOCKED_DECAY / 2)
    return bool(np.count_nonzero(leaving) >= _FREE_AT_END - 1)


def _level(measurement: Measurement, windows: slice) -> FloatArray:
    """Return the length of the phasors, per unit and never nil."""
    return np.maximum(measurement.windows.level[windows] / measurement.reference, np.finfo(float).eps)


def _rings_on(measurement: Measurement, event: slice) -> bool:
    """Return whether the windows after an event follow another frequency, as when a line rings at its full voltage."""
    later = measurement.windows.period[event.stop : event.stop + _FREE_STEPS]
    return bool(len(later) and np.pi * abs(measurement.period / later[-1] - 1) > _LOCKED_SLIP)


@dataclass(frozen=True, eq=False)
class _Finder:
    measurement: Measurement
    highest: FloatArray
    """The largest fundamental in each window, per unit."""
    steps: _Steps
    currents: Currents | None

    def next_outage(self, event: slice, begin: float) -> Outage | None:
        """Return the first outage in an event from the sample `begin` on."""
        centres, period = self.measurement.windows.centre, self.measurement.period
        first = (
            max(event.start, int(np.searchsorted(centres, begin + period / 2 - 1)))
            if begin > centres[event.start]
            else event.start
        )
        slip, until = self._supply_slip(event.start), event.stop + _FREE_AT_END
        gone = self.currents.gone(event.start, event.stop) if self.currents else None
        flowing, fed = np.zeros((2, len(centres)), dtype=bool)
        if self.currents and gone is not None:
            flowing[event.start :] = ~gone.all(axis=0)
            fed[event.start :] = self.currents.is_fault(event.start, len(centres)) & flowing[event.start :]
        signs = self._is_dead(flowing, fed, gone is not None) | self._is_free(slip, first, until, flowing)
        found = np.flatnonzero(signs[first:until])
        if not len(found):
            return None
        sign = first + int(found[0])
        opening = self._opening(first, sign, begin, slip, flowing if fed[first:sign].any() else None)
        closing, live = self._closing(sign, slip, fed)
        closing = max(closing, opening + period / 2, begin + period)
        return Outage(opening, min(self._dead_from(opening, sign, live, slip), closing), closing)

    def _supply_slip(self, first: int) -> float:
        """Return how the supply turned before an event. A fast slip that fades is a ring-down that began earlier."""
        earlier = slice(max(first - _FREE_STEPS, 0), max(first - 2, 0))
        if earlier.stop == earlier.start:
            return 0.0
        slip = float(np.median(self.steps.slip[earlier]))
        return slip if abs(slip) < _FAST_SLIP or abs(self.steps.fade[earlier].sum()) < _LOCKED_DECAY else 0.0

    @cached_property
    def _lifeless(self) -> tuple[BoolArray, BoolArray]:
        """The windows with no voltage like the mains, and those with no more than a dead line may pick up."""
        windows, reference = self.measurement.windows, self.measurement.reference
        rest = (windows.distortion + windows.mean**2).max(axis=0) / reference**2
        low = self.highest < _INDUCED
        unlike_mains = low & (rest > self.highest**2)
        return (self.highest < INTERRUPTION) | unlike_mains, low & (self.measurement.rms_pu.max(axis=0) < _INDUCED)

    def _is_dead(self, flowing: BoolArray, fed: BoolArray, has_currents: bool) -> BoolArray:
        """A bolted fault has no voltage either, but it has a current. One dead window alone is a notch."""
        (no_mains, only_induced), fed = self._lifeless, fed.copy()
        # A machine's fault current dies down to the size of its load.
        for first, stop in runs(flowing).tolist():
            fed[first:stop] = np.logical_or.accumulate(fed[first:stop])
        dead = (no_mains & ~fed) | (has_currents & ~flowing & only_induced)
        dead[:-1] &= dead[1:]
        return dead

    def _leaving(self, slip: float, steps: slice) -> tuple[BoolArray, FloatArray, FloatArray]:
        """Return where the voltage slips or fades, and the running medians of both."""
        turn, fade = (
            ndimage.median_filter(each, _SMOOTHED, mode="mirror")
            for each in (self.steps.slip[steps] - slip, self.steps.fade[steps])
        )
        margin = self.steps.noise[steps] / _SMOOTHED
        return (np.abs(turn) > _LOCKED_SLIP + margin) | (fade > _LOCKED_DECAY / 2 + margin), turn, fade

    def _is_free(self, slip: float, first: int, until: int, flowing: BoolArray) -> BoolArray:
        """Return the windows up to `until` from which a voltage slips or fades for too long to be held by the grid."""
        free, horizon = np.zeros(len(self.highest), dtype=bool), until + _FREE_STEPS + _SMOOTHED
        leaving, turn, fade = self._leaving(slip, slice(first, horizon))
        if horizon < len(self.steps.slip):
            if np.count_nonzero(leaving) < _FREE_STEPS:
                return free
            leaving, turn, fade = self._leaving(slip, slice(first, None))
        for start, stop in runs(leaving & ~flowing[first + 1 :]).tolist():
            at_end = stop == len(turn)
            if stop - start >= (_FREE_AT_END if at_end else _FREE_STEPS):
                turned, fall = abs(turn[start:stop].sum()), 1 - np.prod(1 - fade[start:stop])
                slipped = turned > _FREE_TURN and (fall > _FREE_FALL or abs(turn[start + 2]) > _FAST_SLIP)
                free[first + start + 2] = slipped or (
                    at_end and fall > _DEEP_FALL and self.highest[-1] < 1 - _DEEP_FALL
                )
        return free

    def _opening(self, first: int, sign: int, begin: float, slip: float, flowing: BoolArray | None) -> float:
        """Return the sample at which the fault ends: its current stops, or its voltages leave their sinusoids."""
        measurement, steps = self.measurement, self.steps
        centres, period = measurement.windows.centre, measurement.period
        if self.currents and flowing is not None and not flowing[sign:].all():
            last = first + int(np.flatnonzero(flowing[first : sign + int(flowing[sign:].argmin())]).max())
            peak = first + int(self.currents.size[:, first : last + 1].max(axis=0).argmax())
            return max(self.currents.last_flow(centres[peak], centres[last] + period), begin)
        following = np.maximum(np.append(steps.jump[1:], 0), np.append(steps.jump[2:], [0, 0])[: len(steps.jump)])
        switched = following > np.maximum(_ABRUPT, _ABRUPT_FACTOR * steps.jump)
        holding = (steps.locked(slip) | (steps.locked(slip, _LOOSE) & switched)) & (self.highest[1:] >= INTERRUPTION)
        held = first + np.flatnonzero(holding[first:sign] & (centres[first:sign] > begin + period / 4))
        if len(held):
            return max(find_step(measurement, centres[held[-1]], centres[held[-1]] + 2 * period), begin)
        end = min(centres[sign] + period, begin + _SEARCH_CYCLES * period, measurement.recording.samples.shape[1])
        pieces = split_into_pieces(
            measurement, begin, end, period, float(steps.jump[max(first - 2, 0) : sign + 1].max())
        )
        opening = begin
        for piece in pieces[:-1]:
            size = np.abs(piece.phasors)
            is_fault = piece.misfit < _WELL_FITTED * np.linalg.norm(size - 1) and size.max() > INTERRUPTION
            if (
                not is_fault
                or piece.end - piece.start < SHORTEST_FAULT * period
                or (opening > begin and np.ptp(size) < _ABRUPT)
            ):
                break
            opening = piece.end
        return opening

    def _closing(self, sign: int, slip: float, fed: BoolArray) -> tuple[float, int]:
        """Return the sample at which the supply is back, and the first window after it."""
        measurement, steps = self.measurement, self.steps
        centres, period = measurement.windows.centre, measurement.period
        live = self.highest[1:] > _INDUCED
        locked, loose = steps.locked(slip) & live, steps.locked(slip, _LOOSE) & live
        for step in (sign + 1 + np.flatnonzero((loose | fed[1:])[sign + 1 :])).tolist():
            lead = max(step - _FREE_AT_END, sign)
            jumps, before = steps.jump[lead : step + 1], self.highest[lead : step + 1].min()
            stepped = jumps.max() > max(_ABRUPT, _ABRUPT_FACTOR * steps.jump[step])
            back = (loose[step] and before < _INDUCED / 2) or (locked[step] and stepped and not fed[sign:step].all())
            refed = fed[step + 1] and not fed[sign : step + 1].all()
            if back or refed or locked[step : step + _SETTLED_STEPS].sum() == _SETTLED_STEPS:
                return find_step(
                    measurement, max(centres[lead] - period / 2, centres[sign]), centres[step] + period
                ), step
        if self.highest[-1] > _INDUCED and self.highest[sign:][-_FREE_AT_END:].min() < _INDUCED / 2:
            return find_step(measurement, centres[sign:][-_FREE_AT_END:][0], centres[-1] + period / 2), len(centres) - 1
        return float(measurement.recording.samples.shape[1]), len(centres)

    def _dead_from(self, opening: float, sign: int, live: int, slip: float) -> float:
        """Return the sample from which nothing is left, or only a steady induced voltage."""
        windows, period = self.measurement.windows, self.measurement.period
        first = int(np.searchsorted(windows.centre, opening + period / 2 - 1))
        swing = np.sqrt(np.abs(windows.phasors) ** 2 + windows.distortion).max(axis=0) / self.measurement.reference
        induced = ndimage.binary_opening(np.append(self.steps.locked(slip), False), np.ones(_FREE_AT_END, dtype=bool))
        dead = (swing < INTERRUPTION) | (induced & (self.highest < _INDUCED))
        found = np.flatnonzero(dead[first : max(live, sign + 1)])
        if not len(found):
            return np.inf
        return float(windows.centre[first + found[0]] - period / 2) if found[0] > 1 else opening
