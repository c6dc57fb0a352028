import csv

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from spacevec_core import Recording, classify
from spacevec_core.errors import ReadError
from spacevec_core.reading import AmbiguousChannelsError, find_sources, read
from spacevec_core.reading.limits import NO_LIMITS

# The factor to volts and amperes. The last is a relay's secondary and primary unit, as the other reader decodes it.
PREFIXED = {"kV": 1e3, "kA": 1e3, "mV": 1e-3, "mA": 1e-3, "В/кВ".encode("cp1251").decode("latin-1"): 1e3}


def test_every_recording_opens_with_the_expected_voltages(recordings):
    with (recordings / "expected.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["expect"] != "message"]
    found = {row["file"]: read(recordings / row["file"]) for row in rows}
    names = {file: "|".join(r.voltage_set.names) if r.has_voltages else "" for file, r in found.items()}
    assert names == {row["file"]: row["voltage_channels"] for row in rows}
    assert all(recording.has_voltages or recording.currents is not None for recording in found.values())


@pytest.mark.filterwarnings("ignore")
def test_values_agree_with_an_independent_reader(recordings):
    comtrade = pytest.importorskip("comtrade")
    compared = 0
    for path in sorted(recordings.glob("*/*.[cC][fF][gG]")):
        try:
            ours = read(path)
        except AmbiguousChannelsError:
            ours = read(path, channels=[1, 2, 3])
        if {"samples_interpolated", "skew_corrected"} & {note.code for note in ours.notes} or ours.warnings:
            continue
        try:
            theirs = comtrade.load(str(path), encoding="latin-1", use_double_precision=True)
        except (ValueError, TypeError, IndexError, comtrade.ComtradeError):
            continue
        compared += 1
        for channel, values, line in zip(ours.channels, theirs.analog, theirs.cfg.analog_channels, strict=True):
            ratio = line.primary / line.secondary if line.pors.strip().upper() == "S" and line.secondary else 1
            scale = PREFIXED.get(line.uu.strip(), 1)
            expected = np.array(values) * (ratio or 1) * scale
            mine = channel.values[: len(expected)]
            known = np.isfinite(expected)
            assert_allclose(mine[known], expected[known], rtol=1e-6, atol=1e-9, err_msg=f"{path.name}: {channel.name}")
    assert compared >= 20


def test_recordings_in_further_formats(recordings):
    with (recordings / "expected_2.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["format"] not in ("comtrade", "csv", "xlsx")]
    assert rows
    for row in rows:
        recording = read(recordings / row["file"])
        report = classify(recording)
        event, stage = report.events[0], report.events[0].stages[0]
        assert (event.type, "|".join(recording.voltage_names)) == (row["expect"], row["voltage_channels"])
        assert recording.currents is not None
        found = {"onset_s": event.start_s, "first_stage_s": stage.duration_s, "duration_s": event.duration_s}
        for key in (key for key in found if row[key]):
            assert found[key] == pytest.approx(float(row[key]), abs=1.5 / report.f0_hz), (row["file"], key)
        if row["level_v"]:
            assert min(abs(report.reference / float(level) - 1) for level in row["level_v"].split("|")) < 0.03
        if row["twin"]:
            twin = classify(read(recordings / row["twin"]))
            assert (event.type, event.kind) == (twin.events[0].type, twin.events[0].kind)
            assert report.reference == pytest.approx(twin.reference, rel=0.005)


def test_every_capture_of_a_monitor_shows_the_same_supply(recordings):
    (path,) = recordings.glob("*/*.pqd")
    captures = [read(source) for source in find_sources(path)]
    assert len(captures) == 20
    assert len({capture.recorded_at for capture in captures}) > 1
    for capture in captures:
        report = classify(capture)
        assert capture.voltage_names == ("Waveform VAB", "Waveform VBC", "Waveform VCA"), capture.name
        assert report.f0_hz == pytest.approx(60, abs=0.1), capture.name
        assert report.reference == pytest.approx(19_600, rel=0.05), capture.name


def readable(folder):
    """Yield each source in the folder that reads as a Recording, with that recording."""
    for source in find_sources(folder, limits=NO_LIMITS):
        try:
            recording = read(source)
        except ReadError:
            continue
        if isinstance(recording, Recording):
            yield source, recording


def test_every_listed_set_gives_what_naming_its_channels_gives(recordings):
    compared = 0
    regridded = set()
    for source, recording in readable(recordings):
        for each in recording.sets:
            compared += 1
            if each.quantity == "current":
                named, switched = recording.with_currents(each.names), recording.with_currents(each)
                assert named.current_set == each, source.name
                assert_array_equal(switched.currents, named.currents, err_msg=source.name)
                continue
            named, switched = read(source, channels=each.names), recording.with_voltages(each)
            for key in ("voltage_set", "voltage_names", "connection", "unit", "rated_voltage", "fs"):
                assert getattr(switched, key) == getattr(named, key), (source.name, key)
            # The voltages that are chosen in reading set the instants, and show which rates are too slow to keep.
            if named.duration_s != recording.duration_s:
                assert "samples_interpolated" in {note.code for note in recording.notes}, source.name
                regridded.add(source.name)
            elif "skew_corrected" not in {note.code for note in named.notes}:
                assert_array_equal(switched.samples, named.samples, err_msg=source.name)
    assert compared > 400
    assert len(regridded) == 1


def test_a_residual_follows_the_sum_of_its_phases(recordings):
    # If a recording has this channel, these are its residuals, by the first channel of their sets.
    expected = {"IG": {"IA": "IG"}, "UN": {"UA": "UN", "IA": "IN"}, "3Io//": {}, "I LN": {"I L1": "I LN"}}
    met = set()
    for source, recording in readable(recordings):
        values = {channel.name: channel.values for channel in recording.channels}
        with_residual = [each for each in recording.sets if each.residual]
        for channel in expected.keys() & values.keys():
            met.add(channel)
            assert {each.names[0]: each.residual for each in with_residual} == expected[channel], source.name
            for each in with_residual:
                assert abs(np.corrcoef(each.phases(values).sum(axis=0), values[each.residual])[0, 1]) > 0.99
    assert met == expected.keys()
