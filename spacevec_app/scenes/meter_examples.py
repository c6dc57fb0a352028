"""A small simulated file of each kind that a meter exports. A newcomer can download one to see what to export."""

import tempfile
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

import spacevec_core as sv
from spacevec_app.uploads.loading import Loaded

_NOMINAL_V = 230
_START = datetime(2024, 5, 13)
_INTERVAL = timedelta(minutes=10)
_INTERVALS = 288  # two days


class MeterExample(NamedTuple):
    title: str
    lines: Callable[[], Iterable[str]]


def _half_cycle_rms() -> Iterable[str]:
    """Yield one second with a fault that starts on phase b and spreads to phase c."""
    levels = np.ones((3, 101))
    levels[1, 30:55], levels[2, 42:55] = 0.45, 0.62
    # Each value is the RMS of a whole cycle, which is two of these half cycles.
    rms = np.sqrt((levels[:, :-1] ** 2 + levels[:, 1:] ** 2) / 2)
    volts = _NOMINAL_V * rms + np.random.default_rng(1).normal(0, 0.2, rms.shape)
    yield "Time (s),U1 rms (V),U2 rms (V),U3 rms (V)"
    for row, values in enumerate(volts.T):
        yield ",".join([f"{row / 100:.2f}", *(f"{value:.1f}" for value in values)])


def _trend() -> Iterable[str]:
    """Yield two days with three short sags, and an outage of half an hour."""
    random = np.random.default_rng(2)
    daily = 3 * np.cos(4 * np.pi * np.arange(_INTERVALS) / _INTERVALS)
    means = _NOMINAL_V + daily + random.normal(0, 0.6, (3, _INTERVALS))
    minima, maxima = means - random.uniform(2, 5, means.shape), means + random.uniform(1, 3, means.shape)
    minima[1, 52], minima[:2, 101], minima[:, 250] = 118, (176, 181), (195, 197, 193)
    minima[:, 177:182], means[:, 178:181], maxima[:, 178:181] = 0, 0, 0
    means[:, [177, 181]] *= 0.85
    headings = [f"U{phase} {statistic} (V)" for phase in "123" for statistic in ("min", "mean", "max")]
    yield ",".join(["Date", "Time", *headings])
    for row in range(_INTERVALS):
        values = [f"{each[phase, row]:.1f}" for phase in range(3) for each in (minima, means, maxima)]
        yield ",".join([f"{_START + row * _INTERVAL:%Y-%m-%d,%H:%M:%S}", *values])


def _event_list() -> Iterable[str]:
    return [
        "Start,Event type,Phase,Duration (ms),Residual voltage (%)",
        "2024-01-09 06:41:17.240,Dip,L2,90,78",
        "2024-02-02 14:03:55.810,Dip,L1 L2,140,52",
        "2024-02-21 03:12:08.030,Dip,L3,60,85",
        "2024-03-30 17:48:31.470,Swell,L1,320,114",
        "2024-04-14 22:15:40.660,Dip,L1 L2 L3,680,74",
        "2024-05-13 08:44:02.120,Dip,L2,110,31",
        "2024-05-27 11:26:49.900,Interruption,L1 L2 L3,2400,1",
        "2024-06-18 16:09:13.350,Dip,L1,250,82",
    ]


EXAMPLES = {
    "rms": MeterExample("Half-cycle RMS against time", _half_cycle_rms),
    "trend": MeterExample("Trend of minimum, mean and maximum", _trend),
    "event-list": MeterExample("List of events", _event_list),
}


def as_csv(name: str) -> bytes:
    return "".join(f"{line}\r\n" for line in EXAMPLES[name].lines()).encode()


@cache
def load(name: str) -> Loaded:
    """Read an example from its file, so that the page shows just what an upload of that file would."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{name}.csv")
        path.write_bytes(as_csv(name))
        return replace(sv.read(path), name=f"{EXAMPLES[name].title} (simulated)")
