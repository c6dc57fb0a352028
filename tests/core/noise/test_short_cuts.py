import cmath
import math

import numpy as np
import pytest

import spacevec_core as sv
from spacevec_core.noise.rice import phase_pdf


@pytest.mark.parametrize("vn", [0, 5, 60, 68, 70, 75, 79, 200, 2000, 9000])
@pytest.mark.parametrize("threshold", [0, 0.5, 0.933, 1])
def test_detection_probability_is_the_laws_own(vn, threshold):
    law = sv.NoisyEllipse(2000, vn, 1)
    assert law.detection_probability(threshold) == pytest.approx(law.shape_index.cdf(threshold), rel=1e-12, abs=0)


@pytest.mark.parametrize("degrees", [0, 7, 14.9, 15.1, 100, 179.9])
@pytest.mark.parametrize("vn", [0.5, 20, 500])
def test_sector_probabilities_are_the_laws_own(degrees, vn):
    law = sv.NoisyEllipse(2000, cmath.rect(vn, -2 * math.radians(degrees)), 1)
    for name, share in law.sector_probabilities().items():
        centres = np.radians(sv.SECTORS[name] + np.array([-180, 0, 180]))
        low, high = (law.inclination.cdf(centres + side * math.pi / 12) for side in (-1, 1))
        assert share == pytest.approx((high - low).sum(), abs=1e-12)


@pytest.mark.parametrize(("strong", "weak"), [(61, 0), (61, 2), (301, 10), (3001, 100)])
def test_a_far_stronger_phasor_gives_the_full_convolution(strong, weak):
    errors, turns = np.linspace(0, min(6 / max(weak, 1), 3), 9), np.linspace(-10, 10, 401) / strong
    density = 2 * np.trapezoid(phase_pdf(errors[:, None] - turns, weak) * phase_pdf(turns, strong), turns)
    assert sv.NoisyEllipse(strong, weak, 1).inclination.pdf(errors / 2) == pytest.approx(density, rel=1e-9)
