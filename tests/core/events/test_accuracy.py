"""The accuracy that docs/classification.md states. Run with `-s` to see the figures."""

import csv
from dataclasses import replace

import numpy as np
import pytest

from spacevec_core.errors import SpacevecError
from spacevec_core.events import classify, classify_phasors
from spacevec_core.reading import read
from spacevec_core.recording import Recording
from spacevec_core.transforms.ellipse import Ellipse
from spacevec_core.transforms.sags import SAG_TYPES
from tests.simulation.families import FAULTS

DELTA_WYE = np.array([[0, 1, -1], [-1, 0, 1], [1, -1, 0]]) / np.sqrt(3)
BEHIND = {"Sa": "Dbc", "Sb": "Dca", "Sc": "Dab", "Dbc": "Sa", "Dca": "Sb", "Dab": "Sc", "T": "T"}


@pytest.mark.slow
def test_simulated_sags_and_the_coverage_of_their_intervals(signals):
    rng = np.random.default_rng(1)
    results = []
    for seed in range(500):
        sag_type = rng.choice(SAG_TYPES)
        f = rng.choice([50, 60]) * rng.uniform(0.99, 1.01)
        start = rng.uniform(0.08, 0.2)
        phasors = signals.sag(sag_type, rng.uniform(0.15, 0.88), rng.uniform(-30, 10))
        step = (start, start + rng.uniform(2, 10) / f, phasors)
        recording = signals.record(step, f=f, fs=rng.uniform(1000, 12_800), noise=0.005, fifth=0.03, seed=seed)
        (event,) = classify(recording).events
        truth = Ellipse.from_phases(phasors)
        low, high = event.shape_index_interval
        first, last = event.inclination_interval_deg
        shape_covered = low <= truth.shape_index <= high + 1e-12
        # A circle has no inclination to cover.
        angle_covered = np.nan if sag_type == "T" else (np.degrees(truth.inclination) - first) % 180 <= last - first
        results.append((event.type == sag_type, event.sector_type == sag_type, shape_covered, angle_covered))
    right, by_sector, shape, angle = np.nanmean(results, axis=0)
    print(f"\ntype {right:.1%}, sector rule {by_sector:.1%}, coverage {shape:.1%} and {angle:.1%}")
    assert (right, by_sector) == (1, pytest.approx(0.806))
    assert (shape, angle) == pytest.approx((0.95, 0.95), abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("neutral", "transformer", "sector_right"),
    [(0, False, 94), (30, False, 72), (1e6, False, 72), (10 + 230j, False, 72), (0, True, 89)],
)
def test_faults_on_a_loaded_feeder_with_their_transients(signals, neutral, transformer, sector_right):
    rng = np.random.default_rng(2)
    view = DELTA_WYE if transformer else np.eye(3)
    results = []
    while len(results) < 100:
        fault = rng.choice(list(FAULTS))
        resistance = 10 ** rng.uniform(-1.5, 1.4)
        start = rng.uniform(0.08, 0.2)
        line, load = (2 + 4j) * rng.uniform(0.05, 3), (120 + 50j) * rng.uniform(0.5, 3)
        feeder = signals.feeder(line=line, load=load, neutral=neutral, f=50 * rng.uniform(0.99, 1.01))
        during, before = view @ feeder.phasors(fault, resistance), view @ feeder.phasors()
        if np.abs(np.abs(during / before) - 1).max() < 0.12:
            continue
        fs, end = rng.choice([800, 1600, 6400]), start + rng.uniform(0.03, 0.2)
        samples = feeder.record((start, fault, resistance), (end, "", 1), fs=fs, seed=len(results)).samples
        event = classify(Recording(view @ samples, fs)).events[0]
        truth = BEHIND[FAULTS[fault]] if transformer else FAULTS[fault]
        results.append(
            [name == truth for name in (event.type, classify_phasors(during, before).type, event.sector_type)]
        )
    right, from_phasors, by_sector = np.sum(results, axis=0)
    print(f"\nneutral {neutral}, transformer {transformer}: type {right}, phasors {from_phasors}, sector {by_sector}")
    assert (right, by_sector) == (100, sector_right)
    assert from_phasors >= 99


def test_the_closest_call_of_the_2020_paper():
    """Section VI: shape index 0.9364 at 77.5° in the third of five cycles, |Vn| = 750 V and σn = 320 V."""
    angle = 2 * np.pi * np.arange(80) / 16
    vp = 750 * (1 + 0.9364) / (1 - 0.9364)
    third_cycle = slice(32, 48)
    vector = vp * np.exp(1j * angle)
    vector[third_cycle] += 750 * np.exp(2j * np.radians(77.5) - 1j * angle[third_cycle])
    samples = np.sqrt(2 / 3) * (vector * np.exp(-2j * np.pi / 3 * np.arange(3))[:, None]).real
    report = classify(Recording(samples, 960), noise=320)
    call = report.closest_call
    assert (report.events, call.sector_type) == ((), "Sa")
    assert (call.shape_index, call.inclination_deg) == pytest.approx((0.9364, 77.5), rel=2e-4)

    real, imaginary = np.random.default_rng(0).normal(0, 320, (2, 20_000, 16))
    lines = np.abs(np.fft.fft(vector[third_cycle] + real + 1j * imaginary))
    detected = np.mean((lines[:, 1] - lines[:, -1]) / (lines[:, 1] + lines[:, -1]) < 0.933)
    assert call.detection_probability == pytest.approx(detected, abs=0.01)
    assert 0.3 < detected < 0.37


def outcome_is_expected(path, expect):
    try:
        report = classify(read(path))
    except SpacevecError as error:
        return expect == "message" or (expect == "no-voltage" and "no voltage" in str(error))
    if expect == "any":
        return True
    if expect == "message":
        return bool(report.warnings)
    return expect == (report.events[0].type if report.events else "none")


def test_public_recordings(recordings):
    with (recordings / "expected.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    missed = [row["file"] for row in rows if not outcome_is_expected(recordings / row["file"], row["expect"])]
    print(f"\n{len(rows) - len(missed)} of {len(rows)} as expected; missed: {missed}")
    assert missed == []


def test_public_relay_records_have_the_faults_own_start_and_length(recordings):
    with (recordings / "expected_2.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        assert outcome_is_expected(recordings / row["file"], row["expect"]), row["file"]
        if row["expect"] in SAG_TYPES:
            report = classify(read(recordings / row["file"]))
            event, slack = report.events[0], 1.5 / report.f0_hz
            found = {
                "onset_s": event.start_s,
                "first_stage_s": event.stages[0].duration_s,
                "duration_s": event.duration_s,
            }
            expected = {key: float(row[key]) for key in found if row[key]}
            assert {key: found[key] for key in expected} == pytest.approx(expected, abs=slack), row["file"]
    print(f"\nall {len(rows)} further records as expected")


def first_event(recording, **options):
    try:
        return next(iter(classify(recording, **options).events), None)
    except SpacevecError:
        return None


def test_public_recordings_without_their_pre_event_part(recordings):
    with (recordings / "expected.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["expect"] in SAG_TYPES]
    missed = {"no option": [], "nominal": []}
    for row in rows:
        whole = read(recordings / row["file"])
        report = classify(whole)
        kept = np.s_[:, int((report.events[0].start_s + 0.1 / report.f0_hz) * whole.fs) :]
        cut = replace(
            whole, samples=whole.samples[kept], currents=None if whole.currents is None else whole.currents[kept]
        )
        nominal = report.reference * (np.sqrt(3) if whole.connection == "line" else 1)
        for option, event in (("no option", first_event(cut)), ("nominal", first_event(cut, nominal=nominal))):
            if event is None:
                missed[option].append(f"{row['file']} gives no event")
            elif event.type != row["expect"]:
                assert event.confidence == "low", row["file"]
                missed[option].append(f"{row['file']} is wrong with low confidence")
    for option, misses in missed.items():
        print(f"\ncut records, {option}: {len(rows) - len(misses)} of {len(rows)} right; {misses}")
    assert len(rows) - len(missed["no option"]) >= 37
    assert len(rows) - len(missed["nominal"]) >= 38
