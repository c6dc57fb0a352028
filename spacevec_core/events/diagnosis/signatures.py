"""What the waveform shows beyond its fundamental: the ringing of a capacitor, and the even harmonics of inrush."""

from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import zero_filled
from spacevec_core.measurement.changes.onset import Onset
from spacevec_core.measurement.half_cycle_rms import fit_weights, harmonic_basis, mix
from spacevec_core.measurement.measure import Measurement

_PADDING = 4
"""Times the cycle's length, so that the spectrum has four lines an order."""
_BAND, _LEAST_BAND = 0.25, 1.5
"""Around a ringing's frequency, as a share of it and at least in orders: what its damping spreads it over."""
_CYCLES = (-1.25, 1, 2, 3, 4, 5)
"""Their starts, from the onset. An edge and a decaying offset show even harmonics in its first cycle only."""
_FEWEST_CYCLES = 4
_HIGHEST_ORDER = 7
_EVEN_ORDERS, _EVEN = np.array([2, 4]), [3, 4, 7, 8]
"""The second and the fourth harmonic, and their coefficients."""
_FEWEST_SAMPLES = 11
"""A cycle, for the fourth harmonic to be seen."""


class Ringing(NamedTuple):
    order: float
    """Its frequency over the fundamental's."""
    share: float
    """Of the transient's energy, near that frequency."""
    peak: float
    """As a share of the crest voltage."""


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
    """In the second cycle."""
    late: float
    """What holds its phase through the later ones."""


def even_harmonics(measurement: Measurement, onset: int, period: float) -> EvenHarmonics | None:
    """Return None if too little follows the onset, or the record is sampled too slowly."""
    samples, size = measurement.recording.samples, round(period)
    starts = [start for cycles in _CYCLES if (start := round(onset + period * cycles)) + size <= samples.shape[1]]
    if len(starts) < _FEWEST_CYCLES or starts[0] < 0 or size < _FEWEST_SAMPLES:
        return None
    weights = fit_weights(harmonic_basis(size, period, min(_HIGHEST_ORDER, size // 2 - 1)), _EVEN)
    cycles = mix(measurement.matrix, np.concatenate([samples[:, start : start + size] for start in starts], axis=1))
    even = (zero_filled(cycles).reshape(-1, size) @ weights).view(complex).reshape(3, len(starts), 2)
    even = (even * np.exp(-2j * np.pi / period * _EVEN_ORDERS * np.array(starts)[:, None])).T
    added = even[:, 1:] - even[:, :1]
    later = added[:, 1:].transpose(0, 2, 1)
    lasting = np.median(later.real, axis=-1) + 1j * np.median(later.imag, axis=-1)
    return EvenHarmonics(
        *(float(np.linalg.norm(each, axis=0).max()) / measurement.reference for each in (added[:, 0], lasting))
    )
