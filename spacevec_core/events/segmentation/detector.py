"""The detector: the RMS and shape-index tests on every half cycle, each with its hysteresis."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray, runs
from spacevec_core.detection import Detector, Supply
from spacevec_core.detection.evaluator import Evaluator, hold_off_windows
from spacevec_core.detection.windows import Windows
from spacevec_core.events.sag_type.methods import SIGNIFICANT, THREE_PHASE_RATIO
from spacevec_core.events.segmentation.edges import SHORTEST_PAUSE, Disturbance, place_edges
from spacevec_core.events.segmentation.kinds import is_unbalanced
from spacevec_core.events.segmentation.outages import Outage, find_outages
from spacevec_core.measurement.frequency.tracking import without_leakage
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.rms_thresholds import HYSTERESIS, SAG
from spacevec_core.measurement.sequences import complex_unbalance, sequences
from spacevec_core.notices import Notice, notice
from spacevec_core.transforms.ellipse import THRESHOLD

_FALSE_EVENTS = 1e-3
"""Noise alone may make an event in a record with at most this probability. The limits are widened to ensure it."""
_ROUNDING = 1e-9
"""Per unit. A simulated voltage that is exactly on a threshold must not cross it by rounding."""
_UNBALANCE_HYSTERESIS = 0.8
"""An unbalance event ends below this share of the threshold's unbalance, as a sag ends at 8% and begins at 10%."""
_RETURNED = 0.5
"""It also ends once the unbalance is back at its standing value, within this share of the threshold's unbalance."""
_RETURNED_NOISE = 2
"""Within this many times the noise, the unbalance counts as back at its standing value too."""
_LARGEST_HYSTERESIS = 0.5
"""Noise widens the RMS test's hysteresis, but only up to this share of the limit, so that an event can still end."""
_TRANSIENT_CYCLES = 2
"""An unbalance that lies wholly within this time of an RMS event is only that event's edge or transient."""
_STEP_WINDOWS = 2
"""This many windows overlap any instant, and so can show a step as an unbalance."""


@notice()
def limits_raised_for_noise(unbalance: float, rms_change: float) -> str:
    return (
        "Noise alone could cross the threshold in this record, so only changes that stand clear of the noise count "
        f"as events: an unbalance of {unbalance:.1%} or an RMS change of {rms_change:.0%}."
    )


@dataclass(frozen=True, eq=False)
class Detection:
    detector: Detector
    disturbances: list[Disturbance]
    """In order of time."""
    tested: ComplexArray
    """What the shape-index test saw in each window: Vn/Vp, or its change from the sliding reference."""
    warnings: list[Notice]
    has_other_statistic: bool
    """Whether the RMS or the sequence change was tested too. `detector` is then only the test on the shape index."""


class SlidingStart(NamedTuple):
    """Where the sliding reference of the unbalance stands, from the block before."""

    window: int
    unbalance: complex


class _Test(NamedTuple):
    begins: BoolArray
    """The windows that fail the test."""
    lasts: BoolArray
    """The windows that do not yet pass it with a margin."""


def detect(measurement: Measurement, detector: Detector, start: SlidingStart | None = None) -> Detection:
    """Find the disturbances: first those that cross an RMS limit, and then those that only the detector sees.

    Raises AnalysisError if the detector was tuned for another mains frequency or wiring.
    """
    own, detector = detector, detector.shape_test
    has_other_statistic = own is not detector
    sigma, count = measurement.sigma, measurement.whole_windows or len(measurement.windows)
    noise_reach = float(sigma * np.sqrt(2 * np.log(count / _FALSE_EVENTS)))
    # Confirmation and a sliding reference are chosen with the noise in view. Only a plain threshold must clear it.
    least_unbalance = noise_reach / math.sqrt(3) if detector.is_plain else 0.0
    warnings = _check_supply(measurement, own)
    if least_unbalance > detector.level or noise_reach > 1 - SAG:
        warnings.append(limits_raised_for_noise(least_unbalance or detector.level, max(1 - SAG, noise_reach)))
    by_rms = _rms_test(measurement, noise_reach)

    if detector.is_plain and detector.threshold == THRESHOLD:
        # The papers' threshold is far too coarse to need the exact unbalance.
        unbalance = complex_unbalance(measurement.windows.phasors, measurement.reverse)
    else:
        unbalance = measurement.exact_unbalance()
    if detector.sliding:
        tested = unbalance - _sliding_reference(unbalance, detector, by_rms.lasts, 0.5 / measurement.f0, start)
        by_shape = _Test(np.abs(tested) > detector.level, np.abs(tested) > _UNBALANCE_HYSTERESIS * detector.level)
    else:
        tested = unbalance
        by_shape = _shape_test(unbalance, measurement.standing_unbalance, detector, sigma, least_unbalance)
    by_shape = _Test(_confirmed(by_shape.begins, detector.confirm), by_shape.lasts)
    if has_other_statistic:
        in_alarm = _in_alarm(measurement, own)
        by_shape = _Test(by_shape.begins | in_alarm, by_shape.lasts | in_alarm)

    rms_events = _with_edges(measurement, _flagged(by_rms))
    outages = find_outages(measurement, [e.windows for e in rms_events], [e.start for e in rms_events], sigma)
    if outages:
        rms_events = [replace(each, outages=_overlapping(outages, each)) for each in rms_events]
    unbalanced = _unbalance_events(measurement, by_shape, rms_events, outages)
    disturbances = sorted(rms_events + unbalanced, key=lambda each: each.start)
    return Detection(detector, disturbances, tested, warnings, has_other_statistic)


def _check_supply(measurement: Measurement, detector: Detector) -> list[Notice]:
    """Refuse a detector that was tuned for another supply. A threshold on the shape index gets only a warning.

    That is because such a threshold still has a meaning, and programs pass one straight from `tune` to other supplies.
    """
    if detector.supply is None:
        return []
    found = Supply.of(measurement)
    if detector.is_saved or detector.statistic != "shape-index":
        detector.supply.require(found)
    difference = detector.supply.difference(found)
    return [difference] if difference else []


def _in_alarm(measurement: Measurement, detector: Detector) -> BoolArray:
    """Return the windows in which a detector on the RMS or on the sequence change is in alarm."""
    supply, series = Supply.of(measurement), without_leakage(measurement.windows, measurement.period)
    channels = series.phasors
    if supply.connection == "line":
        channels = (channels - np.roll(channels, -1, axis=0)) / supply.channel_ratio
    # The true RMS of `classify` has a slight ripple off the nominal frequency, which a tuned threshold would see.
    rms = np.sqrt(np.abs(channels) ** 2 + series.distortion)
    values, _ = Evaluator(detector, supply).feed(Windows.of(series.phasors, rms, measurement.reverse))
    crossings, in_alarm = np.flatnonzero(values > detector.level), np.zeros(len(values), dtype=bool)
    for alarm in np.split(crossings, np.flatnonzero(np.diff(crossings) > hold_off_windows(supply)) + 1):
        if len(alarm):
            # An alarm includes the windows that were needed to confirm it.
            in_alarm[alarm[0] - detector.confirm + 1 : alarm[-1] + 1] = True
    return in_alarm


def _with_edges(measurement: Measurement, found: list[tuple[int, int]]) -> list[Disturbance]:
    """Return a disturbance for each run of windows. Its edges are looked for only between its two neighbours."""
    room_starts = [0, *(stop for _, stop in found)]
    room_stops = [*(first for first, _ in found[1:]), len(measurement.windows)]
    return [
        place_edges(measurement.at(first), slice(first, stop), slice(room_start, room_stop), measurement.sigma)
        for (first, stop), room_start, room_stop in zip(found, room_starts, room_stops, strict=False)
    ]


def _overlapping(outages: list[Outage], disturbance: Disturbance) -> tuple[Outage, ...]:
    """Return a disturbance's outages. One that begins within a cycle of its end is its trip, even at full voltage."""
    reach = disturbance.end + (disturbance.before.period if disturbance.before else 0)
    return tuple(each for each in outages if each.opening < reach and each.closing > disturbance.start)


def _unbalance_events(
    measurement: Measurement, by_shape: _Test, rms_events: list[Disturbance], outages: list[Outage]
) -> list[Disturbance]:
    """Return what the shape index finds outside the events that cross an RMS limit, and outside outages."""
    centres, period = measurement.windows.centre, measurement.period
    spans = [(each.start, each.end) for each in rms_events] + [(each.opening, each.closing) for each in outages]
    taken = _within(centres, spans, period / 2)
    near = _within(centres, spans, _TRANSIENT_CYCLES * period)
    own = [
        (first, stop)
        for first, stop in _flagged(_Test(by_shape.begins & ~taken, by_shape.lasts & ~taken))
        if not (near[first:stop].all() or taken[first:stop].any() or _is_balanced_step(measurement, first, stop))
    ]
    if not own:
        return []
    # An unbalance that adjoins an RMS event has no healthy supply on that side. So the edges and the supply are found
    # for the two together, and the unbalance is then cut off where the RMS event begins or ends.
    joined = taken.copy()
    for first, stop in own:
        joined[first:stop] = True
    wholes = _with_edges(measurement, _flagged(_Test(joined, joined)))
    events = []
    for first, stop in own:
        whole = next(each for each in wholes if each.windows.start <= first < each.windows.stop)
        earlier = [each.end for each in rms_events if whole.windows.start <= each.windows.start < first]
        later = [each.start for each in rms_events if stop <= each.windows.start < whole.windows.stop]
        start = whole.start if first == whole.windows.start else min(max(earlier, default=np.inf), centres[first])
        end = whole.end if stop == whole.windows.stop else max(min(later, default=0), centres[stop - 1])
        events.append(replace(whole, windows=slice(first, stop), start=float(start), end=float(end), by_rms=False))
    return events


def _within(centres: FloatArray, spans: list[tuple[float, float]], margin: float) -> BoolArray:
    """Return which windows have their centre in one of some spans, or within a margin of it."""
    flags = np.zeros(len(centres), dtype=bool)
    for start, end in spans:
        flags[slice(*centres.searchsorted([start - margin, end + margin]))] = True
    return flags


def _rms_test(measurement: Measurement, noise_reach: float) -> _Test:
    """Test the RMS against its limits. `noise_reach` is the largest change that noise alone may make, per unit."""
    rms, limit = measurement.rms_pu, max(1 - SAG, noise_reach)
    margin = min(max(HYSTERESIS, SIGNIFICANT * measurement.sigma), _LARGEST_HYSTERESIS * limit)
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


def _sliding_reference(
    unbalance: ComplexArray, detector: Detector, in_event: BoolArray, step_s: float, start: SlidingStart | None
) -> ComplexArray:
    """Return the sliding reference. It is held during an RMS event, and for up to its time constant in an alarm."""
    first, value = start or (0, None)

    def followed(held: BoolArray) -> ComplexArray:
        # The windows before the first are no part of the block's own stretch, so they are compared with themselves.
        return np.concatenate([unbalance[:first], detector.reference(unbalance[first:], held[first:], step_s, value)])

    # The windows across an event's edges hold part of it too.
    held = ndimage.binary_dilation(in_event, iterations=_STEP_WINDOWS)
    longest_hold = round((detector.sliding or 0) / step_s)
    for alarm, stop in runs(np.abs(unbalance - followed(held)) > detector.level).tolist():
        held[alarm : min(stop, alarm + longest_hold)] = True
    return followed(held)


def _confirmed(flags: BoolArray, count: int) -> BoolArray:
    """Return the flags that stand in runs of at least `count`."""
    return ndimage.binary_opening(flags, np.ones(count, dtype=bool)) if count > 1 else flags


def _flagged(test: _Test) -> list[tuple[int, int]]:
    """Return the runs of windows that fail a test. A run lasts until the test is passed again with a margin."""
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
    """Return whether a brief unbalance is only a step of all three phases together.

    A window that lies across such a step shows up to 1/2π of it as a negative sequence.
    """
    if stop - first > _STEP_WINDOWS:
        return False
    nearby = measurement.windows[max(first - _STEP_WINDOWS, 0) : stop + _STEP_WINDOWS]
    forward, backward, _ = sequences(nearby.demodulated(float(nearby.period[0])), measurement.reverse)
    return bool(np.abs(backward - backward[0]).max() < THREE_PHASE_RATIO * np.abs(forward - forward[0]).max())
