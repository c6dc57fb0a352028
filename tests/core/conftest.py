import pytest

from tests.simulation.signals import HEALTHY, Feeder, dropped, synthesize


@pytest.fixture(scope="session")
def signals():
    """The makers of signals with a known answer."""

    class Signals:
        healthy = HEALTHY
        feeder = Feeder
        sag = staticmethod(dropped)
        record = staticmethod(synthesize)

    return Signals
