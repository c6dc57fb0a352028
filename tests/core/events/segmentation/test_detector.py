import numpy as np
import pytest

from spacevec_core.events import classify
from spacevec_core.transforms.sags import SAG_TYPES


def only_event(recording, **options):
    (event,) = classify(recording, **options).events
    return event


@pytest.mark.parametrize("sag_type", SAG_TYPES)
@pytest.mark.parametrize(("start", "end"), [(0, 0.1), (0.007, 0.1), (0.5, 9), (0.575, 9), (0.2, 0.22), (0.2, 0.214)])
def test_events_at_the_ends_and_of_a_cycle_or_less(signals, sag_type, start, end):
    event = only_event(signals.record((start, end, signals.sag(sag_type, 0.5, -10)), fifth=0.03))
    assert (event.kind, event.type) == ("sag", sag_type)
    assert event.start_s == pytest.approx(start, abs=0.01)
    assert (event.cut_at_start, event.cut_at_end) == (start < 0.01, end == 9)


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


def test_standing_unbalance_is_a_warning_and_a_sag_still_shows(signals):
    standing = signals.sag("Sa", 0.85)
    quiet = classify(signals.record(healthy=standing))
    assert not quiet.events
    assert quiet.standing_unbalance == pytest.approx(0.05 / 0.95, abs=0.001)
    assert quiet.warnings[0].code == "standing_unbalance"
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


@pytest.mark.parametrize(("noise", "warned"), [(0.11, False), (0.13, True)])
def test_the_noise_floor_is_that_of_the_unbalance(signals, noise, warned):
    """Noise moves Vn/Vp by noise/√(3·64) on each axis, and in one record of 1,000 by 4.69 times that."""
    report = classify(signals.record(noise=noise, fs=3200), threshold=0.922)
    floors = [each.values["unbalance"] for each in report.warnings if each.code == "limits_raised_for_noise"]
    assert floors == pytest.approx([4.69 * noise / 192**0.5] if warned else [], rel=0.05)


@pytest.mark.parametrize(("unbalance", "count"), [(0.002, 0), (0.0095, 1)])
def test_a_change_counts_once_it_stands_clear_of_the_noise(signals, unbalance, count):
    step = 0.2, 0.4, signals.healthy + unbalance * signals.healthy.conj()
    found = [len(classify(signals.record(step, noise=0.028, seed=seed), threshold=0.999).events) for seed in range(9)]
    assert np.median(found) == count
