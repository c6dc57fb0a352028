"""What the formats that can be parsed a block at a time have in common."""

from collections.abc import Callable, Generator
from typing import TypeAlias

from spacevec_core.reading.columns import Log, RawFile
from spacevec_core.reading.formats.interface import OpenFile

BlockParser: TypeAlias = Callable[[OpenFile, int, Log], Generator[RawFile, None, None]]
"""Takes the size of the file that holds the samples, and a log for what concerns all of it.

Yields consecutive rows, with their times and statuses on the whole file's axis.
"""


class NeedsWholeError(Exception):
    """A file can only be read rightly in one piece. The message is a clause that says why."""
