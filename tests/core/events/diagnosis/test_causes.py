"""Each kind of evidence on a record that is made for it."""

from dataclasses import replace

import numpy as np
import pytest

import spacevec_core as sv
from tests.simulation.signals import HEALTHY, dropped, synthesize

LOAD = 0.4 * HEALTHY * np.exp(-0.4j)
TIME = np.arange(3840) / 6400
"""The times of the samples that `synthesize` gives by default."""


def recorded(*steps, **options):
    """Each step is a start, an end, the voltages and the currents."""
    voltages = synthesize(*((start, end, v) for start, end, v, _ in steps), **options)
    currents = synthesize(*((start, end, i) for start, end, _, i in steps), healthy=LOAD, **options)
    return replace(voltages, currents=currents.samples)


def fault_on_a(level=0.5):
    """The voltages and the currents of a fault downstream, behind a source of j0.1 per unit."""
    voltages = dropped("Sa", level)
    return voltages, LOAD + (HEALTHY - voltages) / 0.1j


def first(recording, **options):
    report = sv.classify(recording, **options)
    return (report.events + report.minor_events)[0]


def test_a_voltage_that_falls_while_the_load_goes_on_is_a_failed_transformer():
    event = first(recorded((0.2, 9, dropped("Sb", 0.2), LOAD)))
    assert (event.cause, event.side, event.confidence) == ("vt-failure", None, "high")
    assert "failed voltage transformer" in event.verdict
    assert first(recorded((0.2, 9, dropped("Sb", 0.2), LOAD * [1, 0.6, 1]))).cause == "fault"


def test_without_currents_such_a_drop_is_a_doubtful_fault():
    event = first(synthesize((0.2, 9, dropped("Sb", 0.2))))
    assert (event.type_confidence, event.cause_confidence, event.confidence) == ("high", "medium", "medium")
    assert event.diagnosis == "The cause is probably a fault."
    assert event.verdict.endswith("medium confidence (99% for the type), since the cause is in doubt.")
    assert event.typing.confidence == "high"


@pytest.mark.parametrize(("voltage", "side"), [(1.0, "downstream"), (-0.5, "upstream")])
def test_an_open_conductor_is_found_even_if_no_voltage_moves(voltage, side):
    between_b_and_c = (LOAD[1] - LOAD[2]) / 2 * np.array([0, 1, -1])
    found = first(recorded((0.2, 9, HEALTHY * [voltage, 1, 1], between_b_and_c)))
    assert (found.cause, found.side, found.start_s) == ("open-conductor", side, pytest.approx(0.2, abs=0.005))


def with_neutral(voltage):
    recording = synthesize()
    return replace(recording, samples=recording.samples + 325 * voltage * (TIME > 0.2))


def test_a_neutral_that_swings_at_half_the_frequency_is_ferroresonance():
    report = sv.classify(with_neutral(0.7 * np.sin(2 * np.pi * 24.5 * (TIME - 0.2))))
    (event,) = report.events
    assert (event.cause, event.side) == ("ferroresonance", None)
    assert event.cause_reason.values["frequency_hz"] == pytest.approx(24.5, abs=1)


def test_a_neutral_that_beats_and_dies_away_is_a_fault_and_no_outage():
    (event,) = sv.classify(with_neutral(np.exp(-(TIME - 0.2) / 0.12) * np.sin(2 * np.pi * 43 * (TIME - 0.2)))).events
    assert event.cause == "fault"
    assert {stage.condition for stage in event.stages} == {"connected"}


def test_one_wild_sample_is_no_swell():
    recording = synthesize(fs=1600)
    recording.samples[:, 500] = 1500, 900, -1200
    report = sv.classify(recording)
    assert report.events == ()
    assert "a glitch of one wild sample at 0.312 s" in report.verdict


def test_a_fault_that_inrush_follows_is_a_fault():
    recording = synthesize(
        (0.2, 0.26, dropped("T", 0.8)), (0.26, 0.4, dropped("T", 0.89)), (0.4, 0.5, dropped("T", 0.94))
    )
    even = np.cos(2 * np.pi * 100 * TIME + np.arange(3)[:, None]) * np.exp(-(TIME - 0.26) / 0.2) * (TIME > 0.26)
    event = first(replace(recording, samples=recording.samples + 16 * even))
    assert (event.cause, event.cause_reason.code) == ("fault", "inrush_follows_clearing")


def test_a_fault_that_begins_shallow_and_changes_its_type_is_one_fault():
    shallow = dropped("Sa", 0.93, jump_deg=-8)
    (event,) = sv.classify(synthesize((0.2, 0.26, shallow), (0.26, 0.32, dropped("Dab", 0.7)))).events
    assert (event.cause, len(event.stages)) == ("fault", 2)
    assert (event.start_s, event.duration_s) == pytest.approx((0.2, 0.12), abs=0.005)


def test_a_rise_just_after_the_start_of_a_record_is_no_load():
    found = first(synthesize((0, 0.06, dropped("T", 0.95, jump_deg=-3))))
    assert (found.cause, found.cause_reason.code) == ("unknown", "may_end_a_fault")


def test_a_shallow_fault_that_trips_the_line_is_no_loss_of_supply():
    voltages = dropped("Sa", 0.97)
    recording = recorded((0.2, 0.3, voltages, LOAD + (HEALTHY - voltages) / 0.01j), (0.3, 9, 0 * HEALTHY, 0 * LOAD))
    report = sv.classify(recording)
    assert [(event.cause, event.side) for event in report.events] == [("fault", "downstream")]


@pytest.mark.parametrize("open_voltage", [1.0, 0.05], ids=["busbar", "line side"])
@pytest.mark.parametrize("outcome", ["successful", "failed"])
def test_the_reclosing_of_one_pole(open_voltage, outcome):
    steps = [(0.1, 0.16, *fault_on_a()), (0.16, 0.56, dropped("Sa", open_voltage), LOAD * [0, 1, 1])]
    if outcome == "failed":
        steps += [(0.56, 0.62, *fault_on_a()), (0.62, 9, dropped("T", open_voltage), 0 * LOAD)]
    report = sv.classify(recorded(*steps, seconds=0.9))
    event = report.events[0]
    assert (event.reclosing, event.dead_time_s) == (outcome, pytest.approx(0.4, abs=0.015))
    assert ("on to a fault" in report.verdict) == (outcome == "failed")


def test_a_ringing_after_a_successful_reclosing_is_no_fault():
    steps = [(0.1, 0.16, *fault_on_a()), (0.16, 0.5, 0 * HEALTHY, 0 * LOAD), (0.5, 0.56, dropped("Sb", 0.85), LOAD)]
    report = sv.classify(recorded(*steps, seconds=0.9))
    assert report.events[0].reclosing == "successful"
    assert "on to a fault" not in report.verdict


def test_two_currents_give_no_side_for_an_earth_fault_on_the_third_phase():
    voltages, currents = fault_on_a()
    recording = recorded((0.2, 0.3, voltages, currents * [1, 0.9, 0.9]))
    two = sv.ChannelSet("current", (None, "Ib", "Ic"))
    currents = two.phases({"Ib": recording.currents[1], "Ic": recording.currents[2]})
    event = first(replace(recording, currents=currents, current_set=two, current_names=two.labels))
    assert (event.cause, event.side, event.side_reason.code) == ("fault", None, "faulted_phase_unmeasured")


def test_backward_power_on_a_transmission_line_only_casts_doubt():
    voltages, currents = fault_on_a()
    feeder = recorded((0.2, 0.3, voltages, currents))
    feeder = replace(feeder, currents=-feeder.currents)
    line = replace(feeder, samples=600 * feeder.samples)
    assert first(feeder).side is None
    assert (first(line).side, first(line).confidence) == ("upstream", "medium")
    assert first(replace(line, unit="")).side == "upstream"
    assert first(line).diagnosis == "The cause is a fault, probably upstream of the monitor."
    assert first(line, polarity="normal").confidence == "high"


def resistive_fault_on_a():
    """The current of phase a falls, as at the receiving end of a line, and the voltages hardly move."""
    return HEALTHY * [0.99 * np.exp(-0.01j), 1, 1], -LOAD + 0.2 * HEALTHY * [1, 0, 0]


@pytest.mark.parametrize("closed", [[0, 0, 0], [0, 1, 1]], ids=["three poles", "one pole"])
@pytest.mark.parametrize("open_voltage", [0, 1], ids=["line side", "busbar"])
def test_an_earth_current_that_ends_in_a_trip_is_a_fault_though_no_current_rises(closed, open_voltage):
    after = np.where(closed, 1, 0.98 * open_voltage) * HEALTHY, -LOAD * closed
    report = sv.classify(recorded((0, 0.2, HEALTHY, -LOAD), (0.2, 0.3, *resistive_fault_on_a()), (0.3, 9, *after)))
    found = (report.events + report.minor_events)[0]
    assert (found.cause, found.side) == ("fault", "downstream")
    assert report.warnings == ()


def test_one_open_pole_of_a_transmission_line_is_only_possibly_a_broken_conductor():
    feeder = recorded((0.2, 9, HEALTHY, LOAD * [0, 1, 1]))
    assert first(feeder).cause_confidence == "high"
    assert first(replace(feeder, samples=600 * feeder.samples)).cause_confidence == "low"


def test_a_brief_balanced_drop_with_a_slow_tail_is_no_motor():
    levels = [0.86, 0.86, 0.89, 0.92, 0.95, 0.97, 0.98]
    event = first(synthesize(*((0.2 + 0.02 * n, 0.22 + 0.02 * n, dropped("T", v)) for n, v in enumerate(levels))))
    assert (event.cause, event.cause_confidence) == ("fault", "medium")


def test_currents_that_hardly_move_put_a_fault_upstream_even_if_power_flows_backwards():
    voltages = dropped("Sa", 0.8)
    event = first(recorded((0, 9, HEALTHY, -LOAD), (0.2, 0.3, voltages, -LOAD + 0.1 * (voltages - HEALTHY))))
    assert (event.side, event.side_confidence) == ("upstream", "medium")


def test_a_line_that_dies_after_its_own_breaker_has_opened_has_no_side():
    report = sv.classify(
        recorded((0.1, 0.16, *fault_on_a()), (0.16, 0.4, HEALTHY, 0 * LOAD), (0.4, 9, 0 * HEALTHY, 0 * LOAD))
    )
    assert [(event.cause, event.side) for event in report.events] == [("fault", "downstream"), ("interruption", None)]
