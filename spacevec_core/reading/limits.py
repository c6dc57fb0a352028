"""How much the readers accept."""

from dataclasses import dataclass

from spacevec_core import checks
from spacevec_core.errors import LimitError

MAX_COLUMNS = 5000  # several times the widest recorder; it bounds the work that a header alone can ask for


@dataclass(frozen=True)
class Limits:
    """How much the readers accept. Sizes count once unzipped.

    Parameters
    ----------
    file_bytes : int, default 250 000 000
        The size of one file. [bytes]
    batch_bytes : int, default 1 000 000 000
        The size of all the files of a batch. [bytes]
    batch_files : int, default 2000
        The number of files in a batch.

    Raises
    ------
    ParameterError
        If a limit is not a whole number above zero.
    """

    file_bytes: int = 250_000_000
    batch_bytes: int = 1_000_000_000
    batch_files: int = 2000

    def __post_init__(self) -> None:
        for name in ("file_bytes", "batch_bytes", "batch_files"):
            object.__setattr__(self, name, checks.whole(f"The limit {name}", getattr(self, name), 1))

    def check_file(self, size: int) -> None:
        if size > self.file_bytes:
            raise LimitError(
                f"The file holds {_size(size)}, over the limit of {_size(self.file_bytes)}; "
                "save a shorter stretch or raise the limit."
            )

    def check_batch(self, files: int, size: int) -> None:
        if files > self.batch_files or size > self.batch_bytes:
            limit = f"{self.batch_files:,} files" if files > self.batch_files else _size(self.batch_bytes)
            raise LimitError(f"The batch is over the limit of {limit} once unzipped; split it or raise the limit.")


DEFAULT_LIMITS = Limits()
NO_LIMITS = Limits(2**53, 2**53, 2**53)
"""The limits for a user's own files. Only uploads need real ones."""


def _size(size: int) -> str:
    for unit, scale in (("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if size >= scale:
            return f"{size / scale:.4g} {unit}"
    return f"{size} bytes"
