import numpy as np
import pytest

import spacevec_core as sv
from spacevec_core.measurement.currents.residual import residual_current

PERIOD = 32
ANGLES = 2 * np.pi * (np.arange(10 * PERIOD) / PERIOD - np.arange(3)[:, None] / 3)
EARTH = 50 * np.sin(ANGLES[0]) * (np.arange(10 * PERIOD) >= 4 * PERIOD)


def recording(neutral, measured=("Ia", "Ib", "Ic"), faulted=0):
    currents = 100 * np.cos(ANGLES) + np.random.default_rng(1).normal(0, 0.5, ANGLES.shape)
    currents[faulted] += EARTH
    values = dict(zip(("Ia", "Ib", "Ic", "In"), (*currents, neutral), strict=True))
    channels = tuple(sv.Channel(name, "A", each, "current") for name, each in values.items())
    voltages = sv.Recording(np.cos(ANGLES), 50 * PERIOD, channels=channels)
    return voltages.with_currents(sv.ChannelSet("current", measured, residual="In"))


@pytest.mark.parametrize("measured", [("Ia", "Ib", "Ic"), ("Ia", None, "Ic")])
def test_a_reversed_residual_with_a_ratio_of_its_own_is_put_right(measured):
    np.testing.assert_allclose(residual_current(recording(-EARTH / 40, measured), PERIOD), EARTH, atol=0.5)


def test_a_channel_that_measures_something_else_gives_way_to_the_sum_of_the_phases():
    np.testing.assert_allclose(residual_current(recording(np.cos(ANGLES[1])), PERIOD), EARTH, atol=4)


def test_two_phases_cannot_confirm_an_earth_current_in_the_third():
    assert residual_current(recording(EARTH, ("Ia", None, "Ic"), faulted=1), PERIOD) is None
