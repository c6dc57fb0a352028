"""The file formats. Each is one module or package with a `FORMAT`, and one line in this table."""

from spacevec_core.reading.formats import comtrade, delimited, unsupported, workbook

FORMATS = (
    workbook.FORMAT,
    unsupported.FORMAT,
    comtrade.FORMAT,
    delimited.FORMAT,
)
"""The first that recognises a file reads it. The last takes whatever is left, so a new format goes at the top."""
