import io
import json
import queue
import subprocess
import sys
import threading
from types import SimpleNamespace

import numpy as np
import pytest

import spacevec_core as sv
from spacevec_app.cli import main

HEADER = "time,Va,Vb,Vc\n"


@pytest.fixture(scope="module")
def samples():
    """Twelve seconds of the built-in site, with a sag 7.3 s in."""
    return sv.example("site").samples[:, 180 * 800 : 192 * 800]


@pytest.fixture(scope="module")
def saved(tmp_path_factory, site_csv):
    folder = tmp_path_factory.mktemp("watch")
    (folder / "site.csv").write_bytes(site_csv(0, 60))
    words = ["--per-day", "1", "--statistic", "change", "--save", str(folder / "detector.json")]
    assert main(["tune", str(folder / "site.csv"), *words]) == 0
    return str(folder / "detector.json")


def rows(samples, form="{0:.5f},{1:.3f},{2:.3f},{3:.3f}\n"):
    return [form.format(n / 800, *row) for n, row in enumerate(samples.T)]


@pytest.fixture
def watch(saved, capsys, monkeypatch):
    """Run the command on some text that arrives in small pieces. Return its status, its JSON lines and its stderr."""

    def run(text, *words, piece=9000):
        stream = io.BytesIO(text.encode())
        pipe = SimpleNamespace(read1=lambda size: stream.read(piece))
        monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=pipe))
        capsys.readouterr()
        status = main(["watch", "-", "--detector", saved, *words])
        out, err = capsys.readouterr()
        return status, [json.loads(line) for line in out.splitlines()], err

    return run


def starts(lines):
    return [round(line["start_s"], 1) for line in lines if line["alarm"] == "start"]


def test_a_file_and_its_rows_give_the_same_two_lines(samples, saved, watch, tmp_path, capsys):
    text = HEADER + "".join(rows(samples))
    status, (start, end), err = watch(text)
    assert (status, err, start["start_s"], end["type"]) == (0, "", end["start_s"], "Sb")
    assert (end["start_s"], end["depth"], end["duration_s"]) == pytest.approx((7.31, 0.35, 0.14), abs=0.015)
    (tmp_path / "sag.csv").write_text(text)
    assert main(["watch", str(tmp_path / "sag.csv"), "--detector", saved]) == 0
    assert [json.loads(line) for line in capsys.readouterr().out.splitlines()] == [start, end]
    assert main(["classify", str(tmp_path / "sag.csv"), "--detector", saved, "--json"]) == 0
    assert '"type": "Sb"' in capsys.readouterr().out


@pytest.mark.parametrize(
    ("header", "form", "words"),
    [
        ("", "{1:.3f},{2:.3f},{3:.3f}\n", ["--fs", "800"]),
        ("", "{0:.5f} {1:.3f} {2:.3f} {3:.3f}\n", []),
        ("Logger 7\r\n\r\nt (s);L3 (V);L1 (V);L2 (V)\r\n", "{0:.3f};{3:.3f};{1:.3f};{2:.3f}\r\n", []),
        ("time,Va,Vb,Vc\n", "2026-01-02 10:00:{0:09.6f},{1:.3f},{2:.3f},{3:.3f}\n", []),
    ],
)
def test_rows_are_read_as_a_file_would_be(samples, watch, header, form, words):
    status, lines, err = watch(header + "".join(rows(samples, form)), *words)
    assert (status, starts(lines)) == (0, [7.3])
    assert err == "" if header else "are taken as voltages a, b, c" in err


@pytest.mark.parametrize("piece", [3001, 10**6])
def test_bad_rows_and_gaps_are_reported_and_keep_the_clock(samples, watch, piece):
    lines = rows(samples)
    lines[1000], lines[1800], lines[2600] = "\x00garbage\n", "2.25,12.5\n", "99999,1,2,3\n"
    lines[3400:4200] = []
    status, found, err = watch(HEADER + "".join(lines), piece=piece)
    assert (status, starts(found)) == (0, [7.3])
    assert all(words in err for words in ("row 1,001", "gap of 1 s before row 3,401", "row 2,601"))


def test_a_supply_that_is_dead_at_first_is_waited_for(samples, watch):
    dead = np.where(np.arange(samples.shape[1]) < 1600, 0, samples)
    status, found, err = watch(HEADER + "".join(rows(dead)))
    assert (status, starts(found)[-1]) == (0, 7.3)
    assert "dead" in err


@pytest.mark.parametrize(
    ("header", "form", "cause"),
    [
        ("time,Vab,Vbc,Vca\n", None, "another wiring"),
        ("Va,Vb,Vc\n", "{1:.3f},{2:.3f},{3:.3f}\n", "--fs"),
        ("time,Va,Vb,Vc\n", "{0:.5f},230,231,229\n", "waveform"),
        ("", "", "no"),
    ],
)
def test_a_stream_that_cannot_be_watched_gets_its_cause(samples, watch, header, form, cause):
    status, found, err = watch(header + "".join(rows(samples) if form is None else rows(samples, form)))
    assert (status, found) == (2, [])
    assert cause in err.splitlines()[-1]


def test_save_never_overwrites_a_recording(capsys):
    assert main(["tune", "site.csv", "--per-day", "1", "--save", "site.csv"]) == 2
    assert ".json" in capsys.readouterr().err


@pytest.mark.slow
def test_an_alarm_is_printed_while_the_pipe_is_still_open(samples, saved):
    command = [sys.executable, "-m", "spacevec_app", "watch", "-", "--detector", saved]
    printed = queue.Queue()
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        threading.Thread(target=lambda: [printed.put(line) for line in process.stdout], daemon=True).start()
        try:
            process.stdin.write(HEADER + "".join(rows(samples[:, : round(7.32 * 800)])))
            process.stdin.flush()
            assert json.loads(printed.get(timeout=120))["alarm"] == "start"
        finally:
            process.stdin.close()
        assert json.loads(printed.get(timeout=120))["is_cut_short"]
    assert process.returncode == 0
