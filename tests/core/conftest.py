import numpy as np
import pytest
from scipy.signal import lfilter

import spacevec_core as sv
from tests.simulation.signals import HEALTHY, Feeder, dropped, synthesize

TURNS = np.exp(-2j * np.pi / 3 * np.arange(3))[:, None]


@pytest.fixture(scope="session")
def signals():
    """The makers of signals with a known answer."""

    class Signals:
        healthy = HEALTHY
        feeder = Feeder
        sag = staticmethod(dropped)
        record = staticmethod(synthesize)

    return Signals


@pytest.fixture(scope="session")
def sites(shared_reference):
    """An independent simulator of healthy sites, with its own windows and its own alarm counter."""
    return shared_reference("sites")


@pytest.fixture(scope="session")
def supply():
    """A 230 V supply whose unbalance wanders. A sag is (start, end, the three phases' shares)."""

    def make(seconds=60, *sags, standing=0.008j, wander=4e-4, noise=1e-3, f=50.0, fs=800, seed=0, volts=230, name=""):
        rng, t = np.random.default_rng(seed), np.arange(round(seconds * fs)) / fs
        keep = np.exp(-1 / (0.5 * fs))
        moving = lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.standard_normal(2 * len(t)).view(complex))
        phasors = TURNS + (standing + wander * moving) * TURNS.conj()
        for start, end, shares in sags:
            phasors[:, (t >= start) & (t < end)] *= np.array(shares)[:, None]
        waves = np.sqrt(2) * (phasors * np.exp(2j * np.pi * np.cumsum(f + 0 * t) / fs)).real
        return sv.Recording(volts * (waves + noise * rng.standard_normal(waves.shape)), fs, name=name)

    return make
