import cmath
import math
from dataclasses import replace

import numpy as np
import pytest

import spacevec_core as sv

MONITORS = [
    sv.Monitor(230, 2.3, sv.Sampling(32)),
    sv.Monitor(14e3, 320, sv.Sampling(16), unbalance=0.01, f0=60),
    sv.Monitor(230, 0.01, sv.Sampling(256, 10, "hann"), unbalance=0.02),
    sv.Monitor(230, 9, sv.Sampling(20, 2), unbalance=0.02, unbalance_angle=1),
]


def alarms_from_waveforms(monitor, threshold, depth, phases, trials=100_000):
    """Drop the phases of an unbalanced supply, sample them with noise and take the FFT."""
    standing = (-1) ** phases * cmath.rect(monitor.unbalance, monitor.unbalance_angle)
    a = np.exp(2j * np.pi / 3 * np.arange(3))
    phasors = (
        monitor.voltage * (a.conj() + standing * a) * (1 - depth * np.array([1, 0, 0] if phases == 1 else [0, 1, 1]))
    )
    size, cycles = monitor.sampling.size, monitor.sampling.cycles
    clean = math.sqrt(2) * (phasors[:, None] * np.exp(2j * np.pi * cycles * np.arange(size) / size)).real
    noisy = clean + np.random.default_rng(0).normal(0, monitor.noise, (trials, 3, size))
    x, y = abs(np.fft.fft(a @ noisy)[:, [cycles, -cycles]]).T
    return np.mean(abs(x - y) / (x + y) < threshold)


@pytest.mark.slow
@pytest.mark.parametrize("phases", [1, 2])
@pytest.mark.parametrize("monitor", [MONITORS[1], MONITORS[3]])
def test_answers_hold_in_a_simulation_of_the_waveforms(monitor, phases):
    threshold = sv.solve_threshold(monitor, per_window=0.01)
    depth = sv.solve_depth(monitor, threshold, 0.9, phases)
    assert alarms_from_waveforms(monitor, threshold, 0, phases) == pytest.approx(0.01, abs=0.0012)
    assert alarms_from_waveforms(monitor, threshold, depth, phases) == pytest.approx(0.9, abs=0.004)


@pytest.mark.parametrize("budget", [0.3, 1e-3, 1e-8, 1e-12, 1e-25])
@pytest.mark.parametrize("monitor", MONITORS)
def test_threshold_spends_the_budget_exactly(monitor, budget):
    threshold = sv.solve_threshold(monitor, per_window=budget)
    assert monitor.false_alarm_probability(threshold) == pytest.approx(budget, rel=1e-6, abs=0)


def test_one_alarm_a_day_on_a_balanced_supply_by_hand():
    u = sv.unbalance_ratio(sv.solve_threshold(MONITORS[0], per_day=1))
    x0 = math.sqrt(3) * 100 * math.sqrt(32)
    assert math.exp(-(x0**2) * u**2 / (2 * (1 + u**2))) / (1 + u**2) == pytest.approx(1 / (50 * 86_400), rel=1e-8)


def test_without_noise_the_usual_threshold_catches_the_textbook_depths():
    quiet = sv.Monitor(230, 1e-5)
    assert sv.solve_depth(quiet, 0.933, 0.5) == pytest.approx(1.5 * 0.067, rel=1e-6)
    depth = sv.solve_depth(quiet, 0.933, 0.5, phases=2)
    assert (1 - depth) / (1 - depth / 3) == pytest.approx(0.933)


def test_the_depth_lies_beyond_the_blind_spot_of_a_standing_unbalance():
    monitor = sv.Monitor(230, 0.01, unbalance=0.05)
    depth = sv.solve_depth(monitor, 0.999, 0.99)
    assert monitor.detection_probability(0.999, 0) > 0.99
    assert depth == pytest.approx(0.15 / 1.05, abs=0.003)
    assert monitor.detection_probability(0.999, np.linspace(depth, 1, 500)).min() >= 0.99


@pytest.mark.parametrize("fixed", [None, 0.93])
@pytest.mark.parametrize("phases", [1, 2])
@pytest.mark.parametrize("monitor", MONITORS)
def test_snr_and_samples_are_the_least_that_do(monitor, phases, fixed):
    def meets(candidate):
        threshold = fixed or sv.solve_threshold(candidate, per_day=0.1)
        caught = candidate.detection_probability(threshold, 0.2, phases) >= 0.95
        return caught and candidate.false_alarms_per_day(threshold) <= 0.1 * (1 + 1e-6)

    snr = sv.solve_snr(monitor, 0.2, 0.95, phases, per_day=0.1, threshold=fixed)
    noise = monitor.noise * monitor.snr / snr
    assert meets(replace(monitor, noise=noise * 0.9999))
    assert not meets(replace(monitor, noise=noise * 1.0001))
    loud = replace(monitor, noise=0.2 * monitor.voltage)
    count = sv.solve_samples(loud, snr)
    assert meets(replace(loud, sampling=replace(loud.sampling, samples_per_cycle=count)))
    assert not meets(replace(loud, sampling=replace(loud.sampling, samples_per_cycle=count - 1)))


def test_wrong_type_probability_matches_simulation():
    monitor = MONITORS[1]
    for phases, name in ((1, "Sa"), (2, "Dbc")):
        share = sv.simulate(monitor.ellipse(0.06, phases)).sector_probabilities()[name]
        assert monitor.wrong_type_probability(0.06, phases) == pytest.approx(1 - share, abs=0.005)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sv.solve_depth(MONITORS[0], 0.2, 0.9), "total loss of one phase"),
        (lambda: sv.solve_snr(MONITORS[2], 0.05, 0.9, per_day=1), "no lower than the healthy"),
        (lambda: sv.solve_snr(MONITORS[0], 0.05, 0.9, per_day=1, threshold=0.933), "must lie between"),
        (lambda: sv.solve_samples(MONITORS[0], 1e7), "beyond any recorder"),
        (lambda: sv.solve_threshold(MONITORS[0], per_day=1e9), "limits nothing"),
    ],
)
def test_impossible_requests_say_why(call, words):
    with pytest.raises(sv.InfeasibleError, match=words):
        call()


def test_a_monitor_measures_the_sequences_of_its_sag():
    seen = sv.Monitor(230, 1).ellipse(0.3)
    assert (abs(seen.vp), abs(seen.vn)) == pytest.approx((0.9 * 398.37, 0.1 * 398.37), rel=1e-4)
