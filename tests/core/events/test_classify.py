import json
import pickle

import numpy as np
import pytest

from spacevec_core.errors import ParameterError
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


def test_with_no_pre_event_the_supply_afterwards_is_used_and_doubted(signals):
    report = classify(signals.record((0, 0.1, signals.sag("Sa", 0.7, -25))))
    assert (report.reference_source, report.events[0].type) == ("post-event", "Sa")
    assert report.reference == pytest.approx(230, rel=0.002)
    assert "compared_with_post_event" in [reason.code for reason in report.events[0].reasons]


@pytest.mark.parametrize("sag_type", SAG_TYPES[:6])
def test_a_record_that_is_all_fault(signals, sag_type):
    report = classify(signals.record((0, 9, signals.sag(sag_type, 0.5))))
    (event,) = report.events
    assert (event.type, report.reference_source, event.phase_jump_deg) == (sag_type, "estimated", None)
    assert event.residual_pu == pytest.approx(0.5, abs=0.01)
    assert event.confidence != "high"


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
