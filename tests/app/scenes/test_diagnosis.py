import csv
import io
import json
from urllib.parse import urlencode

import numpy as np
import pytest

import spacevec_core as sv
from spacevec_app.cli import main

LINE = {"z1": "7.175+15.51j", "z0": "7.175 + j15.51", "km": "5"}


@pytest.fixture
def batch(user, fault_csv):
    supply = sv.RadialSystem().source_voltages
    step = sv.Recorder(fs=1600).record([sv.SteadyState(0.3, supply), sv.SteadyState(0.4, supply * (0.95 - 0.04j))])
    fault = sv.Recorder(fs=1600).record_fault(sv.RadialSystem().fault("abc", 0.2))
    files = {"north.csv": fault_csv("ag"), "south.csv": fault_csv("bc"), "step.csv": sv.to_csv(step)}
    query = {
        "upload": user.upload(files | {"west.csv": sv.to_csv(sv.Recording(fault.samples, 1600))}),
        "view": "batch",
    } | LINE
    while user.ask("classify", query)["unfinished"]:
        pass
    return query


def test_a_placed_fault_is_found_on_both_pages(user):
    page = user.ask("faults", "x=0.3&rf=10&km=8")
    assert "Found: 2.4" in page["panels"]["diagram"]["svg"]
    sent = user.ask(*page.link("exports", "Send to Classify"))
    assert "a fault 2.4" in sent.text("answer")
    assert "Placed at 2.4 km" in sent["panels"]["distance"]["svg"]
    assert "Found" not in user.ask("faults", "fault=abc&behind=Dy11")["panels"]["diagram"]["svg"]


def test_the_viewer_stacks_its_channels_and_reads_both_cursors(user):
    shown = user.ask("classify", "view=viewer&at=0.16&at2=0.06&example=two-phase")
    layout = shown["panels"]["channels"]["figure"]["layout"]
    titles = [layout[f"yaxis{n}"]["title"]["text"].split()[0] for n in ("", 2, 3, 4)]
    assert titles == ["Voltage", "Current", "RMS", "Sequence"]
    assert [note["text"] for note in layout["annotations"]] == ["Dbc", "<b>A</b>", "<b>B</b>"]
    assert "100\u00a0ms, or 5.00 cycles" in json.dumps(shown["panels"]["channels"]["note"], ensure_ascii=False)
    # Between b and c, I = √3·E/(2·Z), and the positive and negative sequences each carry 1/√3 of it.
    current = 33e3 / abs(2 * (1.23 + 18.3j + 0.8 * (7.175 + 15.51j)))
    assert f"Ib{current:.0f} A" in shown.body("values")
    assert f"I2{current / np.sqrt(3):.0f} A" in shown.body("values")


def test_a_batch_is_filtered_searched_and_counted(user, batch):
    whole = user.ask("classify", batch)
    assert whole.text("answer").startswith("3 sags, 2 from downstream and 1 of unknown side")
    assert "Unknownunnamed33320" in whole.body("indices")
    assert "step.csv0.300 sstep95%" in whole.body("minor-events")
    for changes, names in (
        ({"side": "none"}, ["west"]),
        ({"type": "Dbc"}, ["south"]),
        ({"find": "3.5 DOWN"}, ["north", "south"]),
    ):
        table = user.ask("classify", batch | changes).body("events")
        assert [name for name in ("north", "south", "west") if name in table] == names
        assert f"{len(names)} of 3 events match" in table


def test_next_follows_the_table_across_recordings_and_two_events_overlay(user, batch):
    opened = user.ask("classify", batch | {"view": "viewer", "file": "2", "sort": "-file"})
    assert [opened.link("exports", label)[1].get("file") for label in ("‹ Previous", "Next")] == ["4", None]
    traces = user.ask("classify", batch | {"overlay": "1.1_2.1"}).traces("overlay", "Phase a")
    assert [round(min(trace["y"]), -1) for trace in traces] == [40, 100]


def test_the_exports_and_the_command_line_carry_the_diagnosis(user, batch, fault_csv, tmp_path, capsys):
    def download(name):
        return user.http.get(f"/download/classify/{name}?{urlencode(batch)}").get_data(as_text=True).lstrip("\ufeff")

    north, _, step, west = csv.DictReader(io.StringIO(download("csv")))
    assert (north["cause"], north["side"], north["fault_loop"], west["km"]) == ("fault", "downstream", "ag", "")
    assert float(north["low_km"]) < 3.5 < float(north["high_km"])
    assert step["minor_events"] == "step 0.3000 load-switching"
    assert all(words in download("report") for words in ("SARFI-70", "3.5\u00a0km", "load switching"))
    (tmp_path / "north.csv").write_bytes(fault_csv("ag"))
    flags = ["--line-z1", LINE["z1"], "--line-z0", LINE["z0"], "--line-km", "5", "--currents", "5,6,7"]
    assert main(["classify", str(tmp_path / "north.csv"), "--json", *flags]) == 0
    assert json.loads(capsys.readouterr().out)[0]["events"] == json.loads(download("json"))[0]["events"]
    assert main(["classify", str(tmp_path / "north.csv"), "--line-km", "5"]) == 2
