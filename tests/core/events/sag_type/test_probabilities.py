import numpy as np
from scipy.stats import norm

import spacevec_core as sv
from spacevec_core.events.sag_type import rule
from spacevec_core.events.sag_type.evidence import Evidence, PhasorNoise
from spacevec_core.events.sag_type.probabilities import type_probabilities

HEALTHY = np.exp(-2j * np.pi / 3 * np.arange(3))


def error_beside_an_edge(sigma, short_of_edge_deg):
    """By hand: the change's angle is half the difference of two phasors' angles, plus the model's 4°."""
    size, turn = 0.25, np.radians(2 * (15 - short_of_edge_deg))
    during = HEALTHY + sv.inverse_fortescue([-size, -size * np.exp(1j * turn), 0])
    evidence = Evidence(window=during, during=during, before=HEALTHY, noise=PhasorNoise(sigma, sigma), reverse=False)
    deviation = np.hypot(4, np.degrees(1.2 * sigma / size / np.sqrt(2)))
    return type_probabilities(evidence, rule.CHANGE, sigma, [])["Dab"] - norm.sf(short_of_edge_deg / deviation)


def test_the_share_beyond_a_sectors_edge_is_the_normal_tail_as_nearly_as_a_thousand_random_draws_give_it():
    errors = np.array([error_beside_an_edge(sigma, room) for sigma in (0, 0.01, 0.02) for room in range(-9, 10)])
    deviation = 0.5 / np.sqrt(1000)
    assert np.sqrt(np.mean(errors**2)) < deviation
    assert np.abs(errors).max() < 3 * deviation
