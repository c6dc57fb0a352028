import math
from dataclasses import replace

import numpy as np
import pytest

import spacevec_core as sv

SYSTEM = sv.RadialSystem()
LINE = {"line_z1": SYSTEM.z_line, "line_z0": SYSTEM.z_line, "line_km": 5}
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
    assert "zero-sequence" in event_of(recorded("ag"), line_z0=None).location_reason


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
    ("recording", "options", "side", "words"),
    [
        (replace(recorded(), currents=None), {}, None, "no currents"),
        (changed(lambda i: -i), {}, None, "may be reversed"),
        (changed(lambda i: i * np.array([[1], [-1], [1]])), {}, None, "reversed or two are swapped"),
        (changed(lambda i: i[[0, 2, 1]]), {}, None, "reversed or two are swapped"),
        (changed(lambda i: i * np.array([[0], [1], [1]])), {}, None, "phase a is dead"),
        (changed(lambda i: i.clip(-600, 600)), {}, "downstream", "saturates"),
        (changed(saturated), {}, None, "saturated transformer"),
        (recorded(seconds=0.02), {}, None, "too brief"),
        (recorded(), {"line_z1": 2 + 4j, "line_z0": 2 + 4j}, "downstream", "beyond the line"),
        (replace(recorded(), samples=recorded().samples / 330), {}, "downstream", "secondary volts"),
        (replace(recorded(), unit="pu"), {}, "downstream", "no ohms"),
        (RECORDER.record_fault(SYSTEM.fault("bc").behind("Dy11")), {}, "downstream", "across a transformer"),
        (RECORDER.record_fault(sv.RadialSystem(z_g=math.inf).fault("ag")), {}, None, "change too little"),
    ],
)
def test_bad_input_gives_no_distance_and_says_why(recording, options, side, words):
    event = event_of(recording, **options)
    assert (event.cause, event.side, event.location) == ("fault", side, None)
    assert words in event.location_reason


def test_backward_power_is_warned_of_until_the_polarity_is_stated():
    backwards = changed(lambda i: -i)
    assert any("flows backwards" in warning for warning in sv.classify(backwards).warnings)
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
    ("levels", "words"), [([(0.3, 1), (1, 1.02)], "tap change"), ([(0.3, 1), (0.1, 0.95 - 0.04j)], "Too little")]
)
def test_weak_evidence_leaves_the_cause_unknown(levels, words):
    (minor,) = sv.classify(stepped(*levels)).minor_events
    assert minor.cause == "unknown"
    assert words in minor.cause_reason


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
