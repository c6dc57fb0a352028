"""The real server on loopback: one slider step, and a class of a hundred."""

import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import requests

from benchmarks.library import write_csv
from benchmarks.measure import Result
from benchmarks.user import User, check_reply


@dataclass(frozen=True)
class Slider:
    page: str
    key: str
    low: float
    high: float
    views: tuple[str, ...]
    settings: Mapping[str, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return f"{self.page} with a site" if self.settings else self.page


_SLIDERS = [
    Slider("home", "a", 10, 90, ("idea",)),
    Slider("ellipse", "si", 0.8, 0.95, ("laws", "axes", "waveforms", "snr", "compare")),
    Slider("detection", "noise", 1, 10, ("design", "compare", "errors", "snr")),
    Slider("detection", "per_day", 1, 100, ("triggers", "backtest", "caught", "data"), {"example": "site"}),
    Slider("harmonics", "r1", 5, 30, ("locus", "formula", "apart", "noise")),
    Slider("faults", "x", 0.1, 0.9, ("ellipses", "waveforms", "circuit", "parts", "map", "noise")),
    Slider("unbalance", "rc", 0.05, 0.3, ("law", "correlation", "moments", "compare", "circuits", "coupling")),
    Slider("classify", "at", 0.1, 0.2, ("verdict", "viewer", "sure")),
]
_CLASS = [slider for slider in _SLIDERS if not slider.settings]
_STEPS = 40
_USERS, _SECONDS = 100, 60


@contextmanager
def _server() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "spacevec_app", "serve", "--port", "0"]
        environment = os.environ | {"SPACEVEC_UPLOAD_DIR": folder}
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
            try:
                assert process.stdout
                yield process.stdout.readline().split()[-1].rstrip("/")
            finally:
                process.send_signal(signal.SIGINT)


def _step(user: User, slider: Slider, view: str, rng: random.Random, trials: int | None) -> tuple[float, int]:
    values = {**slider.settings, "view": view, slider.key: str(rng.uniform(slider.low, slider.high))}
    return user.ask(slider.page, values | ({"trials": str(trials)} if trials else {}))


def slider_steps() -> Iterator[Result]:
    rng = random.Random(0)
    with _server() as url, closing(User(url)) as user:
        for slider in _SLIDERS:
            slowest, largest = {}, 0
            for view in slider.views:
                times, sizes = zip(
                    *[_step(user, slider, view, rng, 100_000) for _ in range(_STEPS + 1)][1:], strict=True
                )
                slowest[view], largest = float(np.quantile(times, 0.95)), max(largest, *sizes)
            worst = max(slowest, key=slowest.__getitem__)
            measured = (
                f"{1e3 * slowest[slider.views[0]]:.0f} ms; slowest tab ({worst}) {1e3 * slowest[worst]:.0f} ms; "
                f"{largest / 1e3:.0f} kB"
            )
            yield Result(
                f"Slider step on {slider.name}, server",
                "p95 50 ms; 100 kB",
                measured,
                slowest[worst] <= 0.05 and largest < 1e5,
            )


def _student(user: User, number: int, seconds: int) -> list[float]:
    rng, slider, times = random.Random(number), _CLASS[number % len(_CLASS)], []
    start = time.monotonic() + rng.random()
    for second in range(seconds):
        time.sleep(max(start + second - time.monotonic(), 0))
        times.append(_step(user, slider, slider.views[0], rng, None)[0])
    return times


def _open_connections(url: str) -> int:
    """Return the number of connections that the server holds, as Linux lists them."""
    port, established = f":{urlsplit(url).port:04X}", "01"
    rows = map(str.split, Path("/proc/net/tcp").read_text().splitlines())
    return sum(local.endswith(port) and state == established for _, local, _, state, *_ in rows)


def _heavy_user(url: str, path: Path, until: float) -> int:
    count = 0
    with requests.Session() as session:
        while time.monotonic() < until:
            with path.open("rb") as file:
                upload = session.post(f"{url}/upload", files={"files": file}, timeout=60).json()["id"]
            values = {"upload": upload}
            response = session.post(f"{url}/scene/classify", json={"values": values}, timeout=60)
            check_reply("classify", values, response.status_code, response.content)
            session.delete(f"{url}/upload/{upload}", timeout=60)
            count += 1
    return count


def classroom() -> Iterator[Result]:
    """Any failed request ends the benchmark, so a figure means that there was no error."""
    with (
        _server() as url,
        ThreadPoolExecutor(_USERS + 1) as pool,
        tempfile.TemporaryDirectory() as folder,
        ExitStack() as stack,
    ):
        users = [stack.enter_context(closing(User(url))) for _ in range(_USERS)]
        slowest = max(pool.map(User.join, users))
        yield Result(f"{_USERS} users join at once", "", f"the slowest in {slowest:.1f} s", None)

        def lesson(seconds: int) -> tuple[str, bool]:
            times = np.concatenate(list(pool.map(lambda n: _student(users[n], n, seconds), range(_USERS))))
            p95 = float(np.quantile(times, 0.95))
            return (
                f"{times.size} requests, no error, p95 {1e3 * p95:.0f} ms, worst {1e3 * times.max():.0f} ms; "
                f"{_open_connections(url)} connections open at the end"
            ), p95 < 0.3

        yield Result(f"{_USERS} users, a step a second for {_SECONDS} s", "no error; p95 300 ms", *lesson(_SECONDS))
        path = Path(folder) / "long.csv"
        write_csv(path, 100)
        heavy = pool.submit(_heavy_user, url, path, time.monotonic() + 20)
        measured, _ = lesson(20)
        yield Result(
            f"The same for 20 s, beside {heavy.result()} uploads of 100 MB, each classified", "", measured, None
        )
