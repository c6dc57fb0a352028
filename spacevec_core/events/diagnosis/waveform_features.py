"""What the waveform shows beyond its fundamental: a capacitor's ringing, inrush's harmonics, and a brief arc."""

from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import ComplexArray, zero_filled
from spacevec_core.events.diagnosis.course import sharpest_fall
from spacevec_core.events.diagnosis.neutral import sine_share
from spacevec_core.events.diagnosis.observation import Observation
from spacevec_core.events.sag_type.methods import SIGNIFICANT
from spacevec_core.measurement.changes.onset import Onset
from spacevec_core.measurement.half_cycle_rms import harmonic_basis, mix, phasor_weights
from spacevec_core.measurement.measure import Measurement

_PADDING = 4
"""The first cycle is padded to this many times its length, so that the spectrum has four lines to an order."""
_BAND = 0.25
"""Damping spreads a ringing over this share of its frequency, on either side."""
_LEAST_BAND = 1.5
"""Orders. One cycle cannot show a narrower band than this."""
_CYCLE_STARTS = (-1.25, 1, 2, 3, 4, 5)
"""Where even harmonics are measured, in cycles from the onset. The first cycle after it is left out, because any edge
or decaying offset has even harmonics there."""
_FEWEST_CYCLES = 4
"""The record must hold this many of those cycles."""
_HIGHEST_ORDER = 7
"""Harmonics up to this order are fitted, so that they do not leak into the even ones."""
_EVEN_ORDERS = np.array([2, 4])
_FEWEST_SAMPLES = 11
"""With fewer samples a cycle, the fourth harmonic cannot be seen."""
_PARTLY_CLEARED = 0.3
"""A fault may have been cleared if this share of its drop goes within one edge, though inrush then holds the rest."""
_SINE = 0.85
"""A sine wave explains this share of a fault's first cycle. Of inrush, which flows in pulses, it explains far less."""
_EVEN_AFTER_FAULT = 0.2
"""The drop that a fault leaves is inrush if its even harmonics are this share of it."""
_LOOP_CYCLES = (0.2, 0.75)
"""One loop of a fault's current lasts this long. It is shortest if the arc strikes just after the voltage's crest."""
_LOOP_LEVEL = 0.2
"""The loop lasts while the change is above this share of its peak."""
_LEAST_LOOP = 0.1
"""A smaller change, as a share of the crest, is not taken for an arc."""
_ONE_WAY = 0.6
"""On balance, this share of an arc's change opposes the voltage. A ringing swings to either side of it."""


class Ringing(NamedTuple):
    order: float
    """Its frequency over the fundamental's."""
    share: float
    """The share of the transient's energy that lies near that frequency."""
    peak: float
    """Its largest value, as a share of the crest voltage."""


def ringing(onset: Onset, period: float) -> Ringing:
    """Return the strongest oscillation in the first cycle, apart from the step of the fundamental."""
    basis = harmonic_basis(onset.difference.shape[1], period, 1)
    rest = onset.difference - (basis @ np.linalg.lstsq(basis, onset.difference.T)[0]).T
    size = _PADDING * round(period)
    power = (np.abs(np.fft.rfft(rest, size)) ** 2).sum(axis=0) + np.finfo(float).tiny
    orders = np.arange(len(power)) * period / size
    order = orders[power.argmax()]
    near = np.abs(orders - order) <= max(_BAND * order, _LEAST_BAND)
    return Ringing(float(order), float(power[near].sum() / power.sum()), float(np.abs(rest).max()))


class EvenHarmonics(NamedTuple):
    """The second and fourth harmonics that the onset added, per unit, on the phase that has most."""

    early: float
    """Their size in the second cycle."""
    late: float
    """The part that keeps its angle through the later cycles."""


def even_harmonics(measurement: Measurement, onset: int, period: float, delay: float = 0.0) -> EvenHarmonics | None:
    """Measure the even harmonics from `delay` samples after an onset, against those before the onset.

    Return None if too little follows, or the rate is too low.
    """
    samples, size = measurement.recording.samples, round(period)
    offsets = period * np.array(_CYCLE_STARTS)
    starts = np.rint(onset + np.where(offsets > 0, offsets + delay, offsets)).astype(int)
    starts = starts[starts + size <= samples.shape[1]]
    if len(starts) < _FEWEST_CYCLES or starts[0] < 0 or size < _FEWEST_SAMPLES:
        return None
    cycles = zero_filled(mix(measurement.matrix, samples[:, starts[:, None] + np.arange(size)]))
    weights = phasor_weights(size, period, min(_HIGHEST_ORDER, size // 2 - 1), _EVEN_ORDERS)
    # The axes are phase, cycle and order. Every angle is referred to the record's first sample.
    harmonics = (cycles @ weights) * np.exp(-2j * np.pi / period * np.outer(starts, _EVEN_ORDERS))
    added = harmonics[:, 1:] - harmonics[:, :1]
    second_cycle, later = added[:, 0], added[:, 1:]
    lasting = np.median(later.real, axis=1) + 1j * np.median(later.imag, axis=1)

    def largest(phasors: ComplexArray) -> float:
        return float(np.linalg.norm(phasors, axis=1).max()) / measurement.reference

    return EvenHarmonics(largest(second_cycle), largest(lasting))


def begins_as_sine(seen: Observation) -> bool:
    return sine_share(seen.onset.difference, seen.period) > _SINE


def inrush_follows(seen: Observation) -> bool:
    """Return whether a change that begins as a sine wave falls sharply, and what it leaves has even harmonics."""
    course, measurement = seen.course, seen.measurement
    fall = sharpest_fall(course.size)
    if fall.size < _PARTLY_CLEARED * course.depth or not begins_as_sine(seen):
        return False
    even = even_harmonics(measurement, seen.onset.sample, seen.period, delay=(fall.window - 1) * seen.period / 2)
    least = max(_EVEN_AFTER_FAULT * course.size[fall.window], 2 * SIGNIFICANT * measurement.sigma)
    return even is not None and even.late > least


def is_one_loop(seen: Observation) -> bool:
    """Return whether one phase is pulled towards zero for a part of a cycle, and then let go."""
    onset, measurement = seen.onset, seen.measurement
    if onset.peak < _LEAST_LOOP:
        return False
    phase = int((onset.difference**2).sum(axis=1).argmax())
    change = onset.difference[phase]
    taken = slice(onset.sample, onset.sample + len(change))
    now = mix(measurement.matrix, measurement.recording.samples[:, taken])[phase] / (np.sqrt(2) * measurement.reference)
    against_voltage = -change * np.sign(zero_filled(now) - change)
    pulled = np.count_nonzero(against_voltage > _LOOP_LEVEL * onset.peak) / seen.period
    is_one_way = against_voltage.sum() > _ONE_WAY * np.abs(against_voltage).sum()
    shortest, longest = _LOOP_CYCLES
    return bool(is_one_way and shortest < pulled < longest)
