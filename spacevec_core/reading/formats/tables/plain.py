"""A large file of nothing but numbers, parsed straight from the disk for as long as it stays so."""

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
_LEAST_SHARE = 0.25  # of a span: a smaller table is not worth a thread


def plain_chunks(stream: IO[bytes], width: int, sep: str, decimal: str) -> Generator[pd.DataFrame, None, None]:
    """Yield the rows from the stream's position on, and leave it before the first span that holds anything else."""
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
    """Whole lines, shared evenly among the threads. The stream's position is left as it is found."""
    start, end = stream.tell(), os.fstat(stream.fileno()).st_size
    size = math.ceil((end - start) / (THREADS * math.ceil((end - start) / (THREADS * _SPAN_BYTES))))
    while start < end:
        position = stream.tell()
        stop = stream.seek(min(start + size, end)) + len(stream.readline())
        stream.seek(position)
        yield start, stop
        start = stop


class _Span:
    """pandas decodes a stream that it knows to be binary, only to encode it again. Any other's bytes it just parses."""

    def __init__(self, file: io.FileIO, start: int, stop: int) -> None:
        self._file, self._left = file, stop - file.seek(start)

    def read(self, size: int) -> bytes:
        data = self._file.read(min(size, self._left))
        self._left -= len(data)
        return data

    def __iter__(self) -> Iterator[bytes]:
        """pandas takes only an iterable for a stream."""
        return iter(lambda: self.read(io.DEFAULT_BUFFER_SIZE), b"")


def _numbers(span: _Span, width: int, sep: str, decimal: str) -> list[pd.DataFrame] | None:
    """Looking for missing values takes a sixth of the time, so one makes its column text, like any other word."""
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
