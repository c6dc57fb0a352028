"""Bytes on disk or inside a zip. A member's name never chooses a path."""

import copy
import io
import os
import threading
import zipfile
from collections.abc import Hashable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TYPE_CHECKING

from spacevec_core.errors import TemporaryError
from spacevec_core.reading.last_file import LastFile
from spacevec_core.reading.zips import check_compression, refusing_faults

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_BUFFER_BYTES = 1 << 16
CHANGED = "The file has changed since it was listed; try again."


@dataclass(frozen=True)
class Stored:
    """A file as it was when it was listed."""

    path: Path
    size: int
    member: int | None = None
    """The position of the file in the zip at `path`, or None if `path` is the file itself."""
    member_name: str = ""
    stamp: int = 0
    """A number that changes with the content: a member's CRC, or else the time of the last change in nanoseconds."""

    def has_changed(self) -> bool:
        """Return whether a file on disk has changed. A zip member that has changed cannot be opened at all."""
        if self.member is not None:
            return False
        with refusing_faults():
            status = self.path.stat()
        return (status.st_size, status.st_mtime_ns) != (self.size, self.stamp)

    def identity(self) -> Hashable:
        """Return a value that differs for another file, and for this file once it has changed."""
        with refusing_faults():
            return self, _version(self.path.stat())

    @contextmanager
    def open(self, keeps_unzipped: bool = False) -> Iterator[IO[bytes]]:
        """Open a seekable stream. A zip member is unpacked in memory, never beyond its declared size.

        `keeps_unzipped` is for a member that will soon be opened again.
        """
        with refusing_faults():
            if self.member is None:
                stream: IO[bytes] = self.path.open("rb")
            else:
                identity = self.identity()
                data = _unzipped.take(identity) or self._unzip(self.member)
                if keeps_unzipped:
                    _unzipped.keep(identity, data)
                stream = io.BytesIO(data)
        with stream:
            yield stream

    @contextmanager
    def stream(self) -> Iterator[IO[bytes]]:
        """Open a stream that unpacks a zip member as it is read. It takes little memory, but seeking back is slow."""
        with ExitStack() as stack:
            with refusing_faults():
                inner = stack.enter_context(self.path.open("rb") if self.member is None else self._member(self.member))
            yield stack.enter_context(io.BufferedReader(_Guarded(inner), _BUFFER_BYTES))

    def _unzip(self, member: int) -> bytes:
        with self._member(member) as stream:
            return stream.read(self.size + 1)

    @contextmanager
    def _member(self, member: int) -> Iterator[IO[bytes]]:
        with _directory.of(self.path) as archive:
            found = self._find(archive, member)
            check_compression(found)
            with archive.open(found) as stream:
                yield stream

    def _find(self, archive: zipfile.ZipFile, member: int) -> zipfile.ZipInfo:
        """Return the member that was listed. Its place is tried first, as names can repeat, and then its name."""
        candidates = archive.infolist()[member : member + 1]
        with suppress(KeyError):
            candidates.append(archive.getinfo(self.member_name))
        for each in candidates:
            if (each.filename, each.file_size, each.CRC) == (self.member_name, self.size, self.stamp):
                return each
        raise TemporaryError(CHANGED)


def _version(status: os.stat_result) -> tuple[int, ...]:
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


class _Guarded(io.RawIOBase):
    """A stream that turns faults of the disk or the zip into `ReadError`. A parser's own errors pass unchanged."""

    def __init__(self, inner: IO[bytes]) -> None:
        self._inner = inner

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        with refusing_faults():
            return self._inner.seek(offset, whence)

    def tell(self) -> int:
        return self._inner.tell()

    def readinto(self, buffer: "WriteableBuffer") -> int:
        view = memoryview(buffer)
        with refusing_faults():
            data = self._inner.read(len(view))
        view[: len(data)] = data
        return len(data)


class _Directory(threading.local):
    """Remembers the last zip's list of members, since listing thousands takes far longer than unpacking one.

    The file itself is not held open in between, or Windows could not remove it.
    """

    def __init__(self) -> None:
        self._key: tuple[object, ...] = ()
        self._archive: zipfile.ZipFile | None = None

    @contextmanager
    def of(self, path: Path) -> Iterator[zipfile.ZipFile]:
        with path.open("rb") as file:
            key = (path, _version(os.fstat(file.fileno())))
            if self._archive is None or key != self._key:
                try:
                    self._archive, self._key = zipfile.ZipFile(file), key
                except zipfile.BadZipFile as error:  # It was sound when it was listed.
                    raise TemporaryError(CHANGED) from error
            archive = copy.copy(self._archive)
            archive.fp = file
            yield archive


_directory = _Directory()
_unzipped: LastFile[bytes] = LastFile()
