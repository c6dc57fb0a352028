"""A recording whose two files are dropped one after the other."""

import os
import shutil
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from spacevec_app.uploads.store import Upload
from spacevec_core.reading.sources.file_names import pairs, split_name


def _partner(name: str) -> str | None:
    stem, suffix = split_name(name)
    other = (pairs() | {second: first for first, second in pairs().items()}).get(suffix)
    return other and stem + other


def _lone(names: Sequence[str]) -> list[str]:
    present = {name.casefold() for name in names}
    return [name for name in names if (partner := _partner(name)) and partner not in present]


def completed(folder: Path, names: list[str], earlier: Upload) -> list[str]:
    """If new files are the missing halves of an earlier upload's, bring that upload into their folder.

    Return the names of all the files that the folder then holds.
    """
    wanted = {PurePosixPath(_partner(name) or "").name: name for name in _lone(earlier.names)}
    found = {name: first for name in _lone(names) if (first := wanted.get(PurePosixPath(name).name.casefold()))}
    if not found:
        return names
    # A half that came in a folder finds its partner only beside it.
    names = [str(PurePosixPath(found[n]).with_name(PurePosixPath(n).name)) if n in found else n for n in names]
    for name, path in [(name, path) for name, path in earlier.files if name not in names]:
        try:
            os.link(path, folder / str(len(names)))
        except OSError:
            shutil.copyfile(path, folder / str(len(names)))
        names.append(name)
    return names
