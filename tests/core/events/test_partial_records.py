"""Records that show little of the healthy supply, and faults that do not stay as they began."""

from dataclasses import replace

import numpy as np
import pytest

from spacevec_core.errors import AnalysisError
from spacevec_core.events import classify
from spacevec_core.reading import read
from spacevec_core.recording import Recording


@pytest.mark.parametrize("lead", [0.6, 0.75, 0.9])
@pytest.mark.parametrize("level", [0.0, 0.35, 1.25])
def test_an_onset_inside_the_first_cycle_is_found(signals, lead, level):
    for seed in range(4):
        (event,) = classify(signals.record((lead / 50, 0.08, signals.sag("T", level)), seed=seed)).events
        assert (event.type, event.kind == "swell", event.cut_at_start) == ("T", level > 1, False)
        assert event.start_s == pytest.approx(lead / 50, abs=0.002)


@pytest.mark.parametrize("sag_type", ["Sa", "Dbc"])
def test_currents_tell_a_bolted_fault_from_dead_channels(signals, sag_type):
    recording = signals.record((0, 1, signals.sag(sag_type, 0)))
    currents = signals.record((0, 1, signals.sag(sag_type, 8, -70))).samples
    assert [event.type for event in classify(replace(recording, currents=currents)).events] == [sag_type]


def test_load_current_does_not_make_a_fault_of_a_dead_channel(signals):
    report = classify(signals.record((0, 1, signals.sag("Sa", 0)), currents=signals.record().samples))
    assert (report.events, "channel a is dead" in report.verdict) == ((), True)


def test_a_record_inside_a_short_circuit_asks_for_the_nominal_voltage(signals):
    third_harmonic = signals.record(f=150, healthy=np.full(3, 0.25)).samples
    voltages = signals.record((0, 1, signals.sag("T", 0.02))).samples + third_harmonic
    recording = Recording(voltages, 6400, currents=signals.record().samples)
    with pytest.raises(AnalysisError, match=r"three-phase fault.*nominal"):
        classify(recording)
    report = classify(recording, nominal=230)
    assert [(event.type, event.confidence) for event in report.events] == [("T", "low")]
    assert "fault_may_be_dead_channels" in [reason.code for reason in report.events[0].reasons]
    assert report.f0_hz == pytest.approx(50, abs=0.01)


def test_closing_on_to_a_fault_is_a_stage_with_its_own_type_and_depth(signals):
    event = classify(signals.record((0.1, 1, signals.sag("T", 0)), (0.3, 0.4, signals.sag("Sb", 0.2)))).events[0]
    (closed,) = (stage for stage in event.stages if stage.condition == "closed on to a fault")
    assert (closed.type, min(closed.phase_rms_pu)) == ("Sb", pytest.approx(0.2, abs=0.005))


def test_a_spike_is_no_confident_fault(signals):
    recording = signals.record()
    recording.samples[0, 1000:1003] = 2000, 3000, 1500
    (event,) = classify(recording).events
    assert event.confidence == "low"
    assert "event_is_a_spike" in [reason.code for reason in event.reasons]


def test_an_open_delta_is_no_confident_earth_fault(signals):
    recording = signals.record()
    (event,) = classify(replace(recording, samples=recording.samples - recording.samples[1])).events
    assert event.confidence == "low"
    assert "fault_may_be_wiring" in [reason.code for reason in event.reasons]


def test_one_of_two_line_voltages_is_inverted(signals, tmp_path):
    a, b, c = signals.record((0.1, 0.2, signals.sag("Sc", 0.4))).samples
    table = np.column_stack([np.arange(len(a)) / 6400, a - b, c - b])
    np.savetxt(tmp_path / "lines.csv", table, delimiter=",", header="t,Vab,Vbc")
    report = classify(read(tmp_path / "lines.csv"))
    assert [event.type for event in report.events] == ["Sc"]
    assert report.warnings[0].code == "line_voltage_inverted"


@pytest.mark.filterwarnings("error")
def test_a_simulated_voltage_may_decay_to_nothing(signals):
    recording = signals.record(noise=0)
    with np.errstate(under="ignore"):
        decay = np.exp(-np.maximum(np.arange(recording.samples.shape[1]) - 700, 0) / 0.36)
    assert classify(replace(recording, samples=recording.samples * decay)).events[0].kind == "interruption"
