"""Results as DataFrames. A table is defined by its columns and its rows, so that a CSV export can write the same."""

import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from spacevec_core.arrays import FloatArray

Kind: TypeAlias = Literal["text", "number", "count", "flag", "date"]
Columns: TypeAlias = Mapping[str, Kind]
"""The kind of each column, in their order."""
Row: TypeAlias = dict[str, object]
"""A cell that is left out is unknown. A date is a text, as `written` gives it."""

TIME = "Time (s)"
_DTYPES: dict[Kind, Any] = {
    "text": pd.StringDtype(na_value=np.nan),
    "number": "float64",
    "count": "Int64",
    "flag": "boolean",
}


def written(moment: datetime) -> str:
    return moment.isoformat(" ", "milliseconds")


def heading(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def as_frame(columns: Columns, rows: Iterable[Row]) -> pd.DataFrame:
    """Return the rows with a fixed dtype for each column, even if there is no row or no cell is known."""
    listed = list(rows)
    return pd.DataFrame({name: _series([row.get(name) for row in listed], kind) for name, kind in columns.items()})


def _series(cells: Sequence[Any], kind: Kind) -> "pd.Series[Any]":
    known = [None if cell == "" or (isinstance(cell, float) and not math.isfinite(cell)) else cell for cell in cells]
    if kind != "date":
        return pd.Series([cell and str(cell) for cell in known] if kind == "text" else known, dtype=_DTYPES[kind])
    zones = {datetime.fromisoformat(cell).tzinfo for cell in known if cell}
    # One column holds one time zone. Among others, a date with none is taken as UTC, as a study takes it.
    return pd.to_datetime(pd.Series(known, dtype=object), format="ISO8601", utc=len(zones) > 1).dt.as_unit("us")


def against_time(
    columns: Mapping[str, FloatArray], times_s: FloatArray, recorded_at: datetime | None, start_s: float = 0.0
) -> pd.DataFrame:
    """Return series against the clock if that is known, and otherwise against seconds that begin at `start_s`."""
    index: pd.Index[Any] = pd.Index(start_s + times_s, name=TIME)
    if recorded_at:
        offsets = pd.to_timedelta(np.round(1e9 * times_s).astype(np.int64), unit="ns")
        index = pd.DatetimeIndex(pd.Timestamp(recorded_at) + offsets, name="Time")
    return pd.DataFrame(dict(columns), index=index, copy=True)
