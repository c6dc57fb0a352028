import numpy as np
import pytest

import spacevec_core as sv


def test_the_sliding_reference_is_a_first_order_filter_that_can_be_held():
    unbalance, held = np.where(np.arange(2000) < 200, 0.01j, 0.02), np.zeros(2000, dtype=bool)
    held[700:1000] = True
    reference = sv.Detector(sliding=5).reference(unbalance, held, 0.01)
    assert reference[[200, 700, 1000, 1500]] == pytest.approx(0.02 + (0.01j - 0.02) * np.exp([0, -1, -1, -2]))


@pytest.mark.parametrize("cut", [300, 750])
def test_a_sliding_reference_carries_on_from_a_start(cut):
    unbalance = np.random.default_rng(0).normal(0, 0.01, (1200, 2)) @ [1, 1j]
    held = np.zeros(1200, dtype=bool)
    held[700:1000] = True
    detector = sv.Detector(sliding=5)
    whole = detector.reference(unbalance, held, 0.01)
    assert detector.reference(unbalance[cut:], held[cut:], 0.01, whole[cut]) == pytest.approx(whole[cut:], abs=1e-15)


def test_a_start_of_zero_counts_and_a_start_stays_while_all_is_held():
    unbalance, held = np.full(3, 0.02j), np.ones(3, dtype=bool)
    assert sv.Detector(sliding=5).reference(unbalance, ~held, 0.01, 0)[0] == 0
    assert sv.Detector(sliding=5).reference(unbalance, held, 0.01, 0.01j).tolist() == [0.01j] * 3
    assert sv.Detector(sliding=5).reference(unbalance, held, 0.01).tolist() == [0] * 3
    assert sv.Detector().reference(unbalance, ~held, 0.01, 0.01j).tolist() == [0] * 3


def shallow(signals, *spans):
    """Sags of 2% on phase a, on a supply whose standing unbalance they partly cancel."""
    healthy = signals.healthy + 0.01 * signals.healthy.conj()
    steps = [(start, end, healthy * [0.98, 1, 1]) for start, end in spans]
    return signals.record(*steps, healthy=healthy, seconds=8, fs=1600, noise=0.0005)


def test_a_sliding_reference_sees_what_the_standing_unbalance_hides(signals):
    recording = shallow(signals, (3, 4.5))
    assert not sv.classify(recording, threshold=0.979).events
    report = sv.classify(recording, threshold=0.998, sliding=5)
    (event,) = report.events
    assert (event.type, event.start_s, event.duration_s) == (
        "Sa",
        pytest.approx(3, abs=0.01),
        pytest.approx(1.5, abs=0.02),
    )
    assert event.shape_detection_probability > 0.99
    assert np.min(report.track.change_shape_index) == pytest.approx(1 - 2 * 0.02 / 3, abs=5e-4)
    assert (report.warnings, [note.code for note in report.notes]) == ((), ["detector_with_remedies"])


def test_with_no_event_the_closest_call_is_that_of_the_change(signals):
    report = sv.classify(shallow(signals), threshold=0.998, sliding=5)
    assert 0.999 < report.closest_call.shape_index < 1
    assert report.closest_call.detection_probability < 1e-3


def test_confirmation_passes_over_what_is_too_brief_but_not_over_a_sag(signals):
    brief, long, deep = (
        (0.1, 0.13, signals.sag("Sb", 0.95)),
        (0.3, 0.4, signals.sag("Sc", 0.95)),
        (0.5, 0.52, signals.sag("Sa", 0.3)),
    )
    recording = signals.record(brief, long, deep)
    assert [e.type for e in sv.classify(recording, threshold=0.98).events] == ["Sb", "Sc", "Sa"]
    assert [e.type for e in sv.classify(recording, detector=sv.Detector(0.98, confirm=5)).events] == ["Sc", "Sa"]


def test_a_detector_is_given_one_way_and_needs_a_time_axis(signals):
    with pytest.raises(sv.ParameterError, match="either"):
        sv.classify(signals.record(), threshold=0.9, detector=sv.Detector(0.98))
    with pytest.raises(sv.ParameterError, match="no time axis"):
        sv.classify(sv.PhasorTable(signals.healthy[:, None]), sliding=5)
