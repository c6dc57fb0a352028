import numpy as np
import pytest

import spacevec_core as sv
from tests.simulation.signals import HEALTHY, synthesize

FS = 3200
T = np.arange(FS) / FS
SAG = (0.7, 0.8, HEALTHY * [1, 0.5, 1])
RAMPS = {
    "one cycle": np.clip(T / 0.02, 0, 1),
    "three cycles": np.clip(T / 0.06, 0, 1),
    "half a second": np.clip(T / 0.5, 0, 1),
    "delayed": np.clip((T - 0.1) / 0.05, 0, 1),
    "exponential": 1 - np.exp(-T / 0.03),
    "smooth at both ends": np.sin(np.pi / 2 * np.clip(T / 0.1, 0, 1)) ** 2,
}
NO_RAMPS = {
    "a fault that clears": np.where(T < 0.06, 0.05, 1),
    "a slow recovery from a fault": np.where(T < 0.06, 0.05, np.clip(0.5 + 2 * T, 0, 1)),
    "a recovery from half": np.clip(0.5 + 5 * T, 0, 1),
    "poles that close one by one": np.array([[0.04], [0.045], [0.05]]) < T,
}


def classified(envelope):
    return sv.classify(sv.Recording(envelope * synthesize(SAG, fs=FS, seconds=1, fifth=0.03).samples, FS))


@pytest.mark.parametrize("name", RAMPS)
def test_a_ramp_at_the_start_is_left_out(name):
    report = classified(RAMPS[name])
    (event,) = report.events
    assert (event.type, report.warnings) == ("Sb", ())
    assert (event.start_s, event.residual_pu) == pytest.approx((0.7, 0.5), abs=0.01)
    assert "source_ramps_up" in [note.code for note in report.notes]


@pytest.mark.parametrize("name", NO_RAMPS)
def test_an_event_at_the_start_is_no_ramp(name):
    report = classified(NO_RAMPS[name])
    assert report.events[0].residual_pu < 0.7
    assert (report.events[0].start_s, report.events[0].cut_at_start) == (0, True)
    assert "source_ramps_up" not in [note.code for note in report.notes]


def test_a_ramp_is_left_out_of_a_long_file_too(tmp_path, monkeypatch):
    monkeypatch.setattr("spacevec_core.reading.blocks.opening.LONG_BYTES", 0)
    samples = RAMPS["three cycles"] * synthesize(SAG, fs=FS, seconds=1).samples
    (tmp_path / "a.csv").write_bytes(sv.to_csv(sv.Recording(samples, FS)))
    report = sv.classify(tmp_path / "a.csv")
    assert ([event.type for event in report.events], report.warnings) == (["Sb"], ())
