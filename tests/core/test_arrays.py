import numpy as np

from spacevec_core.arrays import runs


def test_runs_reach_both_ends():
    assert runs(np.array([True, False, False, True, True])).tolist() == [[0, 1], [3, 5]]
    assert runs(np.array([], dtype=bool)).shape == (0, 2)
