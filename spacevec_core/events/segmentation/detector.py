"""The detector: the RMS and shape-index tests on every half cycle, each with its hysteresis."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from spacevec_core.arrays import BoolArray, ComplexArray, runs
from spacevec_core.detection import Detector
from spacevec_core.events.sag_type.methods import SIGNIFICANT, THREE_PHASE_RATIO
from spacevec_core.events.segmentation.edges import SHORTEST_PAUSE, Disturbance, place_edges
from spacevec_core.events.segmentation.kinds import is_unbalanced
from spacevec_core.events.segmentation.outages import Outage, find_outages
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.rms_thresholds import HYSTERESIS, SAG
from spacevec_core.measurement.sequences import complex_unbalance, sequences
from spacevec_core.transforms.ellipse import THRESHOLD

_FALSE_EVENTS = 1e-3
"""The chance that noise alone may make an event in a record."""
_ROUNDING = 1e-9
"""Per unit. A simulated voltage that is exactly on a threshold must not cross it by rounding."""
_UNBALANCE_HYSTERESIS = 0.8
"""Of the threshold's unbalance, below which an event ends: the RMS test's 8% against 10%."""
_RETURNED, _RETURNED_NOISE = 0.5, 2
"""It also ends within this share of that unbalance from the standing one, or within this many σ of it."""
_LARGEST_HYSTERESIS = 0.5
"""Of the RMS limit. Noise widens the hysteresis, but an event must still be able to end."""
_TRANSIENT = 2
"""Cycles beside an event that crosses an RMS limit. An unbalance that lasts no longer is its edge or its transient."""
_STEP_WINDOWS = 2
"""The windows that overlap one instant, and so can show a step as an unbalance."""


@dataclass(frozen=True, eq=False)
class Detection:
    detector: Detector
    disturbances: list[Disturbance]
    """In order of time."""
    tested: ComplexArray
    """What the shape-index test saw in each window: Vn/Vp, or its change from the sliding reference."""
    warnings: list[str]


class _Test(NamedTuple):
    begins: BoolArray
    """The windows that fail it."""
    lasts: BoolArray
    """Those that do not yet pass it with a margin."""


def detect(measurement: Measurement, detector: Detector, sigma: float) -> Detection:
    """Find the disturbances. `sigma` is the per-unit noise of a phasor."""
    reach = sigma * np.sqrt(2 * np.log((measurement.whole_windows or len(measurement.windows)) / _FALSE_EVENTS))
    # A remedy is chosen with the noise in view, so only the plain threshold is kept clear of it.
    floor = reach / np.sqrt(3) * detector.is_plain
    warnings = []
    if floor > detector.level or reach > 1 - SAG:
        warnings.append(
            "Noise alone could cross the threshold in this record, so only changes that stand clear of the noise count "
            f"as events: an unbalance of {floor or detector.level:.1%} or an RMS change of {max(1 - SAG, reach):.0%}."
        )
    by_rms = _rms_test(measurement, sigma, reach)
    # The papers' threshold is far too coarse to need the exact unbalance.
    windows = measurement.windows
    unbalance = (
        complex_unbalance(windows.phasors, measurement.reverse)
        if detector.is_plain and detector.threshold == THRESHOLD
        else measurement.exact_unbalance()
    )
    tested = unbalance - _reference(unbalance, detector, by_rms.lasts, 0.5 / measurement.f0)
    if detector.sliding:
        by_shape = _Test(np.abs(tested) > detector.level, np.abs(tested) > _UNBALANCE_HYSTERESIS * detector.level)
    else:
        by_shape = _shape_test(unbalance, measurement.standing_unbalance, detector, sigma, floor)
    by_shape = _Test(_confirmed(by_shape.begins, detector.confirm), by_shape.lasts)

    limited = _with_edges(measurement, _flagged(by_rms), sigma)
    outages = find_outages(measurement, [each.windows for each in limited], [each.start for each in limited], sigma)
    if outages:
        limited = [replace(each, outages=_overlapping(outages, each)) for each in limited]
    unbalanced = _unbalance_events(measurement, by_shape, limited, outages, sigma)
    return Detection(detector, sorted(limited + unbalanced, key=lambda each: each.start), tested, warnings)


def _with_edges(measurement: Measurement, found: list[tuple[int, int]], sigma: float) -> list[Disturbance]:
    limits = [0, *(edge for run in found for edge in run), len(measurement.windows)]
    rooms = (slice(start, stop) for start, stop in zip(limits[::2], limits[3::2], strict=False))
    return [place_edges(measurement.at(run[0]), slice(*run), next(rooms), sigma) for run in found]


def _overlapping(outages: list[Outage], disturbance: Disturbance) -> tuple[Outage, ...]:
    """One that begins as the disturbance ends is its trip, though the line rings on at full voltage."""
    reach = disturbance.end + (disturbance.before.period if disturbance.before else 0)
    return tuple(each for each in outages if each.opening < reach and each.closing > disturbance.start)


def _unbalance_events(
    measurement: Measurement, by_shape: _Test, limited: list[Disturbance], outages: list[Outage], sigma: float
) -> list[Disturbance]:
    """Return what the shape index finds outside the events that cross an RMS limit, and outside outages."""
    centres, period = measurement.windows.centre, measurement.period
    taken, near = np.zeros((2, len(centres)), dtype=bool)
    for start, end in [
        *((each.start, each.end) for each in limited),
        *((each.opening, each.closing) for each in outages),
    ]:
        taken[slice(*centres.searchsorted([start - period / 2, end + period / 2]))] = True
        near[slice(*centres.searchsorted([start - _TRANSIENT * period, end + _TRANSIENT * period]))] = True
    own = [
        (first, stop)
        for first, stop in _flagged(_Test(by_shape.begins & ~taken, by_shape.lasts & ~taken))
        if not (near[first:stop].all() or taken[first:stop].any() or _is_balanced_step(measurement, first, stop))
    ]
    if not own:
        return []
    # One that adjoins another event shares the healthy supply on their far side, and ends where that event begins.
    joined = taken.copy()
    for first, stop in own:
        joined[first:stop] = True
    wholes = _with_edges(measurement, _flagged(_Test(joined, joined)), sigma)
    events = []
    for first, stop in own:
        whole = next(each for each in wholes if each.windows.start <= first < each.windows.stop)
        earlier = [each.end for each in limited if whole.windows.start <= each.windows.start < first]
        later = [each.start for each in limited if stop <= each.windows.start < whole.windows.stop]
        start = whole.start if first == whole.windows.start else min(max(earlier, default=np.inf), centres[first])
        end = whole.end if stop == whole.windows.stop else max(min(later, default=0), centres[stop - 1])
        events.append(replace(whole, windows=slice(first, stop), start=float(start), end=float(end), by_rms=False))
    return events


def _rms_test(measurement: Measurement, sigma: float, reach: float) -> _Test:
    """`reach` is the largest change that noise alone may make in this record, per unit."""
    rms, limit = measurement.rms_pu, max(1 - SAG, reach)
    margin = min(max(HYSTERESIS, SIGNIFICANT * sigma), _LARGEST_HYSTERESIS * limit)
    flagged = np.zeros(rms.shape[1], dtype=bool)
    # A sag and a swell each have their own hysteresis: 91% after a swell is no event.
    for deviation in (1 - rms.min(axis=0), rms.max(axis=0) - 1):
        for first, stop in _flagged(_Test(deviation > limit + _ROUNDING, deviation > limit - margin)):
            flagged[first:stop] = True
    return _Test(flagged, flagged)


def _shape_test(unbalance: ComplexArray, standing: complex, detector: Detector, sigma: float, floor: float) -> _Test:
    moved = np.abs(unbalance - standing) > max(_RETURNED * detector.level, _RETURNED_NOISE * sigma)
    return _Test(
        is_unbalanced(unbalance, standing, detector.threshold, floor),
        (np.abs(unbalance) > _UNBALANCE_HYSTERESIS * detector.level) & moved,
    )


def _reference(unbalance: ComplexArray, detector: Detector, in_event: BoolArray, step_s: float) -> ComplexArray:
    """Return the detector's reference. It is held during an event, and for up to its time constant in an alarm."""
    if detector.sliding is None:
        return np.zeros(len(unbalance), complex)
    # The windows that straddle an event's edges hold part of it too.
    held = ndimage.binary_dilation(in_event, iterations=_STEP_WINDOWS)
    reference = detector.reference(unbalance, held, step_s)
    for first, stop in runs(np.abs(unbalance - reference) > detector.level).tolist():
        held[first : min(stop, first + round(detector.sliding / step_s))] = True
    return detector.reference(unbalance, held, step_s)


def _confirmed(flags: BoolArray, count: int) -> BoolArray:
    """Return the flags that stand in runs of at least `count`."""
    return ndimage.binary_opening(flags, np.ones(count, dtype=bool)) if count > 1 else flags


def _flagged(test: _Test) -> list[tuple[int, int]]:
    """Return the runs of windows that fail a test, each until it passes again with a margin."""
    begins, lasts = test.begins, test.begins | test.lasts
    if not begins.any():
        return []
    found: list[tuple[int, int]] = []
    for first, stop in runs(lasts).tolist():
        if not begins[first:stop].any():
            continue
        first += int(begins[first:stop].argmax())
        if found and first - found[-1][1] < SHORTEST_PAUSE:
            first = found.pop()[0]
        found.append((first, stop))
    return found


def _is_balanced_step(measurement: Measurement, first: int, stop: int) -> bool:
    """Return whether a brief unbalance is only a jump of all three phases, of which a window shows 1/2π as Vn."""
    if stop - first > _STEP_WINDOWS:
        return False
    nearby = measurement.windows[max(first - _STEP_WINDOWS, 0) : stop + _STEP_WINDOWS]
    forward, backward, _ = sequences(nearby.demodulated(float(nearby.period[0])), measurement.reverse)
    return bool(np.abs(backward - backward[0]).max() < THREE_PHASE_RATIO * np.abs(forward - forward[0]).max())
