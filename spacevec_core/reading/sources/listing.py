"""From files, folders, zips and uploads to one `Source` a recording."""

import os
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading.formats.interface import Part
from spacevec_core.reading.limits import DEFAULT_LIMITS, Limits
from spacevec_core.reading.sources import file_names
from spacevec_core.reading.sources.file_names import split_name
from spacevec_core.reading.sources.parts import list_parts
from spacevec_core.reading.sources.stored import Stored
from spacevec_core.reading.text import decode_lines
from spacevec_core.reading.zips import ZIP_MARK, open_zip, refusing_faults

PathLike: TypeAlias = str | os.PathLike[str]

_UTF8_NAME_FLAG = 0x800


@dataclass(frozen=True)
class Source:
    """One recording to be read, as `find_sources` gives it. It can be hashed and pickled."""

    name: str
    """For display: only ever text, never a path that is opened."""
    file: Stored | None = None
    data: Stored | None = None
    """The second file of a pair, such as the .dat of a .cfg."""
    problem: str = ""
    """Why it cannot be read, if that is already known."""
    part: Part | None = None
    """Which recording it is, of a file that holds several. Its label then ends `name`."""

    @property
    def size(self) -> int:
        return sum(part.size for part in (self.file, self.data) if part)

    @property
    def suffix(self) -> str:
        return split_name(self.name.removesuffix(f"/{self.part.label}") if self.part else self.name)[1]


def find_sources(
    items: PathLike | Iterable[PathLike | tuple[str, PathLike]], *, limits: Limits = DEFAULT_LIMITS
) -> list[Source]:
    """List the recordings among files, folders, zips and uploads.

    A path to a .cfg or .dat finds its partner in the same folder; a pair finds it only among the other pairs. Paperwork
    is passed over in folders, in zips and among pairs, unless it is all that was uploaded.

    Parameters
    ----------
    items : path, or iterable of paths and of (str, path)
        A pair is a display name and the file's place on disk.
    limits : Limits, optional
        The largest batch to accept.

    Returns
    -------
    list of Source
        One for each recording, to give to `read`; a PQDIF, TDMS, MAT or CEV file may hold several. A bad file has one
        too, which raises when it is read.

    Raises
    ------
    LimitError
        If the batch is beyond `limits`.
    """
    sources: list[Source] = []
    for file in _files(items, limits):
        sources += _recordings(file, limits)
        limits.check_batch(len(sources), 0)
    return sources


def _recordings(source: Source, limits: Limits) -> list[Source]:
    parts = list_parts(source.file, source.suffix, limits) if source.file and not source.data else []
    return [replace(source, name=f"{source.name}/{part.label}", part=part) for part in parts] or [source]


def _files(items: PathLike | Iterable[PathLike | tuple[str, PathLike]], limits: Limits) -> list[Source]:
    found: dict[Source, None] = {}
    paperwork: set[Source] = set()
    size = 0
    for item in [items] if isinstance(items, str | os.PathLike) else items:
        entries = _file(item[0], Path(item[1]), limits) if isinstance(item, tuple) else _path(Path(item), limits)
        for entry in entries:
            if entry not in found and not file_names.is_litter(entry.name):
                found[entry] = None
                if isinstance(item, tuple) and file_names.is_paperwork(item[0].replace("\\", "/")):
                    paperwork.add(entry)
                # An oversize file is never read, so it must not sink the batch.
                size += entry.size if entry.size <= limits.file_bytes else 0
                limits.check_batch(len(found), size)
    recordings = [entry for entry in found if not file_names.is_companion(entry.name) or entry.problem]
    # Paperwork that is uploaded alone is read, so that the user is told what is wrong with it.
    recordings = [entry for entry in recordings if entry not in paperwork] or recordings
    alone = "This file only accompanies a recording; open the .cfg with its .dat, or the .tdms."
    return _paired(recordings) or [replace(entry, problem=alone) for entry in found]


def one_source(path: PathLike | Source, limits: Limits) -> Source:
    if isinstance(path, Source):
        return path
    sources = _files(path, limits)
    if len(sources) != 1:
        raise ReadError(f"This path holds {len(sources)} recordings; name one file, or read them as a batch.")
    return sources[0]


def _shown(path: Path) -> str:
    """The path as text that can be printed, whatever bytes the file system holds."""
    return decode_lines([os.fsencode(path.as_posix())])[0]


def _path(path: Path, limits: Limits) -> Iterator[Source]:
    if os.path.isdir(path):  # noqa: PTH112 - unlike Path.is_dir, it never raises
        yield from _or_empty(_shown(path), _folder(path, limits))
        return
    for each in (path, *_partner(path)):
        yield from _file(_shown(each), each, limits)


def _partner(path: Path) -> list[Path]:
    stem, suffix = split_name(path.name)
    partners = file_names.pairs() | {second: first for first, second in file_names.pairs().items()}
    with suppress(OSError, ValueError):
        if suffix in partners and path.exists():
            wanted = stem + partners[suffix]
            matches = [other for other in path.parent.iterdir() if other.name.casefold() == wanted]
            return sorted(matches, key=lambda other: other.stem != path.stem)[:1]
    return []


def _folder(path: Path, limits: Limits) -> Iterator[Source]:
    faults: list[OSError] = []
    for parent, folders, names in os.walk(path, onerror=faults.append):
        folders[:] = sorted(folder for folder in folders if not folder.startswith("."))
        for name in sorted(names):
            if file_names.may_be_recording(name):
                yield from _file(_shown(Path(parent, name)), Path(parent, name), limits)
    for fault in faults:
        yield Source(_shown(Path(fault.filename)), problem="The folder cannot be opened; check its permissions.")


def _or_empty(name: str, entries: Iterable[Source]) -> Iterator[Source]:
    empty = True
    for entry in entries:
        empty = False
        yield entry
    if empty:
        yield Source(name, problem="There is no recording in here; add waveform files, such as CSV or COMTRADE.")


def _file(name: str, path: Path, limits: Limits) -> Iterable[Source]:
    try:
        with refusing_faults():
            if not path.is_file():
                raise FileNotFoundError
            whole = Source(name, Stored(path, path.stat().st_size))
            with path.open("rb") as stream:
                if whole.suffix != ".zip" and (
                    stream.read(len(ZIP_MARK)) != ZIP_MARK or file_names.is_of_a_format(name)
                ):
                    return [whole]
                members = open_zip(stream, limits).infolist()
    except LimitError:
        raise
    except ReadError as error:
        return [Source(name, problem=str(error))]
    if any(member.filename in ("[Content_Types].xml", "mimetype") for member in members):
        return [whole]  # an office document, which is a zip inside
    return _or_empty(name, _members(name, path, members))


def _members(name: str, path: Path, members: list[zipfile.ZipInfo]) -> Iterator[Source]:
    for index, member in enumerate(members):
        inner = member.filename
        if not member.flag_bits & _UTF8_NAME_FLAG:
            inner = decode_lines([inner.encode("cp437", "replace")])[0]
        inner = inner.replace("\\", "/")
        if not inner.endswith("/") and file_names.may_be_recording(inner):
            yield Source(f"{name}/{inner}", Stored(path, member.file_size, index))


def _paired(entries: list[Source]) -> list[Source]:
    """Give the first file of each pair the second of the same name, in order where names repeat."""
    pairs = file_names.pairs()
    spare: dict[tuple[str, str], list[Source]] = {}
    for entry in entries:
        if entry.suffix in pairs.values() and entry.file:
            spare.setdefault(split_name(entry.name), []).append(entry)
    partners: dict[Source, Source] = {}
    for entry in entries:
        stem, suffix = split_name(entry.name)
        if suffix in pairs and entry.file and (waiting := spare.get((stem, pairs[suffix]))):
            spelling = entry.name.rpartition(".")[0]
            partners[entry] = min(waiting, key=lambda other: other.name.rpartition(".")[0] != spelling)
            waiting.remove(partners[entry])
    taken = set(partners.values())
    return [replace(e, data=partners[e].file) if e in partners else e for e in entries if e not in taken]
