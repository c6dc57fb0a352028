"""What the command prints, when there is much of it or no room for it."""

import csv
import io
import subprocess
import sys
from pathlib import Path

import pytest

import spacevec_core as sv
from spacevec_app.cli import main
from tests.simulation.signals import dropped, synthesize


@pytest.mark.slow
@pytest.mark.skipif(not Path("/dev/full").exists(), reason="/dev/full stands in for a full disk")
def test_a_full_disk_under_the_output_gets_one_sentence(tmp_path, fault_csv):
    (tmp_path / "a.csv").write_bytes(fault_csv())
    command = [sys.executable, "-m", "spacevec_app", "classify", tmp_path / "a.csv"]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, cwd=Path(__file__).parents[3])
    assert (done.returncode, done.stderr) == (2, "spacevec: The output cannot be written (No space left on device).\n")


def test_the_csv_lists_each_minor_event_once(tmp_path, capsys):
    sags = [(1 + 3 * n, 1.1 + 3 * n, dropped("Sa", 0.5)) for n in range(3)]
    steps = [(2 + 3 * n, 3 + 3 * n, dropped("T", 0.95)) for n in range(3)]
    (tmp_path / "a.csv").write_bytes(sv.to_csv(synthesize(*sorted(sags + steps), fs=1600, seconds=11)))
    assert main(["classify", str(tmp_path / "a.csv"), "--csv"]) == 0
    rows = csv.DictReader(io.StringIO(capsys.readouterr().out))
    assert [row["minor_events"].count("step") for row in rows] == [3, 0, 0]
