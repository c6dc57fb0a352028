"""The file formats. Each is one module or package with a `FORMAT`, and one line in this table."""

from spacevec_core.reading.formats import (
    cev,
    comtrade,
    delimited,
    mat,
    parquet,
    pl4,
    pqdif,
    tdms,
    unsupported,
    workbook,
    xls,
)

FORMATS = (
    pqdif.FORMAT,
    tdms.FORMAT,
    parquet.FORMAT,
    xls.FORMAT,
    workbook.FORMAT,
    unsupported.FORMAT,
    mat.FORMAT,
    pl4.FORMAT,
    cev.FORMAT,
    comtrade.FORMAT,
    delimited.FORMAT,
)
"""The first that recognises a file reads it. The last takes whatever is left, so a new format goes at the top."""
