"""The three statistics, each tuned by the same method."""

import re
from dataclasses import replace

import numpy as np
import pytest

import spacevec_core as sv
from tests.simulation.trigger_figures import on_unseen_hours


@pytest.mark.slow
def test_all_keep_the_budget_on_lively_sites_and_catch_what_they_state(sites):
    results = [on_unseen_hours(sites, seed, minutes=30, sag_minutes=3 if seed < 3 else 0) for seed in range(12)]
    for trials in zip(*results, strict=True):
        assert 0.1 < np.mean([each.alarms for each in trials]) <= 3
        for key in trials[0].caught:
            assert np.mean([each.caught[key] for each in trials[:3]]) > 0.88


@pytest.mark.parametrize("options", [{"statistic": "rms"}, {"statistic": "rms", "sliding": 5}, {"statistic": "change"}])
@pytest.mark.parametrize("connection", ["phase", "line"])
def test_the_stated_depth_is_caught_and_half_of_it_is_not(supply, options, connection):
    def wired(samples):
        return samples - samples[[1, 2, 0]] if connection == "line" else samples

    tuned = sv.tune(
        sv.Recording(wired(supply(200, standing=0).samples), 800, connection=connection), per_day=24, **options
    )
    assert len(tuned.statistics[2].covariance) == (3 if connection == "line" else 5)
    starts = np.arange(6, 200, 3.0)
    for key, dropped in (("one_phase", [0, 1, 0]), ("two_phase", [1, 1, 0]), ("three_phase", [1, 1, 1])):
        for share, least, most in ((1, 0.85, 1), (0.5, 0, 0.5)):
            sags = [(t, t + 0.02, 1 - share * tuned.shallowest_sag[key] * np.array(dropped)) for t in starts]
            alarms = sv.Watcher(tuned.detector, 800).feed(wired(supply(200, *sags, standing=0, seed=1).samples))
            assert least <= len(alarms) / len(starts) <= most, (key, share)


def test_a_channel_made_from_the_other_two_has_no_zero_sequence_to_test(supply):
    samples = supply().samples
    samples[2] = -(samples[0] + samples[1]).round(2)
    assert len(sv.tune(sv.Recording(samples, 800), per_day=24, statistic="change").covariance) == 3


def test_a_real_sag_is_a_false_alarm_of_no_statistic(supply):
    # The supply stays 2% low after the sag, as if it had lost a feeder.
    disturbed = supply(120, (50, 50.2, (0.5, 1, 1)), (50.2, 120, (0.98, 0.98, 0.98)))
    clean, tuning = sv.tune(supply(120), per_day=240), sv.tune(disturbed, per_day=240)
    assert [each.alarms for each in tuning.statistics] == [0, 0, 0]
    for ours, theirs in zip(tuning.statistics, clean.statistics, strict=True):
        assert ours.shallowest_sag["one_phase"] == pytest.approx(theirs.shallowest_sag["one_phase"], rel=0.15)


def test_each_setting_of_the_comparison_is_what_tuning_it_gives(supply):
    recording = supply()
    tuning = sv.tune(recording, per_day=100)
    assert (tuning.statistic, tuning.name, tuning.shallowest_sag["three_phase"]) == ("shape-index", "plain", None)
    assert [each.statistic for each in tuning.statistics] == ["shape-index", "rms", "change"]
    for each in tuning.statistics + tuning.meter:
        options = {"statistic": each.statistic, "sliding": each.sliding}
        for again in (
            sv.tune(recording, per_day=100, **options),
            sv.tune(recording, threshold=each.threshold, **options),
        ):
            assert (again.detector, again.alarms_per_day) == (each.detector, each.alarms_per_day)
        assert 70 < each.alarms_per_day <= 100


def test_the_levels_for_a_meter_hold_when_they_are_typed_back(supply):
    tuning = sv.tune(supply(), per_day=100)
    volts, unbalance = (float(re.search(r"to ([\d.]+)", sentence)[1]) for sentence in tuning.meter_advice[:2])
    assert 225 < volts < 230
    assert sv.tune(supply(), threshold=volts, statistic="rms").alarms_per_day <= 100
    assert sv.tune(supply(), threshold=float(sv.unbalance_ratio(unbalance / 100))).alarms_per_day <= 100


def test_the_advice_follows_what_moves_at_the_site(supply):
    still_level = supply(120, wander=2e-3)
    level = 1 + 0.01 * np.sin(np.arange(96_000) / 100)
    moving_level = supply(120, wander=0)
    tunings = [
        sv.tune(each, per_day=24) for each in (still_level, replace(moving_level, samples=moving_level.samples * level))
    ]
    assert [each.best for each in tunings] == ["change", "change"]
    assert "loses to the lowest RMS and the sequence change" in tunings[0].shape_index_role
    assert "lowest RMS" not in tunings[1].shape_index_role
    white = sv.tune(supply(300, wander=0, noise=0.01), per_day=24)
    one_phase = [each.shallowest_sag["one_phase"] for each in white.statistics]
    assert one_phase[1] < one_phase[2] < one_phase[0]


def test_phasors_ten_seconds_apart_get_the_true_reason(tmp_path):
    rows = "".join(f"{10 * n},230,0,230,-120,230,120\n" for n in range(60))
    (tmp_path / "log.csv").write_text("time (s),Va_mag,Va_ang,Vb_mag,Vb_ang,Vc_mag,Vc_ang\n" + rows)
    with pytest.raises(sv.AnalysisError, match="10 s apart"):
        sv.tune(tmp_path / "log.csv", per_day=1)
