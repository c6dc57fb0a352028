import json
import pickle

import numpy as np
import pytest

from spacevec_core.errors import AnalysisError, ParameterError
from spacevec_core.events import classify, measure_window
from spacevec_core.recording import Recording
from spacevec_core.transforms.sags import SAG_TYPES


def only_event(recording, **options):
    (event,) = classify(recording, **options).events
    return event


def test_a_sag_is_measured_as_by_hand(signals):
    event = only_event(signals.record((0.2, 0.33, signals.sag("Sb", 0.4))))
    assert (event.kind, event.type, event.sector_type, event.bollen_type) == ("sag", "Sb", "Sb", "B")
    assert (event.start_s, event.duration_s) == pytest.approx((0.2, 0.13), abs=0.003)
    assert event.phase_residuals_pu == pytest.approx((1, 0.4, 1), abs=0.003)
    assert event.shape_index == pytest.approx(1 - 2 * 0.6 / 3, abs=0.002)
    assert event.inclination_deg == pytest.approx(30, abs=0.2)
    assert event.zero_sequence_pu == pytest.approx(0.2, abs=0.002)
    assert (event.category, event.within_itic, event.within_semi_f47) == ("instantaneous sag", False, False)
    assert (event.confidence, len(event.stages)) == ("high", 1)
    assert event.verdict.startswith("Sag on phase b (Sb) to 40%")


def test_a_phase_jump_misleads_only_the_sector_rule_and_the_verdict_says_so(signals):
    event = only_event(signals.record((0.2, 0.3, signals.sag("Sa", 0.7, -25)), f=49.6))
    assert (event.type, event.sector_type, event.confidence) == ("Sa", "Dab", "medium")
    assert event.phase_jump_deg == pytest.approx(-25, abs=0.3)
    assert "sector rule gives Dab" in event.verdict
    assert 0.05 < event.type_probabilities["Dab"] < event.type_probabilities["Sa"] < 0.95


@pytest.mark.parametrize("sag_type", SAG_TYPES)
@pytest.mark.parametrize(("start", "end"), [(0, 0.1), (0.007, 0.1), (0.5, 9), (0.575, 9), (0.2, 0.22), (0.2, 0.214)])
def test_events_at_the_ends_and_of_a_cycle_or_less(signals, sag_type, start, end):
    event = only_event(signals.record((start, end, signals.sag(sag_type, 0.5, -10)), fifth=0.03))
    assert (event.kind, event.type) == ("sag", sag_type)
    assert event.start_s == pytest.approx(start, abs=0.01)
    assert (event.cut_at_start, event.cut_at_end) == (start < 0.01, end == 9)


def test_with_no_pre_event_the_supply_afterwards_is_used_and_doubted(signals):
    report = classify(signals.record((0, 0.1, signals.sag("Sa", 0.7, -25))))
    assert (report.reference_source, report.events[0].type) == ("post-event", "Sa")
    assert report.reference == pytest.approx(230, rel=0.002)
    assert any("no clean pre-event" in reason for reason in report.events[0].reasons)


@pytest.mark.parametrize("sag_type", SAG_TYPES[:6])
def test_a_record_that_is_all_fault(signals, sag_type):
    report = classify(signals.record((0, 9, signals.sag(sag_type, 0.5))))
    (event,) = report.events
    assert (event.type, report.reference_source, event.phase_jump_deg) == (sag_type, "estimated", None)
    assert event.residual_pu == pytest.approx(0.5, abs=0.01)
    assert event.confidence != "high"


def test_several_events_of_each_kind(signals):
    squeezed = signals.healthy + 0.05 * signals.healthy.conj()
    steps = [signals.sag("Dca", 0.6), signals.sag("Sc", 1.3), signals.sag("T", 0.0), squeezed]
    report = classify(signals.record(*[(k + 0.2, k + 0.9, v) for k, v in enumerate(steps)], seconds=4.1, fs=1600))
    assert [(e.kind, e.type, e.category) for e in report.events] == [
        ("sag", "Dca", "momentary sag"),
        ("swell", "Sc", "momentary swell"),
        ("interruption", "T", "momentary interruption"),
        ("unbalance", "Dbc", "voltage unbalance"),
    ]
    assert report.events[1].residual_pu == pytest.approx(1.3, abs=0.005)
    assert report.verdict.startswith("1 sag, 1 swell, 1 interruption and 1 unbalance event; the first is a sag")


def test_an_evolving_fault_is_one_event_typed_by_its_first_stage(signals):
    steps = [(0.1, 0.16, signals.sag("Sa", 0.5)), (0.16, 0.3, signals.sag("Dab", 0.4)), (0.3, 9, signals.sag("T", 0))]
    event = only_event(signals.record(*steps, f=50.4))
    assert (event.kind, event.type) == ("interruption", "Sa")
    assert [(s.kind, s.type) for s in event.stages] == [("sag", "Sa"), ("sag", "Dab"), ("interruption", "T")]
    assert [s.start_s for s in event.stages] == pytest.approx([0.1, 0.16, 0.3], abs=0.01)


def test_a_floating_neutral_gives_one_event_that_the_sector_rule_cannot_see(signals):
    event = only_event(signals.record((0.2, 0.4, signals.healthy - 0.9 * signals.healthy[2])))
    assert (event.kind, event.type, event.sector_type, event.method) == ("sag", "Sc", None, "zero sequence")
    assert event.shape_detection_probability < 0.001 < 0.999 < event.detection_probability


def test_a_slow_slide_keeps_its_type(signals):
    steps = [(0.2 + k / 100, 9, signals.sag("Sb", 1 - k / 500)) for k in range(100)]
    event = only_event(signals.record(*steps, seconds=1.4))
    assert (event.type, event.start_s) == ("Sb", pytest.approx(0.7, abs=0.03))


def test_a_drifting_frequency_is_followed(signals):
    report = classify(signals.record((2.5, 2.6, signals.sag("Sc", 0.85)), seconds=3, drift=-2, fs=3200))
    assert [event.type for event in report.events] == ["Sc"]
    assert report.track.shape_index[report.track.time_s < 2.4].min() > 0.99


def test_standing_unbalance_is_a_warning_and_a_sag_still_shows(signals):
    standing = signals.sag("Sa", 0.85)
    quiet = classify(signals.record(healthy=standing))
    assert not quiet.events
    assert quiet.standing_unbalance == pytest.approx(0.05 / 0.95, abs=0.001)
    assert "standing unbalance" in quiet.warnings[0]
    assert only_event(signals.record((0.2, 0.3, standing * [1, 0.85, 1]), healthy=standing)).type == "Sb"


@pytest.mark.parametrize("noise", [0, 0.02, 0.15])
def test_noise_alone_makes_no_event(signals, noise):
    assert not classify(signals.record(noise=noise, fs=800, seconds=20, fifth=0.05, f=50.3)).events


def test_a_jump_of_all_three_angles_is_no_unbalance(signals):
    for start in np.linspace(0.2, 0.21, 6):
        assert not classify(signals.record((start, 9, signals.sag("T", 1, 15)))).events


def test_the_threshold_is_obeyed(signals):
    recording = signals.record((0.2, 0.3, signals.sag("Sa", 0.94)))
    assert not classify(recording, threshold=0.955).events
    assert only_event(recording, threshold=0.965).kind == "unbalance"


def test_nominal_sets_one_per_unit_and_is_guarded(signals):
    recording = signals.record((0.2, 0.3, signals.sag("Sa", 0.5)))
    assert only_event(recording, nominal=240).residual_pu == pytest.approx(115 / 240, abs=0.002)
    report = classify(recording, nominal=400)
    assert report.reference == pytest.approx(400 / np.sqrt(3))
    assert "line-to-line" in report.warnings[0]
    assert "never met" in classify(recording, nominal=20_000).warnings[0]
    with pytest.raises(AnalysisError, match="recording's unit"):
        classify(recording, nominal=0.23)


@pytest.mark.parametrize("option", [{"f0": 0}, {"nominal": -1}, {"threshold": 1}, {"noise": np.nan}])
def test_bad_options_are_refused(signals, option):
    with pytest.raises(ParameterError):
        classify(signals.record(), **option)


def test_a_report_is_small_picklable_and_strict_json(signals):
    recording = signals.record((0.2, 9, signals.sag("T", 0)), noise=0, fs=25_600)
    report = classify(recording)
    assert pickle.loads(pickle.dumps(report)) == report
    assert len(pickle.dumps(report)) < recording.samples.nbytes / 20
    plain = json.loads(json.dumps(report.to_dict(), allow_nan=False))
    assert {"warnings", "f0_hz", "fs_hz", "channels", "events"} <= plain.keys()
    named = "kind start_s duration_s residual_pu type sector_type shape_index inclination_deg stages"
    assert set(named.split()) <= plain["events"][0].keys()


@pytest.mark.parametrize("order", [[0, 1, 2], [0, 2, 1]])
def test_the_scrubbed_window_is_the_judged_one_and_its_ellipse_lies_on_the_samples(signals, order):
    samples = signals.record((0.2, 0.3, signals.sag("Dab", 0.6)), f=50.5).samples[order] * [[1], [-1], [1]] + 20
    recording = Recording(samples, 6400)
    report = classify(recording)
    window = measure_window(recording, report, report.events[0].window_s)
    assert window.ellipse.noise_free.shape_index == pytest.approx(report.events[0].shape_index, abs=1e-4)
    t = window.start_s + np.arange(len(window.space_vector)) / 6400 - window.time_s
    turn = np.exp(2j * np.pi * 50.5 * t)
    assert np.abs(window.vp * turn + np.conj(window.vn * turn) - window.space_vector).max() < 2.5
    assert window.sigma == pytest.approx(0.46 / np.sqrt(6400 / 50.5), rel=0.1)
    assert measure_window(recording, report, 99).end_s == pytest.approx(0.6)
