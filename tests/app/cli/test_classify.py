import csv
import io
import json
import os
import re

import pytest

import spacevec_core as sv
from spacevec_app.batch.processes import outcomes
from spacevec_app.cli import main
from spacevec_app.runtime.workers import KILLED


@pytest.fixture
def folder(tmp_path, fault_csv, monkeypatch):
    for name, data in {
        "a.csv": fault_csv("ag", 20),
        "bad.csv": b"",
        "c.csv": fault_csv("bc"),
        "quiet.csv": fault_csv("ag", 1e5),
    }.items():
        (tmp_path / name).write_bytes(data)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run(capsys, *words):
    return main(["classify", *words]), capsys.readouterr().out


def test_json_has_the_promised_keys_and_one_object_a_recording(folder, capsys):
    status, out = run(capsys, ".", "missing.csv", "--json")
    results = json.loads(out)
    assert status == 1
    assert [(r["file"], bool(r["error"])) for r in results] == [
        ("a.csv", False),
        ("bad.csv", True),
        ("c.csv", False),
        ("quiet.csv", False),
        ("missing.csv", True),
    ]
    assert all({"file", "error", "warnings", "f0_hz", "fs_hz", "channels", "events"} <= r.keys() for r in results)
    (event,) = results[0]["events"]
    assert (event["kind"], event["type"], event["sector_type"], len(event["stages"])) == ("sag", "Sa", "Dab", 1)
    assert (event["start_s"], event["duration_s"]) == pytest.approx((0.1, 0.12), abs=0.011)
    assert {"residual_pu", "shape_index", "inclination_deg"} <= event.keys()


@pytest.mark.slow
def test_table_csv_jobs_and_page_agree(folder, capsys, user):
    assert run(capsys, ".", "--json", "--jobs", "2") == run(capsys, ".", "--json")
    rows = list(csv.DictReader(io.StringIO(run(capsys, ".", "--csv")[1])))
    assert [(row["file"], row["type"]) for row in rows] == [
        ("a.csv", "Sa"),
        ("bad.csv", ""),
        ("c.csv", "Dbc"),
        ("quiet.csv", ""),
    ]
    status, table = run(capsys, "c.csv")
    assert (status, rows[2]["verdict"] in table) == (0, True)
    page = user.http.get(
        "/download/classify/json", query_string={"upload": user.upload({"c.csv": (folder / "c.csv").read_bytes()})}
    )
    assert page.json == json.loads(run(capsys, "c.csv", "--json")[1])


def test_options_reach_the_classifier(folder, capsys):
    options = [
        "--channels",
        "3,4,2",
        "--fs",
        "3840",
        "--f0",
        "60",
        "--nominal",
        "19000",
        "--threshold",
        "0.9",
        "--noise",
        "50",
    ]
    (result,) = json.loads(run(capsys, "a.csv", "--json", *options)[1])
    assert [result[key] for key in ("fs_hz", "f0_hz", "reference", "threshold", "noise")] == pytest.approx(
        [3840, 60, 19_000, 0.9, 50]
    )
    assert result["events"][0]["type"] == "Sc"


def test_each_flag_is_a_field_of_the_options(folder, capsys):
    flags = "--nominal 19000 --f0 50 --noise 50 --polarity reversed --line-z1 1+4j --line-z0 3+12j --line-km 7"
    flags += " --threshold 0.9 --confirm 2 --sliding 5 --sliding-rms --currents 6,7,5"
    report = sv.Report.from_dict(json.loads(run(capsys, "a.csv", "--json", *flags.split())[1])[0])
    line = sv.Line(1 + 4j, 3 + 12j, 7)
    assert report.installation == sv.Installation(nominal=19000, f0=50, noise=50, polarity="reversed", line=line)
    assert report.detector == sv.Detector(0.9, 2, 5, sliding_rms=True)
    assert [name[:3] for name in report.currents] == ["−Ib", "−Ic", "−Ia"]


def test_reports_stand_alone(folder, capsys):
    run(capsys, ".", "--report", "all.html")
    run(capsys, "a.csv", "--report", "one.html", "--event", "1")
    everything, one = ((folder / name).read_text(encoding="utf-8") for name in ("all.html", "one.html"))
    assert all(words in everything for words in ("2 events in 4 recordings", "bad.csv", "SEMI F47"))
    assert one.count('role="img"') == 4
    assert not re.search(r"src=|href=|url\(|<script", everything + one)


@pytest.mark.parametrize(
    "words",
    [
        ["a.csv", "--report", "c.csv"],
        [".", "--event", "1"],
        ["a.csv", "--report", "no/r.html"],
        ["a.csv", "--threshold", "2"],
        ["a.csv", "--line-z0", "1+2j"],
    ],
)
def test_a_wrong_command_gets_a_sentence_and_loses_nothing(folder, capsys, words):
    before = (folder / "c.csv").read_bytes()
    assert main(["classify", *words]) == 2
    assert capsys.readouterr().err.startswith("spacevec: ")
    assert (folder / "c.csv").read_bytes() == before


def test_limits_come_from_the_environment(folder, capsys, monkeypatch):
    monkeypatch.setenv("SPACEVEC_MAX_FILE_MB", "0.01")
    assert "over the limit of 10 kB" in run(capsys, "a.csv")[1]
    monkeypatch.setenv("SPACEVEC_MAX_FILE_MB", "lots")
    assert main(["classify", "a.csv"]) == 2


def test_a_name_cannot_drive_the_terminal(folder, capsys):
    assert "\x1b" not in run(capsys, "\x1b[2J.csv")[1]


class Fatal:
    """Ends the worker that unpickles it, as the kernel does when memory runs out."""

    name, size = "huge.csv", 10**9

    def __reduce__(self):
        return os._exit, (1,)


@pytest.mark.slow
def test_a_killed_worker_fails_only_its_own_file(folder):
    first, last = sv.find_sources(["a.csv", "c.csv"])
    results = list(outcomes([first, Fatal(), last], sv.Options(), sv.Limits(), jobs=2))
    assert [(each.file, each.error) for each in results] == [("a.csv", None), ("huge.csv", KILLED), ("c.csv", None)]
