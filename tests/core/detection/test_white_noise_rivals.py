import numpy as np
import pytest
from scipy import stats

import spacevec_core as sv
from spacevec_core.detection.detector import STATISTICS
from spacevec_core.detection.white_noise_rivals import Rivals
from spacevec_core.noise.change_length import ChangeLength
from spacevec_core.noise.lowest_rms import LowestRms


@pytest.mark.parametrize("size", [0, 1e-9, 0.3, 7, 40, 3000])
def test_the_length_of_the_change_is_non_central_chi(size):
    law, other = ChangeLength(size), stats.ncx2(5, size**2) if size else stats.chi2(5)
    x = np.sqrt(other.isf([0.999, 0.5, 1e-3, 1e-12]))
    assert law.sf(x) == pytest.approx(other.sf(x**2), rel=1e-6)
    assert law.pdf(x) == pytest.approx(2 * x * other.pdf(x**2), rel=1e-6)


@pytest.mark.parametrize(("noise", "samples"), [(5, 32), (40, 16), (15, 3), (500, 32), (30, 4096)])
def test_the_rms_of_one_phase_is_non_central_chi(noise, samples):
    law, other = LowestRms([230], noise, samples), stats.ncx2(samples, samples * (230 / noise) ** 2)
    shares = np.array([1e-15, 1e-7, 0.01, 0.5, 0.99])
    assert law.cdf(noise * np.sqrt(other.ppf(shares) / samples)) == pytest.approx(shares, rel=1e-5)
    assert law.mean() ** 2 + law.var() == pytest.approx(230**2 + noise**2, rel=1e-9)


@pytest.mark.parametrize(("phases", "dropped"), [(1, [1, 0, 0]), (2, [0, 1, 1]), (3, [1, 1, 1])])
@pytest.mark.parametrize("unbalance", [0, 0.01])
def test_each_trigger_does_as_its_law_says_on_noisy_waveforms(phases, dropped, unbalance):
    rivals = Rivals(sv.Monitor(230, 5, sv.Sampling(16), unbalance), 0.02, phases)
    rng, turns = np.random.default_rng(phases), np.exp(-2j * np.pi / 3 * np.arange(3))
    carrier = np.exp(2j * np.pi * np.arange(16) / 16)
    # The standing unbalance opposes the sag: it raises phase a, or else phases b and c.
    healthy = 230 * (turns + (-unbalance if phases == 2 else unbalance) * turns.conj())

    def alarms(depth):
        true = healthy * (1 - depth * np.array(dropped))
        waves = np.sqrt(2) * np.outer(true, carrier).real + rng.normal(0, 5, (20_000, 3, 16))
        phasors = np.sqrt(2) * waves @ carrier.conj() / 16
        vp, vn = (np.abs(phasors @ each) for each in (turns.conj(), turns))
        dp, dn, d0 = ((phasors - healthy) @ each / np.sqrt(3) / (5 / 4) for each in (turns.conj(), turns, np.ones(3)))
        return {
            "shape-index": np.mean((vp - vn) / (vp + vn) < rivals.threshold("shape-index")),
            "rms": np.mean(np.sqrt((waves**2).mean(axis=2)).min(axis=1) < rivals.threshold("rms")),
            "change": np.mean(np.sqrt(dp.real**2 + abs(dn) ** 2 + abs(d0) ** 2) > rivals.threshold("change")),
        }

    assert list(alarms(0).values()) == pytest.approx([0.02] * 3, abs=0.004)
    for statistic in STATISTICS:
        if statistic == "shape-index" and phases == 3:
            assert rivals.shallowest(statistic, 0.8) is None
        else:
            assert alarms(rivals.shallowest(statistic, 0.8))[statistic] == pytest.approx(0.8, abs=0.012)


@pytest.mark.parametrize(
    ("noise", "phases", "best"), [(5, 1, "rms"), (5, 3, "change"), (600, 1, "change"), (9000, 1, None)]
)
def test_the_best_rival_is_the_one_that_catches_the_shallower_sag(noise, phases, best):
    rivals = Rivals(sv.Monitor(230, noise, sv.Sampling(256)), 1e-3, phases)
    depths = {each: depth for each in ("rms", "change") if (depth := rivals.shallowest(each, 0.9)) is not None}
    assert min(depths, key=depths.get, default=None) == best
    assert rivals.best_rival(0.9) == (best and (best, depths[best]))


def test_the_tuned_change_has_the_same_law_where_the_noise_is_white(supply):
    tuning = sv.tune(supply(300, wander=0, noise=0.01), threshold=3.5, statistic="change")
    assert tuning.time_in_alarm == pytest.approx(stats.chi2(5).sf(3.5**2), rel=0.1)
