"""What a release stored still opens. Each folder under `tests/data` was written by the release that it names."""

import json
import shutil
from pathlib import Path

import pytest

from spacevec_app.cli import main

DATA = Path(__file__).parents[1] / "data"
FILES = ["empty.csv", "simulated-ag.csv", "simulated-bc.csv", "simulated-cg.csv"]
OPTIONS = {
    "--threshold": "0.95",
    "--currents": "5,6,7",
    "--polarity": "normal",
    "--line-z1": "7.175+15.51j",
    "--line-z0": "7.175+15.51j",
    "--line-km": "5",
}


@pytest.fixture
def results(tmp_path, monkeypatch):
    """A run of c0db184 that stopped after the first three files."""
    shutil.copytree(DATA / "results_c0db184", tmp_path / "run")
    monkeypatch.chdir(tmp_path / "run")
    return Path("results.jsonl")


def resume(*more, **changes):
    options = [word for pair in (OPTIONS | changes).items() for word in pair]
    return main(["classify", *FILES, "--out", "results.jsonl", "--sliding-rms", *options, *more])


def test_a_results_file_is_resumed_and_its_lines_are_kept(results, capsys):
    before = results.read_bytes()
    # If these files were classified again, they would now fail.
    for name in FILES[1:3]:
        Path(name).write_text("changed")
    assert resume("--json") == 1
    printed = json.loads(capsys.readouterr().out)
    assert [[event["type"] for event in each["events"]] for each in printed] == [[], ["Sa"], ["Dbc"], ["Sc"]]
    assert printed[1]["events"][0]["location"]["km"] == pytest.approx(2.5, abs=0.1)
    assert results.read_bytes().startswith(before)
    assert len(results.read_bytes().splitlines()) == 4


def test_stored_lines_are_printed_with_their_values_and_the_options_of_their_run(results, capsys):
    stored = [json.loads(line) for line in results.read_bytes().splitlines()]
    resume("--json")
    printed = json.loads(capsys.readouterr().out)
    for before, after in zip(stored, printed[:3], strict=True):
        assert without_new_keys(after, before) == before
    assert all(printed[1][key] == printed[3][key] for key in ("installation", "detector"))


def without_new_keys(value, released):
    if isinstance(released, dict):
        return {key: without_new_keys(value[key], each) for key, each in released.items()}
    if isinstance(released, list):
        return [without_new_keys(*pair) for pair in zip(value, released, strict=True)]
    return value


def test_the_options_are_still_written_in_the_released_form(results):
    path = Path(".results.jsonl.options")
    released = json.loads(path.read_bytes())
    results.unlink()
    path.unlink()
    resume()
    assert without_new_keys(json.loads(path.read_bytes()), released) == released


def test_stored_results_are_exported_like_new_ones(results, capsys):
    assert resume("--csv", "--report", "report.html") == 1
    stored = capsys.readouterr().out
    assert all(name in Path("report.html").read_text(encoding="utf-8") for name in FILES)
    results.unlink()
    assert resume("--csv") == 1
    rows = [[line.split(",")[:8] for line in text.splitlines()] for text in (stored, capsys.readouterr().out)]
    assert len(rows[0]) == 5
    assert rows[0] == rows[1]


@pytest.mark.parametrize(
    ("flag", "value"),
    [("--line-km", "6"), ("--line-z0", "9+30j"), ("--currents", "6,5,7"), ("--polarity", "reversed"), ("--f0", "50")],
)
def test_a_results_file_is_not_resumed_with_other_options(results, capsys, flag, value):
    before = results.read_bytes()
    assert resume(**{flag: value}) == 2
    assert flag in capsys.readouterr().err
    assert results.read_bytes() == before


def test_an_upload_with_stored_results_opens(new_user, tmp_path):
    shutil.copytree(DATA / "upload_c0db184", tmp_path / "uploads")
    (folder,) = (tmp_path / "uploads").iterdir()
    user = new_user(cache_bytes=10**6)
    user.http.set_cookie("spacevec_owner", 32 * "a")
    assert not user.ask("classify", {"upload": folder.name, "view": "batch"})["unfinished"]
    exported = user.http.get(f"/download/classify/json?upload={folder.name}&view=batch").json
    assert [(each["file"], each["events"][0]["type"]) for each in exported] == [
        ("simulated-ag.csv", "Sa"),
        ("simulated-bc.csv", "Dbc"),
    ]
