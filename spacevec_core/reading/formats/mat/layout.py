"""A check of a level 5 MAT file's layout. SciPy trusts the types and sizes in it, and can crash on false ones."""

import math
import struct
import zlib
from collections.abc import Iterator
from typing import NamedTuple

from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading.limits import Limits

DAMAGED = "The MAT file is damaged or cut short; save it again."

_HEADER_BYTES = 128
# Types of element
_MATRIX = 14
_COMPRESSED = 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
# Classes of array
_CELL = 1
_STRUCT = 2
_OBJECT = 3
_CHAR = 4
_SPARSE = 5
_NUMERIC = range(6, 16)
_FUNCTION = 16
_OPAQUE = 17

_COMPLEX_FLAG = 0x800
_DEEPEST = 30
"""Arrays may be nested this deep, and may have this many dimensions."""
_MOST_ARRAYS = 200_000
_CHUNK = 1 << 24
"""This many bytes are unpacked at a time, between checks of the limit."""
_GROWTH = 100
"""Once read, a file may take this many times its size and `_FREE_BYTES` on top. Waveforms pack far less well."""
_FREE_BYTES = 64_000_000
_VALUE_BYTES = 8


class _Element(NamedTuple):
    kind: int
    body: memoryview


class _Contents(NamedTuple):
    """How many elements an array must have."""

    plain: int
    """The flags, the shape and the name, and then any field names or values."""
    nested: int = 0
    """The arrays that follow the plain elements."""


class _Checker:
    def __init__(self, order: str) -> None:
        self.order = order
        self.arrays = 0
        self.values = 0
        self.has_objects = False

    def elements(self, data: memoryview) -> Iterator[_Element]:
        place = 0
        while place < len(data):
            if place + 8 > len(data):
                raise ReadError(DAMAGED)
            kind, size = struct.unpack_from(f"{self.order}II", data, place)
            # A small element has its size and its type in the tag's first word, and up to four bytes in the second.
            small_size, small_kind = divmod(kind, 1 << 16)
            if small_size:
                if small_size > 4 or small_kind not in _PLAIN_TYPES:
                    raise ReadError(DAMAGED)
                yield _Element(small_kind, data[place + 4 : place + 4 + small_size])
                place += 8
            elif place + 8 + size <= len(data) and kind in (*_PLAIN_TYPES, _MATRIX, _COMPRESSED):
                yield _Element(kind, data[place + 8 : place + 8 + size])
                padding = 0 if kind == _COMPRESSED else -size % 8
                place += 8 + size + padding
            else:
                raise ReadError(DAMAGED)

    def _integers(self, data: memoryview) -> tuple[int, ...]:
        if not 4 <= len(data) <= 4 * _DEEPEST:
            raise ReadError(DAMAGED)
        return struct.unpack_from(f"{self.order}{len(data) // 4}i", data)

    def matrix(self, data: memoryview, depth: int = 0) -> None:
        """Check that an array has just the elements that its class and its shape call for."""
        if not data:
            return
        inner = []
        for element in self.elements(data):
            inner.append(element)
            if element.kind == _MATRIX or len(inner) > _DEEPEST:  # a long run of plain elements costs time too
                self.arrays += 1
            if self.arrays > _MOST_ARRAYS or depth > _DEEPEST:
                raise LimitError("The MAT file has too many nested arrays; save the waveforms alone, as matrices.")
        if len(inner) < 3 or len(inner[0].body) != 8:
            raise ReadError(DAMAGED)
        expected = self._expected([each.body for each in inner], len(data))
        plain, nested = inner[: expected.plain], inner[expected.plain :]
        if (len(plain), len(nested)) != expected:
            raise ReadError(DAMAGED)
        if any(each.kind not in _PLAIN_TYPES for each in plain) or any(each.kind != _MATRIX for each in nested):
            raise ReadError(DAMAGED)
        for each in nested:
            self.matrix(each.body, depth + 1)

    def _expected(self, inner: list[memoryview], size: int) -> _Contents:
        flags = self._integers(inner[0])[0]
        kind = flags & 0xFF
        if kind == _OPAQUE:
            self.has_objects = True
            return _Contents(plain=4, nested=1)
        shape = self._integers(inner[1])
        count = math.prod(shape)
        if min(shape) < 0 or len(shape) < 2 or (kind != _SPARSE and count > size):
            raise ReadError(DAMAGED)
        if kind in (_STRUCT, _OBJECT):
            # The last two plain elements are the length of a field's name, and all the names.
            plain = 6 if kind == _OBJECT else 5
            if len(inner) < plain or (name_length := self._integers(inner[plain - 2])[0]) <= 0:
                raise ReadError(DAMAGED)
            return _Contents(plain, nested=count * (len(inner[plain - 1]) // name_length))
        value_parts = 2 if flags & _COMPLEX_FLAG else 1
        if kind in _NUMERIC:
            self.values += count * value_parts
            return _Contents(plain=3 + value_parts)
        others = {
            _CELL: _Contents(plain=3, nested=count),
            _CHAR: _Contents(plain=4),
            _SPARSE: _Contents(plain=5 + value_parts),
            _FUNCTION: _Contents(plain=3, nested=1),
        }
        if kind not in others:
            raise ReadError(DAMAGED)
        return others[kind]


def check_layout(data: bytes, limits: Limits) -> bool:
    """Raise `ReadError` unless SciPy can be trusted with the file. Return whether it holds MATLAB objects."""
    mark = data[_HEADER_BYTES - 2 : _HEADER_BYTES]
    if mark not in (b"IM", b"MI"):
        raise ReadError(DAMAGED)
    checker = _Checker("<" if mark == b"IM" else ">")
    total = 0
    room = _GROWTH * len(data) + _FREE_BYTES
    for kind, body in checker.elements(memoryview(data)[_HEADER_BYTES:]):
        if kind == _COMPRESSED:
            unpacked = _unpacked(body, total, room, limits)
            total += len(unpacked)
            kind, body = next(checker.elements(unpacked), (0, body))
        checker.arrays += 1
        if kind != _MATRIX or not body:
            raise ReadError(DAMAGED)
        checker.matrix(body)
    _check_growth(_VALUE_BYTES * checker.values, room)
    return checker.has_objects


def _check_growth(size: int, room: int) -> None:
    if size > room:
        raise LimitError(
            "The MAT file unpacks to far more than waveforms of its size would; "
            "save the waveforms alone, or save them with -nocompression."
        )


def _unpacked(packed: memoryview, before: int, room: int, limits: Limits) -> memoryview:
    """Unpack an element. `before` is the number of bytes that earlier elements unpacked to."""
    unpacker = zlib.decompressobj()
    data = bytearray()
    rest = bytes(packed)
    try:
        while chunk := unpacker.decompress(rest, _CHUNK):
            data += chunk
            rest = unpacker.unconsumed_tail
            limits.check_file(before + len(data))
            _check_growth(before + len(data), room)
    except zlib.error as error:
        raise ReadError(DAMAGED) from error
    return memoryview(data)
