"""The file that a study is saved in: one JSON object, with the name and the version of its format."""

import math
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import orjson

from spacevec_core.errors import ReadError, SpacevecError
from spacevec_core.events.rating.curves import Steps, ToleranceCurve
from spacevec_core.installation import Transformer
from spacevec_core.json_values import ShapeError, from_json_fields, json_fields
from spacevec_core.reading.sources.listing import Source
from spacevec_core.reading.sources.stored import Stored
from spacevec_core.site_study.events import Correction, seconds_of
from spacevec_core.site_study.records import RecordingResult
from spacevec_core.site_study.settings import Grouping, StudySettings

FORMAT = "spacevec study"
FORMAT_VERSION = 1
"""Adding a key does not raise it, unless a release that dropped the key on saving would lose the user's work."""
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"
_OPENING_BYTES = 64
_JSON_OPENING = re.compile(rb'\s*\{\s*"[a-z_]+"\s*:')


class Contents(NamedTuple):
    recordings: Sequence[RecordingResult]
    settings: StudySettings
    corrections: Mapping[str, Correction]


@dataclass(frozen=True)
class _SavedSettings:
    start: str | None
    end: str | None
    aggregate_s: float
    curve: ToleranceCurve
    behind: Transformer | None
    group_by: Grouping


@dataclass(frozen=True)
class _Saved:
    settings: _SavedSettings
    corrections: dict[str, Correction]
    recordings: tuple[RecordingResult, ...]


def _saved_settings(settings: StudySettings) -> _SavedSettings:
    start, end = (day.isoformat() if day else None for day in (settings.start, settings.end))
    return _SavedSettings(start, end, settings.aggregate_s, settings.curve, settings.behind, settings.group_by)


def settings_fields(settings: StudySettings) -> dict[str, Any]:
    """Return the settings as JSON values. A duration that has no end is null."""
    return json_fields(_saved_settings(settings))


def as_bytes(contents: Contents) -> bytes:
    saved = _Saved(_saved_settings(contents.settings), dict(contents.corrections), tuple(contents.recordings))
    try:
        return orjson.dumps({"format": FORMAT, "format_version": FORMAT_VERSION} | json_fields(saved)) + b"\n"
    except TypeError as error:
        raise SpacevecError(
            f"The study cannot be saved, because a name or a note is not valid text ({error})."
        ) from error


def from_bytes(data: bytes | str, name: str) -> Contents:
    """Return what `as_bytes` wrote. `name` is what an error calls the file. Raises ReadError if it is anything else."""
    try:
        fields = orjson.loads(data.removeprefix(_BYTE_ORDER_MARK) if isinstance(data, bytes) else data)
    except ValueError:
        raise ReadError(f"{name} is not a saved study, or is damaged or cut short; open an earlier copy.") from None
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise ReadError(f"{name} is not a saved study; a study is saved by `spacevec study --save`, or on the page.")
    version = fields.get("format_version")
    if type(version) is int and version > FORMAT_VERSION:
        raise ReadError(
            f"{name} was saved by a newer Spacevec, in format version {version}. This one reads version "
            f"{FORMAT_VERSION}; upgrade Spacevec to open it."
        )
    try:
        if version != FORMAT_VERSION:
            raise ShapeError("is not a version", ("format_version",))
        saved = from_json_fields(_Saved, fields)
        _check_recordings(saved.recordings)
        return Contents(saved.recordings, _settings(saved.settings), saved.corrections)
    except (ValueError, OverflowError) as error:
        raise ReadError(f"{name} is damaged ({str(error).rstrip('.'):.200}); open an earlier copy.") from error


def _settings(saved: _SavedSettings) -> StudySettings:
    def endless(duration_s: float) -> float:
        return math.inf if math.isnan(duration_s) else duration_s

    def steps(stored: Steps) -> Steps:
        return tuple((endless(until_s), level) for until_s, level in stored)

    curve = saved.curve
    return StudySettings(
        start=date.fromisoformat(saved.start) if saved.start else None,
        end=date.fromisoformat(saved.end) if saved.end else None,
        aggregate_s=saved.aggregate_s,
        curve=ToleranceCurve(
            curve.name, steps(curve.lower), steps(curve.upper), endless(curve.longest_s), curve.shortest_s
        ),
        behind=saved.behind,
        group_by=saved.group_by,
    )


def _check_recordings(recordings: Sequence[RecordingResult]) -> None:
    """Raise ValueError or OverflowError for a value that has the right type, but cannot be true."""
    if len({each.id for each in recordings}) < len(recordings):
        raise ValueError("a recording is listed twice")
    for each in recordings:
        recorded_at = datetime.fromisoformat(each.recorded_at) if each.recorded_at else datetime.min + timedelta(1)
        for finding in each.findings:
            seconds_of(recorded_at + timedelta(seconds=finding.start_s or 0))
            if finding.impact.residual_pu < 0 or (finding.impact.duration_s or 0) < 0:
                raise ValueError("an event has a negative voltage or duration")


def is_saved_study(file: Source | str | os.PathLike[str]) -> bool:
    """Return whether a file is meant as a study, though it may be damaged. No format of recording is JSON."""
    if not isinstance(file, Source):
        if not os.path.isfile(file):  # noqa: PTH113 - unlike Path.is_file, it never raises
            return False
        file = Source(os.fspath(file), Stored(Path(file), size=0))
    if file.file is None or file.data or file.part:
        return False
    if file.suffix == ".json":
        return True
    try:
        with file.file.stream() as stream:
            return _JSON_OPENING.match(stream.read(_OPENING_BYTES).removeprefix(_BYTE_ORDER_MARK)) is not None
    except ReadError:
        return False
