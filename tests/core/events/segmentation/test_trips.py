"""Faults that end in a trip, as a line's relay records them."""

from dataclasses import replace

import numpy as np
import pytest

from spacevec_core.events import classify
from spacevec_core.events.segmentation.stages import OPEN
from spacevec_core.transforms.sags import SAG_TYPES
from tests.simulation.signals import HEALTHY, dropped, line_trip


def trip(seed, then=None, has_currents=True):
    rng = np.random.default_rng(seed)
    sag_type = rng.choice(SAG_TYPES)
    f = rng.choice([50, 60])
    cycles = rng.uniform(2.5, 5)
    during = dropped(sag_type, rng.uniform(0.15, 0.7), rng.uniform(-15, 0))
    ringing = {"ring": rng.uniform(0.6, 0.95), "level": rng.uniform(0.6, 1), "decay_s": rng.uniform(0.1, 2)}
    then = {"fault": during, "supply": HEALTHY, None: None}[then]
    recording, opened = line_trip(rng, during, cycles, f=f, dead_s=rng.uniform(0.5, 3), then=then, **ringing)
    return classify(recording if has_currents else replace(recording, currents=None)), sag_type, f, opened


@pytest.mark.slow
@pytest.mark.parametrize("has_currents", [True, False])
def test_the_first_stage_is_the_fault_and_the_ringing_is_no_sag(has_currents):
    wrong = []
    for seed in range(60):
        report, sag_type, f, opened = trip(seed, has_currents=has_currents)
        first, *later = report.events[0].stages
        checks = {
            "frequency": report.f0_hz == pytest.approx(f, abs=0.1),
            "type": report.events[0].type == sag_type,
            "opening": first.start_s + first.duration_s == pytest.approx(opened, abs=1 / f),
            "outage": bool(later) and all(stage.condition in OPEN for stage in later),
        }
        wrong += [(seed, name) for name, holds in checks.items() if not holds]
    assert wrong == []


@pytest.mark.slow
@pytest.mark.parametrize("has_currents", [True, False])
def test_a_reclosing_on_to_the_fault_is_recognised(has_currents):
    for seed in range(100, 130):
        report, sag_type, *_ = trip(seed, "fault", has_currents)
        # Without currents, a deep three-phase fault looks like a voltage that a neighbouring circuit induces.
        if has_currents or sag_type != "T":
            assert "closed on to a fault" in [stage.condition for stage in report.events[0].stages], seed


@pytest.mark.parametrize("has_currents", [True, False])
def test_a_successful_reclosing_ends_the_outage(has_currents):
    for seed in range(100, 130):
        report, *_ = trip(seed, "supply", has_currents)
        event = report.events[0]
        assert event.stages[-1].condition in OPEN, seed
        assert not event.cut_at_end, seed


def test_one_pole_that_clears_an_earth_fault_is_an_open_pole(signals):
    voltages = signals.record((0.1, 0.16, dropped("Sb", 0.4)), (0.16, 0.45, dropped("Sb", 0.1)))
    currents = signals.record((0.1, 0.16, dropped("Sb", 10, -70)), (0.16, 0.45, dropped("Sb", 0)))
    (event,) = classify(replace(voltages, currents=currents.samples)).events
    assert [(stage.type, stage.condition) for stage in event.stages] == [("Sb", "connected"), ("Sb", "open pole")]
    assert event.stages[1].start_s == pytest.approx(0.16, abs=0.003)


def test_a_60_hz_line_that_rings_at_50_hz_is_still_a_60_hz_line():
    recording, _ = line_trip(np.random.default_rng(0), dropped("Sb", 0.4), 3, f=60, ring=50 / 60, decay_s=3)
    report = classify(recording)
    assert (report.f0_hz, report.events[0].type) == (pytest.approx(60, abs=0.1), "Sb")


def test_a_dead_line_that_is_closed_on_to_a_fault_is_typed_by_the_fault():
    recording, _ = line_trip(np.random.default_rng(0), dropped("Sa", 0.3), 3, decay_s=0.02, then=dropped("Sc", 0.2))
    kept = np.s_[:, round(1.5 * recording.fs) :]
    event = classify(replace(recording, samples=recording.samples[kept], currents=recording.currents[kept])).events[0]
    assert (event.type, event.stages[0].condition) == ("Sc", "closed on to a fault")
    assert event.start_s == pytest.approx(0.2, abs=0.005)


def test_an_angle_that_drifts_before_a_trip_is_no_first_stage(signals):
    recording = signals.record((0.3, 9, 0 * HEALTHY), seconds=0.5)
    t = np.arange(3200) / 6400
    turn = np.exp(2j * np.pi * 50 * t + 0.06j * np.clip((t - 0.24) / 0.06, 0, 1))
    recording.samples[:, :1920] = 325 * (HEALTHY[:, None] * turn[:1920]).real
    assert classify(recording).events[0].start_s == pytest.approx(0.3, abs=0.003)


def test_a_bolted_fault_that_is_being_fed_is_no_outage():
    recording, opened = line_trip(np.random.default_rng(0), dropped("T", 0.01), 5, level=0)
    first, second = classify(recording).events[0].stages
    assert (first.condition, second.condition) == ("connected", "dead time")
    assert second.start_s == pytest.approx(opened, abs=0.006)


def test_a_fault_that_lasts_to_the_end_of_the_record_has_no_outage(signals):
    (event,) = classify(signals.record((0.3, 9, dropped("Sb", 0.4)))).events
    assert [stage.condition for stage in event.stages] == ["connected"]
