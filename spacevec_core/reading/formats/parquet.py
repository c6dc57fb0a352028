"""Parquet tables as pandas saves them, through PyArrow, which is an optional extra."""

import io

import pandas as pd

from spacevec_core.errors import LimitError, ReadError, TemporaryError
from spacevec_core.reading.columns import RawFile
from spacevec_core.reading.formats.damage import refusing_damage
from spacevec_core.reading.formats.interface import Format, OpenFile
from spacevec_core.reading.formats.tables.frames import index_levels, named_series, parsed
from spacevec_core.reading.limits import MAX_COLUMNS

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


def _parse(file: OpenFile) -> RawFile:
    frame = _frame(file)
    raw = parsed([*index_levels(frame), *named_series(frame)], "Parquet")
    if raw is None:
        raise ReadError("The Parquet file has no column of numbers; save it with one column for each channel.")
    return raw


FORMAT = Format(recognises=lambda file: file.start.startswith(b"PAR1"), parse=_parse)
