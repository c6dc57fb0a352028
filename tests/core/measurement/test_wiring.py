"""Faults of the measurement: each is repaired and shown, or refused with its cause."""

import json
import re

import numpy as np
import pytest

from spacevec_core.errors import AnalysisError
from spacevec_core.events import classify, measure_window
from spacevec_core.recording import Recording
from spacevec_core.transforms.sags import SAG_TYPES


@pytest.fixture
def sag(signals):
    return signals.record((0.2, 0.3, signals.sag("Sb", 0.5))).samples.copy()


def check(samples, code, sag_type="Sb", **values):
    report = classify(Recording(samples, 6400))
    assert [event.type for event in report.events] == [sag_type]
    (warning,) = report.warnings
    assert warning.code == code
    assert {name: warning.values[name] for name in values} == values
    return report


@pytest.mark.parametrize("sag_type", SAG_TYPES)
def test_line_voltages_are_judged_in_phase_terms(signals, sag_type):
    phases = signals.record((0.2, 0.3, signals.sag(sag_type, 0.4))).samples
    report = classify(Recording(phases - phases[[1, 2, 0]], 6400, connection="line"), nominal=400)
    (event,) = report.events
    assert (event.type, event.zero_sequence_pu, report.warnings) == (sag_type, None, ())
    assert event.bollen_type == {"S": "D", "D": "G", "T": "A"}[sag_type[0]]
    assert report.reference == pytest.approx(400 / np.sqrt(3))


def test_reversed_rotation_keeps_the_channels_names(sag):
    check(sag[[0, 2, 1]], "reversed_rotation", "Sc")


@pytest.mark.parametrize("channel", range(3))
def test_an_inverted_channel(sag, channel):
    sag[channel] *= -1
    check(sag, "channel_inverted", channel="abc"[channel])


@pytest.mark.parametrize("filler", [0.0, np.nan])
def test_a_dead_channel_never_gives_a_confident_verdict(signals, sag, filler):
    sag[0] = filler
    report = classify(Recording(sag, 6400))
    assert (report.warnings[0].code, report.warnings[0].values) == ("dead_channel_rebuilt", {"channel": "a"})
    assert [event.confidence for event in report.events] == ["low"]
    assert "channel a is dead" in classify(Recording(sag[:, :1000], 6400)).verdict


def test_a_clipped_channel(sag):
    sag[2] = sag[2].clip(-300, 300)
    assert check(sag, "channels_clipped", channels=("c",)).events[0].confidence == "medium"


def test_a_dc_offset(sag):
    report = check(sag + np.array([[0], [150], [-40]]), "offset_removed", phases=["b", "c"])
    assert report.events[0].residual_pu == pytest.approx(0.5, abs=0.003)


def test_a_gap_is_no_event_and_does_not_split_one(sag):
    sag[:, 300:600] = sag[1, 1600:1660] = np.nan
    report = check(sag, "gaps_unmeasured")
    assert np.isnan(report.track.rms_pu).any()
    assert "samples are missing" in report.events[0].verdict
    with pytest.raises(AnalysisError, match="gap"):
        measure_window(Recording(sag, 6400), report, 0.07)


@pytest.mark.parametrize("place", [0, 1000, -1], ids=["first", "inner", "beyond the last window"])
def test_one_missing_sample_is_reported_wherever_it_lies(sag, place):
    samples = sag[:, : 50 * 64 + 5]
    samples[2, place] = np.nan
    check(samples, "few_samples_missing")


@pytest.mark.parametrize("channel", range(3))
def test_one_channel_that_froze_for_just_over_half_a_cycle_is_found(sag, channel):
    crest = 300 + sag[channel, 300:428].argmax()
    sag[channel, crest : crest + 65] = sag[channel, crest]
    assert "samples_frozen" in [warning.code for warning in classify(Recording(sag, 6400)).warnings]


def test_scattered_missing_samples(sag):
    sag[np.random.default_rng(0).random(sag.shape) < 0.03] = np.nan
    report = check(sag, "few_samples_missing")
    assert report.events[0].residual_pu == pytest.approx(0.5, abs=0.003)
    assert report.noise == pytest.approx(0.46, rel=0.15)


def test_one_wild_sample_does_not_upset_the_rest(sag):
    sag[0, 3000] = 1e6
    report = classify(Recording(sag, 6400))
    assert (report.events[0].type, report.reference) == ("Sb", pytest.approx(230, rel=0.002))
    assert len(report.events) == 1
    assert [minor.cause_reason.code for minor in report.minor_events] == ["wild_sample"]


def test_what_cannot_be_classified_is_refused_with_its_cause(sag):
    noise = np.random.default_rng(0).normal(size=sag.shape)
    holed = np.where(np.arange(sag.shape[1]) % 100 < 40, np.nan, sag)
    cases = [
        (np.empty((0, 100)), "currents only"),
        (np.empty((3, 0)), "less than one cycle"),
        (sag[:, :40], "less than one cycle"),
        (sag[:, :120], "less than one cycle"),
        (0 * sag, "dead"),
        (0 * sag + 230, "dead"),
        (np.nan * sag, "dead"),
        (sag * [[1], [0], [0]], "b and c are dead"),
        (noise, "no waveform"),
        (230 + noise.cumsum(axis=1), "no waveform"),
        (sag[[0, 0, 0]], "not a three-phase set"),
        (holed, "Gaps"),
    ]
    for samples, cause in cases:
        with pytest.raises(AnalysisError, match=cause):
            classify(Recording(samples, 6400))


def mangled(signals, seed):
    rng = np.random.default_rng(seed)
    seconds = 10 ** rng.uniform(-1.8, -0.2)
    steps = [
        (*np.sort(rng.uniform(-0.1, 1.1, 2)) * seconds, rng.normal(size=6).view(complex) * rng.choice([0, 0.1, 1]))
        for _ in range(rng.integers(4))
    ]
    fs = rng.choice([180, 230, 500, 1000, 4000])
    samples = signals.record(*steps, fs=fs, seconds=seconds, noise=rng.choice([0, 0.01, 0.3]), seed=seed).samples
    samples *= rng.choice([1, 1, 1, 1, -1, 0, 5], (3, 1)) * rng.choice([1, 1, 1e-9, 1e12])
    samples[rng.random(samples.shape) < rng.choice([0, 0, 0.02])] = rng.choice([np.nan, np.inf, 0])
    first = rng.integers(samples.shape[1])
    samples[:, first : first + rng.choice([0, 0, 10, 200])] = np.nan
    options = {"f0": rng.choice([50, 33, 400]), "nominal": 230, "noise": rng.choice([0, 50]), "threshold": rng.random()}
    recording = Recording(samples, fs, connection=rng.choice(["phase", "line"]))
    return recording, {key: value for key, value in options.items() if rng.random() < 0.2}


@pytest.mark.slow
def test_any_signal_gives_a_sound_report_or_our_own_error(signals):
    reports = 0
    for seed in range(300):
        recording, options = mangled(signals, seed)
        try:
            report = classify(recording, **options)
        except AnalysisError:
            continue
        reports += 1
        assert not re.search(r"\bnan\b", json.dumps(report.to_dict(), allow_nan=False)), seed
        for event in report.events:
            assert sum(event.type_probabilities.values()) == pytest.approx(1), seed
            assert 0 <= event.start_s < event.start_s + event.duration_s <= recording.duration_s + 1e-9, seed
    assert reports > 150


@pytest.mark.parametrize("phase", range(3))
def test_an_offset_is_named_on_its_own_phase(sag, phase):
    sag[phase] += 30
    check(sag, "offset_removed", phases=["abc"[phase]])
