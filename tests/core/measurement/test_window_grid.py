import numpy as np
import pytest

from spacevec_core.measurement.window_grid import WindowGrid


@pytest.mark.parametrize(
    ("length", "starts"), [(16, [0]), (34, [0, 8, 16]), (35, [0, 8, 16, 19]), (40, [0, 8, 16, 24])]
)
def test_one_more_window_covers_an_end_of_over_an_eighth_of_a_cycle(length, starts):
    assert (WindowGrid(length, 16).centres_between(0, length) - 7.5).tolist() == starts


@pytest.mark.parametrize("seed", range(20))
def test_any_stretch_has_the_windows_of_the_whole_record(seed):
    rng = np.random.default_rng(seed)
    grid = WindowGrid(int(rng.integers(300, 3000)), rng.uniform(3.6, 130))
    whole = grid.centres_between(0, grid.length)
    cut = rng.uniform(0, grid.length)
    assert len(whole) == grid.count
    assert [*grid.centres_between(0, cut), *grid.centres_between(cut, grid.length)] == whole.tolist()
    assert grid.nearest(np.unique(whole) + 0.4).tolist() == list(range(len(np.unique(whole))))
