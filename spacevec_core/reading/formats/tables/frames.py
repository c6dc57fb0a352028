"""The columns of a pandas DataFrame, whose dtypes say what each of them holds."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from spacevec_core.arrays import FloatArray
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


def parsed(named: Sequence[Named], format_name: str, first_number: int | None = None) -> RawFile | None:
    """Return the series that hold numbers or times, or None if none does.

    With `first_number`, each column is numbered by its place in `named`. Without it, text is not counted.
    """
    places: list[int] = []
    names: list[str] = []
    arrays: list[FloatArray] = []
    in_seconds: list[int] = []
    clocks: list[int] = []
    labels: tuple[str, ...] = ()
    recorded_at: datetime | None = None
    for place, (name, series) in enumerate(named):
        kind = series.dtype.kind
        known = series.dropna()
        if known.empty:
            continue
        first = known.min() if kind == "M" else known.iloc[0]
        if kind in "mM":  # time spans or dates
            in_seconds.append(len(names))
            values = pd.to_timedelta(series - first if kind == "M" else series) / pd.Timedelta(seconds=1)
            if isinstance(first, pd.Timestamp) and parse_date(str(first)):
                recorded_at = recorded_at or first.to_pydatetime(warn=False)
        elif kind == "O" and cells.is_clock(str(first)):
            clocks.append(len(names))
            values = pd.Series(cells.to_seconds(series.astype(str)))
            recorded_at = recorded_at or parse_date(str(first))
        elif kind in "biuf" or cells.is_number(str(first)):
            values = pd.to_numeric(series if kind in "biuf" else series.astype(str), errors="coerce")
        else:
            if not labels and len(series) <= MOST_LABELS:
                labels = tuple(map(str, series))
            continue
        places.append(place)
        names.append(name)
        arrays.append(np.array(values.to_numpy(float, na_value=np.nan), np.float64))
    if not names:
        return None
    columns = named_columns(names, arrays)
    for n in in_seconds:
        columns[n].label = "time"
        columns[n].unit = "s"
    for n in clocks:
        columns[n].is_clock = True
    raw = joined([Group("", columns, recorded_at=recorded_at)], format_name, Log())
    raw.row_labels = labels
    for column, place in zip(columns, places, strict=True):
        column.number = column.number if first_number is None else first_number + place
    return raw
