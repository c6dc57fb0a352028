"""Resuming `--out` after files have changed, after faults of the machine, and with a saved detector."""

import errno
import json
import os
import zipfile
from pathlib import Path

import numpy as np
import pytest
from nptdms import ChannelObject, TdmsWriter
from scipy.io import savemat

import spacevec_core as sv
from spacevec_app.batch import one_file
from spacevec_app.cli import main
from spacevec_core.errors import NO_MEMORY


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Classifies the folder `in`. Returns the files that were opened, and each line's name with its type or error."""
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    opened, open_file = [], one_file.open_file

    def counting(source, *more, **options):
        opened.append(source.name.removeprefix("in/"))
        return open_file(source, *more, **options)

    monkeypatch.setattr(one_file, "open_file", counting)

    def classify(*more):
        opened.clear()
        main(["classify", "in", "--out", "out.jsonl", *more])
        lines = map(json.loads, Path("out.jsonl").read_bytes().splitlines())
        return list(opened), [
            (each["file"].removeprefix("in/"), each["error"] or " ".join(event["type"] for event in each["events"]))
            for each in lines
        ]

    return classify


def pack(members):
    with zipfile.ZipFile("in/site.zip", "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)


def test_only_a_file_that_has_changed_is_done_again(run, fault_csv, capsys):
    whole = fault_csv("ag")
    for name, data in {"a.csv": whole[: len(whole) // 5], "b.csv": fault_csv("bc"), "bad.csv": b"?"}.items():
        Path("in", name).write_bytes(data)
    _, (_, sound, bad) = run()
    Path("in/a.csv").write_bytes(whole)
    assert run() == (["a.csv"], [sound, bad, ("a.csv", "Sa")])
    assert "1 recording that changed" in capsys.readouterr().err
    assert run()[0] == []
    # A copy that sets its room aside first never changes its size.
    os.utime("in/b.csv", (0, 0))
    assert run()[0] == ["b.csv"]


def test_a_rewritten_zip_has_only_its_changed_members_done_again(run, fault_csv):
    pack({"a.csv": fault_csv("ag"), "b.csv": fault_csv("bg")})
    run()
    pack({"new.csv": fault_csv("bc"), "a.csv": fault_csv("ag"), "b.csv": fault_csv("cg")})
    opened, lines = run()
    assert opened == ["site.zip/new.csv", "site.zip/b.csv"]
    assert lines == [("site.zip/a.csv", "Sa"), ("site.zip/new.csv", "Dbc"), ("site.zip/b.csv", "Sc")]


@pytest.mark.parametrize("spoil", [lambda data: data[:-100], lambda data: data[:200] + bytes(100) + data[300:]])
def test_a_zip_that_is_copied_again_leaves_no_error_behind(run, fault_csv, spoil):
    pack({"a.csv": fault_csv("ag")})
    whole = Path("in/site.zip").read_bytes()
    Path("in/site.zip").write_bytes(spoil(whole))
    assert "damaged" in run()[1][0][1]
    Path("in/site.zip").write_bytes(whole)
    assert run()[1] == [("site.zip/a.csv", "Sa")]


@pytest.mark.parametrize("order", [("x.cfg", "x.dat"), ("x.dat", "x.cfg")])
def test_a_pair_whose_halves_arrive_apart_gets_one_line(run, order):
    halves = dict(zip(("x.cfg", "x.dat"), sv.to_comtrade(sv.example("earth-fault")), strict=True))
    for name in order:
        Path("in", name).write_bytes(halves[name])
        _, lines = run()
    assert lines == [("x.cfg", "Sa")]


@pytest.mark.parametrize(
    ("place", "fault", "words"),
    [
        ("tempfile.TemporaryFile", OSError(errno.ENOSPC, "No space left on device"), "make room"),
        ("spacevec_core.classify", MemoryError(), "not enough memory"),
        ("spacevec_core.classify", RuntimeError("can't start new thread"), "fault of ours"),
    ],
)
def test_a_file_that_was_not_at_fault_is_done_again(run, fault_csv, monkeypatch, place, fault, words):
    def fail(*_, **__):
        raise fault

    monkeypatch.setattr("spacevec_core.reading.blocks.opening.LONG_BYTES", 0)
    Path("in/a.csv").write_bytes(fault_csv("ag"))
    with monkeypatch.context() as patch:
        patch.setattr(place, fail)
        assert [words in said for _, said in run()[1] + run()[1]] == [True, True]
    assert run() == (["a.csv"], [("a.csv", "Sa")])
    assert run()[0] == []


def test_a_failure_to_list_a_file_neither_lasts_nor_replaces_its_result(run, monkeypatch):
    def fail(*_):
        raise MemoryError

    def run_short_of_memory():
        with monkeypatch.context() as patch:
            patch.setattr("spacevec_core.reading.formats.mat.check_layout", fail)
            return run()[1]

    recording = sv.example("earth-fault")
    savemat("in/a.mat", {"Vabc": np.array(recording.samples), "Fs": recording.fs})
    assert run_short_of_memory() == [("a.mat", NO_MEMORY)]
    assert run()[1] == run_short_of_memory() == [("a.mat", "Sa")]


def test_a_run_that_stops_before_it_redoes_a_file_leaves_it_to_the_next(run, fault_csv, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    Path("in/a.csv").write_bytes(fault_csv("ag"))
    Path("in/b.csv").write_bytes(fault_csv("bg"))
    run()
    Path("in/a.csv").write_bytes(fault_csv("bc"))
    for place in ("pathlib.Path.replace", "spacevec_app.batch.stamps.StampsFile.add", "spacevec_core.classify"):
        with monkeypatch.context() as patch:
            patch.setattr(place, interrupt)
            assert ("a.csv", "Dbc") not in run()[1]
    with Path(".out.jsonl.stamps").open("a") as stamps:
        stamps.write('\n["in/b.c')
    assert run() == (["a.csv"], [("b.csv", "Sb"), ("a.csv", "Dbc")])
    assert not list(Path().glob(".*.new"))


def test_a_file_that_gains_a_capture_gets_a_line_for_each(tmp_path, monkeypatch, capsys):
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
