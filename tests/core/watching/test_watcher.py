import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import spacevec_core as sv
from spacevec_core.tuning.background import measure_background
from spacevec_core.tuning.study import Question, study_site

KINDS = {
    "plain": {},
    "confirmed": {"confirm": 3},
    "sliding": {"sliding": 2},
    "rms": {"statistic": "rms"},
    "sliding rms": {"statistic": "rms", "sliding": 5, "confirm": 2},
    "change": {"statistic": "change"},
}


@pytest.fixture(scope="module")
def detector(supply):
    return sv.tune(supply(120), per_day=1, statistic="change").detector


def everything(detector, samples, fs=800, cuts=()):
    watcher = sv.Watcher(detector, fs)
    return [each for block in np.split(samples, cuts, axis=1) for each in watcher.updates(block)] + watcher.finish()


def of_kind(updates, kind):
    return [each for each in updates if isinstance(each, kind)]


@pytest.mark.parametrize("options", KINDS.values(), ids=KINDS)
def test_it_raises_the_alarms_that_the_back_test_counts(supply, options):
    recording = supply(120, f=50.1 + 0.2 * np.sin(np.arange(96_000) / 8000))
    study = study_site([measure_background(recording, sv.Installation())], sv.Detector(**options))
    tuning = study.answer(Question(8000, None, 0.95))
    alarms = sv.Watcher(tuning.detector, recording.fs).feed(recording.samples)
    assert len(alarms) == tuning.alarms > 4
    # The back-test gives the middle of a window, and the watcher its last sample.
    middles = study.backtest.crossings.times(tuning.detector.level)
    assert [each.start_s for each in alarms] == pytest.approx(middles + 0.01 - 1 / 800)


@pytest.mark.parametrize("options", KINDS.values(), ids=KINDS)
@pytest.mark.parametrize(("f", "fs"), [(50, 800), (60, 1000)])
def test_blocks_of_any_size_give_the_same_alarms_and_use_no_later_sample(supply, options, f, fs):
    detector = sv.tune(supply(40, f=f, fs=fs), per_day=8000, **options).detector
    sags = (3, 3.2, (0.5, 1, 1)), (6, 13, (0.95, 0.95, 0.95)), (16, 17.5, (0, 0, 0))
    samples = supply(24, *sags, f=f + 0.3 * np.sin(np.arange(24 * fs) / fs), fs=fs, seed=1).samples
    samples[1, 20 * fs] = samples[:, 21 * fs : round(22.2 * fs)] = np.nan
    whole = everything(detector, samples, fs)
    assert len(of_kind(whole, sv.Alarm)) >= 3

    cuts = np.sort(np.random.default_rng(0).integers(0, 24 * fs, 150))
    cuts = np.sort(np.concatenate([cuts, np.arange(120), 3 * fs + np.arange(40)]))
    pieces = everything(detector, samples, fs, cuts)
    assert of_kind(pieces, sv.Alarm) == of_kind(whole, sv.Alarm)
    assert sorted(of_kind(pieces, sv.Notice)) == sorted(of_kind(whole, sv.Notice))
    for ours, theirs in zip(of_kind(pieces, sv.AlarmEnd), of_kind(whole, sv.AlarmEnd), strict=True):
        assert ours.to_dict() == pytest.approx(theirs.to_dict())

    alarm = next(each for each in of_kind(whole, sv.Alarm) if each.start_s > 1)
    last = round(alarm.start_s * fs)
    watcher = sv.Watcher(detector, fs)
    assert alarm not in watcher.feed(samples[:, :last])
    assert watcher.feed(samples[:, last : last + 1]) == [alarm]


@pytest.mark.parametrize(
    ("shares", "seconds", "sag_type"),
    [
        ((0.4, 1, 1), 0.1, "Sa"),
        ((1, 0.98, 1), 0.3, "Sb"),
        ((1, 0.7, 0.7), 0.06, "Dbc"),
        ((0.95, 1, 0.95), 2, "Dca"),
        ((0.8, 0.8, 0.8), 20, "T"),
        ((0, 0, 0), 70, "T"),
    ],
)
def test_the_end_of_an_alarm_gives_depth_duration_and_type(supply, detector, shares, seconds, sag_type):
    alarm, end = (
        each
        for each in everything(detector, supply(seconds + 12, (6.003, 6.003 + seconds, shares), seed=2).samples)
        if not isinstance(each, sv.Notice)
    )
    assert 6.003 < alarm.start_s == end.start_s < 6.03
    assert (end.depth, end.duration_s) == (pytest.approx(1 - min(shares), abs=0.003), pytest.approx(seconds, abs=0.02))
    assert (end.type, end.is_cut_short) == (sag_type, False)


@pytest.mark.parametrize("order", [[0, 1, 2], [0, 2, 1]])
def test_faults_get_the_type_that_classify_gives_them(order):
    system, recorder = sv.RadialSystem(), sv.Recorder(fs=1600, noise=20)
    healthy = sv.SteadyState(2, system.source_voltages)
    detector = sv.tune(
        sv.Recording(recorder.record([healthy] * 5).samples[order], 1600), per_day=1, statistic="change"
    ).detector
    for kind in ("ag", "bg", "cg", "ab", "bc", "ca", "abg", "bcg", "cag", "abc"):
        for z_f in (0, 5):
            fault = sv.SteadyState(0.1, system.fault(kind, 0.8, z_f).pcc_voltages)
            samples = recorder.record([healthy, fault, healthy]).samples[order]
            (end,) = of_kind(everything(detector, samples, 1600), sv.AlarmEnd)
            assert end.type == sv.classify(sv.Recording(samples, 1600)).events[0].type, (kind, z_f)


def test_a_false_alarm_has_no_type_and_an_unfinished_one_says_so(supply, detector):
    eager = replace(detector, threshold=4.0)
    ends = of_kind(everything(eager, supply(60, (59, 60, (0.5, 1, 1)), seed=3).samples), sv.AlarmEnd)
    assert len(ends) > 3
    assert {(each.type, each.is_cut_short) for each in ends[:-1]} == {(None, False)}
    assert (ends[-1].type, ends[-1].is_cut_short) == ("Sa", True)


def test_a_lasting_step_becomes_the_new_state(supply, detector):
    samples = supply(40, (5, 40, (0.95, 0.95, 0.95)), (20, 20.1, (0.99, 1, 1)), seed=4).samples
    assert [round(each.start_s, 1) for each in sv.Watcher(detector, 800).feed(samples)] == [5, 20]


def test_gaps_and_a_dead_start_are_reported_and_watching_goes_on(supply, detector):
    samples = supply(30, (0, 3.004, (0, 0, 0)), (25, 25.1, (0.5, 1, 1)), seed=5).samples
    samples[0, 12 * 800], samples[2, 14 * 800] = np.nan, 9.9e37
    watcher = sv.Watcher(detector, 800)
    updates = watcher.updates(samples[:, : 20 * 800]) + watcher.skip(10**9) + watcher.updates(samples[:, 20 * 800 :])
    notices = [(each.code, round(each.values["time_s"])) for each in of_kind(updates, sv.Notice)]
    assert sorted(notices) == [
        ("samples_missing", 12),
        ("samples_missing", 14),
        ("samples_missing", 20),
        ("supply_dead", 0),
    ]
    assert [round(each.start_s) for each in of_kind(updates, sv.Alarm)] == [0, 25 + 10**9 / 800]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda x: x[[0, 2, 1]], "wiring: it needs phases in the order a, b, c"),
        (lambda x: x * [[1], [-1], [1]], "wiring.*channel 2 inverted"),
        (lambda x: x - x[[1, 2, 0]], "wiring.*line-to-line"),
        (lambda x: 28 * x, "tuned at 230 V, and this supply has 644"),
    ],
)
def test_another_wiring_is_refused_before_any_alarm(supply, detector, change, cause):
    watcher = sv.Watcher(detector, 800)
    with pytest.raises(sv.AnalysisError, match=cause):
        for block in np.split(change(supply(1).samples), 100, axis=1):
            assert watcher.feed(block) == []


def test_another_frequency_is_refused_and_another_rate_gets_a_warning(supply, detector):
    with pytest.raises(sv.AnalysisError, match="mains frequency of 50 Hz, and this supply has 60 Hz"):
        sv.Watcher(detector, 800).feed(supply(1, f=60).samples)
    (warning,) = sv.Watcher(detector, 1600).updates(supply(1, fs=1600).samples)
    assert warning.code == "watching_at_other_rate"


def test_bad_arguments_get_their_cause(detector):
    for call, words in [
        (lambda: sv.Watcher(sv.Detector(), 800), "has not been tuned"),
        (lambda: sv.Watcher(0.9, 800), "not a float"),
        (lambda: sv.Watcher(detector, 100), "at least 175"),
        (lambda: sv.Watcher(detector, 800).feed(np.zeros((800, 3))), r"\(3, n\)"),
        (lambda: sv.Watcher(detector, 800).feed(np.zeros((3, 8), complex)), "real numbers"),
    ]:
        with pytest.raises(sv.ParameterError, match=words):
            call()


@pytest.mark.parametrize("shares", [(1, 1, 1), (0, 0, 0)])
def test_memory_does_not_grow_even_in_an_endless_alarm(supply, detector, shares):
    watcher, block = sv.Watcher(detector, 800), supply(10, wander=0).samples
    watcher.feed(block)
    block = block * np.array(shares)[:, None]
    tracemalloc.start()
    sizes = [(watcher.feed(block), tracemalloc.get_traced_memory()[0])[1] for _ in range(40)]
    tracemalloc.stop()
    assert sizes[-1] - sizes[9] < 20_000  # Keeping one number of each window would add 240,000.
