"""A meter's files on the pages and on the command line."""

import csv
import io
import json

import pytest

from spacevec_app.cli import main
from spacevec_app.scenes import meter_examples

PANELS = {
    "rms": {"rms", "tolerance", "sarfi", "meter-event", "events"},
    "trend": {"rms", "meter-event", "events"},
    "event-list": {"tolerance", "sarfi", "meter-event", "events"},
}


@pytest.fixture
def folder(tmp_path):
    for name in meter_examples.EXAMPLES:
        (tmp_path / f"{name}.csv").write_bytes(meter_examples.as_csv(name))
    return tmp_path


@pytest.mark.parametrize("name", PANELS)
@pytest.mark.parametrize("more", ["", "&view=sure&event=99&from=-5&to=0.001", "&view=batch&minor=2&from=1e9&to=2e9"])
def test_the_page_shows_only_what_the_file_has(name, more, user):
    reply = user.ask("classify", f"example={name}{more}")
    assert (reply["tabs"], set(reply["panels"])) == (["meter", "file"], PANELS[name])
    assert not any("absent" in str(panel.get("body")) for panel in reply["panels"].values())
    assert "waveform capture" in reply.text("answer")
    assert {"control-threshold", "control-noise", "control-z1"} <= set(reply["hidden"])
    assert "Confidence" not in reply.body("events")
    assert "Noise" not in reply.text("reading")


def test_the_figure_of_a_long_trend_keeps_every_sag(user):
    rows = [f"{600 * row},{100 if row == 7777 else 228},228,228" for row in range(20_000)]
    upload = user.upload({"long.csv": "\n".join(["Time (s),U1 min,U2 min,U3 min", *rows]).encode()})
    (trace,) = user.ask("classify", f"upload={upload}").traces("rms", "Phase a")
    assert (len(trace["y"]) < 1000, min(trace["y"])) == (True, pytest.approx(43.9))


@pytest.mark.parametrize(("page", "query"), [("harmonics", "view=recording"), ("detection", "solve=site")])
def test_other_pages_refuse_with_the_true_reason(page, query, user):
    upload = user.upload({"trend.csv": meter_examples.as_csv("trend")})
    for source in (f"upload={upload}", "example=trend"):
        assert "holds a trend of RMS values" in user.ask(page, f"{source}&{query}").text("answer")


def test_a_batch_of_meters_files_and_waveforms(user, fault_csv):
    files = {f"{name}.csv": meter_examples.as_csv(name) for name in PANELS} | {"waves.csv": fault_csv()}
    query = f"upload={user.upload(files)}&view=batch"
    while (reply := user.ask("classify", query))["unfinished"]:
        pass
    assert "14 events in 4 recordings" in reply.text("exports")
    assert "3 events are undecided" in reply.text("answer")
    assert reply["tabs"] == ["meter", "file", "batch"]
    assert reply.body("indices").endswith("3")
    assert "2024-05-13 08:40:00sag——51%unknown" in reply.body("events")
    assert user.http.get(f"/download/classify/report?{query}").status_code == 200


def test_the_command_line(folder, capsys):
    assert main(["classify", str(folder), "--csv"]) == 0
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    first = next(row for row in rows if row["holds"] == "trend")
    assert (first["started_at"], first["duration_s"], first["confidence"]) == ("2024-05-13 08:40:00.000", "", "")
    assert main(["classify", str(folder / "trend.csv"), "--json"]) == 0
    assert [event["duration_s"] for event in json.loads(capsys.readouterr().out)[0]["events"]] == [
        None,
        None,
        1800,
        None,
    ]
    assert main(["classify", str(folder)]) == 0
    printed = capsys.readouterr().out
    assert "sustained interruption" in printed
    assert not any(word in printed for word in ("None", "nan ", "Shape index", "Noise"))


@pytest.mark.parametrize(("name", "figures"), [("rms", 2), ("trend", 1), ("event-list", 1)])
def test_the_printed_report(name, figures, folder):
    report = folder / "report.html"
    assert main(["classify", str(folder / f"{name}.csv"), "--report", str(report)]) == 0
    page = report.read_text(encoding="utf-8")
    assert (page.count('role="img"'), "Confidence" in page, ">None<" in page) == (figures, False, False)
    assert main(["classify", str(folder / f"{name}.csv"), "--report", str(report), "--event", "1"]) == 0
    assert "IEEE 1159 category" in report.read_text(encoding="utf-8")
