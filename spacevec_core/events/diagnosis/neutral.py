"""A shift of the neutral that leaves the voltages between phases whole. Only a network with no solid earth has one."""

import math
from dataclasses import dataclass

import numpy as np

from spacevec_core.arrays import FloatArray, median, zero_filled
from spacevec_core.events.segmentation.pieces import phase_samples
from spacevec_core.measurement.changes.incremental import incremental, samples_needed
from spacevec_core.measurement.changes.onset import cycle_difference
from spacevec_core.measurement.half_cycle_rms import harmonic_basis, mix
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.sequences import sequences

_FIRST_WINDOWS = 3
"""The voltages between phases are judged in this many windows. A breaker may open after them."""
_MOST_LINE_CHANGE = 0.25
"""Per unit. If the positive and negative sequences move further, the voltages between phases are not whole."""
_OVER_LINES = 3
"""The neutral must move this many times as far as those sequences. On a solidly earthed network Z₀/Z₁ is less."""
_LEAST_SHIFT = 0.04
"""Per unit. Switching shifts a healthy neutral by less."""
_FIRST_CYCLES = 4
"""The shift is the median over this many cycles. With a coil and a resistive fault, it takes that long to build up."""
_CYCLES = 15
"""The neutral is followed for this long, which is three swings of the slowest ferroresonance."""
_FEWEST_CYCLES = 6
"""A shorter stretch cannot show a lasting swing."""
_NEAR_MAINS = 0.2
"""A neutral with a coil rings within this share of the mains frequency."""
_NEAR_OWN = 0.3
"""A swing slows as it shrinks, but stays within this share of its frequency."""
_PADDING = 4
"""The samples are padded to this many times their length, for a finer spectrum."""
_SINE_CYCLES = 2
"""An earth fault that holds for this long is the first stage of whatever follows."""


@dataclass(frozen=True, kw_only=True)
class Swing:
    """How the neutral's voltage goes on after the first cycles."""

    order: float
    """Its strongest frequency over that of the mains."""
    mains_share: float
    """The share of its energy that lies near the mains frequency."""
    own_share: float
    """The share that lies near the strongest frequency. An arc that strikes now and then spreads it widely."""
    beyond_earth_fault: float
    """The least mean of a phase's voltage times the neutral's, over the neutral's mean square.

    A faulted phase drives its current through a resistance to earth, which makes its mean zero or less.
    """
    kept: float
    """Its RMS in the last third over that in the first."""


@dataclass(frozen=True, kw_only=True)
class NeutralShift:
    """Voltages are per unit."""

    size: float
    """The RMS that the neutral has gained in the first cycles."""
    line_change: float
    """How far the positive and negative sequences have moved."""
    strike: float
    """The largest change between phases from one cycle to the next, as a share of the crest. An arc makes one."""
    first_sine_share: float
    """The share of the neutral's energy, in the first cycles, that a sine wave of the mains frequency explains."""
    swing: Swing | None
    """None if too little follows, or if the record holds only phasors."""


def neutral_shift(measurement: Measurement, start: int, period: float, floor: float | None) -> NeutralShift | None:
    """Measure the neutral from the sample `start`. With a `floor`, an onset is seen there.

    Return None unless the neutral alone has shifted.
    """
    has_onset = floor is not None
    if not measurement.has_zero_sequence:
        return None
    line_change = _line_change(measurement, start, period, has_onset, _FIRST_WINDOWS)
    if line_change > _MOST_LINE_CHANGE:
        return None
    voltage = _neutral_voltage(measurement, start, period, floor)
    size = round(period)
    cycles = voltage[: min(len(voltage) // size, _FIRST_CYCLES) * size].reshape(-1, size)
    if not len(cycles):
        return None
    shifts = np.sqrt((cycles**2).mean(axis=1))
    shift, least = float(median(shifts)), max(_LEAST_SHIFT, _OVER_LINES * line_change)
    if shift < least:
        return None
    # A shift that builds up must leave the lines whole meanwhile. One that comes from an open pole does not.
    if shifts[0] < least and shift < _OVER_LINES * _line_change(measurement, start, period, has_onset, 2 * len(shifts)):
        return None
    shows_swing = measurement.recording.shows("waveforms") and len(voltage) >= _FEWEST_CYCLES * period
    return NeutralShift(
        size=shift,
        line_change=line_change,
        strike=_strike(measurement, start if has_onset else start + round(2 * period), period),
        first_sine_share=sine_share(voltage[: _SINE_CYCLES * size], period),
        swing=_swing(measurement, start, voltage, period) if shows_swing else None,
    )


def sine_share(values: FloatArray, period: float) -> float:
    """Return the share of the energy of some samples that a sine wave of the mains frequency explains."""
    basis = harmonic_basis(values.shape[-1], period, 1)[:, 1:]
    fitted = basis @ np.linalg.lstsq(basis, values.T)[0]
    return float((fitted**2).sum() / max((values**2).sum(), np.finfo(float).tiny))


def _line_change(measurement: Measurement, start: int, period: float, has_onset: bool, count: int) -> float:
    """Return how far the positive and negative sequences lie, in `count` windows, from before the onset or 1 pu."""
    windows = measurement.windows
    before, first = windows.centre.searchsorted([start - period / 2, start + period / 2 - 1]).tolist()
    during = windows.phasors[:, first : first + count]
    if not during.size:
        return math.inf
    forward, backward, _ = np.abs(sequences(during, measurement.reverse)) / measurement.reference
    usual = np.array([1.0, abs(measurement.standing_unbalance), 0.0])
    if has_onset and before:
        usual = np.abs(sequences(windows.phasors[:, before - 1], measurement.reverse)) / measurement.reference
    return float(median(np.maximum(np.abs(forward - usual[0]), np.abs(backward - usual[1]))))


def _neutral_voltage(measurement: Measurement, start: int, period: float, floor: float | None) -> FloatArray:
    """Return the neutral's voltage from `start` on, per unit. With a `floor`, what it had before is taken away."""
    needed = None if floor is None else samples_needed(floor, start, period, _CYCLES)
    taken = needed or slice(start, start + round(_CYCLES * period))
    phases = mix(measurement.matrix, measurement.recording.samples[:, taken]) - measurement.offsets
    voltage = phases.mean(axis=0, keepdims=True) / measurement.reference
    if needed is None:
        return zero_filled(voltage[0])
    found = incremental(voltage, start - needed.start, period)
    return np.asarray(found.change[0, found.lead :])


def _strike(measurement: Measurement, start: int, period: float) -> float:
    taken = slice(max(start - int(period) - 1, 0), start + round(_CYCLES * period))
    phases = mix(measurement.matrix, measurement.recording.samples[:, taken])
    if phases.shape[1] <= period + 1:
        return 0.0
    change = cycle_difference(phases, period)
    return float(np.abs(change - change.mean(axis=0)).max()) / (math.sqrt(2) * measurement.reference)


def _swing(measurement: Measurement, start: int, voltage: FloatArray, period: float) -> Swing:
    phases = zero_filled(phase_samples(measurement, start, start + len(voltage)))
    power = np.abs(np.fft.rfft(voltage, _PADDING * len(voltage))) ** 2
    orders = np.fft.rfftfreq(_PADDING * len(voltage), 1 / period)
    order = float(orders[power.argmax()])
    first, _, last = (np.linalg.norm(part) for part in np.array_split(voltage, 3))
    return Swing(
        order=order,
        mains_share=float(power[np.abs(orders - 1) < _NEAR_MAINS].sum() / power.sum()),
        own_share=float(power[np.abs(orders - order) < _NEAR_OWN * max(order, _NEAR_MAINS)].sum() / power.sum()),
        beyond_earth_fault=float((phases @ voltage).min() / (voltage @ voltage)),
        kept=float(last / first),
    )
