"""Uneven time against the waveform evaluated exactly on the grid that comes back."""

import numpy as np
import pytest

from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading import read


@pytest.fixture
def sampled(wave, save):
    def at(times, fmt="{:.10f}"):
        recording = read(save(wave.text("t (s),Va,Vb,Vc", [[fmt.format(t) for t in times], *wave.at(times)])))
        grid = recording.start_s + np.arange(recording.samples.shape[1]) / recording.fs
        return recording, grid, np.abs(recording.samples - wave.at(grid)).max(axis=0) / wave.peak

    return at


@pytest.mark.parametrize(("per_cycle", "tolerance"), [(8, 1e-2), (16, 5e-5), (64, 1e-5)])
def test_jittered_samples(per_cycle, tolerance, sampled):
    steps = np.random.default_rng(0).uniform(0.7, 1.3, 10 * per_cycle) / (50 * per_cycle)
    recording, _, error = sampled(np.cumsum(steps))
    assert error.max() < tolerance  # straight lines would be off by 8% at 8 samples a cycle
    assert error[per_cycle:-per_cycle].max() < min(tolerance, 5e-4)
    assert [note.code for note in recording.notes] == ["samples_interpolated"]


@pytest.mark.parametrize("seed", range(3))
def test_a_variable_step_solver(seed, sampled):
    rng = np.random.default_rng(seed)
    steps = np.where(rng.random(3000) < 0.3, 10 ** rng.uniform(-9, -5, 3000), rng.uniform(5e-5, 4e-4, 3000))
    recording, _, error = sampled(np.cumsum(steps), "{:.15g}")
    assert error.max() < 1e-4
    assert recording.samples.shape[1] < 5 * 3000


def test_the_fastest_of_several_rates_is_kept(sampled):
    recording, _, error = sampled(np.cumsum([1 / 600] * 300 + [1 / 4800] * 200 + [1 / 600] * 300))
    assert recording.fs == 4800
    assert error.max() < 1e-3


@pytest.mark.parametrize("lost", [1, 2, 200])
@pytest.mark.parametrize(("fs", "fmt"), [(3200, "{:.10f}"), (3200, "{:.6f}"), (3200, "{:.4f}"), (1000, "{:.3f}")])
def test_lost_rows_stay_missing(lost, fs, fmt, sampled):
    recording, _, error = sampled(np.delete(np.arange(900), slice(300, 300 + lost)) / fs, fmt)
    assert recording.fs == pytest.approx(fs, rel=1e-5)
    assert np.flatnonzero(np.isnan(error)).tolist() == list(range(300, 300 + lost))
    assert np.nanmax(error) < 1e-3
    assert [(w.code, w.values["gaps"]) for w in recording.warnings] == [("time_gaps", 1)]


def test_a_stretch_too_slow_to_analyse_is_missing(sampled):
    recording, grid, error = sampled(np.cumsum([0] + [1 / 2000] * 200 + [1 / 50] * 20 + [1 / 2000] * 200))
    assert (np.isnan(error) == ((grid > 0.1001) & (grid < 0.4999))).all()
    assert np.nanmax(error) < 1e-6
    assert [warning.code for warning in recording.warnings] == ["stretch_too_slow"]


def test_a_given_rate_keeps_the_gaps_unless_it_contradicts_the_file(wave, save):
    path = save(wave.text(columns=np.delete([wave.t, *wave.v], slice(100, 110), axis=1)))
    assert np.isnan(read(path, fs=3200).samples).sum() == 30
    other = read(path, fs=3840)
    assert (other.fs, other.samples.shape) == (3840, (3, 630))
    assert [(w.code, w.values["own_fs"]) for w in other.warnings] == [("given_rate_differs", 3200)]


def test_a_huge_gap_allocates_nothing(sampled):
    with pytest.raises(LimitError, match="after data row 200"):
        sampled(np.append(np.arange(200), np.arange(200) + 1e9) / 3200)


def test_two_recordings_in_one_file_are_refused(sampled):
    with pytest.raises(ReadError, match="backwards at data row 201"):
        sampled(np.tile(np.arange(200), 2) / 3200)


def test_holes_in_uneven_samples_stay_holes(wave, save):
    rng = np.random.default_rng(0)
    t = (np.arange(2000) + rng.uniform(-0.15, 0.15, 2000)) / 6400
    values = wave.at(t)
    values[0, holes := np.arange(20, 1980, 17)] = np.nan
    recording = read(save(wave.text(columns=[t, *values])))
    grid = t[0] + np.arange(recording.samples.shape[1]) / recording.fs
    from_hole = np.abs(grid[:, None] - t[holes]).min(axis=1) * 6400
    missing = np.isnan(recording.samples[0])
    assert missing[from_hole < 0.6].all()
    assert not missing[from_hole > 1.4].any()
    assert np.nanmax(np.abs(recording.samples - wave.at(grid))) < 0.02
