import numpy as np
import pytest

from spacevec_core.events import classify, measure_frequency
from spacevec_core.recording import Recording


@pytest.fixture
def sag(signals):
    return signals.record((0.2, 0.3, signals.sag("Sb", 0.5))).samples.copy()


def test_a_stated_frequency_that_the_waveform_contradicts(sag):
    report = classify(Recording(sag, 6400, stated_f0=60))
    (event,), (warning,) = report.events, report.warnings
    assert (event.type, report.f0_hz) == ("Sb", pytest.approx(50, abs=0.01))
    assert (warning.code, warning.values["stated_hz"]) == ("stated_frequency_contradicted", 60)


def test_a_given_frequency_that_the_waveform_contradicts(sag):
    report = classify(Recording(sag, 6400), f0=60)
    assert report.f0_hz == 60
    assert report.warnings[0].values["measured_hz"] == pytest.approx(50, abs=0.01)


@pytest.mark.parametrize(("f", "fs"), [(10, 500), (16.7, 1000), (50, 200), (59.4, 1000), (400, 1e4), (500, 1e6)])
def test_any_fundamental_and_rate(signals, f, fs):
    report = classify(signals.record((8 / f, 13 / f, signals.sag("Dca", 0.6)), f=f, fs=fs, seconds=20 / f))
    assert [event.type for event in report.events] == ["Dca"]
    assert report.f0_hz == pytest.approx(f, rel=1e-3)


@pytest.mark.parametrize("cycles", [1.02, 1.3, 2, 3.5])
def test_a_very_short_record(signals, cycles):
    report = classify(signals.record(seconds=cycles / 60.3, f=60.3, fifth=0.03))
    assert (report.events, report.f0_hz) == ((), pytest.approx(60.3, rel=0.005))


def test_the_frequency_of_distorted_currents_that_flow_only_briefly():
    t = np.arange(50_000) / 5000
    wave = np.cos(2 * np.pi * (49.7 * t - np.arange(3)[:, None] / 3))
    six_pulse = np.sign(wave) * (np.abs(wave) > 0.5) * ((t > 7) & (t < 7.3))
    assert measure_frequency(six_pulse, 5000) == pytest.approx(49.7, abs=0.15)


def test_a_drifting_frequency_is_followed(signals):
    report = classify(signals.record((2.5, 2.6, signals.sag("Sc", 0.85)), seconds=3, drift=-2, fs=3200))
    assert [event.type for event in report.events] == ["Sc"]
    assert report.track.shape_index[report.track.time_s < 2.4].min() > 0.99
