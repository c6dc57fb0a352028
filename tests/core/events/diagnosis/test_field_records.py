"""The limits of docs/diagnosis.md on field records, and on a simulator of what the field has."""

import pytest

import spacevec_core as sv
from tests.simulation import field_records
from tests.simulation.diagnosis_figures import first_found
from tests.simulation.location_figures import as_recording


@pytest.fixture(scope="module")
def networks(shared_reference):
    return shared_reference("networks")


def test_every_field_record_meets_its_labels(recordings):
    rows = field_records.labels(recordings)
    found = {row["file"]: field_records.misses(row, recordings / row["file"]) for row in rows}
    assert len(found) >= 49
    assert {file: missed for file, missed in found.items() if missed} == {}


def test_real_line_faults_get_their_cause_and_side(recordings):
    rows = field_records.labels(recordings, "line_faults.csv")
    found = [first_found(recordings / row["file"]) for row in rows]
    assert [(each.cause, each.side) for each in found] == [(row["cause"], row["side"]) for row in rows]


def test_the_tail_of_a_real_fault_is_no_load(recordings):
    rows = [row for row in field_records.labels(recordings) if row["format"] == "phasor-series"]
    assert rows
    for row in rows:
        whole = sv.read(recordings / row["file"])
        last = sv.classify(whole).events[-1]
        first = round((last.start_s + last.duration_s - 0.03) * whole.fs)
        report = sv.classify(sv.Recording(whole.samples[:, first:], whole.fs, holds="phasors"))
        at_start = [each for each in report.events + report.minor_events if each.start_s < 0.1]
        assert {each.cause for each in at_start} <= {"fault", "unknown"}, row["file"]


def test_each_simulated_family_gets_its_cause_and_side(networks):
    # An even and an odd seed give the two sides, or the two places of the voltage transformers.
    records = {(family, seed): networks.make(family, seed) for family in networks.FAMILIES for seed in (700, 703)}
    found = {case: first_found(as_recording(record), polarity="normal") for case, record in records.items()}
    assert {case: (each.cause, each.side) for case, each in found.items()} == {
        case: (record.cause, record.side) for case, record in records.items()
    }
    assert [found[family, 700].earthing for family in ("isolated", "reclosing")] == ["isolated", "solid"]
    assert {found["reclosing", seed].reclosing for seed in (700, 703)} == {"successful"}
    assert found["isolated", 700].reactance_ohm is None


def test_without_its_start_a_healthy_feeder_needs_the_earthing(networks):
    """With a coil, the faulted feeder's earth current may lead just as a healthy feeder's does."""
    record = networks.make("isolated", 701)
    whole = as_recording(record)
    late = slice(round((record.onset_s + 0.1) * record.fs), None)
    recording = sv.Recording(whole.samples[:, late], record.fs, currents=whole.currents[:, late])
    unstated, stated = (first_found(recording, earthing=earthing) for earthing in (None, "isolated"))
    assert (unstated.cause, unstated.side, unstated.side_reason.code) == ("fault", None, "earthing_needed")
    assert (stated.side, stated.earthing) == ("upstream", "isolated")
