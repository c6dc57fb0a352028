"""PQDIF's physical layer: a chain of records, each a tree of tagged elements."""

import io
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading.formats.pqdif import tags
from spacevec_core.reading.limits import Limits
from spacevec_core.reading.text import decode_lines

MARK = bytes.fromhex("4014114a9fe4cf119900505144494600")
DAMAGED = "The PQDIF file is damaged or cut short; export or copy it again."
TIMESTAMP = np.dtype([("days", "<u4"), ("seconds", "<f8")])

_HEADER = struct.Struct("<16sI12xiii20x")
_ELEMENT = struct.Struct("<I12xBBBxii")
_COLLECTION, _SCALAR, _VECTOR = 1, 2, 3
_VALUE_PLACE = 20
"""An element that embeds its value has it this many bytes from its start."""
_TYPES: dict[int, np.dtype[Any]] = {
    code: np.dtype(name)
    for code, name in {
        1: "u1", 2: "<u2", 3: "<u4", 10: "S1", 11: "S2", 20: "i1", 21: "<i2", 22: "<i4", 30: "u1", 31: "<u2",
        32: "<u4", 40: "<f4", 41: "<f8",
    }.items()
} | {50: TIMESTAMP, 60: np.dtype([("first", "<u4"), ("rest", "V12")])}  # fmt: skip
_LONGEST_BODY = 1 << 27  # bytes, once unpacked: minutes of waveforms
_LONGEST_TEXT = 200
_VISITS = 4
"""A record's elements may be looked at this often on average, and `_FREE_VISITS` times more.

More visits show collections that contain one another, which would never end.
"""
_FREE_VISITS = 2000


class Header(NamedTuple):
    """The header of a record. Places are in bytes from the start of the file."""

    place: int
    kind: int
    body_place: int
    body_size: int
    next_place: int


class _Element(NamedTuple):
    """An entry of a collection. Places are in bytes from the start of the record's body."""

    place: int
    tag: int
    kind: int
    value_type: int
    is_embedded: int
    value_place: int
    value_size: int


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
        self._elements = [_Element(at, *_ELEMENT.unpack_from(body.data, at)) for at in places]
        self._by_tag = {element.tag: element for element in self._elements}

    def _count(self, place: int, item_size: int) -> int:
        """Return the count that stands at `place`, if that many items fit after it."""
        count = int.from_bytes(self._body.data[place : place + 4], "little")
        if place < 0 or place + 4 + count * item_size > len(self._body.data):
            raise ReadError(DAMAGED)
        return count

    def members(self, tag: int) -> list["Collection"]:
        """Return the collections inside the collection that has this tag."""
        element = self._by_tag.get(tag)
        if element is None or element.kind != _COLLECTION:
            return []
        inner = Collection(self._body, element.value_place)._elements
        return [Collection(self._body, each.value_place) for each in inner if each.kind == _COLLECTION]

    def array(self, tag: int) -> NDArray[Any] | None:
        """Return a vector, or a scalar as a vector of one."""
        element = self._by_tag.get(tag)
        if element is None or element.value_type not in _TYPES or element.kind not in (_SCALAR, _VECTOR):
            return None
        dtype = _TYPES[element.value_type]
        place = element.value_place
        if element.kind == _VECTOR:
            return np.frombuffer(self._body.data, dtype, self._count(place, dtype.itemsize), place + 4)
        if element.is_embedded:
            place = element.place + _VALUE_PLACE
        if not 0 <= place <= len(self._body.data) - dtype.itemsize:
            raise ReadError(DAMAGED)
        return np.frombuffer(self._body.data, dtype, 1, place)

    def number(self, tag: int, default: float) -> float:
        found = self.array(tag)
        return float(found[0]) if found is not None and len(found) and found.dtype.kind in "iuf" else default

    def code(self, tag: int) -> int:
        """Return a whole number or the first part of a GUID, or −1 if there is none."""
        found = self.array(tag)
        if found is not None and "first" in (found.dtype.names or ()):
            found = found["first"]
        return int(found[0]) if found is not None and len(found) and found.dtype.kind in "iu" else -1

    def text(self, tag: int) -> str:
        found = self.array(tag)
        if found is None or found.dtype.kind != "S":
            return ""
        data = found[:_LONGEST_TEXT].tobytes()
        if found.itemsize == 2:
            text = data.decode("utf-16-le", "replace")
        else:
            (text,) = decode_lines([data.partition(b"\0")[0]])
        return " ".join(text.partition("\0")[0].split())


class Records:
    def __init__(self, stream: IO[bytes], limits: Limits) -> None:
        self._stream = stream
        self._limits = limits
        self._size = stream.seek(0, io.SEEK_END)
        self._is_packed = False
        self.unpacked = 0  # the bytes of all the bodies that were read
        container = self.body(0)
        style = container.code(tags.COMPRESSION_STYLE)
        algorithm = container.code(tags.COMPRESSION_ALGORITHM)
        self._is_packed = style > 0 and algorithm != 0
        if self._is_packed and (style, algorithm) != (tags.STYLE_BY_RECORD, tags.ALGORITHM_ZLIB):
            raise ReadError("The PQDIF file has an obsolete compression; export it again with zlib or none.")

    def _header(self, place: int) -> Header | None:
        self._stream.seek(place)
        data = self._stream.read(_HEADER.size)
        if len(data) < _HEADER.size or not data.startswith(MARK):
            return None
        _, kind, header_size, body_size, next_place = _HEADER.unpack(data)
        body_place = place + header_size
        is_whole = header_size >= _HEADER.size and 0 <= body_size <= self._size - body_place and next_place >= 0
        return Header(place, kind, body_place, body_size, next_place) if is_whole else None

    def chain(self) -> Iterator[Header | None]:
        """Yield the header of every record, and then None if the chain breaks."""
        place = 0
        room = self._size
        while header := self._header(place):
            # Records do not overlap, so a chain that runs in a circle uses up the file.
            room -= header.body_place + header.body_size - place
            if room < 0:
                raise ReadError(DAMAGED)
            yield header
            if header.next_place in (0, self._size):
                return
            place = header.next_place
        yield None

    def body(self, place: int) -> Collection:
        if place < 0 or (header := self._header(place)) is None:
            raise ReadError(DAMAGED)
        self._stream.seek(header.body_place)
        data = self._stream.read(header.body_size)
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
        # However well the record packs, each real element takes at least a byte of the file.
        most_elements = min(len(data) // _ELEMENT.size, header.body_size)
        return Collection(_Body(data, _VISITS * most_elements + _FREE_VISITS), 0)
