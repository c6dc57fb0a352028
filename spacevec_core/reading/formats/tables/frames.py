"""The columns of a pandas DataFrame, whose dtypes say what each of them holds."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from spacevec_core.reading.columns import Log, RawFile
from spacevec_core.reading.formats.tables import cells
from spacevec_core.reading.formats.tables.groups import Group, joined, named_columns
from spacevec_core.reading.formats.tables.rows import MOST_LABELS
from spacevec_core.reading.timing.dates import parse_date

Named: TypeAlias = tuple[str, "pd.Series[Any]"]


def index_levels(frame: pd.DataFrame) -> list[Named]:
    """Return the levels of the index, unless it only counts the rows."""
    found = []
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if name is not None:
            found.append((str(name), pd.Series(values)))
        elif not isinstance(values, pd.RangeIndex):
            found.append(("time" if values.dtype.kind in "fmM" else "index", pd.Series(values)))
    return found


def named_series(frame: pd.DataFrame) -> list[Named]:
    """Return the columns. The levels of a heading are joined into one name."""
    return [
        (" ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name), series)
        for name, series in frame.items()
    ]


class _Numbers(NamedTuple):
    """What one series holds."""

    values: "pd.Series[Any]"
    kind: Literal["plain", "seconds", "clock"] = "plain"
    recorded_at: datetime | None = None


def _numbers(series: "pd.Series[Any]") -> _Numbers | None:
    """Return a series as numbers, or None if it is empty or holds text."""
    kind, known = series.dtype.kind, series.dropna()
    if known.empty:
        return None
    first = known.min() if kind == "M" else known.iloc[0]
    if kind in "mM":  # time spans or dates
        seconds = pd.to_timedelta(series - first if kind == "M" else series) / pd.Timedelta(seconds=1)
        is_dated = isinstance(first, pd.Timestamp) and parse_date(str(first))
        return _Numbers(seconds, "seconds", first.to_pydatetime(warn=False) if is_dated else None)
    if kind == "O" and cells.is_clock(str(first)):
        return _Numbers(pd.Series(cells.to_seconds(series.astype(str))), "clock", parse_date(str(first)))
    if kind in "biuf" or cells.is_number(str(first)):
        return _Numbers(pd.to_numeric(series if kind in "biuf" else series.astype(str), errors="coerce"))
    return None


def parsed(named: Sequence[Named], format_name: str, first_number: int | None = None) -> RawFile | None:
    """Return the series that hold numbers or times, or None if none does.

    With `first_number`, each column is numbered by its place in `named`. Without it, text is not counted.
    """
    found = {place: numbers for place, (_, series) in enumerate(named) if (numbers := _numbers(series))}
    if not found:
        return None
    arrays = [np.array(each.values.to_numpy(float, na_value=np.nan), np.float64) for each in found.values()]
    columns = named_columns([named[place][0] for place in found], arrays)
    for column, numbers in zip(columns, found.values(), strict=True):
        column.is_clock = numbers.kind == "clock"
        if numbers.kind == "seconds":
            column.label, column.unit = "time", "s"
    recorded_at = next((each.recorded_at for each in found.values() if each.recorded_at), None)
    raw = joined([Group("", columns, recorded_at=recorded_at)], format_name, Log())
    if first_number is not None:
        for column, place in zip(columns, found, strict=True):
            column.number = first_number + place
    texts = (series for place, (_, series) in enumerate(named) if place not in found and series.notna().any())
    if (labels := next(texts, None)) is not None and len(labels) <= MOST_LABELS:
        raw.row_labels = tuple(map(str, labels))
    return raw
