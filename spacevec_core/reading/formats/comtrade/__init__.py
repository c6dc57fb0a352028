"""COMTRADE (IEEE C37.111): a .cfg with its .dat, or one .cff."""

import re

from spacevec_core.errors import ReadError
from spacevec_core.reading.columns import RawFile
from spacevec_core.reading.formats.comtrade.blocks import parse_blocks
from spacevec_core.reading.formats.comtrade.config import MAX_BYTES, is_config
from spacevec_core.reading.formats.comtrade.record import is_combined, read_combined, read_pair
from spacevec_core.reading.formats.interface import Format, OpenFile
from spacevec_core.reading.text import is_binary, narrowed

_DATA_ROW = re.compile(rb"\s*(?P<number>\d{1,10})\s*,(?P<stamp>[-+\d\s.]*)(,[-+\d\s.eE]*)+")


def _is_cfg(file: OpenFile) -> bool:
    return file.suffix == ".cfg" or is_config(file.text)


def _is_dat(file: OpenFile) -> bool:
    """Return whether a .dat is COMTRADE's: binary, or numbered rows. Other programs save plain tables as .dat too."""
    if file.suffix != ".dat":
        return False
    if is_binary(file.text):
        return True
    lines = [line for line in file.text.splitlines() if line.strip()]
    if len(lines) < 2 or not (row := _DATA_ROW.fullmatch(lines[0])):
        return False
    following = lines[1].partition(b",")[0].strip()[:10]
    # A record that was cut from a longer one starts at any number. Its stamps, unlike most tables' values, are whole.
    is_first = int(row["number"]) <= 1
    return following.isdigit() and (is_first or (int(following) == int(row["number"]) + 1 and b"." not in row["stamp"]))


def _parse(file: OpenFile) -> RawFile:
    if is_combined(file.text):
        return read_combined(narrowed(file.stream).read())
    if not _is_cfg(file):
        raise ReadError("A COMTRADE .dat cannot be read without its .cfg; add the .cfg of the same name.")
    if file.open_partner is None:
        raise ReadError("A COMTRADE .cfg holds no samples; add the .dat of the same name.")
    with file.open_partner() as data:
        return read_pair(narrowed(file.stream).read(MAX_BYTES + 1), data.read())


FORMAT = Format(
    recognises=lambda file: is_combined(file.text) or _is_cfg(file) or _is_dat(file),
    parse=_parse,
    parse_blocks=parse_blocks,
    pair=(".cfg", ".dat"),
    companions=(".hdr", ".inf", ".rio", ".xrio", ".dmf", ".dg4", ".infx"),
)
