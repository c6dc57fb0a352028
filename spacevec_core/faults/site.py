"""Ten minutes of a simulated low-voltage site, whose level and unbalance move as a real one's do."""

from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray
from spacevec_core.faults.recorder import VOLTAGE_SET, channels_of
from spacevec_core.recording import Recording
from spacevec_core.transforms.components import inverse_fortescue
from spacevec_core.transforms.sags import sag_phasors

_F0 = 50
_FS = 800
_VOLTS = 230
_SECONDS = 600
_STANDING = 0.007 * np.exp(2.2j)
"""The standing unbalance, Vn/Vp."""
_WANDER = 6e-4
"""The standard deviation of the real and of the imaginary part of the unbalance."""
_WANDER_S = 1.0
"""The correlation time of the unbalance's wander."""
_LOAD = 8e-4
"""The unbalance that a single-phase load adds while it is on."""
_LOAD_S = 30
"""The mean time between two switchings of the load."""
_LEVEL_WANDER = 3 * _WANDER
"""The standard deviation of the level. A real supply's moves about three times as much as its unbalance."""
_LEVEL_LOAD = 4 * _WANDER
"""The share by which a three-phase load lowers the level while it is on."""
_LEVEL_LOAD_S = 60
"""The mean time between two switchings of that load."""
_STANDING_ZERO = 0.002
"""The standing V0/Vp."""
_ZERO_WANDER = 0.3 * _WANDER
"""The standard deviation of each of its parts."""
_DRIFT_HZ = 0.02
"""The standard deviation of the mains frequency."""
_DRIFT_S = 60
"""The correlation time of the mains frequency."""
_NOISE = 0.002
"""The standard deviation of the noise on a sample, as a share of the RMS voltage."""
_FIFTH = 0.02
"""The size of the fifth harmonic, as a share of the fundamental."""


class _Sag(NamedTuple):
    start_s: float
    duration_s: float
    type: str
    depth: float


_SAGS = (
    _Sag(start_s=187.3, duration_s=0.14, type="Sb", depth=0.35),
    _Sag(start_s=431.8, duration_s=0.3, type="Dca", depth=0.06),  # This one crosses no RMS limit.
)


def _wander(rng: np.random.Generator, seconds: float) -> FloatArray:
    """Return a Gaussian process of unit variance whose correlation time is `seconds`, with one value a cycle."""
    count = _F0 * _SECONDS
    response = 1 / (1 + 2j * np.pi * np.fft.rfftfreq(count, 1 / _F0) * seconds)
    values = np.fft.irfft(np.fft.rfft(rng.standard_normal(count)) * response, count)
    return np.asarray(values / values.std())


def _is_on(rng: np.random.Generator, seconds: float) -> BoolArray:
    """Return whether a load is on in each cycle, if the mean time between its switchings is `seconds`."""
    switchings = np.cumsum(rng.random(_F0 * _SECONDS) < 1 / (_F0 * seconds))
    return np.asarray(switchings % 2 == 1)


def simulated_site() -> Recording:
    rng = np.random.default_rng(0)
    cycles = np.arange(_F0 * _SECONDS) / _F0
    times = np.arange(_FS * _SECONDS) / _FS
    load = _LOAD * _is_on(rng, _LOAD_S)
    unbalance = _STANDING + _WANDER * (_wander(rng, _WANDER_S) + 1j * _wander(rng, _WANDER_S)) - load
    frequency = np.interp(times, cycles, _F0 + _DRIFT_HZ * _wander(rng, _DRIFT_S))
    turn = np.exp(2j * np.pi * np.cumsum(frequency) / _FS)
    positive = np.sqrt(3) * inverse_fortescue([1, 0, 0])[:, None]
    negative = np.sqrt(3) * inverse_fortescue([0, 1, 0])[:, None]
    level = 1 + _LEVEL_WANDER * _wander(rng, _WANDER_S) - _LEVEL_LOAD * _is_on(rng, _LEVEL_LOAD_S)
    zero = _STANDING_ZERO + _ZERO_WANDER * (_wander(rng, _WANDER_S) + 1j * _wander(rng, _WANDER_S))
    phasors = positive + negative * np.interp(times, cycles, unbalance) + np.interp(times, cycles, zero)
    phasors *= np.interp(times, cycles, level)
    for sag in _SAGS:
        during = (times >= sag.start_s) & (times < sag.start_s + sag.duration_s)
        phasors[:, during] *= np.abs(sag_phasors(sag.type, sag.depth))[:, None]
    waves = np.sqrt(2) * (phasors * turn + _FIFTH * negative * turn**5).real
    samples = _VOLTS * (waves + rng.normal(0, _NOISE, waves.shape))
    channels = channels_of(VOLTAGE_SET, samples)
    return Recording(samples, _FS, voltage_names=VOLTAGE_SET.names, channels=channels, sets=(VOLTAGE_SET,))
