"""Files that hold several recordings."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from spacevec_core.errors import ReadError
from spacevec_core.notices import as_notices
from spacevec_core.reading import formats
from spacevec_core.reading.channels import probe
from spacevec_core.reading.formats.interface import OpenFile, Part
from spacevec_core.reading.limits import Limits
from spacevec_core.reading.sources.stored import Stored
from spacevec_core.recording import PhasorTable, Recording
from spacevec_core.wording import quoted

_SNIFF_BYTES = 4096
_NO_VOLTAGES = 2.0  # a level above that of any recording with voltages


def list_parts(stored: Stored, suffix: str, limits: Limits) -> list[Part]:
    """Return the recordings in a file if it has several. What is wrong with a file is left for `read` to say."""
    is_likely = any(form.parts and suffix in form.suffixes for form in formats.FORMATS)
    # Unzipping or opening every table of an archive would make its listing slow.
    if not is_likely and (stored.member is not None or suffix == ".csv"):
        return []
    with suppress(ReadError, OSError):
        limits.check_file(stored.size)
        with stored.open() as stream:
            start = stream.read(_SNIFF_BYTES)
            stream.seek(0)
            file = OpenFile(suffix, start, start, stream, None, limits)
            form = next(form for form in formats.FORMATS if form.recognises(file))
            if form.parts and len(parts := form.parts(file)) > 1:
                return parts
    return []


def most_disturbed(
    parts: list[Part], read: Callable[[tuple[int, ...]], Recording | PhasorTable]
) -> Recording | PhasorTable:
    """Return the recording whose voltage falls furthest, with a warning that there are others."""
    if len(parts) == 1:
        return read(parts[0].key)
    best: tuple[float, str, Recording | PhasorTable] | None = None
    failure, failures = None, 0
    for part in parts:
        try:
            found = read(part.key)
        except ReadError as error:
            failure, failures = failure or error, failures + 1
            continue
        level = _lowest_level(found)
        if best is None or level < best[0]:
            best = level, part.label, found
    if best is None:
        raise failure or ReadError("The file holds no recording; export it with the waveforms.")
    _, label, found = best
    unread = f" ({failures:,} unreadable)" * bool(failures)
    warning = (
        f"The file holds {len(parts):,} recordings{unread}, and only the most disturbed, {quoted(label)}, is read; "
        "find_sources gives each."
    )
    return replace(found, name=f"{found.name}/{label}", warnings=as_notices((*found.warnings, warning)))


def _lowest_level(found: Recording | PhasorTable) -> float:
    if isinstance(found, PhasorTable) or not (frequency := probe.fundamental(list(found.samples))):
        return _NO_VOLTAGES
    return probe.lowest_level(list(found.samples), frequency)
