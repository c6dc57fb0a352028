import math

import numpy as np
import pytest
from scipy import integrate, stats

import spacevec_core as sv


def test_beta_matches_quadrature(reference):
    for row in reference("unbalance"):
        a, b, c, z, *expected = map(float, row.values())
        beta = sv.RandomUnbalance((a, b, c), z).beta
        assert [beta.mean(), beta.std(), beta.ppf(0.95), beta.sf(0.02)] == pytest.approx(expected, abs=1e-8), row


@pytest.mark.parametrize("minor", [0, 1e-9, 1e-6, 1e-3, 0.05, 0.2])
def test_hoyt_law_joins_its_half_normal_limit(minor):
    beta = sv.RandomUnbalance((0.3, 0, 0), 1, reactive_sigmas=(minor, 0, 0)).beta
    for x in (0.02, 0.2, 0.7):
        tail = integrate.quad(
            lambda t, x=x: math.exp(-4.5 * x * x / ((0.3 * math.cos(t)) ** 2 + (minor * math.sin(t)) ** 2)),
            0,
            math.pi / 2,
            epsabs=0,
        )
        assert beta.sf(x) == pytest.approx(2 / math.pi * tail[0], rel=1e-6, abs=0)
        assert integrate.quad(beta.pdf, x, 2)[0] == pytest.approx(beta.sf(x), rel=1e-4)


def test_complex_deviations_match_circuits_solved_phase_by_phase():
    model = sv.RandomUnbalance((0.3, 0.6, 0.1), 2 + 1j, reactive_sigmas=(0.5, 0, 0.2))
    rng, a = np.random.default_rng(0), np.exp(2j * np.pi / 3 * np.arange(3))
    deviations = rng.normal(0, model.sigmas, (100_000, 3)) + 1j * rng.normal(0, model.reactive_sigmas, (100_000, 3))
    y = 1 / (model.z_total + deviations)
    currents = y * (a.conj() - (y @ a.conj() / y.sum(axis=1))[:, None])
    solved, draws = abs(currents @ a.conj() / (currents @ a)), model.simulate(100_000)
    assert stats.ks_2samp(solved, draws.beta_coupled).pvalue > 0.01
    assert stats.kstest(draws.beta, model.beta.cdf).pvalue > 0.01
    assert stats.kstest(solved, model.beta.cdf).pvalue < 0.05
    x, y = draws.delta_p.real, draws.delta_p.imag
    assert (model.r_xy, model.r_uv) == pytest.approx(
        (np.corrcoef(x, y)[0, 1], np.corrcoef(x**2, y**2)[0, 1]), abs=0.015
    )


def test_correlation_and_taylor_moments_match_the_printed_formulas():
    model = sv.RandomUnbalance((0.05, 0.2, 0.1), 5)
    r = (1 - 4) / (1 + 4) / math.sqrt(1 + 4 * 0.25 / 5)
    xx, yy = (0.05**2 + 0.05 / 4) / 9, 0.05 / 12
    fourth = xx**2 + 2 * r**2 * xx * yy + yy**2
    mean, std = math.sqrt(xx + yy) - fourth / (4 * (xx + yy) ** 1.5), math.sqrt(fourth / (2 * (xx + yy)))
    assert (model.r_xy, *model.taylor_moments()) == pytest.approx((r, mean / 5, std / 5))
    assert model.rayleigh.pdf(0.02) == pytest.approx(stats.rayleigh(scale=math.sqrt((xx + yy) / 2) / 5).pdf(0.02))


def test_covariance_ellipse_holds_its_share():
    model = sv.RandomUnbalance((0.1, 0.3, 0.05), 1)
    outline, draws = model.covariance_ellipse(0.9, 721), model.simulate().delta_p
    radius = np.interp(np.angle(draws), np.angle(outline), abs(outline), period=2 * np.pi)
    assert np.mean(abs(draws) < radius) == pytest.approx(0.9, abs=0.004)


def test_the_largest_tolerance_just_meets_the_limit():
    sigmas = np.array([0.1, 0.2, 0.1])
    factor = sv.RandomUnbalance(sigmas, 5).tolerance_factor(0.02, 0.99)
    assert np.mean(sv.RandomUnbalance(factor * sigmas, 5).simulate().beta > 0.02) == pytest.approx(0.01, abs=0.001)


def test_uniform_deviations_have_the_same_covariance_but_a_bounded_beta():
    model = sv.RandomUnbalance((0.1, 0.1, 0.1), 1, distribution="uniform")
    draws = model.simulate()
    assert np.cov(draws.delta_p.real, draws.delta_p.imag) == pytest.approx(model.covariance, abs=2e-5)
    assert draws.beta.max() <= 2 * math.sqrt(3) * 0.1 / 3 < model.beta.ppf(0.99)


def test_one_uniform_deviation_gives_a_uniform_beta():
    law = sv.RandomUnbalance((0, 0, 0.3), 2, distribution="uniform").law
    greatest = math.sqrt(3) * 0.3 / 3 / 2
    assert law.support() == pytest.approx((0, greatest))
    assert law.ppf([0.2, 0.8]) == pytest.approx([0.2 * greatest, 0.8 * greatest])
    assert law.pdf(greatest / 3) == pytest.approx(1 / greatest)
    assert (law.mean(), law.std()) == pytest.approx((greatest / 2, greatest / math.sqrt(12)), rel=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_the_law_and_the_correlation_of_uniform_deviations_agree_with_simulation(seed):
    sigmas = np.random.default_rng(seed).uniform(0, 1, 6) ** 3
    model = sv.RandomUnbalance(sigmas[:3], 4 + 3j, reactive_sigmas=sigmas[3:], distribution="uniform")
    draws = model.simulate(400_000, seed)
    shares = np.array([0.05, 0.5, 0.8, 0.99])
    assert model.law.cdf(np.quantile(draws.beta, shares)) == pytest.approx(shares, abs=0.003)
    assert model.r_uv == pytest.approx(np.corrcoef(draws.delta_p.real**2, draws.delta_p.imag**2)[0, 1], abs=0.01)
    assert model.tolerance_factor(0.02, 0.999999) * draws.beta.max() < 0.02


def test_the_outline_of_a_cloud_on_a_line_holds_the_share_asked_for():
    model = sv.RandomUnbalance((0, 0.1, 0), 5)
    inside = np.abs(model.simulate().delta_p) < np.abs(model.covariance_ellipse(0.95)).max()
    assert inside.mean() == pytest.approx(0.95, abs=0.003)


def test_degenerate_settings():
    model = sv.RandomUnbalance((0, 0, 0), 5)
    assert (model.beta.mean(), model.beta.std(), model.beta.ppf(0.95), model.beta.sf(0.02)) == (0, 0, 0, 0)
    assert model.tolerance_factor() == math.inf
    assert not model.simulate(10).beta.any()
    with pytest.raises(sv.ParameterError, match="total impedance is zero"):
        sv.RandomUnbalance((0.1, 0.1, 0.1), 0)
    with pytest.raises(sv.ParameterError, match="three standard deviations"):
        sv.RandomUnbalance((0.1, 0.1), 1)
