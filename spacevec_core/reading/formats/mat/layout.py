"""A check of a level 5 MAT file's layout. SciPy trusts the types and sizes in it, and can crash on false ones."""

import math
import struct
import zlib
from collections.abc import Iterator

from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading.limits import Limits

DAMAGED = "The MAT file is damaged or cut short; save it again."

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_NUMERIC = range(6, 16)
_COMPLEX_FLAG = 0x800
_DEEPEST = 30
_MOST_ARRAYS = 200_000
_CHUNK = 1 << 24


class _Checker:
    def __init__(self, order: str) -> None:
        self.order, self.arrays, self.has_objects = order, 0, False

    def elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        place = 0
        while place < len(data):
            if place + 8 > len(data):
                raise ReadError(DAMAGED)
            kind, size = struct.unpack_from(f"{self.order}II", data, place)
            if kind >> 16:  # up to four bytes share the tag
                if kind >> 16 > 4 or kind & 0xFFFF not in _PLAIN_TYPES:
                    raise ReadError(DAMAGED)
                yield kind & 0xFFFF, data[place + 4 : place + 4 + (kind >> 16)]
                place += 8
            elif place + 8 + size <= len(data) and kind in (*_PLAIN_TYPES, _MATRIX, _COMPRESSED):
                yield kind, data[place + 8 : place + 8 + size]
                place += 8 + size + (-size % 8 if kind != _COMPRESSED else 0)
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
            self.arrays += element[0] == _MATRIX or len(inner) > _DEEPEST
            if self.arrays > _MOST_ARRAYS or depth > _DEEPEST:
                raise LimitError("The MAT file has too many nested arrays; save the waveforms alone, as matrices.")
        if len(inner) < 3 or len(inner[0][1]) != 8:
            raise ReadError(DAMAGED)
        plain, nested = self._expected([body for _, body in inner], len(data))
        if len(inner) != plain + nested or any((kind == _MATRIX) != (n >= plain) for n, (kind, _) in enumerate(inner)):
            raise ReadError(DAMAGED)
        if any(kind == _COMPRESSED for kind, _ in inner):
            raise ReadError(DAMAGED)
        for _, body in inner[plain:]:
            self.matrix(body, depth + 1)

    def _expected(self, inner: list[memoryview], size: int) -> tuple[int, int]:
        """Return how many plain elements an array must have, and how many arrays after them."""
        flags = self._integers(inner[0])[0]
        kind, parts = flags & 0xFF, 1 + bool(flags & _COMPLEX_FLAG)
        if kind == _OPAQUE:
            self.has_objects = True
            return 4, 1
        shape = self._integers(inner[1])
        count = math.prod(shape)
        if min(shape) < 0 or len(shape) < 2 or (kind != _SPARSE and count > size):
            raise ReadError(DAMAGED)
        if kind in (_STRUCT, _OBJECT):
            plain = 5 + (kind == _OBJECT)
            if len(inner) < plain or (width := self._integers(inner[plain - 2])[0]) <= 0:
                raise ReadError(DAMAGED)
            return plain, count * (len(inner[plain - 1]) // width)
        known = {_CELL: (3, count), _CHAR: (4, 0), _SPARSE: (5 + parts, 0), _FUNCTION: (3, 1)}
        if kind not in known and kind not in _NUMERIC:
            raise ReadError(DAMAGED)
        return known.get(kind, (3 + parts, 0))


def check_layout(data: bytes, limits: Limits) -> bool:
    """Raise `ReadError` unless SciPy can be trusted with the file. Return whether it holds MATLAB objects."""
    mark = data[_HEADER_BYTES - 2 : _HEADER_BYTES]
    if mark not in (b"IM", b"MI"):
        raise ReadError(DAMAGED)
    checker, total = _Checker("<" if mark == b"IM" else ">"), 0
    for kind, body in checker.elements(memoryview(data)[_HEADER_BYTES:]):
        if kind == _COMPRESSED:
            unpacked = _unpacked(body, total, limits)
            total += len(unpacked)
            kind, body = next(checker.elements(unpacked), (0, body))
        checker.arrays += 1
        if kind != _MATRIX or not body:
            raise ReadError(DAMAGED)
        checker.matrix(body)
    return checker.has_objects


def _unpacked(packed: memoryview, before: int, limits: Limits) -> memoryview:
    unpacker, data, rest = zlib.decompressobj(), bytearray(), bytes(packed)
    try:
        while chunk := unpacker.decompress(rest, _CHUNK):
            data += chunk
            rest = unpacker.unconsumed_tail
            limits.check_file(before + len(data))
    except zlib.error as error:
        raise ReadError(DAMAGED) from error
    return memoryview(data)
