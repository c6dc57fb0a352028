"""`--out`, `--scheduler` and long files on the command line."""

import io
import json
import os
import subprocess
import sys
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest

import spacevec_core as sv
from spacevec_app.batch import cluster as on_cluster
from spacevec_app.cli import main
from tests.simulation.signals import dropped, synthesize

ROOT = Path(__file__).parents[3]
OUT = Path("site/results.jsonl")


@pytest.fixture
def site(tmp_path, monkeypatch, fault_csv):
    monkeypatch.chdir(tmp_path)
    Path("site").mkdir()
    for name, data in {"a.csv": fault_csv("ag"), "b.csv": fault_csv("bc"), "bad.csv": b"?"}.items():
        Path("site", name).write_bytes(data)
    with zipfile.ZipFile("site/twins.zip", "w") as archive, pytest.warns(UserWarning, match="Duplicate"):
        for kind in ("cg", "abc"):
            archive.writestr("same.csv", fault_csv(kind))


def lines(path=OUT):
    return [json.loads(line) for line in path.read_bytes().splitlines()]


def test_the_lines_are_the_objects_of_json_wherever_a_run_was_cut(site, capsys):
    main(["classify", "site", "--json"])
    expected = json.loads(capsys.readouterr().out)
    assert main(["classify", "site", "--out", str(OUT)]) == 1
    assert "4 events in 5 recordings; 1 could not" in capsys.readouterr().out
    whole = OUT.read_bytes()
    fourth = whole.rindex(b"\n", 0, -1) + 1
    for kept in (b"", whole[:3], whole[:500], whole[:fourth], whole[: fourth + 90] + bytes(50), whole[:-1], whole):
        OUT.write_bytes(kept)
        assert main(["classify", "site", "--out", str(OUT), "--json"]) == 1
        assert lines() == json.loads(capsys.readouterr().out) == expected


def test_another_spelling_of_the_folder_repeats_nothing(site, monkeypatch, capsys):
    for folder in ("site", str(Path("site").absolute()), "site/../site"):
        main(["classify", folder, "--out", str(OUT)])
        assert len(lines()) == 5
    monkeypatch.chdir("site")
    assert main(["classify", ".", "--out", OUT.name]) == 2
    assert "run the command there" in capsys.readouterr().err


@pytest.mark.parametrize("data", [b"t,Va\n1,2\n", b"x", b'{"file": "mine"}', b'{"file": "a", "rows": 3}\n', bytes(9)])
def test_a_file_that_holds_no_results_is_left_alone(site, capsys, data):
    OUT.write_bytes(data)
    assert main(["classify", "site", "--out", str(OUT)]) == 2
    assert "left as it is" in capsys.readouterr().err
    assert OUT.read_bytes() == data


@pytest.mark.parametrize("damage", [{"format_version": 2}, {"events": [{"kind": "sag"}]}, {"error": 3}])
def test_a_line_that_cannot_be_read_back_is_named_and_nothing_is_lost(site, capsys, damage):
    main(["classify", "site/a.csv", "site/b.csv", "--out", str(OUT)])
    first, second = lines()
    kept = f"{json.dumps(first)}\n".encode()
    damaged = kept + f"{json.dumps(second | damage)}\n".encode() + b'{"file": "cut'
    OUT.write_bytes(damaged)
    assert main(["classify", "site", "--out", str(OUT)]) == 2
    assert f"Line 2 of {OUT}" in capsys.readouterr().err
    assert OUT.read_bytes() == damaged
    OUT.write_bytes(kept)
    assert main(["classify", "site", "--out", str(OUT)]) == 1
    assert lines()[:2] == [first, second]


def test_an_option_that_is_not_stored_had_its_default(site):
    main(["classify", "site/a.csv", "--out", str(OUT)])
    path = Path("site/.results.jsonl.options")
    stored = json.loads(path.read_bytes())
    del stored["options"]["confirm"]
    path.write_text(json.dumps(stored))
    assert main(["classify", "site/a.csv", "--out", str(OUT), "--confirm", "2"]) == 2
    assert main(["classify", "site/a.csv", "--out", str(OUT)]) == 0


def test_results_of_other_options_are_not_mixed_in_silence(site, capsys):
    main(["classify", "site/a.csv", "--out", str(OUT), "--nominal", "19000"])
    assert main(["classify", "site", "--out", str(OUT)]) == 2
    assert "made with --nominal 19000" in capsys.readouterr().err
    assert len(lines()) == 1
    Path("site/.results.jsonl.options").unlink()
    assert main(["classify", "site", "--out", str(OUT), "--threshold", "0.9"]) == 2
    main(["classify", "site", "--out", str(OUT)])
    assert "Nothing shows which options" in capsys.readouterr().err


def test_the_command_line_has_no_limit_of_its_own(tmp_path, capsys, monkeypatch):
    with zipfile.ZipFile(tmp_path / "many.zip", "w") as archive:
        for number in range(2001):
            archive.writestr(f"{number}.csv", b"")
    words = ["classify", str(tmp_path / "many.zip"), "--jobs", "1", "--out", str(tmp_path / "r.jsonl")]
    assert main(words) == 1
    assert "in 2,001 recordings" in capsys.readouterr().out
    monkeypatch.setenv("SPACEVEC_MAX_BATCH_FILES", "100")
    assert main(words) == 2


@pytest.fixture
def archive(tmp_path, monkeypatch):
    """A zip of sags that each start a little later, and a check that a file has each one's result once."""
    monkeypatch.chdir(tmp_path)
    starts = [0.06 + 0.002 * (n % 20) for n in range(100)]
    sags = {s: sv.to_csv(synthesize((s, 0.2, dropped("Sa", 0.3)), fs=1600, seconds=0.3)) for s in set(starts)}
    with zipfile.ZipFile("many.zip", "w") as made:
        for number, start in enumerate(starts):
            made.writestr(f"{number}.csv", sags[start])

    def check():
        found = lines(Path("r.jsonl"))
        assert [each["file"] for each in found] == [f"many.zip/{n}.csv" for n in range(len(starts))]
        assert [each["events"][0]["start_s"] for each in found] == pytest.approx(starts, abs=0.002)

    return check


@pytest.fixture
def spawn():
    with ExitStack() as stack:

        def start(*words, cwd=None):
            environment = os.environ | {"PYTHONPATH": str(ROOT)}
            process = subprocess.Popen([sys.executable, *words], env=environment, cwd=cwd, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start


def wait_for_a_line(is_running):
    deadline = time.monotonic() + 120
    while not (Path("r.jsonl").exists() and Path("r.jsonl").stat().st_size):
        assert is_running() and time.monotonic() < deadline
        time.sleep(0.002)


@pytest.mark.slow
def test_a_killed_run_is_resumed(archive, spawn, capsys):
    words = ["classify", "many.zip", "--out", "r.jsonl"]
    process = spawn("-m", "spacevec_app", *words, "--jobs", "2")
    wait_for_a_line(lambda: process.poll() is None)
    assert main(words) == 2
    process.kill()
    process.wait()
    assert "Another run" in capsys.readouterr().err
    assert 0 < Path("r.jsonl").read_bytes().count(b"\n") < 100
    assert main([*words, "--jobs", "1"]) == 0
    archive()


@pytest.mark.slow
def test_a_cluster_finishes_though_a_worker_is_killed(archive, spawn, capsys):
    distributed = pytest.importorskip("distributed")
    here = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(n_workers=0, **here) as cluster, ThreadPoolExecutor(1) as thread:
        address = cluster.scheduler_address
        own = "--no-nanny --no-dashboard --nthreads 1 --host 127.0.0.1 --dashboard-address 127.0.0.1:0"
        workers = [spawn("-m", "distributed.cli.dask_worker", address, *own.split(), cwd=ROOT) for _ in range(2)]
        cluster.wait_for_workers(2, timeout=120)
        run = thread.submit(main, ["classify", "many.zip", "--out", "r.jsonl", "--scheduler", address])
        wait_for_a_line(lambda: not run.done())
        workers[0].kill()
        assert Path("r.jsonl").read_bytes().count(b"\n") < 100
        assert run.result(timeout=120) == 0
        assert len(cluster.scheduler.workers) == 1
        archive()

        sources = sv.find_sources("many.zip")
        Path("many.zip").unlink()
        with pytest.raises(sv.SpacevecError, match="same path"):
            list(on_cluster.outcomes(sources[:1], sv.Options(), sv.Limits(), address, print))


def test_without_dask_the_install_command_is_given(site, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main(["classify", "site", "--scheduler", "tcp://127.0.0.1:8786"]) == 2
    assert 'pip install "spacevec[dask]"' in capsys.readouterr().err


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize("steps", [[], [(3, 3.1, dropped("Sa", 0.5)), (12, 18, dropped("T", 0))]])
def test_a_long_file_shows_progress_and_gets_its_report(tmp_path, monkeypatch, steps):
    path, page = tmp_path / "long.csv", tmp_path / "r.html"
    path.write_bytes(sv.to_csv(synthesize(*steps, fs=800, seconds=20)))
    assert main(["classify", str(path), "--report", str(page)]) == 0
    whole = page.read_text(encoding="utf-8")
    monkeypatch.setattr("spacevec_core.reading.blocks.opening.LONG_BYTES", 0)
    monkeypatch.setattr("spacevec_core.events.blocks.walk.CORE_SAMPLES", 3000)
    monkeypatch.setattr(sys, "stderr", Terminal())
    assert main(["classify", str(path), "--report", str(page)]) == 0
    assert all(step in sys.stderr.getvalue() for step in ("Reading", "Analysing"))
    found = page.read_text(encoding="utf-8")
    assert found.count("<svg") == whole.count("<svg")
    if steps:
        assert found.partition("Event 2 of")[0] == whole.partition("Event 2 of")[0]
