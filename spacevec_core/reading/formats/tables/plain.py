"""A large file of nothing but numbers, parsed straight from the disk for as long as it stays so."""

import io
import math
import os
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from typing import IO, cast

import pandas as pd

from spacevec_core.reading.formats.tables.rows import CHUNK_CELLS

THREADS = 2
_SPAN_BYTES = 1 << 23
_LEAST_SHARE = 0.25  # of a span: a smaller table is not worth a thread


def plain_chunks(stream: IO[bytes], width: int, sep: str, decimal: str) -> Generator[pd.DataFrame, None, None]:
    """Yield the rows from the stream's position on, and leave it before the first span that holds anything else."""
    path = getattr(stream, "name", None)
    if not isinstance(getattr(stream, "raw", None), io.FileIO) or not isinstance(path, str | os.PathLike):
        return
    if os.fstat(stream.fileno()).st_size - stream.tell() < _LEAST_SHARE * _SPAN_BYTES:
        return

    def parse(start: int, stop: int) -> list[pd.DataFrame] | None:
        try:
            with io.FileIO(path) as file:
                is_same = os.path.sameopenfile(file.fileno(), stream.fileno())
                return _numbers(_Span(file, start, stop), width, sep, decimal) if is_same else None
        except (OSError, ValueError, OverflowError):
            return None

    spans = _spans(stream)
    waiting: deque[tuple[int, Future[list[pd.DataFrame] | None]]] = deque()
    with ThreadPoolExecutor(THREADS) as pool:
        while True:
            waiting += [(span[1], pool.submit(parse, *span)) for span in islice(spans, THREADS + 1 - len(waiting))]
            if not waiting:
                return
            stop, work = waiting.popleft()
            if (chunks := work.result()) is None:
                pool.shutdown(cancel_futures=True)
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
