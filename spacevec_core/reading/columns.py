"""What a parser hands on: columns as the file has them, before channels are chosen or time is made uniform."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from spacevec_core.arrays import FloatArray
from spacevec_core.notices import Log as Log
from spacevec_core.recording import Content, Status
from spacevec_core.wording import quoted

ABSURD = 1e30
"""A value of this size or more is no measurement. Instruments write such values where they have no reading."""
MOST_CHANGES = 1000
"""Only this many changes of a status channel are kept, so that one that chatters takes little memory."""
UNNAMED = "Spacevec"
"""What our own COMTRADE records have in place of a station and a device that are not known."""
_LONGEST_NAME = 64  # characters, as COMTRADE allows
_LISTED_NAMES = 6  # more names than this make a message hard to read


@dataclass(eq=False)
class Column:
    """A numeric column or an analogue channel."""

    number: int
    """The column's place in the file, from 1."""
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
    """The ratio of the instrument transformer, primary over secondary."""
    skew_s: float = 0.0
    """How long after each row's time the channel was sampled, as the file states it. [s]"""
    rated_v: float | None = None
    """The primary phase voltage that the channel's voltage transformer is rated for, if the file says."""
    by_twin: Literal["voltage", "current"] | None = None
    """What the channel measures, if the format or a twin shows it. Twins' names differ only in I against V or U."""
    is_clock: bool = False
    """Whether `values` are seconds since midnight, read from timestamps."""
    skew_rows: float = 0.0
    """How many time steps after the first channel this one was sampled, where each has its own time column."""
    parsed_extremes: tuple[float, float] | None = None
    """What `extremes` gives for the values, if the parser knows. It saves `blank_markers` a pass over them."""
    is_secondary: bool = False
    """Whether the format says that the values are secondary, and gives no ratio to convert them by."""


class ParsedTable:
    """The one array that a parser read all its columns into. Three columns in a row can be used with no copy."""

    def __init__(self, values: FloatArray) -> None:
        self._values = values
        self.rows = list(values)
        """What the parser hands on as the columns' values."""

    def as_one_array(self, wanted: Sequence[FloatArray]) -> FloatArray | None:
        """Return the part of the table that these values are, or None unless they are its rows in their order."""
        for first in range(len(self.rows) - len(wanted) + 1):
            part = slice(first, first + len(wanted))
            if all(row is values for row, values in zip(self.rows[part], wanted, strict=True)):
                return self._values[part]
        return None


@dataclass(eq=False)
class RawFile:
    """The columns of a file, or of one block of its rows, with what the file states about them."""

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
    """The date of the first sample. If timestamps tell the time, it is the first row's, whatever the rows' order."""
    trigger_s: float | None = None
    holds: Content = "waveforms"
    """What the file really held, if the columns are waveforms that were rebuilt from something else."""
    table: ParsedTable | None = None
    recorder: str = ""

    def start_date(self, first_row_s: float) -> datetime | None:
        """Return the date of the earliest row, given how many seconds after it the file's first row was taken."""
        return self.recorded_at and self.recorded_at - timedelta(seconds=first_row_s)


def status(name: str, states: NDArray[Any], times: FloatArray) -> Status:
    """Return a channel of zeros and ones as the times at which it changes, counted from the first of `times`."""
    changes = np.flatnonzero(states[1:] != states[:-1])[:MOST_CHANGES] + 1
    return Status(name, bool(states[0]), tuple((times[changes] - times[0]).tolist()))


def extremes(values: FloatArray) -> tuple[float, float]:
    """Return the lowest and the highest of zero and the values that are not missing."""
    return float(np.fmin.reduce(values, initial=0)), float(np.fmax.reduce(values, initial=0))


def blank_absurd(values: FloatArray) -> None:
    """Set absurdly large values to NaN, in place. Instruments write 9.9e37 or the like for "no reading"."""
    if not -ABSURD < values.min(initial=0) <= values.max(initial=0) < ABSURD:
        values[~(np.abs(values) < ABSURD)] = np.nan


def recorder_name(*parts: str) -> str:
    """Return the names of a station and its device as one, without any that is empty or repeated."""
    tidy = (" ".join("".join(filter(str.isprintable, part[:_LONGEST_NAME])).split()) for part in parts)
    return ", ".join(dict.fromkeys(filter(None, tidy)))


def take_rows(columns: Iterable[Column], rows: NDArray[Any]) -> None:
    """Leave only these rows in each column. `rows` is a mask, or row numbers in the order wanted."""
    for column in columns:
        column.values = column.values[rows]


def names_of(columns: Iterable[Column]) -> list[str]:
    return [column.name for column in columns]


def listed(names: Sequence[str]) -> str:
    """Return the first few names in quotes, for a message."""
    shown = ", ".join(map(quoted, names[:_LISTED_NAMES]))
    return f"{shown} and {len(names) - _LISTED_NAMES} more" if len(names) > _LISTED_NAMES else shown


def unique_names(names: Iterable[str]) -> list[str]:
    """Fill blank names and number repeated ones, so that a name always picks one column."""
    seen: dict[str, None] = {}
    for number, given in enumerate(names, 1):
        name = given or f"column {number}"
        while name in seen:
            name = f"{name} #{number}"
        seen[name] = None
    return list(seen)
