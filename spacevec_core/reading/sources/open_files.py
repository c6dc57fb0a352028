"""A file that is already open. It is copied to disk, so that zips and long files work as they do from a path."""

import io
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from spacevec_core.errors import ReadError
from spacevec_core.reading.sources.folders import Neighbours
from spacevec_core.reading.zips import refusing_faults

_CHUNK = 1 << 20


def is_open_file(given: object) -> bool:
    return callable(getattr(given, "read", None))


@contextmanager
def as_uploads(file: IO[Any]) -> Iterator[list[tuple[str, Path]]]:
    """Yield the name and the place of a copy of the rest of a file, and of any files that go with it, such as a .dat.

    The file is left open.
    """
    name = getattr(file, "name", None)
    name = Path(name).as_posix() if isinstance(name, str | os.PathLike) and name else "open file"
    with tempfile.TemporaryDirectory(prefix="spacevec-") as folder:
        copy = Path(folder, "copy")
        with refusing_faults(), copy.open("wb") as target:
            while chunk := _next_chunk(file):
                target.write(chunk)
        if not copy.stat().st_size:
            raise ReadError("The open file is empty, or stands at its end; call seek(0) on it first.")
        others = Neighbours().of(Path(name)) if _is_on_disk(file, name) else []
        yield [(name, copy), *((each.as_posix(), each) for each in others)]


def _next_chunk(file: IO[Any]) -> bytes:
    try:
        chunk = file.read(_CHUNK)
    except UnicodeDecodeError as error:
        raise ReadError('The file is open as text, but is not text in that encoding; open it with "rb".') from error
    except (ValueError, io.UnsupportedOperation) as error:
        raise ReadError('The file is closed, or not open for reading; open it with "rb".') from error
    return chunk.encode(errors="surrogateescape") if isinstance(chunk, str) else bytes(chunk)


def _is_on_disk(file: IO[Any], name: str) -> bool:
    """Return whether the name leads to this very file. That of a zip's member may lead to another by chance."""
    with suppress(AttributeError, OSError, ValueError):
        return os.path.samestat(os.fstat(file.fileno()), Path(name).stat())
    return False
