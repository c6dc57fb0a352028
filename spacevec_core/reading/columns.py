"""What a parser hands on: columns as the file has them, before channels are chosen or time is made uniform."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from spacevec_core.arrays import FloatArray
from spacevec_core.notices import Log as Log
from spacevec_core.recording import Status
from spacevec_core.wording import counted, quoted

_LISTED_NAMES = 6  # more than this makes a message hard to read
ABSURD = 1e30
_MOST_CHANGES = 1000
_FEWEST_MARKED = 20  # samples; among fewer, a large value may simply be the largest
_MARKERS = {999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 9999999, 32767, 32768, 65535}


@dataclass(eq=False)
class Column:
    """A numeric column or an analogue channel."""

    number: int
    """Its place in the file, from 1."""
    name: str
    """As shown to the user; unique within the file."""
    label: str
    """The name without its unit, from which phase and quantity are read."""
    unit: str
    values: FloatArray
    phase: str = ""
    """COMTRADE's phase field."""
    context: str = ""
    """A heading above the name."""
    ratio: float = 1.0
    """Of the instrument transformer, primary over secondary."""
    skew_s: float = 0.0
    rated_v: float | None = None
    """The primary phase voltage that its transformer is rated for, if it is a voltage transformer."""
    by_twin: Literal["voltage", "current"] | None = None
    """What it measures, where another channel's name differs only in having I for V or U, or the reverse."""
    is_clock: bool = False
    """Whether `values` are seconds since midnight, read from timestamps."""
    skew_rows: float = 0.0
    """How much later it was sampled, in time steps, where each channel has a time column of its own."""
    parsed_extremes: tuple[float, float] | None = None
    """The lowest and the highest of the values as parsed, kept for `blank_markers`."""


@dataclass(eq=False)
class RawFile:
    format: str
    columns: list[Column]
    log: Log
    times: FloatArray | None = None
    """Seconds, one for each row, where the format itself defines them."""
    stated_fs: float | None = None
    stated_f0: float | None = None
    is_declared: bool = False
    """Whether the format itself declares the time and the missing values, so that no column is searched for them."""
    row_labels: tuple[str, ...] = ()
    """The first column of text, with bytes that are not UTF-8 still escaped."""
    statuses: tuple[Status, ...] = ()
    recorded_at: datetime | None = None
    trigger_s: float | None = None


def status(name: str, states: NDArray[Any], times: FloatArray) -> Status:
    """Return a channel of zeros and ones as the times at which it changes. One that chatters is cut short."""
    changes = np.flatnonzero(states[1:] != states[:-1])[:_MOST_CHANGES] + 1
    return Status(name, bool(states[0]), tuple((times[changes] - times[0]).tolist()))


def extremes(values: FloatArray) -> tuple[float, float]:
    """Return the lowest and the highest of zero and the values that are not missing."""
    return float(np.fmin.reduce(values, initial=0)), float(np.fmax.reduce(values, initial=0))


def blank_absurd(values: FloatArray) -> None:
    """Instruments write 9.9e37, or the largest number they have, for "no reading"."""
    if not -ABSURD < values.min(initial=0) <= values.max(initial=0) < ABSURD:
        values[~(np.abs(values) < ABSURD)] = np.nan


def blank_markers(columns: Iterable[Column], log: Log) -> None:
    """Loggers write −9999 and the like for "no reading", which shows where the waveform stays far below it."""
    for column in (column for column in columns if len(column.values) > _FEWEST_MARKED):
        known, column.parsed_extremes = column.parsed_extremes, None
        for extreme in known or extremes(column.values):
            if abs(extreme) in _MARKERS:
                hits = column.values == extreme
                if 0 < np.fmax.reduce(np.abs(column.values[~hits]), initial=0) < abs(extreme) / 2:
                    column.values[hits] = np.nan
                    log.warnings.append(
                        f"{quoted(column.name)} has {counted(int(hits.sum()), 'sample')} of {extreme:g}, "
                        "taken as missing."
                    )


def listed(columns: Iterable[Column]) -> str:
    names = [quoted(column.name) for column in columns]
    rest = len(names) - _LISTED_NAMES
    return ", ".join(names[:_LISTED_NAMES]) + (f" and {rest} more" if rest > 0 else "")


def unique_names(names: Iterable[str]) -> list[str]:
    """Fill blank names and number repeated ones, so that a name always picks one column."""
    seen: dict[str, None] = {}
    for number, given in enumerate(names, 1):
        name = given or f"column {number}"
        while name in seen:
            name = f"{name} #{number}"
        seen[name] = None
    return list(seen)
