"""Joining the two files of one recording, such as a .cfg and its .dat, when they are dropped one after the other."""

import os
import shutil
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from spacevec_app.uploads.store import Upload
from spacevec_core.reading.sources.file_names import pairs, split_name


def _partner(name: str) -> str | None:
    """Return the name of the recording's other file, or None if this kind of file stands alone."""
    stem, suffix = split_name(name)
    partners = pairs() | {second: first for first, second in pairs().items()}
    return stem + partners[suffix] if suffix in partners else None


def _lone(names: Sequence[str]) -> list[str]:
    """Return the names whose partner is missing."""
    present = {name.casefold() for name in names}
    return [name for name in names if (partner := _partner(name)) and partner not in present]


def completed(folder: Path, names: list[str], earlier: Upload) -> list[str]:
    """If a new file is the missing partner of an earlier upload's file, copy that whole upload into the new folder.

    Return the names of all the files that the folder then holds.
    """
    wanted = {PurePosixPath(_partner(name) or "").name: name for name in _lone(earlier.names)}
    # The reader looks for a partner only in the same folder, so a new file's name takes its partner's folder.
    renamed = {}
    for name in _lone(names):
        file_name = PurePosixPath(name).name
        if partner := wanted.get(file_name.casefold()):
            renamed[name] = str(PurePosixPath(partner).with_name(file_name))
    if not renamed:
        return names
    names = [renamed.get(name, name) for name in names]
    for name, path in [(name, path) for name, path in earlier.files if name not in names]:
        try:
            os.link(path, folder / str(len(names)))
        except OSError:
            shutil.copyfile(path, folder / str(len(names)))
        names.append(name)
    return names
