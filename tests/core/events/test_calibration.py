"""The hard cases of docs/classification.md, on seeds that the allowances were not fitted on. `-s` shows the figures."""

from functools import cache

import numpy as np
import pytest

from spacevec_core.events import classify
from tests.simulation.families import CHECKED_SEEDS, FAMILIES, faults, verdicts
from tests.simulation.signals import dropped, synthesize

pytestmark = pytest.mark.slow


@cache
def judged(name):
    return verdicts(FAMILIES[name], CHECKED_SEEDS)


@pytest.mark.parametrize("name", FAMILIES)
def test_the_stated_probability_is_the_share_that_is_right(name):
    right, stated = np.mean([(e.type == truth, e.type_probabilities[e.type]) for e, truth in judged(name)], axis=0)
    print(f"\n{name}: {len(judged(name))} found, {right:.1%} right, {stated:.1%} stated")
    assert len(judged(name)) > 0.85 * len(CHECKED_SEEDS)
    assert abs(right - stated) <= 0.06


def test_high_is_right_99_times_in_100_and_is_never_said_of_a_lower_probability_than_medium():
    cases = [case for name in FAMILIES for case in judged(name)]
    high = [event.type == truth for event, truth in cases if event.type_confidence == "high"]
    print(f"\nhigh: {sum(high)} of {len(high)}")
    assert len(high) > len(cases) / 3
    assert np.mean(high) >= 0.99
    printed = {word: [] for word in ("low", "medium", "high")}
    for event, _ in cases:
        printed[event.type_confidence].append(round(100 * event.type_probabilities[event.type]))
    assert max(printed["low"]) < min(printed["medium"]) <= max(printed["medium"]) < min(printed["high"])


def test_both_stages_of_an_evolving_fault_are_right():
    right = 0
    for seed in CHECKED_SEEDS[:200]:
        rng = np.random.default_rng(seed)
        recording, types, _ = faults(rng, [rng.uniform(0.6, 2.5), 10], on_feeder=True)
        if [stage.type for stage in classify(recording).events[0].stages] == types:
            right += 1
    print(f"\nboth stages: {right} of 200")
    assert right >= 190


def test_intervals_widen_where_the_fault_itself_moves():
    covered = []
    for seed in range(60):
        levels = 0.6 + np.random.default_rng(seed).normal(0, 0.01, 20)
        steps = [(0.1 + 0.02 * n, 0.12 + 0.02 * n, dropped("Sa", level)) for n, level in enumerate(levels)]
        low, high = classify(synthesize(*steps, noise=0.0005, seed=seed)).events[0].shape_index_interval
        covered.append(low <= (1 + 2 * 0.6) / 3 <= high)  # (|Vp| − |Vn|)/(|Vp| + |Vn|) at the mean level
    assert np.mean(covered) > 0.85
