import csv

import numpy as np
import pytest
from numpy.testing import assert_allclose

from spacevec_core import classify
from spacevec_core.reading import AmbiguousChannelsError, find_sources, read

# The factor to volts and amperes. The last is a relay's secondary and primary unit, as the other reader decodes it.
PREFIXED = {"kV": 1e3, "kA": 1e3, "mV": 1e-3, "mA": 1e-3, "В/кВ".encode("cp1251").decode("latin-1"): 1e3}


def test_every_recording_opens_with_the_expected_voltages(recordings):
    with (recordings / "expected.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["expect"] != "message"]
    found = {row["file"]: read(recordings / row["file"]) for row in rows}
    names = {
        file: "|".join(n for n in r.voltage_names if n in {c.name for c in r.channels}) for file, r in found.items()
    }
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
        if any("interpolated" in note for note in ours.notes) or ours.warnings:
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
        assert all(classify(read(source)) for source in find_sources(recordings / row["file"])[1:])
