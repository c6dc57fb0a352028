"""Ten minutes of a simulated low-voltage site, whose unbalance moves as a real one's does."""

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.recording import Channel, Recording
from spacevec_core.transforms.components import inverse_fortescue
from spacevec_core.transforms.sags import sag_phasors

_F0, _PER_CYCLE, _VOLTS, _SECONDS = 50, 16, 230, 600
_STANDING = 0.007 * np.exp(2.2j)
_WANDER, _WANDER_S = 6e-4, 1.0
_LOAD, _LOAD_S = 8e-4, 30
"""The unbalance of a single-phase load, and the mean time between its switchings."""
_DRIFT_HZ, _DRIFT_S = 0.02, 60
_NOISE, _FIFTH = 0.002, 0.02
_SAGS = ((187.3, 0.14, "Sb", 0.35), (431.8, 0.3, "Dca", 0.06))
"""The start, the duration, the type and the depth. The second crosses no RMS limit."""


def _wander(rng: np.random.Generator, seconds: float) -> FloatArray:
    """Return a Gaussian process of unit variance with that correlation time, one value a cycle."""
    count = _F0 * _SECONDS
    response = 1 / (1 + 2j * np.pi * np.fft.rfftfreq(count, 1 / _F0) * seconds)
    values = np.fft.irfft(np.fft.rfft(rng.standard_normal(count)) * response, count)
    return np.asarray(values / values.std())


def simulated_site() -> Recording:
    rng, cycles = np.random.default_rng(0), np.arange(_F0 * _SECONDS) / _F0
    times = np.arange(_F0 * _PER_CYCLE * _SECONDS) / (_F0 * _PER_CYCLE)
    switched_on = np.cumsum(rng.random(len(cycles)) < 1 / (_F0 * _LOAD_S)) % 2
    unbalance = _STANDING + _WANDER * (_wander(rng, _WANDER_S) + 1j * _wander(rng, _WANDER_S)) - _LOAD * switched_on
    frequency = np.interp(times, cycles, _F0 + _DRIFT_HZ * _wander(rng, _DRIFT_S))
    turn = np.exp(2j * np.pi * np.cumsum(frequency) / (_F0 * _PER_CYCLE))
    forward, backward = np.sqrt(3) * inverse_fortescue(np.eye(3)).T[:2, :, None]
    phasors = forward + backward * np.interp(times, cycles, unbalance)
    for start, duration, sag_type, depth in _SAGS:
        phasors[:, (times >= start) & (times < start + duration)] *= np.abs(sag_phasors(sag_type, depth))[:, None]
    waves = np.sqrt(2) * (phasors * turn + _FIFTH * backward * turn**5).real
    samples = _VOLTS * (waves + rng.normal(0, _NOISE, waves.shape))
    channels = tuple(Channel(f"V{phase}", "V", row, "voltage") for phase, row in zip("abc", samples, strict=True))
    return Recording(samples, _F0 * _PER_CYCLE, voltage_names=("Va", "Vb", "Vc"), channels=channels)
