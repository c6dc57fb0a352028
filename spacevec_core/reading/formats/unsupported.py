"""Formats that are known but not read, so that the refusal can say what the file is."""

import re

from spacevec_core.errors import ReadError
from spacevec_core.reading.columns import RawFile
from spacevec_core.reading.formats.interface import Format, OpenFile

_SIGNATURES = {
    b"\x1f\x8b": "a gzip archive; unpack it first",
    b"Rar!": "a RAR archive; unpack it first",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it first",
    b"\xfd7zXZ\0": "an xz archive; unpack it first",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive; unpack it first",
    b"\x04\x22\x4d\x18": "an LZ4 archive; unpack it first",
    b"\x5d\0\0\x80\0": "an LZMA archive; unpack it first",
    b"\x1f\x9d": "a Unix .Z archive; unpack it first",
    b"\x89HDF": "an HDF5 file; export the waveforms as CSV or Parquet",
    b"TDSh": "only the index of a TDMS file; open the .tdms of the same name",
    b"%PDF": "a PDF document; export the waveforms as COMTRADE or CSV",
}
_BZIP2 = re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)")
_TAR = re.compile(rb".{257}ustar[\0 ]", re.S)


def _description(file: OpenFile) -> str | None:
    if _BZIP2.match(file.start):
        return "a bzip2 archive; unpack it first"
    if _TAR.match(file.start):
        return "a tar archive; unpack it first"
    return next((words for mark, words in _SIGNATURES.items() if file.start.startswith(mark)), None)


def _refuse(file: OpenFile) -> RawFile:
    raise ReadError(f"This is {_description(file)}.")


FORMAT = Format(recognises=lambda file: _description(file) is not None, parse=_refuse)
