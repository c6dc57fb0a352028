"""The limits of docs/diagnosis.md, on simulators and recordings that are not ours."""

import csv
import re
from collections import Counter

import numpy as np
import pytest

import spacevec_core as sv

SEED = 70_000


@pytest.fixture(scope="module")
def waveforms(shared_reference):
    return shared_reference("waveforms")


def first(record, **line):
    report = sv.classify(sv.Recording(record.volts, record.fs, currents=record.amps), **line)
    assert len(report.minor_events) <= (not report.events), "the edges of an event are no minor events"
    return next(iter(report.events + report.minor_events), None)


def line_of(row):
    impedances = {key: complex(row[key]) for key in ("line_z1", "line_z0")}
    return impedances | {"line_km": float(row["line_km"]), "line_tolerance": 3}


@pytest.fixture(scope="module")
def faults(waveforms, reference):
    return [
        (row, first(waveforms.fault(row, SEED + n), **line_of(row)))
        for n, row in enumerate(reference("located_faults"))
    ]


def test_faults_get_their_cause_and_side(faults):
    assert np.mean([found.cause == "fault" for _, found in faults]) >= 0.97
    assert np.mean([found.side == row["side"] for row, found in faults]) >= 0.98
    assert all(found.side in (row["side"], None) for row, found in faults)
    assert all((found.location is not None) == (row["place"] == "line") for row, found in faults)


@pytest.mark.parametrize(("infeed", "median", "most"), [("0", 0.3, 1.5), ("1", 0.5, 10)])
def test_the_distance_and_its_interval(faults, infeed, median, most):
    chosen = [(row, found.location) for row, found in faults if found.location and row["infeed"] == infeed]
    true, length = (np.array([float(row[key]) for row, _ in chosen]) for key in ("km", "line_km"))
    km, low, high = np.array([(place.km, place.low_km, place.high_km) for _, place in chosen]).T
    assert (np.percentile(100 * abs(km - true) / length, [50, 95]) < (median, most)).all()
    assert np.mean((low <= true) & (true <= high)) > 0.9
    assert np.median(100 * (high - low) / length) < 4


def test_the_interval_covers_95_percent_when_the_line_data_are_as_wrong_as_it_allows(waveforms, reference):
    rng, covered = np.random.default_rng(1), []
    for n, row in enumerate(row for row in reference("located_faults") if row["place"] == "line"):
        line = line_of(row)
        for key, error in (("line_z1", 0.01), ("line_z0", 0.03)):
            line[key] *= rng.normal(1, error) * np.exp(1j * np.radians(rng.normal(0, 0.3)))
        place = first(waveforms.fault(row, 2 * SEED + n, {"fs": [1920]}), **line).location
        covered.append(place is not None and place.low_km <= float(row["km"]) <= place.high_km)
    assert 0.9 < np.mean(covered) < 1


@pytest.mark.parametrize(
    "cause", ["motor-start", "transformer-energising", "capacitor-switching", "load-switching", "interruption", "quiet"]
)
def test_the_other_causes(waveforms, cause):
    records = [waveforms.simulate(cause, SEED + n) for n in range(5)]
    found = [first(record) for record in records]
    assert [each and (each.cause, each.side) for each in found] == [r.cause and (r.cause, r.side) for r in records]
    assert all(
        abs(each.start_s - r.onset_s) < 0.03
        for each, r in zip(found, records, strict=True)
        if isinstance(each, sv.MinorEvent)
    )


@pytest.mark.parametrize("spoil", [np.negative, lambda i: 0.8 * abs(i).max() * np.tanh(i / (0.8 * abs(i).max()))])
def test_reversed_or_softly_saturated_currents_give_no_wrong_distance(waveforms, reference, spoil):
    for n, row in list(enumerate(reference("located_faults")))[::4]:
        record = waveforms.fault(row, 3 * SEED + n, {"fs": [1920]})
        record.amps = spoil(record.amps)
        place = first(record, **line_of(row)).location
        assert place is None or place.low_km <= float(row["km"]) <= place.high_km


def test_published_distances_are_found_within_one_percent(recordings):
    with (recordings / "expected_2.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    errors = []
    for row in rows:
        if stated := re.search(r"at (\d+)% of ([\d.]+) km.*Z1 (\S+) ohm, Z0 (\S+) ohm", row["quirks"]):
            share, km, z1, z0 = float(stated[1]), float(stated[2]), complex(stated[3]), complex(stated[4])
            place = (
                sv.classify(sv.read(recordings / row["file"]), line_z1=z1, line_z0=z0, line_km=km).events[0].location
            )
            assert place.low_km < share / 100 * km < place.high_km
            errors.append(abs(100 * place.km / km - share))
    assert len(errors) >= 8
    assert max(errors) < 1


def test_no_publishers_fault_is_put_down_to_anything_else(recordings):
    with (recordings / "expected.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["basis"] == "source"]
    events = [sv.classify(sv.read(recordings / row["file"])).events[0] for row in rows]
    assert Counter(event.cause for event in events) == {"fault": len(rows)}
    # All but a fault inside a generator lie on the monitored line.
    outside = [event for row, event in zip(rows, events, strict=True) if "internal" not in row["file"]]
    assert {event.side for event in outside} == {"downstream"}
