"""ATP's plot files (.pl4), in the little-endian layout that its Windows and Linux builds write."""

import re
import struct
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import ReadError
from spacevec_core.reading.columns import Column, Log, RawFile, blank_absurd, unique_names
from spacevec_core.reading.formats import notices
from spacevec_core.reading.formats.interface import Format, OpenFile
from spacevec_core.reading.limits import MAX_COLUMNS

_DATED = re.compile(rb"\x84[ \d]\d-[A-Za-z]{3}-\d\d ")
_HEADER = struct.Struct("<40xf4xiii20x")  # the time step, twice the channels, and where the data start and end
_NAME_BYTES = 16
_UNITS = {"4": "V", "8": "V", "9": "A"}  # node voltage, branch voltage, branch current
_END_MARK = -9999.0  # in place of a time
_JITTER = 1e-6
"""The stamps may be off by this share of the largest, after a few roundings to single precision."""
_UNKNOWN = (
    "This PL4 file is damaged, or of a variant that is not read; have ATP write it with NEWPL4 = 2, or as COMTRADE."
)


class _Heading(NamedTuple):
    name: str
    label: str
    unit: str


def _parse(file: OpenFile) -> RawFile:
    data = file.stream.read()
    log = Log()
    if len(data) < _HEADER.size:
        raise ReadError(_UNKNOWN)
    step, doubled, first, end = _HEADER.unpack_from(data)
    count = doubled // 2
    first, end = first - 1, end - 1  # ATP counts bytes from 1
    if not (0 < count <= MAX_COLUMNS and _HEADER.size + count * _NAME_BYTES <= first <= len(data) and step > 0):
        raise ReadError(_UNKNOWN)
    if not first < end <= len(data):
        log.warnings.append(notices.pl4_cut_short())
        end = len(data)
    rows = (end - first) // (4 * (count + 1))
    table = np.frombuffer(data, "<f4", rows * (count + 1), first).reshape(rows, count + 1)
    if rows and table[-1, 0] == _END_MARK:
        table = table[:-1]
    if len(table) < 2:
        raise ReadError("The PL4 file holds fewer than two samples; run the simulation again.")
    values = np.ascontiguousarray(table.T, float)
    blank_absurd(values)
    headings = [_heading(data[at : at + _NAME_BYTES]) for at in _HEADER.size + _NAME_BYTES * np.arange(count)]
    voltages = {each.name for each in headings if each.unit == "V"}
    names = unique_names(f"{h.name} (A)" if h.unit == "A" and h.name in voltages else h.name for h in headings)
    columns = [
        Column(number, name, heading.label, heading.unit, values[number])
        for number, (name, heading) in enumerate(zip(names, headings, strict=True), 1)
    ]
    return RawFile("ATP PL4", columns, log, times=_times(values[0], step), is_declared=True)


def _heading(field: bytes) -> _Heading:
    """Return a channel's heading. A current is labelled by its first node, which ties it to that node's voltage."""
    text = field.decode("latin-1").replace("\0", " ")
    kind = text[:4].strip()
    nodes = [" ".join(node.split()) for node in (text[4:10], text[10:]) if node.strip()]
    if not kind.isdecimal():
        raise ReadError(_UNKNOWN)
    name = "-".join(nodes)
    unit = _UNITS.get(kind, "")
    return _Heading(name, nodes[0] if unit == "A" and nodes else name, unit)


def _times(stamps: FloatArray, step: float) -> FloatArray:
    """Return even times from the stated step if the single-precision stamps agree with them, or else the stamps."""
    step = float(f"{step:.7g}")
    steps_per_row = np.round((stamps[-1] - stamps[0]) / (len(stamps) - 1) / step)  # ATP may plot only every nth step
    even = stamps[0] + np.arange(len(stamps)) * step * steps_per_row
    if np.abs(even - stamps).max() <= step / 2 + _JITTER * abs(stamps[-1]):
        return np.asarray(even)
    if not (np.diff(stamps) >= 0).all():
        raise ReadError(_UNKNOWN)  # the rows are not as wide as the header says
    return stamps


FORMAT = Format(recognises=lambda file: file.suffix == ".pl4" or bool(_DATED.match(file.start)), parse=_parse)
