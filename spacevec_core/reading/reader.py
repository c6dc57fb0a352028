"""Telling formats apart by their content, and the two ways in: `read` and `preview`."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import IO, Literal

import numpy as np

from spacevec_core import checks
from spacevec_core.errors import ReadError
from spacevec_core.reading import comtrade, table, workbook
from spacevec_core.reading.assemble import assemble
from spacevec_core.reading.comtrade_config import MAX_BYTES, is_config
from spacevec_core.reading.layout import HEAD_ROWS, Row, find_layout
from spacevec_core.reading.limits import DEFAULT_LIMITS, Limits
from spacevec_core.reading.raw import Log, RawFile
from spacevec_core.reading.reshape import needs_reshaping
from spacevec_core.reading.sources import PathLike, Source, one_source
from spacevec_core.reading.stored import ZIP_MARK, Stored
from spacevec_core.reading.text import is_binary, narrowed
from spacevec_core.recording import PhasorTable, Recording

_SNIFF_BYTES = 4096
_PREVIEW_ROWS = 8
_COMTRADE_ROW = re.compile(rb"\s*[01]\s*,[-+\d\s.]*(,[-+\d\s.eE]*)+")
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file; save it as .xlsx or CSV",
    b"\x1f\x8b": "a gzip archive; unpack it first",
    b"Rar!": "a RAR archive; unpack it first",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it first",
    b"MATLAB ": "a MATLAB file; export the waveforms as CSV",
    b"TDSm": "a LabVIEW TDMS file; export the waveforms as CSV",
    b"\x40\x14\x11\x4a": "a PQDIF file; export the waveforms as COMTRADE or CSV",
    b"%PDF": "a PDF document; export the waveforms as COMTRADE or CSV",
}


@dataclass(frozen=True)
class Preview:
    """The top of a file as text, for a user to pick channels from."""

    name: str
    columns: tuple[str, ...]
    """Names that `read` takes as `channels`, in file order."""
    rows: tuple[tuple[str, ...], ...]


def read(
    path: PathLike | Source,
    *,
    channels: Sequence[str | int] | None = None,
    fs: float | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Recording | PhasorTable:
    """Read a table (CSV, TSV, TXT, XLSX) or a COMTRADE record (.cfg, .dat, .cff), alone in a zip or not.

    `channels` names three voltages, or two line-to-line ones, or gives their column numbers from 1. `fs` is the sample
    rate in hertz, and overrides the file's times. A table of magnitudes and angles gives a `PhasorTable`.
    Raises `ReadError`, or its subclasses `AmbiguousChannelsError`, `MissingRateError` and `LimitError`.
    """
    fs = None if fs is None else checks.positive("The sample rate", fs)
    source = one_source(path, limits)
    # Damaged bytes decode to numbers of any size; what overflows is treated as missing.
    with _checked_file(source, limits).open() as stream, np.errstate(all="ignore"):
        return assemble(_parse(source, stream, limits), source.name, channels, fs)


def preview(path: PathLike | Source, *, limits: Limits = DEFAULT_LIMITS) -> Preview:
    """Column names and first rows, also of a file that `read` refuses as ambiguous."""
    source = one_source(path, limits)
    with _checked_file(source, limits).open() as stream, np.errstate(all="ignore"):
        rows, separator = _top_rows(source, stream, limits)
        if rows and not needs_reshaping(rows):
            layout = find_layout(rows, separator, Log())
            names = [heading.name for heading in layout.headings]
            body = [(row + [""] * len(names))[: len(names)] for row in rows[layout.start :] if any(row)]
        else:
            columns = _parse(source, stream, limits).columns
            names = [column.name for column in columns]
            body = [[f"{v:.6g}" for v in row] for row in zip(*(c.values[:_PREVIEW_ROWS] for c in columns), strict=True)]
    return Preview(source.name, tuple(names), tuple(map(tuple, body[:_PREVIEW_ROWS])))


def _checked_file(source: Source, limits: Limits) -> Stored:
    if source.problem or source.file is None:
        raise ReadError(source.problem or "The source names no file; get sources from find_sources.")
    for part in filter(None, (source.file, source.data)):
        limits.check_file(part.size)
    return source.file


def _kind(source: Source, stream: IO[bytes]) -> Literal["workbook", "cff", "cfg", "text"]:
    stream.seek(0)
    start = stream.read(_SNIFF_BYTES)
    if start.startswith(ZIP_MARK):
        return "workbook"
    for mark, description in _FOREIGN.items():
        if start.startswith(mark):
            raise ReadError(f"This is {description}.")
    head = narrowed(io.BytesIO(start)).read().removeprefix(b"\xef\xbb\xbf")
    if not head.strip() and len(start) < _SNIFF_BYTES:
        raise ReadError("The file is empty; export or copy it again.")
    if comtrade.is_combined(head):
        return "cff"
    if source.suffix == ".cfg" or is_config(head):
        return "cfg"
    if source.suffix == ".dat" and (is_binary(head) or _is_comtrade_data(head)):
        raise ReadError("A COMTRADE .dat cannot be read without its .cfg; add the .cfg of the same name.")
    if is_binary(head):
        raise ReadError("This is not a text table, an Excel workbook or a COMTRADE record; export it as one of those.")
    return "text"


def _is_comtrade_data(head: bytes) -> bool:
    first, second, *_ = [*filter(bytes.strip, head.splitlines()), b"", b""]
    return bool(_COMTRADE_ROW.fullmatch(first)) and second.partition(b",")[0].strip().isdigit()


def _parse(source: Source, stream: IO[bytes], limits: Limits) -> RawFile:
    kind = _kind(source, stream)
    if kind == "workbook":
        size, log = workbook.unzipped_size(stream, limits), Log()
        return table.read_rows(workbook.sheet_rows(stream, size, log), "Excel workbook", size, log)
    text = narrowed(stream)
    if kind == "cff":
        return comtrade.read_combined(text.read())
    if kind == "text":
        return table.read_text(text)
    if source.data is None:
        raise ReadError("A COMTRADE .cfg holds no samples; add the .dat of the same name.")
    with source.data.open() as data:
        return comtrade.read_pair(text.read(MAX_BYTES + 1), data.read())


def _top_rows(source: Source, stream: IO[bytes], limits: Limits) -> tuple[list[Row], str]:
    """The first rows of a table and its separator; no rows for COMTRADE."""
    kind = _kind(source, stream)
    if kind == "workbook":
        return list(islice(workbook.sheet_rows(stream, workbook.unzipped_size(stream, limits), Log()), HEAD_ROWS)), "\t"
    if kind == "text":
        head = table.read_head(narrowed(stream))
        return head.rows, head.separator
    return [], ""
