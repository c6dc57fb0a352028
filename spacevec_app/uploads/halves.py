"""Joining a new upload to an earlier one: when the user adds files, or drops a .cfg and then its .dat."""

import os
import shutil
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from spacevec_app.uploads import kept
from spacevec_app.uploads.store import Upload
from spacevec_core.reading.sources.file_names import pairs, split_name


def _partner(name: str) -> str | None:
    """Return the name of the recording's other file, or None if this kind of file stands alone."""
    stem, suffix = split_name(name)
    partners = pairs() | {second: first for first, second in pairs().items()}
    return stem + partners[suffix] if suffix in partners else None


def lone(names: Sequence[str]) -> list[str]:
    """Return the names whose partner is missing."""
    present = {name.casefold() for name in names}
    return [name for name in names if (partner := _partner(name)) and partner not in present]


def completed(folder: Path, names: list[str], earlier: Upload) -> list[str]:
    """If a new file is the missing partner of an earlier upload's file, copy that whole upload into the new folder.

    Return the names of all the files that the folder then holds.
    """
    wanted = {PurePosixPath(_partner(name) or "").name: name for name in lone(earlier.names)}
    # The reader looks for a partner only in the same folder, so a new file's name takes its partner's folder.
    renamed = {}
    for name in lone(names):
        file_name = PurePosixPath(name).name
        if partner := wanted.get(file_name.casefold()):
            renamed[name] = str(PurePosixPath(partner).with_name(file_name))
    if not renamed:
        return names
    names = [renamed.get(name, name) for name in names]
    for name, path in [(name, path) for name, path in earlier.files if name not in names]:
        _copy(path, folder / str(len(names)))
        names.append(name)
    kept.carry_over(earlier, folder)
    return names


def appended(folder: Path, names: list[str], earlier: Upload) -> list[str]:
    """Put an earlier upload's files before the new ones, so that its recordings keep their numbers. Name them all."""
    for index in reversed(range(len(names))):
        (folder / str(index)).rename(folder / str(len(earlier.names) + index))
    for _, path in earlier.files:
        _copy(path, folder / path.name)
    kept.carry_over(earlier, folder)
    return [*earlier.names, *names]


def _copy(path: Path, target: Path) -> None:
    try:
        os.link(path, target)
    except OSError:
        shutil.copyfile(path, target)
