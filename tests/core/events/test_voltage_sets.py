"""A file with two busbars."""

import numpy as np
import pytest

import spacevec_core as sv
from spacevec_core.events.voltage_sets import as_reported
from tests.simulation.signals import HEALTHY, dropped, synthesize

FIRST, SECOND = (tuple(f"U{phase} bus{bus}" for phase in "abc") for bus in (1, 2))
FAULT = (0.2, 0.3, dropped("Sb", 0.4))


@pytest.fixture
def saved(tmp_path):
    def save(on_first, on_second, second_scale=1):
        buses = [synthesize(*steps, fs=1600).samples for steps in (on_first, on_second)]
        table = np.vstack([np.arange(buses[0].shape[1]) / 1600, buses[0], second_scale * buses[1]])
        path = tmp_path / "station.csv"
        np.savetxt(path, table.T, delimiter=",", header=",".join(["time", *FIRST, *SECOND]), comments="")
        return path

    return save


def codes(notices):
    return [each.code for each in notices if "set" in each.code]


@pytest.mark.parametrize(
    ("on_first", "on_second", "reported"),
    [
        ([], [FAULT], SECOND),
        ([FAULT], [], FIRST),
        ([FAULT], [FAULT], FIRST),
        ([(0.2, 0.3, dropped("Sb", 0.8))], [FAULT], SECOND),
        ([(0.31, 0.4, dropped("T", 0.88))], [FAULT], SECOND),
        ([], [(0, 0.3, 0 * HEALTHY)], FIRST),
        ([(0, 0.3, 0 * HEALTHY)], [], SECOND),
        ([], [(0.2, 0.3, dropped("T", 0.95))], SECOND),
    ],
    ids=["second", "first", "joined", "deeper", "transfer", "second switched in", "first switched in", "minor event"],
)
def test_the_set_with_the_incident_is_reported_and_the_other_gets_a_line(saved, on_first, on_second, reported):
    report = sv.classify(saved(on_first, on_second))
    assert report.channels == reported
    (line,) = (note for note in report.notes if note.code == "other_set_shows")
    assert {tuple(line.values["names"]), reported} == {FIRST, SECOND}
    assert codes(report.warnings) == []


def test_an_event_at_another_time_is_warned_of(saved):
    report = sv.classify(saved([(0.05, 0.1, dropped("Sa", 0.5))], [(0.4, 0.5, dropped("Sb", 0.4))]))
    assert (report.channels, codes(report.warnings)) == (FIRST, ["other_set_has_own_event"])


def test_chosen_channels_stay_and_the_missed_event_is_warned_of(saved):
    report = sv.classify(saved([], [FAULT]), channels=FIRST)
    assert (report.channels, report.events, codes(report.warnings)) == (FIRST, (), ["other_set_has_own_event"])


def test_a_nominal_voltage_is_not_applied_to_another_level(saved):
    report = sv.classify(saved([], [], second_scale=0.3), nominal=230)
    assert (report.channels, report.events, report.warnings) == (FIRST, (), ())


def test_waveforms_and_windows_follow_the_reported_set(saved):
    recording = sv.read(saved([], [FAULT]))
    report = sv.classify(recording)
    assert (recording.voltage_names, as_reported(recording, report).voltage_names) == (FIRST, SECOND)
    assert abs(sv.measure_window(recording, report, 0.25).phasors) == pytest.approx([230, 92, 230], rel=0.01)
    assert sv.classify(recording.with_voltages(recording.sets[0])).channels == FIRST


def test_a_long_file_gives_the_same_set(saved, monkeypatch):
    path = saved([], [FAULT])
    whole = sv.classify(path)
    monkeypatch.setattr("spacevec_core.reading.blocks.opening.LONG_BYTES", 1000)
    in_blocks = sv.classify(path)
    assert (in_blocks.channels, in_blocks.verdict) == (SECOND, whole.verdict)
