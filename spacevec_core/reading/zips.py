"""Opening zips, which are both batches and workbooks, without trusting what they claim."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from spacevec_core.errors import NO_MEMORY, LimitError, ReadError, SpacevecError, TemporaryError
from spacevec_core.reading.limits import Limits

ZIP_MARK = b"PK\x03\x04"
# What zipfile and its codecs raise on damaged, encrypted or exotic archives.
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError)
_DIRECTORY_BYTES_PER_FILE = 2000  # a long name, its companions, its folders and macOS's shadows of them all
_END_RECORD_REACH = 22 + 65535  # the zip end record and its longest comment


def check_compression(member: zipfile.ZipInfo) -> None:
    """Refuse any compression but deflate. With the others, zipfile would unpack a zip bomb without a bound."""
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ReadError("The zip uses an unusual compression; unzip it, or zip it again with the default method.")


def open_zip(stream: IO[bytes], limits: Limits) -> zipfile.ZipFile:
    """Open a zip, unless its end record shows a directory too long to be worth listing."""
    end = stream.seek(0, io.SEEK_END)
    stream.seek(max(0, end - _END_RECORD_REACH))
    _, mark, record = stream.read().rpartition(b"PK\x05\x06")
    directory_bytes = int.from_bytes(record[8:12], "little") if mark else 0  # as the end record states it
    if min(directory_bytes, end) > _DIRECTORY_BYTES_PER_FILE * max(limits.batch_files, Limits.batch_files):
        raise LimitError(f"The zip lists far more than the limit of {limits.batch_files:,} files; split it.")
    return zipfile.ZipFile(stream)


@contextmanager
def refusing_faults() -> Iterator[None]:
    """Turn the faults of the disk, of memory and of zips into `ReadError`."""
    try:
        yield
    except SpacevecError:
        raise
    except MemoryError as error:
        raise TemporaryError(NO_MEMORY) from error
    except FileNotFoundError as error:
        raise TemporaryError("There is no such file or folder; check the path.") from error
    except OSError as error:
        raise TemporaryError(
            f"The file cannot be opened ({error.strerror or 'damaged'}); check it or copy it again."
        ) from error
    except _ZIP_FAULTS as error:
        # A sound copy of the zip lists the same members, so only another try can show that it has been mended.
        raise TemporaryError("The zip is damaged or has a password; unzip it yourself or make it again.") from error
