"""Blocks of a few seconds give the report and the tuning that the whole record gives."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import spacevec_core as sv
from spacevec_core.events.blocks import walk
from spacevec_core.tuning.background import measure_background
from spacevec_core.tuning.backtest import run_backtest
from tests.simulation.signals import HEALTHY, dropped, synthesize

FS = 1600


@pytest.fixture
def saved(tmp_path):
    def save(recording):
        for suffix, data in zip(("cfg", "dat"), sv.to_comtrade(recording), strict=True):
            (tmp_path / f"long.{suffix}").write_bytes(data)
        return tmp_path / "long.cfg"

    return save


def differences(found, expected, tolerance, path=""):
    if isinstance(expected, dict) and isinstance(found, dict):
        return [each for key in expected for each in differences(found[key], expected[key], tolerance, f"{path}.{key}")]
    if isinstance(expected, list) and len(found) == len(expected):
        pairs = enumerate(zip(found, expected, strict=True))
        return [each for n, pair in pairs for each in differences(*pair, tolerance, f"{path}[{n}]")]
    if path.endswith("verdict") and found != expected:  # A time of exactly half a millisecond may round either way.
        found, expected = (re.sub(r"\d(?= m?s)", "", each) for each in (found, expected))
    same = found == (pytest.approx(expected, rel=tolerance, abs=tolerance) if isinstance(expected, float) else expected)
    return [] if same else [(path, found, expected)]


def both(path, **options):
    return sv.classify(path, **options).to_dict(), sv.classify(sv.read(path), **options).to_dict()


def assert_same(path, tolerance=1e-6, **options):
    found, expected = both(path, **options)
    assert differences(found, expected, tolerance) == []
    return found


def seeded_steps(seed, seconds):
    """Events, and steps too small to be one. About every other lies across a multiple of the blocks' 2.5 s."""
    rng, steps = np.random.default_rng(seed), []
    for edge in np.arange(2.5, seconds - 2, 2.5):
        length = rng.uniform(0.05, 0.9)
        start = edge - length * rng.uniform(-1, 2)
        level = rng.choice([0.02, 0.4, 0.7, 0.85, 0.96, 1.2])
        steps.append((start, start + length, dropped(rng.choice(sv.SAG_TYPES), level)))
    return steps


@pytest.mark.parametrize("seed", [0, 1, 3])
def test_events_across_the_edges(saved, seed):
    made = partial(synthesize, fs=FS, f=(50, 49.93, 60, 59.9)[seed], seconds=25, seed=seed)
    steps = seeded_steps(seed, 25)
    # The source has an impedance of 0.1 + 0.4j per unit, and the load draws 0.1.
    flows = [(start, end, 0.1 * HEALTHY + (HEALTHY - during) / (0.1 + 0.4j)) for start, end, during in steps]
    currents = made(*flows, healthy=0.1 * HEALTHY, noise=0.0005).samples
    recording = replace(made(*steps), currents=currents, current_names=("Ia", "Ib", "Ic"))
    options = {"polarity": "reversed"} if seed == 1 else {"line_z1": 1 + 3j, "line_z0": 3 + 9j, "line_km": 10}
    found, expected = both(saved(recording), **options)
    assert len(found["events"]) > 4
    # A distance comes from random draws about phasors whose common angle is arbitrary.
    for ours, theirs in zip(*(each["events"] + each["minor_events"] for each in (found, expected)), strict=True):
        assert differences(ours["reactance_ohm"], theirs["reactance_ohm"], 1e-3) == []
        ours["reactance_ohm"] = theirs["reactance_ohm"]
        if place := theirs["location"]:
            for key in ("km", "low_km", "high_km"):
                assert ours["location"][key] == pytest.approx(
                    place[key], abs=0.05 * (place["high_km"] - place["low_km"])
                )
            ours |= {key: theirs[key] for key in ("location", "location_reason", "diagnosis")}
    assert differences(found, expected, 1e-6) == []


def spoilt(samples, how):
    if how == "inverted and reversed":
        return samples[[0, 2, 1]] * [[1], [-1], [1]]
    if how == "a dead channel":
        samples[1] = 0
    elif how == "gaps":
        samples[:, 9000:9003] = samples[:, 14_000:26_000] = np.nan
    elif how == "frozen":
        samples[:, 9990:10_100] = samples[:, 9990:9991]
        samples[0, 15_000:29_000] = 300
    elif how == "clipped late":
        samples[:, 27_000:28_000] = np.clip(1.3 * samples[:, 27_000:28_000], -380, 380)
    elif how == "a dead start":
        samples[:, :13_000] *= 0.001
    elif how == "a sag at each end":
        samples[:, :7000] *= 0.6
        samples[0, -7000:] *= 0.6
    return samples


@pytest.mark.parametrize(
    "how",
    ["inverted and reversed", "a dead channel", "gaps", "frozen", "clipped late", "a dead start", "a sag at each end"],
)
def test_what_concerns_the_whole_record_is_found_once(saved, how):
    steps = (5, 5.1, dropped("Sa", 0.5)), (19.5, 19.7, dropped("Dbc", 0.5))
    recording = synthesize(*steps, fs=FS, seconds=25)
    assert_same(saved(replace(recording, samples=spoilt(recording.samples, how))))


def test_a_record_with_no_event_has_the_same_closest_call(saved):
    assert assert_same(saved(synthesize(fs=FS, seconds=20, drift=0.02, noise=0.01)))["closest_call"]


@pytest.mark.parametrize("options", [{"sliding_rms": True}, {"sliding": 20, "threshold": 0.97}, {"nominal": 220}])
def test_a_sliding_reference_runs_on_through_the_blocks(saved, options):
    recording = synthesize((21, 21.3, dropped("Sb", 0.9)), (27, 27.2, dropped("Sc", 0.6)), fs=FS, seconds=30)
    recording.samples[0] *= np.linspace(1, 0.96, recording.samples.shape[1])
    assert assert_same(saved(recording), 1e-4, **options)["events"]


@pytest.mark.parametrize(
    "steps",
    [
        [(10, 130, dropped("Sa", 0.7))],
        [(10, 10.1, dropped("Sa", 0.4)), (10.1, 120, 0 * HEALTHY)],
        [(10, 70, dropped("Sb", 0.8)), (70, 70.2, dropped("T", 0.3)), (70.2, 150, dropped("Sb", 0.8))],
    ],
)
def test_an_event_that_outlasts_many_blocks(saved, steps, monkeypatch):
    sizes, detect = [], walk.detect
    monkeypatch.setattr(walk, "detect", lambda found, *more: sizes.append(len(found.windows)) or detect(found, *more))
    found, expected = both(saved(synthesize(*steps, (140, 140.1, dropped("Sc", 0.5)), fs=800, f=49.97, seconds=150)))
    keys = ("kind", "type", "cause", "category", "start_s", "duration_s", "cut_at_end", "within_itic", "confidence")

    def outline(report):
        return [
            [*(e[key] for key in keys), [[s[key] for key in ("type", "condition", "start_s")] for s in e["stages"]]]
            for e in report["events"]
        ]

    assert differences(outline(found), outline(expected), 1e-4) == []
    assert [e["residual_pu"] for e in found["events"]] == pytest.approx(
        [e["residual_pu"] for e in expected["events"]], abs=0.002
    )
    assert found["minor_events"] == expected["minor_events"] == []
    *blocks, whole = sizes
    assert max(blocks) < 9000 < whole


def test_tuning_is_that_of_the_whole_record(saved):
    recording = synthesize(*seeded_steps(5, 40)[::3], (31, 31.2, dropped("Sa", 0.95)), fs=FS, f=50.02, seconds=40)
    recording.samples[:, 9000:9500] = np.nan
    path, shares = saved(recording), []
    found = sv.tune(path, per_day=100, progress=lambda step, share: shares.append(share))
    assert differences(found.to_dict(), sv.tune(sv.read(path), per_day=100).to_dict(), 1e-6) == []
    assert 0 <= min(shares) < max(shares) <= 1


def test_a_backtest_in_stretches_counts_the_same(monkeypatch):
    recording = synthesize((10, 14, dropped("Sa", 0.5)), fs=800, seconds=40, noise=0.01)
    recording.samples[0] *= np.linspace(1, 0.98, recording.samples.shape[1])
    backgrounds, detector = [measure_background(recording, sv.Installation())], sv.Detector(confirm=2, sliding=5)
    whole = run_backtest(backgrounds, detector)
    monkeypatch.setattr("spacevec_core.tuning.background._WINDOWS_AT_ONCE", 300)
    parts = run_backtest(backgrounds, detector)
    for name in ("time_s", "low", "high"):
        np.testing.assert_allclose(getattr(parts.crossings, name), getattr(whole.crossings, name))
    np.testing.assert_allclose(parts.ranked, whole.ranked, rtol=1e-6)


def test_the_range_of_the_frequency_covers_every_block(saved):
    notes = [report["notes"] for report in both(saved(synthesize(fs=FS, seconds=20, drift=0.1)))]
    assert notes[0] == notes[1] != []


def test_minor_events_are_capped_over_the_whole_record(saved, monkeypatch):
    for module in ("gather", "diagnosis.diagnose"):
        monkeypatch.setattr(f"spacevec_core.events.{module}.MOST_MINOR_EVENTS", 4)
    steps = [(start, start + 0.1, dropped("Sa", 0.95)) for start in range(1, 19, 3)]
    found = assert_same(saved(synthesize(*steps, fs=FS, seconds=20)))
    assert [round(each["start_s"]) for each in found["minor_events"]] == [1, 4, 7, 10]
    assert found["notices"]["warnings"] == [{"code": "minor_events_capped", "values": {"count": 4}}]
