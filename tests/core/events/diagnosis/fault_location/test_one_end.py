from dataclasses import replace

import numpy as np
import pytest

import spacevec_core as sv
from tests.simulation.two_sources import TwoSources

SYSTEM = TwoSources()


def event_of(recording, line=SYSTEM.line, **changes):
    installation = sv.Installation(line=replace(line, **changes), polarity="normal")
    return sv.classify(recording, installation=installation).events[0]


def width(location):
    return location.high_km - location.low_km


def test_a_long_lines_capacitance_is_allowed_for():
    """The series impedance alone puts this fault 25 km too far."""
    system = TwoSources(km=360)
    for kind in ("cg", "ab"):
        near, _ = system.recordings(kind, 0.9, ohms=0.5)
        assert event_of(near, system.line).location.km == pytest.approx(324, abs=4)


@pytest.mark.parametrize("z0_factor", [0.8, 1.25])
def test_the_usual_interval_covers_a_z0_that_is_far_off_and_a_measured_lines_does_not(z0_factor):
    near, _ = SYSTEM.recordings("bg", 0.6)
    usual, measured = (event_of(near, z0=z0_factor * SYSTEM.line.z0, tolerance=each).location for each in (None, 3))
    assert usual.low_km < 60 < usual.high_km
    assert not measured.low_km < 60 < measured.high_km
    assert usual.km == measured.km
    assert (usual.line.tolerance, measured.line.tolerance) == (15, 3)


def test_the_sentence_states_the_line_data():
    sentence = event_of(SYSTEM.recordings()[0], tolerance=3).diagnosis
    assert all(words in sentence for words in ("one end", "100 km", "3+34j Ω", "25+105j Ω", "3%"))


@pytest.mark.parametrize("share", [0.05, 0.95])
@pytest.mark.parametrize("z_factor", [0.93, 1, 1.2])
def test_an_interval_never_has_zero_width(share, z_factor):
    near, _ = SYSTEM.recordings("abc", share, ohms=0.01)
    location = event_of(near, z1=z_factor * SYSTEM.line.z1, tolerance=0).location
    assert location is None or (
        0 <= location.low_km <= location.km <= location.high_km <= 100 and width(location) > 0.1
    )


def test_a_brief_fault_gets_a_wider_interval():
    brief, usual = (event_of(SYSTEM.recordings("ag", cycles=each)[0], tolerance=3).location for each in (0.9, 3))
    assert brief.low_km < 50 < brief.high_km
    assert width(brief) > width(usual)


def test_a_fault_near_the_end_is_on_the_line_only_if_the_line_trips():
    """With a Z₀ that is stated too low, it appears beyond the end."""
    tripped, closed = (SYSTEM.recordings("ag", 0.95, ohms=0.5, trips=trips)[0] for trips in (True, False))
    assert event_of(tripped, z0=0.8 * SYSTEM.line.z0).location.low_km < 95
    assert event_of(closed, z0=0.8 * SYSTEM.line.z0).location is None


def test_a_fault_at_the_far_busbar_gets_no_distance_below_230_kv_either():
    near, _ = SYSTEM.recordings("ag", share=0.99, ohms=0.1, trips=False)
    event = event_of(replace(near, samples=near.samples / 2, currents=near.currents / 2))
    assert (event.location, event.location_reason.code) == (None, "cleared_by_another_line")


def test_a_fault_on_the_next_line_gets_no_distance_even_if_z0_is_stated_too_high():
    near, _ = SYSTEM.recordings("ag", share=2, ohms=0.1, trips=False)
    event = event_of(near, z0=1.5 * SYSTEM.line.z0)
    assert (event.side, event.location, event.location_reason.code) == ("downstream", None, "cleared_by_another_line")


@pytest.mark.parametrize("lag", [0.15, 0])
def test_kilovolts_without_a_unit_give_no_distance(lag):
    near, _ = TwoSources(lag=lag).recordings()
    event = event_of(replace(near, samples=near.samples / 1000, unit=""))
    assert (event.location, event.location_reason.code) == (None, "currents_too_large_for_line")


def test_two_currents_locate_a_fault_between_phases_but_not_one_to_earth():
    between, to_earth = (SYSTEM.recordings(kind)[0].with_currents("Ia,Ic") for kind in ("ab", "ag"))
    assert event_of(between).location.km == pytest.approx(50, abs=1)
    assert event_of(to_earth).location is None


@pytest.mark.parametrize("every", [1, 4])
def test_a_relays_filtered_report_gives_the_distance(every):
    near, _ = SYSTEM.recordings("bg", 0.6, cycles=4)
    kernel = np.cos(2 * np.pi * np.arange(16) / 16) / 8
    rows = np.array([np.convolve(row[::2], kernel, "valid")[::every] for row in (*near.samples, *near.currents)])
    filtered = sv.Recording(rows[:3], 960 / every, currents=rows[3:])
    assert event_of(filtered).location.km == pytest.approx(60, abs=1)
