import numpy as np
import pytest

import spacevec_core as sv
from spacevec_core.tuning.background import measure_background
from spacevec_core.tuning.crossings import Crossings


@pytest.mark.parametrize("hold_off", [1, 4, 7])
def test_crossings_count_as_a_loop_would(hold_off):
    values = np.random.default_rng(hold_off).random(400).round(2)
    crossings = Crossings.of(values, np.arange(400.0), hold_off)
    for level in (0, 0.3, 0.8, 0.95, 0.99, 1):
        by_loop = [n for n in range(400) if values[n] > level and not (values[max(n - hold_off, 0) : n] > level).any()]
        assert (crossings.times(level).tolist(), crossings.count(level)) == (by_loop, len(by_loop))


@pytest.mark.parametrize(("f", "fs"), [(50.2, 800), (49.9, 6400), (59.8, 1000)])
def test_a_moving_frequency_leaves_no_ripple(supply, f, fs):
    recording = supply(20, wander=0, noise=0, f=f + np.linspace(-0.15, 0.15, 20 * fs), fs=fs)
    assert np.nanmax(np.abs(measure_background(recording, sv.Installation()).windows.unbalance - 0.008j)) < 1e-5


def test_white_noise_gets_the_threshold_of_the_exact_law(supply):
    tuning = sv.tune(supply(600, wander=0, noise=0.01), per_day=24)
    law = sv.solve_threshold(sv.Monitor(230, 2.3, sv.Sampling(16), unbalance=0.008), per_day=24)
    median = (1 - 0.008) / (1 + 0.008)
    assert (median - tuning.white_noise.threshold) / (median - law) == pytest.approx(1, abs=0.04)
    assert (median - tuning.threshold) / (median - law) == pytest.approx(1.04, abs=0.08)


def test_events_are_set_aside_and_listed(supply):
    sags = (10, 10.2, (0.5, 1, 1)), (25, 25.3, (1, 0.95, 0.95)), (40, 40.1, (1, 1, 1.05)), (50, 51, (0, 0, 0))
    clean, tuning = sv.tune(supply(), per_day=10), sv.tune(supply(60, *sags), per_day=10)
    assert [(e.kind, e.type) for e in tuning.events] == [
        ("sag", "Sa"), ("shallow sag", "Dbc"), ("shallow swell", "Sc"), ("interruption", "T"),
    ]  # fmt: skip
    found = np.array([(e.start_s, e.start_s + e.duration_s, e.residual_pu) for e in tuning.events])
    assert found == pytest.approx(
        np.array([(10, 10.2, 0.5), (25, 25.3, 0.95), (40, 40.1, 1.05), (50, 51, 0)]), abs=0.015
    )
    assert tuning.threshold == pytest.approx(clean.threshold, abs=4e-4)
    assert tuning.observed_s == pytest.approx(60 - 1.6 - 4 * 1.06, abs=0.1)
    assert (tuning.alarms, tuning.rms_trigger.trips, tuning.rms_trigger.trips_per_day) == (0, 2, 2880)


def test_a_load_that_dips_the_voltage_all_the_time_is_background(supply):
    tuning = sv.tune(supply(60, *((t, t + 0.2, (0.96, 1, 1)) for t in range(2, 60, 4))), threshold=0.975)
    assert (tuning.events, tuning.alarms) == ((), 15)
    assert tuning.warnings[0].code == "routine_changes"


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"confirm": 4}, {"sliding": 5}])
@pytest.mark.parametrize(("key", "dropped"), [("one_phase", [1, 0, 0]), ("two_phase", [0, 1, 1])])
def test_the_shallowest_sag_is_caught_when_it_is_put_into_the_waveform(supply, options, key, dropped):
    # A standing unbalance along phase a opposes a sag on that phase, and its opposite opposes one on the other two.
    standing = 0.008 if key == "one_phase" else -0.008
    tuning = sv.tune(supply(300, standing=standing), per_day=24, probability=0.8, **options)
    starts = np.arange(2, 300, 2.0)

    def caught(depth):
        # The windows' grid is not the sag's, so each sag lasts half a cycle more than the delay.
        sags = [(t, t + tuning.delay_s + 0.009, 1 - depth * np.array(dropped)) for t in starts]
        events = sv.classify(supply(300, *sags, standing=standing, seed=1), detector=tuning.detector).events
        return np.mean([any(abs(event.start_s - t) < 0.1 for event in events) for t in starts])

    assert 0.7 < caught(tuning.shallowest_sag[key]) < 0.95
    assert tuning.rms_trigger.shallowest_sag[key] == pytest.approx(0.1, abs=0.002)


def test_confirmation_rides_through_steps_of_all_three_phases(supply):
    recording = supply(120, *((t, t + 10, (1.025,) * 3) for t in np.arange(5.003, 110, 20)), wander=5e-5)
    plain, confirmed, _ = sv.tune(recording, per_day=24).alternatives
    steady = sv.tune(supply(120, wander=5e-5), per_day=24, confirm=4)
    assert plain.threshold < 0.98
    assert abs(steady.threshold - confirmed.threshold) < 0.15 * (steady.threshold - plain.threshold)
    assert (plain.delay_s, confirmed.delay_s) == pytest.approx((0.02, 0.05), rel=1e-3)


def test_the_verdict_words_the_setting_and_what_it_catches(supply):
    recording = supply()
    tuned = sv.tune(recording, per_day=24, confirm=2, sliding=5)
    assert tuned.verdict.startswith(
        f"Set the threshold to {tuned.threshold} on the change from a sliding reference of 5 s, "
        "confirmed over 2 windows:"
    )
    assert tuned.verdict.endswith("on two.")
    assert sv.tune(recording, threshold=0.2).verdict.endswith("It catches sags from 86% deep on two phases.")


def test_a_threshold_that_is_always_crossed_is_one_alarm_and_says_so(supply):
    tuning = sv.tune(supply(), threshold=0.999)
    assert (tuning.alarms, tuning.time_in_alarm) == (1, 1)
    assert "in alarm 100% of the time" in tuning.verdict


def test_a_loose_budget_never_gets_a_threshold_that_is_mostly_in_alarm(supply):
    tuning = sv.tune(supply(), per_day=80_000)
    assert tuning.time_in_alarm == pytest.approx(0.1, abs=0.01)
    assert tuning.warnings[-1].code == "budget_too_loose"


def test_a_tighter_budget_never_raises_the_threshold_and_each_is_kept_on_its_own_data(supply):
    recording = supply(300)
    tunings = [sv.tune(recording, per_day=budget) for budget in (5000, 1000, 240, 1, 0.001)]
    assert [each.threshold for each in tunings] == sorted((each.threshold for each in tunings), reverse=True)
    for each in tunings:
        assert each.alarms * 288 <= each.alarms_per_day <= each.per_day
        assert each.alarms_per_day_upper >= max(each.alarms_per_day, 2.99 * 288)


def test_clustered_alarms_widen_the_bound(supply):
    def bound(starts):
        return sv.tune(supply(200, *((t, t + 0.1, (0.975, 1, 1)) for t in starts), standing=0), threshold=0.99)

    even, clustered = bound(np.arange(5, 200, 20)), bound(np.arange(1, 20, 2))
    assert even.alarms == clustered.alarms == 10
    assert clustered.alarms_per_day_upper > 2 * even.alarms_per_day_upper
