"""Parquet tables as pandas saves them, through PyArrow, which is an optional extra."""

import io
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import LimitError, ReadError, TemporaryError
from spacevec_core.reading.columns import Log, RawFile
from spacevec_core.reading.formats.damage import refusing_damage
from spacevec_core.reading.formats.interface import Format, OpenFile
from spacevec_core.reading.formats.tables import cells
from spacevec_core.reading.formats.tables.groups import Group, joined, named_columns
from spacevec_core.reading.formats.tables.rows import MOST_LABELS
from spacevec_core.reading.limits import MAX_COLUMNS
from spacevec_core.reading.timing.dates import parse_date

_DAMAGED = "The Parquet file is damaged or cut short; save or copy it again."
_NEEDS_PYARROW = 'Reading Parquet needs PyArrow; install it with: pip install "spacevec[parquet]"'
_GROWTH = 1000
"""A file may unpack to this many times its size, and `_FREE_BYTES` on top. Constant columns pack that well."""
_FREE_BYTES = 100_000_000


def _frame(file: OpenFile) -> pd.DataFrame:
    size = file.stream.seek(0, io.SEEK_END)
    with refusing_damage(_DAMAGED):
        try:
            from pyarrow import parquet
        except ModuleNotFoundError as error:
            raise TemporaryError(_NEEDS_PYARROW) from error
        table = parquet.ParquetFile(file.stream, pre_buffer=False)
        about = table.metadata
        groups = [about.row_group(n) for n in range(about.num_row_groups)]
        rows = max(about.num_rows, sum(abs(group.num_rows) for group in groups))
        unpacked = max(8 * rows * about.num_columns, sum(abs(group.total_byte_size) for group in groups))
        if about.num_columns > MAX_COLUMNS or unpacked > _GROWTH * size + _FREE_BYTES:
            raise LimitError("The Parquet file claims far more values than it can hold; save it again.")
        file.limits.check_file(unpacked)
        return pd.DataFrame(table.read(use_threads=False).to_pandas(use_threads=False))


def _named_series(frame: pd.DataFrame) -> list[tuple[str, "pd.Series[Any]"]]:
    """Return the levels of the index, unless it only counts the rows, and then the columns."""
    found = []
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if name is not None:
            found.append((str(name), pd.Series(values)))
        elif not isinstance(values, pd.RangeIndex):
            found.append(("time" if values.dtype.kind in "fmM" else "index", pd.Series(values)))
    for name, series in frame.items():
        found.append((" ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name), series))
    return found


def _parse(file: OpenFile) -> RawFile:
    names: list[str] = []
    arrays: list[FloatArray] = []
    in_seconds: list[int] = []
    clocks: list[int] = []
    labels: tuple[str, ...] = ()
    recorded_at: datetime | None = None
    for name, series in _named_series(_frame(file)):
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
        names.append(name)
        arrays.append(np.array(values.to_numpy(float, na_value=np.nan), np.float64))
    if not names:
        raise ReadError("The Parquet file has no column of numbers; save it with one column for each channel.")
    columns = named_columns(names, arrays)
    for n in in_seconds:
        columns[n].label = "time"
        columns[n].unit = "s"
    for n in clocks:
        columns[n].is_clock = True
    raw = joined([Group("", columns, recorded_at=recorded_at)], "Parquet", Log())
    raw.row_labels = labels
    return raw


FORMAT = Format(recognises=lambda file: file.start.startswith(b"PAR1"), parse=_parse)
