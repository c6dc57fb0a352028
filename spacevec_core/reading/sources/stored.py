"""Bytes on disk or inside a zip. A member is addressed by its position, so its name never chooses a path."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from spacevec_core.errors import ReadError
from spacevec_core.reading.zips import check_compression, refusing_faults


@dataclass(frozen=True)
class Stored:
    path: Path
    size: int
    member: int | None = None

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """A seekable stream. A zip member is unpacked in memory, never beyond its declared size."""
        with refusing_faults():
            stream: IO[bytes] = self.path.open("rb") if self.member is None else io.BytesIO(self._unzip(self.member))
        with stream:
            yield stream

    def _unzip(self, member: int) -> bytes:
        with zipfile.ZipFile(self.path) as archive:
            members = archive.infolist()
            if member >= len(members):
                raise ReadError("The zip has changed since it was listed; open it again.")
            check_compression(members[member])
            with archive.open(members[member]) as stream:
                return stream.read(self.size + 1)
