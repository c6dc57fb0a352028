import math
from dataclasses import replace

import numpy as np
import pytest

import spacevec_core as sv

SYSTEM = sv.RadialSystem()
LINE = {"line_z1": SYSTEM.z_line, "line_z0": SYSTEM.z_line, "line_km": 5, "line_tolerance": 3}
RECORDER = sv.Recorder(fs=3200, noise=40)
LOAD = SYSTEM.source_voltages / (300 + 100j)


def recorded(kind="bg", x=0.6, z_f=2, seconds=0.1, load=LOAD):
    """The load hangs on the busbar behind the monitor's transformers, so it moves no distance much."""
    fault, healthy = SYSTEM.fault(kind, x, z_f), sv.SteadyState(0.12, SYSTEM.source_voltages, load)
    during = sv.SteadyState(
        seconds, fault.pcc_voltages, fault.currents + load * fault.pcc_voltages / fault.source_voltages
    )
    return RECORDER.record([healthy, during, healthy])


def event_of(recording, **options):
    return sv.classify(recording, **LINE | options).events[0]


@pytest.mark.parametrize("kind", sv.FAULTS)
def test_each_kind_of_fault_is_found_where_it_was_placed(kind):
    event = event_of(recorded(kind, 0.37, 6, load=0 * LOAD))
    assert (event.cause, event.side) == ("fault", "downstream")
    assert event.location.km == pytest.approx(1.85, abs=0.03)
    assert set(event.fault_loop) <= set(kind)
    assert f"{event.location.km:.2f} km downstream" in event.diagnosis


def test_without_line_data_there_is_a_reactance():
    event = sv.classify(recorded("bc", 0.6, 5, load=0 * LOAD)).events[0]
    assert event.location is None
    assert event.reactance_ohm == pytest.approx(0.6 * 15.51, rel=0.01)
    reason = event_of(recorded("ag"), line_z0=None).location_reason
    assert (reason.code, reason.values["only_z0"]) == ("line_data_needed", True)


def changed(change, **options):
    recording = recorded(**options)
    return replace(recording, currents=change(recording.currents))


def saturated(currents):
    """A core that passes current only while its flux is within the knee."""
    result, flux = currents.copy(), np.zeros(3)
    for n, now in enumerate(currents.T):
        passed = np.clip(flux + now, -5000, 5000) - flux
        result[:, n], flux = passed, flux + passed
    return result


@pytest.mark.parametrize(
    ("recording", "options", "side", "code"),
    [
        (replace(recorded(), currents=None, channels=()), {}, None, "no_currents"),
        (replace(recorded(), currents=None), {}, None, "currents_form_no_set"),
        (changed(lambda i: -i), {}, None, "backward_flow_suggests_reversed"),
        (changed(lambda i: i * np.array([[1], [-1], [1]])), {}, None, "currents_miswired"),
        (changed(lambda i: i[[0, 2, 1]]), {}, None, "currents_miswired"),
        (changed(lambda i: i * np.array([[0], [1], [1]])), {}, None, "current_phase_dead"),
        (changed(lambda i: i.clip(-600, 600)), {}, "downstream", "fault_current_distorted"),
        (changed(saturated), {}, "downstream", "fault_current_distorted"),
        (recorded(), {"line_z1": 2 + 4j, "line_z0": 2 + 4j}, "downstream", "fault_beyond_line"),
        (replace(recorded(), samples=recorded().samples / 330), {}, "downstream", "not_primary_values"),
        (replace(recorded(), unit="pu"), {}, "downstream", "not_volts_and_amperes"),
        (RECORDER.record_fault(SYSTEM.fault("bc").behind("Dy11")), {}, "downstream", "faulted_phases_disagree"),
        (RECORDER.record_fault(sv.RadialSystem(z_g=math.inf).fault("ag")), {}, None, "no_earth_current"),
    ],
)
def test_bad_input_gives_no_distance_and_says_why(recording, options, side, code):
    event = event_of(recording, **options)
    assert (event.cause, event.side, event.location) == ("fault", side, None)
    assert event.location_reason.code == code


def test_backward_power_is_warned_of_until_the_polarity_is_stated():
    backwards = changed(lambda i: -i)
    assert [warning.code for warning in sv.classify(backwards).warnings] == ["power_flows_backwards"]
    assert event_of(backwards, polarity="normal").side == "upstream"
    mended = sv.classify(backwards, polarity="reversed", **LINE)
    assert (mended.warnings, mended.currents) == ((), ("−Ia", "−Ib", "−Ic"))
    assert mended.events[0].location == event_of(recorded()).location


def test_currents_are_chosen_and_negated_by_name():
    recording = recorded()
    miswired = replace(
        recording, channels=tuple(replace(c, values=-c.values) if c.name == "Ib" else c for c in recording.channels)
    )
    assert event_of(miswired, currents="Ia,Ib,Ic").location is None
    assert event_of(miswired, currents=["ia", "-Ib", "Ic"]).location == event_of(recording).location


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"line_z1": 1 + 2j}, "length"),
        ({"line_km": 3}, "positive-sequence"),
        (LINE | {"line_z1": 4}, "reactance above zero"),
        (LINE | {"line_z0": complex("nan")}, "finite"),
        (LINE | {"line_km": 0}, "above zero"),
        ({"polarity": "up"}, "normal, reversed"),
        ({"currents": ["Ia", "Ib"]}, "three"),
        ({"currents": ["Ia", "Ib", "Ib"]}, "twice"),
        ({"currents": ["Ia", "Ib", "Va"]}, "one of the voltages"),
        ({"currents": ["Ia", "Ib", "Ix"]}, "found are Ia, Ib, Ic"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(sv.ParameterError, match=words):
        sv.classify(recorded(), **options)


def stepped(*levels):
    return RECORDER.record([sv.SteadyState(seconds, SYSTEM.source_voltages * factor) for seconds, factor in levels])


def test_a_load_on_and_off_is_two_steps_and_a_remote_fault_is_one():
    load = 0.95 * np.exp(-0.04j)
    report = sv.classify(stepped((1, 1), (2, load), (1, 1), (0.1, np.array([0.94, 1, 1])), (1, 1)))
    assert report.events == ()
    found = [(e.kind, round(e.start_s, 2), round(e.change_pu, 2), e.cause) for e in report.minor_events]
    assert found == [
        ("step", 1, -0.05, "load-switching"),
        ("step", 3, 0.05, "load-switching"),
        ("step", 4, -0.06, "fault"),
    ]
    assert report.verdict.startswith("No event, but 3 minor events, the first a drop of 5.0% at 1.000 s; the lowest")


@pytest.mark.parametrize(
    ("levels", "code"),
    [([(0.3, 1), (1, 1.02)], "reactive_step"), ([(0.3, 1), (0.1, 0.95 - 0.04j)], "too_little_follows")],
)
def test_weak_evidence_leaves_the_cause_unknown(levels, code):
    (minor,) = sv.classify(stepped(*levels)).minor_events
    assert (minor.cause, minor.cause_reason.code) == ("unknown", code)
    assert set(minor.cause_weights.values()) == {0}


def test_every_cause_that_fits_keeps_its_weight():
    """A sharp drop that is cleared looks like a fault. With lasting even harmonics it looks like inrush too."""
    recording = stepped((0.3, 1), (0.2, np.array([0.8, 1, 1])), (0.3, 1))
    (plain,) = sv.classify(recording).events
    recording.samples[0, 960:1600] += 2500 * np.cos(2 * np.pi * 100 * np.arange(640) / 3200)
    (distorted,) = sv.classify(recording).events
    assert {cause for cause, weight in plain.cause_weights.items() if weight} == {"fault"}
    assert distorted.cause_weights["transformer-energising"] > distorted.cause_weights["fault"] > 0
    assert (plain.cause, distorted.cause) == ("fault", "transformer-energising")
    assert distorted.cause_weights.keys() == set(sv.CAUSES) - {"unknown"}

    # Waveforms that were rebuilt from phasors cannot show harmonics, so there they are no evidence.
    assert sv.classify(replace(recording, holds="phasors")).events[0].cause == "fault"


def test_phasors_give_no_evidence_of_ringing_or_noise():
    recording = stepped((1, 1), (1, 0.95 * np.exp(-0.04j)))
    waveforms, phasors = (sv.classify(replace(recording, holds=holds)) for holds in ("waveforms", "phasors"))
    assert [each.minor_events[0].cause_reason.values["seen_not_to_ring"] for each in (waveforms, phasors)] == [
        True,
        False,
    ]
    assert (waveforms.noise, waveforms.noise_source) == (pytest.approx(40, rel=0.1), "estimated")
    assert (phasors.noise, phasors.noise_source, phasors.holds) == (0, "unknown", "phasors")


def test_rms_values_alone_are_refused():
    with pytest.raises(sv.AnalysisError, match="RMS"):
        sv.classify(replace(recorded(), holds="rms"))


def test_a_spike_is_a_transient_of_unknown_cause():
    recording = stepped((0.5, 1))
    recording.samples[1, 800] += 9000
    (minor,) = sv.classify(recording).minor_events
    assert (minor.kind, minor.cause, minor.start_s) == ("transient", "unknown", 0.25)
    assert minor.peak_pu == pytest.approx(9000 / 26944, abs=0.01)


def test_the_level_before_a_large_load_goes_off_is_not_called_a_fault():
    report = sv.classify(stepped((0.2, 0.89 * np.exp(-0.08j)), (0.6, 1)), nominal=19053)
    assert [(event.cut_at_start, event.cause) for event in report.events] == [(True, "load-switching")]
    assert report.minor_events == ()


@pytest.mark.parametrize("noise", [0, 200, 3000])
def test_a_long_quiet_record_has_no_minor_event(noise):
    supply = sv.Recorder(fs=1000, f0=50.3, noise=noise, harmonics=(sv.Harmonic(5, 0.05), sv.Harmonic(7, 0.03)))
    assert sv.classify(supply.record([sv.SteadyState(60, SYSTEM.source_voltages)])).minor_events == ()
