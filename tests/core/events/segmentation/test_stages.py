import numpy as np
import pytest

from spacevec_core.events import classify
from spacevec_core.recording import Recording


def only_event(recording, **options):
    (event,) = classify(recording, **options).events
    return event


def test_an_evolving_fault_is_one_event_typed_by_its_first_stage(signals):
    steps = [(0.1, 0.16, signals.sag("Sa", 0.5)), (0.16, 0.3, signals.sag("Dab", 0.4)), (0.3, 9, signals.sag("T", 0))]
    event, interruption = classify(signals.record(*steps, f=50.4)).events
    assert (event.kind, event.type, interruption.kind, interruption.within_sag) == ("sag", "Sa", "interruption", True)
    assert interruption.start_s == pytest.approx(0.3, abs=0.003)
    assert [(s.kind, s.type) for s in event.stages] == [("sag", "Sa"), ("sag", "Dab"), ("interruption", "T")]
    assert [s.start_s for s in event.stages] == pytest.approx([0.1, 0.16, 0.3], abs=0.01)


def test_a_slow_slide_keeps_its_type(signals):
    steps = [(0.2 + k / 100, 9, signals.sag("Sb", 1 - k / 500)) for k in range(100)]
    event = only_event(signals.record(*steps, seconds=1.4))
    assert (event.type, event.start_s) == ("Sb", pytest.approx(0.7, abs=0.03))


def test_a_ringing_first_stage_of_about_a_cycle_decides_the_type(signals):
    rng = np.random.default_rng(0)
    types = []
    for seed in range(30):
        feeder, start = signals.feeder(line=(2 + 4j) * rng.uniform(0.05, 1)), rng.uniform(0.1, 0.12)
        recording = feeder.record((start, "ag", 0.5), (start + 0.023, "abc", 0.5), (0.3, "", 1), seed=seed)
        types.append(classify(recording).events[0].type)
    assert types.count("Sa") >= 26


def test_an_event_shorter_than_a_cycle_keeps_its_phase_jump_at_the_records_end(signals):
    (event,) = classify(signals.record((0.586, 0.6, signals.sag("Sa", 0.4, -30)), noise=0.0005)).events
    assert event.phase_jump_deg == pytest.approx(-30, abs=1)


@pytest.mark.parametrize("gap", [slice(0, 0), slice(5000, 5200)])
def test_events_that_are_measured_together_come_out_as_each_does_alone(signals, gap):
    sags = [(0.2, 0.3, "Sa", 0.5), (0.7, 0.9, "Dbc", 0.7), (1.3, 1.36, "T", 0.6), (1.8, 1.95, "Sc", 0.3)]
    changes = [(start, end, signals.sag(name, level, -10)) for start, end, name, level in sags]

    def events(*given):
        recording = signals.record(*given, seconds=2.4)
        samples = recording.samples.copy()
        samples[:, gap] = np.nan
        return classify(Recording(samples, recording.fs)).events

    for together, change in zip(events(*changes), changes, strict=True):
        (alone,) = events(change)
        assert [stage.type for stage in together.stages] == [stage.type for stage in alone.stages]
        assert together.stages[0].phase_rms_pu == pytest.approx(alone.stages[0].phase_rms_pu, abs=1e-3)
        assert together.phase_jumps_deg == pytest.approx(alone.phase_jumps_deg, abs=0.1)
        assert together.type_probabilities == pytest.approx(alone.type_probabilities, abs=0.02)
