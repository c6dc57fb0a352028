"""Formats that are known but not read, so that the refusal can say what the file is."""

from spacevec_core.errors import ReadError
from spacevec_core.reading.columns import RawFile
from spacevec_core.reading.formats.interface import Format, OpenFile

_SIGNATURES = {
    b"\x1f\x8b": "a gzip archive; unpack it first",
    b"Rar!": "a RAR archive; unpack it first",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it first",
    b"\x89HDF": "an HDF5 file; export the waveforms as CSV or Parquet",
    b"TDSh": "only the index of a TDMS file; open the .tdms of the same name",
    b"%PDF": "a PDF document; export the waveforms as COMTRADE or CSV",
}


def _refuse(file: OpenFile) -> RawFile:
    description = next(words for mark, words in _SIGNATURES.items() if file.start.startswith(mark))
    raise ReadError(f"This is {description}.")


FORMAT = Format(recognises=lambda file: file.start.startswith(tuple(_SIGNATURES)), parse=_refuse)
