import json
import re

import pytest

import spacevec_core as sv
from spacevec_app.batch import backgrounds
from spacevec_app.cli import main


@pytest.fixture
def folder(tmp_path, site_csv, monkeypatch):
    (tmp_path / "first.csv").write_bytes(site_csv(150, 180))
    (tmp_path / "second.csv").write_bytes(site_csv(180, 210))
    monkeypatch.chdir(tmp_path)
    return tmp_path


def run(capsys, *words):
    return main(list(words)), *capsys.readouterr()


def test_json_is_one_object_that_the_library_agrees_with(folder, capsys):
    status, out, _ = run(capsys, "tune", ".", "--per-day", "240", "--json")
    result = json.loads(out)
    assert (status, result) == (0, sv.tune(".", per_day=240).to_dict())
    promised = {
        "threshold",
        "alarms",
        "observed_s",
        "alarms_per_day",
        "alarms_per_day_upper",
        "shallowest_sag",
        "warnings",
    }
    assert promised <= result.keys()
    again = json.loads(run(capsys, "tune", ".", "--threshold", str(result["threshold"]), "--json")[1])
    assert all(again[key] == result[key] for key in promised - {"warnings"})


def test_the_advice_can_be_followed_through_to_classify(folder, capsys):
    assert "--sliding 5" in run(capsys, "tune", ".", "--per-day", "1")[1]
    threshold = re.search(r"threshold to ([\d.]+)", run(capsys, "tune", ".", "--per-day", "1", "--sliding", "5")[1])[1]
    quiet, disturbed = json.loads(run(capsys, "classify", ".", "--threshold", threshold, "--sliding", "5", "--json")[1])
    assert (quiet["events"], [event["type"] for event in disturbed["events"]]) == ([], ["Sb"])


def test_the_settings_sheet_stands_alone(folder, capsys):
    (folder / "first.csv").rename(folder / "<img src=x>.csv")
    out = run(capsys, "tune", ".", "--per-day", "10", "--confirm", "3", "--report", "sheet.html")[1]
    sheet = (folder / "sheet.html").read_text(encoding="utf-8")
    assert out.splitlines()[0] in sheet
    assert all(words in sheet for words in ("3 windows in a row", "95% upper bound", "second.csv", "all three phases"))
    assert sheet.count('role="img"') == 5
    assert not re.search(r"<script|<img|https?:|\bnan\b", sheet)


def test_a_file_that_fails_is_named_and_the_rest_are_used(folder, capsys):
    (folder / "bad.csv").write_bytes(b"")
    status, out, _ = run(capsys, "tune", ".", "--per-day", "1", "--json")
    assert (status, len(json.loads(out)["recordings"])) == (1, 2)
    assert "bad.csv" in json.loads(out)["warnings"][0]


def test_only_the_first_failed_files_get_a_warning_each(folder):
    (source,) = sv.find_sources("first.csv")
    measured = backgrounds.background(source, sv.Options(), sv.Limits(), in_blocks=False)
    failed = [backgrounds.LeftOut(f"{number}.csv", "Empty.") for number in range(5)]
    warnings = backgrounds.study([*failed, measured], sv.Detector()).site.warnings
    assert [(each.code, each.values) for each in warnings[:4]] == [
        *(("failed_recording_left_out", {"name": f"{number}.csv", "error": "Empty."}) for number in range(3)),
        ("more_failed_recordings_left_out", {"count": 2}),
    ]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("first.csv --per-day 0", "allow some"),
        ("first.csv --per-day -1", "allow some"),
        ("first.csv --threshold 2", "between 0 and 1"),
        ("missing.csv --per-day 1", "missing.csv: There is no such file"),
        ("first.csv --per-day 1 --report second.csv", ".html"),
    ],
)
def test_a_refusal_is_one_sentence(folder, capsys, words, cause):
    status, out, err = run(capsys, "tune", *words.split())
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert cause in err
