"""PQDIF's physical layer: a chain of records, each a tree of tagged elements. A GUID goes by its first eight digits."""

import io
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading.limits import Limits
from spacevec_core.reading.text import decode_lines

MARK = bytes.fromhex("4014114a9fe4cf119900505144494600")
DAMAGED = "The PQDIF file is damaged or cut short; export or copy it again."
TIMESTAMP = np.dtype([("days", "<u4"), ("seconds", "<f8")])

_HEADER = struct.Struct("<16sI12xiii20x")
_ELEMENT = struct.Struct("<I12xBBBxii")
_COLLECTION, _SCALAR, _VECTOR = 1, 2, 3
_VALUE_PLACE = 20  # in an element that embeds its value
_TYPES: dict[int, np.dtype[Any]] = {
    code: np.dtype(name)
    for code, name in {
        1: "u1", 2: "<u2", 3: "<u4", 10: "S1", 11: "S2", 20: "i1", 21: "<i2", 22: "<i4", 30: "u1", 31: "<u2",
        32: "<u4", 40: "<f4", 41: "<f8",
    }.items()
} | {50: TIMESTAMP, 60: np.dtype([("first", "<u4"), ("rest", "V12")])}  # fmt: skip
_STYLE, _ALGORITHM = 0x8973861B, 0x8973861C
_BY_RECORD, _ZLIB = 2, 1
_LONGEST_BODY = 1 << 27  # bytes, once unpacked: minutes of waveforms
_LONGEST_TEXT = 200
_VISITS = 4  # of each element, on average; more shows collections that contain one another
_FREE_VISITS = 2000


class Header(NamedTuple):
    place: int
    kind: int
    body: int
    size: int
    following: int


@dataclass
class _Body:
    data: bytes
    visits: int
    """How many more elements may be looked at."""


class Collection:
    """Elements by tag. Only what is asked for is unpacked."""

    def __init__(self, body: _Body, place: int) -> None:
        self._body = body
        count = self._count(place, _ELEMENT.size)
        body.visits -= count + 1
        if body.visits < 0:
            raise ReadError(DAMAGED)
        places = range(place + 4, place + 4 + count * _ELEMENT.size, _ELEMENT.size)
        self._elements = [(at, *_ELEMENT.unpack_from(body.data, at)) for at in places]
        self._by_tag = {element[1]: element for element in self._elements}

    def _count(self, place: int, each: int) -> int:
        count = int.from_bytes(self._body.data[place : place + 4], "little")
        if place < 0 or place + 4 + count * each > len(self._body.data):
            raise ReadError(DAMAGED)
        return count

    def members(self, tag: int) -> list["Collection"]:
        """The collections within the one that has this tag."""
        element = self._by_tag.get(tag)
        if element is None or element[2] != _COLLECTION:
            return []
        inner = Collection(self._body, element[5])._elements
        return [Collection(self._body, place) for _, _, kind, _, _, place, _ in inner if kind == _COLLECTION]

    def array(self, tag: int) -> NDArray[Any] | None:
        """A vector, or a scalar as a vector of one."""
        if tag not in self._by_tag:
            return None
        at, _, kind, code, is_embedded, place, _ = self._by_tag[tag]
        if (dtype := _TYPES.get(code)) is None or kind not in (_SCALAR, _VECTOR):
            return None
        if kind == _VECTOR:
            return np.frombuffer(self._body.data, dtype, self._count(place, dtype.itemsize), place + 4)
        place = at + _VALUE_PLACE if is_embedded else place
        if not 0 <= place <= len(self._body.data) - dtype.itemsize:
            raise ReadError(DAMAGED)
        return np.frombuffer(self._body.data, dtype, 1, place)

    def number(self, tag: int, default: float) -> float:
        found = self.array(tag)
        return float(found[0]) if found is not None and len(found) and found.dtype.kind in "iuf" else default

    def code(self, tag: int) -> int:
        """A whole number or a GUID, and −1 if there is none."""
        found = self.array(tag)
        if found is not None and "first" in (found.dtype.names or ()):
            found = found["first"]
        return int(found[0]) if found is not None and len(found) and found.dtype.kind in "iu" else -1

    def text(self, tag: int) -> str:
        found = self.array(tag)
        if found is None or found.dtype.kind != "S":
            return ""
        data = found[:_LONGEST_TEXT].tobytes()
        text = (
            data.decode("utf-16-le", "replace") if found.itemsize == 2 else decode_lines([data.partition(b"\0")[0]])[0]
        )
        return " ".join(text.partition("\0")[0].split())


class Records:
    def __init__(self, stream: IO[bytes], limits: Limits) -> None:
        self._stream, self._limits, self._size = stream, limits, stream.seek(0, io.SEEK_END)
        self._is_packed, self.unpacked = False, 0
        container = self.body(0)
        style = container.code(_STYLE)
        self._is_packed = style > 0 and container.code(_ALGORITHM) != 0
        if self._is_packed and (style, container.code(_ALGORITHM)) != (_BY_RECORD, _ZLIB):
            raise ReadError("The PQDIF file has an obsolete compression; export it again with zlib or none.")

    def _header(self, place: int) -> Header | None:
        self._stream.seek(place)
        data = self._stream.read(_HEADER.size)
        if len(data) < _HEADER.size or not data.startswith(MARK):
            return None
        _, kind, own, size, following = _HEADER.unpack(data)
        is_whole = own >= _HEADER.size and 0 <= size <= self._size - place - own and following >= 0
        return Header(place, kind, place + own, size, following) if is_whole else None

    def chain(self) -> Iterator[Header | None]:
        """Every record, and then None if the chain breaks."""
        place, room = 0, self._size
        while header := self._header(place):
            # Records do not overlap, so a chain that runs in a circle uses up the file.
            if (room := room - (header.body - place + header.size)) < 0:
                raise ReadError(DAMAGED)
            yield header
            if header.following in (0, self._size):
                return
            place = header.following
        yield None

    def body(self, place: int) -> Collection:
        if place < 0 or (header := self._header(place)) is None:
            raise ReadError(DAMAGED)
        self._stream.seek(header.body)
        data = self._stream.read(header.size)
        if self._is_packed and place:  # the container is never packed
            unpacker = zlib.decompressobj()
            try:
                data = unpacker.decompress(data, _LONGEST_BODY)
            except zlib.error as error:
                raise ReadError(DAMAGED) from error
            if len(data) == _LONGEST_BODY:
                raise LimitError("A record of the PQDIF file unpacks to over 130 MB; export a shorter stretch.")
            if not unpacker.eof:
                raise ReadError(DAMAGED)
        self.unpacked += len(data)
        self._limits.check_file(self.unpacked)
        # Nor can an element take less than a byte of the file, however well it packs.
        return Collection(_Body(data, _VISITS * min(len(data) // _ELEMENT.size, header.size) + _FREE_VISITS), 0)
