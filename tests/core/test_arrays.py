import numpy as np
import pytest

from spacevec_core.arrays import median, quantile, runs, weighted_quantile


def test_runs_reach_both_ends():
    assert runs(np.array([True, False, False, True, True])).tolist() == [[0, 1], [3, 5]]
    assert runs(np.array([], dtype=bool)).shape == (0, 2)


@pytest.mark.parametrize("count", [1, 2, 3, 10, 101])
def test_the_quick_statistics_are_numpys(count):
    rng = np.random.default_rng(count)
    rows = rng.normal(size=(3, count)).round(1)  # with ties
    weights = rng.integers(0, 3, count) + np.eye(count)[0]  # with zeros
    assert median(rows).tolist() == np.median(rows, axis=-1).tolist()
    for level in (0.025, 0.25, 0.5, 1):
        assert quantile(rows[0], level) == pytest.approx(np.quantile(rows[0], level))
        expected = np.quantile(rows[0], level, weights=weights, method="inverted_cdf")
        assert weighted_quantile(rows[0], weights, level) == expected
