"""Long files and archives: the memory that hours take, and the time that thousands of faults take."""

import json
import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from playwright.sync_api import sync_playwright

import spacevec_core as sv
from benchmarks.dashboard import _server
from benchmarks.library import three_sags
from benchmarks.measure import Result, median

_FS, _LOOP_S = 6400, 600
_FAULTS, _ROWS = 2000, 960
_NOISE_V, _NOISE_A = 20, 2
_START_UPS = 15
# Linux only. getrusage would not do, since a child inherits its parent's peak.
_WITH_PEAK = """import sys
from spacevec_app.cli import main
status = main(sys.argv[1:])
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")), file=sys.stderr)
sys.exit(status)"""


@contextmanager
def _folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def _medians(ours: Callable[[], object], theirs: Callable[[], object], rounds: int) -> tuple[float, float]:
    """They take turns, so that a slow spell of the machine falls on both."""
    first, second = zip(*((median(ours, 1), median(theirs, 1)) for _ in range(rounds)), strict=True)
    return statistics.median(first), statistics.median(second)


def _digits(numbers: NDArray[np.int64], width: int) -> NDArray[np.uint8]:
    return np.asarray(numbers[:, None] // 10 ** np.arange(width)[::-1] % 10 + ord("0"), np.uint8)


def _write_table(folder: Path, hours: int) -> Path:
    """Ten minutes with three sags, again and again. Only the whole seconds change, so the text is made once."""
    counts = np.rint(10 * three_sags(_LOOP_S, _FS).samples).astype(np.int64)
    rows = np.arange(counts.shape[1])
    text = np.tile(np.frombuffer(b"00000.00000000,+000.0,+000.0,+000.0\n", np.uint8), (len(rows), 1))
    text[:, 6:14] = _digits(rows % _FS * (10**8 // _FS), 8)
    for place, row in zip((15, 22, 29), counts, strict=True):
        text[:, place] = np.where(row < 0, ord("-"), ord("+"))
        text[:, [place + 1, place + 2, place + 3, place + 5]] = _digits(np.abs(row), 4)
    with (folder / "long.csv").open("wb") as file:
        file.write(b"time_s,Va,Vb,Vc\n")
        for start in range(0, 3600 * hours, _LOOP_S):
            text[:, :5] = np.repeat(_digits(start + np.arange(_LOOP_S), 5), _FS, axis=0)
            file.write(text.data)
    return folder / "long.csv"


def _write_comtrade(folder: Path, hours: int) -> Path:
    loop = three_sags(_LOOP_S, _FS)
    cfg, dat = sv.to_comtrade(replace(loop, currents=None))
    rows = np.frombuffer(dat, [("number", "<u4"), ("stamp", "<u4"), ("values", "<i2", 3)]).copy()
    total = 3600 * hours * _FS
    (folder / "long.cfg").write_bytes(cfg.replace(b",%d\r" % len(rows), b",%d\r" % total))
    with (folder / "long.dat").open("wb") as file:
        for first in range(0, total, len(rows)):
            numbers = first + np.arange(len(rows))
            rows["number"], rows["stamp"] = numbers + 1, numbers * 10**6 // _FS % 2**32
            file.write(rows.data)
    return folder / "long.cfg"


def _run(command: str, path: Path) -> tuple[float, float, int]:
    """Return the peak megabytes and the seconds of the whole process, and the events that it found."""
    words = [sys.executable, "-c", _WITH_PEAK, command, str(path), "--json"]
    if command == "tune":
        words += ["--per-day", "1"]
    start = time.perf_counter()
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    seconds, found = time.perf_counter() - start, json.loads(done.stdout)
    return 1024e-6 * int(done.stderr.split()[-1]), seconds, len((found if command == "tune" else found[0])["events"])


def _keeping_bytecode(folder: Path) -> dict[str, str]:
    """Return an environment in which modules are compiled only once, as those of an installed program are."""
    return os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder)}


def start_up() -> Iterator[Result]:
    """Both sides are timed by the processor, in fresh processes whose modules are already compiled."""

    def seconds(*words: str) -> float:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        subprocess.run([sys.executable, *words], env=environment, stdout=subprocess.DEVNULL, check=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    with _folder() as folder:
        # Idle BLAS threads would count as work.
        environment = _keeping_bytecode(folder) | {"OPENBLAS_NUM_THREADS": "1"}
        path = folder / "fault.csv"
        path.write_bytes(sv.to_csv(sv.example("earth-fault")))
        ours = ("-m", "spacevec_app", "classify", str(path))
        theirs = ("-c", f"import pandas; pandas.read_csv({str(path)!r})")
        rounds = [(seconds(*ours), seconds(*theirs)) for _ in range(1 + _START_UPS)][1:]
    ours_s, theirs_s = map(statistics.median, zip(*rounds, strict=True))
    yield Result(
        "`spacevec classify` on one short file, whole process",
        "2 times a Python that reads it with pandas",
        f"{ours_s:.2f} s; {ours_s / theirs_s:.2f} times",
        ours_s <= 2 * theirs_s,
    )


def _memory(write: Callable[[Path, int], Path], form: str) -> Iterator[Result]:
    runs: dict[tuple[str, int], tuple[float, float, int]] = {}
    for hours in (1, 3):
        with _folder() as folder:
            path = write(folder, hours)
            runs |= {(command, hours): _run(command, path) for command in ("classify", "tune")}
    for command in ("classify", "tune"):
        (one, one_s, few), (three, three_s, many) = runs[command, 1], runs[command, 3]
        yield Result(
            f"`spacevec {command}`, three voltages at 6.4 kHz in {form}, whole process",
            "an hour under 400 MB; three at most a tenth more",
            f"{one:.0f} MB ({one_s:.0f} s, {few} events); {three:.0f} MB ({three_s:.0f} s, {many} events)",
            one < 400 and three <= 1.1 * one and (few, many) == (18, 54),
        )


def table_memory() -> Iterator[Result]:
    return _memory(_write_table, "a CSV")


def comtrade_memory() -> Iterator[Result]:
    return _memory(_write_comtrade, "binary COMTRADE")


def _write_faults(folder: Path, has_currents: bool = False) -> Path:
    """Each with noise of its own, on one of the ten faults at one of five places."""
    system, rng = sv.RadialSystem(v_ll=11e3), np.random.default_rng(0)
    healthy = sv.SteadyState(0.04, system.source_voltages)
    clean = []
    for kind, x in product(sv.FAULTS, np.linspace(0.1, 0.9, 5)):
        fault = system.fault(kind, x)
        faulted = sv.SteadyState(0.07, fault.pcc_voltages, fault.currents if has_currents else None)
        recording = sv.Recorder(fs=_FS, noise=0).record([healthy, faulted, healthy])
        currents = () if recording.currents is None else recording.currents
        clean.append(np.vstack([recording.samples, *currents]))
    names = ["Va", "Vb", "Vc", "Ia", "Ib", "Ic"][: len(clean[0])]
    noise = np.array([[_NOISE_V if name.startswith("V") else _NOISE_A] for name in names])
    rows = "".join(f"{row / _FS:.8f}{',%.1f' * len(names)}\n" for row in range(_ROWS))
    form = f"time_s,{','.join(names)}\n{rows}"
    with zipfile.ZipFile(folder / "faults.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for number in range(_FAULTS):
            samples = rng.normal(clean[number % len(clean)], noise)
            archive.writestr(f"fault-{number:04}.csv", form % tuple(samples.T.ravel().tolist()))
    return folder / "faults.zip"


def _read_with_pandas(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            with archive.open(member) as stream:
                pd.read_csv(stream)


def _against_pandas(has_currents: bool) -> tuple[float, str, list[dict[str, Any]]]:
    """Return how many times as long the command takes as pandas, the same in words, and each file's first event."""
    with _folder() as folder:
        path, out = _write_faults(folder, has_currents), folder / "results.jsonl"
        command, environment = [sys.executable, "-m", "spacevec_app"], _keeping_bytecode(folder)
        subprocess.run([*command, "--version"], env=environment, capture_output=True, check=True)

        def ours() -> None:
            out.unlink(missing_ok=True)
            words = [*command, "classify", str(path), "--out", str(out)]
            subprocess.run(words, env=environment, capture_output=True, check=True)

        seconds, plain = _medians(ours, partial(_read_with_pandas, path), 3)
        events = [event for line in out.read_bytes().splitlines() for event in json.loads(line)["events"][:1]]
    return seconds / plain, f"{seconds / plain:.1f} times as long, {seconds:.1f} s against {plain:.2f} s", events


def command_line() -> Iterator[Result]:
    work = f"`spacevec classify`, a zip of {_FAULTS:,} faults of {_ROWS} rows"
    ratio, measured, events = _against_pandas(has_currents=False)
    yield Result(
        f"{work}, whole process",
        "8 times as long as `pandas.read_csv`",
        f"{measured}; {len(events):,} with an event",
        ratio <= 8 and len(events) == _FAULTS,
    )
    _, measured, events = _against_pandas(has_currents=True)
    downstream = sum(event["side"] == "downstream" for event in events)
    yield Result(f"{work} with currents, whole process", "", f"{measured}; {downstream:,} found downstream", None)


def browser() -> Iterator[Result]:
    """From choosing the file to the summary on the page. The first run also starts the server's workers."""
    times = []
    with _folder() as folder, _server() as url, sync_playwright() as playwright:
        path = _write_faults(folder)
        chromium = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        for _ in range(3):
            page = chromium.new_page(viewport={"width": 1440, "height": 900})
            page.goto(f"{url}/classify")
            page.wait_for_selector("#page[aria-busy=false]")
            start = time.perf_counter()
            page.set_input_files("input[type=file]", path)
            page.get_by_text(f"events in {_FAULTS:,} recordings").first.wait_for(timeout=600_000)
            page.wait_for_selector("#page[aria-busy=false]")
            times.append(time.perf_counter() - start)
            page.close()
    seconds = statistics.median(times)
    yield Result(
        f"A zip of {_FAULTS:,} faults of {_ROWS} rows, in the browser", "30 s", f"{seconds:.1f} s", seconds <= 30
    )
