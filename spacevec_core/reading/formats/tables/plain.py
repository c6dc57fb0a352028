"""A fast way through a large file of plain numbers: threads parse spans of it straight from the disk."""

import io
import math
import os
from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from typing import IO, cast

import pandas as pd

from spacevec_core.reading.formats.tables.rows import CHUNK_CELLS
from spacevec_core.reading.read_ahead import THREADS, parsed_ahead

_SPAN_BYTES = 1 << 23
"""A thread parses up to this many bytes at a time."""
_LEAST_SHARE = 0.25
"""A table smaller than this share of a span is not worth a thread."""


def plain_chunks(stream: IO[bytes], width: int, sep: str, decimal: str) -> Generator[pd.DataFrame, None, None]:
    """Yield the rows from the stream's position on, up to the first span that holds anything but numbers.

    The stream is left at the start of that span, for the caller to parse in the slower way.
    """
    path = getattr(stream, "name", None)
    if not isinstance(getattr(stream, "raw", None), io.FileIO) or not isinstance(path, str | os.PathLike):
        return
    if os.fstat(stream.fileno()).st_size - stream.tell() < _LEAST_SHARE * _SPAN_BYTES:
        return

    def parse(span: tuple[int, int]) -> tuple[int, list[pd.DataFrame] | None]:
        start, stop = span
        with suppress(OSError, ValueError, OverflowError), io.FileIO(path) as file:
            if os.path.sameopenfile(file.fileno(), stream.fileno()):
                return stop, _numbers(_Span(file, start, stop), width, sep, decimal)
        return stop, None

    with closing(parsed_ahead(parse, _spans(stream))) as results:
        for stop, chunks in results:
            if chunks is None:
                return
            stream.seek(stop)
            while chunks:
                yield chunks.pop(0)


def _spans(stream: IO[bytes]) -> Iterator[tuple[int, int]]:
    """Yield the start and stop of spans of whole lines, shared evenly among the threads. The stream does not move."""
    start, end = stream.tell(), os.fstat(stream.fileno()).st_size
    spans_per_thread = math.ceil((end - start) / (THREADS * _SPAN_BYTES))
    size = math.ceil((end - start) / (THREADS * spans_per_thread))
    while start < end:
        position = stream.tell()
        stop = stream.seek(min(start + size, end)) + len(stream.readline())
        stream.seek(position)
        yield start, stop
        start = stop


class _Span:
    """A stretch of a file, for pandas to read.

    It is no `io` class on purpose. pandas would decode such a stream to text, only to encode it again.
    """

    def __init__(self, file: io.FileIO, start: int, stop: int) -> None:
        file.seek(start)
        self._file = file
        self._left = stop - start

    def read(self, size: int) -> bytes:
        data = self._file.read(min(size, self._left))
        self._left -= len(data)
        return data

    def __iter__(self) -> Iterator[bytes]:
        """pandas accepts an object as a stream only if it has this method."""
        return iter(lambda: self.read(io.DEFAULT_BUFFER_SIZE), b"")


def _numbers(span: _Span, width: int, sep: str, decimal: str) -> list[pd.DataFrame] | None:
    """Return the rows of a span, or None if any cell is no number.

    pandas is told not to look for missing values, which is slow. So a missing value also gives None.
    """
    found = []
    with pd.read_csv(
        cast(IO[bytes], span),
        sep=sep,
        decimal=decimal,
        header=None,
        chunksize=max(CHUNK_CELLS // width, 1),
        low_memory=False,
        na_filter=False,
    ) as chunks:
        for chunk in chunks:
            if chunk.shape[1] != width or any(each.kind not in "fi" for each in chunk.dtypes):
                return None
            found.append(chunk)
    return found
