"""Files that hold several recordings."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from spacevec_core.errors import ReadError, TemporaryError
from spacevec_core.notices import notice
from spacevec_core.reading import formats
from spacevec_core.reading.channels import probe
from spacevec_core.reading.formats.interface import Part
from spacevec_core.reading.limits import Limits
from spacevec_core.reading.sources.file_names import may_hold_several
from spacevec_core.reading.sources.stored import Stored
from spacevec_core.recording import MeterData, PhasorTable, Recording
from spacevec_core.wording import quoted


class _Candidate(NamedTuple):
    level: float
    label: str
    found: Recording | PhasorTable | MeterData


@notice()
def most_disturbed_recording_read(recordings: int, unreadable: int, label: str) -> str:
    unread = f" ({unreadable:,} unreadable)" if unreadable else ""
    return (
        f"The file holds {recordings:,} recordings{unread}, and only the most disturbed, {quoted(label)}, is read; "
        "find_sources gives each."
    )


def list_parts(stored: Stored, suffix: str, limits: Limits) -> list[Part]:
    """Return the recordings in a file if it has several. What is wrong with a file is left for `read` to say.

    Raises TemporaryError or MemoryError if a sound file may have several recordings that cannot be listed just now.
    """
    # Unzipping or opening every table of an archive would make its listing slow.
    if not may_hold_several(suffix) and (stored.member is not None or suffix == ".csv"):
        return []
    try:
        limits.check_file(stored.size)
        with stored.open() as stream:
            form, file = formats.recognise(stream, suffix, limits)
            parts = form.parts(replace(file, identity=(stored.identity(), limits))) if form.parts else []
    except TemporaryError:
        raise
    except (ReadError, OSError):
        return []
    return parts if len(parts) > 1 else []


def most_disturbed(
    parts: list[Part], read: Callable[[tuple[int, ...]], Recording | PhasorTable | MeterData]
) -> Recording | PhasorTable | MeterData:
    """Return the recording whose voltage falls furthest, with a warning that there are others."""
    if len(parts) == 1:
        return read(parts[0].key)
    best: _Candidate | None = None
    first_failure: ReadError | None = None
    failures = 0
    for part in parts:
        try:
            found = read(part.key)
        except TemporaryError:
            raise
        except ReadError as error:
            first_failure = first_failure or error
            failures += 1
            continue
        level = _lowest_level(found)
        if best is None or level < best.level:
            best = _Candidate(level, part.label, found)
    if best is None:
        raise first_failure or ReadError("The file holds no recording; export it with the waveforms.")
    warning = most_disturbed_recording_read(len(parts), failures, best.label)
    return replace(best.found, name=f"{best.found.name}/{best.label}", warnings=(*best.found.warnings, warning))


def _lowest_level(found: Recording | PhasorTable | MeterData) -> float:
    """Return the lowest RMS voltage as a share of the highest, or infinity if there is no voltage waveform."""
    if not isinstance(found, Recording) or not (frequency := probe.fundamental(list(found.samples))):
        return math.inf
    return probe.lowest_level(list(found.samples), frequency)
