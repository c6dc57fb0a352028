import cmath
import math
import tracemalloc

import numpy as np
import pytest
from scipy import stats

import spacevec_core as sv
from spacevec_core.montecarlo.noises import NOISES
from spacevec_core.noise.histogram import wilson_interval

QUANTITIES = ("shape_index", "inclination", "semi_major", "semi_minor")
ELLIPSE = sv.NoisyEllipse(cmath.rect(120, 0.5), cmath.rect(9, 2), 3)


def fit(draws, ellipse, name="shape_index"):
    return stats.kstest(getattr(draws, name), getattr(ellipse, name).cdf).pvalue


@pytest.mark.parametrize("window", sv.WINDOWS)
def test_chain_fast_engine_and_exact_law_agree(window):
    sampling = sv.Sampling(16, 5, window)
    assert sampling.caveat is None
    chain, fast = sv.MeasurementChain(ELLIPSE, sampling).simulate(30_000, seed=1), sv.simulate(ELLIPSE, 30_000, seed=2)
    for name in QUANTITIES:
        assert fit(chain, ELLIPSE, name) > 1e-3
        assert fit(fast, ELLIPSE, name) > 1e-3
        assert stats.ks_2samp(getattr(chain, name), getattr(fast, name)).pvalue > 1e-3


@pytest.mark.parametrize("sigma", [1e-1, 1e-5])
def test_chain_agrees_at_a_recorder_s_snr(sigma):
    ellipse = sv.NoisyEllipse(400, 30j, sigma)
    draws = sv.MeasurementChain(ellipse, sv.Sampling(64)).simulate(20_000)
    assert min(fit(draws, ellipse, name) for name in QUANTITIES) > 1e-3


def test_chain_s_waveforms_have_the_stated_noise_and_spectrum():
    chain = sv.MeasurementChain(ELLIPSE, sv.Sampling(512, 10, "hann"), harmonics=((5, 0.1), (3, 0.2)))
    clean, noisy = chain.waveforms()
    assert np.std(noisy - clean) == pytest.approx(3 * math.sqrt(5120 / 1.5), rel=0.02)
    spectrum = sv.bilateral_dft(sv.space_vector(clean), 10)
    lines = [spectrum.at(order) for order in (1, -1, -5, 5, 3)]
    assert lines == pytest.approx([ELLIPSE.vp, ELLIPSE.vn.conjugate(), 12, 0, 0], abs=1e-4)


def test_hann_over_one_cycle_correlates_the_lines_and_says_so():
    sampling = sv.Sampling(32, 1, "hann")
    draws = sv.MeasurementChain(sv.NoisyEllipse(0, 0, 1), sampling).simulate(100_000)
    # |Vp|² and |Vn|² correlate by the square of the lines' coefficient, 1/6.
    assert np.corrcoef(abs(draws.vp) ** 2, abs(draws.vn) ** 2)[0, 1] == pytest.approx(1 / 36, abs=0.01)
    assert sampling.caveat.code == "window_breaks_noise_laws"
    assert sampling.caveat.values["correlation"] == pytest.approx(1 / 6)
    assert sampling.caveat.values["leakage"] is None
    assert sv.Sampling(32, 2, "flat-top").caveat.values["leakage"] == pytest.approx(0.006947368 / 2 / 0.21557895)
    assert sv.Sampling(32, 2, "hann").caveat is None


def test_one_percent_of_frequency_error_leaks_half_a_percent():
    draws = sv.MeasurementChain(sv.NoisyEllipse(100, 0, 1e-4), frequency_error=0.01).simulate(200)
    assert abs(draws.vn) / abs(draws.vp) == pytest.approx(0.005, rel=0.02)


def test_a_coarse_converter_adds_its_rounding_noise():
    ellipse = sv.NoisyEllipse(100, 0, 0.1)
    draws = sv.MeasurementChain(ellipse, sv.Sampling(256), adc_bits=6).simulate(20_000)
    step = 2 * 1.25 * 100 * math.sqrt(2 / 3) / 64
    assert draws.vn.real.std() == pytest.approx(math.sqrt(0.01 + step**2 / 12 / 256), rel=0.02)


def test_only_impulsive_noise_on_few_samples_breaks_the_law():
    def pvalue(kind):
        return fit(sv.MeasurementChain(ELLIPSE, sv.Sampling(32), noise_kind=kind).simulate(20_000), ELLIPSE)

    assert pvalue("uniform") > 1e-3
    assert pvalue("impulsive") < 1e-9


@pytest.mark.parametrize("kind", NOISES)
def test_noises_have_unit_variance(kind):
    noise = NOISES[kind](np.random.default_rng(0), 2_000_001)
    assert (noise.size, noise.mean(), noise.std()) == pytest.approx((2_000_001, 0, 1), abs=0.02)
    if kind == "gaussian":
        assert stats.kstest(noise, "norm").pvalue > 1e-3
        assert np.mean(abs(noise) > 4) == pytest.approx(2 * stats.norm.sf(4), rel=0.25)


def test_seeds_repeat_and_progress_counts_up():
    chain, counts = sv.MeasurementChain(ELLIPSE), []
    assert np.array_equal(chain.simulate(25_000, 3, counts.append).vn, chain.simulate(25_000, 3).vn)
    assert len(counts) > 1
    assert counts == sorted(counts)
    assert counts[-1] == 25_000
    assert np.array_equal(sv.simulate(ELLIPSE, 10, 3).vn, sv.simulate(ELLIPSE, 10, 3).vn)
    assert not np.array_equal(sv.simulate(ELLIPSE, 10, 3).vn, sv.simulate(ELLIPSE, 10, 4).vn)


def test_batches_run_in_bounded_memory():
    tracemalloc.start()
    trials = sum(draws.vp.size for draws in sv.MeasurementChain(ELLIPSE, sv.Sampling(64)).batches(400_000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert trials == 400_000
    assert peak < 15e6


def test_histogram_piles_up_like_numpy_s():
    values = np.random.default_rng(0).normal(1e6, 1, 5000)
    histogram = sv.Histogram.empty(1e6 - 2, 1e6 + 2, 20).add(values[:1234]).add(values[1234:])
    assert histogram.counts[1:-1] == tuple(np.histogram(values, histogram.edges)[0])
    assert histogram.counts[0] == np.sum(values < 1e6 - 2)
    assert (histogram.mean() - 1e6, histogram.std()) == pytest.approx((values.mean() - 1e6, values.std(ddof=1)))
    assert histogram.distance(sv.Rice(1e6, 1)) < histogram.chance_distance() < histogram.distance(sv.Rice(1e6 + 0.2, 1))


def test_wilson_interval_matches_scipy():
    assert wilson_interval(0.03, 200) == pytest.approx(tuple(stats.binomtest(6, 200).proportion_ci(method="wilson")))


def test_the_chain_gives_back_the_angles_of_its_phasors():
    draws = sv.MeasurementChain(sv.NoisyEllipse(80j, 3 - 4j, 0.5), sv.Sampling(16)).simulate(4000)
    assert (draws.vp.mean(), draws.vn.mean()) == pytest.approx((80j, 3 - 4j), abs=0.05)
