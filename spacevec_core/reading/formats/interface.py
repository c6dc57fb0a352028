"""What a format provides, and what it is given."""

from collections.abc import Callable, Generator, Hashable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import IO, NamedTuple, TypeAlias

from spacevec_core.reading.columns import Log, RawFile
from spacevec_core.reading.limits import Limits

Opener: TypeAlias = Callable[[], AbstractContextManager[IO[bytes]]]


@dataclass(frozen=True)
class OpenFile:
    """A file as a format is given it."""

    suffix: str
    """The suffix of the file's name, in lower case and with the dot. Names mislead, so trust the content first."""
    start: bytes
    """The file's first few kilobytes."""
    text: bytes
    """`start` without a byte-order mark, and turned into UTF-8 if it is UTF-16 or UTF-32."""
    stream: IO[bytes]
    """The whole file. The stream is seekable, and stands at its start."""
    open_partner: Opener | None
    """Opens the second file of a pair, if there is one."""
    limits: Limits
    sheet: str | int | None = None
    """The user's choice, for a format that has sheets."""
    part: tuple[int, ...] = ()
    """The `Part.key` of the recording to read, in a format that has parts. If empty, the first is read."""
    identity: Hashable = None
    """Is the same whenever this very file is opened under these limits, so that a `LastFile` can know it again."""
    further: tuple[Opener, ...] = ()
    """Each opens a further file of a PSCAD run: first the .inf, and then the other .out files."""


class Part(NamedTuple):
    """One of the recordings in a file."""

    label: str
    """Unique within the file."""
    key: tuple[int, ...]
    """Whatever the format needs to find the recording again."""


class TopRows(NamedTuple):
    names: list[str]
    rows: list[list[str]]
    sheets: tuple[str, ...] = ()


class Workbook(NamedTuple):
    titles: list[str]
    visible: list[str]
    """The titles of the sheets that are not hidden."""
    rows: Callable[[str], Iterator[list[str]]]
    """Yield the cells of the sheet with this title, as text."""


@dataclass(frozen=True, kw_only=True)
class Format:
    recognises: Callable[[OpenFile], bool]
    """Return whether a file is of this format. It must not fail on a damaged file, so use only its start and suffix."""
    parse: Callable[[OpenFile], RawFile]
    """Return the columns as the file has them, or raise `ReadError`."""
    parse_blocks: Callable[[OpenFile, int, Log], Generator[RawFile, None, None]] | None = None
    """Yield a long file a block of rows at a time, or raise `NeedsWholeError`. Without this, the file is read whole.

    The arguments are the file, the size in bytes of the file that holds the samples, and a log for notices about the
    whole file. Each block has a log of its own. Its times and statuses count from the start of the whole file.
    """
    top_rows: Callable[[OpenFile], TopRows | None] | None = None
    """A quicker way than `parse` to the first rows, for a preview."""
    workbook: Callable[[OpenFile], Workbook] | None = None
    """Open the sheets, in a format that has them. They are searched for a meter's table before `parse` is called."""
    parts: Callable[[OpenFile], list[Part]] | None = None
    """List the recordings, where a file may hold several. A damaged one is listed too, and raises in `parse`."""
    suffixes: tuple[str, ...] = ()
    """Suffixes that mark a file as a recording. Such a file is neither passed over as paperwork nor unpacked as a zip.

    Inside a zip, only files with these suffixes are searched for `parts`.
    """
    pair: tuple[str, str] | None = None
    """The suffixes of a recording that comes as two files. The first is the one that is opened."""
    companions: tuple[str, ...] = ()
    """The suffixes of files that accompany a recording and hold no samples."""
