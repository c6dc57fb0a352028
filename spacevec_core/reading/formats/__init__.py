"""The file formats. Each is one module or package with a `FORMAT`, and one line in this table."""

import codecs
import io
from typing import IO

from spacevec_core.reading.formats import (
    cev,
    comtrade,
    delimited,
    mat,
    parquet,
    pl4,
    pqdif,
    pscad,
    tdms,
    unsupported,
    workbook,
    xls,
)
from spacevec_core.reading.formats.interface import Format, Opener, OpenFile
from spacevec_core.reading.limits import Limits
from spacevec_core.reading.text import narrowed

START_BYTES = 4096
"""A format is recognised by this many bytes from the start of a file."""

FORMATS = (
    pqdif.FORMAT,
    tdms.FORMAT,
    parquet.FORMAT,
    xls.FORMAT,
    workbook.FORMAT,
    unsupported.FORMAT,
    mat.FORMAT,
    pl4.FORMAT,
    pscad.FORMAT,
    cev.FORMAT,
    comtrade.FORMAT,
    delimited.FORMAT,
)
"""The first format that recognises a file reads it. The last takes any file, so a new format goes at the top."""


def recognise(
    stream: IO[bytes],
    suffix: str,
    limits: Limits,
    open_partner: Opener | None = None,
    further: tuple[Opener, ...] = (),
) -> tuple[Format, OpenFile]:
    """Return the format of a newly opened file, and the file as that format takes it."""
    start = stream.read(START_BYTES)
    stream.seek(0)
    text = narrowed(io.BytesIO(start)).read().removeprefix(codecs.BOM_UTF8)
    file = OpenFile(suffix, start, text, stream, open_partner, limits, further=further)
    return next(form for form in FORMATS if form.recognises(file)), file
