"""What each recording was like when its line of `--out` was made, so that a resumed run can tell what has changed."""

import json
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

import spacevec_core as sv

AGAIN = "again"
"""The stamp of a recording that failed through no fault of its own. It differs from every real stamp."""


def stamp_of(sources: Iterable[sv.Source]) -> str:
    """Return a text that changes whenever one of the sources' files does."""
    stamps = []
    for source in sources:
        files = (each for each in (source.file, source.data, *source.further) if each)
        stamps.append(" ".join(f"{each.size}:{each.stamp}" for each in files) or source.problem)
    # A file that is named twice, as through a link, counts once.
    return " ".join(dict.fromkeys(stamps))


class StampsFile:
    """A hidden file beside the results. Each line has a recording's name and its stamp, and a later line wins."""

    def __init__(self, results: Path) -> None:
        self.path = results.with_name(f".{results.name}.stamps")

    def read(self, key: Callable[[str], str]) -> dict[str, str]:
        """Return the stamps, by the `key` of their names. The first releases kept none."""
        stamps = {}
        with suppress(FileNotFoundError), self.path.open("rb") as file:
            for line in file:
                with suppress(ValueError, TypeError):  # A run was killed in the middle of this line.
                    name, stamp = json.loads(line)
                    stamps[key(name)] = stamp
        return stamps

    def add(self, stamps: Mapping[str, str]) -> None:
        if stamps:
            with self.path.open("a", encoding="utf-8") as file:
                # Each entry starts a new line, in case the last one was cut short.
                file.writelines(f"\n{json.dumps(entry)}" for entry in stamps.items())
