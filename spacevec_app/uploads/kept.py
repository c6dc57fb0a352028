"""What the user has corrected in an upload. It lies in the upload's folder, so it outlasts a restart of the server.

Recordings and events are known by the ids that a study gives them, which come from the files' bytes.
"""

import json
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import spacevec_core as sv
from spacevec_app.uploads.store import Upload, write_whole

_READINGS = "readings.json"
_CORRECTIONS = "corrections.json"


class NotKeptError(sv.SpacevecError):
    """Something could not be written beside an upload."""


def readings(upload: Upload) -> dict[str, dict[str, str]]:
    """Return how the user wants each recording read: the controls' texts, by the recording's id."""
    found: dict[str, dict[str, str]] = read_json(upload, _READINGS) or {}
    return found


def keep_reading(upload: Upload, recording_id: str, texts: Mapping[str, str]) -> None:
    write_json(upload, _READINGS, readings(upload) | {recording_id: dict(texts)})


def corrections(upload: Upload) -> sv.SiteStudy:
    """Return a study of only those recordings whose events the user has corrected, as they were classified then."""
    path = upload.folder / _CORRECTIONS
    return sv.SiteStudy.from_json(path.read_bytes(), "The list of corrections") if path.exists() else sv.SiteStudy()


def keep_corrections(upload: Upload, corrected: sv.SiteStudy) -> None:
    _write(upload.folder / _CORRECTIONS, corrected.to_json())


def carry_over(earlier: Upload, folder: Path) -> None:
    """Copy an upload's corrections into the folder of the upload that continues it."""
    for name in (_READINGS, _CORRECTIONS):
        with suppress(FileNotFoundError):
            shutil.copyfile(earlier.folder / name, folder / name)


def read_json(upload: Upload, name: str) -> Any:
    """Return what `write_json` stored beside an upload, or None if nothing can be read."""
    try:
        return json.loads((upload.folder / name).read_bytes())
    except (OSError, ValueError):
        return None


def write_json(upload: Upload, name: str, value: Any) -> None:
    _write(upload.folder / name, json.dumps(value).encode())


def _write(path: Path, data: bytes) -> None:
    try:
        write_whole(path, data)
    except OSError as error:
        raise NotKeptError(f"The server could not store this change ({error.strerror}). Try again.") from error
