"""A DataFrame or an array, read by the same rules as a file's columns."""

import os
from collections.abc import Iterator
from dataclasses import replace
from datetime import timezone
from functools import partial
from numbers import Number, Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import ParameterError, ReadError
from spacevec_core.notices import notice
from spacevec_core.reading.assemble import assemble
from spacevec_core.reading.errors import AmbiguousChannelsError, MissingRateError
from spacevec_core.reading.formats.tables.frames import Named, index_levels, named_series, parsed
from spacevec_core.reading.formats.tables.shape import Row
from spacevec_core.reading.meters import read_meter_table
from spacevec_core.reading.meters.recognition import meter_table_among
from spacevec_core.reading.meters.table import HEAD_ROWS, Sheet
from spacevec_core.reading.options import ReadOptions
from spacevec_core.reading.timing.notices import rate_given
from spacevec_core.reading.timing.time_column import mostly_rises
from spacevec_core.recording import MeterData, PhasorTable, Recording

_FORMAT = "DataFrame"
_WIDEST_TABLE = 100
"""Numbered columns are taken for samples, and so the table for one on its side, if there are more than this."""
_COMPLEX = "Samples are real numbers. For phasors, use PhasorTable(phasors), of shape (3, rows)."


@notice()
def index_is_uneven() -> str:
    return (
        "The index of the DataFrame does not count its rows evenly, and no column tells the time. The rows are taken "
        "as consecutive samples, so any that were dropped will look like a disturbance; keep them as NaN."
    )


def is_array(given: object) -> bool:
    """Return whether this is an array, or a list of numbers or of rows of them. A list of recordings is neither."""
    if isinstance(given, np.ndarray):
        return not isinstance(next(given.flat, None), str | os.PathLike)
    if not isinstance(given, list | tuple) or not given:
        return False
    first = given[0]
    if isinstance(first, list | tuple | np.ndarray | pd.Series):
        first = next(iter(first), None)
    return isinstance(first, Number)


def read_array(given: ArrayLike, options: ReadOptions) -> Recording | PhasorTable | MeterData:
    """Read an array whose shorter side is the channels. Three channels are phases a, b and c, in volts."""
    if isinstance(given, np.ndarray) and given.dtype.names:
        return read_frame(pd.DataFrame(given), options)
    rows = _channels_first(given)
    if len(rows) != 3 or options.channels is not None or mostly_rises(rows[0]):
        return read_frame(pd.DataFrame({f"column {n}": row for n, row in enumerate(rows, 1)}), options)
    if options.fs is None:
        raise MissingRateError("An array has no times; give its sample rate in hertz, such as fs=6400.")
    return Recording(rows, options.fs)


def _channels_first(given: ArrayLike) -> FloatArray:
    try:
        array = np.asanyarray(given)
    except ValueError as error:
        raise ParameterError(
            "The rows of the array differ in length; give all phases for the same instants."
        ) from error
    if array.dtype.kind == "c":
        raise ParameterError(_COMPLEX)
    if array.dtype.kind not in "iuf" and not all(isinstance(each, Real) for each in array.flat):
        raise ParameterError(
            "The array must hold only numbers. Use NaN for a missing sample, and a DataFrame for dates."
        )
    if array.ndim != 2 or min(array.shape) < 2:
        raise ParameterError(
            f"An array of three phases has the shape (3, n) or (n, 3), not {array.shape}; "
            "use numpy.array([va, vb, vc])."
        )
    values = np.ma.filled(array.astype(float), np.nan)
    return np.ascontiguousarray(values if len(values) <= values.shape[1] else values.T)


def read_frame(frame: pd.DataFrame, options: ReadOptions) -> Recording | PhasorTable | MeterData:
    """Read a DataFrame, which is left unchanged. Its own columns are numbered from 1, and its index has no number."""
    _check_frame(frame)
    counts_rows = frame.index.dtype.kind in "iu"
    levels = [] if counts_rows and frame.index.name is None else index_levels(frame)
    try:
        found = _read_series(levels, named_series(frame), str(frame.attrs.get("name", "")), options)
    except MissingRateError as error:
        raise MissingRateError(f"{error} In Python, give a time column, a DatetimeIndex or fs=6400.") from error
    except AmbiguousChannelsError as error:
        raise AmbiguousChannelsError(f'{error} In Python, give channels=["A", "B", "C"] or [1, 2, 3].') from error
    has_no_times = any(note.code == rate_given.__name__ for note in found.notes)
    if has_no_times and counts_rows and len(np.unique(np.diff(frame.index))) > 1:
        return replace(found, warnings=(*found.warnings, index_is_uneven()))
    return found


def _check_frame(frame: pd.DataFrame) -> None:
    rows, columns = frame.shape
    if frame.empty:
        raise ReadError(f"The DataFrame is empty: it has {rows:,} rows and {columns:,} columns.")
    if columns > max(rows, _WIDEST_TABLE) and frame.columns.dtype.kind in "iufmM":
        raise ReadError("The DataFrame needs a column for each channel and a row for each sample; give frame.T.")
    if any(dtype.kind == "c" for dtype in frame.dtypes):
        raise ParameterError(_COMPLEX)


def _read_series(
    levels: list[Named], columns: list[Named], name: str, options: ReadOptions
) -> Recording | PhasorTable | MeterData:
    if data := _meter_data([*columns, *levels], name, options):  # With the index last, the columns keep their numbers.
        return data
    raw = parsed([*levels, *columns], _FORMAT, first_number=1 - len(levels))
    if raw is None:
        raise ReadError("The DataFrame has no column of numbers; give it a column for each channel.")
    return assemble(raw, name, options)


def _meter_data(named: list[Named], name: str, options: ReadOptions) -> MeterData | None:
    """Read a meter's table, if this is one. Its clock keeps one offset from UTC, so that summer time leaves no gap."""
    zone = next(filter(None, (_earliest_offset(series) for _, series in named)), None)
    table = meter_table_among([Sheet("", partial(_as_text, named, zone))])
    if table is None:
        return None
    data = read_meter_table(table, name, options)
    return replace(data, format=_FORMAT, recorded_at=data.recorded_at and data.recorded_at.replace(tzinfo=zone))


def _earliest_offset(series: "pd.Series[Any]") -> timezone | None:
    if isinstance(series.dtype, pd.DatetimeTZDtype) and series.notna().any():
        return timezone(series.min().utcoffset())
    return None


def _as_text(named: list[Named], zone: timezone | None) -> Iterator[Row]:
    """Yield the headings and then the rows as a file would hold them. Most callers stop after the first few."""
    yield [name for name, _ in named]
    start, stop = 0, HEAD_ROWS
    while start < len(named[0][1]):
        yield from map(list, zip(*(_cells(series.iloc[start:stop], zone) for _, series in named), strict=True))
        start, stop = stop, 2 * stop


def _cells(series: "pd.Series[Any]", zone: timezone | None) -> list[str]:
    if isinstance(series.dtype, pd.DatetimeTZDtype):
        series = series.dt.tz_convert(zone)
    if series.dtype.kind == "m":
        texts = [f"{span.total_seconds()} s" for span in series]
    else:
        texts = [str(value).strip() for value in series]
    return ["" if is_missing else text for text, is_missing in zip(texts, series.isna(), strict=True)]
