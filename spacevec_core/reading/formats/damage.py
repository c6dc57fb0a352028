"""Tells a damaged file from a fault of the machine, when a parser from another library fails."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

from spacevec_core.errors import NO_MEMORY, ReadError, SpacevecError, TemporaryError


@contextmanager
def refusing_damage(sentence: str) -> Iterator[None]:
    """Raise ReadError with this sentence for any error of a parser. None has a single exception for a damaged file."""
    try:
        yield
    except SpacevecError:
        raise
    except Exception as error:
        raise machine_fault(error) or ReadError(sentence) from error


def machine_fault(error: Exception) -> TemporaryError | None:
    """Return the error to raise if a parser failed through no fault of its file."""
    # The parsers of pandas and of XML report a lack of memory in errors of their own kinds.
    if isinstance(error, MemoryError) or "out of memory" in str(error):
        return TemporaryError(NO_MEMORY)
    # A parser's own OSError has no number. EINVAL comes of seeking to a place that a damaged file names.
    is_of_the_system = isinstance(error, OSError) and error.errno not in (None, errno.EINVAL)
    if is_of_the_system or isinstance(error, ImportError):
        return TemporaryError(f"This machine could not read the file ({error}); check its disk and its free memory.")
    return None
