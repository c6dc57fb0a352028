"""The promise that docs/tuning.md states, on the first few of the sites that its figures come from."""

import csv

import numpy as np
import pytest

import spacevec_core as sv
from tests.simulation.tuning_figures import after_a_change, on_unseen_hours

SEEDS = range(12)


def test_ten_minutes_keep_the_budget_for_two_unseen_hours(sites):
    results = [on_unseen_hours(sites, seed) for seed in SEEDS]
    for each in results:
        assert each.alarms <= 3
        assert 0.7 < each.margin < 1.3
    assert np.mean([each.alarms <= each.upper_bound for each in results]) >= 0.9
    assert np.median([each.white_noise_alarms for each in results]) > 10


def test_the_sliding_reference_keeps_the_budget_when_the_grid_changes(sites):
    results = [after_a_change(sites, seed) for seed in SEEDS]
    assert np.mean([each.sliding_alarms for each in results]) <= 3
    assert np.mean([each.plain_alarms for each in results]) > 3


@pytest.mark.parametrize(("seed", "restless"), [(1, False), (2, False), (3, True), (4, True)])
def test_alarms_are_those_of_the_reference_counter(sites, seed, restless):
    volts = sites.Site.draw(seed).record(4, seed, restless)
    indices = sites.shape_indices(volts)
    for share in (0.001, 0.02):
        threshold = np.quantile(indices, share)
        tuning = sv.tune(sv.Recording(volts, sites.FS), threshold=threshold)
        # The two grids of windows slip past each other, so a peak that barely crosses may differ.
        assert tuning.alarms == pytest.approx(sites.alarms(indices, threshold), abs=4, rel=0.2)
        assert tuning.time_in_alarm == pytest.approx(share, rel=0.35)
        assert tuning.observed_s == pytest.approx(240, abs=0.05)


def test_five_real_seconds_get_an_answer_that_they_never_cross(recordings):
    with (recordings / "expected.csv").open(encoding="utf-8") as file:
        untyped = [sv.read(recordings / row["file"]) for row in csv.DictReader(file) if row["expect"] == "any"]
    (recording,) = (each for each in untyped if round(each.duration_s) == 5 and not sv.classify(each).events)
    tuning = sv.tune(recording, per_day=1)
    assert 0.94 < tuning.threshold < sv.classify(recording).track.shape_index.min()
    assert (tuning.alarms, tuning.alarms_per_day_upper) == (0, pytest.approx(3 / 5 * 86_400, rel=0.01))
    (too_short,) = (warning for warning in tuning.warnings if warning.code == "too_short_to_vouch")
    assert too_short.values["needed_s"] == pytest.approx(3 * 86_400, rel=0.01)
    assert tuning.white_noise.time_in_alarm > 0.3
    assert all(not sv.classify(recording, detector=each.detector).events for each in tuning.alternatives)
