"""A DataFrame or an array, read by the same rules as a file's columns."""

import os
from dataclasses import replace
from numbers import Number, Real

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import ParameterError, ReadError
from spacevec_core.notices import notice
from spacevec_core.reading.assemble import assemble
from spacevec_core.reading.columns import RawFile
from spacevec_core.reading.errors import AmbiguousChannelsError, MissingRateError
from spacevec_core.reading.formats.tables.frames import Named, index_levels, named_series, parsed
from spacevec_core.reading.frame_text import FrameText
from spacevec_core.reading.meters import read_meter_table
from spacevec_core.reading.meters.recognition import meter_table_among
from spacevec_core.reading.meters.table import Sheet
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
        found = _read_series(frame, levels, options)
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


def _read_series(frame: pd.DataFrame, levels: list[Named], options: ReadOptions) -> Recording | PhasorTable | MeterData:
    name, columns = str(frame.attrs.get("name", "")), named_series(frame)
    text = FrameText([*columns, *levels])  # With the index last, the columns keep their numbers.
    if table := meter_table_among([Sheet("", text.rows)]):
        data = read_meter_table(table, name, options)
        return replace(data, format=_FORMAT, recorded_at=text.with_zone(data.recorded_at))
    raw: RawFile | None
    if text.holds_numbers:
        raw = text.parsed(_FORMAT, has_headings=frame.columns.dtype.kind not in "iuf")
    else:
        raw = parsed([*levels, *columns], _FORMAT, first_number=1 - len(levels))
    if raw is None:
        raise ReadError("The DataFrame has no column of numbers; give it a column for each channel.")
    return assemble(raw, name, options)
