"""Uploads on disk, a folder each, so that any server process that shares the disk can serve them.

A folder holds the files as 0, 1, 2, … and `manifest.json`, which has their names and a hash of the owner's cookie.
Names never reach the file system.
"""

import hashlib
import json
import os
import re
import secrets
import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spacevec_app import text
from spacevec_app.runtime.settings import Settings
from spacevec_core import LimitError, SpacevecError

_ID = re.compile(r"([0-9a-f]{8,12})-[0-9a-f]{32}")  # The time of expiry, then 128 random bits.
_MANIFEST = "manifest.json"
_FORMAT = 1
_ABANDONED_S = 3600  # An upload that is still unfinished after this long was cut off by a crash.


class UploadError(SpacevecError):
    """An upload is gone, or is not this browser's."""


@dataclass(frozen=True)
class Upload:
    id: str
    folder: Path
    names: tuple[str, ...]

    @property
    def files(self) -> list[tuple[str, Path]]:
        return [(name, self.folder / str(index)) for index, name in enumerate(self.names)]


def _expiry(upload_id: str) -> float:
    return int(upload_id.partition("-")[0], 16)


def _digest(owner: str) -> str:
    return hashlib.sha256(owner.encode()).hexdigest()


def write_whole(path: Path, data: bytes) -> None:
    """Replace a file in one step, so that no other process reads half of it."""
    draft = path.with_name(f"draft-{secrets.token_hex(8)}")
    draft.write_bytes(data)
    draft.replace(path)


def write_json(path: Path, value: Any) -> None:
    write_whole(path, json.dumps(value).encode())


class UploadStore:
    def __init__(self, settings: Settings) -> None:
        self.settings, self._root = settings, settings.upload_dir
        self._prepare()

    def _prepare(self) -> None:
        self._root.mkdir(mode=0o700, parents=True, exist_ok=True)
        if hasattr(os, "getuid") and self._root.stat().st_uid not in (0, os.getuid()):
            raise SpacevecError(f"The upload folder {self._root} belongs to another user. Set SPACEVEC_UPLOAD_DIR.")

    @contextmanager
    def reserve(self, size: int) -> Iterator[Path]:
        """Yield a new folder with room for `size` bytes, and remove it again if anything goes wrong."""
        self._prepare()
        folder = self._root / f"{round(time.time() + self.settings.upload_lifetime_s):08x}-{secrets.token_hex(16)}"
        folder.mkdir(mode=0o700)
        try:
            # The claim is written before the count, so that two uploads at once cannot both take the last room.
            write_json(folder / _MANIFEST, {"format": _FORMAT, "size": size})
            if self.sweep() > self.settings.upload_quota_bytes:
                raise LimitError(
                    f"The server's {text.size(self.settings.upload_quota_bytes)} for uploads cannot hold this one too. "
                    "Remove an earlier upload, try later, or use the command line."
                )
            yield folder
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise

    def finish(self, folder: Path, names: Sequence[str], owner: str) -> Upload:
        upload = Upload(folder.name, folder, tuple(names))
        size = sum(path.stat().st_size for _, path in upload.files)
        write_json(folder / _MANIFEST, {"format": _FORMAT, "size": size, "owner": _digest(owner), "names": names})
        return upload

    def open(self, upload_id: str, owner: str | None) -> Upload:
        known = _ID.fullmatch(upload_id)
        if known and _expiry(upload_id) <= time.time():
            self.sweep()
            raise UploadError(f"This upload has expired: files are kept for {self.lifetime}. Drop the file in again.")
        manifest = self._manifest(self._root / upload_id) if known else {}
        if not owner or not secrets.compare_digest(manifest.get("owner", ""), _digest(owner)):
            raise UploadError(
                "This upload was removed, or came from another browser, which alone can open it. Drop the file in "
                "again."
            )
        return Upload(upload_id, self._root / upload_id, tuple(manifest["names"]))

    @property
    def lifetime(self) -> str:
        hours = self.settings.upload_lifetime_s / 3600
        return "an hour" if hours == 1 else f"{text.number(hours)} hours"

    def remove(self, upload: Upload) -> None:
        shutil.rmtree(upload.folder, ignore_errors=True)

    def sweep(self) -> int:
        """Delete what has expired, and return the bytes that the rest holds or has claimed."""
        used = 0
        for folder in self._root.glob("*-*"):
            if not _ID.fullmatch(folder.name):
                continue
            manifest = self._manifest(folder)
            with suppress(FileNotFoundError):
                abandoned = "owner" not in manifest and time.time() - folder.stat().st_mtime > _ABANDONED_S
                if abandoned or _expiry(folder.name) <= time.time():
                    shutil.rmtree(folder, ignore_errors=True)
                else:
                    used += manifest.get("size", 0)
        return used

    def _manifest(self, folder: Path) -> dict[str, Any]:
        try:
            return dict(json.loads((folder / _MANIFEST).read_text(encoding="utf-8")))
        except (OSError, ValueError):
            return {}
