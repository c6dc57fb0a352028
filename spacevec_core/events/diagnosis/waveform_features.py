"""What the waveform shows beyond its fundamental: the ringing of a capacitor, and the even harmonics of inrush."""

from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import ComplexArray, zero_filled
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


def even_harmonics(measurement: Measurement, onset: int, period: float) -> EvenHarmonics | None:
    """Measure the even harmonics after an onset. Return None if too little follows it, or the rate is too low."""
    samples, size = measurement.recording.samples, round(period)
    starts = np.rint(onset + period * np.array(_CYCLE_STARTS)).astype(int)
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
