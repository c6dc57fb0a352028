import io
import json
from dataclasses import replace
from datetime import date, datetime

import pandas as pd
import pytest

import spacevec_core as sv
from spacevec_app.cli import main

PERIOD = {"start": "2023-01-01", "end": "2025-01-01"}


def dated(name, month):
    return replace(sv.example(name), recorded_at=datetime(2023, month, 1))


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "bus").mkdir()
    for month, name in enumerate(["earth-fault", "two-phase"], 1):
        for suffix, data in zip((".cfg", ".dat"), sv.to_comtrade(dated(name, month)), strict=True):
            (tmp_path / "bus" / name).with_suffix(suffix).write_bytes(data)
    (tmp_path / "bus" / "broken.csv").write_text("not a recording")
    return tmp_path / "bus"


def test_a_folder_gives_what_the_command_gives(folder, capsys):
    site = sv.study(folder, **PERIOD, curve="itic", behind="Dy11")
    flags = ["--from", "2023-01-01", "--to", "2025-01-01", "--curve", "itic", "--behind", "Dy11", "--jobs", "1"]
    assert main(["study", str(folder), *flags, "--json"]) == 1
    assert site.select().to_dict() == json.loads(capsys.readouterr().out)
    assert (len(site.events), len(site.failures)) == (2, 1)


@pytest.mark.parametrize("function", [sv.read, sv.classify])
def test_a_function_for_one_recording_says_how_to_take_a_folder(folder, function):
    with pytest.raises(sv.ReadError, match=r"holds 3 recordings.*study\(path\)"):
        function(folder)


def test_every_kind_of_input_is_counted_once():
    frame = dated("earth-fault", 1).to_frame()
    frame.attrs["name"] = "north/January"
    contents = sv.to_csv(sv.example("two-phase"))
    given = [frame, frame, io.BytesIO(contents), io.BytesIO(contents), sv.classify(dated("evolving", 2))]
    events = sv.study(iter(given), start=pd.Timestamp("2023-01-01")).to_frame()
    assert list(events["type"]) == ["Sa", "Sb", "Dbc"]
    assert list(events["monitor"]) == ["north", "unnamed", "unnamed"]


def test_an_earlier_study_keeps_its_settings_and_corrections(folder, tmp_path):
    earlier = sv.study(folder, **PERIOD, aggregate_s=5)
    earlier = earlier.correct(earlier.events[0].id, side="upstream")
    earlier.save(tmp_path / "site.json")
    for given in (earlier, tmp_path / "site.json"):
        later = sv.study([folder, given, dated("three-phase", 3)], end=date(2026, 1, 1))
        assert later.settings == replace(earlier.settings, end=date(2026, 1, 1))
        assert [event.side for event in later.events] == ["upstream", "downstream", "downstream"]


def test_options_reach_each_recording(folder):
    usual = sv.study(folder).to_frame()["residual_pu"]
    stated = sv.study([folder], nominal=19_053 * 1.05).to_frame()["residual_pu"]
    assert list(stated) == pytest.approx(list(usual / 1.05), abs=0.002)


def test_a_study_with_nothing_to_count_is_refused(folder):
    with pytest.raises(sv.ReadError, match=r"no recording to study.*broken\.csv"):
        sv.study(folder / "broken.csv")
    with pytest.raises(sv.ParameterError, match="starts and ends with a day"):
        sv.study(folder, start="March")
