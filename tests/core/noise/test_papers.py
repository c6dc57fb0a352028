import cmath
import math

import numpy as np
import pytest
from scipy import integrate, special, stats

import spacevec_core as sv

NOISE = np.random.default_rng(2).standard_normal((2, 200_000, 2)) @ [1, 1j]


def test_2020_approximation_is_exact_for_a_noise_free_positive_sequence():
    e = sv.NoisyEllipse(9, cmath.rect(3, 1), 1)
    paper, vn = sv.Bellan2020(e), e.vn + NOISE[1]
    index = (9 - abs(vn)) / (9 + abs(vn))
    assert stats.kstest(index, paper.shape_index_cdf).pvalue > 0.01
    assert stats.kstest(e.noise_free.inclination - np.angle(vn / e.vn) / 2, paper.inclination.cdf).pvalue > 0.01
    assert paper.shape_index_moments() == pytest.approx((index.mean(), index.std()), rel=0.03)
    assert paper.detection_probability(0.6) == pytest.approx(np.mean(index < 0.6), abs=0.004)


def test_2020_general_law_is_exact_without_the_absolute_value():
    e = sv.NoisyEllipse(3 * 1.05 / 0.95, 3, 1)
    x, y = abs(e.vp + NOISE[0]), abs(e.vn + NOISE[1])
    assert stats.kstest((x - y) / (x + y), sv.Bellan2020(e).general_shape_index_cdf).pvalue > 0.01
    assert sv.Bellan2020(e).general_shape_index_cdf(0.05) == pytest.approx(0.51, abs=0.01)
    assert e.shape_index.cdf(0.05) == pytest.approx(0.186, abs=0.001)


@pytest.mark.parametrize("prefix", ["", "general_"])
def test_2020_densities_integrate_to_their_cdfs(prefix):
    paper = sv.Bellan2020(sv.NoisyEllipse(9, 3, 1))
    area = integrate.quad(getattr(paper, f"{prefix}shape_index_pdf"), -1, 0.55)[0]
    assert area == pytest.approx(getattr(paper, f"{prefix}shape_index_cdf")(0.55))


def test_2020_tangent_density_matches_draws_and_integrates_to_one():
    e = sv.NoisyEllipse(30, cmath.rect(1, 0.7), 1)
    line, density = e.vn.conjugate() + NOISE[1], sv.Bellan2020(e).tangent_pdf
    assert integrate.quad(density, -np.inf, np.inf)[0] == pytest.approx(1)
    assert integrate.quad(density, -np.inf, -0.4)[0] == pytest.approx(np.mean(line.imag / line.real < -0.4), abs=0.004)


def test_2016_moments_match_the_printed_formulas():
    paper = sv.Bellan2016(sv.NoisyEllipse(100, -50j, 20))
    lp, ln = special.hyp1f1(-0.5, 1, -(np.array([100, 50]) ** 2) / 800)
    std = math.sqrt(1600 + 100**2 + 50**2 - 200 * math.pi * (lp**2 + ln**2))
    assert paper.semi_major_moments() == pytest.approx((20 * math.sqrt(math.pi / 2) * (lp + ln), std))
    assert paper.semi_minor_moments() == pytest.approx((20 * math.sqrt(math.pi / 2) * (lp - ln), std))
    assert paper.inclination_moments() == pytest.approx((math.pi / 4, math.sqrt(100 * (1e-4 + 4e-4))))


def test_2016_minor_axis_fails_when_the_phasors_are_alike():
    e = sv.NoisyEllipse(20, 20, 1)
    assert sv.Bellan2016(e).semi_minor_moments()[0] == 0
    assert e.semi_minor.mean() == pytest.approx(2 / math.sqrt(math.pi), rel=1e-3)


def test_degenerate_ellipses():
    assert sv.Bellan2020(sv.NoisyEllipse(5, 0, 1)).inclination_moments()[1] == math.inf
    with pytest.raises(sv.ParameterError, match="positive sequence"):
        sv.Bellan2020(sv.NoisyEllipse(0, 1, 1))
