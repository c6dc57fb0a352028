import os
from functools import partial

import numpy as np
import pytest
from scipy.io import savemat

import spacevec_core as sv
from spacevec_app.runtime import listing

pytestmark = pytest.mark.slow


@pytest.fixture
def folder(tmp_path, monkeypatch, fault_csv):
    monkeypatch.setattr(listing, "LARGE_BYTES", 0)
    samples = np.array(sv.example("earth-fault").samples)
    savemat(tmp_path / "a.mat", {"first": {"Vabc": samples}, "second": {"Vabc": samples}})
    (tmp_path / "b.csv").write_bytes(fault_csv())
    return tmp_path


def test_a_worker_lists_the_same_recordings_and_this_process_loads_none(folder, monkeypatch):
    expected = sv.find_sources(folder)
    loaded_here = []
    monkeypatch.setattr("spacevec_core.reading.formats.mat._last_file.take", loaded_here.append)
    assert listing.list_sources(folder, sv.Limits()) == expected
    assert (len(expected), loaded_here) == (3, [])


def test_a_file_whose_listing_kills_its_process_fails_alone(folder):
    large, small = listing.list_sources(folder, sv.Limits(), lambda _: listing.in_own_process(partial(os._exit, 1)))
    assert ("was killed" in large.problem, small.problem) == (True, "")
