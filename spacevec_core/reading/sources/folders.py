"""Looking through folders: for all the files below one, and for the files that belong with a named file."""

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from spacevec_core.reading.sources import file_names

_CLOSED = "The folder cannot be opened; check its permissions."
_LEADS_OUT = (
    "This link leads to a folder that holds the one you named, so it is not followed; name that folder instead."
)


class Unread(NamedTuple):
    """A folder whose files are not listed."""

    path: Path
    reason: str


def files_below(top: Path) -> Iterator[Path | Unread]:
    """Yield the files that may be recordings. Linked folders come last, and no folder is read twice."""
    above = Path(os.path.realpath(top)).parents
    seen: set[str] = set()
    faults: list[OSError] = []
    roots = [top]
    while roots:
        for parent, folders, names in os.walk(roots.pop(0), onerror=faults.append):
            real = os.path.realpath(parent)
            if Path(real) in above:
                yield Unread(Path(parent), _LEADS_OUT)
            if Path(real) in above or real in seen:
                folders.clear()
                continue
            seen.add(real)
            folders[:] = sorted(folder for folder in folders if not folder.startswith("."))
            roots += filter(os.path.islink, (Path(parent, folder) for folder in folders))
            yield from (Path(parent, name) for name in sorted(file_names.worth_listing(names)))
    yield from (Unread(Path(fault.filename), _CLOSED) for fault in faults)


class Neighbours:
    """Finds the other files of a recording. Each folder is listed once, however many of its files are named."""

    def __init__(self) -> None:
        self._folders: dict[Path, _Folder] = {}

    def of(self, path: Path) -> list[Path]:
        """Return the other half of a .cfg or .dat, or the files of a PSCAD run, as far as the folder has them."""
        folder = self._folders.setdefault(path.parent, _Folder(path.parent))
        with suppress(OSError, ValueError):
            if path.exists():
                return [path.with_name(name) for name in (*folder.partner(path.name), *folder.run(path.name))]
        return []


class _Folder:
    def __init__(self, path: Path) -> None:
        self._path = path

    @cached_property
    def _spellings(self) -> dict[str, list[str]]:
        """The names in the folder, by their lower case."""
        found: dict[str, list[str]] = {}
        for name in sorted(os.listdir(self._path)):  # noqa: PTH208 - a Path for each name would take longer
            found.setdefault(name.casefold(), []).append(name)
        return found

    @cached_property
    def _runs(self) -> dict[str | None, list[str]]:
        found: dict[str | None, list[str]] = {}
        for lower, names in self._spellings.items():
            found.setdefault(file_names.run_of(lower), []).extend(names)
        return found

    def partner(self, name: str) -> list[str]:
        """Return the other half of a pair, if there is one. The same letter case is preferred."""
        stem, suffix = file_names.split_name(name)
        partners = file_names.pairs() | {second: first for first, second in file_names.pairs().items()}
        matches = self._spellings.get(stem + partners[suffix], []) if suffix in partners else []
        return sorted(matches, key=lambda other: Path(other).stem != Path(name).stem)[:1]

    def run(self, name: str) -> list[str]:
        """Return the files of a PSCAD run, if the folder has its .inf and a .out."""
        run = file_names.run_of(name)
        if run and f"{run}.inf" in self._spellings and f"{run}_01.out" in self._spellings:
            return self._runs[run]
        return []
