import csv
import importlib.util
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

import spacevec_core as sv

ROOT = Path(__file__).parents[1]


def pytest_collection_modifyitems(items):
    """A test on the public recordings or the independent simulators works through many cases, and so is slow."""
    for item in items:
        if {"recordings", "shared_reference"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def reference():
    """Rows of a table of expected values that were computed by an independent route."""

    def rows(name):
        with (ROOT / "tests" / "data" / f"{name}.csv").open(encoding="utf-8") as file:
            return list(csv.DictReader(file))

    return rows


@pytest.fixture(scope="session")
def shared_reference():
    """Loads one of the independent simulators."""

    def load(name):
        path = ROOT.parent / "shared" / "reference" / f"{name}.py"
        if not path.exists():
            pytest.skip(f"the simulator {name}.py is not in ../shared/reference")
        spec = importlib.util.spec_from_file_location(name, path)
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return module

    return load


@pytest.fixture(scope="session")
def recordings():
    """The folder of public field recordings, which their licences keep out of this repository."""
    folder = ROOT.parent / "shared" / "recordings"
    if not (folder / "expected.csv").exists():
        pytest.skip("the third-party recordings are not in ../shared/recordings")
    return folder


@pytest.fixture(scope="session")
def tool():
    """The path of a program that a test needs. Without it the test skips, or under CI fails."""

    def find(*names):
        search = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
        for name in names:
            if path := shutil.which(name, path=search):
                return path
        return (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not on PATH")

    return find


@dataclass
class Server:
    process: subprocess.Popen
    url: str
    log: Path


@pytest.fixture(scope="session")
def start_server(tmp_path_factory):
    """Starts `spacevec serve` on a free loopback port, as a process of its own."""
    started = []

    def start(*arguments, command=(sys.executable, "-m", "spacevec_app"), cwd=ROOT, **settings):
        folder = tmp_path_factory.mktemp("server")
        settings = {"UPLOAD_DIR": folder / "uploads", "WORKERS": 0, **settings}
        environment = os.environ | {f"SPACEVEC_{name}": str(value) for name, value in settings.items()}
        with (folder / "log").open("w") as log:
            words = [*command, "serve", "--port", "0", *arguments]
            process = subprocess.Popen(words, cwd=cwd, env=environment, stdout=subprocess.PIPE, stderr=log, text=True)
        started.append(process)
        banner = process.stdout.readline()
        assert "http://127.0.0.1:" in banner, (folder / "log").read_text()
        return Server(process, banner.split()[-1].rstrip("/"), folder / "log")

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture(scope="session")
def fault_csv():
    """A simulated fault as the bytes of a CSV file."""

    def make(kind="bg", z_f=0):
        return sv.to_csv(sv.Recorder(fs=3200, noise=100).record_fault(sv.RadialSystem().fault(kind, 0.7, z_f)))

    return make


@pytest.fixture(scope="session")
def site_csv():
    """A stretch of the simulated site as the bytes of a CSV file. Its deep sag comes at 187.3 s."""
    samples = sv.example("site").samples
    return lambda start, end: sv.to_csv(sv.Recording(samples[:, 800 * start : 800 * end], 800))
