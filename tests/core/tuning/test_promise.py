"""The promise that docs/tuning.md states. Run with `-s` to see the figures; SITES=120 tries that many.

The method's constants were chosen on the sites from 1000 on.
"""

import bisect
import csv
import os

import numpy as np
import pytest

import spacevec_core as sv

SEEDS = range(int(os.environ.get("SITES", "12")))


def test_ten_minutes_keep_the_budget_for_two_unseen_hours(sites):
    rows = []
    for seed in SEEDS:
        site = sites.Site.draw(seed)
        tuning = sv.tune(sv.Recording(site.record(10, seed), sites.FS), per_day=240)
        unseen = np.concatenate([sites.shape_indices(site.record(30, seed + 100_000 * k)) for k in range(1, 5)])
        levels, median = np.sort(unseen)[:20_000], np.median(unseen)
        best = levels[bisect.bisect(levels, 20, key=lambda level: sites.alarms(unseen, level)) - 1]
        ours, white = (sites.alarms(unseen, each.threshold) / 20 for each in (tuning, tuning.white_noise))
        rows.append((ours, (median - tuning.threshold) / (median - best), white, tuning.alarms_per_day_upper / 240))
    ours, margin, white, bound = np.array(rows).T
    kept = (ours <= 3) & (margin > 0.7) & (margin < 1.3)
    print(f"\n{kept.sum()} of {len(kept)} sites; least, median and most of alarms/budget, margin and white noise:")
    print(np.quantile([ours, margin, white], [0, 0.5, 1], axis=1).T.round(2), f"bound held {np.sum(ours <= bound)}")
    assert kept.all()
    assert np.mean(ours <= bound) >= 0.9
    assert np.median(white) > 10


def test_the_sliding_reference_keeps_the_budget_when_the_grid_changes(sites):
    rows = []
    for seed in SEEDS:
        halves = np.split(sites.Site.draw(seed).record(20, seed, restless=True), 2, axis=1)
        first, second = (sv.Recording(half, sites.FS) for half in halves)
        plain, _, sliding = sv.tune(first, per_day=240).alternatives
        later = sv.tune(second, threshold=plain.threshold)
        rows.append((sv.tune(second, threshold=sliding.threshold, sliding=5).alarms, later.alarms, later.time_in_alarm))
    sliding, plain, in_alarm = np.mean(rows, axis=0) / [240 / 144, 240 / 144, 1]
    print(f"\nalarms/budget: sliding {sliding:.2f}, plain {plain:.0f}, which is in alarm {in_alarm:.0%} of the time")
    assert sliding <= 3 < plain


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
    assert any("cannot vouch" in warning and "3 days" in warning for warning in tuning.warnings)
    assert tuning.white_noise.time_in_alarm > 0.3
    assert all(not sv.classify(recording, detector=each.detector).events for each in tuning.alternatives)
