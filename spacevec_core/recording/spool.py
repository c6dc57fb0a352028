"""Rows of numbers in temporary files. They are read and not mapped, so they take none of the process's memory."""

import copy
import io
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Self

import numpy as np

from spacevec_core.arrays import FloatArray, IntArray
from spacevec_core.errors import TemporaryError

_BYTES = np.dtype(float).itemsize
_AT_ONCE = 1 << 18
"""This many values of each row are held in memory at once."""


class Spool:
    """Each row is a file with no name, so it cannot outlive the process. A small spool may be in memory instead."""

    def __init__(self, rows: int, on_disk: bool = True) -> None:
        self.rows, self.length = rows, 0
        with _on_disk(), ExitStack() as stack:
            self._files = [
                stack.enter_context(tempfile.TemporaryFile(buffering=0)) if on_disk else io.BytesIO()
                for _ in range(rows)
            ]
            self.close = stack.pop_all().close

    def view(self, rows: Sequence[int]) -> Self:
        """Return some rows of a complete spool. They share its files, so closing either spool closes both."""
        view = copy.copy(self)
        view.rows = len(rows)
        view._files = [self._files[row] for row in rows]
        return view

    def append(self, values: FloatArray) -> None:
        for row, each in enumerate(values):
            self.write(row, self.length, each)
        self.length += values.shape[1]

    def skip(self, count: int) -> None:
        """Append that many missing values."""
        for row in range(self.rows):
            self.blank(row, self.length, self.length + count)
        self.length += count

    def blank(self, row: int, first: int, stop: int) -> None:
        for start in range(first, stop, _AT_ONCE):
            self.write(row, start, np.full(min(_AT_ONCE, stop - start), np.nan))

    def write(self, row: int, first: int, values: FloatArray) -> None:
        left = np.ascontiguousarray(values, dtype=float).data.cast("B")
        with _on_disk():
            self._files[row].seek(first * _BYTES)
            while left:
                left = left[self._files[row].write(left) :]

    def put(self, places: IntArray, values: FloatArray) -> None:
        """Write the columns of `values` at some rising places."""
        for run in np.split(np.arange(len(places)), np.flatnonzero(np.diff(places) != 1) + 1):
            if len(run):
                for row, each in enumerate(values[:, run]):
                    self.write(row, int(places[run[0]]), each)

    def take(self, places: IntArray) -> FloatArray:
        """Return the columns at some rising places."""
        parts = [np.empty((self.rows, 0))]
        for first in range(0, self.length, _AT_ONCE):
            own = places[(first <= places) & (places < first + _AT_ONCE)]
            parts.append(self.read(first, first + _AT_ONCE)[:, own - first])
        return np.hstack(parts)

    def read(self, first: int, stop: int, rows: int | None = None) -> FloatArray:
        values = np.empty((rows or self.rows, min(stop, self.length) - first))
        self.read_into(values, first)
        return values

    def read_into(self, values: FloatArray, first: int) -> None:
        """Fill the rows of `values` from the first rows here."""
        with _on_disk():
            for file, row in zip(self._files, values, strict=False):
                file.seek(first * _BYTES)
                left = row.view(np.uint8).data
                while left:
                    if not (count := file.readinto(left)):
                        raise TemporaryError("A temporary file was cut short; try again.")
                    left = left[count:]


@contextmanager
def _on_disk() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise TemporaryError(
            f"The samples of a long file are kept in {tempfile.gettempdir()} while it is analysed, which failed "
            f"({error.strerror}); make room there, or set TMPDIR to a folder that has some."
        ) from error
