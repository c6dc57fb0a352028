"""`--out` on a file that a logger is still adding to."""

import json
from pathlib import Path

import numpy as np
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
