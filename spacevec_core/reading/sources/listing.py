"""From files, folders, zips and uploads to one `Source` a recording."""

import os
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import count, takewhile
from pathlib import Path
from typing import TypeAlias

from spacevec_core.errors import NO_MEMORY, LimitError, ReadError, TemporaryError
from spacevec_core.reading.formats.interface import Part
from spacevec_core.reading.limits import DEFAULT_LIMITS, Limits
from spacevec_core.reading.sources import file_names
from spacevec_core.reading.sources.file_names import split_name
from spacevec_core.reading.sources.folders import Neighbours, Unread, files_below
from spacevec_core.reading.sources.parts import list_parts
from spacevec_core.reading.sources.stored import Stored
from spacevec_core.reading.text import decode_lines
from spacevec_core.reading.zips import ZIP_MARK, open_zip, refusing_faults

PathLike: TypeAlias = str | os.PathLike[str]
Items: TypeAlias = PathLike | Iterable[PathLike | tuple[str, PathLike]]

_UTF8_NAME_FLAG = 0x800


@dataclass(frozen=True)
class Source:
    """One recording to be read, as `find_sources` gives it. It can be hashed and pickled."""

    name: str
    """The name to show. It is only text, and is never opened as a path."""
    file: Stored | None = None
    data: Stored | None = None
    """The second file of a pair, such as the .dat of a .cfg."""
    problem: str = ""
    """Why the recording cannot be read, if that is already known."""
    part: Part | None = None
    """Which recording this is, in a file that holds several. `name` then ends with the part's label."""
    further: tuple[Stored, ...] = ()
    """The other files of a PSCAD run: its .inf, and then its .out files after the first."""

    @property
    def size(self) -> int:
        return sum(part.size for part in (self.file, self.data, *self.further) if part)

    @property
    def suffix(self) -> str:
        return split_name(self.name.removesuffix(f"/{self.part.label}") if self.part else self.name)[1]


def find_sources(items: Items, *, limits: Limits = DEFAULT_LIMITS) -> list[Source]:
    """List the recordings among files, folders, zips and uploads.

    The other half of a .cfg or .dat is looked for in the same folder. For an upload, it is looked for only among the
    other uploads. Documents and pictures are passed over in folders, zips and uploads, unless they are all the uploads.
    Links to folders are followed.

    Parameters
    ----------
    items : path, or iterable of paths and of (str, path)
        An upload is given as a display name and the file's place on disk.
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
    return gather_sources(items, limits, lambda file: recordings_in(file, limits))


def gather_sources(items: Items, limits: Limits, recordings: Callable[[Source], list[Source]]) -> list[Source]:
    """Return what `recordings` finds in each of the files."""
    sources: list[Source] = []
    for file in find_files(items, limits):
        sources += recordings(file)
        limits.check_batch(len(sources), 0)
    return sources


def recordings_in(source: Source, limits: Limits) -> list[Source]:
    """Return a source for each recording in a file. This may load the whole file."""
    try:
        parts = list_parts(source.file, source.suffix, limits) if source.file and not source.data else []
    except TemporaryError as error:
        return [replace(source, problem=str(error))]
    except MemoryError:
        return [replace(source, problem=NO_MEMORY)]
    return [replace(source, name=f"{source.name}/{part.label}", part=part) for part in parts] or [source]


def find_files(items: Items, limits: Limits) -> list[Source]:
    """Return a source for each file, pair or run of files, however many recordings it holds."""
    neighbours = Neighbours()
    found: dict[Source, None] = {}
    paperwork: set[Source] = set()
    size = 0
    for item in [items] if isinstance(items, str | os.PathLike) else items:
        if isinstance(item, tuple):
            name, path = item
            entries = _file(name, Path(path), limits)
            is_uploaded_paperwork = file_names.is_paperwork(name.replace("\\", "/"))
        else:
            entries = _path(Path(item), neighbours, limits)
            is_uploaded_paperwork = False
        for entry in entries:
            if entry not in found and not file_names.is_litter(entry.name):
                found[entry] = None
                if is_uploaded_paperwork:
                    paperwork.add(entry)
                # An oversize file is never read, so it must not put the batch over its limit.
                if entry.size <= limits.file_bytes:
                    size += entry.size
                limits.check_batch(len(found), size)
    recordings = [
        entry for entry in _with_runs_joined(list(found)) if not file_names.is_companion(entry.name) or entry.problem
    ]
    # Paperwork that is uploaded alone is read, so that the user is told what is wrong with it.
    recordings = [entry for entry in recordings if entry not in paperwork] or recordings
    alone = "This file only accompanies a recording; open the .cfg with its .dat, or the .tdms."
    return _paired(recordings) or [replace(entry, problem=alone) for entry in found]


def one_source(items: Items, limits: Limits, advice: str = "; name one file, or read them as a batch.") -> Source:
    """Return the source of a single file. If there are several, `advice` ends the error's sentence."""
    sources = find_files(items, limits)
    if len(sources) != 1:
        raise ReadError(f"This path holds {len(sources):,} recordings{advice}")
    return sources[0]


def check_size(source: Source, limits: Limits) -> None:
    """Raise LimitError if either file of a source is too large."""
    for stored in (source.file, source.data, *source.further):
        if stored:
            limits.check_file(stored.size)


def _shown(path: Path) -> str:
    """Return the path as text that can be printed, whatever bytes the file system holds."""
    return decode_lines([os.fsencode(path.as_posix())])[0]


def _path(path: Path, neighbours: Neighbours, limits: Limits) -> Iterator[Source]:
    if os.path.isdir(path):  # noqa: PTH112 - unlike Path.is_dir, it never raises
        yield from _or_empty(_shown(path), _folder(path, limits))
        return
    for each in (path, *neighbours.of(path)):
        yield from _file(_shown(each), each, limits)


def _folder(path: Path, limits: Limits) -> Iterator[Source]:
    for found in files_below(path):
        if isinstance(found, Unread):
            yield Source(_shown(found.path), problem=found.reason)
        else:
            yield from _file(_shown(found), found, limits)


def _or_empty(name: str, entries: Iterable[Source]) -> Iterator[Source]:
    """Yield the entries of a folder or a zip, or else one source that says that it holds no recording."""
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
            status = path.stat()
            whole = Source(name, Stored(path, status.st_size, stamp=status.st_mtime_ns))
            with path.open("rb") as stream:
                starts_as_zip = stream.read(len(ZIP_MARK)) == ZIP_MARK
                is_archive = whole.suffix == ".zip" or (starts_as_zip and not file_names.is_of_a_format(name))
                if not is_archive:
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
    inner_names = list(map(_inner_name, members))
    listed = file_names.worth_listing(inner_names)
    for index, (member, inner) in enumerate(zip(members, inner_names, strict=True)):
        if not inner.endswith("/") and inner in listed:
            yield Source(f"{name}/{inner}", Stored(path, member.file_size, index, member.filename, member.CRC))


def _inner_name(member: zipfile.ZipInfo) -> str:
    name = member.filename
    if not member.flag_bits & _UTF8_NAME_FLAG:
        name = decode_lines([name.encode("cp437", "replace")])[0]
    return name.replace("\\", "/")


def _with_runs_joined(entries: list[Source]) -> list[Source]:
    """Give the first .out of each PSCAD run its .inf and its later .out files, in place of their own entries."""
    by_name = {entry.name.casefold(): entry for entry in entries if entry.file}
    joined: dict[Source, Source] = {}
    taken: set[Source] = set()
    for name, inf in by_name.items():
        if name.endswith(".inf") and (first := by_name.get(f"{file_names.run_of(name)}_01.out")):
            later = (f"{file_names.run_of(name)}_{number:02}.out" for number in count(2))
            others = [inf, *(by_name[each] for each in takewhile(by_name.__contains__, later))]
            joined[first] = replace(first, further=tuple(each.file for each in others if each.file))
            taken.update(others)
    return [joined.get(entry, entry) for entry in entries if entry not in taken]


def _paired(entries: list[Source]) -> list[Source]:
    """Join each .cfg, or other first file of a pair, with the second file of its name. Repeated names go in order."""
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
