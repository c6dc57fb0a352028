"""`read` and `preview`, which open a source, find its format and parse it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from spacevec_core import checks
from spacevec_core.display import brief
from spacevec_core.errors import ReadError, TemporaryError
from spacevec_core.reading import formats
from spacevec_core.reading.assemble import assemble
from spacevec_core.reading.formats.interface import Format, OpenFile, TopRows
from spacevec_core.reading.inputs import Data, File, is_file, one_file, read_in_memory, with_named_currents
from spacevec_core.reading.limits import DEFAULT_LIMITS, Limits
from spacevec_core.reading.meters import find_meter_table, read_meter_table
from spacevec_core.reading.options import ReadOptions
from spacevec_core.reading.sources.listing import Source, check_size
from spacevec_core.reading.sources.parts import most_disturbed
from spacevec_core.reading.sources.stored import CHANGED
from spacevec_core.recording import MeterData, PhasorTable, Recording

_PREVIEW_ROWS = 8


@dataclass(frozen=True)
class Preview:
    """The top of a file as text, for a user to pick channels from."""

    name: str
    columns: tuple[str, ...]
    """Names that `read` takes as `channels`, in file order."""
    rows: tuple[tuple[str, ...], ...]
    sheets: tuple[str, ...] = ()
    """The visible sheets of a workbook."""

    def __repr__(self) -> str:
        return brief(self, "name", columns=", ".join(self.columns), rows=len(self.rows))


def read(
    path: Data,
    *,
    channels: Sequence[str | int] | None = None,
    fs: float | None = None,
    limits: Limits = DEFAULT_LIMITS,
    sheet: str | int | None = None,
    currents: Sequence[str | int] | None = None,
    reading: ReadOptions | None = None,
) -> Recording | PhasorTable | MeterData:
    """Read one recording, table of phasors or meter's export. The format is told by the content.

    Parameters
    ----------
    path : path, open file, Source, DataFrame or array
        A text table, an Excel workbook, or a COMTRADE, CEV, PQDIF, PL4, MAT, TDMS or Parquet file, or a zip of one.
        If a file holds several recordings, the most disturbed is read, with a warning. `find_sources` gives them all.
        A DataFrame is read as a file with its columns would be, and its index may hold the time. An array has the
        shape (3, n) or (n, 3), and needs `fs`.
    channels : sequence of str or int, optional
        Three voltages, or two line-to-line ones, by name or by column number from 1. By default they are found.
    fs : float, optional
        The sample rate, which overrides the file's times. [Hz]
    limits : Limits, optional
        The largest file to accept.
    sheet : str or int, optional
        A workbook's sheet, by name or by number from 1. By default it is the visible one with voltage waveforms.
    currents : sequence of str or int, optional
        Three currents, by name or by column number. A leading minus reverses one. By default they are found.
    reading : ReadOptions, optional
        `channels`, `fs`, `sheet` and `currents` as one object, in place of those keywords.

    Returns
    -------
    Recording, PhasorTable or MeterData
        Evenly spaced samples, in volts and amperes where the file names its units; or, for magnitudes and angles with
        no time axis, a table; or, for a meter's file with no waveform, an `RmsSeries` or an `EventList`.
        Its `notes` and `warnings` say what was guessed or repaired.

    Raises
    ------
    AmbiguousChannelsError
        If the voltages cannot be told from the other columns; give `channels`.
    MissingRateError
        If the file does not show how fast it was sampled; give `fs`.
    LimitError
        If the file is beyond `limits`.
    ParameterError
        If `path` is of another type. The message shows the right call.
    ReadError
        If the file is missing, damaged or of another format. The first three errors are kinds of ReadError.
    """
    options = checks.object_or_keywords(
        "reading", reading, ReadOptions(channels=channels, currents=currents, fs=fs, sheet=sheet)
    )
    if not is_file(path):
        return read_in_memory(path, options, "read")
    with one_file(path, limits, "read") as source:
        return _read_source(source, options, limits)


def _read_source(source: Source, options: ReadOptions, limits: Limits) -> Recording | PhasorTable | MeterData:
    with _opened(source, limits, options.sheet) as (form, file):
        if table := find_meter_table(form, file):
            return read_meter_table(table, source.name, options)

        def read_part(key: tuple[int, ...]) -> Recording | PhasorTable | MeterData:
            file.stream.seek(0)
            return assemble(form.parse(replace(file, part=key)), source.name, options)

        found = most_disturbed(form.parts(file), read_part) if form.parts and not file.part else read_part(file.part)
    return with_named_currents(found, options)


def preview(path: File, *, limits: Limits = DEFAULT_LIMITS, sheet: str | int | None = None) -> Preview:
    """Read the column names and first rows of a file, also of one that `read` refuses as ambiguous.

    Parameters
    ----------
    path : path, open file or Source
        As for `read`.
    limits : Limits, optional
        The largest file to accept.
    sheet : str or int, optional
        A workbook's sheet, by name or by number from 1. By default it is the visible one with voltage waveforms.

    Returns
    -------
    Preview
        Names that `read` takes as `channels`, and up to eight rows of text.

    Raises
    ------
    ReadError
        If the file is missing, damaged, too large or of another format.
    """
    with one_file(path, limits, "preview") as source, _opened(source, limits, sheet) as (form, file):
        table = find_meter_table(form, file)
        top = table.top_rows if table else form.top_rows and form.top_rows(file)
        if top is None:
            top = _parsed_top(form, file)
    return Preview(source.name, tuple(top.names), tuple(map(tuple, top.rows[:_PREVIEW_ROWS])), top.sheets)


def _parsed_top(form: Format, file: OpenFile) -> TopRows:
    file.stream.seek(0)
    columns = form.parse(file).columns
    rows = zip(*(column.values[:_PREVIEW_ROWS] for column in columns), strict=True)
    return TopRows([column.name for column in columns], [[f"{value:.6g}" for value in row] for row in rows])


@contextmanager
def _opened(source: Source, limits: Limits, sheet: str | int | None) -> Iterator[tuple[Format, OpenFile]]:
    if source.problem or source.file is None:
        raise ReadError(source.problem or "The source names no file; get sources from find_sources.")
    check_size(source, limits)
    # Damaged bytes decode to numbers of any size; what overflows is treated as missing.
    with source.file.open(keeps_unzipped=bool(source.part)) as stream, np.errstate(all="ignore"):
        open_partner = source.data.open if source.data else None
        further = tuple(each.open for each in source.further)
        form, file = formats.recognise(stream, source.suffix, limits, open_partner, further)
        if not file.text.strip() and len(file.start) < formats.START_BYTES:
            raise ReadError("The file is empty; export or copy it again.")
        part = source.part.key if source.part else ()
        file = replace(file, sheet=sheet, part=part, identity=(source.file.identity(), limits))
        if source.part and source.file.has_changed():
            # A part is found by its place in the file, where another recording may now stand.
            if not form.parts or source.part not in form.parts(file):
                raise TemporaryError(CHANGED)
            stream.seek(0)
        yield form, file
