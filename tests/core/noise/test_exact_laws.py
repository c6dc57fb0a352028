import cmath
import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from spacevec_core.errors import ParameterError
from spacevec_core.noise import NoisyEllipse, Rice
from spacevec_core.noise.rice import marcum_q, rice_cdf

QUANTITIES = ("shape_index", "inclination", "semi_major", "semi_minor")
SIZES = [(0, 0), (1, 0), (0, 2), (3.3, 3), (9.4, 9.6), (30, 0), (86.55, 3), (5, 40), (1e3, 12), (1e6, 0), (3e6, 1e6)]
SIZES += [(1e6, 1e6), (3e7, 1e6), (1e15, 1e14)]


def test_probabilities_and_moments_match_direct_quadrature(reference):
    for row in reference("noisy_ellipse"):
        v = {key: float(value) for key, value in row.items()}
        e = NoisyEllipse(v["vp"], -v["vn"], v["sigma"])
        centre = e.noise_free.inclination
        within = e.inclination.cdf(centre + math.pi / 12) - e.inclination.cdf(centre - math.pi / 12)
        assert e.detection_probability(v["z"]) == pytest.approx(v["p_si_below_z"], abs=1e-6), row
        assert e.shape_index.mean() == pytest.approx(v["si_mean"], abs=1e-8), row
        assert e.shape_index.std() == pytest.approx(v["si_std"], rel=1e-6), row
        assert within == pytest.approx(v["p_within_15_deg"], abs=1e-8), row
        assert e.sector_probabilities()["Sa"] == pytest.approx(v["p_within_15_deg"], abs=1e-8), row


@pytest.mark.slow
@pytest.mark.parametrize("name", QUANTITIES)
@pytest.mark.parametrize(("x0", "y0"), SIZES)
def test_each_law_is_a_proper_distribution_at_any_snr(name, x0, y0):
    law = getattr(NoisyEllipse(2 * x0, cmath.rect(2 * y0, 1), 2), name)
    q = np.array([1e-9, 1e-4, 0.02, 0.3, 0.5, 0.8, 0.999])
    assert law.cdf(law.ppf(q)) == pytest.approx(q, rel=2e-4, abs=1e-10)
    assert law.sf(law.isf(q)) == pytest.approx(q, rel=2e-4, abs=1e-10)
    x = np.linspace(law.ppf(1e-10), law.isf(1e-10), 4001)
    assert law.cdf(x) + law.sf(x) == pytest.approx(1, abs=1e-9)
    assert integrate.cumulative_simpson(law.pdf(x), x=x, initial=0) == pytest.approx(law.cdf(x), abs=2e-5)
    assert integrate.simpson((x - law.mean()) * law.pdf(x), x=x) == pytest.approx(0, abs=1e-4 * law.std())
    assert integrate.simpson((x - law.mean()) ** 2 * law.pdf(x), x=x) == pytest.approx(law.var(), rel=1e-4)


@pytest.mark.parametrize(("x0", "y0"), SIZES[:-1])
def test_laws_match_plain_monte_carlo(x0, y0):
    e = NoisyEllipse(cmath.rect(x0, 0.4), cmath.rect(y0, -2.0), 1)
    noise = np.random.default_rng(1).standard_normal((2, 40_000, 2)) @ [1, 1j]
    p, n = e.vp + noise[0], e.vn + noise[1]
    centre = e.noise_free.inclination
    draws = {
        "semi_major": abs(p) + abs(n),
        "semi_minor": abs(abs(p) - abs(n)),
        "shape_index": abs(abs(p) - abs(n)) / (abs(p) + abs(n)),
        "inclination": ((np.angle(p) - np.angle(n)) / 2 - centre + math.pi / 2) % math.pi + centre - math.pi / 2,
    }
    for name, values in draws.items():
        assert stats.kstest(values, getattr(e, name).cdf).pvalue > 1e-3, name
    counts = np.bincount(np.round(np.degrees(draws["inclination"]) / 30).astype(int) % 6, minlength=6)
    shares = e.sector_probabilities()
    assert [shares[k] for k in ("Dbc", "Sb", "Dab", "Sa", "Dca", "Sc")] == pytest.approx(counts / 40_000, abs=0.01)
    assert sum(shares.values()) == pytest.approx(1, abs=1e-10)


@pytest.mark.parametrize(("x0", "y0"), [(0.5, 0.2), (4, 3), (9.5, 9.5), (9.6, 9.4), (30, 1), (200, 11), (60, 60)])
def test_inclination_matches_its_fourier_series(x0, y0):
    k = np.arange(1, 700)

    def moments(s):
        return math.sqrt(math.pi / 8) * s * (special.ive((k - 1) / 2, s * s / 4) + special.ive((k + 1) / 2, s * s / 4))

    c = moments(x0) * moments(y0)
    law = NoisyEllipse(x0, y0, 1).inclination
    delta = np.linspace(-3.1, 3.1, 501)
    assert law.cdf(delta / 2) == pytest.approx(
        0.5 + (delta / 2 + np.sin(np.outer(delta, k)) @ (c / k)) / np.pi, abs=1e-9
    )
    assert law.var() == pytest.approx((np.pi**2 / 3 + 4 * np.sum((-1.0) ** k * c / k**2)) / 4, rel=1e-7)


@pytest.mark.parametrize(("x0", "y0"), [(0, 0), (2, 1.5), (20, 0.5)])
def test_axes_match_adaptive_quadrature(x0, y0):
    e, x, y = NoisyEllipse(x0, y0, 1), stats.rice(x0), stats.rice(y0)
    for s in (x0 + 0.7, x0 + 4):
        major = integrate.quad(lambda v, s=s: y.pdf(v) * x.cdf(s - v), 0, min(s, 15))[0]
        minor = integrate.quad(lambda v, s=s: y.pdf(v) * (x.cdf(v + s) - x.cdf(v - s)), 0, 15)[0]
        assert (e.semi_major.cdf(s), e.semi_minor.cdf(s)) == pytest.approx((major, minor), abs=1e-8)


@pytest.mark.parametrize("x0", [100, 215, 400, 700])
def test_false_alarms_keep_their_relative_accuracy(x0):
    u = 0.067 / 1.933
    expected = math.exp(-(x0**2) * u**2 / (2 * (1 + u**2))) / (1 + u**2)
    assert NoisyEllipse(x0, 0, 1).detection_probability() == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("a", [0, 1, 11.9, 12.1, 20, 45, 300])
def test_marcum_q_matches_scipy_in_both_tails(a):
    b = np.maximum(a + np.linspace(-12, 12, 49), 0.01)
    assert marcum_q(a, b) == pytest.approx(stats.ncx2.sf(b**2, 2, a**2), rel=1e-9, abs=0)
    assert rice_cdf(b, a) == pytest.approx(stats.ncx2.cdf(b**2, 2, a**2), rel=1e-9, abs=0)


def test_rice_law_matches_scipy_and_goes_on_where_it_stops():
    ours, theirs = Rice(6, 2), stats.rice(3, scale=2)
    for method in ("pdf", "cdf", "sf"):
        assert getattr(ours, method)([1, 6, 11]) == pytest.approx(getattr(theirs, method)([1, 6, 11]))
    assert (ours.mean(), ours.std(), ours.ppf(0.9)) == pytest.approx((theirs.mean(), theirs.std(), theirs.ppf(0.9)))
    assert Rice(1e6, 1).interval(0.95) == pytest.approx((1e6 - 1.959964, 1e6 + 1.959964), abs=1e-5)


@pytest.mark.parametrize("name", QUANTITIES)
def test_methods_follow_scipy_conventions(name):
    law = getattr(NoisyEllipse(10, 3j, 1), name)
    assert isinstance(law.cdf(0.5), float)
    assert law.pdf(np.ones((2, 3))).shape == (2, 3)
    assert law.cdf([]).shape == (0,)
    assert law.cdf([-np.inf, -50, 1e300, np.inf]).tolist() == [0, 0, 1, 1]
    assert law.pdf([-np.inf, -50, 1e300, np.inf]).tolist() == [0, 0, 0, 0]
    assert tuple(law.ppf([0, 1])) == law.support()
    assert np.isnan([law.ppf(-0.1), law.ppf(1.1), law.cdf(np.nan)]).all()


@pytest.mark.parametrize(("args", "word"), [((1, 0, 0), "sigma"), ((np.nan, 0, 1), "vp"), ((1, "x", 1), "vn")])
def test_bad_parameters_are_named(args, word):
    with pytest.raises(ParameterError, match=word):
        NoisyEllipse(*args)
