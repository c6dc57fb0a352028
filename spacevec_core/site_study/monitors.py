"""Which monitor a recording belongs to."""

import re
from collections import Counter
from collections.abc import Collection, Iterable

from spacevec_core.site_study.records import RecordingResult
from spacevec_core.site_study.settings import Grouping

NO_FOLDER = "unnamed"
_DATE_OR_SERIAL = re.compile(r"(?<![^\W_])(\d{3,}|\d\d?[-.]\d\d?[-.]\d\d)([-_.:, T]?\d+)*Z?(?![^\W_])")
"""A number of three digits or more, or a date, with any numbers that follow. "B90" and the 2 of "bus_2" are neither."""
_DAY = re.compile(r"(?<!\d)(19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d")
_SEPARATORS = "-_., "


def monitor_of(result: RecordingResult, group_by: Grouping) -> str:
    if group_by == "recorder":
        return result.recorder or result.folder
    if group_by == "folder":
        return result.folder
    name = result.path.rpartition("/")[2]
    stem = name.rpartition(".")[0] or name
    if group_by == "file":
        return f"{result.folder}/{stem}" if result.folder != NO_FOLDER else stem or NO_FOLDER
    pieces = (piece.strip(_SEPARATORS) for piece in _DATE_OR_SERIAL.sub("/", stem).split("/"))
    return " ".join(filter(None, pieces)) or result.folder


def is_a_date(folder: str) -> bool:
    """Return whether a folder is named after a day, so that it probably holds an event and not a monitor."""
    return _DAY.search(folder.rpartition("/")[2]) is not None


def folder_of(result: RecordingResult) -> str:
    return result.path.rpartition("/")[0]


def short_names(folders: Iterable[str], in_use: Collection[str]) -> dict[str, str]:
    """Name each folder by as few of its last parts as tell it from the others, such as "bus 1" or "north/bus 1".

    A folder whose path ends in a name that is `in_use` gets that name, unless another of these folders ends so too.
    So a study that is continued on another computer keeps its monitors.
    """
    endings = {folder: _endings(folder) for folder in folders}
    shared_by = Counter(ending for each in endings.values() for ending in each)
    names = {}
    for folder, each in endings.items():
        own = [ending for ending in each if shared_by[ending] == 1] or each[-1:] or [NO_FOLDER]
        names[folder] = next((ending for ending in reversed(own) if ending in in_use), own[0])
    return names


def _endings(folder: str) -> list[str]:
    """Return "c", "b/c" and "a/b/c" for "a/b/c"."""
    parts = [part for part in folder.split("/") if part]
    return ["/".join(parts[first:]) for first in reversed(range(len(parts)))]
