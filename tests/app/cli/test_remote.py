"""`spacevec classify --remote`."""

import pytest

import spacevec_core as sv
from spacevec_app.cli import main
from tests.simulation.two_sources import TwoSources

FLAGS = ["--line-z1", "3+34j", "--line-km", "100"]


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for recording in TwoSources().recordings("ag", 0.7, ohms=10):
        (tmp_path / f"{recording.name}.csv").write_bytes(sv.to_csv(recording))


@pytest.mark.parametrize("more", [[], ["--report", "report.html"]])
def test_the_command_line_locates_from_both_ends(files, capsys, more):
    assert main(["classify", "near.csv", "--remote", "far.csv", *FLAGS, *more]) == 0
    printed = capsys.readouterr().out
    assert all(words in printed for words in ("70 km", "both ends", "3+34j"))


def test_remote_needs_one_recording_and_the_line_and_is_kept_with_the_results(files, capsys):
    assert main(["classify", "near.csv", "far.csv", "--remote", "far.csv", *FLAGS]) == 2
    assert main(["classify", "near.csv", "--remote", "far.csv"]) == 2
    assert main(["classify", "near.csv", "--remote", "far.csv", "--out", "out.jsonl", *FLAGS]) == 0
    assert main(["classify", "near.csv", "--out", "out.jsonl", *FLAGS]) == 2
    assert "were made with --remote far.csv" in capsys.readouterr().err
