"""What the benchmarks share."""

import statistics
import subprocess
import sys
import timeit
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Result:
    work: str
    target: str
    measured: str
    met: bool | None
    """None where there is no target."""


def median(work: Callable[[], object], repeats: int = 5) -> float:
    """Return the median of several runs, in seconds."""
    return statistics.median(timeit.repeat(work, number=1, repeat=repeats))


def race(*works: Callable[[], object], rounds: int = 31) -> tuple[float, ...]:
    """Return the median run of each. They take turns, so that a slow spell of the machine falls on all."""
    times = [[timeit.timeit(work, number=1) for work in works] for _ in range(rounds)]
    return tuple(map(statistics.median, zip(*times, strict=True)))


def peak_memory(code: str) -> tuple[float, float]:
    """Return the peak resident bytes of a fresh process after importing the library, and after running `code`."""
    # Linux only. getrusage would not do, since a child inherits its parent's peak.
    peak = "print(next(line.split()[1] for line in open('/proc/self/status') if line.startswith('VmHWM')))"
    script = f"import spacevec_core as sv\n{peak}\n{code}\n{peak}"
    before, after = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    return 1024 * float(before), 1024 * float(after)
