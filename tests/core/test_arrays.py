import numpy as np
import pytest

from spacevec_core.arrays import median, norm, quantile, runs, solve_normal


@pytest.mark.parametrize("count", [1, 2, 7, 40])
def test_helpers_agree_with_numpy(count):
    values = np.random.default_rng(count).normal(size=(3, 2 * count))[:, :count]
    assert median(values) == pytest.approx(np.median(values, axis=1))
    assert median(values[0]) == pytest.approx(np.median(values[0]))
    assert norm(values + 1j) == pytest.approx(np.linalg.norm(values + 1j, axis=0))
    for share in (0, 0.25, 0.995, 1):
        assert quantile(values, share) == pytest.approx(np.quantile(values, share))


def test_runs_reach_both_ends():
    assert runs(np.array([True, False, False, True, True])).tolist() == [[0, 1], [3, 5]]
    assert runs(np.array([], dtype=bool)).shape == (0, 2)


@pytest.mark.parametrize("gram", [[[2.0, 1.0], [1.0, 3.0]], [[1.0, 2.0], [2.0, 1.0]]])
def test_normal_equations_are_solved_even_if_not_positive(gram):
    assert np.array(gram) @ solve_normal(np.array(gram), np.eye(2)) == pytest.approx(np.eye(2))
