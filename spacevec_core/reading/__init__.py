"""Reading recordings from the files of recorders and simulators, one at a time or by the batch, and writing them."""

from spacevec_core.reading.errors import AmbiguousChannelsError, MissingRateError
from spacevec_core.reading.limits import Limits
from spacevec_core.reading.options import ReadOptions
from spacevec_core.reading.reader import Preview, preview, read
from spacevec_core.reading.sources.listing import Source, find_sources
from spacevec_core.reading.writers import to_comtrade, to_csv
from spacevec_core.recording import PhasorTable

__all__ = [
    "AmbiguousChannelsError",
    "Limits",
    "MissingRateError",
    "PhasorTable",
    "Preview",
    "ReadOptions",
    "Source",
    "find_sources",
    "preview",
    "read",
    "to_comtrade",
    "to_csv",
]
