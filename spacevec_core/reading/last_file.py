"""Keeps what was unpacked from a file of several recordings, so that reading them all unpacks it only once."""

from collections.abc import Hashable
from typing import Generic, TypeVar

_T = TypeVar("_T")


class LastFile(Generic[_T]):
    """Holds one value. A user takes it out and then puts it back, so no two threads ever share it."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, _T] = {}

    def take(self, identity: Hashable) -> _T | None:
        """Return the value if it is of this file. That of another file is dropped, to free its memory."""
        found = self._kept.pop(identity, None)
        self._kept = {}
        return found

    def keep(self, identity: Hashable, value: _T) -> None:
        if identity is not None:
            self._kept = {identity: value}
