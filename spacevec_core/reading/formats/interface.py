"""What a format provides, and what it is given."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import IO, NamedTuple

from spacevec_core.reading.columns import RawFile
from spacevec_core.reading.limits import Limits


@dataclass(frozen=True)
class OpenFile:
    suffix: str
    """Of its name, in lower case and with the dot. Names mislead, so content comes first."""
    start: bytes
    """Its first few kilobytes."""
    text: bytes
    """The same as 8-bit text with no byte-order mark, if they are UTF-16 or UTF-32."""
    stream: IO[bytes]
    """All of it: seekable, and at its start."""
    open_partner: Callable[[], AbstractContextManager[IO[bytes]]] | None
    """Opens the second file of a pair, if there is one."""
    limits: Limits
    sheet: str | int | None = None
    """The user's choice, for a format that has sheets."""
    part: tuple[int, ...] = ()
    """The `Part.key` of the recording that is wanted, in a format that has parts. Without one, the first is."""


class Part(NamedTuple):
    """One of the recordings in a file."""

    label: str
    """Unique within the file."""
    key: tuple[int, ...]
    """Whatever the format needs to find it again."""


class TopRows(NamedTuple):
    names: list[str]
    rows: list[list[str]]
    sheets: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Format:
    recognises: Callable[[OpenFile], bool]
    """Does this look like mine? It is asked of damaged files too, so it looks only at the start and the suffix."""
    parse: Callable[[OpenFile], RawFile]
    """Return the columns as the file has them, or raise `ReadError`."""
    top_rows: Callable[[OpenFile], TopRows | None] | None = None
    """A quicker way than `parse` to the first rows, for a preview."""
    parts: Callable[[OpenFile], list[Part]] | None = None
    """List the recordings, where a file may hold several. A damaged one is listed too, and raises in `parse`."""
    suffixes: tuple[str, ...] = ()
    """Of files that would otherwise be passed over as paperwork, such as .json, or unpacked because they are zips.
    Inside a zip, only files with these are searched for `parts`."""
    pair: tuple[str, str] | None = None
    """The suffixes of a recording that comes as two files. The first is the one that is opened."""
    companions: tuple[str, ...] = ()
    """The suffixes of files that accompany a recording and hold no samples."""
