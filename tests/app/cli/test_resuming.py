"""Resuming `--out` with a file that has grown, and with a saved detector."""

import json
from pathlib import Path

import numpy as np
import pytest
from nptdms import ChannelObject, TdmsWriter

import spacevec_core as sv
from spacevec_app.cli import main


def test_a_file_that_gains_a_capture_keeps_the_line_of_its_first(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for number, (example, mode) in enumerate([("earth-fault", "w"), ("two-phase", "a")], 1):
        recording = sv.example(example)
        timing = {"wf_increment": 1 / recording.fs, "wf_start_offset": 0.0}
        phases = zip(("Va", "Vb", "Vc"), np.array(recording.samples), strict=True)
        with TdmsWriter("log.tdms", mode=mode) as writer:
            writer.write_segment([ChannelObject(f"Capture {number}", name, values, timing) for name, values in phases])
        capsys.readouterr()
        assert main(["classify", "log.tdms", "--out", "grown.jsonl", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed == [json.loads(line) for line in Path("grown.jsonl").read_bytes().splitlines()]
    assert [each["events"][0]["type"] for each in printed] == ["Sa", "Dbc"]


@pytest.mark.slow
def test_a_run_resumes_with_the_same_saved_detector_and_with_no_other(tmp_path, monkeypatch, capsys, site_csv):
    monkeypatch.chdir(tmp_path)
    Path("site.csv").write_bytes(site_csv(0, 120))
    for statistic in ("change", "rms"):
        assert (
            main(["tune", "site.csv", "--per-day", "1", "--statistic", statistic, "--save", f"{statistic}.json"]) == 0
        )
    run = ["classify", "site.csv", "--out", "results.jsonl", "--detector"]
    assert [main([*run, name]) for name in ("change.json", "change.json", "rms.json")] == [0, 0, 2]
    printed = capsys.readouterr()
    assert "already had 1" in printed.out
    assert printed.err.count("another --detector") == 1
